"""Butsic's fair premium for a layer: its market value, plus the tax cost of the capital allocated to it."""

import math
from dataclasses import dataclass

import numpy as np

from engine import checks
from engine.arrays import Real
from engine.butsic.layer_beta import weighted_beta
from engine.butsic.point_curves import point_beta, point_risk_load
from engine.layers.cover import AnyLoss, checked_layers, covers, model_of, premiums_worth
from engine.layers.figures import layer_mean, premiums_paid
from engine.layers.payout import Payout, discount, years_held
from engine.layers.terms import NO_TERMS, Terms
from engine.layers.transforms import Transform

_IN_A_YEAR = (1.0,)
"""The paper's own payout."""


@dataclass(frozen=True)
class CapitalCost:
    """The line's capital ratio (c_k) and allocation factor (Z_k), the risk-free rate and the income tax rate."""

    line_capital_ratio: float
    line_factor: float
    risk_free: float
    tax_rate: float

    def __post_init__(self) -> None:
        checks.real("line_capital_ratio", self.line_capital_ratio)
        checks.real("line_factor", self.line_factor)
        checks.rate("risk_free", self.risk_free)
        checks.fraction("tax_rate", self.tax_rate, one=False)

    @property
    def tax_cost(self) -> float:
        """The present value of the tax on each 1 of capital (T, eq. A6.4)."""
        return self.tax_rate * self.risk_free / ((1 + self.risk_free) * (1 - self.tax_rate))


@dataclass(frozen=True, eq=False)
class FairPremium:
    """The columns of Tables 5.1 and 5.2. The three parts total the premium, with any reinstatement premiums."""

    cost: CapitalCost
    expected_loss: Real
    certainty_equivalent: Real
    capital: Real
    _weighted_beta: Real
    _market_premiums: Real
    _expected_premiums: Real
    _payout: Payout = ()

    @property
    def _discount(self) -> float:
        return discount(self._payout or _IN_A_YEAR, self.cost.risk_free)

    @property
    def _years_held(self) -> float:
        return years_held(self._payout or _IN_A_YEAR, self.cost.risk_free)

    def _worth(self, premiums: Real) -> Real:
        return premiums_worth(premiums, discount(self._payout, self.cost.risk_free))

    @property
    def beta(self) -> Real:
        return _ratio("beta", self._weighted_beta, self.certainty_equivalent, "expected loss")

    @property
    def capital_ratio(self) -> Real:
        market_value = self.certainty_equivalent / (1 + self.cost.risk_free)
        return _ratio("capital ratio", self.capital, market_value, "expected loss")

    @property
    def load_ratio(self) -> Real:
        """The risk load as a fraction of the expected loss (lambda)."""
        return _ratio("load ratio", self.certainty_equivalent, self.expected_loss, "expected loss") - 1

    @property
    def discounted_loss(self) -> Real:
        return self.expected_loss * self._discount

    @property
    def risk_load(self) -> Real:
        return (self.certainty_equivalent - self.expected_loss) * self._discount

    @property
    def capital_cost(self) -> Real:
        return self.cost.tax_cost * self.capital * self._years_held

    @property
    def premium(self) -> Real:
        """The upfront premium (eq. A6.1)."""
        return (self.discounted_loss + self.risk_load + self.capital_cost) / self._worth(self._market_premiums)

    @property
    def loss_ratio(self) -> Real:
        return _ratio("loss ratio", self.expected_loss, self.premium * self._expected_premiums, "premium")

    @property
    def return_on_equity(self) -> Real:
        """Eq. A6.5."""
        rate = self.cost.risk_free
        profit = (self.premium * self._worth(self._expected_premiums) - self.discounted_loss) * (1 + rate)
        return (1 - self.cost.tax_rate) * (
            rate + _ratio("return on equity", profit, self.capital * self._years_held, "capital")
        )

    def printed_return_on_equity(self, overall_load: float) -> Real:
        """Eq. 4.2 as printed, which divides by 1 + the whole loss's load where A6.5 gives the layer's own."""
        longer = self._years_held / (self._discount * (1 + self.cost.risk_free))
        return _return_on_equity(self.cost, self.load_ratio, self.capital_ratio * longer, overall_load)


def _ratio(name: str, top: Real, bottom: Real, bottom_name: str) -> Real:
    checks.require(bottom > 0, f"the {name} is undefined, because the layer's {bottom_name} is {{}}", bottom)
    return checks.finite(name, top / bottom)


def _return_on_equity(cost: CapitalCost, load: Real, capital_ratio: Real, base_load: Real) -> Real:
    margin = (1 - cost.tax_rate) * (1 + cost.risk_free) * load / (1 + base_load)
    return cost.risk_free + _ratio("return on equity", margin, capital_ratio, "capital ratio")


def fair_premium(
    loss: AnyLoss,
    attachment: Real,
    limit: Real,
    transform: Transform | None,
    cost: CapitalCost,
    terms: Terms = NO_TERMS,
) -> FairPremium:
    """Betas and capital are taken under the transform.

    Losses are paid after one year, or by the terms' payout. Capital is then held each year for the share still unpaid.
    """
    attachment, limit = checked_layers(attachment, limit)
    model = model_of(loss)
    parts = [
        (*weighted_beta(cover), cover.premiums_paid())
        for cover in covers(model, attachment.ravel(), limit.ravel(), terms, transform)
    ]
    mean, weighted, paid = (
        checks.finite("premium", np.concatenate(part).reshape(attachment.shape)) for part in zip(*parts, strict=True)
    )
    mean, weighted = terms.share * mean, terms.share * weighted
    capital = (cost.line_capital_ratio * mean + cost.line_factor * (weighted - mean)) / (1 + cost.risk_free)
    expected, expected_paid = (f(model, attachment, limit, terms) for f in (layer_mean, premiums_paid))
    return FairPremium(cost, expected, mean, capital, weighted, paid, expected_paid, terms.payout)


def overall_load(loss: AnyLoss, transform: Transform | None) -> float:
    """The transform's risk load on the whole annual loss, as a fraction of its mean."""
    loaded, plain = (layer_mean(loss, 0.0, math.inf, NO_TERMS, t) for t in (transform, None))
    return float(_ratio("overall load", loaded, plain, "expected loss") - 1)


def point_return_on_equity(
    loss: AnyLoss, amount: Real, transform: Transform | None, cost: CapitalCost, convention: str = "text"
) -> Real:
    """The return on a very thin layer's capital: by eq. A6.5, or as "printed" in eq. A6.8 and Figure 5.1."""
    printed = checks.choose("convention", convention, ("text", "printed")) == "printed"
    load = point_risk_load(loss, amount, transform)
    ratio = cost.line_capital_ratio + (point_beta(loss, amount, transform) - 1) * cost.line_factor
    return _return_on_equity(cost, load, ratio, overall_load(loss, transform) if printed else load)
