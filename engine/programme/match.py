"""Moving each method's one parameter until the tower costs what the market pays."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from engine import checks
from engine.checks import InputError, listed, roughly
from engine.layers.cover import AnyLoss
from engine.numerics.roots import solve
from engine.programme.assumptions import Assumptions, in_use, kept_after_costs, methods_under
from engine.programme.layer import Layer, Risk
from engine.programme.methods.method import Method
from engine.programme.pricing import risk_under

_RETREATS = 14


class Match(NamedTuple):
    assumptions: Assumptions
    """A method that cannot be matched keeps its parameter, and is named in their `unmatched`."""
    reasons: dict[str, str]
    """Why, by the name of each such method."""


def match_assumptions(
    loss: AnyLoss, programme: Sequence[Layer], assumptions: Assumptions | None = None, loss_ratio: float | None = None
) -> Match:
    """The assumptions at which each method's total for the quoted layers is the quotes' total, net of costs.

    Given `loss_ratio`, the quotes are not used: all the layers together have that loss ratio on their
    gross premium, reinstatement premiums included.
    """
    assumptions = assumptions or Assumptions()
    matched = [layer for layer in programme if layer.quote is not None or loss_ratio is not None]
    risks = [risk_under(assumptions, loss, layer) for layer in matched]
    checks.require(len(risks) > 0, "there is nothing to match: give a layer its quote, or give a loss ratio")
    try:
        for risk in risks:
            _named(risk, Risk.require_reached)
    except InputError as error:
        if len(risks) == 1:
            raise
        left_out = "its quote" if loss_ratio is None else "that layer"
        raise InputError(f"{error}. To match the others, leave out {left_out}") from None
    if loss_ratio is None:
        gross = sum(risk.layer.quote or 0.0 for risk in risks)
    else:
        checks.positive("loss_ratio", loss_ratio)
        checks.require(loss_ratio < 2, "loss_ratio is {0}: if you mean {0}%, add the percent sign", loss_ratio)
        gross = checks.positive("the expected loss", sum(risk.expected_loss for risk in risks)) / loss_ratio
    counts = {risk: 1.0 if loss_ratio is None else risk.premiums_paid for risk in risks}

    def total(method: Method) -> float:
        return sum(count * (_named(risk, method.premium) or 0.0) for risk, count in counts.items())

    found: dict[str, Any] = {}
    reasons = {}
    for name, method in methods_under(assumptions).items():
        if not in_use(method, assumptions):
            continue
        try:
            found[method.parameter] = _matched(method, total, gross * kept_after_costs(assumptions))
        except InputError as error:
            reasons[name] = str(error)
    if not found:
        raise InputError("no method can be matched. " + ". ".join(f"{name}: {why}" for name, why in reasons.items()))
    return Match(replace(assumptions, **found, unmatched=listed(list(reasons), " and ") or None), reasons)


def _named(risk: Risk, work_out: Callable[[Risk], float | None]) -> float | None:
    try:
        return work_out(risk)
    except InputError as error:
        raise InputError(f"for {risk.layer.name}, {error}") from None


def _matched(method: Method, total_by: Callable[[Method], float], target: float) -> float:
    name, trials = method.parameter, list(method.trials())
    checks.require(bool(trials), "it has no parameter to move")
    total = cache(lambda value: total_by(replace(method, **{name: value})))

    def gap(value: float) -> float:
        ratio = math.log(max(total(value) / target, 1e-300))
        return 0.0 if abs(ratio) < 1e-10 else ratio

    good = first = trials.pop(0)
    retreats = 0
    if gap(first) == 0:
        return first
    while trials:
        try:
            crossed = gap(trials[0]) * gap(first) <= 0
        except InputError:  # the premium may be infinite there, and pass the target on its way
            if (retreats := retreats + 1) > _RETREATS:
                raise
            trials.insert(0, (good + trials[0]) / 2)
            continue
        if crossed:
            return float(f"{solve(gap, good, trials[0], 1e-10, 1e-13):.10g}")
        good = trials.pop(0)
    side, nearest = ("below", min(first, good, key=total)) if gap(first) > 0 else ("above", max(first, good, key=total))
    raise InputError(
        f"the market's {roughly(target)} is {side} the {roughly(total(nearest))} "
        f"that it gives even at {name}={nearest:g}"
    )
