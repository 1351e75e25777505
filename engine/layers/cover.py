"""A layer with its terms, on any loss model, as a slice of one annual distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats, Real, Shaped
from engine.checks import InputError
from engine.layers.terms import Terms, in_money, most_paid, moved
from engine.layers.transforms import Calibrated, LocationShift, Transform
from engine.losses.curve import ExceedanceCurve
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import Distribution, Slices
from engine.losses.events import NO_EVENTS, YearTable
from engine.losses.sources import AnyLoss as AnyLoss
from engine.losses.sources import Loss, Sources, as_model


@dataclass(frozen=True)
class Cover:
    """Layers whose recoveries, before the share, are slices of `annual`. The arrays are flat.

    A lone distribution serves any number of layers at once. An event model gives one cover a layer.
    """

    loss: Loss
    attachment: Floats
    limit: Floats
    terms: Terms
    distortion: Distortion
    annual: Distribution
    start: Floats
    width: Floats

    @property
    def whole(self) -> bool:
        """Whether every event passes through the layer unchanged."""
        return whole_loss(self.attachment, self.limit) and not self.terms.event_limit

    def moments(self, order: int = 1) -> Slices:
        return self.annual.slices(self.start, self.width, self.distortion, order)

    def premiums_paid(self) -> Floats:
        """The mean number of upfront premiums that the year costs: 1, plus those for reinstatements."""
        terms, paid = self.terms, np.ones(len(self.start))
        if not terms.paid:
            return paid
        rates = np.array(terms.reinstatement_rates)
        for layer in np.flatnonzero(self.width > 0):
            limit = self.limit[layer]
            each = limit * (terms.reinstatements if len(rates) == 1 else 1)
            starts = limit * np.arange(len(rates))
            widths = np.clip(self.width[layer] - starts, 0, each)
            used = self.annual.slices(self.start[layer] + starts * (widths > 0), widths, self.distortion).mean
            paid[layer] += rates @ used / limit
        return paid

    def premium(self, discount: float = 1.0) -> Floats:
        """The upfront premium for the share."""
        return discount * self.terms.share * self.moments().mean / premiums_worth(self.premiums_paid(), discount)


def premiums_worth(paid: Shaped, discount: float) -> Shaped:
    """What so many premiums are worth today. The first is upfront, and the rest are paid with the losses."""
    return cast(Shaped, 1 + discount * (paid - 1))


def model_of(loss: AnyLoss, low: Real = 0.0, high: Real = math.inf, transform: Transform | None = None) -> Loss:
    """The model behind a loss, for use on gross amounts from `low` to `high`."""
    if not isinstance(loss, ExceedanceCurve | Sources):
        return loss
    if isinstance(transform, Calibrated):
        loss.require_known(0.0, math.inf)
    loss.require_known(low, high, factor=1 + transform.load if isinstance(transform, LocationShift) else 1.0)
    return as_model(loss)


def for_each_layer(
    name: str,
    measure: Callable[[Cover], Floats],
    loss: AnyLoss,
    attachment: Real,
    limit: Real,
    terms: Terms,
    transform: Transform | None = None,
) -> Real:
    """One figure for each layer, in the shape that `attachment` and `limit` broadcast to."""
    attachment, limit = checked_layers(attachment, limit)
    values = [measure(cover) for cover in covers(loss, attachment.ravel(), limit.ravel(), terms, transform)]
    return checks.finite(name, np.concatenate(values).reshape(attachment.shape))


def checked_layers(attachment: ArrayLike, limit: ArrayLike) -> tuple[Floats, Floats]:
    if type(attachment) is float and type(limit) is float and 0 <= attachment < math.inf and limit >= 0:
        return np.array(attachment), np.array(limit)
    attachment = checks.not_negative("attachment", checks.floats("attachment", attachment))
    limit = checks.not_negative("limit", checks.floats("limit", limit, infinite=True), infinite=True)
    try:
        attachment, limit = np.broadcast_arrays(attachment, limit)
    except ValueError:
        raise InputError("attachment and limit must have the same shape") from None
    checks.require(attachment.size > 0, "there are no layers to price")
    return attachment, limit


def covers(loss: AnyLoss, attachment: Floats, limit: Floats, terms: Terms, transform: Transform | None) -> list[Cover]:
    """The covers for flat arrays of layers."""
    if terms.of_premium:
        each = (in_money(terms, a, w) for a, w in zip(attachment.tolist(), limit.tolist(), strict=True))
        return [covers(loss, np.array([a]), np.array([w]), own, transform)[0] for a, w, own in each]
    attachment, limit, terms = moved(terms, attachment, limit)
    if terms.reinstated and np.isinf(limit).any():
        raise InputError("reinstatements need a limit to reinstate: give the layer one, or leave them out")
    most = np.full(len(limit), most_paid(terms, limit))
    most[limit == 0] = 0
    annual_basis = isinstance(loss, ExceedanceCurve) and loss.basis == "aep"
    if annual_basis and terms.reinstated:
        raise InputError(
            "an AEP curve gives the year's total and not its events, so it cannot price a per-event layer "
            "with reinstatements: use the OEP curve, or an event table"
        )
    low = attachment + (terms.aad if annual_basis else 0)
    model = model_of(loss, low, attachment + np.minimum(limit, terms.aad + most), transform)
    model, distortion = transform.apply(model) if transform else (model, IDENTITY)
    if terms.event_limit:
        model = _by_claim(model, terms.event_limit)
    if isinstance(model, Sources) and model.attritional and terms.aad and np.any((attachment == 0) & (limit < np.inf)):
        raise InputError(
            "a layer from 0 with a limit and an aad may or may not take the attritional total: to take it, leave the "
            "limit blank and hold each event with a term such as inuring=unlimited xs 5m; or else leave that source out"
        )
    if isinstance(model, Distribution):
        width = np.minimum(np.maximum(limit - terms.aad, 0), most)
        return [Cover(model, attachment, limit, terms, distortion, model, attachment + terms.aad, width)]
    if distortion.uses_amount and (terms.event_limit or not whole_loss(attachment, limit)):
        raise InputError(
            "the fractional transform depends on the size of the year's gross loss, which the total to a "
            "per-event layer does not tell: use ph, or write an annual layer with aad= and aal="
        )
    return [
        Cover(
            model,
            a,
            w,
            terms,
            distortion,
            model.annual(a[0], w[0], terms.aad + m[0]),
            np.full(1, terms.aad),
            m,
        )
        for a, w, m in zip(attachment[:, None], limit[:, None], most[:, None], strict=True)
    ]


def _by_claim(model: Loss, event_limit: float) -> Loss:
    sources = model.events if isinstance(model, Sources) else [model]
    listings = [source.by_claim(event_limit) for source in sources if isinstance(source, YearTable)]
    checks.require(len(listings) == len(sources), NO_EVENTS)
    if not isinstance(model, Sources):
        return listings[0]
    message = "event_limit= is for a layer on each claim, which an attritional total has none of: leave that source out"
    checks.require(not model.attritional, message)
    return Sources(tuple(listings))


def whole_loss(attachment: Real, limit: Real) -> bool:
    """Whether every event passes through the layer unchanged."""
    return bool(np.all((attachment == 0) & np.isinf(limit)))
