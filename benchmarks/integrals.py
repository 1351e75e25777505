"""Butsic's tower under the PH transform, against scipy's quad."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import mpmath
import numpy as np
from scipy import integrate, special, stats

import xlfuncs
from benchmarks.measure import Row, faster, seconds, shown, worst_error
from xlfuncs.functions import loss_cache

_LOSS, _R = "lognormal(mean=50, cv=2.3)", 0.813
_EDGES = [*range(0, 1001, 100), math.inf]
_SIGMA = math.sqrt(math.log1p(2.3**2))
_MU = math.log(50) - _SIGMA**2 / 2


def _ours() -> list[Any]:
    loss_cache.clear()
    attachments, limits = [[a] for a in _EDGES[:-1]], [[100]] * 10 + [[None]]
    return [
        xlfuncs.PHT_PREMIUM(_LOSS, _R, attachments, limits),
        xlfuncs.LAYER_BETA(_LOSS, attachments, limits, f"ph(r={_R})"),
    ]


def _by_integrals(survival: Callable[[Any], Any], integral: Callable[..., Any]) -> Any:
    """Premiums and betas from two integrals a layer, which is the fewest that give them (Butsic's eq. 2.4)."""
    layers = list(itertools.pairwise(_EDGES))
    means = np.array([float(integral(lambda x: survival(x) ** _R, a, b)) for a, b in layers])
    firsts = np.array([float(integral(lambda x: x * survival(x) ** _R, a, b)) for a, b in layers])
    above = np.append(np.cumsum(means[:0:-1])[::-1], 0)
    covariances = 2 * firsts - np.array(_EDGES[:-1]) * means + 100 * above - means * means.sum()
    return np.array([means, covariances / covariances.sum() * means.sum() / means])


def _quad(integrand: Callable[[float], float], a: float, b: float) -> Any:
    return integrate.quad(integrand, a, b, epsabs=0, epsrel=1e-9)[0]


def _in_logarithms(integrand: Callable[[Any], Any], a: float, b: float) -> Any:
    edges = mpmath.linspace(mpmath.log(a or 1e-20), mpmath.log(min(b, 1e20)), 30)
    return mpmath.quad(lambda t: mpmath.exp(t) * integrand(mpmath.exp(t)), edges, method="gauss-legendre")


def butsic() -> Iterator[Row]:
    with mpmath.workdps(25):
        right = _by_integrals(lambda x: mpmath.ncdf((_MU - mpmath.log(x)) / _SIGMA), _in_logarithms)
    rivals = {
        "quad on scipy.stats": stats.lognorm(_SIGMA, scale=math.exp(_MU)).sf,
        "quad on a formula written out": lambda x: special.ndtr((_MU - math.log(x)) / _SIGMA),
    }
    error = worst_error(_ours(), right)
    for name, survival in rivals.items():

        def theirs(survival: Callable[[Any], Any] = survival) -> Any:
            return _by_integrals(survival, _quad)

        mine, other = seconds(_ours, theirs, rounds=41)
        against, ratio = f"{name}: {shown(other, worst_error(theirs(), right))}", faster(mine, other)
        target, met = "10 times" * ("scipy.stats" in name), other >= 10 * mine and error <= 1e-8
        yield Row("Butsic's 11 layers, PH premium and beta", shown(mine, error), against, ratio, target, met)
