"""Reading workbooks with an independent library."""

import datetime
import io
import math
import re
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path

import openpyxl
from python_calamine import CalamineWorkbook

from workbooks.xlsx.addresses import cell_name
from workbooks.xlsx.values import error_name

RELEASED = Path(__file__).parents[1] / "released"


def load(data, values=False):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=values)


looked_at = lru_cache(8)(load)
"""The same book each time, for tests that change nothing in it."""


def saved(book):
    book.save(output := io.BytesIO())
    return output.getvalue()


def named(book, name):
    ((sheet, cells),) = book.defined_names[name].destinations
    return book[sheet][cells]


@lru_cache(8)
def formulas(data):
    """Every formula by its cell. An array formula comes with its range."""
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    for sheet in book:
        sheet.reset_dimensions()  # or cells beyond those that the sheet states would be missed
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f")
    return {
        f"{cell.parent.title}!{cell.coordinate}": cell.value
        if isinstance(cell.value, str)
        else (cell.value.ref, cell.value.text)
        for cell in cells
    }


def error_cells(sheets):
    return [
        (name, r, c, v)
        for name, rows in sheets.items()
        for r, row in enumerate(rows, 1)
        for c, v in enumerate(row, 1)
        if v is not None and error_name(v)
    ]


def same_text(one, other):
    """Long numbers in notation are compared as numbers, since their last digits vary with the BLAS kernel."""
    ours, theirs = (re.split(r"(?<=[=/])(\d+\.\d{6,})", text) for text in (one, other))
    pairs = zip(ours[1::2], theirs[1::2], strict=True)
    return ours[::2] == theirs[::2] and all(math.isclose(float(a), float(b), rel_tol=1e-6) for a, b in pairs)


def assert_cached_values_are(data, sheets, rel=1e-9):
    """What a preview shows is what a full recalculation gives."""
    count, book = 0, CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for number, (row, live_row) in enumerate(zip(rows, sheets[name], strict=False), start=1):
            for column, (value, live) in enumerate(zip_longest(row, live_row), start=1):
                if isinstance(value, datetime.date):
                    continue
                if isinstance(live, float):
                    same = not isinstance(value, str | None) and abs(value - live) <= max(rel * abs(live), 1e-7)
                    count += 1
                elif isinstance(value, str) and isinstance(live, str):
                    same = same_text(value, live)
                else:
                    same = (value or None) == live
                assert same, f"{name}!{cell_name(number, column)} is saved as {value!r}, and gives {live!r}"
    assert count > 50


def by_label(rows):
    """A sheet's figures by the label in column B, without blanks. The first row with a label wins."""
    return {row[1]: [cell for cell in row[2:] if cell is not None] for row in reversed(rows) if isinstance(row[1], str)}
