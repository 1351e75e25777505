"""Exposure rating: a profile as Poisson claims, from MBBEFD damage ratios or from increased limit factors."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats, Ints, Real, at_each, totals_by
from engine.losses.counts import Frequency
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import NO_VARIANCE, ROUNDING, Distribution, Slices
from engine.losses.events import EventModel
from engine.numerics.roots import solve
from engine.rating.damage import Damage
from engine.rating.limit_factors import LimitFactors

_NODES, _WEIGHTS = legendre.leggauss(10)
_SMALLEST = 1e-3
"""Limit factors are followed down to this part of the least limit, and to any deductible."""
_BLOCK = 2**16
_STAND_INS = chebyshev.chebpts1(12)
_SHARES = np.linalg.inv(chebyshev.chebvander(_STAND_INS, len(_STAND_INS) - 1))


def exposure_model(sums_insured: ArrayLike, premiums: ArrayLike, loss_ratio: Real, c: Real) -> EventModel:
    """The claims of a risk profile. Each row's expected loss is its premium times the loss ratio.

    `sums_insured` is the size of one risk in the row, or its MPL. `loss_ratio` and `c` are one number, or one a row.
    """
    sizes, losses = _expected_losses("sum insured", checks.series("sums_insured", sums_insured), premiums, loss_ratio)
    curves = checks.series("c", checks.between("c", c, 0, 10), len(sizes))
    # As complex numbers, the pairs sort by size and then by curve.
    risks, row = np.unique((sizes + 1j * curves)[losses > 0], return_inverse=True)
    sizes, curves = risks.real.copy(), risks.imag.copy()
    counts = totals_by(row, losses[losses > 0]) / (sizes * Damage.from_c(curves).mean)
    return EventModel(Frequency(float(counts.sum())), _Risks(sizes, counts / counts.sum(), curves))


def limits_model(
    limits: ArrayLike, premiums: ArrayLike, loss_ratio: Real, factors: LimitFactors, deductibles: Real = 0.0
) -> EventModel:
    """The claims of a liability profile, as the policies pay them. Each limit stands above its deductible."""
    sizes, losses = _expected_losses("policy limit", checks.series("limits", limits), premiums, loss_ratio)
    below = checks.series("deductibles", checks.not_negative("deductible", deductibles), len(sizes))
    policies, row = np.unique((sizes + 1j * below)[losses > 0], return_inverse=True)
    sizes, below = policies.real.copy(), policies.imag.copy()
    top, last = float((sizes + below).max()), factors.knots[-1]
    message = "a policy reaches {}, but the limit factors stop at {}: "
    in_thousands = "they seem to be in thousands, so write each limit in full, as in 1m 1.00"
    checks.require(top <= 100 * factors.furthest, message + in_thousands, top, last)
    message += "add a factor for that limit or a higher one"
    checks.require(top <= factors.furthest, message, top, last)
    tabled = factors.knots if len(factors.knots) > 1 else ()
    message = "the policies reach only {}, and the limit factors start at {}: write both in one unit"
    checks.require(not len(tabled) or 10 * top >= factors.knots[0], message, top, factors.knots[0])
    factors = replace(factors, floor=float(min([_SMALLEST * sizes[0], *below[below > 0], *tabled])))
    costs = factors(below + sizes) - factors(below)
    message = "the limit factors do not rise above {}, but policies with premium attach there"
    checks.require(costs.min() > ROUNDING * factors(top), message, below[costs.argmin()])
    weights = totals_by(row, losses[losses > 0]) / costs
    count = float(weights @ factors.at(below)[1])
    return EventModel(Frequency(count), _Limits(sizes, weights / count, below, factors))


def _expected_losses(name: str, sizes: Floats, premiums: ArrayLike, loss_ratio: Real) -> tuple[Floats, Floats]:
    """Each row's size, and its expected loss."""
    checks.not_negative(name, sizes)
    premiums = checks.not_negative("premium", checks.series("premiums", premiums, len(sizes)))
    ratios = checks.series("loss_ratio", checks.not_negative("loss_ratio", loss_ratio), len(sizes))
    checks.require(ratios.max() <= 3, "loss_ratio is {0}: if you mean {0}%, add the percent sign", ratios.max())
    checks.require((sizes > 0) | (premiums == 0), f"a {name} of 0 has a premium of {{}}", premiums)
    losses = premiums * ratios
    checks.require(losses.any(), "the profile has no expected loss: its premiums or its loss_ratio are 0")
    return sizes, losses


@dataclass(frozen=True, eq=False)
class _Profile(Distribution):
    """One claim from a profile. The sizes, which no claim exceeds, are in order."""

    sizes: Floats
    weights: Floats

    @property
    @abstractmethod
    def _groups(self) -> Sequence["_Group | _Policies"]:
        """The rows, gathered so that a sum over them is quick at any number of amounts."""

    @abstractmethod
    def _moments(self, start: float, width: float, order: int) -> tuple[float, float]:
        """The mean of a slice and, for `order` 2, its mean square."""

    @property
    def tabular(self) -> bool:
        return True

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, float(self.sizes[-1])

    def log_sf(self, x: Floats) -> Floats:
        return np.log(self._chance(x, 1 - ROUNDING))

    def chance_at_least(self, x: Real) -> Floats:
        return self._chance(x, 1 + ROUNDING)

    def _chance(self, x: Real, reach: float) -> Floats:
        """The chance of exceeding x, where a total loss counts as `reach` times its size."""
        points, total = np.maximum(np.ravel(x), 0), np.zeros(np.size(x))
        for group in self._groups:
            total += group.chance_above(points, reach)
        return np.clip(total, 0, 1).reshape(np.shape(x))

    def upper_quantile(self, chance: Floats) -> Floats:
        def one(chance: float) -> float:
            if chance >= min(float(self.chance_above(0.0)), 1 - ROUNDING):
                return 0.0
            place = bisect_left(self.sizes, True, key=lambda size: bool(self.chance_above(size) <= chance))
            low, high = self.sizes[place - 1] if place else 0.0, self.sizes[place]
            if self.chance_above(high * (1 - 2 * ROUNDING)) >= chance:
                return float(high)
            return solve(lambda x: float(self.chance_above(x)) - chance, low, high * (1 - 2 * ROUNDING), 1e-12)

        return at_each(one, chance)

    def slices(self, start: Floats, width: Floats, distortion: Distortion = IDENTITY, order: int = 1) -> Slices:
        if distortion is not IDENTITY:
            return super().slices(start, width, distortion, order)
        each = [self._moments(low, span, order) for low, span in zip(start, width, strict=True)]
        mean, square = np.reshape(each, (-1, 2)).T
        return Slices(mean, width - mean, np.maximum(square - mean**2, 0) if order == 2 else NO_VARIANCE)

    def cell_averages(self, start: float, step: float, count: int) -> Floats:
        points, stop_loss = start + step * np.arange(count + 1), np.zeros(count + 1)
        for group in self._groups:
            stop_loss += group.stop_loss(points)
        return np.maximum(-np.diff(stop_loss) / step, 0)


@dataclass(frozen=True, eq=False)
class _Risks(_Profile):
    """Its `weights` are the risks' shares of the claims."""

    curves: Floats

    @cached_property
    def lumps(self) -> tuple[Floats, Floats]:
        amounts, place = np.unique(self.sizes, return_inverse=True)
        return amounts, totals_by(place, self.weights * np.exp(-Damage.from_c(self.curves).log_g))

    def scaled(self, factor: float) -> "_Risks":
        return _Risks(self.sizes * factor, self.weights, self.curves)

    def _moments(self, start: float, width: float, order: int) -> tuple[float, float]:
        rows = slice(np.searchsorted(self.sizes, start * (1 + ROUNDING), side="right"), None)
        sizes, weights, damage = self.sizes[rows], self.weights[rows], Damage.from_c(self.curves[rows])
        part = start / sizes, np.minimum(width, sizes - start) / sizes
        square = weights @ (sizes**2 * damage.square(*part)) if order == 2 else 0.0
        return float(weights @ (sizes * damage.area(*part))), float(square)

    @cached_property
    def _groups(self) -> list["_Group"]:
        """Crowds of risks that share a curve and an octave of size, and the rest, which stand for themselves."""
        _, kinds, counts = np.unique(
            np.floor(np.log2(self.sizes)) + 1j * self.curves, return_inverse=True, return_counts=True
        )
        crowded = counts > 4 * len(_STAND_INS)
        groups = [_Group.crowd(*self._rows(kinds == kind)) for kind in np.flatnonzero(crowded)]
        rest = np.flatnonzero(~crowded[kinds])
        return groups + [_Group.each(*self._rows(rest[first : first + 64])) for first in range(0, len(rest), 64)]

    def _rows(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        return self.sizes[rows], self.curves[rows], self.weights[rows]


@dataclass(frozen=True, eq=False)
class _Group:
    """Risks in order of size, for which a few stand in. Row i of `shares` weighs those for risk i and all larger."""

    sizes: Floats
    stand_ins: Floats
    damage: Damage
    shares: Floats

    @classmethod
    def each(cls, sizes: Floats, curves: Floats, weights: Floats) -> "_Group":
        return cls(sizes, sizes, Damage.from_c(curves), _from_the_top(np.diag(weights)))

    @classmethod
    def crowd(cls, sizes: Floats, curves: Floats, weights: Floats) -> "_Group":
        """A risk's figures are smooth in its size, so they are interpolated from a dozen sizes, to about 1e-10."""
        place = 2 * np.log2(sizes / sizes[0]) - 1
        shares = weights[:, None] * (chebyshev.chebvander(place, len(_STAND_INS) - 1) @ _SHARES)
        return cls(sizes, sizes[0] * 2 ** ((_STAND_INS + 1) / 2), Damage.from_c(curves[0]), _from_the_top(shares))

    def chance_above(self, points: Floats, reach: float) -> Floats:
        return self._sum(points, reach, self.damage.chance_above)

    def stop_loss(self, points: Floats) -> Floats:
        return self._sum(points, 1.0, lambda x: self.stand_ins * self.damage.area(x, 1 - x))

    def _sum(self, points: Floats, reach: float, figure: Callable[[Floats], Real]) -> Floats:
        """At each point, the weighted sum of a figure over the risks that are larger."""
        total, smaller = np.zeros(len(points)), np.searchsorted(self.sizes, points / reach, side="right")
        reached, step = np.flatnonzero(smaller < len(self.sizes)), _BLOCK // len(self.stand_ins)
        for first in range(0, len(reached), step):
            block = reached[first : first + step]
            values = figure(np.minimum(points[block, None] / self.stand_ins, 2))
            total[block] = np.einsum("ij,ij->i", self.shares[smaller[block]], values)
        return total


@dataclass(frozen=True, eq=False)
class _Limits(_Profile):
    """A policy's weight, times the factors' slope at its deductible plus x, is its part of the chance above x."""

    deductibles: Floats
    factors: LimitFactors

    @cached_property
    def lumps(self) -> tuple[Floats, Floats]:
        """At the limits, and at any corner that a straight stretch of the factors forces."""
        corners = self.factors.knots[1:][np.diff(self.factors.knots) <= ROUNDING * self.factors.knots[1:]]
        amounts = np.union1d(self.sizes, corners[:, None] - np.unique(self.deductibles))
        amounts = amounts[(amounts > 0) & (amounts <= self.sizes[-1])]
        return amounts, np.maximum(self.chance_at_least(amounts) - self.chance_above(amounts), 0)

    def scaled(self, factor: float) -> "_Limits":
        return _Limits(self.sizes * factor, self.weights, self.deductibles * factor, self.factors.scaled(factor))

    def _moments(self, start: float, width: float, order: int) -> tuple[float, float]:
        mean, square = np.sum([group.moments(start, width) for group in self._groups], axis=0)
        return float(mean), float(square)

    @cached_property
    def _groups(self) -> list["_Policies"]:
        rows = {float(amount): self.deductibles == amount for amount in np.unique(self.deductibles)}
        return [_Policies(self.sizes[own], self.weights[own], amount, self.factors) for amount, own in rows.items()]


@dataclass(frozen=True, eq=False)
class _Policies:
    """Those with one deductible, in order of their limits."""

    limits: Floats
    weights: Floats
    deductible: float
    factors: LimitFactors

    def _larger(self, figures: Floats, points: Floats) -> Floats:
        """At each point, the sum of a figure over the policies with a larger limit."""
        return np.append(_from_the_top(figures), 0)[np.searchsorted(self.limits, points, side="right")]

    def chance_above(self, points: Floats, reach: float) -> Floats:
        slopes = self.factors.at((self.deductible + np.minimum(points, self.limits[-1])) / reach)[1]
        return self._larger(self.weights, points / reach) * slopes

    def stop_loss(self, points: Floats) -> Floats:
        whole = self._larger(self.weights * self.factors(self.deductible + self.limits), points)
        return whole - self._larger(self.weights, points) * self.factors(self.deductible + points)

    def moments(self, start: float, width: float) -> tuple[float, float]:
        """By Gauss' rule, between the amounts at which the chance bends or jumps."""
        top, width = self.deductible + self.limits[-1], max(min(width, self.limits[-1] - start), 0)
        bends = np.append(self.limits, self.factors.pieces(top) - self.deductible) - start
        edges = np.union1d([0, width], bends[(bends > 0) & (bends < width)])
        half = np.diff(edges) / 2
        into = edges[:-1] + half * (1 + _NODES[:, None])
        chances = self.chance_above(start + into, 1.0)
        return float(_WEIGHTS @ chances @ half), 2 * float(_WEIGHTS @ (into * chances) @ half)


def _from_the_top(rows: Floats) -> Floats:
    return np.cumsum(rows[::-1], axis=0)[::-1]
