# The LAMMPS plugin, and the launcher for Debian's LAMMPS.
#
# LAMMPS=path builds the plugin for the LAMMPS whose source is there (its top folder, or src/).
# That LAMMPS loads the plugin by itself, so there is no launcher then.

PLUGIN_SOURCES := $(sort $(wildcard plugin/*.cpp))
HOST_STAMP = $(BUILD)/plugin/host

ifneq ($(NAMED_LAMMPS),)
LAMMPS_SRC := $(abspath $(dir $(firstword $(wildcard $(LAMMPS)/src/kspace.h $(LAMMPS)/kspace.h))))
ifeq ($(LAMMPS_SRC),)
$(error LAMMPS=$(LAMMPS) holds no LAMMPS source: name the folder that contains src/kspace.h)
endif
endif

OTHER_HOSTS = Name the source of your own LAMMPS with LAMMPS=path, or build only the library with \
	WITH_LAMMPS=no

ifneq ($(LAMMPS_SRC),)
ELECTRODE_FIX := $(wildcard $(LAMMPS_SRC)/ELECTRODE/fix_electrode_conp.h)
HOST_FLAGS = -isystem $(LAMMPS_SRC) -isystem $(LAMMPS_SRC)/ELECTRODE \
	$(if $(SERIAL),-isystem $(LAMMPS_SRC)/STUBS) \
	$(if $(findstring int eta_index;,$(file <$(or $(ELECTRODE_FIX),/dev/null))),-DFEP3M_READS_ELECTRODE_ETA)
# initfirst is for host_check.cpp.
HOST_LIBS = -ldl -Wl,-z,initfirst
PLUGIN_LOADER := $(wildcard $(LAMMPS_SRC)/PLUGIN/plugin.cpp)
LOADS_KSPACE = $(and $(wildcard $(LAMMPS_SRC)/lammpsplugin.h),\
	$(if $(PLUGIN_LOADER),$(findstring kspace_map,$(file <$(PLUGIN_LOADER))),presumably))
HOST_PROBLEM = $(if $(LOADS_KSPACE),,The LAMMPS in $(LAMMPS_SRC) is too old to load a kspace style \
	from a plugin. Use a newer one)
else
PLUGIN_SOURCES += plugin/debian/inject.cpp
# The date that starts the package's version. plugin/debian/include/stand_ins.h knows these:
SERVED_DEBIAN_LAMMPS = 20220106 20250204
DEBIAN_LAMMPS = $(eval DEBIAN_LAMMPS := $(shell dpkg-query -W -f='$${db:Status-Status} $${Version}' \
	liblammps-dev 2>/dev/null | sed -nE 's/^installed ([0-9]+:)?([0-9]+).*/\2/p'))$(DEBIAN_LAMMPS)
HOST_FLAGS = -DFEP3M_DEBIAN_LAMMPS=$(DEBIAN_LAMMPS) -Iplugin/debian/include -isystem /usr/include/lammps
HOST_LIBS = -llammps -ldl -Wl,-z,defs
HAS_OTHER_MPI = $(or $(SERIAL),$(filter other-mpi,$(call probe,lammps/library.h lammps_version,-llammps)))
# inject.cpp cannot step into a call that the library has bound to itself, as by -Bsymbolic.
CAN_INJECT = $(shell readelf -rW "$$($(ASK_MPICC) -print-file-name=liblammps.so)" | grep -m 1 LAMMPS11post_create)
HOST_PROBLEM = $(or \
	$(if $(DEBIAN_LAMMPS),,Debian's liblammps-dev is not installed: run make deps. $(OTHER_HOSTS)),\
	$(if $(filter $(DEBIAN_LAMMPS),$(SERVED_DEBIAN_LAMMPS)),,lmp-fep3m needs the LAMMPS of Debian 12 \
		or 13: this liblammps-dev is version $(DEBIAN_LAMMPS). $(OTHER_HOSTS)),\
	$(if $(HAS_OTHER_MPI),Debian's LAMMPS uses Open MPI and this build does not. $(OTHER_HOSTS)),\
	$(if $(CAN_INJECT),,This liblammps was linked so that no style can be added to it. $(OTHER_HOSTS)))
endif

HOST_PRODUCTS = $(if $(filter no,$(WITH_LAMMPS)),,$(BUILD)/fep3mplugin.so \
	$(if $(LAMMPS_SRC),,$(BUILD)/lmp-fep3m))
all: $(HOST_PRODUCTS)
# A host that cannot be served stops the build before the library has taken its minutes.
$(TOOLCHAIN_STAMP): | $(if $(and $(HOST_PRODUCTS),$(filter all demo install test,$(or $(MAKECMDGOALS),all))),\
	$(HOST_STAMP))

PLUGIN_FLAGS = -std=c++17 -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX -Icore -Iplugin $(HOST_FLAGS) \
	$(CPPFLAGS)
PLUGIN_OBJECTS = $(PLUGIN_SOURCES:%.cpp=$(BUILD)/%.o)
CORE_ARCHIVE = $(BUILD)/libfep3m.a

# Objects made for one LAMMPS do not fit another: this file changes whenever the host does.
HOST = $(strip $(MPICXX) $(CHOSEN_CXX) $(MPICC) $(PLUGIN_FLAGS))
stop_if = $(if $(1),$(error $(1)))
$(HOST_STAMP): always | $(AFTER_DEPS)
	@$(if $(call differs,$@,$(HOST)),$(call stop_if,$(HOST_PROBLEM)))$(call write_if_changed,$(HOST))

all $(BUILD)/fep3mplugin.so $(BUILD)/lmp-fep3m: | $(SETTINGS)

# -MD rather than -MMD: an update of LAMMPS's headers must rebuild the plugin too.
$(BUILD)/plugin/%.o: plugin/%.cpp $(HOST_STAMP)
	@mkdir -p $(@D)
	$(MPICXX) $(PLUGIN_FLAGS) $(WARNINGS) $(CXXFLAGS) -fPIC -fvisibility=hidden -MD -MP -c $< -o $@

# The loader would refuse a plugin that names a function which LAMMPS lacks, before the plugin could
# say what is wrong. So those names are weak, and entry.cpp gets their list to check. The check
# itself needs date2num.
WEAK = $(BUILD)/plugin/weak
$(WEAK)-objects.o: $(PLUGIN_OBJECTS)
	$(LD) -r $^ -o $@
	$(NM) -u $@ | awk '$$2 ~ /LAMMPS_NS|^_Z[0-9]+MPI_/ && $$2 !~ /date2num/ {print $$2}' > $(WEAK).names
	[ ! -s $(WEAK).names ] || $(OBJCOPY) --weaken-symbols=$(WEAK).names $@

$(WEAK)-names.o: $(WEAK)-objects.o
	(echo 'const char *const fep3m_weak_names[] = {'; sed 's/.*/"&",/' $(WEAK).names; echo '0};') | \
		$(MPICC) -fPIC -fvisibility=hidden -x c -c - -o $@

# nodelete: LAMMPS closes a plugin before it destroys the styles that came from it.
$(BUILD)/fep3mplugin.so: $(WEAK)-objects.o $(WEAK)-names.o $(CORE_ARCHIVE)
	$(MPICXX) $(CXXFLAGS) $(LDFLAGS) -shared -Wl,-z,nodelete -Wl,--exclude-libs,ALL $^ \
		$(CORE_LIBS) $(HOST_LIBS) -o $@

LAUNCHER_OBJECTS = $(BUILD)/plugin/debian/main.o $(filter-out %/entry.o,$(PLUGIN_OBJECTS))
$(BUILD)/lmp-fep3m: $(LAUNCHER_OBJECTS) $(CORE_ARCHIVE)
	$(MPICXX) $(CXXFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) $(HOST_LIBS) -o $@

# `make traits RELEASES="path path ..."` finds out what the styles of those LAMMPS sources do.
.PHONY: traits
traits:
	@mkdir -p $(BUILD)
	$(PYTHON) plugin/styles/scan.py $(RELEASES) > $(BUILD)/traits.inc
	mv $(BUILD)/traits.inc plugin/styles/traits.inc
