"""How far a layer's figures from the two grids may be out, worked out on the sheet for the inputs as they stand."""

from workbooks.layout.formulas import text
from workbooks.templates.live.grids import GRID_STEPS, NOISE
from workbooks.templates.live.lines import CHANCE, Rows
from workbooks.templates.live.losses import COPY

_MOST_ERROR = 0.0025
"""Half of what is promised, since it is an estimate."""
_TOO_FINE = text(
    f"{COPY} cannot sum this layer's claims to within 0.5%, since they are too many or too small for it: "
    "raise the attachment, or price it with the add-in"
)
_TOO_LUMPY = text(f"{COPY} cannot give it to within 0.5% at this r: raise r, or price it with the add-in")
_TOO_REMOTE = text(f"{COPY} cannot price so remote a layer: lower the aad")


def rows(rows: Rows, *, lumpy: bool) -> dict[str, list[tuple[str, str]]]:
    """Add the estimates, and give the conditions under which the mean, the sd and the PH mean are not shown.

    `lumpy` says whether some sizes of event have a chance of their own.
    """
    on = rows.only("fine_on")
    _beyond(on)
    on.add("compared", "The recoveries that both grids cover", "MEDIAN(0,{fine_end}-{ded},{most})")
    later = f"MIN(INDEX({{at_least#:}},{GRID_STEPS})/MAX({{attaching}},1E-200),1)"
    on.add("on_coarse", "The part of the years that go past those", f"IF({_ends_by('fine_end')},0,{later})", CHANCE)
    lumps = f"1.5*({_within_steps('fine')}+{_within_steps('coarse')})" if lumpy else "0"
    on.add("lumps", "What lumps within the steps may add to the PH mean", lumps)
    errors = {}
    for key, label, power, exponent, whole in (
        ("mean", "mean", "", "", "{mean}"),
        ("sd", "mean square", "", "^2", "(2*{variance})"),
        ("ph", "PH mean", "^ph_power", "", "{ph_mean}"),
    ):
        for grid in ("fine", "coarse"):
            ends = (_recovery(f"{{step_{end}:}}*{{{grid}_step}}", "{compared}") + exponent for end in ("to", "from"))
            area = f"SUMPRODUCT({'-'.join(ends)},{{{grid}_ladder#:}}{power})"
            on.add(f"{grid}_{key}", f"The {label} of those, on the {grid} grid", area, CHANCE)
        # An error falls as the step's square at best, so the fine grid is given less credit than that.
        gap = f"ABS({{coarse_{key}}}-{{fine_{key}}})*(1/({{ratio}}^1.5-1)+2*{{on_coarse}}{power})"
        error = f"IF({whole}>0,({gap}{'+{lumps}' if power else ''})/{whole},0)"
        on.add(f"error_{key}", "    the error that this points to", error, "0.000%")
        errors[key] = [(f"{{error_{key}}}>{_MOST_ERROR}", _TOO_LUMPY if power else _TOO_FINE)]
    # A total that is all but sure can have too wide a spread on both grids alike, if they round every claim.
    small = "AND({fine_on}=1,{count}*{fine_step}^2/6>0.02*({usual_sd}^2+{far_sd}^2)/2,{ded}>0)"
    unreached = "AND({fine_on}=1,{ded}>0,{attaching}<1E-9*{fine_any},{largest_total}>{ded})"
    errors["mean"] += [("{claimed}>{fine_on}", _TOO_FINE), (small, _TOO_FINE), (unreached, _TOO_REMOTE)]
    return errors


def _ends_by(total: str) -> str:
    return f"{{ded}}+{{most}}<={{{total}}}*(1+hair)"


def _beyond(rows: Rows) -> None:
    """The coarse grid's last chance counts if the steps from the table do not carry on from it."""
    places = 2 * GRID_STEPS, 2 * GRID_STEPS + 2, "ROWS({at_least#:})"
    coarse, first, last = (f"INDEX({{at_least#:}},{place})" for place in places)
    at_the_end = f"IF({coarse}>3*{first},{coarse},IF({_ends_by('last')},0,{last}))"
    unsummed = f"MAX(IF({_ends_by('coarse_end')},0,{at_the_end}),{NOISE}*{{fine_any}})"
    rows.add("unsummed", "The chance of a year beyond the ladder", unsummed, CHANCE)
    rows.add("unsummed_reach", "How far such a year goes on", "MIN({fine_end},{ded}+{ph_mean}+{far_sd})")


def _recovery(totals: str, most: str) -> str:
    over = f"({totals}-{{ded}})"
    return f"(({over}>0)*({over}<{most})*{over}+({over}>={most})*{most})"


def _within_steps(grid: str) -> str:
    """PH is taken of each step's mean chance. This is what that adds, if the chance falls at one point in each."""
    high, mean, low = (f"{{{grid}_{name}#:}}" for name in ("before", "inner", "after"))
    widths = "-".join(_recovery(f"{{{grid}_{name}_total#:}}", "{most}") for name in ("inner", "before"))
    sharp = f"{low}^ph_power+({mean}-{low})/({high}-{low}+1E-200)*({high}^ph_power-{low}^ph_power)"
    return f"SUMPRODUCT({widths},{mean}^ph_power-({sharp}))"
