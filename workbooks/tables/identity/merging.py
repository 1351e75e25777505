"""Adding up the rows of a listing or a year table into events, before a layer applies."""

import re
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Keys, Rows, totals_by
from engine.checks import fold, show
from engine.losses.events import EventClaims
from workbooks.tables.headers import role_of
from workbooks.tables.identity.shared_ids import SharedIds
from workbooks.tables.identity.subjects import parts_of
from workbooks.tables.identity.timing import Timing
from workbooks.tables.model import IDS, LONG_ID, Column, Role, Table, UnsettledError, group, keys_of, repeated
from workbooks.tables.text import counted, words

_SHORTENED = re.compile(r"\d([.,]\d+)?E\+[1-9]\d", re.IGNORECASE)


class Events(NamedTuple):
    rows: Rows
    """The place of the row that leads each event, or a slice of all of them."""
    losses: Floats
    claims: EventClaims | None = None
    """What the events are made of, if a column says which claims share one."""


def merged(table: Table, losses: Floats, years: Ints, timing: Timing | None) -> Events:
    """`years` numbers each row's year from 0."""
    ids = [table.use(role) for role in IDS if table.having(role)]
    if table.having(Role.EVENT):
        _mention_merged_cells(table, years)
    elif "event" not in table.options:
        _mention_events(table, years)
    within = [years] if timing and timing.simulated else []
    rows = np.unique(np.concatenate([np.empty(0, dtype=np.intp), *(shared_rows(table, c, *within) for c in ids)]))
    events = Events(slice(None), losses, EventClaims(np.empty(0, dtype=np.intp), np.empty(0)))
    if rows.size:
        shared = SharedIds(table, rows, losses[rows], years[rows], timing)
        events = _added(losses, rows, shared.leaders(), shared.claims)
        tell_merged(table, ids, len(events.losses))
    if events.losses.min() < 0:
        place = int(np.argmax(events.losses < 0))
        raise UnsettledError(
            f"row {table.rows[events.rows][place]:,} of column {table.loss.quoted} leaves a loss of "
            f"{show(events.losses[place])}, but a loss cannot be negative: if it is a recovery, name the column of "
            "its claim's id with claim= in the terms, or leave such rows out with negative=skip",
            negative="skip",
        )
    return events if table.having(Role.EVENT) else events._replace(claims=None)


def shared_rows(table: Table, column: Column, *within: Keys) -> Ints:
    """The places of the rows whose id another has too. One that has lost its last digits tells nothing."""
    table.refuse_errors(column)
    models = table.having(Role.MODEL) if column.role == Role.EVENT else []
    rows = repeated(*within, *keys_of(*models, column))
    rows = rows[~column.take(rows).blank]
    own = column.take(rows)
    cut = (own.numbers >= LONG_ID) | own.where(lambda cell: _SHORTENED.fullmatch(str(cell)))
    if cut.any() and not column.stated:
        raise UnsettledError(
            f"column {column.quoted} has {own.first(cut)} more than once, but Excel keeps only the first digits of so "
            f"long an id: get the ids as text, or add {column.role}=none to the terms to keep the rows apart, or "
            f"{column.role}={table.term(column)} to add them",
            **{column.role.word: "none"},
        )
    return rows


def _added(losses: Floats, rows: Ints, leaders: Ints, claims: Ints) -> Events:
    kept, followers = np.ones(len(losses), dtype=bool), leaders != np.arange(len(rows))
    kept[rows[followers]] = False
    places = rows - np.cumsum(followers)  # of the leaders, among the events
    sums, summed = totals_by(leaders, losses[rows], len(rows)), losses[kept]
    summed[places[~followers]] = np.where(abs(sums) < 1e-12 * abs(losses[rows]), 0, sums)[~followers]
    claims, count = group(leaders, claims)
    events, amounts = np.zeros(count, dtype=np.intp), totals_by(claims, losses[rows])
    events[claims] = places[leaders]
    amounts[abs(amounts) < 1e-12 * np.bincount(claims, abs(losses[rows]))] = 0
    return Events(kept, summed, EventClaims(events, amounts))


def tell_merged(table: Table, ids: list[Column], events: int) -> None:
    if events < len(table):
        table.account.merged.append(
            f"Its {len(table):,} rows were added up by {' and '.join(column.quoted for column in ids)} into "
            f"{counted(events, 'event')} (event=none keeps them apart)"
        )


def _mention_events(table: Table, years: Ints) -> None:
    """A listing may name its catastrophes under any header, and only the user knows if the layer is per event."""
    for column in table.spare:
        likely = column.says(words.EVENT_NAME) or (fold(column.name) == "name" and parts_of(table))
        if not likely or column.shape == "dates" or role_of(column.name):
            continue
        named = ~(column.unnamed | column.holds(words.PERIL) | (column.numbers <= 0))
        dated = table.having(Role.DATE) or not any(re.search(r"\d", str(cell)) for cell in column.others[:50])
        spans = [years[named] // 2, (years[named] + 1) // 2] if dated else [years[named]]
        if named.any() and any(repeated(span, *(key[named] for key in column.keys)).size for span in spans):
            table.caution(
                "event_kept_apart",
                f"rows that share a value of {column.quoted} were kept apart: add event={table.term(column)} "
                "to the terms if the layer applies to each event, or event=none if to each row",
            )


def _mention_merged_cells(table: Table, years: Ints) -> None:
    """A range does not show merged cells, which leave an event's name over blanks."""
    column = table.column(Role.EVENT)
    if not column.others:
        return
    starts = np.append(True, years[1:] != years[:-1])
    possible = column.blank.any() and not column.blank[starts].any() and not table.having(Role.DATE)
    settled = "fill" in table.options or column.stated
    if possible and not settled and not repeated(*(key[~column.blank] for key in keys_of(column))).size:
        table.caution(
            "blank_event",
            f"each blank in {column.quoted} was read as an event of its own: add fill={table.term(column)} "
            f"to the terms if it repeats the cell above, or confirm it with event={table.term(column)}",
        )
