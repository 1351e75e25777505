"""A layer as it is offered, and its risk on one loss."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from engine import checks
from engine.checks import InputError, show
from engine.layers import figures
from engine.layers.cover import AnyLoss
from engine.layers.terms import NO_TERMS, Terms


@dataclass(frozen=True)
class Layer:
    """Limit xs attachment, with its terms. `quote` is an upfront premium for the share, in money."""

    attachment: float = 0.0
    limit: float = math.inf
    terms: Terms = NO_TERMS
    quote: float | None = None

    def __post_init__(self) -> None:
        checks.not_negative("attachment", self.attachment)
        checks.not_negative("limit", self.limit, infinite=True)
        if self.quote is not None:
            least = 1e-5 * self.limit * self.terms.share if math.isfinite(self.limit) else 0
            message = "quote is {}, which is money, and under 0.001% of the limit: is it a rate on line?"
            checks.require(checks.positive("quote", self.quote) >= least, message, self.quote)

    @property
    def name(self) -> str:
        return f"{'unlimited' if math.isinf(self.limit) else show(self.limit)} xs {show(self.attachment)}"


class Memo:
    """Figures that are worked out once. A refusal is kept too, since it may have taken as long to reach."""

    def __init__(self) -> None:
        self._known: dict[Hashable, float | InputError] = {}

    def get(self, key: Hashable, work_out: Callable[[], float]) -> float:
        if key not in self._known:
            try:
                self._known[key] = float(work_out())
            except InputError as error:
                self._known[key] = error.with_traceback(None)
        if isinstance(value := self._known[key], InputError):
            raise value
        return value


class Risk:
    """What the methods ask about one layer on one loss. It depends on no assumption."""

    def __init__(self, loss: AnyLoss, layer: Layer) -> None:
        self.loss, self.layer, self._memo = loss, layer, Memo()
        self.cover = layer.attachment, layer.limit, layer.terms

    def _measured(self, measure: Callable[..., float], *before: float) -> float:
        return self._memo.get((measure, *before), lambda: measure(self.loss, *before, *self.cover))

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

    def safety_level(self, probability: float) -> float:
        return max(self._measured(figures.loss_quantile, probability), self.expected_loss)

    def rate_on_line(self, premium: float) -> float:
        line = self.layer.limit if math.isfinite(self.layer.limit) else self.layer.terms.aal
        checks.require(0 < line * self.layer.terms.share < math.inf, "a rate on line needs a limit")
        return premium / (line * self.layer.terms.share)

    def loss_ratio(self, premium: float) -> float:
        checks.require(premium > 0, "a loss ratio needs a premium above 0")
        return self.expected_loss / (premium * self.premiums_paid)
