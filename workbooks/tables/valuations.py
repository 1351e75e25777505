"""Taking each claim's last valuation."""

import numpy as np

from engine.checks import InputError, Real, quote
from workbooks.tables import words
from workbooks.tables.dates import agreed, readings_of
from workbooks.tables.keys import firsts, keys_of, repeated
from workbooks.tables.roles import YEAR_ROLES
from workbooks.tables.subjects import (
    AGE,
    groups_of,
    order_of,
    parts_of,
    with_real_parts,
)
from workbooks.tables.table import Table
from workbooks.tables.words import says


def latest(table: Table) -> Table:
    """latest=: of each claim's rows, those at its last valuation."""
    if "latest" not in table.options:
        return table
    column = table.named("latest", table.options["latest"])[0]
    if says(words.MOVEMENT, loss := table.column("loss").name):
        raise InputError(f"column {quote(loss)} holds changes, which add up to the claim: leave latest= out")
    ids = table.having("claim") or table.having("model", "event") or table.having("date")
    parts = [part for part in parts_of(table) if part is not column]
    stated = table.having("claim") and ids[0].role.stated
    years = [] if stated else table.having(*YEAR_ROLES)[:1]
    subjects = [subject for subject in ids + years if subject is not column]
    groups = groups_of(table, with_real_parts(table, subjects + parts, column))
    table.refuse_blanks(column)
    unclear = not (ids or parts or says(AGE, column.name)) or repeated(groups, *keys_of(column)).size
    if unclear and not table.having("claim", "event"):
        raise InputError("latest= needs to know which rows are one claim: name the column of its id with claim=")

    def superseded(order: Real) -> Real:
        table.refuse(column, np.isnan(order), "is {}, which is not a date or a number")
        return order < order[firsts(groups, -order)]

    if column.shape == "dates":
        old = agreed(column, readings_of(table, column), lambda dates: superseded(dates.days()), "order")
    else:
        old = superseded(table.lenient(column))
    if column.role.name in YEAR_ROLES:  # a claim belongs to the year in which it first appears
        table = table.changed(column.take(firsts(groups, order_of(table, column))))
    table.account.used["valuation"] = quote(column.name)
    table.account.take(column.name)
    return table.without(old, "earlier valuations")
