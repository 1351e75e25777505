"""A reading after the terms that adjust its loss, and the sum of several."""

from collections.abc import Sequence
from dataclasses import replace

from engine import YearTable
from engine.caution import Caution
from engine.losses.adjustment import NO_ADJUSTMENT, Adjustment, adjusted
from engine.losses.sources import Sources, combine_losses
from engine.notation.adjustments import told
from workbooks.tables.kinds.result import EventRows, Reading, kind_of_loss
from workbooks.tables.text import Account


def adjusted_reading(reading: Reading, by: Adjustment) -> Reading:
    """The account's total and largest stay those of the table, to be tied to the cedent's own."""
    if by == NO_ADJUSTMENT:
        return reading
    loss, account = adjusted(reading.loss, by), reading.account
    account.adjustments += told(by)
    if by.bends and isinstance(loss, Sources) and loss.attritional:
        account.adjustments.append("An inuring layer or a franchise leaves the attritional total whole")
    events = reading.events and _adjusted_events(reading.events, by)
    trended = tuple((listing, (*before, by)) for listing, before in reading.trended)
    return replace(reading, loss=loss, events=events, trended=trended, adjustments=(*reading.adjustments, by))


def _adjusted_events(events: EventRows, by: Adjustment) -> EventRows | None:
    """An event that was a beta is one no longer, once it is bent."""
    rates = events.rates * by.frequency
    if events.sds is None or events.maxima is None:
        return events._replace(rates=rates, losses=by(events.losses))
    return None if by.bends else EventRows(events.ids, rates, by(events.losses), by(events.sds), by(events.maxima))


def as_source(reading: Reading, by: Adjustment) -> Reading:
    """In a blend, a table of years can be given a rate."""
    if by.frequency != 1 and isinstance(reading.loss, YearTable):
        reading.account.caution(
            "years_as_rates",
            "frequency= takes the table's events as Poisson, without regard to which share a year, which the sd and "
            "any aggregate terms rest on: leave it out to keep the years",
        )
        reading = replace(reading, loss=reading.loss.as_poisson, year_labels=None)
    return adjusted_reading(reading, by)


def sum_of(readings: Sequence[Reading]) -> Reading:
    if len(readings) == 1:
        return readings[0]
    loss, accounts = combine_losses([reading.loss for reading in readings]), [reading.account for reading in readings]
    account = Account(kind_of_loss(loss, len(readings)), sources=accounts, rows=sum(each.rows for each in accounts))
    for number, each in enumerate(accounts, start=1):
        account.cautions += [Caution(f"in source {number}, {text}", text.code) for text in each.cautions]
    if all(each.total is not None for each in accounts):
        account.total = sum(each.total or 0.0 for each in accounts)
    if all(each.largest is not None for each in accounts):
        account.largest = max(each.largest or 0.0 for each in accounts)
    if all(each.premium for each in accounts):
        account.premium = sum(each.premium or 0.0 for each in accounts)
    trended = tuple(listing for reading in readings for listing in reading.trended)
    adjustments = tuple(by for reading in readings for by in reading.adjustments)
    tables = tuple((n, reading.loss) for n, reading in enumerate(readings, start=1) if reading.account.rows)
    return Reading(loss, account, trended=trended, adjustments=adjustments, tables=tables)
