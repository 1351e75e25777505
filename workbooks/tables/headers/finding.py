"""Finding a table's header, which may be under titles, in two rows, or over a row of units."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

from workbooks.tables.headers.naming import assign, role_of
from workbooks.tables.model import STOREYS, YEAR_ROLES, Column, ReadOptions, Role
from workbooks.tables.text import (
    calendar_year_in,
    is_date,
    label,
    looks_numeric,
    unit_in,
    without_units,
    words,
)
from workbooks.xlsx.values import Cell, currency_of, is_blank, readings

SEARCHED_ROWS = 60
Rows = Sequence[Sequence[Cell]]

_UNIT_WORDS = re.compile(
    r"in|of|units?|text|date|id|no|number|code|name|years?|yrs?|per|annum|p|a|1|100|percent|amount|[dmy]+|s"
)


class Header(NamedTuple):
    names: list[str]
    last: int
    """The place of its last row."""
    score: int
    titles: list[str]


def _heading(cell: Cell) -> str:
    """A program may write a year or an age as 2020.0, or with an exponent."""
    text = label(cell)
    return label(float(text)) if re.fullmatch(r"\d{1,8}\.00?|\d\.\d+[eE]\+\d\d", text, re.ASCII) else text


def _known(names: Sequence[str], options: ReadOptions) -> list[Role]:
    return [role for role, *_ in assign(names, options) if role not in (Role.NONE, Role.IGNORED)]


def _heads_development(row: Sequence[Cell]) -> bool:
    """Whether a row's numbers could head columns: years, dates as 20241231, or ages in even steps."""
    numbers = [label(cell) for cell in row if looks_numeric(cell)]
    if not all(re.fullmatch(r"\d{1,8}", number, re.ASCII) for number in numbers):
        return False
    steps = {int(later) - int(earlier) for earlier, later in pairwise(numbers)}
    return all(re.fullmatch(r"(19|20)\d\d([01]\d[0-3]\d)?", n) for n in numbers) or steps in ({1}, {3}, {6}, {12})


def _score(names: Sequence[str], options: ReadOptions) -> int:
    """How many known headers there are. It is 0 without a loss column, or among figures that nothing explains."""
    known = _known(names, options)
    if not {Role.LOSS, Role.STAGE} & {*known}:
        return 0
    named = options.of_ratios or ("loss" in options and {*known} != {Role.STAGE})
    explained = len(known) > 1 and (named or _heads_development(names))
    return len(known) if explained or not any(map(looks_numeric, names)) else 0


def is_other_header(row: Sequence[Cell], options: ReadOptions) -> bool:
    """Whether a row is the header of a table, going by its columns other than the loss."""
    names = [label(cell) for cell in row if not is_blank(cell)]
    known = _known(names, options)
    plain = not any(map(looks_numeric, names))
    return len(names) > 1 and len(known) > (not plain) and (plain or _heads_development(names))


def _is_units(row: Sequence[str], names: Sequence[str]) -> bool:
    """Whether the row under a header has known units, or only short words under the amounts and no year or date."""
    under = {role_of(name): cell for name, cell in zip_longest(names, row, fillvalue="")}
    wordy = all(re.fullmatch(r"[(\[]?[^\W\d]{0,12}[)\]]?", c) and not (c and words.is_missing(c)) for c in row)
    if wordy and under.get(Role.LOSS) and "" in (under.get(role) for role in YEAR_ROLES):
        return not any(words.says(words.ALL_OF_THEM, cell) for cell in row)

    def is_unit(text: str) -> bool:
        rest = words.CURRENCY.sub("", words.words_of(without_units(text)))
        return all(map(_UNIT_WORDS.fullmatch, rest.split())) and not (readings(text) and text.strip("0'"))

    texts = [label(cell) for cell in row if not is_blank(cell)]
    telling = (unit_in(t).mark or currency_of(t) or words.says(words.CURRENCY, t) or "%" in t for t in texts)
    named = any(telling) or any(re.search(r"years|yrs|yyyy|amount", text.lower()) for text in texts)
    return named and all(is_unit(text) and text != "0" for text in texts)


def _in_two_rows(upper: list[str], lower: list[str], data: list[str], options: ReadOptions) -> list[str] | None:
    """The two as one header, if the lower is not data, and each needs the other. A blank continues the cell before."""
    cells = list(zip_longest(upper, lower, data, fillvalue=""))
    above_only = any(above and value and not below for above, below, value in cells)
    below_only = any(below and not above for above, below, _ in cells)
    filled = list(filter(None, lower))
    figures = [name for name in filled if looks_numeric(name) or is_date(name)]
    if sum(map(bool, upper)) < 2 or not filled or not _heads_development(upper) or any(map(words.is_missing, filled)):
        return None
    if figures and not (above_only and below_only and len(figures) > 1 and _heads_development(lower)):
        return None
    names, over = [], ""
    for above, below, _ in cells:
        over = (above or over) if below else ""
        names.append(STOREYS.join(dict.fromkeys(filter(None, (above or over, below)))))
    wrapped = any(role_of(f"{a} {b}") not in ("", role_of(a), role_of(b)) for a, b, _ in cells if a and b)
    amounts = all(role_of(name) or words.says(words.AMOUNT, name) or name in figures for name in filled)
    adds = len(set(_known(names, options))) > max(len(set(_known(row, options))) for row in (upper, lower))
    repeats = len(set(filled)) < len(filled) and amounts
    needed = repeats or (adds and (wrapped or above_only)) or (above_only and below_only and amounts)
    return names if needed and (below_only or _known(lower, options) or wrapped) else None


def find_header(rows: Rows, options: ReadOptions) -> Header | None:
    """The row or two with the most known headers. Data above a header would be lost, so data ends the search."""
    texts = [list(map(_heading, row)) for row in rows[: SEARCHED_ROWS + 1]]
    best, first, numeric_rows = None, 0, 0
    for number, row in enumerate(texts[:SEARCHED_ROWS]):
        both = _in_two_rows(texts[number - 1], row, [*texts, []][number + 1], options) if number else None
        names = both if both and _score(both, options) else row
        has_figures = any(map(looks_numeric, row))
        to_beat = best.score + (has_figures and names is row and best.score > 1) if best else 1
        if (found := _score(names, options)) >= to_beat:
            best, first = Header(names, number, found, []), number - (names is both)
            continue
        if best and best.score == 1 and sum(map(bool, best.names)) == 1 and is_other_header(row, options):
            best = None  # that was a title, such as "Large losses"
        # A preamble has lines such as "Years, 10", and perhaps one lone number such as the year of account.
        numeric_rows += looks_numeric(next(filter(None, row), None))
        if numeric_rows > (best is None) or (best and has_figures and best.score > 1):
            break
    if best is None:
        return None
    best = best._replace(titles=titles_of(texts[:first]))
    if best.last + 1 < len(texts) and _is_units(units := texts[best.last + 1], best.names):
        pairs = zip_longest(best.names, units, fillvalue="")
        names = [f"{name} ({unit.strip('()[]')})" if name and unit else name for name, unit in pairs]
        return best._replace(names=names[: len(best.names)], last=best.last + 1)
    return best


def header_of_years(rows: Rows) -> Header | None:
    """The first row that has figures, if they are different calendar years that could each head a column of claims."""
    texts = [list(map(_heading, row)) for row in rows[:SEARCHED_ROWS]]
    for number, row in enumerate(texts[:-1]):
        years = list(filter(None, map(calendar_year_in, row)))
        figures = [name for name in row if looks_numeric(name) and not re.fullmatch(r"(19|20)\d\d", name)]
        if figures or len(set(years)) < len(years):
            break
        if len(years) > 1 and max(years) - min(years) < 2 * len(years) + 2:
            return Header(row, number, 0, titles_of(texts[:number]))
    return None


def titles_of(rows: Rows) -> list[str]:
    return list(filter(None, (" ".join(filter(None, map(label, row))) for row in rows)))


def likeliest_columns(rows: Rows) -> list[Column]:
    """The first cells under the row that most looks like a header, whatever it says."""

    def likeness(row: Sequence[Cell]) -> tuple[int, int]:
        texts = [cell for cell in row if isinstance(cell, str) and cell.strip() and not readings(cell)]
        filled = sum(not is_blank(cell) for cell in row)  # which puts a header before its title
        return sum(not is_date(text) for text in texts) + 100 * is_other_header(row, ReadOptions()), filled

    scores = list(map(likeness, rows[:20]))
    top = rows[scores.index(max(scores)) :] if any(texts for texts, _ in scores) else [(), *rows]
    columns = itertools.islice(zip_longest(*top[:201]), 200)
    return [replace(Column.of(label(cells[0]), cells[1:]), place=place) for place, cells in enumerate(columns)]
