"""Reading and changing single cells in a worksheet's XML, leaving every other byte as it is."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from xml.sax.saxutils import escape, quoteattr

from engine.checks import InputError
from workbooks.xlsx.addresses import cell_name, cell_place, column_letters
from workbooks.xlsx.package import Package, attributes
from workbooks.xlsx.values import Cell, error_name

_DATA = re.compile(r"<(\w+:|)sheetData\s*(?:/>|>(.*)</\1sheetData>)", re.DOTALL)
_NAMED = re.compile(r"""\sr=["'](\w+)""")
_UNSAFE = re.compile(r"[_\x00-\x08\x0b-\x1f\ufffe\uffff](?:(?<!_)|(?=x[0-9A-Fa-f]{4}_))")
"""A control character, or the underscore of what would be read as one's code."""


def elements(name: str, xml: str) -> Iterator[re.Match[str]]:
    """Elements that do not nest. Group 1 is the attributes, and group 2 the content, or None if it is empty."""
    return _element(name).finditer(xml)


@cache
def _element(name: str) -> re.Pattern[str]:
    end = rf"/(?:\w+:)?{name}>"
    return re.compile(rf"<(?:\w+:)?{name}((?:\s[^>]*)?)(?:/>|(?<!/)>([^<]*+(?:<(?!{end})[^<]*+)*+)<{end})")


def unescaped(xml: str) -> str:
    if "&" not in xml and "_x" not in xml:
        return xml
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), xml)
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)


def escaped(text: str) -> str:
    return escape(_UNSAFE.sub(lambda character: f"_x{ord(character[0]):04X}_", text))


def _rich_text(xml: str) -> str:
    spoken = re.sub(r"<(\w+:|)rPh\b.*?</\1rPh>", "", xml, flags=re.DOTALL)
    return "".join(unescaped(run[2] or "") for run in elements("t", spoken))


def _shared_strings(package: Package) -> list[str]:
    parts = [part for kind, part in package.relations(package.workbook).values() if kind == "sharedStrings"]
    return [_rich_text(item[2] or "") for part in parts for item in elements("si", package.text(part))]


@dataclass
class XmlCell:
    """`formula` is without its equals sign. It is "" in a cell that shares another's, and None with no formula."""

    attributes: dict[str, str]
    formula: str | None
    formula_attributes: dict[str, str]
    value: Cell
    """None if the cell holds no value."""
    is_error: bool = False


class SheetXml:
    def __init__(self, package: Package, part: str, strings: list[str]) -> None:
        self._package, self._part, self._strings = package, part, strings
        xml = package.text(part)
        if not (data := _DATA.search(xml)):
            raise InputError(f"the workbook is damaged: its part {part} has no cells")
        self._prefix, self._before, self._after = data[1], xml[: data.start()], xml[data.end() :]
        self._data, self._changed = data[2] or "", False
        self._rows: dict[int, str] = {}

    @cached_property
    def _shared(self) -> int:
        """The next free number for a shared formula."""
        return 1 + max(map(int, re.findall(r"""\ssi=["'](\d+)""", self._data)), default=-1)

    @cached_property
    def _cells(self) -> dict[tuple[int, int], str]:
        """They are found when first needed, with the rows, since most readers want few of a workbook's sheets."""
        cells, number = {}, 0
        for row in elements("row", self._data):
            number, column = int(attributes(row[1]).get("r", number + 1)), 0
            self._rows[number] = re.sub(r"""\s(r|spans)=["'][^"']*["']""", "", row[1])
            for cell in elements("c", row[2] or ""):
                if named := _NAMED.search(cell[1]):
                    column = cell_place(named[1])[1]
                    cells[number, column] = cell[0]
                else:
                    column += 1
                    cells[number, column] = re.sub(r"c\b", f'c r="{cell_name(number, column)}"', cell[0], count=1)
        return cells

    def places(self, *, formulas_only: bool = False) -> list[tuple[int, int]]:
        mark = f"<{self._prefix}f" if formulas_only else ""
        return [place for place, xml in self._cells.items() if mark in xml]

    def get(self, place: tuple[int, int]) -> XmlCell:
        if place not in self._cells:
            return XmlCell({}, None, {}, None)
        whole = next(elements("c", self._cells[place]))
        own, content = attributes(whole[1]), whole[2] or ""
        formula, stored = next(elements("f", content), None), next(elements("v", content), None)
        kind, text = own.get("t", "n"), stored and stored[2]
        value: Cell = None
        if kind == "inlineStr":
            value = _rich_text(content)
        elif kind == "str" and stored:
            value = unescaped(text or "")
        elif text and kind == "s":
            value = self._strings[int(text)]
        elif text and kind == "b":
            value = text == "1"
        elif text:
            value = text if kind in "ed" else float(text)
        written = formula and unescaped(formula[2] or "")
        return XmlCell(own, written, attributes(formula[1]) if formula else {}, value, kind == "e")

    def put(self, place: tuple[int, int], cell: XmlCell) -> None:
        p, value = self._prefix, cell.value
        own = {name: text for name, text in cell.attributes.items() if name in ("s", "cm")}
        content = (
            "" if cell.formula is None else f"<{p}f{_written(cell.formula_attributes)}>{escaped(cell.formula)}</{p}f>"
        )
        if cell.is_error:
            own["t"], content = "e", f"{content}<{p}v>{error_name(value) or '#N/A'}</{p}v>"
        elif isinstance(value, str) and cell.formula is None:
            own["t"], content = "inlineStr", f'<{p}is><{p}t xml:space="preserve">{escaped(value)}</{p}t></{p}is>'
        elif isinstance(value, str):
            own["t"], content = "str", f"{content}<{p}v>{escaped(value)}</{p}v>"
        elif isinstance(value, bool):
            own["t"], content = "b", f"{content}<{p}v>{int(value)}</{p}v>"
        elif value is not None:
            content += f"<{p}v>{float(value)!r}</{p}v>"
        self._cells[place] = f"<{p}c{_written({'r': cell_name(*place), **own})}>{content}</{p}c>"
        self._changed = True

    def fill_down(self, place: tuple[int, int], numbers: Sequence[float | None], digits: int) -> None:
        """Give a cell's format, and its formula if it has one, to as many cells as there are numbers.

        The formula is written once. Its saved values are cut to `digits`, and constants are exact.
        """
        (top, column), p, first = place, self._prefix, self.get(place)
        letters, style = column_letters(column), _written({k: v for k, v in first.attributes.items() if k == "s"})
        formula = copy = ""
        if first.formula:
            shared, self._shared = f'{p}f t="shared" si="{self._shared}"', self._shared + 1
            area = f"{letters}{top}:{letters}{top + len(numbers) - 1}"
            area = area if len(numbers) > 1 else f"{letters}{top}"
            formula, copy = f'<{shared} ref="{area}">{escaped(first.formula)}</{p}f>', f"<{shared}/>"
        cells, form, start, end = self._cells, f".{digits}g", f'<{p}c r="{letters}', f"</{p}c>"
        for row, number in enumerate(numbers, start=top):
            text = "" if number is None else format(number, form) if copy else repr(float(number)).removesuffix(".0")
            if content := formula + (text and f"<{p}v>{text}</{p}v>"):
                cells[row, column] = f'{start}{row}"{style}>{content}{end}'
            formula = copy
        self._changed = True

    def save(self) -> None:
        """Hand any changes to the package."""
        if not self._changed:
            return
        p, by_row = self._prefix, defaultdict[int, dict[int, str]](dict)
        for (row, column), xml in self._cells.items():
            by_row[row][column] = xml
        rows = "".join(
            f'<{p}row r="{n}"{self._rows.get(n, "")}>{"".join(map(by_row[n].__getitem__, sorted(by_row[n])))}</{p}row>'
            for n in sorted({*self._rows, *by_row})
        )
        self._package.put(self._part, f"{self._before}<{p}sheetData>{rows}</{p}sheetData>{self._after}")


def read_sheets(package: Package) -> dict[str, SheetXml]:
    """Every worksheet, by its name."""
    strings = _shared_strings(package)
    return {name: SheetXml(package, part, strings) for name, part in package.sheets().items()}


def _written(own: dict[str, str]) -> str:
    return "".join(f" {name}={quoteattr(text)}" for name, text in own.items())
