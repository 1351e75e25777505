"""The Detail sheet: every figure of every layer, which is where the add-in is called."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from engine.programme.book.impact import BOOK_ROWS
from engine.programme.rows import ROWS, key_of
from workbooks.layout.draft import GENERAL, MONEY, PERCENT, Across, Formula, Sheet
from workbooks.templates.programme.filled import MISSING, Filled, or_missing
from workbooks.xlsx.addresses import Area

_RETURN_PERIODS = (2, 5, 10, 25, 50, 100, 200, 250, 500, 1000)
_ONE = "loss_table,{c_attachment},{c_limit},reading_text,{terms},{c_quote}"
_ALL = _ONE.replace("}", ":}")
_WIDTH = 14


def _priced(layers: str, item: str) -> str:
    matched, own = (f"PRICE_PROGRAMME({layers},{assumed},{item})" for assumed in ("matched", "assumptions"))
    return f'IF(matched="",{own},{matched})'


def _against_book(
    item: str, layer: str = '{c_attachment},{c_limit},reading_text&","&{terms}', quote: str = "{c_quote}"
) -> str:
    """On the assumptions as typed, since a return is judged by the company's own target, and not the market's."""
    return f"BOOK_IMPACT(loss_table,book_table,{layer},book_reading_text,{quote},assumptions,{item})"


def sheet(filled: Filled) -> None:
    subtitle = "Where a figure is n/a, the notes say why. If a cell is an error, select it and press Why This Error."
    page = filled.book.sheet("Detail", "Every figure, by layer", subtitle, 27, [_WIDTH] * filled.count)
    page.row += 1
    table, used = page.across(range(1, filled.count + 1)), range(len(filled.layers))
    header(table)
    units = {label: row.unit for label, row in ROWS.items()}
    _figures(filled, table, "priced", units, "{used}*all_read=1", partial(_priced, _ONE), filled.priced, used)
    page.heights |= dict.fromkeys(range(page.row - len(units), page.row), 13)  # so that they print on one page
    page.breaks.append(page.row)
    page.heading("Notes")
    # Each has a call of its own, because an array cannot hold a long text.
    notes = filled.padded([filled.priced("notes", place) for place in used], "")
    for position, note in zip(table.positions, notes, strict=True):
        call = _priced(_ONE, '"notes"').replace("}", f"@{position}}}")
        page.put(page.row, 2, Formula(f"={{title@{position}}}"), "top label")
        paragraph(
            page, Formula(f'=IF({{used@{position}}}*all_read=1,{call},"")', [[note]]), 3 if position <= len(used) else 1
        )
    filled.book.names["layer_notes"] = Area(page.name, page.row - filled.count, 3, filled.count)
    _about_all(filled, page)
    page.breaks.append(page.row)
    page.heading("Against your book, if there is one on the Book sheet")
    header(table)
    units = {label: row.unit for label, row in BOOK_ROWS.items() if label not in ("expected loss", "sd")}
    booked = used if filled.given.own_book else ()
    _figures(filled, table, "book", units, "{used}*all_read*book_cells>0", _against_book, filled.against_book, booked)
    call = _against_book('"notes"', "0,1,reading_text", '""')
    basis = filled.against_book("notes", 0) if booked else ""
    labelled_text(
        page, "How they are joined", "book_basis", Formula(f'=IF(all_read*book_cells>0,{call},"")', [[basis]])
    )
    gross_curve(filled, page)
    filled.checks += [
        ("Every layer is priced (the Detail sheet says why not)", "COUNT(priced_expected_loss)=SUM(layer_used)"),
        ("Some loss reaches every layer", "COUNTIF(priced_chance_of_attaching,0)=0"),
        ("Any book is joined to the losses (the Detail sheet says why not)", "ISTEXT(book_basis)"),
    ]


def header(table: Across) -> None:
    table.sheet.heights[table.sheet.row] = 30
    table.line("", "Layer", "={title}", GENERAL, "header")


def _figures(
    filled: Filled,
    table: Across,
    word: str,
    units: Mapping[str, str],
    wanted: str,
    formula: Callable[[str], str],
    call: Callable[[Sequence[str], int], Any],
    places: Sequence[int],
) -> None:
    """One call for each layer, whose items are the rows' labels. A row's key and name are WORD_ and its label."""
    page = table.sheet
    labels = Area(page.name, page.row, 2, len(units))
    for item, unit in units.items():
        key, style = f"{word}_{key_of(item)}", "answer" if item.endswith("premium") else "value"
        filled.book.names[key] = table.line(key, item, [None] * filled.count, filled.format(unit), style).area()
    text = f'=IF({wanted},IFERROR({formula(str(labels).partition("!")[2])},"{MISSING}"),"")'
    for place in range(filled.count):
        known = or_missing(partial(call, list(units), place), len(units)) if place in places else [[""]] * len(units)
        page.cells[labels.row, 3 + place].value = Formula(text, known, array=True)


def paragraph(page: Sheet, formula: Formula | str, least: int) -> Area:
    """Text across the sheet, with room for what it says now, and for at least so many lines."""
    across = len(page.widths) - 2
    text = formula if isinstance(formula, str) else str(formula.known[0][0]) if formula.known else ""
    lines = sum(math.ceil(len(line) / (1.1 * _WIDTH * across)) for line in text.split("\n"))
    page.heights[page.row] = min(4 + 12 * max(lines, least), 409)
    page.row += 1
    return page.put(page.row - 1, 3, formula, "paragraph", span=across)


def labelled_text(page: Sheet, label: str, name: str, formula: Formula | str, least: int = 2) -> None:
    page.put(page.row, 2, label, "top label")
    page.book.names[name] = paragraph(page, formula, least)


def _about_all(filled: Filled, page: Sheet) -> None:
    page.heading("The whole programme")
    given, cautions = filled.given, _priced(_ALL, '"cautions"')
    labelled_text(page, "Cautions", "cautions", Formula(f'=IF(all_read=1,{cautions},"")', [[filled.cautions]]), 8)
    match = f'=IF(match_market="yes",MATCH_ASSUMPTIONS({_ALL},assumptions,loss_ratio_text),"")'
    labelled_text(page, "Matched assumptions", "matched", Formula(match, [[filled.matched]]))
    read = partial(filled.functions["LOSS_READ_AS"], given.losses, given.reading)
    labelled_text(
        page,
        "The losses are",
        "loss_kind",
        Formula('=LOSS_READ_AS(loss_table,reading_text,"kind")', [[read("kind")]]),
        1,
    )
    labelled_text(page, "Read as", "read_as", Formula("=LOSS_READ_AS(loss_table,reading_text)", [[read()]]), 6)


def gross_curve(filled: Filled, page: Sheet, *, fixed: bool = False) -> None:
    page.heading("The year's gross loss")
    given, top, count = filled.given, page.row, len(_RETURN_PERIODS)
    curve = page.down(count)
    curve.line("period", "Return period", _RETURN_PERIODS, MONEY)
    curve.line("below", "Probability", "=1-1/{period}", PERCENT)
    chances = [[1 - 1 / period] for period in _RETURN_PERIODS]
    known = or_missing(
        partial(filled.functions["LOSS_QUANTILE"], given.losses, chances, None, None, given.reading), count
    )
    line = curve.line("exceeded", "Loss", [value for (value,) in known], filled.money)
    call = f'=IFERROR(LOSS_QUANTILE(loss_table,{{below:}},0,"unlimited",reading_text),"{MISSING}")'
    if not fixed:
        page.cells[line.place(1)].value = Formula(call, known, array=True)
    title, form = "Annual gross loss by return period", MONEY if filled.money == MONEY else GENERAL
    page.chart("line", title, "period", {"Loss": "exceeded"}, (top, 5), (600, 250), form, "Return period, in years")
    page.row += 3
