"""The size of an event drawn from an event loss table with secondary uncertainty."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from engine import checks
from engine.checks import Real
from engine.losses.discrete import Discrete
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import Distribution, Slices
from engine.numerics.roots import solve

_BLOCK = 2**20


def event_sizes(weights: Real, means: Real, sds: Real, maxima: Real) -> Distribution:
    """A mixture in which each event's loss is a beta on [0, maximum] with its mean and sd.

    Every mean is kept. An event with an sd of 0, or a mean at or above its maximum, always costs its mean.
    One whose sd no beta can have costs nothing or its maximum, which is the widest spread possible.
    """
    checks.not_negative("an event's sd", sds)
    checks.not_negative("an event's maximum loss", maxima)
    weights = weights / weights.sum()
    with np.errstate(all="ignore"):
        share = means / maxima
        spread = means * (maxima - means) / sds**2 - 1  # the sum of the beta's two shapes
    fixed = (sds <= 1e-6 * means) | (means >= maxima) | (means == 0) | (weights == 0)
    extreme = ~fixed & (spread <= 1e-9)
    smooth = ~fixed & ~extreme
    amounts = np.concatenate([means[fixed], maxima[extreme], np.zeros(extreme.sum())])
    chances = np.concatenate([weights[fixed], (weights * share)[extreme], (weights * (1 - share))[extreme]])
    if not smooth.any():
        return Discrete(amounts, chances)
    atoms = Discrete(amounts, chances / chances.sum()) if chances.any() else Discrete([0.0], [1.0])
    share, spread = share[smooth], spread[smooth]
    return _Betas(weights[smooth], share * spread, (1 - share) * spread, maxima[smooth], atoms, chances.sum())


@dataclass(frozen=True, eq=False)
class _Betas(Distribution):
    weights: Real
    a: Real
    b: Real
    maxima: Real
    atoms: Discrete
    atom_weight: float

    @property
    def tabular(self) -> bool:
        return True

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, max(float(self.maxima.max()), self.atoms.support[1])

    @property
    def lumps(self) -> tuple[Real, Real]:
        some = self.atoms.losses > 0
        return self.atoms.losses[some], self.atoms.probabilities[some] * self.atom_weight

    def log_sf(self, x: Real) -> Real:
        return np.log(np.minimum(self._excess(x, 0) + self.atom_weight * self.atoms.chance_above(x), 1))

    def chance_at_least(self, x: Real) -> Real:
        return self._excess(x, 0) + self.atom_weight * self.atoms.chance_at_least(x)

    def upper_quantile(self, chance: Real) -> Real:
        def one(chance: float) -> float:
            if self.chance_above(0.0) <= chance:
                return 0.0
            return solve(lambda x: 1e-300 + chance - float(self.chance_above(x)), 0.0, self.support[1], 1e-11)

        return np.vectorize(one, otypes=[float])(chance)

    def scaled(self, factor: float) -> "_Betas":
        return _Betas(self.weights, self.a, self.b, self.maxima * factor, self.atoms.scaled(factor), self.atom_weight)

    def slices(self, start: Real, width: Real, distortion: Distortion = IDENTITY, order: int = 1) -> Slices:
        top = np.minimum(start + width, np.maximum(self.support[1], start))
        with np.errstate(all="ignore"):
            above = self._excess(top, 1)
            mean = self._excess(start, 1) - above
            square = self._excess(start, 2) - self._excess(top, 2) - 2 * (top - start) * above if order == 2 else 0
        if distortion is not IDENTITY or np.any((mean < 1e-5 * above) & (width > 0)):
            return super().slices(start, width, distortion, order)  # too thin for a difference of closed forms
        atoms = self.atoms.slices(start, width, order=2)
        mean = np.maximum(mean, 0) + self.atom_weight * atoms.mean
        square = square + self.atom_weight * (atoms.variance + atoms.mean**2)
        return Slices(mean, width - mean, np.maximum(square - mean**2, 0) if order == 2 else None)

    def cell_averages(self, start: float, step: float, count: int) -> Real:
        # Each grid is the last one halved, and the closed form is dear, so the last one's points are reused.
        key, stop_loss = self._last_grid.get("grid", (None, None))
        points = start + step * np.arange(count + 1)
        if key == (start, 2 * step, count / 2):
            stop_loss = np.insert(stop_loss, np.arange(1, len(stop_loss)), self._excess(points[1::2], 1))
        elif key != (start, step, count):
            stop_loss = self._excess(points, 1)
        self._last_grid["grid"] = (start, step, count), stop_loss
        smooth = np.maximum(-np.diff(stop_loss) / step, 0)
        return smooth + self.atom_weight * self.atoms.cell_averages(start, step, count)

    @cached_property
    def _last_grid(self) -> dict[str, Any]:
        return {}

    def _excess(self, x: Real, power: int) -> Real:
        """E[(X - x)^power; X > x] over the betas, at each x."""
        points = np.ravel(x)
        total = np.zeros(len(points))
        rows = np.flatnonzero(self.maxima > points.min())
        for block in np.array_split(rows, 1 + len(rows) * len(points) // _BLOCK):
            a, b, top = self.a[block], self.b[block], self.maxima[block]
            at = np.clip(points[:, None] / top, 0, 1)
            value = special.betainc(b, a, 1 - at)
            if power:
                mean = a / (a + b)
                edge = np.exp(special.xlogy(a, at) + special.xlog1py(b, -at) - special.betaln(a, b)) / (a + b)
                first = (mean - at) * value + edge
                if power == 2:  # from the recurrence for the incomplete beta function
                    square = mean * (a + 1) / (a + b + 1) * value + edge * (a + 1 + (a + b) * at) / (a + b + 1)
                    first = square - 2 * at * (mean * value + edge) + at * at * value
                value = np.maximum(first, 0) * top**power
            total += (value * self.weights[block]).sum(axis=1)
        return total.reshape(np.shape(x))
