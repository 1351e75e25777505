"""Several sources in one table, each under a row whose only cell is such as `Source: years=5000, frequency=60%`."""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from engine.arrays import Flags
from engine.checks import InputError, quote
from engine.notation.adjustments import ADJUSTING_WORDS
from engine.notation.contract import TERM_WORDS
from workbooks.tables.model import TABLE_WORDS, Table
from workbooks.tables.model.table import AS_SOURCE, between
from workbooks.xlsx.values import Cell, is_blank

Rows = Sequence[Sequence[Cell]]

MARKER = "Source:"
_WORDS = (*ADJUSTING_WORDS, *TABLE_WORDS, *TERM_WORDS)
_MARKER = re.compile(r"\s*source ?\d* ?:[\s,;]*(.*)", re.IGNORECASE | re.DOTALL)
_LOSS = re.compile(r'[=#]|\w\(|\.\w+"?\s*$|^[^a-z]*$', re.IGNORECASE)
"""Text that may be notation, an error, a file's name or a figure."""
_LABEL = re.compile(r"\W*(\w+ )?source(\W*\d|( \w)?\s*([^\w\s]|$))", re.IGNORECASE)
"""Such as "Source 2" or "Source: flood model", which is a credit above or beneath a table, but not within one."""
_NOTATION = re.compile(r"\s*[a-z_]+\(\s*\w+ ?=", re.IGNORECASE)
_FILE = re.compile(r'(?!\W*source).+\.(csv|tsv|txt|gz|zip|xls[xmb]?|ods|parquet)"?\s*$', re.IGNORECASE)
_SETTLE = f"{AS_SOURCE}. If there is only one source, delete that row"


class Part(NamedTuple):
    rows: Rows
    terms: str | None
    """What its marker says, or None for a first table that has no marker."""
    first_row: int = 1


def parts_of(source: str | Path | Rows) -> list[Part]:
    """The sources that a range stacks, or nothing if it has no marker with something beneath it."""
    if isinstance(source, str | Path) or not _markers(chain.from_iterable(source)):
        return []
    marked = {n: terms for n, row in enumerate(source) if (terms := _terms_in(row)) is not None}
    starts = [-1, *marked]
    parts = [
        Part(source[start + 1 : end], marked.get(start), start + 2)
        for start, end in zip(starts, [*marked, len(source)], strict=True)
    ]
    for part in parts:
        if part.terms and not _holds_anything(part):
            raise InputError(f"row {part.first_row - 1:,} starts a source, but there is no loss beneath it")
    parts = [_trimmed(part) for part in parts if _holds_anything(part)]
    return parts if any(part.terms is not None and not _is_credit(part) for part in parts) else []


def _is_credit(part: Part) -> bool:
    """Whether it is a bare marker over words alone, as a table's footer may be."""
    cells = (cell for cell in chain.from_iterable(part.rows) if not is_blank(cell))
    return not part.terms and all(isinstance(cell, str) and not _LOSS.search(cell) for cell in cells)


def _markers(cells: Iterable[object]) -> list[str]:
    return [text for text in {cell for cell in cells if type(cell) is str and ":" in cell} if _is_marker(text)]


def _is_marker(text: str) -> bool:
    """A credit, such as "Source: the cedent's accounts" or "Source: vendor=AIR", is not one. A misspelt term is."""
    if not (found := _MARKER.fullmatch(text)):
        return False
    words = re.findall(r"(\w+) ?=", found[1].lower())
    return not found[1] or any(get_close_matches(word, _WORDS, 1, 0.7) for word in words)


def _terms_in(row: Sequence[Cell]) -> str | None:
    if not (found := _markers(row)):
        return None
    if sum(not is_blank(cell) for cell in row) == 1:
        return found[0].partition(":")[2].strip().strip(",; ")
    if "=" in found[0]:
        raise InputError(f"{found[0].strip()} starts a source, so it must be the only cell in its row")
    return None


def _holds_anything(part: Part) -> bool:
    return not all(map(is_blank, chain.from_iterable(part.rows)))


def _trimmed(part: Part) -> Part:
    """Without the blank rows above it, or the blank columns that a wider source leaves at its side."""
    top = next(n for n, row in enumerate(part.rows) if not all(map(is_blank, row)))
    width = max(map(len, part.rows))
    while all(len(row) < width or is_blank(row[width - 1]) for row in part.rows):
        width -= 1
    return Part([row[:width] for row in part.rows[top:]], part.terms, part.first_row + top)


def stacked(parts: Iterable[Part]) -> list[list[Cell]]:
    """One rectangle, with each source under its marker."""
    rows: list[Sequence[Cell]] = []
    for part in parts:
        rows += [] if part.terms is None else [[f"{MARKER} {part.terms}".strip()]]
        rows += _trimmed(part).rows
    width = max(map(len, rows))
    return [[*row, *[None] * (width - len(row))] for row in rows]


def with_each_source(rows: Rows, change: Callable[[Part], Part]) -> Rows:
    """A stack, or a lone table, after a change to each of its sources."""
    if not (parts := parts_of(rows)):
        return change(Part(rows, None)).rows
    changed = [change(part) for part in parts]
    return rows if changed == parts else stacked(changed)


def refuse_markers(table: Table) -> None:
    """What is read as one table must be one. Sources would run together, or be left out as notes.

    A file is one table, and so are a fit's claims, and so is a range whose sources have only labels.
    """
    above = _markers(title for title in table.titles if "=" in title)
    if any(map(_LABEL.match, table.titles)):  # or else notation may only describe the table
        above += filter(_NOTATION.match, table.titles)
    if above:
        raise InputError(f"{quote(above[0])}, above the header, starts another source: {_SETTLE}")
    if not any("source" in column.text or "=" in column.text for column in table.columns):
        return
    figures, headers = table.has_figure, table.headers
    worded = table.take(~figures)

    def rows_with(pattern: re.Pattern[str]) -> Flags:
        found = ~figures
        found[~figures] = worded.where(lambda cell: cell not in headers and pattern.match(str(cell)))
        return found

    stated = {text for column in table.columns for text in _markers(column.others) if "=" in text}
    starts = rows_with(_NOTATION) | table.where(stated.__contains__)
    starts |= rows_with(_LABEL) & between(figures | starts | rows_with(_FILE))
    if starts.any():
        said = " ".join(filter(None, (column.first(starts) for column in table.columns)))
        raise InputError(f"row {table.row(starts)}, {quote(said)}, starts another source: {_SETTLE}")
