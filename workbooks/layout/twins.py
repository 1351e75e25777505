"""Noticing a formula that was replaced by another, as copying a cell onto its neighbour does.

A formula's text changes with the user's language, and with every inserted row, so it cannot be compared. Instead a
hidden sheet has the same formula on the same cells, and the two must give the same. The twin is word for word, since
Excel rounds a difference to 0 only where that is a formula's last step.
"""

from workbooks.layout.draft import GENERAL, LONGEST_FORMULA, Draft, Entry, Formula, Sheet
from workbooks.xlsx.addresses import REFERENCE, Area, sheet_prefix

TWINS = "riskload twins"
_MOST_FORMULAS = 1000


def protect_largest(book: Draft) -> None:
    """Twins would double the largest sheets of workings, which are protected instead.

    That cannot be done where the add-in has to enter its formulas again.
    """
    for sheet in book.sheets[1:] if "riskload_unbound" not in book.names else ():
        formulas = sum(entry.rows or 1 for entry in sheet.cells.values() if isinstance(entry.value, Formula))
        is_large = formulas > _MOST_FORMULAS or any(entry.rows for entry in sheet.cells.values())
        sheet.protected |= is_large and not any(entry.is_input for entry in sheet.cells.values())


def has_twin(entry: Entry) -> bool:
    value = entry.value
    return isinstance(value, Formula) and not (value.array or value.once or entry.rows or entry.is_input)


def add_sheet(book: Draft, verdict: str) -> tuple[Formula, str]:
    """It gives formulas for the number of the first pair that differ, which is 0 for none, and for that one's cell.

    A formula that uses the name `verdict` is left out, to avoid a circle.
    """
    twins = [
        Formula(text, like=Area(sheet.name, *place))
        for sheet in book.sheets
        if not (sheet.hidden or sheet.protected)
        for place, entry in sheet.cells.items()
        if has_twin(entry) and verdict not in entry.value.text and len(text := _moved(sheet, entry)) <= LONGEST_FORMULA
    ]
    page = book.sheet(TWINS, "Twins", "Each cell that was written with a formula, and that formula again.", 30, [30])
    page.hidden = True
    table = page.down(len(twins))
    table.line("twin_cell", "The cell", [Formula(f"={twin.like}", like=twin.like) for twin in twins], GENERAL, "label")
    table.line("twin", "Its formula", twins, GENERAL, "label")
    differ = "IFERROR(--({twin_cell:}<>{twin:}),1-ISERROR({twin_cell:})*ISERROR({twin:}))"
    link = "_xlfn.FORMULATEXT(INDEX({twin_cell:},MAX(first_replaced,1)))"
    cell = f'IFERROR(SUBSTITUTE(MID({link},2,99),"$",""),"A cell")'
    return Formula(f"=IFERROR(MATCH(1,{differ},0),0)", [[0]], array=True), cell


def _moved(sheet: Sheet, entry: Entry) -> str:
    """The formula as it is written on another sheet."""
    text, owner = sheet.book.resolve(entry.value.text, sheet, entry.position), sheet_prefix(sheet.name)
    return REFERENCE.sub(lambda found: owner + found[0] if found["sheet"] == "" else found[0], text)
