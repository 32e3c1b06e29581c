# Tests through LAMMPS. run.py explains the sets; LAMMPS_TEST_OPTIONS passes it options.

# cmake and FFTW are for .ci/lammps-host.
PACKAGES += python3-lammps cmake libfftw3-dev

LAMMPS_TESTS = /usr/bin/python3 -B tests/lammps/run.py $(LAMMPS_TEST_OPTIONS)
PLUGIN_BUILD = $(BUILD)/current-lammps

.PHONY: test-lammps test-lammps-slow test-lammps-plugin examples npt

test-lammps: $(BUILD)/lmp-fep3m $(BUILD)/fep3mplugin.so
	$(LAMMPS_TESTS) quick --build $(BUILD)

test-lammps-slow: all
	$(LAMMPS_TESTS) slow --build $(BUILD)

# The core does not depend on the host, so the second plugin links the library of the first.
test-lammps-plugin: $(BUILD)/libfep3m.a $(BUILD)/fep3mplugin.so
	host=$$(.ci/lammps-host) && \
	$(MAKE) BUILD=$(PLUGIN_BUILD) CORE_ARCHIVE=$(BUILD)/libfep3m.a LAMMPS="$$host/source" \
		$(PLUGIN_BUILD)/fep3mplugin.so && \
	$(LAMMPS_TESTS) plugin --build $(BUILD) --lmp "$$host/build/lmp" \
		--plugin $(PLUGIN_BUILD)/fep3mplugin.so

examples: $(BUILD)/lmp-fep3m
	/usr/bin/python3 -B tests/lammps/examples.py --build $(BUILD)

npt: $(BUILD)/lmp-fep3m
	/usr/bin/python3 -B tests/lammps/npt.py --build $(BUILD)
