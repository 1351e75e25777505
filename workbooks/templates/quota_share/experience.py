"""The pasted table: how it is read, developed and put on next year's level.

It is read by position in the whole sheet, so nothing that is inserted, cut or sorted there can move a reference.
"""

from collections.abc import Callable

from scipy import special

from engine.layers.terms import LARGEST_FRACTION
from engine.rating.ratios import FEW_YEARS, IMMATURE, LEAST_YEARS, SIGNIFICANT, STILL_GROWING, SWAY, TRENDING_YEARS
from workbooks.layout.draft import FIRST_COLUMN, GENERAL, MONEY, PERCENT, RATIO, Draft, Line, Sheet
from workbooks.layout.formulas import first_of, said
from workbooks.templates.quota_share import headings
from workbooks.templates.quota_share.faults import Fault, has, percent
from workbooks.xlsx.addresses import LAST_ROW, Area
from workbooks.xlsx.values import Cell

ROWS, COLUMNS = 60, 30
_WHOLE = f"Experience!$1:${LAST_ROW}"
_LEAST_LINK, _SLIGHT_RATIO, _ROUNDED, _RECOVERED = 0.85, 0.005, 0.006, 1.1
_PROMPT = "Clear this sheet with the Delete key. Then paste a table headed Year, Premium, and Losses or each age."
_TOTALS = "total", "sum", "average", "mean", "all "
_PLANS = "plan", "budget", "forecast", "proj", " est", "(est"
_REVISED = "rev", "latest", "current", "ytd"
_POINTS = 2
"""Loss ratios that are all above this are in points, such as 65 for 65%."""


def _sample() -> list[list[Cell]]:
    ratios, reported = (0.57, 0.66, 0.52, 0.78, 0.6, 0.55, 0.69, 0.58, 0.63, 0.61), (0.74, 0.93, 0.98, 1.0)
    rows: list[list[Cell]] = [["Year", "Premium", 12, 24, 36, 48]]
    for n, ratio in enumerate(ratios):
        premium = round(54e6 * 1.04**n, -4)
        losses = [round(premium * ratio * part, -3) for part in reported[: len(ratios) - n]]
        rows.append([2017 + n, premium, *losses])
    return rows


def sample_sheet(book: Draft) -> Sheet:
    """Its table is in cells, since a sheet's `data` is left out when the cached values are worked out."""
    page = Sheet(book, "Experience", [13] * 14, data=[[]], prompt=_PROMPT)
    for row, cells in enumerate(_sample(), start=1):
        for column, cell in enumerate(cells, start=1):
            page.put(row, column, cell, "open")
    return page


def sheets(book: Draft) -> list[Fault]:
    _years(book)
    _columns(book)
    _rows(book)
    return _FAULTS


def _columns(book: Draft) -> None:
    about = "The top left of the Experience sheet, with what each column is taken to be, and the chain ladder."
    page = book.sheet("Columns", "The pasted table, by column", about, 30, [12] * COLUMNS)
    page.long, page.row = True, 4
    table = page.across(range(1, COLUMNS + 1))
    table.line("column", "Column", list(table.positions), GENERAL, "header")
    table.line("title", "Heading", "=INDEX(pasted,heading_row,{column})", GENERAL, "fitted value")
    headings.lines(table)
    for key, label, back in (("now", "Losses of the years that reach it", 0), ("before", "The same, an age before", 1)):
        total = "=IF({column}>first_age,SUMPRODUCT({cells%d:},1*({reach:}>={column})),0)"
        table.line(key, label, lambda c, back=back, total=total: total % max(c - back, 1))
    table.line("link", "Age-to-age factor", "=IF({before}>0,{now}/{before},IF({now}>0,0,1))", RATIO)
    tail = "=IF(ISNUMBER(tail_factor),tail_factor,1)"
    table.line("onward", "Factor to ultimate", lambda c: "={link>}*{onward>}" if c < COLUMNS else tail, RATIO)
    book.names["unused_columns"] = book.lines["unused"].area(COLUMNS, COLUMNS)
    page.row += 1
    top = page.row
    for row in range(1, ROWS + 1):
        cell = f"INDEX({_WHOLE},{{row@{row}}},{{column}})"
        text = f'IF(TRIM({cell})="-","",TRIM({cell}))'
        table.line(f"row{row}", f"Row {row}", f'=IFERROR(IF(ISNUMBER({cell}),{cell},{text}),"")', GENERAL, "fitted")
    book.names["pasted"] = Area(page.name, top, FIRST_COLUMN, ROWS, COLUMNS)
    for column in table.positions:
        book.lines[f"cells{column}"] = Line(page, (top - 1, FIRST_COLUMN + column - 1), (1, 0), range(1, ROWS + 1))


def _rows(book: Draft) -> None:
    about = "Each row of the Experience sheet, and the figures that come from them all."
    page = book.sheet("Rows", "The pasted table, by row", about, 34, [12] * 26)
    page.long, page.row = True, 4
    table = page.down(ROWS)

    def line(key: str, label: str, formula: str, form: str = GENERAL, when: str = "") -> None:
        whole = f"=IF({{{when}}}=1,{formula},0)" if when else f"={formula}"
        table.line(key, label, _of_own_row(whole), form, "fitted value")

    table.line("row", "Row", list(range(1, ROWS + 1)), GENERAL, "label")
    line("filled", "Cells filled", 'SUMPRODUCT(1*({#}<>""))')
    line("wide", "Could be the headings", "IF({filled}>=3,1,0)")
    line("label", "First cell", "INDEX({#},year_column)")
    digits = 'IFERROR(_xlfn.NUMBERVALUE(LEFT({label}&"x",4)),0)'
    line("number", "The number that starts it", f"IF(ISNUMBER({{label}}),{{label}},{digits})")
    is_total = "AND({number}=0," + has('{label}&" "', _TOTALS) + ")"
    line("listed", "Is no title, note or total", f"IF(OR({{row}}<=heading_row,{{filled}}<2,{is_total}),0,1)")
    line("year", "Year", "{number}", when="listed")
    line("ages", "Cells of losses", 'SUMPRODUCT({of_losses:},1*({#}<>""))', when="listed")
    line("used", "Is experience", "IF({ages}>0,1,0)")
    line("reach", "Column of its latest", "first_age+{ages}-1", when="used")
    line("premium", "Premium", _in_column("premium"), MONEY, "listed")
    line("stated", "Latest figure", "N(INDEX({#},{reach}))", when="used")
    whole = f"{{stated}}*IF(in_ratios,{{premium}}*ratio_unit,1)+{_in_column('outstanding')}"
    line("latest", "Latest losses", whole, MONEY, "used")
    line("factor", "Factor to ultimate", "INDEX({onward:},{reach})", RATIO, "used")
    line("change", "Rate change, as a logarithm", f"LN(MAX(1+{_in_column('change')},1E-9))", RATIO, "listed")
    line("index", "Rate index", f"IF({headings.count('index')}>0,{_in_column('index')},1)", RATIO, "listed")
    rates = "EXP(SUMPRODUCT({change:},1*({year:}>{year})))*last_index/MAX({index},1E-9)"
    ahead = "^(treaty_year-{year})"
    line("level", "As-if premium", f"{{premium}}*{rates}*(1+N(premium_trend)){ahead}", MONEY, "used")
    line("as_if", "As-if losses", f"{{latest}}*{{factor}}*(1+N(claims_trend)){ahead}", MONEY, "used")
    line("ratio", "As-if loss ratio", "IF({level}>0,{as_if}/{level},0)", PERCENT)
    line("gap", "Less the mean", "{ratio}-years_mean", PERCENT, "used")
    line("time", "Years from the middle", "{year}-SUMPRODUCT({year:},{used:})/years_used", "0.0", "used")
    without = "IFERROR((SUM({as_if:})-{as_if})/(SUM({level:})-{level})/years_mean,1)"
    line("sway", "Its sway, if immature", f"IF({{factor}}>={IMMATURE},ABS({without}-1),0)", PERCENT)
    critical = [round(float(special.stdtrit(max(n - 2, 1), 1 - SIGNIFICANT / 2)), 6) for n in range(1, ROWS + 1)]
    table.line("critical", "Student's t, for this many years", critical, RATIO)
    faults = first_of([(condition, said(words)) for condition, words in _OF_A_ROW])
    table.line("fault", "Fault", _of_own_row(f'=IF({{listed}}=1,{faults},"")'), GENERAL, "cut text")
    page.heights |= dict.fromkeys(range(5, 5 + ROWS), 15.1)
    line("faulty", "Has one", 'IF({fault}="",0,1)')
    _totals(page)


def _of_own_row(formula: str) -> Callable[[int], str]:
    """{#} stands for the row's own cells."""
    return lambda row: formula.replace("{#}", f"{{row{row}:}}")


def _in_column(role: str) -> str:
    return f'SUMPRODUCT({{#}},1*({{role:}}="{role}"))'


def _totals(page: Sheet) -> None:
    page.row += 1
    last = "MAX({year:})"
    in_points = f"SUMPRODUCT(({{stated:}}>0)*({{stated:}}<={_POINTS}))=0"
    explained = "SUMPRODUCT({time:},{ratio:})^2/SUMPRODUCT({time:},{time:})"
    varied = "SUMPRODUCT({ratio:},{ratio:})-SUM({ratio:})^2/years_used"
    t_squared = f"(years_used-2)*{explained}/MAX({varied}-{explained},1E-12)"
    for label, name, formula, form in (
        ("Anything is pasted", "has_table", f"COUNTA({_WHOLE})>0", GENERAL),
        ("Row of the headings", "heading_row", "IFERROR(MATCH(1,{wide:},0),1)", GENERAL),
        ("Column of the years", "year_column", "IFERROR(MATCH(1,{titled:},0),1)", GENERAL),
        ("The losses are ratios", "in_ratios", f"{headings.count('age', 'losses')}=0", GENERAL),
        ("The unit of those", "ratio_unit", f"IF(AND(in_ratios,{in_points}),0.01,1)", GENERAL),
        ("First column of losses", "first_age", "IFERROR(MATCH(1,{of_losses:},0),1)", GENERAL),
        ("Years of experience", "years_used", "SUM({used:})", GENERAL),
        ("The last of them", "last_year", "SUMPRODUCT(MAX({year:}*{used:}))", GENERAL),
        ("The latest rate index", "last_index", f"SUMPRODUCT({{index:}},1*({{year:}}={last}))", RATIO),
        ("The triangle's last factor", "last_link", "INDEX({link:},MAX({reach:},1))", RATIO),
        ("Treaty year", "treaty_year", f"IF(ISNUMBER(given_year),given_year,MAX({last},last_year+1))", GENERAL),
        ("Its premium, if pasted", "pasted_premium", "SUMPRODUCT({premium:},1*({year:}=treaty_year))", MONEY),
        ("Mean loss ratio", "years_mean", "IF(SUM({level:})>0,SUM({as_if:})/SUM({level:}),0)", PERCENT),
        ("Its spread", "years_sd", "SQRT(SUMPRODUCT({gap:},{gap:})/MAX(years_used-1,1))", PERCENT),
        (
            "Trend left, a year",
            "trend_left",
            "IFERROR(SUMPRODUCT({time:},{ratio:})/SUMPRODUCT({time:},{time:}),0)",
            PERCENT,
        ),
        ("Its t", "trend_t", f"IFERROR(SQRT({t_squared}),0)", RATIO),
    ):
        page.figure(label, name, "=" + formula, form)


def _years(book: Draft) -> None:
    about = (
        "Each year is developed to its final cost, and put on the treaty year's level by any trends and rate changes."
    )
    page = book.sheet("Years", "The years, as if they were next year", about, 8, [14, 14, 11, 14, 14, 14, 10, 6])
    page.portrait, page.heights[2] = True, 18
    page.row += 1
    table, shown = page.down(ROWS), '=IF({place}="","",%s)'
    table.line("shown_year", "Year", shown % "INDEX({year:},{place})", GENERAL, "open")
    for key, label, formula, form in (
        ("", "Premium", "INDEX({premium:},{place})", MONEY),
        ("", "Latest losses", "INDEX({latest:},{place})", MONEY),
        ("", "Factor to ultimate", "INDEX({factor:},{place})", RATIO),
        ("", "Ultimate losses", "INDEX({latest:},{place})*INDEX({factor:},{place})", MONEY),
        ("", "As-if premium", "INDEX({level:},{place})", MONEY),
        ("", "As-if losses", "INDEX({as_if:},{place})", MONEY),
        ("shown_ratio", "As-if loss ratio", "INDEX({ratio:},{place})", PERCENT),
    ):
        table.line(key, label, shown % formula, form, "fitted")
    place = "MATCH(SMALL({year:},COUNTIF({year:},0)+{row}),{year:},0)"
    table.line("place", "From row", f'=IF(AND(table_fault="",{{row}}<=years_used),{place},"")', GENERAL, "open")
    book.names["as_if_ratios"] = book.lines["shown_ratio"].area()


_STATED = _in_column("ratio")
_OF_A_ROW = (
    Fault(
        "OR({year}<1900,{year}>2200,{year}<>INT({year}))", "does not start with a year such as 2024: mend or delete it"
    ),
    Fault("COUNTIF({year:},{year})>1", "has the year [{year}], and so has another: keep one row for each year"),
    Fault('SUMPRODUCT({numeric:},ISTEXT({#})*({#}<>""))>0', "has text where a number belongs: retype it, or clear it"),
    Fault("SUMPRODUCT(1-{titled:},1*ISNUMBER({#}))>0", "has a number under no heading: clear it, or head its column"),
    Fault("{premium}<=0", "has no premium above 0"),
    Fault(f"ABS({_in_column('change')})>=1", "has a rate change of 100% or more: write 5 as 5%"),
    Fault("{index}<0.2", "has no rate index, such as 100: if the column holds changes, head it Rate change"),
    Fault(
        f"AND({{ages}}>0,{has('{label}', _PLANS)},NOT({has('{label}', _REVISED)}))",
        "is marked as an estimate: clear its losses if they are still to come, or else leave just its year",
    ),
    Fault(f"AND({{ages}}=0,{_in_column('outstanding')}<>0)", "has no paid losses: type 0 for none"),
    Fault("AND({ages}=0,{year}<MAX({year:}))", "has no losses: type them, or delete the row"),
    Fault(
        'SUMPRODUCT({of_losses:},1*({#}<>""),{column:})<>{ages}*(first_age+{reach})/2',
        "has a gap: a triangle has a column for each age, filled from the left",
    ),
    Fault("SUMPRODUCT({of_losses:},1*({#}<0))>0", "has losses below 0"),
    Fault("AND({latest}=0,SUMPRODUCT({of_losses:},{#})>0)", "ends in 0: leave blank the ages that are still to come"),
    Fault(
        f"{_in_column('paid')}>{_RECOVERED}*{{latest}}",
        "has paid more than its losses: put each year's whole in one column, headed Losses",
    ),
    Fault(
        f"{{latest}}>{LARGEST_FRACTION:g}*{{premium}}",
        f"has a loss ratio of {percent('{latest}/{premium}')}: write 65 as 65%, and losses in the premium's unit",
    ),
    Fault(
        f"AND({headings.count('losses')}=1,{_STATED}>0,MIN(ABS({_STATED}-{{latest}}/{{premium}}),"
        f"ABS({_STATED}/100-{{latest}}/{{premium}}))>{_ROUNDED})",
        "has a loss ratio that is not its losses over its premium: delete the column that you do not mean",
    ),
)


def _of_table(condition: str, words: str) -> Fault:
    return Fault(f"AND(has_table,{condition})", f"On Experience, {words}.")


_FAULTS = [
    _of_table(f"ISERROR(SUM({_WHOLE}))", "a cell has an error such as #N/A, or the sheet's cells were removed"),
    _of_table(
        f"COUNT({_WHOLE})>COUNT(pasted)",
        f"there are numbers beyond row {ROWS} or column {COLUMNS}: paste at A1, and keep the latest years",
    ),
    _of_table(
        "SUM({wide:})=0",
        "no row has three cells: head them Year, Premium and Losses. For loss ratios alone, make each premium 1",
    ),
    *(_of_table(*fault) for fault in headings.FAULTS),
    _of_table("SUM({faulty:})>0", "row [MATCH(1,{faulty:},0)] [INDEX({fault:},MATCH(1,{faulty:},0))]"),
    _of_table(
        f"MIN({{link:}})<{_LEAST_LINK}",
        "the losses at age [INDEX({title:},MATCH(MIN({link:}),{link:},0))] do not build on those before: "
        "a triangle must be cumulative",
    ),
    _of_table(
        f"years_used<{LEAST_YEARS}",
        f"a spread needs {LEAST_YEARS} years or more: add years, or clear the sheet and select",
    ),
    _of_table("treaty_year<=last_year", "there are losses for [last_year], so the treaty year on Terms must be later"),
    _of_table(
        "years_mean<0.05",
        f"the loss ratio is only {percent('years_mean')}: write losses and premium in one unit of money",
    ),
]

CAUTIONS = (
    Fault(
        f"AND(years_used>={TRENDING_YEARS},trend_t>INDEX({{critical:}},MAX(years_used,1)))",
        "The as-if loss ratios still move by [FIXED(100*trend_left,1)] points a year: check both trends on Terms.",
    ),
    Fault(
        f"SUMPRODUCT({{used:}},1*({{ratio:}}<{_SLIGHT_RATIO}))>0",
        "A year has next to no losses: check its unit, and clear its losses if it is still to come.",
    ),
    Fault(
        f"AND(last_link>{STILL_GROWING},COUNT(tail_factor)=0)",
        f"The losses still grow by {percent('(last_link-1)')} at the last age: type a tail factor on Terms.",
    ),
    Fault(
        f"MAX({{sway:}})>{SWAY}",
        "[INDEX({year:},MATCH(MAX({sway:}),{sway:},0))] is immature, and sways the mean: try the price without it.",
    ),
    Fault(
        f"years_used<{FEW_YEARS}",
        "[years_used] years say little about the spread: select your own, from like business.",
    ),
)
"""They matter only while the years set the loss ratio or its spread."""
