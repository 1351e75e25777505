"""Kreps' investment-equivalent price, as a programme's method."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from engine import checks
from engine.arrays import Real
from engine.caution import Caution
from engine.checks import InputError, show
from engine.kreps.investment import Growth, Investment
from engine.kreps.single import minimum_rate_on_line, net_premium
from engine.layers.payout import equivalent_time
from engine.numerics.roots import solve
from engine.programme.layer import Layer, Risk, is_aggregate, line_of
from engine.programme.methods.method import Implied, Method, assumed, optional
from engine.programme.remote import Remote
from engine.programme.wordings import OnPrice


def _moved_line(layer: Layer) -> float:
    return line_of(layer) * (1 if is_aggregate(layer) else layer.as_written.terms.index_factor)


@dataclass(frozen=True)
class KrepsInvestment(Method):
    name = "Kreps investment"
    summary = "prices the layer as the reinsurer's only business, and discounts"
    implies = Implied("implied target yield", "rate")
    parameter = "target_yield"

    target_yield: float = assumed(0.053, "rate", "annual yield of the target investment")
    yield_sd: float = assumed(0.084, "rate", "annual sd of that yield")
    safety_probability: float = assumed(0.999, "rate", "chance that the funds cover the loss")
    years_to_pay: float = assumed(1.0, "number", "years until the loss is paid")
    risk_free: float = assumed(0.036, "rate", "risk-free rate")
    limit_held: float | None = optional("rate", "the least safety level, as a part of the limit")

    def __post_init__(self) -> None:
        self._investment()
        checks.fraction("safety_probability", self.safety_probability, zero=False)
        checks.between("years_to_pay", checks.positive("years_to_pay", self.years_to_pay), 0, 200)
        checks.fraction("limit_held", self.limit_held or 0.0)

    def _investment(self) -> Investment:
        return Investment(self.target_yield, self.yield_sd, self.risk_free)

    def _years(self, risk: Risk) -> float:
        """A payout is priced as the one payment that is worth the same."""
        payout = risk.layer.terms.payout
        return equivalent_time(payout, self.risk_free) if payout else self.years_to_pay

    def _growth(self, risk: Risk) -> Growth[Real]:
        return risk.memo.get((Growth, self), lambda: self._investment().over(self._years(risk)))

    def _held(self, risk: Risk) -> float:
        """The recovery that is funded however remote it is (section II.3). An unlimited layer has no limit to hold."""
        if not (self.limit_held and risk.most) or math.isinf(min(risk.layer.limit, risk.layer.terms.aal)):
            return 0.0
        return min(self.limit_held * _moved_line(risk.layer), risk.most)

    def safety_level(self, risk: Risk) -> float:
        return max(risk.quantile(self.safety_probability), risk.expected_loss, self._held(risk))

    def _price(self, risk: Risk, premium: float) -> float:
        """Of the loss net of reinstatement premiums, at this upfront premium."""
        mean, sd, held = risk.net_mean(premium), risk.net_sd(premium), self._held(risk)
        least = max(mean, risk.net.at(premium, held / risk.net.share)) if held else mean

        def price(level: float) -> float:
            return net_premium(mean, sd, max(level, least), self._growth(risk))

        if not risk.net.rises(premium) and price(risk.net.largest(premium)) == price(least):
            return price(least)  # variance decides at any level, which saves a search for the quantile
        return price(risk.net_quantile(premium, self.safety_probability))

    def premium(self, risk: Risk) -> float:
        return risk.memo.get(self, lambda: risk.upfront(lambda premium: self._price(risk, premium)))

    def implied(self, risk: Risk, quote: float) -> float:
        def gap(target_yield: float) -> float:
            return replace(self, target_yield=target_yield)._price(risk, quote) - quote

        if gap(self.risk_free) > 0:
            least = replace(self, target_yield=self.risk_free).premium(risk)
            raise InputError(f"the quote is below {show(least)}, so it earns less than the risk-free rate")
        checks.require(gap(1.0) >= 0, "the quote is so high that it earns more than 100% a year")
        return solve(gap, self.risk_free, 1.0, 1e-12)

    def trials(self) -> Sequence[float]:
        return [*(self.risk_free + (1 - self.risk_free) * part for part in (0, 0.03, 0.1, 0.3)), 1.0]

    def remote_premium(self, remote: Remote, premium: float) -> float:
        mean, sd = remote.moments_without()
        level = min(self.safety_level(remote.risk), remote.risk.layer.terms.share * remote.amount)
        return premium - net_premium(mean, sd, max(level, mean), self._growth(remote.risk))

    def cautions(self, risk: Risk) -> Iterator[Caution]:
        premium = self.premium(risk)
        if self.years_to_pay != 1:
            yield OnPrice.DIFFERENT_BASES(years=f"{self.years_to_pay:g}")
        limited = math.isfinite(min(risk.layer.limit, risk.layer.terms.aal))
        remote = risk.chance_of_attaching <= 1 - self.safety_probability
        if limited and self.limit_held != 1:
            least = minimum_rate_on_line(self._investment(), self._years(risk))
            line = _moved_line(risk.layer)
            if premium < least * line and self.safety_level(risk) < min(line, risk.most):
                below = OnPrice.REMOTE_BELOW_KREPS_MINIMUM if remote else OnPrice.BELOW_KREPS_MINIMUM
                yield below(percent=f"{100 * least:.2f}")
            elif remote:
                yield OnPrice.REMOTE_LAYER()
        elif remote and not limited:
            yield OnPrice.REMOTE_UNLIMITED_LAYER()
        if risk.years * (1 - self.safety_probability) < 1 - 1e-9 and self.safety_level(risk) < risk.most * (1 - 1e-9):
            yield OnPrice.SAFETY_BEYOND_YEARS(years=show(risk.years), percent=f"{100 * self.safety_probability:g}")
