# `make calibrate` measures the constants of core/tune/estimates.c, and writes them to
# core/tune/calibration.h. It takes some minutes, and needs a machine that is otherwise idle.

.PHONY: calibrate

calibrate: $(BUILD)/tests/calibrate/calibrate
	OMPI_MCA_ess_singleton_isolated=1 $< > $(BUILD)/calibration.h
	mv $(BUILD)/calibration.h core/tune/calibration.h

$(BUILD)/tests/calibrate/calibrate: %: %.o $(TEST_SUPPORT) $(BUILD)/libfep3m-inner.a
	$(MPICC) $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -lcmocka -o $@

test-programs: $(BUILD)/tests/calibrate/calibrate
