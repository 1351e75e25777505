"""Ten layers against a million-row book, against only reading the two files."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import xlfuncs
from benchmarks.measure import Row, seconds, shown, worst_error
from xlfuncs.functions import loss_cache

_YEARS, _ROWS = 100_000, 1_000_000
_ATTACHMENTS, _LIMIT = [2e6 * n for n in range(1, 11)], 2e6


def _write_tables(cedent: Path, book: Path) -> None:
    """The cedent has a loss from one in five of the book's events."""
    generator = np.random.default_rng(1)
    columns = {
        "Year": np.sort(generator.integers(1, _YEARS + 1, _ROWS)),
        "EventId": generator.permutation(_ROWS) + 1,
        "Loss": generator.lognormal(13, 1.8, _ROWS).round(2),
    }
    (table := pd.DataFrame(columns)).to_csv(book, index=False)
    part = table[::5]
    part.assign(Loss=(part.Loss * generator.lognormal(-0.5, 0.7, len(part))).round(2)).to_csv(cedent, index=False)


def _marginal_sds(cedent: pd.DataFrame, book: pd.DataFrame) -> list[float]:
    annual = np.bincount(book.Year - 1, book.Loss, _YEARS)
    totals = (np.bincount(cedent.Year - 1, (cedent.Loss - a).clip(0, _LIMIT), _YEARS) for a in _ATTACHMENTS)
    return [(annual + np.minimum(total, 3 * _LIMIT)).std() - annual.std() for total in totals]


def million_rows() -> Iterator[Row]:
    years = f"years={_YEARS}"
    terms = f"{years}, reinstatements=2, reinstatement_rate=100%"
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "cedent.csv"), Path(folder, "book.csv")
        _write_tables(*files)

        def ours() -> Any:
            loss_cache.clear()
            return xlfuncs.BOOK_IMPACT(*files, _ATTACHMENTS, _LIMIT, terms, years, "10%")

        mine, other = seconds(ours, lambda: list(map(pd.read_csv, files)), rounds=9)
        found = next(figures for label, *figures in ours() if label == "marginal sd")
        error = worst_error(found, _marginal_sds(*map(pd.read_csv, files)))
    work, ratio = "BOOK_IMPACT, 10 layers, 1,000,000-row book", f"{mine / other:.1f} times"
    yield Row(work, shown(mine, error), f"read_csv of both: {shown(other)}", ratio, "at most 3", mine <= 3 * other)
