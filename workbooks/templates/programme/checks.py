"""The Checks sheet: that every pasted cell is read, and that the prices follow the inputs."""

from collections.abc import Sequence

from workbooks.layout.draft import GENERAL, MONEY, Formula, Sheet
from workbooks.templates import common
from workbooks.templates.programme import watch
from workbooks.templates.programme.filled import SHARED, Filled
from workbooks.xlsx.addresses import LAST_ROW
from workbooks.xlsx.values import Cell, is_blank

_SPARE_ROWS, _SPARE_COLUMNS, _HEADING_ROWS = 200, 4, 12


def _whole(sheet_name: str) -> str:
    return f"{sheet_name}!$1:${LAST_ROW}"


def sheet(filled: Filled) -> None:
    """It comes after every sheet that has an input, a table or a check."""
    checks = [
        ("Every cell of each pasted table is being read", "all_read=1"),
        *filled.checks,
        ("No input has changed since the prices were calculated", "NOT(inputs_changed)"),
    ]
    page = common.checks_sheet(filled.book, checks, SHARED)
    extents(filled, page)
    _totals(filled, page)


def extents(filled: Filled, page: Sheet) -> None:
    """Define WORD_table and WORD_cells for each pasted table, and all_read."""
    page.heading("The part of each pasted table's sheet that is read: it grows with the table")
    page.input(
        "Room for titles and gaps: rows", "spare_rows", _SPARE_ROWS, MONEY, None, "beyond those filled, such as 200"
    )
    page.input("Room for gaps: columns", "spare_columns", _SPARE_COLUMNS, MONEY, None, "beyond those filled, such as 4")
    for word, (name, rows) in filled.tables.items():
        _extent(page, word, name, rows)
    read = ",".join(f"COUNTA({word}_table)={word}_cells" for word in filled.tables)
    page.labelled("All are read", "all_read", Formula(f"=IF(AND({read}),1,0)", [[1]]), "value", MONEY)


def _extent(page: Sheet, word: str, name: str, rows: Sequence[Sequence[Cell]]) -> None:
    whole = _whole(name)
    counts = [sum(not is_blank(row[n]) for row in rows if n < len(row)) for n in range(max(map(len, rows)))]
    longest = "MAX(" + ",".join(f"COUNTA(INDEX({whole},0,{n}))" for n in range(1, 5)) + ",1)"
    page.labelled(
        f"{name}: cells filled", f"{word}_cells", Formula(f"=COUNTA({whole})", [[sum(counts)]]), "value", MONEY
    )
    height = Formula(f"={longest}", [[max(*counts[:4], 1)]])
    page.labelled(f"{name}: longest of the first columns", f"{word}_rows", height, "value", MONEY)
    widest = "MAX(" + ",".join(f"COUNTA(INDEX({whole},{n},0))" for n in range(1, _HEADING_ROWS + 1)) + ")"
    width = Formula(f"={widest}", [[max(sum(not is_blank(cell) for cell in row) for row in rows[:_HEADING_ROWS])]])
    page.labelled(f"{name}: widest of the first rows", f"{word}_width", width, "value", MONEY)
    columns = f"MAX({word}_width,ROUNDUP({word}_cells/{word}_rows,0))+spare_columns"
    corner = f"MIN({word}_rows+spare_rows,{LAST_ROW}),{columns}"
    page.book.names[f"{word}_table"] = f"INDEX({whole},1,1):INDEX({whole},{corner})"


def _totals(filled: Filled, page: Sheet) -> None:
    """The second column calls the add-in only so that sharing freezes it, along with the prices."""
    page.heading("Totals of the inputs, by which a shared copy notices a change")
    sums = [watch.of_cells(label, *cells) for label, cells in filled.numbers.items()]
    for word, (name, rows) in filled.tables.items():
        sums += watch.of_table(filled.book, word, name, rows)
    table = page.down(len(sums))
    table.line("", "Inputs", [total.label for total in sums], GENERAL, "label")
    table.line("now", "Now", [total.formula for total in sums], GENERAL)
    then = table.line("then", "When priced", [None] * len(sums), GENERAL)
    page.cells[then.place(1)].value = Formula("=ISTEXT(TERMS(0))*{now:}", [[total.value] for total in sums], array=True)
    joined = "".join(f"{value if isinstance(value, str) else ''}|" for value in filled.words.values())
    page.put(page.row, 2, "Inputs that are text", "label")
    texts = Formula("=" + "&".join(f'T({cell})&"|"' for cell in filled.words), [[joined]])
    now = page.put(page.row, 3, texts, "long value")
    priced = page.put(page.row, 4, Formula(f'=IF(ISTEXT(TERMS(0)),{now.cells},"")', [[joined]]), "long value")
    page.heights[page.row], page.row = 36, page.row + 1
    changed = Formula(f"=OR({watch.differ('{now:}', '{then:}')},{now.cells}<>{priced.cells})", [[False]])
    missing = Formula(f"=ISERROR(TERMS(0*COUNT({{now:}},{now.cells})))", [[False]])  # it is asked again after any edit
    page.labelled("The add-in is missing", "addin_missing", missing, "fixed")
    page.labelled("Changed since", "inputs_changed", changed, "fixed")
