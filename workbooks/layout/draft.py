"""A workbook being laid out: cells, names, inputs and checks, with no file format in sight.

A formula refers to a line of a table by its key in braces:

    {key}    its cell at the same position      {key@2}   its cell at position 2
    {key<}   the cell before that one           {key>}    the cell after that one
    {key:}   the whole line                     {key..}   from the cell before the line to the one before this

In a table with slots, {key} is whatever is now in that row, and {key:} runs from the heading to the row beneath. So a
user may insert, delete or move its rows.
"""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from workbooks.xlsx.addresses import Area, cell_name, fixed_name, sheet_prefix
from workbooks.xlsx.values import Cell

FORMAT_VERSION = 1
"""That of a template which does not give its own."""
MONEY, DECIMAL, RATIO, PERCENT, FINE_PERCENT = "#,##0", "#,##0.00", "0.0000", "0.0%", "0.00%"
TEXT, GENERAL = "@", "General"
LABEL_COLUMN, FIRST_COLUMN = 2, 3
LONGEST_FORMULA = 8192

_REFERENCE = re.compile(r"\{([a-z]\w*)(@\d+|<|>|:|\.\.)?\}")


@dataclass(frozen=True)
class Formula:
    """`known` gives the cached values, by row, where they cannot be had by evaluating the formula."""

    text: str
    known: Sequence[Sequence[Cell]] | None = None
    array: bool = False
    once: bool = False
    """Whether it has no twin to check it: it is too slow to work out twice, or sharing rewrites its value."""
    like: Area | None = None
    """A cell that gives the same, so that this one need not be evaluated."""


@dataclass(frozen=True)
class Limits:
    """What an input may be: a number from `low` to `high`, or one of `choices`."""

    low: float = 0.0
    high: float = math.inf
    choices: tuple[str, ...] = ()
    optional: bool = False


AMOUNT, POSITIVE, FRACTION = Limits(), Limits(1e-12), Limits(0, 1)
RATE, SPREAD, CORRELATION, PROBABILITY = Limits(-0.5, 1), Limits(1e-4, 1), Limits(-1, 1), Limits(0.5, 0.9999999)
OPTIONAL = Limits(optional=True)


@dataclass
class Entry:
    value: Cell
    style: str
    number_format: str = GENERAL
    position: int = 0
    span: int = 1
    rows: int = 0
    """If given, a formula is filled down this many rows, and any other value is a list of as many."""

    @property
    def is_input(self) -> bool:
        return self.style.startswith("input")


@dataclass(frozen=True)
class Line:
    """One row or column of a table. Position p is `p` steps from `origin`."""

    sheet: "Sheet"
    origin: tuple[int, int]
    step: tuple[int, int]
    positions: Sequence[int]
    slot: str = ""
    """The key of the line that holds each position's place in `reach`, if this line is read through that."""

    @property
    def reach(self) -> Area:
        """With a cell more at each end."""
        return self.area(self.positions[0] - 1, self.positions[-1] + 1)

    def place(self, position: int) -> tuple[int, int]:
        return self.origin[0] + position * self.step[0], self.origin[1] + position * self.step[1]

    def area(self, first: int | None = None, last: int | None = None) -> Area:
        top, left = self.place(self.positions[0] if first is None else first)
        bottom, right = self.place(self.positions[-1] if last is None else last)
        return Area(self.sheet.name, top, left, bottom - top + 1, right - left + 1)


@dataclass(frozen=True)
class Chart:
    kind: str
    title: str
    categories: str
    series: dict[str, str]
    """Each series' key, by its name."""
    place: tuple[int, int]
    size: tuple[int, int]
    number_format: str
    x_title: str = ""
    """For the kinds "log" and "stems", it is the key of a line whose first cell holds the title."""
    x_format: str = GENERAL


@dataclass
class Sheet:
    book: "Draft"
    name: str
    widths: Sequence[float]
    row: int = 1
    """The next free row."""
    cells: dict[tuple[int, int], Entry] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    tables: list["Down"] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    limits: list[tuple[Area, Limits]] = field(default_factory=list)
    lists: list[tuple[Area, str]] = field(default_factory=list)
    """Inputs that are chosen from the cells that a name refers to."""
    dimmed: list[tuple[Area, str]] = field(default_factory=list)
    """Areas that are greyed and struck through while a formula is true."""
    marked: list[tuple[Area, str, str]] = field(default_factory=list)
    """Areas that take a named look while a formula, written for the first cell, is true."""
    data: Sequence[Sequence[Cell]] = ()
    """A user's table from A1. Only its start is printed."""
    prompt: str = ""
    """What is shown while A1 is selected."""
    breaks: list[int] = field(default_factory=list)
    """The rows that start a printed page."""
    last_printed: int = 0
    """The row at which printing ends, where that is before the sheet's end."""
    portrait: bool = False
    """Whether it prints upright on one page, however wide or long."""
    hidden: bool = False
    protected: bool = False
    """With no password."""
    long: bool = False
    """Whether it is long columns of workings under four rows of headings. Only its start is printed."""
    digits: int = 15
    """How many are saved of each value in a long column of formulas."""

    def put(self, row: int, column: int, value: Cell, style: str, number_format: str = GENERAL, span: int = 1) -> Area:
        self.cells[row, column] = Entry(value, style, number_format, span=span)
        return Area(self.name, row, column)

    def heading(self, text: str, first: int = LABEL_COLUMN, last: int | None = None) -> None:
        """Start a block, after a gap."""
        self.row += 1
        for column in range(first, (last or len(self.widths)) + 1):
            self.put(self.row, column, text if column == first else None, "heading")
        self.row += 1

    def note(self, text: str | Formula, style: str = "note") -> None:
        """A paragraph across the sheet."""
        self.put(self.row, LABEL_COLUMN, text, style, span=len(self.widths) - 1)
        if isinstance(text, str):
            self.heights[self.row] = 3 + 14 * math.ceil(len(text) / sum(self.widths[1:]))
        self.row += 1

    def figure(
        self,
        label: str,
        name: str,
        formula: str,
        number_format: str,
        column: int = LABEL_COLUMN,
        span: int = 1,
        style: str = "value",
    ) -> None:
        """A labelled, named formula."""
        self.put(self.row, column, label, "label", span=span)
        area = self.put(self.row, column + span, Formula(formula), style, number_format)
        if name:
            self.book.names[name] = area
        self.row += 1

    def labelled(
        self, label: str, name: str, value: Cell, style: str, number_format: str = GENERAL, span: int = 1
    ) -> Area:
        """A named cell of any kind, after its label. `span` is the cell's."""
        self.put(self.row, LABEL_COLUMN, label, "label")
        self.book.names[name] = area = self.put(self.row, FIRST_COLUMN, value, style, number_format, span)
        self.row += 1
        return area

    def input(
        self, label: str, name: str, value: Cell, number_format: str, limits: Limits | None, unit: str = ""
    ) -> None:
        """A labelled, named input with its unit."""
        area = self.labelled(label, name, value, "input", number_format)
        self.put(area.row, FIRST_COLUMN + 1, unit, "unit")
        if limits:
            self.limits.append((area, limits))

    def across(self, positions: Iterable[int], first: int | None = None) -> "Across":
        """A table whose lines are rows. `first` is the position that the first column of figures stands for."""
        positions = list(positions)
        return Across(self, positions, positions[0] if first is None else first)

    def down(self, count: int, column: int = LABEL_COLUMN, slot: str = "") -> "Down":
        """A table whose lines are columns, with positions from 1. It takes a row for its headers, then `count`."""
        self.tables.append(table := Down(self, self.row, column, column, count, slot))
        self.row += count + 1
        return table

    def input_tables(self) -> list["Down"]:
        def has_inputs(table: Down) -> bool:
            area = Area(self.name, table.top + 1, table.first_column, table.count, table.column - table.first_column)
            return any(self.cells[place].is_input for place in area.places())

        return list(filter(has_inputs, self.tables))

    def chart(
        self,
        kind: str,
        title: str,
        categories: str,
        series: dict[str, str],
        place: tuple[int, int],
        size: tuple[int, int],
        number_format: str,
        x_title: str = "",
        x_format: str = GENERAL,
    ) -> None:
        self.charts.append(Chart(kind, title, categories, series, place, size, number_format, x_title, x_format))

    def fill(self, key: str, line: Line, values: Any, style: str, number_format: str, limits: Limits | None) -> Line:
        """`values` is one formula for every position, a function of the position, or a value for each."""
        for index, position in enumerate(line.positions):
            value = values(position) if callable(values) else values if isinstance(values, str) else values[index]
            is_formula = (callable(values) or isinstance(values, str)) and isinstance(value, str)
            entry = Entry(
                Formula(value) if is_formula else value, "input" if limits else style, number_format, position
            )
            self.cells[line.place(position)] = entry
        if limits:
            self.limits.append((line.area(), limits))
        if key in self.book.lines:
            raise KeyError(f"two lines have the key {key}")
        if key:
            self.book.lines[key] = line
        return line


@dataclass(frozen=True)
class Across:
    sheet: Sheet
    positions: Sequence[int]
    first: int

    def line(
        self,
        key: str,
        label: str,
        values: Any,
        number_format: str = MONEY,
        style: str = "value",
        limits: Limits | None = None,
        at: Sequence[int] | None = None,
    ) -> Line:
        """`at` fills only some positions."""
        sheet = self.sheet
        sheet.put(
            sheet.row, LABEL_COLUMN, label, {"header": "header label", "total": "total label"}.get(style, "label")
        )
        line = Line(sheet, (sheet.row, FIRST_COLUMN - self.first), (0, 1), at or self.positions)
        for position in self.positions:
            sheet.put(*line.place(position), None, style)
        sheet.row += 1
        return sheet.fill(key, line, values, style, number_format, limits)


@dataclass
class Down:
    sheet: Sheet
    top: int
    first_column: int
    column: int
    """The next free one."""
    count: int
    slot: str

    def line(
        self,
        key: str,
        label: str,
        values: Any,
        number_format: str = MONEY,
        style: str = "value",
        limits: Limits | None = None,
        total: str | None = None,
    ) -> Line:
        """`total` is a formula for the row beneath, or plain text for its label, or "" for just its rule."""
        sheet, column = self.sheet, self.column
        words = style in ("label", "input text")
        sheet.put(self.top, column, label, "header label" if words else "header")
        lines = _wrapped_lines(label, sheet.widths[column - 1])
        sheet.heights[self.top] = max(sheet.heights.get(self.top, 0), 4 + 14 * lines)
        line = Line(sheet, (self.top, column), (1, 0), range(1, self.count + 1), self.slot)
        if self.slot:
            sheet.book.names[reach_name(key)] = line.reach
        if total is not None:
            value = Formula(total) if total.startswith("=") else total or None
            sheet.cells[line.place(self.count + 1)] = Entry(
                value, "total label" if words else "total", number_format, self.count + 1
            )
            sheet.row = max(sheet.row, self.top + self.count + 2)
        self.column += 1
        return sheet.fill(key, line, values, style, number_format, limits)


def reach_name(key: str) -> str:
    """The defined name of a line's `reach`."""
    return f"{key}_column"


def kept_name(name: str) -> str:
    """The defined name of the hidden copy of a macro's results."""
    return f"{name}_kept"


@lru_cache(1 << 12)
def keys_in(formula: str) -> frozenset[str]:
    """Its references to lines, each in its braces."""
    return frozenset(found[0] for found in _REFERENCE.finditer(formula))


def _wrapped_lines(label: str, width: float) -> int:
    return len(textwrap.wrap(label, max(int(width), 4))) or 1


class Draft:
    def __init__(self, template: str, version: int = FORMAT_VERSION) -> None:
        self.template, self.version = template, version
        self.sheets: list[Sheet] = []
        self.lines: dict[str, Line] = {}
        self.macro_results: list[str] = []
        """The names of the cells that are neither inputs nor formulas, and that a macro writes."""
        self.names: dict[str, Area | str] = {
            "riskload_template": f'"{template}"',
            "riskload_format": str(version),
        }

    def sheet(
        self, name: str, title: str | Formula, subtitle: str, label_width: float, widths: Sequence[float]
    ) -> Sheet:
        sheet = Sheet(self, name, [1.5, label_width, *widths])
        sheet.put(1, LABEL_COLUMN, title, "title")
        sheet.heights[1], sheet.row = 28, 2
        sheet.note(subtitle)
        self.sheets.append(sheet)
        return sheet

    def sheet_named(self, name: str) -> Sheet:
        return next(sheet for sheet in self.sheets if sheet.name == name)

    def area(self, name: str) -> Area:
        """The cells that have this name."""
        area = self.names[name]
        assert isinstance(area, Area), name
        return area

    def values(self, area: Area) -> list[Cell]:
        """Those that are constants or are known, row by row."""
        cells = self.sheet_named(area.sheet).cells
        found = {place: cells[place].value if place in cells else None for place in area.places()}
        for (top, left), value in list(found.items()):
            if isinstance(value, Formula):
                rows = enumerate(value.known or [[None]], top)
                found |= {(row, column): cell for row, own in rows for column, cell in enumerate(own, left)}
        return [found[place] for place in area.places()]

    def resolve(self, formula: str, sheet: Sheet, position: int) -> str:
        """The formula with each key in braces replaced by its cells."""

        def cells(match: re.Match[str]) -> str:
            line, how = self.lines[match[1]], match[2] or ""
            if line.slot:
                whole = reach_name(match[1])
                return (
                    whole if how == ":" else f"INDEX({whole},{self.resolve(f'{{{line.slot}{how}}}', sheet, position)})"
                )
            owner = "" if line.sheet is sheet else sheet_prefix(line.sheet.name)
            if how == ":":
                return owner + line.area().fixed_cells
            if how == "..":
                return f"{owner}{fixed_name(*line.place(line.positions[0] - 1))}:{cell_name(*line.place(position - 1))}"
            if how.startswith("@"):
                return owner + fixed_name(*line.place(int(how[1:])))
            return owner + cell_name(*line.place(position + {"": 0, "<": -1, ">": 1}[how]))

        return _REFERENCE.sub(cells, formula)
