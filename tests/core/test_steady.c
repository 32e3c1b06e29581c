/* A steady step allocates nothing. The linker sends the library's allocations through here. */
#include "support/solve.h"
#include "support/suite.h"

static int allocations;

// NOLINTBEGIN(bugprone-reserved-identifier): the names are the linker's
#define COUNTED(name, parameters, ...)                                                             \
    void *__real_##name parameters;                                                                \
    void *__wrap_##name parameters {                                                               \
        allocations++;                                                                             \
        return __real_##name(__VA_ARGS__);                                                         \
    }
COUNTED(malloc, (size_t size), size)
COUNTED(calloc, (size_t count, size_t size), count, size)
COUNTED(realloc, (void *old, size_t size), old, size)
COUNTED(aligned_alloc, (size_t alignment, size_t size), alignment, size)
// NOLINTEND(bugprone-reserved-identifier)

static void check_steps(int open_axes, fep3m_solver kind) {
    System system = system_water(125, 1);
    system_open(&system, open_axes);
    fep3m *solver = solver_new(
        &system, (Run){1e-4, .options = {.solver = kind, .precision = FEP3M_PRECISION_MIXED}});
    LocalCharges local = local_charges_new(&system, 0, 1, PARTITION_CYCLIC);
    Sums sums = sums_new(system.count);
    const fep3m_results results = {sizeof results, sums.force, .energy = &sums.energy,
                                   .virial = sums.virial};
    uint64_t seed = 2;
    for (int step = 0; step < 20; step++) {
        if (step == 1) {
            assert_true(allocations > 0);
            allocations = 0;
        }
        for (int i = 0; i < 3 * system.count; i++)
            local.position[i] += 0.05 * (random_next(&seed) - 0.5);
        system.box.length[step % 3] *= 1.0002;
        assert_int_equal(fep3m_set_box(solver, &system.box), FEP3M_OK);
        assert_int_equal(fep3m_compute(solver, &local.charges, &results), FEP3M_OK);
    }
    assert_int_equal(allocations, 0);
    fep3m_destroy(solver);
    sums_free(&sums);
    local_charges_free(&local);
    system_free(&system);
}

TEST(periodic) {
    check_steps(0, FEP3M_SOLVER_DIRECT);
    check_steps(0, FEP3M_SOLVER_MULTIGRID);
}

TEST(slab) {
    check_steps(4, FEP3M_SOLVER_DIRECT);
}

SUITE(cmocka_unit_test(periodic), cmocka_unit_test(slab))
