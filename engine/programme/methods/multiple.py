"""A multiple of the expected loss, which is the market's own yardstick."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine import checks
from engine.checks import InputError
from engine.programme.layer import Risk
from engine.programme.methods.method import Implied, Method, optional
from engine.programme.remote import Remote


@dataclass(frozen=True)
class Multiple(Method):
    name = "Multiple"
    summary = "multiplies the pure upfront premium"
    implies = Implied("implied multiple", "number")
    parameter = "multiple"
    on_request = True

    multiple: float | None = optional("number", "times the pure upfront premium")

    def __post_init__(self) -> None:
        if self.multiple is not None:
            checks.between("multiple", checks.positive("multiple", self.multiple), 0, 1000)

    def _times(self) -> float:
        if self.multiple is None:
            raise InputError("the method Multiple needs its multiple: add one to the assumptions, such as multiple=2")
        return self.multiple

    def premium(self, risk: Risk) -> float:
        return self._times() * risk.pure_premium

    def implied(self, risk: Risk, quote: float) -> float:
        checks.require(risk.pure_premium > 0, "a multiple needs an expected loss above 0")
        return quote / risk.pure_premium

    def trials(self) -> Sequence[float]:
        return 0.01, 1.0, 3.0, 10.0, 100.0, 1000.0

    def remote_premium(self, remote: Remote, premium: float) -> float:
        return self._times() * remote.worth()
