"""A loss file as clean rows for a sheet, which read as the file does."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.checks import InputError
from workbooks.tables.clean import amounts
from workbooks.tables.clean.selection import visible, without_dittos
from workbooks.tables.clean.totals import without_grand_total
from workbooks.tables.formats.files import table_from_file
from workbooks.tables.formats.text_files import Progress
from workbooks.tables.model import CHANCES, MEASURED, Column, ReadOptions, Table, UnsettledError, by_number
from workbooks.tables.reading import CARRIED, read
from workbooks.tables.sources import as_ratios, build_loss
from workbooks.tables.stacks import refuse_markers
from workbooks.tables.text import Account, basis_in, unit_in
from workbooks.xlsx.addresses import LAST_ROW
from workbooks.xlsx.values import Cell

_OF_THE_FILE = ("sheet", "decimal", "percent", "hidden")


class Export(NamedTuple):
    rows: list[list[Cell]]
    """Any titles that bear on the reading, the header, and then the table."""
    options: dict[str, str]
    """The terms that the rows still need."""
    account: str
    """How the file reads, or why it cannot be priced yet."""


@np.errstate(all="ignore")
def export(path: Path, terms: Mapping[str, str], progress: Progress | None = None, most: int | None = None) -> Export:
    """Given `most`, a longer table gives no rows."""
    options = ReadOptions(terms)
    with suppress(InputError):
        if (ratios := as_ratios(path, options)) and build_loss(path, options).account == build_loss(
            path, ratios
        ).account:
            options = ratios
    try:
        table = table_from_file(path, options, progress)
    except UnsettledError:
        build_loss(path, options)  # whose refusal names all that is missing
        raise
    refuse_markers(table)
    if most is not None and len(table) > most:
        return Export([], dict(options), "")
    if len(table) >= LAST_ROW - 100:
        raise InputError(f"the table has {len(table):,} rows, more than a sheet holds: use the file's name as the loss")
    whole = _outcome(table)
    account = f"It cannot be priced yet: {whole}." if isinstance(whole, str) else _told(whole)
    table = visible(without_grand_total(amounts.with_numbers(without_dittos(_afresh(table)))))
    titles = [t for t in table.titles if unit_in(t, prose=True).mark or basis_in(t) or t.startswith(CARRIED)]
    titles += [CARRIED + caution for caution in table.account.cautions]
    table = replace(amounts.as_fractions(table), options=table.options.without(*_OF_THE_FILE))
    table = replace(table, hidden_rows=(), columns=tuple(map(_without_percent, table.columns)))
    columns = _needed(table)
    cells = [_cells(table, column) for column in columns]
    rows: list[list[Cell]] = [
        *([title, *[None] * (len(columns) - 1)] for title in titles),
        [column.name for column in columns],
        *map(list, zip(*cells, strict=True)),
    ]
    return Export(rows, dict(table.options), account)


def _told(account: Account) -> str:
    """The cautions come first, since a message box may cut the rest."""
    cautions = [f"Caution: {caution}" for caution in account.cautions]
    return ".\n".join([*cautions, "Read as " + ". ".join(account.sentences())]) + "."


def _afresh(table: Table) -> Table:
    """With an account that holds only what was said of the file."""
    of_file = table.account
    return replace(
        table, account=Account(sheet=of_file.sheet, other_sheets=of_file.other_sheets, cautions=[*of_file.cautions])
    )


def _outcome(table: Table) -> Account | str:
    try:
        return read(_afresh(table)).account
    except InputError as error:
        return str(error)


def _without_percent(column: Column) -> Column:
    is_chance = column.role in CHANCES
    return replace(column, name=column.name.replace("(%)", "").replace("%", "").strip()) if is_chance else column


def _needed(table: Table) -> list[Column]:
    """A column may hold names that should not travel, so it is left out if the table reads the same without it."""
    whole, columns = _outcome(table), list(table.columns)
    if isinstance(whole, str) and "years" not in table.options:  # they are often typed after the import
        whole = _outcome(table := replace(table, options=table.options.plus(years="1e9")))
    if isinstance(whole, str) or table.options.of_ratios or any(by_number(text) for text in table.options.values()):
        return columns
    for spare in [table.spare, *([column] for column in table.spare)]:
        fewer = [column for column in columns if column not in spare]
        lean = _outcome(replace(table, columns=tuple(fewer))) if len(fewer) < len(columns) else ""
        if isinstance(lean, Account) and replace(lean, left_out=[], notes=[]) == replace(whole, left_out=[], notes=[]):
            columns = fewer
    return columns


def _cells(table: Table, column: Column) -> list[Cell]:
    numbers = column.numbers
    if column.role in MEASURED or (column.shape in ("amounts", "fractions") and not column.role and table.mark):
        numbers = table.lenient(column)
    others = [c if isinstance(c, datetime.date) else str(c).strip()[:200] for c in column.others]
    return list(np.where(np.isnan(numbers), np.array([*others, None], dtype=object)[column.codes], numbers))
