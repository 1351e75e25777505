"""The part of an unlimited layer that lies in losses too rare for any model to know."""

import math
from typing import NamedTuple

from engine.layers.cover import model_of
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import Distribution
from engine.losses.events import EventModel, YearTable
from engine.losses.sources import Sources, as_poisson
from engine.programme.layer import Risk

RETURN_PERIOD = 10_000


class Remote(NamedTuple):
    """What single losses pay above `amount`. So far out, a year has one such loss at most, so no sum is needed."""

    risk: Risk
    size: Distribution
    frequency: float
    amount: float

    def mean(self, distortion: Distortion = IDENTITY) -> float:
        excess = self.size.slice(self.amount, math.inf, distortion).mean
        return float(self.risk.layer.terms.share * self.frequency**distortion.power * excess)

    def worth(self, distortion: Distortion = IDENTITY) -> float:
        return self.risk.discount * self.mean(distortion)

    def moments_without(self) -> tuple[float, float]:
        """About what the layer's mean and sd would be if it stopped at the amount."""
        layer, excess = self.risk.layer, self.size.slice(self.amount, math.inf, order=2)
        below = self.amount - layer.attachment - layer.terms.aad
        square = layer.terms.share**2 * self.frequency * (excess.variance + excess.mean * (excess.mean + 2 * below))
        return max(self.risk.expected_loss - self.mean(), 0), math.sqrt(max(self.risk.sd**2 - square, 0))


def remote_part(risk: Risk) -> Remote | None:
    """None if the cover or the losses have an end."""
    layer = risk.layer
    if math.isfinite(min(layer.limit, layer.terms.aal)):
        return None
    start = layer.attachment + layer.terms.aad
    model = model_of(risk.loss, start)
    if isinstance(model, Sources):
        model = as_poisson(model.seen_by(layer.attachment, layer.limit) or model.events)
    if isinstance(model, YearTable):
        return None
    size = model.severity if isinstance(model, EventModel) else model
    if math.isfinite(size.support[1]):
        return None
    if isinstance(model, EventModel):
        frequency, amount = model.frequency.mean, model.largest_event(1 / RETURN_PERIOD)
    else:
        frequency, amount = 1.0, model.quantile(1 - 1 / RETURN_PERIOD)
    return Remote(risk, size, frequency, max(float(amount), start))
