"""Stop-loss layers on the cedent's loss ratio, read from a slip's own words."""

from engine.layers.terms import LARGEST_FRACTION
from workbooks.layout.draft import GENERAL, Sheet
from workbooks.layout.formulas import first_of
from workbooks.templates.quota_share.faults import Fault, has
from workbooks.templates.quota_share.inputs import IS_SHARE, LAYERS
from workbooks.templates.quota_share.model import FIGURE, excess_lines, figures, load

_LEAST_ON_LINE = 1e-3
"""A quote below this is in thousands."""
_HALVES = "{left_text}", "{right_text}"
CAUTIONS = tuple(
    Fault(
        f"AND(NOT({IS_SHARE}),{wanted},SUM({{{key}:}})>0)", f"[INDEX({{layer_text:}},MATCH(1,{{{key}:}},0))] {words}."
    )
    for key, wanted, words in (
        ("unquoted", "ISNUMBER(adequacy)", "has no quote, so the verdict leaves it out"),
        ("short", "N(adequacy)>=1", "is short, and is paid for by the other layers"),
        ("overlaps", "TRUE", "overlaps another layer, so some losses are paid twice: check both"),
    )
)


def result(ratio: str) -> str:
    """Of all the layers, in a year with this loss ratio."""
    paid = (f"MIN(MAX({ratio}-{{a_x@{n}}},0),{{limit@{n}}})" for n in range(1, LAYERS + 1))
    return "-".join(["kept*SUM({charged:})", *paid])


def _percentage(text: str) -> str:
    """The number before the first percent sign, which may have a decimal comma. It is an error if there is none."""
    digits = f'SUBSTITUTE(TRIM(LEFT({text},FIND("%",{text})-1)),",",".")'
    return f'_xlfn.NUMBERVALUE(IF({digits}="","none",{digits}),".",",")/100'


def workings(page: Sheet) -> list[Fault]:
    page.heading("Stop loss")
    table = page.across(range(1, LAYERS + 1))

    def line(key: str, label: str, formula: str, form: str = FIGURE) -> None:
        table.line(key, label, "=" + formula, form, "fitted value")

    table.line("layer", "Layer", list(table.positions), GENERAL, "header")
    line("layer_text", "As typed", 'IFERROR(TRIM({layers}),"error")', GENERAL)
    line("quote_text", "Its quote, as typed", 'IFERROR(TRIM({quotes}),"error")', GENERAL)
    line("layer_used", "Is used", 'IF({layer_text}="",0,1)', GENERAL)
    line("layers_so_far", "Layers so far", "SUM({layer_used..},{layer_used})", GENERAL)
    line("left_text", "Before xs", 'IFERROR(TRIM(LEFT({layer_text},SEARCH("xs",{layer_text})-1)),"")', GENERAL)
    line("right_text", "After xs", 'IFERROR(TRIM(MID({layer_text},SEARCH("xs",{layer_text})+2,99)),"")', GENERAL)
    left, right = (f'IFERROR(IF(FIND("%",{text})=LEN({text}),{_percentage(text)},-1),-1)' for text in _HALVES)
    line("limit", "Limit", f'IF({{layer_used}}=0,0,IF(LEFT({{left_text}},3)="unl",endless,{left}))')
    line("a_x", "Attachment", f"IF({{layer_used}}=0,0,{right})")
    line("b_x", "Top", "{a_x}+{limit}")
    excess_lines(table, "a_", "Attachment: ")
    excess_lines(table, "b_", "Top: ")
    line("expected", "Expected loss", "MAX({a_excess}-{b_excess},0)")
    line("layer_sd", "Its standard deviation", "SQRT(MAX({a_square}-{b_square}-2*{limit}*{b_excess}-{expected}^2,0))")
    low, high = (f"SUMPRODUCT(({{ratio:}}>{end})*({{ratio:}}-{end}))" for end in ("{a_x}", "{b_x}"))
    line("burnt", "Its average in the as-if years", f'IF(years_used>0,({low}-{high})/years_used,"n/a")')
    required = load("{expected}", "{a_ph}-{b_ph}", "{layer_sd}", "{expected}")
    line("technical", "Technical premium", f"({{expected}}+{required})/kept")
    rate = _percentage("{quote_text}")
    cases = [
        ('{quote_text}=""', "0"),
        ("ISNUMBER({quotes})", f"IF({{quotes}}>{LARGEST_FRACTION:g},{{quotes}}/MAX(subject_premium,1),-1)"),
        ('LEN({quote_text})-LEN(SUBSTITUTE({quote_text},"%",""))<>1', "-1"),
        (has("{quote_text}", ("prem", "epi", "npi")), rate),
        (has("{quote_text}", ("rol", "line")), f"IF({{limit}}<endless,{rate}*{{limit}},-1)"),
    ]
    line("quoted", "Quote", f"IFERROR({first_of(cases, '-1')},-1)")
    line("charged", "The quote, or else technical", "IF({quoted}>0,{quoted},{technical})")
    wrong = f"OR({{limit}}<=0,{{a_x}}<0,MAX({{a_x}},IF({{limit}}=endless,0,{{limit}}))>{LARGEST_FRACTION:g})"
    line("bad_layer", "The layer cannot be read", f'IF(AND({{layer_text}}&{{quote_text}}<>"",{wrong}),1,0)', GENERAL)
    wrong = f"OR({{quoted}}<{_LEAST_ON_LINE:G}*MIN({{limit}},1),{{quoted}}>MIN({{limit}},1))"
    line("bad_quote", "The quote cannot be read", f'IF(AND({{quote_text}}<>"",{wrong}),1,0)', GENERAL)
    line("unquoted", "Has no quote", "IF(AND({layer_used}=1,{quoted}=0),1,0)", GENERAL)
    line("short", "Is short", "IF(AND({quoted}>0,{quoted}<{technical}),1,0)", GENERAL)
    shared = "SUMPRODUCT({layer_used:},({a_x:}<{b_x}-1E-9)*({b_x:}>{a_x}+1E-9))"
    line("overlaps", "Overlaps another", f"IF({{layer_used}}*{shared}>1,1,0)", GENERAL)
    page.book.names |= {f"layer_{key}": page.book.lines[key].area() for key in ("expected", "technical", "quoted")}
    adequacy = 'IF(SUM({quoted:})>0,SUM({quoted:})/MAX(SUMPRODUCT({technical:},1*({quoted:}>0)),1E-300),"n/a")'
    figures(page, ("Adequacy of the quoted layers", "adequacy", adequacy))
    return [
        Fault(f"AND(NOT({IS_SHARE}),{condition})", f"On Terms, {words}.")
        for condition, words in (
            (
                "SUM({bad_layer:})>0",
                "write layer [MATCH(1,{bad_layer:},0)] in percent of the premium, as in 30% xs 105%",
            ),
            ("SUM({layer_used:})=0", "type a stop-loss layer, such as 30% xs 105%"),
            (
                "SUM({bad_quote:})>0",
                "write quote [MATCH(1,{bad_quote:},0)] as in 3.1% of GNPI, 10% ROL or in full as 1,500,000, "
                "within the limit",
            ),
        )
    ]
