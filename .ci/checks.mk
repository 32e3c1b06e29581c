# Checks that need more than `make deps` installs by default; .ci/run calls them.

PACKAGES += $(CI_PACKAGES)

C_FILES = $(wildcard $(addsuffix /*.[ch],core core/* core/*/* tables_gen tests/* tests/*/*))
CXX_FILES = $(wildcard $(addprefix plugin/,*.cpp *.h */*.cpp */*/*.h */*/*/*.h))
PYTHON_FILES = $(wildcard plugin/*/*.py tests/*.py tests/*/*.py tests/*/*/*.py)
TIDY_STAMPS = $(patsubst %,$(BUILD)/tidy/%,$(filter %.c %.cpp,$(C_FILES) $(CXX_FILES)))
# Huge pages make the analyser about a seventh faster.
TIDY = GLIBC_TUNABLES=glibc.malloc.hugetlb=1 clang-tidy --quiet $< -- \
	$$(pkg-config --cflags-only-I mpi-c | sed 's/-I/-isystem /g')

.PHONY: lint lint-format lint-python lint-shell test-sanitized

lint: lint-format lint-python lint-shell $(TIDY_STAMPS)

lint-format:
	clang-format --dry-run --Werror $(C_FILES) $(CXX_FILES)

# Test cases need no annotations. Each folder of scripts is its own import root, and the files named
# conftest.py go by their paths.
MYPY = MYPYPATH=tests/lammps $(PYTHON) -m mypy --disallow-untyped-defs --ignore-missing-imports \
	--cache-dir $(BUILD)/mypy
lint-python:
	$(PYTHON) -m flake8 $(PYTHON_FILES)
	$(MYPY) $(filter-out %/conftest.py tests/lammps/test_%,$(PYTHON_FILES))
	$(MYPY) --explicit-package-bases $(filter %/conftest.py,$(PYTHON_FILES))

lint-shell:
	shellcheck .ci/run .ci/lammps-host lammps_inputs/run-demo core/probe-library \
		$(addprefix tests/portability/,arm64-libraries debian-13 one-rank small-lammps)

$(BUILD)/tidy/%.c: %.c $(filter %.h,$(C_FILES)) .clang-tidy
	@mkdir -p $(@D)
	$(TIDY) $(CORE_FLAGS) $(if $(filter %_kernel.c,$<),-DISA=avx2 $(ISA_FLAGS_avx2))
	$(if $(filter %_real_kernel.c,$<),$(TIDY) $(CORE_FLAGS) -DISA=avx2 $(ISA_FLAGS_avx2) -DSINGLE)
	@touch $@

$(BUILD)/tidy/%.cpp: %.cpp $(filter %.h,$(CXX_FILES)) core/fep3m.h .clang-tidy
	@mkdir -p $(@D)
	$(TIDY) $(PLUGIN_FLAGS)
	@touch $@

# The core's tests under AddressSanitizer and UBSan. The AVX-512 kernels are built from AVX2
# instructions here, so that their logic is tested on any such CPU. Open MPI never frees some of its
# memory, so leaks are looked for by the LAMMPS tests instead.
SANITIZE = -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -DUNROLL= -DHIGHEST_SPECIALISED=4
test-sanitized:
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 $(MAKE) BUILD=$(BUILD)/sanitized \
		CFLAGS="$(SANITIZE)" KERNEL_FLAGS=-ffp-contract=fast PAIR_FLAGS= EMULATE_AVX512=1 \
		WARNINGS= RANKS=3 test-core
