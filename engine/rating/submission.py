"""What a cedent sends: a listing of claims, brought to the year being priced, and a premium history."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine import checks
from engine.arrays import Floats, Ints, Real
from engine.caution import Caution
from engine.checks import InputError, show
from engine.losses.events import EventClaims
from engine.rating.wordings import OnRating

_LONGEST_TREND = 150
_TOO_QUIET = math.log(1000)
"""Years are too quiet if every claim would miss them less than once in 1,000 times."""


def trend_factors(times: ArrayLike, trend: float, to: float) -> Floats:
    """What each claim is multiplied by. Times are in years, so the middle of 2027 is 2027.5."""
    times, to = checks.series("times", times), checks.real("to", to)
    furthest = times[np.argmax(abs(to - times))]
    checks.require(
        abs(to - furthest) <= _LONGEST_TREND,
        f"to={math.floor(to)} is over {_LONGEST_TREND} years from the claim of year {math.floor(furthest)}: "
        "trend needs calendar years, with to= written as they are",
    )
    return (1 + checks.rate("trend", trend)) ** (to - times)


def index_of_changes(changes: Floats) -> Floats:
    """The level of rates, from 1 in the first year, given each later year's change on the year before."""
    return np.cumprod(np.append(1.0, 1 + changes))


def level_factors(index: Floats) -> Floats:
    """What brings each year's premium to the last year's level."""
    return float(index[-1]) / index


def rounded_up(amount: float) -> float:
    """To a whole number, or to four figures where that is finer."""
    places = max(3 - math.floor(math.log10(amount)), 0)
    return float(math.ceil(round(amount * 10**places, 6)) / 10**places)


class Triangle(NamedTuple):
    """A row for each claim, after trend, and a column for each age. An age that is still to come is NaN."""

    amounts: Floats
    age_of: Callable[[Floats], Ints]
    """The column that each year has reached."""
    last_year: float = math.inf
    """In full, and too late if there are several ages to a year. Nothing is known of the claims of any later year."""


@dataclass(frozen=True, eq=False)
class Listing:
    """Claims from the ground up, as they were reported, with each one's year and trend factor.

    `span` is the number of years observed, loss-free ones included. The listing holds every claim above `reported`,
    and one of `cap` or more is known only to be at least `cap`. Both are before trend. Each claim may have its
    own cap. `id_of` names the claim at a place in the listing.
    """

    amounts: Floats
    years: Floats | None = None
    factors: Real = 1.0
    span: float | None = None
    reported: float | None = None
    cap: Real = math.inf
    id_of: Callable[[int], str] | None = None
    claims: EventClaims | None = None
    """Where the amounts are events, the claims that make them up, before trend."""
    triangle: Triangle | None = None

    def __post_init__(self) -> None:
        amounts = checks.not_negative("a claim", checks.series("amounts", self.amounts))
        object.__setattr__(self, "amounts", amounts)
        if np.ndim(checks.positive("a trend factor", self.factors)):
            object.__setattr__(self, "factors", checks.series("factors", self.factors, len(amounts)))
        if self.years is not None:
            object.__setattr__(self, "years", checks.series("years", self.years, len(amounts)))
        if self.span is not None:
            checks.positive("years", self.span)
        if self.reported is not None:
            checks.not_negative("reported", self.reported)
        checks.require(checks.not_negative("cap", self.cap, infinite=True) > 0, "cap must be above 0")

    @cached_property
    def as_if(self) -> Floats:
        """The claims after trend."""
        return self.amounts * self.factors


@dataclass(frozen=True, eq=False)
class History:
    """The years observed, with each one's premium on today's level and the factor that develops its layer losses."""

    years: Floats
    premiums: Floats
    development: Real = 1.0
    next_premium: float | None = None
    measure: str = "premium"
    """Or "exposure", where the premiums stand for such as vehicle years."""

    def __post_init__(self) -> None:
        years = checks.series("years", self.years)
        order = np.argsort(years)
        for name, word in (("premiums", self.measure), ("development", "development factor")):
            values = checks.series(name, getattr(self, name), len(years))
            if (bad := np.flatnonzero(values <= 0)).size:
                raise InputError(f"the {word} of {years[bad[0]]:g} is {show(values[bad[0]])}, but must be above 0")
            object.__setattr__(self, name, values[order])
        object.__setattr__(self, "years", years[order])
        if (twice := self.years[1:][np.diff(self.years) == 0]).size:
            raise InputError(f"the history has {twice[0]:g} twice: give each year one row")
        if self.next_premium is not None:
            checks.positive(f"next_{self.measure}", self.next_premium)


def complete_above(listing: Listing, wanted: float) -> float:
    """After trend, the amount above which no claim is missing, for one who wants those above `wanted`."""
    reported = min(float(listing.amounts.min()), wanted) if listing.reported is None else listing.reported
    return reported * float(np.max(listing.factors))


def least_threshold(listing: Listing) -> float:
    """A round amount above which, after trend, no claim is missing."""
    complete = complete_above(listing, math.inf)
    return rounded_up(complete) if complete else 0.0


def gap_above(listing: Listing, wanted: float) -> str | None:
    """Why claims above `wanted` may be missing, if any may be."""
    complete = complete_above(listing, wanted)
    if wanted >= complete * (1 - 1e-12):
        return None
    factor = float(np.max(listing.factors))
    cause = f"the listing is complete only above {show(rounded_up(complete))}"
    if factor != 1:
        basis = "its reporting threshold" if listing.reported is not None else "taken as its reporting threshold"
        cause = f"after trend {cause} ({show(complete / factor)}, {basis}, times {factor:.4g})"
    return cause


def rows_of(history: History, listing: Listing) -> Ints:
    """Each claim's place among the years."""
    if listing.years is None:
        raise InputError("the claims need a year or a date each, to be set against the history")
    if (missing := np.setdiff1d(listing.years, history.years)).size:
        raise InputError(
            f"there are claims in {listed_years(missing)}, but the history has no {history.measure} then: "
            "add each such year to the history, or leave its claims out"
        )
    if listing.span not in (None, len(history.years)):
        raise InputError(f"years={listing.span:g}, but the history has {len(history.years)} years: leave years= out")
    return np.searchsorted(history.years, listing.years)


def uncovered_years(history: History, claim_years: Floats) -> list[Caution]:
    """Cautions on a history's first or last years, where they are too quiet to be years that the listing covers."""
    exposures, found = history.premiums / history.development, []
    early, late = history.years < claim_years.min(), history.years > claim_years.max()
    covered = exposures[~early & ~late].sum()
    for quiet in (early, late):
        if covered and len(claim_years) * math.log1p(exposures[quiet].sum() / covered) > _TOO_QUIET:
            expected = len(claim_years) * exposures[quiet].sum() / covered
            found.append(OnRating.QUIET_YEARS(years=listed_years(history.years[quiet]), expected=f"{expected:,.0f}"))
    return found


def lacks_next_premium(history: History) -> bool:
    """Where every year's premium has been the same, next year's need not be stated."""
    return history.next_premium is None and bool(np.ptp(history.premiums) > 1e-9 * history.premiums[0])


def required_premium(history: History) -> float:
    """Next year's premium."""
    if lacks_next_premium(history):
        raise InputError(
            f"scaling by the history needs next year's {history.measure}: add it to the terms, "
            f"as in next_{history.measure}={history.premiums[-1]:.10g}, which is that of {history.years[-1]:g}"
        )
    return history.next_premium or float(history.premiums[0])


def listed_years(years: Floats) -> str:
    return ", ".join(f"{year:g}" for year in years[:6]) + (" and others" if len(years) > 6 else "")
