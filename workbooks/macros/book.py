"""The one narrow interface through which macros reach a workbook, open in Excel or in a file."""

from collections.abc import Sequence
from typing import Protocol

from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell


class Book(Protocol):
    def defined(self, name: str) -> str | None:
        """What a workbook-level name refers to, without the equals sign."""

    def read(self, area: Area) -> list[list[Cell]]:
        """The cells' present values. A blank is None, and an error is its text or its code."""

    def formula(self, cell: Area) -> str | None:
        """A cell's formula, with the equals sign, if it has one."""

    def write(self, corner: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Put values in. Text stays text, whatever it starts with."""

    def restore_formula(self, cell: Area, formula: str) -> None:
        """Put back what `formula` gave."""

    def calculate(self) -> None:
        """Bring every formula up to date."""

    def show_progress(self, text: str) -> None: ...
