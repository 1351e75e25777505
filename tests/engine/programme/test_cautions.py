"""Each caution appears where it should, its advice works, and an ordinary layer has none."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import engine
import xlfuncs

YEARS = [["year", "loss"], *zip([1, 2, 2, 4, 5, 7, 8, 10], [1.2, 2.5, 1.1, 6, 1.8, 3.1, 1.4, 2.2], strict=True)]
LISTING = engine.YearTable(np.array([row[0] for row in YEARS[1:]]) - 1, [row[1] for row in YEARS[1:]], 10)
PAID = "reinstatements=2, reinstatement_rate=100%"


def priced(loss, layer, assumptions=""):
    loss = engine.parse_loss(loss) if isinstance(loss, str) else loss
    return engine.price_programme(loss, [engine.parse_layer(layer)], engine.parse_assumptions(assumptions))[0]


def cautions(*given):
    return "; ".join(priced(*given).cautions())


def simulated(years):
    rng = np.random.default_rng(1)
    return engine.YearTable(rng.integers(0, years, 3 * years), 1e6 * (1 + rng.pareto(1.8, 3 * years)), years)


@pytest.mark.parametrize(
    ("loss", "layer"),
    [
        ("poisson(mean=3) x pareto(alpha=2.2, threshold=1m)", f"3m xs 2m, {PAID}"),
        ("poisson(mean=5) x pareto(alpha=1.5, threshold=1m)", f"3m xs 2m, {PAID}, quote=55%"),
        ("poisson(mean=10) x exponential(mean=1m)", "1m xs 1m"),
        ("poisson(mean=10) x exponential(mean=1m)", f"3m xs 2m, {PAID}"),
        ("negbin(mean=200, variance=400) x lognormal(mean=100k, cv=3)", "1m xs 1m, aad=500k"),
        ("poisson(mean=2000) x lognormal(mean=20k, cv=4)", "500k xs 500k"),
        ("lognormal(mean=50m, cv=2.3)", "100m xs 100m"),
        (simulated(10_000), f"5m xs 5m, {PAID}"),
        (simulated(1000), f"2m xs 2m, {PAID}"),
    ],
)
def test_an_ordinary_working_layer_has_no_caution(loss, layer):
    assert cautions(loss, layer) == ""


@pytest.mark.parametrize(
    ("loss", "layer", "assumed", "says"),
    [
        ("poisson(mean=1) x lognormal(mu=0, sigma=1, above=2)", "4 xs 1", "", "the model has no claim below 2"),
        (LISTING, "20 xs 5", "", "the largest loss is 6, so the 19 of cover above that is priced as free"),
        (LISTING, "2 xs 0, aad=2, aal=10", "", "the largest year's total is 3.1, so the 8.9 of cover"),
        (engine.Outcomes([1, 5, 9]), "unlimited xs 2", "", "all the cover above that is priced as free"),
        (engine.EventModel.from_event_table([0.1, 0.2], [4, 7]), "5 xs 5", "", "the 3 of cover above"),
        (LISTING, "2 xs 1", "", "10 years cannot show a safety level at 99.9%"),
        (LISTING, "1 xs 5", "", "in 1 of 10 years, so its standard error is 0.1 (100%)"),
        ("lognormal(mean=50, cv=2.3)", f"50 xs 50, {PAID}", "", "paid for and never used"),
        ("lognormal(mean=70, cv=0.1)", "20 xs 90", "", "moves the gross loss by 5 sds"),
        ("lognormal(mean=70, cv=0.1)", "20 xs 80", "load=10%", "above all that the cover can pay, 20"),
        ("bernoulli(p=0.9, amount=1)", "1 xs 0", "target_return=50%", "above the most that the layer can pay, 1"),
        ("lognormal(mean=50, cv=2.3)", "600 xs 400", "correlation=-0.3", "Kreps 1990 premium is below the discounted"),
        ("bernoulli(p=0.1, amount=1)", "1 xs 0, quote=11%", "brokerage=20%", "quoted premium is below the discounted"),
        ("poisson(mean=8) x pareto(alpha=1.7, threshold=1)", "unlimited xs 5", "", "PH premium is mostly for remote"),
        ("pareto(alpha=2.02, threshold=1)", "unlimited xs 5", "r=1", "Kreps 1990 and Kreps investment premiums are"),
        ("gamma(mean=1, cv=1)", "1 xs 1", "years_to_pay=3", "different bases"),
        ("gamma(mean=1, cv=1)", "unlimited xs 1", "method=PH, minimum_rol=1%", "minimum_rol is not applied"),
    ],
)
def test_each_caution(loss, layer, assumed, says):
    assert says in cautions(loss, layer, assumed)
    assert says in "; ".join(priced(loss, layer, assumed).figures()[1])


@pytest.mark.parametrize("terms", ["", f", {PAID}"])
def test_holding_the_limit_gives_kreps_minimum_rate_on_line(terms):
    given = "poisson(mean=0.5) x pareto(alpha=2.5, threshold=10)", f"50 xs 20000{terms}"
    assert "below his minimum rate on line" in cautions(*given)
    assert "limit_held=100%" in cautions(*given)
    held, least = priced(*given, "limit_held=100%"), xlfuncs.KREPS_MIN_ROL(0.053, 0.084, 0.036)
    assert not [caution for caution in held.cautions() if "Kreps investment" in caution]
    assert held.figure("safety level") == 50
    assert held.figure("Kreps investment rate on line") == pytest.approx(least / (1 + least * bool(terms)), rel=1e-5)


def test_the_advised_load_and_working_limit_end_their_cautions():
    stop_loss = "lognormal(mean=70, cv=0.1)", "20 xs 90"
    assert "sds" not in cautions(*stop_loss, re.search(r"load=[\d.]+%", cautions(*stop_loss))[0])
    assert "remote" not in cautions("poisson(mean=8) x pareto(alpha=1.7, threshold=1)", "1000 xs 5")


@pytest.mark.parametrize("item", ["Kreps 1990 premium", "Butsic premium", "PH rate on line", "technical premium"])
def test_a_layer_that_no_loss_reaches_has_no_premium(item):
    given = YEARS, 7, 10, "years=10", None, None, "method=PH, minimum_rol=1%"
    with pytest.raises(engine.InputError, match="no loss reaches"):
        xlfuncs.PRICE_PROGRAMME(*given, item)
    rows = dict(xlfuncs.PRICE_PROGRAMME(*given))
    assert (rows["expected loss"], rows[item][:20]) == (0, "#N/A no loss reaches")


def test_an_aad_that_swallows_a_full_loss_does_not_leave_exhausting_likelier_than_attaching():
    price = priced("poisson(mean=2) x bernoulli(p=1, amount=9)", "5 xs 1, aad=12")
    assert price.figure("chance of attaching") == pytest.approx(stats.poisson.sf(2, 2), rel=1e-4)
    assert price.figure("chance of exhausting") == pytest.approx(stats.poisson.sf(3, 2), rel=1e-4)


@pytest.mark.parametrize(
    ("layer", "line"),
    [
        ("1 xs 0, aad=2, aal=20", 20),
        ("unlimited xs 0, aad=2, aal=20", 20),
        ("9 xs 1, aal=4", 4),
        ("2 xs 1, aad=1, aal=6", 2),
    ],
)
def test_a_quote_and_a_rate_on_line_have_the_same_base(layer, line):
    price = priced(LISTING, f"{layer}, share=50%, quote=10%")
    assert (price.layer.quote, price.figure("quote rate on line")) == pytest.approx((0.05 * line, 0.1))


def test_a_count_or_a_share_may_be_whole_only_up_to_rounding():
    terms = engine.parse_terms("reinstatements=2.9999999999999996, reinstatement_rate=1/1/0, share=1.0000000000000002")
    assert terms == engine.Terms(0, math.inf, 3, (1, 1, 0), 1)
    with pytest.raises(engine.InputError, match=r"not 2\.99999"):
        engine.parse_terms("reinstatements=2.99999, reinstatement_rate=0")


def test_an_unlimited_stop_loss_is_held_against_the_largest_year_and_not_the_largest_loss():
    table = engine.YearTable(np.array([0, 0, 0, 1]), [4, 5, 6, 7], 2)
    assert "the largest year's total is 15, so all the cover" in cautions(table, "unlimited xs 0, aad=10")


@pytest.mark.parametrize(
    ("limit", "terms", "name"),
    [(9, f"aad=1, {PAID}", "9 xs 0"), (9, "aad=1", "9 xs 0"), (9, "aad=1, aal=20", "20 xs 1 a year")],
)
def test_only_a_stop_loss_is_named_as_one(limit, terms, name):
    assert xlfuncs.PRICE_PROGRAMME(YEARS, 0, limit, "years=10", terms, item="cautions").startswith(f"{name}: ")


def test_a_layer_that_stops_a_match_says_how_to_match_the_others():
    with pytest.raises(engine.InputError, match="To match the others, leave out its quote"):
        xlfuncs.MATCH_ASSUMPTIONS(YEARS, [1, 7], [2, 10], "years=10", None, [1, 1])
    assert ", r=0." in xlfuncs.MATCH_ASSUMPTIONS(YEARS, [1, 7], [2, 10], "years=10", None, [1, None])
