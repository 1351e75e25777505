"""The kinds of argument, and the arguments that several functions share."""

import math
from typing import Annotated, Any

from engine import Terms
from engine.arrays import Real
from engine.layers.cover import AnyLoss
from workbooks.xlsx.values import is_blank
from xlfuncs.functions import cells
from xlfuncs.functions.declare import Arg, contract_terms, reading_terms

UNLIMITED = math.inf


def number(help: str, blank: Any = cells.REQUIRED) -> Arg:
    """A number. Given a range, the function is called for each cell."""
    return Arg(cells.numbers, help, blank)


def array(help: str, blank: Any = cells.REQUIRED) -> Arg:
    """A number. Given a range, the function is called once, with an array."""
    return Arg(cells.numbers, help, blank, whole_range=True)


def block(help: str, blank: Any = cells.REQUIRED) -> Arg:
    """A list or a matrix that is a single input."""
    return Arg(cells.block, help, blank)


def word(help: str, blank: Any = cells.REQUIRED) -> Arg:
    """Text. Given a range, the function is called for each cell."""
    return Arg(cells.words, help, blank)


def raw(help: str) -> Arg:
    """Cells that the function reads itself."""
    return Arg(cells.raw, help)


LOSS = raw('Notation such as "lognormal(mean=50, cv=2.3)", a range holding a table, or a file name.')
Loss = Annotated[AnyLoss, LOSS]
_ATTACHMENT = "Where the layer starts. Blank is 0."
_LIMIT = 'The width of the layer, as in "limit xs attachment". Blank is unlimited.'
Attachment = Annotated[Real, array(_ATTACHMENT, 0.0)]
Limit = Annotated[Real, array(_LIMIT, UNLIMITED)]
OneAttachment = Annotated[float, number(_ATTACHMENT, 0.0)]
OneLimit = Annotated[float, number(_LIMIT, UNLIMITED)]
Attachments = Annotated[cells.Rows, raw("Where each layer starts: one row or column. Blank is 0.")]
Limits = Annotated[cells.Rows, raw("Each layer's width. Blank is unlimited. A layer with every cell blank is skipped.")]
TermsText = Annotated[
    Terms, Arg(contract_terms, 'Text such as "aad=1m, reinstatements=2, reinstatement_rate=100%, years=10000".', "")
]
Reading = Annotated[Terms, Arg(reading_terms, 'How to read a table of losses, such as "years=10000".', "")]
TransformText = Annotated[str, word('Text such as "ph(r=0.589)" or "lps(load=20%)". Blank is no transform.', "")]
_ITEM = "The label of the one figure wanted. Blank gives the whole table."
Item = Annotated[str | None, word(_ITEM)]
ItemOrParts = Annotated[str | None, Arg(cells.words, _ITEM, parts=True)]
Items = Annotated[cells.Rows, raw("A figure's label, or a list of labels. Blank gives the whole table.")]
Amount = Annotated[Real, array("An amount of the year's gross loss.")]
RiskTolerance = Annotated[float, number("The risk tolerance: 1 gives the expected loss, and less gives more.")]
LossMean = Annotated[Real, array("The mean of the loss.")]
LossSd = Annotated[Real, array("The standard deviation of the loss.")]
Premium = Annotated[Real, array("The quoted premium.")]

_TARGET_YIELD = "The annual yield of the target investment, such as 5.3%."
_YIELD_SD = "The annual standard deviation of that yield, such as 8.4%."
_RISK_FREE = "The annual risk-free rate, such as 3.6%."
_YEARS = "Years until the loss is paid. Blank is 1."
TargetYield = Annotated[Real, array(_TARGET_YIELD)]
YieldSd = Annotated[Real, array(_YIELD_SD)]
RiskFree = Annotated[Real, array(_RISK_FREE)]
Years = Annotated[Real, array(_YEARS)]
OneTargetYield = Annotated[float, number(_TARGET_YIELD)]
OneYieldSd = Annotated[float, number(_YIELD_SD)]
OneRiskFree = Annotated[float, number(_RISK_FREE)]
OneYears = Annotated[float, number(_YEARS)]
Method = Annotated[str, word('"exact" (the default) or "approximate".')]


def number_lists(records: list[dict[str, Any]], **blanks: Any) -> list[list[float]]:
    """A list of numbers for each named field of the records, with what a blank means in it."""
    return [[cells.numbers(name, record[name], blank) for record in records] for name, blank in blanks.items()]


def share_list(records: list[dict[str, Any]]) -> list[float]:
    """Shares are all 100% if none is given. Beside others, a blank could mean 0 or 100%, so it is refused."""
    listed = not all(is_blank(record["shares"]) for record in records)
    return number_lists(records, shares=cells.REQUIRED if listed else 1.0)[0]
