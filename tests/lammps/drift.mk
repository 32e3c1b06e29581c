# Energy conservation. DRIFT passes arguments: make drift DRIFT="--steps 5000 1e-4"

.PHONY: drift

drift: $(BUILD)/lmp-fep3m
	$(PYTHON) -B tests/lammps/drift.py --build $(BUILD) $(DRIFT)
