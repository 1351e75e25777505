"""Losses that are a year of events: a layer applies to each event, and then the year is summed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Flags, Floats, Ints, Real, totals_by
from engine.checks import InputError
from engine.losses.counts import Frequency
from engine.losses.discrete import Discrete, Outcomes, keep
from engine.losses.distribution import ROUNDING, Distribution
from engine.losses.secondary_uncertainty import event_sizes
from engine.losses.totals.claims import Claims
from engine.losses.totals.compound import Compound

_MOST_SAMPLED = 10_000


@dataclass(frozen=True)
class EventModel:
    """A random number of independent events, each with the same distribution of size."""

    frequency: Frequency
    severity: Distribution

    @classmethod
    def from_event_table(
        cls, rates: ArrayLike, losses: ArrayLike, sds: ArrayLike | None = None, maxima: ArrayLike | None = None
    ) -> "EventModel":
        """Poisson events. With `sds` and `maxima`, each loss is a beta on [0, maximum]."""
        rates = checks.not_negative("rate", checks.series("rates", rates))
        losses = checks.not_negative("loss", checks.series("losses", losses, len(rates)))
        total = checks.positive("the total of the events' rates", rates.sum())
        if sds is None:
            return cls(Frequency(total), Discrete(losses, rates / total))
        if maxima is None:
            raise InputError("events with an sd need their maximum loss too, to fix the beta distribution")
        spread = checks.series("sds", sds, len(rates)), checks.series("maxima", maxima, len(rates))
        return cls(Frequency(total), event_sizes(rates, losses, *spread))

    def annual(self, attachment: float, limit: float, ceiling: float = math.inf) -> Distribution:
        """The year's total to a per-event layer. Nothing above `ceiling` will be asked about."""
        key = attachment, limit, ceiling
        if key not in self._layers:
            claims = Claims(self.frequency, self.severity, attachment, limit)
            pays = self.reaches(attachment, limit) and ceiling > 0
            keep(self._layers, key, Compound(claims, ceiling) if pays else Discrete([0.0], [1.0]))
        return self._layers[key]

    def reaches(self, attachment: float, limit: float) -> bool:
        claims = Claims(self.frequency, self.severity, attachment, limit)
        return claims.largest * claims.chance_of_any > 1e-290

    @property
    def gross(self) -> tuple[float, float]:
        """The annual gross loss's mean and variance."""
        return self.annual(0.0, math.inf).moments()

    @property
    def largest(self) -> float:
        """The largest possible event."""
        return self.severity.support[1]

    def chance_of_larger(self, amounts: Floats) -> Floats:
        """The chance that some event in a year exceeds each amount."""
        return self.frequency.chance_of_any(self.severity.chance_above(amounts))

    def chance_of_event(self, amount: float) -> float:
        """The chance that some event in a year is at least this large."""
        return float(self.frequency.chance_of_any(self.severity.chance_at_least(amount)))

    def largest_event(self, chance: Real) -> Floats:
        """The least amount that the year's largest event exceeds with at most this chance."""
        with np.errstate(all="ignore"):
            each = self.frequency.chance_for_each(chance)
            return np.where(each < 1, np.maximum(self.severity.upper_quantile(np.minimum(each, 1)), 0), 0.0)

    def scaled(self, factor: float) -> "EventModel":
        return EventModel(self.frequency, self.severity.scaled(factor))

    @cached_property
    def _layers(self) -> dict[tuple[float, ...], Distribution]:
        return {}


class EventClaims(NamedTuple):
    """Claims that make up a listing's events: each one's place among the events, and its amount.

    An event that none of them is part of is one claim.
    """

    events: Ints
    amounts: Floats

    def complete(self, losses: Floats) -> "EventClaims":
        """Every claim of the events that have these losses."""
        message = (
            "event_limit= applies the layer to each claim, but one is {}: if it is a recovery, name the column of "
            "its claim's id with claim= in the terms, or leave such rows out with negative=skip"
        )
        checks.require(self.amounts >= 0, message, self.amounts)
        lone = np.flatnonzero(np.bincount(self.events, minlength=len(losses)) == 0)
        return EventClaims(np.append(self.events, lone), np.append(self.amounts, losses[lone]))

    def times(self, factors: Real) -> "EventClaims":
        """With each multiplied by its event's factor."""
        return self._replace(amounts=self.amounts * (np.asarray(factors)[self.events] if np.ndim(factors) else factors))

    def among(self, kept: Flags) -> "EventClaims":
        """For a listing of only these events."""
        own = kept[self.events]
        return EventClaims((np.cumsum(kept) - 1)[self.events[own]], self.amounts[own])

    def mapped(self, function: Callable[[Floats], Floats]) -> "EventClaims":
        """A negative amount stays, to be refused if the claims are ever used."""
        return self._replace(amounts=np.where(self.amounts < 0, self.amounts, function(self.amounts)))

    def recoveries(self, attachment: float, limit: float, event_limit: float, count: int) -> Floats:
        """What a layer on each claim pays for each of `count` events."""
        hits = self.amounts > attachment * (1 + ROUNDING)
        paid = totals_by(self.events[hits], np.minimum(self.amounts[hits] - attachment, limit), count)
        return np.minimum(paid, event_limit)


NO_EVENTS = (
    "event_limit= needs a listing of claims with their years or dates, and a column that says which share an event: "
    "name that column with event= in the terms, or leave event_limit= out"
)


def typical_of(losses: Floats) -> float:
    """About the median of those above 0."""
    sampled = losses[:: 1 + len(losses) // _MOST_SAMPLED]
    return float(np.median(sampled[sampled > 0])) if sampled.any() else 0.0


def _is_fixed(values: object) -> bool:
    """Whether they are a read-only row of floats, which a table can keep without copying."""
    flat = isinstance(values, np.ndarray) and values.dtype == float and values.ndim == 1 and values.size > 0
    return flat and not np.asarray(values).flags.writeable


@dataclass(frozen=True, eq=False)
class YearTable:
    """Events by year. `year_index` numbers each event's year from 0, and loss-free years need no event.

    The years are equally likely, `years` in all, unless `weights` gives each numbered year's
    probability; what those leave of 1 is then the chance of a loss-free year.
    A listing may have the `claims` of its events, for a layer with an event limit.
    """

    year_index: Ints
    losses: Floats
    years: int | None = None
    weights: Floats | None = None
    claims: EventClaims | None = None

    def __post_init__(self) -> None:
        losses = self.losses
        if not (_is_fixed(losses) and losses.min() >= 0 and self.largest < math.inf):
            losses = checks.not_negative("loss", checks.series("losses", losses))
        index = np.asarray(self.year_index)
        if index.shape != losses.shape or index.dtype.kind not in "iu" or index.min() < 0:
            raise InputError("year_index must give each loss a whole number from 0")
        if (self.years is None) == (self.weights is None):
            raise InputError("a year table needs either its number of years or the years' weights")
        object.__setattr__(self, "losses", losses)
        object.__setattr__(self, "year_index", index)
        if self.years is not None:
            object.__setattr__(self, "years", checks.whole("years", self.years, 1, 10**12))
            checks.require(self._listed <= self.years, "years is {}, but {} are listed", self.years, self._listed)
        if self.weights is not None:
            weights = checks.not_negative("weight", checks.series("weights", self.weights, self._listed))
            checks.require(weights.sum() < 1 + 1e-9, "the years' weights total {}, which is over 1", weights.sum())
            object.__setattr__(self, "weights", weights)

    @cached_property
    def _listed(self) -> int:
        return int(self.year_index.max()) + 1

    @cached_property
    def sample_size(self) -> float:
        """The number of years or, where they are weighted, of equally likely years that would be as precise."""
        if self.weights is None:
            return float(self.years or 0)
        return float(self.weights.sum() / (self.weights @ self.weights))

    @property
    def chances(self) -> Floats:
        """Of each numbered year."""
        return np.full(self._listed, 1 / self.sample_size) if self.weights is None else self.weights

    @cached_property
    def as_poisson(self) -> EventModel:
        """Each event at the rate of its year, without regard to which share one."""
        return EventModel.from_event_table(self.chances[self.year_index], self.losses)

    @cached_property
    def largest(self) -> float:
        return float(self.losses.max())

    @cached_property
    def typical(self) -> float:
        return typical_of(self.losses)

    def reaches(self, attachment: float, limit: float) -> bool:
        return self.expect(self.year_totals(attachment, limit)) > 0

    def by_claim(self, event_limit: float) -> "YearTable":
        """The table for a layer that applies to each claim, and pays no more than this for one event."""
        if self.claims is None:
            raise InputError(NO_EVENTS)
        if (key := (event_limit,)) not in self._by_claim:
            claims = self.claims.complete(self.losses)
            years = self.year_index[claims.events]
            table = _ByClaim(years, claims.amounts, self.years, self.weights, claims, self.year_index, event_limit)
            keep(self._by_claim, key, table)
        return self._by_claim[key]

    def year_totals(self, attachment: float, limit: float) -> Floats:
        """Each numbered year's total to a per-event layer."""
        if (key := (attachment, limit)) not in self._totals:
            floor = attachment * (1 + ROUNDING)
            years, losses = self._events_above(floor)
            self._last_above[0] = floor, years, losses
            totals = totals_by(years, np.minimum(losses - attachment, limit), self._listed)
            keep(self._totals, key, totals)
        return self._totals[key]

    def _events_above(self, amount: float) -> tuple[Ints, Floats]:
        """Their years and losses. A tower is priced from the bottom up, so the last layer's are where to look."""
        floor, years, losses = self._last_above[0]
        if amount < floor:
            years, losses = self.year_index, self.losses
        hits = np.flatnonzero(losses > amount)
        return years[hits], losses[hits]

    @cached_property
    def gross(self) -> tuple[float, float, Floats]:
        """The annual gross loss's mean and variance, and each numbered year's deviation from that mean."""
        totals = np.zeros(self._listed)
        np.add.at(totals, self.year_index, self.losses)  # bincount would copy read-only losses
        mean = self.expect(totals)
        variance = self.expect((totals - mean) ** 2, mean**2)
        return mean, variance * (variance > (1e-14 * mean) ** 2), totals - mean

    def distribution(self, by_year: Floats) -> Discrete:
        """The distribution of a figure that is given for each numbered year, and is 0 in the others."""
        if self.weights is None:
            paid = by_year.compress(by_year > 0)
            return Outcomes(paid if paid.size else 0.0, self.years)
        rest = 1 - self.weights.sum()
        return Discrete(np.append(by_year, 0), np.append(self.weights, rest if rest > 1e-9 else 0))

    def expect(self, by_year: Floats, otherwise: float = 0.0) -> float:
        """The mean of a figure that is given for each numbered year, and is `otherwise` in the others."""
        if self.weights is None:
            return float(by_year.sum() + (self.sample_size - self._listed) * otherwise) / self.sample_size
        return float(by_year @ self.weights + max(1 - self.weights.sum(), 0) * otherwise)

    def annual(self, attachment: float, limit: float, ceiling: float = math.inf) -> Distribution:
        if (key := (attachment, limit)) not in self._layers:
            keep(self._layers, key, self.distribution(self.year_totals(attachment, limit)))
        return self._layers[key]

    @cached_property
    def largest_events(self) -> Discrete:
        """The distribution of the year's largest event."""
        largest = np.zeros(self._listed)
        np.maximum.at(largest, self.year_index, self.losses)
        return self.distribution(largest)

    def chance_of_event(self, amount: float) -> float:
        if self.weights is not None or amount <= 0:
            return float(self.largest_events.chance_at_least(amount))
        reached = np.zeros(self._listed, dtype=bool)
        reached[self._events_above(math.nextafter(amount * (1 - ROUNDING), 0))[0]] = True
        return np.count_nonzero(reached) / self.sample_size

    def chance_of_larger(self, amounts: Floats) -> Floats:
        return self.largest_events.chance_above(amounts)

    def mapped(self, function: Callable[[Floats], Floats]) -> "YearTable":
        """With each event put through a function; and each claim too, for a layer that applies to those."""
        losses = function(self.losses).view()
        losses.flags.writeable = False
        return replace(self, losses=losses, claims=self.claims and self.claims.mapped(function))

    def scaled(self, factor: float) -> "YearTable":
        if factor not in self._scaled:
            self._scaled.clear()
            self._scaled[factor] = self.mapped(lambda losses: losses * factor)
        return self._scaled[factor]

    @cached_property
    def _layers(self) -> dict[tuple[float, ...], Distribution]:
        return {}

    @cached_property
    def _totals(self) -> dict[tuple[float, ...], Floats]:
        return {}

    @cached_property
    def _last_above(self) -> list[tuple[float, Ints, Floats]]:
        return [(-math.inf, self.year_index, self.losses)]

    @cached_property
    def _scaled(self) -> dict[float, "YearTable"]:
        return {}

    @cached_property
    def _by_claim(self) -> dict[tuple[float, ...], "YearTable"]:
        return {}


@dataclass(frozen=True, eq=False)
class _ByClaim(YearTable):
    """Its losses are claims, and `event_years` numbers the year of each of their events."""

    event_years: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    event_limit: float = math.inf

    def year_totals(self, attachment: float, limit: float) -> Floats:
        if (key := (attachment, limit)) not in self._totals and self.claims:
            paid = self.claims.recoveries(attachment, limit, self.event_limit, len(self.event_years))
            keep(self._totals, key, totals_by(self.event_years, paid, self._listed))
        return self._totals[key]
