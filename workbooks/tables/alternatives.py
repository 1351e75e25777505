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
_AGE = re.compile(r"\b(age|dev|development|lag|maturity|months)\b")
_WHOLE_MODEL = re.compile(r"\b(vendor|view|version)\b")
_RUNNING = re.compile(r"\b(cum|cumulative|to date)\b")
_RECOVERY = re.compile(r"recover(y|ies)|salvage|subrogation")


def sign_of(column: Column) -> Sign | None:
    """What a column's cells or its header say that it tells apart. The cells count first."""
    texts = [cell for cell in column.others if not words.is_missing(cell)] if len(column.others) <= _FEW else []
    if len(texts) > 1:
        if says(words.PART, column.name) and all(len(str(cell)) < 4 for cell in texts):
            return None  # such as the states IL and RI
        known = (words.PERSPECTIVES, words.STATISTICS, words.VENDORS)
        if any(sum(is_just(kind, cell) for cell in texts) > max(1, len(texts) / 3) for kind in known):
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
    unlikely = len(text) > 30 or (text[-1:].isdigit() and text[:2].lower() != "no")  # most ids, without more work
    return not unlikely and (words.is_missing(text) or is_just(words.NO_EVENT, text))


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
    _refuse_positive_recoveries(table)
    _mention_second_copy(table)
    if unknown and subjects:
        first = table if has_ids else table.take(slice(_SEARCHED))
        places = {column.place for column in subjects + parts}
        shared = repeated(_groups(first, [column for column in first.columns if column.place in places]))
        if shared.size:
            _check_unknown(first.take(shared[:_SEARCHED]), subjects + parts, unknown, len(first))


def _refuse_positive_recoveries(table: Table) -> None:
    for column in (c for c in table.having("") if 1 < len(c.others) <= _FEW and not says(words.REMARK, c.name)):
        recoveries = column.flags(is_just(_RECOVERY, cell) for cell in column.others)
        if recoveries.any() and table.having("claim", "event"):
            problem = "is {}, but its amount is positive, and would be added: make recoveries negative, or add "
            kind = in_terms(label(column.cell(int(np.argmax(recoveries)))))
            fix = f"where={table.term(column)}:not {kind} to the terms to leave them out"
            table.refuse(column, recoveries & (table.lenient(table.column("loss")) > 0), problem + fix)


def _mention_second_copy(table: Table) -> None:
    """Two runs of a model, one pasted under the other, have nothing to tell them apart."""
    half, labels = len(table) // 2, [c for c in table.columns if c.role.name != "loss" and c.shape != "amounts"]
    ids = table.having("event")
    if ids and half > 1 and len(table) % 2 == 0 and ids[0].cell(0) == ids[0].cell(half) != ids[0].cell(1):
        keys = keys_of(*labels, *ids)
        if all(np.array_equal(key[:half], key[half:]) for key in keys):
            table.account.caution(
                f"from row {table.rows[half]:,} every {quote(ids[0].name)} comes again, and the two were added: "
                "remove one half if they are alternatives"
            )


def _is_label(column: Column) -> bool:
    figure = says(words.AMOUNT, column.name) or says(words.RESERVE, column.name) or says(words.COUNT, column.name)
    if column.shape in ("text", "dates", "years"):
        return True
    return not figure and column.shape != "running" and len(np.unique(column.sampled)) <= _FEW


def _check_signed(table: Table, column: Column, sign: Sign, subjects: list[Column], has_ids: bool) -> None:
    values, count = group(*keys_of(column))
    if count < 2:
        return
    if sign == "valuation" and says(words.MOVEMENT, table.column("loss").name):
        return
    groups = _groups(table, _with_real_parts(table, subjects, column) if sign == "valuation" else subjects)
    split = varies(groups, values)
    shown = has_ids or sign == "statistic" or (split.all() and _crossed(groups, values, len(table)))
    if sign == "valuation" and not has_ids and split.any():
        if repeated(groups[split], values[split]).size:
            return  # each claim has a date of its own, and some share it
        shown = shown or bool(table.having("date")) or says(_AGE, column.name)
    if split.any() and shown:
        _refuse(table, column, sign, _subject(subjects))
    doubtful = split.any() and (sign == "valuation" or _crossed(groups[split], values[split], len(table)))
    if sign == "statistic" or doubtful or (says(_WHOLE_MODEL, column.name) and not table.having("claim")):
        table.account.caution(
            f"the rows differ in column {quote(column.name)} ({', '.join(column.distinct()[:6])}), and all were read: "
            f"if they are alternatives, choose one with where=, and if not, add ignore={table.term(column)}"
        )


def _with_real_parts(table: Table, subjects: list[Column], valuation: Column) -> list[Column]:
    """A claim's class or cause may be revised, so it is a part only if it divides a claim at one valuation."""
    ids = [column for column in subjects if column.role.name]
    if not any(role_of(column.name).name == "claim" or column.role.name == "claim" for column in ids):
        return subjects
    at_once = _groups(table, [*ids, valuation])
    return ids + [part for part in subjects if not part.role.name and varies(at_once, *keys_of(part)).any()]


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
        if of_claim and (not says(words.PAYMENT, column.name) or says(_RUNNING, loss_name)):
            cumulative = says(words.WHOLE_CLAIM, loss_name) and not says(words.MOVEMENT, loss_name)
            in_time = column.shape in ("dates", "years") or says(_AGE, column.name)
            if rising + cumulative + in_time > 1 and not says(words.MOVEMENT, loss_name):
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
    if sign == "valuation" and not (
        table.having("claim", "event", "date") or parts_of(table) or says(_AGE, column.name)
    ):
        fix = f"{choose} in the terms, or name the claims' ids with claim= and add latest={term}"
    if sign == "simulation" and not table.having("period", "year", "rate") and len(table.having("date")) < 2:
        dates = [readings_of(table, date)[0].year for date in table.having("date")]
        fix = fix if dates and np.ptp(dates[0]) else f"add year={term} to the terms if each is a year"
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
    if says(words.MOVEMENT, loss := table.column("loss").name):
        raise InputError(f"column {quote(loss)} holds changes, which add up to the claim: leave latest= out")
    ids = table.having("claim") or table.having("model", "event") or table.having("date")
    parts = [part for part in parts_of(table) if part is not column]
    if not (table.having("claim", "event", "date") or parts or says(_AGE, column.name)):
        raise InputError("latest= needs to know which rows are one claim: name the column of its id with claim=")
    stated = table.having("claim") and ids[0].role.stated
    years = [] if stated else table.having(*YEAR_ROLES)[:1]
    subjects = [subject for subject in ids + years if subject is not column]
    groups = _groups(table, _with_real_parts(table, subjects + parts, column))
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
