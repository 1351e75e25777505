"""Cells and pieces of formulas that the renewal's sheets share."""

from collections.abc import Iterable

from workbooks.layout.draft import Formula, Sheet
from workbooks.templates.programme.filled import Filled

SHEETS = {"claims": "Claims", "history": "Premiums", "profile": "Profile"}
"""Each pasted table's sheet, by the word that starts its names. Excel keeps the name History for itself."""


def paragraph(page: Sheet, label: str, name: str, formula: Formula, lines: int = 2) -> None:
    """A named text across the sheet."""
    page.heights[page.row] = 4 + 12 * lines
    page.labelled(label, name, formula, "paragraph", span=len(page.widths) - 2)
    page.put(page.row - 1, 2, label, "top label")


def line_if(test: str, text: str) -> str:
    """A line of a list, with the break that comes before it."""
    return f'IF({test},CHAR(10)&{text},"")'


def listed(lines: Iterable[str]) -> str:
    """Lines that each start with a break, as one text without the first break."""
    return f"MID({'&'.join(lines)},2,30000)"


def says(terms: str, *words: str) -> str:
    """The condition that terms set any of these words. So trend is not found in premium_trend."""
    bare = f'","&SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({terms}&""," ",""),"_",""),";",",")'
    return "OR(" + ",".join(f'ISNUMBER(SEARCH(",{word.replace("_", "")}=",{bare}))' for word in words) + ")"


def each_layer(filled: Filled, key: str) -> list[str]:
    return [f"{{{key}@{n}}}" for n in range(1, filled.count + 1)]
