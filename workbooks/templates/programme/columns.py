"""The Columns sheet: the column of each pasted table that was taken for each role, and a list to change it from.

It is a sheet of its own because a table's sheet holds nothing else, so that it can be cleared and pasted over.
"""

from collections.abc import Iterable, Sequence

from workbooks.layout.draft import GENERAL, TEXT, Formula, Sheet
from workbooks.tables.choices import MOST_HEADERS, Choice, choices_in, in_quotes
from workbooks.templates.programme.blocks import part
from workbooks.templates.programme.filled import Chooser, Filled
from workbooks.xlsx.values import Cell, is_blank

NONE = "(none)"
_MEANINGS = {
    "loss": "the amount of each loss",
    "year": "the year of each row",
    "date": "the date of each loss",
    "event": "rows of one event are added together",
    "claim": "rows of one claim are added together",
    "rate": "how often a year the event happens",
    "probability": "the chance of that row's loss",
    "weight": "the chance of that row's year",
    "return period": "of a point on a curve",
    "exceedance": "the chance of a larger loss, on a curve",
    "sd": "the standard deviation of an event's loss",
    "maximum": "the most that an event can cost",
    "cap": "each claim's policy limit",
    "index": "the level of rates in each year",
    "on level": "the factor that puts a premium on today's rates",
    "rate change": "on the year before",
    "development": "the factor that takes a year's losses to ultimate",
    "sum insured": "of a risk, or a band's average or total",
    "risks": "how many are in the band",
    "band": "such as 1m to 2m",
    "c": "the exposure curve",
}


def _roles(kind: str) -> list[Choice]:
    return choices_in([[None]], kind, {}).roles


def items(kind: str) -> list[str]:
    """Those of LOSS_READ_AS that the sheet shows: the middle cell of each role's three, and then the headers."""
    taken = [part(f"{kind} columns", 3 * n + 2) for n in range(len(_roles(kind)))]
    return [*taken, *(part(f"{kind} headers", n + 1) for n in range(MOST_HEADERS))]


def terms(words: Iterable[Cell], chosen: Iterable[Cell]) -> str:
    """What the sheet adds to a table's terms, from its last two columns."""
    pairs = ((word, str(header)) for word, header in zip(words, chosen, strict=True) if not is_blank(header))
    return "".join(f", {word}={'none' if header == NONE else in_quotes(header)}" for word, header in pairs)


def sheet(filled: Filled, choosers: Sequence[Chooser]) -> None:
    """It defines WORD_chosen, the terms that the choices come to. The Results sheet must follow."""
    subtitle = "Check these after you paste a table. If one is wrong or missing, choose the right heading beside it."
    page = filled.book.sheet("Columns", "Which column is which", subtitle, 16, [28, 28, 40, 14])
    page.portrait = True
    for chooser in choosers:
        _table(filled, page, chooser)
    filled.choosers = choosers


def _table(filled: Filled, page: Sheet, chooser: Chooser) -> None:
    word, roles, names = chooser.word, _roles(chooser.kind), filled.book.names
    page.heading(f"The {chooser.sheet} sheet")
    page.put(page.row, 4, "one of its headings, such as Amount", "unit")
    page.row += 1
    table = page.down(len(roles))
    table.line("", "Role", [choice.role for choice in roles], GENERAL, "label")
    taken = f'=IFERROR({{{word}_taken}}&"","")'
    names[f"{word}_columns"] = table.line("", "Column taken", taken, GENERAL, "label").area()
    names[f"{word}_choices"] = cells = table.line(
        f"{word}_choice", "Take this one", [None] * len(roles), TEXT, "input text"
    ).area()
    page.lists.append((cells, f"{word}_headings"))
    table.line("", "What it is", [_MEANINGS.get(choice.role) for choice in roles], GENERAL, "label")
    names[f"{word}_words"] = table.line(
        f"{word}_word", "Its term", [choice.word for choice in roles], GENERAL, "label"
    ).area()
    page.row += 1

    def term(n: int) -> str:
        header = f"{{{word}_choice@{n}}}"
        quoted = f'""""&SUBSTITUTE({header},"""","""""")&""""'
        return f'IF(LEN({header})=0,"",", "&{{{word}_word@{n}}}&"="&IF({header}="{NONE}","none",{quoted}))'

    page.heights[page.row - 1] = 4
    chosen = Formula("=" + "&".join(term(n + 1) for n in range(len(roles))))
    page.labelled("Added to its terms", f"{word}_chosen", chosen, "fitted note", span=4)
    filled.words[f"{word}_chosen"] = ""
