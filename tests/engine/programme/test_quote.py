"""Costs, the technical premium, and matching the market."""

import pytest

import engine
import xlfuncs

BET = "bernoulli(p=4%, amount=100)"  # its sd is 19.596, and PH at r = 0.5 charges 20
TOWER = (
    "poisson(mean=2) x lomax(alpha=3, scale=10)",
    [5, 15],
    [10, 30],
    "reinstatements=1, reinstatement_rate=100%",
    None,
)
METHODS = ("Kreps 1990", "Kreps investment", "Butsic", "PH")


def figure(item, assumptions, quote=None, terms=""):
    return xlfuncs.PRICE_PROGRAMME(BET, 0, 100, terms, None, quote, assumptions, item)


def test_costs_are_parts_of_the_gross_premium_and_the_minimum_applies_after_them():
    assumed = "r=0.5, method=PH, brokerage=15%, expenses=5%, subject_premium=500"
    assert figure("technical premium", assumed) == pytest.approx(25)
    assert figure("technical premium", f"{assumed}, minimum_rol=24%") == pytest.approx(25)
    assert figure("technical rate on line", f"{assumed}, minimum_rol=30%", terms="share=10%") == pytest.approx(0.3)
    assert figure("technical rate on subject", assumed, terms="share=10%") == pytest.approx(0.05)
    assert figure("adequacy", assumed, "20%") == pytest.approx(0.8)
    assert figure("implied r", assumed, 25) == pytest.approx(0.5)
    assert figure("PH premium", assumed) == pytest.approx(20)


@pytest.mark.parametrize(
    "blend",
    [
        "PH 75% + Kreps 1990 25%",
        "75% PH + 25% kreps 1990",
        "ph:0.75/Kreps1990:0.25",
        "0.25*Kreps 1990 + PH (75%) + Butsic 0",
    ],
)
def test_a_blend(blend):
    assert figure("technical premium", f"r=0.5, correlation=0, method={blend}") == pytest.approx(16)


def test_a_blend_in_two_columns_or_without_weights():
    rows = [["r", 0.5], ["correlation", 0], ["PH weight", 0.75], ["Kreps 1990 weight", 0.25], ["Butsic weight", None]]
    assert figure("technical premium", rows) == pytest.approx(16)
    assert figure("technical premium", [*rows[:2], ["method", "PH + Kreps 1990"]]) == pytest.approx(12)


@pytest.mark.parametrize(
    ("assumed", "reason"),
    [
        ("brokerage=10%", "method=PH"),
        ("method=Kreps", "did you mean Kreps 1990"),
        ("method=PH 60% + Butsic 60%", "total 120%"),
        ("method=PH 60% + Butsic", "every method a weight"),
        ("method=PH + PH", "twice"),
        ("method=PH, brokerage=10", "percent sign"),
        ("method=PH, brokerage=60%, expenses=40%", "less than 100%"),
        ("missing.txt", "no file"),
    ],
)
def test_refusals(assumed, reason):
    with pytest.raises(engine.InputError, match=reason):
        figure("technical premium", assumed)


def test_new_rows_come_only_with_their_inputs_and_move_no_released_row():
    plain = [row[0] for row in figure(None, None, 20)]
    assert (len(plain), plain[25], plain[-1]) == (39, "notes", "r")
    more = [row[0] for row in figure(None, "method=PH, limit_held=1, brokerage=1%", 20)]
    added = ["technical premium", "technical rate on line", "technical loss ratio", "adequacy"]
    assert more == [*plain, *added, "limit_held", "method", "brokerage"]


@pytest.mark.parametrize("costs", ["", "brokerage=10%, z=2"])
def test_matched_methods_total_the_quotes_net_of_costs(costs):
    matched = xlfuncs.MATCH_ASSUMPTIONS(*TOWER, [3.5, 2], costs)
    for method in METHODS:
        (premiums,) = xlfuncs.PRICE_PROGRAMME(*TOWER, None, matched, f"{method} premium")
        assert sum(premiums) == pytest.approx(5.5 * (0.9 if costs else 1), rel=1e-7)


def test_a_matched_loss_ratio_counts_reinstatement_premiums():
    matched = xlfuncs.MATCH_ASSUMPTIONS(*TOWER, None, None, 0.6)
    for method in METHODS:
        losses, ratios = xlfuncs.PRICE_PROGRAMME(*TOWER, None, matched, ["expected loss", f"{method} loss ratio"])
        assert sum(losses) / sum(x / ratio for x, ratio in zip(losses, ratios, strict=True)) == pytest.approx(0.6)


def test_a_method_that_cannot_be_matched_says_why_and_its_price_is_cautioned():
    matched = xlfuncs.MATCH_ASSUMPTIONS(BET, [0, 0], [100, 50], None, None, [20, None])
    assert engine.parse_assumptions(matched).r == pytest.approx(0.5)
    assert "# Butsic cannot be matched: the market's 20 is above" in matched  # scaling cannot pass the limit
    assert "not matched by Butsic" in figure("notes", matched)
    for quote, reason in ((1, "no method can be matched"), (None, "nothing to match")):
        with pytest.raises(engine.InputError, match=reason):
            xlfuncs.MATCH_ASSUMPTIONS(BET, 0, 100, None, None, quote)


def test_r_is_matched_short_of_where_the_premium_is_infinite():
    """The premium above 1 is 1 / (alpha r - 1)."""
    match = engine.match_assumptions(engine.parse_loss("pareto(alpha=1.5, threshold=1)"), [engine.Layer(1, quote=50)])
    assert match.assumptions.r == pytest.approx(1.02 / 1.5)
    assert "variance" in match.reasons["Kreps 1990"]
