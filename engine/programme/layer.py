"""A layer as it is offered, and its risk on one loss."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from engine import checks
from engine.arrays import Real
from engine.checks import InputError, show
from engine.layers import figures
from engine.layers.cover import AnyLoss, Cover, covers, premiums_worth
from engine.layers.net import Net, upfront_premium
from engine.layers.payout import discount
from engine.layers.terms import NO_TERMS, Terms, in_money
from engine.losses.discrete import Outcomes
from engine.losses.events import YearTable
from engine.programme.wordings import OnPrice

T = TypeVar("T")


class Written(NamedTuple):
    """A cover as it was given, before any index clause moves it. A stop loss may be in fractions of a premium."""

    attachment: float
    limit: float
    terms: Terms


@dataclass(frozen=True)
class Layer:
    """Limit xs attachment, with its terms. `quote` is an upfront premium for the share, in money.

    Its amounts are always money. Given terms with `of_premium`, it becomes the stop loss that they mean: unlimited
    xs 0, with an aad and an aal. Given an index clause, it becomes the layer as moved. `as_written` has what was given.
    """

    attachment: float = 0.0
    limit: float = math.inf
    terms: Terms = NO_TERMS
    quote: float | None = None
    written: Written | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        checks.not_negative("attachment", self.attachment)
        checks.not_negative("limit", self.limit, infinite=True)
        if self.terms.of_premium or self.terms.index_clause is not None:
            object.__setattr__(self, "written", Written(self.attachment, self.limit, self.terms))
            for name, value in zip(Written._fields, in_money(self.terms, self.attachment, self.limit), strict=True):
                object.__setattr__(self, name, value)
        elif (was := self.written) and in_money(was.terms, *was[:2]) != (self.attachment, self.limit, self.terms):
            object.__setattr__(self, "written", None)  # this is a changed copy, which that no longer describes
        if self.quote is not None:
            least = 1e-5 * min(self.limit, self.terms.aal) * self.terms.share if math.isfinite(self.limit) else 0
            message = "quote is {}, which is money, and under 0.001% of the limit: is it a rate on line?"
            checks.require(checks.positive("quote", self.quote) >= least, message, self.quote)

    @property
    def as_written(self) -> Written:
        return self.written or Written(self.attachment, self.limit, self.terms)

    @property
    def of_premium(self) -> float | None:
        """The premium that it was written in fractions of, if it was."""
        return self.as_written.terms.of_premium

    @property
    def indexed(self) -> bool:
        return self.as_written.terms.index_clause is not None

    @property
    def unmoved(self) -> Written:
        """In money, but with any index clause still to be applied."""
        return self.as_written if self.indexed else Written(self.attachment, self.limit, self.terms)

    @property
    def unindexed(self) -> "Layer":
        """The same layer with no index clause."""
        attachment, limit, terms = self.as_written
        return Layer(attachment, limit, terms.unindexed, self.quote) if self.indexed else self

    @property
    def name(self) -> str:
        def amount(value: float) -> str:
            return "unlimited" if math.isinf(value) else f"{100 * value:.10g}%" if self.of_premium else show(value)

        return f"{amount(self.as_written.limit)} xs {amount(self.as_written.attachment)}"


def is_aggregate(layer: Layer) -> bool:
    """Whether what is sold is the aggregate limit: the limit is larger, or only caps the claims of a stop loss."""
    terms = layer.terms
    stop_loss = layer.attachment == 0 and terms.aad > 0 and not terms.reinstated
    return math.isfinite(terms.aal) and (stop_loss or terms.aal < layer.unmoved.limit)


def is_stop_loss(layer: Layer) -> bool:
    """Whether it is the aal in excess of the aad, on the year's total. Any limit only caps the claims."""
    open_ended = math.isinf(layer.limit) and layer.terms.aad > 0
    return layer.attachment == 0 and not layer.terms.reinstated and (is_aggregate(layer) or open_ended)


def line_of(layer: Layer) -> float:
    """What a rate on line is a rate on, for the share. An index clause does not move it."""
    line = layer.terms.aal if is_aggregate(layer) else layer.unmoved.limit
    checks.require(math.isfinite(line) and line * layer.terms.share > 0, "a rate on line needs a limit")
    return line * layer.terms.share


def quoted_on_line(layer: Layer, rate: float) -> Layer:
    limited = math.isfinite(min(layer.limit, layer.terms.aal))
    checks.require(limited, "a quote as a rate on line needs a limit: give it as an amount")
    return replace(layer, quote=rate * line_of(layer))


def quoted_on_premium(layer: Layer, rate: float, subject_premium: float | None) -> Layer:
    """The rate is for 100% of the layer. A stop loss's own premium serves where there is no other."""
    if (premium := subject_premium or layer.of_premium) is None:
        raise InputError("a quote as a rate on premium needs that premium: add subject_premium= to the assumptions")
    checks.require(rate <= 1, "the quote is {}% of the subject premium, which is more than all of it", 100 * rate)
    return replace(layer, quote=checks.positive("quote", rate) * premium * layer.terms.share)


class Memo:
    """Figures that are worked out once. A refusal is kept too, since it may have taken as long to reach."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Any] = {}

    def get(self, key: Hashable, work_out: Callable[[], T]) -> T:
        if key not in self._known:
            self._known[key] = checks.or_refusal(work_out)
        value: T = checks.unless_refused(self._known[key])
        return value


class Risk:
    """What the methods ask about one layer on one loss. Its one assumption is the rate that discounts a payout.

    A net figure is of the recoveries less the reinstatement premiums, at a given upfront premium, and undiscounted.
    """

    def __init__(self, loss: AnyLoss, layer: Layer, risk_free: float | None = None) -> None:
        self.loss, self.layer, self.risk_free, self.memo = loss, layer, risk_free, Memo()
        self.cover = layer.attachment, layer.limit, layer.terms

    def _measured(self, measure: Callable[..., Real], *before: float) -> float:
        return self.memo.get((measure, *before), lambda: float(measure(self.loss, *before, *self.cover)))

    def sliced(self) -> Cover:
        """The layer as a slice of its annual distribution. That may be large, so the loss keeps it, and not this."""
        attachment, limit = np.array([[self.layer.attachment], [self.layer.limit]], dtype=float)
        return covers(self.loss, attachment, limit, self.layer.terms, None)[0]

    @property
    def expected_loss(self) -> float:
        return self._measured(figures.layer_mean)

    @property
    def sd(self) -> float:
        return self._measured(figures.layer_sd)

    @property
    def chance_of_attaching(self) -> float:
        return self._measured(figures.attach_probability)

    @property
    def chance_of_exhausting(self) -> float:
        return self._measured(figures.exhaust_probability)

    @property
    def premiums_paid(self) -> float:
        """The expected total premium, reinstatement premiums included, for each 1 of upfront premium."""
        return self._measured(figures.premiums_paid)

    @cached_property
    def discount(self) -> float:
        """What each 1 of loss, or of reinstatement premium, is worth today. It is 1 without a payout."""
        return discount(self.layer.terms.payout, self.risk_free)

    @property
    def discounted_loss(self) -> float:
        return self.discount * self.expected_loss

    @property
    def premiums_worth(self) -> float:
        return premiums_worth(self.premiums_paid, self.discount)

    @cached_property
    def unindexed(self) -> "Risk":
        return Risk(self.loss, self.layer.unindexed, self.risk_free) if self.layer.indexed else self

    @property
    def pure_premium(self) -> float:
        """The upfront premium that, with its reinstatement premiums, just meets the discounted loss."""
        return self.discounted_loss / self.premiums_worth

    @property
    def attaching_period(self) -> float:
        self.require_reached()
        return 1 / checks.positive("the chance of attaching", self.chance_of_attaching)

    @property
    def exhausting_period(self) -> float:
        """Of one event going through the layer or, where the aal is what is sold, of the year's total using that up."""
        self.require_reached()
        if is_aggregate(self.layer):
            chance = self.chance_of_exhausting
        else:
            checks.require(math.isfinite(self.layer.limit), "the layer is unlimited, so no loss exhausts it")
            chance = float(figures.exhaust_probability(self.loss, *self.cover, "event"))
        checks.require(chance > 0, "no loss is large enough to exhaust the layer, so that has no return period")
        return 1 / chance

    @property
    def reached(self) -> bool:
        return self.expected_loss > 0 or self.chance_of_attaching > 0

    def require_reached(self) -> None:
        if not self.reached:
            raise OnPrice.UNREACHED().refusal()

    @property
    def most(self) -> float:
        """All that the cover can pay in a year."""
        return self.net.share and self.net.share * float(self.net.tops[-1])

    @property
    def years(self) -> float:
        """How many years the losses are a sample of. A model has no end of them."""
        if isinstance(self.loss, YearTable):
            return round(self.loss.sample_size)
        return self.loss.years if isinstance(self.loss, Outcomes) else math.inf

    def quantile(self, probability: float) -> float:
        return self._measured(figures.loss_quantile, probability)

    @cached_property
    def net(self) -> Net:
        return Net.of(self.sliced())

    def net_mean(self, premium: float) -> float:
        return self.expected_loss - premium * (self.premiums_paid - 1)

    def net_sd(self, premium: float) -> float:
        weights = self.net.weights(premium)
        if len(weights) == 1:
            return self.sd and self.sd * abs(float(weights[0])) / self.net.share
        covariances = self.memo.get("covariances", lambda: self.net.covariances(self.sliced()))
        return math.sqrt(max(float(weights @ covariances @ weights), 0))

    def net_quantile(self, premium: float, probability: float) -> float:
        if not self.layer.terms.paid or self.net.share == 0:
            return self.quantile(probability)
        return self.net.quantile(premium, probability, self.quantile(probability) / self.net.share, self.sliced)

    def upfront(self, price: Callable[[float], float]) -> float:
        """The premium that equals `price`, which is a method's price of the net loss at a premium."""
        return upfront_premium(price, self.premiums_worth)

    def rate_on_line(self, premium: float) -> float:
        return premium / line_of(self.layer)

    def loss_ratio(self, premium: float) -> float:
        checks.require(premium > 0, "a loss ratio needs a premium above 0")
        return self.expected_loss / (premium * self.premiums_paid)
