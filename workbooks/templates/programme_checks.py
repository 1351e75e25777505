"""The programme template's Checks sheet: that every loss is read, and that the prices follow the inputs."""

import datetime
import math
from collections.abc import Sequence

from workbooks.layout.draft import GENERAL, MONEY, Draft, Formula, Sheet
from workbooks.templates import common
from workbooks.xlsx.addresses import LAST_ROW
from workbooks.xlsx.values import Cell, is_blank

Inputs = dict[str, tuple[str, Sequence[Cell]]]
"""Each block of inputs by its label: its cells in a formula, and its values."""

_SPARE_ROWS, _SPARE_COLUMNS = 200, 4
_ALL = f"Losses!$1:${LAST_ROW}"


def sheet(book: Draft, losses: Sequence[Sequence[Cell]], inputs: Inputs, words: dict[str, Cell]) -> None:
    """`words` are the inputs that may be text, by their cells in a formula."""
    priced = "COUNT({d_expected_loss:})=SUM({used:})"
    checks = [
        ("Every cell on the Losses sheet is being read", "all_read=1"),
        ("Every layer is priced (select an error, and press Why This Error)", priced),
        ("Some loss reaches every layer", "COUNTIF({d_chance_of_attaching:},0)=0"),
        ("No input has changed since the prices were calculated", "NOT(inputs_changed)"),
    ]
    page = common.checks_sheet(book, checks)
    _extent(page, losses)
    _totals(page, inputs | {"Losses sheet": (_ALL, [cell for row in losses for cell in row])}, words)


def _extent(sheet: Sheet, losses: Sequence[Sequence[Cell]]) -> None:
    sheet.heading("The part of the Losses sheet that is read: it grows with the table")
    filled = [sum(not is_blank(row[n]) for row in losses if n < len(row)) for n in range(max(map(len, losses)))]
    longest = "MAX(" + ",".join(f"COUNTA(INDEX({_ALL},0,{n}))" for n in range(1, 5)) + ",1)"
    sheet.labelled("Cells filled", "loss_cells", Formula(f"=COUNTA({_ALL})", [[sum(filled)]]), "value", MONEY)
    sheet.labelled(
        "Longest of the first columns", "loss_rows", Formula(f"={longest}", [[max(filled[:4])]]), "value", MONEY
    )
    sheet.labelled("Room for titles and gaps: rows", "spare_rows", _SPARE_ROWS, "input", MONEY)
    sheet.labelled("Room for gaps: columns", "spare_columns", _SPARE_COLUMNS, "input", MONEY)
    sheet.labelled("All are read", "all_read", Formula("=IF(COUNTA(loss_table)=loss_cells,1,0)", [[1]]), "value", MONEY)
    corner = f"MIN(loss_rows+spare_rows,{LAST_ROW}),ROUNDUP(loss_cells/loss_rows,0)+spare_columns"
    sheet.book.names["loss_table"] = f"INDEX({_ALL},1,1):INDEX({_ALL},{corner})"


def _totals(sheet: Sheet, parts: Inputs, words: dict[str, Cell]) -> None:
    """The second column calls the add-in only so that sharing freezes it, along with the prices."""
    sheet.heading("Totals of the inputs, by which a shared copy notices a change")
    totals = [[_sum(cells)] for _, cells in parts.values()]
    table = sheet.down(len(parts))
    table.line("", "Inputs", list(parts), GENERAL, "label")
    sums = [Formula(f"=SUM({area})", [total]) for (area, _), total in zip(parts.values(), totals, strict=True)]
    table.line("now", "Now", sums, GENERAL)
    then = table.line("then", "When priced", [None] * len(parts), GENERAL)
    sheet.cells[then.place(1)].value = Formula("=ISTEXT(TERMS(0))*{now:}", totals, array=True)
    joined = "".join(f"{value if isinstance(value, str) else ''}|" for value in words.values())
    sheet.put(sheet.row, 2, "Inputs that are text", "label")
    now = sheet.put(sheet.row, 3, Formula("=" + "&".join(f'T({cell})&"|"' for cell in words), [[joined]]), "long value")
    priced = sheet.put(sheet.row, 4, Formula(f'=IF(ISTEXT(TERMS(0)),{now.cells},"")', [[joined]]), "long value")
    sheet.heights[sheet.row], sheet.row = 36, sheet.row + 1
    moved = "SUMPRODUCT(--(ABS({now:}-{then:})>1E-10*ABS({now:})))>0"
    changed = Formula(f"=OR({moved},{now.cells}<>{priced.cells})", [[False]])
    sheet.labelled("Changed since", "inputs_changed", changed, "fixed")


def _serial(day: datetime.date) -> float:
    moment = day if isinstance(day, datetime.datetime) else datetime.datetime.combine(day, datetime.time())
    return (moment.replace(tzinfo=None) - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1)


def _sum(cells: Sequence[Cell]) -> float:
    """As SUM gives it: dates count, and text does not."""
    numbers = (_serial(cell) if isinstance(cell, datetime.date) else cell for cell in cells)
    return math.fsum(cell for cell in numbers if isinstance(cell, int | float) and not isinstance(cell, bool))
