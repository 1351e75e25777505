"""Which loss each row is about, and what the other columns tell apart."""

import re
from typing import Literal

import numpy as np

from engine.arrays import Ints, Keys
from workbooks.tables.headers import role_of
from workbooks.tables.model import IDS, YEAR_ROLES, Column, Role, Table, group, keys_of, readings_of, varies
from workbooks.tables.text import is_just, words

Sign = Literal["statistic", "simulation", "valuation", "variant"]
FEW = 30


def sign_of(column: Column) -> Sign | None:
    """What a column's cells or its header say that it tells apart. The cells count first."""
    texts = [cell for cell in column.others if not words.is_missing(cell)] if len(column.others) <= FEW else []
    if len(texts) > 1:
        if column.says(words.PART) and all(len(str(cell)) < 4 for cell in texts):
            return None  # such as the states IL and RI
        known = (words.PERSPECTIVES, words.STATISTICS, words.VENDORS)
        if any(sum(is_just(kind, cell) for cell in texts) > max(1, len(texts) / 3) for kind in known):
            return "statistic"
        if sum(is_just(words.ESTIMATES, cell) for cell in texts) > 1:
            return "variant"
        if all(
            is_just(words.PERIL, cell) or is_just(words.PAID, cell) or is_just(words.RESERVE, cell) for cell in texts
        ):
            return None
    signs: dict[Sign, re.Pattern[str]] = {
        "statistic": words.STATISTIC,
        "valuation": words.VALUATION,
        "simulation": words.SIMULATION,
        "variant": words.VARIANT,
    }
    if column.shape == "amounts" and len(np.unique(column.sampled)) > FEW and not column.says(words.SIMULATION):
        return None
    sign = next((sign for sign, pattern in signs.items() if column.says(pattern)), None)
    is_model = words.words_of(column.name).startswith("model") and sign == "variant"  # often one for each peril
    return None if is_model and column.shape != "text" else sign


def parts_of(table: Table) -> list[Column]:
    """The columns that divide a loss into parts, such as perils and regions."""
    named = (c for c in table.spare if c.says(words.PART) or _holds_perils(c))
    return [c for c in named if not sign_of(c) and (c.shape != "amounts" or not c.says(words.AMOUNT))]


def _holds_perils(column: Column) -> bool:
    return 0 < len(column.others) <= FEW and all(is_just(words.PERIL, cell) for cell in column.others)


def subjects_of(table: Table, *, by_year: bool) -> list[Column]:
    """The columns that say which loss a row is about."""
    years = table.having(*YEAR_ROLES)[:1] if by_year else []
    ids = table.having(Role.MODEL, *IDS) if table.having(*IDS) else []
    without_ids = table.having(Role.DATE, Role.MONTH, Role.DAY) if by_year else table.having(Role.RATE)
    return [*years, *table.having(Role.SAMPLE), *(ids or without_ids)]


def groups_of(table: Table, columns: list[Column]) -> Ints:
    """Rows with no id are about different losses."""
    keys = keys_of(*columns) or [np.zeros(len(table))]
    if ids := [column for column in columns if column.role in IDS]:
        unnamed = np.all([c.unnamed for c in ids], axis=0)
        keys += [np.cumsum(unnamed) * unnamed] if unnamed.any() else []
    return group(*keys)[0]


def with_real_parts(table: Table, subjects: list[Column], valuation: Column) -> list[Column]:
    """A claim's class or cause may be revised, so it is a part only if it divides a claim at one valuation."""
    ids = [column for column in subjects if column.role]
    if not any(role_of(column.name) == Role.CLAIM or column.role == Role.CLAIM for column in ids):
        return subjects
    at_once = groups_of(table, [*ids, valuation])
    return ids + [part for part in subjects if not part.role and varies(at_once, *keys_of(part)).any()]


def order_of(table: Table, column: Column) -> Keys:
    return readings_of(table, column)[0].days() if column.shape == "dates" else table.lenient(column)
