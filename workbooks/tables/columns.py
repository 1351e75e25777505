"""A table's columns, held compactly, and read as numbers with every fault named by its row."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine import checks
from engine.checks import InputError, Real, quote
from workbooks.tables.headers import YEAR_ROLES, role_of
from workbooks.xlsx.values import GREATEST_CODE, LEAST_CODE, Cell, error_name, is_blank, plain_number, readings

MOST_ROWS = 20_000_000
_BLANK = "is blank, but the rest of its row is not"
_DATE = re.compile(r"\s*\d{1,4}([-/. ])(\d{1,2}|[^\W\d]{3,9})\1\d{1,4}\b.*")
_TOTAL = re.compile(
    r"\W*(\d{4} )?(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale?|totaal|somme)\b.{0,30}", re.IGNORECASE
)


def require_few_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(f"the table has more than {MOST_ROWS:,} rows, which is the most that can be read")


@dataclass(frozen=True)
class Column:
    """`numbers` is NaN where a cell is not a number; `codes` then points into `others`, or is -1 for a blank."""

    name: str
    numbers: Real
    codes: Real
    others: list[Cell]

    @classmethod
    def of(cls, name: str, cells: Real) -> "Column":
        """From a list of cells, or an array of numbers in which NaN is a blank."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
            if cells.dtype.kind != "f" or not np.isinf(cells).any():
                return cls(name, cells.astype(float, copy=False), np.broadcast_to(np.int32(-1), len(cells)), [])
            numbers = cells.astype(float)
            odd = np.flatnonzero(np.isinf(numbers))
        elif set(map(type, cells)) <= {float, int} and abs(max(cells, key=abs, default=0)) < 1e308:
            numbers = np.array(cells, dtype=float)
            odd = np.flatnonzero(~np.isfinite(numbers) | ((numbers >= LEAST_CODE) & (numbers <= GREATEST_CODE)))
        else:
            numbers = np.array([None if type(cell) is str else plain_number(cell) for cell in cells], dtype=float)
            odd = np.flatnonzero(np.isnan(numbers))
        codes, seen = np.full(len(numbers), -1, dtype=np.int32), dict[Cell, int]()
        values = (cells[row] for row in odd.tolist())
        codes[odd] = [-1 if is_blank(cell) else seen.setdefault(_hashable(cell), len(seen)) for cell in values]
        numbers[odd] = np.nan
        return cls(name, numbers, codes, list(seen))

    @classmethod
    def joined(cls, parts: Sequence["Column"]) -> "Column":
        if len(parts) == 1:
            return parts[0]
        seen: dict[Cell, int] = {}
        codes = []
        for part in parts:
            renumbered = np.array([*(seen.setdefault(cell, len(seen)) for cell in part.others), -1], dtype=np.int32)
            codes.append(renumbered[part.codes] if part.others else part.codes)
        return cls(parts[0].name, np.concatenate([part.numbers for part in parts]), np.concatenate(codes), list(seen))

    @cached_property
    def blank(self) -> Real:
        return np.isnan(self.numbers) & (self.codes < 0) if self.others else np.isnan(self.numbers)

    @cached_property
    def readings(self) -> list[dict[str, float]]:
        return [readings(cell) if isinstance(cell, str) else {} for cell in self.others]

    def flags(self, of_others: Iterable[bool]) -> Real:
        """Spread a truth value for each of `others` over the rows."""
        return np.array([*of_others, False])[self.codes] if self.others else np.zeros(len(self.codes), dtype=bool)

    def take(self, rows: Real) -> "Column":
        codes = self.codes[rows]
        used: Real = np.flatnonzero(np.bincount(codes + 1, minlength=len(self.others) + 1)[1:]) if self.others else []
        renumbered = np.full(len(self.others) + 1, -1, dtype=np.int32)
        renumbered[used] = np.arange(len(used))
        return Column(self.name, self.numbers[rows], renumbered[codes], [self.others[i] for i in used])


def _hashable(cell: Cell) -> Cell:
    return repr(cell) if isinstance(cell, list | dict | set | np.ndarray) else cell


@dataclass(frozen=True)
class Table:
    """The rows under a header that are not blank. Only columns with a role are kept."""

    columns: dict[str, list[Column]]
    rows: Real
    """Each row's number as the user sees it."""
    totals: Real
    """Whether a row has a label such as "Total"."""
    numeric_extras: list[str] = field(default_factory=list)
    """The headers of unused columns that hold dates or numbers, other than a running count."""
    mark: str | None = None
    """The decimal mark, where it is stated or certain."""
    wary: bool = False
    """Whether 1.234 could be a thousand and more, as in files that a European locale saves."""

    @property
    def year_role(self) -> str:
        """Which column gives the year, in a table that has one."""
        return next(role for role in YEAR_ROLES if role in self.columns)

    def take(self, rows: Real) -> "Table":
        columns = {role: [column.take(rows) for column in group] for role, group in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows], totals=self.totals[rows])

    def column(self, role: str) -> Column:
        group = self.columns[role]
        if len(group) > 1:
            word = {"loss": "loss", **dict.fromkeys(YEAR_ROLES, "year")}.get(role)
            distinct = len({checks.fold(column.name) for column in group}) > 1
            fix = f"pick one with {word}= in the terms" if word and distinct else "rename or remove all but one"
            raise InputError(f"several columns could be the {role}: {', '.join(quote(c.name) for c in group)}; {fix}")
        return group[0]

    def refuse(self, column: Column, bad: Real, problem: str) -> None:
        """Refuse the first row that `bad` flags. A {} in `problem` takes the cell."""
        if bad.any():
            row = int(np.argmax(bad))
            code = column.codes[row]
            cell = checks.show(column.numbers[row]) if code < 0 else quote(column.others[code])
            if code >= 0 and (error := error_name(column.others[code])):
                problem = "holds the error " + (column.others[code].strip()[:60] if "#" in cell else error)
            raise InputError(f"row {self.rows[row]:,} of column {quote(column.name)} {problem.replace('{}', cell)}")

    def refuse_blanks(self, column: Column) -> None:
        self.refuse(column, column.blank, _BLANK)

    def refuse_errors(self, column: Column) -> None:
        self.refuse(column, column.flags(error_name(cell) is not None for cell in column.others), "")

    def lenient(self, column: Column) -> Real:
        """A column's numbers, with NaN for what is not one."""
        if not column.others:
            return column.numbers
        mark = self._mark_for(column)
        parsed = np.array([*(found.get(mark, np.nan) for found in column.readings), np.nan])
        return np.where(column.codes < 0, column.numbers, parsed[column.codes])

    def numbers(self, role: str, *, negative: bool = False, hint: str = "") -> Real:
        """A column in which every row must be a number."""
        column = self.column(role)
        values = self.lenient(column)
        if (missing := np.isnan(values)).any():
            first = missing & (np.cumsum(missing) == 1)
            self.refuse(column, first & column.blank, _BLANK + hint)
            clash = column.flags(map(bool, column.readings))
            self.refuse(column, first & clash, "is {}, whose decimal mark differs from the rest of the table's")
            self.refuse(column, first, "is {}, which is not a number" + hint)
        self.refuse(column, (values > 1e100) | (values < -1e100), "is {}, which is too large to be meant")
        if not negative:
            self.refuse(column, values < 0, "is {}, but cannot be negative")
        return values

    def _mark_for(self, column: Column) -> str:
        if self.mark:
            return self.mark
        if marks := evidence(column.readings):
            return marks[0]
        doubtful = [len(set(found.values())) > 1 for found in column.readings]
        measured = (c for role, group in self.columns.items() if role != "date" for c in group)
        if any(doubtful) and len(marks := list({m for other in measured for m in evidence(other.readings)})) == 1:
            return marks[0]
        risky = (
            doubt and (self.wary or "," in cell or "\N{EURO SIGN}" in cell)
            for doubt, cell in zip(doubtful, column.others, strict=True)
        )
        problem = "is {}, where the mark could be decimal or thousands: add decimal=point or decimal=comma to the terms"
        self.refuse(column, column.flags(risky), problem)
        return "."


def evidence(found: Iterable[dict[str, float]]) -> list[str]:
    """The decimal marks that some cell insists on, in the order that they appear."""
    return list(dict.fromkeys(next(iter(one)) for one in found if len(one) == 1))


class TableBuilder:
    """Takes a table's rows a block at a time, and keeps only what is used."""

    def __init__(self, headers: Sequence[Cell], options: dict[str, str], first_row: int) -> None:
        self._names = ["" if is_blank(cell) else " ".join(str(cell).split()) for cell in headers]
        self._roles = [role_of(cell, options) for cell in headers]
        self._parts: list[list[Column]] = [[] for _ in headers]
        self._filled: list[Real] = []
        self._totals: list[Real] = []
        self._extras: list[str] = []
        self._first_row, self._count = first_row, 0

    def add(self, block: Sequence[Column]) -> None:
        """One column for each header."""
        filled, totals = np.zeros((2, len(block[0].numbers)), dtype=bool)
        for name, role, parts, column in zip(self._names, self._roles, self._parts, block, strict=True):
            filled |= ~column.blank
            if column.others:
                totals |= column.flags(isinstance(c, str) and bool(_TOTAL.fullmatch(c.strip())) for c in column.others)
            if role:
                parts.append(replace(column, name=name))
            elif not self._count and _measures(column):
                self._extras.append(name or "(no header)")
        self._filled.append(filled)
        self._totals.append(totals)
        self._count += len(filled)
        require_few_rows(self._count)

    def finish(self, mark: str | None, *, wary: bool = False) -> Table:
        if not any(filled.any() for filled in self._filled):
            raise InputError("the loss table has a header but no rows")
        columns: dict[str, list[Column]] = {}
        for role, parts in zip(self._roles, self._parts, strict=True):
            if role:
                columns.setdefault(role, []).append(Column.joined(parts))
                parts.clear()
        filled, rows = np.concatenate(self._filled), np.arange(self._count, dtype=np.int32) + self._first_row
        table = Table(columns, rows, np.concatenate(self._totals), self._extras, mark, wary)
        return table if filled.all() else table.take(filled)


def _measures(column: Column) -> bool:
    """Whether a column holds dates, or numbers that are not just 1, 2, 3 and so on."""
    if any(isinstance(cell, datetime.date) or _DATE.fullmatch(str(cell)) for cell in column.others[:50]):
        return True
    texts = [found for cell in column.others[:50] if isinstance(cell, str) and (found := readings(cell))]
    values = np.append(column.numbers[~np.isnan(column.numbers)], [next(iter(found.values())) for found in texts])
    return bool(len(values)) and not (values[0] in (0, 1) and (np.diff(values) == 1).all())


def stated_mark(options: dict[str, str]) -> str | None:
    if "decimal" not in options:
        return None
    return "." if checks.choose("decimal", options["decimal"], ("point", "comma")) == "point" else ","
