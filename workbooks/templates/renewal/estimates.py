"""The Estimates sheet: the few calls that rate the submission, each for all the layers at once.

A block's column 0 is for the tables themselves, and the others are the layers'. The fit has one more, for the claims
beneath the tower.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from engine.rating.likelihoods import FAMILIES
from workbooks.layout.draft import GENERAL, Across, Formula, Sheet
from workbooks.templates.programme.blocks import Block, part
from workbooks.templates.programme.filled import MISSING, Filled
from workbooks.templates.renewal import sample
from workbooks.templates.renewal.rated import Rated, fit_table

YEARS = 25
BURNT = Block("burnt", {"refusal": 4, "layer cautions": 8, "table cautions": 10, "read as": 16, "age to age": 2})
FITTED = Block("fitted", {"refusal": 4, "cautions": 12, "model": 2, "read as": 16})
COMPARED = Block("compared", {})
PROFILED = Block("profiled", {"refusal": 4, "cautions": 8, "account": 10})
EXPOSED = Block("exposed", {"expected loss": 3})
"""Asked for in parts, a layer's expected loss says why there is none."""
PAST_COLUMNS = {"year": 1, "premium": 2, "loss": 6}
_PAST_WIDTH = 7
_OF_FAMILIES = "expected loss", "AIC", "100-year claim"


def past(column: str, row: int) -> str:
    """The item of BURNT for a cell of the years' table."""
    return part(f"last {YEARS} years", _PAST_WIDTH * (row - 1) + PAST_COLUMNS[column])


def known(estimate: str, cell: str) -> str:
    """The condition that the estimate's tables have no fault, and that this cell of its block has a figure."""
    return f"AND(LEN({estimate}_fault)=0,ISNUMBER({cell}))"


def for_layer(estimate: str, cell: str, times: str = "") -> str:
    """A spare layer is blank, and a figure that cannot be had is n/a."""
    return f'=IF({{used}}=0,"",IF({known(estimate, cell)},{cell}{times},"{MISSING}"))'


def sheet(filled: Filled, rated: Rated) -> None:
    subtitle = "What the add-in is given to rate, and what it gives back. Nothing here is an input."
    page = filled.book.sheet("Estimates", "Estimates", subtitle, 27, [13] * (filled.count + 2))
    page.portrait = True
    _burning_cost(filled, page)
    _families(filled, page)
    _fit(filled, rated, page)
    _exposure(filled, page)


def _table(filled: Filled, page: Sheet, heading: str, *after: str) -> tuple[Across, Callable[..., None]]:
    """And what adds a row of arguments to it: its key and label, the tables' value, a layer's, and those after."""
    page.heading(heading)
    table, layers = page.across(range(filled.count + 1 + len(after))), range(1, filled.count + 1)
    table.line("", "For", ["the tables", *(Formula("={cover}") for _ in layers), *after], GENERAL, "header")

    def argument(key: str, label: str, first: str, each: str, *last: str) -> None:
        page.heights[page.row] = 15.1
        formulas = [first, *(f'IF({{used}}=1,{each},"")' for _ in layers), *last]
        table.line(key, label, [Formula(f"={formula}") for formula in formulas], GENERAL, "cut text")

    return table, argument


def _given(filled: Filled, first: Any, layers: Sequence[Any], *last: Any) -> list[Any]:
    """What such a row holds for the sample."""
    return [first, *filled.padded(layers, ""), *last]


def _burning_cost(filled: Filled, page: Sheet) -> None:
    table, argument = _table(filled, page, "The burning cost")
    argument("burn_from", "Attachment", "0", "{rated_attachment}")
    argument("burn_width", "Limit", "1", "{rated_limit}")
    argument("burn_on", "Terms", "rating_terms", "{burn_terms}")
    call = "BURNING_COST(claims_table,history_table,{burn_from:},{burn_width:},{burn_on:},ITEMS)"
    layers = _given(filled, 0, sample.ATTACHMENTS), _given(filled, 1, sample.LIMITS)
    answer = partial(filled.functions["BURNING_COST"], sample.CLAIMS, sample.HISTORY, *layers, sample.CLAIMS_TERMS)
    years = [past(column, row + 1) for column in PAST_COLUMNS for row in range(YEARS)]
    figures = dict.fromkeys(("expected loss", "next premium"), "money")
    BURNT.draw(filled, table, figures, call, answer, years)


def _fit_answer(filled: Filled, thresholds: Any, families: Any, *last: str) -> Callable[[Sequence[str]], Any]:
    layers = _given(filled, "", sample.ATTACHMENTS, *last), _given(filled, "", sample.LIMITS, *last)
    given = sample.CLAIMS, thresholds, families, sample.HISTORY, sample.CLAIMS_TERMS, *layers
    return partial(filled.functions["FIT_TABLE"], *given)


def _families(filled: Filled, page: Sheet) -> None:
    table, argument = _table(filled, page, "Every family, in the order of the Experience sheet")
    argument("all_from", "Attachment", '""', "{rated_attachment}")
    argument("all_width", "Limit", '""', "{rated_limit}")
    argument("all_above", "Threshold", "threshold_used", "threshold_used")
    call = fit_table("ITEMS", "{all_from:},{all_width:}", '""', "{all_above:}")
    answer = _fit_answer(filled, _given(filled, sample.THRESHOLD, [sample.THRESHOLD] * len(sample.LAYERS)), "")
    each = [part(item, n + 1) for item in _OF_FAMILIES for n in range(len(FAMILIES))]
    COMPARED.draw(filled, table, {"least threshold": "money"}, call, answer, each)


def _fit(filled: Filled, rated: Rated, page: Sheet) -> None:
    table, argument = _table(filled, page, "The chosen family", "beneath")
    argument("fit_from", "Attachment", '""', "{rated_attachment}", '""')
    argument("fit_width", "Limit", '""', "{rated_limit}", '""')
    argument("fit_above", "Threshold", "threshold_used", "threshold_used", "beneath_from")
    argument("fit_by", "Family", "family_used", "family_used", '"pareto"')
    call = fit_table("ITEMS", "{fit_from:},{fit_width:}", "{fit_by:}", "{fit_above:}")
    count, family = len(sample.LAYERS), sample.INPUTS["fit_family"]
    thresholds = _given(filled, sample.THRESHOLD, [sample.THRESHOLD] * count, rated.smallest)
    answer = _fit_answer(filled, thresholds, _given(filled, family, [family] * count, "pareto"), "")
    figures = dict.fromkeys(("expected loss", "90% low", "90% high", "predictive loss"), "money")
    FITTED.draw(filled, table, figures | dict.fromkeys(("contagion", "alpha"), "number"), call, answer)


def _exposure(filled: Filled, page: Sheet) -> None:
    page.heading("The profile")
    answer = partial(filled.functions["LOSS_READ_AS"], sample.PROFILE, sample.PROFILE_TERMS)
    figures, call = dict.fromkeys(("premium", "largest"), "money"), "LOSS_READ_AS(profile_table,profile_terms,ITEMS)"
    PROFILED.draw(filled, page.across([0]), figures, call, answer)
    page.heading("The exposure loss, before any scaling")
    table = page.across(range(1, filled.count + 1))
    table.line("", "For", "={cover}", GENERAL, "header")
    layers = filled.padded(sample.ATTACHMENTS, ""), filled.padded(sample.LIMITS, "")
    answer = partial(filled.functions["PRICE_PROGRAMME"], sample.PROFILE, *layers, sample.PROFILE_TERMS, "", "", "")
    call = 'PRICE_PROGRAMME(profile_table,{rated_attachment:},{rated_limit:},profile_terms,"","","",ITEMS)'
    EXPOSED.draw(filled, table, {"expected loss": "money"}, f'IF(LEN(exposure_fault)=0,{call},"")', answer)
