"""The saved value of a cell that says whether the workbook is a shared copy, which previews show."""

import re
from dataclasses import replace

from workbooks.xlsx.addresses import Area
from workbooks.xlsx.sheet_xml import SheetXml

_BANNER = re.compile(r'IF\(NOT\((?:_xlfn\.)?ISFORMULA\((\w+!\$?[A-Z]{1,2}\$?[1-9]\d{0,4})\)\),"([^"]*)",""\)')


def refresh(sheets: dict[str, SheetXml]) -> None:
    """Sharing changes no value, but it does change which cells are formulas, and a template's banner asks that."""
    for sheet in sheets.values():
        for place in list(sheet.places(formulas_only=True)):
            cell = sheet.get(place)
            if not (found := _BANNER.search(cell.formula or "")) or (cell.value or "") not in ("", found[2]):
                continue
            if (asked := Area.parse(found[1])).sheet in sheets:
                fixed = sheets[asked.sheet].get((asked.row, asked.column)).formula is None
                sheet.put(place, replace(cell, value=found[2] * fixed))
