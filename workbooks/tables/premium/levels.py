"""The columns of a history that restate a year: an index, an on-level factor, rate changes, and development."""

import numpy as np

from engine.arrays import Floats
from engine.checks import InputError, show
from engine.rating.submission import index_of_changes, level_factors
from workbooks.tables.headers import is_share_developed
from workbooks.tables.model import Role, Table, UnsettledError
from workbooks.tables.text import words

RESTATING = (Role.ON_LEVEL, Role.INDEX, Role.RATE_CHANGE)
ON_LEVEL = words.any_of("on_level+(ed)? as_if indexed adjusted revalued trended restated")
_AGE_TO_AGE = words.any_of("age_to_age link ata incremental")


def with_one_of_each(table: Table) -> Table:
    """Without the columns that only repeat another, or that another makes needless."""
    guessed = [column for column in table.having(*RESTATING) if not column.stated]
    premiums = table.having(Role.LOSS)
    if table.options.measure == "exposure":  # which no change of rates moves
        table = table.recast(guessed, Role.IGNORED)
    if len(restated := [column for column in premiums if column.says(ON_LEVEL)]) == 1 and "+" not in table.options.get(
        "premium", ""
    ):
        table = table.recast([column for column in premiums if column not in restated] + guessed, Role.IGNORED)
    levels = [column for column in table.having(Role.ON_LEVEL, Role.INDEX) if not column.blank.all()]
    if "rate_change" not in table.options and (levels or table.options.keys() & {"index", "on_level"}):
        table = table.recast(table.having(Role.RATE_CHANGE))
    table = table.recast([c for c in table.having(*RESTATING, Role.DEVELOPMENT) if c.blank.all()], Role.IGNORED)
    if any(column.stated for column in table.having(*RESTATING)):
        table = table.recast([column for column in table.having(*RESTATING) if not column.stated], Role.IGNORED)
    shares = [column for column in table.having(Role.DEVELOPMENT) if is_share_developed(column.name)]
    return table.recast(shares, Role.IGNORED) if len(shares) < len(table.having(Role.DEVELOPMENT)) else table


def on_level(table: Table, years: Floats) -> Floats:
    """What each row's premium is multiplied by, to reach the last row's level. The rows are in order of `years`."""
    if not (columns := table.having(*RESTATING)):
        return np.ones(len(table))
    column, term = columns[0], table.term(columns[0])
    if len(columns) > 1:
        raise InputError(
            f"both {column.quoted} and {columns[1].quoted} could restate the premium: combine them, "
            f"or pick just one in the terms, such as {column.role.word}={term}"
        )
    if column.role == Role.RATE_CHANGE:
        table.note(f"Each premium is multiplied by every later year's {column.quoted}")
        return level_factors(index_of_changes(_rate_changes(table, years)))
    values = _positive(table, column.role, "premium's index")
    if column.role == Role.ON_LEVEL:
        table.refuse(column, values > 50, f"is {{}}, which is not a factor: add index={term} if it is an index")
        table.note(f"Each premium is multiplied by {column.quoted}")
        return values
    if values[0] > values[-1] and 0.8 < values[-1] < 1.25 and values[0] != 1 and not column.stated:
        raise UnsettledError(
            f"column {column.quoted} falls to about 1, as a factor would: add on_level={term} to the terms if each "
            f"premium is to be multiplied by it, or index={term} if it is each year's level of rates or prices",
            on_level=term,
        )
    table.note(f"Each premium is multiplied by {show(values[-1])} over its {column.quoted}")
    return level_factors(values)


def _rate_changes(table: Table, years: Floats) -> Floats:
    """As fractions, for each year after the first. They may be written as 5%, as 0.05, or as 5."""
    column, later = table.use(Role.RATE_CHANGE), table.take(slice(1, None))
    if (np.diff(years) > 1).any():
        missing = years[np.argmax(np.diff(years) > 1)] + 1
        fix = "add one with its change. After the last claim's year, a row with a blank premium is not a loss-free year"
        raise InputError(f"{column.quoted} is each year's on the year before, but {missing:g} has no row: {fix}")
    if not len(later):
        return np.empty(0)
    changes = later.numbers(Role.RATE_CHANGE, negative=True, hint=": enter it, or 0 if rates did not change")
    column = later.column(Role.RATE_CHANGE)
    bare = ~column.percent_signs
    largest = abs(changes[bare]).max(initial=0)
    like_levels = bare & ((abs(changes - 1) < 0.35) | (changes > 60))
    too_wild = 0 < largest <= 1 and np.median(abs(changes)) > (0.15 if "%" in column.name else 0.3)
    if like_levels.all() or too_wild:
        problem = "is {}, which may be a percentage, a fraction or a factor: write each change with its percent sign"
        later.refuse(
            column, abs(changes) == largest, f"{problem}, or add index={table.term(column)} if they are levels"
        )
    if largest > 1:
        table.note(f"{column.quoted} is in percent")
        changes = np.where(bare, changes / 100, changes)
    later.refuse(column, changes <= -1, "is {}, but rates cannot fall by 100% or more")
    return changes


def _positive(table: Table, role: Role, what: str) -> Floats:
    column = table.use(role, what)
    values = table.numbers(
        role, negative=True, hint=": enter it" if role == Role.INDEX else ": enter it, or 1 for none"
    )
    if role != Role.DEVELOPMENT and abs(values).max() < 0.5:
        advice = f"add rate_change={table.term(column)} to the terms, in place of any {role.word}="
        raise InputError(f"column {column.quoted} looks like yearly changes, and not levels: {advice}")
    table.refuse(column, values <= 0, "is {}, but must be above 0")
    return values


def development(table: Table) -> Floats:
    """Each row's factor to ultimate. The rows are in order of their years."""
    if not table.having(Role.DEVELOPMENT) or table.column(Role.DEVELOPMENT).blank.all():
        return np.ones(len(table))
    column, factors = table.column(Role.DEVELOPMENT), _positive(table, Role.DEVELOPMENT, "development factor")
    if is_share_developed(column.name):
        table.note(f"Each year's development factor is 100% over its {column.quoted}")
        return (100 if factors.max() > 10 else 1) / factors
    # A factor rises towards the latest year, where an age falls.
    ages = factors.min() > 10 or (factors[0] >= 2 and factors[0] > factors[-1] and (np.diff(factors) <= 0).all())
    if not column.stated and (ages or (factors[-1] < 0.9 and factors.max() <= 1)):
        raise UnsettledError(
            f"column {column.quoted} does not look like factors to ultimate, such as 1.3, but like "
            f"{'ages' if ages else 'shares developed'}: restate it, or add development=none to the terms, "
            f"or development={table.term(column)} if they are factors",
            development="none",
        )
    if ages or column.says(_AGE_TO_AGE):
        table.caution(
            "not_to_ultimate",
            f"{column.quoted} looks like {'ages' if ages else 'one step of development'}, but was applied as factors "
            "to ultimate: restate it, or use development=none",
        )
    return factors
