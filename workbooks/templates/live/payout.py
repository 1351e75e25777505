"""The Payout sheet: the pattern and the index clause as they are typed, and the few figures that they come to."""

from engine.layers.payout import ROUNDED
from workbooks.layout.draft import FINE_PERCENT, GENERAL, Draft
from workbooks.layout.formulas import first_of, text
from workbooks.templates.live.lines import FIGURE
from workbooks.templates.programme.slip import number_text

YEARS = 50
_INDEX = "tail_index_clause,tail_index_margin,tail_index_excess"


def sheet(book: Draft) -> None:
    """A pattern with a problem counts as none, so that no cell is an error. `payout_problem` then stops the pricing."""
    page = book.sheet("Payout", "Payout", "When the losses are paid, and how far that moves each layer.", 46, [14] * 6)
    page.heading("The pattern")
    listed = f'LOWER(IF(ISNUMBER(tail_payout),{number_text("tail_payout")},tail_payout&""))'
    for mark, instead in (("cumulative", ""), (":", ""), (" %", "%"), ("%,", "% "), ("%;", "% "), ("/", " ")):
        listed = f'SUBSTITUTE({listed},"{mark}","{instead}")'
    page.figure("Its figures, a space apart", "payout_text", f"=TRIM({listed})", GENERAL, style="cut text")
    page.heights[page.row - 1] = 15.1
    count = '=IF(payout_text="",0,1+LEN(payout_text)-LEN(SUBSTITUTE(payout_text," ","")))'
    page.figure("Years", "payout_years", count, GENERAL)
    page.figure("Their total", "payout_total", "=SUM({pay_listed:})", FINE_PERCENT)
    said = 'ISNUMBER(SEARCH("cumulative",tail_payout&""))'
    ends = f"ABS(INDEX({{pay_listed:}},MEDIAN(1,payout_years,{YEARS}))-1)<hair"
    cumulative = f"=IF(AND(MIN({{pay_rise:}})>=0,{ends},OR({said},ABS(payout_total-1)>=hair)),1,0)"
    page.figure("It is cumulative", "payout_cumulative", cumulative, GENERAL)
    problems = {
        f"payout_years>{YEARS}": f"this copy has room for a payout of {YEARS} years",
        "OR(MIN({pay_listed:})<0,MAX({pay_listed:})>1)": "the payout must be percentages, such as 10%/30%/60%",
        f"AND(LEN(TRIM(tail_payout))>0,payout_cumulative=0,OR({said},ABS(payout_total-1)>={ROUNDED}))": (
            "the payout's years must total 100%, or if it is cumulative, must rise to 100%"
        ),
        f"OR(COUNT({_INDEX})<COUNTA({_INDEX}),MIN({_INDEX})<0,MAX({_INDEX})>1,N(tail_index_clause)>0.5)": (
            "the index's yearly rise must be from 0 to 50%, and its margin or excess from 0 to 100%"
        ),
        "AND(ISNUMBER(tail_index_clause),payout_years=0)": "an index clause needs a payout",
        "AND(ISBLANK(tail_index_clause),N(tail_index_margin)+N(tail_index_excess)>0)": (
            "an index margin or excess needs the index's yearly rise"
        ),
        "N(tail_index_margin)*N(tail_index_excess)>0": "give the index a margin or an excess, and not both",
    }
    first = first_of([(test, text(words)) for test, words in problems.items()])
    page.figure(
        "The first problem", "payout_problem", f'=IFERROR({first},"an input is an error")', GENERAL, style="cut text"
    )
    page.heights[page.row - 1] = 15.1
    page.figure("There is a payout", "has_payout", '=IF(AND(payout_years>0,payout_problem=""),1,0)', GENERAL)
    page.heading("What it comes to")
    worth = "SUMPRODUCT({pay_share:},(1+using_risk_free)^-{pay_year:})"
    once = "IF(ABS(using_risk_free)<1E-7,mean_time,-LN(discount)/LN(1+using_risk_free))"
    held = "SUMPRODUCT({pay_unpaid:},(1+using_risk_free)^(1-{pay_year:}))"
    for label, name, formula, otherwise in (
        ("What 1 of loss is worth today (v)", "discount", worth, "1"),
        ("The mean time to payment", "mean_time", "SUMPRODUCT({pay_share:},{pay_year:})", "0"),
        ("When Kreps' one payment is made", "paid_after", once, "using_years_to_pay"),
        ("Butsic's discount", "butsic_discount", "discount", "1/(1+using_risk_free)"),
        ("The years for which his capital is held", "years_held", held, "1"),
        ("The index moves each layer by", "index_by", "SUM({pay_share:})/SUM({pay_deflated:})", "1"),
    ):
        page.figure(label, name, f"=IF(has_payout=1,{formula},{otherwise})", FIGURE)
    page.heading("Year by year")
    table = page.down(YEARS)
    table.line("pay_year", "Year", list(range(1, YEARS + 1)), GENERAL, "label")
    start = 'FIND("|",SUBSTITUTE(" "&payout_text," ","|",{pay_year}))'
    piece = f'MID(payout_text,{start},FIND(" ",payout_text&" ",{start})-{start})'
    parsed = f'=IF({{pay_year}}>payout_years,0,IFERROR(_xlfn.NUMBERVALUE({piece},".","\'"),-1))'
    table.line("pay_listed", "As listed (-100% if it cannot be read)", parsed, FINE_PERCENT)
    table.line("pay_rise", "Its rise", "=IF({pay_year}>payout_years,0,{pay_listed}-N({pay_listed<}))", FINE_PERCENT)
    share = "=IF(has_payout=0,0,IF(payout_cumulative=1,{pay_rise},{pay_listed}/payout_total))"
    table.line("pay_share", "Paid in the year", share, FINE_PERCENT)
    table.line("pay_unpaid", "Unpaid as it starts", "=SUM({pay_share:})-SUM({pay_share..})", FINE_PERCENT)
    index = "(1+N(tail_index_clause))^{pay_year}"
    counted = f"IF({index}>(1+N(tail_index_margin))*(1+hair),MAX({index}/(1+N(tail_index_excess)),1),1)"
    table.line(
        "pay_deflated",
        "Paid, over the index as it counts",
        f"=IF(has_payout=0,0,{{pay_share}}/{counted})",
        FINE_PERCENT,
    )
