"""What a reading gives."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from typing import NamedTuple

from engine import EventModel, Layer, Outcomes, YearTable
from engine.arrays import Floats, Keys
from engine.caution import Caution
from engine.checks import listed, show
from engine.layers.cover import AnyLoss
from engine.layers.terms import LARGEST_FRACTION
from engine.layers.units import Magnitude
from engine.losses.adjustment import Adjustment
from engine.losses.distribution import Distribution
from engine.losses.sources import Sources, SumOfTotals, as_model
from engine.programme.layer import is_stop_loss
from engine.rating.submission import Listing, gap_above
from workbooks.tables.text import Account


class EventRows(NamedTuple):
    """An event table, with one entry for each event. Without ids or secondary uncertainty, those are None."""

    ids: list[str] | Keys | None
    """As numbers where all are, and otherwise as text without case or padding."""
    rates: Floats
    losses: Floats
    sds: Floats | None = None
    maxima: Floats | None = None


@dataclass(frozen=True)
class Reading:
    loss: AnyLoss
    account: Account
    year_labels: Keys | None = None
    """For a year table, the table's own label for each numbered year. A sample's number is its fraction."""
    events: EventRows | None = None
    trended: tuple[tuple[Listing, tuple[Adjustment, ...]], ...] = ()
    """Trended claims, which may have lifted unlisted ones into a layer; and what was then done to them."""
    adjustments: tuple[Adjustment, ...] = ()
    is_ratio: bool = False
    """Whether the loss is a ratio to a premium that is not known."""
    tables: tuple[tuple[int, AnyLoss], ...] = ()
    """Of a sum, the sources that were read from tables, each with its number."""

    def __post_init__(self) -> None:
        self.account.kind = self.account.kind or kind_of_loss(self.loss)

    @property
    def summary(self) -> str:
        """The whole account, in words that follow "Read as"."""
        return self.account.text()

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return tuple(self.account.cautions)

    def cautions_on(self, layers: Sequence[Layer]) -> tuple[Caution, ...]:
        """With those that depend on the layers."""
        unit = self.in_other_unit(max((layer.attachment + layer.terms.aad for layer in layers), default=0))
        return (*unit, *self.cautions, *self._gaps(layers), *self._per_event(layers), *self._unseen(layers))

    def in_other_unit(self, start: float) -> Iterator[Caution]:
        """If a cover that starts at this amount is money, and the loss a ratio."""
        if self.is_ratio and not self.adjustments and start > LARGEST_FRACTION:
            yield Caution(
                f"the history gives a loss ratio, but a layer starts at {show(start)}: add next_premium= to the terms",
                "ratio_beside_money",
            )

    @cached_property
    def _tiny_tables(self) -> set[int]:
        sizes = {number: Magnitude.of(source) for number, source in self.tables}
        return {n for n, size in sizes.items() if size.dwarfed_by(max(other.rare for other in sizes.values()))}

    def _unseen(self, layers: Sequence[Layer]) -> Iterator[Caution]:
        """The other sources give a price, so one that adds nothing would pass unnoticed."""
        per_event = isinstance(self.loss, Sources) and all(x.attachment or math.isfinite(x.limit) for x in layers)
        for number, source in self.tables:
            if per_event and isinstance(as_model(source), Distribution):
                yield Caution(
                    f"source {number} is a whole year's total, so no layer of each event takes any of it: "
                    "give its events, or its OEP curve",
                    "annual_source",
                )
            elif number in self._tiny_tables:
                yield Caution(
                    f"source {number} is tiny beside another, so it seems to be in a different unit: "
                    "add units=full to the terms, or scale= after its Source:",
                    "tiny_source",
                )

    def _per_event(self, layers: Sequence[Layer]) -> Iterator[Caution]:
        per_event = [x.name for x in layers if x.terms.event_limit is None and not is_stop_loss(x)]
        if per_event and any(layer.terms.event_limit for layer in layers):
            yield Caution(
                f"a layer with an event limit applies to each claim, but {listed(per_event)} to each event's total: "
                "for a per-risk layer with no event limit, give it event_limit=unlimited",
                "per_event_beside_per_risk",
            )

    def _gaps(self, layers: Sequence[Layer]) -> Iterator[Caution]:
        for attachment, (listing, after) in product(sorted(layer.attachment for layer in layers), self.trended):
            if gap := gap_above(listing, reduce(lambda amount, by: by.gross(amount), after[::-1], attachment)):
                or_state = ", or state reported=" if listing.reported is None else ""
                missing = (
                    f"so claims to a layer from {show(attachment)} may be missing: ask for smaller claims{or_state}"
                )
                yield Caution(f"{gap}, {missing}", "incomplete_after_trend")
                return


def kind_of_loss(loss: AnyLoss, sources: int = 1) -> str:
    if isinstance(loss, Sources | SumOfTotals) or sources > 1:
        count = len(loss.sources) if isinstance(loss, Sources | SumOfTotals) and sources == 1 else sources
        target = "the year's total" if isinstance(loss, Distribution) else "each event"
        if isinstance(loss, Sources) and loss.attritional:
            target += ", and only a cover of the whole year takes the attritional total"
        return f"{count} independent sources; each layer applies to {target}"
    if isinstance(loss, YearTable):
        years = f"{loss.years:,} years" if loss.years else "weighted years"
        return f"{len(loss.losses):,} events in {years}; each layer applies to each event"
    if isinstance(loss, EventModel):
        return f"{loss.frequency.mean:,.6g} events a year on average; each layer applies to each event"
    if isinstance(loss, Distribution):
        listed = f"{loss.years:,} equally likely years" if isinstance(loss, Outcomes) else "one annual loss"
        return f"{listed}; each layer applies to the year's total"
    target = "each event" if loss.basis == "oep" else "the year's total"
    return f"an {loss.basis.upper()} curve; each layer applies to {target}"
