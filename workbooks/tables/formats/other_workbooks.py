"""From an .xls, .xlsb or .ods file to a table."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from engine.checks import InputError
from workbooks.tables.formats.sheet_choice import SheetCells, chosen_table, sheet_names
from workbooks.tables.formats.sheet_files import require_few_cells, unmerged
from workbooks.tables.model import ReadOptions, Table
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import require_small

_OLD = b"\xd0\xcf\x11\xe0"
_HIDDEN, _ERRORS = "hidden rows, which were read", "error cells, which were read as blanks"
_SIGNS = {
    ".xls": {
        _HIDDEN: re.compile(rb"\x08\x02\x10\x00.{12}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]\x01", re.DOTALL),
        _ERRORS: re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02\x00.\x00\x00\x00\xff\xff", re.DOTALL),
    },
    ".ods": {
        _HIDDEN: re.compile(rb'<table:table-row\b[^>]*visibility="(?:filter|collapse)"'),
        _ERRORS: re.compile(rb'value-type="error"'),
    },
}
"""What the library that reads the cells does not report: the records of a row, an error and a formula, or their XML."""
_ROW, _ERROR_CELLS, _LAST_CELL = 0, (3, 11), 11
"""Types of record in an .xlsb sheet."""


def is_old_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == _OLD


def table_from_other_workbook(path: Path, archive: zipfile.ZipFile | None, options: ReadOptions) -> Table:
    """`archive` is the file as a zip, unless it is an .xls."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    require_small(path.stat().st_size)
    unseen = sorted(_unseen(path, archive))
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
        found = {name: book.get_sheet_by_name(name) for name in sheet_names(book.sheet_names, options)}
    except (CalamineError, PasswordError):
        raise InputError("the workbook has a password, or is damaged or too large: save it as a plain .xlsx") from None
    for name, cells in found.items():
        require_few_cells(name, *(end + 1 for end in cells.end or (0, 0)))
    sheets = [SheetCells(name, cells.to_python(skip_empty_area=False), name in hidden) for name, cells in found.items()]
    sheet, table = chosen_table([sheet for sheet in sheets if sheet.rows], book.sheet_names, options)
    if unseen:
        table.caution("unseen_cells", f"the workbook has {', and '.join(unseen)}: save it as .xlsx to have them found")
    merged = found[sheet.name].merged_cell_ranges or []
    areas = [Area("", top + 1, left + 1, bottom - top + 1, right - left + 1) for (top, left), (bottom, right) in merged]
    return unmerged(table, areas) if table.in_place else table


def _unseen(path: Path, archive: zipfile.ZipFile | None) -> set[str]:
    if archive is None or "content.xml" in archive.namelist():
        kind, data = (".xls", path.read_bytes()) if archive is None else (".ods", archive.read("content.xml"))
        return {what for what, sign in _SIGNS[kind].items() if sign.search(data)}
    parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.bin", name)]
    return {what for part in parts for what in _in_binary_sheet(part, archive.read(part))}


def _in_binary_sheet(name: str, data: bytes) -> Iterator[str]:
    """The sheet is also refused here if it is too large, before any room is made for it."""
    rows = columns = 0
    for kind, record in _records(data):
        place = int.from_bytes(record[:4], "little") + 1
        if kind == _ROW:
            rows = max(rows, place)
        elif 1 < kind <= _LAST_CELL:
            columns = max(columns, place)
            require_few_cells(name, rows, columns)
        if kind in _ERROR_CELLS or (kind == _ROW and int.from_bytes(record[11:12]) & 0x10):
            yield _HIDDEN if kind == _ROW else _ERRORS


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its type and its length, in seven bits to a byte."""
    start, place = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])"), 0
    while found := start.match(data, place):
        kind, length = (sum((byte & 127) << 7 * n for n, byte in enumerate(part)) for part in found.groups())
        place = found.end() + length
        yield kind, data[found.end() : place]
