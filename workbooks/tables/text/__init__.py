"""Words, units and dates as they are written, and the account of a reading."""

from workbooks.tables.text.account import Account, counted, listed
from workbooks.tables.text.cells import label, looks_numeric, spelling
from workbooks.tables.text.date_text import (
    ORDERS,
    Day,
    YearLabel,
    calendar_year_in,
    days_in,
    is_date,
    month_of,
    year_in,
)
from workbooks.tables.text.quoting import in_quotes, in_terms, parted, shielded, unquoted, unshielded
from workbooks.tables.text.units import Unit, amount_of, amounts_in, unit_in, without_units
from workbooks.tables.text.words import ALL_OF_THEM, basis_in, is_just, is_missing, names_nothing, says

__all__ = [
    "ALL_OF_THEM", "ORDERS", "Account", "Day", "Unit", "YearLabel", "amount_of", "amounts_in", "basis_in",
    "calendar_year_in", "counted", "days_in", "in_quotes", "in_terms", "is_date", "is_just", "is_missing", "label",
    "listed", "looks_numeric", "month_of", "names_nothing", "parted", "says", "shielded", "spelling", "unit_in",
    "unquoted", "unshielded", "without_units", "year_in",
]  # fmt: skip
