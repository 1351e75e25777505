"""Conditions that hold only while a workbook's cells are where, and what, its formulas take them to be.

A reference follows a cell that is cut and pasted, and misses a row that is inserted beside it. So a sheet can look
right and be wrong. These conditions come from the draft itself, and so cover every template.
"""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from workbooks.layout.draft import Down, Draft, Entry, Formula, Sheet, kept_name, keys_in
from workbooks.layout.twins import TWINS, has_twin
from workbooks.xlsx.addresses import REFERENCE, Area

GUARDS = "riskload guards"
"""The name of the sheet that holds them."""
Place = tuple[int, int]
_OURS = re.compile(r"[A-Z]+_[A-Z_]+(?=\()")
"""None of Excel's own functions has an underscore."""
_LONGEST_LABEL = 100
_MOST_TESTS = 40
"""In one formula, which keeps it well within Excel's length."""


class Guard(NamedTuple):
    fault: str
    """What is wrong if the condition fails."""
    condition: str


def guards(book: Draft, verdict: str, frozen: str) -> Iterator[Guard]:
    """A formula that uses the name `verdict` is left out, to avoid a circle.

    While the condition `frozen` holds, formulas that need the add-in are values.
    """
    sheets = [sheet for sheet in book.sheets if sheet.name != TWINS]
    formulas = [(sheet, e) for sheet in sheets for e in sheet.cells.values() if isinstance(e.value, Formula)]
    # A formula may find a cell in one of these by counting. Lines with slots are made to be changed.
    ranges = _areas_in({(e.value.text, sheet.name) for sheet, e in formulas})
    ranges |= {line.area() for line in book.lines.values() if not line.slot}
    keys = {(key, e.position) for _, e in formulas if not e.value.once for key in keys_in(e.value.text)}
    read = ranges | _areas_in({(book.resolve(key, sheets[0], at), sheets[0].name) for key, at in keys})
    for sheet in sheets:
        for table in sheet.input_tables():
            first = sheet.cells[table.top, table.first_column].value
            fault = f"the table that starts with {first} has had cells inserted, deleted, moved or sorted, or added to"
            yield from _all(sheet, fault, _table(table))
            fault = f"a heading of the table that starts with {first} was changed or moved"
            yield from _all(sheet, fault, _headings(table))
        yield from _all(sheet, "an input, or its label, was moved, deleted or changed", _lone_inputs(sheet))
        own = [area for area in ranges if area.sheet == sheet.name]
        yield from _all(sheet, "a row or a column was inserted in a table, or deleted from one", _sizes(own))
        fixed = {place: entry for place, entry in sheet.cells.items() if not entry.is_input}
        yield from _all(sheet, "a formula was typed over or deleted", _formulas(sheet, fixed, verdict, frozen))
        yield from _all(sheet, "a call of the add-in was pasted over", _calls(sheet, frozen))
        of_macros = [name for name in book.macro_results if book.area(name).sheet == sheet.name]
        unlike = (f"SUMPRODUCT(--({name}<>{kept_name(name)}))=0" for name in of_macros)
        yield from _all(sheet, "a macro's result was changed: run it again", unlike)
        changing = {place for name in of_macros for place in book.area(name).places()}
        constant = {place: entry for place, entry in fixed.items() if place not in changing}
        yield from _all(sheet, "a number that is not an input was changed", _constants(sheet, constant))
        if not sheet.protected:
            places = {place for area in read if area.sheet == sheet.name for place in area.places()} - changing
            yield from _all(sheet, "a label or a blank that formulas read was changed", _labels(sheet, places))


def _all(sheet: Sheet, fault: str, conditions: Iterable[str]) -> Iterator[Guard]:
    tests = list(conditions)
    for start in range(0, len(tests), _MOST_TESTS):
        yield Guard(f"On {sheet.name}, {fault}", f"AND({','.join(tests[start : start + _MOST_TESTS])})")


def _table(table: Down) -> Iterator[str]:
    """Each input is in its row and under its heading, and nothing is typed beneath the last."""
    sheet, top, foot = table.sheet, table.top, table.top + table.count + 1
    for column in range(table.first_column, table.column):
        heading = Area(sheet.name, top, column)
        yield f"ROW({heading})=ROW({Area(sheet.name, top, table.first_column)})"
        if table.slot:
            continue
        for row in range(top + 1, foot):
            cell, entry = Area(sheet.name, row, column), sheet.cells[row, column]
            if entry.is_input:
                yield f"ROW({cell})-ROW({heading})={row - top},COLUMN({cell})=COLUMN({heading})"
            elif entry.value is not None and not isinstance(entry.value, Formula):
                yield _equal(cell, entry.value)
        if sheet.cells[foot - 1, column].is_input:
            last, below = Area(sheet.name, foot - 1, column), sheet.cells.get((foot, column))
            filled = int(below is not None and below.value is not None)
            yield f"COUNTA({last._replace(height=2)})=COUNTA({last})+{filled}"


def _headings(table: Down) -> Iterator[str]:
    """Each is still at the top of the range that is read for it, which does not follow a part that is cut."""
    for column in range(table.first_column, table.column):
        if isinstance(text := table.sheet.cells[table.top, column].value, str) and text:
            yield _equal(f"INDEX({Area(table.sheet.name, table.top, column, table.count + 2)},1)", text)


def _equal(cell: Area | str, value: object) -> str:
    return f'{cell}="' + value.replace('"', '""') + '"' if isinstance(value, str) else f"{cell}={value!r}"


def _lone_inputs(sheet: Sheet) -> Iterator[str]:
    """Each is still just after its own label."""
    in_tables = {row for table in sheet.input_tables() for row in range(table.top, table.top + table.count + 1)}
    for (row, column), entry in sheet.cells.items():
        if entry.is_input and row not in in_tables:
            cell, label = Area(sheet.name, row, column), Area(sheet.name, row, column - 1)
            text = _equal(label, sheet.cells[row, column - 1].value)
            yield f"ROW({cell})=ROW({label}),COLUMN({cell})=COLUMN({label})+1,{text}"


def _areas_in(formulas: set[tuple[str, str]]) -> set[Area]:
    """The cells and ranges that are spelled out in them. Each comes with its sheet's name."""
    return {Area.parse(at[0], sheet) for text, sheet in formulas for at in REFERENCE.finditer(text) if at["cells"]}


def _sizes(ranges: list[Area]) -> Iterator[str]:
    """One range that has the same rows as another, or the same columns, stands for both."""
    for area in dict(sorted(((a.row, a.height), a) for a in ranges if a.height > 1)).values():
        yield f"ROWS({area})={area.height}"
    for area in dict(sorted(((a.column, a.width), a) for a in ranges if a.width > 1)).values():
        yield f"COLUMNS({area})={area.width}"


def _formulas(sheet: Sheet, cells: dict[Place, Entry], verdict: str, frozen: str) -> Iterator[str]:
    own = {
        place: entry
        for place, entry in cells.items()
        if isinstance(entry.value, Formula) and verdict not in entry.value.text
    }
    for calls in (False, True):
        alike = {place: entry for place, entry in own.items() if (entry.value.known is not None) == calls}
        for area in _rectangles(sheet.name, alike):
            # A program that looks at only the first cell of a range then passes it.
            test = f"ROWS({area})*COLUMNS({area})-SUMPRODUCT(1-_xlfn.ISFORMULA({area}))={area.height * area.width}"
            test = test if area.height * area.width > 1 else f"_xlfn.ISFORMULA({area})"
            yield f"OR({frozen},{test})" if calls else test


def _calls(sheet: Sheet, frozen: str) -> Iterator[str]:
    """One that has no twin still names its function, which is the same in every language."""
    for place, entry in sheet.cells.items():
        if isinstance(entry.value, Formula) and not has_twin(entry) and (call := _OURS.search(entry.value.text)):
            yield f'OR({frozen},ISNUMBER(SEARCH("{call[0]}",_xlfn.FORMULATEXT({Area(sheet.name, *place)}))))'


def _labels(sheet: Sheet, places: set[Place]) -> Iterator[str]:
    """Such as those that tell the add-in which figure goes in each row, or the one where a running total starts."""
    blanks, absent = {}, Entry(None, "")
    for place in sorted(places - _spread(sheet)):
        entry = sheet.cells.get(place, absent)
        if entry.is_input:
            continue
        if entry.value in (None, ""):
            blanks[place] = entry
        elif isinstance(entry.value, str):
            cell = Area(sheet.name, *place)
            yield _equal(cell, entry.value) if len(entry.value) < _LONGEST_LABEL else f"ISTEXT({cell})"
    yield from (f"COUNTA({area})=0" for area in _rectangles(sheet.name, blanks))


def _spread(sheet: Sheet) -> set[Place]:
    """The cells that arrays and long columns fill."""
    areas = [Area("", row + 1, column, e.rows - 1) for (row, column), e in sheet.cells.items() if e.rows > 1]
    for place, entry in sheet.cells.items():
        if isinstance(entry.value, Formula) and (known := entry.value.known):
            areas.append(Area("", *place, len(known), len(known[0])))
    return {place for area in areas for place in area.places()}


def _constants(sheet: Sheet, cells: dict[Place, Entry]) -> Iterator[str]:
    """Each number counts by its row, so that sorting is noticed. Those of one format are of one size."""
    in_arrays = _spread(sheet)
    numbers = {
        place: entry
        for place, entry in cells.items()
        if place not in in_arrays and (type(entry.value) in (int, float) or isinstance(entry.value, list))
    }
    values = {
        (row + down, column): value or 0.0
        for (row, column), entry in numbers.items()
        for down, value in enumerate(entry.value if entry.rows else [entry.value])
    }
    for form in dict.fromkeys(entry.number_format for entry in numbers.values()):
        for area in _rectangles(
            sheet.name, {at: entry for at, entry in numbers.items() if entry.number_format == form}
        ):
            terms = [values[row, column] * (row - area.row + 1) for row, column in area.places()]
            rank = f"(ROW({area})-ROW({area._replace(height=1, width=1)})+1)"
            total = f"SUMPRODUCT({area}*{rank})" if area.height > 1 else f"SUM({area})"
            yield f"ABS({total}-{math.fsum(terms):.12G})<={1e-9 * math.fsum(map(abs, terms)):.1G}"


def _rectangles(sheet: str, cells: dict[Place, Entry]) -> list[Area]:
    """That cover just these cells: runs down each column, joined where they lie side by side."""
    runs: list[Area] = []
    for (row, column), entry in sorted(cells.items(), key=lambda cell: cell[0][::-1]):
        if runs and (runs[-1].column, runs[-1].row + runs[-1].height) == (column, row):
            runs[-1] = runs[-1]._replace(height=runs[-1].height + (entry.rows or 1))
        else:
            runs.append(Area(sheet, row, column, entry.rows or 1))
    found = []
    runs.sort(key=lambda run: (run.row, run.height, run.column))
    for _, beside in groupby(enumerate(runs), lambda pair: (pair[1].row, pair[1].height, pair[1].column - pair[0])):
        columns = [run for _, run in beside]
        found.append(columns[0]._replace(width=len(columns)))
    return found
