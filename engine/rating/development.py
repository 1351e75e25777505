"""The volume-weighted chain ladder, and its use on a triangle of claims: for a layer's losses, and before a fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine import checks
from engine.arrays import Floats, Ints
from engine.checks import InputError
from engine.rating.submission import History, Listing, Triangle

ENOUGH_CLAIMS = 5
_LARGEST_TAIL = 10
_HALVINGS = 12


def chain_ladder(cumulative: Floats) -> Floats:
    """Each age's factor to the next, over the rows that have both. An unknown figure is NaN.

    So is a factor from nothing, or to nothing, which could develop no year.
    """
    both = ~np.isnan(cumulative[:, :-1] + cumulative[:, 1:])
    before, after = (np.where(both, side, 0).sum(axis=0) for side in (cumulative[:, :-1], cumulative[:, 1:]))
    return np.asarray(np.divide(after, before, out=np.full(len(before), np.nan), where=(before > 0) & (after > 0)))


def last_ages(cumulative: Floats) -> Ints:
    return np.asarray(np.where(np.isnan(cumulative), 0, np.arange(cumulative.shape[1])).max(axis=1))


def latest(cumulative: Floats) -> Floats:
    """Each row's last figure."""
    return cumulative[np.arange(len(cumulative)), last_ages(cumulative)]


def to_ultimate(links: Floats, ages: Ints, tail: float = 1.0) -> Floats:
    """The factor from each of these ages, which count from 0."""
    return np.cumprod(np.append(links, tail)[::-1])[::-1][np.minimum(ages, len(links))]


@dataclass(frozen=True)
class Development:
    """How the years are brought to ultimate, apart from any factors in the history itself."""

    triangle: bool = False
    """Whether by a triangle's own chain ladder."""
    age_to_age: tuple[float, ...] = ()
    """The user's factors from the first age on. NaN keeps the triangle's."""
    tail: float = 1.0
    cape_cod: bool = False
    """Whether a year gains its unreported share of all years' loss cost, and not a multiple of its own losses."""

    def __post_init__(self) -> None:
        message = "tail_factor is {}, but must be a multiplier such as 1.05, from 0.5 to 10"
        checks.require(0.5 <= checks.real("tail_factor", self.tail) <= _LARGEST_TAIL, message, self.tail)
        message = "age_to_age= has {}, but each must be a multiplier, such as 1.25 for a rise of 25%"
        checks.require(~(np.array(self.age_to_age) < 0.5), message, self.age_to_age)

    @property
    def by_age(self) -> bool:
        return self.triangle or bool(self.age_to_age)

    def links(self, own: Floats) -> Floats:
        """A triangle's factors, with the user's in their places."""
        count = max(len(own), len(self.age_to_age))
        given, own = (np.append(each, np.full(count - len(each), np.nan)) for each in (self.age_to_age, own))
        return np.where(np.isnan(given), own, given)

    def factors(self, own: Floats, ages: Ints) -> tuple[Floats, Floats]:
        """The factors from age to age, and to ultimate from each of these ages."""
        links = self.links(own)
        if (lacking := np.flatnonzero(np.isnan(links[ages.min() :])) + ages.min()).size:
            raise InputError(
                f"there is no factor from development age {lacking[0] + 1} to {lacking[0] + 2}, as no triangle has "
                f"losses at both: give one in place {lacking[0] + 1} of age_to_age=, as in age_to_age=1.5/1.2/1.1"
            )
        return links, to_ultimate(links, ages, self.tail)


NO_DEVELOPMENT = Development()


class LayerPattern(NamedTuple):
    """The arrays have one entry for each step from an age to the next."""

    links: Floats
    claims: Floats
    """How many claims in the layer each rests on. It is 0 for one from a lower layer, and infinite for the user's."""
    ages: Ints
    """Of the history's years."""
    history: History
    """With its factors to ultimate."""


def layer_pattern(
    listing: Listing, history: History, by: Development, layer: tuple[float, float], net: Callable[[Floats], Floats]
) -> LayerPattern:
    """The chain ladder on the trended claims' parts in a layer, once `net` has adjusted them.

    Where the layer has nothing at an age, the attachment is halved until enough claims are in it, or it is 0.
    """
    own, claims, triangle = np.empty(0), np.empty(0), listing.triangle
    ages = (history.years[-1] - history.years).astype(np.intp) if triangle is None else triangle.age_of(history.years)
    if not by.by_age:
        return LayerPattern(own, claims, ages, replace(history, development=history.development * by.tail))
    if triangle is not None:
        future = np.where(np.isnan(triangle.amounts), np.nan, 0)
        amounts = net(np.nan_to_num(triangle.amounts).ravel()).reshape(future.shape) + future
        own, claims = _in_layer(amounts, layer[0], sum(layer))
        for lower in (*layer[0] / 2 ** np.arange(1, _HALVINGS), 0):
            wider, behind = _in_layer(amounts, lower, sum(layer))
            own = np.where(np.isnan(own) & ((behind >= ENOUGH_CLAIMS) | (lower == 0)), wider, own)
    links, factors = by.factors(own, ages)
    claims = np.append(claims, np.zeros(len(links) - len(claims)))
    claims[np.flatnonzero(~np.isnan(by.age_to_age))] = math.inf
    return LayerPattern(links, claims, ages, replace(history, development=factors))


def _in_layer(amounts: Floats, bottom: float, top: float) -> tuple[Floats, Floats]:
    """A layer's factors, and how many claims each rests on."""
    links = chain_ladder(np.clip(amounts, bottom, top) - bottom)
    return links, np.where(np.isnan(links), 0, ((amounts[:, :-1] > bottom) & ~np.isnan(amounts[:, 1:])).sum(axis=0))


def cape_cod(losses: Floats, premiums: Floats, factors: Floats) -> Floats:
    """Each year's losses, and its unreported share at the loss cost of all the premium that has been reported on."""
    return np.maximum(losses + premiums * (1 - 1 / factors) * losses.sum() / (premiums / factors).sum(), 0)


def growth_of_claims(triangle: Triangle) -> Floats:
    """From age to age, of the claims that were known at both. It is 1 where there were none."""
    known = np.logical_or.accumulate(triangle.amounts > 0, axis=1)
    return np.nan_to_num(chain_ladder(np.where(known, triangle.amounts, np.nan)), nan=1.0)


def developed_claims(listing: Listing, by: Development) -> Listing:
    """For a fit: each claim from the ground up, as it is expected to end. One at its cap can grow no further."""
    checks.require(
        not by.age_to_age,
        "age_to_age= develops one layer's losses, and a fit is of the claims from the ground up: leave it out here",
    )
    factors, triangle = np.full(len(listing.amounts), by.tail), listing.triangle if by.triangle else None
    if triangle is not None and listing.years is not None:
        links = growth_of_claims(triangle)
        factors = to_ultimate(links, triangle.age_of(listing.years), by.tail)
        triangle = triangle._replace(amounts=triangle.amounts * to_ultimate(links, np.arange(len(links) + 1), by.tail))
    grown = listing.factors * np.where(listing.amounts >= listing.cap, 1, factors)
    return listing if by.tail == 1 and triangle is None else replace(listing, factors=grown, triangle=triangle)


def with_late_claims(developed: Listing, history: History | None, threshold: float) -> History | None:
    """The history, with factors for the late reporting of those developed claims that are above a threshold."""
    triangle = developed.triangle
    if triangle is None or developed.years is None or (history is None and developed.span is None):
        return history
    if history is None:
        history = History(developed.years.max() - np.arange(developed.span or 0), np.asarray(1.0))
    known = np.logical_or.accumulate(triangle.amounts > 0, axis=1)
    counts = np.where(np.isnan(triangle.amounts), np.nan, known)[latest(triangle.amounts) > threshold]
    links, with_one = chain_ladder(counts), chain_ladder(np.vstack([counts, np.ones(counts.shape[1])]))
    links = np.where(np.isnan(links), with_one, links)  # where none was known, as if one had been
    return replace(history, development=to_ultimate(links, triangle.age_of(history.years)))
