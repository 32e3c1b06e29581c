# A short water simulation, then fep3m beside PPPM and Ewald on its last state.

.PHONY: demo
demo: $(BUILD)/lmp-fep3m
	@mkdir -p $(BUILD)/demo
	cd $(BUILD)/demo && "$(abspath $<)" -in "$(CURDIR)/lammps_inputs/in.water" -var steps 500 \
		-log water.log
	@echo "Comparing the solvers on the last state; the log is $(BUILD)/demo/crosscheck.log"
	@cd $(BUILD)/demo && { "$(abspath $<)" -in "$(CURDIR)/lammps_inputs/in.crosscheck" \
		-var data water.data -log crosscheck.log -echo none > crosscheck.out || \
		{ tail crosscheck.out; false; }; } && sed -n 's/^| //p' crosscheck.out
