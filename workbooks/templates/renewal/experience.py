"""The Experience sheet: what lies behind the estimates. That is each year's losses, the families, and the readings."""

from collections.abc import Sequence

from engine.rating.likelihoods import FAMILIES
from workbooks.layout.draft import DECIMAL, GENERAL, Formula, Sheet
from workbooks.templates.programme.filled import MISSING, Filled
from workbooks.templates.renewal.cells import burnt_columns, calls, paragraph
from workbooks.templates.renewal.rated import (
    BURNT_LAYER,
    LAYER,
    Rated,
    burning_cost,
    fit_table,
    for_layer,
    profile_reading,
)
from workbooks.xlsx.values import Cell

YEARS = 25


def sheet(filled: Filled, rated: Rated) -> None:
    subtitle = "Losses are after trend, for 100%, and before annual terms. Nothing here is an input."
    page = filled.book.sheet("Experience", "Experience", subtitle, 19, [12.5] * (filled.count + 2))
    page.portrait = True
    page.heading("How the tables were read: check this for each new submission")
    claims = f"IF(LEN(fit_fault)=0,{fit_table('read as')},IF(LEN(burn_fault)=0,{burning_cost('read as')},fit_fault))"
    paragraph(page, "Claims and history", "claims_read_as", Formula(f"={claims}", [[rated.fit_table("read as")]]), 6)
    profile = f"=IF(LEN(exposure_fault)=0,{profile_reading('account')},exposure_fault)"
    paragraph(page, "Profile", "profile_read_as", Formula(profile, [[rated.profile_reading("account")]]), 4)
    _fits(filled, rated, page)
    _years(filled, rated, page)


def _shown(row: Sequence[Cell]) -> list[list[Cell]]:
    """A row of figures as IFERROR leaves it."""
    return [[MISSING if str(cell).startswith("#N/A") else cell for cell in row]]


def _fits(filled: Filled, rated: Rated, page: Sheet) -> None:
    page.heading("Each family's loss (n/a if it has no fit), and the chosen family's 90% range and predictive loss")
    table, spare = page.down(filled.count), filled.padded([])
    table.line("", "Layer", "={title}", GENERAL, "label")
    lines = [table.line(f"by_{family}", family, spare, filled.money) for family in FAMILIES]
    every = for_layer("claims", fit_table("expected loss", LAYER, '""'))
    for place in range(filled.count):
        row = (
            rated.fit_table("expected loss", place, every_family=True)[0]
            if place in rated.places
            else [""] * len(lines)
        )
        page.cells[lines[0].place(place + 1)].value = Formula(every, _shown(row), array=True)
    for end, item in (("low", "90% low"), ("high", "90% high"), ("predictive", "predictive loss")):
        known = [rated.fit_table(item, place) for place in rated.places]
        figures = calls(filled, for_layer("fit", fit_table(item, LAYER)), known)
        filled.book.names[f"fit_{end}"] = table.line("", item, figures, filled.money).area()
    for label, item, form in (
        ("AIC (lower is better)", "AIC", DECIMAL),
        ("100-year claim", "100-year claim", filled.money),
    ):
        line = page.across(range(len(lines))).line("", label, [None] * len(lines), form)
        call = fit_table(item, family='""')
        text = f'=IF(LEN(claims_fault)>0,"{MISSING}",IFERROR({call},"{MISSING}"))'
        page.cells[line.place(0)].value = Formula(text, _shown(rated.fit_table(item, every_family=True)[0]), array=True)
    model = Formula(f'=IF(LEN(fit_fault)=0,{fit_table("model")},"")', [[rated.fit_table("model")]])
    paragraph(page, "The chosen fit", "fitted_model", model)


def _years(filled: Filled, rated: Rated, page: Sheet) -> None:
    page.heading(f"Each layer's developed loss by year (the last {YEARS} are shown, and all are used)")
    shown = {
        1: ("past_year", "Year", "0"),
        2: ("past_premium", "Premium on today's level", filled.money),
    }
    burnt_columns(filled, rated, page, f"last {YEARS} years", YEARS, shown, ("past_loss", 6), BURNT_LAYER)
