"""The distribution of a payment that is a broken line in the year's loss ratio. Its figures are sums of layers'."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Real, at_each
from engine.checks import InputError
from engine.layers.cover import AnyLoss, Cover
from engine.layers.terms import Terms
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import NO_VARIANCE, Distribution, Slice, Slices
from engine.numerics.roots import solve
from engine.programme.layer import Layer, Memo, Risk
from engine.programme.proportional.broken_line import SAME, BrokenLine, Stretch
from engine.programme.proportional.terms import percent


class LossRatio:
    """The year's total loss over the premium."""

    def __init__(self, loss: AnyLoss, premium: float) -> None:
        self.loss, self.premium, self._memo = loss, premium, Memo()

    def stop_loss(self, start: float, width: float) -> Risk:
        """Between two loss ratios. Its figures are money."""
        layer = Layer(terms=Terms(start * self.premium, width * self.premium))
        return self._memo.get(layer, lambda: Risk(self.loss, layer))

    def cover(self, start: float, width: float) -> Cover:
        return self._memo.get((start, width), self.stop_loss(start, width).sliced)

    def slice(self, start: float, width: float, distortion: Distortion = IDENTITY, order: int = 1) -> Slice:
        def work_out() -> Slice:
            unit = self.premium
            mean, unused, variance = self.cover(start, width).annual.slice(
                start * unit, width * unit, distortion, order
            )
            return Slice(mean / unit, unused / unit, variance / unit**2)

        return self._memo.get((start, width, distortion, order), work_out)

    def chance_above(self, ratio: float) -> float:
        return self.stop_loss(ratio, ratio or 1.0).chance_of_attaching

    def chance_at_least(self, ratio: float) -> float:
        return self.stop_loss(0.0, ratio).chance_of_exhausting


@dataclass(frozen=True, eq=False)
class Payment(Distribution):
    """As a fraction of the premium. It is never below 0."""

    ratio: LossRatio
    line: BrokenLine

    @property
    def mean(self) -> float:
        return self._moments(self.line, IDENTITY, 1)[0]

    @cached_property
    def _reach(self) -> float:
        """The loss ratio beyond which the payment does not change."""
        return math.inf if self.line.slope else self.line.x[-1]

    @cached_property
    def _gross(self) -> Distribution:
        return self.ratio.cover(0.0, self._reach).annual

    @property
    def support(self) -> tuple[float, float]:
        low, high = (max(end, 0) / self.ratio.premium for end in self._gross.support)
        paid = [self.line(x) for x in (low, *self.line.x, high) if low <= x <= high]
        return min(paid), max(paid)

    @property
    def tail_index(self) -> float:
        return self._gross.tail_index if self.line.slope else math.inf

    def scaled(self, factor: float) -> Distribution:
        raise InputError("a method that scales the loss cannot be applied to a quota share's commissions")

    def log_sf(self, x: Floats) -> Floats:
        return np.log(self.chance_above(x))

    def chance_above(self, x: Real) -> Floats:
        return at_each(self._chance_above, x)

    def _chance_above(self, level: float) -> float:
        chance = float(self.line.y[0] > level + SAME)
        for at, upward in self.line.crossings(level):
            chance += self.ratio.chance_above(at) if upward else -self.ratio.chance_at_least(at)
        return min(max(chance, 0.0), 1.0)

    def upper_quantile(self, chance: Floats) -> Floats:
        return at_each(self._upper_quantile, chance)

    def _upper_quantile(self, chance: float) -> float:
        """The payment at the loss's own quantile, unless a falling stretch puts the years in another order."""
        at = self.ratio.stop_loss(0.0, self._reach).quantile(1 - chance) / self.ratio.premium
        level, corners = self.line(at), zip(self.line.x, self.line.y, strict=True)
        if all(y <= level + SAME if x <= at else y >= level - SAME for x, y in corners):
            return level
        least, allowed = min(self.line.y), chance * (1 + 1e-10)
        if self._chance_above(least) <= allowed:
            return least
        return solve(lambda paid: self._chance_above(paid) - allowed, least, max(level, *self.line.y), 1e-10)

    def slices(self, start: Floats, width: Floats, distortion: Distortion = IDENTITY, order: int = 1) -> Slices:
        def moments(start: float, width: float) -> tuple[float, float]:
            held = BrokenLine.of(lambda paid: min(max(paid - start, 0), width), start, start + width)
            return self._moments(self.line.then(held), distortion, order)

        mean, variance = np.array(list(map(moments, start.tolist(), width.tolist()))).T
        return Slices(mean, width - mean, variance if order == 2 else NO_VARIANCE)

    def _moments(self, line: BrokenLine, distortion: Distortion, order: int) -> tuple[float, float]:
        """A slice is full whenever a higher one pays, so their covariance is its unused part times that one's mean."""
        mean, variance, unused_below = line.y[0], 0.0, 0.0
        for stretch in line.stretches():
            part, slope = self.ratio.slice(stretch.start, stretch.width, distortion, order), stretch.slope
            if distortion is not IDENTITY and slope < 0 and part.mean > SAME:
                self._require_passed(stretch)
            mean += slope * part.mean
            variance += slope * (slope * part.variance + 2 * unused_below * part.mean)
            unused_below += slope * part.unused
        return max(mean, 0.0), max(variance, 0.0)

    def _require_passed(self, falling: Stretch) -> None:
        """A stretch that every year goes through is a fixed amount, and leaves the years in their order."""
        start, width, _ = falling
        if self.ratio.slice(start, width).unused > SAME:
            raise InputError(
                f"the commission slides faster than the loss ratio above {percent(start)}, "
                "so the reinsurer's outgo falls as losses rise, and PH cannot weigh the years by their losses: "
                "use another method, such as Kreps 1990"
            )
