# Installs copies of this tree. With the plugin of test-lammps-plugin at hand it compiles nothing.

.PHONY: test-install

test-install: all
	host=$$(.ci/lammps-host) && PYTHONPATH=tests/lammps $(PYTHON) -B tests/install/check.py \
		--build $(BUILD) --host "$$host" --host-build $(PLUGIN_BUILD)
