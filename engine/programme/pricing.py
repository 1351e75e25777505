"""One layer under one set of assumptions: each method's premium, and the technical premium."""

import math

from engine import checks
from engine.checks import InputError
from engine.layers.cover import AnyLoss
from engine.programme.assumptions import Assumptions, kept_after_costs, methods_under, never_set
from engine.programme.blend import weights_of
from engine.programme.layer import Layer, Memo, Risk, line_of
from engine.programme.methods.method import Method


def risk_under(assumptions: Assumptions, loss: AnyLoss, layer: Layer) -> Risk:
    if layer.terms.payout and "years_to_pay" not in never_set(assumptions):
        raise InputError("payout= says when the losses are paid, and so does years_to_pay: leave years_to_pay out")
    return Risk(loss, layer, assumptions.risk_free)


class Pricing:
    """What a row is worked out from."""

    def __init__(self, risk: Risk, assumptions: Assumptions) -> None:
        self.risk, self.assumptions, self.methods = risk, assumptions, methods_under(assumptions)
        self.kept, self._premiums = kept_after_costs(assumptions), Memo()

    def _method(self, name: str) -> Method:
        self.risk.require_reached()
        return self.methods[name]

    def premium(self, method: str) -> float:
        return self._premiums.get(method, lambda: self._method(method).premium(self.risk))

    def implied(self, method: str) -> float:
        quote = self.net_quote()
        return self._method(method).implied(self.risk, quote)

    def quote(self) -> float:
        if self.risk.layer.quote is None:
            raise InputError("the layer has no quote")
        return self.risk.layer.quote

    def net_quote(self) -> float:
        return self.kept * self.quote()

    def weighted(self) -> list[Method]:
        """The methods that count in the technical premium."""
        weights = weights_of(self.assumptions.method) if self.assumptions.method else {}
        return [method for name, method in self.methods.items() if name in weights]

    def blended(self) -> float:
        """The chosen method's premium, or the blend's, before costs."""
        if self.assumptions.method is None:
            raise InputError("a technical premium needs its method: add one to the assumptions, such as method=PH")
        return sum(weight * self.premium(name) for name, weight in weights_of(self.assumptions.method).items())

    def technical(self) -> float:
        """Costs come out of the reinstatement premiums too, so the whole premium is grossed up alike."""
        layer, premium = self.risk.layer, self.blended() / self.kept
        if self.assumptions.minimum_rol and math.isfinite(min(layer.limit, layer.terms.aal)):
            return float(max(premium, self.assumptions.minimum_rol * line_of(layer)))
        return premium

    def adequacy(self) -> float:
        quote, technical = self.quote(), self.technical()
        checks.require(technical > 0, "adequacy needs a technical premium above 0")
        return quote / technical

    def rate_on_subject(self, premium: float) -> float:
        """For 100% of the layer, as the subject premium is."""
        subject, share = self.assumptions.subject_premium, self.risk.layer.terms.share
        if subject is None:
            raise InputError("a rate on subject needs subject_premium= in the assumptions")
        return premium / (subject * checks.positive("share", share))
