"""One call of the add-in that fills a block of cells, from a list of items.

Excel reads a range anew for each cell that uses it, so a long table must go to few. Each call is short, because Excel
takes at most 255 characters in an array formula that a macro enters.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.programme.rows import key_of
from workbooks.layout.draft import GENERAL, Across, Formula
from workbooks.templates.programme.filled import Filled
from workbooks.xlsx.addresses import Area


class Block(NamedTuple):
    word: str
    """It starts the key of each row."""
    parts: Mapping[str, int]
    """How many parts there is room for of each long text."""

    def cell(self, item: str, place: int | None = None) -> str:
        """For a formula. With no place, it is that of the layer in whose row or column the formula stands."""
        return f"{{{self._key(item)}{'' if place is None else f'@{place}'}}}"

    def text(self, item: str, place: int | None = None) -> str:
        """A formula for a long text, put together again."""
        return "&".join(self.cell(part(item, n + 1), place) for n in range(self.parts[item]))

    def draw(
        self,
        filled: Filled,
        table: Across,
        units: Mapping[str, str],
        call: str,
        answer: Callable[[Sequence[str]], Any],
        more: Sequence[str] = (),
    ) -> Area:
        """The call's ITEMS are the rows' labels: figures, texts, and `more`. `answer` gives what it does."""
        page = table.sheet
        parts = [*(part(item, n + 1) for item, count in self.parts.items() for n in range(count)), *more]
        labels, blank = Area(page.name, page.row, 2, len(units) + len(parts)), [None] * len(table.positions)
        for label, unit in units.items():
            table.line(self._key(label), label, blank, filled.format(unit), "fitted value")
        for label in parts:
            page.heights[page.row] = 12
            table.line(self._key(label), label, blank, GENERAL, "cut text")
        formula = "=" + call.replace("ITEMS", labels.fixed_cells)
        page.cells[labels.row, 3].value = Formula(formula, answer([*units, *parts]), array=True)
        filled.watch(f"results: {self.word}", cells := labels._replace(column=3, width=len(blank)))
        return cells

    def _key(self, label: str) -> str:
        return key_of(f"{self.word} {label}".replace(",", "").replace("%", "").replace("-", " "))


def part(item: str, number: int) -> str:
    """The item for a piece of a text, or for a cell of a table, counted row by row from 1."""
    return f"{item}, part {number}"
