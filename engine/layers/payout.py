"""When a layer's losses are paid: the shares that fall due at the ends of years 1, 2, 3 and so on."""

import math
from collections.abc import Sequence
from itertools import pairwise

from engine import checks
from engine.checks import InputError

Payout = tuple[float, ...]
MOST_YEARS = 100
ROUNDED = 2e-3
"""How far from 100% the shares may total, as 33.3% three times does."""


def yearly_shares(listed: Sequence[float], *, cumulative: bool = False) -> Payout:
    """Shares that total 1. A list that never falls, ends at 100% and does not total 100% is cumulative."""
    checks.require(len(listed) <= MOST_YEARS, "payout has {} years, and the most is {}", len(listed), MOST_YEARS)
    for year, share in enumerate(listed, start=1):
        checks.fraction(f"year {year} of the payout", share)
    total, last = math.fsum(listed), listed[-1]
    falls = [(year, *pair) for year, pair in enumerate(pairwise(listed), start=2) if pair[1] < pair[0]]
    if not cumulative and abs(total - 1) < 1e-12:
        return tuple(map(float, listed))
    if not falls and abs(last - 1) < 1e-12:
        return tuple(paid - before for before, paid in pairwise([0.0, *listed]))
    if not cumulative and abs(total - 1) < ROUNDED:
        return tuple(share / total for share in listed)
    if falls and (cumulative or last == 1):
        year, before, paid = falls[0]
        raise InputError(f"the cumulative payout falls from {before:.2%} to {paid:.2%} in year {year}: correct that")
    if cumulative or (total > 1 and not falls):
        raise InputError(
            f"the payout ends at {100 * last:.10g}% and its years total {100 * total:.10g}%: "
            "a cumulative pattern must end at 100%, and yearly shares must total 100%"
        )
    raise InputError(f"the payout's years total {100 * total:.10g}%, but must total 100%")


def discount(payout: Payout, risk_free: float | None) -> float:
    """What each 1 of loss is worth today (v). Without a payout, a loss is not discounted."""
    if not payout:
        return 1.0
    if risk_free is None:
        raise InputError("payout= discounts the premium, so give risk_free too: 0 leaves it undiscounted")
    growth = 1 + checks.rate("risk_free", risk_free)
    return math.fsum(share / growth**year for year, share in enumerate(payout, start=1))


def mean_time(payout: Payout) -> float:
    return math.fsum(year * share for year, share in enumerate(payout, start=1))


def equivalent_time(payout: Payout, risk_free: float) -> float:
    """When one payment would be worth the same as the pattern."""
    force = math.log1p(risk_free)
    lost = math.fsum(share * math.expm1(-force * year) for year, share in enumerate(payout, start=1))
    return -math.log1p(lost) / force if force else mean_time(payout)


def years_held(payout: Payout, risk_free: float) -> float:
    """The share still unpaid as each year starts, discounted from that start, summed over the years."""
    return math.fsum(math.fsum(payout[start:]) / (1 + risk_free) ** start for start in range(len(payout)))


def index_factor(payout: Payout, rise: float, margin: float = 0.0, excess: float = 0.0) -> float:
    """What an index clause multiplies the attachment and the limit by: the payments over their deflated total."""

    def counted(year: int) -> float:
        index = (1 + rise) ** year
        return max(index / (1 + excess), 1.0) if index > (1 + margin) * (1 + 1e-12) else 1.0

    return math.fsum(payout) / math.fsum(share / counted(year) for year, share in enumerate(payout, start=1))
