"""What a cell's value means: blank, an error, or a number that may be written as text."""

import datetime
import re
from decimal import Decimal
from typing import Any, TypeAlias

Cell: TypeAlias = Any
"""A value as a sheet delivers it: None, a number, text, a truth value or a date."""

ERROR_CODES = {
    -2146826288: "#NULL!",
    -2146826281: "#DIV/0!",
    -2146826273: "#VALUE!",
    -2146826265: "#REF!",
    -2146826259: "#NAME?",
    -2146826252: "#NUM!",
    -2146826246: "#N/A",
    -2146826245: "#GETTING_DATA",
    -2146826243: "#SPILL!",
    -2146826242: "#CONNECT!",
    -2146826241: "#BLOCKED!",
    -2146826240: "#UNKNOWN!",
    -2146826239: "#FIELD!",
    -2146826238: "#CALC!",
}
DAY_ZERO = datetime.date(1899, 12, 30)
"""Excel counts days from it."""
LEAST_CODE, GREATEST_CODE = -2146826300, -2146826200

_ERROR = re.compile(r"#(N/A\b|GETTING_DATA|[A-Z][A-Z/0]+[!?])")
_CURRENCY = (
    r"(?:(?:US|AU|CA|NZ|HK|[ACRS])?[$\u00a2-\u00a5\u20a0-\u20bf]"
    r"|USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|NOK|SEK|DKK|PLN|CZK|ZAR|INR|CNY|HKD|SGD|BRL|MXN|kr\.?)"
)
_USUAL_CODES = {"$": "USD", "US$": "USD", "\u20ac": "EUR", "\u00a3": "GBP", "\u00a5": "JPY"}
_WRAPPED = re.compile(
    rf"([+-]?) ?{_CURRENCY}? ?([+-]?) ?(\.?\d[\d.,' ]*?|,\d+)(e[+-]?\d{{1,3}})? ?(%?){_CURRENCY}?(-?)", re.I | re.A
)
_ACCOUNTING_ZERO = re.compile(rf"{_CURRENCY} ?- ?|- ?{_CURRENCY}", re.I)
_PLAIN = str.maketrans({"\u2212": "-", "\u2019": "'", "\u200b": "", "\ufeff": ""})
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"
        rf"(?:{re.escape(mark)}(\d*))?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def error_name(cell: Cell) -> str | None:
    """The name of the error that a cell holds, whether it arrived as text or as its COM code."""
    if isinstance(cell, str):
        return match[0] if (match := _ERROR.match(cell.strip())) else None
    if isinstance(cell, int | float) and LEAST_CODE <= cell <= GREATEST_CODE and cell == int(cell):
        return ERROR_CODES.get(int(cell), "#ERROR!")
    return None


def readings(text: str) -> dict[str, float]:
    """The number that text spells, under each decimal mark that fits it.

    "1,200.5" fits the point alone and "1200" fits both alike, but "1,200" is 1200 or 1.2.
    Currency signs, thousands separators, a percent sign and an accountant's brackets are understood.
    """
    if len(text) > 400:
        return {}
    text = " ".join(text.translate(_PLAIN).split()).removeprefix("'")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return {".": 0.0, ",": 0.0}
    if text.endswith(")") and text.count("(") == 1:
        text = text.replace("(", "")[:-1].strip() + "-"
    if not (match := _WRAPPED.fullmatch(text)):
        return {}
    before, after, digits, exponent, percent, behind = match.groups()
    if len(signs := before + after + behind) > 1:
        return {}
    power = int(exponent[1:] if exponent else 0) - 2 * len(percent)
    found = {}
    for mark, pattern in _DIGITS.items():
        if parts := pattern.fullmatch(digits.strip()):
            whole = parts[1] if parts[1].isdigit() else re.sub(r"\D", "", parts[1])
            value = float(f"{signs}{whole or 0}.{parts[2] or 0}e{power}")
            if abs(value) < float("inf"):
                found[mark] = value
    return found


def plain_number(cell: Cell) -> float | None:
    """A cell that is a number itself, as a float. Truth values and error codes are not numbers."""
    if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal) or error_name(cell):
        return None
    try:
        value = float(cell)
    except (OverflowError, ValueError):
        return None
    return value if abs(value) < float("inf") else None


def serial(day: datetime.date) -> float:
    """A date, with any time of day, as the number that Excel keeps."""
    moment = day if isinstance(day, datetime.datetime) else datetime.datetime.combine(day, datetime.time())
    return (moment.replace(tzinfo=None) - datetime.datetime.combine(DAY_ZERO, datetime.time())) / datetime.timedelta(1)


def currency_of(text: str) -> str | None:
    """The currency that an amount is marked with. A sign stands for its usual code."""
    found = re.search(_CURRENCY, text, re.IGNORECASE)
    return _USUAL_CODES.get(found[0].upper(), found[0].upper().rstrip(".")) if found else None
