# Other systems, compilers and hosts. docs/getting-started.md lists these targets.

PORT = $(abspath $(BUILD))/portability
PORT_CHECKS = $(addprefix test-,debian-13 clang mpich serial declined aarch64)

.PHONY: test-compatibility test-portability $(PORT_CHECKS)

# The checks that take seconds.
test-compatibility: all
	$(MAKE) -s BUILD=$(PORT)/syntax WITH_MPI=no LAMMPS="$$(.ci/lammps-host)/source" syntax-of-mpi
	host=$$(.ci/lammps-host) && FEP3M_LAMMPS_SOURCE="$$host/source" $(PYTEST) \
		$(addprefix tests/portability/,test_release.py test_make.py test_stand_ins.py)

# Both substitutes for MPI, ours and that of LAMMPS, have only a part of it.
.PHONY: syntax-of-mpi
syntax-of-mpi:
	$(MPICC) $(CORE_FLAGS) $(WARNINGS) -Werror -fsyntax-only \
		$$(grep -l MPI_ $(filter-out $(KERNEL_SOURCES),$(CORE_SOURCES)))
	$(MPICXX) $(PLUGIN_FLAGS) -fsyntax-only $$(grep -l MPI_ $(PLUGIN_SOURCES))

# One after the other, as each may install packages.
test-portability:
	@for check in $(PORT_CHECKS); do $(MAKE) $$check || exit; done

needs = $(MAKE) deps CI_PACKAGES="$(1)"

test-debian-13:
	$(call needs,debootstrap)
	$(SUDO) tests/portability/debian-13 $(PORT)/debian-13 \
		'make -j$(shell nproc) deps demo; make deps test'

test-clang:
	$(MAKE) BUILD=$(PORT)/clang CC=clang CXX=clang++ WARNINGS="-Wall -Wextra -Werror" deps test

# These two test how the parts fit, so they are built for a short compilation.
QUICKLY = CFLAGS="-O1 -DUNROLL= -DHIGHEST_SPECIALISED=4" CXXFLAGS=-O0 \
	WARNINGS="-Wall -Wextra -Werror -Wno-maybe-uninitialized" LAMMPS="$$(.ci/lammps-host)/source"
MPICH = MPICC=mpicc.mpich MPICXX=mpicxx.mpich
in_small_lammps = --build=$(PORT)/$(1) --lmp=$(PORT)/lammps-$(1)/lmp \
	--plugin=$(PORT)/$(1)/fep3mplugin.so \
	$(addprefix tests/lammps/test_,accuracy.py boundaries.py ranks.py special_bonds.py)

LAMMPS_OPTIONS_serial = -DBUILD_MPI=off
LAMMPS_OPTIONS_mpich = -DBUILD_MPI=on -DMPI_EXECUTABLE_SUFFIX=.mpich -DLAMMPS_SIZES=bigbig
$(PORT)/lammps-%/lmp:
	+host=$$(.ci/lammps-host) && tests/portability/small-lammps "$$host" $(@D) $(LAMMPS_OPTIONS_$*)

.PHONY: build-mpich build-serial
build-mpich:
	$(MAKE) deps $(MPICH)
	$(MAKE) $(PORT)/lammps-mpich/lmp
	$(MAKE) BUILD=$(PORT)/mpich $(QUICKLY) $(MPICH) CPPFLAGS=-DLAMMPS_BIGBIG all test-programs

build-serial: $(PORT)/lammps-serial/lmp
	$(MAKE) BUILD=$(PORT)/serial $(QUICKLY) WITH_MPI=no all test-programs

# Debian's hypre is for Open MPI, so this is also the build without hypre. MPICH's ranks never yield
# their cores, hence one test at a time.
test-mpich: build-mpich
	MPIRUN=mpirun.mpich $(PYTEST) --jobs=1 -m "not slow" --ranks=2 $(wildcard tests/core/test_*_mpi.c) \
		$(call in_small_lammps,mpich) tests/portability/test_bigbig.py \
		tests/portability/test_without_hypre.py

test-serial: build-serial
	MPIRUN=$(CURDIR)/tests/portability/one-rank $(PYTEST) -m "not slow" --ranks=1 tests/core \
		$(call in_small_lammps,serial) tests/portability/test_serial.py

test-declined: build-mpich build-serial $(BUILD)/libfep3m.a
	host=$$(.ci/lammps-host) && \
	$(MAKE) BUILD=$(PLUGIN_BUILD) CORE_ARCHIVE=$(BUILD)/libfep3m.a LAMMPS="$$host/source" \
		$(PLUGIN_BUILD)/fep3mplugin.so && \
	$(MAKE) BUILD=$(PORT)/bigbig $(QUICKLY) CORE_ARCHIVE=$(BUILD)/libfep3m.a CPPFLAGS=-DLAMMPS_BIGBIG \
		$(PORT)/bigbig/fep3mplugin.so && \
	$(PYTEST) tests/portability/test_declined.py --lmp="$$host/build/lmp" \
		--plugin=$(PLUGIN_BUILD)/fep3mplugin.so

# Emulation is slow, so this runs only the tests that lean most on the kernels.
ARM = $(PORT)/arm64-libraries
ARM_PACKAGES = libgsl-dev libgsl27 libgslcblas0 libfftw3-dev libfftw3-double3 libblas-dev libblas3 \
	zlib1g-dev zlib1g libcmocka-dev libcmocka0
ARM_FOLDERS = $(addprefix $(ARM)/,usr/lib/aarch64-linux-gnu usr/lib/aarch64-linux-gnu/blas \
	lib/aarch64-linux-gnu)
ARM_PATH = $(subst $() ,:,$(ARM_FOLDERS))
ARM_TESTS = $(patsubst %,tests/core/test_%.c,kernels short_range_mpi shortcuts errors_mpi table_file) \
	$(addprefix tests/core/test_,split_mpi.c::mixed_precision_net_charges_and_tilts[1] \
		outliers_mpi.c::sums_are_exact_and_the_mesh_stays_small[1])

$(ARM)/usr/include/zlib.h:
	tests/portability/arm64-libraries $(ARM) $(ARM_PACKAGES)

test-aarch64: $(ARM)/usr/include/zlib.h
	$(call needs,gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
	$(MAKE) BUILD=$(PORT)/aarch64 WITH_MPI=no WITH_LAMMPS=no CC=aarch64-linux-gnu-gcc \
		LD=aarch64-linux-gnu-ld AR=aarch64-linux-gnu-ar OBJCOPY=aarch64-linux-gnu-objcopy \
		WARNINGS="-Wall -Wextra -Werror" CFLAGS="-O2 -isystem $(ARM)/usr/include" BLAS_LIBS=-lblas \
		LDFLAGS="$(ARM_FOLDERS:%=-L%) -Wl,-rpath-link,$(ARM_PATH)" all test-programs
	aarch64-linux-gnu-objdump -d $(PORT)/aarch64/libfep3m.so | grep -qE 'frsqrte\s+v[0-9]+\.4s'
	$(PYTEST) --build=$(PORT)/aarch64 -m "not slow" --ranks=1 $(ARM_TESTS) \
		--emulator="qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$(ARM_PATH)"
