"""Distributions with finitely many outcomes. Their layer moments are exact sums."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats, Ints, Real, totals_by
from engine.checks import InputError
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import ROUNDING, Distribution, Slices
from engine.numerics.quadrature import integrate

_KEPT_LAYERS = 4


@dataclass(frozen=True, eq=False, init=False)
class Discrete(Distribution):
    """Losses with their probabilities, which must total 1. Held sorted, with equal losses merged."""

    losses: Floats
    probabilities: Floats

    def __init__(self, losses: ArrayLike, probabilities: ArrayLike) -> None:
        losses = checks.not_negative("loss", checks.series("losses", losses))
        weights = checks.not_negative("probability", checks.series("probabilities", probabilities, len(losses)))
        total = weights.sum()
        checks.require(abs(total - 1) < 1e-9, "the probabilities total {}, but must total 1", total)
        if (losses[1:] > losses[:-1]).all():
            amounts, merged = losses, weights / total
        elif weights.min() == weights.max():
            amounts, counts = np.unique(losses, return_counts=True)
            merged = counts / len(losses)
        else:
            amounts, place = np.unique(losses, return_inverse=True)
            merged = totals_by(place, weights) / total
        self._hold(amounts[merged > 0], merged[merged > 0])

    def _hold(self, losses: Floats, probabilities: Floats) -> None:
        object.__setattr__(self, "losses", losses)
        object.__setattr__(self, "probabilities", probabilities)

    @classmethod
    def bernoulli(cls, p: float, amount: float) -> "Discrete":
        """A loss of `amount` with probability `p`, and otherwise none."""
        checks.fraction("p", p)
        return Discrete([0.0, checks.not_negative("amount", amount)], [1 - p, p])

    @cached_property
    def _above(self) -> Floats:
        """Entry i is the chance of the i-th loss or a larger one. It ends with 0."""
        return np.append(np.minimum(np.cumsum(self.probabilities[::-1])[::-1], 1), 0)

    @cached_property
    def _log_above(self) -> Floats:
        below = np.minimum(np.append(0, np.cumsum(self.probabilities)), 1)
        half = np.searchsorted(below, 0.5)
        with np.errstate(divide="ignore"):
            return np.append(np.log1p(-below[:half]), np.log(self._above[half:]))

    @cached_property
    def _plain_above(self) -> Floats:
        """The chances that most slices of it sum."""
        return np.exp(self._log_above)

    @property
    def support(self) -> tuple[float, float]:
        return float(self.losses[0]), float(self.losses[-1])

    @property
    def tabular(self) -> bool:
        return True

    @property
    def lumps(self) -> tuple[Floats, Floats]:
        return self.losses, self.probabilities

    def log_sf(self, x: Floats) -> Floats:
        return self._log_above[np.searchsorted(self.losses, x * (1 + ROUNDING), side="right")]

    def chance_at_least(self, x: Real) -> Floats:
        return self._above[np.searchsorted(self.losses, x * (1 - ROUNDING))]

    def upper_quantile(self, chance: Floats) -> Floats:
        # A probability that lands on a step, as 99% does on 1,000 years, must not slip past it by rounding.
        steps = np.searchsorted(-self._above[1:], -(chance * (1 + 1e-10) + 2e-16 * (chance > 1e-15)))
        return self.losses[steps]

    def scaled(self, factor: float) -> "Discrete":
        return Discrete(self.losses * factor, self.probabilities)

    def mapped(self, function: Callable[[Floats], Floats]) -> "Discrete":
        """With each loss put through a function that keeps 0 at 0."""
        return Discrete(function(self.losses), self.probabilities)

    def cell_averages(self, start: float, step: float, count: int) -> Floats:
        first = np.searchsorted(self.losses, start, side="right")
        position = np.minimum((self.losses[first:] - start) / step, count)
        nearest = np.rint(position)
        position = np.where(abs(position - nearest) < 1e-9 * nearest, nearest, position)
        cell, weights = position.astype(int), self.probabilities[first:]
        passing = np.cumsum(totals_by(cell, weights, count + 1)[::-1])[::-1]
        return passing[1:] + totals_by(cell, weights * (position - cell), count + 1)[:-1]

    def slices(self, start: Floats, width: Floats, distortion: Distortion = IDENTITY, order: int = 1) -> Slices:
        """The last few plain means are kept, because more than one method of pricing asks for them."""
        if distortion is not IDENTITY or order > 1 or len(start) != 1:
            return super().slices(start, width, distortion, order)
        if (key := (start[0], width[0])) not in self._means:
            keep(self._means, key, super().slices(start, width))
        return Slices(*map(np.copy, self._means[key]))

    @cached_property
    def _means(self) -> dict[tuple[float, ...], Slices]:
        return {}

    def _centre(self, distortion: Distortion) -> float:
        log_sf = distortion.log_sf(self._log_above[1:], self.losses)
        return float(self.losses[min(int(np.count_nonzero(log_sf > -0.69)), len(self.losses) - 1)])

    def _areas(self, start: Floats, width: Floats, sign: Floats, distortion: Distortion, order: int) -> Floats:
        areas = np.zeros((order, len(start)))
        lowest, highest = self.support
        width = np.minimum(width, np.where(sign > 0, highest - start, start - lowest))
        for piece in np.flatnonzero(width > 0):
            areas[:, piece] = self._piece(start[piece], width[piece], sign[piece], distortion, order)
        return areas

    def _piece(self, start: float, width: float, sign: float, distortion: Distortion, order: int) -> Floats:
        low, high = sorted((start, start + sign * width))
        first = np.searchsorted(self.losses, low, side="right")
        last = max(first, np.searchsorted(self.losses, high))
        way = slice(None, None, int(sign))
        edges = np.concatenate([[0], abs(self.losses[first:last][way] - start), [width]])
        log_sf, steps = self._log_above[first : last + 1][way], np.diff(edges)

        def chance(log_sf: Floats, y: Real) -> Floats:
            adjusted = distortion.log_sf(log_sf, start + sign * y)
            return np.exp(adjusted) if sign > 0 else -np.expm1(adjusted)

        if not distortion.uses_amount:
            plain = distortion is IDENTITY and sign > 0
            parts = (self._plain_above[first : last + 1] if plain else chance(log_sf, 0.0)) * steps
            return np.array([parts.sum(), (parts * (edges[:-1] + steps / 2)).sum()] if order == 2 else [parts.sum()])

        def integrand(y: Floats, step: Ints) -> Floats:
            height = chance(log_sf[step, None], y)
            return np.array([height, height * y][:order])

        return np.asarray(
            integrate(integrand, np.arange(len(steps)), edges[:-1], steps, len(steps)).sum(axis=1), dtype=float
        )


@dataclass(frozen=True, eq=False, init=False)
class Outcomes(Discrete):
    """Equally likely years. The table is the distribution itself, so its variance divides by n."""

    years: int

    def __init__(self, losses: ArrayLike, years: int | None = None) -> None:
        """`years` counts loss-free years that are not listed as well; by default all are listed."""
        losses = checks.series("losses", losses)
        count = len(losses) if years is None else checks.whole("years", years, 1, 10**12)
        if count < len(losses):
            raise InputError(f"years is {count:,}, but {len(losses):,} years are listed")
        amounts, counts = np.unique(losses, return_counts=True)
        amounts, chances = np.append(0, amounts), np.append(count - len(losses), counts) / count
        if amounts[1] > 0 and chances[0] > 0:  # there is nothing to refuse, merge or drop
            self._hold(amounts, chances / chances.sum())
        else:
            super().__init__(amounts, chances)
        object.__setattr__(self, "years", count)

    @cached_property
    def _above(self) -> Floats:
        counts = np.rint(self.probabilities * self.years)
        return np.append(np.cumsum(counts[::-1])[::-1] / self.years, 0)

    def mapped(self, function: Callable[[Floats], Floats]) -> "Outcomes":
        counts = np.rint(self.probabilities * self.years).astype(np.int64)
        return Outcomes(np.repeat(function(self.losses), np.where(self.losses > 0, counts, 1)), self.years)

    def ranked(self, rank: Floats) -> Floats:
        """The k-th largest year, counting from 1."""
        return self.upper_quantile((rank - 0.5) / self.years)


def keep(kept: dict[tuple[float, ...], Any], key: tuple[float, ...], value: Any) -> None:
    """Remember the last few layers, because a price asks several questions of each."""
    if len(kept) >= _KEPT_LAYERS:
        del kept[next(iter(kept))]
    kept[key] = value
