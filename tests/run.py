#!/usr/bin/python3
"""Runs test programs and suites, and ends with one line that counts them all.

A program is a cmocka suite; one whose name ends in _mpi runs on 1, 2, 3 and 4 ranks. A command is
any other check. If its output has a line `N passed, N failed`, the last such line counts;
otherwise it counts as one test.
"""
import argparse
import collections
import concurrent.futures
import os
import re
import subprocess
import sys
import tempfile
import time
from typing import Counter, List, NamedTuple

ENVIRONMENT = {
    "CMOCKA_MESSAGE_OUTPUT": "STDOUT",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
TIME_LIMIT = "1500"  # seconds; it only ends hangs
VERDICT = re.compile(r"^\[ +(OK|FAILED|SKIPPED) +\] (\w+)$", re.MULTILINE)
TALLY = re.compile(r"^(\d+) passed, (\d+) failed(?:, (\d+) skipped)?$", re.MULTILINE)


class Job(NamedTuple):
    name: str
    command: List[str]
    verbose: bool = False


def count(output: str) -> Counter[str]:
    tallies = TALLY.findall(output)
    if tallies:
        numbers = (int(number or 0) for number in tallies[-1])
        return collections.Counter(dict(zip(("OK", "FAILED", "SKIPPED"), numbers)))
    return collections.Counter(verdict for verdict, _ in set(VERDICT.findall(output)))


def run(job: Job) -> Counter[str]:
    start = time.monotonic()
    # Runs of Open MPI that start together race each other if they share a temporary folder.
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch:
        environment = {**os.environ, **ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": scratch}
        done = subprocess.run(["timeout", TIME_LIMIT, *job.command], env=environment,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, errors="replace", check=False)
    counts = count(done.stdout)
    if done.returncode != 0:
        counts["FAILED"] = max(counts["FAILED"], 1)
    elif not counts:
        counts["OK"] = 1
    skipped = sorted({name for word, name in VERDICT.findall(done.stdout) if word == "SKIPPED"})
    report = done.stdout if counts["FAILED"] or job.verbose else ""
    report += f"{'FAILED' if counts['FAILED'] else 'ok':6} {job.name}"
    report += f" ({counts['OK']} in {time.monotonic() - start:.0f} s)"
    print(report + "".join(f", skipped {name}" for name in skipped), flush=True)
    return counts


def program_jobs(path: str, ranks: List[int]) -> List[Job]:
    name = os.path.basename(path)
    if not name.endswith("_mpi"):
        return [Job(name, [path])]
    return [Job(f"{name} on {n}", ["mpirun", "-n", str(n), path]) for n in ranks]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*")
    parser.add_argument("--command", action="append", default=[], help="a shell command")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2, 3, 4])
    parser.add_argument("--jobs", type=int, default=2, help="how many to run at once")
    arguments = parser.parse_args()
    jobs = [Job(line, ["sh", "-c", line], verbose=True) for line in arguments.command]
    jobs += [job for path in arguments.programs for job in program_jobs(path, arguments.ranks)]
    with concurrent.futures.ThreadPoolExecutor(arguments.jobs) as pool:
        total: Counter[str] = sum(pool.map(run, jobs), collections.Counter())
    print(f"{total['OK']} passed, {total['FAILED']} failed, {total['SKIPPED']} skipped")
    return int(total["FAILED"] > 0 or total["OK"] == 0)


if __name__ == "__main__":
    sys.exit(main())
