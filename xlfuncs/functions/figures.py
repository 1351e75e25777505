"""Labelled tables of results, and picking one figure from them by its label."""

from collections.abc import Callable, Mapping
from typing import Any

from engine import checks
from engine.checks import InputError

UNAVAILABLE = "#N/A "
"""Starts a table entry that has no value, and is followed by the reason. The add-in shows it as a real #N/A."""

Figures = Mapping[str, Callable[[], Any]]


def entry(figure: Callable[[], Any]) -> Any:
    try:
        return figure()
    except InputError as error:
        return UNAVAILABLE + str(error)


def refusal(figure: Callable[[], Any]) -> str:
    """Why a figure has no value, or nothing if it has one. With it, a sheet can give the reason in a cell."""
    try:
        figure()
    except InputError as error:
        return str(error)
    return ""


def asks_refusal(item: str | None) -> bool:
    return item is not None and checks.fold(item) == "refusal"


def table(item: str | None, figures: Figures) -> Any:
    """The figure that `item` names, or all of them beside their labels."""
    if item is not None:
        return figures[checks.choose("item", item, figures)]()
    return [[label, entry(figure)] for label, figure in figures.items()]


def fields(result: object, **labels: str) -> Figures:
    """Figures that are attributes of one result. A label is its keyword with spaces for underscores."""

    def getter(path: str) -> Callable[[], Any]:
        def get() -> Any:
            value: Any = result
            for name in path.split("."):
                value = getattr(value, name)
            return value

        return get

    return {label.replace("_", " "): getter(path) for label, path in labels.items()}


def pick(item: str | None, rows: Mapping[str, Any]) -> Any:
    """For a table with several figures in a row: the row that `item` names, or all rows after their labels."""
    if item is not None:
        return [list(rows[checks.choose("item", item, rows)])]
    return [[label, *row] for label, row in rows.items()]
