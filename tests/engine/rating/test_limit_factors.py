"""A liability profile, against the formula for a policy's share of a layer and against plain quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import engine
import xlfuncs
from engine import InputError
from engine.rating.exposure import limits_model
from engine.rating.limit_factors import LimitFactors
from support.tables import reading, refusal, rows_of

POLICIES = [(1e6, 0, 4e6), (2e6, 500, 3e6), (5e6, 25e3, 2e6), (5e6, 1e6, 5e5)]
PROFILE = "Policy limit, Policies, Premium / 1m, 900, 4m / 2m, 300, 3m / 5m, 40, 2m / Total, 1240, 9m"
POWER = math.log2(1.2)


def riebesell():
    limits, deductibles, premiums = zip(*POLICIES, strict=True)
    return limits_model(limits, premiums, 0.65, LimitFactors.riebesell(0.2), np.array(deductibles))


def below(amount):
    """The year's expected loss below an amount."""
    shares = [((d + min(top, amount)) ** POWER - d**POWER) / ((d + top) ** POWER - d**POWER) for top, d, _ in POLICIES]
    return 0.65 * np.dot(shares, [premium for *_, premium in POLICIES])


@pytest.mark.parametrize(("attachment", "limit"), [(0, math.inf), (0, 1e4), (5e5, 1e6), (1e6, 4e6), (4.9e6, 1e7)])
def test_a_layer_has_each_policys_share(attachment, limit):
    expected = below(attachment + limit) - below(attachment)
    assert engine.layer_mean(riebesell(), attachment, limit) == pytest.approx(expected, rel=1e-9)
    assert engine.layer_mean(riebesell().scaled(3), 3 * attachment, 3 * limit) == pytest.approx(3 * expected, rel=1e-9)


def test_the_variance_and_the_totals_are_those_of_poisson_claims():
    square = 2 * quad(lambda x: below(4.5e6) - below(x), 5e5, 4.5e6, points=[1e6, 2e6], epsrel=1e-11)[0]
    assert engine.layer_sd(riebesell(), 5e5, 4e6) == pytest.approx(math.sqrt(square), rel=1e-8)
    kept, rest = (engine.layer_mean(riebesell(), 5e5, 4e6, engine.parse_terms(t)) for t in ("aal=3m", "aad=3m"))
    assert kept + rest == pytest.approx(below(4.5e6) - below(5e5), rel=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_any_concave_table_is_met_by_a_concave_curve(seed):
    rng = np.random.default_rng(seed)
    limits = np.cumsum(10 ** rng.uniform(4, 7, rng.integers(2, 8)))
    slopes = np.cumprod([1e-6, *rng.choice([0, 0.1, 0.5, 0.9, 1], len(limits) - 1, p=[0.1, 0.2, 0.3, 0.2, 0.2])])
    factors = np.cumsum(slopes * np.diff(limits, prepend=0))
    curve, grid = LimitFactors.table(limits[::-1], factors[::-1]), np.geomspace(10, 1.1 * limits[-1], 2000)
    assert curve(limits) == pytest.approx(factors, rel=1e-9)
    values, rises = curve.at(grid)
    chords = np.diff(values) / np.diff(grid)
    assert (rises[1:] <= chords + 1e-15).all() and (chords <= rises[:-1] + 1e-15).all() and rises.min() >= 0
    model = limits_model([limits[-1]], [1e6], 1.0, curve)
    assert engine.layer_mean(model, 0, limits[0]) == pytest.approx(1e6 * factors[0] / factors[-1], rel=1e-8)


def test_a_table_of_riebesells_factors_is_joined_close_to_his_rule():
    limits, between = np.array([1, 2, 3, 5, 10.0]), np.linspace(0.1, 10.5, 50)
    assert LimitFactors.table(limits, limits**POWER)(between) == pytest.approx(between**POWER, rel=4e-3)


@pytest.mark.parametrize(
    "ilf",
    [
        "1m:1/2m:1.22/5m:1.5",
        "1m 1.00, 2m 1.22, 5m 1.50",
        '"1,000,000: 1; 2,000,000: 1.22; 5,000,000: 1.5"',
        "5m:150%/2m:122%/1m:100%",
    ],
)
def test_a_table_is_taken_as_a_slip_writes_it(ilf):
    found = xlfuncs.LAYER_MEAN(rows_of(PROFILE), 1e6, 1e6, f"ilf={ilf}, loss_ratio=60%")
    assert found == pytest.approx(0.6 * 0.22 * (3e6 / 1.22 + 2e6 / 1.5))


def test_deductibles_come_from_a_column_or_from_the_terms():
    expected = 1e6 * (3**POWER - 2**POWER) / (3**POWER - 1)
    for table, terms in [
        ("Limit, Attachment, Premium / 2m, 1m, 1m / 1m, nil, 1m", ""),
        ("Sum insured, Limit of indemnity, Premium / 90m, 2m, 1m", ", deductible=1m"),
        ("Cover, Franchise, Premium / 2m, 1m, 1m", ", sum_insured=Cover, deductible=Franchise"),
    ]:
        read = reading(table, "loss_ratio=100%, ilf=20%" + terms)
        assert (engine.layer_mean(read.loss, 1e6, 1e6), read.cautions) == (pytest.approx(expected), ())


def test_policy_limits_on_a_property_curve_get_a_caution():
    assert [c.code for c in reading(PROFILE, "loss_ratio=60%, c=3").cautions] == ["limits_on_property_curve"]
    assert reading("Sum insured, Premium / 1m, 4m / 2m, 3m", "loss_ratio=60%, c=3").cautions == ()


@pytest.mark.parametrize(
    ("terms", "says"),
    [
        ("", "needs its increased limit factors: add ilf="),
        ("ilf=1m:1/2m:1.2/5m:1.9", "rise too fast.* 1.9 at 5,000,000 is above 1.8"),
        ("ilf=1m:1/2m:2.1/5m:2.2", "2.1 at 2,000,000 is above 2"),
        ("ilf=1m:1/2m:1.2/5m:1.1", "must not fall, but 1.1 at 5,000,000"),
        ("ilf=1m:1/2m:1.2", "reaches 5,000,000, but the limit factors stop at 2,000,000"),
        ("ilf=1m:1/1m:1.2/5m:1.3", "1,000,000 twice"),
        ("ilf=1000m:1/2000m:1.2", "reach only 5,000,000, and the limit factors start at 1,000,000,000"),
        ("ilf=1m:1/2m", "each limit needs its factor"),
        ("ilf=5m:1.5", "two limits"),
        ("ilf=1.2", "ilf is 1.2"),
        ("ilf=0", "ilf is 0"),
        ("ilf=1m:1/2m:1/9m:1, deductible=2m", "do not rise above 2,000,000"),
        ("ilf=20%, c=3", "leave one out"),
        ("c=3, deductible=10k", "add ilf="),
        ("ilf=20%, deductible=2%", "not a percentage"),
    ],
)
def test_bad_factors_are_refused_with_the_figure_at_fault(terms, says):
    with pytest.raises(InputError, match=says):
        reading(PROFILE, f"loss_ratio=60%, {terms}")


def test_a_deductible_on_another_kind_of_table_is_refused_by_name():
    assert "deductible= does not apply" in refusal("Year, Loss / 2020, 5 / 2021, 7", "years=2, deductible=1")
