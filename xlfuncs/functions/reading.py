"""How a loss is read."""

from typing import Annotated

from engine import checks
from workbooks.tables.sources import split_terms
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import LOSS
from xlfuncs.functions.declare import Arg, function
from xlfuncs.functions.figures import asks_refusal, refusal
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
    item: Annotated[
        str | None,
        Arg(
            cells.text,
            'One part: "kind", "account", "cautions", "rows", "total", "largest", "premium" or "refusal". '
            "Blank gives it all.",
        ),
    ] = None,
) -> str | float:
    """How a loss is read: the sheet, each column, the rows, the total and any cautions. Check it for each new table.

    "account" is all but the cautions. "total" and "largest" are of the losses after rows are added into events.
    A risk profile has a "premium", and its "largest" is a risk. "refusal" is why the loss cannot be read, or empty.
    """
    if asks_refusal(item):
        return refusal(lambda: reading_of(loss, split_terms(terms)[1]))
    account = reading_of(loss, split_terms(terms)[1]).account
    parts = {
        "kind": account.kind,
        "account": ". ".join(account.sentences()),
        "cautions": "; ".join(account.cautions),
        "rows": float(account.rows) or None,
        "total": account.total,
        "largest": account.largest,
        "premium": account.premium,
    }
    part = account.text() if item is None else parts[item := checks.choose("item", item, parts)]
    if part is None:
        raise checks.InputError(f"this loss has no {item}, since it is read as {account.kind}")
    return part
