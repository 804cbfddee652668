"""What the benchmarks measure with."""

from __future__ import annotations

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Result:
    """One figure, the measurements behind it, and its target if it has one."""

    name: str
    value: float
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        """Whether the figure is within its target."""
        too_low = self.at_least is not None and self.value < self.at_least
        too_high = self.at_most is not None and self.value > self.at_most
        return not (too_low or too_high)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest time that the work takes, which is the least disturbed."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """Return what a module-level function gives in a process that has loaded nothing yet."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes(function: Callable[..., object], *arguments: Any) -> float:
    """Return the most memory that a new process holds while it runs a module-level function."""
    return in_new_process(_peak_megabytes, function, *arguments)


def _peak_megabytes(function: Callable[..., object], *arguments: Any) -> float:
    function(*arguments)
    # getrusage would count the parent's peak, which a new process inherits.
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
