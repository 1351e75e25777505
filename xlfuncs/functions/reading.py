"""How a loss is read."""

import re
from functools import cache, partial
from typing import Annotated, Any

from engine import checks, loss_quantile
from engine.checks import InputError
from workbooks.tables.choices import MOST_HEADERS, ROLES, Choices, choices_in
from workbooks.tables.sources import split_terms
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import LOSS, raw
from xlfuncs.functions.declare import Arg, function
from xlfuncs.functions.figures import asks_refusal, entry, refusal
from xlfuncs.functions.items import has_parts, in_parts, labels_in
from xlfuncs.functions.loss_cache import reading_of
from xlfuncs.functions.submissions import RATING_WORDS

CATEGORY = "riskload: layers"
_CHOICES = re.compile(f"({'|'.join(ROLES)})(columns|headers)")
_RETURN_PERIOD = re.compile(r"([1-9]\d{0,8})-year total")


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
        cells.Rows,
        raw(
            'One part, or a list of them: "kind", "account", "cautions", "rows", "total", "largest", "premium", '
            '"refusal", or such as "100-year total". Blank, or "all", gives the account with its cautions.'
        ),
    ] = ((None,),),
) -> Any:
    """How a loss is read: the sheet, each column, the rows, the total and any cautions. Check it for each new table.

    "account" is all but the cautions, and "adjustments" its part on scale=, inuring= and the like.
    "total" and "largest" are of the losses after rows are added into events.
    A risk profile has a "premium", and its "largest" is a risk. "refusal" is why the loss cannot be read, or empty.
    "100-year total" is the year's gross loss at that return period. A list may ask for a long text in parts, as in
    PRICE_PROGRAMME. "loss columns" has a row for each role: its name, the header that was taken, and the term that
    takes another. "loss headers" is 50 rows, one a header and then blank. For the tables of a submission, write
    "claims", "history" or "profile" for "loss". These two work even where the table is refused.
    """
    wanted = labels_in(item)
    table = loss if len(wanted) == 1 else cells.FrozenRows(loss)
    chosen = cache(partial(_choices, table, terms))

    def one(label: str | None) -> Any:
        if asked := _CHOICES.fullmatch(checks.fold(label or "")):
            found = chosen(asked[1])
            headers = [[header] for header in (*found.headers, *[""] * MOST_HEADERS)][:MOST_HEADERS]
            return headers if asked[2] == "headers" else [list(choice) for choice in found.roles]
        return _part(table, terms, label)

    if has_parts(wanted):
        return in_parts(
            wanted, lambda item: one(item) if isinstance(item, str) else LOSS_READ_AS(table, terms, item), "not read"
        )
    if len(wanted) == 1:
        return one(wanted[0])
    if not any(map(asks_refusal, wanted)):
        reading_of(table, split_terms(terms)[1])
    return [[entry(partial(_part, table, terms, label)) if label else ""] for label in wanted]


def _choices(table: cells.Rows, terms: str, kind: str) -> Choices:
    try:
        options = split_terms(terms, RATING_WORDS)[1]
    except InputError:
        options = {}  # the item "refusal" says why
    return choices_in(table, kind, options)


def _part(loss: cells.Rows, terms: str, item: str | None) -> str | float:
    if asks_refusal(item):
        return refusal(lambda: reading_of(loss, split_terms(terms)[1]))
    reading = reading_of(loss, split_terms(terms)[1])
    if period := _RETURN_PERIOD.fullmatch(item or ""):
        return float(loss_quantile(reading.loss, 1 - 1 / int(period[1])))
    account = reading.account
    parts = {
        "all": account.text(),
        "kind": account.kind,
        "account": ". ".join(account.sentences()),
        "adjustments": "".join(f"{sentence}. " for sentence in account.adjustments).rstrip(),
        "cautions": "; ".join(account.cautions),
        "rows": float(account.rows) or None,
        "total": account.total,
        "largest": account.largest,
        "premium": account.premium,
    }
    part = parts[item := checks.choose("item", item or "all", parts)]
    if part is None:
        raise checks.InputError(f"this loss has no {item}, since it is read as {account.kind}")
    return part
