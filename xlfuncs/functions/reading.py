"""How a loss is read."""

from typing import Annotated

from workbooks.tables.sources import split_terms
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import LOSS
from xlfuncs.functions.declare import Arg, function
from xlfuncs.functions.loss_cache import reading_of

CATEGORY = "riskload: layers"


@function(
    CATEGORY,
    ("poisson(mean=10) x exponential(mean=1m)",),
    "10 events a year on average; each layer applies to each event",
    0,
    "the notation",
)
def LOSS_READ_AS(
    loss: Annotated[cells.Rows, LOSS],
    terms: Annotated[str, Arg(cells.text, 'How to read a table, such as "years=10000".')] = "",
) -> str:
    """How a loss is read: its kind, the columns used, and any rows added together. Check it for each new table."""
    return reading_of(loss, split_terms(terms)[1]).summary
