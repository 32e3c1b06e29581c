/* The blocks that go with the iterative solvers: those of the finite element Green's function
 * (docs/tilted-cells.md, "Iterative solvers"). They are slow to build, so they are stored for a
 * reference shape and moved from there along their strain derivatives. */
#ifndef FEP3M_TILTED_STORED_H
#define FEP3M_TILTED_STORED_H

#include "tables/tilted/smooth.h"

typedef struct Stored Stored;

double stored_bytes(const TableSpec *spec, const Terms terms[3]);

/* `slab` has room for any slab, and is used as work space. Failures go to the arena's status. */
Stored *stored_new(const Smooth *smooth, const Terms terms[3], double *slab);

/* Follows smooth_shape. */
void stored_shape(Stored *stored);

/* Sets the kernel of the slabs that follow, and builds whatever that needs. */
void stored_select(Stored *stored, Response response);
void stored_fill(const Stored *stored, const Slab *slab);

#endif
