"""Reading an event loss table."""

import re

import numpy as np

from engine import EventModel, checks
from engine.checks import InputError, Real, fold, quote
from engine.notation.syntax import number
from workbooks.tables import words
from workbooks.tables.account import counted, listed
from workbooks.tables.alternatives import refuse_alternatives
from workbooks.tables.columns import Column
from workbooks.tables.headers import label
from workbooks.tables.keys import group, identifiers, keys_of
from workbooks.tables.kinds.result import EventRows, Reading
from workbooks.tables.kinds.samples import sample_numbers
from workbooks.tables.roles import role_of
from workbooks.tables.subjects import names_nothing
from workbooks.tables.table import Table

SPREADS = ("sd", "independent sd", "correlated sd", "cv")
_ID = re.compile(r"(event|evt|ev)?(id|code|ref|key|num|nr)")


def event_table(table: Table, rate: float | None = None) -> Reading:
    if not table.having("event") and "event" not in table.options:
        table = table.recast([c for c in table.having("") if _ID.fullmatch(fold(c.name))][:1], "event")
    table = _without_others_spreads(table)
    refuse_alternatives(table, by_year=False)
    losses, account = table.numbers("loss"), table.account
    if table.having("rate"):
        table.use("rate")
        rates = table.numbers("rate", hint=" (to give every event one rate, add rate= to the terms)")
    else:
        rates = np.full(len(losses), rate or checks.positive("rate", number("rate", table.options["rate"])))
    sample, samples = sample_numbers(table)
    parts, ids = _uncertainty(table, losses), None
    if table.having("event"):
        column = table.use("event")
        event, count = group(*_event_keys(table), *([sample] if samples > 1 else []))
        if count < len(losses):
            rates, losses, parts = _added(table, event, rates, losses, parts)
            account.merged.append(
                f"Its {len(table):,} rows were added up by {quote(column.name)} into {counted(count, 'event')} "
                "(event=none keeps them apart)"
            )
            last = np.zeros(count, dtype=np.intp)
            last[event] = np.arange(len(table))
            table = table.take(last)
        ids = _ids(table)
    maxima = parts.pop("maximum", None)
    rows = EventRows(ids, rates / samples, losses, sum(parts.values()) if parts else None, maxima)
    account.total, account.largest = float(losses.sum()), float(losses.max())
    account.notes.append(f"The mean annual loss is {checks.show(round(float(rows.rates @ losses), 6))}")
    return Reading(EventModel.from_event_table(*rows[1:]), account, events=rows)


def _without_others_spreads(table: Table) -> Table:
    """A column such as "Net SD" is no spread of the gross loss."""

    def perspective(column: Column) -> set[str]:
        found = (match[1] for match in words.PERSPECTIVES.finditer(words.words_of(column.name)))
        return {{"gu": "ground up", "gr": "gross"}.get(word, word) for word in found}

    own = perspective(table.column("loss"))
    spreads = table.having(*SPREADS, "maximum")
    return table.recast(c for c in spreads if own and not c.role.stated and perspective(c) and not perspective(c) & own)


def _event_keys(table: Table) -> list[Real]:
    """Keys that are equal for rows of one event. A row with no id is an event of its own."""
    columns = table.having("model", "event")
    for column in columns:
        table.refuse_errors(column)
    unnamed = columns[-1].blank | columns[-1].flags(map(names_nothing, columns[-1].others))
    return keys_of(*columns) + ([np.cumsum(unnamed) * unnamed] if unnamed.any() else [])


def _ids(table: Table) -> list[str] | Real:
    columns = table.having("model", "event")
    numbers = identifiers(columns[0])[0]
    if len(columns) == 1 and (numbers >= 0).all():
        return numbers
    return [" ".join(label(column.cell(row)).lower() for column in columns) for row in range(len(table))]


def _added(
    table: Table, event: Real, rates: Real, losses: Real, parts: dict[str, Real]
) -> tuple[Real, Real, dict[str, Real]]:
    """The parts of each event as one. Independent sds add as squares, and correlated ones as they are."""
    ids, merged = table.column("event"), np.zeros(event.max() + 1)
    merged[event] = rates
    apart = ": add event=none to the terms if they are different events"
    table.refuse(ids, merged[event] != rates, "is {}, which another row has too, with a different rate" + apart)
    if "sd" in parts:
        problem = "is {}, which another row has too, and their sds cannot be added: add uncertainty=none to the terms"
        table.refuse(ids, np.bincount(event)[event] > 1, problem + ", or choose one row of each with where=")
    powers = {role: 2 if role == "independent sd" else 1 for role in parts}
    added = {role: np.bincount(event, parts[role] ** power) ** (1 / power) for role, power in powers.items()}
    return merged, np.bincount(event, losses), added


def _uncertainty(table: Table, losses: Real) -> dict[str, Real]:
    """The columns of secondary uncertainty, where they are wanted and say anything."""
    if table.choice("uncertainty", "beta", "none") == "none":
        return _certain(table, [])
    split = [role for role in ("independent sd", "correlated sd") if table.having(role)]
    if len(split) == 1 and not table.having("sd"):
        column = table.column(split[0])
        raise InputError(
            f"the table has the {split[0]}, {quote(column.name)}, but not the other part: name it with "
            f"independent_sd= or correlated_sd= in the terms, or add sd={table.term(column)} if that is the whole sd"
        )
    roles = split if len(split) == 2 else [role for role in ("sd", "cv") if table.having(role)][:1]
    parts = {role: table.numbers(role, hint=" (uncertainty=none leaves the sds out)") for role in roles}
    if not any(values.any() for values in parts.values()):
        return _certain(table, [] if parts else _unexplained(table))
    if not table.having("maximum"):
        spare = [c for c in table.having("") if c.shape == "amounts" and (table.lenient(c) >= losses).all()]
        such = f", such as maximum={table.term(spare[0])}" if spare else ""
        raise InputError(
            f"the events have an sd, in {listed(table.column(role).name for role in roles)}, but no maximum: name its "
            f"column with maximum= in the terms{such}, or add uncertainty=none"
        )
    for role in (*roles, "maximum"):
        table.use(role)
    parts = {"sd": parts["cv"] * losses} if "cv" in parts else parts
    return {**parts, "maximum": table.numbers("maximum")}


def _unexplained(table: Table) -> list[Column]:
    """Columns of figures that could be a spread under another name."""
    figures = (
        c for c in table.having("") if c.shape in ("amounts", "fractions") and role_of(c.name).name in ("", *SPREADS)
    )
    return [c for c in figures if not (words.says(words.CONTEXT, c.name) or words.says(words.EVENT_NAME, c.name))]


def _certain(table: Table, unexplained: list[Column]) -> dict[str, Real]:
    table.account.notes.append("There is no secondary uncertainty")
    if unexplained:
        table.account.caution(
            f"each event is priced at its mean, and {listed((c.name for c in unexplained), 5)} left out: name any "
            "standard deviation with sd= and maximum=, or confirm it with uncertainty=none"
        )
    return {}
