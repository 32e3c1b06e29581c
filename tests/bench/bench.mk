# `make bench [CASES="water solvers"]` times whole LAMMPS steps beside PPPM and MSM.
# docs/performance.md has the method and the names of the cases.

.PHONY: bench

bench: $(BUILD)/lmp-fep3m
	PYTHONPATH=tests/lammps $(PYTHON) -B tests/bench/bench.py --build $(BUILD) $(CASES)
