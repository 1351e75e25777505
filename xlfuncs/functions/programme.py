"""A whole programme in one call."""

from functools import partial
from typing import Annotated, Any

import engine
from engine import checks
from engine.checks import InputError
from engine.notation import syntax
from engine.notation.contract import term_settings, terms_from
from engine.programme.rows import FIGURES, QUOTE_FIGURES
from workbooks.tables.sources import split_terms
from workbooks.xlsx.values import is_blank
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import (
    LOSS,
    UNLIMITED,
    Attachments,
    Limits,
    raw,
)
from xlfuncs.functions.declare import Arg, function
from xlfuncs.functions.figures import entry, pick
from xlfuncs.functions.loss_cache import prices_of

CATEGORY = "riskload: layers"


def read_assumptions(rows: cells.Rows) -> engine.Assumptions:
    """From text such as "r=0.7", or from two columns of names and values."""
    if len(rows) == 1 and len(rows[0]) == 1:
        return engine.parse_assumptions(cells.text("assumptions", rows, ""))
    if any(len(row) != 2 for row in rows):
        raise InputError("assumptions must be text, or two columns: a name and its value")
    named = [(cells.text("an assumption's name", name), value) for name, value in rows if not is_blank(value)]
    return engine.parse_assumptions(
        ", ".join(f"{name}={syntax.write_number(cells.numbers(name, v))}" for name, v in named)
    )


@function(
    CATEGORY,
    ("poisson(mean=10) x exponential(mean=1m)", 1e6, 1e6, *[None] * 4, "PH premium"),
    3_143_399,
    0.5,
    "Steinbach, Example 4, converged",
)
def PRICE_PROGRAMME(
    loss: Annotated[cells.Rows, LOSS],
    attachments: Attachments,
    limits: Limits,
    terms: Annotated[str, Arg(cells.text, "The terms that every layer has, and how to read a table.")] = "",
    layer_terms: Annotated[cells.Rows, raw("Each layer's own terms, which replace the same ones in terms.")] = (
        (None,),
    ),
    quotes: Annotated[cells.Rows, raw("Each layer's quoted upfront premium, in money. Blank is none.")] = ((None,),),
    assumptions: Annotated[
        cells.Rows, raw('Text such as "r=0.7, target_yield=6%", or two columns of names and values.')
    ] = ((None,),),
    item: Annotated[cells.Rows, raw("A figure's label, or a list of labels. Blank gives the whole table.")] = (
        (None,),
    ),
) -> Any:
    """A whole programme by every method, with a column for each layer and the assumptions used beneath.

    An item gives that figure for each layer, in the shape of the attachments. A list of items gives
    a row for each, without labels. For one layer, the item "notes" gives its notes however long.
    """
    shared, options = split_terms(terms)
    records = cells.records(attachments=attachments, limits=limits, layer_terms=layer_terms, quotes=quotes)
    layers = [
        engine.Layer(
            cells.numbers("attachments", record["attachments"], 0.0),
            cells.numbers("limits", record["limits"], UNLIMITED),
            terms_from(shared | term_settings(cells.text("layer_terms", record["layer_terms"], ""))),
            cells.numbers("quotes", record["quotes"], None),
        )
        for record in records
    ]
    assumed = read_assumptions(assumptions)
    prices = prices_of(loss, options, layers, assumed)
    wanted = [cells.text("item", cell, None) for row in item for cell in row]
    if len(wanted) == 1 and wanted[0] is not None:
        label = checks.choose("item", wanted[0], (*FIGURES, *QUOTE_FIGURES, "notes"))
        values = [_column(price)[label] if label == "notes" else price.figure(label) for price in prices]
        across = len(attachments) == len(limits) == 1
        return values[0] if len(values) == 1 else [values] if across else [[value] for value in values]
    columns = [_column(price) for price in prices]
    rows = {
        label: [column.get(label, "") for column in columns] for label in ("layer", *FIGURES, *QUOTE_FIGURES, "notes")
    }
    if len(wanted) > 1:
        return [rows[checks.choose("item", label, rows)] if label else [""] * len(layers) for label in wanted]
    if not any(layer.quote for layer in layers):
        rows = {label: row for label, row in rows.items() if label not in QUOTE_FIGURES}
    padding = [""] * (len(layers) - 1)
    return pick(None, rows | {name: [value, *padding] for name, value, _ in assumed.described()})


def _column(price: engine.LayerPrice) -> dict[str, Any]:
    values, notes = price.figures()
    figures = {label: entry(partial(price.figure, label)) for label in values}
    return {"layer": price.layer.name, **figures, "notes": "; ".join(notes)}
