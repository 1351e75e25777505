"""Building riskload.xlam, with no Excel."""

import hashlib
import json
import re
import sys
import sysconfig
import tempfile
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from engine.checks import InputError
from workbooks.xlsx.package import Package
from workbooks.xlsx.sheet_xml import elements, unescaped
from xlfuncs.addin.actions import EVERY_TEMPLATE
from xlfuncs.addin.vba_source import Installation, modules

_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_KIND = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
_BUTTONS = {
    "Start": [("Import", "Import Losses", "ImportTextFile", "Read a loss file into a sheet.")],
    "Solve": [
        ("GoalSeek", "Goal Seek", "WhatIfAnalysisMenu", "Set a cell to a value by changing another."),
        ("SolveFund", "Solve Fund", "CalculateNow", "Find a fund workbook's excess investment and risk load."),
        ("Simulate", "Simulate", "ChartTypeColumnInsertGallery", "Simulate a fund workbook as it stands."),
    ],
    "Send": [
        ("Share", "Share", "FileSendAsAttachment", "Save a copy that works with no add-in."),
        ("Restore", "Restore", "Refresh", "Save a copy of a shared workbook with its formulas revived."),
    ],
    "Help": [
        ("Why", "Why This Error", "ErrorChecking", "Say why the selected cell was refused."),
        ("Help", "Help", "Help", "List every function, with its arguments and an example."),
    ],
}


def this_installation() -> Installation:
    """xlwings' Windows wheel puts its DLLs at the root of the environment that it is installed in."""
    xlwings = metadata.distribution("xlwings")
    dlls = [Path(str(file.locate())).resolve() for file in xlwings.files or () if file.name.endswith(".dll")]
    return Installation(sys.executable, str(dlls[0].parent) if dlls else sysconfig.get_path("data"), xlwings.version)


def ribbon() -> str:
    def button(action: str, label: str, image: str, tip: str) -> str:
        looks = f'label="{label}" imageMso="{image}" size="large" supertip={quoteattr(tip)}'
        return f'<button id="riskload{action}" {looks} onAction="Ribbon.On{action}"/>'

    items = "".join(
        f'<button id="riskloadTemplate{n}" label="{name}" tag="{name}" supertip={quoteattr(tip)} '
        'onAction="Ribbon.OnTemplate"/>'
        for n, (name, tip) in enumerate(EVERY_TEMPLATE.items())
    )
    menu = f'<menu id="riskloadNew" label="New from Template" imageMso="FileNew" size="large">{items}</menu>'
    groups = "".join(
        f'<group id="riskloadGroup{name}" '
        f'label="{name}">{menu * (name == "Start")}{"".join(button(*b) for b in buttons)}</group>'
        for name, buttons in _BUTTONS.items()
    )
    tab = f'<tab id="riskloadTab" label="riskload">{groups}</tab>'
    return f'<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui"><ribbon><tabs>{tab}</tabs></ribbon></customUI>'


def fingerprint() -> str:
    """Changes whenever this riskload would build a different add-in for the same Python."""
    sources = modules(Installation("", "", ""))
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
        return Installation(stamp["python"], stamp["dll_folder"], stamp["xlwings_version"]), stamp["fingerprint"]
    except (OSError, ValueError, KeyError, TypeError, StopIteration):
        raise InputError(f"{path} is damaged, or was not built by riskload") from None
