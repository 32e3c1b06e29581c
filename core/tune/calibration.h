/* Written by `make calibrate`; tests/calibrate/calibrate.c says how each is measured. Errors are
 * RMS field errors on cubes, as in tune/estimates.h. */
/* clang-format off */

/* Compact screens: [order - 3][reach - 1] */
static const double compact_error[MAX_ORDER - 2][MAX_REACH] = {
    {2.30e-02, 2.46e-03, 6.88e-04, 2.03e-04},
    {4.59e-03, 2.49e-04, 3.94e-05, 1.22e-05},
    {7.58e-04, 2.12e-05, 2.91e-06, 5.49e-07},
    {1.79e-04, 2.21e-06, 1.94e-07, 3.40e-08},
    {3.47e-05, 2.16e-07, 1.42e-08, 1.68e-09},
    {8.32e-06, 2.23e-08, 9.06e-10, 1.03e-10},
    {2.37e-06, 2.43e-09, 6.75e-11, 5.26e-12},
    {6.36e-07, 2.70e-10, 4.70e-12, 4.90e-13},
};

/* The same where the time rule starts at zero, as with the iterative solvers. */
static const double early_error[MAX_ORDER - 2][MAX_REACH] = {
    {2.52e-02, 2.62e-03, 7.02e-04, 2.04e-04},
    {4.95e-03, 2.51e-04, 3.96e-05, 1.23e-05},
    {9.96e-04, 2.14e-05, 2.91e-06, 5.52e-07},
    {2.88e-04, 2.22e-06, 1.91e-07, 3.38e-08},
    {1.15e-04, 2.14e-07, 1.43e-08, 1.69e-09},
    {5.14e-05, 2.24e-08, 9.03e-10, 1.03e-10},
    {2.55e-05, 2.62e-09, 6.73e-11, 5.30e-12},
    {1.45e-05, 4.39e-10, 4.73e-12, 6.11e-13},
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
    {1.76e-03, 7.00e-03, 2.70e-02, 1.06e-01, 3.79e-01, 9.47e-01},
    {1.32e-04, 6.98e-04, 3.66e-03, 2.22e-02, 1.28e-01, 5.38e-01},
    {9.71e-06, 7.18e-05, 5.25e-04, 3.87e-03, 3.08e-02, 2.18e-01},
    {6.19e-07, 6.07e-06, 6.21e-05, 6.98e-04, 8.34e-03, 7.86e-02},
    {3.95e-08, 5.65e-07, 8.01e-06, 1.08e-04, 1.78e-03, 2.87e-02},
    {2.18e-09, 3.92e-08, 8.21e-07, 1.81e-05, 3.95e-04, 8.47e-03},
    {1.34e-10, 3.75e-09, 1.04e-07, 2.65e-06, 8.38e-05, 2.61e-03},
    {6.51e-12, 2.19e-10, 9.48e-09, 4.11e-07, 1.60e-05, 7.05e-04},
};

/* Single precision, without a near field and with one. */
static const double single_error[2] = {2.0e-07, 7.7e-06};

/* In ns. Double and single precision with AVX2, then with AVX-512. */
static const double work_cost[4][WORKS] = {
    {8.77e-01, 1.21e+00, 3.58e-01, 4.87e-01},
    {2.78e-01, 8.77e-01, 2.63e-01, 4.79e-01},
    {2.70e-01, 6.54e-01, 6.86e-02, 3.98e-01},
    {1.11e-01, 4.93e-01, 4.40e-02, 3.95e-01},
};
