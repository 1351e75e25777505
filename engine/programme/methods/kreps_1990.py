"""Kreps' risk load from marginal surplus, as a programme's method."""

from dataclasses import dataclass

from engine.kreps.surplus import implied_reluctance, reluctance
from engine.programme.layer import Risk
from engine.programme.methods.method import Implied, Method, assumed


@dataclass(frozen=True)
class Kreps1990(Method):
    name = "Kreps 1990"
    summary = "adds reluctance times the sd"
    implies = Implied("implied reluctance", "number")

    target_return: float = assumed(0.12, "rate", "return on marginal surplus")
    z: float = assumed(3.1, "number", "standard deviations that surplus covers")
    correlation: float = assumed(1.0, "number", "correlation with the existing book")

    def __post_init__(self) -> None:
        self._reluctance()

    def _reluctance(self) -> float:
        return float(reluctance(self.target_return, self.z, self.correlation))

    def premium(self, risk: Risk) -> float:
        return (risk.expected_loss + self._reluctance() * risk.sd) / risk.premiums_paid

    def implied(self, risk: Risk, quote: float) -> float:
        return float(implied_reluctance(quote * risk.premiums_paid, risk.expected_loss, risk.sd))
