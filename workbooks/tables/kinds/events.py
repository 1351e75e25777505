"""Reading an event loss table."""

import re

import numpy as np

from engine import EventModel, checks
from engine.arrays import Floats, Ints, Keys, totals_by
from engine.checks import InputError, fold
from engine.notation.syntax import number
from workbooks.tables.clean.amounts import require_same_unit
from workbooks.tables.headers import role_of
from workbooks.tables.identity.alternatives import refuse_alternatives
from workbooks.tables.identity.merging import shared_rows, tell_merged
from workbooks.tables.identity.subjects import groups_of
from workbooks.tables.kinds.result import EventRows, Reading
from workbooks.tables.kinds.samples import sample_numbers
from workbooks.tables.model import SPREADS, Column, Role, Table, UnsettledError, group
from workbooks.tables.text import label, listed, words

_ID = re.compile(r"(event|evt|ev)?(id|code|ref|key|num|nr)")


def event_table(table: Table, rate: float | None = None) -> Reading:
    if not table.having(Role.EVENT) and "event" not in table.options:
        table = table.recast([c for c in table.spare if _ID.fullmatch(fold(c.name))][:1], Role.EVENT)
    table = _without_others_spreads(table)
    refuse_alternatives(table, by_year=False)
    losses, account = table.numbers(Role.LOSS), table.account
    if table.having(Role.RATE):
        table.use(Role.RATE)
        rates = table.numbers(Role.RATE, hint=" (to give every event one rate, add rate= to the terms)")
    else:
        rates = np.full(len(losses), rate or checks.positive("rate", number("rate", table.options["rate"])))
    sample, samples = sample_numbers(table)
    parts, ids = _uncertainty(table, losses), None
    if table.having(Role.EVENT):
        column = table.use(Role.EVENT)
        event, count = _events(table, column, [sample] if samples > 1 else [])
        if count < len(losses):
            rates, losses, parts = _added(table, event, rates, losses, parts)
            tell_merged(table, [column], count)
            last = np.zeros(count, dtype=np.intp)
            last[event] = np.arange(len(table))
            table = table.take(last)
        ids = _ids(table)
    maxima = parts.pop(Role.MAXIMUM, None)
    rows = EventRows(ids, rates / samples, losses, np.sum(list(parts.values()), axis=0) if parts else None, maxima)
    table.tell_total(losses)
    account.notes.append(f"The mean annual loss is {checks.show(round(float(rows.rates @ losses), 6))}")
    return Reading(EventModel.from_event_table(*rows[1:]), account, events=rows)


def _without_others_spreads(table: Table) -> Table:
    """A column such as "Net SD" is no spread of the gross loss."""

    def perspective(column: Column) -> set[str]:
        found = (match[1] for match in words.PERSPECTIVES.finditer(words.words_of(column.name)))
        return {{"gu": "ground up", "gr": "gross"}.get(word, word) for word in found}

    own = perspective(table.loss)
    spreads = table.having(*SPREADS, Role.MAXIMUM)
    return table.recast(c for c in spreads if own and not c.stated and perspective(c) and not perspective(c) & own)


def _events(table: Table, column: Column, samples: list[Keys]) -> tuple[Ints, int]:
    """Each row's event, and their number. A row with no id is an event of its own."""
    if not shared_rows(table, column, *samples).size:
        return np.arange(len(table)), len(table)
    return group(groups_of(table, table.having(Role.MODEL, Role.EVENT)), *samples)


def _ids(table: Table) -> list[str] | Keys:
    columns = table.having(Role.MODEL, Role.EVENT)
    numbers = columns[0].keys[0]
    if len(columns) == 1 and (numbers >= 0).all():
        return numbers
    return [" ".join(label(column.cell(row)).lower() for column in columns) for row in range(len(table))]


def _added(
    table: Table, event: Ints, rates: Floats, losses: Floats, parts: dict[Role, Floats]
) -> tuple[Floats, Floats, dict[Role, Floats]]:
    """The parts of each event as one. Independent sds add as squares, and correlated ones as they are."""
    ids, merged = table.column(Role.EVENT), np.zeros(event.max() + 1)
    merged[event] = rates
    apart = ": add event=none to the terms if they are different events"
    table.refuse(ids, merged[event] != rates, "is {}, which another row has too, with a different rate" + apart)
    if Role.SD in parts:
        problem = "is {}, which another row has too, and their sds cannot be added: add uncertainty=none to the terms"
        table.refuse(ids, np.bincount(event)[event] > 1, problem + ", or choose one row of each with where=")
    powers = {role: 2 if role == Role.INDEPENDENT_SD else 1 for role in parts}
    added = {role: totals_by(event, parts[role] ** power) ** (1 / power) for role, power in powers.items()}
    return merged, totals_by(event, losses), added


def _uncertainty(table: Table, losses: Floats) -> dict[Role, Floats]:
    """The columns of secondary uncertainty, where they are wanted and say anything."""
    if table.options.choice("uncertainty", "beta", "none") == "none":
        return _certain(table, [])
    split = [role for role in (Role.INDEPENDENT_SD, Role.CORRELATED_SD) if table.having(role)]
    if len(split) == 1 and not table.having(Role.SD):
        column = table.column(split[0])
        raise InputError(
            f"the table has the {split[0]}, {column.quoted}, but not the other part: name it with "
            f"independent_sd= or correlated_sd= in the terms, or add sd={table.term(column)} if that is the whole sd"
        )
    roles = split if len(split) == 2 else [role for role in (Role.SD, Role.CV) if table.having(role)][:1]
    parts = {role: table.numbers(role, hint=" (uncertainty=none leaves the sds out)") for role in roles}
    if not any(values.any() for values in parts.values()):
        return _certain(table, [] if parts else _unexplained(table))
    if not table.having(Role.MAXIMUM):
        spare = [c for c in table.spare if c.shape == "amounts" and (table.lenient(c) >= losses).all()]
        such = f", such as maximum={table.term(spare[0])}" if spare else ""
        raise UnsettledError(
            f"the events have an sd, in {listed(table.column(role).name for role in roles)}, but no maximum: name its "
            f"column with maximum= in the terms{such}, or add uncertainty=none",
            uncertainty="none",
        )
    require_same_unit(table, [table.loss, *map(table.use, (*roles, Role.MAXIMUM))])
    parts = {Role.SD: parts[Role.CV] * losses} if Role.CV in parts else parts
    return {**parts, Role.MAXIMUM: table.numbers(Role.MAXIMUM)}


def _unexplained(table: Table) -> list[Column]:
    """Columns of figures that could be a spread under another name."""
    figures = (
        c for c in table.spare if c.shape in ("amounts", "fractions") and role_of(c.name) in (Role.NONE, *SPREADS)
    )
    return [c for c in figures if not (c.says(words.CONTEXT, words.EVENT_NAME))]


def _certain(table: Table, unexplained: list[Column]) -> dict[Role, Floats]:
    table.note("There is no secondary uncertainty")
    if unexplained:
        table.caution(
            "possible_spread",
            f"each event is priced at its mean, and {listed((c.name for c in unexplained), 5)} left out: name any "
            "standard deviation with sd= and maximum=, or confirm it with uncertainty=none",
        )
    return {}
