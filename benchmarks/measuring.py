"""Timing whole processes, and checking what they wrote."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

OURS = str(Path(sys.executable).with_name("dml-rdf"))
# A child's peak memory starts at its parent's, so a small go-between starts it and reports.
_GO_BETWEEN = """
import os, sys, time
began = time.perf_counter()
_, status, used = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
wall = time.perf_counter() - began
print(status, used.ru_utime + used.ru_stime, wall, used.ru_maxrss, file=open(sys.argv[1], "w"))
"""


class Cost(NamedTuple):
    cpu: float  # seconds
    wall: float
    memory: float  # MB, of the largest process


class Row(NamedTuple):
    work: str
    ours: str
    reference: str
    result: str
    target: str
    is_met: bool


class Job(NamedTuple):
    command: list
    check: Callable[[Path], bool]  # of its standard output


def lines(expected):
    """`expected` is their number, or a test of it."""

    def check(output):
        with output.open("rb") as file:
            count = sum(1 for line in file if line.strip())
        return expected(count) if callable(expected) else count == expected

    return check


def parses_to(triples, extension):
    import pyoxigraph as ox

    return lambda output: (
        sum(1 for _ in ox.parse(path=output, format=ox.RdfFormat.from_extension(extension))) == triples
    )


def prints(number):
    return lambda output: output.read_text().split()[:1] == [str(number)]


def faster(work, ours, theirs, name, target):
    ratio = theirs / ours
    return Row(
        work, f"{ours:.2f} s", f"{name} {theirs:.2f} s", f"{ratio:.1f} times as fast", f"{target}", ratio >= target
    )


def within(work, ours, theirs, name, target, unit="s"):
    ours_shown, theirs_shown = (f"{value:.{2 if unit == 's' else 0}f} {unit}" for value in (ours, theirs))
    ratio = ours / theirs
    return Row(work, ours_shown, f"{name} {theirs_shown}", f"{ratio:.2f} of it", f"at most {target}", ratio <= target)


def memory_under(work, megabytes, target):
    return Row(work, f"{megabytes:.0f} MB", "", "", f"at most {target} MB", megabytes <= target)


@dataclass
class Bench:
    folder: Path
    peers: str  # the Python that has them
    rounds: int

    def peer(self, *arguments):
        return [self.peers, Path(__file__).with_name("peers.py"), *arguments]

    def once(self, job, watch=None):
        """`watch` is called with the running process, again and again."""
        output, errors, report = (self.folder / name for name in ("stdout", "stderr", "usage"))
        command = [sys.executable, "-S", "-c", _GO_BETWEEN, report, *job.command]
        with (
            output.open("wb") as out,
            errors.open("wb") as err,
            subprocess.Popen(command, stdout=out, stderr=err) as process,
        ):
            while watch and process.poll() is None:
                with suppress(psutil.Error):
                    watch(psutil.Process(process.pid))
                time.sleep(0.2)
        status, cpu, wall, peak = map(float, report.read_text().split())
        if status or not job.check(output):
            raise SystemExit(f"wrong result from {' '.join(map(os.fspath, job.command))}\n{errors.read_text()[-2000:]}")
        return Cost(cpu, wall, peak / (1e6 if sys.platform == "darwin" else 1e3))

    def compare(self, *jobs, rounds=1):
        """The median cost of each job, over interleaved runs. Short jobs ask for more `rounds`."""
        runs = [[self.once(job) for job in jobs] for _ in range(self.rounds * rounds)]
        return [Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*runs, strict=True)]

    def said(self, words):
        return lambda _: words in (self.folder / "stderr").read_text()
