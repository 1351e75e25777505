"""A layer on a model of events that Butsic's load has scaled: its mean, and its covariance with the gross loss.

The events stay as they are, and the layer is divided by 1 + load. A second recursion gives the mean gross loss that
goes with each total. Only the totals below the cover's top are needed, or below the aad if it has no top.
"""

from workbooks.layout.formulas import first_of, text
from workbooks.templates.live.grids import Grid
from workbooks.templates.live.lines import CHANCE, Columns, Rows
from workbooks.templates.live.lookups import Reader
from workbooks.templates.live.losses import COPY

GRID = Grid("heavy", 240, "heavy_xs", "heavy_wide")
_SCALE = "(1+using_load)"


def aligned(key: str, limit: str) -> str:
    """The least step, from the one wanted up, of which the limit is a whole number."""
    wanted = f"{{{key}_wanted}}"
    return f"IF(AND({limit}>={wanted},{limit}<1E+6*{wanted}),{limit}/INT({limit}/{wanted}*(1+hair)),{wanted})"


def _whole(low: str, high: str) -> str:
    """The covariance of the year's total to a layer with the gross loss."""
    return f"event_count*({{{low}_joint}}-{{{high}_joint}}+contagion*gross_mean*({{{low}}}-{{{high}}}))"


def rows(rows: Rows, read: Reader, stretches: int) -> dict[str, str]:
    """Add the workings, and give the formulas for the figures."""
    rows.heading("With Butsic's load")
    rows.add("heavy_xs", "The attachment, over 1 + load", f"{{xs}}/{_SCALE}")
    rows.add("heavy_wide", "The limit, over 1 + load", f"{{wide}}/{_SCALE}")
    read.chance(rows, "heavy_claiming", "The attachment", "{heavy_xs}*(1+hair)")
    read.excess(rows, "heavy_low", "The attachment", "{heavy_xs}", joint=True)
    read.excess(rows, "heavy_high", "The top", "{heavy_xs}+{heavy_wide}", joint=True)
    rows.add("heavy_count", "Claims a year", "event_count*{heavy_claiming}")
    rows.add("heavy_all", "The mean total, before annual terms", f"{_SCALE}*event_count*({{heavy_low}}-{{heavy_high}})")
    rows.add("heavy_whole", "Its covariance", f"{_SCALE}^2*{_whole('heavy_low', 'heavy_high')}", CHANCE)
    rows.add("heavy_end", "The totals that are needed", "{ded}+IF({most}<endless,{most},0)")
    rows.flag("heavy_needed", "A grid is needed", "AND({direct}=0,{heavy_end}>0,{most}>0,{heavy_count}>0)")
    stable = "AND({heavy_needed}=1,{heavy_count}<500,contagion*{heavy_count}>=-0.5)"
    rows.flag("heavy_on", "It is used", stable)
    on = rows.only("heavy_on")
    on.add("heavy_wanted", "The step should be", f"{{heavy_end}}/{_SCALE}/{GRID.steps}")
    on.add("heavy_step", "The step", aligned("heavy", "{heavy_wide}"))
    GRID.rows(rows)
    on.add("heavy_rest", "An event's mean loss where it claims no step", _REST)
    on.add("heavy_short", "The mean shortfall from that top", "SUMPRODUCT({heavy_gap#:},{heavy_total#:})")
    moves = f"{_SCALE}*SUMPRODUCT({{heavy_gap#:}},{{heavy_gross#:}}-gross_mean*{{heavy_total#:}})"
    on.add("heavy_moves", "Its covariance", moves, CHANCE)

    def near(amount: str) -> str:
        step = f"MEDIAN(2,INT(({amount})/{_SCALE}/{{heavy_step}}-0.001),{GRID.steps})"
        return f"MAX(INDEX({{heavy_total#:}},{step}),INDEX({{heavy_total#:}},{step}+1))"

    rounding = f"{{heavy_count}}*({_SCALE}*{{heavy_step}})^2/6"
    kinks = f"(IF({{ded}}>0,{near('{ded}')},0)+{near('{heavy_end}')})/{_SCALE}/{{heavy_step}}/2"
    on.add("heavy_rounding", "The variance that rounding the claims adds", rounding, CHANCE)
    on.add("heavy_error", "The error that this makes in the mean", f"{{heavy_rounding}}*{kinks}")
    rough = (
        "OR({heavy_needed}>{heavy_on},{heavy_error}>0.002*{loaded_mean},{heavy_rounding}>0.004*{heavy_whole},"
        f"AND({{ded}}>0,{{ded}}<4*{_SCALE}*{{heavy_step}},{{heavy_count}}*{_SCALE}*{{heavy_step}}>0.01*{{loaded_mean}}))"
    )
    capped = "AND({direct}=1,OR({xs}>0,{wide}<endless))"
    too_fine = text(f"{COPY} cannot sum this layer's claims under Butsic's load to within 0.5%")
    no_beta = text(f"{COPY} has a beta for a model of events only where the layer has no annual terms")
    bare = "AND({ded}=0,{most}=endless)"
    topped = "IF({heavy_needed}=0,%s,IF({most}<endless,%s,%s))"
    figures = {
        "covariance": _whole("low", "high"),
        "no_beta": first_of([(capped, no_beta), (f"OR({{direct}}=1,{bare})", '""')], no_beta),
        "loaded_mean": topped % ("{heavy_all}*({most}>0)", "{most}-{heavy_short}", "{heavy_all}-{ded}+{heavy_short}"),
        "loaded_covariance": topped % ("{heavy_whole}", "-{heavy_moves}", "{heavy_whole}+{heavy_moves}"),
        "no_loaded": first_of([(capped, too_fine), (rough, too_fine)]),
    }
    for k in range(1, stretches + 1):
        below = f"({{heavy_gap#:}}-({{most}}-{{top{k}}}))"
        held = f"{{top{k}}}-SUMPRODUCT(({below}>0)*{below},{{heavy_total#:}})"
        figures[f"loaded_held{k}"] = f"IF(OR({{top{k}}}={{most}},{{heavy_on}}*{{charge{k}}}=0),{{loaded_mean}},{held})"
    return figures


_REST = "gross_mean/event_count-{heavy_xs}*{heavy_claims}-{heavy_low}"


def columns(columns: Columns, read: Reader, layer: int) -> None:
    totals, first = GRID.columns(columns, read, layer), GRID.totals[0]
    full = "AND({_j}*{_step@#}>={heavy_wide@#}*(1-1E-9),({_j}-1)*{_step@#}<{heavy_wide@#}*(1-1E-9))"
    size = f"{{_claim#}}*({{heavy_xs@#}}+{{_j}}*{{_step@#}})+IF({full},{{heavy_high@#}},0)"
    GRID.column(columns, layer, "size", "Chance x the event's loss", GRID.claims, size)
    line = columns.column(f"heavy_gross{layer}", "Chance x the year's gross loss", first, GRID.totals[-1])
    own, earlier = GRID.window(line, first), GRID.window(totals, first)
    others = f"IF(contagion=0,0,contagion*SUMPRODUCT({own},{{_claim#:}}))"
    gross = f"{{_factor@#}}*({{_rest@#}}*{{_total#}}+SUMPRODUCT({earlier},{{_size#:}})+{others})"
    GRID.fill(columns, line, layer, GRID.totals, gross)
    gap = f"MEDIAN(0,{{_end@#}}-{_SCALE}*{{_k}}*{{_step@#}},{{most@#}})"
    GRID.column(columns, layer, "gap", "Shortfall from the top", GRID.totals, gap)
