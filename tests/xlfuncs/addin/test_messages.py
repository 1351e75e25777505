"""What Excel shows speaks of cells and buttons, and not of the command line."""

import ast
import re
from pathlib import Path

from support.com_excel import press
from support.xlwings_host import in_xlwings

ROOT = Path(__file__).parents[3]
COMMAND = re.compile(r"(?<![\w(*+,=-])--[a-z]{2}|riskload (new|share|solve|simulate|price|read|fit)\b")
ONLY_IN_A_TERMINAL = {"install.py", "package.py"}
"""The second refuses to replace a file, which the ribbon asks about first."""


def texts(path):
    """Its strings, without docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    remarks = {node.value for node in nodes if isinstance(node, ast.Expr)}
    strings = (node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str))
    return [node.value for node in strings if node not in remarks]


def test_a_command_is_named_only_in_the_bracket_that_excel_drops():
    folders = "engine", "workbooks", "xlfuncs/functions", "xlfuncs/addin"
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    said = [text for path in paths if path.name not in ONLY_IN_A_TERMINAL for text in texts(path)]
    said += [path.read_text() for path in (ROOT / "xlfuncs/addin/vba").iterdir()]
    assert [text for text in said if COMMAND.search(re.sub(r" \(on the command line, [^()]*\)", "", text))] == []


def test_a_button_names_the_buttons_and_the_terminal_the_command(run, template):
    (path := Path("single.xlsx").absolute()).write_bytes(template("kreps-single"))
    assert in_xlwings(press, path, "solve_fund", [""])[0].endswith("with Fund a Layer, or with New from Template")
    assert "riskload new kreps-fund" in run("solve", path)[2]
