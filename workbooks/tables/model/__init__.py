"""A `Table`, its columns, keys and dates, the `Role` of each column, and the `ReadOptions`."""

from workbooks.tables.model.columns import LONG_ID, Column
from workbooks.tables.model.dates import Dates, agreed, inception_of, readings_of
from workbooks.tables.model.keys import firsts, group, keys_of, repeated, varies
from workbooks.tables.model.names import ASIDES, STOREYS, by_number, named, signed, term_for
from workbooks.tables.model.options import (
    AS_HISTORY,
    AS_RATIOS,
    DEVELOPMENT_WORDS,
    HISTORY_WORDS,
    LISTS,
    PROFILE_WORDS,
    RATIO_WORDS,
    ROLE_WORDS,
    TABLE_WORDS,
    ReadOptions,
    UnsettledError,
)
from workbooks.tables.model.roles import (
    CHANCES,
    FILTERS,
    IDS,
    MEASURED,
    OF_HISTORY,
    OF_PROFILE,
    POINTS,
    SIZES,
    SPREADS,
    YEAR_ROLES,
    Role,
)
from workbooks.tables.model.table import MOST_ROWS, Table, evidence, require_few_rows

__all__ = [
    "ASIDES", "AS_HISTORY", "AS_RATIOS", "CHANCES", "DEVELOPMENT_WORDS", "FILTERS", "HISTORY_WORDS", "IDS", "LISTS",
    "LONG_ID", "MEASURED", "MOST_ROWS", "OF_HISTORY", "OF_PROFILE", "POINTS", "PROFILE_WORDS", "RATIO_WORDS",
    "ROLE_WORDS", "SIZES", "SPREADS", "STOREYS", "TABLE_WORDS", "YEAR_ROLES", "Column", "Dates", "ReadOptions", "Role",
    "Table", "UnsettledError", "agreed", "by_number", "evidence", "firsts", "group", "inception_of", "keys_of", "named",
    "readings_of", "repeated", "require_few_rows", "signed", "term_for", "varies",
]  # fmt: skip
