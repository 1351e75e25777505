"""A layer priced against the reinsurer's own book."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from engine import Assumptions, EventModel, Terms, YearTable, checks
from engine.checks import InputError, within
from engine.layers.terms import in_money
from engine.notation.contract import terms_from
from engine.programme.book.events import EventBook
from engine.programme.book.impact import BOOK_ROWS, Book, BookImpact
from engine.programme.book.years import YearBook
from workbooks.tables.sources import Reading, split_terms
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import Items, raw
from xlfuncs.functions.assumptions import AssumptionCells, read_assumptions
from xlfuncs.functions.declare import Arg, function
from xlfuncs.functions.figures import entry, pick
from xlfuncs.functions.items import has_parts, in_parts, labels_in
from xlfuncs.functions.loss_cache import reading_of
from xlfuncs.functions.programme import BLANK, CATEGORY, LayerTerms, LossCells, Quotes, read_layers, shaped


def joined(losses: Reading, book: Reading, terms: Terms) -> Book:
    """`terms` apply to the book's annual total."""
    checks.require(not terms.reinstated, "reinstatements do not apply to a book: leave them out of its terms")
    checks.require(not terms.payout, "payout= does not apply to a book: give it with the layer's terms")
    terms = in_money(terms)[2]
    checks.require(not terms.event_limit, "event_limit= does not apply to a book: leave it out of its terms")
    for name, side in (("losses", losses), ("book", book)):
        if side.account.sources:
            raise InputError(f"a sum of several sources is not from one catalogue: give one source as the {name}")
        if isinstance(side.loss, EventModel) and not side.events and any(by.bends for by in side.adjustments):
            raise InputError(
                f"an inuring= layer or a franchise= on the {name} can be joined only in a year table, or in an event "
                "table with no secondary uncertainty: leave it out, or add uncertainty=none"
            )
    if isinstance(losses.loss, YearTable) and isinstance(book.loss, YearTable):
        return YearBook(losses.loss, np.asarray(losses.year_labels), book.loss, np.asarray(book.year_labels), terms)
    if losses.events and book.events and isinstance(losses.loss, EventModel) and isinstance(book.loss, EventModel):
        return EventBook(losses.loss, losses.events, book.loss, book.events, terms)
    ours, theirs = (
        "a year table" if isinstance(side.loss, YearTable) else "an event table" if side.events else "neither"
        for side in (losses, book)
    )
    raise InputError(
        "the losses and the book must be from one catalogue, as two year tables or two event tables, with a column "
        f"of years or of event ids: the losses are {ours}, and the book is {theirs}"
    )


def book_notes(book: Book, reading: Reading, assumed: Assumptions) -> list[str]:
    return [
        *book.cautions(assumed.safety_probability),
        book.basis,
        *(f"in the book, {caution.rstrip('.')}" for caution in reading.cautions),
    ]


@function(
    CATEGORY,
    (
        (("year", "loss"), (1, 16)),
        (("year", "loss"), (1, 8), (3, 8)),
        10,
        10,
        "years=4",
        "years=4",
        2,
        None,
        "correlation",
    ),
    0.57735,
    5e-6,
    "one over the root of 3: the layer is hit in one of the book's two bad years in four",
)
def BOOK_IMPACT(
    loss: LossCells,
    book: Annotated[
        cells.Rows, raw("Your own losses, without this layer: a year table on the same years, or an event table.")
    ],
    attachment: Annotated[cells.Rows, raw("Where the layer starts, or a row or column of layers. Blank is 0.")],
    limit: Annotated[cells.Rows, raw("The layer's width. Blank is unlimited.")],
    terms: Annotated[str, Arg(cells.text, "The layer's terms, and how to read the loss's table.")] = "",
    book_terms: Annotated[str, Arg(cells.text, 'How to read the book, such as "years=10000".')] = "",
    quote: Quotes = BLANK,
    assumptions: AssumptionCells = BLANK,
    item: Items = BLANK,
    layer_terms: LayerTerms = BLANK,
) -> Any:
    """What a layer adds to your own book: its correlation, marginal sd and surplus, and the line to write.

    Each layer is added to the book alone. The Kreps 1990 premium is the exact form, at the measured correlation.
    The largest share is the most at which the quote, scaled with the share, still earns target_return.
    A list of items gives a row for each, without labels. "notes" says how the tables were joined, and a list may ask
    for it in parts, as in PRICE_PROGRAMME.
    """
    wanted = labels_in(item)
    if has_parts(wanted):
        tables = cells.FrozenRows(loss), cells.FrozenRows(book)

        def ask(attachment: Any, limit: Any, own: Any, quote: Any, item: Any) -> Any:
            return BOOK_IMPACT(*tables, attachment, limit, terms, book_terms, quote, assumptions, item, own)

        tower = {"attachment": attachment, "limit": limit, "layer_terms": layer_terms, "quote": quote}
        return in_parts(wanted, ask, "it cannot be joined", ("notes",), **tower)
    shared, options = split_terms(terms)
    assumed = read_assumptions(assumptions)
    records = cells.records(attachment=attachment, limit=limit, quote=quote, layer_terms=layer_terms)
    layers, losses = read_layers(records, shared, assumed), reading_of(loss, options)
    with within("the book (its terms are book_terms)"):
        contract, book_options = split_terms(book_terms)
        reading, own_terms = reading_of(book, book_options), terms_from(contract)
    both = joined(losses, reading, own_terms)
    impacts = [BookImpact(both, layer, assumed) for layer in layers]
    notes = "; ".join([*book_notes(both, reading, assumed), *(caution.rstrip(".") for caution in losses.cautions)])
    wanted = [label and checks.choose("item", label, (*BOOK_ROWS, "notes")) for label in wanted]
    if len(wanted) == 1 and wanted[0]:
        values = [notes] if wanted == ["notes"] else [impact.figure(wanted[0]) for impact in impacts]
        return shaped(values, attachment, limit)

    given = [label for label in BOOK_ROWS if any(label in impact.labels for impact in impacts)]
    labels = wanted if len(wanted) > 1 else [*given, "notes"]
    # Layer by layer, since a loss keeps the annual totals of only its last few layers.
    columns = [
        [entry(partial(one.figure, label)) if label and label in one.labels else "" for label in labels]
        for one in impacts
    ]
    rows = [[notes, *row[1:]] if label == "notes" else row for label, *row in zip(labels, *columns, strict=True)]
    return rows if len(wanted) > 1 else pick(None, dict(zip(map(str, labels), rows, strict=True)))
