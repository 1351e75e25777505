"""Turning a wide table long: a triangle of claims, or a column of claims for each year."""

from dataclasses import replace

import numpy as np

from engine import checks
from engine.arrays import Floats
from engine.checks import InputError
from engine.rating import development
from workbooks.tables.headers import is_partial, stages
from workbooks.tables.model import Column, Role, Table
from workbooks.tables.text import unit_in, words, year_in

_LATER = words.any_of("current latest now today")


def narrow(table: Table) -> Table:
    if not (columns := table.having(Role.STAGE)):
        return table
    table.account.take(*(column.name for column in columns))
    return _latest(table) if columns[0].stated else _by_year(table, columns)


def figures_in(table: Table, columns: list[Column]) -> Floats:
    """A row for each column, with NaN for an empty cell."""
    figures = np.array([table.lenient(column) for column in columns])
    for column, values in zip(columns, figures, strict=True):
        table.refuse(column, np.isnan(values) & ~column.missing, "is {}, which is not a number")
    return figures


def stage_columns(table: Table) -> list[Column]:
    """Those of a triangle, from the earliest."""
    by_place = {column.place: column for column in table.having(Role.STAGE) if column.stated}
    return [by_place[n] for n in stages([name if n in by_place else "" for n, name in enumerate(table.headers)])]


def _latest(table: Table) -> Table:
    """loss=latest: the last figure in each row."""
    columns = stage_columns(table)
    figures = figures_in(table, columns)
    known = ~np.isnan(figures)
    latest = development.latest(figures.T)
    refuse_stray_stage(table, columns, latest)
    fallen = latest < np.nan_to_num(figures).max(axis=0) / 2
    if known[-1].all() and 3 * (fallen & (latest == 0)).sum() >= len(table):
        problem = "is 0, as many claims' last figures are: clear the cells of the valuations that are still to come"
        table.refuse(columns[-1], fallen & (latest == 0), f"{problem}, or add loss={table.term(columns[-1])}")
    if 2 * fallen.sum() > (known.sum(axis=0) > 1).sum() or columns[0].says(words.MOVEMENT):
        table.caution(
            "incremental_triangle",
            "most claims end far below an earlier figure, but each was read as the claim so far: if the columns "
            f"hold movements, add them with loss={'+'.join(map(table.term, columns))}",
        )
    loss = columns[0].holding(latest, f"latest of {columns[0].name} to {columns[-1].name}")
    return replace(table, columns=(*(c for c in table.columns if c not in columns), replace(loss, role=Role.LOSS)))


def refuse_stray_stage(table: Table, columns: list[Column], latest: Floats) -> None:
    """Amounts within or just after the triangle, under a header such as "48+" or "Current", may be its latest."""
    first, last = min(column.place for column in columns), max(column.place for column in columns)
    shapes = ("amounts", "small", "fractions") if table.options.of_ratios else ("amounts",)
    for column in (c for c in table.spare if first < c.place <= last + 1 and c.shape in shapes):
        ragged = column.missing.any() and not column.says(words.CONTEXT, words.RECOVERY, words.EXPENSE)
        if (ragged or column.says(_LATER)) and not is_partial(column):
            table.refuse(
                column,
                abs(table.lenient(column) - latest) > 1e-9 * latest,
                "is {}, which may be a later figure than the triangle's: head the column with its age or date, "
                f"or add ignore={table.term(column)} to the terms",
                ignore=table.term(column),
            )


def _by_year(table: Table, columns: list[Column]) -> Table:
    """Each figure is a claim in the year that heads it, so the table also says how many years there are."""
    figures = figures_in(table, columns)
    if len(table) > 2 and np.allclose(np.nan_to_num(figures[:, -1]), np.nansum(figures[:, :-1], axis=1), rtol=1e-5):
        table, figures = table.without(np.arange(len(table)) == len(table) - 1, "total"), figures[:, :-1]
    others = [column for column in table.columns if column.role != Role.STAGE]
    for column in others if (np.nan_to_num(figures) != 0).sum(axis=0).max() > 1 else ():
        if column.role != Role.IGNORED and column.shape != "running" and not column.blank.all():
            raise InputError(
                f"each row has a {column.quoted} and figures under several years: add loss=latest to the terms if they "
                f"are one claim's valuations, or ignore={table.term(column)} if each is a claim in that year"
            )
    under, rows = np.nonzero(~np.isnan(figures))
    checks.require(rows.size > 0, "the loss table has a header but no rows")
    years = np.array([found.year for column in columns if (found := year_in(column.name))], dtype=float)
    year = replace(columns[0].holding(years[under], "year"), role=Role.YEAR, stated=True)
    loss = replace(
        columns[1].holding(figures[under, rows], f"loss {unit_in(columns[0].name).mark}".strip()),
        role=Role.LOSS,
        stated=True,
    )
    table.note(f"Each figure under {columns[0].quoted} to {columns[-1].quoted} is a loss in that year")
    if "years" not in table.options and np.ptp(years) + 1 == len(years):
        table = replace(table, options=table.options.plus(years=str(len(years))))
    kept = [column.take(rows) for column in others if not column.blank.all()]
    return replace(table, columns=(*kept, year, loss), rows=table.rows[rows])
