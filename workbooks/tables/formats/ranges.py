"""From rows of cells to a table: finding the header, or doing without one."""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from engine.checks import InputError, quote
from workbooks.tables.formats.builder import table_of
from workbooks.tables.headers import (
    SEARCHED_ROWS,
    Header,
    Rows,
    assign,
    find_header,
    guess,
    header_of_years,
    is_other_header,
    lacking,
    likeliest_columns,
    role_of,
    titles_of,
)
from workbooks.tables.model import YEAR_ROLES, Column, ReadOptions, Role, Table, require_few_rows
from workbooks.tables.text import (
    ALL_OF_THEM,
    calendar_year_in,
    is_missing,
    label,
    looks_numeric,
    says,
    unit_in,
    words,
)
from workbooks.xlsx.values import Cell, error_name, is_blank

_MISTYPED = re.compile(r"inf|[^a-z]*([a-z][^a-z]*){0,2}", re.IGNORECASE)
_CUMULATIVE = re.compile(r"^(?!.*\b(increment|movement|change))(.*\b(incurred|cumulative)\b)")
_HEADING = re.compile("losses|results|outcomes|claims|year|renewal", re.IGNORECASE)


def table_from_rows(rows: Rows, options: ReadOptions, *, wary: bool = False, first_row: int = 1) -> Table:
    """Tables may run down or across. Without headers, one line is outcomes and two are loss and probability."""
    require_few_rows(len(rows) - SEARCHED_ROWS)
    rows = rows[: next((end for end in range(len(rows), 0, -1) if not all(map(is_blank, rows[end - 1]))), 0)]
    header = find_header(rows, options)
    if header is None or (header.last == len(rows) - 1 and any(map(looks_numeric, header.names))):
        table = _across(rows, options) or _wide(rows, options, first_row) or _headless(rows, options, wary, first_row)
    else:
        wide = _wide(rows, options, first_row) if len(_cells([header.names])) == 1 else None  # it may be only a title
        table = wide or _under(header, rows, options, first_row)
    return replace(table, wary=wary)


def _under(header: Header, rows: Rows, options: ReadOptions, first_row: int) -> Table:
    columns = list(zip_longest(header.names, *rows[header.last + 1 :]))
    names, block = [name or "" for name, *_ in columns], [Column.of("", cells[1:]) for cells in columns]
    return replace(table_of(names, [block], options, first_row + header.last + 1), titles=header.titles)


def _across(rows: Rows, options: ReadOptions) -> Table | None:
    """A table whose headers run down its first column."""
    top = next((n for n, row in enumerate(rows[:SEARCHED_ROWS]) if len(_cells([row])) > 1), 0)
    across = list(zip_longest(*rows[top:])) if len(rows) <= SEARCHED_ROWS else []
    header = find_header(across, options)
    if header is None or not any(map(looks_numeric, _cells(across[header.last :]))):
        return None
    names = _cells([header.names])
    if len({*names}) < len(names) or sum(map(looks_numeric, _cells(across[: header.last]))) > 1:
        return None  # they are a column's cells, such as Gross and Net
    amounts = [rows[top + n] for n, cast in enumerate(assign(header.names, options)) if cast.role == Role.LOSS]
    unlikely = header.score == 1 or not any(map(looks_numeric, _cells(amounts)))
    if not amounts or (unlikely and any(is_other_header(row, options) for row in rows)):
        return None  # the word "loss" was only in a title, or a cell
    header = header._replace(titles=titles_of(rows[:top]) + header.titles)
    return replace(_under(header, across, options, 1), in_place=False)


def _wide(rows: Rows, options: ReadOptions, first_row: int) -> Table | None:
    """A triangle whose title says that it is of whole claims, or a column of claims for each year."""
    if "loss" in options or options.premium_table:
        return None
    header = find_header(rows, latest := options.plus(loss="latest"))
    if header and any(words.says(_CUMULATIVE, title) for title in header.titles):
        table = _under(header, rows, latest, first_row)
        if table.having(Role.CLAIM) and table.having(*YEAR_ROLES):
            return table
    if (header := header_of_years(rows)) is None:
        return None
    table = _under(header, rows, options, first_row)
    years = [c for c in table.columns if calendar_year_in(c.name)]
    chances = len(table) == 1 and abs(sum(column.sampled.sum() for column in years) - 1) < 0.01
    if chances or any(column.names_years for column in table.columns if column not in years):
        return None
    return table.recast(table.having(Role.LOSS, *YEAR_ROLES)).recast(years, Role.STAGE)


def _cells(rows: Rows) -> list[Cell]:
    return [cell for row in rows for cell in row if not is_blank(cell)]


def _headless(rows: Rows, options: ReadOptions, wary: bool, first_row: int) -> Table:
    top = next((n for n, row in enumerate(rows) if not all(map(_is_title, row))), len(rows))
    titles, body = _cells(rows[:top]), rows[top:]
    if not body:
        found = f"only text, such as {quote(titles[0])}" if titles else "nothing"
        raise InputError(f"loss must be notation, a file or a range of numbers, but the range holds {found}")
    columns = [column for cells in zip_longest(*body) if not (column := Column.of("loss", cells)).blank.all()]
    if "loss" in options or (len(columns) > 1 and any(len(_cells([row])) > 1 for row in rows[:top])):
        raise lacking(likeliest_columns(rows), options)
    lines = [body[line] for line in np.flatnonzero(~np.all([column.blank for column in columns], axis=0))[:3]]
    if len(lines) < min(len(columns), 3):  # it runs across
        top, first_row = next((n for n, cell in enumerate(lines[0]) if not _is_title(cell)), 0), 1
        titles += _cells([line[:top] for line in lines])
        columns = [Column.of("loss", line[top:]) for line in lines]
    measured = [column for column in columns if not np.isnan(column.numbers).all() or any(column.readings)]
    labels = [column for column in columns if column not in measured]
    if not measured:
        cell = next(cell for cell in _cells(body) if not _is_title(cell))
        raise InputError(f"the loss range holds no numbers: it has {error_name(cell) or quote(cell)}")
    ragged, labelled = len({len(c.numbers) for c in columns}) > 1, any(len(c.others) > 1 for c in labels)
    if ragged or labelled or len(measured) > (1 if labels or titles else 2):
        raise lacking(likeliest_columns(rows), options)
    names = ["loss", "probability"][: len(measured)] + [""] * len(labels)
    table = table_of(names, [measured + labels], options, first_row + top)
    table = replace(table, wary=wary, titles=list(map(label, titles)), in_place=False)
    if len(measured) == 1:
        _require_bare_losses(table)
    elif not _has_probabilities(table):
        raise lacking(likeliest_columns(rows), options)
    return table


def _has_probabilities(table: Table) -> bool:
    totals = table.where(lambda cell: says(ALL_OF_THEM, cell))
    first, second = (np.nansum(table.lenient(column)[~totals]) for column in table.columns)
    return bool(abs(second - 1) <= 0.01 and abs(first - 1) >= 1e-9)


def _require_bare_losses(table: Table) -> None:
    """What stands over a lone column may head it as something else, and its first number may be a year's heading."""
    if headed := [title for title in table.titles if guess(title).sure and role_of(title) != Role.LOSS]:
        raise InputError(f"the only column is headed {quote(headed[0])}, and not loss")
    first, rest = table.columns[0].first(np.ones(1, dtype=bool)), table.columns[0].sampled[1:]
    rest = rest[rest > 0]
    if not re.fullmatch(r"199\d|20[0-5]\d", first) or not rest.size or "table" in table.options:
        return
    doubt = f"the first figure, {first}, may be a year that heads the column"
    fix = "put a header such as Loss in its place, or above it if it is a loss"
    apart = not (abs(np.log10(rest / int(first))) < 1).any()
    if apart and first != "2000":
        raise InputError(f"{doubt}: {fix}")
    if apart or (int(first) > 2000 and not (abs(rest - 2000) < 60).all()):
        table.caution("year_as_loss", f"{doubt}, but was read as a loss: {fix}")


def _is_title(cell: Cell) -> bool:
    """Words that can stand above a list of numbers, as against a mistyped or missing number."""
    if not isinstance(cell, str) or is_blank(cell):
        return is_blank(cell)
    if re.fullmatch(r"[^\d.,]+000s?\W*", cell) and unit_in(cell).mark:
        return True
    parts = cell.split()
    doubtful = len(parts) <= 3 and re.search(r"\d", cell) and not _HEADING.search(cell)  # such as "about 1200"
    missing = is_missing(cell) or _MISTYPED.fullmatch(" ".join(parts)[:99])
    return not (looks_numeric(cell) or error_name(cell) or missing or doubtful)
