"""The programme template: paste losses, type layers and quotes, and read the technical price beside the quote.

Each sheet is one function of a `Filled`, and they refer to each other only by key and by name. So a template with
steps in front calls the same functions among its own, and defines `loss_table` in place of the Losses sheet.
"""

from workbooks.layout.draft import Draft
from workbooks.templates.programme import checks, columns, detail, guide, inputs, results, summary, tables, workings
from workbooks.templates.programme.filled import Chooser, Filled, Functions
from workbooks.templates.programme.submission import Submission

__all__ = ["Functions", "Submission", "draft"]
FORMAT = 3


def draft(functions: Functions, given: Submission | None = None) -> Draft:
    """`functions` are the add-in's, by name. They supply the cached values."""
    filled = Filled(Draft("programme", FORMAT), functions, given or Submission())
    summary.sheet(filled)
    inputs.sheet(filled)
    detail.sheet(filled)
    tables.losses(filled)
    losses = Chooser("Losses", "loss", "loss", "reading_text", filled.given.reading)
    columns.sheet(filled, [losses, Chooser("Book", "book", "loss", "book_reading_text", filled.given.book_reading)])
    tables.own_book(filled)
    results.sheet(filled)
    workings.sheet(filled)
    workings.headlines(filled, results.headlines(), results.whole("summary"))
    summary.layout_sheet(filled)
    checks.sheet(filled)
    guide.sheet(filled.book)
    return filled.book
