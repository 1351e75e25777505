"""Reading a year-event table or a claims listing."""

import datetime
import re

import numpy as np

from engine import YearTable, checks
from engine.checks import InputError, Real, quote, show
from engine.notation.syntax import number
from workbooks.tables.columns import Column, Table
from workbooks.xlsx.values import Cell

_MONTH = r"(?:[^\W\d]{3,10}\.?)"
_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*")
_NO_ID = re.compile(r"\W*|n[/.]?a\.?|nan|none|null|nil|unknown|tb[acd]", re.IGNORECASE)
_YEAR_LABEL = re.compile(r"(?:[a-z]+ ?)?(\d{4})(?:[/-]\d\d(?:\d\d)?)?|[a-z]+ ?(\d+)", re.IGNORECASE)


def year_table(table: Table, options: dict[str, str]) -> YearTable:
    losses = table.numbers("loss")
    role = table.year_role
    labels = _years_of_dates(table) if role == "date" else _year_labels(table, role)
    period, listed = group(labels)
    sample, samples = sample_numbers(table, options)
    years, weights = _year_count(table, options, period, listed, labels)
    index = period
    if samples > 1:
        index = group(period, sample)[0]
        if weights is not None:
            weights, by_row = np.zeros(index.max() + 1), weights[period] / samples
            weights[index] = by_row
    if "event" in table.columns:
        index, losses = _merge_repeats(_combined(index, *event_keys(table))[0], index, losses)
    return YearTable(index, losses, years and years * samples, weights)


def _merge_repeats(events: Real, years: Real, losses: Real) -> tuple[Real, Real]:
    """The years and losses, with the rows of one event summed. Most tables repeat few events, or none."""
    ordered = np.sort(events)
    repeated = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
    if not repeated.size:
        return years, losses
    suspect = np.zeros(2**16, dtype=bool)
    suspect[repeated.astype(np.uint16)] = True
    rows = np.flatnonzero(suspect[events.astype(np.uint16)])
    _, firsts, codes = np.unique(events[rows], return_index=True, return_inverse=True)
    kept, dropped = np.ones(len(losses), dtype=bool), np.delete(rows, firsts)
    kept[dropped] = False
    summed = losses[kept]
    summed[rows[firsts] - np.searchsorted(dropped, rows[firsts])] = np.bincount(codes, losses[rows])
    return years[kept], summed


def _combined(*keys: Real) -> tuple[Real, int]:
    """One whole number from 0 for each combination of keys, and a bound on those numbers."""
    combined, size = None, 1
    for key in keys:
        low = key.min()
        span = key.max() - low + 1
        codes = key.astype(np.int64) if span * size < 2**62 and span + abs(low) < 2**52 else None
        if codes is not None and (key.dtype.kind == "i" or (codes == key).all()):
            codes -= int(low)
        else:
            values, codes = np.unique(key, return_inverse=True)
            span = len(values)
            combined, size = (None, 1) if combined is None else group(combined)
        if combined is None:
            combined = codes
        else:
            combined *= int(span)
            combined += codes
        size *= int(span)
    return combined, size


def group(*keys: Real) -> tuple[Real, int]:
    """Number the distinct combinations of keys from 0, and count them."""
    combined, size = _combined(*keys)
    if size <= 4 * len(combined):
        present = np.zeros(size, dtype=bool)
        present[combined] = True
        numbering = np.cumsum(present) - 1
        return combined if present.all() else numbering[combined], int(numbering[-1]) + 1
    ordered = np.sort(combined)
    if (ordered[1:] != ordered[:-1]).all():
        return np.arange(len(combined)), len(combined)
    distinct, codes = np.unique(combined, return_inverse=True)
    return codes, len(distinct)


def event_keys(table: Table) -> list[Real]:
    """Keys that are equal for rows of one event. A row with no id is an event of its own."""
    keys = []
    for role in ("model", "event"):
        if role in table.columns:
            column = table.column(role)
            table.refuse_errors(column)
            keys += identifiers(table, column)
            unnamed = column.blank | column.flags(bool(_NO_ID.fullmatch(str(cell).strip())) for cell in column.others)
            if role == "event" and unnamed.any():
                keys.append(np.cumsum(unnamed) * unnamed)
    return keys


def identifiers(table: Table, column: Column) -> list[Real]:
    """A column of ids as numeric keys. An id is the same as a number or as text, whatever its case or padding."""
    if not column.others:
        return [np.nan_to_num(column.numbers, nan=-1) if column.blank.any() else column.numbers]
    texts = [" ".join(str(cell).lower().split()) for cell in column.others]
    digits = [re.fullmatch(r"\d{1,15}(?:\.0+)?|\d{1,3}(?:[,. ]\d{3}){1,4}", text, re.ASCII) for text in texts]
    values = [float(re.sub(r"\.0{1,2}$|\D", "", match[0])) if match else np.nan for match in digits]
    numbers = np.where(column.codes < 0, column.numbers, np.array([*values, np.nan])[column.codes])
    names = np.append(np.unique(texts, return_inverse=True)[1], -1)[column.codes]
    return [np.nan_to_num(numbers, nan=-1), np.where(np.isnan(numbers), names, -1)]


def sample_numbers(table: Table, options: dict[str, str]) -> tuple[Real, int]:
    """Each row's sample, and how many samples there are."""
    if "sample" not in table.columns or "SampleId" in options:
        checks.require("samples" not in options, "samples= needs a SampleId column, with all its samples in use")
        return None, 1
    sample = table.numbers("sample")
    table.refuse(table.column("sample"), sample != np.floor(sample), "is {}, but must be a whole number")
    least = checks.whole("the largest SampleId", sample.max() + (sample.min() == 0), 1, 10**6)
    return sample, checks.whole("samples", number("samples", options.get("samples", str(least))), least, 10**6)


def stated_years(options: dict[str, str]) -> int | None:
    return checks.whole("years", number("years", options["years"]), 1, 10**12) if "years" in options else None


def _year_count(
    table: Table, options: dict[str, str], period: Real, listed: int, labels: Real
) -> tuple[int | None, Real]:
    """The number of equally likely years, or else each listed year's weight."""
    years = stated_years(options)
    role = next((role for role in ("weight", "probability") if role in table.columns), None)
    if role:
        weights, by_row = np.zeros(listed), table.numbers(role)
        weights[period] = by_row
        table.refuse(table.column(role), weights[period] != by_row, "is {}, but another row of that year differs")
        if np.ptp(weights):
            checks.require(years is None, "the years have unequal weights, so years= cannot apply: leave it out")
            total = weights.sum()
            return None, weights / total if 1 < total < 1 + 5e-7 * listed and total < 1.001 else weights
        years = _years_from_weight(float(weights[0]), years)
    if years is None:
        raise InputError(
            f"the table lists {listed:,} years, from {labels.min():.0f} to {labels.max():.0f}, but years with no loss "
            "are not listed: add years= to the terms, with the number of years that it covers"
        )
    first, last = labels.min(), labels.max()
    span = last - first + 1
    if first >= 0 and last < 100:  # two digits may run past the end of a century
        span = min(span, np.ptp((labels + 50) % 100) + 1)
    if years < max(span, listed):
        raise InputError(f"years is {years:,}, but the table's years run from {first:.0f} to {last:.0f}")
    return years, None


def _years_from_weight(weight: float, stated: int | None) -> int:
    """Weights are often printed to six decimals, so 0.000033 does not say whether there are 30,000 years."""
    checks.require(1e-12 <= weight <= 1, "a year's weight must be above 0 and at most 1, not {}", weight)
    years = stated or round(1 / weight)
    rounded = abs(1 / years - weight) < 5.1e-7 and (stated or years <= 1000)
    if abs(years * weight - 1) < 1e-7 or rounded:
        return years
    if stated:
        raise InputError(
            f"years is {stated:,}, but each year's weight is {show(weight)}, which is 1 in {1 / weight:,.0f}"
        )
    raise InputError(f"each year's weight is {show(weight)}, too rounded to tell the number of years: add years=")


def _year_labels(table: Table, role: str) -> Real:
    column = table.column(role)
    if any(
        isinstance(cell, datetime.date) or (isinstance(cell, str) and _date_parts(cell)) for cell in column.others[:1]
    ):
        return _years_of_dates(table, role)
    labels = identifiers(table, column)[0] if column.others else column.numbers
    if column.others:
        named = [_YEAR_LABEL.fullmatch(cell.strip()) if isinstance(cell, str) else None for cell in column.others]
        spelled = np.array([*(float((m[1] or m[2])[:15]) if m else -1 for m in named), -1])[column.codes]
        labels = np.maximum(labels, spelled)
    table.refuse_blanks(column)
    table.refuse(column, (labels < 0) | (labels != np.floor(labels)) | (labels > 1e15), "is {}, which is not a year")
    return labels


def _date_parts(text: str) -> list[str]:
    parts = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _TIME.sub("", text.strip())).strip(". "))
    parts = parts[1:] if len(parts) == 4 and parts[0].isalpha() else parts  # a weekday
    valid = all(re.fullmatch(rf"[0-9]{{1,4}}|{_MONTH}", part) for part in parts)
    return parts if valid and len(parts) == 3 and sum(part.isdigit() for part in parts) >= 2 else []


def _years_of_dates(table: Table, role: str = "date") -> Real:
    """Only the year is used, so the order of day and month does not matter."""
    column = table.column(role)
    parts = [_date_parts(cell) if isinstance(cell, str) else [] for cell in column.others]
    short = [p for p in parts if p and all(len(part) != 4 or not part.isdigit() for part in p)]
    ends = [end for end in (0, -1) if any(p[end].isdigit() and not 0 < int(p[end]) < 32 for p in short)]
    if not ends and short and not all(part.isdigit() for p in short for part in p):
        ends = [-1]
    if short and len(ends) != 1:
        raise InputError(
            f"column {quote(column.name)} has dates such as {'/'.join(short[0])}, whose year is unclear: "
            "write it in four digits"
        )

    def year(cell: Cell, split: list[str]) -> float:
        if isinstance(cell, datetime.date):
            return cell.year
        if long := [part for part in split if len(part) == 4 and part.isdigit()]:
            return float(long[0])
        if split and split[ends[0]].isdigit():
            return 1950 + (int(split[ends[0]]) + 50) % 100
        return float(_years_of_serials(np.array(float(cell)))) if re.fullmatch(r" *[0-9]{4,8} *", str(cell)) else np.nan

    spelled = np.array([*map(year, column.others, parts), np.nan])[column.codes]
    years = np.where(column.codes < 0, _years_of_serials(column.numbers), spelled)
    table.refuse_blanks(column)
    table.refuse(column, np.isnan(years), "is {}, which is not a date")
    return years


def _years_of_serials(numbers: Real) -> Real:
    """A number under a date's header is a year, a date written as 20241231, or a count of days as Excel keeps it."""
    days = np.nan_to_num(np.clip(numbers, 0, 1e5)).astype("timedelta64[D]")
    serial = (np.datetime64("1899-12-30") + days).astype("datetime64[Y]").astype(int) + 1970
    kinds = [
        (numbers >= 1800) & (numbers <= 2200),
        (numbers > 2200) & (numbers < 1e5),
        (numbers > 18e6) & (numbers < 22e6),
    ]
    return np.select(kinds, [np.floor(numbers), serial, np.floor(numbers / 1e4)], np.nan)
