"""Reading a year-event table or a claims listing."""

import numpy as np

from engine import EventModel, YearTable, checks
from engine.arrays import Floats, Ints, Keys, Real, Rows
from engine.checks import InputError, show
from engine.rating.submission import Listing, complete_above, rounded_up
from workbooks.tables.identity.alternatives import refuse_alternatives
from workbooks.tables.identity.merging import merged
from workbooks.tables.identity.timing import Timing
from workbooks.tables.kinds.events import event_table
from workbooks.tables.kinds.result import EventRows, Reading
from workbooks.tables.kinds.samples import sample_numbers
from workbooks.tables.kinds.weights import unequal, years_from_weight
from workbooks.tables.model import IDS, SPREADS, Role, Table, UnsettledError, group
from workbooks.tables.model.keys import kept_in_place
from workbooks.tables.premium.trend import trended
from workbooks.tables.text import words

_SAMPLE_STEP = 2.0**-20


def year_table(table: Table) -> Reading:
    refuse_alternatives(table, by_year=True)
    losses, timing = table.numbers(Role.LOSS, negative=True), Timing(table)
    labels = timing.years
    index, listed = group(labels)
    sample, samples = sample_numbers(table)
    years, by_row = _weights(table, index, listed, labels)
    if samples > 1:
        (index, listed), labels = group(index, sample), labels + sample * _SAMPLE_STEP
    events = merged(table, losses, index, timing)
    if by_row is None:
        require_span(timing, years, events.rows)
    weights, year_labels = np.zeros((2, listed))
    year_labels[index] = labels
    index = kept_in_place(index, events.rows)
    listed = int(index.max()) + 1
    if by_row is not None:
        weights[index] = by_row[events.rows] / samples
    mention_what_is_lost(table)
    table.tell_total(events.losses)
    _mention_annual_totals(table, len(events.losses) == listed)
    factors = trended(table, timing, events.rows, events.losses)
    as_if = events.losses * factors if np.ndim(factors) else events.losses.view()
    as_if.flags.writeable = False  # which spares a copy
    claims = events.claims and events.claims.times(factors)
    loss = YearTable(index, as_if, years and years * samples, None if by_row is None else weights[:listed], claims)
    listing = _trended_listing(table, events.losses, factors)
    return Reading(loss, table.account, year_labels[:listed], trended=((listing, ()),) if listing else ())


def _trended_listing(table: Table, losses: Floats, factors: Real) -> Listing | None:
    reported = table.options.amount("reported")
    if (np.max(factors) <= 1 and reported is None) or not losses.any():
        return None
    listing = Listing(losses[losses > 0], factors=np.broadcast_to(factors, len(losses))[losses > 0], reported=reported)
    if complete := complete_above(listing, np.inf):
        table.note(f"After trend it is complete only above {show(rounded_up(complete))}")
    return listing


def _mention_annual_totals(table: Table, one_a_year: bool) -> None:
    if one_a_year and table.loss.says(words.ANNUAL_TOTAL) and not (table.loss.stated or table.having(*IDS)):
        table.caution(
            "annual_totals",
            f"{table.loss.quoted} may be each year's total, but was read as one event, which overstates an OEP or a "
            "per-event layer: use the events, or for a cover of the whole year confirm it with "
            f"loss={table.term(table.loss)}",
        )


def undated_claims(table: Table) -> Reading:
    """Claims over a stated number of years. Each is an event that comes once in that time, on average."""
    if (years := table.options.years) is None:
        raise InputError("a listing with no dates needs years= in the terms, with the number of years that it covers")
    if table.having(Role.SAMPLE, *SPREADS):
        return event_table(table, 1 / years)
    refuse_alternatives(table, by_year=False)
    losses = merged(table, table.numbers(Role.LOSS, negative=True), np.zeros(len(table), dtype=np.intp), None).losses
    account, rates = table.account, np.full(len(losses), 1 / years)
    account.kind = f"{len(losses):,} claims in {years:,} years, with no dates; each layer applies to each claim"
    table.tell_total(losses)
    if "table" not in table.options:
        account.caution(
            "undated_claims",
            "the claims have no dates, so their number in a year is taken as Poisson, which the sd and any aggregate "
            "terms rest on: add a column of years, or confirm it with table=claims",
        )
    return Reading(EventModel.from_event_table(rates, losses), account, events=EventRows(None, rates, losses))


def _weights(table: Table, index: Ints, listed: int, labels: Keys) -> tuple[int | None, Floats | None]:
    """The number of equally likely years, or else the weight of each row's year."""
    years = table.options.years
    role = next((role for role in (Role.WEIGHT, Role.PROBABILITY) if table.having(role)), None)
    of_cargo = table.having(Role.CLAIM) and any(
        not c.stated and (c.sampled > 1).all() for c in table.having(Role.WEIGHT)
    )
    if of_cargo:
        return years, None
    if role is None:
        _refuse_unnamed_weights(table, index, listed)
        return years, None
    column, weights, by_row = table.use(role, "year's weight"), np.zeros(listed), table.numbers(role)
    weights[index] = by_row
    table.refuse(
        column, weights[index] != by_row, f"is {{}}, but another row of that year differs ({role}=none leaves it out)"
    )
    if np.ptp(weights):
        checks.require(years is None, "the years have unequal weights, so years= cannot apply: leave it out")
        return None, unequal(weights, table.account)[index]
    return years_from_weight(float(weights[0]), years, listed, labels.max(), table.account), None


def _refuse_unnamed_weights(table: Table, index: Ints, listed: int) -> None:
    for column in table.spare if "weight" not in table.options else ():
        if column.shape == "fractions" and not column.says(words.CONTEXT):
            weights = np.zeros(listed)
            weights[index] = values = table.lenient(column)
            if (weights[index] == values).all() and np.ptp(weights) and abs(weights.sum() - 1) < 0.002:
                raise InputError(
                    f"column {column.quoted} totals 1 over the years, as their weights would: add "
                    f"weight={table.term(column)} to the terms and leave out years=, or add weight=none"
                )


def require_span(timing: Timing, years: int | None, leading: Rows) -> None:
    first, last = timing.years.min(), timing.years.max()
    if years is None:
        raise UnsettledError(
            f"the table lists {group(timing.years)[1]:,} years, from {first:.0f} to {last:.0f}, but years with no loss "
            "are not listed: add years= to the terms, with the number of years that it covers",
            years=f"{last - first + 1:.0f}",
        )
    if last - first < years:
        return
    labels = timing.years[leading]  # an event that runs into the next year does not add one
    span = np.ptp(labels) + 1
    if first >= 0 and last < 100:  # two digits may run past the end of a century
        span = min(span, np.ptp((labels + 50) % 100) + 1)
    if years < span:
        hint = ": if its treaty years start on another day, add a term such as inception=July"
        hint = hint if span == years + 1 and timing.by_calendar else ""
        raise InputError(f"years is {years:,}, but the table's years run from {first:.0f} to {last:.0f}{hint}")


def mention_what_is_lost(table: Table) -> None:
    ignored = table.options.choice("uncertainty", "none")
    for column in table.having(*SPREADS)[:1] if not ignored else ():
        if np.nan_to_num(column.numbers).any() or column.sampled.any():
            table.caution(
                "spread_left_out",
                f"each event is priced at its mean, without the spread in {column.quoted}, which understates high "
                "layers: use the model's sampled losses or its event table, or confirm it with uncertainty=none",
            )
    for column in table.spare:
        if column.says(words.COUNT) and (column.sampled > 1).any() and not table.having(*IDS):
            table.caution(
                "rows_of_many",
                f"{column.quoted} shows that a row holds several claims, but a layer applies to the whole row: "
                f"use the claims themselves for a per-claim layer, or add ignore={table.term(column)}",
            )
