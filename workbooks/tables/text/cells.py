"""A cell as text."""

import datetime
import re

from engine.checks import fold
from workbooks.xlsx.values import Cell, is_blank, plain_number, readings


def label(cell: Cell) -> str:
    """A cell as a header or a message shows it."""
    if isinstance(cell, datetime.date):
        return f"{cell.year:04}-{cell.month:02}-{cell.day:02}"
    number = None if isinstance(cell, str) else plain_number(cell)
    return "" if is_blank(cell) else " ".join(str(cell).split()) if number is None else f"{number:.15g}"


def looks_numeric(cell: Cell) -> bool:
    """A heading such as "USD 000" is a unit, and not a loss of nothing."""
    if isinstance(cell, str):
        return bool(readings(cell)) and not re.fullmatch(r"[^\d.,]+000\s*", cell)
    return plain_number(cell) is not None


def spelling(text: str) -> str:
    """Without the case, spaces and punctuation that do not matter. A sign does: A+ is not A-, and 1-2 is not 12."""
    signs = re.findall(r"[+<>%*\u2264\u2265]|[-\u2013\u2212](?!\s*[^\W\d])(?!(?<=[^\W\d].)\s*\d)", text)
    return fold(text) + re.sub("[\u2013\u2212]", "-", "".join(signs))
