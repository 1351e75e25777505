"""Steinbach's uses of the proportional hazard transform: reading the market, and allowing for what it misses."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Real
from engine.checks import InputError, show
from engine.layers.cover import AnyLoss, checked_layers, covers
from engine.layers.figures import pht_premium
from engine.layers.terms import NO_TERMS, Terms
from engine.numerics.roots import solve

_STEPS = (0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03, 0.01, 1e-3, 1e-5, 1e-8, 1e-12, 0.0)


def implied_r(
    loss: AnyLoss,
    premium: float,
    attachment: float = 0.0,
    limit: float = math.inf,
    terms: Terms = NO_TERMS,
    risk_free: float | None = None,
) -> float:
    """The r at which the PH premium equals a quoted upfront premium (Example 3)."""
    checks.positive("premium", premium)
    price = cache(lambda r: float(pht_premium(loss, r, attachment, limit, terms, risk_free)))
    if premium <= price(1.0) * (1 + 1e-12):
        if premium >= price(1.0) * (1 - 1e-12):
            return 1.0
        raise InputError(
            f"premium {show(premium)} is below the expected loss's own premium of {show(price(1.0))}, "
            "so no r from 0 to 1 gives it"
        )
    cover = covers(loss, *checked_layers([attachment], [limit]), terms, None)[0]
    bounded = math.isfinite(min(cover.width[0], cover.annual.support[1]))
    least = 0.0 if bounded else 1 / cover.annual.tail_index
    if bounded and not terms.paid and premium > price(0.0) * (1 + 1e-12):
        raise _unreachable(premium, price(0.0))
    high = 1.0
    for step in _STEPS:
        low = least + (1 - least) * step
        if not bounded and low <= least * (1 + 2e-6):
            break
        if price(low) >= premium * (1 - 1e-12):
            return low if price(low) <= premium else solve(lambda r: math.log(price(r) / premium), low, high, 1e-12)
        high = low
    raise _unreachable(premium, price(high))


def _unreachable(premium: float, most: float) -> InputError:
    return InputError(f"premium {show(premium)} is above the most that any r gives for this layer, {show(most)}")


def compensation_factor(loss: AnyLoss, r: float, attachments: ArrayLike, limits: ArrayLike) -> float:
    """The premium of adjoining layers written as one, over the sum of their own premiums (Example 4)."""
    attachments, limits = (values.ravel() for values in checked_layers(attachments, limits))
    order = np.argsort(attachments)
    attachments, limits = attachments[order], limits[order]
    tops = (attachments + limits)[:-1]
    message = "the layers must adjoin, but one ends at {} and the next attaches at {}"
    checks.require(abs(tops - attachments[1:]) <= 1e-9 * attachments[1:], message, tops, attachments[1:])
    apart = checks.positive("the layers' total premium", np.sum(pht_premium(loss, r, attachments, limits)))
    return float(pht_premium(loss, r, attachments[0], limits.sum()) / apart)


def implied_capital(premium: Real, expected_loss: Real, return_on_equity: Real) -> Real:
    """The capital on which a premium's risk load is the market's return (Appendix B, with the load p^r - p)."""
    load = checks.not_negative("premium", premium) - checks.not_negative("expected_loss", expected_loss)
    checks.require(load >= 0, "premium {} is below expected_loss {}, so it pays for no capital", premium, expected_loss)
    return checks.finite("capital", load / checks.fraction("return_on_equity", return_on_equity, zero=False))


def risk_lag(paid_lag: Real, incurred_lag: Real, reserve_credibility: Real = 0.5) -> Real:
    """The part of the risk that has run off (section 3): the incurred lag if case reserves are always right,
    the paid lag if they say nothing, and in between a weighted average."""
    weight = checks.fraction("reserve_credibility", reserve_credibility)
    return weight * checks.fraction("incurred_lag", incurred_lag) + (1 - weight) * checks.fraction("paid_lag", paid_lag)
