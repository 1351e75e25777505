"""The first page: the verdict, its figures, the as-if years, and the reinsurer's result against the loss ratio."""

import re

from engine.programme.assumptions import written_default
from workbooks.layout.draft import FINE_PERCENT, GENERAL, MONEY, PERCENT, Across, Down, Draft, Formula, Sheet
from workbooks.layout.formulas import NONE, first_of, said
from workbooks.templates.quota_share import experience, stop_losses, treaty
from workbooks.templates.quota_share.faults import FAULT, SOUND, percent
from workbooks.templates.quota_share.inputs import IS_SHARE, LAYERS
from workbooks.templates.quota_share.model import ASSUMED, figures, given_or
from workbooks.xlsx.addresses import Area

_YEARS_SHOWN, _CHART_POINTS, _CAUTION_LINES = 20, 121, 5
_TOP, _CHART_COLUMN, _YEARS_COLUMN = 6, 8, 9
_APART = 999
"""Spaces between the cautions, so that each falls in its own piece of that length."""
_LINE = given_or("our_line", "1")
_OURS = f"subject_premium*{_LINE}*{given_or('cession', '1')}"
_ON_LINE = 'IF({limit}<endless,%s/{limit},"n/a")'
_QUOTED = 'IF({quoted}>0,%s,"")'
_YEARS = {"The best year in ten": 0.1, "Worst year in ten": 0.9, "Worst in a hundred": 0.99}
_SHARE_ROWS = (
    ("Our loss ratio", "ceded_ratio", "{q_ceded}"),
    ("Commission", "mean_commission", "{q_paid}-{q_ceded}"),
    ("Profit commission", "mean_profit_commission", treaty.profit_commission("{q_paid}")),
    ("Brokerage and expenses", "1-kept", "1-kept"),
    ("Margin", "margin", "{q_result}"),
    ("Technical margin", "technical_margin", NONE),
    ("Flat commission that earns it", "technical_commission", NONE),
    ("Break-even loss ratio", "break_even", NONE),
    ("Chance of a loss", "chance_of_loss", NONE),
    ("Expected deficit (ERD)", "expected_deficit", NONE),
    ("Our premium", _OURS, _OURS),
    ("Our profit", f"margin*{_OURS}", f"{{q_result}}*{_OURS}"),
)
"""Each label, with its expected figure, and its figure in one of `_YEARS`."""
_LAYER_ROWS = (
    ("Expected loss, on premium", "{expected}"),
    ("The as-if years' average", "{burnt}"),
    ("Chance of a claim", "{a_above}"),
    ("Chance of a total loss", "{b_above}"),
    ("Quoted rate on premium", _QUOTED % "{quoted}"),
    ("Technical rate on premium", "{technical}"),
    ("Quote over technical", _QUOTED % 'IF({technical}>{quoted}/1000,{quoted}/{technical},"n/a")'),
    ("Quoted rate on line", _QUOTED % (_ON_LINE % "{quoted}")),
    ("Technical rate on line", _ON_LINE % "{technical}"),
    ("Loss ratio at the quote", _QUOTED % "{expected}/{quoted}"),
    ("Our premium", f"{{charged}}*subject_premium*{_LINE}"),
    ("Our expected profit", f"(kept*{{charged}}-{{expected}})*subject_premium*{_LINE}"),
)
_ANSWERS = 4, 5


def sheet(book: Draft) -> None:
    title = Formula('=IFERROR(IF(treaty_name="","",treaty_name&": ")&treaty_kind,"")')
    about = "Paste the cedent's years on the Experience sheet, and type the slip on the Terms sheet."
    page = book.sheet("Summary", title, about, 25, [*[11.5] * LAYERS, 1, 44, 6, 9, 8.5])
    unused = 'IFERROR(IF(unused_columns="",""," Columns not used: "&MID(unused_columns,3,60)&"."),"")'
    page.cells[2, 2].value = Formula(f'="{about}"&{unused}')
    failing = f'IF({SOUND},"A check does not hold, so do not rely on these figures. See the Checks sheet.",{FAULT})'
    page.note(
        Formula(f'=IF(checks_pass,"All checks pass","FAIL: "&IFERROR({failing},"See the Checks sheet."))'), "status"
    )
    page.heights |= {page.row: 24, page.row + 1: 6, _TOP: 30}
    book.names["verdict"] = page.put(page.row, 2, Formula(f'=IF(sound,{_verdict()},"")'), "heading", span=10)
    page.marked.append((book.area("verdict"), '=LEFT($B$4,5)="Short"', "short"))
    _years(page)
    _figures(page)
    _model(page)
    results = book.area("verdict"), Area(page.name, _TOP + 1, 3, _YEARS_SHOWN, len(page.widths) - 2)
    page.dimmed += [(area, '=LEFT($B$3,4)="FAIL"') for area in results]
    series = {"Any year": "chart_result", "The as-if years": "dot_result"}
    size, title_ = (310, 375), "Our result, on premium"
    page.chart(
        "curve", title_, "chart_x dot_x", series, (_TOP, _CHART_COLUMN), size, "0%", "The cedent's loss ratio", "0%"
    )


def _verdict() -> str:
    margins = f"the expected margin is {percent('margin')}, and [method] requires {percent('technical_margin')}."
    steep = "No verdict: the commission slides faster than the loss ratio, which PH cannot price. Choose Kreps 1990."
    of_share = [("ISTEXT(technical_margin)", said(steep)), ("margin>=technical_margin", said(f"Adequate: {margins}"))]
    quotes = f"the quotes come to {percent('MIN(adequacy,1000)')} of the premium that [method] requires."
    unquoted = f"[method] requires {percent('SUM({technical:})')} of the premium. Type the quotes for a verdict."
    of_layers = [("ISTEXT(adequacy)", said(unquoted)), ("adequacy>=1", said(f"Adequate: {quotes}"))]
    share, layers = first_of(of_share, said(f"Short: {margins}")), first_of(of_layers, said(f"Short: {quotes}"))
    return f"IF({IS_SHARE},{share},{layers})"


def _figures(page: Sheet) -> None:
    """A layer that is left blank takes no column."""

    def cells(shares: list[str], of_layer: str) -> list[Formula]:
        of_layer = re.sub(r"\{(\w+)\}", r"INDEX({\1:},{shown_layer})", of_layer)
        layer = f'IF({{shown_layer}}=0,"",{of_layer})'
        return [Formula(f'=IF(sound,IF({IS_SHARE},{share},{layer}),"")') for share in shares]

    page.row = _TOP
    table = page.across(range(1, LAYERS + 1))
    table.line("", "", cells([said(title) for title in ("Expected", *_YEARS)], "{layer_text}"), GENERAL, "header")
    for n, ((label, mean, in_a_year), (other, of_layer)) in enumerate(zip(_SHARE_ROWS, _LAYER_ROWS, strict=True)):
        form, style = MONEY if "Our" in other else FINE_PERCENT, "answer" if n in _ANSWERS else "fitted value"
        table.line("", "", cells([mean, *[in_a_year] * len(_YEARS)], of_layer), form, style)
        page.put(page.row - 1, 2, Formula(f'=IF(IFERROR({IS_SHARE},TRUE),"{label}","{other}")'), "label")


def _model(page: Sheet) -> None:
    page.heading("The cedent's next year, for 100%", last=2 + LAYERS)
    for label, name, selected in (
        ("Expected loss ratio", "ratio_mean", "selected_loss_ratio"),
        ("Its standard deviation", "ratio_sd", "selected_sd"),
    ):
        theirs = said("selected; the years give " + percent(name.replace("ratio", "years")))
        years = f'IF(has_table,{theirs},"selected")'
        source = f'=IF(sound,IF(ISNUMBER({selected}),{years},{said("from [years_used] years")}),"")'
        page.put(page.row, 4, Formula(source), "unit")
        page.figure(label, "", f'=IF(sound,{name},"")', FINE_PERCENT)
    page.put(page.row, 4, Formula('=IF(sound,IF(has_table,"for "&treaty_year,""),"")'), "unit")
    page.figure("Premium", "", '=IF(sound,subject_premium,"")', MONEY, style="fitted value")
    page.row += 1
    page.marked.append((Area(page.name, page.row, 2, _CAUTION_LINES), "=TRUE", "caution"))
    spread = f'SUBSTITUTE(cautions,CHAR(10),REPT(" ",{_APART}))'
    for number in range(_CAUTION_LINES):
        length = _APART if number < _CAUTION_LINES - 1 else 10 * _APART  # the last line takes any more
        page.put(page.row, 2, Formula(f"=TRIM(MID({spread},{1 + number * _APART},{length}))"), "text", span=7)
        page.row += 1


def _cautions() -> str:
    """A line each."""
    of_terms, from_years = (
        "&".join(f'IF({test},{said(words)}&CHAR(10),"")' for test, words in cautions)
        for cautions in ((*treaty.CAUTIONS, *stop_losses.CAUTIONS), experience.CAUTIONS)
    )
    lines = [of_terms, *map(_defaults, ASSUMED), f'IF(COUNT(selected_loss_ratio,selected_sd)<2,{from_years},"")']
    return f'IF(sound,{"&".join(lines)},"")'


def _defaults(method: str) -> str:
    names = ASSUMED[method]
    unset = "&".join(
        f'IF(ISNUMBER(given_{name}),"",", {name.replace("_", " ")} = {written_default(name)}")' for name in names
    )
    words = said(f"The verdict rests on the paper's example ([MID({unset},3,99)]): set your own on Terms.")
    return f'IF(AND(method="{method}",{unset}<>""),{words}&CHAR(10),"")'


def _years(page: Sheet) -> None:
    page.row = _TOP
    table = page.down(_YEARS_SHOWN, _YEARS_COLUMN)
    for label, key, form in (
        ("Year", "shown_year", GENERAL),
        ("As-if loss ratio", "shown_ratio", PERCENT),
        ("Our result", "dot_result", PERCENT),
    ):
        cell = f"INDEX({{{key}:}},{{row}}+years_unshown)"
        table.line("", label, f'=IF(sound,IF({{row}}<=years_used,{cell},""),"")', form, "fitted")
    page.marked.append((Area(page.name, _TOP + 1, table.column - 1, _YEARS_SHOWN), f"=K{_TOP + 1}<0", "short"))
    more = f'=IF(sound,IF(years_unshown>0,{said("[years_unshown] earlier: see Years")},""),"")'
    page.put(page.row, _YEARS_COLUMN, Formula(more), "unit")


def _result_lines(table: Across | Down, p: str) -> None:
    """The reinsurer's result in a year with the loss ratio in the line `p`x."""
    paid = f"{{{p}paid}}"
    for key, label, formula in (
        ("ceded", "Ceded", treaty.ceded(f"{{{p}x}}")),
        ("paid", "With commission", f"{{{p}ceded}}+{treaty.commission(f'{{{p}ceded}}')}"),
        (
            "result",
            "Result",
            f"IF({IS_SHARE},kept-{paid}-{treaty.profit_commission(paid)},{stop_losses.result(f'{{{p}x}}')})",
        ),
    ):
        table.line(p + key, label, f"=IF(sound,{formula},0)", PERCENT)


def chart_points(book: Draft) -> None:
    about = "What the Summary shows. A row that is not needed repeats the last year."
    page = book.sheet("Chart", "The chart's points", about, 18, [14] * 8)
    page.long, page.row = True, 4
    curve = page.down(_CHART_POINTS)
    curve.line("chart_step", "Part of the way", [n / (_CHART_POINTS - 1) for n in range(_CHART_POINTS)], PERCENT)
    curve.line("chart_x", "Loss ratio", "=chart_start+(chart_end-chart_start)*{chart_step}", PERCENT)
    _result_lines(curve, "chart_")
    page.row = 4
    dots = page.down(experience.ROWS, curve.column)
    ratio = "=IF(sound,IF(has_table,INDEX({shown_ratio:},MIN({row},years_used)),ratio_mean),0)"
    dots.line("dot_x", "A year's loss ratio", ratio, PERCENT)
    _result_lines(dots, "dot_")
    page.row = _CHART_POINTS + 6
    figures(page, ("No fault", "sound", f"IFERROR({SOUND},FALSE)"), form=GENERAL)
    page.figure("Cautions", "cautions", "=" + _cautions(), GENERAL, style="cut text")
    figures(page, ("Years not shown", "years_unshown", f"MAX(years_used-{_YEARS_SHOWN},0)"), form=GENERAL)
    cover = f"IF({IS_SHARE},high,MAX(MAX({{a_x:}}),SUMPRODUCT(MAX({{b_x:}}*({{b_x:}}<endless)))))"
    figures(
        page,
        ("Chart's start", "chart_start", "IF(sound,0.9*MAX(MIN(MIN({dot_x:}),ratio_mean-3*ratio_sd),0),0)"),
        ("Its end", "chart_end", f"IF(sound,1.05*MAX(MAX({{dot_x:}}),{{q_x@{LAYERS}}},{cover}),1)"),
        form=PERCENT,
    )
    page.row += 1
    layers = page.across(range(1, LAYERS + 1))
    layers.line("shown_layer", "Layer shown", "=IFERROR(MATCH({layer},{layers_so_far:},0),0)", GENERAL)
    years = page.across(range(2, 2 + len(_YEARS)), first=1)
    years.line("q_chance", "Chance of less", list(_YEARS.values()), PERCENT)
    years.line("q_x", "Loss ratio", "=IF(sound,EXP(log_median+sigma*NORMSINV({q_chance})),0)", PERCENT)
    _result_lines(years, "q_")
