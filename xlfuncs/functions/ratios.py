"""From a history of loss ratios to next year's loss."""

from typing import Annotated, Any

import numpy as np

from engine import checks
from engine.checks import InputError
from engine.notation.models import write_call
from engine.rating.ratios import RATIO_FAMILIES
from workbooks.tables.sources import read_ratios, split_terms
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import raw, word
from xlfuncs.functions.declare import function
from xlfuncs.functions.figures import Figures, asks_refusal, pick, refusal
from xlfuncs.functions.rating import CATEGORY, write_factors

_HISTORY = (("year", "premium", "losses"), (2023, 100, 50), (2024, 100, 75), (2025, 100, 100))


@function(CATEGORY, (_HISTORY,), "lognormal(mean=0.75, sd=0.25)", 0, "the moments of 50%, 75% and 100%")
def LOSS_RATIOS(
    history: Annotated[
        cells.Rows, raw("A range or a file of year and premium, with losses, loss ratios or a triangle.")
    ],
    family: Annotated[str, word("lognormal (the default) or gamma.")] = "lognormal",
    terms: Annotated[str, word('Text such as "trend=3%, premium_trend=2%, to=2027, next_premium=90m".')] = "",
    item: Annotated[
        str, word('"model" (the default), "mean", "sd", "table", "cautions", or a row of the table.')
    ] = "model",
) -> Any:
    """The notation for next year's total loss, from past loss ratios that are developed and put on next year's level.

    It is in money where next year's premium is known, from next_premium= or a last row with no losses, and otherwise
    a ratio. A cumulative triangle is developed by the volume-weighted chain ladder, times any tail_factor=.
    "mean" is all years' losses over all years' premium, and "sd" is that of the years' ratios about it: both are
    ratios, as is "cv". "expected loss" is the mean on "next premium". "table" has a column for each year, and the rows
    "year", "premium", "losses", "development", "ultimate", "as-if premium", "as-if loss" and "as-if ratio".
    "age to age" is the factors as age_to_age= overwrites them. "read as" says how the history was read, and "refusal"
    why there is no model, or is empty.
    """
    if asks_refusal(item):
        return refusal(lambda: LOSS_RATIOS(history, family, terms))
    contract, options = split_terms(terms)
    if contract:
        raise InputError(f"{next(iter(contract))}= is a treaty's term: give it where the model is priced")
    family, argued = (checks.choose("family", each, RATIO_FAMILIES) for each in (options.pop("family", family), family))
    if argued not in (family, "lognormal"):
        raise InputError(f"family is {argued}, but the terms have family={family}: leave one out")
    (ratios, written, links), account = read_ratios(history, options)
    past = ratios.history

    def next_premium() -> float:
        if past.next_premium is None:
            raise InputError("next year's premium is not known: add next_premium= to the terms")
        return past.next_premium

    by_year = {
        "year": past.years,
        "premium": written,
        "losses": ratios.losses,
        "development": np.asarray(past.development),
        "ultimate": ratios.ultimates,
        "as-if premium": past.premiums,
        "as-if loss": ratios.as_if,
        "as-if ratio": ratios.ratios,
    }
    rows = {label: values.tolist() for label, values in by_year.items()}
    figures: Figures = {
        "model": lambda: write_call(family, ratios.parameters),
        "mean": lambda: ratios.mean,
        "sd": lambda: ratios.sd,
        "cv": lambda: ratios.sd / ratios.mean,
        "next premium": next_premium,
        "expected loss": lambda: ratios.mean * next_premium(),
        "table": lambda: pick(None, rows),
        "age to age": lambda: write_factors(links),
        "cautions": lambda: "; ".join(account.cautions),
        "read as": lambda: ". ".join(account.sentences()),
    }
    label = checks.choose("item", "cautions" if checks.fold(item) == "notes" else item, (*figures, *rows, "refusal"))
    return pick(label, rows) if label in rows else figures[label]()
