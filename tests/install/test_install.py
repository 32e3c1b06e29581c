"""Installs fep3m from a clone, from the tarball and for a second LAMMPS. Each time it deletes the
source, uses what was installed, and uninstalls.

To save minutes, each copy of the source starts with this build's object files and only links. That
hides no gap in the tarball: its files are compared with the checkout's."""

import os
import re
import shlex
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

from support import host

CAESIUM_CHLORIDE = -1.762675 * 2 / 3**0.5  # from its Madelung constant, in a cell of edge 1
SHORT_DEMO = "-var cells 7 -var steps 10"
# A calling make hands its own variables down through these.
ENVIRONMENT = {**{name: value for name, value in os.environ.items()
                  if name not in ("MAKEFLAGS", "MFLAGS", "BUILD", "DESTDIR", "LD_LIBRARY_PATH")},
               **host.ENVIRONMENT}


def shell(command: str, folder: Path, succeeds: bool = True) -> str:
    done = subprocess.run(["timeout", "600", "sh", "-ec", command], cwd=folder, text=True,
                          env={**ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": str(folder)},
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, check=False)
    assert (done.returncode == 0) == succeeds, f"{command}\n{done.stdout}"
    return done.stdout


def quoted(path: Path) -> str:
    return shlex.quote(str(path))


def copy_checkout(scratch: Path) -> Path:
    """Unlike `git clone`, this keeps the edits that the object files were made from."""
    ignore = shutil.ignore_patterns("build", host.paths.build.name)
    return Path(shutil.copytree(host.ROOT, scratch / "clone", ignore=ignore))


def copy_objects(source: Path, plugin_build: Path) -> None:
    for build, part in [(host.paths.build, "core"), (host.paths.build, "tables_gen"),
                        (plugin_build, "plugin")]:
        if (build / part).exists():
            shutil.copytree(build / part, source / "build" / part, copy_function=shutil.copy)
    for made in source.glob("build/**/*.o"):
        made.touch()


def pack(source: Path) -> dict[str, bytes]:
    """The files of the tarball, by their names under its one top folder."""
    shell("make dist", source)
    (tarball,) = source.glob("build/fep3m-*.tar.gz")
    top = tarball.name.removesuffix(".tar.gz")
    with tarfile.open(tarball) as archive:
        return {str(Path(member.name).relative_to(top)): file.read()
                for member in archive if (file := archive.extractfile(member))}


def check_demo(command: str, scratch: Path) -> None:
    """The demo's reference is a tight Ewald sum."""
    output = shell(command, scratch)
    row = re.search(r"(?m)^fep3m +\S+ +(\S+) +(\S+) +\S+$", output)
    assert row and abs(float(row[1])) < 1e-4 and float(row[2]) < 1e-5, output


def write_example(prefix: Path, scratch: Path) -> None:
    page = (prefix / "share/doc/fep3m/docs/c-interface.md").read_text()
    (scratch / "example.c").write_text(page.split("```c\n")[1].split("```")[0])


def check_library(prefix: Path, scratch: Path) -> None:
    """Builds the manual's program with a compiler that knows nothing of MPI."""
    write_example(prefix, scratch)
    pkg_config = f"PKG_CONFIG_PATH={quoted(prefix)}/lib/pkgconfig pkg-config --cflags --libs fep3m"
    shared = shell(pkg_config, scratch).strip()
    static = shell(f"{pkg_config} --static", scratch).strip().replace("-lfep3m", "-l:libfep3m.a")
    for flags in (shared, static):
        output = shell(f"cc example.c {flags} -o example; ./example; readelf -d example", scratch)
        assert abs(float(output.split()[1]) - CAESIUM_CHLORIDE) < 2e-6, output
        assert bool(re.search(r"\[libfep3m\.so\.\d+\]", output)) == (flags == shared), output


def check_cmake(prefix: Path, scratch: Path) -> None:
    """Builds the manual's project."""
    write_example(prefix, scratch)
    page = (prefix / "share/doc/fep3m/docs/getting-started.md").read_text()
    project = page.split("```cmake\n")[1].split("```")[0]
    configure = f"rm -rf made; cmake -S . -B made -DCMAKE_PREFIX_PATH={quoted(prefix)}"
    (scratch / "CMakeLists.txt").write_text(project)
    output = shell(f"({configure}; cmake --build made) >/dev/null; made/example", scratch)
    assert abs(float(output.split()[1]) - CAESIUM_CHLORIDE) < 2e-6, output
    (scratch / "CMakeLists.txt").write_text(re.sub(r"fep3m [\d.]+", "fep3m 99", project))
    assert "not accepted" in shell(configure, scratch, succeeds=False)


def check_programs(prefix: Path, scratch: Path) -> None:
    tool = quoted(prefix / "bin/fep3m-tables")
    shell(f"{tool} -o p3.tables --order 3 --reach 1; {tool} --check p3.tables", scratch)
    examples = {path.name for path in (prefix / "share/fep3m").glob("in.*")}
    assert examples == {path.name for path in (host.ROOT / "lammps_inputs").glob("in.*")}
    # The checkout that the object files came from still exists, so look for paths that lead there.
    for binary in [*prefix.glob("bin/*"), *prefix.glob("lib/**/*.so")]:
        assert f"{host.ROOT}/" not in shell(f"readelf -d -p .rodata {quoted(binary)} | strings",
                                            scratch), binary


def check_uninstall(arguments: str, root: Path) -> None:
    shell(f"make uninstall {arguments}", host.ROOT)
    left = [path for path in root.rglob("*") if not path.is_dir() or "fep3m" in path.name]
    assert not left, left


def test_from_clone(folder: Path) -> None:
    source, prefix = copy_checkout(folder), folder / "my software"
    copy_objects(source, host.paths.build)
    assert "not an absolute path" in shell("make install PREFIX=here", source, succeeds=False)
    shell(f"make install PREFIX={quoted(prefix)}", source)
    shutil.rmtree(source)
    check_demo(f"{quoted(prefix)}/share/fep3m/run-demo", folder)
    check_library(prefix, folder)
    check_cmake(prefix, folder)
    check_programs(prefix, folder)
    check_uninstall(f"PREFIX={quoted(prefix)}", prefix)


def test_from_tarball(folder: Path) -> None:
    """Through a staging folder, as a package is made."""
    clone, prefix, stage = copy_checkout(folder), folder / "prefix", folder / "stage"
    files = pack(clone)
    assert all((clone / name).read_bytes() == content for name, content in files.items())
    needed = {str(path.relative_to(clone)) for folder in ("core", "plugin", "tables_gen")
              for path in (clone / folder).rglob("*") if path.suffix in (".c", ".cpp", ".h")}
    assert needed <= set(files), f"not in the tarball: {needed - set(files)}"
    shell("tar -xf clone/build/fep3m-*.tar.gz; rm -rf clone", folder)
    (source,) = folder.glob("fep3m-*")
    copy_objects(source, host.paths.build)
    shell(f"make install PREFIX={prefix} DESTDIR={stage}", source)
    assert pack(source) == files
    assert not prefix.exists()
    shutil.rmtree(source)
    shutil.copytree(f"{stage}{prefix}", prefix, symlinks=True)
    check_uninstall(f"PREFIX={prefix} DESTDIR={stage}", stage)
    check_demo(f"{prefix}/share/fep3m/run-demo {prefix}/bin/lmp-fep3m {SHORT_DEMO}", folder)
    check_library(prefix, folder)
    check_programs(prefix, folder)


def test_library_alone(folder: Path) -> None:
    source, prefix = copy_checkout(folder), folder / "prefix"
    copy_objects(source, host.paths.build)
    shell("make WITH_LAMMPS=no", source)
    shell(f"make install PREFIX={prefix} LIBDIR={prefix}/lib/$(cc -print-multiarch)", source)
    shutil.rmtree(source)
    assert not [*prefix.rglob("lmp-fep3m"), *prefix.rglob("fep3mplugin.so")]
    check_cmake(prefix, folder)


def test_for_own_lammps(folder: Path, pytestconfig: pytest.Config) -> None:
    if not pytestconfig.getoption("lmp"):
        pytest.skip("needs --lmp, for the LAMMPS of .ci/lammps-host")
    own = quoted(host.paths.lmp.parents[1])
    source, prefix = copy_checkout(folder), folder / "prefix"
    copy_objects(source, host.paths.plugin.parent)
    shell(f"make LAMMPS={own}/source CXXFLAGS=-O0", source)
    shell(f"make install PREFIX={prefix}", source)
    shutil.rmtree(source)
    assert not (prefix / "bin/lmp-fep3m").exists()
    check_demo(f"LAMMPS_PLUGIN_PATH={prefix}/lib/fep3m {prefix}/share/fep3m/run-demo "
               f"{own}/build/lmp {SHORT_DEMO}", folder)
    check_uninstall(f"PREFIX={prefix}", prefix)
