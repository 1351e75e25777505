"""Cell addresses. Rows and columns count from 1.

XlsxWriter has such helpers, but is too slow to import for every worksheet function, and accepts any text as A1.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from engine.checks import InputError, quote

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
REFERENCE = re.compile(
    rf""""[^"]*"|(?P<sheet>'[^']*'!|\b\w+!|(?<![\w$.]))(?:(?P<cells>{_CELL}(?::{_CELL})?)|\$\d+:\$\d+)(?![\w(])"""
)
"""Cells or whole rows in a formula of ours. It also matches a text, with no group, so that none is found inside one."""


@cache
def column_letters(column: int) -> str:
    return (column_letters((column - 1) // 26) if column > 26 else "") + chr(65 + (column - 1) % 26)


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def fixed_name(row: int, column: int) -> str:
    return f"${column_letters(column)}${row}"


@cache
def sheet_prefix(sheet: str) -> str:
    """What comes before a cell's name in a reference to this sheet."""
    return f"{sheet}!" if re.fullmatch(r"[A-Za-z]{4,}", sheet) else "'" + sheet.replace("'", "''") + "'!"


@lru_cache(1 << 16)
def cell_place(name: str) -> tuple[int, int]:
    """The row and column of a name such as B7 or $B$7."""
    match = re.fullmatch(r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})", name)
    if not match or int(match[2]) > LAST_ROW or column_number(match[1]) > LAST_COLUMN:
        raise InputError(f"{quote(name)} is not a cell address, such as B7")
    return int(match[2]), column_number(match[1])


class Area(NamedTuple):
    """A rectangle of cells on a sheet."""

    sheet: str
    row: int
    column: int
    height: int = 1
    width: int = 1

    @classmethod
    def parse(cls, text: str, sheet: str = "") -> "Area":
        """From text such as 'My sheet'!$B$2:$C$9. `sheet` serves where the text names none."""
        owner, _, cells = text.strip().removeprefix("=").rpartition("!")
        if owner.startswith("'"):
            owner = owner[1:-1].replace("''", "'")
        first, _, last = cells.partition(":")
        (top, left), (bottom, right) = cell_place(first), cell_place(last or first)
        return cls(owner or sheet, min(top, bottom), min(left, right), abs(bottom - top) + 1, abs(right - left) + 1)

    def places(self) -> list[tuple[int, int]]:
        return [(self.row + down, self.column + across) for down in range(self.height) for across in range(self.width)]

    @property
    def cells(self) -> str:
        last = cell_name(self.row + self.height - 1, self.column + self.width - 1)
        return cell_name(self.row, self.column) + (f":{last}" if self.height * self.width > 1 else "")

    @property
    def fixed_cells(self) -> str:
        last = fixed_name(self.row + self.height - 1, self.column + self.width - 1)
        return fixed_name(self.row, self.column) + (f":{last}" if self.height * self.width > 1 else "")

    def __str__(self) -> str:
        """The absolute reference, as a formula writes it."""
        return sheet_prefix(self.sheet) + self.fixed_cells
