"""A quota share's terms, each as a function of the loss ratio."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine import checks
from engine.checks import InputError, show
from engine.layers.terms import LARGEST_FRACTION
from engine.programme.proportional.broken_line import BrokenLine


def percent(ratio: float) -> str:
    return f"{show(round(100 * ratio, 4))}%"


def _loss_ratio(name: str, value: float) -> float:
    message = name + " is {}, but must be a loss ratio for the whole year: write it as a percentage, such as 80%"
    checks.require(checks.not_negative(name, value) <= LARGEST_FRACTION, message, value)
    return value


@dataclass(frozen=True)
class QuotaShare:
    """The terms, as fractions of the premium. The corridor applies first, then the cap, then the commissions.

    `commission` is flat, or a sliding scale of (commission, loss ratio) pairs: straight between them, and flat
    outside. The cedent keeps `corridor_share` of the loss ratio within the `corridor`, and all of it if that is
    None. Money is for `share` of the `cession`.
    """

    commission: float | tuple[tuple[float, float], ...] = 0.0
    profit_commission: float | None = None
    management_expenses: float | None = None
    corridor: tuple[float, float] | None = None
    corridor_share: float | None = None
    loss_cap: float = math.inf
    cession: float = 1.0
    share: float = 1.0

    def __post_init__(self) -> None:
        self._check_scale()
        for name in ("profit_commission", "management_expenses", "corridor_share", "cession", "share"):
            checks.fraction(name, getattr(self, name) or 0.0)
        if self.management_expenses and self.profit_commission is None:
            raise InputError(
                "management_expenses= only lowers a profit commission, and there is none: add profit_commission=, "
                "or give the reinsurer's own costs as expenses= in the assumptions"
            )
        if self.loss_cap != math.inf:
            checks.positive("loss_cap", _loss_ratio("loss_cap", self.loss_cap))
        if self.corridor is None:
            checks.require(self.corridor_share is None, "corridor_share= needs its corridor, such as corridor=80%/90%")
            return
        low, high = (_loss_ratio("an end of the corridor", end) for end in self.corridor)
        if high <= low:
            raise InputError(f"corridor runs from {percent(low)} to {percent(high)}, but must end above its start")
        if self.loss_cap <= low:
            raise InputError(
                f"loss_cap={percent(self.loss_cap)} stops the cover before the corridor starts at {percent(low)}: "
                "raise the cap, or leave the corridor out"
            )

    def _check_scale(self) -> None:
        if not isinstance(self.commission, int | float) and len(self.commission) < 2:
            raise InputError("a sliding commission needs two points or more, as in commission=35%@55%/25%@70%")
        for ratio, rate in self._scale:
            checks.fraction("commission", rate, one=False)
            _loss_ratio("a loss ratio in the commission's scale", ratio)
        for (low, before), (high, after) in pairwise(self._scale):
            if low == high:
                raise InputError(f"commission is given twice at a loss ratio of {percent(low)}: give each point once")
            if after > before:
                raise InputError(
                    f"commission rises from {percent(before)} to {percent(after)} as the loss ratio rises to "
                    f"{percent(high)}, but a sliding scale falls: write each commission, then @, then its loss ratio"
                )

    @property
    def _scale(self) -> list[tuple[float, float]]:
        """Loss ratios, rising, with their commissions."""
        if isinstance(self.commission, int | float):
            return [(0.0, self.commission)]
        return sorted((ratio, rate) for rate, ratio in self.commission)

    @property
    def least_commission(self) -> float:
        return self._scale[-1][1]

    def ceded(self) -> BrokenLine:
        """The reinsurer's loss ratio, against the cedent's."""
        low, high = self.corridor or (0.0, 0.0)
        kept = 1.0 if self.corridor_share is None else self.corridor_share
        after_corridor = BrokenLine.of(lambda x: x - kept * min(max(x - low, 0), high - low), low, high)
        return after_corridor.then(BrokenLine.of(lambda x: min(x, self.loss_cap), self.loss_cap))

    def commission_paid(self) -> BrokenLine:
        return self._on_scale(0.0)

    def profit_commission_paid(self) -> BrokenLine:
        return self._on_scale(1.0).then(BrokenLine.of(self._profit_commission, self._profitable_to))

    def variable_outgo(self) -> BrokenLine:
        """The losses and both commissions, less the commission that is paid whatever happens."""

        def outgo(paid: float) -> float:
            return paid + self._profit_commission(paid) - self.least_commission

        return self._on_scale(1.0).then(BrokenLine.of(outgo, self._profitable_to))

    def _on_scale(self, of_losses: float) -> BrokenLine:
        """The commission, plus this part of the reinsurer's loss ratio."""
        ratios, rates = zip(*self._scale, strict=True)
        return self.ceded().then(BrokenLine.of(lambda x: of_losses * x + float(np.interp(x, ratios, rates)), *ratios))

    @property
    def _profitable_to(self) -> float:
        return 1 - (self.management_expenses or 0.0)

    def _profit_commission(self, losses_and_commission: float) -> float:
        return (self.profit_commission or 0.0) * max(self._profitable_to - losses_and_commission, 0)
