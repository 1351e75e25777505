"""The As-if sheet: the largest claims, each with its trend and its part in each layer."""

from workbooks.layout.draft import GENERAL, Formula
from workbooks.templates.programme.filled import Filled
from workbooks.templates.renewal import sample

_CLAIMS = 100
_ITEM = f"largest {_CLAIMS} claims"


def sheet(filled: Filled) -> None:
    subtitle = (
        f"The {_CLAIMS} largest, and all are used. A layer's part is for 100%, and before its event limit, development "
        "and annual terms. The list needs a burning cost."
    )
    title, money = "The claims, as if they happened next year", filled.money
    page = filled.book.sheet("As-if", title, subtitle, 16, [7, 12, 7, *[12] * (filled.count + 2)])
    page.row += 1
    table, blank = page.down(_CLAIMS), [None] * _CLAIMS
    first = table.line("", "Claim", blank, GENERAL, "label")
    for label, form in (("Year", "0"), ("As listed", money), ("Trend", "0.000"), ("As if", money)):
        table.line("", label, blank, form)
    table.line("net_claim", "After any inuring cover", blank, money)
    call = f'BURNING_COST(claims_table,history_table,0,"",rating_terms,"{_ITEM}")'
    known = filled.functions["BURNING_COST"](sample.CLAIMS, sample.HISTORY, 0, "", sample.CLAIMS_TERMS, _ITEM)
    page.cells[first.place(1)].value = Formula(f'=IF(LEN(burn_fault)=0,IFERROR({call},""),"")', known, array=True)
    filled.watch("results: as if", first.area()._replace(width=table.column - 2))
    for n in range(1, filled.count + 1):
        attachment, limit = f"{{rated_attachment@{n}}}", f"{{rated_limit@{n}}}"
        plain = f"AND(COUNT({{net_claim}},{{burn_loss@{n}}},{attachment})=3,OR(ISNUMBER({limit}),LEN({limit})=0))"
        # MIN passes over the empty text of an unlimited layer's cell.
        table.line("", "", f'=IF({plain},MIN(MAX({{net_claim}}-{attachment},0),{limit}),"")', money)
        page.put(table.top, table.column - 1, Formula(f"={{cover@{n}}}"), "header")
    filled.book.names["as_if_claims"] = first.area()._replace(width=table.column - 2)
