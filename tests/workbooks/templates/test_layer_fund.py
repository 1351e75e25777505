"""From a layer with a payout to a solved kreps-fund workbook."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import engine
import workbooks
from engine import Assumptions, InputError, Layer, Terms
from engine.kreps.spreading import fund_of_payout
from support.excel_rules import faults
from support.legibility import PAPERS, SCREEN, Page, inputs_without_help
from support.sheets import assert_cached_values_are, load, named, saved
from workbooks.layout.render import render
from workbooks.macros import fund_book
from workbooks.macros.file_book import FileBook
from workbooks.templates import programme
from workbooks.templates.layer_fund import LayerFund, place_of
from workbooks.xlsx.package import Package
from xlfuncs.addin import actions, macros

TWELVE = (0, 0.05, 0.1, 0, 0.15, 0.2, 0.15, 0.1, 0.1, 0.05, 0.05, 0.05)
RATES = {"target_yield": 0.07, "yield_sd": 0.1, "risk_free": 0.03, "safety_probability": 0.995}


def submission(payout, **assumed):
    """Two claims a year, each of 3m: 2m in the first layer, of which we have half, and none in the third."""
    terms = Terms(payout=payout)
    layers = [
        Layer(1e6, 4e6, replace(terms, share=0.5)),
        Layer(2e6, 1e6, replace(terms, aal=2e6)),
        Layer(5e6, 5e6, terms),
    ]
    losses = [["EventId", "Rate", "Loss"], [1, 2.0, 3e6]]
    return programme.Submission("Motor", losses, "", layers, ["", "=Second", ""], Assumptions(**assumed))


def values(data, name):
    cells = named(load(data, values=True), name)
    return [row[0].value for row in cells] if isinstance(cells, tuple) else cells.value


@pytest.fixture(scope="module")
def source():
    return render(programme.draft(actions.FUNCTIONS, submission(TWELVE, **RATES)))


@pytest.fixture(scope="module")
def twelve(source, tmp_path_factory):
    """By the ribbon's button: its message, and the workbook."""
    snapshot, target = Path(macros.run("snapshot_name", None, [".xlsx"])), tmp_path_factory.mktemp("fund") / "f.xlsx"
    snapshot.write_bytes(source)
    return macros.run("fund", None, [str(snapshot), str(target), 1.0]), target.read_bytes()


def test_each_year_has_the_mean_and_sd_of_the_claims_that_are_paid_in_it(twelve):
    """Those are Poisson in number, at twice the year's share, and cost us 1m each."""
    message, data = twelve
    book = FileBook(Package(data))
    claims = stats.poisson(2 * np.array(TWELVE))
    assert fund_book._numbers(book, "loss_means") == pytest.approx(1e6 * claims.mean())
    assert fund_book._numbers(book, "loss_sds") == pytest.approx(1e6 * claims.std())
    assert {name: fund_book._numbers(book, name)[0] for name in RATES} == RATES
    assert "layer 1 of 3, 4,000,000 xs 1,000,000" in message
    assert "left blank" not in message
    assert "Caution" not in message


def test_it_arrives_solved_and_recalculates_to_its_saved_values(twelve, office):
    message, data = twelve
    book = office.open(data)
    assert (book["checks_pass"], book["steady"], book["payments_kept"]) == (True, "yes", "yes")
    assert_cached_values_are(data, book.sheets())
    assert f"Risk load: {book['risk_load']:,.2f}" in message
    v = sum(share / 1.03**year for year, share in enumerate(TWELVE, start=1))
    level = stats.lognorm.ppf(0.995, math.log(1.5) ** 0.5, scale=2e6 / 1.5**0.5)
    investment, time = engine.Investment(0.07, 0.1, 0.03), -math.log(v) / math.log(1.03)
    single = engine.price_single_payment(2e6, 2**0.5 * 1e6, level, investment, time, book["technique"])
    assert book["single_risk_load"] == pytest.approx(single.risk_load)
    assert book["premium"] - book["risk_load"] == pytest.approx(2e6 * v)
    book.set(loss_sds=[0, *book["loss_sds"][1:-1], 1])
    assert (book["steady"], book["payments_kept"]) == ("STALE", "no")


def test_twelve_years_are_legible_and_keep_excels_rules(twelve):
    page = Page.of(data := twelve[1])
    assert min(page.smallest_type(paper)[0] for paper in PAPERS) >= 8
    assert page.whole_height <= SCREEN[1]
    assert page.clipped() == inputs_without_help(data) == faults(data) == []
    text = " ".join(str(cell.value) for cell in page.cells if cell.column == 5)
    assert all(words in text for words in ("1.41m, was spread", "share of the variance", "independent"))


@pytest.mark.parametrize("year", [1, 4])
@pytest.mark.parametrize(("sd", "yield_sd"), [(2e6, 0.084), (2e5, 0.084), (3e6, 0.3), (1e6, 0.004)])
def test_one_payment_has_the_single_payment_load(year, sd, yield_sd):
    """Between them these are set by each constraint, and by each technique."""
    investment, payout = engine.Investment(0.053, yield_sd, 0.036), [0] * (year - 1) + [1, 0]
    spread = 1 + (sd / 1e6) ** 2
    level = stats.lognorm.ppf(0.999, math.log(spread) ** 0.5, scale=1e6 / spread**0.5)
    single = engine.price_single_payment(1e6, sd, level, investment, year)
    price = fund_of_payout(1e6, sd, payout, investment, 0.999)
    assert (price.risk_load, price.assets) == pytest.approx((single.risk_load, single.assets), rel=1e-8)


def test_with_one_payment_the_sheets_loads_are_the_programmes():
    """The variance constraint sets them, so the shape of the loss does not matter."""
    given = submission((0, 1.0), **RATES)
    data = LayerFund(actions.FUNCTIONS, given, 0).workbook()
    price = engine.price_programme(workbooks.read_loss(given.losses)[0], given.layers, given.assumptions)[0]
    expected = price.figure("Kreps investment premium") - 2e6 / 1.03**2
    for name in ("risk_load", "single_risk_load", "layer_load"):
        assert values(data, name) == pytest.approx(expected, rel=1e-7), name


def test_a_match_to_the_market_gives_the_target_yield():
    given = submission((1.0,), **RATES)
    given = replace(given, layers=[replace(given.layers[0], quote=3e6)], match=True)
    assert LayerFund(actions.FUNCTIONS, given, 0).price.premium == pytest.approx(3e6, rel=1e-4)


@pytest.mark.parametrize(("rate", "way", "own"), [(0.2, "high", 2e6), (0.005, "low", 1e6)])
def test_a_caution_where_the_lognormal_is_unlike_the_layer(rate, way, own):
    """Its advice gives the fund the layer's own safety level."""
    given = submission((0.5, 0.5), risk_free=0.03, yield_sd=0.4)
    fund = LayerFund(actions.FUNCTIONS, replace(given, losses=[["EventId", "Rate", "Loss"], [1, rate, 3e6]]), 1)
    unlike, blank = fund.cautions()
    assert f"too {way}" in unlike
    assert "left blank the target yield and safety probability" in blank
    page, book = Page.of(data := fund.workbook()), FileBook(Package(data))
    assert (page.clipped(), page.height <= SCREEN[1]) == ([], True)
    book.write(fund_book._area(book, "safety_probability"), [[float(re.search(r"([\d.]+)%", unlike)[1]) / 100]])
    solved = fund_book.solve_fund(book, paths=1024).fund
    assert solved.safety_table()["cumulative safety"][-1] == pytest.approx(own, rel=0.03)


def test_a_layer_is_chosen_by_its_number_name_or_cover():
    given = submission(TWELVE)
    assert [place_of(given, text) for text in ("3", "=second", "4m xs 1m", " 2 ")] == [2, 1, 0, 1]
    with pytest.raises(InputError, match="more than one layer is '4m xs 1m'"):
        place_of(replace(given, layers=given.layers[:1] * 2), "4m xs 1m")


@pytest.mark.parametrize(
    ("payout", "flags", "reason"),
    [
        (None, [], "has no payout.*Payout cell of the Inputs sheet"),
        ("/".join(["0%"] * 50 + ["100%"]), [], "runs for 51 years, and a fund has room for 50"),
        ("100%", ["--layer", "4"], r"no layer '4'.* 2 is =Second \(1,000,000 xs 2,000,000\)"),
        ("100%", ["--layer", "3"], "no loss reaches 5,000,000 xs 5,000,000"),
        ("100%", ["--years", "3"], "leave out --years"),
    ],
)
def test_the_command_refuses_and_writes_nothing(run, source, payout, flags, reason):
    book = FileBook(Package(source))
    book.write(fund_book._area(book, "tail_payout"), [[payout]])
    Path("motor.xlsx").write_bytes(book.to_bytes())
    code, _, said = run("new", "kreps-fund", "--from", "motor.xlsx", *flags)
    assert (code, Path("kreps-fund.xlsx").exists()) == (1, False)
    assert re.search(reason, said), said


def test_the_command_fills_a_fund_that_can_be_solved_again(run, source):
    named(book := load(source), "tail_payout").value = "25%/100%/100%"
    Path("motor.xlsx").write_bytes(saved(book))
    assert "layer 2 of 3" in run("new", "kreps-fund", "f.xlsx", "--from", "motor.xlsx", "--layer", "1m xs 2m")[1]
    mean = 1e6 * (2 - 4 * math.exp(-2))
    assert values(data := Path("f.xlsx").read_bytes(), "loss_means") == pytest.approx([mean / 4, 3 * mean / 4])
    assert f"Risk load: {values(data, 'risk_load'):,.2f}" in run("solve", "f.xlsx")[1]
    assert "is the input itself" in run("new", "kreps-fund", "motor.xlsx", "--from", "motor.xlsx", "--force")[2]
    assert "only to the kreps-fund" in run("new", "kreps-single", "--from", "motor.xlsx")[2]
    assert "needs --from" in run("new", "kreps-fund", "--layer", "1")[2]
