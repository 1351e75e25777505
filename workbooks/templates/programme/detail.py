"""The Detail sheet: every figure of every layer, and the notes on them."""

import math
from collections.abc import Mapping, Sequence

from engine.programme.rows import key_of
from workbooks.layout.draft import GENERAL, MONEY, PERCENT, Across, Formula, Sheet
from workbooks.templates.programme import results
from workbooks.templates.programme.blocks import Block
from workbooks.templates.programme.filled import MISSING, Filled
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell

_WIDTH = 14
CHANGES_HEADING = "Against the expiring layer: 1 plus each of the three parts multiply to 1 plus the rate change"


def sheet(filled: Filled) -> None:
    subtitle = "Where a figure is n/a, the notes say why. If a cell is an error, select it and press Why This Error."
    page = filled.book.sheet("Detail", "Every figure, by layer", subtitle, 27, [_WIDTH] * filled.count)
    page.row += 1
    table = page.across(range(1, filled.count + 1))
    header(table)
    _figures(filled, table, "priced", results.PRICE, results.PRICED, "{used}*all_read=1")
    page.heading(CHANGES_HEADING)
    header(table)
    _figures(filled, table, "change", results.PRICE, results.CHANGES, "{used}*all_read=1")
    _about_all(filled, page)
    page.breaks.append(page.row)
    _notes(filled, page)
    page.breaks.append(page.row)
    page.heading("Against your book, if there is one on the Book sheet")
    header(table)
    _figures(filled, table, "book", results.JOINED, results.AGAINST_BOOK, "{used}*all_read*book_cells>0")
    basis = Formula(f'=IF(all_read*book_cells>0,{results.JOINED.text("notes", 1)},"")')
    labelled_text(page, "How they are joined", "book_basis", basis, 4 if filled.given.own_book else 2)
    totals = [Formula(f'=IFERROR({{read_{period}_year_total@1}},"{MISSING}")') for period in results.RETURN_PERIODS]
    gross_curve(filled, page, totals)
    filled.checks += [
        ("Every layer is priced (the Detail sheet says why not)", "COUNT(priced_expected_loss)=SUM(layer_used)"),
        ("Some loss reaches every layer", "COUNTIF(priced_chance_of_attaching,0)=0"),
        (
            "Any book is joined to the losses (the Detail sheet says why not)",
            "OR(book_cells=0,COUNT(book_marginal_sd)>0)",
        ),
    ]


def header(table: Across) -> None:
    table.sheet.heights[table.sheet.row] = 30
    table.line("", "Layer", "={title}", GENERAL, "header")


def row(filled: Filled, table: Across, word: str, label: str, unit: str, values: object) -> None:
    """Its key and its name are WORD_ and its label."""
    key, style = f"{word}_{key_of(label)}", "answer" if label.endswith("premium") else "value"
    filled.book.names[key] = table.line(key, label, values, filled.format(unit), style).area()


def _figures(filled: Filled, table: Across, word: str, block: Block, units: Mapping[str, str], wanted: str) -> None:
    for label, unit in units.items():
        result = block.cell(label)
        shown = f'IFERROR(IF(LEN({result})=0,"",{result}),"{MISSING}")'
        row(filled, table, word, label, unit, f'=IF({wanted},{shown},"")')


def _notes(filled: Filled, page: Sheet) -> None:
    page.heading("Notes")
    notes = filled.priced("notes")
    notes = filled.padded([notes] if isinstance(notes, str) else notes[0], "")
    for n, note in enumerate(notes, start=1):
        page.put(page.row, 2, Formula(f"={{title@{n}}}"), "top label")
        text = f"IF(ISERROR({{terms@{n}}}),{{terms@{n}}},{results.PRICE.text('notes', n)})"
        paragraph(page, Formula(f'=IF({{used@{n}}}*all_read=1,{text},"")'), 3 if n <= len(filled.layers) else 1, note)
    filled.book.names["layer_notes"] = Area(page.name, page.row - filled.count, 3, filled.count)


def paragraph(page: Sheet, formula: Formula | str, least: int, text: str = "") -> Area:
    """Text across the sheet, with room for at least so many lines, and for the `text` that a formula gives now."""
    across = len(page.widths) - 2
    text = formula if isinstance(formula, str) else text
    lines = sum(math.ceil(len(line) / (1.1 * _WIDTH * across)) for line in text.split("\n"))
    page.heights[page.row] = min(4 + 12 * max(lines, least), 409)
    page.row += 1
    return page.put(page.row - 1, 3, formula, "paragraph", span=across)


def labelled_text(page: Sheet, label: str, name: str, formula: Formula | str, least: int = 2, text: str = "") -> None:
    page.put(page.row, 2, label, "top label")
    page.book.names[name] = paragraph(page, formula, least, text)


def _about_all(filled: Filled, page: Sheet) -> None:
    page.heading("The whole programme")
    labelled_text(page, "Cautions", "cautions", Formula("=" + results.whole("cautions")), 8, filled.cautions)
    labelled_text(page, "Matched assumptions", "matched", Formula('=match_result&""'), 2, filled.matched)
    labelled_text(page, "The losses are", "loss_kind", Formula("=" + results.READ.text("kind", 1)), 1)
    adjusted = f'=IF(COUNT(priced_expected_loss)>0,{results.READ.text("adjustments", 1)},"")'
    labelled_text(page, "Before any layer", "loss_adjustments", Formula(adjusted), 1, filled.read("adjustments"))
    labelled_text(page, "Read as", "read_as", Formula("=" + results.READ.text("all", 1)), 6, filled.read("all"))


def gross_curve(filled: Filled, page: Sheet, totals: Sequence[Cell]) -> None:
    page.heading("The year's gross loss")
    top = page.row
    curve = page.down(len(totals))
    curve.line("period", "Return period", results.RETURN_PERIODS, MONEY)
    curve.line("below", "Probability", "=1-1/{period}", PERCENT)
    curve.line("exceeded", "Loss", totals, filled.money)
    title, form = "Annual gross loss by return period", MONEY if filled.money == MONEY else GENERAL
    page.chart("line", title, "period", {"Loss": "exceeded"}, (top, 5), (600, 250), form, "Return period, in years")
    page.row += 3
