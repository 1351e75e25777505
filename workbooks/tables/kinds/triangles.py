"""Triangles by age, the terms that develop them, and the signs that a listing's recent years are immature."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.caution import Caution
from engine.checks import InputError
from engine.notation.syntax import number
from engine.rating.development import Development, growth_of_claims, last_ages, latest, to_ultimate
from engine.rating.fit import CLAIMS_A_PARAMETER
from engine.rating.submission import History, Listing, Triangle, listed_years
from workbooks.tables.clean.amounts import with_numbers
from workbooks.tables.clean.wide import figures_in, stage_columns
from workbooks.tables.headers import is_partial, stage_of
from workbooks.tables.identity.merging import merged
from workbooks.tables.identity.timing import Timing
from workbooks.tables.model import Column, ReadOptions, Role, Table, group
from workbooks.tables.premium.trend import full_years, trended
from workbooks.tables.text import Account, words

_GROWING = 1.05
"""Claims are immature if their triangle would add more than this to their total."""
_OPEN = words.any_of("(re_)?open(ed)? outstanding o_s pending")
_UNLIKELY = 0.002


def development_of(options: ReadOptions) -> Development:
    places = options["age_to_age"].split("/") if "age_to_age" in options else []
    if places and "development" in options and not options.develops_triangle:
        raise InputError(f"age_to_age= and development={options['development']} contradict each other: leave one out")
    return Development(
        options.develops_triangle,
        tuple(number("a factor in age_to_age=", text) if text.strip() else math.nan for text in places),
        number("tail_factor", options.get("tail_factor", "1")),
        options.choice("ibnr", "chain ladder", "cape cod") == "cape cod",
    )


def valued(columns: list[Column]) -> list[Column]:
    """A triangle's columns, without the last ones that no year has reached."""
    return columns[: max((n + 1 for n, column in enumerate(columns) if not column.missing.all()), default=0)]


def by_age(columns: list[Column], figures: Floats, years: Floats) -> Floats:
    """`figures` has a row for each of `years`. Under dates of valuation, each row is moved to start at its own year."""
    heads = [stage_of(column.name) for column in columns]
    if len(heads) < 2 or not all(head and head[0] > 1900 for head in heads):
        return figures
    dates = np.array([int(str(head[0])[:4]) for head in heads if head])
    if (np.diff(dates) != 1).any():
        raise InputError(f"development needs one valuation a year from {columns[0].quoted} on, or columns of ages")
    ages = dates - full_years(years).astype(np.intp)[:, None]
    rows, places = np.nonzero((ages >= 0) & (ages < 200))
    moved = np.full((len(years), ages[rows, places].max(initial=0) + 1), np.nan)
    moved[rows, ages[rows, places]] = figures[rows, places]
    return moved


def triangle_of(whole: Table, timing: Timing) -> Triangle | None:
    """Of the rows that were kept, if the `whole` table was a triangle. Claims that have fallen to nothing are in it."""
    if not stage_columns(whole):
        return None
    whole = whole.take(np.searchsorted(whole.rows, timing.table.rows))
    columns = valued(stage_columns(whole))
    table, years = replace(timing.table, account=Account(), taken={}), timing.years
    figures = figures_in(whole, columns).T * table.to_full(table.loss)
    held = np.nan_to_num(np.take_along_axis(figures, _last_so_far(figures), axis=1))
    events = [merged(table, each, group(years)[0], timing) for each in held.T[::-1]][::-1]
    rows = events[-1].rows
    if any(not np.array_equal(table.rows[each.rows], table.rows[rows]) for each in events):
        raise InputError("the rows do not add up into the same events at every age: add event=none to the terms")
    reached = last_ages(by_age(columns, figures, years))
    steps, end = _diagonal(reached, full_years(years))
    amounts = by_age(columns, np.transpose([each.losses for each in events]), years[rows])

    def age_of(written: Floats) -> Ints:
        full = full_years(np.append(written, years))[: len(written)]
        return np.asarray(np.clip(end - steps * full, 0, amounts.shape[1] - 1), dtype=np.intp)

    amounts[np.arange(amounts.shape[1]) > age_of(years[rows])[:, None]] = np.nan
    factors = np.reshape(trended(table, timing, rows, events[-1].losses), (-1, 1))
    return Triangle(amounts * factors, age_of, float((full_years(years) + reached).max()))


def valued_years(table: Table, history: History, triangle: Triangle) -> History:
    """Without the years after the triangle's last valuation, which are not loss-free. `table` is the history's."""
    if (known := full_years(history.years) <= triangle.last_year).all() or not known.any():
        return history
    table.account.cautions[:] = [c for c in table.account.cautions if c.code != "estimate_as_experience"]
    table.caution(
        "years_not_valued",
        f"{listed_years(history.years[~known])} is left out, as the triangle ends with {triangle.last_year:g}: "
        "ask for a later valuation",
    )
    development = np.broadcast_to(history.development, known.shape)[known]
    return replace(history, years=history.years[known], premiums=history.premiums[known], development=development)


def _last_so_far(figures: Floats) -> Ints:
    """A claim that is no longer advised stands at its last figure."""
    return np.maximum.accumulate(np.where(np.isnan(figures), 0, np.arange(figures.shape[1])), axis=1)


def _diagonal(last: Ints, years: Floats) -> tuple[int, float]:
    """How many ages there are to a year, and the age that year 0 would have reached at the latest valuation."""
    distinct, place = np.unique(years, return_inverse=True)
    reached = np.zeros(len(distinct))
    np.maximum.at(reached, place, last)
    young = reached < reached.max()
    for steps in (1, 2, 4, 12):
        ends = reached + steps * distinct
        if (
            young.any()
            and (ends == ends.max())[young].sum() + (ends == ends.max())[~young].any() > (young.sum() + 1) / 2
        ):
            return steps, float(ends.max())
    raise InputError(
        "the triangle's years do not end on one diagonal: give each year's claims a figure at the latest valuation, "
        "and leave the valuations to come blank"
    )


def immaturity(table: Table, timing: Timing, listing: Listing, history: History | None) -> Caution | None:
    """From a triangle if there is one. Otherwise from what is still unsettled, or from too few recent claims."""
    if listing.triangle is not None:
        why = _growing(listing.triangle) or _too_few(listing, history)
        advice = "add development=triangle to the terms"
    else:
        why = _unsettled(table, full_years(timing.years)) or _too_few(listing, history)
        advice = "give the history a column of development factors"
    return _immature(why, f"{advice}, or confirm that they are final with development=none")


def mention_immaturity(whole: Table, timing: Timing) -> None:
    """Of a triangle that is priced as it stands, and has claims enough to fit."""
    with suppress(InputError):
        triangle = triangle_of(whole, timing)
        why = _growing(triangle) if triangle and len(triangle.amounts) >= CLAIMS_A_PARAMETER else ""
        if caution := _immature(why, "price their LOSS_FIT, with development=triangle"):
            whole.caution(caution.code, caution)


def _immature(why: str, advice: str) -> Caution | None:
    text = f"the recent years look immature, as {why}, so their losses may be understated: {advice}"
    return Caution(text, "immature_years") if why else None


def _growing(triangle: Triangle) -> str:
    factors, amounts = to_ultimate(growth_of_claims(triangle), last_ages(triangle.amounts)), latest(triangle.amounts)
    growing = amounts @ factors > _GROWING * amounts.sum()
    return f"the triangle has new claims growing to {factors.max():.2g} times their size" if growing else ""


def _unsettled(table: Table, years: Floats) -> str:
    """Property claims are mostly paid by their third year."""
    older = np.isin(years.max() - years, (2, 3))
    losses = table.lenient(table.loss)[older]
    for column in (c for c in table.spare if older.sum() > 2 and losses.sum() > 0):
        unsettled = column.holds(_OPEN)[older] * losses
        if is_partial(column) and column.shape != "dates" and not column.says(words.RECOVERY, words.EXPENSE):
            with suppress(InputError):
                trial = with_numbers(table.recast([column], Role.CAP))
                part = trial.lenient(next(c for c in trial.columns if c.place == column.place))[older]
                part = part * table.to_full(column)
                unsettled = np.nan_to_num(losses - part if column.says(words.PAID) else part)
        if (share := unsettled.sum() / losses.sum()) > 0.5 and np.count_nonzero(unsettled > 0) > 2:
            when = f"{years.max() - 3:g} and {years.max() - 2:g}"
            return f"{column.quoted} shows {min(share, 1):.0%} of the losses of {when} to be unsettled"
    return ""


def _too_few(listing: Listing, history: History | None) -> str:
    """Of the claims that every year would have listed. The latest year alone may be only part of one."""
    if history is None or listing.years is None or len(history.years) < 6:
        return ""
    counted = listing.as_if >= listing.amounts.min() * np.max(listing.factors)
    total, recent = int(counted.sum()), int((counted & (listing.years >= history.years[-3])).sum())
    share = history.premiums[-3:].sum() / history.premiums.sum()
    if recent >= total * share / 2 or special.betainc(total - recent, recent + 1, 1 - share) > _UNLIKELY:
        return ""
    expected = (total - recent) * share / (1 - share)
    return f"the last three have {recent} large claims where the others suggest about {expected:.0f}"
