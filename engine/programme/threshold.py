"""Where a loss's claims start, if it leaves the small ones out."""

import numpy as np

from engine.layers.cover import AnyLoss
from engine.losses.discrete import Discrete
from engine.losses.events import EventModel, YearTable
from engine.losses.sources import Sources, as_model

SLIGHTLY_BELOW = 0.99
"""An amount is worth a caution only below this part of a threshold."""
_LISTED = 10
"""Fewer events than this are more likely scenarios than a listing."""


def model_threshold(loss: AnyLoss) -> float:
    """That of a fitted or a matched model, or else 0. A table's smallest event is not one."""
    loss = as_model(loss)
    if isinstance(loss, Sources):
        return max(map(model_threshold, loss.events))
    sizes = loss.severity.components if isinstance(loss, EventModel) else ()
    return max([0.0, *(size.support[0] for size in sizes if not size.lumps[0].size)])


def any_threshold(loss: AnyLoss) -> float:
    """That of a model or a curve, or a table's smallest event, since a listing starts where its claims are reported."""
    loss = as_model(loss)
    if isinstance(loss, Sources):
        return 0.0 if loss.attritional else min(map(any_threshold, loss.events))
    if isinstance(loss, YearTable):
        one_a_year = len(loss.losses) == loss.years and len(np.unique(loss.year_index)) == loss.years
        amounts = np.empty(0) if one_a_year else loss.losses[loss.losses > 0]
    elif not isinstance(loss, EventModel):
        return 0.0
    elif isinstance(loss.severity, Discrete):
        amounts = loss.severity.losses[loss.severity.losses > 0]
    else:
        return max(loss.severity.support[0], 0.0)
    return float(amounts.min()) if len(amounts) >= _LISTED else 0.0
