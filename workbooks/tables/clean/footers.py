"""Rows that are about a table and not in it: footnotes, averages, and its header printed again."""

import re
from dataclasses import replace

import numpy as np

from engine.arrays import Flags, Real
from engine.checks import fold
from workbooks.tables.model import POINTS, Role, Table
from workbooks.tables.text import label, words

_STATISTIC = re.compile(
    r"(mean|average|avg|largest|smallest|max|min|maximum|minimum|median)( loss| claim)?|aal|average annual loss"
)
_MOST_FOOTERS = 12


def without_footers(table: Table) -> Table:
    if len(table.having(Role.LOSS)) != 1:
        return table
    return _without_statistics(_without_notes(_without_headers(table)))


def _without_headers(table: Table) -> Table:
    loss = table.loss
    again = loss.flags(fold(label(cell)) == fold(loss.name) for cell in loss.others)
    if again.any():
        table.caution(
            "header_again",
            f"row {table.row(again)} repeats the header, and the rows on both sides were read as one table: remove "
            "one block if they are alternatives, put a row with Source: and its terms above the second if it is "
            "another source, or remove that row if they are one table",
        )
    return table.without(again, "repeating the header")


def _without_notes(table: Table) -> Table:
    """A note is one text with nothing beside it, set apart or written as a sentence. It is kept with the titles."""
    notes: list[str] = []
    for row in range(len(table) - 1, max(len(table) - _MOST_FOOTERS, 0), -1):
        cells = [cell for column in table.columns if (cell := column.cell(row)) is not None]
        if len(cells) != 1 or not isinstance(cells[0], str) or len(table.columns) == 1:
            break
        apart = table.rows[row] - table.rows[row - 1] > 1
        if table.loss.cell(row) is not None or not (apart or re.search(r"[:*]|( \S+){3}", cells[0])):
            break
        notes.append(cells[0])
    if not notes:
        return table
    table = replace(table, titles=[*table.titles, *notes])
    return table.without(np.arange(len(table)) >= len(table) - len(notes), "with only a note")


def _without_statistics(table: Table) -> Table:
    """A last row such as Average, if its figure is what it says. An average of loss ratios may be weighted."""
    foot = table.take(slice(-_MOST_FOOTERS, None))

    def labelled(pattern: re.Pattern[str]) -> Flags:
        return np.asarray(np.any([c.holds(pattern) for c in foot.columns], axis=0))

    named = labelled(_STATISTIC)
    count = np.logical_and.accumulate((named | labelled(words.ALL_OF_THEM))[::-1]).sum()
    if not count or count > len(table) - 2 or table.having(*POINTS, Role.PROBABILITY):
        return table
    values = table.lenient(table.loss)
    rest = np.nan_to_num(values[:-count])
    figures: list[Real] = [rest.mean(), rest.max(), rest.min(), np.median(rest)]
    figures += [rest @ np.nan_to_num(table.lenient(rates)[:-count]) for rates in table.having(Role.RATE)]
    found = np.zeros(len(table), dtype=bool)
    ties = np.isclose(values[-count:, None], np.array(figures), rtol=1e-3).any(axis=1)
    found[-count:] = named[-count:] & (ties | table.options.of_ratios)
    return table.without(found, "with a statistic of the others")
