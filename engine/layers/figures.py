"""A layer's expected loss, spread, quantiles, chances and premium.

A layer is "limit xs attachment". `attachment` and `limit` may be arrays, and the result has their shape.
"""

import math

import numpy as np

from engine import checks
from engine.arrays import Floats, Real
from engine.checks import InputError
from engine.layers.cover import AnyLoss, Cover, checked_layers, for_each_layer, model_of
from engine.layers.payout import discount
from engine.layers.terms import NO_TERMS, Terms, moved
from engine.layers.transforms import ProportionalHazard, TailValueAtRisk, Transform
from engine.losses.curve import ExceedanceCurve
from engine.losses.distribution import Distribution


def layer_mean(
    loss: AnyLoss,
    attachment: Real = 0.0,
    limit: Real = math.inf,
    terms: Terms = NO_TERMS,
    transform: Transform | None = None,
) -> Real:
    """The expected annual recovery; under a transform, its certainty equivalent."""
    return for_each_layer("mean", lambda c: terms.share * c.moments().mean, loss, attachment, limit, terms, transform)


def layer_sd(loss: AnyLoss, attachment: Real = 0.0, limit: Real = math.inf, terms: Terms = NO_TERMS) -> Real:
    """The standard deviation of the annual recovery."""
    return for_each_layer("sd", lambda c: terms.share * np.sqrt(c.moments(2).variance), loss, attachment, limit, terms)


def layer_premium(
    loss: AnyLoss,
    transform: Transform | None,
    attachment: Real = 0.0,
    limit: Real = math.inf,
    terms: Terms = NO_TERMS,
) -> Real:
    """The upfront premium: H[recovery] / (1 + the sum of rate_k H[k-th cover used] / limit).

    H is the mean under the transform.
    """
    return for_each_layer("premium", Cover.premium, loss, attachment, limit, terms, transform)


def pht_premium(
    loss: AnyLoss,
    r: float,
    attachment: Real = 0.0,
    limit: Real = math.inf,
    terms: Terms = NO_TERMS,
    risk_free: float | None = None,
) -> Real:
    """The upfront premium under the proportional hazard transform (Steinbach's H[X; r]).

    A payout is discounted at `risk_free`.
    """
    v = discount(terms.payout, risk_free)
    return for_each_layer("premium", lambda c: c.premium(v), loss, attachment, limit, terms, ProportionalHazard(r))


def premiums_paid(loss: AnyLoss, attachment: Real = 0.0, limit: Real = math.inf, terms: Terms = NO_TERMS) -> Real:
    """The expected total premium, reinstatement premiums included, for each 1 of upfront premium."""
    return for_each_layer("premium", Cover.premiums_paid, loss, attachment, limit, terms)


def loss_quantile(
    loss: AnyLoss, probability: float, attachment: Real = 0.0, limit: Real = math.inf, terms: Terms = NO_TERMS
) -> Real:
    """The lower quantile: the least annual recovery that is not exceeded with at least this probability."""
    checks.fraction("probability", probability, zero=False)
    if isinstance(loss, ExceedanceCurve) and loss.basis == "aep" and not terms.reinstated:
        loss.require_listed(1 - probability)
        loss = loss.model

    def measure(cover: Cover) -> Floats:
        recovery = np.clip(cover.annual.quantile(probability) - cover.start, 0, cover.width)
        if probability == 1 and np.isinf(recovery).any():
            raise InputError("the quantile at probability 1 is infinite, because the loss has no upper limit")
        return terms.share * recovery

    return for_each_layer("quantile", measure, loss, attachment, limit, terms)


def layer_tvar(
    loss: AnyLoss, probability: float, attachment: Real = 0.0, limit: Real = math.inf, terms: Terms = NO_TERMS
) -> Real:
    """The mean annual recovery over the worst 1 - probability of years."""
    checks.fraction("probability", probability, one=False)
    return layer_mean(loss, attachment, limit, terms, TailValueAtRisk(probability))


def attach_probability(loss: AnyLoss, attachment: Real = 0.0, limit: Real = math.inf, terms: Terms = NO_TERMS) -> Real:
    """The chance that the layer pays something in a year."""
    return for_each_layer(
        "chance", lambda c: c.annual.chance_above(c.start) * (c.width > 0), loss, attachment, limit, terms
    )


def exhaust_probability(
    loss: AnyLoss,
    attachment: Real = 0.0,
    limit: Real = math.inf,
    terms: Terms = NO_TERMS,
    basis: str | None = None,
) -> Real:
    """The chance that the year's cover is used up ("year"), or that one event takes the limit ("event").

    By default it is the first where the year's cover has an end, and otherwise the second. But where the
    aad would swallow such an event, it is the chance that the year's recoveries reach one limit.
    """
    basis = basis and checks.choose("basis", basis, ("year", "event"))
    if basis == "event":
        checks.require(not terms.of_premium, "of_premium= makes a stop loss, on the year's total: use the year basis")
        attachment, limit, terms = moved(terms, *checked_layers(attachment, limit))
        model_of(loss, attachment + limit, attachment + limit)

    def measure(cover: Cover) -> Floats:
        endless = basis is None and np.isinf(cover.width).all()
        if endless and (cover.limit <= terms.aad).all():
            return cover.annual.chance_at_least(cover.start + cover.limit)
        if basis == "event" or endless:
            top = cover.attachment + cover.limit
            if isinstance(cover.loss, Distribution):
                return cover.loss.chance_at_least(top)
            possible = cover.limit[0] <= (terms.event_limit or math.inf)
            return np.array([cover.loss.chance_of_event(top[0]) if possible else 0.0])
        return cover.annual.chance_at_least(cover.start + cover.width) * (cover.width > 0)

    return for_each_layer("chance", measure, loss, attachment, limit, terms)
