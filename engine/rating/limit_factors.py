"""Increased limit factors as one concave curve. Its slope at x is in proportion to the chance of a claim above x."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats, Real

_STRAIGHT = 1e-9
_LEAST_TURN = 0.02
"""The part of the turn at a tabled limit that is taken on each side of it, at least, so that the curve is smooth."""
_FURTHEST = 1.1
"""A table is carried so far past its last limit, which makes room for a deductible beneath the largest policy."""


@dataclass(frozen=True, eq=False)
class LimitFactors:
    """The slope runs straight between the `knots`. Outside them, the factor is a power of the limit."""

    knots: Floats
    slopes: Floats
    first: float
    """The factor at the first knot."""
    furthest: float = math.inf
    """The largest limit of which it can speak."""
    floor: float = 1e-100
    """A power has endless tiny claims. Below this the slope is straight: fewer claims, with the same total."""

    @classmethod
    def riebesell(cls, rise: float) -> Self:
        """Each doubling of the limit multiplies the factor by 1 + `rise`."""
        message = "ilf is {}, but must be what each doubling of the limit adds: above 0 and below 100%, as in ilf=20%"
        checks.require(0 < checks.real("ilf", rise) < 1, message, rise)
        return cls(np.ones(1), np.array([math.log2(1 + rise)]), 1.0)

    @classmethod
    def table(cls, limits: ArrayLike, factors: ArrayLike) -> Self:
        """Schumaker's quadratic spline through the factors, which is concave wherever any curve can be."""
        x, f = _concave(limits, factors)
        chords = np.minimum.accumulate(np.diff(f, prepend=0) / np.diff(x, prepend=0))
        powers = np.diff(np.log(f)) / np.diff(np.log(x))
        slopes = f / x * (np.append(powers[0], powers) + np.append(powers, powers[-1])) / 2
        turn = _LEAST_TURN * -np.diff(chords)
        slopes[:-1] = np.clip(slopes[:-1], chords[1:] + turn, chords[:-1] - turn)
        slopes[-1] = min(slopes[-1], chords[-1])
        fall = -np.diff(slopes)
        along = np.divide(chords[1:] - slopes[1:], fall, out=np.full(len(fall), 0.5), where=fall > 0)
        middles, between = np.clip(x[:-1] + along * np.diff(x), x[:-1], x[1:]), np.arange(1, len(x))
        return cls(np.insert(x, between, middles), np.insert(slopes, between, chords[1:]), f[0], _FURTHEST * x[-1])

    @cached_property
    def _factors(self) -> Floats:
        return np.cumsum(np.append(self.first, np.diff(self.knots) * (self.slopes[1:] + self.slopes[:-1]) / 2))

    def __call__(self, limit: Real) -> Floats:
        return self.at(limit)[0]

    def at(self, limit: Real) -> tuple[Floats, Floats]:
        """The factor at each limit, and the slope just above it."""
        knots, slopes, above = self.knots, self.slopes, np.maximum(limit, self.floor)
        inside = np.clip(above, knots[0], knots[-1])
        place, slope = np.searchsorted(knots, inside, side="right") - 1, np.interp(inside, knots, slopes)
        factor = self._factors[place] + (inside - knots[place]) * (slopes[place] + slope) / 2
        grown = (above / inside) ** (slope * inside / factor)
        factor, slope = factor * grown, slope * grown * inside / above
        short = above - limit
        lower = slope + 2 * (factor / above - slope) * short / above
        return factor - short * (slope + lower) / 2, lower

    def pieces(self, top: float) -> Floats:
        """Limits between which the slope is straight, or is a power over no more than a doubling."""
        return np.union1d(self.knots, self.floor * 2 ** np.arange(max(math.log2(top / self.floor), 1)))

    def scaled(self, by: float) -> Self:
        """For limits in another unit."""
        return type(self)(self.knots * by, self.slopes, self.first * by, self.furthest * by, self.floor * by)


def _concave(limits: ArrayLike, factors: ArrayLike) -> tuple[Floats, Floats]:
    """The table in order of its limits, if a concave curve from 0 can join it."""
    x = checks.positive("a limit in ilf=", checks.series("limits", limits))
    f = checks.positive("a factor in ilf=", checks.series("factors", factors, len(x)))
    checks.require(len(x) > 1, "ilf= needs the factors of two limits at least, as in ilf=1m:1/2m:1.22")
    x, f = np.sort(x), f[np.argsort(x)]
    chords = np.diff(f, prepend=0) / np.maximum(np.diff(x, prepend=0), 1e-300)
    for n in range(1, len(x)):
        checks.require(x[n] > x[n - 1], "ilf= has the limit {} twice", x[n])
        message = "the limit factors must not fall, but {} at {} follows {} at {}"
        checks.require(f[n] >= f[n - 1], message, f[n], x[n], f[n - 1], x[n - 1])
        message = (
            "the limit factors rise too fast for any concave curve: {} at {} is above {}, where the rise up to {} "
            "would lead, and higher cover cannot cost more for each unit"
        )
        most = f[n - 1] + chords[n - 1] * (x[n] - x[n - 1])
        checks.require(f[n] <= most * (1 + _STRAIGHT), message, f[n], x[n], float(f"{most:.5g}"), x[n - 1])
    return x, f
