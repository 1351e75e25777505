"""Choosing the grids for an annual total, and saying how far each can be trusted."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.checks import Real
from engine.losses.discrete import Discrete
from engine.losses.distortion import Distortion
from engine.losses.totals.claims import Claims, OneBigClaim
from engine.losses.totals.lattice import Lattice
from engine.losses.totals.tilted_fft import make_plan, total_log_sf

_MOST_POINTS = 2**23
_MOST_FIRST_CELLS = 2**14
_KEPT_POINTS = 2**19
_STENCIL = 6
_FAR = 3000  # typical claims: from here on, the tail is taken to be one big claim


class Grids:
    """A sequence of grids, each twice as fine as the last, down to a chance of e^-depth.

    Claims are spread over neighbouring grid points so that their mean is kept. The error is then
    a series in the square of the cell's width, which extrapolation removes.
    """

    def __init__(self, claims: Claims, ceiling: float, depth: float, stretch: int, *, aligned: bool) -> None:
        """`stretch` multiplies how far an unlimited claim is followed before the tail model takes over.

        `aligned` grids pass through round amounts, where a table's events may total exactly.
        """
        self.claims = claims
        self._stretch = stretch
        largest = min(claims.largest, ceiling)
        self.cap = self._choose_cap(largest, depth)
        exact_cells = self._common_grid()
        self.exact = exact_cells is not None
        self.cells = exact_cells or (self._round_cells() if aligned else self._first_cells())
        stepped = self.exact or claims.severity.lumps[0].size > 0
        self.stencil, self.columns = (1, 1) if stepped else (_STENCIL, 3)
        self._averages = self._claim_averages(0)
        self._spliced = self.cap < largest
        heavy = self._spliced and self.cap < claims.size_at(math.exp(-depth) / self._count)
        self._plan = make_plan(claims.frequency, self._averages, depth, (self.cap if heavy else ceiling) / self.cap)
        self._ceiling = ceiling
        self._levels: dict[int, Lattice] = {}
        self._log_noise: Real = None

    @property
    def _count(self) -> float:
        return max(self.claims.frequency.mean * self.claims.hit, 1.0)

    def affordable(self, level: int) -> bool:
        longest = max(1.0, *(length for _, length in self._plan.tilts))
        return bool(longest * self.cells * 2**level <= _MOST_POINTS)

    def level(self, level: int) -> Lattice:
        """The grid that has been halved `level` times. Level 0 must be asked for first."""
        if level in self._levels:
            return self._levels[level]
        averages = self._claim_averages(level) if level else self._averages
        log_sf, log_noise = total_log_sf(self.claims.frequency, averages, self._plan, 2 * self.stencil << level)
        cells = len(averages)
        if level:
            first = self._levels[0]
            count = len(first.log_sf) << level
            log_sf = (
                log_sf[:count] if count <= len(log_sf) else np.append(log_sf, np.full(count - len(log_sf), -np.inf))
            )
            lattice = replace(first, step=self.cap / cells, log_sf=log_sf, period=cells)
        else:
            lattice = self._first_level(log_sf, log_noise)
        if not level or len(log_sf) <= _KEPT_POINTS:
            self._levels[level] = lattice
        return lattice

    def doubt(self, measure: Callable[[Lattice], Real], value: Real, distortion: Distortion) -> Real:
        """How far `value`, measured on level 0, could be moved by what no finer grid would mend."""
        first = self._levels[0]
        noisy = np.minimum(np.logaddexp(first.log_sf, self._log_noise), 0)
        beyond = self._beyond(distortion) if first.end < min(self._ceiling, self._highest) else []
        with_rest = measure(replace(first, log_sf=np.append(noisy, beyond), tail=None))
        if first.tail is None:
            return abs(with_rest - value)
        # The tail model is trusted as far as it agrees with the grid's last cell.
        at_splice = first.tail.log_sf(np.array([first.end - first.step / 2]))[0]
        mismatch = min(abs(np.expm1(at_splice - first.log_sf[-1])), 1)
        bare, with_noise = (
            measure(replace(first, tail=None)),
            measure(replace(first, log_sf=noisy, tail=None)),
        )
        return abs(with_noise - bare) + mismatch * np.maximum(abs(value - bare), abs(with_rest - with_noise))

    @property
    def _highest(self) -> float:
        return self.claims.largest * self.claims.frequency.most

    def _beyond(self, distortion: Distortion) -> Real:
        """Cells past the grid's end, falling as Chernoff's bound does or, on a spliced grid, as its end does."""
        first = self._levels[0]
        start, decay = self._plan.log_beyond, self._plan.decay / self.cells
        if first.tail is not None:
            start = first.log_sf[-1]
            decay = 1 / max(int(np.count_nonzero(first.log_sf < start + 1)), 1)
        count = min(math.ceil(4 / (decay * distortion.power)), 4 * len(first.log_sf)) + 2 * _STENCIL
        return start - decay * np.arange(count)

    def _first_level(self, log_sf: Real, log_noise: Real) -> Lattice:
        tail, count = None, len(log_sf)
        if self._spliced:
            # Trust the grid until round-off, or the capping of claims, reaches a thousandth of it.
            capped = self.claims.severity.log_sf(np.array([self.claims.attachment + self.cap]))[0]
            capped += math.log(self.claims.frequency.mean)
            error = np.logaddexp(log_noise, np.where(np.arange(count) < self.cells, -np.inf, capped))
            count = max(int(np.argmax(np.append(error > log_sf - 7, True))), self.stencil, 2)
            others = replace(self.claims, frequency=self.claims.frequency.others())
            mean, variance = others.total_moments(2, count * self.cap / self.cells / 2)
            tail = OneBigClaim(self.claims, mean, math.sqrt(variance))
        if 0 < count % self.cells < (1 if self.exact else max(self.stencil, 2)):  # a piece must hold a whole stencil
            count -= count % self.cells
        self._log_noise = log_noise[:count]
        step = self.cap / self.cells
        centre = step * np.count_nonzero(log_sf[:count] > -0.69)
        return Lattice(step, log_sf[:count], self.cells, self.stencil, centre, tail, self.exact)

    def _claim_averages(self, level: int) -> Real:
        cells = self.cells << level
        return self.claims.severity.cell_averages(self.claims.attachment, self.cap / cells, cells)

    def _choose_cap(self, largest: float, depth: float) -> float:
        """The size that claims are held to: the largest, or one that is all but never reached."""
        claims = self.claims
        if claims.severity.tabular and math.isfinite(claims.largest):
            return largest
        remote = claims.size_at(math.exp(-depth - 3) / self._count)
        if math.isfinite(largest):
            return remote if 0 < remote < largest / 2 else largest
        return min(remote, claims.typical * (_FAR + 6 * self._count) * self._stretch)

    def _common_grid(self) -> int | None:
        """The cells of a grid that holds every claim exactly, where round numbers make a small one."""
        if not isinstance(self.claims.severity, Discrete):
            return None
        sizes = self.claims.severity.losses - self.claims.attachment
        sizes = np.append(sizes[(sizes > 1e-12 * self.claims.attachment) & (sizes < self.cap)], self.cap)
        units = sizes * 10.0 ** (9 - math.floor(math.log10(self.cap)))
        whole = np.rint(units)
        if (abs(units - whole) > 1e-4).any():
            return 1 if len(sizes) == 1 else None
        cells = int(whole[-1]) // int(np.gcd.reduce(whole.astype(np.int64)))
        return cells if cells * self._rough_length <= 2**18 else None

    @property
    def _rough_length(self) -> float:
        """About how many caps the year's total reaches."""
        return min(self._count * self.claims.typical / self.cap + 8, 1e9)

    def _round_cells(self) -> int:
        """At least `_first_cells`, and such that a small power of ten is a whole number of them."""
        least = self._first_cells()
        count = self.cap / 10.0 ** math.ceil(math.log10(self.cap * self._rough_length / 2**16))
        if count < 1 or abs(count - round(count)) > 1e-12 * count:
            return least
        return round(count) << max(math.ceil(math.log2(least / count)), 0)

    def _first_cells(self) -> int:
        """Enough cells to resolve a typical claim, the body of a narrow severity, and large atoms."""
        claims = self.claims
        width = claims.typical / 3
        if not claims.severity.tabular:
            low, high = claims.severity.upper_quantile(np.array([0.84, 0.16]))
            if high - low < high / 2 and low - (high - low) * 3 < claims.attachment + self.cap:
                width = min(width, (high - low) / 4)
        amounts, chances = claims.severity.lumps
        inside = (amounts > claims.attachment) & (amounts < claims.attachment + self.cap)
        lumpiness = float(np.sum((chances[inside] / claims.hit) ** 2)) / self._count
        if lumpiness:
            width = min(width, claims.typical / (32 + 8000 * lumpiness))
        return int(min(max(2 ** math.ceil(math.log2(self.cap / width)), 16), _MOST_FIRST_CELLS * self._stretch))
