"""A cedent's claims and premium history, read for burning cost and fitting."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.caution import Caution
from engine.checks import InputError, quote, within
from engine.rating.development import Development
from engine.rating.submission import History, Listing
from workbooks.tables.identity.timing import Timing
from workbooks.tables.kinds.choice import kind_of
from workbooks.tables.kinds.history import history_in, history_rows
from workbooks.tables.kinds.listing import listing_of
from workbooks.tables.kinds.triangles import development_of, immaturity, triangle_of, valued_years
from workbooks.tables.model import (
    AS_HISTORY,
    CHANCES,
    DEVELOPMENT_WORDS,
    HISTORY_WORDS,
    LISTS,
    POINTS,
    YEAR_ROLES,
    ReadOptions,
    Role,
    Table,
    UnsettledError,
    named,
)
from workbooks.tables.premium.trend import full_years, target_of
from workbooks.tables.reading import require_terms_apply, wanted_rows
from workbooks.tables.sources import Source, is_empty, naming_all_missing, table_in
from workbooks.tables.text import Account, parted

_OF_HISTORY = (
    *("premium", "exposure", *HISTORY_WORDS, "premium_trend", "next_premium", "next_exposure"),
    *("history_sheet", "history_year"),
)
_OF_BOTH = ("decimal", "totals", "hidden", "trend", "units")
SUBMISSION_WORDS = ("cap", *_OF_HISTORY[1:], *DEVELOPMENT_WORDS)
"""The terms that a submission has beyond those of any table."""


@dataclass(frozen=True)
class Submission:
    listing: Listing
    history: History | None
    account: Account
    history_account: Account | None
    development: Development
    units_differ: str = ""
    """Why a loss cannot be set over a premium, if it cannot. A fit uses only ratios of premiums."""
    fitted: bool = False
    """Whether the claims have been developed for a fit."""

    @property
    def cautions(self) -> list[Caution]:
        of_history = self.history_account.cautions if self.history_account else []
        return [*self.account.cautions, *(Caution(f"in the history, {text}", text.code) for text in of_history)]

    @property
    def sentences(self) -> list[str]:
        """How the two were read, in words that follow "Read as"."""
        told, by = self.account.sentences(), self.development
        if self.history_account is not None:
            kind, *rest = self.history_account.sentences()
            told += [f"With it is {kind}", *rest]
        what = "Each claim is" if self.fitted else "The layer's losses are"
        if by.by_age:
            how = "the factors of age_to_age=" if by.age_to_age else "the triangle's chain ladder"
            told.append(f"{what} developed by {how}" + (", and so is their number" if self.fitted else ""))
        if by.tail != 1:
            told.append(f"{what} multiplied by a tail factor of {by.tail:g}")
        if by.cape_cod and not self.fitted:
            told.append("Each year gains its unreported share of all years' loss cost (Cape Cod)")
        return told


def read_submission(claims: Source, history: Source | None, terms: Mapping[str, str]) -> Submission:
    options = ReadOptions(terms)
    if options.premium_table:
        raise InputError("loss_ratio=, c= and ilf= are for a risk profile, and these are claims: leave them out")
    if options.is_number("premium"):
        raise InputError("premium= names the history's column: give next year's amount as next_premium=")
    if is_empty(history) and (needing := [w for w in _OF_HISTORY if w in options and not _of_claims(w, options)]):
        raise InputError(f"{needing[0]}= needs a premium history: give one, or leave it out")
    return naming_all_missing(lambda tried: _submission(claims, history, tried), options, claims, history)


def _of_claims(word: str, options: ReadOptions) -> bool:
    """Whether a term that could name a history's column speaks of the claims."""
    return word == "development" and (options.denies(word) or options.develops_triangle)


def _submission(claims: Source, history: Source | None, options: ReadOptions) -> Submission:
    table, development = table_in("claims", claims, claims_options(options)), development_of(options)
    premiums, past = None, None
    if history is not None and not is_empty(history):
        with within("the history"):
            premiums = history_table(history, history_options(options))
        table, premiums = _with_own_columns(table, premiums)
        if development.by_age:
            premiums = premiums.recast(premiums.having(Role.DEVELOPMENT), Role.IGNORED)
    listing, timing = claims_in(table)
    if premiums is not None:
        if timing is None or listing.years is None:
            raise _undated(table)
        if "next_exposure" in options and premiums.options.measure != "exposure":
            raise InputError("next_exposure= needs a history of exposure: name its column with exposure=")
        priced = target_of(table, full_years(timing.years).max()).year if "to" in options else None
        with within("the history"):
            past = history_in(history_rows(premiums), listing.years, priced, by_calendar=timing.by_calendar)
    if timing is not None:
        with suppress(*(() if development.by_age else (InputError,))):
            listing = replace(listing, triangle=triangle_of(table, timing))
        if premiums is not None and past and listing.triangle:
            past = valued_years(premiums, past, listing.triangle)
        developed = "development" in options or development.by_age or (past and np.any(past.development != 1))
        if not developed and (caution := immaturity(timing.table, timing, listing, past)):
            table.caution(caution.code, caution)
    if development.triangle and listing.triangle is None:
        raise InputError(
            "development=triangle needs claims with their years, and a column for each age or valuation: leave out "
            "loss=, or else give the history a column of development factors"
        )
    differ = "" if premiums is None else _units_differ(table, premiums)
    return Submission(listing, past, table.account, None if premiums is None else premiums.account, development, differ)


def _units_differ(claims: Table, history: Table) -> str:
    money = history.taken.get(Role.LOSS if history.options.measure == "premium" else Role.PREMIUM)
    if money is None or claims.options.in_full:
        return ""
    ours, theirs = claims.unit_of(claims.taken[Role.LOSS]), history.unit_of(money)
    marked = (
        f"the claims are marked {quote(ours.mark)} and the premiums {quote(theirs.mark)}: convert them to one unit, "
        "or add units=full to the terms"
    )
    return marked if ours.mark and theirs.mark and ours.size != theirs.size else ""


def history_table(source: Source, options: ReadOptions) -> Table:
    """One that has no premium may have an exposure."""
    try:
        return table_in("history", source, options)
    except InputError as error:
        if not options.keys() & {"premium", "exposure"}:
            with suppress(InputError):
                return table_in("history", source, options.plus(exposure=""))
        raise error


def claims_options(options: ReadOptions) -> ReadOptions:
    implied = {"loss": "latest"} if options.develops_triangle and "loss" not in options else {}
    return options.without(*_OF_HISTORY, *DEVELOPMENT_WORDS).plus(**implied)


def history_options(options: ReadOptions) -> ReadOptions:
    own = {word.removeprefix("history_"): options[word] for word in (*_OF_HISTORY, *_OF_BOTH) if word in options}
    if options.develops_triangle:
        del own["development"]
    return ReadOptions(own | {"table": AS_HISTORY} | ({"currency": "none"} if options.denies("currency") else {}))


def _with_own_columns(claims: Table, history: Table) -> tuple[Table, Table]:
    """where=, fill= and ignore= apply to whichever of the two tables has the column, or to both."""
    given = claims.options
    for word, joint in (*LISTS.items(), ("fill", "+")):
        parts = given.conditions if word == "where" else parted(given.get(word, ""), r"\+")
        places = {part: named(parted(part, ":")[0], history.headers) for part in parts}
        own = [part for part in parts if named(parted(part, ":")[0], claims.headers) or not places[part]]
        if word == "ignore":  # the claims may have a column of premium, or of years, that is not wanted
            gone = [
                c for c in history.columns for part in parts if c.place in places[part] and not (c.role and part in own)
            ]
            history = history.changed(*(replace(column, role=Role.IGNORED, stated=True) for column in gone))
        elif shared := [part for part in parts if places[part]]:
            history = replace(history, options=history.options.plus(**{word: joint.join(shared)}))
        if len(own) < len(parts):
            rest = claims.options.without(word)
            claims = replace(claims, options=rest.plus(**{word: joint.join(own)}) if own else rest)
    return claims, history


def _undated(claims: Table) -> InputError:
    advice = "the claims need a year or a date each, to be set against the history: name it with year="
    for term in (claims.term(column) for column in claims.spare if column.names_years):
        return UnsettledError(f"{advice}, such as year={term}", year=term)
    return InputError(advice)


def claims_in(table: Table) -> tuple[Listing, Timing | None]:
    if "cap" in table.options and not table.options.is_number("cap") and not table.options.denies("cap"):
        table = table.recast(table.named("cap", table.options["cap"])[:1], Role.CAP)
    table = wanted_rows(table)
    if not table.having(*YEAR_ROLES, *CHANCES, *POINTS) and "table" not in table.options:
        table = replace(table, options=table.options.plus(table="claims"))  # here a row is never a whole year
    kind, table = kind_of(table)
    if kind not in ("years", "claims") or table.having(Role.WEIGHT, Role.PROBABILITY, Role.SAMPLE):
        raise InputError(
            "the claims must be a listing, with one amount for each claim, but this table has rates, chances or "
            "samples: leave those columns out with ignore="
        )
    require_terms_apply(replace(table, options=table.options.without("reported")), kind)
    timing = Timing(table) if kind == "years" else None
    return listing_of(table, timing), timing
