"""QUOTA_SHARE against the treaty applied outcome by outcome, on outcomes that owe nothing to the engine."""

import math

import numpy as np
import pytest
from scipy import stats

import engine
from engine import InputError
from xlfuncs import PRICE_PROGRAMME, QUOTA_SHARE

SLIDE = {"commission": [(0.35, 0.55), (0.25, 0.7)]}
EVERYTHING = {
    "commission": [(0.4, 0.4), (0.33, 0.5), (0.22, 0.85)],
    "profit_commission": 0.25,
    "management_expenses": 0.05,
    "corridor": (0.6, 0.9),
    "corridor_share": 0.4,
    "loss_cap": 1.1,
}
STEEP = {"commission": [(0.5, 0.55), (0.2, 0.7)], "profit_commission": 0.1}
TREATIES = {
    "flat": {"commission": 0.3},
    "slide": SLIDE,
    "everything": EVERYTHING,
    "steep": STEEP,
    "cap inside a whole corridor's reach": {"commission": 0.2, "corridor": (0.7, 0.8), "loss_cap": 0.85},
    "one for one at no margin": {"commission": [(0.38, 0.6), (0.23, 0.75)]},
}
COSTS = 0.02
EDGES = np.linspace(0, 6, 120_001)
MIDDLES = (EDGES[1:] + EDGES[:-1]) / 2


def written(terms):
    def value(x):
        if isinstance(x, list):
            return "/".join(f"{rate}@{ratio}" for rate, ratio in x)
        return "/".join(map(str, x)) if isinstance(x, tuple) else x

    return ", ".join(f"{name}={value(x)}" for name, x in terms.items())


def applied(terms, x):
    """The loss ratio, the commission and the profit commission of each outcome."""
    low, high = terms.get("corridor", (0, 0))
    ratio = np.minimum(x - terms.get("corridor_share", 1) * np.clip(x - low, 0, high - low), terms.get("loss_cap", 99))
    scale = terms["commission"]
    rates, ratios = zip(*scale, strict=True) if isinstance(scale, list) else ([scale], [0])
    commission = np.interp(ratio, ratios, rates)
    profit = np.maximum(1 - ratio - commission - terms.get("management_expenses", 0), 0)
    return ratio, commission, terms.get("profit_commission", 0) * profit


def ph_price(paid, chances, r):
    order = np.argsort(paid)
    reached = np.cumsum(chances[order][::-1])[::-1]
    return np.diff(paid[order], prepend=0) @ reached**r


def on_cells(family):
    return MIDDLES, -np.diff(family.sf(EDGES))


def attritional_large_and_catastrophe():
    """A gamma, with Poisson claims of gamma sizes of the same scale, and a catastrophe of a fixed size."""
    x, chances = MIDDLES, np.zeros(len(MIDDLES))
    for large in range(22):
        small = -np.diff(stats.gamma.sf(EDGES, 45 + 5 * large, scale=0.01)) * stats.poisson.pmf(large, 2)
        for storms in range(9):
            shift = 8000 * storms
            chances[shift:] += small[: len(x) - shift] * stats.poisson.pmf(storms, 0.2)
    return x, chances


SIGMA = math.sqrt(math.log(1 + 0.22**2))
ATOMS = np.array([0, 0.4, 0.55, 0.6, 0.7, 0.73, 0.75, 0.9, 1.22, 2]), np.array([1, 9, 20, 25, 20, 10, 6, 5, 3, 1]) / 100
LOSSES = {
    "lognormal": (
        "lognormal(mean=52m, cv=0.22)",
        lambda: on_cells(stats.lognorm(SIGMA, scale=0.65 * math.exp(-(SIGMA**2) / 2))),
    ),
    "gamma": ("gamma(mean=48m, cv=0.25)", lambda: on_cells(stats.gamma(16, scale=0.6 / 16))),
    "atoms at the kinks": ([["loss", "probability"], *zip(80e6 * ATOMS[0], ATOMS[1], strict=True)], lambda: ATOMS),
    "three sources": (
        f"gamma(mean=36m, cv={45**-0.5}) + poisson(mean=2) x gamma(mean=4m, cv={5**-0.5}) "
        "+ poisson(mean=0.2) x bernoulli(p=1, amount=32m)",
        attritional_large_and_catastrophe,
    ),
}
CASES = [(loss, treaty) for loss in list(LOSSES)[:3] for treaty in TREATIES] + [("three sources", "everything")]


@pytest.mark.parametrize(("kind", "treaty"), CASES)
def test_figures_are_those_of_the_treaty_applied_to_each_outcome(kind, treaty):
    (loss, outcomes), terms = LOSSES[kind], TREATIES[treaty]
    (x, chances), close = outcomes(), 1e-12 if kind.startswith("atoms") else 2e-6
    parts = applied(terms, x)
    paid = sum(parts) + COSTS
    margin, order = (1 - paid).round(13), np.argsort(paid)
    mean, sd = chances @ paid, math.sqrt(chances @ (paid - chances @ paid) ** 2)

    def figure(item):
        assumed = f"brokerage=1.5%, expenses=0.5%, r=0.7, safety_probability={safety}, yield_sd=60%, target_yield=30%"
        return QUOTA_SHARE(loss, 80e6, written(terms) + ", cession=40%, share=15%", assumed, item)

    safety = 0.7 if treaty == "steep" else 0.995
    expected = {
        **dict(zip(("loss ratio", "commission", "profit commission"), np.array(parts) @ chances, strict=True)),
        "margin": 1 - mean,
        "sd": sd,
        "ERD": chances @ np.maximum(-margin, 0),
        "Kreps 1990 margin": 0.12 * 3.1 / 1.12 * sd,
    }
    assert {item: figure(item) for item in expected} == pytest.approx(expected, abs=close)
    assert figure("expected profit") == pytest.approx(4.8e6 * (1 - mean), abs=4.8e6 * close)
    assert figure("chance of loss") == pytest.approx(chances @ (margin < 0), abs=100 * close)

    at_once = COSTS + np.min(np.array(terms["commission"], ndmin=2)[:, 0])
    level = paid[order][np.searchsorted(np.cumsum(chances[order]), safety - 1e-12)]
    kreps = engine.price_single_payment(
        mean - at_once, sd, max(level, mean) - at_once, engine.Investment(0.3, 0.6, 0.036)
    )
    assert figure("Kreps investment margin") == pytest.approx(kreps.premium - (mean - at_once), abs=20 * close)
    if treaty == "steep":
        with pytest.raises(InputError, match="faster than the loss ratio above 55%"):
            figure("PH margin")
        return
    assert figure("PH margin") == pytest.approx(ph_price(paid, chances, 0.7) - mean, abs=close)
    if mean < 1:
        assert ph_price(paid, chances, figure("implied r")) == pytest.approx(1, abs=5 * close)


@pytest.mark.parametrize("treaty", ["everything", "steep"])
def test_butsic_scales_the_gross_loss_and_allocates_capital_by_covariance(treaty):
    loss, outcomes = LOSSES["gamma"]
    (x, chances), terms = outcomes(), TREATIES[treaty]
    least = terms["commission"][-1][0]
    sure = sum(applied(terms, np.zeros(1)))[0] - least
    loaded = sum(applied(terms, 1.1 * x)) - least - sure
    covariance = chances @ (loaded * (x - 0.6))
    capital = (2.979 * (chances @ loaded) + 2.906 * (covariance * 0.6 / 0.15**2 - chances @ loaded)) / 1.036
    premium = (sure + chances @ loaded) / 1.036 + capital * 0.35 * 0.036 / (1.036 * 0.65)
    expected = premium - chances @ (sum(applied(terms, x)) - least)
    assert QUOTA_SHARE(loss, 80e6, written(terms), "load=10%", "Butsic margin") == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "method", ["Kreps 1990", "Kreps investment", "Butsic", "PH", "Multiple", "PH 60% + Butsic 40%"]
)
def test_a_flat_treaty_is_the_programmes_cover_of_the_whole_loss(method):
    loss, assumed = "gamma(mean=48m, cv=0.25)", f"method={method}, load=10%, multiple=1.1, brokerage=2%"
    premium = PRICE_PROGRAMME(loss, 0, None, None, None, None, assumed, "premium before costs") / 80e6
    figures = dict(QUOTA_SHARE(loss, 80e6, "commission=30%", assumed))
    assert figures["technical margin"] == pytest.approx(premium - 0.6)
    assert figures["technical commission"] == pytest.approx(0.98 - premium)


@pytest.mark.parametrize("treaty", ["everything", "steep"])
def test_the_technical_commission_just_earns_the_technical_margin(treaty):
    (loss, outcomes), terms = LOSSES["gamma"], TREATIES[treaty]
    x, chances = outcomes()
    flat = QUOTA_SHARE(loss, 80e6, written(terms), "method=PH, r=0.8, brokerage=2%", "technical commission")
    assert ph_price(sum(applied(terms | {"commission": flat}, x)), chances, 0.8) == pytest.approx(0.98, abs=1e-6)


def table_of(*rows):
    return [["loss", "probability"], *rows]


def test_published_examples():
    """Steinbach's Example 3, and the sliding scale and the corridor of Clark's Basics of Reinsurance Pricing."""
    steinbach = table_of((0.4, 0.1), (0.5, 0.2), (0.6, 0.4), (0.7, 0.2), (0.8, 0.1))
    slide = table_of((0.315, 0.025), (0.469, 0.311), (0.599, 0.222), (0.822, 0.442))
    corridor = table_of((0.641, 0.65), (0.847, 0.156), (1.039, 0.194))
    assert round(QUOTA_SHARE(steinbach, None, "commission=35%", None, "implied r"), 3) == 0.589
    assert round(QUOTA_SHARE(slide, 1, "commission=25% at 65% / 45%@35% / 35%@55%", None, "commission"), 3) == 0.31
    assert round(QUOTA_SHARE(corridor, 1, "corridor=80% to 90%, corridor_share=75%", None, "loss ratio"), 3) == 0.73


@pytest.mark.parametrize(("low", "high"), [(0.3, 0.55), (0.7, 0.9)])
def test_ph_prices_a_steep_scale_that_no_year_falls_within(low, high):
    margin = QUOTA_SHARE(table_of((low, 0.75), (high, 0.25)), 1, "commission=50%@55%/20%@70%", "r=0.5", "PH margin")
    assert margin == pytest.approx((0.5 - 0.25) * (high - low))


def test_a_cap_makes_an_infinite_mean_finite():
    """The Pareto's limited mean is 0.4 (1 + ln(cap / 0.4)) when alpha is 1."""
    loss = "pareto(alpha=1, threshold=0.4)"
    assert QUOTA_SHARE(loss, None, "loss_cap=120%", None, "loss ratio") == pytest.approx(0.4 * (1 + math.log(3)))
    with pytest.raises(InputError, match="infinite"):
        QUOTA_SHARE(loss, None, "commission=20%")


RATIO = "lognormal(mean=0.65, cv=0.2)"


@pytest.mark.parametrize(
    ("loss", "premium", "terms", "words"),
    [
        (RATIO, 80e6, "", "different units: if the loss is a loss ratio, add scale=80000000"),
        ("lognormal(mean=52m, cv=0.2)", 80, "", "different units: write both"),
        ("lognormal(mean=65, cv=0.2)", None, "", "premium is blank, so the loss must be a loss ratio"),
        (RATIO, 0, "", "premium must be above 0"),
        (RATIO, None, "commission=30", "commission is 30, which is over 100%"),
        (RATIO, None, "commission=35%@55/25%@70", "loss ratio in the commission's scale is 55"),
        (RATIO, None, "commission=25%@55%/35%@70%", "commission rises from 25% to 35%"),
        (RATIO, None, "commission=35%@55%/25%@55%", "given twice at a loss ratio of 55%"),
        (RATIO, None, "commission=35%@55%", "two points"),
        (RATIO, None, "commission=35%/25%", "cannot read '35%' in the commission"),
        (RATIO, None, "commission=30%, commission=35%@55%/25%@70%", "commission is given twice"),
        (RATIO, None, "corridor=90%/80%", "corridor runs from 90% to 80%"),
        (RATIO, None, "corridor=80%", "in the corridor"),
        (RATIO, None, "corridor_share=50%", "corridor_share= needs its corridor"),
        (RATIO, None, "corridor=80%/90%, loss_cap=75%", "loss_cap=75% stops the cover before the corridor"),
        (RATIO, None, "loss_cap=5m", "loss_cap is 5,000,000"),
        (RATIO, None, "management_expenses=5%", "add profit_commission="),
        (RATIO, None, "share=150%", "share is 1.5"),
        (RATIO, None, "aad=10%", "aad= is a term of a layer"),
        (RATIO, None, "reinstatements=1@100%", "reinstatements= is a term of a layer"),
        (RATIO, None, "Event limit=5m", "event_limit= caps single events"),
        (RATIO, None, "swing=10%/30%", "swing rate is not priced"),
        (RATIO, None, "payout=50%/50%", "payout= is not applied"),
        (RATIO, None, "brokerage=2%", "brokerage= is an assumption"),
    ],
)
def test_what_cannot_be_priced_is_refused_by_name(loss, premium, terms, words):
    with pytest.raises(InputError, match=words):
        QUOTA_SHARE(loss, premium, terms, None, "margin")


@pytest.mark.parametrize(
    ("terms", "assumed", "item", "words"),
    [
        ("commission=40%", "", "implied r", "expected margin is -5%"),
        ("commission=10%, loss_cap=85%", "", "implied r", "gains even in the worst year"),
        ("commission=10%, loss_cap=85%", "", "break-even loss ratio", "same sign"),
        (written(STEEP), "", "break-even loss ratio", "more than one loss ratio"),
        ("commission=30%", "", "technical margin", "needs its method"),
        ("commission=30%", "method=Multiple, multiple=2", "technical commission", "no commission, the margin is 30% s"),
        ("commission=70%", "brokerage=30%", "margin", "take the whole premium"),
    ],
)
def test_a_figure_with_no_value_says_why(terms, assumed, item, words):
    with pytest.raises(InputError, match=words):
        QUOTA_SHARE(RATIO, None, terms, assumed, item)


def test_a_loss_ratio_is_put_in_money_by_the_advice_or_by_the_subject_premium():
    assert QUOTA_SHARE(RATIO, 80e6, "commission=30%, scale=80000000", None, "expected profit") == pytest.approx(4e6)
    assert QUOTA_SHARE(RATIO, None, "commission=30%", "subject_premium=80m", "expected profit") == pytest.approx(4e6)
    assert QUOTA_SHARE(RATIO, None, written(SLIDE), "expenses=2%", "break-even loss ratio") == pytest.approx(0.73)
    with pytest.raises(InputError, match="subject_premium="):
        QUOTA_SHARE(RATIO, 1, "", "subject_premium=80m")


def test_a_history_is_priced_on_its_own_premium():
    years = [["Year", "Premium", "Losses"], [2022, 100, 50], [2023, 100, 80], [2024, 100, 65], [2025, 140, None]]
    assert QUOTA_SHARE(years, None, "commission=30%", None, "expected profit") == pytest.approx(7)
    with pytest.raises(InputError, match=r"on a premium of 140, and not 210: .* scale=1\.5 "):
        QUOTA_SHARE(years, 210, "commission=30%")
    assert QUOTA_SHARE(years, 210, "commission=30%, scale=1.5", None, "margin") == pytest.approx(0.05)


def test_the_table_gives_reasons_then_the_assumptions():
    table = dict(QUOTA_SHARE(RATIO, None, written(STEEP), "load=10%"))
    assert table["PH margin"].startswith("#N/A the commission slides")
    assert "no PH margin: the commission slides" in table["notes"]
    assert (table["load"], table["r"]) == (0.1, 0.589)
    assert not {"technical margin", "Multiple margin"} & set(table)


@pytest.mark.parametrize(
    ("loss", "assumed", "codes"),
    [
        (RATIO, "method=PH, r=0.8, load=10%", []),
        (RATIO, "method=PH, load=10%", ["other_defaults"]),
        (RATIO, "", ["steady_loss"]),
        (RATIO, "load=10%, minimum_rol=1%", ["no_line"]),
        ("lognormal(mean=0.05, cv=0.5)", "", ["low_loss_ratio"]),
        (engine.Outcomes([0.5, 0.6, 0.9]), "load=10%", ["few_years", "safety_beyond_years"]),
    ],
)
def test_cautions(loss, assumed, codes):
    loss, terms = engine.parse_loss(loss) if isinstance(loss, str) else loss, engine.parse_quota_share("commission=30%")
    found = engine.QuotaSharePrice(loss, None, terms, engine.parse_assumptions(assumed)).cautions()
    assert [caution.code for caution in found] == codes
    assert all("(r=0.589)" in caution for caution in found if caution.code == "other_defaults")
