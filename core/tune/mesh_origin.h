/* Where the mesh starts along periodic axes (docs/method.md, "Overlap"). */
#ifndef FEP3M_MESH_ORIGIN_H
#define FEP3M_MESH_ORIGIN_H

#include "pipeline/parameters.h"

/* Collective. Sets the parameters' shift, so that no plane of a crystal lies in the overlap if that
 * can be helped. There it would cost more, and single precision would make its forces noisier. */
void mesh_origin_choose(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                        Parameters *parameters);

/* Collective. Sets the histogram, for the mesh as it is shifted. */
void mesh_origin_histogram(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                           Parameters *parameters);

#endif
