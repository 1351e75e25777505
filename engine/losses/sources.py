"""A sum of independent sources of loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TypeAlias

import numpy as np

from engine import checks
from engine.arrays import Floats, Real, at_each, totals_by
from engine.checks import InputError, within
from engine.losses.counts import Frequency
from engine.losses.curve import ExceedanceCurve
from engine.losses.discrete import Discrete, keep
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import NO_VARIANCE, Distribution, Slices
from engine.losses.events import EventModel, YearTable
from engine.losses.mixture import least_amount, mixture
from engine.losses.totals.claims import Claims
from engine.losses.totals.compound import Compound
from engine.losses.totals.pooled import ONCE, Pooled, YearClaims, any_of

_MOST_COMBINATIONS = 250_000
_SLIGHT = 1e-5
"""The part of a total's mean that may lie below 0, and be taken as 0."""

Events: TypeAlias = EventModel | YearTable


@dataclass(frozen=True, eq=False)
class Sources:
    """A per-event layer sees the events of each. Only a cover of the whole year takes the attritional totals."""

    sources: tuple["Events | Distribution | ExceedanceCurve", ...]

    @cached_property
    def attritional(self) -> list[Distribution]:
        return [model for model in map(as_model, self.sources) if isinstance(model, Distribution)]

    @cached_property
    def events(self) -> list[Events]:
        """The Poisson sources are one."""
        models = [model for model in map(as_model, self.sources) if isinstance(model, EventModel | YearTable)]
        poisson = [model for model in models if isinstance(model, EventModel) and not model.frequency.contagion]
        rest = [model for model in models if not any(model is one for one in poisson)]
        return [as_poisson(poisson), *rest] if poisson else rest

    @cached_property
    def _everything(self) -> list[Events]:
        return [*self.events, *(EventModel(ONCE, total) for total in self.attritional)]

    def seen_by(self, attachment: float, limit: float) -> list[Events]:
        """The sources that reach a layer. An attritional total is one event a year."""
        seen = self._everything if attachment == 0 and math.isinf(limit) else self.events
        return [source for source in seen if source.reaches(attachment, limit)]

    def require_known(self, low: Real, high: Real, *, factor: float = 1.0) -> None:
        """Refuse to use amounts at which a source that is a curve is silent."""
        for number, source in enumerate(self.sources, start=1):
            if isinstance(source, ExceedanceCurve):
                with within(f"source {number}"):
                    source.require_known(low, high, factor=factor)

    def annual(self, attachment: float, limit: float, ceiling: float = math.inf) -> Distribution:
        """The year's total to a per-event layer. Nothing above `ceiling` will be asked about."""
        if (key := (attachment, limit, ceiling)) not in self._layers:
            keep(self._layers, key, total_of(self.seen_by(attachment, limit), *key))
        return self._layers[key]

    @cached_property
    def gross(self) -> tuple[float, float]:
        """The annual gross loss's mean and variance."""
        each = [source.gross[:2] for source in self._everything]
        return sum(mean for mean, _ in each), sum(variance for _, variance in each)

    def chance_of_event(self, amount: float) -> float:
        return any_of([source.chance_of_event(amount) for source in self.events])

    def largest_event(self, chance: Real) -> Floats:
        def exceeded(amounts: Floats) -> Floats:
            return np.asarray(-np.expm1(sum(np.log1p(-source.chance_of_larger(amounts)) for source in self.events)))

        return least_amount(exceeded, chance)

    @property
    def largest(self) -> float:
        return max(source.largest for source in self.events)

    def scaled(self, factor: float) -> "Sources":
        if factor not in self._scaled:
            self._scaled.clear()
            self._scaled[factor] = Sources(tuple(model.scaled(factor) for model in (*self.events, *self.attritional)))
        return self._scaled[factor]

    @cached_property
    def _layers(self) -> dict[tuple[float, ...], Distribution]:
        return {}

    @cached_property
    def _scaled(self) -> dict[float, "Sources"]:
        return {}


Loss: TypeAlias = Distribution | EventModel | YearTable | Sources
AnyLoss: TypeAlias = Loss | ExceedanceCurve


def combine_losses(losses: Sequence[AnyLoss]) -> AnyLoss:
    """The sum of independent losses of any kind. A lone distribution beside events is the attritional total."""
    checks.require(len(losses) > 0, "there are no losses to combine")
    if len(losses) == 1:
        return losses[0]
    for number, loss in enumerate(losses, start=1):
        with within(f"source {number}"):
            _require_addable(loss)
    total = Sources(tuple(source for loss in losses for source in _sources_of(loss)))
    if not total.events:
        return SumOfTotals(tuple(total.attritional))
    plain = not total.attritional and not any(isinstance(source, ExceedanceCurve) for source in total.sources)
    return total.events[0] if plain and len(total.events) == 1 else total


def _sources_of(loss: AnyLoss) -> Sequence[Events | Distribution | ExceedanceCurve]:
    if isinstance(loss, ExceedanceCurve) and loss.basis == "aep":
        return [loss.model]
    return loss.sources if isinstance(loss, Sources | SumOfTotals) else [loss]


def as_model(loss: AnyLoss) -> Loss:
    """A curve's model, with no check of where the curve is known. Any other loss is its own."""
    return loss.model if isinstance(loss, ExceedanceCurve) else loss


def _require_addable(loss: AnyLoss) -> None:
    if isinstance(loss, ExceedanceCurve) and loss.basis == "aep":
        loss.require_known(0.0, math.inf)
    if isinstance(loss, Distribution) and (floor := loss.support[0]) < 0:
        negative = loss.slice(floor, -floor).unused
        message = "the year's total is too often below 0 to be added to others: use a gamma, or add above=0"
        checks.require(negative <= _SLIGHT * loss.slice(0.0, math.inf).mean, message)


def as_poisson(sources: Sequence[Events]) -> EventModel:
    """All their events at the same rates, without regard to which share a year."""
    models = [source.as_poisson if isinstance(source, YearTable) else source for source in sources]
    rates = [model.frequency.mean for model in models]
    return EventModel(Frequency(sum(rates)), mixture(rates, [model.severity for model in models]))


def total_of(sources: Sequence[Events], attachment: float, limit: float, ceiling: float) -> Distribution:
    if not sources or ceiling <= 0:
        return Discrete([0.0], [1.0])
    if len(sources) == 1:
        return sources[0].annual(attachment, limit, ceiling)
    parts = [_claims(source, attachment, limit) for source in sources]
    tables = [part for part in parts if isinstance(part, YearClaims)]
    if len(tables) == len(parts) and math.prod(len(t.deviations) for t in tables) <= _MOST_COMBINATIONS:
        return Combinations(tables)
    return Compound(Pooled.of(parts, attachment, limit), ceiling)


def _claims(source: Events, attachment: float, limit: float) -> Claims:
    if isinstance(source, YearTable):
        (mean, variance, deviations), chances = source.gross, source.chances
        rest = 1 - chances.sum()
        totals, place = np.unique(np.append(source.year_totals(attachment, limit), 0), return_inverse=True)
        chances = np.append(chances, rest if rest > 1e-13 else 0)
        each, leverage = totals_by(place, chances), totals_by(place, chances * np.append(deviations, -mean))
        years = Discrete(totals, each)
        return YearClaims(ONCE, years, 0.0, math.inf, leverage[each > 0] / each[each > 0], (mean, variance))
    size = source.severity
    if source.frequency == ONCE and isinstance(size, Discrete) and attachment == 0 and math.isinf(limit):
        mean, variance = size.moments()
        return YearClaims(ONCE, size, 0.0, math.inf, size.losses - mean, (mean, variance))
    return Claims(source.frequency, size, attachment, limit)


@dataclass(frozen=True, eq=False, init=False)
class Combinations(Discrete):
    """Every combination of the years of a few short tables, which is exact."""

    totals: Floats
    leverage: Floats

    def __init__(self, tables: Sequence[YearClaims]) -> None:
        totals = reduce(np.add.outer, [table.severity.losses for table in tables]).ravel()
        chances = reduce(np.multiply.outer, [table.severity.probabilities for table in tables]).ravel()
        super().__init__(totals, chances)
        object.__setattr__(self, "totals", totals)
        object.__setattr__(self, "leverage", chances * reduce(np.add.outer, [t.deviations for t in tables]).ravel())

    def covariance(self, start: float, width: float) -> float:
        """A slice's, with the year's gross loss."""
        return float(self.leverage @ np.clip(self.totals - start, 0, width))


@dataclass(frozen=True, eq=False)
class SumOfTotals(Distribution):
    """Sources that are each a year's total. So is their sum, and a layer applies to that."""

    sources: tuple[Distribution, ...]

    @cached_property
    def _sum(self) -> Sources:
        return Sources(self.sources)

    def _up_to(self, ceiling: float = math.inf) -> Distribution:
        return self._sum.annual(0.0, math.inf, ceiling)

    @property
    def support(self) -> tuple[float, float]:
        return sum(max(each.support[0], 0) for each in self.sources), sum(each.support[1] for each in self.sources)

    @property
    def tail_index(self) -> float:
        return min(each.tail_index for each in self.sources)

    def log_sf(self, x: Floats) -> Floats:
        return np.log(self.chance_above(x))

    def chance_above(self, x: Real) -> Floats:
        return at_each(lambda amount: float(self._up_to().chance_above(amount)) if amount < math.inf else 0.0, x)

    def chance_at_least(self, x: Real) -> Floats:
        return at_each(lambda amount: float(self._up_to().chance_at_least(amount)) if amount < math.inf else 0.0, x)

    def upper_quantile(self, chance: Floats) -> Floats:
        return self._up_to().upper_quantile(chance)

    def scaled(self, factor: float) -> "SumOfTotals":
        return SumOfTotals(tuple(each.scaled(factor) for each in self.sources))

    def slices(self, start: Floats, width: Floats, distortion: Distortion = IDENTITY, order: int = 1) -> Slices:
        pairs = zip(start.tolist(), width.tolist(), strict=True)
        each = [self._up_to(a + w).slice(a, w, distortion, order) if w else (0.0, 0.0, 0.0) for a, w in pairs]
        mean, unused, variance = np.array(each).T
        return Slices(mean, unused, variance if order == 2 else NO_VARIANCE)

    def cell_averages(self, start: float, step: float, count: int) -> Floats:
        raise InputError(
            "a sum of years' totals with its own inuring= layer or franchise= cannot be added to another source: "
            "give that sum as one distribution"
        )
