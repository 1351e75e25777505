"""The rows of a programme's table: each one's label, its unit, and how it is worked out."""

from collections.abc import Callable
from typing import NamedTuple

from engine.butsic.layer_beta import layer_beta
from engine.programme.assumptions import Assumptions
from engine.programme.layer import Layer, line_of
from engine.programme.methods import METHODS
from engine.programme.methods.kreps_investment import KrepsInvestment
from engine.programme.methods.method import Unit
from engine.programme.pricing import Pricing


class Row(NamedTuple):
    label: str
    unit: Unit
    work_out: Callable[[Pricing], float]
    needs: tuple[str, ...] = ()
    """The inputs without which a table leaves it out: "quote", or the names of assumptions."""

    def applies(self, layer: Layer, assumptions: Assumptions) -> bool:
        return all(getattr(layer if name == "quote" else assumptions, name) is not None for name in self.needs)


def key_of(label: str) -> str:
    """A label as JSON and a workbook's names spell it."""
    return label.lower().replace(" ", "_")


def _safety_level(p: Pricing) -> float:
    return next(method for method in p.methods.values() if isinstance(method, KrepsInvestment)).safety_level(p.risk)


def _beta(p: Pricing) -> float:
    attachment, limit, terms = p.risk.cover
    return float(layer_beta(p.risk.loss, attachment, limit, None, terms))


def _premium_rows(name: str, premium: Callable[[Pricing], float]) -> tuple[Row, ...]:
    return (
        Row(f"{name} premium", "money", premium),
        Row(f"{name} rate on line", "rate", lambda p: p.risk.rate_on_line(premium(p))),
        Row(f"{name} loss ratio", "ratio", lambda p: p.risk.loss_ratio(premium(p))),
    )


def _method_rows(name: str) -> tuple[Row, ...]:
    return _premium_rows(name, lambda p: p.premium(name))


def _implied_row(name: str, label: str, unit: Unit) -> Row:
    return Row(label, unit, lambda p: p.implied(name))


_RISK = (
    Row("expected loss", "money", lambda p: p.risk.expected_loss),
    Row("sd", "money", lambda p: p.risk.sd),
    Row("chance of attaching", "rate", lambda p: p.risk.chance_of_attaching),
    Row("chance of exhausting", "rate", lambda p: p.risk.chance_of_exhausting),
    Row("beta", "number", _beta),
    Row("safety level", "money", _safety_level),
)
_IMPLIED = sorted(_implied_row(method.name, *method.implies) for method in METHODS if method.implies)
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
)

BLOCKS = (_RISK, *(_method_rows(method.name) for method in METHODS), _QUOTE, _TECHNICAL)
"""A table's rows in order, in the groups that it rules off."""
ROWS = {row.label: row for block in (*BLOCKS, _ON_REQUEST) for row in block}
FIGURES = tuple(row.label for block in BLOCKS[:-2] for row in block)
QUOTE_FIGURES = tuple(row.label for row in _QUOTE)
TECHNICAL_FIGURES = tuple(row.label for row in _TECHNICAL)
TABLE = FIGURES + QUOTE_FIGURES + TECHNICAL_FIGURES
