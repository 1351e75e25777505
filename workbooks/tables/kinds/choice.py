"""Which kind of table the columns make."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.checks import InputError, fold
from workbooks.tables.headers import looks_like_a_profile, looks_like_profile, premium_role
from workbooks.tables.kinds import annual, curves, events, years
from workbooks.tables.kinds.bare import USUAL_PERIODS, kind_of_bare_losses, rises_with
from workbooks.tables.kinds.profile import profile
from workbooks.tables.kinds.ratios import ratio_table
from workbooks.tables.kinds.result import Reading
from workbooks.tables.model import (
    AS_RATIOS,
    POINTS,
    PROFILE_WORDS,
    RATIO_WORDS,
    SIZES,
    YEAR_ROLES,
    Role,
    Table,
    UnsettledError,
)
from workbooks.tables.text import basis_in, words


class Kind(NamedTuple):
    signs: tuple[Role, ...]
    """The roles of which it needs one."""
    terms: str
    """The terms that apply to it and not to every kind."""
    read: Callable[[Table, str | None], Reading]


_LISTING = "years event claim latest samples uncertainty event_days"
KINDS = {
    "years": Kind(YEAR_ROLES, f"{_LISTING} inception trend to reported", lambda table, _: years.year_table(table)),
    "events": Kind((Role.RATE,), "rate event latest uncertainty samples", lambda table, _: events.event_table(table)),
    "curve": Kind(POINTS, "basis tail below", curves.curve),
    "distribution": Kind((Role.PROBABILITY, Role.WEIGHT), "", lambda table, _: annual.distribution(table)),
    "outcomes": Kind((Role.LOSS,), "years", lambda table, _: annual.outcomes(table)),
    "claims": Kind((Role.LOSS,), _LISTING, lambda table, _: years.undated_claims(table)),
    "profile": Kind((), " ".join(("premium", *PROFILE_WORDS)), lambda table, _: profile(table)),
    AS_RATIOS: Kind((), " ".join(RATIO_WORDS), lambda table, _: ratio_table(table)),
}
_STATED_KINDS = {"year": "years", "rate": "events", "return_period": "curve", "exceedance": "curve"}


def kind_of(table: Table) -> tuple[str, Table]:
    """The kind, and the table with any role that the choice settles."""
    if (
        premium_role(table.loss.name, "profile") in SIZES
        and not table.loss.stated
        and looks_like_profile(table.headers)
    ):
        raise looks_like_a_profile()  # such as a column of Probable Maximum Loss
    table = _with_return_periods(table)
    given = {word for word in table.options if not table.options.denies(word)}
    fits = [name for name, kind in KINDS.items() if table.having(*kind.signs) or (name == "events" and "rate" in given)]
    if name := table.options.choice("table", *KINDS):
        if name not in fits and not (name == "curve" and table.having(Role.PROBABILITY)):
            role = Role.YEAR if name == "years" else KINDS[name].signs[0]
            raise InputError(f"table={name} needs a column of {role}: name it with {role.word}= in the terms")
        return name, table
    if len(rivals := [name for name in fits if name in _STATED_KINDS.values()]) > 1:
        return _between(table, rivals, given), table
    if fits[0] == "events" and not table.having(Role.EVENT) and not given & _STATED_KINDS.keys():
        _refuse_curve_of_rates(table)
    if fits[0] == "distribution" and table.having(Role.EVENT) and "probability" not in given:
        term = table.term(table.having(Role.PROBABILITY, Role.WEIGHT)[0])
        raise UnsettledError(
            f"the table has event ids and probabilities: add rate={term} to the terms if they are independent "
            "events, or table=distribution if just one of them happens in a year",
            rate=term,
        )
    return (kind_of_bare_losses(table) if fits[0] == "outcomes" else fits[0]), table


def _between(table: Table, rivals: list[str], given: set[str]) -> str:
    if len(stated := {name for word, name in _STATED_KINDS.items() if word in given}) == 1:
        return stated.pop()
    undated = not (table.having(Role.PERIOD, Role.YEAR) or "years" in given)
    if rivals == ["years", "events"] and table.having(Role.EVENT) and undated:
        return "events"  # a catalogue may give each event a date
    advice = f"the columns fit more than one kind of table: add table={' or table='.join(rivals)} to the terms"
    raise UnsettledError(advice, table=rivals[0])


def _with_return_periods(table: Table) -> Table:
    """A curve may head its return periods Years."""
    columns, options = table.having(Role.PERIOD, Role.YEAR), table.options
    if len(columns) != 1 or table.having(*POINTS) or columns[0].stated:
        return table
    column, kind = columns[0], table.options.choice("table", *KINDS)
    if kind == "curve" and not table.having(Role.PROBABILITY):
        return table.recast(columns, Role.RETURN_PERIOD)
    if (
        kind
        or table.having(Role.EVENT, Role.CLAIM, Role.DATE, Role.WEIGHT, Role.SAMPLE)
        or not rises_with(table, column)
    ):
        return table
    periods = np.unique(column.sampled)
    usual = np.isin(periods, USUAL_PERIODS).mean() >= 0.8 and periods.max() >= 50
    on_curve = "basis" in options or basis_in(table.loss.name) in fold(table.loss.name).partition("loss")
    spread = np.ptp(periods) > 2 * len(periods) and column.shape != "years"
    if spread and on_curve:
        return table.recast(columns, Role.RETURN_PERIOD)
    enough = len(periods) > 3 or (len(periods) > 2 and table.options.years in (None, periods.max()))
    if spread and ((usual and enough) or fold(column.name) == "years"):
        raise InputError(
            f"column {column.quoted} looks like return periods, since the loss rises with it: add "
            f"return_period={table.term(column)} to the terms with basis=oep or basis=aep, and leave out years=. "
            "If the rows are the losses of those years, add table=years"
        )
    return table


def _refuse_curve_of_rates(table: Table) -> None:
    rate, loss = table.column(Role.RATE), table.loss
    titled = any(re.search(r"\b([oa]?ep|exceed\w*|curve)\b", words.words_of(t)) for t in (*table.titles, loss.name))
    if (titled or "basis" in table.options) and rises_with(table, rate, -1):
        raise InputError(
            f"the table looks like a curve: add exceedance={table.term(rate)} and basis=oep to the terms if "
            f"{rate.quoted} is how often each loss is exceeded, or table=events if each row is an event"
        )
