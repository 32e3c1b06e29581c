# Energy conservation. DRIFT passes arguments: make drift DRIFT="--steps 5000 1e-4"

.PHONY: drift

drift: $(BUILD)/lmp-fep3m
	$(PYTHON) -B tests/lammps/drift.py --build $(BUILD) $(DRIFT)

# After `make test-lammps-plugin`, whose LAMMPS has the fix.
.PHONY: drift-electrodes
drift-electrodes:
	$(PYTHON) -B tests/lammps/drift.py --steps 10000 --lmp "$$(.ci/lammps-host)/build/lmp" \
		--plugin $(PLUGIN_BUILD)/fep3mplugin.so electrodes
