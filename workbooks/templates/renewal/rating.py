"""The Rating sheet: each layer's three estimates, the weights and the selected loss, with their inputs and charts."""

from engine.rating.likelihoods import FAMILIES
from workbooks.layout.draft import FINE_PERCENT, GENERAL, OPTIONAL, PERCENT, TEXT, Formula, Limits, Sheet
from workbooks.templates import common
from workbooks.templates.programme import summary
from workbooks.templates.programme.filled import LIABILITY, MISSING, Filled
from workbooks.templates.renewal import sample
from workbooks.templates.renewal.estimates import BURNT, EXPOSED, FITTED, for_layer
from workbooks.templates.renewal.rated import FIT_BASES
from workbooks.templates.renewal.weights import HEADINGS, dim_replaced
from workbooks.xlsx.addresses import Area

_CHART_COLUMN, _CHART_SIZE = 9, (345, 270)
_POSITIVE, _TREND = Limits(1e-12, optional=True), Limits(-0.5, 1, optional=True)
_YES_OR_NO, _BASES = Limits(choices=("no", "yes")), Limits(choices=tuple(FIT_BASES))
_OF_LIABILITY = "Claims that develop"
_INPUTS: dict[str, list[tuple[str, str, str, Limits | None, str]]] = {
    "The claims and the history": [
        ("Trend", "claims_trend", PERCENT, _TREND, "how fast each claim's cost rises a year, such as 4%"),
        (
            "Premium trend",
            "premium_trend",
            PERCENT,
            _TREND,
            "the same for premiums, such as 3%; 0% if on next year's level",
        ),
        ("Trend to", "trend_to", GENERAL, _POSITIVE, "the year priced, such as 2027, or its average date of loss"),
        (
            "Listed above",
            "reported_above",
            "money",
            OPTIONAL,
            "the listing's threshold, such as 500,000; blank is its least claim",
        ),
        (
            "Next year's premium",
            "next_premium",
            "money",
            _POSITIVE,
            "such as 30,000,000; blank if the history has a row for it",
        ),
        (
            "Years of claims",
            "claims_years",
            GENERAL,
            _POSITIVE,
            "how many are listed, such as 10, if there is no history",
        ),
        (
            "Fit the claims above",
            "fit_threshold",
            "money",
            _POSITIVE,
            "after trend, such as 1,000,000; blank is the lowest attachment",
        ),
        (
            "Family",
            "fit_family",
            GENERAL,
            Limits(choices=tuple(FAMILIES)),
            "the curve, such as pareto; Experience compares them",
        ),
        ("Fitted loss", "fit_basis", GENERAL, _BASES, "predictive adds an allowance for the error in the fit"),
        ("Other terms", "claims_reading", TEXT, None, "such as count=negbin"),
    ],
    "The profile": [
        (
            "Loss ratio",
            "profile_loss_ratio",
            PERCENT,
            Limits(0, 3, optional=True),
            "the cedent's expected losses over premium, such as 60%",
        ),
        ("Scale it", "profile_scaled", GENERAL, _YES_OR_NO, "yes scales its premium to next year's"),
        ("Other terms", "profile_reading", TEXT, None, "such as risks=none"),
        (
            "Exposure curve, c",
            "profile_curve",
            GENERAL,
            Limits(0, 10, optional=True),
            "from 1.5 for homes to 5 for industry, such as 3",
        ),
        ("Limit factors", "profile_factors", TEXT, None, "such as 1m 1.00, 2m 1.24, or 20%"),
    ],
    "The model that is priced": [
        (
            "Cap on a claim",
            "largest_claim",
            "money",
            _POSITIVE,
            "optional, and at least the tower's top, such as 12,000,000",
        ),
        ("Pareto alpha", "own_alpha", GENERAL, _POSITIVE, "beneath the tower, such as 1.8; blank is the claims' own"),
        ("Other losses", "other_losses", TEXT, None, "such as a catastrophe model's text"),
    ],
    _OF_LIABILITY: [
        (
            "Develop them",
            "claims_developed",
            GENERAL,
            _YES_OR_NO,
            "yes takes factors from a triangle on the Claims sheet",
        ),
        (
            "Tail factor",
            "claims_tail",
            "0.000",
            Limits(0.5, 10, optional=True),
            "their growth after the last age, such as 1.05",
        ),
        ("Exposure", "history_exposure", TEXT, None, "its heading, such as Vehicle years"),
    ],
}
"""Each input's label, name, format, limits and hint, under its heading."""
_HIDDEN_IF = {"profile_curve": LIABILITY, "profile_factors": f"NOT({LIABILITY})"}


def sheet(filled: Filled) -> None:
    subtitle = "Paste the Claims, Premiums and Profile sheets, and type the layers on Inputs. Then set the rating here."
    page = filled.book.sheet("Rating", "Rating", subtitle, 21, [11.5] * 10)
    page.portrait = True
    common.status_line(page)
    page.heights[page.row] = 28
    page.note(Formula(summary.unless_stale("figures", 'IF(LEN(unpriced)>0,"FAIL. "&unpriced,"")')), "text")
    page.row -= 1
    _layers(filled, page)
    top = page.row + 1
    _inputs(filled, page)
    _charts(page, top)
    page.row = max(page.row, top + 28)
    page.heading("Cautions, and why a figure is n/a")
    page.heights[page.row] = 124
    page.note(Formula("=rating_notes"), "panel")


def _layers(filled: Filled, page: Sheet) -> None:
    names, money = filled.book.names, filled.money
    page.heading("Each layer's expected loss, for 100%, after any index clause and before annual terms")
    page.put(page.row, 2, "Type the weights, or your own figure, in each layer's row on the Inputs sheet.", "unit")
    page.row += 1
    table = page.down(filled.count)
    table.line("", "Layer", "={title}", GENERAL, "label")
    best, predictive = map(FITTED.cell, FIT_BASES.values())
    formulas = {
        "burn": for_layer("burn", BURNT.cell("expected loss")),
        "fit": for_layer("fit", f'IF(fit_basis="predictive",{predictive},{best})'),
        "exposure": for_layer("exposure", EXPOSED.cell("expected loss"), "*profile_scale"),
    }
    for key, formula in formulas.items():
        names[f"{key}_losses"] = table.line(f"{key}_loss", HEADINGS[key], formula, money).area()
    for key, column in filled.own_columns.items():
        shown = f'=IF({{used}}*LEN({{{key}}})=0,"",{{{key}}})'
        table.line(f"shown_{key}", column.label, shown, money if column.form == "money" else column.form)
    chosen = f'IF(LEN({{unselected}})>0,"{MISSING}",IF(LEN({{own_loss}})>0,{{own_loss}},{{weighted}}))'
    selected = table.line("selected", "Selected loss", f'=IF({{used}}=0,"",{chosen})', money, "answer")
    names["selected_losses"] = selected.area()
    on_line = '=IF(AND(ISNUMBER({selected}),N({limit})>0),{selected}/{limit},"")'
    table.line("", "On line", on_line, FINE_PERCENT)
    table.line(
        "", "After all terms, for the share", '=IF(LEN({priced_expected_loss})=0,"",{priced_expected_loss})', money
    )
    dim_replaced(page, filled.book.lines["shown_own_loss"].area())
    beside = "SUMPRODUCT({spare_own:})=0"
    filled.checks.append(("Each figure of your own is beside a layer", beside))


def _inputs(filled: Filled, page: Sheet) -> None:
    """All but three reach the add-in as text, which is how a shared copy watches them."""

    def hide(rows: int, condition: str) -> None:
        page.marked.append((Area(page.name, page.row - rows, 2, rows, _CHART_COLUMN - 2), f"={condition}", "hidden"))

    for heading, inputs in _INPUTS.items():
        if heading == _OF_LIABILITY:
            page.heading("The chart of the burning cost", last=_CHART_COLUMN - 1)
            layer = Limits(1, filled.count, optional=True)
            page.input("Layer", "charted_layer", None, GENERAL, layer, "its row above, such as 1; blank is all of them")
        page.heading(heading, last=_CHART_COLUMN - 1)
        for label, name, form, limits, hint in inputs:
            value = sample.INPUTS.get(name)
            if limits is None:
                page.put(page.row, 6, hint, "unit")
                page.labelled(label, name, value, "input text", form, span=3)
            else:
                page.input(label, name, value, filled.money if form == "money" else form, limits, hint)
            if name in ("fit_threshold", "largest_claim", "own_alpha"):
                filled.watch(label.lower(), Area(page.name, page.row - 1, 3))
            if name in _HIDDEN_IF:
                hide(1, _HIDDEN_IF[name])
    hide(1 + len(_INPUTS[_OF_LIABILITY]), f"NOT({LIABILITY})")


def _charts(page: Sheet, top: int) -> None:
    fit = {"Claims": "point_seen", "Fit": "point_fitted"}
    title, place = "Claims a year of each size or more", (top, _CHART_COLUMN)
    page.chart("log", title, "point_size", fit, place, _CHART_SIZE, GENERAL, "fit_caption")
    burn = {"Each year": "plot_cost", "All years": "plot_mean"}
    title, place = "Burning cost, on premium", (top + 14, _CHART_COLUMN)
    page.chart("stems", title, "plot_year", burn, place, _CHART_SIZE, PERCENT, "burn_caption", "0")
