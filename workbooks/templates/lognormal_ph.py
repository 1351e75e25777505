"""The PH transform of a lognormal has no closed form, so butsic-tower integrates it on two working sheets."""

from workbooks.layout.draft import GENERAL, Draft
from workbooks.templates import common

_NODES = 64
_NEWTON_STEPS = 12
_STEP, _LOWEST, _HIGHEST = 0.25, 9, 36
_NUMBER = "0.0000E+00"


def layer_grids(book: Draft, layers: int) -> None:
    """For each layer, lines of amounts (x1, ...) and of the areas under the transformed chance (area1, ...)."""
    sheet = book.sheet(
        "PH grid",
        "PH quadrature",
        "Gauss-Legendre points across each layer, evenly weighted in sigmas.",
        10,
        [11] * (layers + 1),
    )
    points, weights = common.gauss_nodes(_NODES)
    sheet.heading("Amounts")
    table = sheet.down(_NODES)
    table.line("node", "Point", points, "0.000000")
    table.line("weight", "Weight", weights, "0.000000")
    for n in range(1, layers + 1):
        table.line(
            f"x{n}",
            f"Layer {n}",
            f"=EXP(gross_mu+gross_sigma*({{from@{n}}}+({{to@{n}}}-{{from@{n}}})*{{node}}))",
            _NUMBER,
        )
    sheet.heading("Areas")
    table = sheet.down(_NODES, 4)
    for n in range(1, layers + 1):
        chance = f"NORMSDIST((gross_mu-LN({{x{n}}}))/gross_sigma)^ph_q"
        table.line(
            f"area{n}", f"Layer {n}", f"={{weight}}*({{to@{n}}}-{{from@{n}}})*gross_sigma*{{x{n}}}*{chance}", _NUMBER
        )


def calibration_sheet(book: Draft) -> None:
    """Names the power `ph_q` at which the whole loss takes the overall load."""
    subtitle = (
        "Newton's method on 1/q, with the trapezium rule on the gap between the transformed chance and the chance."
    )
    sheet = book.sheet("PH power", "The PH power that gives the overall load", subtitle, 34, [15] * 4)
    sheet.row += 1
    sheet.figure("Power (q)", "ph_q", f"={{trial@{_NEWTON_STEPS}}}", "0.000000", style="answer")
    count = round((_LOWEST + _HIGHEST) / _STEP) + 1
    sheet.figure("Sigmas integrated below the median", "lowest_z", "=-{grid_z@1}", GENERAL)
    sheet.figure("Sigmas integrated above the median", "highest_z", f"={{grid_z@{count}}}", GENERAL)
    sheet.figure("Step, in sigmas", "grid_step", "={grid_z@2}-{grid_z@1}", GENERAL)
    sheet.heading("Newton's steps")
    table = sheet.down(_NEWTON_STEPS)
    table.line("", "Step", list(range(1, _NEWTON_STEPS + 1)), GENERAL, "label")
    step = "=1/(1/{trial<}+LN(loaded_mean/{trial_mean<})*{trial_mean<}/({trial<}^2*{trial_slope<}))"
    table.line("trial", "Power", lambda n: step if n > 1 else 1, "0.000000000")
    table.line(
        "trial_mean", "Mean", "=gross_mean+SUMPRODUCT({grid_width:},{grid_chance:}^{trial}-{grid_chance:})", _NUMBER
    )
    table.line(
        "trial_slope",
        "Its fall with the power",
        "=-SUMPRODUCT({grid_width:},{grid_chance:}^{trial},{grid_log:})",
        _NUMBER,
    )
    sheet.heading("The grid")
    table = sheet.down(count)
    table.line("grid_z", "Sigmas above the median", [n * _STEP - _LOWEST for n in range(count)], "0.00")
    table.line("grid_width", "Width, in money", "=grid_step*gross_sigma*EXP(gross_mu+gross_sigma*{grid_z})", _NUMBER)
    table.line("grid_chance", "Chance of more", "=NORMSDIST(-{grid_z})", "0.0000E+000")
    table.line("grid_log", "Its logarithm", "=LN({grid_chance})", "0.0000")
