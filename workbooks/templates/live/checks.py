"""The live copy's Checks and Guide sheets."""

from collections.abc import Sequence

from workbooks.layout.draft import GENERAL, MONEY, Draft, Formula, Sheet
from workbooks.templates import common
from workbooks.templates.live.losses import Losses
from workbooks.templates.programme import checks, watch
from workbooks.templates.programme.filled import Filled
from workbooks.xlsx.values import Cell


def sheet(filled: Filled) -> Sheet:
    unchanged = "The losses, and how they are read, are as they were sent", "NOT(losses_changed)"
    page = common.checks_sheet(filled.book, [*filled.checks, unchanged])
    checks.extents(filled, page)
    page.heading("The tables are fixed: the workings hold what was read from them")
    changed = {word: _table(page, word, *table) for word, table in filled.tables.items()}
    reading = page.labelled("How the losses were read", "sent_reading", filled.given.reading or None, "long value")
    formula = f'=OR({changed["loss"]},reading&treaty_terms<>{reading.cells}&"")'
    page.labelled("The losses have changed", "losses_changed", Formula(formula, [[False]]), "fixed")
    if "book" not in changed:
        page.labelled("Cells of a book", "book_cells", 0, "value", MONEY)
    page.heading("The inputs as they were sent, by which a figure that cannot follow them notices a change")
    same = [f"NOT({changed['book']})"] if "book" in changed else []
    for label, (area, cells) in filled.numbers.items():
        sent = page.down(len(cells)).line("", label, cells, GENERAL, "fitted value").area()
        same += [f"SUMPRODUCT(--({area}<>{sent.cells}))=0", f"COUNTA({area})=COUNTA({sent.cells})"]
    reading = page.labelled("How the book was read", "sent_book_reading", filled.given.book_reading or None, "value")
    texts = f"{{texts@{filled.count}}}"
    sent_texts = page.labelled("The layers' texts", "sent_texts", filled.words[texts], "cut text", span=4)
    same.append(f"{texts}={sent_texts.cells}")
    payout = page.labelled("The payout", "sent_payout", filled.long_tail["payout"], "cut text", span=4)
    same.append(f'tail_payout&""={payout.cells}&""')
    same.append(f'book_reading&""={reading.cells}&""')
    page.labelled("All are as sent", "as_sent", Formula(f"=IFERROR(AND({','.join(same)}),FALSE)", [[True]]), "fixed")
    return page


def _table(page: Sheet, word: str, name: str, rows: Sequence[Sequence[Cell]]) -> str:
    """Add a table's counts and totals, now and as sent, and give the condition that it has changed."""
    count = sum(cell is not None for row in rows for cell in row)
    totals = [watch.Total.of("Cells filled", f"{word}_cells", count), *watch.of_table(page.book, word, name, rows)]
    table = page.down(len(totals))
    table.line("", f"{name} sheet", [total.label for total in totals], GENERAL, "label")
    table.line(f"{word}_now", "Now", [total.formula for total in totals], GENERAL)
    table.line(f"{word}_sent", "As sent", [total.value for total in totals], GENERAL)
    corner = rows[0][0] if rows[0] and isinstance(rows[0][0], str) else None
    first = page.labelled("Its first cell's text, as sent", f"{word}_corner", corner, "long value", span=4)
    moved = watch.differ(f"{{{word}_now:}}", f"{{{word}_sent:}}")
    return f'IFERROR(OR({moved},T({name}!$A$1)<>{first.cells}&""),TRUE)'


def guide(book: Draft, losses: Losses) -> None:
    common.guide_sheet(
        book,
        "This is a live copy of a riskload programme. It has no macro, and needs nothing installed.",
        [
            "On the Inputs sheet, change any layer, term, quote, cost or assumption, or add a layer in a spare row. "
            "The prices and the cautions follow. For several reinstatement rates, type them as 100%/50%.",
            "Whoever has riskload can turn this copy back into a programme, with your changes: press Restore.",
        ],
        {},
        [
            "The losses are fixed. The Losses sheet is kept for the record, and for Restore.",
            f"{losses.accuracy} A figure that cannot be had so closely is n/a, and the Detail sheet says why.",
            "Matching the market, pricing against a book, the rate change and an index clause's worth need the add-in. "
            "Once an input changes, a copy that was matched keeps the parameters that were found, and says so. "
            "The other three then become n/a.",
            "To audit it, read the sheets in order. Terms and Payout test the inputs. Reading, and the long sheets "
            "after it, turn the losses into each layer's ladder of recoveries and their chances. Pricing, Implied and "
            "Cautions use only that. An amount shown as unl. is unlimited.",
            *losses.method,
        ],
    )
