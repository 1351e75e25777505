"""What a recalculation costs: many calls, and starting up."""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import xlfuncs
from benchmarks.measure import Row, seconds, shown, worst_error
from xlfuncs.functions import loss_cache

CALLS = 5000
_RATES = _YIELD, _YIELD_SD, _RISK_FREE = 0.053, 0.084, 0.036


def shared_range() -> Iterator[Row]:
    losses = np.random.default_rng(1).lognormal(13, 1.5, 10_000)
    attachments, delivered = np.linspace(0, 5e6, CALLS).tolist(), tuple((loss,) for loss in losses.tolist())
    found: list[float] = []

    def received() -> list[list[float]]:
        """The least that xlwings does with a range: its rows become lists."""
        return [list(row) for row in delivered]

    def ours() -> None:
        loss_cache.clear()
        found[:] = [xlfuncs.LAYER_MEAN(received(), attachment, 1e6) for attachment in attachments]

    mine, other = seconds(ours, lambda: [hash(tuple(map(tuple, received()))) for _ in attachments], rounds=3)
    error = worst_error(found, [np.clip(losses - attachment, 0, 1e6).mean() for attachment in attachments])
    against, ratio = f"receiving and hashing it: {shown(other)}", f"{mine / other:.2f} times"
    yield Row("5,000 calls on one 10,000-row range", shown(mine, error), against, ratio, "at most 2", mine <= 2 * other)


def _swap_loads(means: Any, sds: Any, levels: Any) -> Any:
    """Kreps' swap: the greater of the loads under the safety and the variance constraints."""
    safety = (_YIELD - _RISK_FREE) * (levels - means) / (1 + _YIELD) / (1 + _RISK_FREE)
    return np.maximum(safety, (_YIELD - _RISK_FREE) * sds / _YIELD_SD / (1 + _RISK_FREE))


def contracts() -> Iterator[Row]:
    generator = np.random.default_rng(1)
    means = generator.uniform(1e5, 1e7, CALLS)
    sds = means * generator.uniform(0.2, 3, CALLS)
    levels = means + sds * generator.uniform(3, 20, CALLS)
    rows = np.column_stack([means, sds, levels]).tolist()
    columns, points = [values[:, None].tolist() for values in (means, sds, levels)], (sds / means).tolist()

    def separately(*options: Any) -> Any:
        return [xlfuncs.KREPS_RISKLOAD(*row, *_RATES, *options) for row in rows]

    def together(*options: Any) -> Any:
        return xlfuncs.KREPS_RISKLOAD(*columns, *_RATES, *options)

    *times, other = seconds(separately, together, lambda: [stats.norm.cdf(point) for point in points], rounds=9)
    ways = ("as separate calls", separately, 2), ("as one range", together, 0.1)
    for (way, job, most), mine in zip(ways, times, strict=True):
        ours = shown(mine, worst_error(job(1, "swap"), _swap_loads(means, sds, levels)))
        against, ratio = f"5,000 of norm.cdf: {shown(other)}", f"{mine / other:.2g} times"
        yield Row(
            f"KREPS_RISKLOAD on 5,000 contracts, {way}", ours, against, ratio, f"at most {most}", mine <= most * other
        )


def importing() -> Iterator[Row]:
    """Each is a new process, less an empty one. Excel's server imports xlwings too, so that is also timed."""
    scripts = "import xlfuncs", "import xlwings, xlfuncs", "import numpy, scipy.special, xlwings", "pass"
    jobs = [lambda script=script: subprocess.run([sys.executable, "-c", script], check=True) for script in scripts]
    *times, other, empty = seconds(*jobs, rounds=11)
    for script, taken in zip(scripts, times, strict=False):
        ratio = (taken - empty) / (other - empty)
        against = f"numpy, scipy.special and xlwings: {shown(other - empty)}"
        yield Row(f"`{script}`", shown(taken - empty), against, f"{ratio:.2f} times", "at most 1.3", ratio <= 1.3)
