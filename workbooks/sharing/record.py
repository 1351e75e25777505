"""The sheet on which a shared copy keeps its formulas, as text that survives being saved by any program."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from engine.checks import InputError
from workbooks.xlsx.addresses import cell_name
from workbooks.xlsx.sheet_xml import SheetXml, escaped
from workbooks.xlsx.values import Cell

SHEET = "riskload formulas"
EXTENT = "riskload_extent_"
_VERSION = "Format 1"
_NOTES = (
    "This is a shared copy. Cells shaded orange were priced by the riskload add-in, and are now fixed values.",
    "They do not follow changes to the inputs. Every other formula is live.",
    "With riskload, Restore on the ribbon revives them from this list. Please do not edit it.",
    _VERSION,
)
_HEADERS = ("Sheet", "Cells", "Formula", "Kind", "Check", "Fills")
_WIDTHS = (18, 12, 160, 10, 14, 14)


class Kept(NamedTuple):
    """`kind` is "formula", "array" or "spill" for frozen cells, or "edited" for a live formula that was adjusted.

    A row of kind "extent" holds the cells that a sheet used, so that inserted rows or columns can be noticed.
    """

    sheet: str
    cells: str
    formula: str
    kind: str
    check: str = ""
    fills: tuple[str, ...] = ()


def digest(values: Sequence[Cell]) -> str:
    """Changes if someone types over a frozen cell. It is taken at 10 digits, as programs save numbers differently."""
    texts = (
        f"{value:.9e}" if type(value) is float else str("" if value is None else value).strip() for value in values
    )
    return hashlib.sha256("\n".join(texts).encode(errors="replace")).hexdigest()[:12]


def to_xml(records: Sequence[Kept]) -> str:
    rows: list[Sequence[str]] = [*((note,) for note in _NOTES), _HEADERS]
    rows += [(*kept[:5], json.dumps(kept.fills) if kept.fills else "") for kept in records]
    body = "".join(
        f'<row r="{number}">'
        + "".join(
            f'<c r="{cell_name(number, column)}" t="inlineStr"><is><t xml:space="preserve">{escaped(text)}</t></is></c>'
            for column, text in enumerate(row, start=1)
            if text
        )
        + "</row>"
        for number, row in enumerate(rows, start=1)
    )
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1" hidden="{int(n > 4)}"/>'
        for n, width in enumerate(_WIDTHS, start=1)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><cols>{columns}</cols><sheetData>{body}</sheetData>'
        '<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'
    )


def from_sheet(sheet: SheetXml) -> list[Kept]:
    numbers = sorted({row for row, _ in sheet.places()})
    rows = [[str(sheet.get((row, column)).value or "") for column in range(1, len(_HEADERS) + 1)] for row in numbers]
    if len(rows) <= len(_NOTES) or rows[len(_NOTES) - 1][0] != _VERSION or tuple(rows[len(_NOTES)]) != _HEADERS:
        raise InputError(f"the sheet '{SHEET}' was edited, or is from a later riskload, so it cannot be read")
    return [Kept(row[0], row[1], row[2], row[3], row[4], _fills(row[5])) for row in rows[len(_NOTES) + 1 :] if any(row)]


def _fills(text: str) -> tuple[str, ...]:
    """They go back into the workbook's XML, so each must be just one fill."""
    try:
        fills = tuple(json.loads(text or "[]"))
        if all(re.match(r"<fill\b", fill) and ElementTree.fromstring(fill).tag == "fill" for fill in fills):
            return fills
    except (ValueError, TypeError, ElementTree.ParseError):
        pass
    raise InputError(f"the sheet '{SHEET}' was edited, so it cannot be read")
