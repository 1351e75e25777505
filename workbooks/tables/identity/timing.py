"""When each row's loss happened: which column gives its year, and its day where the table has one."""

import calendar
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.checks import InputError, fold, quote
from workbooks.tables.model import (
    YEAR_ROLES,
    Column,
    Dates,
    Role,
    Table,
    UnsettledError,
    agreed,
    group,
    inception_of,
    keys_of,
    readings_of,
)
from workbooks.tables.model.keys import in_blocks
from workbooks.tables.text import YearLabel, is_date, label, month_of, words, year_in

_OF_A_MODEL = (Role.WEIGHT, Role.SAMPLE, Role.SUMMARY_ID, Role.SAMPLE_TYPE, Role.PERSPECTIVE, Role.ANALYSIS, Role.MODEL)


def with_one_year(table: Table) -> Table:
    """The table with at most one column of years, and one of dates."""
    table = _with_one_date(table)
    years = table.having(Role.PERIOD, Role.YEAR)
    if len(years) > 1 and not _of_a_model(table) and all(_alike(years[0], other) for other in years[1:]):
        return table.recast(sorted(years, key=lambda column: column.shape != "years")[1:])
    if len(years) == 1 and _numbers_the_rows(table, years[0]):
        return table.recast(years)
    if not (table.having(Role.PERIOD) and table.having(Role.YEAR, Role.DATE)):
        return table
    if _of_a_model(table):
        return table.recast(table.having(Role.YEAR))
    return _period_or_rival(table, table.column(Role.PERIOD), table.having(Role.YEAR, Role.DATE)[0])


def _with_one_date(table: Table) -> Table:
    """A date of loss comes before a bare Date. Beside a column of years, the choice is only of the day."""
    dates = table.having(Role.DATE)
    best = [column for column in dates if fold(column.name) != "date"]
    if table.having(Role.PERIOD, Role.YEAR):
        best = [column for column in best if "event" in fold(column.name)] or best[:1]
    return table.recast(column for column in dates if best and column not in best)


def _numbers_the_rows(table: Table, column: Column) -> bool:
    if column.shape != "running" or column.stated or "years" in table.options or table.having(*_OF_A_MODEL):
        return False
    return not column.sure or fold(column.name) == "periodno"


def _of_a_model(table: Table) -> bool:
    """Whether it has a period that can only be a simulated year."""
    return any(fold(c.name) != "period" or table.having(*_OF_A_MODEL) for c in table.having(Role.PERIOD))


def _alike(first: Column, second: Column) -> bool:
    """Whether two columns gather the rows in the same way."""
    return group(*keys_of(first))[1] == group(*keys_of(first, second))[1] == group(*keys_of(second))[1]


def _period_or_rival(table: Table, period: Column, rival: Column) -> Table:
    """In a model's output a Period is a year. In a listing it may be a month, a quarter or an age."""
    is_year = period.shape == "years" or (
        period.shape in ("text", "dates") and re.search(r"\d{4}", label(period.cell(0)))
    )
    real = rival.shape in ("years", "dates") or rival.role == Role.DATE
    if not real or (is_year and rival.role == Role.DATE) or fold(rival.name) in ("simyear", "simulationyear"):
        return table.recast(table.having(Role.YEAR))
    if rival.role == Role.DATE and not table.having(Role.CLAIM):
        nominal = not np.ptp(readings_of(table, rival)[0].year)  # a model dates every event in one year
        if nominal or table.having(Role.EVENT) or 366 < period.sampled.max(initial=0) < 19e4:
            return table
    if not is_year and (table.having(Role.CLAIM) or fold(rival.name) not in ("year", "date", "eventyear", "eventdate")):
        table.note(f"{period.quoted} is not taken for the year")
        return table.recast([period])
    years = np.nan_to_num(readings_of(table, rival)[0].year)
    periods, both = group(*keys_of(period))[1], group(years, *keys_of(period))[1]
    if not np.ptp(years) or periods > 60 or periods == both == group(years)[1]:
        return table.recast(table.having(Role.YEAR))
    raise UnsettledError(
        f"either {rival.quoted} or {period.quoted} could give the year: "
        f"add year={table.term(rival)} or year={table.term(period)} to the terms",
        year=table.term(rival),
    )


@dataclass(frozen=True)
class Timing:
    """The years of a table that has a column of years or of dates."""

    table: Table

    @cached_property
    def column(self) -> Column:
        return self.table.column(next(role for role in YEAR_ROLES if self.table.having(role)))

    @cached_property
    def _holds_dates(self) -> bool:
        column = self.column
        if column.role == Role.DATE:
            return True
        texts = [cell for cell in column.others[:1] if not year_in(label(cell))]
        values, dated = column.sampled, column.says(words.any_of("date dt month"))
        months = bool(len(values) and ((abs(values - 2e5) < 1e4) & (abs(values % 100 - 6.5) < 6)).all())
        months = months and (self.table.options.years or np.inf) < 1000
        return any(map(is_date, texts)) or bool(months or dated or (column.shape == "dates" and not column.others))

    @cached_property
    def date_column(self) -> Column | None:
        dates = self.table.having(Role.DATE) or self.table.having(Role.MONTH)
        return self.column if self._holds_dates else dates[0] if dates else None

    @cached_property
    def dates(self) -> list[Dates]:
        """Each way in which the rows' dates can be read. There is none if the table has no dates."""
        table, column = self.table, self.date_column
        if column is None:
            return []
        if column.role == Role.MONTH:
            named = np.array([*(month_of(label(cell)) for cell in column.others), 0])[column.codes]
            months = np.where((column.numbers >= 1) & (column.numbers <= 12), column.numbers, named)
            days = np.nan_to_num(table.having(Role.DAY)[0].numbers) if table.having(Role.DAY) else 0 * months
            return [Dates(np.minimum(self._written, 9999), months, np.clip(days, 0, 31))]
        found, most = readings_of(table, column), table.options.years or np.inf
        return [dates for dates in found if not np.ptp(dates.year) > most] or found

    @cached_property
    def labels(self) -> list[YearLabel | None]:
        """What each of the column's texts says."""
        return [year_in(cell) if isinstance(cell, str) else None for cell in self.column.others]

    @cached_property
    def _written(self) -> Floats:
        table, column = self.table, self.column
        years = column.numbers
        if column.others:
            spelt = np.array([*(found.year if found else -1 for found in self.labels), -1])[column.codes]
            years = np.maximum(column.keys[0], spelt)
            self._mention_spans()
        table.refuse_blanks(column)
        if years.min() < 0 or years.max() > 1e15 or any((some != np.floor(some)).any() for some in in_blocks(years)):
            odd = (years < 0) | (years != np.floor(years)) | (years > 1e15)
            span = re.search(r"(19|20)\d\d", column.first(odd)) and not table.options.premium_table
            fix = ": give each claim its own, or add year=none, table=claims to the terms" if span else ""
            table.refuse(column, odd, f"is {{}}, which is not {'one' if span else 'a'} year{fix}")
        return years

    def _mention_spans(self) -> None:
        """Labels such as 2016-2017 and 2018-2019 may each be a treaty year, but not if each starts after the last."""
        spans = sorted({(found.year, found.further) for found in self.labels if found and found.further})
        tiled = all(year + further + 1 == later for (year, further), (later, _) in pairwise(spans))
        if (
            tiled
            and "/" not in self.column.text
            and len(spans) == len(self.labels) > (2 if spans and spans[0][1] == 1 else 1)
        ):
            self.table.caution(
                "spans_of_years",
                f"each {self.column.quoted}, such as {quote(self.column.others[0])}, may be several years, but was "
                "read as one: give each row its own year, or write one treaty year as its first",
            )

    @cached_property
    def by_date(self) -> bool:
        """Whether the years come from dates."""
        return self._holds_dates or "inception" in self.table.options

    @property
    def by_calendar(self) -> bool:
        """Whether the years are only taken to be the calendar years of the dates."""
        return self._holds_dates and "inception" not in self.table.options

    @cached_property
    def years(self) -> Floats:
        """Each row's year. A treaty year is known by the calendar year in which it starts."""
        table, column = self.table, self.date_column
        if not self.by_date:
            table.use(self.column.role, "year")
            return self._written
        if column is None:
            raise InputError("inception= needs each loss's date: name its column with date=, or leave inception= out")
        table.refuse_blanks(column)
        table.refuse(column, np.isnan(self.dates[0].year), "is {}, which is not a date")
        table.use(column.role, "year")
        if "inception" not in table.options:
            table.account.used["year"] = f"the calendar year of {column.quoted}"
            return agreed(column, self.dates, lambda dates: dates.year, "year")
        _, month, day = inception_of(table.options["inception"])
        table.account.used["year"] = f"the year from {day} {calendar.month_name[month]} of {column.quoted}"

        def treaty_years(dates: Dates) -> Floats:
            vague = (dates.month == 0) | ((dates.month == month) & (dates.day == 0) & (day > 1))
            table.refuse(column, vague, "is {}, which does not tell on which side of the inception it falls")
            return dates.year - (dates.month * 100 + np.maximum(dates.day, 1) < month * 100 + day)

        return agreed(column, self.dates, treaty_years, "treaty year")

    @cached_property
    def simulated(self) -> bool:
        """Whether the years are a model's, in which one event of a catalogue can happen again."""
        table = self.table
        if table.having(Role.CLAIM) or self.by_date:
            return False
        if table.having(Role.WEIGHT, Role.SAMPLE):
            return True
        years = self.years
        if years.max() < 100 and table.having(Role.DATE):
            named = any(column.others for column in table.having(Role.EVENT)) and np.ptp(years)
            if (self.dates[0].year % 100 == years).all() or (named and not np.ptp(self.dates[0].year - years)):
                return False
        return bool(years.min() < 1800 or years.max() > 2200)
