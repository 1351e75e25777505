"""A quota share's expected result, and the margin that each method requires of it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from engine import checks
from engine.caution import Caution, Wording
from engine.checks import InputError, listed, roughly
from engine.layers.cover import AnyLoss
from engine.layers.terms import LARGEST_FRACTION
from engine.numerics.roots import solve
from engine.programme.assumptions import Assumptions, in_use
from engine.programme.cautions import cautions_on, defaults_used
from engine.programme.layer import Layer, Memo, Risk
from engine.programme.methods import METHODS
from engine.programme.methods.butsic import Butsic
from engine.programme.methods.multiple import Multiple
from engine.programme.methods.ph import PH
from engine.programme.pricing import Pricing
from engine.programme.proportional.broken_line import SAME
from engine.programme.proportional.payment import LossRatio, Payment
from engine.programme.proportional.terms import QuotaShare, percent
from engine.programme.wordings import OnPrice

LEAST_LOSS_RATIO = 1e-3
"""A mean loss ratio below this, or above `LARGEST_FRACTION`, shows a loss and a premium in different units."""
_LOW_LOSS_RATIO = 0.15
_OF_THE_LOSS = (
    *(OnPrice.ONE_YEAR, OnPrice.FEW_YEARS, OnPrice.SAFETY_BEYOND_YEARS),
    *(OnPrice.STEADY_LOSS, OnPrice.DIFFERENT_BASES, OnPrice.UNMATCHED),
)
"""The cautions on a cover of the whole loss that hold for a share of it too."""


class OnQuotaShare(Wording):
    NO_LINE = "a quota share has no limit for {names} to apply to: judge it by its technical margin"
    LOW_LOSS_RATIO = (
        "the cedent's expected loss ratio is only {ratio}: check that the loss has the attritional claims too, "
        "and that it is for 100% and in the premium's unit"
    )


class _Treaty(Pricing):
    """The methods price what the reinsurer pays later: the losses, and any commission above the least.

    That least commission and the costs come off the premium at once, so no method discounts them.
    """

    def __init__(self, ratio: LossRatio, terms: QuotaShare, assumptions: Assumptions) -> None:
        self.ratio, self.terms, self.outgo = ratio, terms, Payment(ratio, terms.variable_outgo())
        super().__init__(Risk(self.outgo, Layer()), assumptions)
        self.net_premium = self.kept - terms.least_commission

    def premium(self, method: str) -> float:
        own, line = self.methods[method], self.outgo.line
        if isinstance(own, Multiple):  # of the losses alone
            ceded = Risk(Payment(self.ratio, self.terms.ceded()), Layer())
            return self.outgo.mean + own.premium(ceded) - ceded.expected_loss
        if isinstance(own, Butsic):  # he scales the gross loss, and his premiums add up over layers
            layers = sum(slope * own.premium(self.ratio.stop_loss(*ends)) for *ends, slope in line.stretches())
            return line.y[0] / (1 + own.risk_free) + layers / self.ratio.premium
        return super().premium(method)

    def margin(self) -> float:
        return self.net_premium - self.outgo.mean

    def required_margin(self, method: str) -> float:
        return self.premium(method) - self.outgo.mean

    def technical_margin(self) -> float:
        if self.assumptions.method is None:
            raise InputError("a technical margin needs its method: add one to the assumptions, such as method=PH")
        return self.blended() - self.outgo.mean

    def chance_of_loss(self) -> float:
        return float(self.outgo.chance_above(self.net_premium))

    def break_even(self) -> float:
        crossings = list(self.outgo.line.crossings(self.net_premium))
        checks.require(len(crossings) > 0, "the margin has the same sign at every loss ratio, so none breaks even")
        checks.require(len(crossings) == 1, "the scale is so steep that the margin is 0 at more than one loss ratio")
        checks.require(crossings[0][1], "the scale is so steep that the margin is below 0 only in the best years")
        return crossings[0][0]

    def implied_r(self) -> float:
        if (margin := self.margin()) < -SAME:
            raise InputError(f"the expected margin is {percent(margin)}, and no r from 0 to 1 gives one below 0")
        if self.outgo.support[1] < self.net_premium - SAME:
            raise InputError("the reinsurer gains even in the worst year, so the margin is more than any r requires")
        return self.methods[PH.name].implied(self.risk, self.net_premium)

    def technical_commission(self) -> float:
        """It takes the place of any scale. The other terms stay."""

        @cache
        def surplus(commission: float) -> float:
            flat = _Treaty(self.ratio, replace(self.terms, commission=commission), self.assumptions)
            return flat.margin() - flat.technical_margin()

        if surplus(0.0) < 0:
            raise InputError(f"even with no commission, the margin is {percent(-surplus(0.0))} short of technical")
        if not self.terms.profit_commission:
            return surplus(0.0)
        most = self.kept - SAME
        return most if surplus(most) >= 0 else solve(surplus, 0.0, most, 1e-9, 1e-10)


class QuotaSharePrice:
    """A quota share's figures, each computed when it is first asked for.

    The loss and the premium are the year's, for 100%. With no premium the loss is a loss ratio, and the expected
    profit is on the assumptions' `subject_premium`, or else on 1. Other amounts are fractions of the premium.
    """

    def __init__(
        self, loss: AnyLoss, premium: float | None, terms: QuotaShare, assumptions: Assumptions | None = None
    ) -> None:
        self._assumed = assumed = assumptions or Assumptions()
        self._ratio = ratio = LossRatio(loss, 1.0 if premium is None else checks.positive("premium", premium))
        self._treaty = treaty = _Treaty(ratio, terms, assumed)
        self._memo, self._gross = Memo(), _gross_loss_ratio(ratio, premium)
        if treaty.net_premium <= SAME:
            raise InputError("the commission, brokerage and expenses take the whole premium: check each of them")
        if premium and assumed.subject_premium and not math.isclose(premium, assumed.subject_premium):
            raise InputError("subject_premium= in the assumptions is not the premium: leave it out")
        ours = (premium or assumed.subject_premium or 1.0) * terms.cession * terms.share
        self._figures: dict[str, Callable[[], float]] = {
            "loss ratio": lambda: Payment(ratio, terms.ceded()).mean,
            "commission": lambda: Payment(ratio, terms.commission_paid()).mean,
            "profit commission": lambda: Payment(ratio, terms.profit_commission_paid()).mean,
            "margin": treaty.margin,
            "expected profit": lambda: ours * treaty.margin(),
            "sd": lambda: treaty.risk.sd,
            "break-even loss ratio": treaty.break_even,
            "chance of loss": treaty.chance_of_loss,
            "ERD": lambda: treaty.outgo.slice(treaty.net_premium, math.inf).mean,
            **{f"{method.name} margin": partial(treaty.required_margin, method.name) for method in METHODS},
            "implied r": treaty.implied_r,
            "technical margin": treaty.technical_margin,
            "technical commission": treaty.technical_commission,
        }

    def figure(self, label: str) -> float:
        """The figure with this label, or an InputError that says why it has no value."""
        label = checks.choose("figure", label, self._figures)
        return self._memo.get(label, lambda: float(checks.finite(label, self._figures[label]())))

    def labels(self) -> dict[str, bool]:
        """Every figure's, with whether the assumptions ask for it."""
        unasked = {f"{method.name} margin" for method in METHODS if not in_use(method, self._assumed)}
        if self._assumed.method is None:
            unasked |= {"technical margin", "technical commission"}
        return {label: label not in unasked for label in self._figures}

    def cautions(self) -> list[Caution]:
        """What the figures rest on that an actuary would mention: one sentence each, which has a `code`."""
        return self._memo.get(cautions_on, lambda: list(self._cautions()))

    def _cautions(self) -> Iterator[Caution]:
        assumed, codes = self._assumed, {wording.code for wording in _OF_THE_LOSS}
        if self._gross < _LOW_LOSS_RATIO:
            yield OnQuotaShare.LOW_LOSS_RATIO(ratio=percent(round(self._gross, 3)))
        with suppress(InputError):
            whole = Pricing(self._ratio.stop_loss(0.0, math.inf), assumed)
            yield from (caution for caution in cautions_on(whole) if caution.code in codes)
        if idle := [name for name in ("minimum_rol", "limit_held") if getattr(assumed, name)]:
            yield OnQuotaShare.NO_LINE(names=listed(idle))
        if unset := defaults_used(self._treaty).values():
            yield OnPrice.OTHER_DEFAULTS(unset=", ".join(unset))


def _gross_loss_ratio(ratio: LossRatio, premium: float | None) -> float:
    """The cedent's mean, or its median where the mean cannot be had. It is refused if it shows two units."""
    try:
        size = ratio.slice(0.0, math.inf).mean
    except InputError:
        size = ratio.stop_loss(0.0, 2 * LARGEST_FRACTION).quantile(0.5) / ratio.premium
    loss = roughly(size * ratio.premium)
    if premium is None and size > LARGEST_FRACTION:
        raise InputError(
            f"the premium is blank, so the loss must be a loss ratio, but its mean is {loss}: "
            "give the premium, or write a ratio with its percent sign"
        )
    if premium is not None and not LEAST_LOSS_RATIO <= size <= LARGEST_FRACTION:
        ratios = f"if the loss is a loss ratio, add scale={premium:.15g} to the terms; if not, "
        raise InputError(
            f"the mean loss is {loss} and the premium is {roughly(premium)}, so they are in different units: "
            f"{ratios if size < 1 and size * premium <= LARGEST_FRACTION else ''}write both in one unit, for 100%"
        )
    return size
