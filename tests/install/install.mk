# Installs copies of this tree. With the plugin of test-lammps-plugin at hand it compiles nothing.

.PHONY: test-install

test-install: all
	host=$$(.ci/lammps-host) && $(PYTEST) tests/install --lmp="$$host/build/lmp" \
		--plugin=$(PLUGIN_BUILD)/fep3mplugin.so
