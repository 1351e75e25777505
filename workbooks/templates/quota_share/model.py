"""Next year's loss ratio, a lognormal, and what lies in excess of any point of it."""

from engine import Assumptions
from workbooks.layout.draft import GENERAL, MONEY, Across, Down, Draft, Sheet
from workbooks.templates import common
from workbooks.templates.quota_share.faults import Fault, percent

FIGURE = "0.000000"
ASSUMED = {"PH": ("r",), "Kreps 1990": ("target_return", "z", "correlation")}
_STEP, _LOWEST, _HIGHEST, _NODES = 0.25, -8, 36, 3
_STEPS = round((_HIGHEST - _LOWEST) / _STEP)
_WIDEST = 2
"""The largest cv whose PH premium at the least r lies within the grid."""


def figures(page: Sheet, *rows: tuple[str, str, str], form: str = FIGURE) -> None:
    """From (label, name, formula)."""
    for label, name, formula in rows:
        page.figure(label, name, "=" + formula, form)


def given_or(name: str, otherwise: str) -> str:
    return f"IF(ISNUMBER({name}),{name},{otherwise})"


def selection(page: Sheet) -> list[Fault]:
    page.heading("The model")
    figures(page, ("Premium, in money", "subject_premium", given_or("next_premium", "pasted_premium")), form=MONEY)
    figures(
        page,
        ("Mean loss ratio", "ratio_mean", given_or("selected_loss_ratio", "years_mean")),
        ("Its standard deviation", "ratio_sd", given_or("selected_sd", "years_sd")),
        ("Its cv", "ratio_cv", "ratio_sd/ratio_mean"),
        ("Sigma", "sigma", "SQRT(LN(1+ratio_cv^2))"),
        ("Mu", "log_median", "LN(ratio_mean)-sigma^2/2"),
        ("Premium left after costs", "kept", "1-SUM(brokerage,expenses)"),
    )
    page.labelled("The loss ratio that stands for no limit", "endless", 100, "value")
    for name in (name for names in ASSUMED.values() for name in names):
        default = repr(float(getattr(Assumptions, name)))
        figures(page, (f"Assumed {name.replace('_', ' ')}", f"using_{name}", given_or(f"given_{name}", default)))
    reluctance = "using_target_return*using_z*using_correlation/(1+using_target_return)"
    figures(page, ("Kreps' reluctance", "reluctance", reluctance))
    return [
        Fault("subject_premium<=0", "On Terms, type next year's premium."),
        Fault(
            "AND(NOT(has_table),COUNT(selected_loss_ratio,selected_sd)<2)",
            "Paste the cedent's years on Experience, or select both a loss ratio and its spread on Terms.",
        ),
        Fault(
            "ratio_cv<0.001", "The loss ratio hardly varies, so there is no risk to price: select a spread on Terms."
        ),
        Fault(
            f"ratio_cv>{_WIDEST}",
            f"A spread of {percent('ratio_sd')} is over twice the loss ratio: check the years, or select one on Terms.",
        ),
    ]


def load(mean: str, ph: str, sd: str, losses: str) -> str:
    """What the method adds to a payment's mean, given its PH price, its sd and the losses in it."""
    return f'IF(method="PH",{ph}-{mean},IF(method="Multiple",(N(multiple)-1)*{losses},reluctance*{sd}))'


def _ph_area(start: str, width: str) -> str:
    """The area under the transformed chance of exceeding, over a short range of sigmas, by Gauss' rule."""
    points = {n: f"({start}+{width}*{{node@{n}}})" for n in range(1, _NODES + 1)}
    terms = (f"{{node_weight@{n}}}*EXP(sigma*{z})*NORMSDIST(-{z})^using_r" for n, z in points.items())
    return f"{width}*sigma*EXP(log_median)*({'+'.join(terms)})"


def excess_lines(table: Across | Down, p: str, of: str = "") -> None:
    """What lies above the loss ratio in the line `p`x. Keys start with `p`, and labels with `of`."""
    lowest, highest = "{grid_z@1}", f"{{grid_z@{_STEPS + 1}}}"
    z = f"MIN(MAX((LN(MAX({{_x}},1E-300))-log_median)/sigma,{lowest}),{highest})"
    square = "(ratio_mean^2+ratio_sd^2)*NORMSDIST(2*sigma-{_z})-{_x}*(2*{_excess}+{_x}*{_above})"
    certain = f"MAX(EXP(log_median+sigma*{lowest})-{{_x}},0)"
    for key, label, formula, form in (
        ("z", "sigmas", f"IF({{_x}}>=endless,{highest},{z})", FIGURE),
        ("above", "chance of more", "NORMSDIST(-{_z})", FIGURE),
        ("excess", "mean excess", "ratio_mean*NORMSDIST(sigma-{_z})-{_x}*{_above}", FIGURE),
        ("square", "mean square excess", square, FIGURE),
        ("next", "next row of the grid", "MIN(MATCH({_z},{grid_z:},1)+1,ROWS({grid_z:}))", GENERAL),
        ("short", "sigmas short of that", "INDEX({grid_z:},{_next})-{_z}", FIGURE),
        ("ph", "PH excess", f"INDEX({{grid_ph:}},{{_next}})+{_ph_area('{_z}', '{_short}')}+{certain}", FIGURE),
    ):
        title = of + label if of else label[0].upper() + label[1:]
        table.line(p + key, title, "=" + formula.replace("{_", "{" + p), form)


def grid(book: Draft) -> None:
    about = "The PH price of a lognormal has no closed form, so it is summed here from the top down."
    page = book.sheet("PH grid", "PH grid", about, 24, [24] * 3)
    page.long, page.row = True, 4
    table = page.down(_STEPS + 1)
    table.line("grid_z", "Sigmas above the median", [_LOWEST + n * _STEP for n in range(_STEPS + 1)], "0.00")
    area = "={grid_ph>}+" + _ph_area("{grid_z}", "({grid_z>}-{grid_z})")
    table.line("grid_ph", "PH excess", lambda n: area if n <= _STEPS else 0, "0.000E+000")
    page.row = 4
    rule = page.down(_NODES, table.column)
    for key, label, values in zip(
        ("node", "node_weight"), ("Point", "Weight"), common.gauss_nodes(_NODES), strict=True
    ):
        rule.line(key, label, values, FIGURE)
    page.row = _STEPS + 6
