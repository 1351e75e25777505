"""Premiums under a transform, and Steinbach's readings of the market."""

from typing import Annotated, Any

import engine
from engine import parse_transform
from engine.arrays import Real
from engine.checks import InputError
from engine.layers.cover import model_of
from engine.layers.terms import NO_TERMS
from engine.notation.models import write_transform
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import (
    UNLIMITED,
    Attachment,
    Attachments,
    Item,
    Limit,
    Limits,
    Loss,
    OneAttachment,
    OneLimit,
    Premium,
    Reading,
    RiskTolerance,
    TermsText,
    TransformText,
    array,
    number,
    number_lists,
)
from xlfuncs.functions.declare import function
from xlfuncs.functions.figures import table

CATEGORY = "riskload: PH and transforms"
_QUOTA_SHARE = (("loss", "probability"), (0.4, 0.1), (0.5, 0.2), (0.6, 0.4), (0.7, 0.2), (0.8, 0.1))
_EVENTS, _SMALL = "poisson(mean=10) x exponential(mean=1m)", "lognormal(mean=100, cv=0.5)"
Discounting = Annotated[float | None, number("The rate at which to discount a payout= in the terms, such as 3.6%.")]


@function(CATEGORY, (_EVENTS, 0.589, 1e6, 1e6), 3_143_399, 0.5, "Steinbach, Example 4, converged")
def PHT_PREMIUM(
    loss: Loss,
    r: RiskTolerance,
    attachment: Attachment = 0.0,
    limit: Limit = UNLIMITED,
    terms: TermsText = NO_TERMS,
    risk_free: Discounting = None,
) -> Real:
    """A layer's upfront premium by the proportional hazard transform, which raises each chance to the power r."""
    return engine.pht_premium(loss, r, attachment, limit, terms, risk_free)


@function(CATEGORY, (_QUOTA_SHARE, 0.65), 0.589, 5e-4, "Steinbach, Example 3")
def PHT_IMPLIED_R(
    loss: Loss,
    premium: Annotated[float, number("The quoted upfront premium, before expenses.")],
    attachment: OneAttachment = 0.0,
    limit: OneLimit = UNLIMITED,
    terms: TermsText = NO_TERMS,
    risk_free: Discounting = None,
) -> float:
    """The r at which PHT_PREMIUM gives a quoted premium."""
    return engine.implied_r(loss, premium, attachment, limit, terms, risk_free)


@function(CATEGORY, (_EVENTS, 0.589, ((1e6, 2e6),), ((1e6, 3e6),)), 0.9658, 5e-5, "Steinbach, Example 4, converged")
def PHT_COMPENSATION(
    loss: Loss, r: RiskTolerance, attachments: Attachments, limits: Limits, terms: Reading = NO_TERMS
) -> float:
    """The premium of adjoining layers written as one, over the sum of their separate premiums."""
    layers = cells.records(attachments=attachments, limits=limits)
    return engine.compensation_factor(loss, r, *number_lists(layers, attachments=0.0, limits=UNLIMITED))


@function(CATEGORY, (0.30779, 0.25, 0.1), 0.578, 5e-4, "Steinbach, Appendix B")
def PHT_IMPLIED_CAPITAL(
    premium: Premium,
    expected_loss: Annotated[Real, array("The expected loss.")],
    return_on_equity: Annotated[Real, array("The return that the market supports, such as 10%.")],
) -> Real:
    """The capital on which a premium's risk load is the market's return on equity."""
    return engine.implied_capital(premium, expected_loss, return_on_equity)


@function(CATEGORY, (0.4, 0.8, 0.75), 0.7, 1e-9, "0.75 x 0.8 + 0.25 x 0.4")
def PHT_RISK_LAG(
    paid_lag: Annotated[Real, array("The part of the loss that is paid by a time.")],
    incurred_lag: Annotated[Real, array("The part of the loss that is incurred by that time.")],
    reserve_credibility: Annotated[
        Real, array("1 if case reserves are always right, 0 if they say nothing. Blank is 50%.")
    ] = 0.5,
) -> Real:
    """The part of the risk that has run off by a time: a weighted average of the paid and incurred lags."""
    return engine.risk_lag(paid_lag, incurred_lag, reserve_credibility)


@function(CATEGORY, (_SMALL, "lps(load=20%)", 100, 100), 26.90, 0.005, "Butsic, Table 3.2")
def LAYER_PREMIUM(
    loss: Loss,
    transform: TransformText,
    attachment: Attachment = 0.0,
    limit: Limit = UNLIMITED,
    terms: TermsText = NO_TERMS,
) -> Real:
    """A layer's upfront premium under any transform, allowing for reinstatement premiums. It is not discounted."""
    return engine.layer_premium(loss, parse_transform(transform), attachment, limit, terms)


@function(CATEGORY, (_SMALL, "ph(load=20%)", None, "parameter"), 0.7102, 5e-5, "Butsic, section 3")
def TRANSFORM_CALIBRATE(loss: Loss, transform: TransformText, terms: Reading = NO_TERMS, item: Item = None) -> Any:
    """A transform's main parameter and its overall load on the year's gross loss, given either one."""
    if (given := parse_transform(transform)) is None:
        raise InputError('transform is blank: give one such as "ph(load=20%)"')
    found = given.resolved(model_of(loss))
    figures = {
        "transform": lambda: write_transform(found),
        "parameter": lambda: next(iter(vars(found).values())),
        "load": lambda: engine.overall_load(loss, found),
    }
    return table(item, figures)
