"""The quota share. All that the reinsurer pays is a broken line in the ceded loss ratio, after the corridor and cap.

So its mean is a weighted sum of its values at the corners, with weights from the model's excess at each.
"""

from workbooks.layout.draft import GENERAL, Across, Down, Sheet
from workbooks.templates.quota_share.faults import Fault
from workbooks.templates.quota_share.inputs import IS_SHARE, POINTS
from workbooks.templates.quota_share.model import FIGURE, excess_lines, figures, given_or, load

_SEGMENTS = POINTS + 1
CORNERS = 3 * _SEGMENTS + 1
_SECANT_STEPS = 10
WEIGHTS_HOLD = f"IF({IS_SHARE},ABS(SUMPRODUCT({{c_ceded:}},{{weight:}})-{{c_mean@1}})<1E-7,TRUE)"
CAUTIONS = (
    Fault(f"AND({IS_SHARE},cap<ratio_mean)", "The loss cap is below the expected loss ratio: check it on Terms."),
)


def _gross(ceded: str) -> str:
    """The cedent's highest loss ratio that gives this one."""
    within = f"IF({ceded}<=low,0,({ceded}-low)*keeps/(1-keeps))"
    return f"MIN({ceded}+IF({ceded}>=ceded_high,keeps*(high-low),{within}),endless)"


def ceded(gross: str) -> str:
    return f"MIN({gross}-keeps*MIN(MAX({gross}-low,0),high-low),cap)"


def commission(ratio: str) -> str:
    slides = (f"{{slide@{n}}}*MIN(MAX({ratio}-{{start@{n}}},0),{{width@{n}}})" for n in range(2, _SEGMENTS))
    return "+".join(["{rate@1}", *slides])


def profit_commission(paid: str) -> str:
    """After this much in losses and commission."""
    return f"profit_part*MAX(profitable_to-({paid}),0)"


def workings(page: Sheet) -> None:
    page.heading("Quota share: the terms")
    after_profit = "(kept-profit_part*profitable_to)/MAX(1-profit_part,1E-9)"
    figures(
        page,
        ("Corridor from", "low", "N(corridor_from)"),
        ("Corridor to", "high", "MAX(N(corridor_to),low)"),
        ("The part of it that the cedent keeps", "keeps", given_or("corridor_share", "1")),
        ("Ceded loss ratio at its end", "ceded_high", "ROUND(low+(1-keeps)*(high-low),12)"),
        ("Cap", "cap", given_or("loss_cap", "endless")),
        ("Profit commission's rate", "profit_part", "N(profit_share)"),
        ("Losses and commission that end it", "profitable_to", "1-N(management_expenses)"),
        ("Losses and commission that break even", "even_at", f"MIN(kept,{after_profit})"),
    )
    figures(page, ("Points of the scale", "scale_points", "COUNT(scale_ratios)"), form=GENERAL)
    for title, part in (
        ("the scale, in segments", _segments),
        ("the ends of the corridor, and the cap", _ends),
        ("the corners", _corners),
        ("the flat commission that earns the technical margin, by the secant method", _technical_commission),
        ("results", _results),
    ):
        page.heading(f"Quota share: {title}")
        part(page)


def _segments(page: Sheet) -> None:
    table = page.across(range(1, _SEGMENTS + 1))
    table.line("segment", "Segment", list(table.positions), GENERAL, "header")
    point = "SMALL(scale_ratios,MIN(MAX({segment}-1,1),scale_points))"
    table.line("start", "From a ceded loss ratio of", f"=IF(OR({{segment}}=1,scale_points=0),0,{point})", FIGURE)
    rate = f"=IF(scale_points=0,N(flat_commission),N(INDEX(scale_rates,MATCH({point},scale_ratios,0))))"
    table.line("rate", "Commission there", rate, FIGURE)
    table.line("width", "Width", lambda n: "={start>}-{start}" if n < _SEGMENTS else "=endless-{start}", FIGURE)
    table.line("slide", "Slope", lambda n: "=IF({width}>0,({rate>}-{rate})/{width},0)" if n < _SEGMENTS else 0, FIGURE)
    twice = "=IF(AND({segment}>1,{segment}<=scale_points,{width}=0),1,0)"
    table.line("repeated", "Is a point given twice", twice, GENERAL)
    for key, label, level in (
        ("ends", "the profit commission ends", "profitable_to"),
        ("even", "it breaks even", "even_at"),
    ):
        along = f"IF(ABS(1+{{slide}})<1E-9,0,({level}-{{start}}-{{rate}})/(1+{{slide}}))"
        table.line(key, f"Where {label}", f"={{start}}+MIN(MAX({along},0),{{width}})", FIGURE)


def _ends(page: Sheet) -> None:
    table = page.across(range(1, 4))
    table.line("", "Point", ["Corridor from", "Corridor to", "Cap"], GENERAL, "header")
    table.line(
        "e_x",
        "Cedent's loss ratio",
        {1: "=MIN(low,{e_x@3})", 2: "=MIN(high,{e_x@3})", 3: f"={_gross('cap')}"}.get,
        FIGURE,
    )
    excess_lines(table, "e_")


def _ceded_lines(table: Across | Down, p: str) -> None:
    """What lies above the ceded loss ratio in the line `p`ceded. Keys start with `p`."""

    def line(key: str, label: str, formula: str) -> None:
        table.line(p + key, label, "=" + formula.replace("{_", "{" + p), FIGURE)

    def in_corridor(key: str) -> str:
        return f"(MIN({{_{key}}},{{e_{key}@1}})-MIN({{_{key}}},{{e_{key}@2}}))"

    line("held", "Held to the cap", "MIN({_ceded},cap)")
    line("x", "Cedent's loss ratio", _gross("{_held}"))
    excess_lines(table, p)
    line("mean", "Ceded mean excess", f"{{_excess}}-{{e_excess@3}}-keeps*{in_corridor('excess')}")
    line("price", "Ceded PH excess", f"{{_ph}}-{{e_ph@3}}-keeps*{in_corridor('ph')}")
    bends = "MAX(low-{_held},0)*{e_excess@1}-MAX(MIN(ceded_high,cap)-{_held},0)*{e_excess@2}"
    uncut = "{_square}-{e_square@3}-2*(cap-{_held})*{e_excess@3}"
    line("second", "Ceded mean square excess", f"{uncut}-keeps*(2-keeps)*{in_corridor('square')}-2*keeps*({bends})")


def _corners(page: Sheet) -> None:
    """A row on a stretch is for the one from its corner to the next."""

    def corner(n: int) -> str:
        segment, which = divmod(n + 2, 3)
        at = ("{start@#}", "MIN({ends@#},{even@#})", "MAX({ends@#},{even@#})")[which].replace("#", str(segment))
        return f"=ROUND({at},12)" if n < CORNERS else "=endless"

    def stretch(key: str, label: str, formula: str, form: str = FIGURE) -> None:
        table.line(key, label, lambda n: f"=IF({{c_ceded>}}-{{c_ceded}}>1E-9,{formula},0)" if n < CORNERS else 0, form)

    table = page.across(range(1, CORNERS + 1))
    table.line("", "Corner", list(table.positions), GENERAL, "header")
    table.line("c_ceded", "Ceded loss ratio", corner, FIGURE)
    _ceded_lines(table, "c_")
    table.line("c_commission", "Commission", "=" + commission("{c_ceded}"), FIGURE)
    table.line("c_profit", "Profit commission", "=" + profit_commission("{c_ceded}+{c_commission}"), FIGURE)
    table.line("outgo", "Outgo", "={c_ceded}+{c_commission}+{c_profit}", FIGURE)
    table.line("deficit", "Deficit", "=IF({outgo}-kept>1E-10,{outgo}-kept,0)", FIGURE)
    width = "({c_ceded>}-{c_ceded})"
    for key, of, name in (("weight", "mean", "Weight"), ("ph_weight", "price", "PH weight")):
        stretch(f"{of}_fill", f"{name} beyond it", f"({{c_{of}}}-{{c_{of}>}})/{width}")
        table.line(key, name, lambda n, of=of: f"={f'{{{of}_fill<}}' if n > 1 else 1}-{{{of}_fill}}", FIGURE)
    stretch("slope", "Slope of the outgo", f"IF({{c_ceded}}<cap,({{outgo>}}-{{outgo}})/{width},0)")
    square = f"{{c_second}}-{{c_second>}}-2*{width}*{{c_mean>}}"
    adds = f"{{slope}}*(2*({{outgo}}-mean_outgo)*({{c_mean}}-{{c_mean>}})+{{slope}}*({square}))"
    stretch("variance", "Adds to the variance", adds)
    table.line("passed", "Chance of ceding more", "=IF({c_ceded}<cap,{c_above},0)", FIGURE)
    met = "=IF({c_ceded}>cap,0,IF({c_ceded}=low,{e_above@1},{c_above}))"
    table.line("met", "Chance of ceding this or more", met, FIGURE)
    stretch("losing", "Loses money", "IF(AND({c_ceded}<cap,{deficit}+{deficit>}>0),1,0)", GENERAL)
    stretch("chance", "Chance of that", "{losing}*({passed}-IF({deficit>}>0,{passed>},{met>}))")


def _technical_commission(page: Sheet) -> None:
    """With a flat commission, the outgo is a fixed amount, plus parts of the ceded ratio and of its excess."""
    table = page.across(range(1, _SECANT_STEPS + 1))
    table.line("", "Step", list(table.positions), GENERAL, "header")

    def trial(n: int) -> str:
        return "=kept" if n == 1 else "={trial<}+{surplus<}/{fall<}"

    table.line("trial", "Commission", trial, FIGURE)
    table.line("t_ceded", "Ceded loss ratio that ends the profit", "=MAX(profitable_to-{trial},0)", FIGURE)
    _ceded_lines(table, "t_")
    for key, label in (("mean", "Mean outgo"), ("price", "Its PH price")):
        outgo = f"={{trial}}+(1-profit_part)*{{c_{key}@1}}+profit_part*({{t_ceded}}+{{t_{key}}})"
        table.line(f"flat_{key}", label, outgo, FIGURE)
    variance = (
        "(1-profit_part)^2*({c_second@1}-{c_mean@1}^2)+profit_part^2*({t_second}-{t_mean}^2)"
        "+2*profit_part*(1-profit_part)*({t_second}+({t_ceded}-{c_mean@1})*{t_mean})"
    )
    table.line("flat_sd", "Its standard deviation", f"=SQRT(MAX({variance},0))", FIGURE)
    required = load("{flat_mean}", "{flat_price}", "{flat_sd}", "{c_mean@1}")
    table.line("surplus", "Margin above technical", f"=kept-{{flat_mean}}-{required}", FIGURE)
    fall = "=IF(ABS({trial}-{trial<})>1E-10,MAX(({surplus<}-{surplus})/({trial}-{trial<}),0.001),1)"
    table.line("fall", "Its fall with the commission", lambda n: fall if n > 1 else 1, FIGURE)


def _results(page: Sheet) -> None:
    required = load("mean_outgo", "SUMPRODUCT({outgo:},{ph_weight:})", "margin_sd", "ceded_ratio")
    trial, surplus = (f"{{{key}@{_SECANT_STEPS}}}" for key in ("trial", "surplus"))
    first = "MATCH(1,{losing:},0)"
    once = f"AND({{deficit@1}}=0,ABS(INDEX({{passed:}},{first})-chance_of_loss)<1E-12)"
    figures(
        page,
        ("Loss ratio", "ceded_ratio", "{c_mean@1}"),
        ("Commission", "mean_commission", "SUMPRODUCT({c_commission:},{weight:})"),
        ("Profit commission", "mean_profit_commission", "MAX(SUMPRODUCT({c_profit:},{weight:}),0)"),
        ("Outgo", "mean_outgo", "ceded_ratio+mean_commission+mean_profit_commission"),
        ("Margin", "margin", "kept-mean_outgo"),
        ("Its standard deviation", "margin_sd", "SQRT(MAX(({outgo@1}-mean_outgo)^2+SUM({variance:}),0))"),
        ("Chance of a loss", "chance_of_loss", "SUM({chance:})"),
        ("Expected deficit", "expected_deficit", "MAX(SUMPRODUCT({deficit:},{weight:}),0)"),
        (
            "Break-even loss ratio",
            "break_even",
            f'IF(SUM({{losing:}})=0,"none",IF({once},INDEX({{c_x:}},{first}),"n/a"))',
        ),
        ("Technical margin", "technical_margin", f'IF(AND(method="PH",MIN({{slope:}})<-1E-6),"n/a",{required})'),
        ("Technical commission", "technical_commission", f'IF({trial}<0,"none",IF(ABS({surplus})<1E-8,{trial},"n/a"))'),
    )
