/* Written by `make calibrate`; tests/calibrate/calibrate.c says how each is measured. Errors are
 * RMS field errors on cubes, as in tune/estimates.h. */
/* clang-format off */

/* Compact screens: [order - 3][reach - 1] */
static const double compact_error[MAX_ORDER - 2][MAX_REACH] = {
    {2.26e-02, 2.15e-03, 6.55e-04, 1.97e-04},
    {4.22e-03, 2.24e-04, 3.84e-05, 1.24e-05},
    {6.77e-04, 1.99e-05, 2.86e-06, 5.35e-07},
    {1.58e-04, 2.09e-06, 1.86e-07, 3.31e-08},
    {3.33e-05, 2.14e-07, 1.38e-08, 1.69e-09},
    {8.48e-06, 2.16e-08, 8.74e-10, 1.00e-10},
    {1.88e-06, 2.25e-09, 7.07e-11, 5.06e-12},
    {6.70e-07, 2.53e-10, 4.58e-12, 4.80e-13},
};

/* The same where the time rule starts at zero, as with the iterative solvers. */
static const double early_error[MAX_ORDER - 2][MAX_REACH] = {
    {2.38e-02, 2.25e-03, 6.78e-04, 1.96e-04},
    {4.53e-03, 2.26e-04, 3.89e-05, 1.24e-05},
    {8.79e-04, 1.96e-05, 2.90e-06, 5.39e-07},
    {2.77e-04, 2.09e-06, 1.84e-07, 3.32e-08},
    {1.35e-04, 2.11e-07, 1.38e-08, 1.70e-09},
    {6.31e-05, 2.15e-08, 8.70e-10, 9.89e-11},
    {3.74e-05, 2.71e-09, 6.98e-11, 5.08e-12},
    {1.66e-05, 5.49e-10, 4.64e-12, 6.11e-13},
};

/* Wide screens: [order - 3][reach - 1] */
static const double wide_error[4][MAX_REACH] = {
    {2.56e-01, 9.21e-02, 5.07e-02, 1.77e-02},
    {2.55e-01, 2.21e-02, 7.11e-03, 3.25e-03},
    {8.15e-02, 3.03e-03, 7.06e-04, 2.20e-04},
    {6.70e-02, 6.70e-04, 8.96e-05, 2.32e-05},
};

/* A split kernel with no near field: [order - 3][split point] */
static const double split_error[MAX_ORDER - 2][SPLIT_POINTS] = {
    {1.76e-03, 7.07e-03, 2.73e-02, 1.07e-01, 3.78e-01, 9.34e-01},
    {1.37e-04, 7.04e-04, 3.59e-03, 2.17e-02, 1.24e-01, 5.29e-01},
    {9.96e-06, 7.24e-05, 5.33e-04, 3.91e-03, 3.05e-02, 2.13e-01},
    {6.40e-07, 6.00e-06, 5.99e-05, 6.74e-04, 8.08e-03, 7.72e-02},
    {3.94e-08, 5.64e-07, 8.31e-06, 1.12e-04, 1.75e-03, 2.86e-02},
    {2.25e-09, 3.94e-08, 8.01e-07, 1.82e-05, 4.07e-04, 8.64e-03},
    {1.35e-10, 3.85e-09, 1.08e-07, 2.60e-06, 7.95e-05, 2.59e-03},
    {6.63e-12, 2.21e-10, 9.48e-09, 4.24e-07, 1.71e-05, 7.10e-04},
};

/* Single precision, without a near field and with one. */
static const double single_error[2] = {1.8e-07, 6.5e-06};

/* In ns. Double and single precision with AVX2, then with AVX-512. */
static const double work_cost[4][WORKS] = {
    {8.90e-01, 1.37e+00, 3.43e-01, 5.13e-01},
    {2.73e-01, 9.35e-01, 2.78e-01, 4.76e-01},
    {7.00e-01, 2.30e+00, 6.00e-01, 1.00e+00},
    {2.30e-01, 1.50e+00, 6.00e-01, 1.00e+00},
};
