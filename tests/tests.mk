# `make test` runs everything that needs no more than `make deps`.

PYTHON ?= /usr/bin/python3
RANKS ?= 1 2 3 4
TEST_PROGRAMS = $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/core/test_*.c)))
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/core/support/*.c))

.PHONY: test test-core test-programs test-many-ranks

$(BUILD)/tests/core/%: $(BUILD)/tests/core/%.o $(TEST_SUPPORT) $(BUILD)/libfep3m-inner.a
	$(MPICC) $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -lcmocka -o $@

$(BUILD)/tests/core/test_steady: private LDFLAGS += \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc

test-programs: $(TEST_PROGRAMS)

test-core: test-programs
	$(PYTHON) tests/run.py $(TEST_PROGRAMS) --ranks $(RANKS)

# The rank counts that `make test` leaves out.
test-many-ranks: $(filter %_mpi,$(TEST_PROGRAMS))
	$(PYTHON) tests/run.py $^ --ranks 2 4 --command \
		'$(PYTHON) tests/run.py $(filter %ranks_mpi %short_range_mpi,$^) --ranks 8 27 --jobs 1'

test: all test-programs
	$(PYTHON) tests/run.py $(TEST_PROGRAMS) --ranks 1 3 --command '$(MAKE) -s test-lammps'
