# Tests through LAMMPS. pytest.ini explains the markers; LAMMPS_TEST_OPTIONS passes pytest options.

# cmake is for .ci/lammps-host.
PACKAGES += python3-lammps cmake

LAMMPS_TESTS = $(PYTEST) tests/lammps $(LAMMPS_TEST_OPTIONS)
PLUGIN_BUILD = $(BUILD)/current-lammps

.PHONY: test-lammps test-lammps-slow test-lammps-plugin examples npt

test-lammps: $(BUILD)/lmp-fep3m $(BUILD)/fep3mplugin.so
	$(LAMMPS_TESTS) -m "not slow"

test-lammps-slow: all
	$(LAMMPS_TESTS) -m slow

# The core does not depend on the host, so the second plugin links the library of the first.
test-lammps-plugin: $(BUILD)/libfep3m.a $(BUILD)/fep3mplugin.so
	host=$$(.ci/lammps-host) && \
	$(MAKE) BUILD=$(PLUGIN_BUILD) CORE_ARCHIVE=$(BUILD)/libfep3m.a LAMMPS="$$host/source" \
		$(PLUGIN_BUILD)/fep3mplugin.so && \
	$(LAMMPS_TESTS) --lmp="$$host/build/lmp" --plugin=$(PLUGIN_BUILD)/fep3mplugin.so

RUN_EXAMPLES = /usr/bin/python3 -B tests/lammps/examples.py --build $(BUILD) $(EXAMPLES_OPTIONS)
ifeq ($(LAMMPS_SRC),)
examples: $(BUILD)/lmp-fep3m
	$(RUN_EXAMPLES)
else
# That LAMMPS's program, if it is in none of the usual places: LMP=path.
LMP ?= $(firstword $(wildcard $(addprefix $(LAMMPS_SRC)/,../build/lmp ../../build/lmp lmp_mpi)))
examples: $(BUILD)/fep3mplugin.so
	$(if $(LMP),,$(error $(LAMMPS) holds no build/lmp: name the program with LMP=path))
	$(RUN_EXAMPLES) --source $(LAMMPS_SRC)/.. --lmp $(LMP)
endif

npt: $(BUILD)/lmp-fep3m
	/usr/bin/python3 -B tests/lammps/npt.py --build $(BUILD)
