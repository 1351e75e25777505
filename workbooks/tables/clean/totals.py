"""Rows that total other rows, and so would count their losses twice."""

import re

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.checks import quote, show
from workbooks.tables.clean.footers import without_footers
from workbooks.tables.model import (
    IDS,
    MEASURED,
    POINTS,
    YEAR_ROLES,
    Column,
    Role,
    Table,
    UnsettledError,
    group,
    keys_of,
    varies,
)
from workbooks.tables.text import in_terms, words

_SUMMED = (Role.LOSS, Role.PROBABILITY, Role.WEIGHT, Role.RATE)
_NEEDED = (*YEAR_ROLES, Role.RATE, Role.PROBABILITY, Role.RETURN_PERIOD)
_STARTS_TOTAL = re.compile(
    r"\W*(\d{4} )?(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale?|totaal|somme)\b.{0,30}", re.IGNORECASE
)
_ONLY_TOTAL = re.compile(r"(\d+ |year |grand |sub ?)*totals?( for)?( year| \d+)*")
_TOTAL_PARTS = ("tot", "ttl", "sum", "som", "gesamt", "all", "combined", "aggregate", "whole", "entire")
_MAY_BE_TOTAL = re.compile("|".join(_TOTAL_PARTS), re.IGNORECASE)
_BULK = re.compile(r"^(ibne?r|bulk|attritional (claims|losses))\b|\b(claims|losses) (below|under|less)\b|^all other")
_SEARCHED = 5000
_SKIP = "add totals=skip to the terms to leave such rows out, or totals=keep if they are losses"


class _Labels:
    """The rows with a label that may mean a total, that starts as a total's does, and that can mean nothing else."""

    def __init__(self, table: Table) -> None:
        self.may, self.starts, self.only = [np.zeros(len(table), dtype=bool)] * 3
        for column in table.columns:
            if column.role == Role.IGNORED or not any(part in column.text for part in _TOTAL_PARTS):
                continue
            texts = [c if isinstance(c, str) and len(c) < 60 and _MAY_BE_TOTAL.search(c) else "" for c in column.others]
            starts = column.flags(bool(text and _STARTS_TOTAL.fullmatch(text.strip())) for text in texts)
            may = starts | column.flags(bool(text) and words.says(words.ALL_OF_THEM, text) for text in texts)
            if not may.all():  # a label that every row has tells none apart
                only = column.flags(bool(text) and words.is_just(_ONLY_TOTAL, text) for text in texts)
                self.may, self.starts, self.only = self.may | may, self.starts | starts, self.only | only


def without_grand_total(table: Table) -> Table:
    """Drop any footers, and then a row at either end that totals the others and could not be a loss."""
    table = without_footers(table)
    if table.options.choice("totals", "skip", "keep") == "keep":
        return table
    labels = _Labels(table)
    ends = [end for end in (-1, 0) if len(table) > 1 and (labels.may[end] or (end and _has_gap(table, end)))]
    for end in ends:
        stated, gap = _stated(table, end), _has_gap(table, end)
        cannot_be_loss = gap or not table.having(*YEAR_ROLES) or table.having(Role.PROBABILITY, Role.RATE)
        if (labels.starts[end] and not stated) or (cannot_be_loss and _ties(table, stated)):
            if stated and (labels.starts[end] or gap or len(table) > 3):
                table.note(f"The total in row {table.rows[end]:,} agrees with the other rows")
            elif stated:
                continue
            return table.without(np.arange(len(table)) == end % len(table), "total")
    return table


def _has_gap(table: Table, end: int) -> bool:
    """Whether a row lacks something that a loss would need."""
    cells = [column.cell(end) for column in table.having(*_NEEDED)]
    return any(cell is None or (isinstance(cell, str) and bool(_MAY_BE_TOTAL.search(cell))) for cell in cells)


def _stated(table: Table, end: int) -> list[tuple[float, float]]:
    """Each figure in a row, with the sum of the rest of its column."""
    columns = [table.lenient(column) for column in table.having(*_SUMMED)]
    return [(values[end], np.nansum(values) - values[end]) for values in columns if not np.isnan(values[end])]


def _ties(table: Table, stated: list[tuple[float, float]]) -> bool:
    return any(abs(total - rest) <= max(1e-6 * rest, min(len(table) ** 0.5 / 2, 1e-3 * rest)) for total, rest in stated)


def without_subtotals(table: Table) -> Table:
    """Refuse the rows that the table shows to be totals, unless the terms say what to do with them."""
    choice = table.options.choice("totals", "skip", "keep")
    if choice == "keep" or len(table) < 2 or table.having(*POINTS):
        return table
    labels, values = _Labels(table), table.lenient(table.loss)
    shown, suspect = _unlabelled(table if choice else table.take(slice(_SEARCHED)))
    found = _labelled(table, labels, np.nan_to_num(values)) if labels.may.any() else labels.may.copy()
    found[: len(shown)] |= shown
    if choice == "skip":
        return table.without(found | suspect | labels.only, "totals")
    if why := _counted_twice(table, found) or _doubtful_total(table, labels, values):
        raise UnsettledError(why, totals="skip")
    _mention_bulk(table)
    for rows, why in ((suspect, "equals the sum of the rows beside it"), (labels.only, "is labelled as a total")):
        if (rows := rows & ~np.isnan(values[: len(rows)])).any():
            table.caution("possible_total", f"row {table.row(rows)} {why}, and was read as a loss: {_SKIP}")
    return table


def _counted_twice(table: Table, found: Flags) -> str:
    if found[1:-1].any():
        return f"row {table.row(np.append(False, found[1:]))} is a subtotal, so its losses would count twice: {_SKIP}"
    twice = "looks like a total and is the sum of other rows, so they would count twice"
    return f"row {table.row(found)} {twice}: {_SKIP}" if found.any() else ""


def _doubtful_total(table: Table, labels: _Labels, values: Floats) -> str:
    """A total that does not tie, or a last figure that does and has no label."""
    for end in (-1, 0):
        if labels.starts[end] and _has_gap(table, end) and (stated := _stated(table, end)):
            hidden = ", or hidden=skip if it leaves out the hidden rows" if table.hidden_rows else ""
            return (
                f"row {table.rows[end]:,} has a total of {show(stated[0][0])}, but the rows add to "
                f"{show(stated[0][1])}: are some missing? If not, add totals=skip to the terms{hidden}"
            )
    if labels.starts.any() and not table.having(*_NEEDED, Role.CLAIM):
        return f"row {table.row(labels.starts)} is labelled as a total, but is not the sum of the other rows: {_SKIP}"
    if not table.having(*_NEEDED) and np.count_nonzero(values) > 5 and abs(2 * values[-1] / values.sum() - 1) < 1e-9:
        return f"the last loss, in row {table.rows[-1]:,}, is the sum of all the others: {_SKIP}"
    return ""


def _mention_bulk(table: Table) -> None:
    for column in table.having(Role.NONE, *IDS) if len(table) <= _SEARCHED else ():
        if (bulk := column.where(lambda cell: words.says(_BULK, cell))).any() and bulk.mean() < 0.5:
            name = column.first(bulk)
            table.caution(
                "bulk_row",
                f"row {table.row(bulk)}, {quote(name, 30)}, may be many claims, and was read as one: "
                f"leave it out with where={table.term(column)}:not {in_terms(name)}, or confirm it with totals=keep",
            )


def _close(own: Floats, others: Floats, count: Floats) -> Flags:
    """Whether an amount is the sum of `count` others, each of which may have been rounded."""
    return (own > 0) & (abs(own - others) <= np.maximum(1e-5 * own, np.minimum(count / 2, 1e-3 * own)))


def _groupings(table: Table) -> list[Ints]:
    """The ways in which a subtotal could gather rows: all of them, or by year, event, claim or a label."""
    years, ids = table.having(*YEAR_ROLES)[:1], table.having(*IDS)
    samples = table.having(Role.SAMPLE)
    labels = [column for column in table.spare if column.shape == "text"][:4]
    ways = [years, *([column] for column in labels), *([*years, column] for column in ids + labels)]
    return [np.zeros(len(table), dtype=np.intp), *(group(*keys_of(*way, *samples))[0] for way in ways if way)]


def _labelled(table: Table, labels: _Labels, values: Floats) -> Flags:
    """The labelled rows that are the sum of the block above or below them, or of the rows that they go with."""
    labelled = labels.may
    places, plain = np.flatnonzero(labelled), values * ~labelled
    running = np.cumsum(plain)
    blocks = np.diff(np.concatenate([[0], running[places], running[-1:]]))
    sizes = np.diff(np.concatenate([[-1], places, [len(table)]])) - 1
    own, found = values[places], np.zeros(len(table), dtype=bool)
    sums = [(blocks[:-1], sizes[:-1]), (blocks[1:], sizes[1:])]
    sums += [(np.bincount(by, plain)[by[places]], np.bincount(by, ~labelled)[by[places]]) for by in _groupings(table)]
    matched = np.any([_close(own, total, count) for total, count in sums], axis=0)
    several = np.any([_close(own, total, count) & (count > 1) for total, count in sums], axis=0)
    # A loose label beside one claim of the same size is chance, unless such labels are totals elsewhere.
    sure = labels.only[places] | ((labels.starts[places] | several.any()) & (matched.mean() > 0.5))
    found[places] = matched & (sure | several & (len(places) < 20))
    return found


def _unlabelled(table: Table) -> tuple[Flags, Flags]:
    """Rows that are the sum of the rest of their group: those that something else marks out, and those that may be
    chance."""
    values = np.nan_to_num(table.lenient(table.loss))
    shown, suspect = np.zeros((2, len(table)), dtype=bool)
    if table.having(Role.PROBABILITY) and not table.having(*YEAR_ROLES):
        return shown, suspect
    labels = [column for column in table.columns if column.role not in (*MEASURED, Role.IGNORED)]
    listing = bool(table.having(*YEAR_ROLES, *IDS))
    slack = np.where((values % 1000 == 0) & (values > 5e5), 999, 1e-9 * values)  # a total may be rounded to thousands
    for by in _groupings(table) if (values >= 0).all() else ():
        others = np.bincount(by, values > 0)[by] - 1
        sums = (values > 0) & (abs(2 * values - np.bincount(by, values)[by]) <= slack)
        if not (several := sums & (others > 1)).any():
            continue
        usual = several.sum() * 2 > len(np.unique(by[others > 1]))
        for column in labels:
            marked = _marked(column, by, several, sums)
            shown |= marked if usual or (column.blank[marked].all() and len(table) < 500) else False
        edge = (np.diff(by, prepend=-1) != 0) | (np.diff(by, append=-1) != 0)
        if (listing and (usual or len(table) < 200)) or (len(table) > 5 and not by.any()):
            suspect |= several & edge
    return shown, suspect & ~shown


def _marked(column: Column, by: Ints, several: Flags, sums: Flags) -> Flags:
    """The rows with a value, or a blank, that only sums have in this column."""
    codes = group(*keys_of(column))[0]
    same = codes == codes[np.argmax(several)]
    blank = column.blank[same].all() and (column.role in (*IDS, *YEAR_ROLES) or same.sum() > 1)
    telling = sums[same].all() and same[several].all() and varies(by, codes)[same].all()
    return np.asarray(same & bool(telling and (blank or several.sum() > 1)))
