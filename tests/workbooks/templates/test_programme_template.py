"""The programme template, recalculated by LibreOffice with the functions live."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openpyxl.cell import MergedCell

import engine
import xlfuncs
from support.sheets import assert_cached_values_are, by_label, error_cells, formulas, load
from workbooks.layout.render import render
from workbooks.sharing.formulas import Vocabulary
from workbooks.templates import programme
from workbooks.templates.programme.submission import SAMPLE_LAYERS
from workbooks.xlsx.addresses import Area
from xlfuncs.addin import actions
from xlfuncs.functions.declare import DECLARATIONS


def close(expected):
    return pytest.approx(expected, rel=1e-7)


def listed(book):
    """The rows of the first sheet's tables, without the blank ones at the end."""
    rows = book.read(book.area("summary_tables"))
    return rows[: max(n for n, row in enumerate(rows, start=1) if any(row))]


def test_the_programme_reprices_with_more_rows_and_more_layers(host, template):
    book = host.open(template("programme"))
    rows = [["Year", "Event", "Loss"], *([n // 2 + 1, n, 1e5 * (n % 97) ** 1.5] for n in range(900))]
    book.write(Area("Losses", 1, 1), rows)
    first = next(n for n, row in enumerate(book.sheets()["Inputs"], start=1) if row[1] == "Name") + 1
    book.write(Area("Inputs", first + 5, 2), [["Top", None, 6e7, 1e6, None, None, None, 0.5]])
    book.calculate()
    assert not book["checks_pass"]  # the number of years is not yet stated
    book.set(reading="years=500", assumed_r=0.7)
    sheets = book.sheets()
    assert error_cells(sheets) == []
    assert book["checks_pass"]
    detail = by_label(sheets["Detail"])
    layers = [*SAMPLE_LAYERS, engine.Layer(6e7, math.inf, engine.Terms(aad=1e6, share=0.5))]
    loss = engine.YearTable(np.arange(900) // 2, [row[2] for row in rows[1:]], 500)
    for place, price in enumerate(
        engine.price_programme(loss, layers, replace(programme.Submission().assumptions, r=0.7))
    ):
        for label, value in price.figures()[0].items():
            assert detail[label][place] == ("n/a" if value is None else close(value)), label
    book.write(Area("Losses", 5000, 3), [[1e9]])
    book.calculate()
    assert not book["checks_pass"]  # a stray row is never left out silently
    assert by_label(book.sheets()["Detail"])["expected loss"] == []


@pytest.mark.parametrize("layer", [engine.Layer(5, math.inf), engine.Layer(500, 100)])
def test_the_programmes_notes_are_shown_in_full(host, layer):
    loss = "pareto(alpha=1.5, threshold=1)" if math.isinf(layer.limit) else "lognormal(mean=5, cv=2)"
    data = render(
        programme.draft(actions.FUNCTIONS, programme.Submission("", [[loss]], "", [layer], (), engine.Assumptions()))
    )
    notes = engine.price_programme(engine.parse_loss(loss), [layer])[0].figures()[1]
    assert notes
    assert host.open(data)["layer_notes"][0] == "; ".join(notes)


def test_the_quote_sheet_shows_the_terms_and_fails_a_layer_that_no_loss_reaches(host):
    layers = [engine.parse_layer("5m xs 5m, aad=1m, reinstatement_rate=100%/50%, share=25%"), engine.Layer(1e9, 1e9)]
    data = render(programme.draft(actions.FUNCTIONS, programme.Submission(layers=layers)))
    assert_cached_values_are(data, sheets := (book := host.open(data)).sheets())
    assert [row[1] for row in listed(book)[2:4]] == ["AAD 1m;", "2 reinst. at 100%/50%; share 25%"]
    assert sheets["Quote"][2][1].startswith("FAIL")
    assert listed(book)[4][::9] == ["1bn xs 1bn", "Not priced: no loss reaches this layer"]


def test_names_that_look_like_formulas_stay_text(host):
    losses = [["loss", "event", "rate"], [5, "=2+2", 0.5], [9, "@y", 0.1]]
    given = programme.Submission("=1+1", losses, "", [engine.Layer(1, 5)] * 2, ["@x", "=1+1"])
    data = render(programme.draft(actions.FUNCTIONS, given))
    sheets = (book := host.open(data)).sheets()
    assert [sheets["Quote"][0][1], listed(book)[2][0], listed(book)[3][0]] == ["=1+1", "@x: 5 xs 1", "=1+1: 5 xs 1"]
    assert [row[1] for row in sheets["Losses"]] == ["event", "=2+2", "@y"]
    assert not [cell for cell in formulas(data) if cell.startswith(("Inputs", "Losses"))]
    assert_cached_values_are(data, sheets)


def test_the_summary_has_no_gap_for_spare_layers_and_totals_what_it_lists(host, template):
    book = host.open(template("programme"))
    book.set(
        limits=[5e6, None, 25e6], attachments=[5e6, None, 2e6], assumed_ph_weight=1, assumed_kreps_1990_weight=None
    )
    rows, covers = listed(book), ["5m xs 5m", "25m xs 2m", "50m xs 50m", "Total"]
    price, market, methods = (
        [title, None, *covers, None] for title in ("The price", "In the market's terms", "Each method's premium")
    )
    assert [row[0] for row in rows] == [*price, *market, None, *methods[:-1]]  # the last starts the second page
    layers = [SAMPLE_LAYERS[0], replace(SAMPLE_LAYERS[2], attachment=2e6), SAMPLE_LAYERS[3]]
    loss = engine.EventModel.from_event_table(*np.array(programme.Submission().losses[1:]).T[1:])
    technical = [engine.pht_premium(loss, 0.589, x.attachment, x.limit, x.terms) / 0.9 for x in layers]
    assert [row[4] for row in rows[2:6]] == close([*technical, sum(technical)])
    assert book["total_adequacy"] == close(4.25e6 / sum(technical))
    assert book["technical_basis"] == "Technical premium: PH 100%."
    blocks = [row[9] for row in book.sheets()["Layout"] if " xs " in str(row[9])]
    assert blocks == ["25m xs 2m", "5m xs 5m", "50m xs 50m"]


def test_a_stop_loss_is_drawn_above_the_tower_and_not_among_its_layers():
    layers = [engine.parse_layer(text) for text in ("5m xs 5m", "unlimited xs 0, aad=8m, aal=9m", "15m xs 10m")]
    data = render(programme.draft(actions.FUNCTIONS, programme.Submission(layers=layers)))
    blocks = [row[9] for row in load(data, values=True)["Layout"].values if " xs " in str(row[9])]
    assert blocks == ["5m xs 5m", "15m xs 10m", "9m xs 8m a year"]


def test_a_rate_on_line_has_the_engines_base(host):
    texts = ["5m xs 5m, aal=15m", "2m xs 0, aad=3m, aal=8m", "unlimited xs 1m, aal=9m", "9m xs 1m, aal=4m"]
    layers = [engine.parse_layer(f"{text}, share=50%, quote=10%") for text in texts]
    data = render(programme.draft(actions.FUNCTIONS, programme.Submission(layers=layers, on_line=range(4))))
    assert_cached_values_are(data, (book := host.open(data)).sheets())
    assert book["priced_quote_premium"][:4] == close([250e3, 400e3, 450e3, 200e3])
    assert listed(book)[3][:2] == ["8m xs 3m a year", "claims to 2m; share 50%"]
    book.set(quotes=[1e6])
    assert not book["checks_pass"]


def test_matching_is_a_switch_and_the_book_keeps_the_companys_target(run, host):
    rows = [["Year", "Loss"], *([n % 37 + 1, 1e5 * (n % 53) ** 1.5] for n in range(90))]
    for name, table in (("cedent.csv", rows), ("ours.csv", rows[::2])):
        Path(name).write_text("".join(f"{year},{loss}\n" for year, loss in table))
    layers = "--layer", "5m xs 5m, quote=170%", "--layer", "20m xs 10m, quote=22m", "--terms", "years=40"
    flags = (
        "--book",
        "ours.csv",
        "--book-terms",
        "years=40, share=50%",
        "--match",
        "--assume",
        "method=PH, brokerage=5%",
    )
    code, output, _ = run("price", "cedent.csv", *layers, *flags, "--out", "quote.xlsx")
    assert (code, "largest share" in output) == (0, True)
    assert_cached_values_are(data := Path("quote.xlsx").read_bytes(), (book := host.open(data)).sheets())
    assert (book["total_adequacy"], book["quote_rates"][0], book["checks_pass"]) == (close(1), 1.7, True)
    given = rows, rows[::2], 5e6, 5e6, "years=40", "years=40, share=50%", None, None, "Kreps 1990 premium"
    assert listed(book)[-4][0] == "Against your book"
    assert listed(book)[-2][4] == close(xlfuncs.BOOK_IMPACT(*given))
    book.set(match_loss_ratio=0.8)
    assert book["total_expected_loss"] / book["total_technical_premium"] == close(0.8)
    book.set(match_market="no", book_reading="years=50")
    assert book["priced_ph_premium"][0] == close(xlfuncs.PHT_PREMIUM(rows, 0.589, 5e6, 5e6, "years=40"))
    assert not book["checks_pass"]
    assert error_cells({"Quote": book.sheets()["Quote"]}) == []


def test_a_refused_layer_is_named_on_the_first_sheet_beside_the_others(run, host):
    layers = "--layer", "unlimited xs 9", "--layer", "1 xs 1"
    assert run("price", "pareto(alpha=0.9, threshold=1)", *layers, "--out", "quote.xlsx")[0] == 1
    assert_cached_values_are(data := Path("quote.xlsx").read_bytes(), sheets := (book := host.open(data)).sheets())
    assert [row[2] for row in listed(book)[2:4]] == ["n/a", close(10 * (2**0.1 - 1))]
    assert "unlimited xs 9: not priced: the mean" in str(sheets["Quote"])


@pytest.mark.parametrize(
    ("name", "table", "most"), [("programme", "loss", 4), ("renewal", "claims", 6), ("renewal", "profile", 3)]
)
def test_few_cells_hand_a_pasted_table_to_the_addin(template, name, table, most):
    ours = Vocabulary(DECLARATIONS)
    texts = [formula if isinstance(formula, str) else formula[1] for formula in formulas(template(name)).values()]
    assert 0 < sum(ours.called_in(text) and f"{table}_table" in text for text in texts) <= most


def test_the_first_sheet_says_why_the_losses_cannot_be_read_and_a_layers_bad_terms_spare_the_others(host, template):
    book = host.open(template("programme"))
    means = book["priced_expected_loss"]
    book.set(reinstatement_rates=[None])
    assert (book["priced_expected_loss"], book["checks_pass"]) == (["n/a", *means[1:]], 0)
    assert "press Why This Error" in str(book.sheets()["Quote"])
    book.set(reinstatement_rates=[1], reading="yaers=10")
    assert "Not priced: unknown term 'yaers'" in str(book.sheets()["Quote"])


def test_with_no_addin_the_first_sheet_says_that_it_needs_one(office, template):
    for name in ("programme", "renewal"):
        assert "needs the riskload add-in" in office.open(template(name)).read(Area("Quote", 4, 2))[0][0]


def test_every_input_has_a_name(template):
    book = load(template("programme"))
    named = {
        cell.coordinate
        for name in book.defined_names.values()
        if name.value.startswith("Inputs!") and name.name != "assumptions" and not name.name.endswith("_column")
        for row in book["Inputs"][f"{name.value[7:]}:{name.value[7:]}" if ":" not in name.value else name.value[7:]]
        for cell in row
    }
    inputs = {
        cell.coordinate
        for row in book["Inputs"]
        for cell in row
        if not isinstance(cell, MergedCell)
        if not cell.protection.locked
    }
    assert len(inputs) > 100
    assert inputs == named


def test_a_readings_caution_reaches_the_terminal_the_json_the_notes_and_the_first_sheet(run):
    Path("claims.csv").write_text("Claim,Loss\n1,7\n2,12\n3,30\n")
    command, caution = ("price", "claims.csv", "--terms", "years=4", "--layer", "5 xs 5"), "the claims have no dates"
    assert f"The losses: {caution}" in run(*command, "--out", "quote.xlsx")[1]
    assert json.loads(run(*command, "--json")[1])["cautions"][0].startswith(caution)
    assert xlfuncs.PRICE_PROGRAMME("claims.csv", 5, 5, "years=4", item="notes").startswith(caution)
    assert f"The losses: {caution}" in str(list(load(Path("quote.xlsx").read_bytes(), values=True)["Quote"].values))
