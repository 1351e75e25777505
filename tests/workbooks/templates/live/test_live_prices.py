"""Live copies, edited and recalculated in LibreOffice with no add-in, against the engine."""

import math
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Assumptions, InputError, Layer, Terms
from engine.programme.rows import ROWS, key_of
from support import live as cases
from support import made
from support.sheets import assert_cached_values_are, error_cells
from workbooks import read_loss
from workbooks.templates import live, programme
from workbooks.templates.live import years
from workbooks.xlsx.addresses import Area
from xlfuncs.addin import actions

PROMISED = ("expected loss", "sd", "Kreps 1990 premium", "Kreps investment premium", "PH premium")


def opened(office, given, make=made.live_copy):
    data = make(given)
    return data, office.open(data), read_loss(given.losses, given.reading)[0]


def figure(price, label):
    with suppress(InputError):
        price.figure("expected loss")
        return price.figure(label)


def edits(book, loss, seed, rounds):
    """Each edited layer's cells, its notes, and the engine's price of it."""
    generator = np.random.default_rng(seed)
    for _ in range(rounds):
        layers = [cases.random_layer(generator) for _ in range(8)]
        assumptions = cases.random_assumptions(generator)
        cases.type_in(book, layers, assumptions)
        notes = [note or "" for note in book["layer_notes"]]
        yield from zip(cases.shown(book), notes, engine.price_programme(loss, layers, assumptions), strict=True)


def without_numbers(text):
    """Excel rounds a half up, and Python to the even digit."""
    return re.sub(r"\d[\d,.]*", "0", text)


def mostly_thorough(kinds, *quick):
    assert set(quick) <= set(kinds)
    return [pytest.param(kind, marks=[pytest.mark.thorough] * (kind not in quick)) for kind in kinds]


@pytest.mark.parametrize("kind", mostly_thorough(cases.EXACT, "years"))
def test_every_figure_and_caution_on_a_table_is_the_engines(office, kind):
    data, book, loss = opened(office, cases.programme_on(kind))
    assert_cached_values_are(data, book.sheets())
    for cells, notes, price in edits(book, loss, seed=len(kind), rounds=3):
        for label in ROWS:
            right, shown = figure(price, label), cells[key_of(label)]
            close = right is None or shown == pytest.approx(right, rel=1e-6, abs=1e-9)
            assert close and isinstance(shown, float) == (right is not None), (label, price.layer, notes)
        said = [note for note in notes.split("; ") if note and not re.match(r"no (?!loss reaches)", note)]
        assert list(map(without_numbers, said)) == list(map(without_numbers, price.cautions()))
    assert error_cells(book.sheets()) == []


@pytest.mark.parametrize("kind", mostly_thorough(cases.MODELS, "event table", "lognormal"))
def test_a_models_prices_are_within_half_a_percent_or_say_why_not(office, kind):
    data, book, loss = opened(office, cases.programme_on(kind))
    if kind in ("event table", "lognormal"):
        assert_cached_values_are(data, book.sheets(), rel=1e-6)
    given = lacking = 0
    for cells, notes, price in edits(book, loss, seed=len(kind), rounds=2):
        for label in (*PROMISED, "Butsic premium", "technical premium"):
            right, shown = figure(price, label), cells[key_of(label)]
            if isinstance(shown, float):
                assert shown == pytest.approx(right, rel=0.005), (label, price.layer)
                given += 1
            elif right is not None:
                assert "this copy" in re.sub("no beta: [^;]*", "", notes), (label, price.layer)
                lacking += 1
    assert lacking <= given / 20
    assert error_cells({name: book.read(Area(name, 1, 1, 300, 10)) for name in ("Quote", "Reading", "Cautions")}) == []


def test_cautions_are_listed_as_the_addin_lists_them(office):
    given = replace(
        cases.programme_on("listing"), layers=[Layer(1e6, 1e6, cases.PAID), Layer(1e7, 4e7), Layer(9e8, 1e6)]
    )
    book = opened(office, given)[1]
    attachments, limits = ([getattr(layer, name) for layer in given.layers] for name in ("attachment", "limit"))
    terms = ["reinstatements=1, reinstatement_rate=100%", "", ""]
    tower = given.losses, attachments, limits, "years=8", terms
    right = actions.FUNCTIONS["PRICE_PROGRAMME"](*tower, None, "method=Kreps 1990 + PH, brokerage=10%", "cautions")
    assert book["cautions"] == right
    assert "no loss reaches" in right
    assert book["priced_ph_premium"][2] == "n/a"


@pytest.mark.thorough
def test_a_stop_loss_on_many_claims_follows_its_terms_and_refuses_a_new_limit(office):
    layers = [Layer(0, math.inf, Terms(5.2e7, 5e6)), Layer(0, 2e5, Terms(5e7, 5e6))]
    given = programme.Submission("", [["poisson(mean=5000) x lognormal(mean=10k, cv=3)"]], "", layers)
    _, book, loss = opened(office, given)
    layers = [
        Layer(0, math.inf, Terms(5.5e7, 1e7, share=0.5)),
        Layer(0, 2e5, Terms(4.6e7, 3e6)),
        Layer(0, 1e5, Terms(5e7)),
    ]
    cases.type_in(book, layers, assumed := Assumptions(r=0.7, load=0.05))
    for cells, price in zip(cases.shown(book), engine.price_programme(loss, layers[:2], assumed), strict=False):
        for label in PROMISED + ("Butsic premium",) * math.isinf(price.layer.limit):
            assert cells[key_of(label)] == pytest.approx(price.figure(label), rel=0.005), label
    assert book["priced_expected_loss"][2] == "n/a"
    assert "too many or too small" in book["cautions"]


@pytest.mark.thorough
def test_an_unlimited_pareto_layer_counts_its_tail_and_has_no_infinite_figure(office):
    given = programme.Submission("", [["poisson(mean=2) x pareto(alpha=1.2, threshold=1m)"]], "", [Layer(5e6, 5e6)])
    book = opened(office, given)[1]
    cases.type_in(book, [Layer(4e6, math.inf)], Assumptions())
    assert book["priced_expected_loss"][0] == pytest.approx(2 * 1e6 / 0.2 * 4**-0.2, rel=0.001)
    assert [book[f"priced_{name}"][0] for name in ("sd", "ph_premium", "butsic_premium")] == ["n/a"] * 3


def test_a_long_table_loses_its_smallest_events_and_enforces_that(office, monkeypatch):
    monkeypatch.setattr(years, "MOST_YEARS", 150)
    given = replace(cases.programme_on("years"), layers=[Layer(1e7, 1e7, cases.PAID)])
    _, book, loss = opened(office, given, made.live_copy.__wrapped__)
    assert "lowest attachment that it can price is 4,000,000" in book.sheets()["Quote"][3][1]
    layers = [Layer(8e6, 5e6), Layer(4e6, 5e6), Layer(3.9e6, 5e6)]
    cases.type_in(book, layers, Assumptions())
    right = engine.price_programme(loss, layers)
    assert book["priced_ph_premium"][:3] == [*(pytest.approx(price.figure("PH premium")) for price in right[:2]), "n/a"]
    assert book["priced_butsic_premium"][:2] == [pytest.approx(right[0].figure("Butsic premium")), "n/a"]
    assert "cannot price a lower attachment" in book["cautions"]
    with pytest.raises(InputError, match="too large to mail"):
        live.live_copy(actions.FUNCTIONS, cases.programme_on("years"))


def test_a_reinstatement_that_costs_more_than_its_cover_is_priced_or_says_why_not(office):
    _, book, loss = opened(office, cases.programme_on("listing"))
    layers = [
        Layer(attachment, 5e5, Terms(reinstatements=count, reinstatement_rates=(rate,)), 9e5)
        for attachment in (1e5, 8e6)
        for count, rate in ((1, 1.0), (2, 3.0), (6, 2.0), (math.inf, 5.0))
    ]
    for assumed in (Assumptions(), Assumptions(safety_probability=0.6, yield_sd=0.9, target_yield=0.5)):
        cases.type_in(book, layers, assumed)
        prices, notes = engine.price_programme(loss, layers, assumed), book["layer_notes"]
        for cells, note, price in zip(cases.shown(book), notes, prices, strict=True):
            for label in ("Kreps 1990 premium", "Kreps investment premium", "implied target yield", "implied r"):
                right, shown = figure(price, label), cells[key_of(label)]
                if shown != "n/a":
                    assert shown == pytest.approx(right, rel=1e-6), (label, price.layer)
                elif right is not None:
                    assert "costs more than the cover" in note, (label, price.layer, note)
