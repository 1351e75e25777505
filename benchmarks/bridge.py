"""What a large range costs to send through xlwings' DLL, which needs Windows and an installed riskload."""

import statistics
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Row, SkippedError, shown, worst_error
from xlfuncs.addin import dll
from xlfuncs.addin.installation import this_installation

ROWS, YEARS, ROUNDS = 100_000, 10_000, 7
_R, _LIMIT, _TERMS = 0.7, 5e6, f"years={YEARS}"


def _timed(server: dll.Server, name: str, *arguments: Any) -> tuple[Any, float]:
    """The arguments are packed beforehand, since in Excel they already are."""
    with dll.packed(name, arguments) as values:
        start = time.perf_counter()
        return server.send(values), time.perf_counter() - start


def _premium(years: Any, losses: Any, attachment: float) -> float:
    """The PH premium of equally likely years, from their order."""
    totals = np.sort(np.bincount(years - 1, np.clip(losses - attachment, 0, _LIMIT), YEARS))[::-1]
    return float(totals @ np.diff((np.arange(YEARS + 1) / YEARS) ** _R))


def repeated_range() -> Iterator[Row]:
    """Each round has a new table, and each call a new layer, so that no kept price is timed."""
    if sys.platform != "win32":
        raise SkippedError("xlwings' DLL runs only on Windows")
    installation = this_installation()
    server = dll.Server(installation.dll(64), installation.server_command)
    firsts, repeats, found, right = [], [], [], []
    for seed in range(ROUNDS + 1):
        generator = np.random.default_rng(seed)
        years, losses = np.sort(generator.integers(1, YEARS + 1, ROWS)), generator.lognormal(13, 1.5, ROWS)
        table = [["year", "event", "loss"], *np.column_stack([years, np.arange(ROWS), losses]).tolist()]
        ticket, sending = _timed(server, "keep_range", table)
        taken = []
        for attachment in (1e6, 2e6, 5e6, 10e6):
            arguments = None, _R, attachment, _LIMIT, _TERMS
            premium, seconds = _timed(server, "call_with_tickets", "PHT_PREMIUM", (ticket, *[None] * 4), *arguments)
            taken.append(seconds)
            found.append(premium)
            right.append(_premium(years, losses, attachment))
        if seed:  # the first round also starts Python
            firsts.append(sending + taken[0])
            repeats += taken[1:]
    server.stop()
    first, repeat = statistics.median(firsts), statistics.median(repeats)
    yield Row(
        "Another layer on an unchanged 100,000-row range, through the DLL",
        shown(repeat, worst_error(found, right)),
        f"the first call: {shown(first)}",
        f"{repeat / first:.2g} times",
        "at most 0.1",
        repeat <= first / 10,
    )
