"""A priced programme as a table on the terminal."""

import math
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from engine import Assumptions
from engine.checks import show
from engine.programme.book.impact import BOOK_ROWS
from engine.programme.methods import METHODS
from engine.programme.rows import BLOCKS, LONG_TAIL, MARKET_FIGURES, ROWS, TABLE, at_foot, key_of
from xlfuncs.functions import notes
from xlfuncs.functions.expiring import CHANGE_KEYS

_RULED = {"terms", *(block[-1].label for block in BLOCKS)}
_OF_CHANGE = {label if label == "rate change" else f"  from {label}": key for label, key in CHANGE_KEYS.items()}
"""The JSON keys of the rate change's rows, by how they are labelled here."""
_OF_BOOK = {
    f"{label}, on book" if label in ROWS else label: label
    for label in BOOK_ROWS
    if label not in ("expected loss", "sd")
}
"""The book's rows, by how they are labelled here."""


def _figure(label: str, layer: dict[str, Any], decimals: int) -> str:
    if label in _OF_CHANGE:
        value, unit = layer.get(_OF_CHANGE[label], ""), "change"
    elif own := _OF_BOOK.get(label):
        value, unit = layer["book"].get(key_of(own), ""), BOOK_ROWS[own].unit
    else:
        value, unit = layer.get(key_of(label), ""), ROWS[label].unit
    if value is None or value == "":
        return "n/a" if value is None else ""
    rate = ".1e" if 0 < value < 1e-4 else ".2%"
    forms = {"money": f",.{decimals}f", "rate": rate, "ratio": ".1%", "change": "+z.1%", "number": ".3f"}
    return format(value, (forms | {"years": ",.1f" if value < 1e7 else ".1e"})[unit])


def _terms(layer: dict[str, Any]) -> str:
    parts = [
        f"{word} {show(layer[word])}"
        for word in ("aad", "aal")
        if layer[word] not in (None, 0 if word == "aad" else None)
    ]
    if layer["reinstatements"] is not None or any(layer["reinstatement_rates"]):
        rates = "/".join(f"{100 * rate:g}%" for rate in layer["reinstatement_rates"])
        count = "unlimited" if layer["reinstatements"] is None else f"{layer['reinstatements']:g}"
        parts.append(f"{count} reinst. at {rates}" if rates else f"{count} reinst.")
    if layer["event_limit"] is not None:
        parts.append(f"event limit {show(layer['event_limit'])}")
    if layer["index_clause"] is not None:
        index = {word: layer[f"index_{word}"] for word in ("clause", "margin", "excess")}
        parts += [f"index {word} {100 * rate:g}%" for word, rate in index.items() if rate]
    if layer["share"] != 1:
        parts.append(f"share {100 * layer['share']:g}%")
    return "\n".join(parts)


def _width(column: list[str]) -> int:
    return 2 + max(len(line) for cell in column for line in cell.split("\n"))


def _fitted(columns: list[list[str]], room: int) -> list[list[list[str]]]:
    """The columns in order, with as many to a table as there is room for."""
    parts = [columns[:1]]
    for column in columns[1:]:
        if sum(map(_width, [*parts[-1], column])) > room:
            parts.append([])
        parts[-1].append(column)
    return parts


def _at_foot(layers: list[dict[str, Any]], assumptions: Assumptions) -> list[list[str]]:
    """The groups of rows that follow the methods' table. One of the market's that no layer has is left out."""
    market = [label for label in MARKET_FIGURES if any(layer.get(key_of(label)) for layer in layers)]
    named = [label for label in at_foot(assumptions) if any(key_of(label) in layer for layer in layers)]
    change = list(_OF_CHANGE) if any("expiring" in layer for layer in layers) else []
    return [group for group in (market, change, named) if group]


def print_report(report: dict[str, Any], assumptions: Assumptions) -> None:
    """Layers are columns, in as many tables as the terminal's width needs, so that no figure is ever cut."""
    console, layers = Console(markup=False, highlight=False, emoji=False), report["layers"]
    console.print(f"Loss: {report['loss']}\nRead as {report['read_as']}.", soft_wrap=True)
    largest = max(layer["expected_loss"] or 0 for layer in layers)
    decimals = max(0, 4 - math.floor(math.log10(largest))) if largest > 1e-9 else 2
    labels = [label for label in (TABLE[0], *LONG_TAIL, *TABLE[1:]) if any(key_of(label) in layer for layer in layers)]
    ruled = {*_RULED, labels[-1]}
    for group in _at_foot(layers, assumptions):
        labels += group
        ruled.add(group[-1])
    if slip := report.get("slip"):
        console.print(f"Slip: {'; '.join(f'{name} {value}' for name, value in slip.items())}", soft_wrap=True)
    if book := report.get("book"):
        console.print(f"Book: {book['file']}\nRead as {book['read_as']}.", soft_wrap=True)
        labels += _OF_BOOK
    label_width = 3 + max(map(len, labels))
    columns = [
        [layer["layer"], _terms(layer), *(_figure(label, layer, decimals) for label in labels)] for layer in layers
    ]
    console.width = max(console.width, label_width + max(map(_width, columns)))
    for part in _fitted(columns, console.width - label_width):
        table = Table("", box=box.HORIZONTALS, show_edge=False, pad_edge=False, collapse_padding=True)
        for column in part:
            table.add_column(column[0], justify="right", no_wrap=True)
        for row, label in enumerate(("terms", *labels), start=1):
            if any(column[row] for column in part):
                table.add_row(label, *(column[row] for column in part))
            if label in ruled:
                table.add_section()
        console.print("", table, sep="\n")
    own = (layer["notes"] + (layer["book"]["notes"] if book else []) for layer in layers)
    remarks = notes.grouped([layer["layer"] for layer in layers], own)
    if book:
        remarks.append(
            f"Against the book, each layer is added alone, on your own target_return: {'; '.join(book['notes'])}."
        )
    for remark in (*notes.of_losses(report["cautions"]), *remarks, *_matching(report)):
        console.print(f"\n{remark}")
    console.print("\nPremiums are upfront, and for the share. Each method's is before brokerage and expenses.")
    if any(layer["aal"] is not None for layer in layers):
        console.print("A stop loss's rate on line is on its aal, as is that of a layer whose aal is below its limit.")
    console.print('The assumptions follow. Set your own as in --assume "r=0.7, method=PH, brokerage=10%".\n')
    for name, value, meaning in assumptions.described():
        setting = f"{name}={value}" if isinstance(value, str) else f"{name}={value:.{12 if value > 1e5 else 6}g}"
        console.print(f"  {setting:25} {meaning}", soft_wrap=True)


def _matching(report: dict[str, Any]) -> list[str]:
    """What was matched, and which layer each method then finds the best value."""
    if "match" not in report:
        return []
    unmatched, loss_ratio = report["match"]["unmatched"], report["match"]["loss_ratio"]
    lines = [f"{name} cannot be matched: {why}." for name, why in unmatched.items()]
    each = "Each other method" if unmatched else "Each method"
    quoted = [layer for layer in report["layers"] if layer.get("quote_premium")]
    if loss_ratio is not None:
        return [*lines, f"{each} is matched to a loss ratio of {100 * loss_ratio:g}%."]
    best = []
    for method in METHODS:
        key = key_of(f"{method.name} premium")
        if len(quoted) > 1 and method.name not in unmatched and all((layer.get(key) or 0) > 0 for layer in quoted):
            best.append(f"\n  by {method.name}: {max(quoted, key=lambda x: x['quote_premium'] / x[key])['layer']}")
    ranking = f" The best paid layer is{''.join(best)}" if best else ""
    return [*lines, f"{each} is matched to the quotes' total.{ranking}"]
