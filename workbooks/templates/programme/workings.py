"""The Workings sheet: each layer as it is typed, and as it is named."""

from collections.abc import Mapping

from workbooks.layout.draft import GENERAL, PERCENT, Across, Formula
from workbooks.templates.programme import slip
from workbooks.templates.programme.filled import TERM_KEYS, Filled
from workbooks.templates.programme.inputs import LAYER_COLUMNS, layer_columns

_MAY_BE_TEXT = ("reinstatements", "rate", "event_limit", "expiring")


def sheet(filled: Filled) -> None:
    book, money = filled.book, filled.money
    page = book.sheet("Workings", "Workings", "Nothing here is an input.", 26, [14] * filled.count)
    page.heading("Each layer as it is typed")
    table = page.across(range(1, filled.count + 1))
    table.line("number", "Layer", list(table.positions), GENERAL, "header")
    table.line("slot", "Its row, from the headings", "=MIN({number}+1,ROWS({name:}))", GENERAL)
    cells = ",".join(f"{{{key}}}" for key in ("name", *layer_columns(filled)))
    table.line("typed", "Cells filled", f"=COUNTA({cells})", GENERAL)
    book.names["layer_used"] = table.line("used", "In use", "=IF(COUNTA({limit},{attachment})>0,1,0)", GENERAL).area()
    for key in ("limit", "attachment", *TERM_KEYS):
        _, label, form, *_ = LAYER_COLUMNS[key]
        # Some programs hand a blank cell to a function as 0, which "" never is.
        table.line(f"c_{key}", label, f'=IF(ISBLANK({{{key}}}),"",{{{key}}})', money if form == "money" else form)
    _amounts(filled, table)
    texts = "&".join(f'T({{{key}}})&"|"' for key in _MAY_BE_TEXT)  # for a shared copy to watch
    table.line("texts", "Texts so far", lambda n: f"={{texts<}}&{texts}" if n > 1 else f"={texts}", GENERAL, "cut text")
    page.heights[page.row - 1] = 15.1
    typed = (layer.get(key) for layer in filled.padded(filled.layers, {}) for key in _MAY_BE_TEXT)
    filled.words[f"{{texts@{filled.count}}}"] = "".join(f"{cell if isinstance(cell, str) else ''}|" for cell in typed)
    page.heading("How each layer is named")
    _names(table)
    _return_periods(table)
    slip.workings(filled, page)


def headlines(filled: Filled, of_layer: Mapping[str, str], summary: str) -> None:
    """The cautions' short lines for the first sheet: each layer's by their place, and those on no one layer."""
    page = filled.book.sheet_named("Workings")
    page.heading("The cautions in short")
    for place, lines in of_layer.items():
        page.heights[page.row] = 48
        formula = f'=IF({{used}}=1,IFERROR({lines}&"",""),"")'
        page.across(range(1, filled.count + 1)).line(
            f"{place}_headlines", f"Beside the {place}", formula, GENERAL, "cut text"
        )
    page.heights[page.row] = 48
    page.labelled("On no one layer", "general_cautions", Formula(f"={summary}"), "cut text", span=filled.count)


def _amounts(filled: Filled, table: Across) -> None:
    """In money, although a stop loss may be typed in percent of a premium."""
    money = filled.money
    table.line("in_percent", "In percent of premium", "=IF(N({of_premium})>0,1,0)", GENERAL)
    unreinstated = 'OR(LEN({reinstatements})=0,{reinstatements}="unlimited"),NOT(ISTEXT({rate})),N({rate})=0'
    stop_loss = f"AND(N({{attachment}})=0,N({{aad}})>0,{unreinstated})"
    by_aal = f"AND(ISNUMBER({{aal}}),OR(NOT(ISNUMBER({{limit}})),N({{aal}})<N({{limit}}),{stop_loss}))"
    table.line("aggregate", "Sold by its aggregate limit", f"=IF(OR({{in_percent}}=1,{by_aal}),1,0)", GENERAL)
    start = "=IF({in_percent}=1,(N({attachment})+N({aad}))*{of_premium},N({aad}))"
    table.line("retained", "Kept of the year's total", start, money)
    left = "MAX({limit}-N({aad}),0)"
    fraction = f"IF(ISNUMBER({{limit}}),IF(ISNUMBER({{aal}}),MIN({left},{{aal}}),{left}),N({{aal}}))"
    size = f"=IF({{in_percent}}=1,{fraction}*{{of_premium}},IF({{aggregate}}=1,N({{aal}}),N({{limit}})))"
    table.line("size", "Limit sold, for 100%", size, money)
    table.line("sold", "Share", "=IF(ISNUMBER({share}),{share},1)", PERCENT)
    table.line("line", "Line", "={size}*{sold}", money)
    table.line("subject", "Premium", "=IF(N(assumed_subject_premium)>0,assumed_subject_premium,N({of_premium}))", money)
    # With nothing for it to be a rate on, a rate goes as text, so that the add-in says what is wrong.
    on_line = f'IF({{line}}>0,{{quote_rate}}*{{line}},{slip.number_text("100*{quote_rate}")}&"%")'
    lacking = slip.number_text("100*{premium_rate}") + '&"% of premium"'
    on_premium = f"IF({{subject}}>0,{{premium_rate}}*{{subject}}*{{sold}},{lacking})"
    by_rate = f'IF(ISNUMBER({{quote_rate}}),{on_line},IF(ISNUMBER({{premium_rate}}),{on_premium},""))'
    table.line("c_quote", "Quote", f'=IF({{used}}=0,"",IF(ISBLANK({{quote}}),{by_rate},{{quote}}))', money)


def _return_periods(table: Across) -> None:
    for word in ("attaching", "exhausting"):
        years = f"{{priced_{word}_return_period}}"
        shown = f'=IF(ISNUMBER({years}),"1 in "&FIXED({years},IF({years}<20,1,0)),{years}&"")'
        table.line(f"{word}_one_in", f"Return period of {word}", shown, GENERAL)


def short(cell: str) -> str:
    """A formula for an amount as text, such as 2.5m."""
    thousands = f'IF({cell}>=10000,ROUND({cell}/1000,3)&"k",ROUND({cell},6)&"")'
    return f'IF({cell}>=1E9,ROUND({cell}/1E9,6)&"bn",IF({cell}>=1E6,ROUND({cell}/1E6,6)&"m",{thousands}))'


def percent(cell: str) -> str:
    return f'ROUND(100*{cell},2)&"%"'


def _names(table: Across) -> None:
    page, names = table.sheet, table.sheet.book.names
    for key in ("limit", "attachment", "aad", "aal"):
        amount = f"IF({{in_percent}}=1,{percent(f'N({{{key}}})')},{short(f'N({{{key}}})')})"
        table.line(f"t_{key}", LAYER_COLUMNS[key].label, f'=IF({{used}}=1,{amount},"")', GENERAL)
    table.line(
        "by_year", "Named by its annual terms", "={aggregate}*(1-{in_percent})*IF(N({attachment})=0,1,0)", GENERAL
    )
    table.line("stop_loss", "A stop loss", "={by_year}+{in_percent}", GENERAL)
    each = 'IF(ISNUMBER({limit}),{t_limit},"Unlimited")&" xs "&{t_attachment}'
    cover = f'=IF({{used}}=0,"",IF({{by_year}}=1,{{t_aal}}&" xs "&{{t_aad}}&" a year",{each}))'
    names["layer_covers"] = table.line("cover", "Cover", cover, GENERAL, "fitted").area()
    title = '=IF(OR({used}=0,{name}=""),{cover},{name}&": "&{cover})'
    names["layer_titles"] = table.line("title", "Name and cover", title, GENERAL, "fitted").area()
    parts = [
        f'IF({{in_percent}}=1,"; of premium "&{short("N({of_premium})")},"")',
        'IF(AND({by_year}=1,ISNUMBER({limit})),"; claims to "&{t_limit},"")',
        'IF(AND({by_year}=0,N({aad})>0),"; AAD "&{t_aad},"")',
        'IF(AND({by_year}=0,ISNUMBER({aal})),"; AAL "&{t_aal},"")',
        'IF({reinstatements}&{rate}="","","; "&IF({reinstatements}&""="","",{reinstatements}&" ")&"reinst.")',
        f'IF({{rate}}&""="",""," at "&IF(ISNUMBER({{rate}}),{percent("{rate}")},{{rate}}))',
        f'IF(ISNUMBER({{event_limit}}),"; "&{short("N({event_limit})")}&" an event","")',
        f'IF(AND(ISNUMBER({{share}}),{{share}}<>1),"; share "&{percent("{share}")},"")',
    ]
    page.heights[page.row] = 48
    wording = f'=IF({{used}}=1,MID({"&".join(parts)},3,200),"")'
    names["layer_terms"] = table.line("wording", "Terms in words", wording, GENERAL, "long value").area()
