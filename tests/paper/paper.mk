# `make paper` repeats the paper's measurements: tables on the screen, plots in $(PAPER).

PACKAGES += python3-matplotlib

PAPER = $(BUILD)/paper
# Longest first: they run two at a time, and the first takes about as long as all the others.
PAPER_MEASUREMENTS = memory phases solves example decay scatter iterations exactness screens
PAPER_OBJECTS = $(patsubst %,$(BUILD)/tests/paper/%.o,screen example convergence)

.PHONY: paper

paper: $(BUILD)/tests/paper/measure
	$(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j2) \
		$(PAPER_MEASUREMENTS:%=$(PAPER)/%.csv)
	$(PYTHON) -B tests/paper/report.py $(PAPER)
	$(PYTHON) -B tests/paper/diagram.py $(PAPER)/method.png

$(PAPER)/%.csv: $(BUILD)/tests/paper/measure
	@mkdir -p $(@D)
	OMPI_MCA_ess_singleton_isolated=1 $< $* > $@

$(BUILD)/tests/paper/measure $(BUILD)/tests/core/test_paper: %: %.o $(PAPER_OBJECTS) \
		$(TEST_SUPPORT) $(BUILD)/libfep3m-inner.a
	$(MPICC) $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -lcmocka -o $@

# The driver uses the core's inner headers, so it is built with the tests to keep it from rotting.
test-programs: $(if $(SERIAL),,$(BUILD)/tests/paper/measure)
