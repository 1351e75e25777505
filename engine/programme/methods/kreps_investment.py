"""Kreps' investment-equivalent price, as a programme's method."""

from dataclasses import dataclass, replace

from engine import checks
from engine.kreps.investment import Investment
from engine.kreps.single import minimum_rate_on_line, price_single_payment
from engine.numerics.roots import solve
from engine.programme.layer import Risk
from engine.programme.methods.method import Implied, Method, assumed


@dataclass(frozen=True)
class KrepsInvestment(Method):
    name = "Kreps investment"
    summary = "prices the layer as the reinsurer's only business, and discounts"
    implies = Implied("implied target yield", "rate")

    target_yield: float = assumed(0.053, "rate", "annual yield of the target investment")
    yield_sd: float = assumed(0.084, "rate", "annual sd of that yield")
    safety_probability: float = assumed(0.999, "rate", "chance that the funds cover the loss")
    years_to_pay: float = assumed(1.0, "number", "years until the loss is paid")
    risk_free: float = assumed(0.036, "rate", "risk-free rate")

    def __post_init__(self) -> None:
        self._investment()
        checks.fraction("safety_probability", self.safety_probability, zero=False)
        checks.between("years_to_pay", checks.positive("years_to_pay", self.years_to_pay), 0, 200)

    def _investment(self) -> Investment:
        return Investment(self.target_yield, self.yield_sd, self.risk_free)

    def premium(self, risk: Risk) -> float:
        moments = risk.expected_loss, risk.sd, risk.safety_level(self.safety_probability)
        return float(price_single_payment(*moments, self._investment(), self.years_to_pay).premium) / risk.premiums_paid

    def implied(self, risk: Risk, quote: float) -> float:
        def premium(target_yield: float) -> float:
            return replace(self, target_yield=target_yield).premium(risk)

        low, high = premium(self.risk_free), premium(1.0)
        checks.require(quote >= low, "the quote is below {}, so it earns less than the risk-free rate", low)
        checks.require(quote <= high, "the quote is above {}, so it earns more than 100% a year", high)
        return solve(lambda y: premium(y) - quote, self.risk_free, 1.0, 1e-12)

    def notes(self, risk: Risk) -> list[str]:
        if risk.chance_of_attaching > 1 - self.safety_probability:
            return []
        least = minimum_rate_on_line(self._investment(), self.years_to_pay)
        return [
            "the layer is more remote than safety_probability, so Kreps investment prices its variance alone; "
            f"holding the full limit would cost a rate on line of at least {least:.2%}"
        ]
