"""Settling a table's units: chances written in percent, and losses in more than one currency."""

from dataclasses import replace

import numpy as np

from engine import checks
from engine.checks import InputError, quote
from workbooks.tables.columns import Column, Table
from workbooks.xlsx.values import currency_of

_CHANCES = ("probability", "exceedance", "weight", "rate")


def in_plain_units(table: Table, options: dict[str, str]) -> Table:
    """The table with its chances as fractions."""
    for column in table.columns["loss"]:
        _require_one_currency(table, column)
    if "percent" in options and not any(role in table.columns for role in _CHANCES):
        raise InputError("percent= applies to a column of probabilities or rates, and this table has none")
    fractions = {
        role: [_as_fractions(table, column, role, options) for column in table.columns[role]]
        for role in _CHANCES
        if role in table.columns
    }
    return replace(table, columns=table.columns | fractions)


def _require_one_currency(table: Table, column: Column) -> None:
    marks = [currency_of(cell) if found else None for cell, found in zip(column.others, column.readings, strict=True)]
    if first := next(filter(None, marks), None):
        other = column.flags(mark not in (None, first) for mark in marks)
        table.refuse(column, other, f"is {{}}, but earlier losses are in {first}: convert them to one currency")


def _as_fractions(table: Table, column: Column, role: str, options: dict[str, str]) -> Column:
    """Under a header such as "EP (%)", 0.5 may be 0.5% or, if the cell is formatted as a percentage, 50%."""
    if "%" not in column.name and "percent" not in options:
        return column
    values = table.lenient(column)
    bare = ~np.isnan(values) & ~column.flags("%" in str(cell) for cell in column.others)
    if "percent" in options:
        in_percent = checks.choose("percent", options["percent"], ("yes", "no")) == "yes"
    elif not bare.any() or (role in ("probability", "weight") and abs(np.nansum(values) - 1) < 0.002):
        in_percent = False
    elif not (in_percent := role != "rate" and values[bare].max() > 1):
        raise InputError(
            f"column {quote(column.name)} has {checks.show(values[bare].max())}, which may or may not be in percent: "
            "add percent=yes to the terms if 0.5 means 0.5%, or percent=no if it means 50%"
        )
    numbers = np.where(bare, values / (100 if in_percent else 1), column.numbers)
    name = column.name.replace("(%)", "").replace("%", "").strip()
    return Column(name, numbers, np.where(bare, -1, column.codes), column.others)
