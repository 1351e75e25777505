"""The Results sheet: the only cells that hand the losses to the add-in."""

from functools import partial

from engine.programme.book.impact import BOOK_ROWS
from engine.programme.rate_change import CHANGE_FIGURES
from engine.programme.rows import ROWS, key_of
from workbooks.layout.draft import GENERAL, Across, Formula, Line, Sheet
from workbooks.templates.programme import columns, slip
from workbooks.templates.programme.blocks import Block
from workbooks.templates.programme.filled import Filled
from workbooks.templates.programme.inputs import LAYER_COLUMNS
from workbooks.xlsx.addresses import Area

RETURN_PERIODS = (2, 5, 10, 25, 50, 100, 200, 250, 500, 1000)
PRICED = {label: row.unit for label, row in ROWS.items()}
CHANGES = dict.fromkeys(CHANGE_FIGURES, "ratio")
AGAINST_BOOK = {label: row.unit for label, row in BOOK_ROWS.items() if label not in ("expected loss", "sd")}
PRICE = Block("price", {"notes": 12, "cautions": 32, "summary": 8, "price headlines": 2, "methods headlines": 1})
JOINED = Block("joined", {"notes": 6})
READ = Block("read", {"kind": 3, "adjustments": 2, "all": 16})
_UNREAD_TERMS = (
    "its terms on the Inputs sheet cannot be read. Write reinstatements as in 1 @ free, 2 @ 100%. "
    "For any other cause, select its error on the Results sheet and press Why This Error."
)
_TOWER = "{sent_attachment:},{sent_limit:},reading_text"
_OWN = "{sent_terms:},{sent_quote:}"


def whole(item: str) -> str:
    """A formula for a text on all the layers. It is an error where the add-in gives nothing at all."""
    faulty, answered = "SUMPRODUCT(MAX(ISERROR({terms:})*{number:}))", f"LEFT({{price_{item}_part_1@1}},0)"
    unread = f'{answered}&INDEX({{title:}},{faulty})&": {_UNREAD_TERMS}"'
    return f'IF(all_read=1,IF({faulty}>0,{unread},{PRICE.text(item, 1)}),"")'


def headlines() -> dict[str, str]:
    """A formula for each place's short lines, for the layer in whose column it stands."""
    return {place: PRICE.text(f"{place} headlines") for place in ("price", "methods")}


def sheet(filled: Filled) -> None:
    subtitle = "What the add-in is given, and what it gives back. A long text comes in parts. Nothing here is an input."
    page = filled.book.sheet("Results", "Results", subtitle, 27, [14] * filled.count)
    page.portrait, page.row = True, page.row + 1
    table = page.across(range(1, filled.count + 1))
    _arguments(filled, table)
    match = f'=IF(match_market="yes",MATCH_ASSUMPTIONS(loss_table,{_TOWER},{_OWN},assumptions,loss_ratio_text),"")'
    page.labelled("Matched assumptions", "match_result", Formula(match, [[filled.matched]], once=True), "cut text")
    page.heights[page.row - 1] = 15.1

    _assumptions(filled, page)
    page.heading("The prices")
    assumed = 'IF(match_result="",typed_assumptions,match_result)'
    call = f"PRICE_PROGRAMME(loss_table,{_TOWER},{_OWN},{assumed},ITEMS,{{sent_expiring:}},growth_text)"
    PRICE.draw(filled, table, {**PRICED, **CHANGES}, call, filled.priced)
    page.heading("Against the book")
    # On the assumptions as typed, since a return is judged by the company's own target, and not the market's.
    rest = "book_reading_text,{sent_quote:},assumptions,ITEMS,{sent_terms:}"
    call = f"BOOK_IMPACT(loss_table,book_table,{_TOWER},{rest})"
    JOINED.draw(filled, table, AGAINST_BOOK, f'IF(book_cells>0,{call},"")', filled.against_book)
    _readings(filled, page)


def _readings(filled: Filled, page: Sheet) -> None:
    """The losses' own call also gives their columns, where those can be chosen."""
    choosers, one = {chooser.word: chooser for chooser in filled.choosers}, page.across([1])
    page.heading("The losses")
    totals = {f"{period}-year total": "money" for period in RETURN_PERIODS}
    more = columns.items("loss") if "loss" in choosers else []
    cells = READ.draw(filled, one, totals, "LOSS_READ_AS(loss_table,reading_text,ITEMS)", filled.read, more)
    if choosers.pop("loss", None):
        _offer_columns(filled, page, "loss", cells.row + cells.height - len(more))
    for word, chooser in choosers.items():
        page.heading(f"The columns of the {chooser.sheet} sheet")
        answer = partial(filled.functions["LOSS_READ_AS"], filled.tables[word][1], chooser.terms)
        call = f"LOSS_READ_AS({word}_table,{chooser.terms_name},ITEMS)"
        cells = Block(word, {}).draw(filled, one, {}, call, answer, columns.items(chooser.kind))
        _offer_columns(filled, page, word, cells.row)


def _offer_columns(filled: Filled, page: Sheet, word: str, top: int) -> None:
    """From the block that has just ended, whose items from the row `top` are those of the Columns sheet."""
    roles, book = filled.book.lines[f"{word}_choice"].positions, filled.book
    book.lines[f"{word}_taken"] = Line(page, (top - 1, 3), (1, 0), roles)
    headers = Area(page.name, top + len(roles), 3, page.row - top - len(roles))
    listed = Line(page, (headers.row - 2, 4), (1, 0), range(1, headers.height + 2))
    cells = [Formula(f'=IFERROR({Area("", *place).cells}&"","")') for place in headers.places()]
    area = page.fill("", listed, [columns.NONE, *cells], "cut text", GENERAL, None).area()
    book.names[f"{word}_headings"] = f"{area._replace(height=1)}:INDEX({area},SUMPRODUCT(--(LEN({area})>0)))"


def _arguments(filled: Filled, table: Across) -> None:
    page = table.sheet
    table.line("", "Layer", "={number}", GENERAL, "header")
    table.line(
        "sent_attachment", "Attachment", "=IF(AND({used}=1,LEN({c_attachment})=0),0,{c_attachment})", filled.money
    )
    table.line("sent_limit", LAYER_COLUMNS["limit"].label, "={c_limit}", filled.money)
    table.line("sent_quote", "Quote", "={c_quote}", filled.money)
    table.line("sent_expiring", "Expiring", '=IF({used}=1,{expiring}&"","")', GENERAL, "fitted value")
    page.heights[page.row] = 72
    others = (slip.term(f"{key}=", f"{{{key}}}") for key in filled.other_terms)
    other = f"MID({'&'.join(others)},3,200)" if filled.other_terms else '""'
    call = f'=IF({{used}}=1,TERMS({{c_aad}},{{c_aal}},{{c_reinstatements}},{{c_rate}},{{c_share}},{other}),"")'
    terms = [Formula(call, [[text]]) for text in filled.padded(filled.terms, "")]
    table.line("terms", "Terms", terms, GENERAL, "long value")
    page.heights[page.row] = 15.1
    # As text, so that in any program one layer's error leaves the others priced.
    sent = '=IF({used}=1,IFERROR({terms}&long_tail_terms,"#VALUE!"),"")'
    table.line("sent_terms", "With any long tail", sent, GENERAL, "cut text")
    for label, name, word, more in (
        ("the losses", "reading", "loss", "&treaty_terms"),
        ("the book", "book_reading", "book", ""),
    ):
        chosen = f"{word}_chosen" if f"{word}_chosen" in filled.book.names else '""'
        page.figure(f"How to read {label}", f"{name}_text", f"={name}&{chosen}{more}", GENERAL)
    page.figure("Loss ratio to match", "loss_ratio_text", '=IF(ISBLANK(match_loss_ratio),"",match_loss_ratio)', "0.0%")
    page.figure("Growth since last year", "growth_text", '=IF(ISBLANK(expiring_growth),"",expiring_growth)', "0.0%")


def _assumptions(filled: Filled, page: Sheet) -> None:
    """A copy with no blank cell, since IF may make a range an array, in which a blank could pass for 0."""
    page.heading("The assumptions")
    cells = {name: f"assumed_{key_of(name)}" for name in filled.assumptions}
    cells = {name: cell for name, cell in cells.items() if cell in filled.book.names}
    table = page.down(len(cells))
    names = table.line("assumption", "Name", list(cells), GENERAL, "label")
    table.line("", "Value", [Formula(f'=IF(ISBLANK({cell}),"",{cell})') for cell in cells.values()], GENERAL)
    filled.book.names["typed_assumptions"] = names.area()._replace(width=2)
