"""Butsic's fair premium, as a programme's method."""

from dataclasses import dataclass

from engine.butsic.fair_premium import CapitalCost, fair_premium
from engine.layers.transforms import LocationShift
from engine.programme.layer import Risk
from engine.programme.methods.method import Method, assumed


@dataclass(frozen=True)
class Butsic(Method):
    name = "Butsic"
    summary = "scales the loss, discounts, and adds the tax cost of capital"

    risk_free: float = assumed(0.036, "rate", "risk-free rate")
    load: float = assumed(0.5, "rate", "overall risk load, by scaling the gross loss")
    line_capital_ratio: float = assumed(2.979, "number", "the line's capital ratio, c_k")
    line_factor: float = assumed(2.906, "number", "the line's allocation factor, Z_k")
    tax_rate: float = assumed(0.35, "rate", "income tax rate")

    def __post_init__(self) -> None:
        self._cost()
        LocationShift(self.load)

    def _cost(self) -> CapitalCost:
        return CapitalCost(self.line_capital_ratio, self.line_factor, self.risk_free, self.tax_rate)

    def premium(self, risk: Risk) -> float:
        attachment, limit, terms = risk.cover
        return float(fair_premium(risk.loss, attachment, limit, LocationShift(self.load), self._cost(), terms).premium)
