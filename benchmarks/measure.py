"""Timing two ways of doing one job side by side, and reporting them against a target."""

import gc
import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

HEADER = "| work | riskload | against | ratio | target | |\n|---|---|---|---|---|---|"


class SkippedError(Exception):
    """Something that a benchmark needs is not here."""


class Row(NamedTuple):
    work: str
    ours: str
    theirs: str
    ratio: str
    target: str
    met: bool

    def line(self) -> str:
        return f"| {' | '.join(self[:-1])} | {'' if not self.target else 'met' if self.met else '**missed**'} |"


def seconds(*jobs: Callable[[], Any], rounds: int = 15) -> list[float]:
    """Each job's median time. They take turns, so that a busy machine slows them alike.

    As in timeit, the garbage collector is off, since its cost depends on whatever else is loaded.
    """
    taken: list[list[float]] = [[] for _ in jobs]
    gc.disable()
    for _ in range(rounds):
        for job, times in zip(jobs, taken, strict=True):
            start = time.perf_counter()
            job()
            times.append(time.perf_counter() - start)
    gc.enable()
    return [statistics.median(times) for times in taken]


def worst_error(found: Any, right: Any) -> float:
    """The largest relative error."""
    return float(np.max(np.abs(np.ravel(found) / np.ravel(right) - 1)))


def faster(ours: float, theirs: float) -> str:
    return f"{theirs / ours:.1f} times faster" if ours <= theirs else f"{ours / theirs:.1f} times slower"


def shown(time_taken: float, error: float | None = None) -> str:
    duration = f"{time_taken * 1e3:.3g} ms" if time_taken < 0.9995 else f"{time_taken:.3g} s"
    return duration if error is None else f"{duration}, error {error:.0e}".replace("e-0", "e-").replace("0e+00", "0")
