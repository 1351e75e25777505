"""Kreps' risk load from marginal surplus, as a programme's method."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.kreps.surplus import implied_reluctance, reluctance
from engine.programme.layer import Risk
from engine.programme.methods.method import Implied, Method, assumed
from engine.programme.remote import Remote


@dataclass(frozen=True)
class Kreps1990(Method):
    name = "Kreps 1990"
    summary = "adds reluctance times the sd"
    implies = Implied("implied reluctance", "number")
    parameter = "target_return"

    target_return: float = assumed(0.12, "rate", "return on marginal surplus")
    z: float = assumed(3.1, "number", "standard deviations that surplus covers")
    correlation: float = assumed(1.0, "number", "correlation with the existing book")

    def __post_init__(self) -> None:
        self._reluctance()

    def _reluctance(self) -> float:
        return float(reluctance(self.target_return, self.z, self.correlation))

    def premium(self, risk: Risk) -> float:
        load = self._reluctance()
        return risk.upfront(lambda premium: risk.discount * (risk.net_mean(premium) + load * risk.net_sd(premium)))

    def implied(self, risk: Risk, quote: float) -> float:
        worth, sd = quote * risk.premiums_worth, risk.discount * risk.net_sd(quote)
        return float(implied_reluctance(worth, risk.discounted_loss, sd))

    def trials(self) -> Sequence[float]:
        return 0.0, 0.1, 0.3, 0.6, 1.0

    def remote_premium(self, remote: Remote, premium: float) -> float:
        mean, sd = remote.moments_without()
        return premium - remote.risk.discount * (mean + self._reluctance() * sd)
