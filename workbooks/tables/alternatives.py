"""Rows that are alternatives for one loss, which must not be added as its parts are."""

import re
from typing import Literal, NoReturn

import numpy as np

from engine.checks import InputError, Real, quote
from workbooks.tables import words
from workbooks.tables.account import listed
from workbooks.tables.columns import Column
from workbooks.tables.dates import agreed, readings_of
from workbooks.tables.headers import in_terms, label
from workbooks.tables.keys import firsts, group, keys_of, repeated, varies
from workbooks.tables.roles import YEAR_ROLES, role_of
from workbooks.tables.table import Table
from workbooks.tables.words import is_just, says

Sign = Literal["statistic", "simulation", "valuation", "variant"]
_SEARCHED = 20_000
_FEW = 30


def sign_of(column: Column) -> Sign | None:
    """What a column's cells or its header say that it tells apart. The cells count first."""
    texts = [cell for cell in column.others if not words.is_missing(cell)] if len(column.others) <= _FEW else []
    if len(texts) > 1:
        if any(sum(is_just(known, cell) for cell in texts) > 1 for known in (words.PERSPECTIVES, words.STATISTICS)):
            return "statistic"
        if sum(is_just(words.ESTIMATES, cell) for cell in texts) > 1:
            return "variant"
        if all(is_just(words.PERIL, cell) for cell in texts):
            return None
    signs: dict[Sign, re.Pattern[str]] = {
        "statistic": words.STATISTIC,
        "valuation": words.VALUATION,
        "simulation": words.SIMULATION,
        "variant": words.VARIANT,
    }
    if column.shape == "amounts" and len(np.unique(column.sampled)) > _FEW and not says(words.SIMULATION, column.name):
        return None
    sign = next((sign for sign, pattern in signs.items() if says(pattern, column.name)), None)
    is_model = words.words_of(column.name).startswith("model") and sign == "variant"  # often one for each peril
    return None if is_model and column.shape != "text" else sign


def parts_of(table: Table) -> list[Column]:
    """The columns that divide a loss into parts, such as perils and regions."""
    named = (c for c in table.having("") if says(words.PART, c.name) or _holds_perils(c))
    return [c for c in named if not sign_of(c) and (c.shape != "amounts" or not says(words.AMOUNT, c.name))]


def _holds_perils(column: Column) -> bool:
    return 0 < len(column.others) <= _FEW and all(is_just(words.PERIL, cell) for cell in column.others)


def _subjects(table: Table, *, by_year: bool) -> list[Column]:
    """The columns that say which loss a row is about."""
    years = table.having(*YEAR_ROLES)[:1] if by_year else []
    ids = table.having("model", "event", "claim") if table.having("event", "claim") else []
    without_ids = table.having("date", "month", "day") if by_year else table.having("rate")
    return [*years, *table.having("sample"), *(ids or without_ids)]


def _groups(table: Table, columns: list[Column]) -> Real:
    """Rows with no id are about different losses."""
    keys = keys_of(*columns) or [np.zeros(len(table))]
    if ids := [column for column in columns if column.role.name in ("event", "claim")]:
        unnamed = np.all([c.blank | c.flags(map(names_nothing, c.others)) for c in ids], axis=0)
        keys += [np.cumsum(unnamed) * unnamed] if unnamed.any() else []
    return group(*keys)[0]


def names_nothing(cell: object) -> bool:
    text = str(cell)
    return len(text) < 30 and not re.search("[1-9]", text) and (words.is_missing(text) or is_just(words.NO_EVENT, text))


def refuse_alternatives(table: Table, *, by_year: bool) -> None:
    """Refuse where the table shows that rows are alternatives, and caution where it cannot tell them from parts."""
    subjects, parts = _subjects(table, by_year=by_year), parts_of(table)
    has_ids = bool(table.having("event", "claim"))
    unknown = []
    for column in table.having(""):
        sign = sign_of(column)
        if sign == "simulation" and by_year:
            if varies(_groups(table, subjects[:1] + table.having("sample")), *keys_of(column)).any():
                _refuse(table, column, sign, subjects[0])
        elif sign:
            _check_signed(table, column, sign, subjects + parts, has_ids)
        elif column not in parts and not says(words.REMARK, column.name) and _is_label(column):
            unknown.append(column)
    if unknown and subjects:
        first = table if has_ids else table.take(slice(_SEARCHED))
        places = {column.place for column in subjects + parts}
        shared = repeated(_groups(first, [column for column in first.columns if column.place in places]))
        if shared.size:
            _check_unknown(first.take(shared[:_SEARCHED]), subjects + parts, unknown, len(first))


def _is_label(column: Column) -> bool:
    figure = says(words.AMOUNT, column.name) or says(words.RESERVE, column.name) or says(words.COUNT, column.name)
    if column.shape in ("text", "dates", "years"):
        return True
    return not figure and column.shape != "running" and len(np.unique(column.sampled)) <= _FEW


def _check_signed(table: Table, column: Column, sign: Sign, subjects: list[Column], has_ids: bool) -> None:
    values, count = group(*keys_of(column))
    if count < 2:
        return
    groups = _groups(table, subjects)
    split = varies(groups, values)
    if sign == "valuation" and not has_ids and split.any() and repeated(groups[split], values[split]).size:
        return  # each claim has a date of its own, and some share it
    if split.any() and (has_ids or sign == "statistic" or (split.all() and _crossed(groups, values, len(table)))):
        _refuse(table, column, sign, _subject(subjects))
    doubtful = split.any() and (sign == "valuation" or _crossed(groups[split], values[split], len(table)))
    if sign == "statistic" or doubtful:
        table.account.caution(
            f"the rows differ in column {quote(column.name)} ({', '.join(column.distinct()[:6])}), and all were read: "
            f"if they are alternatives, choose one with where=, and if not, add ignore={table.term(column)}"
        )


def _subject(subjects: list[Column]) -> Column | None:
    by_role = {column.role.name: column for column in subjects}
    return by_role.get("claim") or by_role.get("event") or (subjects[0] if subjects else None)


def _crossed(groups: Real, values: Real, rows: int) -> bool:
    """Whether most rows are in groups that have each of their values equally often, with values that recur."""
    pairs, count = group(groups, values)
    even = not varies(group(groups)[0], np.bincount(pairs)[pairs]).any()
    return 2 * len(groups) > rows and even and (count > group(values)[1] or group(groups)[1] == 1)


def _check_unknown(shared: Table, subjects: list[Column], unknown: list[Column], rows: int) -> None:
    """`shared` has the rows that are about the same loss as another."""
    own = {column.place: column for column in shared.columns}
    subjects = [own[column.place] for column in subjects]
    groups, subject = _groups(shared, subjects), _subject(subjects)
    has_ids = bool(shared.having("event", "claim"))
    of_claim = subject is not None and role_of(subject.name).name == "claim" and "claim" not in shared.options
    losses, loss_name = np.nan_to_num(shared.lenient(shared.column("loss"))), shared.column("loss").name
    doubtful = []
    for column in (own[column.place] for column in unknown):
        values = group(*keys_of(column))[0]
        split = varies(groups, values)
        if not split.any() or (says(words.PAYMENT, column.name) and not says(words.WHOLE_CLAIM, loss_name)):
            continue
        crossed = _crossed(groups[split], values[split], len(shared) if has_ids else rows)
        rising = column.shape != "text" and _rises(groups, _order(shared, column), losses)
        if of_claim and not says(words.PAYMENT, column.name):
            cumulative = says(words.WHOLE_CLAIM, loss_name)
            if (column.shape in ("dates", "years") and (rising or cumulative)) or (rising and cumulative):
                _refuse(shared, column, "valuation", subject)
        if (
            crossed
            and rising
            and column.shape == "fractions"
            and not says(words.CONTEXT, column.name)
            and values.max() > 1
        ):
            _refuse(shared, column, "statistic", subject)
        if (has_ids and column.shape != "amounts") or (crossed and group(groups[split])[1] > 1):
            doubtful.append(column)
    if doubtful and subject:
        terms = [shared.term(column) for column in doubtful[:3]]
        shared.account.caution(
            f"rows with one {quote(subject.name)} differ in {listed((c.name for c in doubtful), 3)}, and were all "
            f"counted: if they are alternatives, choose one with where={terms[0]}:{_first(doubtful[0])}, "
            f"and if they are parts, add ignore={'+'.join(terms)}"
        )


def _order(table: Table, column: Column) -> Real:
    return readings_of(table, column)[0].days() if column.shape == "dates" else table.lenient(column)


def _rises(groups: Real, order: Real, losses: Real) -> bool:
    ranked = np.lexsort((order, groups))
    return bool((np.diff(losses[ranked])[np.diff(groups[ranked]) == 0] >= 0).all())


def _first(column: Column) -> str:
    return in_terms(label(column.cell(int(np.argmin(column.blank)))))


def _refuse(table: Table, column: Column, sign: Sign, subject: Column | None) -> NoReturn:
    name, term = quote(column.name), table.term(column)
    choose = f"choose one with where={term}:{_first(column)}"
    what, fix = {
        "valuation": ("successive valuations", f"add latest={term} to the terms to take the last of each"),
        "simulation": ("separate simulations", f"add sample={term} to the terms to use them all, or {choose}"),
    }.get(sign, ("alternatives", f"{choose} in the terms, or another"))
    if sign == "valuation" and not table.having("event", "claim"):
        fix = f"{choose} in the terms, or name the claims' ids with claim= and add latest={term}"
    raise InputError(
        f"rows {f'with one {quote(subject.name)} ' if subject else ''}differ in column {name} "
        f"({', '.join(column.distinct()[:8])}), so they are {what}, and cannot be added: {fix}. "
        f"If they are parts of one loss, add ignore={term}"
    )


def refuse_perspectives(table: Table) -> None:
    """For a list of outcomes, whose rows are about nothing in particular."""
    for column in table.having(""):
        if sign_of(column) == "statistic" and 1 < len(column.distinct()) <= len(table) / 2:
            _refuse(table, column, "statistic", None)


def latest(table: Table) -> Table:
    """latest=: of each claim's rows, those at its last valuation."""
    if "latest" not in table.options:
        return table
    column = table.named("latest", table.options["latest"])[0]
    ids = table.having("claim") or table.having("model", "event")
    if not table.having("claim", "event"):
        raise InputError("latest= needs to know which rows are one claim: name the column of its id with claim=")
    years = [year for year in table.having(*YEAR_ROLES)[:1] if year is not column and not ids[0].role.stated]
    groups = _groups(table, ids + years)
    table.refuse_blanks(column)

    def superseded(order: Real) -> Real:
        table.refuse(column, np.isnan(order), "is {}, which is not a date or a number")
        return order < order[firsts(groups, -order)]

    if column.shape == "dates":
        old = agreed(column, readings_of(table, column), lambda dates: superseded(dates.days()), "order")
    else:
        old = superseded(table.lenient(column))
    if column.role.name in YEAR_ROLES:  # a claim belongs to the year in which it first appears
        table = table.changed(column.take(firsts(groups, _order(table, column))))
    table.account.used["valuation"] = quote(column.name)
    table.account.left_out = [name for name in table.account.left_out if name != column.name]
    return table.without(old, "earlier valuations")
