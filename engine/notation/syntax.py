"""Numbers, name=value lists and calls. Case, spaces, and ; for , do not matter."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from engine import checks
from engine.checks import InputError, quote

LONGEST = 4000
UNLIMITED = ("unlimited", "unl", "inf", "infinite", "infinity")

_POWERS = {"": 0, "%": -2, "k": 3, "m": 6, "bn": 9}
_NUMBER = re.compile(
    r"([+-]?(?:(?:\d{1,3}(?: \d{3})+|\d+)(?:\.\d*)?|\.\d+))(?:e([+-]?\d{1,4}))? ?(%|k|m|bn|)", re.ASCII
)
_CALL = re.compile(r"([^()]*)\(([^()]*)\)")


def checked(name: str, text: str) -> str:
    if not isinstance(text, str):
        raise InputError(f"{name} must be text, not {quote(text)}")
    if len(text) > LONGEST:
        raise InputError(f"{name} has {len(text):,} characters, and the most is {LONGEST:,}")
    return " ".join(text.split())


def number(name: str, text: str, *, unlimited: bool = False) -> float:
    """A number with an optional %, k, m or bn, converted with one rounding."""
    word = text.strip().lower()
    if unlimited and word in UNLIMITED:
        return math.inf
    if not (match := _NUMBER.fullmatch(re.sub(r"^([+-]) ", r"\1", word))):
        hint = ": put a comma between one setting and the next" if "=" in word else ", such as 1.5m, 250k or 20%"
        raise InputError(f"{name} is {quote(text.strip())}, but must be a number{hint}")
    digits, exponent, unit = match.groups()
    value = float(Decimal(f"{digits.replace(' ', '')}e{int(exponent or 0) + _POWERS[unit]}"))
    checks.require(math.isfinite(value), f"{name} is too large a number")
    return value


def write_number(value: float) -> str:
    """The shortest text that reads back as exactly this number, whatever the locale."""
    return "unlimited" if value == math.inf else repr(float(value)).removesuffix(".0")


def around_xs(text: str) -> list[str]:
    """For a layer, its limit and its attachment."""
    return re.split(r"xs|excess of|x", text, flags=re.IGNORECASE)


def write_settings(given: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in given.items())


def settings(kind: str, text: str, names: Iterable[str]) -> dict[str, str]:
    """A list of name=value, keyed by the names' proper spellings."""
    found: dict[str, str] = {}
    names = tuple(names)
    for part in filter(str.strip, re.split("[,;]", text)):
        word, equals, value = part.partition("=")
        if not equals:
            if found and part.strip()[:1].isdigit():
                raise InputError(
                    f"{quote(part.strip())} has no name: a comma separates settings, so write numbers "
                    "as 1500000 or 1.5m, with a point for decimals"
                )
            raise InputError(
                f"{quote(part.strip())} must be written as name=value, with a name from {', '.join(names)}"
            )
        name = checks.choose(kind, word, names)
        if name in found:
            raise InputError(f"{name} is given twice")
        if not value.strip():
            raise InputError(f"{name}= has no value")
        found[name] = value.strip()
    return found


def call(kind: str, text: str, example: str) -> tuple[str, str]:
    """The name and the inside of name(...)."""
    if match := _CALL.fullmatch(text.strip()):
        return match[1], match[2]
    problem = "its brackets do not match" if text.count("(") != text.count(")") else "it is not name(...)"
    raise InputError(f"cannot read the {kind} {quote(text)}: {problem}. An example is {example}")
