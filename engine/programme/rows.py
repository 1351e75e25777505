"""The rows of a programme's table: each one's label, its unit, and how it is worked out."""

from collections.abc import Callable
from typing import NamedTuple

from engine.butsic.layer_beta import layer_beta
from engine.checks import InputError
from engine.programme.assumptions import Assumptions, methods_under
from engine.programme.layer import Memo, Risk
from engine.programme.methods import METHODS
from engine.programme.methods.method import Unit


class Pricing:
    """One layer under one set of assumptions, which is what a row is worked out from."""

    def __init__(self, risk: Risk, assumptions: Assumptions) -> None:
        self.risk, self.assumptions, self.methods = risk, assumptions, methods_under(assumptions)
        self._premiums = Memo()

    def premium(self, method: str) -> float:
        return self._premiums.get(method, lambda: self.methods[method].premium(self.risk))

    def quote(self) -> float:
        if self.risk.layer.quote is None:
            raise InputError("the layer has no quote")
        return self.risk.layer.quote


class Row(NamedTuple):
    label: str
    unit: Unit
    work_out: Callable[[Pricing], float]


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
    return Row(label, unit, lambda p: p.methods[name].implied(p.risk, p.quote()))


_RISK = (
    Row("expected loss", "money", lambda p: p.risk.expected_loss),
    Row("sd", "money", lambda p: p.risk.sd),
    Row("chance of attaching", "rate", lambda p: p.risk.chance_of_attaching),
    Row("chance of exhausting", "rate", lambda p: p.risk.chance_of_exhausting),
    Row("beta", "number", _beta),
    Row("safety level", "money", lambda p: p.risk.safety_level(p.assumptions.safety_probability)),
)
_IMPLIED = sorted(_implied_row(method.name, *method.implies) for method in METHODS if method.implies)
_QUOTE = (*_premium_rows("quote", Pricing.quote), *_IMPLIED)

BLOCKS = (_RISK, *(_method_rows(method.name) for method in METHODS), _QUOTE)
"""The rows in order, in the groups that a table rules off. The last needs a quote."""
ROWS = {row.label: row for block in BLOCKS for row in block}
FIGURES = tuple(row.label for block in BLOCKS[:-1] for row in block)
QUOTE_FIGURES = tuple(row.label for row in _QUOTE)
