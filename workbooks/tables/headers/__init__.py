"""Where a table's header is, and which role each of its names gives."""

from workbooks.tables.headers.finding import (
    SEARCHED_ROWS,
    Header,
    Rows,
    find_header,
    header_of_years,
    is_other_header,
    likeliest_columns,
    titles_of,
)
from workbooks.tables.headers.lacking import lacking, likely_losses, likely_premium_terms, looks_like_a_profile
from workbooks.tables.headers.naming import Casting, assign, guess, holds_amounts, is_partial, role_of, stage_of, stages
from workbooks.tables.headers.premiums import (
    is_exposure,
    is_loss_ratio,
    is_share_developed,
    looks_like_profile,
    policy_role,
    premium_role,
)

__all__ = [
    "SEARCHED_ROWS", "Casting", "Header", "Rows", "assign", "find_header", "guess", "header_of_years", "holds_amounts",
    "is_exposure", "is_loss_ratio", "is_other_header", "is_partial", "is_share_developed", "lacking",
    "likeliest_columns", "likely_losses", "likely_premium_terms", "looks_like_a_profile", "looks_like_profile",
    "policy_role", "premium_role", "role_of", "stage_of", "stages", "titles_of",
]  # fmt: skip
