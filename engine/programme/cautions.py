"""What an actuary would mention beside a layer's prices. What bears on one method alone is in that method's notes."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from engine.checks import InputError, listed, roughly, show
from engine.layers.cover import Cover
from engine.losses.distribution import Distribution
from engine.losses.events import EventModel
from engine.programme.layer import UNREACHED, is_aggregate, is_stop_loss
from engine.programme.pricing import Pricing
from engine.programme.remote import RETURN_PERIOD, remote_part

_FEW_YEARS, _WIDE_ERROR = 10, 0.25
_SLIGHT = 0.01
"""A part of the cover that is too small to mention."""


def cautions_on(p: Pricing) -> list[str]:
    """One sentence each, with what to do. A caution on a figure that has no value is left out."""
    if not p.risk.reached:
        return [UNREACHED]
    found: list[str] = []
    for look in (
        _free_cover,
        _small_claims,
        _few_years,
        _unused_reinstatements,
        _out_of_bounds,
        _remote_losses,
        _quoting,
    ):
        with suppress(InputError):
            found += look(p)
    for method in p.methods.values():
        with suppress(InputError):
            found += method.notes(p.risk)
    return found


def _largest_and_top(cover: Cover, *, aggregate: bool) -> tuple[str, float, float]:
    """What the cover applies to, the largest of those, and where the cover ends."""
    loss, annual_top = cover.loss, float(cover.start[0] + cover.width[0])
    if isinstance(loss, Distribution):
        return "loss", loss.support[1], annual_top
    if aggregate:
        return "year's total", cover.annual.support[1], annual_top
    largest = loss.severity.support[1] if isinstance(loss, EventModel) else float(loss.losses.max())
    return "loss", largest, float(cover.attachment[0] + cover.limit[0])


def _free_cover(p: Pricing) -> Iterator[str]:
    layer = p.risk.layer
    what, largest, top = _largest_and_top(p.risk.sliced(), aggregate=is_aggregate(layer) or is_stop_loss(layer))
    if top - largest > _SLIGHT * min(layer.limit, layer.terms.aal, 1e300):
        part = "all the cover" if math.isinf(top) else f"the {roughly(top - largest)} of cover"
        yield (
            f"the largest {what} is {roughly(largest)}, so {part} above that is priced as free: "
            "use a model with a longer tail, or add a charge for it"
        )


def _small_claims(p: Pricing) -> Iterator[str]:
    """A fitted or a matched model starts at a threshold. A table's smallest event is not one."""
    loss, attachment = p.risk.sliced().loss, p.risk.layer.attachment
    if not isinstance(loss, EventModel) or loss.severity.lumps[0].size:
        return
    if 0 < attachment < (smallest := loss.severity.support[0]) * (1 - _SLIGHT):
        yield (
            f"the model has no claim below {roughly(smallest)}, so any from the attachment up to that are left out: "
            "use a model that starts no higher than the attachment"
        )


def _few_years(p: Pricing) -> Iterator[str]:
    risk, advice = p.risk, "use more years, or a fitted model"
    if risk.years == 1:
        yield f"the expected loss rests on one year, so its standard error is unknown: {advice}"
    elif math.isfinite(risk.years) and risk.expected_loss > 0:
        error = risk.sd / math.sqrt(risk.years - 1)
        if risk.years < _FEW_YEARS or error > _WIDE_ERROR * risk.expected_loss:
            hits = max(round(risk.chance_of_attaching * risk.years), 1)
            yield (
                f"the expected loss rests on losses in {hits:,} of {show(risk.years)} years, so its standard error is "
                f"{roughly(error)} ({error / risk.expected_loss:.0%}): {advice}"
            )


def _unused_reinstatements(p: Pricing) -> Iterator[str]:
    if p.risk.layer.terms.paid and isinstance(p.risk.loss, Distribution):
        yield (
            "the loss is one total for the year, so the reinstatements are paid for and never used, which lowers "
            "the price: leave them out, or use a model of events"
        )


def _premiums(names: list[str]) -> str:
    return f"the {listed(names)} premium{'s are' if len(names) > 1 else ' is'}"


def _out_of_bounds(p: Pricing) -> Iterator[str]:
    """Of each method's expected premium and the quote's, reinstatement premiums included."""
    risk, totals = p.risk, {}
    premiums: dict[str, Callable[[], float]] = {name: partial(p.premium, name) for name in p.methods}
    for name, premium in (premiums | {"quoted": p.net_quote}).items():
        with suppress(InputError):
            totals[name] = premium() * risk.premiums_paid
    if dear := [name for name, total in totals.items() if total > risk.most * (1 + 1e-6)]:
        yield (
            f"{_premiums(dear)} above the most that the layer can pay, {roughly(risk.most)}: "
            "no buyer would pay that, so check the terms and the load"
        )
    discounted = risk.expected_loss / (1 + p.assumptions.risk_free) ** p.assumptions.years_to_pay
    if cheap := [name for name, total in totals.items() if total < discounted * (1 - 1e-6)]:
        counted = ["costs"] * ("quoted" in cheap and p.kept < 1) + ["reinstatement premiums"] * risk.layer.terms.paid
        net = f", after {listed(counted)}" if counted else ""
        yield (
            f"{_premiums(cheap)} below the discounted expected loss of {roughly(discounted)}{net}: "
            "expect to lose money at that price"
        )


def _remote_losses(p: Pricing) -> Iterator[str]:
    if (remote := remote_part(p.risk)) is None:
        return
    names = []
    for name, method in p.methods.items():
        with suppress(InputError):
            if method.remote_premium(remote, p.premium(name)) > abs(p.premium(name)) / 2:
                names.append(name)
    if names:
        yield (
            f"{_premiums(names)} mostly for remote losses above {roughly(remote.amount)}, which are rarer than 1 in "
            f"{RETURN_PERIOD:,} years: give the layer a working limit"
        )


def _quoting(p: Pricing) -> Iterator[str]:
    assumed, layer = p.assumptions, p.risk.layer
    if assumed.minimum_rol and assumed.method and math.isinf(min(layer.limit, layer.terms.aal)):
        yield "the layer is unlimited, so minimum_rol is not applied: give it a working limit"
    if assumed.unmatched:
        yield f"the market is not matched by {assumed.unmatched}: compare the layers by another method"
