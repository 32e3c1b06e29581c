/* Written by `make calibrate`; tests/calibrate/calibrate.c says how each is measured. Errors are
 * RMS field errors on cubes, as in tune/estimates.h. */
/* clang-format off */

/* Compact screens: [order - 3][reach - 1] */
static const double compact_error[MAX_ORDER - 2][MAX_REACH] = {
    {2.39e-02, 2.49e-03, 6.85e-04, 2.04e-04},
    {4.54e-03, 2.34e-04, 3.81e-05, 1.21e-05},
    {9.31e-04, 2.03e-05, 2.84e-06, 5.42e-07},
    {2.75e-04, 2.11e-06, 1.85e-07, 3.31e-08},
    {1.12e-04, 2.09e-07, 1.39e-08, 1.67e-09},
    {4.92e-05, 2.15e-08, 8.83e-10, 1.01e-10},
    {2.37e-05, 2.63e-09, 6.83e-11, 5.38e-12},
    {1.40e-05, 4.58e-10, 4.70e-12, 1.10e-12},
};

/* Wide screens: [order - 3][reach - 1] */
static const double wide_error[4][MAX_REACH] = {
    {2.56e-01, 9.21e-02, 5.07e-02, 1.77e-02},
    {2.55e-01, 2.21e-02, 7.12e-03, 3.25e-03},
    {8.15e-02, 3.03e-03, 7.06e-04, 2.20e-04},
    {6.70e-02, 6.70e-04, 8.96e-05, 2.32e-05},
};

/* A split kernel with no near field: [order - 3][split point] */
static const double split_error[MAX_ORDER - 2][SPLIT_POINTS] = {
    {1.76e-03, 7.01e-03, 2.69e-02, 1.07e-01, 3.78e-01, 9.38e-01},
    {1.33e-04, 7.00e-04, 3.65e-03, 2.21e-02, 1.28e-01, 5.36e-01},
    {9.66e-06, 7.17e-05, 5.27e-04, 3.89e-03, 3.05e-02, 2.15e-01},
    {6.23e-07, 6.03e-06, 6.09e-05, 6.90e-04, 8.34e-03, 7.81e-02},
    {3.97e-08, 5.76e-07, 8.21e-06, 1.08e-04, 1.73e-03, 2.86e-02},
    {2.20e-09, 3.84e-08, 7.91e-07, 1.81e-05, 4.03e-04, 8.37e-03},
    {1.40e-10, 3.96e-09, 1.08e-07, 2.63e-06, 8.13e-05, 2.64e-03},
    {6.77e-12, 2.21e-10, 9.59e-09, 4.29e-07, 1.67e-05, 7.01e-04},
};

/* Single precision, without a near field and with one. */
static const double single_error[2] = {2.4e-07, 6.5e-06};

/* In ns. Double and single precision with AVX2, then with AVX-512. */
static const double work_cost[4][WORKS] = {
    {8.75e-01, 9.93e-01, 3.98e-01, 4.67e-01},
    {2.61e-01, 1.05e+00, 2.66e-01, 5.69e-01},
    {7.00e-01, 2.30e+00, 6.00e-01, 1.00e+00},
    {2.30e-01, 1.50e+00, 6.00e-01, 1.00e+00},
};
