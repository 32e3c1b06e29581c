# The compilers, MPI and hypre that a build uses.

# Not from the environment, where the name often stands for a LAMMPS executable.
NAMED_LAMMPS = $(and $(LAMMPS),$(call on_command_line,LAMMPS))
on_command_line = $(strip $(foreach name,$(1),$(filter command,$(origin $(name)))))
LAMMPS_SRC :=

# `make VARIABLE=value && make install` must install what was built, and not build something else.
SETTINGS = $(BUILD)/settings.mk
HYPRE_SETTINGS = MPICC WITH_MPI WITH_HYPRE HYPRE_CFLAGS HYPRE_LIBS
REMEMBERED = $(HYPRE_SETTINGS) HYPRE_STATE MPICXX CHOSEN_CC CHOSEN_CXX CPPFLAGS BLAS_LIBS FFTW_LIBS \
	OPENMP WITH_LAMMPS LAMMPS_SRC
ifeq ($(MAKECMDGOALS)$(NAMED_LAMMPS),install)
$(eval $(file <$(SETTINGS)))
ifneq ($(call on_command_line,$(HYPRE_SETTINGS)),)
undefine HYPRE_STATE
endif
endif

WITH_MPI ?= yes
WITH_LAMMPS ?= yes
WITH_HYPRE ?= auto
require_one_of = $(if $(filter $(2),$($(1))),,$(error $(1)=$($(1)) is not one of: $(2)))
$(call require_one_of,WITH_MPI,yes no)
$(call require_one_of,WITH_LAMMPS,yes no)
$(call require_one_of,WITH_HYPRE,yes no auto)

SERIAL = $(filter no,$(WITH_MPI))
MPICC ?= $(if $(SERIAL),$(CC),mpicc)
MPICXX ?= $(if $(SERIAL),$(CXX),mpicxx)
OBJCOPY ?= objcopy
NM ?= nm
HYPRE_CFLAGS ?= -isystem /usr/include/hypre
HYPRE_LIBS ?= -lHYPRE

# CC and CXX on the command line choose the compilers behind MPI's wrappers.
ifneq ($(call on_command_line,CC),)
CHOSEN_CC = $(CC)
endif
ifneq ($(call on_command_line,CXX),)
CHOSEN_CXX = $(CXX)
endif
wrapper_settings = $(if $(CHOSEN_$(1)),$(foreach mpi,OMPI MPICH I_MPI,$(mpi)_$(1)='$(CHOSEN_$(1))'))
$(foreach compiler,CC CXX,$(if $(CHOSEN_$(compiler)),$(foreach mpi,OMPI MPICH I_MPI,\
	$(eval export $(mpi)_$(compiler) = $(CHOSEN_$(compiler))))))
# $(shell) does not see what a makefile exports.
ASK_MPICC = env $(call wrapper_settings,CC) $(MPICC)

PACKAGES += $(if $(filter clang,$(CHOSEN_CC)),clang libomp-dev) \
	$(if $(filter mpicc.mpich,$(MPICC)),mpich libmpich-dev)

TARGET_MACHINE := $(shell $(ASK_MPICC) -dumpmachine 2>/dev/null || uname -m)

# A variable that assigns to itself asks its question once, when a recipe first needs the answer.
IS_GCC = $(eval IS_GCC := $(if $(findstring __clang__,\
	$(shell $(ASK_MPICC) -dM -E -x c /dev/null)),,yes))$(IS_GCC)
IS_MPICH = $(eval IS_MPICH := $(findstring MPICH_VERSION,\
	$(shell $(ASK_MPICC) -dM -E -include mpi.h -x c /dev/null 2>/dev/null)))$(IS_MPICH)
# MPICH's MPI_STATUSES_IGNORE is the address 1, which GCC takes for an empty array.
MPI_WARNINGS = $(if $(and $(IS_GCC),$(IS_MPICH)),-Wno-stringop-overflow)

# $(call probe,HEADER FUNCTION,FLAGS) is one of: found, missing, other-mpi.
probe = $(shell core/probe-library $(1) $(ASK_MPICC) -- $(LDFLAGS) $(2))
HYPRE_STATE ?= $(eval HYPRE_STATE := $(if $(filter no,$(WITH_HYPRE)),unwanted,$(if $(SERIAL),no-mpi,$\
	$(call probe,HYPRE_parcsr_ls.h HYPRE_BoomerAMGCreate,$(HYPRE_CFLAGS) $(HYPRE_LIBS)))))$(HYPRE_STATE)
HAS_HYPRE = $(filter found,$(HYPRE_STATE))
NO_HYPRE_unwanted = WITH_HYPRE=no
NO_HYPRE_no-mpi = it needs MPI
NO_HYPRE_missing = it was not found with HYPRE_CFLAGS and HYPRE_LIBS
NO_HYPRE_other-mpi = the one that was found uses another MPI
WHY_NO_HYPRE = $(NO_HYPRE_$(HYPRE_STATE))

# For a rule that always runs, but whose file must look new only if its line is.
quoted = '$(subst ','\'',$(1))'
differs = $(subst |$(strip $(file <$(1)))|,,|$(2)|)
write_if_changed = $(if $(call differs,$@,$(1)),mkdir -p $(@D) && printf '%s\n' $(call quoted,$(1)) > $@,:)

# Objects for one MPI, or from one compiler, cannot be linked with those of another.
TOOLCHAIN_STAMP = $(BUILD)/core/toolchain
$(TOOLCHAIN_STAMP): always | $(AFTER_DEPS)
	@$(if $(HAS_HYPRE),,$(if $(filter yes,$(WITH_HYPRE)),\
		$(error WITH_HYPRE=yes, but hypre cannot be used: $(WHY_NO_HYPRE)),\
		$(info Building without hypre: $(WHY_NO_HYPRE). There is no solver amg, and multigrid \
			serves neither tilted cells nor wires nor clusters.)))
	@$(call write_if_changed,$(strip $(MPICC) $(CHOSEN_CC) $(WITH_MPI) $(HAS_HYPRE)))

# Replaced rather than overwritten, as `sudo make install` may have left one that root owns.
$(SETTINGS): always | $(AFTER_DEPS)
	@mkdir -p $(@D) && rm -f $@
	@printf '%s\n' $(foreach name,$(REMEMBERED),$(call quoted,$(name) = $($(name)))) > $@
