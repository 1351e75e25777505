"""Settling a table's units: its currency, its scale, and chances written in percent or as "1 in 250"."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine import checks
from engine.arrays import Floats
from engine.checks import InputError, fold, quote
from workbooks.tables.model import CHANCES, SIZES, SPREADS, Column, Role, Table, UnsettledError
from workbooks.tables.text import amount_of, label, listed, unit_in, words
from workbooks.xlsx.values import currency_of, readings

_MONEY = (Role.LOSS, Role.CAP, Role.MAXIMUM, Role.SD, Role.PREMIUM, Role.DEDUCTIBLE, *SIZES[:-1])
_ONE_IN = re.compile(r"(1 ?-?(?:in|:|/)-? ?)?(\d[\d.,' ]*?)[ -]?(y|yrs?|years?)?", re.IGNORECASE)
_PER = re.compile(r"\(?\bper (10[0,]*)( y[a-z]*)?\b\)?", re.IGNORECASE)
_DASH = re.compile(r"\s*[-\u2013\u2014\u2212]{1,3}\s*")


def with_numbers(table: Table) -> Table:
    """Read an accountant's dash as 0, "2.5m" as an amount, and "1 in 250" as a return period or a chance."""
    money = [c for c in table.spare if c.says(words.AMOUNT, words.PAID, words.RESERVE, words.RECOVERY, words.EXPENSE)]
    for column in table.having(*_MONEY, Role.RETURN_PERIOD, *CHANCES) + [c for c in money if len(c.sampled)]:
        if not column.others:
            continue
        texts = [cell.strip() if isinstance(cell, str) else "" for cell in column.others]
        is_money = column.role in (*_MONEY, Role.NONE)
        values = _amounts(table, column, texts) if is_money else [_one_in(text, column.role) for text in texts]
        if any(value is not None for value in values):
            spelt = np.array([*values, None], dtype=float)[column.codes]
            table = table.changed(_with_figures(column, spelt).take(slice(None)))
    return table


def _amounts(table: Table, column: Column, texts: list[str]) -> list[float | None]:
    """A cell's own unit is not read under another, among other currencies, or where 2.5 beside it may be 2.5m."""
    values = [amount_of(text, table.mark) for text in texts]
    if any(values):
        small = ((column.sampled > 0) & (column.sampled < 1000)).any()
        if small or table.unit_of(column).mark or len(set(map(currency_of, texts)) - {None}) > 1:
            values = [None] * len(texts)
    dashes = column.role in (Role.LOSS, Role.DEDUCTIBLE, Role.NONE)
    return [0.0 if dashes and _DASH.fullmatch(text) else value for text, value in zip(texts, values, strict=True)]


def _one_in(text: str, role: Role) -> float | None:
    match = _ONE_IN.fullmatch(" ".join(text[:60].split()))
    if not match or not (match[1] or (match[3] and role == Role.RETURN_PERIOD)):
        return None
    years = max(readings(match[2]).values(), default=0)  # 1 in 1,000 is not 1 in 1
    return (years if role == Role.RETURN_PERIOD else 1 / years) if years else None


def require_same_unit(table: Table, columns: Iterable[Column]) -> None:
    """Of amounts that are added or compared. One with no unit has the others', unless they are to be multiplied out."""
    marked = {unit.size: c for c in columns if (unit := table.unit_of(c)).mark or table.options.in_full}
    if len(marked) > 1:
        raise InputError(
            f"columns {listed(c.name for c in marked.values())} are not in the same unit: convert them to one, "
            "or mark each heading alike"
        )


def require_one_unit(table: Table) -> None:
    """Refuse losses in several currencies or scales, and mention a scale that the layers must share."""
    loss, converted = table.loss, table.options.denies("currency")
    marks = [currency_of(cell) if found else None for cell, found in zip(loss.others, loss.readings, strict=True)]
    if (first := next(filter(None, marks), None)) and not converted:
        other = loss.flags(mark not in (None, first) for mark in marks)
        table.refuse(loss, other, f"is {{}}, but earlier losses are in {first}: convert them to one currency")
    for column in table.having(Role.CURRENCY):
        if column.shape not in ("amounts", "fractions"):
            _require_one_currency(table, column, _units_in(column) or column.distinct())
    for column in table.spare:
        if 0 < len(column.others) < 200:
            _look_for_units(table, column, _units_in(column))
    for column in [loss] if table.options.measure == "premium" else table.having(Role.PREMIUM):
        if not (unit := table.unit_of(column)).mark:
            continue
        multiplied = f"amounts are marked {quote(unit.mark)}, and were multiplied by {unit.size:,.0f}"
        if not table.options.in_full:
            _mention_scale(table, unit.mark, "" if table.options.of_ratios else "add units=full to the terms, or ")
        elif table.options["units"].lower() == "auto":
            table.caution("multiplied", f"the {multiplied}: confirm it with units=full, or else add units=written")
        else:
            table.note(f"The {multiplied}")


def in_full(table: Table) -> Table:
    """Under units=full, with the losses, their limits and their spreads multiplied out."""
    columns = table.having(Role.LOSS, Role.CAP, Role.MAXIMUM, *SPREADS[:-1]) if table.options.in_full else []
    if not all(table.unit_of(column).mark for column in columns):
        require_same_unit(table, columns)
    return table.changed(*(_with_figures(c, table.lenient(c) * table.to_full(c)) for c in columns))


def _with_figures(column: Column, figures: Floats) -> Column:
    """A cell whose figure is NaN stays as it is."""
    kept = np.isnan(figures)
    return replace(column, numbers=np.where(kept, column.numbers, figures), codes=np.where(kept, column.codes, -1))


def _units_in(column: Column) -> list[str]:
    """Its different texts. A currency's sign is the same as its code."""
    texts = [label(cell) for cell in column.others if not words.is_missing(cell) or currency_of(str(cell))]
    return list({(len(text) < 4 and currency_of(text)) or fold(text): text for text in texts}.values())


def _look_for_units(table: Table, column: Column, found: list[str]) -> None:
    """Under any header."""
    if fold(column.name) == "frequencyunit" and (odd := [text for text in found if "year" not in text.lower()]):
        raise InputError(f"column {column.quoted} says that the rates are {odd[0]}: convert them to rates a year")
    if "currency" in table.options or not found:
        return
    money = [words.is_just(words.CURRENCY, text) or (len(text) < 4 and bool(currency_of(text))) for text in found]
    if fold(column.name) in ("unit", "units", "scale") and any(unit_in(text).mark for text in found):
        if len(found) > 1:
            raise _mixed(table, column, "unit", found)
        _mention_scale(table, found[0])
    elif all(money) or (any(money) and all(re.fullmatch("[A-Z]{3}", text) for text in found)):
        _require_one_currency(table, column, found)


def _require_one_currency(table: Table, column: Column, found: list[str]) -> None:
    if len(found) > 1:
        if column.stated or not (table.loss.says(words.CURRENCY) or re.search(r"[$\u00a3\u20ac]", table.loss.name)):
            raise _mixed(table, column, "currency", found)
        table.note(f"{column.quoted} has several currencies, but the loss's header says that it is in one")
    elif found and column.role and column.blank.any() and not column.stated:
        table.caution(
            "blank_currency",
            f"column {column.quoted} is {found[0][:20]} in some rows and blank in others, and all were read as one "
            "currency: confirm it with currency=none",
        )
    elif found:
        table.note(f"The amounts are in {found[0][:20]}")


def _mixed(table: Table, column: Column, what: str, found: list[str]) -> InputError:
    converted = [c for c in table.spare if c.shape == "amounts" and c.says(words.CURRENCY)]
    word = "premium" if table.options.premium_table else "loss"
    fix = f"add {word}={table.term(converted[0])} to the terms" if converted else "convert the amounts to one"
    return UnsettledError(
        f"column {column.quoted} has more than one {what} ({', '.join(found[:8])}): {fix}, or choose one with "
        f"where={table.condition(column, found[0])}. If they are already converted, add currency=none to the terms",
        currency="none",
    )


def _mention_scale(table: Table, mark: str, better: str = "") -> None:
    beside = "claims" if table.options.premium_table == "history" and not table.options.of_ratios else "layers"
    table.caution(
        "scaled",
        f"the amounts are marked {quote(mark)}, and read as they stand: {better}give the {beside} in that unit",
    )


def as_fractions(table: Table) -> Table:
    """The table with its chances as fractions."""
    if "percent" in table.options and not table.having(*CHANCES):
        raise InputError("percent= applies to a column of probabilities or rates, and this table has none")
    return table.changed(*(_as_fractions(table, column) for column in table.having(*CHANCES)))


def _as_fractions(table: Table, column: Column) -> Column:
    """Under a header such as "EP (%)", 0.5 may be 0.5% or, if the cell is formatted as a percentage, 50%."""
    if (per := _PER.search(column.name)) and "percent" not in table.options:
        table.note(f"{column.quoted} is divided by {per[1]}")
        return column.holding(table.lenient(column) / float(per[1].replace(",", "")), _PER.sub("", column.name).strip())
    if "%" not in column.name and "percent" not in table.options:
        return column
    values, role = table.lenient(column), column.role
    bare = ~np.isnan(values) & ~column.percent_signs
    if "percent" in table.options:
        in_percent = table.options.choice("percent", "yes", "no") == "yes"
    elif not bare.any() or (role in (Role.PROBABILITY, Role.WEIGHT) and abs(np.nansum(values) - 1) < 0.002):
        in_percent = False
    elif not (in_percent := role != Role.RATE and float(values[bare].max()) > 1):
        raise UnsettledError(
            f"column {column.quoted} has {checks.show(values[bare].max())}, which may or may not be in percent: "
            "add percent=yes to the terms if 0.5 means 0.5%, or percent=no if it means 50%",
            percent="yes",
        )
    return _with_figures(column, np.where(bare, values / (100 if in_percent else 1), np.nan))
