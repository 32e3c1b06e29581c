#!/usr/bin/python3
"""Runs the tests that go through LAMMPS.

quick   on Debian's LAMMPS; needs nothing outside the checkout and Debian's packages
slow    the rest on Debian's LAMMPS; needs the reference systems (../shared, or FEP3M_SHARED)
plugin  the quick set and the tests of plugin loading, on a LAMMPS that has the PLUGIN package
"""

import argparse
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator

from support import host
from support.case import Case


def flatten(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    for item in suite:
        if isinstance(item, unittest.TestSuite):
            yield from flatten(item)
        else:
            yield item


def belongs(test: unittest.TestCase, chosen_set: str) -> bool:
    method = getattr(test, test.id().rsplit(".", 1)[1], None)
    return chosen_set in getattr(method, "sets", getattr(test, "sets", ("quick", "plugin")))


def run_one(test: unittest.TestCase) -> str:
    result = unittest.TestResult()
    test.run(result)
    outcome = "failed" if not result.wasSuccessful() else "skipped" if result.skipped else "passed"
    details = "".join(f"\n{case}\n{why}" for case, why in result.errors + result.failures)
    reasons = "".join(f" ({why})" for _, why in result.skipped)
    print(f"{outcome:7} {test.id()}{reasons}{details}", flush=True)
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", choices=["quick", "slow", "plugin"])
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("--lmp", type=Path, help="LAMMPS to run instead of BUILD/lmp-fep3m")
    parser.add_argument("--plugin", type=Path, help="the plugin built for that LAMMPS")
    parser.add_argument("--jobs", type=int, default=2, help="tests to run at once")
    parser.add_argument("-k", default="", metavar="TEXT", help="only tests with this in their name")
    parser.add_argument("--swap-ranks", action="store_true",
                        help="run on two ranks what is written for one, and the rest on one")
    options = parser.parse_args()
    host.choose(options.build, options.lmp, options.plugin)
    Case.swap_ranks = options.swap_ranks

    loader = unittest.TestLoader()
    found = flatten(loader.discover(str(Path(__file__).parent)))
    if loader.errors:
        sys.exit("\n".join(map(str, loader.errors)))
    tests = [test for test in found if belongs(test, options.set) and options.k in test.id()]
    with ThreadPoolExecutor(options.jobs) as pool:
        outcomes = list(pool.map(run_one, tests))
    print(", ".join(f"{outcomes.count(kind)} {kind}" for kind in ("passed", "failed", "skipped")))
    return 1 if "failed" in outcomes or "passed" not in outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
