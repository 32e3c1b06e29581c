.PHONY: demo
demo: $(BUILD)/lmp-fep3m
	cd $(BUILD) && "$(CURDIR)/lammps_inputs/run-demo" ./lmp-fep3m
