"""trend= and to=: each claim as if it happened in the year being priced."""

import calendar
import datetime
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Real, Rows
from engine.checks import InputError, quote, show
from engine.notation.syntax import number
from engine.rating.submission import trend_factors
from workbooks.tables.identity.timing import Timing
from workbooks.tables.model import Column, ReadOptions, Role, Table, UnsettledError, agreed, inception_of, readings_of
from workbooks.xlsx.values import DAY_ZERO

_TRENDED = re.compile(r"(?<!non )(?<!not )\b(indexed|trended|as ?if|inflated|revalued)\b")
_DAYS = 365.25


class Target(NamedTuple):
    """The time that claims are trended to."""

    year: int
    """The calendar or treaty year that holds it."""
    day: float
    """As Excel counts them."""
    past_middle: float
    """How far it is past the middle of that year, in years."""


def full_years(years: Floats) -> Floats:
    """Two-digit years as 1950 to 2049, unless that would pull them apart."""
    if years.max() >= 100:
        return years
    turned = years + np.where(years < 50, 2000, 1900)
    return turned if np.ptp(turned) <= np.ptp(years) else years + 1900


def target_of(table: Table, latest: float) -> Target:
    """`latest` is the last claim's year in full, which gives a two-digit year its century."""
    text = table.options["to"]
    _, month, day = inception_of(table.options["inception"]) if "inception" in table.options else (0, 1, 1)

    def middle(year: int) -> int:
        later, before = divmod(month + 5, 12)
        return (datetime.date(year + later, before + 1, 1) - DAY_ZERO).days + day - 1

    if re.fullmatch(r"\d{1,2}|[12]\d{3}", text, re.ASCII):
        year = int(text) + (100 * round((latest - int(text)) / 100) if len(text) < 3 else 0)
        return Target(year, middle(year), 0.0)
    # dates= is for the claims' own dates, which may be written another way.
    found = readings_of(replace(table, options=ReadOptions()), Column.of("to", [text]))
    days = {float(dates.days()[0]) for dates in found}
    if len(days) > 1 or not found[0].month[0] > 0 or not 1000 < found[0].year[0] < 3000:
        raise InputError(f"to is {quote(text)}, but must be a year, such as 2027, or a date written as 2027-07-01")
    dates = found[0]
    year = int(dates.year[0]) - int((dates.month[0], dates.day[0] or 15) < (month, day))
    return Target(year, (when := days.pop()), (when - middle(year)) / _DAYS)


def trended(table: Table, timing: Timing, rows: Rows, losses: Floats) -> Real:
    """The factor for each event, whose leading rows and losses are given."""
    options = table.options
    if "to" in options and "trend" not in options:
        raise UnsettledError(
            "to= needs the yearly trend too: add it to the terms, as in trend=4%, or trend=0", trend="0"
        )
    trend = number("trend", options.get("trend", "0"))
    if "to" not in options:
        if trend == 0:
            return 1.0
        year = f"{full_years(timing.years[rows]).max() + 1:g}"
        raise UnsettledError(f"trend= needs the year being priced too: add it to the terms, as in to={year}", to=year)
    years = _calendar_years(table, timing.years[rows])
    target, days = target_of(table, years.max()), _days(table, timing)[rows]
    to, dated = target.year + 0.5 + target.past_middle, ~np.isnan(days)
    factors = trend_factors(np.where(dated, to - (target.day - days) / _DAYS, years + 0.5), trend, to)
    starts = [start for start, used in (("its date", dated), ("the middle of its year", ~dated)) if used.any()]
    date = DAY_ZERO + datetime.timedelta(target.day)
    table.note(
        f"Each claim is trended at {100 * trend:g}% a year from {', or else '.join(starts)} "
        f"to {date.day} {calendar.month_name[date.month]} {date.year}, by {factors.min():.4g} to {factors.max():.4g} "
        f"times, which makes a total of {show(round(float(losses @ factors), 2))}"
    )
    if trend:
        mention_trended(table, table.loss)
    return factors


def mention_trended(table: Table, column: Column) -> None:
    if column.says(_TRENDED):
        advice = "use the claims as they were reported"
        table.caution("trended_twice", f"{column.quoted} may have been trended already: {advice}")


def _calendar_years(table: Table, written: Floats) -> Floats:
    years = full_years(written)
    numbered = written.min() <= 1 and written.max() < 50 and not re.fullmatch(r"\d\d?", table.options["to"])
    if table.having(Role.WEIGHT, Role.SAMPLE) or numbered or not 1000 < years.min() <= years.max() < 3000:
        raise InputError(
            f"trend= needs each claim's calendar year or date, but the years run from {written.min():g} to "
            f"{written.max():g}: write them in full, or leave trend= out if they are a model's"
        )
    return years


def _days(table: Table, timing: Timing) -> Floats:
    """Each row's date, or NaN where only its year is known."""
    if (column := timing.date_column) is None:
        return np.full(len(table), np.nan)
    table.refuse(column, np.isnan(timing.dates[0].year) & ~column.blank, "is {}, which is not a date")
    if column is not timing.column:
        table.use(column.role, "date")
    return agreed(column, timing.dates, lambda dates: np.where(dates.year > 1000, dates.days(), np.nan), "day")
