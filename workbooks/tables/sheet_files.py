"""From an .xlsx file to a table."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from engine import checks
from engine.checks import InputError
from workbooks.tables.columns import Table
from workbooks.tables.headers import find_header
from workbooks.tables.ranges import table_from_rows
from workbooks.xlsx.addresses import cell_place, column_number
from workbooks.xlsx.package import Package, attributes
from workbooks.xlsx.values import Cell

_MOST_CELLS = 50_000_000
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\b([^>]*\bt=["']e["'][^>]*)>.*?</(?:\w+:)?c>""", re.DOTALL)
_NO_VALUE = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
NOT_CALCULATED = "a formula that was never calculated"


def table_from_workbook(path: Path, options: dict[str, str]) -> Table:
    """The table on the named sheet, or on the only sheet that has one."""
    with closing(Package(path)) as package:
        parts = package.sheets()
        names = [checks.choose("sheet", options["sheet"], parts)] if "sheet" in options else list(parts)
        filled = {name: rows for name, rows in _sheets(path, package, names) if rows}
    headed = [name for name, rows in filled.items() if find_header(rows, options) is not None]
    candidates = headed or list(filled)
    if len(candidates) > 1:
        raise InputError(
            f"the losses could be on any of {', '.join(map(checks.quote, candidates))}: add sheet= to the terms"
        )
    if not candidates:
        raise InputError("the workbook has no cells to read")
    return table_from_rows(filled[candidates[0]], options)


def _sheets(path: Path, package: Package, names: list[str]) -> Iterator[tuple[str, list[list[Cell]]]]:
    from python_calamine import CalamineError, CalamineWorkbook  # only workbooks need it

    parts = package.sheets()
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        for name in names:
            xml = package.data(parts[name])
            _require_compact(name, xml)
            rows: list[list[Cell]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for (row, column), text in _unreadable(xml):
                rows.extend([] for _ in range(row - len(rows)))
                rows[row - 1].extend([None] * (column - len(rows[row - 1])))
                rows[row - 1][column - 1] = text
            yield name, rows
    except CalamineError:
        raise InputError("the workbook is damaged: open it in Excel and save it again") from None


def _require_compact(name: str, xml: bytes) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away could exhaust memory."""
    wide = set(re.findall(rb"""c r=["']([A-Z]{2,3})\d+["'][^>/]*>""", xml))
    last = re.findall(rb"""row r=["'](\d+)""", xml[-(2**20) :])
    if wide and last and max(column_number(c.decode()) for c in wide) * int(last[-1]) > _MOST_CELLS:
        raise InputError(
            f"sheet {checks.quote(name)} spans over {_MOST_CELLS:,} cells: clear stray cells, or save as CSV"
        )


def _unreadable(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    """Error cells, and formulas with no value. The reader gives both as blanks, which would drop their rows."""
    if b'"e"' in xml or b"'e'" in xml:
        for match in _ERROR_CELL.finditer(xml):
            error = re.search(rb">(#[^<]*)<", match[0])
            yield cell_place(attributes(match[1].decode()).get("r", "")), error[1].decode() if error else "#N/A"
    if b"<f" in xml or b":f" in xml:
        for match in _NO_VALUE.finditer(xml):
            cell = attributes(match[1].decode())
            if cell.get("t") != "str":
                yield cell_place(cell.get("r", "")), f"#N/A ({NOT_CALCULATED})"
