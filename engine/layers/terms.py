"""The annual terms of a treaty, which apply after the layer has taken its part of each event."""

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from engine import checks
from engine.arrays import Real, Shaped
from engine.checks import InputError
from engine.layers.payout import Payout, index_factor, yearly_shares

LARGEST_FRACTION = 10.0
"""Of a premium. A stop loss's amount that is larger must be money, or lack its percent sign."""


@dataclass(frozen=True)
class Terms:
    """An aggregate deductible and limit, reinstatements, and a share. Amounts are for 100% of the layer.

    `reinstatement_rates` holds one rate for all reinstatements, or one for each. A reinstatement
    premium is that rate of the upfront premium, in proportion to the cover used and not to time.

    With `of_premium`, the attachment, limit, aad and aal are fractions of that premium, and the cover is a stop loss:
    it applies to the year's total, whatever the kind of loss.
    """

    aad: float = 0.0
    aal: float = math.inf
    reinstatements: float = math.inf
    reinstatement_rates: tuple[float, ...] = ()
    share: float = 1.0
    of_premium: float | None = None
    event_limit: float | None = None
    """With it the layer applies to each claim of a listing, and pays no more than this for one event."""
    payout: Payout = ()
    """The shares of the recoveries that are paid at the ends of years 1, 2, 3 and so on. It may be cumulative."""
    index_clause: float | None = None
    """The expected yearly rise of an index that moves the attachment and the limit."""
    index_margin: float = 0.0
    """The index is ignored until it has risen by more than this, and then counts in full."""
    index_excess: float = 0.0
    """Only the index's rise beyond this counts."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "payout", yearly_shares(self.payout) if len(self.payout) else ())
        self._check_index()
        if self.event_limit is not None:
            checks.require(self.event_limit > 0, "event_limit must be above 0")
            checks.require(not self.of_premium, "event_limit= is for a layer on each claim, and of_premium= is not one")
        checks.not_negative("aad", self.aad)
        checks.not_negative("aal", self.aal, infinite=True)
        if 1 < checks.real("share", self.share) < 1 + 1e-12:  # as a sum of lines leaves it
            object.__setattr__(self, "share", 1.0)
        checks.fraction("share", self.share)
        rates = tuple(checks.not_negative("reinstatement_rate", rate) for rate in self.reinstatement_rates)
        object.__setattr__(self, "reinstatement_rates", rates)
        for rate in rates:
            checks.require(rate <= 10, "reinstatement_rate is {0}: if you mean {0}%, add the percent sign", rate)
        if self.of_premium is not None:
            checks.positive("of_premium", self.of_premium)
            if self.reinstated:
                raise InputError(
                    "of_premium= makes a stop loss, which is on the year's total and has no reinstatements: "
                    "leave them out"
                )
        if self.reinstatements != math.inf:
            count = checks.whole("reinstatements", self.reinstatements, 0, 1000)
            if count != self.reinstatements:
                object.__setattr__(self, "reinstatements", float(count))
            if self.reinstatements and not rates:
                raise InputError(
                    "reinstatements are stated, so reinstatement_rate must be too: "
                    "add reinstatement_rate=100%, or reinstatement_rate=0 if they are free"
                )
        if len(rates) > 1 and len(rates) != self.reinstatements:
            raise InputError(
                f"reinstatement_rate lists {len(rates)} rates, but reinstatements is {self.reinstatements:g}: "
                "give one rate for all, or one for each"
            )

    def _check_index(self) -> None:
        softened = [name for name in ("index_margin", "index_excess") if checks.fraction(name, getattr(self, name))]
        if self.index_clause is None:
            checks.require(not softened, f"{''.join(softened[:1])}= needs index_clause=, the index's yearly rise")
            return
        rise = checks.fraction("index_clause", self.index_clause)
        message = "index_clause is {}%, but is the index's expected rise each year, such as 4%"
        checks.require(rise <= 0.5, message, 100 * rise)
        message = "index_clause= needs payout=, since the layer moves by when its claims are paid: add that"
        checks.require(bool(self.payout), message)
        checks.require(len(softened) < 2, "index_margin= and index_excess= are two kinds of clause: give one")
        checks.require(not self.of_premium, "index_clause= is for a layer on each claim, and of_premium= is not one")

    @property
    def index_factor(self) -> float:
        """What the index clause multiplies the attachment and the limit by."""
        if self.index_clause is None:
            return 1.0
        return index_factor(self.payout, self.index_clause, self.index_margin, self.index_excess)

    @property
    def unindexed(self) -> "Terms":
        return self if self.index_clause is None else replace(self, index_clause=None, index_margin=0, index_excess=0)

    @property
    def paid(self) -> bool:
        """Whether any reinstatement costs a premium."""
        return self.reinstatements > 0 and any(self.reinstatement_rates)

    @property
    def reinstated(self) -> bool:
        """Whether the terms say anything about reinstatements."""
        return self.paid or self.reinstatements != math.inf


NO_TERMS = Terms()


def moved(terms: Terms, attachment: Shaped, limit: Shaped) -> tuple[Shaped, Shaped, Terms]:
    """The layer where any index clause moves it, and the other terms, which stay as written."""
    factor = terms.index_factor
    return cast(Shaped, attachment * factor), cast(Shaped, limit * factor), terms.unindexed


def in_money(terms: Terms, attachment: float = 0.0, limit: float = math.inf) -> tuple[float, float, Terms]:
    """The same cover with no index clause and no `of_premium`.

    A stop loss takes every loss whole, and its aad and aal do the rest.
    """
    if (premium := terms.of_premium) is None:
        return moved(terms, attachment, limit)
    message = " is {0}, but with of_premium= it is a fraction of that premium: write it as a percentage, such as 105%"
    for name, amount in {"attachment": attachment, "limit": limit, "aad": terms.aad, "aal": terms.aal}.items():
        checks.require(amount <= LARGEST_FRACTION or amount == math.inf, name + message, amount)
    start, width = attachment + terms.aad, min(max(limit - terms.aad, 0), terms.aal)
    aad, aal = (float(f"{fraction * premium:.15g}") for fraction in (start, width))
    return 0.0, math.inf, Terms(aad, aal, share=terms.share, payout=terms.payout)


def most_paid(terms: Terms, limit: Real) -> Real:
    """All that a layer with this limit can pay in a year, before the share."""
    return terms.aal if terms.reinstatements == math.inf else np.minimum(terms.aal, (terms.reinstatements + 1) * limit)
