"""The add-in's VBA: the fixed modules, and those written from the function declarations and this Python's paths."""

import re
from dataclasses import dataclass
from importlib import resources
from itertools import accumulate

from engine.checks import InputError
from xlfuncs.functions.cells import REQUIRED
from xlfuncs.functions.declare import DECLARATIONS, Declaration
from xlfuncs.functions.why import WHY

_RESERVED = {"scale", "type", "option", "len", "date", "to", "return", "stop"}
_SERVE = "from xlfuncs.addin.bridge import serve; serve('$(CLSID)')"


@dataclass(frozen=True)
class Installation:
    """What an add-in is tied to."""

    python: str
    dll_folder: str
    xlwings_version: str

    @property
    def server_command(self) -> str:
        """No shell is involved. -E and -P keep the environment and the current folder from choosing imports."""
        if '"' in self.python or "$(" in self.python:
            raise InputError(f'xlwings cannot start a Python whose path has " or $( in it: {self.python}')
        return f'"{self.python}" -E -P -c "{_SERVE}"'


def literal(text: str) -> str:
    """A VBA expression for any text, in ASCII, so that it is the same under every code page."""
    parts = []
    for run in re.findall(r"[ -~]{1,300}|[^ -~]", text):
        if " " <= run[0] <= "~":
            parts.append('"' + run.replace('"', '""') + '"')
        else:
            units = run.encode("utf-16-le", "surrogatepass")
            parts += [f"ChrW({int.from_bytes(units[n : n + 2], 'little')})" for n in range(0, len(units), 2)]
    lines = (" & ".join(parts[n : n + 24]) for n in range(0, len(parts), 24))
    return " & _\n        ".join(lines) or '""'


def _wrapper(declaration: Declaration) -> str:
    names = [argument.name + "_" * (argument.name in _RESERVED) for argument in declaration.arguments]
    # A formula may skip any argument whose blank has a meaning, and in VBA all after an optional one are optional.
    optional = accumulate((a.blank is not REQUIRED for a in declaration.arguments), max)
    listed = ("Optional " * skippable + f"{name} As Variant" for skippable, name in zip(optional, names, strict=True))
    passed = ", ".join(f"Plain({name})" for name in names)
    return (
        f"Public Function {declaration.name}({', '.join(listed)}) As Variant\n"
        f'    {declaration.name} = CallFunction("{declaration.name}", Array({passed}))\n'
        "End Function\n"
    )


def _description(name: str, description: str, category: str, helps: list[str]) -> str:
    listed = ", _\n        ".join(map(literal, helps))
    return (
        f"    Application.MacroOptions Macro:={literal(name)}, Category:={literal(category)}, _\n"
        f"        Description:={literal(description)}, ArgumentDescriptions:=Array( _\n        {listed})\n"
    )


def _constant(name: str, text: str) -> str:
    return f"Public Function {name}() As String\n    {name} = {literal(text)}\nEnd Function\n"


def modules(installation: Installation) -> dict[str, str]:
    """Each module's source, by its name."""
    folder = resources.files("xlfuncs.addin") / "vba"
    sources = {
        file.name.partition(".")[0]: file.read_text("ascii").replace("{XLWINGS}", installation.xlwings_version)
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
    }
    declared = DECLARATIONS.values()
    why = f"Public Function {WHY.name}(cell As Range) As String\n"
    why += f"    {WHY.name} = ReasonFor(cell.Cells(1, 1))\nEnd Function\n"
    sources["Functions"] = "\n".join(["Option Explicit\n", *map(_wrapper, declared), why])
    described = [
        _description(d.name, d.description, d.category, [a.arg.help for a in d.arguments]) for d in (*declared, WHY)
    ]
    # VBA limits a procedure's size, so the descriptions are split among several.
    groups = ["".join(described[n : n + 12]) for n in range(0, len(described), 12)]
    sources["Settings"] = "\n".join(
        [
            "Option Explicit\nOption Private Module\n",
            _constant("ServerCommand", installation.server_command),
            _constant("DllFolder", installation.dll_folder),
            _constant("FunctionNames", " ".join(DECLARATIONS)).replace('" & "', '" & _\n        "'),
            "Public Sub DescribeFunctions()\n"
            + "".join(f"    Describe{n}\n" for n in range(len(groups)))
            + "End Sub\n",
            *(f"Private Sub Describe{n}()\n{group}End Sub\n" for n, group in enumerate(groups)),
        ]
    )
    return sources
