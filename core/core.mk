# The library. A file named *_kernel.c is compiled once per instruction set, and one named
# *_real_kernel.c in single precision as well.

BLAS_LIBS ?= -lopenblas
OPENMP ?= -fopenmp
FFTW_LIBS ?= -lfftw3
CORE_LIBS = $(BLAS_LIBS) $(FFTW_LIBS) -lgsl -lz $(if $(HAS_HYPRE),$(HYPRE_LIBS)) $(OPENMP) -lm
CORE_FLAGS = -std=c11 -D_DEFAULT_SOURCE -Icore $(if $(SERIAL),-Icore/serial) \
	$(if $(HAS_HYPRE),$(HYPRE_CFLAGS),-DFEP3M_WITHOUT_HYPRE)
COMPILE_C = $(MPICC) $(CORE_FLAGS) $(OPENMP) $(WARNINGS) $(MPI_WARNINGS) $(CFLAGS) $(LOOPS) -fPIC \
	-fvisibility=hidden -MMD -MP

ISAS = portable $(if $(filter x86_64%,$(TARGET_MACHINE)),avx2 avx512)
ISA_FLAGS_portable = -DVECTOR_BYTES=16 -DHIGHEST_SPECIALISED=4
ISA_FLAGS_avx2 = -DVECTOR_BYTES=32 -mavx2 -mfma
ISA_FLAGS_avx512 = -DVECTOR_BYTES=64 -mavx512f -mavx512dq -mfma
# For GCC: unroll the loops whose counts are constants, and only those; and in the pair kernels,
# interleave independent chains of operations.
KERNEL_FLAGS ?= -ffp-contract=fast -fno-math-errno $(if $(IS_GCC),-fpeel-loops \
	-fno-aggressive-loop-optimizations -fno-var-tracking -fno-tree-slp-vectorize -fno-tree-pre,$(CLANG_UNROLL))
# clang takes minutes over GCC's pragma, as it unrolls before it knows the counts. It would also warn
# of each loop that it leaves rolled.
CLANG_UNROLL = $(if $(filter -DUNROLL%,$(CFLAGS)),,-DUNROLL='_Pragma("clang loop unroll(full)")') \
	-Wno-pass-failed
PAIR_FLAGS ?= $(if $(IS_GCC),-fschedule-insns -fsched-pressure)
$(BUILD)/core/near/%.o $(BUILD)/core/short_range/%.o: KERNEL_FLAGS += $(PAIR_FLAGS)

# The steps that visit every charge are full of loops over three axes.
LOOP_FLAGS ?= $(if $(IS_GCC),-fpeel-loops) -fno-math-errno
$(patsubst %,$(BUILD)/core/%.o,api/charges api/compute distribute/% near/% pipeline/run pipeline/passes \
	pipeline/centroid short_range/% outliers/%): LOOPS = $(LOOP_FLAGS)

# EMULATE_AVX512=1 builds the 512-bit kernels from AVX2 instructions, to test them on any AVX2 CPU.
ifdef EMULATE_AVX512
ISA_FLAGS_avx512 = -DVECTOR_BYTES=64 -mavx2 -mfma -Wno-psabi
CORE_FLAGS += -DFEP3M_EMULATE_AVX512
endif

# PREFER_AVX2=1 keeps the automatic choice off AVX-512, to test and time both sets on one CPU.
ifdef PREFER_AVX2
CORE_FLAGS += -DFEP3M_WIDEST_CHOICE=FEP3M_ISA_AVX2
endif

CORE_SOURCES := $(sort $(wildcard core/*.c core/*/*.c core/*/*/*.c))
KERNEL_SOURCES := $(filter %_kernel.c,$(CORE_SOURCES))
REAL_SOURCES := $(filter %_real_kernel.c,$(CORE_SOURCES))
CORE_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(KERNEL_SOURCES),$(CORE_SOURCES))) \
	$(foreach isa,$(ISAS),$(KERNEL_SOURCES:%.c=$(BUILD)/%.$(isa).o) \
		$(REAL_SOURCES:%.c=$(BUILD)/%.$(isa).single.o))

all: $(BUILD)/libfep3m.a $(BUILD)/libfep3m.so

$(BUILD)/%.o: %.c $(TOOLCHAIN_STAMP)
	@mkdir -p $(@D)
	$(COMPILE_C) -c $< -o $@

define KERNEL_RULE
$$(BUILD)/%.$(1).o: %.c $$(TOOLCHAIN_STAMP)
	@mkdir -p $$(@D)
	$$(COMPILE_C) $$(KERNEL_FLAGS) -DISA=$(1) $$(ISA_FLAGS_$(1)) -c $$< -o $$@
$$(BUILD)/%.$(1).single.o: %.c $$(TOOLCHAIN_STAMP)
	@mkdir -p $$(@D)
	$$(COMPILE_C) $$(KERNEL_FLAGS) -DISA=$(1) $$(ISA_FLAGS_$(1)) -DSINGLE -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call KERNEL_RULE,$(isa))))

# One object whose inner names are local, so that they cannot clash with those of a user's program.
$(BUILD)/libfep3m.a: $(CORE_OBJECTS)
	$(LD) -r $^ -o $(BUILD)/libfep3m.o
	$(OBJCOPY) --localize-hidden $(BUILD)/libfep3m.o
	$(AR) rcs $@ $(BUILD)/libfep3m.o

# The soname's number changes only if a program built for an earlier release would break.
SONAME = libfep3m.so.0
$(BUILD)/$(SONAME): $(CORE_OBJECTS)
	$(MPICC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-z,defs,-soname,$(SONAME) $^ $(CORE_LIBS) -o $@

$(BUILD)/libfep3m.so: $(BUILD)/$(SONAME)
	ln -sf $(SONAME) $@

# The same objects with their inner names visible, for this project's own tools and tests.
$(BUILD)/libfep3m-inner.a: $(CORE_OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^
