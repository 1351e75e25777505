"""The rows of a programme's table: each one's label, its unit, and how it is worked out."""

import math
from collections.abc import Callable
from typing import NamedTuple

from engine import checks
from engine.butsic.layer_beta import layer_beta
from engine.layers.payout import mean_time
from engine.programme.assumptions import Assumptions, in_use
from engine.programme.layer import Layer, Risk, line_of
from engine.programme.methods import METHODS
from engine.programme.methods.kreps_investment import KrepsInvestment
from engine.programme.methods.method import Method, Unit
from engine.programme.pricing import Pricing
from engine.programme.threshold import SLIGHTLY_BELOW, model_threshold


class Row(NamedTuple):
    label: str
    unit: Unit
    work_out: Callable[[Pricing], float]
    needs: tuple[str, ...] = ()
    """The inputs without which a table leaves it out: "quote", "limit", or the names of terms or assumptions."""

    def applies(self, layer: Layer, assumptions: Assumptions) -> bool:
        given = vars(assumptions) | vars(layer.as_written.terms) | {"quote": layer.quote}
        given["limit"] = layer.limit if layer.limit < math.inf else None
        return all(given[name] not in (None, ()) for name in self.needs)


def key_of(label: str) -> str:
    """A label as JSON and a workbook's names spell it."""
    return label.lower().replace(" ", "_")


def _safety_level(p: Pricing) -> float:
    return next(method for method in p.methods.values() if isinstance(method, KrepsInvestment)).safety_level(p.risk)


def _beta(p: Pricing) -> float:
    attachment, limit, terms = p.risk.cover
    return float(layer_beta(p.risk.loss, attachment, limit, None, terms))


def _of_term(term: str, label: str, unit: Unit, work_out: Callable[[Risk], float], *more: str) -> Row:
    needed = " and a ".join([f"{term}= in the terms", *more])

    def given(p: Pricing) -> float:
        checks.require(row.applies(p.risk.layer, p.assumptions), f"the {label} needs {needed}")
        return work_out(p.risk)

    row = Row(label, unit, given, (term, *more))
    return row


def _clause_worth(risk: Risk) -> float:
    smallest, written = model_threshold(risk.loss), risk.unindexed
    message = "the model has no claim below {}, so it cannot price the layer as it is written"
    checks.require(not 0 < written.layer.attachment < SLIGHTLY_BELOW * smallest, message, smallest)
    return written.expected_loss - risk.expected_loss


def _premium_rows(name: str, premium: Callable[[Pricing], float]) -> tuple[Row, ...]:
    return (
        Row(f"{name} premium", "money", premium),
        Row(f"{name} rate on line", "rate", lambda p: p.risk.rate_on_line(premium(p))),
        Row(f"{name} loss ratio", "ratio", lambda p: p.risk.loss_ratio(premium(p))),
    )


def _method_rows(method: type[Method]) -> tuple[Row, ...]:
    rows = _premium_rows(method.name, lambda p: p.premium(method.name))
    return tuple(row._replace(needs=(method.parameter,)) for row in rows) if method.on_request else rows


def _implied_rows(method: type[Method]) -> tuple[Row, ...]:
    return (Row(*method.implies, lambda p: p.implied(method.name), ("quote",)),) if method.implies else ()


STANDING = [method for method in METHODS if not method.on_request]
_RISK = (
    Row("expected loss", "money", lambda p: p.risk.expected_loss),
    Row("sd", "money", lambda p: p.risk.sd),
    Row("chance of attaching", "rate", lambda p: p.risk.chance_of_attaching),
    Row("chance of exhausting", "rate", lambda p: p.risk.chance_of_exhausting),
    Row("beta", "number", _beta),
    Row("safety level", "money", _safety_level),
)
_IMPLIED = sorted(row for method in STANDING for row in _implied_rows(method))
_QUOTE = tuple(row._replace(needs=("quote",)) for row in (*_premium_rows("quote", Pricing.quote), *_IMPLIED))
_SUBJECT = "subject_premium"
_TECHNICAL = (
    *(row._replace(needs=("method",)) for row in _premium_rows("technical", Pricing.technical)),
    Row("adequacy", "ratio", Pricing.adequacy, ("method", "quote")),
    Row("technical rate on subject", "rate", lambda p: p.rate_on_subject(p.technical()), ("method", _SUBJECT)),
    Row("quote rate on subject", "rate", lambda p: p.rate_on_subject(p.quote()), ("quote", _SUBJECT)),
)
_ON_REQUEST = (
    Row("premium before costs", "money", Pricing.blended, ("method",)),
    Row("premiums paid", "number", lambda p: p.risk.premiums_paid),
    Row("line", "money", lambda p: line_of(p.risk.layer)),
    Row("loss on line", "rate", lambda p: p.risk.rate_on_line(p.risk.expected_loss)),
    Row("attaching return period", "years", lambda p: p.risk.attaching_period),
    Row("exhausting return period", "years", lambda p: p.risk.exhausting_period),
    Row("reinstatement premium", "money", lambda p: p.quote() * (p.risk.premiums_paid - 1), ("quote",)),
)
_LONG_TAIL = (
    _of_term("payout", "discounted loss", "money", lambda risk: risk.discounted_loss),
    _of_term("payout", "mean time to payment", "years", lambda risk: mean_time(risk.layer.terms.payout)),
    _of_term("index_clause", "index factor", "number", lambda risk: risk.layer.as_written.terms.index_factor),
    _of_term("index_clause", "indexed attachment", "money", lambda risk: risk.layer.attachment),
    _of_term("index_clause", "indexed limit", "money", lambda risk: risk.layer.limit, "limit"),
    _of_term("index_clause", "index clause worth", "money", _clause_worth),
)
_AT_FOOT = {method: _method_rows(method) + _implied_rows(method) for method in METHODS if method.on_request}

BLOCKS = (_RISK, *map(_method_rows, STANDING), _QUOTE, _TECHNICAL)
"""A table's rows in order, in the groups that it rules off."""
ROWS = {row.label: row for block in (*BLOCKS, _ON_REQUEST, _LONG_TAIL, *_AT_FOOT.values()) for row in block}
FIGURES = tuple(row.label for block in BLOCKS[:-2] for row in block)
QUOTE_FIGURES = tuple(row.label for row in _QUOTE)
TECHNICAL_FIGURES = tuple(row.label for row in _TECHNICAL)
TABLE = FIGURES + QUOTE_FIGURES + TECHNICAL_FIGURES
MARKET_FIGURES = tuple(row.label for row in _ON_REQUEST[-4:])
"""What an underwriter reads beside a quote. They are on request, and not in the table."""
LONG_TAIL = tuple(row.label for row in _LONG_TAIL)
"""A table has these at its foot, if it has their terms. A clause's worth is what it takes off the expected loss."""


def at_foot(assumptions: Assumptions) -> tuple[str, ...]:
    """The rows of the methods that a table has only because they are named."""
    return tuple(row.label for method, rows in _AT_FOOT.items() if in_use(method, assumptions) for row in rows)
