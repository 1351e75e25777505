"""The notation for losses and transforms. A family is one entry: the sets of parameters that define it."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from engine import checks
from engine.checks import InputError
from engine.layers import transforms
from engine.layers.transforms import Calibrated, Transform
from engine.losses.counts import Frequency
from engine.losses.discrete import Discrete
from engine.losses.distribution import Distribution
from engine.losses.events import EventModel
from engine.losses.families import Burr, Gamma, GeneralisedPareto, Lognormal, Normal, Weibull
from engine.notation import syntax

T = TypeVar("T")
Forms = Mapping[str, Callable[..., T]]
"""Constructors by the names of their parameters, in order and separated by spaces."""


def _by_moments(make: Callable[[float, float], Distribution]) -> dict[str, Callable[..., Distribution]]:
    return {
        "mean cv": make,
        "mean sd": lambda mean, sd: make(mean, checks.positive("sd", sd) / checks.positive("mean", mean)),
    }


SEVERITIES: dict[str, Forms[Distribution]] = {
    "lognormal": {**_by_moments(Lognormal.from_moments), "mu sigma": Lognormal},
    "gamma": {**_by_moments(Gamma.from_moments), "shape scale": Gamma},
    "normal": _by_moments(Normal.from_moments),
    "exponential": {"mean": GeneralisedPareto.exponential, **_by_moments(GeneralisedPareto.exponential)},
    "pareto": {
        "alpha threshold": GeneralisedPareto.pareto,
        **_by_moments(GeneralisedPareto.pareto_from_moments),
    },
    "lomax": {"alpha scale": GeneralisedPareto.lomax},
    "gpd": {"shape scale threshold": GeneralisedPareto, "shape scale": GeneralisedPareto},
    "weibull": {"shape scale": Weibull},
    "burr": {"alpha gamma scale": Burr},
    "bernoulli": {"p amount": Discrete.bernoulli},
}
FREQUENCIES: dict[str, Forms[Frequency]] = {
    "poisson": {"mean": Frequency.poisson},
    "negbin": {"mean variance": Frequency.negative_binomial},
    "binomial": {"n p": Frequency.binomial},
}
TRANSFORMS: dict[str, Forms[Transform]] = {
    "ph": {"r": transforms.ProportionalHazard, "load": lambda load: Calibrated("ph", load)},
    "lps": {"load": transforms.LocationShift},
    "fractional": {"q m": transforms.Fractional, "load m": lambda load, m: Calibrated("fractional", load, m)},
    "wang": {"shift": transforms.Wang, "load": lambda load: Calibrated("wang", load)},
    "dual": {"p": transforms.Dual, "load": lambda load: Calibrated("dual", load)},
    "tvar": {"p": transforms.TailValueAtRisk, "load": lambda load: Calibrated("tvar", load)},
    "volatility": {"k load": transforms.VolatilityShift},
}

_LOSS_EXAMPLE = "lognormal(mean=50, cv=2.3), or poisson(mean=10) x exponential(mean=1m)"


def _build(name: str, inside: str, forms: Forms[T]) -> T:
    names = dict.fromkeys(word for form in forms for word in form.split())
    given = syntax.settings(f"{name} parameter", inside, names)
    for form, make in forms.items():
        if set(form.split()) == set(given):
            try:
                return make(*(syntax.number(word, given[word]) for word in form.split()))
            except InputError as error:
                raise InputError(f"in {name}(...), {error}") from None
    ways = " or ".join("(" + ", ".join(f"{word}=" for word in form.split()) + ")" for form in forms)
    raise InputError(f"{name} takes {ways}, but was given {', '.join(given) or 'nothing'}")


def parse_loss(text: str) -> Distribution | EventModel:
    """A lone distribution, which is the year's loss, or frequency x severity."""
    parts = re.split(r"(?<=\)) ?[x*\N{MULTIPLICATION SIGN}]", syntax.checked("loss", text), flags=re.IGNORECASE)
    calls = [syntax.call("loss", part, _LOSS_EXAMPLE) for part in parts]
    named = [(checks.choose("distribution", name, [*SEVERITIES, *FREQUENCIES]), inside) for name, inside in calls]
    counts = [_build(name, inside, FREQUENCIES[name]) for name, inside in named if name in FREQUENCIES]
    sizes = [_build(name, inside, SEVERITIES[name]) for name, inside in named if name in SEVERITIES]
    if len(sizes) != 1 or len(counts) > 1:
        raise InputError(f"a loss is one severity, with at most one frequency before it, such as {_LOSS_EXAMPLE}")
    return EventModel(counts[0], sizes[0]) if counts else sizes[0]


def parse_transform(text: str) -> Transform | None:
    """A transform, or None for blank text."""
    if syntax.checked("transform", text).lower() in ("", "none"):
        return None
    word, inside = syntax.call("transform", text, "ph(r=0.589) or lps(load=20%)")
    name = checks.choose("transform", word, TRANSFORMS)
    return _build(name, inside, TRANSFORMS[name])


def write_call(name: str, parameters: Mapping[str, float | None]) -> str:
    """The notation for a family or a transform, from those of its parameters that are given."""
    inside = ", ".join(f"{word}={syntax.write_number(v)}" for word, v in parameters.items() if v is not None)
    return f"{name}({inside})"


def write_transform(transform: Transform) -> str:
    """The notation for a transform whose parameters are known."""
    for name, forms in TRANSFORMS.items():
        form, make = next(iter(forms.items()))
        if type(transform) is make:
            return write_call(name, {word: getattr(transform, word) for word in form.split()})
    raise InputError("the transform must be calibrated before it can be written")
