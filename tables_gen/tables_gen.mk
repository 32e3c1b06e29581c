# fep3m-tables, which writes, describes and checks table files.

all: $(BUILD)/fep3m-tables

$(BUILD)/fep3m-tables: $(patsubst %.c,$(BUILD)/%.o,$(wildcard tables_gen/*.c)) \
		$(BUILD)/libfep3m-inner.a
	$(MPICC) $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -o $@

$(BUILD)/tests/core/test_table_tool: | $(BUILD)/fep3m-tables
