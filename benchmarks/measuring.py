"""Measuring a call, and printing tables of the figures.

Each measurement runs in a new process, one after the other, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import os
import platform
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psutil

from benchmarks.cities import PUBLIC

Value = TypeVar("Value")
Row = tuple[object, ...]


class Cost(NamedTuple):
    """The median time of a call, and the peak memory of its whole process."""

    seconds: float
    megabytes: int

    def cells(self) -> tuple[str, int]:
        """As a table shows them."""
        return f"{self.seconds:.3g}", self.megabytes


def timed(call: Callable[[], Value], clock: Callable[[], float] = time.perf_counter) -> tuple[Cost, Value]:
    """Run `call` again and again for two seconds."""
    times: list[float] = []
    while sum(times) < 2:
        started = clock()
        value = call()
        times.append(clock() - started)
    return Cost(statistics.median(times), _peak_megabytes()), value


def median_turn(turn: Callable[[], tuple[Cost, Cost]]) -> tuple[Cost, Cost]:
    """A machine's speed drifts, so two rivals take three turns. This is the turn with the median ratio."""
    _, median, _ = sorted((turn() for _ in range(3)), key=lambda pair: pair[0].seconds / pair[1].seconds)
    return median


def _peak_megabytes() -> int:
    """Linux's `ru_maxrss` would also count the parent's memory from before the process began."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) // 1024
    return int(psutil.Process().memory_info().rss) // 2**20


def apart(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call `function` in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _hardware() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    chip = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())
    machine = f"{chip}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GB"
    software = f"Python {platform.python_version()}, Numba {version('numba')}, OR-Tools {version('ortools')}"
    return f"{machine}; {software}"


def report(parts: Mapping[str, Callable[[Path], Iterator[Row]]], description: str) -> None:
    """Print each part that the command line asks for as a Markdown table."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; default all")
    parser.add_argument("--cases", type=Path, default=PUBLIC, help="the folder of the scenario files")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    print(_hardware())
    for part in options.parts or parts:
        print(f"\n{parts[part].__doc__}\n")
        for at, row in enumerate(parts[part](options.cases)):
            print(f"| {' | '.join(map(str, row))} |", flush=True)
            if not at:
                print("|---" * len(row) + "|")
