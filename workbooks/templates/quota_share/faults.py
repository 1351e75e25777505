"""What stops the pricing, in words that say what to do."""

from collections.abc import Sequence
from typing import NamedTuple

from workbooks.layout.draft import GENERAL, Sheet
from workbooks.layout.formulas import reason, said

FAULT = reason("terms_fault", "table_fault", "model_fault")
SOUND = FAULT + '=""'


class Fault(NamedTuple):
    condition: str
    words: str
    """Any part in square brackets is a formula."""


def percent(formula: str) -> str:
    """For use in words."""
    return f"[FIXED(100*{formula},1)]%"


def has(cell: str, words: tuple[str, ...]) -> str:
    return "OR(" + ",".join(f'ISNUMBER(SEARCH("{word}",{cell}))' for word in words) + ")"


def first_fault(page: Sheet, name: str, title: str, faults: Sequence[Fault]) -> None:
    """A fault is not looked for once an earlier one is found, so it may rely on those."""

    def so_far(number: int) -> str:
        condition, words = faults[number - 1]
        own = f'IF({condition},{said(words)},"")'
        return f"={reason(f'{{{name}<}}', own)}" if number > 1 else f"={own}"

    page.row += 1
    line = page.down(len(faults)).line(name, title, so_far, GENERAL, "label")
    page.book.names[name] = line.area(len(faults))
