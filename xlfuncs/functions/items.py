"""A list of items, by which one call fills a whole block of a sheet.

Excel takes no text of over 255 characters in an array, so a long text is asked for in parts: "notes, part 1" and so on.
A list with parts is for a range of fixed size, in a workbook that may be shared. So it has a column for every cell of
the layers' ranges, and no errors: a figure that cannot be had is "n/a", and a text that cannot be had says why.
The parts of an item that is a table are its cells, row by row.
"""

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from engine import checks
from engine.checks import InputError
from workbooks.xlsx.values import Cell, is_blank
from xlfuncs.functions import cells
from xlfuncs.functions.figures import UNAVAILABLE, entry

Ask = Callable[..., Any]
"""The worksheet function again, given the layers' ranges and then an item."""

_MISSING = "n/a"
_PART = re.compile(r"(.+), part ([1-9]\d{0,2})")
_PIECE = re.compile(r".{1,240}#{0,5}", re.DOTALL)
"""No later piece starts with #, as an error does."""


def labels_in(item: cells.Rows) -> list[str | None]:
    return [cells.text("item", cell, None) for row in item for cell in row]


def has_parts(wanted: Sequence[str | None]) -> bool:
    return any(label and _PART.fullmatch(label) for label in wanted)


def in_parts(
    wanted: Sequence[str | None], ask: Ask, failure: str, of_all: Collection[str] = (), **ranges: cells.Rows
) -> list[list[Cell]]:
    """A row for each item. The texts `of_all` the layers are in the first column. `failure` starts a refusal."""
    parts = {label: (found[1], int(found[2])) for label in wanted if label and (found := _PART.fullmatch(label))}
    figures = [label for label in wanted if label and label not in parts]
    room: dict[str, int] = {}
    for text, number in parts.values():
        room[text] = max(room.get(text, 0), number)

    def pieces(text: str, given: Collection[Any]) -> dict[str, Cell]:
        try:
            whole = ask(*given, text)
        except InputError as error:
            whole = f"{failure}: {error}"
        found: list[Cell] = _cut(whole, room[text]) if isinstance(whole, str) else _cells(cells.rows_of(text, whole))
        found += [""] * room[text]
        return {label: found[number - 1] for label, (own, number) in parts.items() if own == text}

    def figures_and_texts(record: dict[str, Cell]) -> dict[Any, Cell]:
        if record and all(map(is_blank, record.values())):
            return {}
        found = _figures(ask, list(record.values()), figures)
        for text in room.keys() - shared:
            found |= pieces(text, record.values())
        return found

    shared = {text for text in room if checks.fold(text) in of_all}
    columns = [figures_and_texts(record) for record in (cells.side_by_side(**ranges) if ranges else [{}])]
    for text in shared:
        columns[0] |= pieces(text, ranges.values())
    return [[column.get(label, "") for column in columns] for label in wanted]


def _figures(ask: Ask, given: Sequence[Cell], labels: list[str]) -> dict[str, Cell]:
    if not labels:
        return {}
    try:
        values = _cells(ask(*given, [*labels, None]))  # the blank makes even one label a list
    except InputError:
        values = [_MISSING] * len(labels)
    return dict(zip(labels, values, strict=False))


def _cells(table: cells.Rows) -> list[Cell]:
    every = (cell for row in table for cell in row)
    return [_MISSING if isinstance(cell, str) and cell.startswith(UNAVAILABLE) else cell for cell in every]


def one_by_one(ask: Ask) -> Ask:
    """For a function that takes a single item, one that also takes a list of figures."""

    def figure(given: Sequence[Cell], label: str) -> Cell:
        if isinstance(found := ask(*given, label), list):
            raise InputError(f"{label} is a table, and so comes only in parts")
        return found

    def asked(*arguments: Any) -> Any:
        *given, item = arguments
        if isinstance(item, str):
            return ask(*arguments)
        return [[entry(partial(figure, given, label))] for label in item if label]

    return asked


def _cut(text: str, count: int) -> list[str]:
    """Into at most so many pieces. The last ends with dots if the text goes on."""
    pieces = _PIECE.findall(text)
    if len(pieces) > count:
        pieces[count - 1] += "..."
    return pieces[:count]
