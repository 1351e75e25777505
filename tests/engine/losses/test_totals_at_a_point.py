"""Chances, quantiles and betas of a year's total, where atoms and kinks make grids misleading."""

import numpy as np
import pytest
from scipy import optimize, signal, special, stats

import engine
from engine import Terms, parse_loss
from support.oracles import gamma_total, poisson_sf


@pytest.mark.parametrize(
    ("periods", "losses", "attachment", "limit"),
    [
        ([2, 10, 100, 1000], [1, 20, 100, 300], 50, 200),
        ([2, 5, 10, 25, 50, 100, 250, 1000], [1, 2, 3.2, 3.4, 4.2, 4.4, 5.6, 6.2], 1, 4),
    ],
)
def test_a_quantile_on_an_oep_curve_does_not_stop_at_a_grid_point(periods, losses, attachment, limit):
    cells, chances = 50_000, 1 / np.array(periods)
    middles = attachment + limit * (np.arange(cells) + 0.5) / cells
    above = np.exp(np.interp(middles, losses, np.log(-np.log1p(-chances)))) * (middles < losses[-1])
    sf = poisson_sf(np.append(0, -np.diff(above, append=0)), 3 * cells)
    curve = engine.ExceedanceCurve(losses, chances, "oep", "zero", "cap")
    for p in (0.9, 0.99, 0.995):
        expected = np.count_nonzero(sf > 1 - p) * limit / cells
        assert engine.loss_quantile(curve, p, attachment, limit) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_table_of_round_and_unround_losses(seed):
    """Round losses give atoms at round totals, which lie wholly on one side of an aggregate deductible."""
    generator = np.random.default_rng(seed)
    losses = np.append(generator.integers(1, 60_000, 60), [7_000, 13_000, 21_000, 29_000])
    rates = np.append(generator.exponential(0.01, 60), [0.2] * 4)
    sf = poisson_sf(np.bincount(np.minimum(losses, 50_000), rates), 200_000)
    table, terms = engine.EventModel.from_event_table(rates, losses), Terms(aad=20_000, aal=30_000)
    assert engine.attach_probability(table, 0, 50_000, terms) == pytest.approx(sf[20_000], rel=1e-3)
    assert engine.exhaust_probability(table, 0, 50_000, terms) == pytest.approx(sf[49_999], rel=1e-3)
    assert engine.loss_quantile(table, 0.99, 0, 50_000) == pytest.approx(np.count_nonzero(sf > 0.01), rel=1e-3)


def test_the_chance_of_passing_one_whole_limit_when_tiny_claims_are_common():
    """It is the chance that the uncapped total passes it, less that of a lone claim doing so."""
    count = stats.poisson(3)
    expected = gamma_total(count, 0.25, 4)(1) - count.pmf(1) * special.gammaincc(0.25, 1 / 4)
    loss = parse_loss("poisson(mean=3) x gamma(mean=1, cv=2)")
    assert engine.attach_probability(loss, 0, 1, Terms(aad=1)) == pytest.approx(expected, rel=1e-4)


def test_a_chance_at_a_kink():
    """Every claim is at least half the limit, so two claims or more always reach it."""
    loss, count = parse_loss("poisson(mean=2) x pareto(alpha=1.5, threshold=1.5)"), stats.poisson(2)
    assert engine.exhaust_probability(loss, 1, 1, Terms(aal=0.5)) == pytest.approx(count.sf(0), rel=1e-4)
    assert engine.exhaust_probability(loss, 1, 1, Terms(aal=1)) == pytest.approx(
        count.sf(1) + count.pmf(1) * 0.75**1.5, rel=1e-4
    )


def test_a_quantile_far_below_a_typical_claim():
    count = stats.nbinom(0.3, 0.5)
    expected = optimize.brentq(lambda x: gamma_total(count, 1 / 16, 1600)(x) - 0.1, 1e-9, 100)
    loss = parse_loss("negbin(mean=0.3, variance=0.6) x gamma(mean=100, cv=4)")
    assert engine.loss_quantile(loss, 0.9) == pytest.approx(expected, abs=1e-4 * 100)


@pytest.mark.parametrize(("n", "p"), [(4, 0.8), (5, 0.95), (2, 1.0), (3, 0.3)])
def test_beta_under_an_aggregate_limit_with_a_binomial_count(n, p):
    """By symmetry, E[gross x recovery] is n E[one risk's loss x recovery]: one convolution of the other risks."""
    cells, size = 4000, stats.weibull_min(1.5, scale=2)
    edges = np.append(0, np.append((np.arange(cells) + 0.5) / cells, np.inf))
    chances = -np.diff(size.sf(edges))
    loss_by_claim = size.mean() * np.diff(special.gammainc(1 + 1 / 1.5, (edges / 2) ** 1.5))
    one, others = p * chances + (1 - p) * (np.arange(cells + 1) == 0), np.ones(1)
    for _ in range(n - 1):
        others = signal.fftconvolve(others, one)
    recovery = np.minimum(np.arange(n * cells + 1) / cells, 1.5)
    mean, gross = recovery @ signal.fftconvolve(others, one), n * p * size.mean()
    covariance = n * p * recovery @ signal.fftconvolve(others, loss_by_claim) - mean * gross
    expected = covariance * gross / mean / (n * (p * size.moment(2) - (p * size.mean()) ** 2))
    loss = parse_loss(f"binomial(n={n}, p={p}) x weibull(shape=1.5, scale=2)")
    assert engine.layer_beta(loss, 0, 1, None, Terms(aal=1.5)) == pytest.approx(expected, rel=1e-4)


def test_a_layer_that_is_nearly_always_exhausted_has_a_beta_near_zero():
    """Fewer than 15 claims come in under 1 year in 1,000, and even 15 all but always exhaust it."""
    loss = parse_loss("poisson(mean=30) x gamma(mean=0.5, cv=0.5)")
    assert 0 <= engine.layer_beta(loss, 0, 2, None, Terms(aal=2)) < 1e-5
