"""What one layer adds to a book (Kreps 1990, eqs. 1.4 to 1.10)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from engine import checks
from engine.arrays import Floats
from engine.caution import Caution
from engine.checks import InputError
from engine.kreps.surplus import reluctance
from engine.layers.cover import AnyLoss, Cover
from engine.programme.assumptions import Assumptions, kept_after_costs
from engine.programme.layer import Layer
from engine.programme.methods.method import Unit
from engine.programme.pricing import risk_under


class Book(ABC):
    """The reinsurer's annual loss, joined to the cedent's losses."""

    loss: AnyLoss
    """The cedent's."""
    variance: float
    basis: str
    """How they were joined, and how secondary uncertainty is treated."""

    def cautions(self, probability: float) -> list[Caution]:
        """On the figures at this safety probability."""
        return []

    @abstractmethod
    def covariances(self, cover: Cover, tops: Floats) -> Floats:
        """The book's covariance with the cover's recovery held to each top, before the share."""

    @abstractmethod
    def marginal_tvar(self, cover: Cover, probability: float) -> float:
        """How much the cover's share adds to the mean of the book's worst years."""


class BookImpact:
    """One layer's figures. The book is taken not to hold the layer yet.

    As in a programme, a premium and a return are on the loss net of reinstatement premiums, and on the quote
    net of costs. The correlation, the marginal sd and the marginal TVaR are of recoveries alone.
    A payout discounts the premium and the surplus, and none of those three.
    """

    def __init__(self, book: Book, layer: Layer, assumptions: Assumptions) -> None:
        self._book, self.layer, self._assumed = book, layer, assumptions
        self._risk = risk_under(assumptions, book.loss, layer)
        self._load = float(reluctance(assumptions.target_return, assumptions.z))

    @property
    def labels(self) -> list[str]:
        """Those whose inputs are given."""
        return [label for label, row in BOOK_ROWS.items() if self.layer.quote is not None or not row.needs_quote]

    def figure(self, label: str) -> float:
        """The figure with this label, or an InputError that says why it has no value."""
        label = checks.choose("figure", label, BOOK_ROWS)
        if label not in ("expected loss", "sd", "book sd"):
            self._risk.require_reached()
        return self._risk.memo.get(label, lambda: float(checks.finite(label, BOOK_ROWS[label].work_out(self))))

    def _covariance(self, premium: float) -> float:
        risk = self._risk
        each = risk.memo.get("with the book", lambda: self._book.covariances(risk.sliced(), risk.net.tops))
        return float(risk.net.weights(premium) @ each)

    def _correlation(self) -> float:
        spread = self._risk.sd * math.sqrt(self._book.variance)
        checks.require(spread > 0, "there is no correlation, because the layer or the book never varies")
        return min(max(self._covariance(0.0) / spread, -1), 1)

    def _added_sd(self, premium: float) -> float:
        """Formed without cancellation, since a layer may be minute beside the book."""
        added, before = self._risk.net_sd(premium) ** 2 + 2 * self._covariance(premium), self._book.variance
        return added and added / (math.sqrt(max(before + added, 0)) + math.sqrt(before))

    def _premium(self) -> float:
        risk, load = self._risk, self._load
        return risk.upfront(lambda premium: risk.discount * (risk.net_mean(premium) + load * self._added_sd(premium)))

    def _tvar(self) -> float:
        checks.fraction("safety_probability", self._assumed.safety_probability, one=False)
        return self._book.marginal_tvar(self._risk.sliced(), self._assumed.safety_probability)

    def _net_quote(self) -> float:
        if self.layer.quote is None:
            raise InputError("the layer has no quote")
        return self.layer.quote * kept_after_costs(self._assumed)

    def _profit(self, premium: float) -> float:
        """When the losses are paid."""
        return premium / self._risk.discount - self._risk.net_mean(premium)

    def _surplus(self) -> float:
        """The expected profit meets part of the need. With no quote, it is that of the Kreps 1990 premium."""
        premium = self.figure("Kreps 1990 premium") if self.layer.quote is None else self._net_quote()
        return self._risk.discount * float(self._assumed.z * self._added_sd(premium) - self._profit(premium))

    def _return(self) -> float:
        profit, surplus = self._profit(self._net_quote()), self._surplus()
        checks.require(surplus > 0, "at this quote the layer needs no surplus, so there is no return on it")
        return self._risk.discount * profit / surplus

    def _largest_share(self) -> float:
        """The quote grows with the share, and the book's sd faster. They meet where sd(book + t layer) = S + t u."""
        quote, share = self._net_quote(), checks.positive("share", self.layer.terms.share)
        profit, sd, covariance = self._profit(quote), self._risk.net_sd(quote), self._covariance(quote)
        if profit >= self._load * sd:
            return 1.0
        if self._load == 0 or profit <= -self._load * sd:
            return 0.0
        paid_for = profit / self._load
        times = 2 * (math.sqrt(self._book.variance) * paid_for - covariance) / (sd**2 - paid_for**2)
        return float(min(max(times * share, 0), 1))


class BookRow(NamedTuple):
    unit: Unit
    work_out: Callable[[BookImpact], float]
    needs_quote: bool = False


BOOK_ROWS = {
    "expected loss": BookRow("money", lambda b: b._risk.expected_loss),
    "sd": BookRow("money", lambda b: b._risk.sd),
    "book sd": BookRow("money", lambda b: math.sqrt(b._book.variance)),
    "correlation": BookRow("number", BookImpact._correlation),
    "marginal sd": BookRow("money", lambda b: b._added_sd(0.0)),
    "marginal TVaR": BookRow("money", BookImpact._tvar),
    "Kreps 1990 premium": BookRow("money", BookImpact._premium),
    "marginal surplus": BookRow("money", BookImpact._surplus),
    "return on marginal surplus": BookRow("ratio", BookImpact._return, needs_quote=True),
    "largest share": BookRow("ratio", BookImpact._largest_share, needs_quote=True),
}
