"""How a layer's annual recovery moves with the annual gross loss, for each kind of loss model."""

import math
from dataclasses import replace

import numpy as np

from engine import checks
from engine.checks import InputError, Real
from engine.layers.cover import Cover, whole_loss
from engine.losses.distortion import IDENTITY, Distortion
from engine.losses.distribution import Distribution
from engine.losses.events import EventModel, YearTable
from engine.losses.totals.compound import Compound
from engine.losses.totals.lattice import Lattice
from engine.losses.totals.tilted_fft import plain_sf


def joint_moments(cover: Cover) -> tuple[Real, ...]:
    """The cover's mean, its covariance with the gross loss, and the gross loss's mean and variance."""
    loss = cover.loss
    if isinstance(loss, Distribution) or whole_loss(cover.attachment, cover.limit):
        gross = loss if isinstance(loss, Distribution) else loss.annual(0.0, math.inf)
        return _comonotone(gross, cover.start, cover.width, cover.distortion)
    if cover.distortion is not IDENTITY:
        raise InputError(
            "the beta of a per-event layer has no meaning under this transform, which would weigh the years "
            "one way for the layer and another for the gross loss: use lps(load=), or no transform"
        )
    mean, covariance, gross_mean, variance = (
        _by_year(loss, cover) if isinstance(loss, YearTable) else _by_event(loss, cover)
    )
    return mean, np.atleast_1d(covariance), gross_mean, variance


def require_variance(variance: float) -> None:
    checks.finite("gross loss's variance", variance)
    checks.require(variance > 0, "beta is undefined, because the gross loss has no variance")


def require_finite_variance(gross: Distribution, distortion: Distortion) -> None:
    try:
        gross._require_moment(math.inf, distortion, 2)
    except InputError as error:
        raise InputError(f"beta needs the gross loss's variance, but {error}") from None


def _comonotone(gross: Distribution, start: Real, width: Real, distortion: Distortion) -> tuple[Real, ...]:
    """Slices of a loss against that loss. The parts below and above move with the slice, as in Kreps' eq. 4.3."""
    require_finite_variance(gross, distortion)
    floor, count = min(gross.support[0], 0.0), len(start)
    topped = np.isfinite(width)
    starts = np.concatenate([start, np.full(count, floor), np.where(topped, start + width, 0), [floor]])
    widths = np.concatenate([width, start - floor, np.where(topped, np.inf, 0), [np.inf]])
    if isinstance(gross, Compound):  # asked together, a small slice would be held only to the largest's error
        parts = np.array([gross.slice(*pair, distortion, 2) for pair in zip(starts, widths, strict=True)]).T
    else:
        parts = np.array(gross.slices(starts, widths, distortion, 2))
    layer, under, over = parts[:, :count], parts[:, count : 2 * count], parts[:, 2 * count : -1]
    covariance = layer[2] + layer[0] * under[1] + np.where(topped, layer[1], 0) * over[0]
    return layer[0], covariance, floor + parts[0, -1], parts[2, -1]


def _by_year(table: YearTable, cover: Cover) -> tuple[Real, ...]:
    recovery = np.clip(table.year_totals(cover.attachment[0], cover.limit[0]) - cover.start, 0, cover.width)
    gross_mean, variance, deviation = table.gross
    return np.array([table.expect(recovery)]), table.expect(recovery * deviation), gross_mean, variance


def _by_event(model: EventModel, cover: Cover) -> tuple[Real, ...]:
    count, contagion = model.frequency.mean, model.frequency.contagion
    require_finite_variance(model.severity, IDENTITY)
    gross_mean, variance = model.annual(0.0, math.inf).moments()
    claim, covariance, size, _ = _comonotone(model.severity, cover.attachment, cover.limit, IDENTITY)
    floor = min(model.severity.support[0], 0.0)
    if floor:  # an event below 0 counts as 0 in the year's gross loss
        negative = model.severity.slice(floor, -floor).unused
        covariance, size = covariance - claim * negative, size + negative
    whole = count * (covariance + claim * size * (1 + contagion * count))
    total, start, width = cover.annual, cover.start[0], cover.width[0]
    if not isinstance(total, Compound) or (start == 0 and math.isinf(width)):
        return count * claim * (width > 0), whole, gross_mean, variance
    if math.isinf(min(total.claims.largest, width)):  # the unlimited part, as the whole less the deductible
        covariance = whole - _aggregate_covariance(replace(total, ceiling=start), 0.0, start, size)
    else:
        covariance = _aggregate_covariance(total, start, width, size)
    return cover.moments().mean, covariance, gross_mean, variance


def _aggregate_covariance(total: Compound, start: float, width: float, size: float) -> float:
    """The covariance of a slice g(A) of the layer's annual total with the annual gross loss.

    It is E[N] E[X (g(Y + A') - g(A))] for an event of size X that claims Y, where A' totals its year's other claims.
    """
    claims = total.claims
    severity, attachment = claims.severity, claims.attachment
    floor = min(severity.support[0], 0.0)
    short = severity.slice(floor, attachment - floor).unused - severity.slice(floor, -floor).unused

    def measure(lattice: Lattice) -> Real:
        cells, step = lattice.period, lattice.step
        averages = severity.cell_averages(attachment, step, cells)
        chances = -np.diff(averages, prepend=1, append=0)
        weights = chances * (attachment + step * np.arange(cells + 1))
        weights[0] -= short
        weights[-1] += severity.slice(attachment + cells * step, math.inf).mean
        sf = np.exp(lattice.log_sf)
        others = plain_sf(claims.frequency.others(), averages, len(sf)) if claims.frequency.contagion else sf
        passing = np.zeros(len(sf))
        passing[:cells] = np.cumsum(weights[::-1])[-2::-1][: len(sf)]
        gain = passing + _convolve(others, weights) - size * sf
        return np.array([claims.frequency.mean * lattice.integral(gain, start, start + width)])

    # A slice that is nearly always full has a covariance near 0, which is lost in the round-off of its mean.
    least = 1e-4 * total.slice(start, width).mean * claims.frequency.mean * size
    return float(total.settle(measure, lambda covariance: abs(covariance) + least, max(total.tolerance, 1e-7))[0])


def _convolve(values: Real, weights: Real) -> Real:
    size = 2 ** math.ceil(math.log2(len(values) + len(weights)))
    return np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(weights, size), size)[: len(values)]
