"""What an actuary would mention beside a layer's prices. What bears on one method alone is in that method's class."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import fields
from functools import partial

from engine.caution import Caution
from engine.checks import InputError, listed, roughly, show
from engine.layers.cover import Cover
from engine.layers.units import Magnitude
from engine.losses.distribution import Distribution
from engine.losses.events import YearTable
from engine.losses.sources import Sources
from engine.programme.assumptions import never_set, written_default
from engine.programme.headlines import WHOSE
from engine.programme.layer import Risk, is_aggregate, is_stop_loss
from engine.programme.pricing import Pricing
from engine.programme.remote import RETURN_PERIOD, remote_part
from engine.programme.threshold import SLIGHTLY_BELOW, model_threshold
from engine.programme.wordings import OnPrice

_FEW_YEARS, _WIDE_ERROR = 10, 0.25
_SLIGHT = 0.01
"""A part of the cover that is too small to mention."""


def cautions_on(p: Pricing) -> list[Caution]:
    """One sentence each, with what to do. A caution on a figure that has no value is left out."""
    if not p.risk.reached:
        return [OnPrice.UNREACHED()]
    layer, magnitude = p.risk.layer, Magnitude.of(p.risk.loss)
    if tiny := magnitude.dwarfs(layer.attachment, layer.limit, layer.terms):
        return [tiny]  # any other advice would be beside the point
    start = layer.attachment + (layer.terms.aad if isinstance(p.risk.sliced().loss, Distribution) else 0)
    found = [huge] if (huge := magnitude.dwarfed_by(start)) else []
    looks: list[Callable[[], Iterable[Caution]]] = [partial(look, p) for look in _LOOKS]
    looks += [partial(method.cautions, p.risk) for method in p.methods.values()]
    looks += [partial(method.cautions_if_used, p.risk) for method in p.weighted()]
    looks.append(partial(_defaults, p))
    for look in looks:
        with suppress(InputError):
            found += look()
    return found


def _largest_and_top(cover: Cover, *, aggregate: bool) -> tuple[str, float, float]:
    """What the cover applies to, the largest of those, and where the cover ends."""
    loss, annual_top = cover.loss, float(cover.start[0] + cover.width[0])
    if isinstance(loss, Distribution):
        return "loss", loss.support[1], annual_top
    if aggregate or (cover.whole and isinstance(loss, Sources) and loss.attritional):
        return "year's total", cover.annual.support[1], annual_top
    return "loss", loss.largest, float(cover.attachment[0] + cover.limit[0])


def _free_cover(p: Pricing) -> Iterator[Caution]:
    layer = p.risk.layer
    what, largest, top = _largest_and_top(p.risk.sliced(), aggregate=is_aggregate(layer) or is_stop_loss(layer))
    if top - largest > _SLIGHT * min(layer.limit, layer.terms.aal, 1e300):
        if math.isinf(top):
            yield OnPrice.FREE_UNLIMITED_COVER(what=what, largest=roughly(largest))
        else:
            yield OnPrice.FREE_COVER(what=what, largest=roughly(largest), free=roughly(top - largest))


def small_claims(p: Pricing) -> Iterator[Caution]:
    smallest = model_threshold(p.risk.loss)
    if 0 < p.risk.layer.attachment < SLIGHTLY_BELOW * smallest:
        yield OnPrice.SMALL_CLAIMS(smallest=roughly(smallest))


def _few_years(p: Pricing) -> Iterator[Caution]:
    loss = p.risk.loss
    if not isinstance(loss, Sources):
        yield from _sampling_error(p.risk, p.risk.expected_loss)
        return
    for table in (source for source in loss.events if isinstance(source, YearTable)):
        yield from _sampling_error(Risk(table, p.risk.layer), p.risk.expected_loss)


def _sampling_error(risk: Risk, expected_loss: float) -> Iterator[Caution]:
    """`risk` is the layer's on the years alone, and `expected_loss` is from every source."""
    if risk.years == 1:
        yield OnPrice.ONE_YEAR()
    elif math.isfinite(risk.years) and risk.expected_loss > 0:
        error = risk.sd / math.sqrt(risk.years - 1)
        if risk.years < _FEW_YEARS or error > _WIDE_ERROR * expected_loss:
            hits, percent = max(round(risk.chance_of_attaching * risk.years), 1), 100 * error / expected_loss
            yield OnPrice.FEW_YEARS(
                hits=show(hits), years=show(risk.years), error=roughly(error), percent=f"{percent:.0f}"
            )


def _unused_reinstatements(p: Pricing) -> Iterator[Caution]:
    if p.risk.layer.terms.paid and isinstance(p.risk.loss, Distribution):
        yield OnPrice.UNUSED_REINSTATEMENTS()


def _premiums(names: list[str]) -> str:
    return f"the {listed(names)} premium{'s are' if len(names) > 1 else ' is'}"


def _out_of_bounds(p: Pricing) -> Iterator[Caution]:
    """Of each method's expected premium and the quote's, reinstatement premiums included."""
    risk, upfront = p.risk, {}
    premiums: dict[str, Callable[[], float]] = {name: partial(p.premium, name) for name in p.methods}
    for name, premium in (premiums | {"quoted": p.net_quote}).items():
        with suppress(InputError):
            upfront[name] = premium()
    if dear := [name for name, premium in upfront.items() if premium * risk.premiums_paid > risk.most * (1 + 1e-6)]:
        yield OnPrice.TOO_DEAR(premiums=_premiums(dear), most=roughly(risk.most), whose=WHOSE["quoted" in dear])
    in_one_payment = risk.expected_loss / (1 + p.assumptions.risk_free) ** p.assumptions.years_to_pay
    discounted = risk.discounted_loss if risk.layer.terms.payout else in_one_payment
    if cheap := [name for name, premium in upfront.items() if premium * risk.premiums_worth < discounted * (1 - 1e-6)]:
        counted = {"costs": "quoted" in cheap and p.kept < 1, "reinstatement premiums": risk.layer.terms.paid}
        net = listed([name for name, counts in counted.items() if counts])
        after = f", after {net}" if net else ""
        whose = WHOSE["quoted" in cheap]
        yield OnPrice.TOO_CHEAP(premiums=_premiums(cheap), least=roughly(discounted), after=after, whose=whose)


def _remote_losses(p: Pricing) -> Iterator[Caution]:
    if (remote := remote_part(p.risk)) is None:
        return
    names = []
    for name, method in p.methods.items():
        with suppress(InputError):
            if method.remote_premium(remote, p.premium(name)) > abs(p.premium(name)) / 2:
                names.append(name)
    if names:
        yield OnPrice.REMOTE_LOSSES(premiums=_premiums(names), amount=roughly(remote.amount), years=show(RETURN_PERIOD))


def _quoting(p: Pricing) -> Iterator[Caution]:
    assumed, layer = p.assumptions, p.risk.layer
    if assumed.minimum_rol and assumed.method and math.isinf(min(layer.limit, layer.terms.aal)):
        yield OnPrice.NO_MINIMUM()
    if assumed.unmatched:
        yield OnPrice.UNMATCHED(methods=assumed.unmatched)


def defaults_used(p: Pricing) -> dict[str, str]:
    """The assumptions behind the technical premium that were never set, each as it would be typed."""
    used = {f.name for method in p.weighted() for f in fields(method)}
    if p.risk.layer.terms.payout:
        used = used - {"years_to_pay"} | {"risk_free"}
    return {name: f"{name}={written_default(name)}" for name in never_set(p.assumptions) if name in used}


def _defaults(p: Pricing) -> Iterator[Caution]:
    """Those behind the technical premium, if there is one."""
    p.technical()
    if names := defaults_used(p):
        unset = ", ".join(names.values())
        if parameters := [method.parameter for method in p.weighted() if method.parameter in names]:
            yield OnPrice.UNMATCHED_DEFAULTS(unset=unset, parameters=", ".join(parameters))
        else:
            yield OnPrice.OTHER_DEFAULTS(unset=unset)


_LOOKS = (_free_cover, small_claims, _few_years, _unused_reinstatements, _out_of_bounds, _remote_losses, _quoting)
