"""A whole programme in one call, and the assumptions that match it to the market."""

import math
from dataclasses import replace
from functools import cache, partial
from typing import Annotated, Any

import engine
from engine import Assumptions, checks
from engine.caution import finding
from engine.checks import roughly
from engine.notation.contract import term_settings, terms_from, write_match
from engine.notation.quotes import basis_of, is_in_words, quoted
from engine.programme.assumptions import ON_REQUEST, OPTIONAL
from engine.programme.blend import weights_of
from engine.programme.headlines import Place, headlines
from engine.programme.layer import is_stop_loss, quoted_on_line
from engine.programme.match import match_assumptions
from engine.programme.rate_change import CHANGE_FIGURES
from engine.programme.rows import FIGURES, LONG_TAIL, QUOTE_FIGURES, ROWS, TECHNICAL_FIGURES, at_foot
from workbooks.tables.sources import split_terms
from workbooks.xlsx.values import Cell
from xlfuncs.functions import cells, notes
from xlfuncs.functions.arguments import LOSS, UNLIMITED, Attachments, Items, Limits, raw
from xlfuncs.functions.assumptions import AssumptionCells, read_assumptions
from xlfuncs.functions.declare import Arg, function
from xlfuncs.functions.expiring import Renewed
from xlfuncs.functions.figures import entry, pick
from xlfuncs.functions.items import has_parts, in_parts, labels_in
from xlfuncs.functions.loss_cache import prices_of, reading_of

CATEGORY = "riskload: layers"
_OF_ALL = ("cautions", "summary")
_HEADLINES: dict[str, Place] = {"price headlines": "price", "methods headlines": "methods"}
BLANK = ((None,),)
LossCells = Annotated[cells.Rows, LOSS]
SharedTerms = Annotated[str, Arg(cells.text, "The terms that every layer has, and how to read a table.")]
LayerTerms = Annotated[cells.Rows, raw("Each layer's own terms, which replace the same ones in terms.")]
Quotes = Annotated[
    cells.Rows,
    raw('Each layer\'s upfront quote: money, or text such as "12%" (on line) or "2.5% of premium". Blank is none.'),
]


def read_layers(records: list[dict[str, Cell]], shared: dict[str, str], assumed: Assumptions) -> list[engine.Layer]:
    """Each record starts with an attachment, a limit, a quote and own terms, by the names that messages use."""
    layers = []
    for record in records:
        attachment, limit, (name, quote), own, *_ = record.items()
        terms = terms_from(shared | term_settings(cells.text(*own, "")))
        layer = engine.Layer(cells.numbers(*attachment, 0.0), cells.numbers(*limit, UNLIMITED), terms)
        if isinstance(quote, str) and is_in_words(quote):
            layers.append(quoted(layer, quote, assumed.subject_premium))
        else:
            price, on_line = cells.numbers(name, quote, None), basis_of(str(quote)) == "line"
            layers.append(quoted_on_line(layer, price) if on_line else replace(layer, quote=price))
    return layers


def shaped(values: list[Any], attachments: cells.Rows, limits: cells.Rows) -> Any:
    """One figure for each layer, in the shape of the layers' ranges."""
    if len(values) == 1:
        return values[0]
    return [values] if len(attachments) == len(limits) == 1 else [[value] for value in values]


@function(
    CATEGORY,
    ("poisson(mean=10) x exponential(mean=1m)", 1e6, 1e6, *[None] * 4, "PH premium"),
    3_143_399,
    0.5,
    "Steinbach, Example 4, converged",
)
def PRICE_PROGRAMME(
    loss: LossCells,
    attachments: Attachments,
    limits: Limits,
    terms: SharedTerms = "",
    layer_terms: LayerTerms = BLANK,
    quotes: Quotes = BLANK,
    assumptions: AssumptionCells = BLANK,
    item: Items = BLANK,
    expiring: Annotated[
        cells.Rows, raw('Each layer of last year with its quote, such as "15m xs 7.5m at 17% ROL". Blank is none.')
    ] = BLANK,
    growth: Annotated[cells.Rows, raw("The growth in exposure since last year, such as 8%. Blank is 0.")] = BLANK,
) -> Any:
    """A whole programme by every method, with a column for each layer and the assumptions used beneath.

    With method= in the assumptions, the technical premium and its rows come last. An item gives that figure
    for each layer, in the shape of the attachments. A list of items gives a row for each, without labels.
    For one layer, the item "notes" gives its notes however long. These items are not in the table:
    "cautions" (one text for the whole programme, a line each), the Quote sheet's short lines ("summary", "price
    headlines" and "methods headlines"), "premium before costs", "premiums paid"
    (for each 1 upfront), "line" (what a rate on line is on), "loss on line", "attaching return period",
    "exhausting return period" (of one event, or a stop loss's year) and "reinstatement premium" (expected, at the
    quote). An expiring layer has this year's share and annual terms unless it gives its own, and adds "rate change",
    "price", "exposure" and "structure", as in RATE_CHANGE. A payout= adds "discounted loss" and "mean time to
    payment", and an index_clause= adds "index factor", "indexed attachment", "indexed limit" and "index clause worth"
    (what it takes off the expected loss). A list may ask for a long text in parts, as
    "notes, part 1": it then has a column for every cell of the attachments, and n/a in place of errors.
    """
    wanted = labels_in(item)
    tower = {"attachments": attachments, "limits": limits, "quotes": quotes, "layer_terms": layer_terms}
    if has_parts(wanted):
        table = cells.FrozenRows(loss)

        def ask(attachment: Any, limit: Any, quote: Any, own: Any, before: Any, item: Any) -> Any:
            return PRICE_PROGRAMME(table, attachment, limit, terms, own, quote, assumptions, item, before, growth)

        return in_parts(wanted, ask, "Not priced", _OF_ALL, **tower, expiring=expiring)
    priced = _Programme(loss, terms, cells.records(**tower, expiring=expiring), assumptions, growth)
    if len(wanted) == 1 and wanted[0] is not None:
        label = checks.choose("item", wanted[0], (*ROWS, *CHANGE_FIGURES, "notes", *_OF_ALL, *_HEADLINES))
        if label in _OF_ALL:
            return priced.cautions() if label == "cautions" else priced.summary()
        return shaped([priced.figure(label, each) for each in priced.each], attachments, limits)
    shown = priced.labels()
    if len(wanted) == 1:
        return pick(None, priced.table(shown))
    labels, blank = ("layer", *ROWS, *CHANGE_FIGURES, "notes"), [""] * len(priced.each)
    return [priced.row(checks.choose("item", label, labels)) if label else blank for label in wanted]


class _Programme:
    """What PRICE_PROGRAMME's arguments come to, and the ways in which it shows that."""

    def __init__(
        self, loss: cells.Rows, terms: str, records: list[dict[str, Cell]], assumptions: cells.Rows, growth: cells.Rows
    ) -> None:
        shared, options = split_terms(terms)
        self._assumed = assumed = read_assumptions(assumptions)
        self._layers = read_layers(records, shared, assumed)
        self._reading = cache(lambda: reading_of(loss, options))  # only for notes, as finding a long range is slow
        grown = cells.numbers("growth", cells.single("growth", growth), 0.0)
        self.each = [
            Renewed(price, cells.text("expiring", record["expiring"], ""), grown, assumed, self._reading)
            for price, record in zip(prices_of(loss, options, self._layers, assumed), records, strict=True)
        ]

    def figure(self, label: str, of: Renewed) -> float | str:
        if label == "layer":
            return of.price.layer.name
        if label == "notes":
            of_losses = (caution.rstrip(".") for caution in self._reading().cautions_on([of.price.layer]))
            return "; ".join([*of_losses, *notes.outcome(of.price)[1], *of.notes()])
        if label in _HEADLINES:
            return "\n".join(self._headlines(of, _HEADLINES[label]))
        return of.figure(label) if label in CHANGE_FIGURES else of.price.figure(label)

    def row(self, label: str) -> list[Any]:
        def given(of: Renewed) -> bool:
            return label not in ROWS or ROWS[label].applies(of.price.layer, self._assumed)

        return [entry(partial(self.figure, label, of)) if given(of) else "" for of in self.each]

    def cautions(self) -> str:
        warnings = ([*notes.refusals(of.price), *notes.cautions(of.price), *of.notes()] for of in self.each)
        own = notes.grouped([_short_name(layer) for layer in self._layers], warnings)
        return "\n".join(notes.of_losses(self._reading().cautions_on(self._layers)) + own)

    def _headlines(self, of: Renewed, place: Place) -> list[str]:
        weighted = weights_of(self._assumed.method) if self._assumed.method else {}
        return headlines(notes.cautions(of.price), place, weighted)

    def summary(self) -> str:
        """Each refusal whole, and then a line for each caution that has no one layer's figure to stand beside."""
        names = [_short_name(layer) for layer in self._layers]
        refused = notes.grouped(names, (notes.refusals(of.price) for of in self.each))
        of_losses = notes.of_losses(map(finding, self._reading().cautions_on(self._layers)))
        of_all = dict.fromkeys(f"{line}." for of in self.each for line in self._headlines(of, "all"))
        return "\n".join([*refused, *of_losses, *of_all, *notes.grouped(names, (of.notes() for of in self.each))])

    def labels(self) -> set[str]:
        """Of the figures that some layer has the inputs for."""
        shown = {label for of in self.each for label in notes.outcome(of.price)[0]}
        if not shown:
            self.each[0].price.figures()  # every layer is refused, and this says why
        return shown

    def table(self, shown: set[str]) -> dict[str, list[Any]]:
        """What an optional input adds comes after all that is there without it, so that no row moves."""
        spare, assumed = [""] * (len(self.each) - 1), self._assumed
        given = {name: [value, *spare] for name, value, _ in assumed.described()}
        of_quotes = QUOTE_FIGURES if any(layer.quote for layer in self._layers) else ()
        order = [
            *("layer", *FIGURES, *of_quotes, "notes"),
            *(name for name in given if name not in OPTIONAL),
            *(label for label in TECHNICAL_FIGURES if label in shown),
            *(name for name in given if name in OPTIONAL and name not in ON_REQUEST),
            *(label for label in at_foot(assumed) if label in shown),
            *(name for name in given if name in ON_REQUEST),
            *(CHANGE_FIGURES if any(of.expiring for of in self.each) else ()),
            *(label for label in LONG_TAIL if label in shown),
        ]
        return {label: given.get(label) or self.row(label) for label in order}


def _short_name(layer: engine.Layer) -> str:
    def amount(value: float) -> str:
        return "unlimited" if math.isinf(value) else roughly(value, 6)

    if layer.of_premium:
        return layer.name
    layer = layer.unindexed
    name, terms = f"{amount(layer.limit)} xs {amount(layer.attachment)}", layer.terms
    return f"{amount(terms.aal)} xs {amount(terms.aad)} a year" if is_stop_loss(layer) else name


@function(
    CATEGORY,
    ("bernoulli(p=25%, amount=100)", 0, 100, None, None, 25, "target_yield=0, risk_free=0"),
    "target_return=0, target_yield=0, risk_free=0, load=0, r=1",
    0,
    "a quote of just the expected loss carries no load",
)
def MATCH_ASSUMPTIONS(
    loss: LossCells,
    attachments: Attachments,
    limits: Limits,
    terms: SharedTerms = "",
    layer_terms: LayerTerms = BLANK,
    quotes: Quotes = BLANK,
    assumptions: AssumptionCells = BLANK,
    loss_ratio: Annotated[
        float | None, Arg(cells.numbers, "The tower's loss ratio, to match in place of the quotes.")
    ] = None,
) -> str:
    """Assumptions at which each method's total for the quoted layers is the quotes' total, net of any costs.

    It moves target_return, target_yield, load and r, and the multiple if that method is named, and keeps the rest.
    Give the text to PRICE_PROGRAMME
    as its assumptions. It ends with the reason for any method that cannot be matched.
    """
    shared, options = split_terms(terms)
    assumed = read_assumptions(assumptions)
    records = cells.records(attachments=attachments, limits=limits, quotes=quotes, layer_terms=layer_terms)
    layers = read_layers(records, shared, assumed)
    return write_match(match_assumptions(reading_of(loss, options).loss, layers, assumed, loss_ratio))
