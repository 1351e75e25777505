"""A continuous, piecewise linear function of an amount from 0 up."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

SAME = 1e-12
"""Two fractions of premium this close are one, written in two ways."""


class Stretch(NamedTuple):
    start: float
    width: float
    slope: float


@dataclass(frozen=True)
class BrokenLine:
    """Straight between its corners, of which the first is at 0. Beyond the last it goes on at `slope`, 0 or more."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    slope: float

    @classmethod
    def of(cls, function: Callable[[float], float], *bends: float) -> Self:
        """From a function that is straight but for these bends. One that is infinite or below 0 is never met."""
        x = _corners(bends)
        return cls(x, tuple(map(function, x)), round(function(x[-1] + 1) - function(x[-1]), 12))

    def __call__(self, x: float) -> float:
        return float(np.interp(x, self.x, self.y)) + (self.slope and self.slope * max(x - self.x[-1], 0))

    def then(self, outer: "BrokenLine") -> "BrokenLine":
        """The outer function of this one."""
        bends = (at for level in outer.x[1:] for at, _ in self.crossings(level))
        x = _corners([*self.x, *bends])
        return BrokenLine(x, tuple(outer(self(at)) for at in x), self.slope * outer.slope)

    def crossings(self, level: float) -> Iterator[tuple[float, bool]]:
        """Where it starts to be above the level (True) or stops (False), in order."""
        gaps = [y - level if abs(y - level) > SAME else 0.0 for y in self.y]
        for (left, right), (before, after) in zip(pairwise(self.x), pairwise(gaps), strict=True):
            if (before > 0) != (after > 0):
                yield left + (right - left) * before / (before - after) if after else right, after > 0
        if self.slope and gaps[-1] <= 0:
            yield self.x[-1] - gaps[-1] / self.slope, True

    def stretches(self) -> list[Stretch]:
        """Those that are not level. The function is its value at 0, plus each one's slope times its slice."""
        steps = zip(self.x, np.diff(self.x).tolist(), np.diff(self.y).tolist(), strict=False)
        found: list[Stretch] = []
        for start, width, slope in [*((x, dx, dy / dx) for x, dx, dy in steps), (self.x[-1], math.inf, self.slope)]:
            if found and abs(found[-1].slope - slope) < SAME:
                found[-1] = found[-1]._replace(width=start + width - found[-1].start)
            else:
                found.append(Stretch(start, width, slope))
        return [each for each in found if each.slope and abs(each.slope) * each.width > SAME]


def _corners(bends: Iterable[float]) -> tuple[float, ...]:
    return tuple(sorted({0.0, *(x for x in bends if 0 < x < math.inf)}))
