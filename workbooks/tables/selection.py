"""Which of a table's rows are the losses: not its total row, and not those of another table in the same file."""

from dataclasses import replace

import numpy as np

from engine import checks
from engine.checks import InputError, Real, fold, show
from workbooks.tables.columns import Column, Table
from workbooks.tables.headers import FILTERS, YEAR_ROLES
from workbooks.xlsx.values import readings

_SUMMED = ("loss", "probability", "weight", "rate")
_NEEDED = (*YEAR_ROLES, "rate", "probability", "return period")
EP_TYPES = {"oep": ("1", "oep"), "aep": ("3", "aep")}


def without_total(table: Table) -> Table:
    """Drop a total row at either end, but only if it does total the others."""
    _refuse_subtotals(table)
    for end in (-1, 0):
        if len(table.rows) > 1 and _is_total(table, end):
            table = table.take(slice(None, -1) if end else slice(1, None))
    if table.totals.any() and not any(role in table.columns for role in _NEEDED):
        row = table.rows[np.argmax(table.totals)]
        raise InputError(f"row {row:,} is labelled as a total, but is not the sum of the other rows: remove it")
    return table


def _refuse_subtotals(table: Table) -> None:
    """A row inside the table that is labelled as a total, and is the sum of the block above or below it."""
    labelled = np.flatnonzero(table.totals)
    for column in table.columns["loss"] if table.totals[1:-1].any() else ():
        values = np.nan_to_num(table.lenient(column))
        running = np.cumsum(values * ~table.totals)
        blocks = np.diff(np.concatenate([[0], running[labelled], running[-1:]]))
        own = values[labelled]
        sums = (own > 0) & (np.minimum(abs(own - blocks[:-1]), abs(own - blocks[1:])) <= 1e-5 * own)
        if (inside := labelled[sums & (labelled > 0) & (labelled < len(values) - 1)]).size:
            raise InputError(
                f"row {table.rows[inside[0]]:,} is a subtotal, so its losses would count twice: remove the subtotals"
            )


def _is_total(table: Table, end: int) -> bool:
    needed = [column for role in _NEEDED for column in table.columns.get(role, [])]
    labelled, gaps = table.totals[end], [column.take([end]).blank[0] for column in needed]
    alone = end == -1 and not needed and len(table.rows) > 5
    if not (labelled or (end and gaps and any(gaps)) or alone):
        return False
    sums = [table.lenient(column) for role in _SUMMED for column in table.columns.get(role, [])]
    stated = [
        (values[end], np.nansum(values) - values[end], len(values)) for values in sums if values[end] == values[end]
    ]
    if alone and not labelled:
        if (
            any(total > 0 and abs(total - rest) <= 1e-9 * rest for total, rest, _ in stated)
            and np.count_nonzero(sums[0]) > 5
        ):
            raise InputError(
                f"the last loss, in row {table.rows[end]:,}, is the sum of all the others: "
                "remove it if it is a total, or move it up if it is a loss"
            )
        return False
    matches = any(
        abs(total - rest) <= max(1e-6 * rest, min(0.5 * count**0.5, 1e-3 * rest)) for total, rest, count in stated
    )
    unusable = any(
        column.codes[end] >= 0 and "tot" in str(column.others[column.codes[end]]).lower() for column in needed
    )
    if labelled and stated and not matches and (unusable or any(gaps)):
        total, rest, _ = stated[0]
        raise InputError(
            f"row {table.rows[end]:,} has a total of {show(total)}, but the rows add to {show(rest)}: are some missing?"
        )
    if labelled and not stated:
        return True
    if matches and (unusable or any(gaps) or not needed or "probability" in table.columns or "rate" in table.columns):
        return True
    # With its year filled in, it may be a real claim that is described as a total loss, as it is if every row says so.
    if matches and not table.totals.all():
        raise InputError(
            f"row {table.rows[end]:,} is labelled as a total and is the sum of the others, but has a year or date: "
            "remove it if it is a total, or reword it if it is a loss"
        )
    return False


def one_table(table: Table, options: dict[str, str], basis: str | None) -> Table:
    """Apply the filters in the terms, and refuse if several tables remain."""
    if "EPType" in table.columns and "EPType" not in options and basis:
        wanted = _matching(table, table.column("EPType"), *EP_TYPES[basis])
        table = table.take(wanted) if wanted.any() else table
    for word, role in (*((name, name) for name in FILTERS), ("SampleId", "sample")):
        if role not in table.columns:
            checks.require(word not in options, f"{word}= is in the terms, but the table has no {word} column")
            continue
        column = table.column(role)
        table.refuse_errors(column)
        if not column.blank.all():
            table.refuse_blanks(column)
        if word in options:
            keep = _matching(table, column, options[word])
            if not keep.any():
                raise InputError(
                    f"no row has {word}={options[word]}: the table has {', '.join(values_of(table, column)[:12])}"
                )
            table = table.take(keep)
        elif role == "sample":
            keep = table.numbers(role, negative=True) >= 0
            checks.require(
                keep.any(),
                "every SampleId is negative, so is a statistic and not a sample: add SampleId=-1 for the mean",
            )
            table = table if keep.all() else table.take(keep)
        elif len(found := values_of(table, column)) > 1:
            raise InputError(
                f"the rows have several values of {word} ({', '.join(found[:12])}), which are several tables: "
                f"choose one in the terms, such as {word}={found[0]}"
            )
    return table


def values_of(table: Table, column: Column) -> list[str]:
    """The distinct values in a column of codes."""
    numbers = table.lenient(column)
    texts = {
        fold(str(cell)): str(cell).strip()
        for cell, found in zip(column.others, column.readings, strict=True)
        if not found
    }
    return [f"{value:.15g}" for value in np.unique(numbers[~np.isnan(numbers)])] + list(texts.values())


def _matching(table: Table, column: Column, *wanted: str) -> Real:
    numbers = [found["."] for text in wanted if "." in (found := readings(text))]
    names = {fold(text) for text in wanted if not readings(text)}
    return np.isin(table.lenient(column), numbers) | column.flags(fold(str(cell)) in names for cell in column.others)


def one_loss_column(table: Table, basis: str | None) -> Table:
    """Narrow several columns that are named like a loss to those with numbers, and to the basis asked for."""
    group = table.columns["loss"]
    if len(group) > 1:
        group = [column for column in group if not np.isnan(column.numbers).all() or any(column.readings)] or group
        if basis and all(basis_in(column) for column in group):
            group = [column for column in group if basis_in(column) == basis] or group
    return replace(table, columns={**table.columns, "loss": group})


def basis_in(column: Column) -> str | None:
    return next((basis for basis in EP_TYPES if basis in fold(column.name)), None)
