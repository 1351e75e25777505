"""The year's total of claims that lie on a grid, by exponentially tilted FFTs.

A plain FFT is wrong by about 1e-16 everywhere, which swamps the tail that a transform magnifies.
Multiplying by e^(tilt x) first moves the accurate stretch out into the tail. Several tilts are
computed, and each cell is taken from the one with the least round-off there.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.checks import Real
from engine.losses.counts import Frequency

_LOG_ROUND_OFF = math.log(1e-15)
_DIGITS_LOST = 9.0  # in natural logarithms: how far from its best tilt a cell may be computed
_TILT_STEPS, _AMOUNT_STEPS = np.linspace(0, 1, 128), np.linspace(0, 1, 64)
_RARE = 1e-6


class Plan(NamedTuple):
    """Where the total must be known, and the FFTs that reach there. Amounts are in claim caps."""

    reach: float
    tilts: list[tuple[float, float]]  # each with the length that keeps wrap-around below round-off
    log_beyond: float  # the chance of exceeding `reach` is at most e^this...
    decay: float  # ...and falls at least at this rate


def make_plan(frequency: Frequency, averages: Real, depth: float, ceiling: float) -> Plan:
    """Choose tilts from Chernoff's bound, until the chance has fallen by e^-depth or `ceiling` is reached.

    `averages` is the claim's survival function, averaged over cells that span one cap.
    """
    cells = len(averages)
    count, size = frequency.mean * averages[0], averages.mean() / averages[0]
    log_hit = math.log(frequency.chance_of_any(averages[0]))
    clustering = 1 + max(frequency.contagion, 0) * count
    least = 0.02 / (1 + count * size + clustering)
    most = min(600.0, 0.8 * depth + 40) * max(1, min(cells, 0.05 / size))
    tilts = least * (most / least) ** _TILT_STEPS
    exponents = np.log(averages) + tilts[:, None] * (np.arange(cells) / cells)
    growth = np.expm1(tilts / cells) * np.exp(exponents).sum(axis=1)
    cumulants = frequency.log_none(-growth)
    cumulants += np.log(-np.expm1(frequency.log_none(averages[0]) - cumulants))  # leave out claim-free years
    usable = np.isfinite(cumulants) & (cumulants < 1e9)
    tilts, cumulants = tilts[usable], cumulants[usable]

    ends = (cumulants + depth - log_hit) / tilts
    reach = min(ends.min(), ceiling, frequency.most)
    amounts = reach * _AMOUNT_STEPS
    bounds = cumulants[:, None] - tilts[:, None] * amounts
    slopes = (cumulants - cumulants[:, None] - _LOG_ROUND_OFF) / (tilts - tilts[:, None])
    lengths = np.where(tilts > tilts[:, None], slopes, np.inf).min(axis=1)
    lengths = np.maximum(np.minimum(lengths, frequency.most), reach)
    serves = (bounds <= bounds.min(axis=0) + _DIGITS_LOST) & np.isfinite(lengths)[:, None]
    chosen, covered = [0], serves[0].copy()
    while not covered.all():
        point = int(np.argmin(covered))
        covered[point] = True
        if serves[:, point].any():
            chosen.append(int(np.argmax(serves[:, point] * serves[:, point:].sum(axis=1))))
            covered |= serves[chosen[-1]]
    last = int(np.argmin(bounds[:, -1]))
    return Plan(reach, [(tilts[i], lengths[i]) for i in chosen], bounds[last, -1], tilts[last])


def total_log_sf(frequency: Frequency, averages: Real, plan: Plan, spare: int) -> tuple[Real, Real]:
    """The logarithm of the chance that the total exceeds each grid point, and of its round-off."""
    cells = len(averages)
    count = math.ceil(plan.reach * cells) + spare
    index, log_averages = np.arange(count), np.log(averages)
    log_sf, log_noise = np.full(count, -np.inf), np.full(count, np.inf)
    for tilt, length in plan.tilts:
        size = max(math.ceil(length * cells), count, cells) + 1
        step = tilt / cells
        tilted, scale = _tilted_sf(frequency, np.exp(log_averages + step * np.arange(cells)), step, size)
        untilt = scale - step * index
        noise = untilt + (_LOG_ROUND_OFF + math.log(tilted.max() * (1 + scale / 8)))
        if noise[-1] < log_noise[-1]:
            better = slice(int(np.argmax(noise < log_noise)), None)
            log_sf[better] = np.log(np.maximum(tilted[:count][better], 0)) + untilt[better]
            log_noise[better] = noise[better]
    if frequency.mean * averages[0] * (1 + 3 * abs(frequency.contagion)) < _RARE and frequency.most > 1:
        second, floor = _second_claim(frequency, averages)
        noisier = np.flatnonzero(log_noise[cells : 2 * cells] > floor)
        log_sf[cells + noisier], log_noise[cells + noisier] = second[noisier], floor
    log_sf[log_sf < log_noise] = -np.inf
    log_sf[(log_sf > -4 * np.exp(log_noise)) & (log_sf > -1e-9)] = 0.0
    impossible = index >= frequency.most * cells
    log_sf[impossible] = log_noise[impossible] = -np.inf
    return log_sf, log_noise


def plain_sf(frequency: Frequency, averages: Real, count: int) -> Real:
    """The chance that the total exceeds each of the first grid points, with no care for the far tail."""
    size = 8 * (count + len(averages))
    step = -30 / size  # a negative tilt keeps the far end from wrapping around
    damped, _ = _tilted_sf(frequency, averages * np.exp(step * np.arange(len(averages))), step, size)
    return damped[:count] * np.exp(-step * np.arange(count))


def _spectra(tilted_averages: Real, step: float, size: int) -> tuple[Real, Real, int]:
    """1 - w and 1 - (the claim's generating function), for w on a circle of radius e^step."""
    from scipy import fft  # slow to import, and only event models need it

    size = fft.next_fast_len(size, real=True)
    gap = math.exp(step) * (_kept_chords if size <= 2**14 else _chords)(size) - math.expm1(step)
    return gap, gap * np.fft.rfft(tilted_averages, size), size


def _chords(size: int) -> Real:
    """1 - w for the FFT's roots of unity, with no digits lost where w is near 1."""
    half_angle = np.arange(size // 2 + 1) * (np.pi / size)
    sine = np.sin(half_angle)
    return 2 * sine * (sine + 1j * np.cos(half_angle))


_kept_chords = lru_cache(maxsize=128)(_chords)


def _tilted_sf(frequency: Frequency, tilted_averages: Real, step: float, size: int) -> tuple[Real, float]:
    """The total's survival function at cell k, times e^(step k - scale), and that scale."""
    gap, claim, size = _spectra(tilted_averages, step, size)
    cumulant = frequency.log_none(claim)
    scale = cumulant[0].real
    if scale < 1:
        return np.fft.irfft(-special.expm1(cumulant) / gap, size), 0.0
    return np.fft.irfft((math.exp(-scale) - np.exp(cumulant - scale)) / gap, size), scale


def _second_claim(frequency: Frequency, averages: Real) -> tuple[Real, float]:
    """`total_log_sf` between one cap and two, for claims so rare that a second is lost beside the first.

    It sums the generating function's series from the term for two claims.
    """
    cells, count, contagion = len(averages), frequency.mean * averages[0], frequency.contagion
    step = 0.01 / cells
    gap, claim, size = _spectra(averages / averages[0] * np.exp(step * np.arange(cells)), step, 4 * cells)
    rest = 1 - count * claim * (1 + 2 * contagion) / 3 * (1 - count * claim * (1 + 3 * contagion) / 4)
    tilted = np.fft.irfft(-claim * claim * rest / gap, size)[cells : 2 * cells]
    scale = 2 * math.log(count) + math.log((1 + contagion) / 2)
    return np.log(np.maximum(tilted, 0)) + scale - step * np.arange(cells, 2 * cells), scale + _LOG_ROUND_OFF
