"""A loss file as clean rows for a sheet: only the columns that pricing uses, with numbers as numbers."""

import datetime
from pathlib import Path

import numpy as np

from engine.checks import InputError
from workbooks.tables.columns import Column, Table
from workbooks.tables.headers import YEAR_ROLES
from workbooks.tables.kinds import kind_of
from workbooks.tables.selection import without_total
from workbooks.tables.sources import read_table
from workbooks.tables.text_files import Progress
from workbooks.tables.units import in_plain_units
from workbooks.xlsx.addresses import LAST_ROW
from workbooks.xlsx.values import Cell

_LABELS = (*YEAR_ROLES, "event", "model")


def rows_for_sheet(
    path: Path, options: dict[str, str], progress: Progress | None = None, most: int | None = None
) -> list[list[Cell]]:
    """Given `most`, a longer table gives no rows."""
    table = in_plain_units(without_total(read_table(path, options, progress)), options)
    if most is not None and len(table.rows) > most:
        return []
    if table.numeric_extras and set(table.columns) == {"loss"}:
        kind_of(table, options)  # the extra columns are dropped here, so what they put in doubt is settled first
    if len(table.rows) >= LAST_ROW:
        raise InputError(
            f"the table has {len(table.rows):,} rows, more than a sheet holds: use the file's name as the loss"
        )
    columns = [(role, column) for role, group in table.columns.items() for column in group]
    cells = [_cells(table, role, column) for role, column in columns]
    return [[column.name for _, column in columns], *map(list, zip(*cells, strict=True))]


def _cells(table: Table, role: str, column: Column) -> list[Cell]:
    numbers = column.numbers if role in _LABELS else table.lenient(column)
    others = [c if isinstance(c, datetime.date) else str(c).strip()[:200] for c in column.others]
    return list(np.where(np.isnan(numbers), np.array([*others, None], dtype=object)[column.codes], numbers))
