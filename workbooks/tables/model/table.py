"""A table: every column under a header, each with its role, and read with every fault named by its row."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine import checks
from engine.arrays import Flags, Floats, Ints, Rows
from engine.checks import InputError, quote
from workbooks.tables.model.columns import Column
from workbooks.tables.model.names import signed, term_for
from workbooks.tables.model.options import HISTORY_WORDS, PROFILE_WORDS, ROLE_WORDS, ReadOptions, UnsettledError
from workbooks.tables.model.roles import MEASURED, YEAR_ROLES, Role
from workbooks.tables.text import Account, Unit, in_terms, listed, looks_numeric, unit_in
from workbooks.xlsx.values import LEAST_CODE, Cell, error_name

MOST_ROWS = 20_000_000
AS_SOURCE = (
    "give each source on its own or, in a range that is priced, put each beneath a row that has only Source: and "
    "the terms that it needs"
)
_BLANK = "is blank, but the rest of its row is not"


def require_few_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(f"the table has more than {MOST_ROWS:,} rows, which is the most that can be read")


def between(rows: Flags) -> Flags:
    """From the first of the flagged rows to the last."""
    return np.logical_or.accumulate(rows) & np.logical_or.accumulate(rows[::-1])[::-1]


@dataclass(frozen=True)
class Table:
    """The rows under a header that are not blank, with the terms that say how to read them."""

    columns: tuple[Column, ...]
    rows: Ints
    """Each row's number as the user sees it."""
    options: ReadOptions
    mark: str | None = None
    """The decimal mark, where it is stated or certain."""
    wary: bool = False
    """Whether 1.234 could be a thousand and more, as in files that a European locale saves."""
    titles: Sequence[str] = ()
    hidden_rows: Sequence[int] = ()
    in_place: bool = True
    """Whether its rows and columns are the sheet's, as they are under a header that runs across."""
    account: Account = field(default_factory=Account)
    taken: dict[Role, Column] = field(default_factory=dict)
    """The columns that have been used so far. Like the account, it is shared by every table made from this one."""

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Rows) -> "Table":
        return replace(self, columns=tuple(column.take(rows) for column in self.columns), rows=self.rows[rows])

    def without(self, rows: Flags, why: str) -> "Table":
        """Leave out the flagged rows, and account for them."""
        if rows.all():
            raise InputError(f"no row is left to read, once those {why} are skipped")
        self.account.skip(int(rows.sum()), why)
        return self.take(~rows) if rows.any() else self

    @property
    def loss(self) -> Column:
        """In a profile or a history, the premium."""
        return self.column(Role.LOSS)

    def unit_of(self, column: Column) -> Unit:
        """Its header's, or else the one that a title gives to the whole table."""
        units = (unit_in(column.name), *(unit_in(title, prose=True) for title in self.titles))
        return next((unit for unit in units if unit.mark), Unit())

    def to_full(self, column: Column) -> float:
        """What units=full multiplies a column of money by."""
        return self.unit_of(column).size if self.options.in_full else 1.0

    def having(self, *wanted: Role) -> list[Column]:
        return [column for role in wanted for column in self.columns if column.role == role]

    @property
    def spare(self) -> list[Column]:
        """The columns that have no role."""
        return self.having(Role.NONE)

    def where(self, test: Callable[[Cell], object]) -> Flags:
        """The rows in which some cell that is not a number or a blank passes the test."""
        return np.asarray(np.any([column.where(test) for column in self.columns], axis=0))

    @property
    def has_figure(self) -> Flags:
        """The rows in which some cell is a number."""
        found = np.asarray(np.any([~np.isnan(column.numbers) for column in self.columns], axis=0))
        found[~found] = self.take(~found).where(looks_numeric)
        return found

    def column(self, role: Role) -> Column:
        first, *others = group = self.having(role)
        if not others:
            return first
        several = f"several columns could be the {role}: {listed(column.name for column in group)}"
        word = "year" if role in YEAR_ROLES else role.word
        if word not in (*ROLE_WORDS, *PROFILE_WORDS, *HISTORY_WORDS):
            raise InputError(f"{several}; leave the others out with ignore= in the terms")
        word, term = self.options.spelt(word), self.term(others[-1])
        raise UnsettledError(f"{several}; pick one with {word}= in the terms, such as {word}={term}", **{word: term})

    def use(self, role: Role, what: str = "") -> Column:
        """The column with this role, which the account then names as giving `what`."""
        column = self.taken[role] = self.column(role)
        self.account.used[what or role] = column.quoted
        self.account.take(column.name)
        return column

    def changed(self, *columns: Column) -> "Table":
        """With these in place of the columns that they were made from."""
        new = {column.place: column for column in columns}
        return replace(self, columns=tuple(new.get(column.place, column) for column in self.columns))

    def recast(self, columns: Iterable[Column], role: Role = Role.NONE) -> "Table":
        return self.changed(*(replace(column, role=role, sure=False, stated=False) for column in columns))

    @property
    def headers(self) -> list[str]:
        """By place. A column that is wholly empty is not kept, and has none."""
        names = {column.place: column.name for column in self.columns}
        return [names.get(place, "") for place in range(max(names, default=-1) + 1)]

    def named(self, word: str, text: str) -> list[Column]:
        """The columns that a term names."""
        places = signed(text, self.headers)
        if found := [column for column in self.columns if column.place in places]:
            return found
        raise InputError(f"{word}={text} names no column: the headers are {listed(filter(None, self.headers), 25)}")

    def term(self, column: Column) -> str:
        """How the terms can name a column."""
        return term_for(column.place, self.headers)

    def condition(self, column: Column, value: str | None = None) -> str:
        """What where= takes to choose one of a column's values, which is its first unless another is given."""
        return f"{self.term(column)}:{in_terms(value or column.first(~column.blank))}"

    def row(self, flagged: Flags) -> str:
        """The number of the first of these rows."""
        return f"{self.rows[np.argmax(flagged)]:,}"

    def tell_total(self, losses: Floats) -> None:
        self.account.total, self.account.largest = float(losses.sum()), float(losses.max())

    def caution(self, code: str, text: str) -> None:
        self.account.caution(code, text)

    def note(self, text: str) -> None:
        if text not in self.account.notes:
            self.account.notes.append(text)

    def refuse(self, column: Column, bad: Flags, problem: str, **trial: str) -> None:
        """Refuse the first row that `bad` flags. A {} in `problem` takes the cell."""
        if bad.any():
            cell = column.cell(int(np.argmax(bad)))
            if error := error_name(cell):
                problem, trial = f"holds the error {cell.strip()[:120] if isinstance(cell, str) else error}", {}
            shown = checks.show(cell) if isinstance(cell, float) else "blank" if cell is None else quote(cell)
            raise UnsettledError(
                f"row {self.row(bad)} of column {column.quoted} {problem.replace('{}', shown)}", **trial
            )

    def refuse_blanks(self, column: Column) -> None:
        if column.blank.any():
            self._refuse_headings()
            fix = f"add fill={self.term(column)} to the terms if a blank repeats the cell above, as merged cells do"
            skip = "take such rows out" if self.options.premium_table else "blank=skip to leave such rows out"
            self.refuse(column, column.blank, f"{_BLANK}: {fix}, or {skip}", fill=self.term(column))

    def refuse_errors(self, column: Column) -> None:
        if "#" in column.text or str(LEAST_CODE)[:6] in column.text:
            self.refuse(column, column.where(error_name), "")

    def lenient(self, column: Column) -> Floats:
        """A column's numbers, with NaN for what is not one."""
        mark = self._mark_for(column) if column.others else ""
        return column.numbers_with(found.get(mark) for found in column.readings)

    def numbers(self, role: Role, *, negative: bool = False, hint: str = "") -> Floats:
        """A column in which every row must be a number."""
        column = self.column(role)
        values = self.lenient(column)
        if (unread := np.isnan(values)).any():
            self._refuse_headings()
            first, skip = unread & (np.cumsum(unread) == 1), hint or ": blank=skip in the terms leaves such rows out"
            trial = {} if hint else {"blank": "skip"}
            self.refuse(column, first & column.blank, _BLANK + skip, **trial)
            clash = column.where(looks_numeric)
            self.refuse(column, first & clash, "is {}, whose decimal mark differs from the rest of the table's")
            self.refuse(column, first & column.missing, "is {}, which is not a number" + skip, **trial)
            self.refuse(column, first, "is {}, which is not a number" + hint)
        least = values.min()
        if least < -1e100 or values.max() > 1e100:
            self.refuse(column, abs(values) > 1e100, "is {}, which is too large to be meant")
        if least < 0 and not negative:
            if role == Role.LOSS and self.options.premium_table != "history":
                fix = "negative=skip in the terms leaves such rows out"
                self.refuse(column, values < 0, "is {}, but cannot be negative: " + fix, negative="skip")
            self.refuse(column, values < 0, "is {}, but cannot be negative")
        return values

    def _refuse_headings(self) -> None:
        """A row of words among the losses may head another table, which blank=skip would join to the first."""
        if len(self.columns) == 1 or self.options.premium_table or "blank" in self.options:
            return
        figures, filled = self.has_figure, np.sum([~column.missing for column in self.columns], axis=0)
        digits = self.where(lambda cell: not str(cell).replace(" ", "").isalpha())
        headings = ~figures & between(figures) & (filled > 0) & ((filled == 1) | ~digits)
        for column in self.columns:
            self.refuse(
                column,
                headings & ~column.missing,
                f"is {{}}, with no figure beside it. If it heads another source, {AS_SOURCE}. "
                "If the rows on both sides are one table, blank=skip in the terms leaves such rows out",
                blank="skip",
            )

    def _mark_for(self, column: Column) -> str:
        if self.mark:
            return self.mark
        if marks := evidence(column.readings):
            return marks[0]
        doubtful = [len(set(found.values())) > 1 for found in column.readings]
        measured = (c for c in self.columns if c.role in MEASURED)
        if any(doubtful) and len(marks := list({m for other in measured for m in evidence(other.readings)})) == 1:
            return marks[0]
        risky = (
            doubt and (self.wary or "," in cell or "\N{EURO SIGN}" in cell)
            for doubt, cell in zip(doubtful, column.others, strict=True)
        )
        problem = "is {}, where the mark could be decimal or thousands: add decimal=point or decimal=comma to the terms"
        self.refuse(column, column.flags(risky), problem, decimal="point")
        return "."


def evidence(found: Iterable[dict[str, float]]) -> list[str]:
    """The decimal marks that some cell insists on, in the order that they appear."""
    return list(dict.fromkeys(next(iter(one)) for one in found if len(one) == 1))
