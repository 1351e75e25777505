"""Writing a live copy, what it says of inputs that it cannot price, and restoring it."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import engine
from engine import InputError, Layer, Terms
from engine.programme.methods.ph import PH
from support import live as cases
from support.sheets import error_cells, formulas, load, named, saved
from workbooks import read_loss
from workbooks.layout.render import render
from workbooks.macros.file_book import FileBook
from workbooks.templates import live, programme
from workbooks.templates.live import copy
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from xlfuncs.addin import actions

ROOT = Path(__file__).parents[4]
GIVEN = replace(cases.programme_on("years"), cedent='=HYPERLINK("x")', names=["=1+1", "{limit}#", '"'])
FORMULA = re.compile(r"<f[^>/]*>([^<]+)</f>")


def saved_value(package, name):
    book = FileBook(package)
    return book.read(Area.parse(book.defined(name)))[0][0]


def made(given):
    return live.live_copy(actions.FUNCTIONS, given).workbook


@pytest.fixture(scope="module")
def small():
    return made(GIVEN)


def test_it_has_the_programmes_first_sheet_and_inputs(small):
    ours, theirs = (load(data) for data in (small, render(programme.draft(actions.FUNCTIONS, GIVEN))))
    for name in ("Quote", "Inputs"):
        pairs = zip(ours[name].iter_rows(min_row=5), theirs[name].iter_rows(min_row=5), strict=True)
        assert all([cell.value for cell in one] == [cell.value for cell in other] for one, other in pairs)
    assert all(ours.defined_names[name].value == theirs.defined_names[name].value for name in ("attachments", "limits"))


def test_the_committed_sample_is_current(template):
    """Run `python tools/generate.py`."""
    committed = (ROOT / "workbooks/built/programme-live.xlsx").read_bytes()
    old, new = (Package(data) for data in (committed, template("live")))
    for part in new.sheets().values():
        same = FORMULA.findall(old.text(part)) == FORMULA.findall(new.text(part))
        assert same, part
    assert saved_value(old, "total_technical_premium") == pytest.approx(saved_value(new, "total_technical_premium"))


def test_users_text_stays_text(office, small):
    book = office.open(small)
    assert (book["cedent"], book["layer_names"][:3]) == (GIVEN.cedent, GIVEN.names)
    assert book["layer_titles"][0] == "=1+1: 3m xs 2m"
    assert not [formula for formula in formulas(small).values() if "HYPERLINK" in formula]


BAD_INPUTS = [
    ({"limits": "5m"}, "must each be a number"),
    ({"attachments": -1}, "below 0"),
    ({"shares": 25}, "over 100%"),
    ({"reinstatements": 1.5}, "whole number"),
    ({"reinstatement_rates": None}, "need their rate"),
    ({"reinstatement_rates": "100%/50%"}, "one for each"),
    ({"reinstatement_rates": "12,5%"}, "a list as"),
    ({"reinstatements": 5, "reinstatement_rates": "1/1/1/1/1"}, "room for 4"),
    ({"reinstatements": None}, "needs their number"),
    ({"limits": None}, "a limit to reinstate"),
    ({"quotes": 0.2}, "is it a rate on line"),
    ({"quote_rates": 0.2}, "both a rate on line and money"),
    ({"assumed_r": 1.2}, "r must be a number from 0 to 1"),
    ({"assumed_load": "high"}, "load must be a number"),
    ({"assumed_target_yield": 0.01}, "below the risk-free rate"),
    ({"assumed_ph_weight": 0.7}, "must total 100%"),
    ({"assumed_expenses": 0.9}, "less than 100%"),
    ({"match_market": "yes"}, "cannot match the market"),
    ({"reading": "years=500"}, "losses of a live copy are fixed"),
]


def test_an_input_that_cannot_be_priced_is_named(office, small):
    book = office.open(small)
    premium = book["priced_ph_premium"][0]
    for inputs, words in BAD_INPUTS:
        before = {name: book[name] for name in inputs}
        book.set(**inputs)
        assert (book["priced_ph_premium"][0], book["checks_pass"]) == ("n/a", 0), inputs
        assert words in book["cautions"], inputs
        assert error_cells({"Quote": book.read(Area("Quote", 1, 1, 50, 10))}) == []
        book.set(**before)
    assert (book["priced_ph_premium"][0], book["checks_pass"]) == (premium, 1)
    book.write(Area("Losses", 7, 2), [[123.0]])
    book.calculate()
    assert book["total_expected_loss"] == "\N{EN DASH}"
    assert "losses of a live copy are fixed" in book["cautions"]


def test_what_needs_the_addin_says_so_once_an_input_changes(office):
    layers = [replace(GIVEN.layers[0], quote=1.4e6)]
    given = replace(
        GIVEN, layers=layers, match=True, own_book=cases.year_table(400, 2000, seed=5), book_reading="years=400"
    )
    book = office.open(made(given))
    for name in ("kreps_1990", "kreps_investment", "butsic", "ph"):
        assert book[f"priced_{name}_premium"][0] == pytest.approx(0.9 * 1.4e6)
    assert "cannot match" not in (book["cautions"] or "")
    assert isinstance(book["book_correlation"][0], float)
    book.set(attachments=2.5e6)
    assert "cannot match the methods again" in book["cautions"]
    assert (book["book_correlation"][0], "need the add-in" in book["book_basis"]) == ("n/a", True)
    book.set(match_market="no")
    layer, loss = replace(GIVEN.layers[0], attachment=2.5e6), read_loss(GIVEN.losses, GIVEN.reading)[0]
    assert book["priced_ph_premium"][0] == pytest.approx(engine.price_programme(loss, [layer])[0].figure("PH premium"))


@pytest.mark.parametrize(("kind", "error"), [("years", 1e-5), ("lognormal", 0.007)])
def test_nothing_is_written_if_the_copy_and_the_engine_differ(run, monkeypatch, kind, error):
    Path("book.xlsx").write_bytes(render(programme.draft(actions.FUNCTIONS, cases.programme_on(kind))))
    premium = PH.premium
    monkeypatch.setattr(PH, "premium", lambda method, risk: premium(method, risk) * (1 + error))
    code, _, errors = run("share", "--live", "book.xlsx")
    assert (code, [path.name for path in Path().iterdir()]) == (1, ["book.xlsx"])
    assert "PH premium of" in errors


def test_a_copy_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(copy, "MOST_BYTES", 100_000)
    with pytest.raises(InputError, match="too large to mail"):
        made(GIVEN)


def test_restore_gives_the_programme_with_the_readers_changes(run, office, small):
    book = office.open(small)
    layers = [*GIVEN.layers[:2], Layer(1.2e7, 8e6, Terms(0, 2e7, 2, (1.0, 0.5), 0.4), 1e5), Layer(2e7, 1e7)]
    cases.type_in(book, layers, replace(cases.ASSUMED, r=0.7))
    premiums = book["priced_technical_premium"][:4]
    Path("back.xlsx").write_bytes(book.saved())
    assert run("share", "--restore", "back.xlsx")[0] == 0
    restored = Path("back-restored.xlsx")
    found = SavedProgramme(restored).submission()
    assert (found.layers, found.assumptions.r, found.losses, found.cedent) == (layers, 0.7, GIVEN.losses, GIVEN.cedent)
    assert any("PRICE_PROGRAMME" in str(formula) for formula in formulas(restored.read_bytes()).values())
    cells = named(load(restored.read_bytes(), values=True), "priced_technical_premium")[0]
    assert [cell.value for cell in cells[:4]] == pytest.approx(premiums)


@pytest.mark.thorough
def test_a_renewal_keeps_its_matched_model_and_its_lowest_attachment(run, office, template):
    Path("renewal.xlsx").write_bytes(template("renewal"))
    assert "renewal's matched model" in run("share", "--live", "renewal.xlsx")[1]
    given = SavedProgramme(Path("renewal.xlsx")).submission()
    book, lowest = office.open(Path("renewal-live.xlsx").read_bytes()), given.layers[0].attachment
    right = [cell.value for cell in named(load(template("renewal"), values=True), "priced_technical_premium")[0]]
    assert book["priced_technical_premium"][: len(given.layers)] == pytest.approx(right[: len(given.layers)], rel=0.005)
    assert "selected in a renewal" in book["cautions"]
    cases.type_in(book, layers := [Layer(1.3 * lowest, lowest), Layer(0.9 * lowest, lowest)], given.assumptions)
    price = engine.price_programme(read_loss(given.losses)[0], layers, given.assumptions)[0]
    assert book["priced_ph_premium"][:2] == [pytest.approx(price.figure("PH premium"), rel=0.005), "n/a"]
    assert "say nothing of lower ones" in book["cautions"]
    assert "The rating is not in it" in run("share", "--restore", "renewal-live.xlsx")[1]


@pytest.mark.thorough
def test_a_stale_renewal_is_refused(run, office, template):
    Path("renewal.xlsx").write_bytes(template("renewal"))
    run("share", "renewal.xlsx")
    book = office.open(Path("renewal-shared.xlsx").read_bytes())
    book.set(claims_trend=0.09)
    Path("edited.xlsx").write_bytes(book.saved())
    assert "selected losses are stale" in run("share", "--live", "edited.xlsx")[2]


def test_a_released_programme_makes_a_live_copy(run):
    assert run("share", "--live", ROOT / "tests/released/format-1/programme-shared.xlsx", "--out", "live.xlsx")[0] == 0
    assert SavedProgramme(Path("live.xlsx")).submission().layers == list(programme.Submission().layers)


@pytest.mark.thorough
@pytest.mark.parametrize("most_rows", [100_000, 10])
def test_a_file_of_losses_goes_in_without_its_folder(run, template, tmp_path, monkeypatch, most_rows):
    monkeypatch.setattr(copy, "_MOST_ROWS", most_rows)
    file = tmp_path / "private folder" / "losses.csv"
    file.parent.mkdir()
    file.write_text("".join(f"{year},{loss}\n" for year, loss in GIVEN.losses))
    book = load(template("programme"))
    book["Losses"].delete_cols(1, 3)
    book["Losses"]["A1"], named(book, "reading").value = str(file), "years=400"
    Path("book.xlsx").write_bytes(saved(book))
    assert run("share", "--live", "book.xlsx")[0] == 0
    package = Package(Path("book-live.xlsx").read_bytes())
    assert not [part for part in package.names if b"private folder" in package.data(part)]
    if most_rows == 10:
        assert "put it beside the workbook" in run("share", "--restore", "book-live.xlsx")[2]
        file.rename("losses.csv")
    assert run("share", "--restore", "book-live.xlsx")[0] == 0
