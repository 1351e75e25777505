"""A programme being drafted: its inputs as cells, and what the add-in gives for them."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from engine.checks import InputError
from engine.programme.assumptions import UNITS, never_set
from engine.programme.blend import weights_of
from engine.programme.layer import line_of
from engine.programme.methods import METHODS
from workbooks.layout.draft import FINE_PERCENT, MONEY, PERCENT, TEXT, Draft, Limits
from workbooks.templates.programme import long_tail
from workbooks.templates.programme.submission import Submission
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell

Functions = Mapping[str, Callable[..., Any]]
MISSING = "n/a"
SHARED = "NOT(_xlfn.ISFORMULA({then@1}))"
"""The condition that a workbook is a shared copy: the totals by which it notices a change are fixed."""
LIABILITY = 'business="liability"'
"""The condition that a renewal is switched to liability."""
TERM_KEYS = ("aad", "aal", "reinstatements", "rate", "share")


class Chooser(NamedTuple):
    """A pasted table whose columns can be chosen."""

    sheet: str
    word: str
    """It starts the table's names."""
    kind: str
    """As LOSS_READ_AS calls it."""
    terms_name: str
    """The name of the cell that says how to read it."""
    terms: str
    """What that says at first."""


class LayerColumn(NamedTuple):
    """A column of the layers on the Inputs sheet."""

    name: str
    label: str
    form: str
    limits: Limits | None
    example: str
    """What stands above its heading."""
    width: float


class Filled:
    """Sheets `watch` cells and add to `words`, `tables` and `checks`, and the Checks sheet is made from those."""

    def __init__(self, book: Draft, functions: Functions, given: Submission) -> None:
        self.book, self.functions, self.given = book, functions, given
        self.count = max(8, len(given.layers) + 2)
        self.layers = [_layer_cells(given, place) for place in range(len(given.layers))]
        self.long_tail = long_tail.cells_of(given.layers)
        self._watched: dict[str, Area] = {}
        self.words: dict[str, Cell] = {}
        """Each input that may be text, by its cell in a formula."""
        self.tables: dict[str, tuple[str, Sequence[Sequence[Cell]]]] = {}
        """Each sheet for a pasted table, by the word that starts its names: the sheet's name, and its rows."""
        self.choosers: Sequence[Chooser] = ()
        self.checks: list[tuple[str, str]] = []
        self.other_terms: Sequence[str] = ("event_limit", "of_premium")
        """The columns, beyond `TERM_KEYS`, that are terms of the price."""
        self.own_columns: dict[str, LayerColumn] = {}
        """By their keys, those that a template adds to the layers. Their values are in `layers`."""
        self.switched = book.template == "renewal"
        """Whether the long tail's inputs show, and count, only under `LIABILITY`."""
        book.names["riskload_unbound"] = "1"

    def watch(self, label: str, area: Area) -> None:
        """Have a copy notice a change to these numbers, which are inputs or the add-in's results."""
        self._watched[label] = area

    @property
    def numbers(self) -> dict[str, tuple[Area, list[Cell]]]:
        """The watched cells by their label, with their values."""
        return {label: (area, self.book.values(area)) for label, area in self._watched.items()}

    def padded(self, values: Sequence[Any], spare: Any = None) -> list[Any]:
        """A value for every layer that the sheets have room for."""
        return [*values, *[spare] * (self.count - len(values))]

    @cached_property
    def money(self) -> str:
        given = self.given
        sizes = [(x.attachment, x.limit, x.terms.aad, x.terms.aal) for x in given.layers]
        largest = max(sum(filter(math.isfinite, amounts)) for amounts in sizes)
        with suppress(InputError):
            largest = largest or self.functions["LAYER_MEAN"](given.losses, None, None, given.reading)
        return MONEY if largest >= 1e4 else "#,##0.000"

    def format(self, unit: str) -> str:
        forms = {"rate": FINE_PERCENT, "ratio": PERCENT, "number": "0.000", "years": "#,##0.0", "text": TEXT}
        return self.money if unit == "money" else forms[unit]

    @cached_property
    def assumptions(self) -> dict[str, Cell]:
        """By name, with a weight for each method in place of `method`. One that was never set is blank."""
        assumed = self.given.assumptions
        weights = weights_of(assumed.method) if assumed.method else {}
        values = {f"{method.name} weight": weights.get(method.name) for method in METHODS}
        unset = never_set(assumed)
        return values | {name: None if name in unset else getattr(assumed, name) for name in UNITS if name != "method"}

    @cached_property
    def terms(self) -> list[str]:
        def other(layer: dict[str, Cell]) -> str:
            return ", ".join(f"{key}={layer[key]}" for key in self.other_terms if layer[key] is not None)

        return [self.functions["TERMS"](*(layer[key] for key in TERM_KEYS), other(layer)) for layer in self.layers]

    @cached_property
    def _own(self) -> list[list[Cell]]:
        return [[name, value] for name, value in self.assumptions.items()]

    @cached_property
    def _tower(self) -> tuple[Any, ...]:
        """The arguments of PRICE_PROGRAMME before its assumptions."""
        attachments, limits = (self.padded([layer[key] for layer in self.layers]) for key in ("attachment", "limit"))
        quotes = self.padded([layer.quote for layer in self.given.layers])
        tail = "".join(f", {word}={cell}" for word, cell in self.long_tail.items() if cell is not None)
        terms = self.padded([own + tail for own in self.terms])
        return self.given.losses, attachments, limits, self.given.reading, terms, quotes

    @cached_property
    def matched(self) -> str:
        if not self.given.match:
            return ""
        return str(self.functions["MATCH_ASSUMPTIONS"](*self._tower, self._own, self.given.loss_ratio))

    def priced(self, item: str | Sequence[str]) -> Any:
        expiring = self.padded([layer["expiring"] for layer in self.layers]), self.given.growth
        return self.functions["PRICE_PROGRAMME"](*self._tower, self.matched or self._own, item, *expiring)

    def against_book(self, items: Sequence[str]) -> Any:
        """`items` ask for a text in parts, so there is a column for every layer. With no book, all are blank."""
        if not self.given.own_book:
            return [[""] * self.count for _ in items]
        losses, attachments, limits, reading, terms, quotes = self._tower
        given = attachments, limits, reading, self.given.book_reading, quotes, self._own, items, terms
        return self.functions["BOOK_IMPACT"](losses, self.given.own_book, *given)

    def read(self, item: str | Sequence[str]) -> Any:
        return self.functions["LOSS_READ_AS"](self.given.losses, self.given.reading, item)

    @cached_property
    def cautions(self) -> str:
        return str(self.priced("cautions"))


def _layer_cells(given: Submission, place: int) -> dict[str, Cell]:
    layer = given.layers[place]
    attachment, limit, terms = layer.as_written
    rates = terms.reinstatement_rates
    count: Cell = terms.reinstatements
    if math.isinf(count):
        count = "unlimited" if terms.paid else None
    return {
        "limit": _finite(limit),
        "attachment": attachment,
        "aad": terms.aad or None,
        "aal": _finite(terms.aal),
        "reinstatements": count,
        "rate": "/".join(f"{100 * rate:.12g}%" for rate in rates) if len(rates) > 1 else rates[0] if rates else None,
        "share": terms.share,
        "event_limit": "unlimited" if terms.event_limit == math.inf else terms.event_limit,
        "of_premium": terms.of_premium,
        "expiring": (given.expiring[place] or None) if place < len(given.expiring) else None,
        **dict.fromkeys(("quote", "quote_rate", "premium_rate")),
        **_quote_cell(given, place),
    }


def _finite(amount: float) -> float | None:
    return amount if math.isfinite(amount) else None


def _quote_cell(given: Submission, place: int) -> dict[str, Cell]:
    """In the way that it was typed."""
    layer = given.layers[place]
    if layer.quote and place in given.on_line:
        return {"quote_rate": float(f"{layer.quote / line_of(layer):.14g}")}
    if layer.quote and place in given.on_premium and (premium := given.assumptions.subject_premium or layer.of_premium):
        return {"premium_rate": float(f"{layer.quote / premium / layer.terms.share:.14g}")}
    return {"quote": layer.quote}
