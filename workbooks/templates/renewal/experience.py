"""The Experience sheet: what lies behind the estimates. That is each year's losses, the families, and the readings."""

from engine.rating.likelihoods import FAMILIES
from workbooks.layout.draft import DECIMAL, GENERAL, Formula, Sheet
from workbooks.templates.programme.blocks import part
from workbooks.templates.programme.filled import MISSING, Filled
from workbooks.templates.renewal.cells import paragraph
from workbooks.templates.renewal.estimates import BURNT, COMPARED, FITTED, PROFILED, YEARS, for_layer, known, past


def sheet(filled: Filled) -> None:
    subtitle = "Losses are after trend, for 100%, and before annual terms. Nothing here is an input."
    page = filled.book.sheet("Experience", "Experience", subtitle, 19, [12.5] * (filled.count + 2))
    page.portrait = True
    page.heading("How the tables were read: check this for each new submission")
    fit, burn = FITTED.text("read as", 0), BURNT.text("read as", 0)
    claims = f"=IF(LEN(fit_fault)=0,{fit},IF(LEN(burn_fault)=0,{burn},fit_fault))"
    paragraph(page, "Claims and history", "claims_read_as", Formula(claims), 6)
    profile = f"=IF(LEN(exposure_fault)=0,{PROFILED.text('account', 0)},exposure_fault)"
    paragraph(page, "Profile", "profile_read_as", Formula(profile), 4)
    _fits(filled, page)
    _years(filled, page)


def _fits(filled: Filled, page: Sheet) -> None:
    page.heading("Each family's loss (n/a if it has no fit), and the chosen family's 90% range and predictive loss")
    table = page.down(filled.count)
    table.line("", "Layer", "={title}", GENERAL, "label")
    for n, family in enumerate(FAMILIES, start=1):
        table.line("", family, for_layer("claims", COMPARED.cell(part("expected loss", n))), filled.money)
    for end, item in (("low", "90% low"), ("high", "90% high"), ("predictive", "predictive loss")):
        filled.book.names[f"fit_{end}"] = table.line("", item, for_layer("fit", FITTED.cell(item)), filled.money).area()
    for label, item, form in (
        ("AIC (lower is better)", "AIC", DECIMAL),
        ("100-year claim", "100-year claim", filled.money),
    ):
        cells = [COMPARED.cell(part(item, n + 1), 0) for n in range(len(FAMILIES))]
        shown = [Formula(f'=IF({known("claims", cell)},{cell},"{MISSING}")') for cell in cells]
        page.across(range(len(cells))).line("", label, shown, form)
    paragraph(page, "The chosen fit", "fitted_model", Formula(f'=IF(LEN(fit_fault)=0,{FITTED.text("model", 0)},"")'))


def _years(filled: Filled, page: Sheet) -> None:
    page.heading(f"Each layer's developed loss by year (the last {YEARS} are shown, and all are used)")
    table = page.down(YEARS)

    def column(key: str, label: str, form: str, word: str, layer: int = 0) -> None:
        wanted = f"ISNUMBER({{burn_loss@{layer}}})" if layer else "LEN(burn_fault)=0"
        cells = [Formula(f'=IF({wanted},{BURNT.cell(past(word, row + 1), layer)},"")') for row in range(YEARS)]
        table.line(key, label, cells, form, "label" if word == "year" else "value")

    column("past_year", "Year", "0", "year")
    column("past_premium", "Premium on today's level", filled.money, "premium")
    for layer in range(1, filled.count + 1):
        column(f"past_loss_{layer}", "", filled.money, "loss", layer)
        page.put(table.top, table.column - 1, Formula(f"={{cover@{layer}}}"), "header")
