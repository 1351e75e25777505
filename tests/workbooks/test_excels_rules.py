"""Every kind of workbook that we write keeps Excel's own rules, and passes Microsoft's validator."""

import io
import json
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
import xlsxwriter

from engine import InputError, Layer
from support import excel_rules, made
from support import live as cases
from support.made import shared
from support.sheets import RELEASED
from workbooks.layout.draft import Draft, Formula
from workbooks.layout.render import render
from workbooks.macros import fund_book
from workbooks.macros.file_book import FileBook
from workbooks.sharing.share import restore
from workbooks.templates import offer, programme
from workbooks.templates.programme.mend import mend
from workbooks.templates.programme.submission import SAMPLE_LAYERS
from workbooks.xlsx.package import Package
from xlfuncs.addin import actions, build
from xlfuncs.addin.installation import Installation

VALIDATOR = Path(__file__).parents[2] / ".ci" / "node_modules" / ".bin" / "ooxml-validator"
LISTING = cases.programme_on("listing")
ONE_YEAR = replace(LISTING, losses=[["Year", "Loss"], [1, 9e6]], layers=LISTING.layers[:1])


def tower(count):
    return replace(LISTING, layers=[Layer(1e6 * n, 1e6, cases.PAID) for n in range(1, count + 1)])


def simulated(data):
    fund_book.simulate_fund(book := FileBook(Package(data)), 1024, percentile=0.05)
    return book.to_bytes()


def mended(data):
    mend(package := Package(data))
    return shared(package.to_bytes())


def filled(given):
    return render(programme.draft(actions.FUNCTIONS, given))


MADE = {
    "fund of one year": lambda template: template("kreps-fund", 1),
    "fund of ten years": lambda template: template("kreps-fund", 10),
    "simulated fund": lambda template: simulated(template("kreps-fund")),
    "shared programme": lambda template: shared(template("programme")),
    "shared renewal": lambda template: shared(template("renewal")),
    "shared renewal of format 2": lambda _: mended((RELEASED / "format-2/renewal.xlsx").read_bytes()),
    "restored renewal": lambda template: restore(Package(shared(template("renewal")))).workbook,
    "programme of 60 layers": lambda _: filled(tower(60)),
    "programme with a book": lambda _: filled(replace(LISTING, own_book=LISTING.losses, book_reading="years=8")),
    "offer": lambda _: render(offer.draft("Cedent", offer.offered(SAMPLE_LAYERS, ()))),
    "live events": lambda template: template("live"),
    "live lognormal": lambda _: made.live_copy(cases.programme_on("lognormal")),
    "live year": lambda _: made.live_copy(ONE_YEAR),
    "live weighted years": lambda _: made.live_copy(cases.programme_on("weighted years")),
    "live of 40 layers": lambda _: made.live_copy(tower(40)),
}
KINDS = [*actions.EVERY_TEMPLATE, *MADE]


@pytest.fixture
def written(template):
    return lambda kind: MADE[kind](template) if kind in MADE else template(kind)


@pytest.mark.parametrize("kind", [pytest.param(k, marks=[pytest.mark.thorough] * ("layers" in k)) for k in KINDS])
def test_every_kind_keeps_excels_rules(written, kind):
    assert excel_rules.faults(written(kind)) == []


def test_a_workbook_priced_on_the_hurricanes_keeps_them_and_passes_its_checks(run, host, data):
    assert run("price", data / "us_hurricane_elt.csv.gz", "--layer", "5m xs 5m", "--out", "q.xlsx")[0] == 0
    assert excel_rules.faults(workbook := Path("q.xlsx").read_bytes()) == []
    assert host.open(workbook)["checks_pass"]


def validated(folder, name, data):
    (folder / name).write_bytes(data)
    return json.loads(subprocess.run([VALIDATOR, folder / name], capture_output=True, text=True).stdout)["errors"]


@pytest.mark.thorough
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_passes_microsofts_validator(written, tmp_path, kind):
    assert validated(tmp_path, "book.xlsx", written(kind)) == []


@pytest.mark.thorough
def test_the_addin_passes_it_and_a_wrong_file_does_not(written, tmp_path):
    assert validated(tmp_path, "addin.xlam", build.build_addin(Installation("python.exe", "C:", "1"))) == []
    assert validated(
        tmp_path, "wrong.xlsx", changed(written("offer"), "xl/workbook.xml", "<sheets>", "<sheets><page/>")
    )


def changed(data, part, old, new):
    package = Package(data)
    package.put(part, package.text(part).replace(old, new))
    return package.to_bytes()


def test_the_rules_find_what_format_2_broke():
    found = {
        fault.rule.partition(",")[0] for fault in excel_rules.faults((RELEASED / "format-2/renewal.xlsx").read_bytes())
    }
    assert found == {"sheet's name", "array formula's length", "SUMPRODUCT of one cell"}


@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        ("SUMPRODUCT(IF(A1:A3>0,1,0))", "range where"),
        ("SUM(A1:A3*2)", "range where"),
        ("A1:A3", "range where"),
        ("SUMPRODUCT(A1:A3>0)", "SUMPRODUCT of truth"),
        ("TEXTJOIN(A1,A2,A3)", "function"),
        ("nothing+1", "unknown name"),
        ("ABS(" * 65 + "1" + ")" * 65, "nesting"),
        ("SUM(" + "1," * 255 + "1)", "arguments"),
        ('"' + "x" * 256 + '"', "text in a formula"),
        ("LEN(" + "&".join(['"' + "x" * 250 + '"'] * 33) + ")", "formula's length"),
        ("IF(TRUE,1,SUM(B1:B3))", "circular"),
        ("1E-310", "number's size"),
        ("{=TERMS(" + "+".join(["Z9"] * 30) + ")}", "array formula's length"),
    ],
    ids=lambda text: text[:20],
)
def test_each_rule_can_fail(formula, rule):
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        book.add_worksheet().write_formula("B1", formula)
    (fault,) = excel_rules.faults(output.getvalue())
    assert fault.rule.startswith(rule)


@pytest.mark.parametrize("value", ["x" * 32_768, Formula("=" + "+".join("1" * 4097))], ids=["text", "formula"])
def test_a_workbook_that_excel_could_not_open_is_not_written(value):
    (book := Draft("trial")).sheet("Sheet", "", "", 9, [9]).put(4, 2, value, "value")
    with pytest.raises(InputError, match="too long for"):
        render(book)
