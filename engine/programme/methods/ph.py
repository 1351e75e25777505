"""Steinbach's proportional hazard premium, as a programme's method."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine import checks
from engine.layers.figures import pht_premium
from engine.layers.transforms import ProportionalHazard
from engine.programme.layer import Risk
from engine.programme.methods.method import Implied, Method, assumed
from engine.programme.remote import Remote
from engine.steinbach import implied_r


@dataclass(frozen=True)
class PH(Method):
    name = "PH"
    summary = "raises each chance to the power r"
    implies = Implied("implied r", "number")
    parameter = "r"

    r: float = assumed(0.589, "number", "risk tolerance, from 1 (no load) down to 0")

    def __post_init__(self) -> None:
        checks.between("r", self.r, 0, 1)

    def premium(self, risk: Risk) -> float:
        return float(pht_premium(risk.loss, self.r, *risk.cover, risk.risk_free))

    def implied(self, risk: Risk, quote: float) -> float:
        return implied_r(risk.loss, quote, *risk.cover, risk.risk_free)

    def trials(self) -> Sequence[float]:
        return 1.0, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03, 0.01, 0.0

    def remote_premium(self, remote: Remote, premium: float) -> float:
        return remote.worth(ProportionalHazard(self.r))
