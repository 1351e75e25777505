"""Kneuer's premium, and the allocation of a book's load."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import engine
from engine import InputError


def test_kneuers_premium_leaves_the_insurers_value_unchanged():
    """His eq. 3.4, differentiated numerically in the share of the contract."""
    premium = engine.minimum_premium(4, 10, 500, 100, 2.5, 0.8, 0.9, -0.5, 0.06)
    chance, target_return = stats.norm.cdf(2.5), 0.1
    opening = 500 * chance / (1 + target_return)  # eq. 7.4

    def value(share):
        profit, sd = share * (premium - 4), math.sqrt(100**2 + 2 * share * 100 * 10 * 0.8 * 0.9 + (10 * share) ** 2)
        return (
            stats.norm.cdf((250 + profit) / sd)
            * (500 + profit)
            / (1 + target_return + share * 8 / opening * 0.5 * 0.06)
        )

    assert (value(1e-4) - value(-1e-4)) / 2e-4 == pytest.approx(0, abs=1e-7)
    approximate = engine.minimum_premium(4, 10, 500, 100, 2.5, 0.8, 0.9, -0.5, 0.06, "approximate")
    assert approximate == pytest.approx(4 + (0.03 + 500 * 2.5 * stats.norm.pdf(2.5) / 100 * 0.9) * 8)


@pytest.mark.parametrize("rows", ["events", "rates", "years", None])
def test_shapley_is_the_mean_marginal_variance_over_every_order(rows):
    losses, weights = np.random.default_rng(1).integers(0, 9, (6, 4)).astype(float), np.array([1, 2, 3, 4, 4, 6]) / 20

    def variance(accounts):
        total = losses[:, list(accounts)].sum(axis=1)
        by_kind = {"events": weights * (1 - weights) @ total**2, "rates": weights @ total**2, None: total.var()}
        return by_kind.get(rows, weights @ total**2 - (weights @ total) ** 2)

    def share(method):
        return engine.share_risk_load(losses, weights if rows else None, 0.3, method, rows)

    book, orders = variance(range(4)), list(itertools.permutations(range(4)))
    shapley = [np.mean([variance(o[: o.index(a) + 1]) - variance(o[: o.index(a)]) for o in orders]) for a in range(4)]
    without = np.array([variance(set(range(4)) - {a}) for a in range(4)])
    assert share("Shapley") == pytest.approx(0.3 * np.array(shapley) / book**0.5)
    assert share("marginal variance") == pytest.approx(0.3 * (book - without) / book**0.5)
    assert share("marginal surplus") == pytest.approx(0.3 * (book**0.5 - without**0.5))
    assert share("covariance share").sum() == pytest.approx(0.3 * book**0.5)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: engine.share_risk_load([[1, 2], [3, 4]], [0.5, 0.5], 0.3), "say which"),
        (lambda: engine.rate_on_line(10), "either"),
    ],
)
def test_refusals(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
