"""What a unit means, wherever it stands: in a header, a title, a band or an amount."""

import re
from typing import NamedTuple

from workbooks.tables.text import words
from workbooks.xlsx.values import readings

_SIZES = {
    1e3: r"k|['\u2019]?000['\u2019]?s?|thousands?|tsd|tausend",
    1e5: r"lakhs?|lacs?",
    1e6: r"m|mm|mn|mln|mio|million(?:s|en)?|['\u2019]?000[,.' ]000s?",
    1e7: r"crores?",
    1e9: r"bn|bln|mrd|billions?|milliard(?:s|en)?",
}
_AFTER_DIGITS = {"b": 1e9, "mil": 1e6, "mill": 1e6, "cr": 1e7}
"""These are units only beside a number: Class B is not in billions."""
_MONEY = rf"(?:{'|'.join(words.CURRENCY_CODES.split())}|(?:us|au?|nz|ca?|s|hk|r)?[$\u00a3\u20ac\u00a5])"
_UNIT = re.compile(
    rf"(?<![\w.,'\u2019&])(?<!\d/)(?:(?<!\d )|(?<=(?:19|20)\d\d )(?!\W?0))"
    rf"(?:(?P<before>{_MONEY} ?)?(?P<word>{'|'.join(reversed(_SIZES.values()))})(?P<after> ?{_MONEY})?"
    rf"|(?P<thousand>t{_MONEY}|(?:x ?|(?<=in )|(?<=\())1[,.' ]?000s?(?![,.' ]?\d)))"
    r"(?![\w&]| (?!(?:19|20)\d\d\b)\d)",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"(\d(?:[\d.,'\u2019]|\s(?=\d{3}\b))*)\s*([^\W\d]*)")
_JOINTS = words.any_of("to and or up upto plus over above max bis a au und et")
_NUMBERS = {"half a": "0.5", "a": "1"} | {
    word: str(n)
    for n, word in enumerate(["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"])
}

_NO_UNIT = re.compile(rf"\b(months? \(|({'|'.join(_NUMBERS)}) )$", re.IGNORECASE)
"""What comes before a word that is then no unit of a table's, as in "above one million"."""


class Unit(NamedTuple):
    size: float = 1.0
    mark: str = ""
    """As it is written."""


def unit_in(text: str, *, prose: bool = False) -> Unit:
    """The unit that text names, such as "kEUR", "$000" or "in millions". In `prose`, a word alone is not enough."""
    for found in _UNIT.finditer(text := text[:300].replace("_", " ")):
        if _NO_UNIT.search(text, endpos=found.start()):
            continue
        plain = found["before"] or found["after"] or found["thousand"] or "000" in found[0]
        if plain or not prose or re.search(r"(\bin (\S+ )?|\()$", text[: found.start()], re.IGNORECASE):
            word = found["word"] or "k"
            size = next(size for size, spelt in _SIZES.items() if re.fullmatch(spelt, word, re.IGNORECASE))
            return Unit(size, found[0])
    return Unit()


def without_units(text: str) -> str:
    return _UNIT.sub("", text)


def amounts_in(text: str) -> list[tuple[str, float]]:
    """The digits and the unit's size of each amount in text such as "$0.5MM to two million".

    There are none if a number is followed by a word that could be a unit and is not known.
    """
    spelt = rf"\b({'|'.join(_NUMBERS)})\b(?= (?:thousand|million|billion|to\b))"
    found = []
    for digits, word in _AMOUNT.findall(re.sub(spelt, lambda name: _NUMBERS[name[1]], text[:200].lower())):
        size = _AFTER_DIGITS.get(word) or unit_in(word).size
        if size == 1 and word and not (words.is_just(_JOINTS, word) or words.is_just(words.CURRENCY, word)):
            return []
        found.append((digits.strip(".,"), size))
    return found


def amount_of(text: str, mark: str | None) -> float | None:
    """The number in text that is one amount with its unit, such as "$2.5MM", if its decimal mark is clear."""
    if not re.fullmatch(rf"(?:{_MONEY} ?)?\d[\d.,]* ?[a-z]+\.?(?: ?{_MONEY})?", text[:40], re.IGNORECASE):
        return None
    for digits, size in amounts_in(text):
        values = {value for own, value in readings(digits).items() if mark in (None, own)}
        if size > 1 and len(values) == 1:
            return float(f"{values.pop() * size:.15g}")
    return None
