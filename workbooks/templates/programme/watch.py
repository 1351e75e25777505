"""Totals of the inputs and the pasted tables, by which a copy that cannot reprice notices a change."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbooks.layout.draft import Draft, Formula
from workbooks.layout.guards import GUARDS
from workbooks.templates.programme import letters
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell, serial

Rows = Sequence[Sequence[Cell]]
_LEAST_COLUMNS, _MOST_COLUMNS = 8, 40
_ROUND_OFF = "1E-9"
"""Excel adds from left to right in plain doubles, which over its million rows can err by 1.2e-10."""


class Total(NamedTuple):
    label: str
    formula: Formula

    @classmethod
    def of(cls, label: str, text: str, value: float) -> "Total":
        return cls(label, Formula(f"={text}", [[value]]))

    @property
    def value(self) -> Cell:
        assert self.formula.known is not None
        return self.formula.known[0][0]


def of_cells(label: str, area: Area, cells: Sequence[Cell]) -> Total:
    """Each number counts by its place, and by its logarithm, so that an amount does not hide a change to a rate."""
    terms = (
        (math.log(2 + 1e9 * abs(_number(cell))) + (_number(cell) < 0)) * row * column
        for (row, column), cell in zip(area.places(), cells, strict=True)
        if _is_number(cell)
    )
    each = f"(LN(2+1E9*ABS({area}))+({area}<0))*ROW({area})*COLUMN({area})"
    return Total(label, Formula(f"=SUM(IF(ISNUMBER({area}),{each},0))", [[math.fsum(terms)]], array=True))


def of_table(book: Draft, word: str, name: str, rows: Rows) -> Iterator[Total]:
    """Each column's numbers have their own, since in one total the losses would hide a change to a rate."""
    table, terms = f"{word}_table", defaultdict(list)
    for row, cells in enumerate(rows, start=1):
        for column, cell in enumerate(cells, start=1):
            if cell is not None:
                terms[column].append((row, _number(cell)))
    for n in range(1, min(max(_LEAST_COLUMNS, *terms, 0), _MOST_COLUMNS) + 1):
        formula = f"IFERROR(SUMPRODUCT(INDEX({table},0,{n}),ROW(INDEX({table},0,1))),0)"
        yield Total.of(f"{name}: column {n}", formula, math.fsum(row * number for row, number in terms[n]))
    every = math.fsum(number for column in terms.values() for _, number in column)
    yield Total.of(f"{name}: all its numbers", f"IFERROR(SUM({table}),0)", every)
    yield Total.of(f"{name}: its texts", *letters.checksum(book.sheet_named(GUARDS), word, rows))


def differ(now: str, then: str) -> str:
    """The condition that any of two columns of totals do."""
    return f"SUMPRODUCT(--(ABS({now}-{then})>{_ROUND_OFF}*ABS({then})))>0"


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float | datetime.date) and not isinstance(cell, bool)


def _number(cell: Cell) -> float:
    """As SUM takes it: dates count, and text does not."""
    return serial(cell) if isinstance(cell, datetime.date) else float(cell) if _is_number(cell) else 0.0
