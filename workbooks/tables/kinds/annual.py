"""Reading a table whose rows are whole years: equally likely, or each with its probability."""

import numpy as np

from engine import Discrete, Outcomes
from engine.checks import InputError
from workbooks.tables.identity.alternatives import refuse_perspectives
from workbooks.tables.kinds.result import Reading
from workbooks.tables.kinds.weights import rounding
from workbooks.tables.model import Role, Table
from workbooks.tables.text import words


def outcomes(table: Table) -> Reading:
    refuse_perspectives(table)
    losses = table.numbers(Role.LOSS)
    table.tell_total(losses)
    if "table" not in table.options and table.loss.says(words.CLAIM_DETAIL, words.WHOLE_CLAIM):
        table.caution(
            "claims_as_years",
            f"each row of {table.loss.quoted} was read as a whole year: confirm it with table=outcomes, or if the "
            "rows are claims add table=claims and years=",
        )
    return Reading(Outcomes(losses, table.options.years), table.account)


def distribution(table: Table) -> Reading:
    refuse_perspectives(table)
    column = table.use(Role.PROBABILITY if table.having(Role.PROBABILITY) else Role.WEIGHT, "probability")
    losses, chances = table.numbers(Role.LOSS), table.numbers(column.role)
    order, total = np.argsort(losses), float(chances.sum())
    if total > 1.01 and column.stated and chances[order[-1]] == 1 and (np.diff(chances[order]) >= 0).all():
        table.note(f"{column.quoted} is cumulative")
        losses, chances, total = losses[order], np.diff(chances[order], prepend=0), 1.0
    if abs(total - 1) > 1e-6 and abs(total - 1) > rounding(chances):
        hint = "the percent signs, or percent=yes" if abs(total - 100) < 1 else "any missing row, such as a loss of 0"
        raise InputError(
            f"the probabilities total {total:.8g}, but must total 1: add {hint}. Or add table=curve if they are "
            f"chances of exceeding each loss, or rate={table.term(column)} if the rows are independent events"
        )
    table.account.largest = float(losses.max())
    return Reading(Discrete(losses, chances / total), table.account)
