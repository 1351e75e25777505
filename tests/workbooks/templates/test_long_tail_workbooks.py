"""A payout and an index clause in the programme, its live copy and its offer."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import engine
from engine import Assumptions, InputError, Layer
from engine.programme.headlines import headlines
from engine.programme.rows import ROWS, key_of
from support import live as cases
from support import made
from support.sheets import error_cells, load
from workbooks import read_loss
from workbooks.templates.programme.saved import SavedProgramme

TAIL = "payout=10%/30%/60%, index_clause=4%, index_margin=10%"
MODEL = "poisson(mean=1.5) x pareto(alpha=2.1, threshold=1m)"
FACTOR = 1 / (0.4 + 0.6 / 1.04**3)
BLANK = dict.fromkeys(("tail_payout", "tail_index_clause", "tail_index_margin", "tail_index_excess"))


def with_tail(layers, text):
    tail = {name: value for name, value in vars(engine.parse_terms(text)).items() if re.match("payout|index", name)}
    return [Layer(x.attachment, x.limit, replace(x.terms, **tail), x.quote) for x in layers]


@pytest.fixture(scope="module")
def copy():
    given = cases.programme_on("listing")
    return given, made.live_copy(replace(given, layers=with_tail(given.layers, TAIL)))


def figure(price, label):
    try:
        return price.figure(label)
    except InputError:
        return None


def test_a_live_copy_follows_the_payout_and_the_index(office, copy):
    given, book, generator = copy[0], office.open(copy[1]), np.random.default_rng(4)
    loss = read_loss(given.losses, given.reading)[0]
    assert book["priced_index_factor"][0] == pytest.approx(FACTOR)
    assert book["priced_index_clause_worth"][0] > 0
    for typed in (
        {"tail_payout": "Cumulative: 2%, 13%, 48%, 81%, 100%", "tail_index_clause": 0.06, "tail_index_excess": 0.1},
        {"tail_payout": "0/0.333/0.333/0.333"},
    ):
        text = ", ".join(f"{name.removeprefix('tail_')}={value}" for name, value in typed.items())
        layers = with_tail([cases.random_layer(generator) for _ in range(8)], text)
        assumed = Assumptions(method="PH + Butsic", multiple=2, limit_held=0.5, minimum_rol=0.03, brokerage=0.1)
        cases.type_in(book, layers, assumed)
        book.set(**BLANK | typed)
        prices = engine.price_programme(loss, layers, assumed)
        for cells, notes, price in zip(cases.shown(book), book["layer_notes"], prices, strict=True):
            for label in ROWS.keys() - {"index clause worth"}:
                right, shown = figure(price, label), cells[key_of(label)]
                assert shown == pytest.approx(right, rel=1e-6) if right is not None else not isinstance(shown, float)
            for caution in price.cautions():
                assert re.sub(r"[\d,.]+", "", caution) in re.sub(r"[\d,.]+", "", notes)
        beside = next(row for row in book.sheets()["Workings"] if row[1] == "Beside the price")[2:10]
        assert beside == ["\n".join(headlines(price.cautions(), "price", ("PH", "Butsic"))) or None for price in prices]
        assert book["priced_index_clause_worth"][0] == ("n/a" if "tail_index_clause" in typed else None)
    for typed, said in (
        ({"tail_payout": "10%/30%/50%"}, "must total 100%"),
        ({"tail_payout": "2,5%/97,5%"}, "must be percentages"),
        ({"tail_index_clause": 0.04}, "needs a payout"),
        ({"tail_payout": "100%", "assumed_years_to_pay": 2}, "clear years to pay"),
    ):
        book.set(**BLANK | typed)
        assert (book["checks_pass"], book["priced_expected_loss"][0], said in book["cautions"]) == (0, "n/a", True)
    assert error_cells(book.sheets()) == []


def test_from_the_command_to_a_workbook_and_an_offer(run, host):
    layers = "--layer", "3m xs 2m at 20%", "--layer", "unlimited xs 5m at 400k"
    code, out, _ = run("price", MODEL, *layers, "--terms", TAIL, "--out", "q.xlsx")
    assert code == 0
    assert re.search(rf"indexed attachment +{2e6 * FACTOR:,.0f} +{5e6 * FACTOR:,.0f}", out)
    saved = SavedProgramme(Path("q.xlsx")).submission().layers[0]
    assert (saved.as_written.terms, saved.quote) == (engine.parse_terms(TAIL), 6e5)
    assert run("share", "--client", "q.xlsx")[0] == 0
    offer = str(list(load(Path("q-offer.xlsx").read_bytes(), values=True).worksheets[0].values))
    assert "3000000, 2000000" in offer
    assert "follows the index in full, once it has risen by more than 10%" in offer
    assert "4%" not in offer
    book = host.open(Path("q.xlsx").read_bytes())
    book.set(tail_payout="Cumulative: 50%, 100%", tail_index_margin=None)
    factor = 2 / (1 / 1.04 + 1 / 1.04**2)
    mean = 1.5 * 1e6**2.1 * (5e6 * factor) ** -1.1 / 1.1
    assert book["priced_discounted_loss"][1] == pytest.approx(mean * (1 / 1.036 + 1 / 1.036**2) / 2)
    assert book["checks_pass"] == 1


def test_a_workbook_refuses_layers_with_different_payouts(run):
    code, _, error = run("price", MODEL, "--layer", f"3m xs 2m, {TAIL}", "--layer", "5m xs 5m", "--out", "q.xlsx")
    assert (code != 0, "one payout" in error, Path("q.xlsx").exists()) == (True, True, False)


def test_an_offer_warns_of_a_cover_that_inures_to_one_source(run):
    run("price", MODEL, "--add", MODEL, "--add-terms", "inuring=25%", "--layer", "3m xs 2m at 20%", "--out", "q.xlsx")
    assert "one source of loss alone (inuring=25%)" in "".join(run("share", "--client", "q.xlsx")[1:])
