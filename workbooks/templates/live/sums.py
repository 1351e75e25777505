"""Several sources, folded into one of the kinds of loss that a live copy can hold."""

import math
from collections.abc import Sequence

import numpy as np

from engine import EventModel, Layer, YearTable
from engine.checks import InputError
from engine.layers.cover import model_of, whole_loss
from engine.layers.terms import in_money
from engine.losses.sources import Events as Source
from engine.losses.sources import Sources, as_poisson
from workbooks.layout.formulas import text
from workbooks.templates.live.events import Events
from workbooks.templates.live.losses import COPY, Losses
from workbooks.templates.live.model import Model
from workbooks.templates.live.totals import total_table
from workbooks.templates.live.years import MOST_YEARS, Years

_SIMULATED, _CLUSTERED = 1000, 0.1
"""A table passes for Poisson if it has so many years, and its count's variance is within this part of its mean."""
_AS_POISSON = " It takes the simulated years' events as Poisson, which was checked only for the layers as sent."
_NEITHER = (
    "a live copy of several sources needs them all to be Poisson events or years simulated as such, or all to be "
    "short tables of years, or every layer to be on the year's total: use plain Share"
)


def losses_of_sum(loss: Sources, layers: Sequence[Layer]) -> Losses:
    if all(whole_loss(*in_money(layer.terms, layer.attachment, layer.limit)[:2]) for layer in layers):
        return _WholeYear(loss, layers)
    if loss.attritional:
        raise InputError(
            "a live copy of several sources cannot follow a per-event layer beside an attritional total: "
            "leave that source out, or use plain Share"
        )
    if table := _every_combination(loss.events):
        years = Years(table, layers)
        years.years = math.inf  # they are no sample
        return years
    if not all(map(_passes_for_poisson, loss.events)):
        raise InputError(_NEITHER)
    events = Events(loss, as_poisson(loss.events), layers)
    if any(isinstance(source, YearTable) for source in loss.events):
        events.accuracy += _AS_POISSON
    return events


class _WholeYear(Model):
    """The engine's distribution of the year's total, for stop losses."""

    def __init__(self, loss: Sources, layers: Sequence[Layer]) -> None:
        model_of(loss)
        super().__init__(loss, loss.annual(0.0, math.inf), layers, total_table(loss, Layer()))

    def problems(self) -> list[tuple[str, str]]:
        words = f"{COPY} holds only the year's total of the several sources, so it cannot price a per-event layer"
        return [("OR({xs}>0,{wide}<endless)", text(words)), *super().problems()]


def _passes_for_poisson(source: Source) -> bool:
    if isinstance(source, EventModel):
        return not source.frequency.contagion
    counts = np.bincount(source.year_index).astype(float)
    mean = source.expect(counts)
    return source.sample_size >= _SIMULATED and abs((source.expect(counts**2) - mean**2) / mean - 1) < _CLUSTERED


def _every_combination(sources: Sequence[Source]) -> YearTable | None:
    """A year for each combination of the tables' years, if they are few enough."""
    tables = [source for source in sources if isinstance(source, YearTable) and source.years]
    sizes = [round(table.sample_size) for table in tables]
    if len(tables) < len(sources) or math.prod(sizes) > MOST_YEARS:
        return None
    numbers = np.arange(math.prod(sizes)).reshape(sizes)
    years = [np.moveaxis(numbers, n, 0).reshape(sizes[n], -1)[table.year_index] for n, table in enumerate(tables)]
    losses = [np.repeat(table.losses, own.shape[1]) for table, own in zip(tables, years, strict=True)]
    return YearTable(np.concatenate([own.ravel() for own in years]), np.concatenate(losses), numbers.size)
