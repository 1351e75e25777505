"""A live copy's size, and how long LibreOffice takes to reprice it after an edit."""

import importlib
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import engine
from benchmarks.measure import Row, SkippedError, shown, worst_error
from workbooks import read_loss
from workbooks.templates import live, programme
from xlfuncs.addin import actions

_TOPS = (1e6, 2e6, 3e6, 5e6, 1e7, 2e7, 3e7, 5e7, 1e8)
_ON_LINE = (0.6, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02, 0.01)
_MODEL = "poisson(mean=3) x pareto(alpha=2.2, threshold=1m)"


def _support(module: str) -> Any:
    """The tests' own way of driving LibreOffice."""
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    try:
        return importlib.import_module(f"support.{module}")
    except ImportError:
        raise SkippedError('it needs pip install -e ".[test]"') from None


def copies() -> Iterator[Row]:
    cases, office = _support("live"), _support("office")
    if not office.office_present():
        raise SkippedError("LibreOffice Calc and python3-uno are not installed")
    layers = [
        engine.Layer(low, high - low, cases.PAID, rate * (high - low))
        for low, high, rate in zip(_TOPS, _TOPS[1:], _ON_LINE, strict=False)
    ]
    with tempfile.TemporaryDirectory() as folder:
        running = office.Office(Path(folder), hosting=False)
        try:
            for name, losses, reading, most in (
                ("10,000 years and 20,000 events", cases.year_table(10_000, 20_000), "years=10000", 6),
                ("Poisson x Pareto", [[_MODEL]], "", 1),
            ):
                given = programme.Submission(name, losses, reading, layers, assumptions=cases.ASSUMED)
                yield from _timed(running, given, most)
        finally:
            running.close()


def _timed(office: Any, given: programme.Submission, most_megabytes: float) -> Iterator[Row]:
    start = time.perf_counter()
    workbook = live.live_copy(actions.FUNCTIONS, given).workbook
    size, taken = len(workbook) / 1e6, time.perf_counter() - start
    made = f"{size:.2f} MB, written and checked in {shown(taken)}"
    yield Row(
        f"A live copy of 8 layers on {given.cedent}", made, "", "", f"under {most_megabytes} MB", size < most_megabytes
    )
    book, loss, layers = office.open(workbook), read_loss(given.losses, given.reading)[0], list(given.layers)
    for label, name, values in (
        ("its lowest attachment", "attachments", (1.1e6, 1.2e6, 1.3e6)),
        ("Butsic's load, on every layer", "assumed_load", (0.2, 0.3, 0.4)),
    ):
        times = []
        for value in values:
            start = time.perf_counter()
            book.set(**{name: value})
            found = book["priced_ph_premium"][:8] + book["priced_butsic_premium"][:8]
            times.append(time.perf_counter() - start)
        layers[0] = replace(layers[0], attachment=book["attachments"][0])
        load = book["assumed_load"] or engine.Assumptions().load  # a blank cell takes the default
        prices = engine.price_programme(loss, layers, engine.Assumptions(load=load))
        error = worst_error(
            found, [price.figure(f"{method} premium") for method in ("PH", "Butsic") for price in prices]
        )
        median = statistics.median(times)
        yield Row(f"Repricing it in LibreOffice: {label}", shown(median, error), "", "", "about 2 s", median < 2.5)
