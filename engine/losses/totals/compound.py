"""The year's total to a per-event layer, computed on finer and finer grids until the answer settles."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.checks import InputError, Real
from engine.losses.discrete import Discrete
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import Distribution, Slices
from engine.losses.totals.claims import Claims
from engine.losses.totals.grids import Grids
from engine.losses.totals.lattice import Lattice

_DEPTHS = [22.0 * 2**k for k in range(8)]
_FINE_POINTS = 2**16


@dataclass(frozen=True, eq=False)
class Compound(Distribution):
    """The sum of a year's claims. Nothing above `ceiling` may be asked about, which saves work."""

    claims: Claims
    ceiling: float = math.inf

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, self.claims.largest * self.claims.frequency.most

    @property
    def tail_index(self) -> float:
        return self.claims.severity.tail_index if math.isinf(self.claims.limit) else math.inf

    @property
    def tolerance(self) -> float:
        """The relative error that a mean, a variance or a premium is held to."""
        if self.claims.severity.tabular:
            return 1e-5
        return 1e-8 if math.isfinite(min(self.claims.largest, self.ceiling)) else 1e-5

    def slices(self, start: Real, width: Real, distortion: Distortion = IDENTITY, order: int = 1) -> Slices:
        if distortion.power == 0:
            return self._worst_case(start, width)
        self._require_moment(width, distortion, order)
        if distortion.certain_below is not None:
            return self._worst_years(start, width, distortion.certain_below, order)
        whole = (start == 0) & (width >= self.support[1])
        if distortion is IDENTITY and whole.all():
            mean, variance = self.claims.total_moments(order)
            ones = np.ones(len(start))
            return Slices(mean * ones, width - mean, variance * ones if order == 2 else None)

        def measure(lattice: Lattice) -> Real:
            if order == 1:
                return np.array([[lattice.mean(*pair, distortion) for pair in zip(start, width, strict=True)]])
            moments = lattice.slices(start, width, distortion, order)
            return np.array([moments.mean, moments.variance])

        def scale(values: Real) -> Real:
            # Slices asked for together are parts of one price, and a variance that is a minute part
            # of the squared mean is lost in the round-off of chances near 1.
            means = np.maximum(values[0], values[0].max())
            return np.array([means, values[-1] + 1e-5 * values[0] ** 2][:order])

        values = np.maximum(self.settle(measure, scale, self.tolerance, distortion), 0)
        mean = np.minimum(values[0], width)
        return Slices(mean, width - mean, values[1] if order == 2 else None)

    def log_sf(self, x: Real) -> Real:
        return np.log(self.chance_above(x))

    def chance_above(self, x: Real) -> Real:
        return np.vectorize(lambda amount: self._chance(amount, from_below=False), otypes=[float])(x)

    def chance_at_least(self, x: Real) -> Real:
        return np.vectorize(lambda amount: self._chance(amount, from_below=True), otypes=[float])(x)

    def upper_quantile(self, chance: Real) -> Real:
        """The quantile, or `ceiling` if that is less."""
        return np.vectorize(self._upper_quantile, otypes=[float])(chance)

    def settle(
        self,
        measure: Callable[[Lattice], Real],
        scale: Callable[[Real], Real],
        tolerance: float,
        distortion: Distortion = IDENTITY,
        at_worst: float = 0.0,
    ) -> Real:
        """What `measure` tends to as the grid gets finer, within `tolerance` times its `scale`.

        A chance or a quantile settles slowly at a kink or among atoms, so it may be held only to `at_worst`.
        """
        aligned = at_worst > 0 and isinstance(self.claims.severity, Discrete)
        needed = (6 - math.log(tolerance)) / distortion.power
        with np.errstate(all="ignore"):
            for attempt, depth in enumerate([depth for depth in _DEPTHS if depth >= needed][:4]):
                if (key := (depth, attempt, aligned)) not in self._grids:
                    self._grids[key] = Grids(self.claims, self.ceiling, depth, 3**attempt, aligned=aligned)
                grids = self._grids[key]
                if not grids.affordable(0):
                    break
                first = measure(grids.level(0))
                allowed = tolerance * scale(first)
                if (grids.doubt(measure, first, distortion) > allowed / 2).any():
                    continue
                if (answer := _extrapolate(grids, measure, first, scale, tolerance, at_worst)) is not None:
                    return answer
                cause = "the claims are too many or too small beside the limit, or many years total almost this amount"
                raise self._refusal(max(tolerance, at_worst), cause)
        raise self._refusal(tolerance, "the answer rests on too many claims, or on chances too small to resolve")

    @cached_property
    def _grids(self) -> dict[tuple[float, int, bool], Grids]:
        return {}

    def _refusal(self, tolerance: float, cause: str) -> InputError:
        return InputError(
            f"the annual loss cannot be computed to a relative error of {tolerance:.0e}: {cause}. "
            "Try a lower limit, an aggregate limit (aal=), or a milder transform"
        )

    def _settle_point(self, measure: Callable[[Lattice], float], floor: float) -> float:
        """A chance or a quantile, whose error is taken as a part of itself plus `floor`."""
        aim, at_worst = (1e-4, 1e-3) if self.claims.severity.tabular else (max(self.tolerance, 1e-6), 1e-4)
        values = self.settle(
            lambda lattice: np.array([measure(lattice)]), lambda value: value + floor, aim, at_worst=at_worst
        )
        return float(values[0])

    def _chance(self, amount: float, *, from_below: bool) -> float:
        if amount <= 0:
            return 1.0 if from_below or amount < 0 else self.claims.chance_of_any
        if amount > self.support[1] * (1 + 1e-12 if from_below else 1 - 1e-12):
            return 0.0
        if not from_below and (atom := self.claims.chance_of_full_claims(amount)):
            # Tiny claims can make the chance fall steeply just above whole limits, but never just below.
            reached = self._chance(amount, from_below=True)
            if atom < 0.99 * reached:
                return reached - atom
        # A grid that stops soon after the amount is finer for its size, and has no far tail to model.
        near = self if self._covers(amount) else replace(self, ceiling=2 * amount)
        floor = 1e-12 * self.claims.chance_of_any
        chance = near._settle_point(lambda lattice: lattice.chance(amount, from_below=from_below), floor)
        return float(np.clip(chance, 0, 1))

    def _covers(self, amount: float) -> bool:
        return self.claims.largest <= min(self.ceiling, 64 * amount) and amount <= self.ceiling

    def _upper_quantile(self, chance: float) -> float:
        if chance >= self.claims.chance_of_any:
            return 0.0
        if chance <= 0:
            return min(self.support[1], self.ceiling)
        bound = self.claims.quantile_guess(chance)
        while True:
            near = self if self._covers(min(bound, self.ceiling)) else replace(self, ceiling=bound)
            amount = near._quantile_below_ceiling(chance)
            if 16 * amount < min(bound, self.claims.typical) and bound > 1e-6 * self.claims.typical:
                bound /= 8  # it lies within the first cells, so look closer
            elif amount < near.ceiling or near.ceiling >= self.ceiling:
                return min(amount, self.ceiling, self.support[1])
            else:
                bound *= 2

    def _quantile_below_ceiling(self, chance: float) -> float:
        amount = self._settle_point(
            lambda lattice: min(lattice.upper_quantile(chance), self.ceiling), self.claims.typical
        )
        return max(amount, 0.0)

    def _worst_years(self, start: Real, width: Real, dropped: float, order: int) -> Slices:
        """TVaR's kink would fall between grid points, so the slice is split at the quantile instead."""
        certain = np.clip(self._upper_quantile(1 - dropped) - start, 0, width)
        rest = self.slices(start + certain, width - certain, IDENTITY, order)
        mean = rest.mean / (1 - dropped)
        variance = np.maximum((rest.variance + rest.mean**2) / (1 - dropped) - mean**2, 0) if order == 2 else None
        return Slices(certain + mean, width - certain - mean, variance)


def _extrapolate(
    grids: Grids,
    measure: Callable[[Lattice], Real],
    first: Real,
    scale: Callable[[Real], Real],
    tolerance: float,
    at_worst: float,
) -> Real:
    """Romberg's table over halved grids, or None if it has not settled by the finest affordable grid.

    Kinks and atoms between grid points make the errors erratic, so one small change is not trusted:
    the change before it must have been small too.
    """
    if grids.exact:
        return first
    last, previous = (1, 2) if grids.claims.severity.tabular else (1 / 8, 200)
    row, change, level = [first], math.inf, 1
    while grids.affordable(level):
        finer = [measure(grids.level(level))]
        for order, coarser in enumerate(row[: grids.columns], start=1):
            finer.append(finer[-1] + (finer[-1] - coarser) / (4**order - 1))
        before, change, row = change, abs(finer[-1] - row[-1]), finer
        size = scale(row[-1])
        if np.all((change <= last * tolerance * size / 2) & (before <= previous * tolerance * size)):
            return row[-1]
        fine = at_worst and level > 2 and len(grids.level(0).log_sf) << level >= _FINE_POINTS
        if fine and np.all((change <= at_worst * size / 4) & (before <= at_worst * size)):
            return row[-1]
        level += 1
    return None
