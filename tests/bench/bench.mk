# `make bench [CASES="water solvers"]` times whole LAMMPS steps beside PPPM, MSM and Ewald.
# docs/performance.md has the method and the names of the cases.

.PHONY: bench

# NEWER_LAMMPS=path names the source of a LAMMPS for the peers that Debian's lacks, and NEWER_LMP
# its optimised program.
NEWER_LMP ?= $(NEWER_LAMMPS)/build/lmp
NEWER_PLUGIN = $(abspath $(BUILD))/newer-lammps/fep3mplugin.so
NEWER_SETTINGS = $(if $(NEWER_LAMMPS),FEP3M_NEWER_SOURCE=$(abspath $(NEWER_LAMMPS)) \
	FEP3M_NEWER_LMP=$(abspath $(NEWER_LMP)) FEP3M_NEWER_PLUGIN=$(NEWER_PLUGIN))

bench: $(BUILD)/lmp-fep3m $(BUILD)/tests/bench/tally.so
	$(if $(NEWER_LAMMPS),$(MAKE) BUILD=$(abspath $(BUILD))/newer-lammps CORE_ARCHIVE=$(BUILD)/libfep3m.a \
		LAMMPS=$(NEWER_LAMMPS) $(NEWER_PLUGIN))
	$(NEWER_SETTINGS) PYTHONPATH=tests/lammps $(PYTHON) -B tests/bench/bench.py --build $(BUILD) $(CASES)

$(BUILD)/tests/bench/tally.so: tests/bench/tally.c $(TOOLCHAIN_STAMP)
	@mkdir -p $(@D)
	$(MPICC) $(WARNINGS) $(CFLAGS) $(LDFLAGS) -fPIC -shared $< -ldl -lm -o $@
