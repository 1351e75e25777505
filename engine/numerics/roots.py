"""Solving an equation in one unknown."""

from collections.abc import Callable


def solve(
    f: Callable[[float], float], low: float, high: float, tolerance: float = 1e-14, absolute: float = 1e-300
) -> float:
    """The root of `f` between two points where it has opposite signs, to a relative tolerance."""
    from scipy.optimize import brentq  # slow to import, and most calls never need it

    return float(brentq(f, low, high, xtol=max(absolute, 1e-300), rtol=tolerance, maxiter=500, disp=False))
