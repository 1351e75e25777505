"""From an .xlsx file to a table."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.checks import InputError, quote
from workbooks.tables.formats.sheet_choice import SheetCells, chosen_table, sheet_names
from workbooks.tables.model import MEASURED, ReadOptions, Role, Table
from workbooks.xlsx.addresses import Area, cell_place, column_number
from workbooks.xlsx.package import Package, attributes, tags
from workbooks.xlsx.values import Cell

_MOST_CELLS = 50_000_000
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\b([^>]*\bt=["']e["'][^>]*)>.*?</(?:\w+:)?c>""", re.DOTALL)
_NO_VALUE = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\b[^>]*\bhidden=["'](?:1|true)["'][^>]*>""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(
    rb"""\br=["']([A-Z]+\d+)["'][^<>]*>\s*<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?\s*<(?:\w+:)?v>([^<]*)"""
)
_NOT_CALCULATED = "#N/A (a formula that was never calculated: open the file in Excel, and save it)"


def table_from_workbook(path: Path, options: ReadOptions) -> Table:
    """The table on the named sheet, or on the only sheet that could hold the losses."""
    with closing(Package(path)) as package:
        parts = package.sheets()
        names = sheet_names(parts, options)
        states = map(attributes, tags("sheet", package.text(package.workbook)))
        hidden = {sheet.get("name") for sheet in states if sheet.get("state", "visible") != "visible"}
        sheets = [SheetCells(name, rows, name in hidden) for name, rows in sheet_rows(path, package, names) if rows]
        for each in sheets:
            for row, column in _left_at_zero(package, parts[each.name]):
                each.rows[row - 1][column - 1] = _NOT_CALCULATED
        sheet, table = chosen_table(sheets, parts, options)
        xml = package.data(parts[sheet.name])
    areas = [Area.parse(ref.decode()) for ref in _MERGED.findall(xml)] if b"mergeCell" in xml else []
    return unmerged(_with_hidden(table, xml), areas) if table.in_place else table


def _left_at_zero(package: Package, part: str) -> Iterator[tuple[int, int]]:
    """The cells of columns whose formulas are all 0, in a file that a program wrote and left for Excel to calculate."""
    if not re.search(r"""fullCalcOnLoad=["'](1|true)""", package.text(package.workbook)):
        return
    values = {cell_place(cell.decode()): value for cell, value in _FORMULA.findall(package.data(part))}
    calculated = {column for (_, column), value in values.items() if value not in (b"0", b"0.0", b"")}
    yield from (place for place, value in values.items() if value and place[1] not in calculated)


def _with_hidden(table: Table, xml: bytes) -> Table:
    if b"hidden=" not in xml:
        return table
    found = [(tag[1], attributes(tag[0].decode(errors="replace"))) for tag in _HIDDEN.finditer(xml)]
    for first, last in ((tag.get("min", ""), tag.get("max", "")) for kind, tag in found if kind == b"col"):
        for column in table.having(Role.LOSS) if first.isdecimal() and last.isdecimal() else ():
            if int(first) <= column.place + 1 <= int(last) and not column.stated:
                table.caution(
                    "hidden_column", f"column {column.quoted} is hidden in the file: name the right one with loss="
                )
    return replace(table, hidden_rows=[int(tag["r"]) for _, tag in found if tag.get("r", "").isdecimal()])


def unmerged(table: Table, areas: list[Area]) -> Table:
    """A label in merged cells belongs to each of their rows. An amount does not, or it would count again."""
    for column in table.columns if areas else ():
        source = np.arange(len(table))
        for area in areas:
            if area.column == column.place + 1 and area.row >= table.rows[0] and column.role not in MEASURED:
                top, end = np.searchsorted(table.rows, [area.row, area.row + area.height])
                source[top:end] = top
        table = table.changed(column.take(source))
    return table


def sheet_rows(path: Path, package: Package, names: list[str]) -> Iterator[tuple[str, list[list[Cell]]]]:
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
    wide = set(re.findall(rb"""c r=["']([A-Z]{2,3})\d+["'][^>/]*>""", xml))
    last = re.findall(rb"""row r=["'](\d+)""", xml[-(2**20) :])
    if wide and last:
        require_few_cells(name, int(last[-1]), max(column_number(letters.decode()) for letters in wide))


def require_few_cells(name: str, rows: int, columns: int) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away could exhaust memory."""
    if rows * columns > _MOST_CELLS:
        raise InputError(f"sheet {quote(name)} spans over {_MOST_CELLS:,} cells: clear stray cells, or save as CSV")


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
                yield cell_place(cell.get("r", "")), _NOT_CALCULATED
