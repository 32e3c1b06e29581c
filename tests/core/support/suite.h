/* cmocka under MPI, and assertions that show their numbers. */
#ifndef TEST_SUITE_H
#define TEST_SUITE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <mpi.h>
#include <string.h>

/* Defines main() for a list of cmocka_unit_test(...). */
#define SUITE(...)                                                                                 \
    int main(int argc, char **argv) {                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        MPI_Init(&argc, &argv);                                                                    \
        if (argc > 1)                                                                              \
            cmocka_set_test_filter(argv[1]);                                                       \
        const int failures = cmocka_run_group_tests(tests, NULL, NULL);                            \
        MPI_Finalize();                                                                            \
        return failures != 0;                                                                      \
    }

#define TEST(name) static void name(__attribute__((unused)) void **state)

/* The same, but `make test` leaves it to .ci/run. */
#define SLOW_TEST(name) TEST(name)

/* Fails for NaN too. */
#define assert_at_most(value, limit)                                                               \
    do {                                                                                           \
        const double asserted = (value), assert_limit = (limit);                                   \
        if (!(asserted <= assert_limit))                                                           \
            fail_msg("%s is %g, above %g", #value, asserted, assert_limit);                        \
    } while (0)

#define assert_near(value, expected, tolerance)                                                    \
    assert_at_most(fabs((value) - (expected)), tolerance)

static inline void skip_if_hypre_is_missing(__attribute__((unused)) const char *message) {
#ifdef FEP3M_WITHOUT_HYPRE
    if (strstr(message, "needs hypre"))
        skip();
#endif
}

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

#endif
