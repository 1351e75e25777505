"""The live copy's two kinds of table: rows with a column for each layer, and long columns that are filled down.

In a formula here, # stands for the layer's number, so that {total#:} is the layer's own column of totals.
"""

from collections.abc import Sequence
from dataclasses import replace

from workbooks.layout.draft import FIRST_COLUMN, GENERAL, Draft, Entry, Formula, Line, Sheet
from workbooks.layout.formulas import NONE
from workbooks.xlsx.addresses import Area, column_letters
from workbooks.xlsx.values import Cell

AMOUNT, FIGURE, CHANCE = '[>999999999999999]"unl.";[>=1000]#,##0;0.000', "0.000000", "0.000E+00"
_MOST_ROWS = 500


class Rows:
    """A row is worked out only for the layers whose row `when` is 1. For the others it is 0, or empty text."""

    def __init__(self, page: Sheet, count: int, when: str = "") -> None:
        self.page, self.count, self.when = page, count, when
        self._table = page.across(range(1, count + 1))

    @classmethod
    def on_new_sheet(cls, book: Draft, name: str, about: str, count: int, when: str = "") -> "Rows":
        return cls(book.sheet(name, name, about, 52, [14] * count), count, when)

    def only(self, when: str) -> "Rows":
        return Rows(self.page, self.count, when)

    def heading(self, title: str) -> None:
        self.page.row += 1
        if not self.page.marked:
            spare = Area(self.page.name, self.page.row + 1, FIRST_COLUMN, _MOST_ROWS, self.count)
            self.page.marked.append((spare, f"=LEN({column_letters(FIRST_COLUMN)}${self.page.row})=0", "faint"))
        self.page.heights[self.page.row] = 28
        self._table.line("", title, "={cover}", GENERAL, "header")

    def add(self, key: str, label: str, formula: str, form: str = AMOUNT, otherwise: str = "0") -> None:
        self._line(key, label, formula, form, "fitted value", otherwise)

    def flag(self, key: str, label: str, condition: str) -> None:
        self.add(key, label, f"IF({condition},1,0)", GENERAL)

    def words(self, key: str, label: str, formula: str) -> None:
        self.page.heights[self.page.row] = 15.1  # fixed, or a long reason would stretch its row
        self._line(key, label, formula, GENERAL, "cut text", NONE)

    def _line(self, key: str, label: str, formula: str, form: str, style: str, otherwise: str) -> None:
        whole = f"=IF({{{self.when}}}=1,{formula},{otherwise})" if self.when else f"={formula}"
        self._table.line(key, label, lambda layer: whole.replace("#", str(layer)), form, style)


class Columns:
    """Long columns under one row of headings. Position 0 is the row beneath that."""

    def __init__(self, book: Draft, name: str, about: str, digits: int = 15) -> None:
        self.page = book.sheet(name, name, "", 13, [])
        self.page.put(2, 2, about, "note", span=9)
        self.page.heights |= {2: 6 + 13 * (1 + len(about) // 125), 3: 16, 4: 56}
        self.page.widths, self.page.long, self.page.digits = [1.5], True, digits

    def group(self, title: str | Formula) -> None:
        """Name the columns that follow."""
        self.page.put(3, len(self.page.widths) + 1, title, "status")

    def column(self, key: str, label: str, first: int, last: int) -> Line:
        self.page.widths = [*self.page.widths, 13]
        self.page.put(4, len(self.page.widths), label, "header")
        line = self.page.book.lines[key] = Line(self.page, (5, len(self.page.widths)), (1, 0), range(first, last + 1))
        return line

    def fill(self, line: Line, first: int, last: int, formula: str, form: str = AMOUNT, layer: int = 0) -> None:
        entry = Entry(Formula("=" + formula.replace("#", str(layer))), "open", form, first, rows=last - first + 1)
        self.page.cells[line.place(first)] = entry

    def put(self, line: Line, first: int, values: Sequence[Cell], form: str = AMOUNT) -> None:
        self.page.cells[line.place(first)] = Entry(values, "open", form, first, rows=len(values))

    def formulas(self, key: str, label: str, last: int, formula: str, form: str = AMOUNT, layer: int = 0) -> Line:
        line = self.column(key.replace("#", str(layer)), label, 1, last)
        self.fill(line, 1, last, formula, form, layer)
        return line

    def values(self, key: str, label: str, values: Sequence[Cell], form: str = AMOUNT) -> Line:
        line = self.column(key, label, 1, len(values))
        self.put(line, 1, values, form)
        return line

    def part(self, key: str, line: Line, first: int, last: int) -> None:
        """Give some of a column's rows a key of their own."""
        self.page.book.lines[key] = replace(line, positions=range(first, last + 1))
