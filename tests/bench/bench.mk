# `make bench [CASES="water solvers"]` times whole LAMMPS steps beside PPPM, MSM and Ewald.
# docs/performance.md has the method and the names of the cases.

.PHONY: bench

bench: $(BUILD)/lmp-fep3m $(BUILD)/tests/bench/traffic
	PYTHONPATH=tests/lammps $(PYTHON) -B tests/bench/bench.py --build $(BUILD) $(CASES)

$(BUILD)/tests/bench/traffic: %: %.o $(BUILD)/tests/bench/tally.o $(BUILD)/libfep3m.a
	$(MPICC) $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -o $@

# Built with the tests, to keep it from rotting.
test-programs: $(BUILD)/tests/bench/traffic
