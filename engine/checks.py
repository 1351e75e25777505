"""The one error that bad input raises, and the checks that raise it."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Shaped

_PUNCTUATION = re.compile(r"[^\w.]|_|\.(?!\d)")
_Result = TypeVar("_Result")


class InputError(ValueError):
    """An input that cannot be priced. The message names the cause and what would do."""

    code = ""
    """Which refusal it is, where a program has to tell. Most have none."""


def show(value: float) -> str:
    """A number as a message prints it."""
    return f"{value:,.10g}" if abs(value) < 1e10 or abs(value) >= 1e16 else f"{value:,.0f}"


def roughly(value: float, figures: int = 3) -> str:
    """An amount as a caution prints it: to a few figures, in the notation's own m and bn."""
    value = float(f"{value:.{figures}g}")
    for size, unit in ((1e9, "bn"), (1e6, "m")):
        if size <= abs(value) < 1e15:
            return f"{value / size:,g}{unit}"
    return show(value)


def listed(words: Sequence[str], comma: str = ", ") -> str:
    return " and ".join(filter(None, [comma.join(words[:-1]), *words[-1:]]))


def quote(text: object, longest: int = 60) -> str:
    """A user's text as a message prints it: on one line, and short."""
    line = " ".join(str(text)[: 4 * longest].split())
    return repr(line if len(line) <= longest else line[:longest] + "...")


def require(holds: ArrayLike, message: str, *values: ArrayLike) -> None:
    """Refuse unless `holds` everywhere. Each {} in `message` takes a value at the first failure."""
    if holds is True or holds is np.True_ or np.all(holds):
        return
    failed, *spread = np.broadcast_arrays(np.logical_not(holds), *values)
    first = int(np.argmax(failed))
    place = f" (entry {first + 1} of {failed.size})" if failed.size > 1 else ""
    raise InputError(message.format(*(show(float(v.flat[first])) for v in spread)) + place)


def floats(name: str, values: ArrayLike, *, infinite: bool = False) -> Floats:
    """`values` as an array, with no NaN and (unless allowed) no infinity."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {quote(values)}") from None
    require(~np.isnan(array) if infinite else np.isfinite(array), name + " must be a number, not {}", array)
    return array


def real(name: str, value: Shaped, *, infinite: bool = False) -> Shaped:
    """As `floats`, but a single number stays a float."""
    if type(value) is float and math.isfinite(value):
        return value
    array = floats(name, value, infinite=infinite)
    return cast(Shaped, array if array.ndim else float(array))


def positive(name: str, value: Shaped) -> Shaped:
    value = real(name, value)
    require(value > 0, name + " must be above 0, not {}", value)
    return value


def not_negative(name: str, value: Shaped, *, infinite: bool = False) -> Shaped:
    value = real(name, value, infinite=infinite)
    require(value >= 0, name + " must be 0 or more, not {}", value)
    return value


def between(name: str, value: Shaped, low: float, high: float) -> Shaped:
    value = real(name, value)
    require((value >= low) & (value <= high), f"{name} must be from {low:g} to {high:g}, not {{}}", value)
    return value


def rate(name: str, value: Shaped) -> Shaped:
    """An annual rate as a fraction. It may be negative, but not -100% or less."""
    value = real(name, value)
    require(value <= 1, name + " is {0}, which is over 100%: if you mean {0}%, add the percent sign", value)
    require(value > -1, name + " must be above -100%, not {}", value)
    return value


def fraction(name: str, value: Shaped, *, zero: bool = True, one: bool = True) -> Shaped:
    """A probability or a share. `zero` and `one` say whether the two ends are allowed."""
    value = rate(name, not_negative(name, value) if zero else positive(name, value))
    if not one:
        require(value < 1, name + " must be below 100%, not {}", value)
    return value


def whole(name: str, value: float, low: int, high: int) -> int:
    """A count. A formula may leave one whole only up to rounding."""
    number = real(name, value)
    nearest = round(number)
    is_whole = abs(number - nearest) <= 1e-9 + 1e-14 * abs(number)
    if not (is_whole and low <= nearest <= high):
        written = show(number) if is_whole else repr(number)
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {written}")
    return int(nearest)


def series(name: str, values: ArrayLike, count: int | None = None) -> Floats:
    """One row or column of numbers as a flat array; given `count`, a single number is repeated."""
    array = np.atleast_1d(floats(name, values))
    if array.size == 0 or array.size != max(array.shape):
        raise InputError(f"{name} must be one row or one column of numbers")
    if count is None or array.size == count:
        return array.flatten()
    if np.ndim(values) == 0:
        return np.full(count, array.item())
    raise InputError(f"{name} has {array.size} entries, but {count} are needed")


def correlation_matrix(name: str, value: ArrayLike, size: int) -> Floats:
    """A full correlation matrix. A single number is the correlation of every pair."""
    matrix = np.array(between(name, floats(name, value), -1, 1))
    if matrix.size == 1:
        matrix = np.where(np.eye(size, dtype=bool), 1.0, matrix.item())
    if matrix.shape != (size, size):
        found = " by ".join(map(str, np.atleast_2d(matrix).shape))
        raise InputError(f"{name} must be one number or a {size} by {size} matrix, not {found}")
    require(abs(np.diag(matrix) - 1) < 1e-9, name + " must have 1 on its diagonal, not {}", np.diag(matrix))
    require(abs(matrix - matrix.T) < 1e-9, name + " must be symmetric, but {} faces {}", matrix, matrix.T)
    least = np.linalg.eigvalsh(matrix)[0]
    if least < -1e-9:
        raise InputError(
            f"{name} is not a correlation matrix: the entries contradict each other, so that some mix "
            f"would have a negative variance (not positive semidefinite: an eigenvalue is {least:.3g})"
        )
    return matrix


def fold(word: str) -> str:
    """A word without the case, spaces and punctuation that do not matter in a name."""
    return word if word.isalpha() and word.islower() else _PUNCTUATION.sub("", word.lower())


def choose(name: str, word: str, choices: Iterable[str]) -> str:
    """The choice that `word` spells, or a refusal that suggests the nearest."""
    if isinstance(choices, tuple) and word in choices:
        return word
    known = {fold(choice): choice for choice in choices}
    if fold(word) in known:
        return known[fold(word)]
    near = difflib.get_close_matches(fold(word)[:80], known, n=1)
    hint = f"did you mean {known[near[0]]}? Choose" if near else "choose"
    raise InputError(f"unknown {name} {quote(word)}: {hint} from {', '.join(known.values())}")


def finite(name: str, value: Shaped) -> Shaped:
    """A result on its way out: a float or an array, never NaN or infinity."""
    if not (isinstance(value, float) and math.isfinite(value)):
        require(np.isfinite(value), f"the {name} is too large to compute, or infinite: check the inputs' sizes")
    return real(name, value)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Any refusal says that it is in this place."""
    try:
        yield
    except InputError as error:
        named = copy(error)  # the error itself may be kept, and raised again
        named.args = (f"in {place}, {error}",)
        raise named from None


def or_refusal(work: Callable[[], _Result]) -> _Result | InputError:
    """What the work gives, or its refusal, so that either can be kept."""
    try:
        return work()
    except InputError as error:
        return error.with_traceback(None)


def unless_refused(kept: _Result | InputError) -> _Result:
    if isinstance(kept, InputError):
        raise kept.with_traceback(None)
    return kept
