/* The vector kernels of the iterative solvers. They work on planes of numbers, [slow][fast], whose
 * two sizes are multiples of PLANE_TILE. */
#ifndef FEP3M_PLANES_H
#define FEP3M_PLANES_H

#include "shared/isa.h"

#include <stdbool.h>
#include <stddef.h>

enum { PLANE_TILE = 8 };

static inline int plane_size(int count) {
    return (count + PLANE_TILE - 1) / PLANE_TILE * PLANE_TILE;
}

/* What a product may use of its matrix. All but the first are square. */
typedef enum {
    MATRIX_GENERAL,
    MATRIX_ZERO_SUMS,     /* the rows sum to zero: it takes in[j] - in[0], which loses less */
    MATRIX_PARITY_ROWS,   /* mirrored, row i is itself times (-1)^i */
    MATRIX_PARITY_COLUMNS /* the transpose of that */
} Structure;

/* A small matrix times long rows: out[i] = weight sum_j matrix(i, j) in[j]. */
typedef struct {
    const void *matrix;
    int rows, columns;
    int row_step, column_step; /* within `matrix` */
    double weight;
    int added; /* so many leading rows of `out` are added to, and the rest replaced */
    Structure structure;
    size_t lanes, stride; /* the length of the long rows, and the distance between them */
} Product;

/* A plane's sizes, a number for each of its columns and each of its rows, and one for all of it. */
typedef struct {
    int fast_size, slow_size;
    const double *fast, *slow;
    double common;
} Factors;

/* What exists in both precisions. */
typedef struct {
    size_t bytes; /* of one number */
    void (*product)(const Product *product, const void *in, void *out);
    /* `out` is [fast][slow]. */
    void (*transpose)(int fast_size, int slow_size, const void *in, bool add, void *out);
} SweepKernels;

typedef struct {
    SweepKernels sweep;
    /* These three multiply by, add, and weigh with the product of the factors. */
    void (*multiply)(const Factors *factors, double *plane);
    void (*add)(const Factors *factors, double *plane);
    double (*dot)(const Factors *factors, const double *plane, const double *other_or_null);
    /* y = a x + b y */
    void (*combine)(size_t count, double a, const double *x, double b, double *y);
} DoubleKernels;

/* For the smoother, whose rounding the iteration corrects like any other of its errors. */
typedef struct {
    SweepKernels sweep;
    void (*narrow)(size_t count, double factor, const double *in, float *out);
    void (*add_widened)(size_t count, double factor, const float *in, double *out);
    void (*divide_by_sum)(int fast_size, int slow_size, const float *fast, const float *slow,
                          float common, float *plane);
} SingleKernels;

ISA_DECLARE(extern const DoubleKernels, double_kernels);
ISA_DECLARE(extern const SingleKernels, single_kernels);

#endif
