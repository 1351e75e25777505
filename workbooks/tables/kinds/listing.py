"""Reading a listing of claims, for a burning cost or a fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine import checks
from engine.arrays import Flags, Floats, Rows
from engine.checks import InputError, show
from engine.rating.submission import Listing
from workbooks.tables.clean.amounts import with_numbers
from workbooks.tables.identity.alternatives import refuse_alternatives
from workbooks.tables.identity.merging import merged
from workbooks.tables.identity.timing import Timing
from workbooks.tables.kinds.years import mention_what_is_lost, require_span
from workbooks.tables.model import Column, Role, Table, UnsettledError, group
from workbooks.tables.premium.trend import trended
from workbooks.tables.text import counted, words

_LIMIT = words.any_of("limits? cap")


def listing_of(table: Table, timing: Timing | None) -> Listing:
    span = table.options.years
    refuse_alternatives(table, by_year=timing is not None)
    index = group(timing.years)[0] if timing else np.zeros(len(table), dtype=np.intp)
    rows, losses, claims = merged(table, table.numbers(Role.LOSS, negative=True), index, timing)
    if timing and span is not None:
        require_span(timing, span, rows)
    factors = trended(table, timing, rows, losses) if timing else 1.0
    mention_what_is_lost(table)
    account, paid = table.account, losses > 0  # a claim closed at nothing does not show the reporting threshold
    checks.require(paid.any(), "every claim is 0")
    account.kind = counted(int(paid.sum()), "claim") + (f" in {counted(span, 'year')}" if span else "")
    table.tell_total(losses)
    if "cap" not in table.options:
        _mention_limits(table, rows, losses)
    cap = _limits(table, rows)[paid] if table.having(Role.CAP) else table.options.amount("cap") or np.inf
    years = timing.years[rows][paid] if timing else None
    factors = factors[paid] if isinstance(factors, np.ndarray) else factors
    reported, id_of = table.options.amount("reported"), _namer(table, rows, paid)
    return Listing(losses[paid], years, factors, span, reported, cap, id_of, claims and claims.among(paid))


def _namer(table: Table, rows: Rows, paid: Flags) -> Callable[[int], str]:
    """A claim goes by its id, claims that were added up by their event's, and one with neither by its row."""
    roles = (Role.EVENT, Role.CLAIM) if table.account.merged else (Role.CLAIM, Role.EVENT)
    columns, places = [c for role in roles for c in table.having(role)], np.arange(len(table))[rows][paid]

    def id_of(claim: int) -> str:
        row = int(places[claim])
        cell = next((column.cell(row) for column in columns if not column.blank[row]), f"row {table.rows[row]}")
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    return id_of


def _limits(table: Table, rows: Rows) -> Floats:
    """Each claim's own, from the column that cap= names. A blank is no limit."""
    column = table.use(Role.CAP)
    if table.account.merged and table.having(Role.EVENT):
        advice = "cap= gives each claim's limit, but claims were added up into events: add event=none to the terms"
        raise UnsettledError(advice, event="none")
    table.refuse_errors(column)
    unlimited = column.missing | column.holds(words.any_of("unlimited unl inf no_limit"))
    limits = np.where(unlimited, np.inf, table.lenient(column))
    table.refuse(column, ~(limits > 0), "is {}, but a limit must be an amount above 0, or blank for none")
    if table.unit_of(column).size != table.unit_of(table.loss).size and not table.options.in_full:
        raise InputError(
            f"columns {column.quoted} and {table.loss.quoted} are not in the same unit: convert them to one"
        )
    return limits[rows]


def _mention_limits(table: Table, rows: Rows, losses: Floats) -> None:
    """Claims that a limit may have held: at one in their own row, or several at the largest amount."""
    for column in filter(_may_be_limits, table.spare):
        trial = with_numbers(replace(table, mark=table.mark or ".").recast([column], Role.CAP))
        limits = trial.lenient(trial.column(Role.CAP))[rows] * table.to_full(column)
        held = int(np.sum((limits == losses) & (losses > 0)))
        if held >= (1 if column.says(_LIMIT) else 2) and np.mean(losses > limits) < 0.2:
            table.caution(
                "at_own_limits",
                f"{column.quoted} is the same as the loss for {counted(held, 'claim')}: if it is a limit that held "
                f"them there, add cap={table.term(column)}, and if not, cap=unlimited",
            )
            return
    if (at_top := np.count_nonzero(losses == losses.max())) >= 3:
        table.caution(
            "at_one_limit",
            f"{at_top} claims are all {show(losses.max())}, the largest: if a limit held them there, "
            f"add cap={losses.max():.15g}, and if not, cap=unlimited",
        )


def _may_be_limits(column: Column) -> bool:
    """Under any header, limits are round figures."""
    if column.shape not in ("amounts", "small") or column.says(words.PAID, words.RESERVE, words.WHOLE_CLAIM):
        return column.says(_LIMIT)
    return column.says(_LIMIT) or all(float(f"{limit:.3g}") == limit for limit in column.sampled)
