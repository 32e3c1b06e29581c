# fep3m. README.md lists the targets, and docs/getting-started.md the variables. Each folder's .mk
# file holds its own rules, and .install.mk those for installing and for the tarball.
#
# `make deps demo` must work on a machine that has nothing yet, and make reads this file before
# `deps` has run. So nothing here relies on installed tools or libraries except in a recipe, and
# whatever needs them has `| $(AFTER_DEPS)` among its prerequisites.

BUILD ?= build
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g
WARNINGS ?= -Wall -Wextra

PACKAGES = build-essential pkg-config libopenmpi-dev openmpi-bin libgsl-dev libopenblas-dev \
	libfftw3-dev libhypre-dev zlib1g-dev libcmocka-dev lammps liblammps-dev lammps-examples \
	lammps-data python3 python3-numpy python3-scipy

AFTER_DEPS = $(filter deps,$(MAKECMDGOALS))
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: all deps clean always
.DELETE_ON_ERROR:
.SECONDARY:
all:

include core/toolchain.mk core/core.mk plugin/plugin.mk
include tables_gen/tables_gen.mk lammps_inputs/demo.mk .install.mk
include $(wildcard tests/*.mk tests/*/*.mk .ci/*.mk)

deps:
	@if [ "$$(dpkg-query -W -f='$${db:Status-Status}\n' $(PACKAGES) 2>&1 | sort -u)" != installed ]; \
	then \
		$(SUDO) apt-get update && $(SUDO) env DEBIAN_FRONTEND=noninteractive \
			apt-get install -y --no-install-recommends $(PACKAGES); \
	fi

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/* -name portability -prune -o -type f -name '*.d' -print 2>/dev/null)
