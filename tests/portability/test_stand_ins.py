"""The stand-ins for Debian 13's package, against the source of its release."""

import os
from pathlib import Path

import pytest

from support import host

COMPILE = ["mpicxx", "-std=c++17", "-DOMPI_SKIP_MPICXX", "-fno-access-control",
           "-Wno-invalid-offsetof", f"-I{host.ROOT}/plugin", f"-I{host.ROOT}/plugin/debian/include",
           Path(__file__).with_name("layout.cpp"), "-o", "layout"]


def test_members_are_where_the_real_headers_have_them(folder: Path) -> None:
    source = os.environ.get("FEP3M_LAMMPS_SOURCE")
    if not source:
        pytest.skip("needs FEP3M_LAMMPS_SOURCE, the source of LAMMPS 4 Feb 2025")

    def layout(switch: str) -> list[str]:
        built = host.execute([*COMPILE, switch, f"-iquote{source}/src",
                              f"-I{source}/src/ELECTRODE"], folder)
        assert built.status == 0, built.output
        return host.execute(["./layout"], folder).output.splitlines()

    real = layout("-DFEP3M_READS_ELECTRODE_ETA")
    assert len(real) > 30
    assert layout("-DFEP3M_DEBIAN_LAMMPS=20250204") == real


def test_another_release_does_not_compile(folder: Path) -> None:
    built = host.execute([*COMPILE, "-E", "-I/usr/include/lammps",
                          "-DFEP3M_DEBIAN_LAMMPS=20260704"], folder)
    assert built.status != 0 and "fit only the LAMMPS of Debian 12 and 13" in built.output
