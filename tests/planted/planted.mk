# `make test-planted` proves that the tests can fail: it runs some of them on copies of their
# programs that are linked with plant.c.

PLANTED = $(BUILD)/planted
PLANT = $(BUILD)/tests/planted/plant.o
WRAP = -Wl,--wrap=fep3m_create,--wrap=fep3m_set_box,--wrap=fep3m_compute

.PHONY: test-planted

test-planted: $(PLANTED)/lmp-fep3m \
		$(patsubst %,$(PLANTED)/tests/core/test_%,accuracy open split_mpi tilted)
	$(PYTEST) tests/planted

$(PLANTED)/tests/core/%: $(BUILD)/tests/core/%.o $(PLANT) $(TEST_SUPPORT) $(BUILD)/libfep3m-inner.a
	@mkdir -p $(@D)
	$(MPICC) $(CFLAGS) $(LDFLAGS) $(WRAP) $^ $(CORE_LIBS) -lcmocka -o $@

$(PLANTED)/lmp-fep3m: $(LAUNCHER_OBJECTS) $(PLANT) $(CORE_ARCHIVE)
	@mkdir -p $(@D)
	$(MPICXX) $(CXXFLAGS) $(LDFLAGS) $(WRAP) $^ $(CORE_LIBS) $(HOST_LIBS) -o $@
