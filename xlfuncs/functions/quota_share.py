"""A quota share, with its commissions, corridor and cap."""

import math
from functools import partial
from typing import Annotated, Any

import engine
from engine.checks import InputError, show
from engine.notation.quota_share import QUOTA_SHARE_WORDS, quota_share_from, refuse_unpriced
from workbooks.tables.sources import split_terms
from xlfuncs.functions.arguments import Item, number, word
from xlfuncs.functions.assumptions import AssumptionCells, read_assumptions
from xlfuncs.functions.declare import function
from xlfuncs.functions.figures import Figures, refusal, table
from xlfuncs.functions.loss_cache import reading_of
from xlfuncs.functions.programme import BLANK, CATEGORY, LossCells


@function(
    CATEGORY,
    ("bernoulli(p=50%, amount=90)", 100, "commission=40%@0%/25%@60%", None, "margin"),
    0.225,
    1e-12,
    "half the years leave 60% of the premium, and half lose 15%",
)
def QUOTA_SHARE(
    loss: LossCells,
    premium: Annotated[float | None, number("The year's premium, for 100%. Blank if the loss is a loss ratio.")] = None,
    terms: Annotated[
        str, word('Text such as "commission=35%@55%/25%@70%, corridor=80%/90%, loss_cap=120%, share=30%".')
    ] = "",
    assumptions: AssumptionCells = BLANK,
    item: Item = None,
) -> Any:
    """A quota share's expected margin, its chance of loss, and the margin that each method requires.

    The loss is the year's total for 100%, of any kind. The terms are commission (flat, or each commission @ its loss
    ratio), profit_commission, management_expenses, corridor, corridor_share, loss_cap, cession and share. Brokerage
    and expenses are assumptions. Amounts are fractions of the premium, but "expected profit" is money, for the share.
    With method= in the assumptions, "technical margin" is what that method requires, and "technical commission" is
    the flat commission at which the treaty just earns it.
    """
    refuse_unpriced(terms)
    contract, options = split_terms(terms, QUOTA_SHARE_WORDS)
    treaty = quota_share_from(contract | {name: options.pop(name) for name in QUOTA_SHARE_WORDS if name in options})
    reading, assumed = reading_of(loss, options), read_assumptions(assumptions)
    if (own := reading.account.premium) and "scale" not in options:
        premium = own if premium is None else premium
        if premium > 0 and not math.isclose(premium, own):
            raise InputError(
                f"the table's losses are on a premium of {show(own)}, and not {show(premium)}: "
                f"leave the premium blank, or add scale={premium / own:.10g} to the terms"
            )
    price = engine.QuotaSharePrice(reading.loss, premium, treaty, assumed)
    every: Figures = {label: partial(price.figure, label) for label in price.labels()}
    shown = {label: every[label] for label, asked in price.labels().items() if asked}

    def notes() -> str:
        reasons: dict[str, str] = {}
        for label, figure in shown.items():
            if why := refusal(figure):
                reasons.setdefault(why, f"no {label}: {why}")
        of_losses = (caution.rstrip(".") for caution in reading.cautions_on([engine.Layer()]))
        return "; ".join([*of_losses, *reasons.values(), *price.cautions()])

    if item is None:
        price.figure("margin")  # without it the table is refused
    values = {name: value for name, value, _ in assumed.described()}
    used = {name: partial(values.get, name) for name in values}
    return table(item, {**(every if item else shown), "notes": notes, **used})
