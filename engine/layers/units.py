"""Telling a layer that is in another unit than its losses, such as 0.3 xs 1.05 on losses of 70m."""

import math
from typing import NamedTuple, Self

import numpy as np

from engine.arrays import Floats
from engine.caution import Caution, Wording
from engine.checks import roughly
from engine.layers.cover import AnyLoss
from engine.layers.terms import Terms
from engine.losses.events import EventModel, YearTable, typical_of
from engine.losses.sources import Sources, as_model

TINY_LAYER, TINY_ATTACHMENT, HUGE_ATTACHMENT = 50, 10_000, 100
"""How many times the losses must dwarf a layer's top, or an unlimited layer's start; or its start must dwarf them."""


class OnUnit(Wording):
    SMALL_UNIT = (
        "the layer is tiny beside a typical loss of {typical}, so it seems to be in another unit: "
        "write it as the losses are written, and not in thousands, in millions or as a ratio"
    )
    LARGE_UNIT = (
        "the layer starts far above even a rare loss of {rare}, so it seems to be in another unit: "
        "write it as the losses are written, which may be in thousands or in millions"
    )


class Magnitude(NamedTuple):
    """The median of the losses above 0, and a loss that comes about once in 100 years, or a table's largest."""

    typical: float
    rare: float

    @classmethod
    def of(cls, loss: AnyLoss) -> Self:
        model = as_model(loss)
        if isinstance(model, Sources):
            events, totals = ([cls.of(source) for source in kind] for kind in (model.events, model.attritional))
            return cls(min(each.typical for each in events), max(each.rare for each in (*events, *totals)))
        if isinstance(model, YearTable):
            return cls(model.typical, model.largest)
        size, count = (model.severity, model.frequency.mean) if isinstance(model, EventModel) else (model, 1.0)
        any_loss = float(size.chance_above(0.0))
        with np.errstate(all="ignore"):
            return cls(*size.upper_quantile(any_loss * np.array([0.5, 0.01 / max(count, 1)])).tolist())

    @classmethod
    def of_listed(cls, losses: Floats) -> Self:
        return cls(typical_of(losses), float(losses.max()))

    def dwarfs(self, attachment: float, limit: float, terms: Terms) -> Caution | None:
        """The caution, if the layer is used up by a minute part of a typical loss."""
        top, start = attachment + min(limit, terms.aad + terms.aal), attachment + terms.aad
        least = TINY_LAYER * top if math.isfinite(top) else TINY_ATTACHMENT * start
        return OnUnit.SMALL_UNIT(typical=roughly(self.typical)) if 0 < least < self.typical else None

    def dwarfed_by(self, start: float) -> Caution | None:
        """The caution, if a loss must pass an amount that is out of all proportion before the layer pays."""
        return OnUnit.LARGE_UNIT(rare=roughly(self.rare)) if 0 < HUGE_ATTACHMENT * self.rare < start else None
