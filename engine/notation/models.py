"""The notation for losses and transforms. A family is one entry: the sets of parameters that define it."""

import math
import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from engine import checks
from engine.checks import InputError, within
from engine.layers import transforms
from engine.layers.transforms import Calibrated, Transform
from engine.losses.bounded import bounded
from engine.losses.counts import Frequency
from engine.losses.discrete import Discrete
from engine.losses.distribution import Distribution
from engine.losses.events import EventModel
from engine.losses.families import Burr, Gamma, GeneralisedPareto, Lognormal, Normal, Weibull
from engine.losses.piecewise_pareto import PiecewisePareto
from engine.losses.sources import AnyLoss, combine_losses
from engine.notation import syntax
from engine.rating.fit import Fit
from engine.rating.likelihoods import FAMILIES
from engine.rating.matching import Match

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
    "piecewise_pareto": {"thresholds alphas": PiecewisePareto},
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
_LISTS = ("thresholds", "alphas")
"""Parameters that are several numbers, with / between them."""
_BOUNDS = ("above", "cap")


def _value(word: str, text: str) -> float | tuple[float, ...]:
    if word in _LISTS:
        return tuple(syntax.number(word, part) for part in text.split("/"))
    if word in _BOUNDS and text.endswith("%"):
        raise InputError(f"{word} is an amount, and not a percentage")
    return syntax.number(word, text, unlimited=word == "cap")


def _build(name: str, inside: str, forms: Forms[T], bound: Callable[..., T] | None = None) -> T:
    """`bound` takes what was made, with any of above= and cap=."""
    names = [*dict.fromkeys(word for form in forms for word in form.split()), *(_BOUNDS if bound else ())]
    given = syntax.settings(f"{name} parameter", inside, names)
    bounds = {word: given.pop(word) for word in _BOUNDS if word in given}
    for form, make in forms.items():
        if set(form.split()) == set(given):
            with within(f"{name}(...)"):
                made = make(*(_value(word, given[word]) for word in form.split()))
                return bound(made, **{w: _value(w, text) for w, text in bounds.items()}) if bound and bounds else made
    ways = " or ".join("(" + ", ".join(f"{word}=" for word in form.split()) + ")" for form in forms)
    raise InputError(f"{name} takes {ways}, but was given {', '.join([*given, *bounds]) or 'nothing'}")


def parse_loss(text: str) -> AnyLoss:
    """A lone distribution, which is the year's loss; frequency x severity; or a sum of those, with + between."""
    texts = re.split(r"(?<=\)) ?\+", syntax.checked("loss", text))
    if len(texts) == 1:
        return _source(texts[0])
    sources = []
    for number, each in enumerate(texts, start=1):
        with within(f"source {number}"):
            sources.append(_source(each))
    return combine_losses(sources)


def _source(text: str) -> Distribution | EventModel:
    parts = re.split(r"(?<=\)) ?[x*\N{MULTIPLICATION SIGN}]", text, flags=re.IGNORECASE)
    calls = [syntax.call("loss", part, _LOSS_EXAMPLE) for part in parts]
    named = [(checks.choose("distribution", name, [*SEVERITIES, *FREQUENCIES]), inside) for name, inside in calls]
    counts = [_build(name, inside, FREQUENCIES[name]) for name, inside in named if name in FREQUENCIES]
    sizes = [_build(name, inside, SEVERITIES[name], bounded) for name, inside in named if name in SEVERITIES]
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


def write_call(name: str, parameters: Mapping[str, float | tuple[float, ...] | None]) -> str:
    """The notation for a family or a transform, from those of its parameters that are given."""
    listed = {word: v if isinstance(v, tuple) else (v,) for word, v in parameters.items() if v is not None}
    inside = ", ".join(f"{word}={'/'.join(map(syntax.write_number, values))}" for word, values in listed.items())
    return f"{name}({inside})"


def write_loss(result: Fit | Match) -> str:
    """The notation for a fitted or a matched model."""
    mean, contagion = result.model.frequency.mean, result.model.frequency.contagion
    variance = mean * (1 + contagion * mean) if contagion else None
    count = write_call("negbin" if contagion else "poisson", {"mean": mean, "variance": variance})
    if isinstance(result, Fit):
        start = "above" if FAMILIES[result.family].truncated else "threshold"
        return f"{count} x {write_call(result.family, result.parameters | {start: result.threshold})}"
    cap = result.cap if result.cap < math.inf else None
    severity = write_call("piecewise_pareto", {"thresholds": result.thresholds, "alphas": result.alphas, "cap": cap})
    checks.require(len(severity) + len(count) < syntax.LONGEST - 3, "there are too many layers to write as notation")
    return f"{count} x {severity}"


def write_transform(transform: Transform) -> str:
    """The notation for a transform whose parameters are known."""
    for name, forms in TRANSFORMS.items():
        form, make = next(iter(forms.items()))
        if type(transform) is make:
            return write_call(name, {word: getattr(transform, word) for word in form.split()})
    raise InputError("the transform must be calibrated before it can be written")
