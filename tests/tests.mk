# `make test` runs everything that needs no more than `make deps`.

PYTHON ?= /usr/bin/python3
RANKS ?= 1 2 3 4
# tests/conftest.py has our options. PYTEST_ADDOPTS adds any: make test PYTEST_ADDOPTS="-k walls"
PYTEST = $(PYTHON) -m pytest -q --jobs=2 --build=$(BUILD)
PACKAGES += python3-pytest python3-pytest-xdist
TEST_PROGRAMS = $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/core/test_*.c)))
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/core/support/*.c))

.PHONY: test test-core test-core-slow test-programs test-many-ranks

$(BUILD)/tests/core/%: $(BUILD)/tests/core/%.o $(TEST_SUPPORT) $(BUILD)/libfep3m-inner.a
	$(MPICC) $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -lcmocka -o $@

$(BUILD)/tests/core/test_steady: private override LDFLAGS += \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc

test-programs: $(TEST_PROGRAMS)

test-core: test-programs
	$(PYTEST) tests/core --ranks="$(RANKS)"

# The tests, and the rank counts, that `make test` leaves out.
test-core-slow: test-programs
	$(PYTEST) tests/core -m slow --ranks="1 3"

test-many-ranks: $(filter %_mpi,$(TEST_PROGRAMS))
	$(PYTEST) tests/core -k _mpi.c --ranks="2 4" --many-ranks="8 27"

test: all test-programs
	$(PYTEST) tests/core tests/lammps -m "not slow" --ranks="1 3" $(LAMMPS_TEST_OPTIONS)

# The build takes as long as the tests, so it gets all cores too, unless -j says otherwise.
ifeq ($(MAKELEVEL) $(filter-out deps,$(MAKECMDGOALS)),0 test)
MAKEFLAGS += -j$(shell nproc)
endif
