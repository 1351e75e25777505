"""A priced programme as a table on the terminal."""

import math
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from engine import Assumptions
from engine.checks import show
from engine.programme.rows import BLOCKS, FIGURES, QUOTE_FIGURES, ROWS

_LABEL_WIDTH = 3 + max(map(len, ROWS))
_RULED = {"terms", *(block[-1].label for block in BLOCKS)}


def _figure(label: str, layer: dict[str, Any], decimals: int) -> str:
    value = layer.get(label.lower().replace(" ", "_"), "")
    if value is None or value == "":
        return "n/a" if value is None else ""
    rate = ".1e" if 0 < value < 1e-4 else ".2%"
    return format(value, {"money": f",.{decimals}f", "rate": rate, "ratio": ".1%", "number": ".3f"}[ROWS[label].unit])


def _terms(layer: dict[str, Any]) -> str:
    parts = [
        f"{word} {show(layer[word])}"
        for word in ("aad", "aal")
        if layer[word] not in (None, 0 if word == "aad" else None)
    ]
    if layer["reinstatements"] is not None or any(layer["reinstatement_rates"]):
        rates = "/".join(f"{100 * rate:g}%" for rate in layer["reinstatement_rates"])
        count = "unlimited" if layer["reinstatements"] is None else f"{layer['reinstatements']:g}"
        parts.append(f"{count} reinst." + f" at {rates}" * bool(rates))
    return "\n".join(parts + [f"share {100 * layer['share']:g}%"] * (layer["share"] != 1))


def print_report(report: dict[str, Any], assumptions: Assumptions) -> None:
    """Layers are columns, in as many tables as the terminal's width needs, so that no figure is ever cut."""
    console, layers = Console(markup=False, highlight=False, emoji=False), report["layers"]
    console.print(f"Loss: {report['loss']}\nRead as {report['read_as']}.", soft_wrap=True)
    largest = max(layer["expected_loss"] for layer in layers)
    decimals = max(0, 4 - math.floor(math.log10(largest))) if largest > 1e-9 else 2
    labels = FIGURES + (QUOTE_FIGURES if any("quote_premium" in layer for layer in layers) else ())
    columns = [
        [layer["layer"], _terms(layer), *(_figure(label, layer, decimals) for label in labels)] for layer in layers
    ]
    width = 2 + max(len(line) for column in columns for cell in column for line in cell.split("\n"))
    console.width = max(console.width, _LABEL_WIDTH + width)
    fit = (console.width - _LABEL_WIDTH) // width
    for start in range(0, len(columns), fit):
        part = columns[start : start + fit]
        table = Table("", box=box.HORIZONTALS, show_edge=False, pad_edge=False, collapse_padding=True)
        for column in part:
            table.add_column(column[0], justify="right", no_wrap=True)
        for row, label in enumerate(("terms", *labels), start=1):
            if any(column[row] for column in part):
                table.add_row(label, *(column[row] for column in part), end_section=label in _RULED)
        console.print("", table, sep="\n")
    for layer in layers:
        for note in layer["notes"]:
            console.print(f"\n{layer['layer']}: {note}.")
    console.print("\nPremiums are upfront, for the share, and before expenses.")
    console.print('The assumptions follow. Set your own as in --assume "r=0.7, target_yield=6%".\n')
    for name, value, meaning in assumptions.described():
        console.print(f"  {f'{name}={value:g}':26}{meaning}", soft_wrap=True)
