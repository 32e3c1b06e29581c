# make install, make uninstall and make dist. docs/getting-started.md lists what goes where.

PREFIX ?= /usr/local
LIBDIR = $(PREFIX)/lib
VERSION := $(shell sed -n 's/.*define FEP3M_VERSION "\(.*\)"/\1/p' core/fep3m.h)

# Quoted for the shell, so that the folders may have spaces in their names.
TO_BIN = "$(DESTDIR)$(PREFIX)/bin"
TO_INCLUDE = "$(DESTDIR)$(PREFIX)/include"
TO_LIB = "$(DESTDIR)$(LIBDIR)"
TO_SHARE = "$(DESTDIR)$(PREFIX)/share/fep3m"
TO_DOC = "$(DESTDIR)$(PREFIX)/share/doc/fep3m"

EXAMPLES = $(addprefix lammps_inputs/in.,capacitor crosscheck droplet electrodes salt slab water)
TOP_PAGES = README.md CONTRIBUTING.md CITATION.cff LICENSE
PAGES = $(wildcard docs/*.md)
IMAGES = $(wildcard docs/images/*)

.PHONY: install uninstall dist

ifneq ($(filter install uninstall,$(MAKECMDGOALS)),)
$(foreach name,PREFIX LIBDIR,$(if $(filter /%,$(firstword $($(name)))),,\
	$(error $(name)=$($(name)) is not an absolute path: start it with / or $$HOME)))
endif

# The header needs MPI's, so the flags include those of the MPI that built the library. The rpath
# lets a program run without ldconfig or LD_LIBRARY_PATH.
MPI_FLAGS = $(if $(SERIAL),-I$${includedir}/fep3m-serial,$(shell $(MPICC) -show))
RPATH = -Wl,-rpath,$${libdir}
escape_spaces = $(subst $() ,\ ,$(1))
PKG_CONFIG_LINES = \
	'prefix=$(call escape_spaces,$(PREFIX))' \
	'libdir=$(call escape_spaces,$(LIBDIR))' \
	'includedir=$${prefix}/include' \
	'' \
	'Name: fep3m' \
	'Description: Long-range electrostatics by the finite element P3M method' \
	'Version: $(VERSION)' \
	'Cflags: -I$${includedir} $(filter -I%,$(MPI_FLAGS))' \
	'Libs: -L$${libdir} $(if $(filter /usr,$(PREFIX)),,$(RPATH)) -lfep3m $(filter -L% -l%,$(MPI_FLAGS))' \
	'Libs.private: $(CORE_LIBS)'

CMAKE_FILES = fep3m-config.cmake fep3m-config-version.cmake
cmake_list = $(subst $() ,;,$(strip $(1)))
CMAKE_VALUES = -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' \
	-e "s|@LIB_TO_INCLUDE@|$$(realpath -m --relative-to="$(LIBDIR)" "$(PREFIX)/include")|" \
	-e 's|@MPI_INCLUDES@|$(call cmake_list,$(patsubst -I%,%,$(filter -I%,$(MPI_FLAGS))))|' \
	-e 's|@MPI_LIBRARIES@|$(call cmake_list,$(filter -L% -l%,$(MPI_FLAGS)))|' \
	-e 's|$${includedir}|$${_fep3m_include}|'

install: all
	install -d $(TO_BIN) $(TO_INCLUDE) $(TO_LIB)/pkgconfig $(TO_LIB)/cmake/fep3m $(TO_SHARE) \
		$(TO_DOC)/docs/images
	install $(BUILD)/fep3m-tables $(filter %/lmp-fep3m,$(HOST_PRODUCTS)) $(TO_BIN)
	install -m 644 core/fep3m.h $(TO_INCLUDE)
	$(if $(SERIAL),install -D -m 644 core/serial/mpi.h $(TO_INCLUDE)/fep3m-serial/mpi.h)
	install -m 644 $(BUILD)/libfep3m.a $(TO_LIB)
	install -m 644 $(BUILD)/$(SONAME) $(TO_LIB)/libfep3m.so.$(VERSION)
	ln -sf libfep3m.so.$(VERSION) $(TO_LIB)/$(SONAME)
	ln -sf $(SONAME) $(TO_LIB)/libfep3m.so
	$(if $(HOST_PRODUCTS),install -D -m 644 $(BUILD)/fep3mplugin.so $(TO_LIB)/fep3m/fep3mplugin.so)
	@printf '%s\n' $(PKG_CONFIG_LINES) > $(TO_LIB)/pkgconfig/fep3m.pc
	@for file in $(CMAKE_FILES); do \
		sed $(CMAKE_VALUES) core/cmake/$$file.in > $(TO_LIB)/cmake/fep3m/$$file || exit; \
	done
	chmod 644 $(TO_LIB)/pkgconfig/fep3m.pc $(foreach file,$(CMAKE_FILES),$(TO_LIB)/cmake/fep3m/$(file))
	install -m 644 $(EXAMPLES) $(TO_SHARE)
	install lammps_inputs/run-demo $(TO_SHARE)
	install -m 644 $(TOP_PAGES) $(TO_DOC)
	install -m 644 $(PAGES) $(TO_DOC)/docs
	install -m 644 $(IMAGES) $(TO_DOC)/docs/images

# File by file, so that whatever a user has put into these folders stays.
uninstall:
	rm -f $(TO_BIN)/fep3m-tables $(TO_BIN)/lmp-fep3m $(TO_INCLUDE)/fep3m.h
	rm -f $(foreach file,libfep3m.a libfep3m.so $(SONAME) libfep3m.so.$(VERSION),$(TO_LIB)/$(file))
	rm -f $(TO_LIB)/fep3m/fep3mplugin.so $(TO_LIB)/pkgconfig/fep3m.pc
	rm -f $(foreach file,$(CMAKE_FILES),$(TO_LIB)/cmake/fep3m/$(file)) $(TO_INCLUDE)/fep3m-serial/mpi.h
	@rm -f $(foreach file,$(notdir $(EXAMPLES)) run-demo,$(TO_SHARE)/$(file))
	@rm -f $(foreach file,$(TOP_PAGES) $(PAGES) $(IMAGES),$(TO_DOC)/$(file))
	@for folder in $(TO_LIB)/fep3m $(TO_LIB)/cmake/fep3m $(TO_INCLUDE)/fep3m-serial $(TO_SHARE) \
		$(TO_DOC)/docs/images $(TO_DOC)/docs $(TO_DOC); do \
		[ ! -d "$$folder" ] || rmdir --ignore-fail-on-non-empty "$$folder"; \
	done

# A clone packs the files that git tracks. Any other copy packs its source folders, less what
# .gitignore names.
DIST = fep3m-$(VERSION)
DIST_ROOTS = .ci .clang-format .clang-tidy .flake8 .gitignore .install.mk Makefile $(TOP_PAGES) \
	core docs lammps_inputs plugin pytest.ini tables_gen tests
LIST_SOURCES = $(if $(wildcard .git),git ls-files,find $(DIST_ROOTS) \
	-name __pycache__ -prune -o -name .mypy_cache -prune -o -type f \
	! -name log.lammps ! -name log.cite -print)

dist:
	@mkdir -p $(BUILD)
	$(LIST_SOURCES) > $(BUILD)/$(DIST).files
	LC_ALL=C sort $(BUILD)/$(DIST).files | tar -c -f $(BUILD)/$(DIST).tar.gz -I 'gzip -9n' \
		--transform 's,^,$(DIST)/,' --owner 0 --group 0 --numeric-owner --mode a+rX,go-w -T -
