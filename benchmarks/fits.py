"""Fitting 10,000 claims, against scipy.stats."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.measure import Row, faster, seconds, shown
from engine import Listing, fit_claims

_FAMILIES = {
    "pareto": (stats.pareto(1.5), 0),
    "gpd": (stats.genpareto(0.4, 1), 1),
    "lognormal": (stats.lognorm(1.2, scale=2), 0),
    "weibull": (stats.weibull_min(0.7, scale=3), 0),
    "gamma": (stats.gamma(2, scale=2), 0),
}
"""What each sample is drawn from, above a threshold of 1, and that family's location."""


def _ours(claims: np.ndarray, family: str) -> object:
    return fit_claims(Listing(claims, span=10), 1.0, family).model


def ten_thousand_claims() -> Iterator[Row]:
    """scipy does not allow for the threshold. With the location fixed, that leaves it a closed form or near one."""
    for family, (source, location) in _FAMILIES.items():
        claims = source.isf(np.random.default_rng(1).random(10_000) * source.sf(1))
        theirs = partial(source.dist.fit, claims)
        mine, plain, fixed = seconds(partial(_ours, claims, family), theirs, partial(theirs, floc=location), rounds=9)
        yield Row(
            f"A {family} fit of 10,000 claims",
            shown(mine),
            f"scipy.stats' fit: {shown(plain)}; with its location fixed: {shown(fixed)}",
            f"{faster(mine, plain)}; {faster(mine, fixed)}",
            "no slower than the first",
            mine <= plain,
        )
