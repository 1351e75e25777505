"""The Points sheet: what the Rating sheet's two charts plot."""

from workbooks.layout.draft import GENERAL, MONEY, PERCENT, Formula, Sheet
from workbooks.templates.programme.filled import Filled
from workbooks.templates.programme.workings import short
from workbooks.templates.renewal.estimates import YEARS
from workbooks.templates.renewal.rated import Rated, fit_table

_POINTS = 100


def sheet(filled: Filled, rated: Rated) -> None:
    page = filled.book.sheet(
        "Points", "Points", "What the Rating sheet's charts plot. Nothing here is an input.", 20, [14] * 5
    )
    _burn_chart(filled, page)
    page.breaks.append(page.row + 1)
    _fit_chart(filled, rated, page)


def _caption(page: Sheet, key: str, formula: str) -> None:
    page.across([1]).line(key, "Caption", formula, GENERAL, "paragraph")
    page.cells[page.row - 1, 3].span = len(page.widths) - 2


def _burn_chart(filled: Filled, page: Sheet) -> None:
    page.heading("The chart of the burning cost: spare rows repeat the last")
    page.figure("Years", "years_charted", "=COUNT({past_year:})", GENERAL)
    page.figure(
        "Layer, or 0 for all", "layer_charted", f"=MAX(MIN(ROUND(N(charted_layer),0),{filled.count}),0)", GENERAL
    )
    one = 'IF(INDEX(layer_used,1,layer_charted)=1,INDEX(layer_titles,1,layer_charted),"No layer")'
    named = f'IF(layer_charted=0,"All layers",{one})&", before annual terms. The line is the average"'
    _caption(page, "burn_caption", f'=IF(years_charted=0,"There is no burning cost",{named})')
    table = page.down(YEARS)
    table.line("plot_row", "Row", lambda n: f"=MAX(MIN({n},years_charted),1)", GENERAL, "label")
    layers = (f"IF(OR(layer_charted=0,layer_charted={n}),N({{past_loss_{n}}}),0)" for n in range(1, filled.count + 1))
    table.line("plot_loss", "Loss", "=" + "+".join(layers), filled.money)
    table.line("plot_year", "Year", "=N(INDEX({past_year:},{plot_row}))", "0")
    cost = "INDEX({plot_loss:},{plot_row})/INDEX({past_premium:},{plot_row})"
    table.line("plot_cost", "On premium", f"=IF(years_charted=0,0,{cost})", PERCENT)
    table.line("plot_mean", "All years", "=IF(years_charted=0,0,SUM({plot_loss:})/SUM({past_premium:}))", PERCENT)


def _fit_chart(filled: Filled, rated: Rated, page: Sheet) -> None:
    """Sizes are in a round unit just below the threshold, since a log axis cannot follow a cell and starts at 1."""
    page.heading("The chart of the fit: spare rows repeat the last")
    unit = "=IF(N(threshold_used)>0,10^INT(LOG10(threshold_used)+1E-9),1)"
    page.figure("Unit", "chart_unit", unit, GENERAL)
    fitted = f'"Claim after trend, in units of "&{short("chart_unit")}&". The line is the "&family_used&" fit"'
    _caption(page, "fit_caption", f'=IF(LEN(fit_fault)>0,"There is no fit",{fitted})')
    table, blank = page.down(_POINTS), [None] * _POINTS
    claims = table.line("point_claim", "Claim", blank, MONEY)
    table.line("point_seen", "Seen", blank, "0.0000")
    table.line("point_fitted", "Fitted", blank, "0.0000")
    table.line("point_size", "In units", "=MAX({point_claim}/chart_unit,1)", "0.000")
    item = f"{_POINTS} points"
    call = "=IF(LEN(fit_fault)>0,1," + fit_table(f'"{item}"') + ")"
    page.cells[claims.place(1)].value = Formula(call, rated.fit_table(item), array=True)
    filled.watch("results: points", claims.area()._replace(width=3))
