"""Every example in the manual is run, and its generated pages and its links are current.

A console block's commands run in order, in a folder that holds the samples and packs. Each line shown under a command
must begin a line of its output. A table row that starts with a formula gives that formula's value next.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import engine
import xlfuncs
from support.cautions_page import cautions, cautions_page
from support.papers_page import papers_page
from support.sheets import saved
from xlfuncs import cli
from xlfuncs.functions import reference

ROOT = Path(__file__).parents[1]
PAGES = {"README.md": ROOT / "README.md"}
PAGES |= {path.relative_to(ROOT / "docs").as_posix(): path for path in sorted((ROOT / "docs").rglob("*.md"))}
_FORMULA_ROW = re.compile(r"^\| `(=.+?)` \| ([\d,.]+) \|", re.MULTILINE)


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


@pytest.fixture
def run_commands(run):
    for sample in (ROOT / "docs").glob("sample-*.csv"):
        shutil.copy(sample, ".")
    shutil.copytree(ROOT / "workbooks" / "packs", "packs")

    def run_page(page):
        for example in re.split(r"^\$ riskload ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
            command, *shown = example.splitlines()
            code, output, errors = run(*shlex.split(command))
            assert code == any(line.startswith("riskload: ") for line in shown), errors
            printed = [" ".join(line.split()) for line in (output + errors).splitlines()]
            for line in shown:
                assert any(whole.startswith(" ".join(line.split())) for whole in printed), (line, output, errors)

    return run_page


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console") or "| `=" in text(page)])
def test_commands_and_then_formulas_in_real_cells(run_commands, request, page):
    run_commands(page)
    if "| `=" in text(page):
        assert_formulas(request.getfixturevalue("host"), page)


def assert_formulas(host, page):
    rows = _FORMULA_ROW.findall(text(page))
    assert len(rows) == text(page).count("| `=")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Examples")
    for formula, _ in rows:
        sheet.append([formula])
    for (formula, shown), (value,) in zip(rows, host.open(saved(book)).sheets()["Examples"], strict=True):
        assert isinstance(value, float), (formula, value)
        assert f"{value:,.{len(shown.partition('.')[2])}f}" == shown, formula


def test_python_examples(run_commands):
    examples = [*(block for page in PAGES for block in blocks(page, "pycon")), engine.__doc__, xlfuncs.__doc__]
    for example in examples:
        failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(example, {}, "page", None, 0))
        assert (failed, tried > 0) == (0, True)


def test_the_windows_commands_are_ours():
    """They cannot be run here."""
    commands = [line.split()[3:] for line in blocks("reference/addin.md", "bat")[0].splitlines() if "xlfuncs" in line]
    assert [cli._parser().parse_args(command).command for command in commands] == ["install", "doctor"]


@pytest.mark.parametrize(
    ("header", "parse"),
    [("loss", engine.parse_loss), ("terms", engine.parse_terms), ("transform", engine.parse_transform)],
)
def test_notation(header, parse):
    table = text("reference/losses.md").partition(f"| {header} |")[2].partition("\n\n")[0]
    examples = re.findall(r"^(?:\| [4-6] )?\| `(.+?)` \|", table, re.MULTILINE)
    assert len(examples) > 4
    assert all(map(parse, examples))


@pytest.mark.parametrize("page", PAGES)
def test_links_and_function_names(page):
    for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / (file or PAGES[page].name)
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    names = set(re.findall(r"`((?:KREPS|LAYER|LOSS|PHT|MR|BUTSIC|PRICE|SHARE)_[A-Z_]+)`", text(page)))
    assert names <= set(xlfuncs.__all__)


def test_the_generated_pages_are_current():
    assert text("functions.md") == reference.as_markdown(), "run python tools/generate.py"
    assert text("papers.md") == papers_page(), "run python tools/generate.py"
    assert text("cautions.md") == cautions_page(), "run python tools/generate.py"


def test_every_caution_says_what_to_do():
    listed = [*cautions()]
    assert {"few_years", "hidden_rows", "immature_years"} <= {code for _, code, _, _ in listed}
    assert [code for _, code, says, advice in listed if not (says and advice)] == []


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if f"(docs/{page})" not in text("README.md")] == ["README.md"]


def test_the_guide_has_no_command_line_flag():
    assert [page for page in PAGES if page.startswith("guide/") and re.search(r"[ `]--[a-z]", text(page))] == []
