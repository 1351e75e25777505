"""A slip in its own words. The expected values are worked by hand from a table of five years."""

import math

import pytest
from pytest import approx
from scipy import integrate, stats

import engine
import xlfuncs as xl
from engine import InputError, Terms

YEARS = [["year", "event id", "loss"], [1, 1, 8e6], [1, 2, 3e6], [3, 3, 14e6], [4, 4, 2e6], [4, 5, 7e6], [4, 6, 9e6]]
"""The years' totals are 11m, 0, 14m, 18m and 0. To 5m xs 5m they are 3m, 0, 5m, 6m and 0."""
PAID = "years=5, reinstatements=1@100%"
PURE = 2.8e6 / 1.52
"""A mean of 2.8m, of which 2.6m is reinstated."""


def figure(item, attachment=5e6, limit=5e6, terms=PAID, quote=None, assumed=None, **more):
    return xl.PRICE_PROGRAMME(YEARS, attachment, limit, terms, None, quote, assumed, item, **more)


@pytest.mark.parametrize(
    ("text", "count", "rates"),
    [
        ("1@100%", 1, (1,)),
        ("2 @ free", 2, (0,)),
        ("2 Free", 2, (0,)),
        ("1 AT 125%", 1, (1.25,)),
        ("1@50% + 2@100%", 3, (0.5, 1, 1)),
        ("1 @ 50%, 1 @ 100%", 2, (0.5, 1)),
        ("1 free; 1 at 100%", 2, (0, 1)),
        ("unlimited", math.inf, ()),
        ("unlimited @ 100%", math.inf, (1,)),
    ],
)
def test_reinstatements_in_terms_and_in_a_cell(text, count, rates):
    expected = Terms(aad=1, reinstatements=count, reinstatement_rates=rates, share=0.5)
    assert engine.parse_terms(f"aad=1, reinstatements={text}, share=50%") == expected
    assert engine.parse_terms(xl.TERMS(1, None, text, None, 0.5)) == expected


def test_a_layers_own_reinstatements_replace_the_shared_ones_in_either_form():
    shared = "reinstatements=2, reinstatement_rate=100%"
    assert engine.parse_layer("1 xs 1, reinstatements=1@50%", shared).terms == Terms(0, math.inf, 1, (0.5,))
    assert engine.parse_layer("1 xs 1, reinstatements=3", "reinstatements=1@50%").terms == Terms(0, math.inf, 3, (0.5,))


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("reinstatements=1@100", "percent sign"),
        ("reinstatements=1@", "cannot read the reinstatements"),
        ("reinstatements=1.5@100%", "whole number"),
        ("reinstatements=1@50% + 1", "cannot read the reinstatements"),
        ("reinstatements=1@50% + unlimited@100%", "limited in number"),
        ("reinstatements=1@100%, reinstatement_rate=50%", "leave reinstatement_rate out"),
        ("of_premium=10m, reinstatements=1@100%", "of_premium= makes a stop loss"),
        ("of_premium=10m, aad=1m", "aad is 1,000,000, but with of_premium="),
        ("of_premium=80%", "in money"),
        ("of_premium=0", "above 0"),
    ],
)
def test_terms_that_are_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        xl.LAYER_MEAN("lognormal(mean=1m, cv=1)", 1, 1, terms)


def test_a_stop_loss_is_on_the_years_total():
    terms = "years=5, of_premium=10m"
    assert xl.LAYER_MEAN(YEARS, [[1.05], [1.5]], 0.5, terms) == [[approx(9e6 / 5)], [approx(3e6 / 5)]]
    assert xl.LAYER_MEAN(YEARS, 1, 0.7, f"{terms}, aad=20%, aal=40%, share=50%") == approx(0.5 * 6e6 / 5)
    assert xl.LOSS_EP(YEARS, 5, None, f"{terms}, aad=100%") == approx(8e6)
    labels = ["layer", "expected loss", "line", "quote premium", "exhausting return period"]
    found = figure(labels, 1.05, 0.5, terms, "3% of GNPI")
    assert found == [["50% xs 105%"], [approx(1.8e6)], [approx(5e6)], [approx(3e5)], [approx(5)]]


def test_a_stop_loss_on_a_model_of_events():
    def above(x):
        return sum(stats.poisson.pmf(n, 4) * stats.gamma.sf(x, n, scale=2e6) for n in range(1, 40))

    exact = integrate.quad(lambda x: above(x) ** 0.7, 10.5e6, 13.5e6)[0]
    found = xl.PHT_PREMIUM("poisson(mean=4) x exponential(mean=2m)", 0.7, 1.05, 0.3, "of_premium=10m")
    assert found == approx(exact, rel=1e-5)


def test_a_stop_loss_is_priced_by_every_method_as_its_annual_terms_are():
    def premiums(*layer):
        return figure([f"{name} premium" for name in ("Kreps 1990", "Kreps investment", "Butsic", "PH")], *layer)

    assert premiums(1.05, 0.5, "years=5, of_premium=10m") == premiums(0, None, "years=5, aad=10.5m, aal=5m")
    cost = "lps(load=20%)", 3, 3, 0.03, 0.3
    in_money = xl.BUTSIC_PREMIUM(YEARS, 0, None, *cost, "years=5, aad=10.5m, aal=5m")
    assert xl.BUTSIC_PREMIUM(YEARS, 1.05, 0.5, *cost, "years=5, of_premium=10m") == approx(in_money)


def test_a_layer_in_percent_takes_the_subject_premium_if_there_is_one():
    layer = engine.parse_layer("30% xs 105% at 3.1% of EGNPI", "share=10%", 80e6)
    assert (layer.attachment, layer.limit, layer.terms) == (0, math.inf, Terms(84e6, 24e6, share=0.1))
    assert (layer.name, layer.of_premium, layer.quote) == ("30% xs 105%", 80e6, approx(248_000))
    assert engine.parse_layer("30% xs 105%") == engine.Layer(1.05, 0.3)
    with pytest.raises(InputError, match="subject_premium="):
        xl.RATE_CHANGE(YEARS, "30% xs 105% at 10%", "30% xs 100% at 10%", 0, "years=5")


@pytest.mark.parametrize(
    ("quote", "premium"),
    [
        *((f"2.5% of {word}", 500_000) for word in ("premium", "GNPI", "EPI", "egnpi")),
        *((text, 145_000) for text in ("14.5% ROL", "14.5%", "14.5 % rate on line", "145k", "145,000.00")),
    ],
)
def test_quotes(quote, premium):
    assert figure("quote premium", 5e6, 5e6, "years=5, share=20%", quote, "subject_premium=100m") == approx(premium)


@pytest.mark.parametrize(
    ("quote", "cause"),
    [("2.5% of premium", "subject_premium="), ("14.5 ROL", "percent sign"), ("2% of limit", "cannot read the quote")],
)
def test_quotes_that_are_refused(quote, cause):
    with pytest.raises(InputError, match=cause):
        figure("quote premium", quote=quote)


def test_the_markets_rows_are_on_request():
    expected = {
        "loss on line": 0.56,
        "attaching return period": 5 / 3,
        "exhausting return period": 5,
        "reinstatement premium": 0.52 * 2e6,
    }
    assert [row[0] for row in figure(list(expected), quote=2e6)] == approx(list(expected.values()))
    assert not set(expected) & {row[0] for row in figure(None, quote=2e6)}
    pareto = "poisson(mean=4) x pareto(alpha=1.6, threshold=1m)"
    period = xl.PRICE_PROGRAMME(pareto, 2e6, 3e6, "reinstatements=1@100%", item="exhausting return period")
    assert period == approx(1 / -math.expm1(-4 * 5**-1.6))
    for limit, cause in ((None, "unlimited"), (50e6, "no loss is large enough")):
        with pytest.raises(InputError, match=cause):
            figure("exhausting return period", 5e6, limit, "years=5")


def test_multiple_is_at_the_foot_and_only_when_named():
    plain = figure(None, quote=2e6, assumed="method=PH, brokerage=10%")
    named = figure(None, quote=2e6, assumed="multiple=2, method=PH, brokerage=10%")
    assert "ultiple" not in str(plain)
    assert [row[0] for row in named[: len(plain)]] == [row[0] for row in plain]
    assert dict(named[len(plain) :]) == approx(
        {
            "Multiple premium": 2 * PURE,
            "Multiple rate on line": 2 * PURE / 5e6,
            "Multiple loss ratio": 0.5,
            "implied multiple": 1.8e6 / PURE,
            "multiple": 2,
        }
    )
    with pytest.raises(InputError, match="needs its multiple"):
        figure("technical premium", assumed="method=Multiple")


def test_multiple_is_matched_only_when_named():
    def matched(assumed):
        return engine.parse_assumptions(xl.MATCH_ASSUMPTIONS(YEARS, 5e6, 5e6, PAID, None, 2.5e6, assumed)).multiple

    assert matched("method=Multiple, brokerage=10%") == approx(2.25e6 / PURE)
    assert matched("multiple=7") == approx(2.5e6 / PURE)
    assert matched("method=PH") is None


def test_rate_change_and_its_parts():
    """Over 1.25, the losses give 5m xs 4m 2.4m, 5m, 1.6m and 3.2m. As they are, they give 4m, 5m, 3m and 5m."""
    table = dict(xl.RATE_CHANGE(YEARS, "5m xs 5m at 70% ROL", "5m xs 4m, quote=3m", 0.25, "years=5"))
    assert "row 7 equals the sum" in table.pop("notes")
    assert table == approx(
        {
            "rate change": (3.5 / 2.8) / (3 / 2.44) - 1,
            "price": 3.5 / 3 - 1,
            "exposure": 2.44 / 3.4 - 1,
            "structure": 3.4 / 2.8 - 1,
            "adequacy": 3.5 / 2.8,
            "expiring adequacy": 3 / 2.44,
            "as-if premium": 3e6 / 2.44 * 2.8,
        }
    )


@pytest.mark.parametrize("method", ["Kreps 1990", "Kreps investment", "Butsic", "PH"])
def test_rate_change_by_a_method_is_that_of_last_years_own_losses(method):
    assumed, terms = f"method={method}, brokerage=10%", "aad=500k, reinstatements=1@100%"

    def adequacy(threshold, attachment, quote):
        loss = f"poisson(mean=2) x pareto(alpha=2.5, threshold={threshold})"
        return xl.PRICE_PROGRAMME(loss, attachment, 3e6, terms, None, quote, assumed, "adequacy")

    loss = "poisson(mean=2) x pareto(alpha=2.5, threshold=1.1m)"
    found = xl.RATE_CHANGE(loss, "3m xs 3m at 9%, share=20%", "3m xs 2m at 12%", 0.1, terms, assumed, "rate change")
    assert found + 1 == approx(adequacy("1.1m", 3e6, "9%") / adequacy("1m", 2e6, "12%"), rel=1e-5)


def test_only_a_programmes_expiring_layer_inherits():
    literal = xl.RATE_CHANGE(YEARS, "5m xs 5m, reinstatements=1@100%, quote=2m", "5m xs 5m at 2m", 0, "years=5")
    assert dict(literal)["rate change"] == approx(0.52)
    terms = f"{PAID}, share=10%"
    assert figure("rate change", terms=terms, quote=2e5, expiring="5m xs 5m at 160k") == approx(0.25)
    assert figure("rate change", terms=terms, quote=2e5, expiring="5m xs 5m at 40%, reinstatements=1@free") == approx(
        0.52
    )


@pytest.mark.parametrize(
    ("layer", "expiring"),
    [
        ((1.05, 0.5, "years=5, of_premium=10m"), "50% xs 105% at 4% of GNPI"),
        ((1.05, 0.5, "years=5, of_premium=10m"), "4m xs 8.4m at 320k"),
        ((0, None, "years=5, aad=10.5m, aal=5m"), "4m xs 8.4m at 8% ROL"),
        ((0, None, "years=5, aad=10.5m, aal=5m"), "50% xs 105% at 4% of GNPI"),
    ],
)
def test_a_stop_loss_renewed_in_step_with_its_premium_changes_by_its_rate(layer, expiring):
    found = figure("rate change", *layer, "5% of GNPI", "subject_premium=10m", expiring=expiring, growth=0.25)
    assert found == approx(0.25)


def test_rate_change_in_a_list_with_parts():
    items = ["expected loss", "rate change", "price", "notes, part 1", "notes, part 2", "notes, part 3"]
    expiring = ["5m xs 5m at 40% ROL", None, "5m xs 5m", None]
    found = figure(items, [5e6, 5e6, 5e6, None], [5e6, 5e6, 5e6, None], quote=3e6, expiring=expiring, growth="")
    assert found[:3] == [[approx(2.8e6)] * 3 + [""], *[[approx(0.5), "", "n/a", ""]] * 2]
    assert "no rate change: the expiring layer has no quote" in "".join(row[2] for row in found[3:])


def test_an_expiring_layer_below_the_model_is_cautioned():
    loss = "poisson(mean=4) x pareto(alpha=1.6, threshold=2m)"
    found = xl.PRICE_PROGRAMME(loss, 2e6, 3e6, quotes="90%", item="cautions", expiring="3m xs 1m at 95%")
    assert "for the expiring layer, the model has no claim below 2m" in found


CLAIMS = [["claim no", "year", "loss"], ["A", 2024, 4e6], [17, 2025, 4.2e6], [None, 2025, 1e6], ["Z", 2025, 0]]
HISTORY = [["year", "premium"], [2024, 5e6], [2025, 10e6]]


def test_the_largest_claims_as_if():
    rows = xl.BURNING_COST(CLAIMS, HISTORY, 2e6, 2.7e6, "trend=10%, to=2026, aad=1m", "largest 100 claims")
    assert [row[0] for row in rows[:3]] == ["A", "17", "row 4"]
    assert [row[1:] for row in rows[:3]] == [
        approx([2024, 4e6, 1.21, 4.84e6, 2.7e6]),
        approx([2025, 4.2e6, 1.1, 4.62e6, 2.62e6]),
        approx([2025, 1e6, 1.1, 1.1e6, 0]),
    ]
    assert rows[3:] == [[""] * 6] * 97


def test_a_stop_loss_is_burnt_at_next_years_volume_and_is_not_fitted():
    """The loss ratios are 80% and 52%."""
    found = xl.BURNING_COST(CLAIMS, HISTORY, 0.5, 0.2, "of_premium=20m, next_premium=20m", "loss cost")
    assert found == approx((0.2 * 5 + 0.02 * 10) / 15)
    with pytest.raises(InputError, match="next_premium=20000000"):
        xl.BURNING_COST(CLAIMS, HISTORY, 0.5, 0.2, "of_premium=20m")
    with pytest.raises(InputError, match="of_premium="):
        xl.FIT_TABLE(CLAIMS, 5e5, None, None, "years=2, of_premium=20m", 0.5, 0.2)


def test_last_years_event_limit_is_in_last_years_money():
    """This year the storm's 2m and 2m are held to 3m. Over 1.25 they are 1.4m and 1.8m, and are held to 3m too."""
    claims = [["year", "event id", "claim no", "loss"], [1, "S", "a", 3e6], [1, "S", "b", 3.5e6]]
    layer = "2m xs 1m at 50%"
    assert xl.RATE_CHANGE(claims, layer, layer, 0.25, "years=4, event_limit=3m", None, "exposure") == approx(0)


def test_a_rate_on_premium_that_was_read_as_on_line_is_mentioned():
    def notes(expiring):
        given = "years=5", None, "4% of GNPI", "subject_premium=70m", "notes", expiring
        return xl.PRICE_PROGRAMME(YEARS, 5e6, 5e6, *given)

    assert "a rate change of +1,300% suggests a slip" in notes("5m xs 5m at 4%")
    assert "suggests a slip" not in notes("5m xs 5m at 4% of GNPI")
