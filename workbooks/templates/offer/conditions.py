"""What an offer says of the whole treaty, beneath its layers."""

import datetime
import math
from typing import NamedTuple

from engine import Terms, checks
from engine.checks import show
from engine.layers.terms import NO_TERMS
from engine.losses.adjustment import Adjustment
from workbooks.templates.programme.submission import Slip

_MONTHS = "January February March April May June July August September October November December"


class Treaty(NamedTuple):
    """All of it is the client's own, or is agreed with the client."""

    slip: Slip = Slip()
    subject_premium: float | None = None
    """Given only where the offer is to show each premium as a rate on it."""
    inuring: tuple[float | tuple[float, float], ...] = ()
    franchise: float = 0.0
    index_clause: str = ""

    @classmethod
    def of(cls, slip: Slip, subject_premium: float | None, each_loss: Adjustment, terms: Terms = NO_TERMS) -> "Treaty":
        """Any scale, frequency, payout or rise in the index is our own view, and is left behind."""
        return cls(slip, subject_premium, each_loss.inuring, each_loss.franchise, _index_clause(terms))


def conditions(treaty: Treaty, premium: float) -> dict[str, str]:
    """Those that were given, by their labels. `premium` is the total that is quoted."""
    slip, subject = treaty.slip, treaty.subject_premium
    if slip.date and slip.lapses:
        checks.require(slip.lapses >= slip.date, "the offer lapses before the date of the quote: correct one of them")
    said = {
        "Period": slip.period,
        "Currency": slip.currency,
        "Subject premium": f"{show(subject)}, as estimated" if subject else "",
        "Inuring covers": _inuring(treaty),
        "Franchise": f"A loss below {show(treaty.franchise)} is not covered" if treaty.franchise else "",
        "Index clause": treaty.index_clause,
        "Payment": _payment(slip, premium),
        "Subject to": slip.subjectivities,
        "Offered on": _day(slip.date) if slip.date else "",
        "Lapses": f"At the end of {_day(slip.lapses)}" if slip.lapses else "",
    }
    return {label: text.strip() for label, text in said.items() if text.strip()}


def _day(date: datetime.date) -> str:
    """In English, whatever the computer's language."""
    return f"{date.day} {_MONTHS.split()[date.month - 1]} {date.year}"


def _index_clause(terms: Terms) -> str:
    if terms.index_clause is None:
        return ""
    if terms.index_excess:
        return f"Each excess and limit follows the index's rise beyond {100 * terms.index_excess:.10g}%"
    margin = f", once it has risen by more than {100 * terms.index_margin:.10g}%" if terms.index_margin else ""
    return f"Each excess and limit follows the index in full{margin}"


def _inuring(treaty: Treaty) -> str:
    covers = [_cover(cover) for cover in treaty.inuring if cover]
    return f"Each loss is net of {', and then of '.join(covers)}" if covers else ""


def _cover(cover: float | tuple[float, float]) -> str:
    if not isinstance(cover, tuple):
        return f"a quota share of {100 * cover:.10g}%"
    attachment, limit = cover
    return f"a layer of {'unlimited' if math.isinf(limit) else show(limit)} xs {show(attachment)}"


def _payment(slip: Slip, premium: float) -> str:
    if not (slip.deposit or slip.instalments):
        return ""
    due, what = premium * (slip.deposit or 1.0), "The premium"
    if slip.deposit:
        what = f"A minimum and deposit premium of {100 * slip.deposit:.10g}%, which is {_amount(due)},"
    if not slip.instalments:
        return f"{what} is payable"
    if slip.instalments == 1:
        return f"{what} is payable in one instalment"
    return f"{what} is payable in {slip.instalments} equal instalments of {_amount(due / slip.instalments)}"


def _amount(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00") if amount >= 100 else show(amount)
