"""One column of a table, held compactly."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Flags, Floats, Keys, Rows
from engine.checks import quote
from workbooks.tables.model.roles import Role
from workbooks.tables.text import (
    calendar_year_in,
    is_date,
    is_just,
    is_missing,
    label,
    looks_numeric,
    names_nothing,
    says,
    spelling,
)
from workbooks.xlsx.values import GREATEST_CODE, LEAST_CODE, Cell, is_blank, plain_number, readings

Shape = Literal["text", "dates", "years", "running", "small", "fractions", "amounts"]
"""Of whole numbers, "running" is 1, 2, 3 and so on, and "small" is under 1,000."""
LONG_ID = 1e15
"""A whole number this long is kept as text, since a float would lose its last digits."""
_DIGITS = re.compile(r"\d{1,15}(?:\.0+)?|\d{1,3}(?:[,. ]\d{3}){1,4}", re.ASCII)
_SAMPLE, _JOINT = 500, "\0"


@dataclass(frozen=True, eq=False)
class Column:
    """`numbers` is NaN where a cell is not a number; `codes` then points into `others`, or is -1 for a blank."""

    name: str
    numbers: Floats
    codes: NDArray[np.int32]
    others: list[Cell]
    role: Role = Role.NONE
    place: int = 0
    """From 0, among the table's columns."""
    sure: bool = False
    """Whether its header is a usual name for its role, and not only like one."""
    stated: bool = False
    """Whether the terms gave it its role."""

    @classmethod
    def of(cls, name: str, cells: Sequence[Cell] | Keys) -> "Column":
        """From a list of cells, or an array of numbers in which NaN is a blank."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
            numbers = cells.astype(float, copy=False)
            if not (np.fmax.reduce(numbers, initial=0) >= LONG_ID or np.fmin.reduce(numbers, initial=0) <= -LONG_ID):
                return cls(name, numbers, _no_codes(len(cells)), [])
            cells = [None if cell != cell else cell for cell in cells.tolist()]
        if set(map(type, cells)) <= {float, int} and abs(max(cells, key=abs, default=0)) < LONG_ID:
            numbers = np.array(cells, dtype=float)
            odd = np.flatnonzero(~np.isfinite(numbers) | ((numbers >= LEAST_CODE) & (numbers <= GREATEST_CODE)))
        else:
            cells = [str(cell) if type(cell) is int and LONG_ID <= abs(cell) < 1e100 else cell for cell in cells]
            numbers = np.array([None if type(cell) is str else plain_number(cell) for cell in cells], dtype=float)
            odd = np.flatnonzero(np.isnan(numbers))
        codes, seen = np.full(len(numbers), -1, dtype=np.int32), dict[Cell, int]()
        values = (cells[row] for row in odd.tolist())
        codes[odd] = [-1 if is_blank(cell) else seen.setdefault(_hashable(cell), len(seen)) for cell in values]
        numbers[odd] = np.nan
        return cls(name, numbers, codes, list(seen))

    @classmethod
    def in_place_of(cls, whole: NDArray[np.int64]) -> "Column":
        """As `of`, but in the memory of an array that nothing else needs."""
        if not -LONG_ID < whole.min() <= whole.max() < LONG_ID:
            return cls.of("", whole)
        whole.flags.writeable = True
        numbers = whole.view(float)
        numbers[:] = whole
        return cls("", numbers, _no_codes(len(numbers)), [])

    @classmethod
    def joined(cls, parts: Sequence["Column"]) -> "Column":
        if len(parts) == 1:
            return parts[0]
        seen: dict[Cell, int] = {}
        codes = []
        for part in parts:
            renumbered = np.array([*(seen.setdefault(cell, len(seen)) for cell in part.others), -1], dtype=np.int32)
            codes.append(renumbered[part.codes] if part.others else part.codes)
        numbers = np.concatenate([part.numbers for part in parts])
        return cls(parts[0].name, numbers, np.concatenate(codes) if seen else _no_codes(len(numbers)), list(seen))

    @property
    def quoted(self) -> str:
        return quote(self.name)

    def says(self, *patterns: re.Pattern[str]) -> bool:
        """Whether its header has any of these words."""
        return any(says(pattern, self.name) for pattern in patterns)

    def where(self, test: Callable[[Cell], object]) -> Flags:
        """The rows whose cell is not a number or a blank, and passes the test."""
        return self.flags(bool(test(cell)) for cell in self.others)

    def holds(self, pattern: re.Pattern[str]) -> Flags:
        """The rows whose cell is just one of these words."""
        return self.where(lambda cell: is_just(pattern, cell))

    def first(self, rows: Flags) -> str:
        """The first of the flagged cells."""
        return label(self.cell(int(np.argmax(rows))))

    def holding(self, numbers: Floats, name: str) -> "Column":
        """In the same place and role, with other figures."""
        return replace(self, name=name, numbers=numbers, codes=_no_codes(len(numbers)), others=[])

    @cached_property
    def blank(self) -> Flags:
        return np.isnan(self.numbers) & (self.codes < 0) if self.others else np.isnan(self.numbers)

    @cached_property
    def missing(self) -> Flags:
        """The rows that are blank, or say only that they have no value."""
        return self.blank | self.where(lambda cell: is_missing(cell) and not readings(str(cell)))

    @property
    def percent_signs(self) -> Flags:
        """The rows whose cell is text with a percent sign."""
        return self.where(lambda cell: "%" in str(cell))

    @cached_property
    def readings(self) -> list[dict[str, float]]:
        return [readings(cell) if isinstance(cell, str) else {} for cell in self.others]

    @cached_property
    def text(self) -> str:
        """All of `others` in lower case. One search of it often spares a look at each cell."""
        return _JOINT.join(map(str, self.others)).lower()

    @cached_property
    def keys(self) -> list[Keys]:
        """Its cells as numeric keys. An id is the same as a number or as text, whatever its case or padding."""
        if not self.others:
            return [np.nan_to_num(self.numbers, nan=-1) if self.blank.any() else self.numbers]
        texts = self.text.split(_JOINT)
        if len(texts) != len(self.others) or len(self.text.split(maxsplit=1)[0]) < len(self.text):
            texts = [" ".join(str(cell).lower().split()) for cell in self.others]
        numbers, names = self.numbers, self.codes
        if re.search(r"\0[\s\d,.]+\0", f"\0{self.text}\0"):
            numbers = self.numbers_with(re.sub(r"\.0{1,2}$|\D", "", t) if _DIGITS.fullmatch(t) else None for t in texts)
        if len(set(texts)) < len(texts):
            places = {text: place for place, text in enumerate(texts)}
            names = np.array([*map(places.get, texts), -1])[self.codes]
        return [np.nan_to_num(numbers, nan=-1), np.where(np.isnan(numbers), names, -1)]

    @cached_property
    def unnamed(self) -> Flags:
        """As ids, the rows that name no claim or event."""
        return self.blank | self.where(names_nothing)

    def flags(self, of_others: Iterable[bool]) -> Flags:
        """Spread a truth value for each of `others` over the rows."""
        return np.array([*of_others, False])[self.codes] if self.others else np.zeros(len(self.codes), dtype=bool)

    def numbers_with(self, of_others: Iterable[float | str | None]) -> Floats:
        """Its numbers, with a figure for each of `others`. None is NaN."""
        if not self.others:
            return self.numbers
        return np.where(self.codes < 0, self.numbers, np.array([*of_others, None], dtype=float)[self.codes])

    def take(self, rows: Rows) -> "Column":
        if not self.others:
            return replace(self, numbers=(numbers := self.numbers[rows]), codes=_no_codes(len(numbers)))
        codes = self.codes[rows]
        used = np.flatnonzero(np.bincount(codes + 1)[1:])
        renumbered = np.full(len(self.others) + 1, -1, dtype=np.int32)
        renumbered[used] = np.arange(len(used))
        return replace(
            self, numbers=self.numbers[rows], codes=renumbered[codes], others=[self.others[i] for i in used.tolist()]
        )

    def cell(self, row: int) -> Cell:
        return self.others[self.codes[row]] if self.codes[row] >= 0 else plain_number(float(self.numbers[row]))

    def distinct(self) -> list[str]:
        """Its different values, as text."""
        numbers = np.unique(self.numbers[~np.isnan(self.numbers)])
        return [*map(label, numbers.tolist()), *{spelling(label(cell)): label(cell) for cell in self.others}.values()]

    @cached_property
    def sampled(self) -> Floats:
        """The numbers in its first rows, with text read in any way that fits."""
        head = self.take(slice(_SAMPLE))
        values = head.numbers_with(next(iter(found.values()), None) for found in head.readings)
        return np.asarray(values[~np.isnan(values)])

    @property
    def may_be_days(self) -> bool:
        """Whether its numbers could be dates, as Excel counts them."""
        return len(days := self.sampled) > 0 and bool(((days > 30_000) & (days < 60_000) & (days % 1 == 0)).all())

    @property
    def names_years(self) -> bool:
        """Whether its cells are calendar years or dates, such as 2020, "2020/21" or "Q3 2020"."""
        if self.shape != "text":
            return self.shape in ("dates", "years")
        labels = [calendar_year_in(label(cell)) for cell in self.others[:50] if not is_missing(cell)]
        return bool(labels) and all(labels)

    @cached_property
    def shape(self) -> Shape:
        """What its first rows look like, whatever its header says."""
        head, values = self.take(slice(_SAMPLE)), self.sampled
        known = (~head.blank & ~head.where(is_missing)).sum()
        if 2 * head.where(lambda cell: is_date(cell) and not looks_numeric(cell)).sum() > known:
            return "dates"
        if not len(values) or 2 * len(values) < known:
            return "text"
        whole, low, high = (values == np.floor(values)).all(), values.min(), values.max()
        if values[0] in (0, 1) and (np.diff(values) == 1).all():
            return "running"
        if whole and 1900 <= low <= high <= 2100:
            return "years"
        if whole and 19e6 < low <= high < 21e6 and (values % 100 > 0).all() and (values % 1e4 <= 1231).all():
            return "dates"
        return "small" if whole and 0 <= low <= high < 1000 else "fractions" if 0 <= low <= high <= 1 else "amounts"


def _no_codes(count: int) -> NDArray[np.int32]:
    return np.broadcast_to(np.int32(-1), count)


def _hashable(cell: Cell) -> Cell:
    return repr(cell) if isinstance(cell, list | dict | set | np.ndarray) else cell
