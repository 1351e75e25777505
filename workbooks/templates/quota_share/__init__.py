"""The quota-share template: a history of loss ratios, and a quota share or stop losses on it, in plain formulas."""

from workbooks.layout.draft import Draft
from workbooks.templates import common
from workbooks.templates.quota_share import experience, inputs, model, stop_losses, summary, treaty
from workbooks.templates.quota_share.faults import first_fault

_FOR_THE_USER = "Summary", "Terms", "Experience", "Years", "Checks", "Guide"
"""These come first, and the workings after them."""


def draft() -> Draft:
    book = Draft("quota-share")
    summary.sheet(book)
    typed = inputs.sheet(book)
    pasted = experience.sheets(book)
    page = book.sheet(
        "Workings", "Workings", "Every amount here is a fraction of the premium.", 36, [11.5] * treaty.CORNERS
    )
    selected = model.selection(page)
    treaty.workings(page)
    layers = stop_losses.workings(page)
    model.grid(book)
    summary.chart_points(book)
    page = book.sheet("Faults", "Faults", "Each row repeats the first fault so far. The Summary shows it.", 130, [])
    page.hidden = True
    first_fault(page, "terms_fault", "In the terms", [*typed, *layers])
    first_fault(page, "table_fault", "In the pasted table", pasted)
    first_fault(page, "model_fault", "In the loss ratio selected", selected)
    common.checks_sheet(
        book,
        [
            ("The terms are complete, and do not contradict each other", 'terms_fault=""'),
            ("The pasted table has one sound reading", 'table_fault=""'),
            ("The loss ratio and its spread are known, and within the model's range", 'model_fault=""'),
            ("The weights of the outcomes give the model's own mean", treaty.WEIGHTS_HOLD),
        ],
    )
    book.sheets.append(experience.sample_sheet(book))  # after the checks, as any of its cells may change
    _guide(book)
    book.sheets.sort(key=lambda sheet: (*_FOR_THE_USER, sheet.name).index(sheet.name))
    return book


def _guide(book: Draft) -> None:
    loss = "LOSS_LOGNORMAL(ratio_mean, ratio_cv)"
    common.guide_sheet(
        book,
        "A quota share, or up to four stop-loss layers, from the cedent's loss ratios. This workbook needs no add-in.",
        [
            "Clear the Experience sheet with the Delete key, and paste the cedent's table there as values. It needs "
            "a row of headings: Year, Premium, and then Losses, Paid and Outstanding, a Loss ratio, or a triangle of "
            "cumulative losses with a column for each age. A Rate change or Rate index column is optional.",
            "Look at the Years sheet, where each year is developed to its final cost and put on next year's level. "
            "On the Terms sheet, keep the loss ratio and spread that they give, or select your own.",
            "Type the slip's terms and your method on the Terms sheet, and read the verdict on the Summary.",
            "The margin is what is left of the premium after losses, commissions, brokerage and expenses. The "
            "technical margin is what your method requires for the risk. The expected deficit (ERD) is the chance "
            "of a loss times its mean size.",
        ],
        {
            "A quota share, by every method": f'=QUOTA_SHARE({loss}, , "commission=30%", "method=PH")',
            "A stop loss, by every method": f"=PRICE_PROGRAMME({loss}, 1.05, 0.3)",
        },
        [
            "Next year's loss ratio is lognormal. Its mean is total losses over total premium, and its spread is "
            "that of the years about that mean. A triangle is developed by the volume-weighted chain ladder.",
            "The years may hold no catastrophe, and neither figure allows for the error in estimating it. To add "
            "large and catastrophe losses as their own sources, use QUOTA_SHARE.",
            "The corridor applies first, then the cap, then the commissions. Nothing is discounted, and no deficit "
            "is carried forward. Swing rates, and caps on single events, are not priced.",
            f"The table must lie within the first {experience.ROWS} rows and {experience.COLUMNS} columns.",
        ],
    )
