"""Changing a cell's fill and nothing else of its format."""

import re

from engine.checks import InputError
from workbooks.xlsx.package import Package, attributes
from workbooks.xlsx.sheet_xml import elements
from workbooks.xlsx.workbook_xml import prefix_of

_ORANGE = "FCE4D6"
MARK = (
    f'<fill><patternFill patternType="solid"><fgColor rgb="FF{_ORANGE}"/><bgColor indexed="64"/></patternFill></fill>'
)


class Fills:
    """Fills are passed as their XML, since a program that saves the workbook again may renumber them."""

    def __init__(self, package: Package) -> None:
        parts = [part for kind, part in package.relations(package.workbook).values() if kind == "styles"]
        self._package, self._part = package, parts[0] if parts else ""
        self._xml = package.text(self._part) if parts else ""
        self._prefix = prefix_of("styleSheet", self._xml)
        self._lists = {
            outer: [item[0] for block in elements(outer, self._xml) for item in elements(inner, block[2] or "")]
            for outer, inner in (("fills", "fill"), ("cellXfs", "xf"))
        }
        if not all(self._lists.values()):
            raise InputError("the workbook has no formats: open it in Excel and save it first")

    def of(self, style: int) -> str:
        fill = self._lists["fills"][int(attributes(self._format(style).partition(">")[0]).get("fillId", 0))]
        return re.sub(r"(</?)\w+:", r"\1", fill)

    def is_marked(self, style: int) -> bool:
        """By its colour, since another program may write the fill differently."""
        return _ORANGE in self.of(style).upper()

    def _format(self, style: int) -> str:
        if not 0 <= style < len(self._lists["cellXfs"]):
            raise InputError("the workbook is damaged: a cell has a format that does not exist")
        return self._lists["cellXfs"][style]

    def with_fill(self, style: int, fill: str) -> int:
        """The number of the format that is `style` with this fill."""
        number = self._number("fills", re.sub(r"(</?)(?=\w)", rf"\1{self._prefix}", fill))
        plain = re.sub(r"""\s(fillId|applyFill)=["']\w*["']""", "", self._format(style))
        return self._number("cellXfs", plain.replace("xf", f'xf fillId="{number}" applyFill="1"', 1))

    def _number(self, outer: str, item: str) -> int:
        if item not in self._lists[outer]:
            self._lists[outer].append(item)
        return self._lists[outer].index(item)

    def save(self) -> None:
        xml, p = self._xml, self._prefix
        for outer, items in self._lists.items():
            xml = xml.replace(
                next(elements(outer, xml))[0], f'<{p}{outer} count="{len(items)}">{"".join(items)}</{p}{outer}>'
            )
        self._package.put(self._part, xml)
