"""Setting one cell to a value by changing another, on any sheet."""

import math
from contextlib import suppress
from itertools import pairwise

from engine.checks import InputError, quote, show
from engine.numerics.roots import solve
from workbooks.macros.book import Book
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import error_name, is_blank, plain_number

TOLERANCE = 1e-10
_WIDENINGS = 32
_GOLDEN = (3 - math.sqrt(5)) / 2


class _NoNumberError(Exception):
    """The target is an error or text at a trial value."""


def goal_seek(book: Book, target: Area, goal: float, changing: Area, *, replace_formula: bool = False) -> float:
    """Leave the answer in `changing`, and return it. On any failure the cell is put back as it was."""
    if target.height * target.width != 1 or changing.height * changing.width != 1:
        raise InputError("the cell to set and the cell to change must each be one cell")
    if not book.formula(target):
        raise InputError(f"{target} has no formula, so changing another cell cannot move it")
    book.calculate()
    formula, original = book.formula(changing), book.read(changing)[0][0]
    if formula and not replace_formula:
        raise InputError(f"{changing} holds a formula, which Goal Seek would overwrite")
    if (start := 0.0 if is_blank(original) else plain_number(original)) is None:
        raise InputError(f"{changing} holds {error_name(original) or quote(original)}, and not a number")
    search = _Search(book, target, goal, changing, start)
    try:
        answer = search.run()
        book.write(changing, [[answer]])
    except BaseException:
        if formula:
            book.restore_formula(changing, formula)
        else:
            book.write(changing, [[original]])
        raise
    finally:
        book.calculate()
    return answer


class _Search:
    """Widen both ways from the start until the goal is bracketed, then close in."""

    def __init__(self, book: Book, target: Area, goal: float, changing: Area, start: float) -> None:
        self._book, self._target, self._goal, self._changing, self._start = book, target, goal, changing, start
        self._step = abs(start) / 64 or 1 / 64
        self._gaps: dict[float, float | None] = {}
        self._jump: float | None = None

    def _gap(self, x: float) -> float | None:
        """The target less the goal, or None if the target is not a number."""
        if x not in self._gaps:
            self._book.write(self._changing, [[x]])
            self._book.calculate()
            value = plain_number(self._book.read(self._target)[0][0])
            self._gaps[x] = None if value is None else value - self._goal
        return self._gaps[x]

    def _known_gap(self, x: float) -> float:
        if (gap := self._gap(x)) is None:
            raise _NoNumberError
        return gap

    def run(self) -> float:
        if self._gap(self._start) == 0:
            return self._start
        last = {1: self._start, -1: self._start}
        for widening in range(_WIDENINGS):
            reach = self._step * 2 ** (widening + max(widening - 12, 0) * 2)
            for side in (1, -1):
                x = self._start + side * reach
                if (answer := self._between(last[side], x)) is not None:
                    return answer
                last[side] = x
        if (answer := self._dip()) is not None:
            return answer
        raise InputError(self._failure())

    def _between(self, near: float, far: float) -> float | None:
        """An answer between two trial values, following the target to the edge of where it is a number."""
        first, second = self._gap(near), self._gap(far)
        if second == 0:
            return far
        if first is not None and second is not None:
            return self._close_in(near, far) if (first < 0) != (second < 0) else None
        if first is None and second is None:
            return None
        good, bad = (near, far) if second is None else (far, near)
        for _ in range(60):
            middle = (good + bad) / 2
            if self._gap(middle) is None:
                bad = middle
            elif (answer := self._between(good, middle)) is not None:
                return answer
            else:
                good = middle
        return None

    def _close_in(self, low: float, high: float) -> float | None:
        with suppress(_NoNumberError):
            x = solve(self._known_gap, low, high, 1e-15, absolute=1e-25 * self._step)
            if self._meets(x):
                return x
            self._jump = self._jump if self._jump is not None else x
        return None

    def _meets(self, x: float) -> bool:
        """Within the tolerance of the goal's size or, for a goal near 0, of the sizes that cancel to give it."""
        gap = self._gap(x)
        if gap is None or abs(gap) <= TOLERANCE * abs(self._goal):
            return gap is not None
        nudge = 1e-4 * max(abs(x), self._step)
        moves = [abs(beside - gap) * 1e4 for near in (x - nudge, x + nudge) if (beside := self._gap(near)) is not None]
        return abs(gap) <= TOLERANCE * min(moves, default=0)

    def _dip(self) -> float | None:
        """The target may touch the goal, or cross it twice, between trial values: search around the nearest."""
        tried = sorted(x for x, gap in self._gaps.items() if gap is not None)
        best = min(range(len(tried)), key=lambda n: abs(self._known_gap(tried[n])), default=0)
        if not 0 < best < len(tried) - 1:
            return None
        low, middle, high = tried[best - 1 : best + 2]
        with suppress(_NoNumberError):
            for _ in range(90):
                far = high if high - middle > middle - low else low
                x = middle + _GOLDEN * (far - middle)
                if (answer := self._between(middle, x)) is not None:
                    return answer
                points = sorted((low, middle, x, high))
                middle = min(middle, x, key=lambda point: abs(self._known_gap(point)))
                low, high = next((a, c) for (a, b), (_, c) in pairwise(pairwise(points)) if b == middle)
        return middle if self._meets(middle) else None

    def _failure(self) -> str:
        values = [gap + self._goal for gap in self._gaps.values() if gap is not None]
        if not values:
            return f"{self._target} is an error or text for every value of {self._changing} that was tried"
        if min(values) == max(values):
            return f"{self._target} stays at {show(values[0])} whatever {self._changing} is: does it depend on it?"
        if self._jump is not None:
            where = f"when {self._changing} is {show(self._jump)}"
            return f"{self._target} jumps past {show(self._goal)} {where}, and never equals it"
        nearest = min(values, key=lambda value: abs(value - self._goal))
        return f"{self._target} never reaches {show(self._goal)}: the nearest found is {show(nearest)}"
