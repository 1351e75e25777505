"""Where the programme's own sheets differ in a renewal: they tell of the rating, and have no use for a book."""

from collections.abc import Callable
from dataclasses import replace

from workbooks.layout.draft import Draft, Formula, Sheet
from workbooks.templates.programme import results, workings
from workbooks.templates.programme.filled import LIABILITY, Filled
from workbooks.templates.programme.workings import percent
from workbooks.templates.renewal.cells import line_if, listed
from workbooks.templates.renewal.rated import ESTIMATES
from workbooks.xlsx.addresses import Area

_BOOK_HEADING_ROWS = 3
"""The gap, the heading and the header above the Detail sheet's figures for a book."""


def join(filled: Filled) -> None:
    """It comes after the programme's sheets."""
    book = filled.book
    for name in ("layer_notes", "matched", "loss_kind", "read_as"):
        _amend(book, name, lambda own: f'IF(LEN(unpriced)>0,"",{own})')
    _amend(book, "cautions", _with_rating)
    _amend(book, "loss_basis", lambda _: _basis())
    _hide_the_book(book)
    page, stop_losses = _named(book, "of_premiums")
    page.widths = [0 if column == stop_losses.column else width for column, width in enumerate(page.widths, start=1)]


def _named(book: Draft, name: str) -> tuple[Sheet, Area]:
    area = book.area(name)
    return book.sheet_named(area.sheet), area


def _amend(book: Draft, name: str, around: Callable[[str], str]) -> None:
    page, area = _named(book, name)
    for entry in (page.cells[place] for place in area.places()):
        assert isinstance(entry.value, Formula)
        entry.value = replace(entry.value, text="=" + around(entry.value.text[1:]))


def headlines(filled: Filled) -> None:
    """It comes before the Layout sheet."""
    own = results.headlines()
    priced = {place: f'IF(LEN(unpriced)>0,"",{lines})' for place, lines in own.items()}
    priced["price"] = _joined("{rated_headlines}", priced["price"])
    workings.headlines(filled, priced, _with_rating(results.whole("summary"), "rating_headlines"))


def _joined(before: str, last: str) -> str:
    """Lines that each start with a break, and then others. A tab marks the end, to find a spare break."""
    lines = f'SUBSTITUTE({before}&CHAR(10)&{last}&CHAR(9),CHAR(10)&CHAR(9),"")'
    return f'SUBSTITUTE({listed([lines])},CHAR(9),"")'


def _with_rating(own: str, rating: str = "rating_cautions") -> str:
    """Why nothing is priced, the rating's cautions, and the price's."""
    before = line_if("LEN(unpriced)>0", "unpriced") + "&" + line_if(f"LEN({rating})>0", rating)
    return _joined(before, f'IF(LEN(unpriced)>0,"",{own})')


def _basis() -> str:
    names = ESTIMATES | {
        "fit": '"&family_used&IF(fit_basis="predictive"," predictive","")&" fit',
        "exposure": "exposure",
    }
    used = [f'IF(SUMPRODUCT({{by_weights:}},{{shown_{key}_weight:}})>0,", {name}","")' for key, name in names.items()]
    sources = "&".join([*used, 'IF(SUM({has_own:})>0,", judgement","")'])
    premiums = f'IF(N(premium_trend)*has_history=0,"",", and on premium "&{percent("N(premium_trend)")})'
    trended = f'" Trend "&{percent("N(claims_trend)")}&" a year"&{premiums}&"."'
    trend = f'IF(OR(has_claims=0,AND(N(claims_trend)=0,N(premium_trend)=0)),"",{trended})'
    developed = f'IF(AND({LIABILITY},claims_developed="yes")," The claims are developed from their triangle.","")'
    count = 'IF(contagion_used>0,"negative binomial","Poisson")'
    other = 'IF(LEN(other_losses)>0," With "&other_losses&".","")'
    chosen = f'"Losses: selected on the Rating sheet from "&MID({sources},3,200)&"; priced as "&{count}&" claims."'
    return f'IF(LEN(unpriced)>0,"Losses: none to price.",{chosen}&{trend}&{developed}&{other}&treaty_basis)'


def _hide_the_book(book: Draft) -> None:
    """A matched model needs no reading, and has no years or events on which a book could be joined."""
    for name in ("reading", "book_reading"):
        page, area = _named(book, name)
        page.heights[area.row] = 0
    page, last = _named(book, "book_basis")
    first = min(line.area().row for key, line in book.lines.items() if key.startswith("book_")) - _BOOK_HEADING_ROWS
    page.heights |= dict.fromkeys(range(first, last.row + 1), 0)
    page.breaks.pop()  # that which started the book's page
    book.sheet_named("Book").hidden = True
