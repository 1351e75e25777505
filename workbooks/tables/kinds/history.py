"""Reading a history: each year's premium or exposure on the level of the year being priced, and its development."""

import re
from dataclasses import replace

import numpy as np

from engine import checks
from engine.arrays import Flags, Floats, Ints, Real, totals_by
from engine.checks import InputError, show
from engine.notation.syntax import number
from engine.rating.submission import History, lacks_next_premium, required_premium, trend_factors, uncovered_years
from workbooks.tables.headers import is_exposure
from workbooks.tables.identity.subjects import parts_of
from workbooks.tables.identity.timing import Timing
from workbooks.tables.model import HISTORY_WORDS, Role, Table, UnsettledError, group, keys_of, repeated, varies
from workbooks.tables.premium import levels
from workbooks.tables.premium.rows import premium_rows, premiums_of
from workbooks.tables.premium.trend import full_years
from workbooks.tables.text import listed, words

_OF_CLAIMS = re.compile(r"\b(loss(es)?|claims?|incurred|paid|outstanding|count|number|no)\b(?!.*\b(index|factor))")
_ADJUSTMENT = words.any_of("inflation trend index factor growth change")
_ESTIMATE = words.any_of("e est estimated? epi f fc forecast budget plan(ned)? proj(ected|ection)? expected")
_SAME_ESTIMATE, _OTHER_UNIT = 0.02, 100
_REVISED = words.any_of("rev revised latest current ytd")


def history_rows(table: Table) -> Table:
    """The rows that are wanted, in order of their years."""
    naming = [
        w for w in ("year", "exposure", *HISTORY_WORDS) if w != "development" or not table.options.develops_triangle
    ]
    table = premium_rows(levels.with_one_of_each(table), naming)
    return table.take(np.argsort(full_years(Timing(table).years), kind="stable"))


def history_in(table: Table, claim_years: Floats, priced: int | None, *, by_calendar: bool = False) -> History:
    """From its `history_rows`, with the years written as the claims' are. That being `priced` is next year's estimate.

    `by_calendar` says that the claims' years were taken from their dates, with no inception stated.
    """
    timing = Timing(table)
    full, last_claim = full_years(timing.years), full_years(claim_years).max()
    if by_calendar:
        _mention_treaty_years(timing)
    coming = _coming_year(timing, full, last_claim, priced)
    if not (past := full < coming).any():
        raise InputError(f"it has no year before {priced}, the year being priced")
    estimate = (full == coming) & ~table.loss.blank
    factors = _on_level(table, full, past | estimate, coming) * _premium_trend(table, full, priced)
    if table.having(Role.RATE_CHANGE) and (bare := past & table.loss.blank & (full > last_claim)).any():
        table.note(f"{timing.years[bare][0]:g} has no premium and no claims, so only its rate change is used")
        past &= ~bare
    premiums = np.zeros(len(table))
    premiums[past | estimate] = premiums_of(table.take(past | estimate)) * factors[past | estimate]
    next_premium = _next_amount(table, table.options.measure, float(premiums[estimate].sum()))
    if estimate.any():
        table.note(f"{timing.years[estimate][0]:g} is the year being priced, and not a loss-free year")
    history = _by_year(table.take(past), full[past], premiums[past], next_premium)
    if next_premium and not 1 / _OTHER_UNIT < next_premium / history.premiums[-1] < _OTHER_UNIT:
        table.caution(
            "next_in_other_unit",
            f"next year's {history.measure} is {checks.roughly(next_premium)} and the last one's is "
            f"{checks.roughly(history.premiums[-1])}, so they seem to be in different units: write both in full",
        )
    if history.measure == "exposure":
        history = _at_next_rate(table, history, full == coming)
    elif is_exposure(table.loss.name):
        table.caution(
            "exposure_as_premium",
            f"{table.loss.quoted} is taken for premium, so the loss cost and next year's premium are in its unit: "
            f"name it with exposure={table.term(table.loss)} in place of premium=",
        )
    for caution in uncovered_years(history, full_years(claim_years)):
        table.caution(caution.code, caution)
    _mention_the_rest(table)
    if claim_years.min() > 1000:
        return history
    written = full % 100 if claim_years.max() < 100 else timing.years
    return replace(history, years=written[np.searchsorted(full, history.years)])


def _next_amount(table: Table, what: str, own: float) -> float | None:
    """The terms come before the history's `own` figure for next year, which is 0 if it has none."""
    stated = table.options.amount(f"next_{what}")
    if stated and own and abs(stated / own - 1) > _SAME_ESTIMATE:
        table.caution(
            "two_estimates",
            f"next year's {what} is taken as {checks.roughly(stated)}, but the history's own row has "
            f"{checks.roughly(own)}: leave out next_{what}=, or bring that row up to date",
        )
    return stated or own or None


def _at_next_rate(table: Table, history: History, coming: Flags) -> History:
    """Where next year's premium is known, each year's is its exposure at next year's premium for each unit."""
    own, columns = 0.0, [column for column in table.having(Role.PREMIUM) if not column.missing[coming].all()]
    if columns and "next_premium" not in table.options:
        table.use(Role.PREMIUM, "coming premium")
        own = float(table.take(coming).numbers(Role.PREMIUM, hint=": enter it, or give next_premium=").sum())
    elif len(columns) == 1:
        own = float(np.nansum(table.lenient(columns[0])[coming]))
    premium = _next_amount(table, "premium", own and own * table.to_full(columns[0]))
    if not premium or lacks_next_premium(history):
        return history
    rate = premium / required_premium(history)
    table.note(f"Each year's premium is taken as its exposure times next year's {rate:,.6g} for each unit")
    return History(history.years, history.premiums * rate, history.development, premium)


def _remarked(timing: Timing, pattern: re.Pattern[str]) -> Flags:
    return timing.column.flags(words.says(pattern, found.remark if found else "") for found in timing.labels)


def planned_rows(timing: Timing) -> Flags:
    """Those whose year is marked as an estimate, and not as a revised one."""
    return _remarked(timing, _ESTIMATE) & ~_remarked(timing, _REVISED)


def _coming_year(timing: Timing, full: Floats, last_claim: float, priced: int | None) -> float:
    """The first year that is not experience, or infinity. If the terms do not say, its row may: "2027 (est.)"."""
    table, estimated, planned = timing.table, _remarked(timing, _ESTIMATE), planned_rows(timing) & (full > last_claim)
    coming = priced if priced is not None and priced > last_claim else np.inf
    if priced is None and planned[-1]:
        coming = full[-1]
        if not estimated[full < coming][-1:].all():  # or it may be this year's
            table.caution(
                "estimate_as_next_year",
                f"{timing.years[-1]:g} is an estimate and has no claims, so it was taken for the year being priced: "
                f"confirm it with trend= and to={timing.years[-1]:g}, or if it had no loss give the next as to=",
            )
    elif full[-1] > last_claim and not (priced or f"next_{table.options.measure}" in table.options):
        year = timing.years[-1]
        table.caution(
            "estimate_as_experience",
            f"{year:g} has no claims, and counts as a loss-free year: if it is next year's estimate, "
            f"add trend= and to={year:g} to the terms",
        )
    return float(coming)


def _on_level(table: Table, full: Floats, needed: Flags, coming: float) -> Floats:
    """For each class apart. Next year's index sets today's level, even where its premium is given in the terms."""
    for column in table.having(Role.INDEX, Role.RATE_CHANGE):
        needed = needed | ((full == coming) & ~column.blank)
    factors, classes = np.ones(len(table)), _classes(table, full)
    for own in (needed & (classes == each) for each in np.unique(classes[needed])):
        factors[own] = levels.on_level(table.take(own), full[own])
    return factors


def _classes(table: Table, years: Floats) -> Ints:
    """Which part of the book each row is, where a year has several rows."""
    if not repeated(years).size:
        return np.zeros(len(table), dtype=int)
    parts = [c for c in parts_of(table) if c.shape == "text"] + [c for c in table.having(Role.IGNORED) if c.stated]
    parts = [column for column in parts if varies(group(years)[0], *column.keys).any()]
    within = group(years, *keys_of(*parts))[0]
    for column in (c for c in table.spare if c.shape not in ("amounts", "fractions", "running")):
        if varies(within, *column.keys).any():
            raise UnsettledError(
                f"a year's rows differ in column {column.quoted} ({', '.join(column.distinct()[:8])}): choose one with "
                f"where={table.condition(column)}, or add ignore={table.term(column)} if they are classes to be added",
                where=table.condition(column),
            )
    if (again := repeated(within)).size:
        raise InputError(f"it has {years[again[0]]:g} twice: give each year one row")
    table.account.take(*(column.name for column in parts))
    table.account.merged.append(f"Each year's rows were added up over {listed(column.name for column in parts)}")
    return group(*keys_of(*parts))[0]


def _premium_trend(table: Table, full: Floats, priced: int | None) -> Real:
    options, of_money = table.options, table.loss.says(words.MONEY_AT_RISK)
    counted = is_exposure(table.loss.name) and table.loss.says(words.UNITS_AT_RISK) and not of_money
    if "premium_trend" not in options:
        restated = table.having(Role.INDEX, Role.ON_LEVEL) or table.loss.says(levels.ON_LEVEL)
        inflates = of_money or not (counted or options.measure == "exposure")
        if inflates and not restated and number("trend", options.get("trend", "0")):
            table.caution(
                "untrended_premium",
                f"the {options.measure}s are not trended, though the claims are, which overstates the loss cost if "
                "values have risen too: add their yearly rise, as in premium_trend=3%, or premium_trend=0 if they are "
                "on next year's level",
            )
        return 1.0
    if not (trend := checks.rate("premium_trend", number("premium_trend", options["premium_trend"]))):
        return 1.0
    if counted and options.measure == "exposure":
        raise InputError(f"premium_trend= does not apply to {table.loss.quoted}, which is not money: leave it out")
    if priced is None or (options.of_ratios and "to" not in options):
        to = f"{priced or full.max() + 1:g}"
        advice = f"premium_trend= needs the year being priced too: add it to the terms, as in to={to}"
        raise UnsettledError(advice, to=to)
    table.note(f"Each {options.measure} is trended at {100 * trend:g}% a year to {priced}")
    return trend_factors(full, trend, priced)


def _by_year(table: Table, years: Floats, premiums: Floats, next_premium: float | None) -> History:
    distinct, first, year = np.unique(years, return_index=True, return_inverse=True)
    factors = levels.development(table)
    for column in table.having(Role.DEVELOPMENT):
        problem = "is {}, but another class has another factor for that year: choose one class with where="
        table.refuse(column, factors != factors[first][year], problem)
    measure = table.options.measure
    table.account.kind = f"{'a premium' if measure == 'premium' else 'an exposure'} history of {len(distinct)} years"
    table.note(f"On today's level its {measure} totals {show(round(premiums.sum(), 2))}")
    return History(distinct, totals_by(year, premiums), factors[first], next_premium, measure)


def _mention_treaty_years(timing: Timing) -> None:
    """Years written as 2024/25, or as dates within the year, are not the calendar's."""
    straddles = any(found and found.further == 1 for found in timing.labels)
    if timing.date_column is timing.column:
        straddles |= all(np.isin(dates.month, range(2, 12)).all() for dates in timing.dates)
    if straddles:
        timing.table.caution(
            "treaty_years",
            "the years seem not to start in January, but each claim is put in its calendar year: "
            "add the month in which they start to the terms, as in inception=July",
        )


def _mention_the_rest(table: Table) -> None:
    unused = [column for column in table.spare if column.shape != "text"]
    figures = [
        c for c in unused if c.says(_ADJUSTMENT) or not c.says(_OF_CLAIMS, words.UNITS_AT_RISK, words.MONEY_AT_RISK)
    ]
    if figures and not table.options.keys() & set(HISTORY_WORDS):
        table.caution(
            "figures_not_applied",
            f"the figures in {listed((c.name for c in figures), 5)} are not applied: name a level of rates with "
            "index=, yearly changes with rate_change=, a multiplier of premium with on_level=, or a factor to ultimate "
            "with development=; give the claims' inflation as trend=; or confirm it with "
            f"ignore={'+'.join(map(table.term, figures[:5]))}",
        )
