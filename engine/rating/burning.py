"""Burning cost: what a layer would have paid in each past year, over that year's premium."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine import checks
from engine.arrays import Floats, totals_by
from engine.caution import Caution
from engine.checks import InputError, show
from engine.layers.terms import NO_TERMS, Terms, in_money, most_paid
from engine.layers.units import Magnitude
from engine.losses.adjustment import NO_ADJUSTMENT, Adjustment
from engine.losses.distribution import ROUNDING
from engine.losses.events import NO_EVENTS, EventClaims
from engine.rating.development import ENOUGH_CLAIMS, NO_DEVELOPMENT, Development, LayerPattern, cape_cod, layer_pattern
from engine.rating.submission import (
    History,
    Listing,
    gap_above,
    lacks_next_premium,
    listed_years,
    required_premium,
    rounded_up,
    rows_of,
)
from engine.rating.wordings import OnRating

_BURNT = 0.9
"""A layer that a claim has passed so far through is as good as tested."""
_MATERIAL = 0.1


@dataclass(frozen=True, eq=False)
class BurningCost:
    """The arrays have one entry for each year of the history. `recoveries` are developed, and after annual terms.

    They are on each year's own premium, although the annual terms have met them on next year's.
    """

    history: History
    counts: Floats
    layer_losses: Floats
    recoveries: Floats
    cautions: tuple[Caution, ...]
    in_layer: Floats
    """One entry for each claim: its part in 100% of the layer, after trend and before development and annual terms."""
    age_to_age: Floats
    """The layer's development factors, where a triangle or the user gave them."""

    @property
    def loss_cost(self) -> float:
        """All years' recoveries over all years' premium."""
        return float(self.recoveries.sum() / self.history.premiums.sum())

    @property
    def expected_loss(self) -> float:
        """The loss cost on next year's premium."""
        return self.loss_cost * required_premium(self.history)


def burning_cost(
    listing: Listing,
    history: History,
    attachment: float = 0.0,
    limit: float = math.inf,
    terms: Terms = NO_TERMS,
    adjustment: Adjustment = NO_ADJUSTMENT,
    development: Development = NO_DEVELOPMENT,
) -> BurningCost:
    """Each claim is trended, adjusted and put through the layer. A year's total is developed to meet the annual terms.

    Those are next year's terms, so where its premium is known the total is scaled to that premium to meet them.
    """
    checks.not_negative("attachment", attachment)
    checks.not_negative("limit", limit, infinite=True)
    if terms.reinstated and limit == math.inf:
        raise InputError("reinstatements need a limit to reinstate: give the layer one, or leave them out")
    if terms.of_premium and history.next_premium is None:
        raise InputError(
            "of_premium= makes a stop loss, which meets each year's total at next year's volume: "
            + (
                f"add that to the terms, as in next_premium={terms.of_premium:.10g}"
                if history.measure == "premium"
                else "add next_exposure= to the terms"
            )
        )
    attachment, limit, terms = in_money(terms, attachment, limit)
    rows, years = rows_of(history, listing), len(history.years)
    checks.require(adjustment.frequency == 1, "frequency= does not apply to past claims: leave it out")
    claims = _as_if(listing, terms).mapped(adjustment)
    hits = claims.amounts > attachment * (1 + ROUNDING)
    in_layer = claims.recoveries(attachment, limit, terms.event_limit or math.inf, len(rows))
    totals = totals_by(rows, in_layer, years)
    pattern = layer_pattern(
        listing, history, development, (attachment, _each(listing, limit, terms, development)), adjustment
    )
    history, factors = pattern.history, np.asarray(pattern.history.development)
    if development.cape_cod and (factors == 1).all() and not development.by_age:
        raise InputError(
            "ibnr= needs development factors: give the history a column of them, or add development=triangle"
        )
    develop = partial(cape_cod, totals, history.premiums) if development.cape_cod else partial(np.multiply, totals)
    developed = develop(factors)
    growth = 1.0 if history.next_premium is None else history.next_premium / history.premiums
    scaled = developed * growth
    kept = np.clip(scaled - terms.aad, 0, most_paid(terms, limit))
    magnitude = Magnitude.of_listed(claims.amounts)
    if other_unit := magnitude.dwarfs(attachment, limit, terms) or magnitude.dwarfed_by(attachment):
        cautions = [other_unit]
    else:
        cautions = list(_cautions(listing, float(claims.amounts.max()), attachment, limit, adjustment))
    if lacks_next_premium(history) and (kept < scaled * (1 - ROUNDING)).any():
        cautions.append(OnRating.UNSCALED_TERMS(measure=history.measure))
    if history.measure != "premium":
        cautions.append(OnRating.COST_PER_EXPOSURE())
    if development.by_age and totals.any():
        cautions += _on_development(pattern, develop)
    counts = totals_by(rows[claims.events], hits, years)
    return BurningCost(history, counts, totals, terms.share * kept / growth, tuple(cautions), in_layer, pattern.links)


def _each(listing: Listing, limit: float, terms: Terms, development: Development) -> float:
    """The most that a row of the triangle gives the layer."""
    if terms.event_limit and development.by_age and listing.triangle and listing.claims and listing.claims.events.size:
        raise InputError(
            "the triangle is of whole events, but event_limit= applies the layer to each claim: "
            "use event_limit=unlimited, or give the history a column of development factors"
        )
    return min(limit, terms.event_limit or math.inf)


def _on_development(pattern: LayerPattern, develop: Callable[[Floats], Floats]) -> Iterator[Caution]:
    """`develop` gives the years' losses under any factors to ultimate."""
    history, links = pattern.history, np.nan_to_num(pattern.links, nan=1.0)
    factors, multiplied = np.asarray(history.development), pattern.ages <= np.arange(len(links))[:, None]
    developed = develop(factors)
    without = np.array([develop(factors / link**years).sum() for link, years in zip(links, multiplied, strict=True)])
    effects = developed.sum() / without - 1
    thin = np.flatnonzero((abs(links - 1) > _MATERIAL) & multiplied.any(axis=1) & (pattern.claims < ENOUGH_CLAIMS))
    if thin.size and abs(effects[thin]).sum() > _MATERIAL / 2:
        worst = thin[abs(effects[thin]).argmax()]
        count, others = int(pattern.claims[worst]), listed_years(thin[thin != worst] + 1.0)
        yield OnRating.THIN_DEVELOPMENT(
            claims={0: "a lower layer", 1: "1 claim"}.get(count, f"{count} claims"),
            moves="raises" if effects[worst] > 0 else "lowers",
            change=f"{abs(effects[worst]):.0%}",
            factor=f"{links[worst]:.2f}",
            age=str(worst + 1),
            year=f"{history.years[multiplied[worst]][0]:g}",
            others=others and f" (and the layer has too few claims at age {others} too)",
        )
    unreported = history.premiums * (1 - 1 / history.development) / history.premiums.sum() * (developed == 0)
    if unreported.sum() > _MATERIAL:
        years = listed_years(history.years[unreported > _MATERIAL * unreported.max()])
        yield OnRating.NOTHING_TO_DEVELOP(years=years, unreported=f"{unreported.sum():.0%}")


def _as_if(listing: Listing, terms: Terms) -> EventClaims:
    """What the layer applies to: each event, or under an event limit each claim."""
    if terms.event_limit is None:
        return EventClaims(np.arange(len(listing.amounts)), listing.as_if)
    if listing.claims is None:
        raise InputError(NO_EVENTS)
    return listing.claims.complete(listing.amounts).times(listing.factors)


def _cautions(listing: Listing, largest: float, attachment: float, limit: float, by: Adjustment) -> Iterator[Caution]:
    if gap := gap_above(listing, by.gross(attachment)):
        yield OnRating.INCOMPLETE_LISTING(gap=gap, or_state=", or state reported=" if listing.reported is None else "")
    if largest < attachment + _BURNT * limit < math.inf or largest <= attachment:
        amount = show(rounded_up(largest or 1e-9))
        yield OnRating.UNBURNT_COVER(largest=f"{amount} after trend" if np.any(listing.factors != 1) else amount)
    if ((listing.amounts >= listing.cap) & (by(listing.as_if) < attachment + limit)).any():
        yield OnRating.CAPPED_CLAIMS()
