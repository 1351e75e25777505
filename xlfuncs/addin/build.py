"""Building riskload.xlam, with no Excel."""

import hashlib
import json
import re
import tempfile
from dataclasses import asdict, fields
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from engine.checks import InputError
from workbooks.xlsx.package import Package
from workbooks.xlsx.sheet_xml import elements, unescaped
from xlfuncs.addin.actions import EVERY_TEMPLATE
from xlfuncs.addin.buttons import BUTTONS, TEMPLATE_MENU, Button
from xlfuncs.addin.installation import Installation
from xlfuncs.addin.vba_source import modules

_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_KIND = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"


def ribbon() -> str:
    def button(own: Button) -> str:
        looks = f'label={quoteattr(own.label)} imageMso="{own.image}" size="large" supertip={quoteattr(own.tip)}'
        return f'<button id="riskload{own.name}" {looks} onAction="Ribbon.On{own.name}"/>'

    items = "".join(
        f'<button id="riskloadTemplate{n}" label="{name}" tag="{name}" supertip={quoteattr(tip)} '
        f'onAction="Ribbon.On{TEMPLATE_MENU}"/>'
        for n, (name, tip) in enumerate(EVERY_TEMPLATE.items())
    )
    menu = f'<menu id="riskloadNew" label="New from Template" imageMso="FileNew" size="large">{items}</menu>'
    controls = {"Start": menu}
    for own in BUTTONS:
        controls[own.group] = controls.get(own.group, "") + button(own)
    groups = "".join(
        f'<group id="riskloadGroup{n}" label={quoteattr(name)}>{xml}</group>'
        for n, (name, xml) in enumerate(controls.items())
    )
    tab = f'<tab id="riskloadTab" label="riskload">{groups}</tab>'
    return f'<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui"><ribbon><tabs>{tab}</tabs></ribbon></customUI>'


def fingerprint() -> str:
    """Changes whenever this riskload would build a different add-in for the same Python."""
    sources = modules(Installation("python", "folder", "version", "program", "base"))
    return hashlib.sha256(json.dumps([sources, ribbon()]).encode()).hexdigest()[:16]


def build_addin(installation: Installation) -> bytes:
    from pyopenvba import ExcelFile  # slow to import, and only building needs it

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "riskload.xlam"
        with ExcelFile.create_new(path) as addin:
            for name, source in modules(installation).items():
                if name in addin.module_names():
                    addin.set_module(name, source.replace("\n", "\r\n"))
                else:
                    addin.vba_project().add_module(name, source.replace("\n", "\r\n"))
            if "Module1" in addin.module_names():
                addin.vba_project().delete_module("Module1")
            addin.save()
        package = Package(path.read_bytes())
    package.put(_RIBBON_PART, ribbon())
    link = f'<Relationship Id="riskloadRibbon" Type="{_RIBBON_KIND}" Target="{_RIBBON_PART}"/>'
    package.put("_rels/.rels", package.text("_rels/.rels").replace("</Relationships>", link + "</Relationships>"))
    stamp = escape(json.dumps({**asdict(installation), "fingerprint": fingerprint()}))
    properties = f"<dc:title>riskload</dc:title><dc:creator>riskload</dc:creator><cp:keywords>{stamp}</cp:keywords>"
    core = re.sub(
        r"(<cp:coreProperties[^>]*>).*(?=</cp:coreProperties>)",
        lambda m: m[1] + properties,
        package.text("docProps/core.xml"),
        flags=re.DOTALL,
    )
    package.put("docProps/core.xml", core)
    return package.to_bytes()


def read_stamp(path: Path) -> tuple[Installation, str]:
    """What a built add-in is tied to, and its fingerprint."""
    try:
        stamp = json.loads(
            unescaped(next(elements("keywords", Package(path.read_bytes()).text("docProps/core.xml")))[2])
        )
        return Installation(**{f.name: stamp[f.name] for f in fields(Installation) if f.name in stamp}), stamp[
            "fingerprint"
        ]
    except (OSError, ValueError, KeyError, TypeError, StopIteration):
        raise InputError(f"{path} is damaged, or was not built by riskload") from None
