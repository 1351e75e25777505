"""The parts that every template has: its front sheet, its checks, its comparison with a paper, and its guide."""

import math
from collections.abc import Sequence

from numpy.polynomial import legendre

from workbooks.layout import twins
from workbooks.layout.draft import (
    FINE_PERCENT,
    GENERAL,
    LABEL_COLUMN,
    RATE,
    SPREAD,
    TEXT,
    Across,
    Down,
    Draft,
    Formula,
    Limits,
    Sheet,
    kept_name,
)
from workbooks.layout.guards import GUARDS, guards
from workbooks.xlsx.addresses import Area

LAST_INPUT_COLUMN, ANSWER_COLUMN = 7, 9
LAST_FRONT_ROW = 30
"""The last that a laptop's screen shows."""
INPUT_WIDTHS = 27.5, [13.5] * 5
"""Of the labels, and of the columns that hold an input and its line of help."""
_ANSWER_WIDTHS = 1.5, 33, 13.5
"""With the inputs', they print at 90% on Letter paper, which keeps 9-point help above 8."""
_CHART_SIZE = 330, 320
_VERDICT = "checks_pass"


def front_sheet(draft: Draft, title: str, subtitle: str) -> Sheet:
    """Inputs go on the left, and the answer and its chart on the right. It is left ready for the inputs."""
    sheet = draft.sheet("Summary", title, subtitle, INPUT_WIDTHS[0], [*INPUT_WIDTHS[1], *_ANSWER_WIDTHS])
    status_line(sheet)
    sheet.heights[sheet.row] = 6
    sheet.heading("Inputs", last=LAST_INPUT_COLUMN)
    return sheet


def status_line(sheet: Sheet) -> None:
    failing = '"FAIL: a check does not hold, so do not rely on these figures. See the Checks sheet."'
    sheet.note(Formula(f'=IF({_VERDICT},"All checks pass",{failing})'), "status")


def answers(sheet: Sheet, figures: Sequence[tuple[str, str, str, str]]) -> tuple[tuple[int, int], tuple[int, int]]:
    """The answer block, from (label, name, formula, format). It returns the place and size of the chart beneath."""
    below, sheet.row = sheet.row, 4
    sheet.heading("Answer", first=ANSWER_COLUMN)
    for number, (label, name, formula, number_format) in enumerate(figures):
        sheet.figure(label, name, formula, number_format, ANSWER_COLUMN, style="value" if number else "answer")
    place, sheet.row = (sheet.row, ANSWER_COLUMN), below
    return place, _CHART_SIZE


def input_table(sheet: Sheet, title: str, count: int, helps: dict[str, str], last: int = LAST_INPUT_COLUMN) -> Down:
    """A table to type in, under a line of help for each column, by its heading."""
    sheet.heading(title, last=last)
    for heading, text in helps.items():
        sheet.put(sheet.row, LABEL_COLUMN, f"{heading}: {text}", "unit")
        sheet.row += 1
    return sheet.down(count)


def investment_inputs(sheet: Sheet, target_yield: float, yield_sd: float, risk_free: float) -> None:
    hint = "what your capital could earn a year elsewhere, such as 5.3%"
    sheet.input("Target yield", "target_yield", target_yield, FINE_PERCENT, RATE, hint)
    hint = "how far that yield swings from year to year, such as 8.4%"
    sheet.input("Standard deviation of the yield", "yield_sd", yield_sd, FINE_PERCENT, SPREAD, hint)
    hint = "the yearly yield of government bonds, such as 3.6%"
    sheet.input("Risk-free rate", "risk_free", risk_free, FINE_PERCENT, RATE, hint)


YIELD_CHECK = "The target yield is at least the risk-free rate", "target_yield>=risk_free"


def checks_sheet(draft: Draft, checks: Sequence[tuple[str, str]], frozen: str = "FALSE") -> Sheet:
    """Each check is a label and a condition. It comes after every sheet that it checks.

    Two are added: for the inputs' limits, since pasting skips validation, and for cells that were disturbed.
    `frozen` is the condition that this is a shared copy.
    """
    headed = {line.area(): line.reach for line in draft.lines.values() if line.slot}
    within = [
        _within(headed.get(area, area), limits, area in headed) for page in draft.sheets for area, limits in page.limits
    ]
    _guards_sheet(draft, frozen)
    sheet = draft.sheet("Checks", "Checks", "The first sheet says so if any check fails.", 64, [14] * 4)
    checks = [
        ("Every input is of the right kind, and within its limits", f"AND({','.join(within)})"),
        *checks,
        ("No cell was moved or typed over in a way that the formulas cannot follow", 'disturbed=""'),
    ]
    sheet.row += 1
    table = sheet.down(len(checks))
    table.line("", "Check", [label for label, _ in checks], GENERAL, "label")
    table.line("check", "Result", [Formula(f'=IF(IFERROR({test},FALSE),"OK","FAIL")') for _, test in checks], GENERAL)
    sheet.figure("All hold", _VERDICT, '=COUNTIF({check:},"OK")=ROWS({check:})', GENERAL, style="fixed")
    advice = ". Undo that, or copy your inputs to a new workbook. To move an input, copy it and clear the old cell."
    sheet.heights[sheet.row] = 30
    sheet.note(Formula(f'=IF(disturbed="","","FAIL. "&disturbed&"{advice}")'), "text")
    return sheet


def _guards_sheet(draft: Draft, frozen: str) -> None:
    twins.protect_largest(draft)
    replaced, cell = twins.add_sheet(draft, _VERDICT)
    found = list(guards(draft, _VERDICT, frozen))
    sheet = draft.sheet(GUARDS, "Guards", "What the Checks sheet tests of each cell's place.", 100, [10])
    sheet.hidden = True
    table = sheet.down(len(found))
    table.line("guard_fault", "What has happened, if it fails", [guard.fault for guard in found], GENERAL, "label")
    # They hold as the workbook is written, and are slow to work out over long columns.
    tests = [Formula(f"=IF(IFERROR({guard.condition},FALSE),0,1)", [[0]]) for guard in found]
    table.line("guard_fails", "Fails", tests, GENERAL)
    sheet.labelled("The first cell that is unlike its twin", "first_replaced", replaced, "value")
    unlike = f'IF(first_replaced=0,"",{cell}&" no longer holds its own formula")'
    first = f"=IF(SUM({{guard_fails:}})=0,{unlike},INDEX({{guard_fault:}},MATCH(1,{{guard_fails:}},0)))"
    sheet.labelled("The first that fails", "disturbed", Formula(first, [[""]]), "value")
    for name in draft.macro_results:
        area = draft.area(name)
        draft.names[kept_name(name)] = kept = area._replace(sheet=GUARDS, row=sheet.row + 1, column=LABEL_COLUMN)
        for place, value in zip(kept.places(), draft.values(area), strict=True):
            sheet.put(*place, value, "value")
        sheet.row += kept.height + 1


def _within(area: Area, limits: Limits, headed: bool) -> str:
    """If it is `headed`, the area starts with its heading."""
    if limits.choices:
        return "OR(" + ",".join(f'{area}="{choice}"' for choice in limits.choices) + ")"
    filled = f"COUNTA({area})-1" if headed else f"COUNTA({area})"
    tests = [f"COUNT({area})={filled if limits.optional else area.height * area.width}"]
    tests.append(f'COUNTIF({area},"<"&{limits.low:.8G})=0' if limits.optional else f"MIN({area})>={limits.low:.8G}")
    return ",".join(tests + ([f"MAX({area})<={limits.high:.8G}"] if math.isfinite(limits.high) else []))


def printed_block(
    sheet: Sheet,
    key: str,
    title: str,
    inputs: dict[str, object],
    figures: Sequence[tuple[str, str, float, float, str]],
) -> None:
    """Figures beside a paper's, from (label, cell, printed, tolerance, format), while the inputs are the paper's."""
    sheet.heading(title)
    same = [
        f'{cell}="{value}"' if isinstance(value, str) else f"ABS({cell}-{value!r})<1E-9"
        for cell, value in inputs.items()
    ]
    sheet.figure("The inputs are those of the paper", f"{key}_applies", f"=AND({','.join(same)})", GENERAL)
    table = sheet.down(len(figures))
    table.line("", "Figure", [figure[0] for figure in figures], GENERAL, "label")
    lines = [
        table.line(f"{key}_printed", "Printed", [figure[2] for figure in figures]),
        table.line(f"{key}_here", "Here", [Formula("=" + figure[1]) for figure in figures]),
        table.line(f"{key}_allowed", "Allowed gap", [figure[3] for figure in figures]),
    ]
    for line in lines:
        for position, figure in enumerate(figures, start=1):
            sheet.cells[line.place(position)].number_format = figure[4]
    close = f"ABS({{{key}_here}}-{{{key}_printed}})<={{{key}_allowed}}"
    table.line(f"{key}_result", "Result", f'=IF({key}_applies,IF({close},"OK","FAIL"),"inputs differ")', GENERAL)


def printed_check(*keys: str) -> tuple[str, str]:
    failures = "+".join(f'COUNTIF({{{key}_result:}},"FAIL")' for key in keys)
    return "With the paper's inputs, the figures match those printed", f"{failures}=0"


def guide_sheet(
    draft: Draft, source: str, steps: Sequence[str], functions: dict[str, str], limits: Sequence[str]
) -> None:
    sheet = draft.sheet("Guide", "Guide", source, 34, [100])
    sheet.heading("How to use it")
    for step in ("Type only in the yellow cells, which hold every input.", *steps):
        sheet.note(step, "text")
    if functions:
        sheet.heading("In one cell, with the riskload add-in")
    for what, formula in functions.items():
        sheet.put(sheet.row, LABEL_COLUMN, what, "label")
        sheet.put(sheet.row, LABEL_COLUMN + 1, formula, "label", TEXT)
        sheet.row += 1
    sheet.heading("Assumptions and limits")
    for limit in limits:
        sheet.note(limit, "text")
    sheet.row += 1
    sheet.note(f"riskload template {draft.template}, format version {draft.version}.")


def gauss_nodes(count: int) -> tuple[list[float], list[float]]:
    """Gauss-Legendre points and weights on [0, 1], rounded so that they are the same on every machine."""
    points, weights = legendre.leggauss(count)
    return ((points + 1) / 2).round(13).tolist(), (weights / 2).round(13).tolist()


def hedged_lines(table: Across, p: str, years: str) -> None:
    """Kreps' Appendices 1 and 2 over `years`. Keys start with `p`."""

    def line(key: str, label: str, formula: str, number_format: str = "0.000000") -> None:
        table.line(p + key, label, formula.replace("{_", "{" + p), number_format)

    line("safe", "Risk-free growth", f"=(1+risk_free)^{years}")
    line("target", "Target growth", f"=(1+target_yield)^{years}")
    line("spread", "Sigma over the period", f"=SQRT({years}*LN(1+(yield_sd/(1+target_yield))^2))")
    line("rate", "Option rate", "=NORMSDIST({_spread}/2)-NORMSDIST(-{_spread}/2)", "0.000%")
    line("zeta", "Strike, in sigmas (zeta)", "=LN({_safe}/{_target})/{_spread}+{_spread}/2")
    line("put", "Mean payoff of the put", "={_safe}*NORMSDIST({_zeta})-{_target}*NORMSDIST({_zeta}-{_spread})")
    line("hedged", "Hedged growth", "={_target}+{_put}")
