"""A year or a date written as text, under each order of day, month and year."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from workbooks.tables.text.words import any_of, says

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "january januar januari janvier enero gennaio janeiro j\u00e4nner",
    "february februari f\u00e9vrier fevrier febrero febbraio fevereiro",
    "march m\u00e4rz maerz mrz mars marzo maart mrt mar\u00e7o",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "augustus ao\u00fbt aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember d\u00e9cembre decembre diciembre dicembre dezembro",
)
_YEAR_LABEL = re.compile(
    r"(?P<before>[a-z]+\.? ?)?(?P<year>\d{4}|\d\d(?=/)|(?<=[a-z ])\d+)(?: ?[/\u2013-] ?(?P<end>\d\d|\d{4}))?"
    r"(?P<after> ?(?:\(.*\)|\[.*\]|[-,]? ?[a-z][a-z. ]*)?\**)",
    re.IGNORECASE,
)
_MANY_YEARS = any_of("prior pre before earlier older post after later onwards? since to until till s ff totals?")
_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*")
_PART = re.compile(r"[0-9]{1,4}|[^\W\d]{3,10}")
_QUARTER = re.compile(r"q([1-4])\W*(\d{4})|(\d{4})\W*q([1-4])", re.IGNORECASE | re.ASCII)


class Day(NamedTuple):
    """The month and the day are 0 where they are not given, or cannot be."""

    year: int
    month: int = 0
    day: int = 0


def month_of(word: str) -> int:
    """A month's number, from its number or its name or the start of that, or else 0."""
    if word.isascii() and word.isdigit():
        return int(word) if len(word) < 3 and int(word) <= 12 else 0
    spelt = word.lower().strip(" .")
    months = (n for n, names in enumerate(_MONTHS, start=1) if any(name.startswith(spelt) for name in names.split()))
    return next(months, 0) if len(spelt) > 2 else 0


def _year(part: str) -> int:
    return int(part) if len(part) == 4 else 1950 + (int(part) + 50) % 100


def _parts(text: str) -> list[str]:
    if quarter := _QUARTER.fullmatch(text.strip()):
        return [quarter[2] or quarter[3], str(3 * int(quarter[1] or quarter[4]) - 1)]
    text = re.sub(r"^(\d{4})M(?=\d\d?$)", r"\1-", text.strip())
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _TIME.sub("", text.strip()))
    parts = re.split(r"[-/.,' ]+|(?<=\d)(?=[^\W\d]{3})|(?<=[^\W\d]{3})(?=\d)", text.strip(". "))
    parts = parts[1:] if len(parts) == 4 and parts[0].isalpha() else parts  # a weekday
    names = [part for part in parts if part.isalpha()]
    valid = len(parts) in (2, 3) and all(map(_PART.fullmatch, parts)) and len(names) < 2 and all(map(month_of, names))
    return parts if valid else []


def _month_only(parts: list[str]) -> Day | None:
    for year, month in (parts, parts[::-1]):
        if year.isdigit() and month_of(month) and (len(year) == 4 or (len(year) == 2 and month.isalpha())):
            return Day(_year(year), month_of(month)) if 1800 <= _year(year) <= 2200 else None
    return None


def _in_order(parts: list[str], order: str) -> Day | None:
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if not (day.isdigit() and year.isdigit() and len(day) < 3 and len(year) in (1, 2, 4)):
        return None
    try:
        return Day(*datetime.date(_year(year), month_of(month), int(day)).timetuple()[:3])
    except ValueError:
        return None


@lru_cache(maxsize=2**14)
def days_in(text: str) -> tuple[Day | None, ...]:
    """The date under each of `ORDERS`. One that can be read in only one way, such as 2024-12-31, is that in all."""
    parts = _parts(text) if len(text) < 60 else []
    if len(parts) < 3:
        return (_month_only(parts) if parts else None,) * 3
    found = tuple(_in_order(parts, order) for order in ORDERS)
    long = [part for part in parts if len(part) == 4 and part.isdigit()]
    if not any(found):
        short = _year(parts[2]) if parts[2].isdigit() and parts[1].isalpha() and len(parts[2]) == 2 else 0
        return (Day(year) if (year := int(long[0]) if long else short) else None,) * 3
    if any(map(str.isalpha, parts)) or len(parts[0]) == 4:
        return (next(filter(None, found)),) * 3
    return tuple(day or (Day(int(long[0])) if long else None) for day in found)


def is_date(cell: object) -> bool:
    return isinstance(cell, datetime.date) or (isinstance(cell, str) and any(days_in(cell)))


class YearLabel(NamedTuple):
    year: int
    further: int
    """How many years on its second number would be: 1 in 2024/25, and 2 in 2010-12, which may be a month."""
    remark: str


def year_in(text: str) -> YearLabel | None:
    """The one year in text such as "UY 2024/25" or "2026 (rev. est.)". A span such as "2016-2019" has none."""
    if not (found := _YEAR_LABEL.fullmatch(" ".join(text[:80].split()))):
        return None
    year, end, remark = int(found["year"][:15]), found["end"], f"{found['before'] or ''} {found['after']}".strip()
    gap = (int(end) - year) % 10 ** len(end) if end else 0
    is_month = end and len(found["year"]) == 4 and month_of(end)
    if (gap > 1 and not is_month) or says(_MANY_YEARS, remark) or month_of(found["after"].strip(" -,")):
        return None
    return YearLabel(year, gap, remark)


def calendar_year_in(text: str) -> int | None:
    """As `year_in`, but not such as Year 3."""
    return found.year if (found := year_in(text)) and 1900 < found.year < 2100 else None
