"""Return-period losses, as catastrophe models rank them."""

import math

import numpy as np

from engine import checks
from engine.arrays import Floats, Real
from engine.checks import InputError
from engine.layers.cover import AnyLoss, model_of
from engine.layers.terms import NO_TERMS, Terms, in_money
from engine.losses.curve import ExceedanceCurve
from engine.losses.discrete import Discrete, Outcomes
from engine.losses.distribution import Distribution
from engine.losses.events import EventModel, YearTable
from engine.losses.sources import Loss, Sources


def loss_ep(loss: AnyLoss, return_period: Real, basis: str | None = None, terms: Terms = NO_TERMS) -> Real:
    """The year's total ("aep") or its largest event ("oep") at a return period, before any layer.

    In a table of n years the k-th largest has return period n / k, and the loss is linear in the return
    period between ranks (Oasis' rule). A model gives its quantile at 1 - 1 / return period.
    The basis is "aep" by default, or a curve's own.
    """
    periods = checks.real("return_period", return_period)
    checks.require(periods >= 1, "return_period must be 1 year or more, not {}", periods)
    own = loss.basis if isinstance(loss, ExceedanceCurve) else "aep"
    basis = checks.choose("basis", basis or own, ("aep", "oep"))
    if terms.of_premium and (basis == "oep" or not (terms.aad or math.isfinite(terms.aal))):
        raise InputError("of_premium= applies here only to aad= and aal=, on the aep basis: leave it out")
    checks.require(terms.index_clause is None, "a return-period loss comes before any layer: leave out index_clause=")
    terms = in_money(terms)[2]
    if terms.reinstated or terms.event_limit or (basis == "oep" and (terms.aad or terms.aal != math.inf)):
        raise InputError(
            "a return-period loss comes before any layer, so the terms may hold share= and, on the aep basis, "
            "aad= and aal=: for a layer with reinstatements= or event_limit= use LOSS_QUANTILE"
        )
    with np.errstate(all="ignore"):
        amount = _gross(loss, np.asarray(periods), basis)
    return checks.finite("return-period loss", terms.share * np.clip(amount - terms.aad, 0, terms.aal))


def _gross(loss: AnyLoss, periods: Floats, basis: str) -> Floats:
    model: Loss
    if isinstance(loss, ExceedanceCurve) and loss.basis == basis:
        loss.require_listed(1 / periods)
        model = loss.model
        if isinstance(model, EventModel):  # the first point's own chance is every event's
            amounts = model.largest_event(1 / periods)
            return np.where(abs(periods * loss.chances[0] - 1) < 1e-9, loss.losses[0], amounts)
    elif isinstance(loss, Sources) and basis == "oep":
        amounts = loss.largest_event(1 / periods)
        loss.require_known(amounts * (1 - 1e-9), amounts * (1 + 1e-9))
        return amounts
    else:
        model = loss.model if isinstance(loss, ExceedanceCurve) and basis == "oep" else model_of(loss)
    if isinstance(model, YearTable):
        return _ranked(
            model.largest_events if basis == "oep" else model.distribution(model.year_totals(0.0, math.inf)), periods
        )
    if isinstance(model, Distribution):
        if basis == "oep":
            raise InputError("the oep basis needs events, but this loss is the year's total: use aep")
        return _ranked(model, periods) if isinstance(model, Outcomes) else model.upper_quantile(1 / periods)
    if basis == "oep":
        return model.largest_event(1 / periods)
    return model.annual(0.0, math.inf).upper_quantile(1 / periods)


def _ranked(years: Discrete, periods: Floats) -> Floats:
    message = "return_period {} is beyond the table, whose worst year has a return period of {}"
    if isinstance(years, Outcomes):
        checks.require(periods <= years.years, message, periods, years.years)
        rank = np.floor(years.years / periods)
        longer, shorter = years.years / rank, years.years / (rank + 1)
        high, low = years.ranked(rank), years.ranked(np.minimum(rank + 1, years.years))
        return np.asarray(high + (low - high) * (longer - periods) / (longer - shorter))
    listed = 1 / years.chance_at_least(years.losses)
    checks.require(periods <= listed[-1] * (1 + 1e-9), message, periods, listed[-1])
    return np.interp(periods, listed, years.losses)
