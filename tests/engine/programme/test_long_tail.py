"""Payouts and index clauses, against sums that are written out here."""

import math

import pytest

import engine
import xlfuncs
from engine import Assumptions, InputError, Layer, Terms

SHARES, RATE = (0.1, 0.3, 0.6), 0.05
V = 0.1 / 1.05 + 0.3 / 1.05**2 + 0.6 / 1.05**3
PAYOUT = "payout=10%/30%/60%"
CLAIMS = "poisson(mean=1.5) x pareto(alpha=2.1, threshold=1m)"
ONE_HIT = "bernoulli(p=20%, amount=100)"
TWO_HITS = [["Year", "Loss"], [1, 100], [2, 100], [2, 100], [3, 0], [4, 0]]
"""A layer of 100 pays 100, 200, 0 and 0, so one reinstatement is used in half the years."""
MOVED = 1 / (0.1 / 1.04 + 0.3 / 1.04**2 + 0.6 / 1.04**3)


def priced(item, terms=PAYOUT, assumptions="", loss=ONE_HIT, layer=(0, 100), quote=None):
    return xlfuncs.PRICE_PROGRAMME(loss, *layer, terms, None, quote, f"risk_free={RATE}, {assumptions}", item)


def pareto_layer(attachment, limit):
    return 1.5 * 1e6**2.1 * (attachment**-1.1 - (attachment + limit) ** -1.1) / 1.1


@pytest.mark.parametrize(
    "text",
    ["10%/30%/60%", "0.1/0.3/0.6", "10%/40%/100%", "10%, 30%, 60%", "Cumulative: 10%, 40%, 100%", "10% 30% 60%"],
)
def test_a_payout_is_read_as_a_slip_writes_it(text):
    terms = engine.parse_terms(f"aad=5, payout={text}, share=50%")
    assert terms.payout == pytest.approx(SHARES)
    assert (terms.aad, terms.share) == (5, 0.5)


def test_rounded_shares_are_scaled_and_years_may_be_empty():
    assert Terms(payout=(0.333,) * 3).payout == pytest.approx((1 / 3,) * 3)
    assert Terms(payout=(0, 0.001, 1)).payout == pytest.approx((0, 0.001, 0.999))
    assert Terms(payout=(0, 1, 1)).payout == (0, 1, 0)


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ("payout=10%/30%/50%", "total 90%"),
        ("payout=20%/60%/95%", "ends at 95%"),
        ("payout=cumulative 50%/50%", "ends at 50%"),
        ("payout=20%/60%/55%/100%", "from 60.00% to 55.00% in year 3"),
        ("payout=10/30/60", "year 1 of the payout is 10"),
        ("payout=60%/-10%/50%", "year 2 of the payout"),
        ("payout=2,5%/97,5%", "point for decimals"),
        ("index_clause=4%", "needs payout="),
        (f"{PAYOUT}, index_clause=4", "percent sign"),
        (f"{PAYOUT}, index_clause=100%", "each year"),
        (f"{PAYOUT}, index_margin=10%", "needs index_clause="),
        (f"{PAYOUT}, index_clause=4%, index_margin=10%, index_excess=20%", "give one"),
        (f"{PAYOUT}, index_clause=4%, of_premium=5m", "of_premium="),
    ],
)
def test_bad_terms_are_refused_with_the_figure(terms, said):
    with pytest.raises(InputError, match=said):
        engine.parse_terms(terms)


def test_each_method_prices_the_discounted_loss():
    assert priced("expected loss") == pytest.approx(20)
    assert priced("discounted loss") == pytest.approx(20 * V)
    assert priced("mean time to payment") == pytest.approx(2.5)
    assert priced("PH premium", assumptions="r=0.7") == pytest.approx(V * 100 * 0.2**0.7)
    assert priced("Kreps 1990 premium") == pytest.approx(V * (20 + 0.12 * 3.1 / 1.12 * 40))
    assert priced("Multiple premium", assumptions="multiple=2") == pytest.approx(V * 40)
    years = -math.log(V) / math.log(1.05)
    once = priced("Kreps investment premium", "", f"years_to_pay={years}")
    assert priced("Kreps investment premium") == pytest.approx(once)


def test_with_no_interest_the_one_payment_is_at_the_mean_time():
    def premium(terms, more):
        return xlfuncs.PRICE_PROGRAMME(ONE_HIT, 0, 100, terms, None, None, more, "Kreps investment premium")

    assert premium(PAYOUT, "risk_free=0") == pytest.approx(premium("", "risk_free=0, years_to_pay=2.5"))


def test_butsic_holds_capital_for_what_is_unpaid():
    """The whole loss has a beta of 1, so its capital is the line's ratio of the loaded loss, discounted a year."""
    capital, tax = 2 * 30 / 1.05, 0.35 * 0.05 / (1.05 * 0.65)
    held = 1 + 0.9 / 1.05 + 0.6 / 1.05**2
    premium = V * 30 + tax * capital * held
    assert priced("Butsic premium", PAYOUT, "line_capital_ratio=2", layer=(0, None)) == pytest.approx(premium)
    table = dict(xlfuncs.BUTSIC_TABLE(ONE_HIT, 0, None, "lps(load=50%)", 2, 1, RATE, 0.35, PAYOUT))
    assert (table["premium"], table["discounted loss"]) == pytest.approx((premium, 20 * V))
    assert table["ROE"] == pytest.approx(RATE + 0.65 * 1.05 * 10 * V / (capital * held))


def test_reinstatement_premiums_are_paid_with_the_losses():
    terms = f"{PAYOUT}, reinstatements=1@100%, years=4"
    pure = priced("Multiple premium", terms, "multiple=1", TWO_HITS)
    assert pure == pytest.approx(V * 75 / (1 + V / 2))
    by_ph = V * 100 * (0.5**0.7 + 0.25**0.7) / (1 + V * 0.5**0.7)
    assert priced("PH premium", terms, "r=0.7", TWO_HITS) == pytest.approx(by_ph)
    premium = priced("Kreps 1990 premium", terms, "", TWO_HITS)
    net = [V * (100 - premium), V * (200 - premium), 0, 0]
    mean = sum(net) / 4
    assert premium == pytest.approx(mean + 0.12 * 3.1 / 1.12 * math.sqrt(sum((x - mean) ** 2 for x in net) / 4))


@pytest.mark.parametrize(
    ("method", "item", "value"),
    [
        ("PH", "implied r", 0.589),
        ("Kreps 1990", "implied reluctance", 0.12 * 3.1 / 1.12),
        ("Kreps investment", "implied target yield", 0.053),
        ("Multiple", "implied multiple", 2),
    ],
)
def test_a_quote_is_read_back_on_the_same_basis(method, item, value):
    given = f"{PAYOUT}, reinstatements=1@100%, years=4", "multiple=2", TWO_HITS
    assert priced(item, *given, quote=priced(f"{method} premium", *given)) == pytest.approx(value, rel=1e-6)


def test_a_premium_is_never_left_undiscounted_in_silence():
    with pytest.raises(InputError, match="give risk_free"):
        xlfuncs.PHT_PREMIUM(ONE_HIT, 0.7, 0, 100, PAYOUT)
    premium = xlfuncs.PHT_PREMIUM(ONE_HIT, 0.7, 0, 100, PAYOUT, RATE)
    assert premium == pytest.approx(V * 100 * 0.2**0.7)
    assert xlfuncs.PHT_IMPLIED_R(ONE_HIT, premium, 0, 100, PAYOUT, RATE) == pytest.approx(0.7)
    with pytest.raises(InputError, match="leave years_to_pay out"):
        priced("PH premium", assumptions="years_to_pay=3")
    with pytest.raises(InputError, match="needs payout="):
        priced("discounted loss", "")


@pytest.mark.parametrize(
    ("clause", "factor"),
    [
        ("index_clause=4%", MOVED),
        ("index_clause=0", 1),
        ("index_clause=4%, index_margin=10%", 1 / (0.4 + 0.6 / 1.04**3)),
        ("index_clause=10%, index_margin=10%", 1 / (0.1 + 0.3 / 1.21 + 0.6 / 1.331)),
        ("index_clause=10%, index_excess=20%", 1 / (0.1 + 0.3 * 1.2 / 1.21 + 0.6 * 1.2 / 1.331)),
    ],
)
def test_an_index_clause_moves_the_layer(clause, factor):
    def figure(item):
        return priced(item, f"{PAYOUT}, {clause}", "", CLAIMS, (2e6, 3e6), "10% ROL")

    moved = pareto_layer(2e6 * factor, 3e6 * factor)
    assert xlfuncs.LAYER_MEAN(CLAIMS, 2e6, 3e6, f"{PAYOUT}, {clause}") == pytest.approx(moved)
    assert (figure("indexed attachment"), figure("indexed limit")) == pytest.approx((2e6 * factor, 3e6 * factor))
    assert figure("index clause worth") == pytest.approx(pareto_layer(2e6, 3e6) - moved, abs=1e-6)
    assert (figure("line"), figure("quote premium")) == (3e6, 3e5)
    assert figure("loss on line") == pytest.approx(moved / 3e6)


def test_reinstatements_follow_the_moved_limit_and_the_aad_stays():
    claims, terms = [["Year", "Loss"], [1, 500], [1, 500], [1, 500], [2, 150]], f"{PAYOUT}, index_clause=4%"
    limit, second = 100 * MOVED, 150 - 100 * MOVED
    assert xlfuncs.LAYER_MEAN(claims, 100, 100, f"{terms}, years=2, reinstatements=1@free") == pytest.approx(
        (2 * limit + second) / 2
    )
    history = [["Year", "Premium"], [1, 1000], [2, 1000]]
    burnt = xlfuncs.BURNING_COST(claims, history, 100, 100, f"{terms}, aad=30, next_premium=1000", "expected loss")
    assert burnt == pytest.approx((3 * limit - 30 + second - 30) / 2)


def test_a_layer_keeps_its_written_name_and_its_rate_change():
    terms = Terms(payout=SHARES, index_clause=0.04)
    layer, loss = Layer(2e6, 3e6, terms, 5e5), engine.parse_loss(CLAIMS)
    assert layer.name == "3,000,000 xs 2,000,000"
    (price,) = engine.price_programme(loss, [layer], Assumptions(method="PH", minimum_rol=0.5))
    assert price.figure("technical premium") == 1.5e6
    assert price.change_from(Layer(2e6, 3e6, terms, 4e5), 0.1).figure("rate change") == pytest.approx(0.25)
    change = xlfuncs.RATE_CHANGE(CLAIMS, "3m xs 2m at 500k", "3m xs 2m at 500k", 0.1, f"{PAYOUT}, index_clause=4%")
    now, before = pareto_layer(2e6 * MOVED, 3e6 * MOVED), pareto_layer(2.2e6 * MOVED, 3.3e6 * MOVED) / 1.1
    assert dict(change)["rate change"] == pytest.approx(before / now - 1)


def test_the_new_rows_come_after_all_the_others():
    def labels(terms):
        return [row[0] for row in xlfuncs.PRICE_PROGRAMME(CLAIMS, 2e6, 3e6, terms)]

    plain, long = labels(""), labels(f"{PAYOUT}, index_clause=4%")
    assert long[: len(plain)] == plain
    assert long[len(plain) :][:2] == ["discounted loss", "mean time to payment"]


def test_the_cautions_allow_for_the_payout():
    def codes(quote):
        layer = Layer(0, 100, Terms(payout=SHARES), quote)
        (price,) = engine.price_programme(engine.parse_loss(ONE_HIT), [layer], Assumptions(r=0.8, method="PH"))
        return {caution.code: caution for caution in price.cautions()}

    v = sum(share / 1.036**year for year, share in enumerate(SHARES, 1))
    assert "too_cheap" in codes(19.99 * v)
    assert "too_cheap" not in codes(20.01 * v)
    assert "risk_free=3.6%" in codes(25)["other_defaults"]


def test_a_layer_against_a_book_is_discounted_too():
    losses, book = ([["Year", "Loss"], *enumerate(each, 1)] for each in ([100, 0, 50, 0], [900, 100, 300, 500]))

    def figure(item, terms, quote=None):
        return xlfuncs.BOOK_IMPACT(losses, book, 0, 100, f"years=4, {terms}", "years=4", quote, "risk_free=5%", item)

    assert figure("Kreps 1990 premium", PAYOUT) == pytest.approx(V * figure("Kreps 1990 premium", ""))
    assert figure("marginal surplus", PAYOUT, 50 * V) == pytest.approx(V * figure("marginal surplus", "", 50))
    item = "return on marginal surplus"
    assert figure(item, PAYOUT, 50 * V) == pytest.approx(figure(item, "", 50))
