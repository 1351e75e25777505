"""Stop losses and aggregate covers: many claims, remote deductibles and heavy tails."""

import math

import numpy as np
import pytest
from scipy import special, stats

import engine
from engine import InputError, Terms, parse_loss
from engine.losses.totals.claims import Claims
from support import oracles

INF = math.inf


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def figures(loss, terms):
    return (
        engine.layer_mean(loss, terms=terms),
        engine.layer_sd(loss, terms=terms),
        engine.pht_premium(loss, 0.589, terms=terms),
        engine.layer_covariance(loss, 0, INF, None, terms),
    )


COUNTS = {
    "poisson(mean=50000)": stats.poisson(50_000),
    "negbin(mean=400, variance=16400)": stats.nbinom(10, 1 / 41),
    "binomial(n=8000, p=0.9)": stats.binom(8000, 0.9),
}


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize(("shape", "sds"), [(0.1, 1), (4, -2), (1, 12)])
def test_many_gamma_claims(count, shape, sds):
    loss, number = parse_loss(f"{count} x gamma(shape={shape}, scale=3)"), COUNTS[count]
    sd = 3 * math.sqrt(number.mean() * shape + number.var() * shape**2)
    low = 3 * shape * number.mean() + sds * sd
    expected = oracles.gamma_stop_loss(number, shape, 3, low, low + 3 * sd)
    assert figures(loss, Terms(aad=low, aal=3 * sd)) == close(expected, 1e-6)
    chance = oracles.gamma_total(number, shape, 3)(low)
    assert engine.attach_probability(loss, terms=Terms(aad=low)) == close(chance, 1e-5 if chance > 1e-12 else 1e-2)
    assert engine.exhaust_probability(loss, terms=Terms(aal=low)) == pytest.approx(chance, rel=1e-5, abs=1e-16)


@pytest.mark.parametrize("shape", [1, 4, 100])
def test_a_fixed_number_of_claims(shape):
    loss, total = parse_loss(f"binomial(n=40000, p=1) x gamma(shape={shape}, scale=1)"), stats.gamma(40_000 * shape)
    low, high = total.isf([0.1, 1e-3])
    assert engine.loss_quantile(loss, 0.999) == close(high, 1e-7)
    expected = oracles.gauss(total.sf, np.linspace(low, high, 4))
    assert engine.layer_mean(loss, terms=Terms(aad=low, aal=high - low)) == close(expected, 1e-5)


@pytest.mark.parametrize("aad", [2000, 2100, 2600])
def test_a_stop_loss_with_no_aggregate_limit(aad):
    expected = oracles.gamma_stop_loss(stats.poisson(2000), 0.5, 2, aad, aad + 1000)
    assert figures(parse_loss("poisson(mean=2000) x gamma(shape=0.5, scale=2)"), Terms(aad=aad)) == close(
        expected, 1e-5
    )


def lognormal_stop_loss(x):
    z = -np.log(np.maximum(x, 1e-300)) / 0.6
    return math.exp(0.18) * special.ndtr(z + 0.6) - x * special.ndtr(z)


@pytest.mark.parametrize(
    ("severity", "stop_loss", "low"),
    [
        ("lomax(alpha=3.5, scale=2.5)", lambda x: (1 + x / 2.5) ** -2.5, 200),
        ("lomax(alpha=3.5, scale=2.5)", lambda x: (1 + x / 2.5) ** -2.5, 1000),
        ("lognormal(mu=0, sigma=0.6)", lognormal_stop_loss, 500),
    ],
)
def test_a_heavy_tail_where_one_claim_does_most(severity, stop_loss, low):
    expected = oracles.panjer_stop_loss(150, stop_loss, low, 1.25 * low)
    assert figures(parse_loss(f"poisson(mean=150) x {severity}"), Terms(aad=low, aal=low / 4)) == close(expected, 1e-5)


@pytest.mark.parametrize("aad", [21_000, 40_000])
def test_an_unlimited_heavy_tail_is_a_wide_cover_and_one_big_claim_beyond_it(aad):
    """Above 100 times the mean, the chance of exceeding is that of one claim exceeding all but the mean."""
    loss, top = parse_loss("poisson(mean=20000) x lomax(alpha=3, scale=2)"), 2e6
    mean, sd, premium, covariance = figures(loss, Terms(aad=aad, aal=top - aad))
    weight, gap = 20_000 * 2**3, top - 20_000 + 2  # that chance is weight / (gap + y)^3, at y above the top
    beyond, second = weight / (2 * gap**2), weight / gap
    expected = (
        mean + beyond,
        math.sqrt(sd**2 + mean**2 + second + 2 * (top - aad) * beyond - (mean + beyond) ** 2),
        premium + weight**0.589 * gap ** (1 - 3 * 0.589) / (3 * 0.589 - 1),
        covariance + second + (top - 20_000) * beyond,
    )
    assert figures(loss, Terms(aad=aad)) == close(expected, 1e-5)


def test_claims_of_one_size_are_not_smoothed_however_many():
    loss = parse_loss("poisson(mean=3000) x lognormal(mean=1, cv=0.0001)")
    assert engine.attach_probability(loss, 0, 0.5, Terms(aad=1525.1)) == close(stats.poisson(3000).sf(3050), 1e-5)


def test_claims_that_all_take_the_limit_are_a_count():
    loss, count = parse_loss("poisson(mean=30000) x pareto(alpha=2, threshold=5)"), stats.poisson(30_000)
    expected = 2 * count.sf(np.arange(30_100, 30_300)).sum()
    assert engine.layer_mean(loss, 1, 2, Terms(aad=60_200, aal=400)) == close(expected, 1e-9)


def test_a_billion_claims_total_a_normal():
    sd = math.sqrt(2e9)
    mean = engine.layer_mean(parse_loss("poisson(mean=1bn) x exponential(mean=1)"), terms=Terms(aad=1e9, aal=10 * sd))
    assert mean == close(sd * stats.norm.pdf(0), 1e-5)


@pytest.mark.parametrize(
    ("loss", "r"), [("poisson(mean=1e15) x exponential(mean=1)", 1), ("poisson(mean=10) x exponential(mean=1)", 1e-4)]
)
def test_a_refusal_never_advises_the_aggregate_limit_that_is_there(loss, r):
    with pytest.raises(InputError, match="cannot be computed") as refusal:
        engine.pht_premium(parse_loss(loss), r, 0, 2, Terms(aad=1, aal=2e15))
    assert "aal" not in str(refusal.value)


@pytest.mark.parametrize(
    ("severity", "limit", "aad"), [("gamma(mean=1m, cv=0.2)", 1e6, 6e6), ("gpd(shape=-0.3, scale=1m)", 7e6, 5e5)]
)
def test_a_cover_out_of_all_reach_is_worth_nothing(severity, limit, aad):
    """One event in a million or fewer reaches the layer, and it takes seven or more to pass the deductible."""
    loss, terms = parse_loss(f"negbin(mean=8, variance=16) x {severity}"), Terms(aad=aad)
    assert engine.layer_mean(loss, 3.3e6, limit, terms) < 1e-30
    assert engine.layer_sd(loss, 3.3e6, limit, terms) < 1e-12
    assert engine.pht_premium(loss, 0.5, 3.3e6, limit, terms) < 1e-12


@pytest.mark.parametrize(
    ("count", "exact"),
    [
        ("poisson(mean=0.2)", stats.poisson(0.2)),
        ("negbin(mean=0.2, variance=0.4)", stats.nbinom(0.2, 0.5)),
        ("binomial(n=4, p=0.05)", stats.binom(4, 0.05)),
    ],
)
def test_the_bound_on_a_chance_holds(count, exact):
    model, n = parse_loss(f"{count} x exponential(mean=1)"), np.arange(1, 200)
    claims = Claims(model.frequency, model.severity, 0.0, INF)
    for amount in (0.5, 5, 20, 60):
        assert exact.pmf(n) @ special.gammaincc(n, amount) <= claims.chance_bound(amount)
    assert claims.chance_bound(60) < claims.chance_of_any / 2
