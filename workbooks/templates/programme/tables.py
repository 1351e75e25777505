"""Sheets that hold a user's table and nothing else, so that it can be pasted at A1."""

from collections.abc import Sequence

from workbooks.layout.draft import Sheet
from workbooks.templates.programme.filled import Filled
from workbooks.xlsx.values import Cell

_MORE = (
    "Paste the losses here, or type a model. For another peril or model, type Source: in column A beneath them, "
    "with its terms, as in Source: years=5000. Then paste its table beneath that."
)


def sheet(filled: Filled, name: str, word: str, rows: Sequence[Sequence[Cell]], prompt: str) -> None:
    """The Checks sheet defines WORD_table, which grows with what is pasted, and WORD_cells, which counts it."""
    rows = rows or [[None]]
    filled.book.sheets.append(Sheet(filled.book, name, [16] * max(map(len, rows)), data=rows, prompt=prompt))
    filled.tables[word] = name, rows


def losses(filled: Filled) -> None:
    sheet(filled, "Losses", "loss", filled.given.losses, _MORE)


def own_book(filled: Filled) -> None:
    prompt = "Optional. Paste your own book's losses here, on the same years or event ids, or type a file's name."
    sheet(filled, "Book", "book", filled.given.own_book, prompt)
