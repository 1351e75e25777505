"""Whether rows that share a claim's or an event's id are one loss."""

import re
from typing import NamedTuple

import numpy as np

from engine import checks
from engine.arrays import Flags, Floats, Ints, Keys
from engine.checks import fold, quote
from engine.notation.syntax import number
from workbooks.tables.identity.subjects import parts_of
from workbooks.tables.identity.timing import Timing
from workbooks.tables.model import (
    Column,
    Dates,
    Role,
    Table,
    UnsettledError,
    agreed,
    firsts,
    group,
    keys_of,
    repeated,
    varies,
)
from workbooks.tables.text import label, words

_NEAR, _FAR = 31, 90
"""In days. Rows of one id are one event across a year's end when near, and are in doubt when far apart."""


def _example(column: Column, rows: Flags) -> str:
    return f"{column.quoted} {quote(column.first(rows), 30)}"


class _Pairs(NamedTuple):
    """Each row and the next, when they are `ranked` by their event's id, their year and their day."""

    column: Column
    ranked: Ints
    same_id: Flags
    same_year: Flags
    gaps: Floats
    """In days, or NaN."""

    def second(self, by_row: Keys) -> Keys:
        return by_row[self.ranked[1:]]

    def example(self, pairs: Flags) -> str:
        return quote(label(self.column.cell(int(self.ranked[1:][pairs].min()))), 30)


class SharedIds:
    """The rows that share an id with another."""

    def __init__(self, table: Table, rows: Ints, losses: Floats, years: Keys, timing: Timing | None) -> None:
        self.table, self.losses, self.years, self.timing = table.take(rows), losses, years, timing
        self.own = np.arange(len(rows))
        self.dates = [Dates(*(part[rows] for part in dates)) for dates in timing.dates] if timing else []
        self.labels = timing.years[rows] if timing else years
        self.simulated = timing is not None and timing.simulated

    def leaders(self) -> Ints:
        """For each row, the row that leads its event: its earliest."""
        table = self.table
        if table.having(Role.DAY) and not self.dates and self.simulated:
            return self._leaders(np.nan_to_num(table.having(Role.DAY)[0].numbers))
        if self.timing is None or self.timing.date_column is None:
            return self._leaders(np.full(len(table), np.nan))
        return agreed(self.timing.date_column, self.dates, lambda dates: self._leaders(dates.days()), "order")

    def _leaders(self, days: Floats) -> Ints:
        table, claims = self.table, self.own
        if table.having(Role.CLAIM):
            claims = self._claims(days)
        events = self.claims = claims
        if table.having(Role.EVENT):
            named, clusters = self._events(days)
            events = np.where(named, clusters + len(table), claims)
        return firsts(group(events)[0], self.years * 1e7 + np.nan_to_num(days))

    def _claims(self, days: Floats) -> Ints:
        table, column = self.table, self.table.column(Role.CLAIM)
        unnamed = column.unnamed | (column.numbers == 0)
        ids = group(*keys_of(column, *table.having(Role.SAMPLE)), (self.own + 1) * unnamed)[0]
        if column.stated:
            return ids
        self._across_years(column, ids)
        claims = self._by_date(column, group(ids, self.years, *keys_of(*table.having(Role.EVENT)))[0], days)
        if not table.options.denies("event"):
            self._mention_added(column, claims)
            return claims
        if (several := np.bincount(claims)[claims] > 1).any():
            table.caution(
                "claim_kept_apart",
                f"{_example(column, several)} has several rows, which event=none keeps apart: "
                f"add claim={table.term(column)} to the terms if they are one claim, or claim=none if not",
            )
        return self.own

    def _by_date(self, column: Column, claims: Ints, days: Floats) -> Ints:
        """Rows with one id and different dates of loss are different claims."""
        table, dated = self.table, self.timing.date_column if self.timing else None
        if dated is None or not (apart := varies(claims, np.nan_to_num(days))).any():
            return claims
        if fold(dated.name) == "date":
            raise UnsettledError(
                f"{_example(column, apart)} has rows on different dates: add claim={table.term(column)} to the terms "
                f"if they are payments to be added, latest={table.term(dated)} if they are successive valuations, "
                "or claim=none if they are different claims",
                claim=table.term(column),
            )
        table.caution(
            "claim_dates_differ",
            f"{_example(column, apart)} has different dates of loss, so its rows were kept apart: "
            f"add claim={table.term(column)} to the terms if they are one claim, or claim=none if not",
        )
        return group(claims, np.nan_to_num(days))[0]

    def _mention_added(self, column: Column, claims: Ints) -> None:
        table = self.table
        payments = [c for c in table.spare if c.says(words.PAYMENT) and c.shape != "amounts"]
        explained = group(claims, self.losses < 0, *keys_of(*parts_of(table), *payments))[0]
        unexplained = (np.bincount(explained)[explained] > 1) & (self.losses > 0)
        if unexplained.any() and (not table.loss.says(words.PAYMENT) or table.loss.says(words.RESERVE)):
            table.caution(
                "claim_added",
                f"{_example(column, unexplained)} has several rows, which were added as one claim: confirm it with "
                f"claim={table.term(column)}, or take the last valuation with latest=, "
                "or keep them apart with claim=none",
            )

    def _across_years(self, column: Column, ids: Ints) -> None:
        """A claim's id in several years is a claim valued or paid again, unless the ids start afresh each year."""
        table, again = self.table, varies(ids, self.years)
        if not again.any() or self.timing is None or column.shape in ("small", "running"):
            return
        ranked = np.lexsort((self.years, ids))
        steps = np.diff(self.losses[ranked])[(np.diff(ids[ranked]) == 0) & again[ranked][1:]]
        said = f"{_example(column, again)} is in more than one year"
        fix = (
            f"add latest={table.term(self.timing.column)} to the terms if the rows are successive valuations, "
            f"claim={table.term(column)} if they are payments to be added, or claim=none if they are different claims"
        )
        if fold(self.timing.column.name) == "date" or (len(steps) > 1 and (steps >= 0).all()):
            raise UnsettledError(f"{said}: {fix}", claim="none")
        table.caution("claim_in_two_years", f"{said}, and was read as a claim in each: {fix}")

    def _events(self, days: Floats) -> tuple[Flags, Ints]:
        """Which rows name an event, and its number."""
        table, column = self.table, self.table.column(Role.EVENT)
        ids = group(*keys_of(*table.having(Role.MODEL, Role.EVENT, Role.SAMPLE)))[0]
        named = ~column.unnamed & ~self._zeros(column, group(ids, self.years)[0])
        ranked = np.lexsort((days, self.years, ids))
        same_id = (np.diff(ids[ranked]) == 0) & named[ranked][1:]
        pairs = _Pairs(column, ranked, same_id, np.diff(self.years[ranked]) == 0, abs(np.diff(days[ranked])))
        joined = same_id & pairs.same_year & ~(pairs.gaps > self._most_days())
        if not ("event_days" in table.options or column.stated):
            perils = self._perils(pairs, ids, joined)
            joined &= ~perils
            joined &= ~self._far_apart(pairs, joined)
            pairs = pairs._replace(same_id=same_id & ~perils)
        if (pairs.same_id & pairs.same_year & ~joined).any():
            table.note(f"Rows of one {column.quoted} on different dates are separate events")
        if not self.simulated and self.timing:
            joined |= self._over_year_end(pairs, self.timing)
        clusters = np.empty(len(table), dtype=np.intp)
        clusters[ranked] = np.append(0, np.cumsum(~joined))
        self._mention_copies(column, clusters, named)
        return named, clusters

    def _most_days(self) -> float:
        """Between two rows of one event."""
        if "event_days" in self.table.options:
            return float(checks.not_negative("event_days", number("event_days", self.table.options["event_days"])))
        if self.simulated:
            return 7 if parts_of(self.table) else 0
        return np.inf

    def _perils(self, pairs: _Pairs, ids: Ints, joined: Flags) -> Flags:
        """The pairs whose event is a peril such as Hail: a known one, or words that come again in other years."""
        column, near = pairs.column, ~(pairs.gaps > _NEAR)
        wordy = pairs.second(column.where(lambda cell: not re.search(r"\d", str(cell))))
        one_word = pairs.second(column.where(lambda cell: " " not in label(cell)))
        recurring = pairs.second(ids)[pairs.same_id & ~pairs.same_year & ~(pairs.gaps <= _NEAR)]
        again = wordy & np.isin(pairs.second(ids), recurring) & (not self.simulated)
        perils = pairs.second(column.holds(words.PERIL)) | (again & ~near)
        doubt = joined & (((perils | again) & near) | ((pairs.gaps > _FAR) & wordy & one_word & ~perils))
        if doubt.any():
            raise UnsettledError(
                f"column {column.quoted} has {pairs.example(doubt)} more than once in a year, which looks like a peril "
                "and not one event: add event=none to the terms to keep the rows apart, or "
                f"event={self.table.term(column)} to add them",
                event="none",
            )
        return perils

    def _far_apart(self, pairs: _Pairs, joined: Flags) -> Flags:
        """The pairs that are too far apart to be one event. Only a bare number is doubted so far."""
        far = joined & (pairs.gaps > _FAR)
        apart = far & ~np.isnan(pairs.second(pairs.column.numbers)) & (not self.table.having(Role.CLAIM))
        if far.any():
            self.table.caution(
                "event_far_apart",
                f"{pairs.column.quoted} {pairs.example(far)} has rows over {_FAR} days apart, which were "
                f"{'kept apart' if apart.any() else 'added'}: "
                "say how far apart the rows of one event can be with event_days=",
            )
        return apart

    def _over_year_end(self, pairs: _Pairs, timing: Timing) -> Flags:
        table, column = self.table, pairs.column
        small = pairs.second(column.numbers) < 50  # small ids may start afresh
        near = np.minimum(self._most_days(), np.where(small, 7, _NEAR))
        next_year = pairs.same_id & (np.diff(self.labels[pairs.ranked]) == 1)
        by_date = timing.by_date or (bool(self.dates) and (self.dates[0].year == self.labels).all())
        if (crossing := next_year & (pairs.gaps <= near) & by_date).any():
            table.note(f"Event {pairs.example(crossing)} runs into the next year, and counts in its first")
        elif (unsure := next_year & ~(pairs.gaps > near)).any() and column.others and not column.stated:
            table.caution(
                "event_in_two_years",
                f"{column.quoted} {pairs.example(unsure)} is in two years running, and was read as an event in each: "
                f"give all its rows one year if it is one event, or confirm it with event={table.term(column)}",
            )
        return np.asarray(crossing)

    def _zeros(self, column: Column, in_year: Ints) -> Flags:
        """In a listing an event of 0, -1 or 9999 is none. A catalogue may number its events from 0."""
        numbers = np.where(column.blank, np.nan, column.keys[0])
        worded = column.where(lambda cell: label(cell) != "-1") & (numbers < 0)
        zeros = ((numbers <= 0) & ~worded) | (np.isin(numbers, (9999, 99999)) & (not self.simulated))
        if not zeros.any() or np.bincount(in_year[zeros]).max() < 2:
            return zeros & (not self.simulated)
        parts = keys_of(*parts_of(self.table))
        if self.simulated and parts and not repeated(in_year[zeros], *(key[zeros] for key in parts)).size:
            return zeros & False
        self.table.note(
            f"{quote(column.first(zeros), 30)} in {column.quoted} is no event, so each such row stands alone"
        )
        return zeros

    def _mention_copies(self, column: Column, clusters: Ints, named: Flags) -> None:
        table = self.table
        if len(table) <= 20_000 and not table.having(Role.CLAIM) and not self.simulated:
            copies = np.isin(self.own, repeated(clusters, *keys_of(*table.columns))) & named & (self.losses > 0)
            if copies.any():
                table.caution(
                    "exact_copy",
                    f"row {table.row(copies)} has an exact copy, and the two were added as one "
                    f"{column.quoted}: remove it if it was listed twice",
                )
