"""What makes an array formula spill: its cell's `cm` points to a dynamic array's entry in the workbook's metadata."""

import re

from workbooks.xlsx import workbook_xml
from workbooks.xlsx.package import Package, attributes, tags
from workbooks.xlsx.sheet_xml import elements

_KIND = "XLDAPR"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
_EMPTY = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<metadata xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"></metadata>'
)
_BEHAVIOURS = "copy pasteAll pasteValues merge splitFirst rowColShift clearFormats clearComments assign coerce cellMeta"
_EXTENSION = "{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"
_PROPERTIES = (
    '<xda:dynamicArrayProperties xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray" '
    'fDynamic="1" fCollapsed="0"/>'
)
_ORDER = ("metadataTypes", "metadataStrings", "mdxMetadata", "futureMetadata", "cellMetadata", "valueMetadata")


def spill_mark(package: Package) -> str:
    """The `cm` for a formula that spills. It is made if need be, since a workbook saved with no spills loses it."""
    parts = [part for kind, part in package.relations(package.workbook).values() if kind == "sheetMetadata"]
    if not parts or parts[0] not in package.names:
        parts = ["xl/metadata.xml"]
        workbook_xml.add_part(package, parts[0], _EMPTY, "sheetMetadata", _CONTENT_TYPE)
    xml = package.text(parts[0])
    p, kinds = workbook_xml.prefix_of("metadata", xml), [attributes(t).get("name") for t in tags("metadataType", xml)]
    if _KIND not in kinds:
        kinds.append(_KIND)
        flags = " ".join(f'{name}="1"' for name in _BEHAVIOURS.split())
        xml = _added(xml, "metadataTypes", f'<{p}metadataType name="{_KIND}" minSupportedVersion="120000" {flags}/>')
        extension = f'<{p}extLst><{p}ext uri="{_EXTENSION}">{_PROPERTIES}</{p}ext></{p}extLst>'
        block = f'<{p}futureMetadata name="{_KIND}" count="1"><{p}bk>{extension}</{p}bk></{p}futureMetadata>'
        xml = _placed(xml, "futureMetadata", block)
    wanted = {"t": str(kinds.index(_KIND) + 1), "v": "0"}
    blocks = [block[0] for listed in elements("cellMetadata", xml) for block in elements("bk", listed[2] or "")]
    records = [list(map(attributes, tags("rc", block))) for block in blocks]
    if [wanted] not in records:
        records.append([wanted])
        xml = _added(xml, "cellMetadata", f'<{p}bk><{p}rc t="{wanted["t"]}" v="0"/></{p}bk>')
    package.put(parts[0], xml)
    return str(records.index([wanted]) + 1)


def _added(xml: str, name: str, entry: str) -> str:
    """With one more entry at the end of a counted list, so that no other's index changes."""
    p, old = workbook_xml.prefix_of("metadata", xml), next(elements(name, xml), None)
    count = int(attributes(old[1]).get("count", 0)) if old else 0
    new = f'<{p}{name} count="{count + 1}">{(old and old[2]) or ""}{entry}</{p}{name}>'
    return xml.replace(old[0], new) if old else _placed(xml, name, new)


def _placed(xml: str, name: str, element: str) -> str:
    """After the last of the elements that the schema puts no later than it."""
    earlier = [found.end() for other in _ORDER[: _ORDER.index(name) + 1] for found in elements(other, xml)]
    place = max([*earlier, *(root.end() for root in re.finditer(r"<(?:\w+:)?metadata\b[^>]*>", xml))])
    return xml[:place] + element + xml[place:]
