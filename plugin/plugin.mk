# The LAMMPS plugin, and the launcher for Debian's LAMMPS.
#
# LAMMPS=path builds the plugin for the LAMMPS whose source is there (its top folder, or src/).
# That LAMMPS loads the plugin by itself, so there is no launcher then.

PLUGIN_SOURCES := $(sort $(wildcard plugin/*.cpp))
HOST_STAMP = $(BUILD)/plugin/host
HOST_SETTINGS = $(BUILD)/plugin/host.mk
LAMMPS_SRC :=

# Not from the environment, where the name often stands for a LAMMPS executable.
ifneq ($(and $(LAMMPS),$(filter command line,$(origin LAMMPS))),)
LAMMPS_SRC := $(abspath $(dir $(firstword $(wildcard $(LAMMPS)/src/kspace.h $(LAMMPS)/kspace.h))))
ifeq ($(LAMMPS_SRC),)
$(error LAMMPS=$(LAMMPS) holds no LAMMPS source: name the folder that contains src/kspace.h)
endif
else ifeq ($(MAKECMDGOALS),install)
# `make LAMMPS=path && make install` must install that plugin, not make one for Debian's LAMMPS.
$(eval $(file <$(HOST_SETTINGS)))
endif

ifneq ($(LAMMPS_SRC),)
ELECTRODE_FIX := $(wildcard $(LAMMPS_SRC)/ELECTRODE/fix_electrode_conp.h)
HOST_FLAGS = -isystem $(LAMMPS_SRC) -isystem $(LAMMPS_SRC)/ELECTRODE \
	$(if $(findstring int eta_index;,$(file <$(or $(ELECTRODE_FIX),/dev/null))),-DFEP3M_READS_ELECTRODE_ETA)
HOST_LIBS =
else
PLUGIN_SOURCES += plugin/debian/inject.cpp
HOST_FLAGS = -Iplugin/debian/include -isystem /usr/include/lammps
HOST_LIBS = -llammps -ldl -Wl,-z,defs
all: $(BUILD)/lmp-fep3m
endif

all: $(BUILD)/fep3mplugin.so

PLUGIN_FLAGS = -std=c++17 -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX -Icore -Iplugin $(HOST_FLAGS) \
	$(CPPFLAGS)
PLUGIN_OBJECTS = $(PLUGIN_SOURCES:%.cpp=$(BUILD)/%.o)
CORE_ARCHIVE = $(BUILD)/libfep3m.a

# Objects made for one LAMMPS do not fit another: this file changes whenever the host does.
ifneq ($(strip $(file <$(HOST_STAMP))),$(strip $(PLUGIN_FLAGS)))
.PHONY: $(HOST_STAMP)
endif
$(HOST_STAMP):
	@mkdir -p $(@D)
	@echo '$(strip $(PLUGIN_FLAGS))' > $@

$(HOST_SETTINGS): $(HOST_STAMP)
	@printf '%s\n' $(foreach name,LAMMPS_SRC CPPFLAGS MPICC MPICXX,'$(name) = $($(name))') > $@

all $(BUILD)/fep3mplugin.so: | $(HOST_SETTINGS)

# -MD rather than -MMD: an update of LAMMPS's headers must rebuild the plugin too.
$(BUILD)/plugin/%.o: plugin/%.cpp $(HOST_STAMP) | $(AFTER_DEPS)
	@mkdir -p $(@D)
	$(MPICXX) $(PLUGIN_FLAGS) $(WARNINGS) $(CXXFLAGS) -fPIC -fvisibility=hidden -MD -MP -c $< -o $@

# nodelete: LAMMPS closes a plugin before it destroys the styles that came from it.
$(BUILD)/fep3mplugin.so: $(PLUGIN_OBJECTS) $(CORE_ARCHIVE)
	$(MPICXX) $(CXXFLAGS) $(LDFLAGS) -shared -Wl,-z,nodelete -Wl,--exclude-libs,ALL $^ \
		$(CORE_LIBS) $(HOST_LIBS) -o $@

$(BUILD)/lmp-fep3m: $(BUILD)/plugin/debian/main.o $(PLUGIN_OBJECTS) $(CORE_ARCHIVE)
	$(MPICXX) $(CXXFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) $(HOST_LIBS) -o $@

# `make traits RELEASES="path path ..."` finds out what the styles of those LAMMPS sources do.
.PHONY: traits
traits:
	@mkdir -p $(BUILD)
	$(PYTHON) plugin/styles/scan.py $(RELEASES) > $(BUILD)/traits.inc
	mv $(BUILD)/traits.inc plugin/styles/traits.inc
