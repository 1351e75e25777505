"""A workbook's own part: its defined names, its list of sheets, and its order to recalculate."""

import re
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from workbooks.xlsx.package import Package, attributes, relations_name, tags, without_element
from workbooks.xlsx.sheet_xml import elements, escaped, unescaped

_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_AFTER_CALCULATION = r"oleSize|customWorkbookViews|pivotCaches|smartTag\w+|webPublish\w+|fileRecoveryPr|extLst"


class Name(NamedTuple):
    name: str
    target: str
    local: bool


def names(package: Package) -> list[Name]:
    found = ((attributes(name[1]), name[2] or "") for name in elements("definedName", package.text(package.workbook)))
    return [Name(own.get("name", ""), unescaped(target), "localSheetId" in own) for own, target in found]


def prefix_of(root: str, xml: str) -> str:
    """The namespace prefix, with its colon, that a part's elements use. It is nearly always empty."""
    return match[1] if (match := re.search(rf"<(\w+:|){root}\b", xml)) else ""


def _insert(xml: str, element: str, before: str) -> str:
    """The schema fixes the order of elements, so a new one goes before the first of those that must follow it."""
    place = re.search(rf"<(?:\w+:)?(?:{before})\b|</(?:\w+:)?workbook>", xml)
    return xml[: place.start()] + element + xml[place.start() :] if place else xml


def set_names(package: Package, changes: dict[str, str | None]) -> None:
    """Add or replace hidden workbook-level names, or (for None) remove them."""
    xml = package.text(package.workbook)
    p, block = prefix_of("workbook", xml), next(elements("definedNames", xml), None)
    old = elements("definedName", block[2] or "") if block else ()
    kept = [name[0] for name in old if attributes(name[1]).get("name") not in changes]
    new = [
        f'<{p}definedName name="{name}" hidden="1">{escaped(to)}</{p}definedName>' for name, to in changes.items() if to
    ]
    xml = xml.replace(block[0], "") if block else xml
    if kept or new:
        xml = _insert(xml, f"<{p}definedNames>{''.join(kept + new)}</{p}definedNames>", "calcPr|" + _AFTER_CALCULATION)
    package.put(package.workbook, xml)


def recalculate_on_opening(package: Package) -> None:
    """Also drops the calculation chain, which Excel rebuilds, and which must not name a cell with no formula."""
    for kind, part in package.relations(package.workbook).values():
        if kind == "calcChain":
            package.remove(part)
    xml = package.text(package.workbook)
    if not tags("calcPr", xml):
        xml = _insert(xml, f"<{prefix_of('workbook', xml)}calcPr/>", _AFTER_CALCULATION)
    tag = tags("calcPr", xml)[0]
    plain = re.sub(r"""\sfullCalcOnLoad=["']\w*["']""", "", tag)
    package.put(package.workbook, xml.replace(tag, plain.replace("calcPr", 'calcPr fullCalcOnLoad="1"', 1)))


def add_sheet(package: Package, name: str, sheet_xml: str) -> None:
    """Add a worksheet at the end, so that no other's index changes."""
    number = next(n for n in range(1, 10**6) if f"xl/worksheets/sheet{n}.xml" not in package.names)
    part, xml = f"xl/worksheets/sheet{number}.xml", package.text(package.workbook)
    identity = 1 + max(int(attributes(tag).get("sheetId", 0)) for tag in tags("sheet", xml))
    link = add_part(package, part, sheet_xml, "worksheet", _SHEET_TYPE)
    sheet = f'sheet xmlns:r="{_RELATIONS}" name={quoteattr(name)} sheetId="{identity}" r:id="{link}"'
    _append(package, package.workbook, "sheets", sheet)


def add_part(package: Package, part: str, xml: str, kind: str, content_type: str) -> str:
    """Add or replace a part that belongs to the workbook, and give the id of its relation."""
    package.remove(part)
    link = next(f"rId{n}" for n in range(1, 10**6) if f"rId{n}" not in package.relations(package.workbook))
    package.put(part, xml)
    relation = f'Relationship Id="{link}" Type="{_RELATIONS}/{kind}" Target="/{part}"'
    _append(package, relations_name(package.workbook), "Relationships", relation)
    _append(package, "[Content_Types].xml", "Types", f'Override PartName="/{part}" ContentType="{content_type}"')
    return link


def _append(package: Package, part: str, parent: str, child: str) -> None:
    package.put(part, re.sub(rf"</(\w+:|){parent}>", lambda end: f"<{end[1]}{child}/>{end[0]}", package.text(part)))


def remove_sheet(package: Package, name: str) -> None:
    """Remove a worksheet. Names that belong to later sheets are renumbered."""
    part, xml = package.sheets()[name], package.text(package.workbook)
    sheets = tags("sheet", xml)
    index = [attributes(tag).get("name") for tag in sheets].index(name)
    xml = without_element(xml, sheets[index])
    for own in list(elements("definedName", xml)):
        if attributes(own[1]).get("localSheetId") == str(index):
            xml = xml.replace(own[0], "")

    def renumbered(match: re.Match[str]) -> str:
        return f'{match[1]}="{max(int(match[2]) - (int(match[2]) >= index), 0)}"'

    package.put(package.workbook, re.sub(r'\b(localSheetId|activeTab|firstSheet)="(\d+)"', renumbered, xml))
    package.remove(part)
