/* The erf kernel on a grid of gaps between two nodes (docs/tilted-cells.md, "Tables"). It is split
 * into parts that are even and odd along each axis, and only positive gaps are kept. */
#ifndef FEP3M_TILTED_ERF_SAMPLES_H
#define FEP3M_TILTED_ERF_SAMPLES_H

#include "shared/arena.h"
#include "shared/erf_series.h"
#include "shared/isa.h"
#include "shared/response.h"
#include "shared/shape.h"

/* An array of samples is [parity x][x][parity y][y][z]; the three parities have an even sum. */
typedef struct {
    fep3m_isa isa;
    int points[3];
    const double *gap[3]; /* of each point, in elements */
    Shape shape;
    ErfSeries series;
    bool is_current;
    /* The terms of 4 pi times the kernel, at each gap and with its x, y or z negated. */
    double *potential, *radial;
} ErfSamples;

static inline size_t erf_samples_count(const ErfSamples *samples) {
    return (size_t)4 * samples->points[0] * samples->points[1] * samples->points[2];
}

/* The caller has set the instruction set and the gaps. */
bool erf_samples_init(ErfSamples *samples, double start_time, Arena *arena);
void erf_samples_shape(ErfSamples *samples, const Shape *shape);

void erf_samples_write(ErfSamples *samples, Response response, double *sample);

/* Subtracts from the form of each strain response the sum of its samples times `weight`. */
void erf_samples_subtract_forms(ErfSamples *samples, const double *weight,
                                double form[TENSOR_FORMS]);

/* Replaces the squared distances in `potential` by the terms there, in whole vectors. */
typedef void ErfKernel(const ErfSeries *series, size_t count, double *potential, double *radial);
ISA_DECLARE(ErfKernel, erf_of_squares);

#endif
