"""Which column a table's reading takes for each role, for a sheet that offers the others in a list."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.checks import InputError
from workbooks.tables.headers import assign, likeliest_columns
from workbooks.tables.kinds.history import history_rows
from workbooks.tables.model import AS_HISTORY, IDS, OF_HISTORY, POINTS, Column, ReadOptions, Role, Table, named
from workbooks.tables.reading import read
from workbooks.tables.sources import Source, first_source, is_empty, table_in, unwrapped
from workbooks.tables.submission import claims_in, claims_options, history_options, history_table
from workbooks.tables.text import in_quotes

__all__ = ["MOST_HEADERS", "ROLES", "Choice", "Choices", "choices_in", "in_quotes", "without_events"]

ROLES = {
    "loss": (
        Role.LOSS,
        Role.YEAR,
        Role.DATE,
        *IDS,
        Role.RATE,
        Role.PROBABILITY,
        Role.WEIGHT,
        *POINTS,
        Role.SD,
        Role.MAXIMUM,
    ),
    "claims": (Role.LOSS, Role.YEAR, Role.DATE, *IDS, Role.CAP),
    "history": (Role.YEAR, Role.PREMIUM, *OF_HISTORY),
    "profile": (Role.PREMIUM, Role.SUM_INSURED, Role.RISKS, Role.BAND, Role.BAND_FROM, Role.BAND_TO, Role.C),
}
"""Those that are offered for each kind of table."""
MOST_HEADERS = 50
"""That a list offers."""
_SHOWN_AS = {Role.PERIOD: Role.YEAR, Role.AVERAGE: Role.SUM_INSURED, Role.MPL: Role.SUM_INSURED}


class Choice(NamedTuple):
    role: str
    header: str
    """Of the column that was taken, or empty."""
    word: str
    """The term that takes another, as in word="header", or none, as in word=none."""


class Choices(NamedTuple):
    headers: list[str]
    """As a term can name each in quotes. One that is blank, or is also another's, is such as "column 3"."""
    roles: list[Choice]


@np.errstate(all="ignore")
def choices_in(source: Source, kind: str, terms: Mapping[str, str]) -> Choices:
    """It is never refused. Where the reading is, a role that it did not reach has the column that the headers give."""
    if kind == "loss":
        with suppress(InputError):
            source, terms = first_source(source, terms)
    options = _options(kind, ReadOptions(terms))
    try:
        table = history_table(source, options) if kind == "history" else table_in("the table", source, options)
    except InputError:
        table, taken = _unread(source, options), {}
    else:
        taken = _taken(table, kind)
    shown = {
        c.place: c.name if named(c.name, table.headers) == [c.place] else f"column {c.place + 1}" for c in table.columns
    }
    found: dict[Role, list[str]] = {}
    for column in table.columns:
        if column.stated or column.name not in table.account.left_out or not table.account.kind:
            found.setdefault(_shown_as(column.role, kind), []).append(shown[column.place])
    headers = {role: names[0] for role, names in found.items() if len(names) == 1}
    if table.options.measure == "exposure":  # which is not the premium, and has no row of its own
        taken.pop(Role.LOSS, None)
        headers.pop(Role.PREMIUM, None)
    for role, column in taken.items():
        headers[_shown_as(role, kind)] = shown[column.place] if column.name in table.headers else column.name
    return Choices([*shown.values()], [Choice(str(r), headers.get(r, ""), options.spelt(r.word)) for r in ROLES[kind]])


def without_events(claims: Source, terms: Mapping[str, str]) -> dict[str, str]:
    """The terms that keep a listing's claims apart, whatever events they share, and still add up each claim's rows."""
    (ids,) = (choice.header for choice in choices_in(claims, "claims", terms).roles if choice.role == Role.CLAIM)
    return {**terms, "event": "none", **({"claim": in_quotes(ids)} if ids else {})}


def _options(kind: str, given: ReadOptions) -> ReadOptions:
    if kind == "profile":
        return given.plus(table="profile")
    return {"claims": claims_options, "history": history_options}.get(kind, ReadOptions)(given)


def _shown_as(role: Role, kind: str) -> Role:
    return Role.PREMIUM if role == Role.LOSS and kind in ("history", "profile") else _SHOWN_AS.get(role, role)


def _taken(table: Table, kind: str) -> dict[Role, Column]:
    with suppress(InputError):
        if kind == "history":
            for column in history_rows(table).having(*OF_HISTORY):
                table.taken[column.role] = column
                table.account.take(column.name)
            table.account.kind = AS_HISTORY
        elif kind == "claims":
            claims_in(table)
        else:
            read(table)
    return table.taken


def _unread(source: Source, options: ReadOptions) -> Table:
    """The columns of a range in which no header was found, or which is empty."""
    rows = [] if isinstance(source, str | Path) or is_empty(source) or isinstance(unwrapped(source), str) else source
    columns = likeliest_columns(rows)
    cast = assign([column.name for column in columns], options)
    kept = [
        replace(column, name=column.name or f"column {column.place + 1}", role=cast[column.place].role)
        for column in columns
        if column.name or not column.blank.all()
    ]
    return Table(tuple(kept), np.empty(0, dtype=np.intp), options)
