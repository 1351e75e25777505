"""Annual covers on large event tables, against plain FFTs."""

import math

import numpy as np
import pytest
from scipy import special, stats

import engine
from engine import EventModel, Terms
from support.oracles import poisson_sf


@pytest.mark.parametrize("attachment", [0, 3])
def test_an_aggregate_cover_on_events_with_secondary_uncertainty(attachment):
    generator = np.random.default_rng(2)
    means = generator.lognormal(0, 1.2, 100)
    rates, tops = generator.exponential(0.04, 100), means * generator.uniform(1.2, 40, 100)
    spread = generator.uniform(0.1, 30, 100)  # the sum of each beta's shapes, so some are steep at their maximum
    a, b = spread * means / tops, spread * (1 - means / tops)
    table = EventModel.from_event_table(rates, means, np.sqrt(means * (tops - means) / (spread + 1)), tops)

    step, low, high = 0.005, 2000, 6000
    x = attachment + step * np.arange(high + 2)
    at = np.minimum(x[:, None] / tops, 1)
    excess = (means * (1 - special.betainc(a + 1, b, at)) - x[:, None] * (1 - special.betainc(a, b, at))) @ rates
    above = -np.diff(excess) / step
    sf = poisson_sf(np.append(0, -np.diff(above, append=0)), high)
    limited, unlimited = Terms(aad=low * step, aal=(high - low) * step), Terms(aad=low * step)
    cover = attachment, math.inf
    assert engine.layer_mean(table, *cover, limited) == pytest.approx(step * sf[low:].sum(), rel=1e-5)
    assert engine.pht_premium(table, 0.5, *cover, limited) == pytest.approx(step * (sf[low:] ** 0.5).sum(), rel=1e-5)
    assert engine.layer_mean(table, *cover, unlimited) == pytest.approx(excess[0] - step * sf[:low].sum(), rel=1e-5)

    # For a Poisson count, Cov(g(A), gross) is the rate-weighted E[X (g(A + claim) - g(A))].
    gain = np.convolve(-np.diff(sf, prepend=1), x[1:] * above + excess[1:])[low:high]
    assert engine.layer_covariance(table, *cover, None, limited) == pytest.approx(step * gain.sum(), rel=1e-5)


@pytest.mark.parametrize("sd", [2e-5, 4 * (1 - 1e-8)])
def test_an_event_whose_beta_is_almost_one_point_or_two(sd):
    """The first always costs about 2, and the second nothing or, one time in five, 10."""
    table = EventModel.from_event_table([0.5], [2], [sd], [10])
    rate, size = (0.5, 2) if sd < 1 else (0.1, 10)
    expected = -math.expm1(-rate) * size / 2
    assert engine.layer_mean(table, terms=Terms(aad=size / 4, aal=size / 2)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("count", ["poisson(mean=0.9)", "negbin(mean=0.9, variance=2)", "binomial(n=3, p=0.3)"])
def test_years_that_all_but_exhaust_a_layer_do_not(count):
    """Claims are 5m, 5m less 1, or small. Two limits take two of the first, or three with two that are large."""
    frequency = engine.parse_loss(f"{count} x bernoulli(p=1, amount=1)").frequency
    chances = np.array([0.6, 0.39, 0.01])
    table = EventModel(frequency, engine.Discrete([12e6, 10e6 - 1, 5e6 + 3e5 + 0.7], chances))
    number = {"p": stats.poisson(0.9), "n": stats.nbinom(0.81 / 1.1, 0.45), "b": stats.binom(3, 0.3)}[count[0]]
    expected = number.pmf(2) * 0.6**2 + sum(number.pmf(n) * stats.binom(n, 0.99).sf(1) for n in range(3, 60))
    assert engine.exhaust_probability(table, 5e6, 5e6, Terms(aal=10e6)) == pytest.approx(expected, rel=1e-4)


def test_the_same_where_the_small_claims_are_scattered():
    table = EventModel.from_event_table([0.5, 0.3, 0.1], [12e6, 10e6 - 1, 5.3e6], [0, 0, 2e4], [20e6] * 3)
    large = stats.poisson(0.8)
    expected = large.sf(1) - math.exp(-0.1) * large.pmf(2) * (1 - (5 / 8) ** 2)
    assert engine.exhaust_probability(table, 5e6, 5e6, Terms(aal=10e6)) == pytest.approx(expected, rel=1e-4)


def test_the_hurricane_tables_chance_of_using_two_limits(data):
    _, rates, losses = np.loadtxt(data / "us_hurricane_elt.csv.gz", delimiter=";", skiprows=1, unpack=True)
    # Every loss is a whole number, so a grid of single dollars is exact.
    sf = poisson_sf(np.bincount(np.clip(losses - 1e6, 0, 2e5).astype(int), rates), 400_000)
    table = EventModel.from_event_table(rates, losses)
    assert engine.exhaust_probability(table, 1e6, 2e5, Terms(aal=4e5)) == pytest.approx(sf[-1], rel=1e-4)
    # The same sum on 20 million points, which is too slow to repeat here, gave this.
    assert engine.exhaust_probability(table, 5e6, 5e6, Terms(aal=10e6)) == pytest.approx(0.00195937, rel=1e-4)
