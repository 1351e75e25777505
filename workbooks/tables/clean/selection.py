"""Which of a table's rows are wanted: those that the terms pick, and only one of the tables in a file."""

import numpy as np

from engine import checks
from engine.arrays import Flags
from engine.checks import InputError, fold, quote
from workbooks.tables.clean import totals
from workbooks.tables.model import (
    FILTERS,
    LONG_ID,
    POINTS,
    YEAR_ROLES,
    Column,
    Role,
    Table,
    UnsettledError,
    keys_of,
    repeated,
)
from workbooks.tables.text import (
    basis_in,
    counted,
    days_in,
    in_terms,
    is_date,
    label,
    parted,
    spelling,
    unquoted,
    words,
)
from workbooks.xlsx.values import Cell, readings

EP_TYPES = {"oep": ("1", "oep"), "aep": ("3", "aep")}
_IBNR, _MOST_PARTS = words.any_of("ibne?r"), 6
_KTOOLS = {"summaryid", "periodno", "sidx", "occyear", "occdateid", "exposurevalue", "standarddeviation"}


def chosen_rows(table: Table) -> Table:
    """Without the totals, and without the rows that hidden= and where= leave out."""
    table = visible(totals.without_grand_total(table))
    if table.account.skipped and table.hidden_rows:  # the total may be of the visible rows alone
        table = totals.without_grand_total(table)
    _refuse_parts_as_rows(table := _where(_filled(table)))
    return totals.without_subtotals(table)


def _refuse_parts_as_rows(table: Table) -> None:
    """Such as a row each for a claim's paid, reserve and incurred, or two rows of which only one has its id."""
    for column in (c for c in table.spare if 1 < len(c.others) <= _MOST_PARTS and not c.says(words.REMARK)):
        wholes, paid = column.holds(words.WHOLE_CLAIM), column.holds(words.PAID)
        reserves = column.holds(words.RESERVE) & ~column.holds(_IBNR)
        if not (wholes | paid | reserves).all():
            continue
        if wholes.any() and _repeat_parts(table, wholes):
            where = table.condition(column, column.first(wholes))
            raise UnsettledError(
                f"column {column.quoted} has rows for the parts of each loss, and for their whole "
                f"({', '.join(column.distinct())}), which cannot be added: keep the whole with where={where}. "
                f"If each row is a different loss, add ignore={table.term(column)}",
                where=where,
            )
        for ids in table.having(Role.CLAIM):
            if reserves.sum() == paid.sum() and np.array_equal(ids.blank, reserves):
                problem = f"is blank beside a reserve: add fill={table.term(ids)} if it is part of the claim above"
                table.refuse(ids, reserves, f"{problem}, or else ignore={table.term(column)}", fill=table.term(ids))


def _repeat_parts(table: Table, wholes: Flags) -> bool:
    """Whether the other rows add up to these, or are as many and are no claims of their own."""
    if wholes.all() or len(table.having(Role.LOSS)) != 1:
        return False
    amounts = np.nan_to_num(table.lenient(table.loss))
    shared = (ids.blank.any() or repeated(*keys_of(ids)).size for ids in table.having(Role.CLAIM))
    tied = abs(amounts[wholes].sum() - amounts[~wholes].sum()) < 1e-3 * amounts[wholes].sum()
    return bool(tied or (len(table) % wholes.sum() == 0 and any(shared)))


def _filled(table: Table) -> Table:
    """fill=: a blank repeats the cell above."""
    for column in table.named("fill", table.options["fill"]) if "fill" in table.options else ():
        table = table.changed(_repeating(column, column.blank))
    return table


def without_dittos(table: Table) -> Table:
    """A ditto mark repeats the cell above, unless it stands for an amount."""
    for column in table.columns:
        if column.role not in (Role.LOSS, Role.STAGE) and not words.DITTOS.isdisjoint(column.others):
            dittos = column.flags(cell in words.DITTOS for cell in column.others)
            table.note(f"Each ditto mark in {column.quoted} repeats the cell above")
            table = table.changed(_repeating(column, dittos))
    return table


def _repeating(column: Column, rows: Flags) -> Column:
    return column.take(np.maximum.accumulate(np.where(rows, 0, np.arange(len(rows)))))


def visible(table: Table) -> Table:
    choice = table.options.choice("hidden", "skip", "keep")
    hidden = np.isin(table.rows, table.hidden_rows) if table.hidden_rows else np.zeros(1, dtype=bool)
    if choice == "skip":
        return table.without(hidden, "hidden")
    if hidden.any() and not choice:
        table.caution(
            "hidden_rows",
            f"the sheet has {counted(int(hidden.sum()), 'hidden row')}, from row {table.row(hidden)}, "
            "which a filter may have been meant to leave out: add hidden=skip to the terms, or hidden=keep",
        )
    return table


def _where(table: Table) -> Table:
    """where=COLUMN:VALUE. An ampersand joins conditions, a bar joins values, and "not" turns one round."""
    for condition in table.options.conditions:
        name, wanted, *_ = *parted(condition, ":", 1), ""
        if not wanted:
            raise InputError(f"where={condition} must be written as where=COLUMN:VALUE, such as where=Peril:Wind")
        column, values = table.named("where", name)[0], parted(wanted, r"\|")
        table.refuse_errors(column)
        if negated := wanted.lower().startswith("not ") and not _matching(column, *values).any():
            table = table.without(_required(column, wanted[4:]), f"where {column.quoted} is {wanted[4:]}")
        else:
            table = table.without(~_required(column, wanted), f"where {column.quoted} is not {wanted}")
        table.account.take(column.name)
        if column.role == Role.SAMPLE and len(values) == 1 and not negated:
            table = table.recast(table.having(Role.SAMPLE))
    return table


def _required(column: Column, wanted: str) -> Flags:
    """The rows with any of the values, each of which must be there, so that a misspelt one loses no rows."""
    each = {value: _matching(column, value) for value in parted(wanted, r"\|")}
    for value, rows in each.items():
        if not rows.any():
            raise InputError(
                f"no row has {value} in column {column.quoted}: it has {', '.join(column.distinct()[:12])}"
            )
    return np.asarray(np.any([*each.values()], axis=0))


def _matching(column: Column, *wanted: str) -> Flags:
    texts = [unquoted(text) for text in wanted]
    numbers = [found["."] for text in texts if "." in (found := readings(text)) and abs(found["."]) < LONG_ID]
    names, days = set(map(spelling, texts)), {day for text in texts for day in days_in(text) if day and day.day}

    def matches(cell: Cell, found: dict[str, float]) -> bool:
        if found and numbers:
            return any(value in numbers for value in found.values())
        if is_date(cell) and days:
            return days_in(label(cell)) in map(days_in, texts) or (
                not isinstance(cell, str) and days_in(label(cell))[0] in days
            )
        return spelling(label(cell)) in names

    blanks = column.blank & ("blank" in names)
    return np.isin(column.numbers, numbers) | column.flags(map(matches, column.others, column.readings)) | blanks


def complete(table: Table) -> Table:
    """blank=skip and negative=skip, and the rows of a CLIMADA file that list only its exposures."""
    if fold(table.loss.name) == "atevent":
        spare = np.all([column.blank for column in table.having(Role.LOSS, Role.RATE, Role.EVENT)], axis=0)
        table = table.without(spare, "with no event")
    if table.options.choice("blank", "skip"):
        table = _without_gaps(table)
    if table.options.choice("negative", "skip"):
        table = table.without(table.lenient(table.loss) < 0, "negative")
    return table


def _without_gaps(table: Table) -> Table:
    needed = table.having(Role.LOSS, Role.RATE, Role.PROBABILITY, Role.RETURN_PERIOD) + table.having(*YEAR_ROLES)[:1]
    incomplete = np.any([column.missing for column in needed], axis=0)
    skipped = table.take(incomplete)
    blocks = [cell for c in skipped.columns for cell in c.others if words.is_just(words.PERSPECTIVES, cell)]
    if blocks and np.sum([~column.blank for column in skipped.columns], axis=0).min() == 1:
        raise InputError(f"a row says only {quote(blocks[0])}, so the rows under it are another table: read one alone")
    lost = np.nansum(table.lenient(table.loss)[incomplete])
    return table.without(incomplete, f"with a blank (and losses of {checks.show(lost)})" if lost else "with a blank")


def one_table(table: Table, basis: str | None) -> Table:
    """Apply the filters in the terms, and refuse if several tables remain."""
    table = _one_basis(table, basis)
    for word, role in (*((role.word, role) for role in FILTERS), ("SampleId", Role.SAMPLE)):
        if table.having(role):
            table = _filtered(table, word, table.column(role))
        elif word in table.options:
            raise InputError(f"{word}= is in the terms, but the table has no {word} column")
    for column in table.spare if _KTOOLS & {fold(column.name) for column in table.columns} else ():
        if fold(column.name) == "type" and column.distinct() == ["1", "2"]:
            twice = f"column {column.quoted} has the same losses twice, analytical (1) and sampled (2)"
            where = table.condition(column, "1")
            raise UnsettledError(f"{twice}: choose one in the terms, such as where={where}", where=where)
    return table


def _filtered(table: Table, word: str, column: Column) -> Table:
    table.refuse_errors(column)
    if not column.blank.all():
        table.refuse_blanks(column)
    if word in table.options:
        table = table.without(~_required(column, table.options[word]), f"with another {word}")
        table.use(column.role, f"{word} {table.options[word]}")
        return table.recast(table.having(Role.SAMPLE)) if column.role == Role.SAMPLE else table
    if column.role == Role.SAMPLE:
        return table if column.stated else _without_statistics(table)
    if len(found := column.distinct()) > 1:
        add = f", or add them with ignore={table.term(column)}" if column.role == Role.SUMMARY_ID else ""
        raise UnsettledError(
            f"the rows have several values of {word} ({', '.join(found[:12])}), which are several tables: choose "
            f"one in the terms, such as {word}={in_terms(found[0])}{add}",
            **{word: in_terms(found[0])},
        )
    return table


def _without_statistics(table: Table) -> Table:
    if (statistics := table.numbers(Role.SAMPLE, negative=True) < 0).all():
        message = "every SampleId is negative, so is a statistic and not a sample: add SampleId=-1 for the mean"
        raise UnsettledError(message, SampleId="-1")
    return table.without(statistics, "statistics (a negative SampleId)")


def basis_columns(table: Table) -> list[Column]:
    """The columns of a curve whose cells say which curve each row is on."""
    if not table.having(*POINTS, Role.PROBABILITY):
        return []
    texts = [column for column in table.spare if 0 < len(column.others) < 9]
    return [column for column in texts if any(basis_in(label(cell)) for cell in column.others)]


def _one_basis(table: Table, basis: str | None) -> Table:
    """Of a file with both curves, the one that is asked for."""
    if basis and table.having(Role.EP_TYPE) and "EPType" not in table.options:
        wanted = _matching(table.column(Role.EP_TYPE), *EP_TYPES[basis])
        table = table.without(~wanted, "on another curve") if wanted.any() else table
    for column in basis_columns(table)[:1] if basis else ():
        wanted = column.flags(basis_in(label(cell)) == basis for cell in column.others)
        table = table.without(~wanted, "on another curve") if wanted.any() else table
    return table
