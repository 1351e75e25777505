"""The method that sets the technical premium, or a blend such as `PH 60% + Butsic 40%`."""

import re
from functools import lru_cache

from engine import checks
from engine.checks import InputError, quote
from engine.programme.methods import METHODS

_NAMES = tuple(method.name for method in METHODS)
_WEIGHT = r"(\d+\.?\d*|\.\d+)(e-\d+)? ?(%?)"
_FORMS = re.compile(rf"{_WEIGHT} ?[*x:]? ?(?P<name>[a-z].*)"), re.compile(rf"(?P<name>.+?)[ *:(]+{_WEIGHT}\)?")


def _part(text: str) -> tuple[str, float | None]:
    """A method's name, with its weight before it, after it, or nowhere."""
    if checks.fold(text) not in map(checks.fold, _NAMES):
        for form in _FORMS:
            if match := form.fullmatch(text.lower()):
                digits, exponent, percent = match.groups()[1:] if form is _FORMS[1] else match.groups()[:3]
                weight = float(digits + (exponent or "")) / (100 if percent else 1)
                return checks.choose("method", match["name"], _NAMES), checks.fraction("a method's weight", weight)
    return checks.choose("method", text, _NAMES), None


@lru_cache(maxsize=64)
def weights_of(text: str) -> dict[str, float]:
    """Each weight above 0, by its method's name. Methods listed without weights count equally."""
    parts = [_part(part.strip()) for part in re.split("[+/]", text)]
    weights = {name: weight for name, weight in parts if weight is not None}
    checks.require(len(dict(parts)) == len(parts), "method names the same method twice")
    if not weights:
        return dict.fromkeys(dict(parts), 1 / len(parts))
    if len(weights) < len(parts):
        raise InputError(f"method is {quote(text)}: give every method a weight, as in PH 60% + Butsic 40%")
    total = sum(weights.values())
    checks.require(abs(total - 1) < 2e-3, "the methods' weights total {}%, but must total 100%", 100 * total)
    return {name: weight / total for name, weight in weights.items() if weight}
