"""LibreOffice as a test host: a real spreadsheet, with or without our functions live in it."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

import pytest

from workbooks.sharing.formulas import Vocabulary
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from xlfuncs.functions.declare import DECLARATIONS

HERE = Path(__file__).parent
SYSTEM_PYTHON = "/usr/bin/python3"
_ENVIRONMENT = {"PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}  # a virtual environment on the PATH breaks soffice
SPARING = {
    "OPENBLAS_NUM_THREADS": "1",  # each process has a core at most, so more threads would only spin
    "SC_NO_THREADED_CALCULATION": "1",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"  # and memory that is kept, in huge pages, is not faulted in again
    ":glibc.malloc.trim_threshold=500000000:glibc.malloc.mmap_threshold=33554432",
}
_SERVICE = "org.riskload.Host"
# The driver recalculates every cell itself, once.
_NOT_ON_LOADING = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>1</value></prop></item>
</oor:items>"""


@cache
def office_present():
    present = shutil.which("soffice", path=_ENVIRONMENT["PATH"]) and Path(SYSTEM_PYTHON).exists()
    return bool(present) and subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode == 0


def require_office():
    if sys.platform == "win32":
        pytest.skip("LibreOffice is driven through Linux's own Python")
    if not office_present():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice Calc and python3-uno are not installed")


def _extension(folder):
    """A UNO add-in that pipes each call to this interpreter."""
    methods = "".join(
        f"sequence< sequence<any> > {d.name}({', '.join(f'[in] any a{n}' for n in range(len(d.arguments)))});"
        for d in DECLARATIONS.values()
    )
    entries = {"host.idl": "uno-typelibrary;type=RDB", "host.components": "uno-components"}
    listed = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for name, kind in entries.items()
    )
    settings = {
        "command": [sys.executable, str(HERE / "office_worker.py")],
        "functions": list(DECLARATIONS),
        "environment": SPARING,
    }
    files = {
        "META-INF/manifest.xml": "<manifest:manifest "
        f'xmlns:manifest="http://openoffice.org/2001/manifest">{listed}</manifest:manifest>',
        "host.idl": f"module org {{ module riskload {{ interface XHost : com::sun::star::uno::XInterface {{ "
        f"{methods} }}; }}; }};",
        "host.components": '<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="host.py"><implementation name="{_SERVICE}">'
        '<service name="com.sun.star.sheet.AddIn"/><service '
        f'name="{_SERVICE}"/></implementation></component></components>',
        "host.py": (HERE / "office_addin.py").read_text().replace("SETTINGS = {}", f"SETTINGS = {settings!r}"),
    }
    with zipfile.ZipFile(folder / "host.oxt", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return folder / "host.oxt"


def _hosted(data):
    """LibreOffice knows an add-in's function only by its programmatic name."""
    package, call = Package(data), Vocabulary(DECLARATIONS)._call

    def renamed(formula):
        return call.sub(lambda m: f"{_SERVICE}.{m['name']}" if m["name"] else m[0], formula[0])

    for part in package.sheets().values():
        package.put(part, re.sub(r">[^<>]+</f>", renamed, package.text(part)))
    return package.to_bytes(packed=False)


class Office:
    def __init__(self, folder, hosting):
        require_office()
        self.folder, self.hosting = folder, hosting
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_NOT_ON_LOADING)
        options = [f"-env:UserInstallation={(folder / 'profile').as_uri()}"]
        environment = _ENVIRONMENT | SPARING | {"HOME": str(folder)}
        if hosting:
            shared = ["--shared"] if os.geteuid() == 0 else []
            options += [f"-env:UNO_SHARED_PACKAGES_CACHE={(folder / 'shared').as_uri()}"] * len(shared)
            subprocess.run(
                ["unopkg", "add", *shared, *options, _extension(folder)],
                env=environment,
                check=True,
                capture_output=True,
            )
        command = [SYSTEM_PYTHON, HERE / "office_driver.py", *options]
        self._driver = subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def ask(self, *request):
        print(json.dumps(request), file=self._driver.stdin, flush=True)
        answer = json.loads(self._driver.stdout.readline())
        if "fault" in answer:
            raise RuntimeError(answer["fault"])
        return answer["result"]

    def open(self, data):
        """Open a workbook's bytes, fully recalculated, in place of the last."""
        path = self.folder / f"{hashlib.sha256(data).hexdigest()[:20]}.xlsx"
        if not path.exists():
            path.write_bytes(_hosted(data) if self.hosting else data)
        self.ask("open", path.as_uri())
        return OfficeBook(self)

    def close(self):
        self._driver.stdin.close()
        self._driver.wait(60)
        self._driver.stdout.close()


class OfficeBook:
    """The macros' `Book`, on a live sheet."""

    def __init__(self, office):
        self._office, self.shown = office, []

    def defined(self, name):
        target = self._office.ask("defined", name)
        return target and re.sub(r"^\$(.+?)\.\$", r"\1!$", target)

    def read(self, area):
        return self._office.ask("read", area.sheet, area.cells)

    def formula(self, cell):
        return self._office.ask("formula", cell.sheet, cell.cells)

    def write(self, corner, rows):
        self._office.ask("write", corner.sheet, corner.row, corner.column, rows)

    def restore_formula(self, cell, formula):
        self._office.ask("set_formula", cell.sheet, cell.cells, formula)

    def calculate(self):
        self._office.ask("calculate")

    def show_progress(self, text):
        self.shown.append(text)

    def area(self, name):
        return Area.parse(self.defined(name))

    def __getitem__(self, name):
        cells = [cell for row in self.read(self.area(name)) for cell in row]
        return cells[0] if len(cells) == 1 else cells

    def type(self, **inputs):
        for name, value in inputs.items():
            self.write(self.area(name), [[cell] for cell in value] if isinstance(value, list) else [[value]])

    def set(self, **inputs):
        self.type(**inputs)
        self.calculate()

    def empty_sheet(self, name, *, replace):
        assert replace
        self._office.ask("clear", name)
        return name

    def sheets(self):
        """Every sheet's rows from A1."""
        return self._office.ask("sheets")

    def saved(self):
        path = self._office.folder / "saved.xlsx"
        self._office.ask("save", path.as_uri())
        if not self._office.hosting:
            return path.read_bytes()
        package = Package(path.read_bytes())
        for part in package.sheets().values():
            package.put(part, re.sub(rf"(?i){_SERVICE}\.", "", package.text(part)))
        return package.to_bytes()
