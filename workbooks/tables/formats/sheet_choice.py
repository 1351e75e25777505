"""Which of a workbook's sheets holds the table."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from engine import checks
from engine.checks import InputError, quote
from workbooks.tables.formats.ranges import table_from_rows
from workbooks.tables.headers import Casting, find_header, guess, likeliest_columns, likely_premium_terms, role_of
from workbooks.tables.model import IDS, POINTS, ReadOptions, Role, Table, UnsettledError, keys_of, repeated
from workbooks.tables.text import in_terms, listed, unquoted, words
from workbooks.xlsx.values import Cell

_SUMMARY = re.compile(r"\b(summary|overview|totals?|pivot|recap|dashboard|by year|statistics)\b")


class SheetCells(NamedTuple):
    name: str
    rows: list[list[Cell]]
    hidden: bool


def sheet_names(names: Iterable[str], options: ReadOptions) -> list[str]:
    """The sheets that the terms leave to choose from."""
    if "sheet" not in options:
        return list(names)
    names, wanted = list(names), unquoted(options["sheet"])
    return [wanted if wanted in names else checks.choose("sheet", wanted, names)]


def chosen_table(sheets: list[SheetCells], names: Iterable[str], options: ReadOptions) -> tuple[SheetCells, Table]:
    """A known header is not enough: a summary or a hidden sheet may have one, where the claims' own sheet has not."""
    if not sheets:
        raise InputError("the workbook has no cells to read")
    likely, possible = (_with_premium if options.premium_table else _with_losses)(sheets, options)
    candidates = likely or possible or sheets
    sheet, *others = [sheet for sheet in candidates if not sheet.hidden] or candidates
    if others:
        raise _undecided([sheet, *others], options, suggest=bool(possible))
    table = table_from_rows(sheet.rows, options)
    rivals = [other for other in possible if other is not sheet]
    if sheet.hidden and rivals:
        raise _undecided([*rivals, sheet], options, f"{quote(sheet.name)} is hidden, so ")
    if detailed := [other for other in rivals if _summarises(sheet, table, other)]:
        raise _undecided([*detailed, sheet], options, f"{quote(sheet.name)} looks like a summary, so ")
    table.account.sheet, table.account.other_sheets = sheet.name, [name for name in names if name != sheet.name]
    name, word = quote(sheet.name), options.spelt("sheet")
    if sheet.hidden and "sheet" not in options:
        table.caution("hidden_sheet", f"sheet {name} is hidden: if it is the right one, name it with {word}=")
    if rivals:
        elsewhere = f"there are amounts on {listed(rival.name for rival in rivals)} too"
        table.caution("other_sheets", f"sheet {name} was read, but {elsewhere}: name the right one with {word}=")
    return sheet, table


def _with_losses(sheets: list[SheetCells], options: ReadOptions) -> tuple[list[SheetCells], list[SheetCells]]:
    """The sheets with a header for the loss, and all that could hold it. The best headed come first."""
    found = [(header, sheet) for sheet in sheets if (header := find_header(sheet.rows, options))]
    found.sort(key=lambda pair: -pair[0].score)
    headed = [sheet for _, sheet in found]
    sure = [sheet for header, sheet in found if Casting(Role.LOSS, sure=True) in map(guess, header.names)]
    others = [sheet for sheet in sheets if sheet not in headed and _could_be_losses(sheet)]
    return headed if "loss" in options else sure or headed, headed + sorted(others, key=lambda sheet: -len(sheet.rows))


def _with_premium(sheets: list[SheetCells], options: ReadOptions) -> tuple[list[SheetCells], list[SheetCells]]:
    """The same for a profile or a history. A listing of claims is neither, though it may have a column of premium."""
    headed, possible = [], []
    for sheet in (sheet for sheet in sheets if not _lists_claims(sheet)):
        with suppress(InputError):
            if any(column.stated for column in table_from_rows(sheet.rows[:200], options).having(Role.LOSS)):
                headed.append(sheet)
        if likely_premium_terms(likeliest_columns(sheet.rows), options):
            possible.append(sheet)
    return headed, headed or possible


def _undecided(sheets: list[SheetCells], options: ReadOptions, why: str = "", *, suggest: bool = True) -> InputError:
    what, word = options.premium_table or "losses", options.spelt("sheet")
    advice = f"{why}the {what} could be on any of {listed(sheet.name for sheet in sheets)}: add {word}= to the terms"
    if not suggest:
        return InputError(advice)
    return UnsettledError(f"{advice}, such as {word}={in_terms(sheets[0].name)}", **{word: in_terms(sheets[0].name)})


def _could_be_losses(sheet: SheetCells) -> bool:
    """Whether it has a column of amounts that its header does not explain as premiums, sums insured or the like."""
    return any(
        len(column.sampled) > (not column.says(words.AMOUNT))
        and column.shape in ("amounts", "small")
        and not column.says(words.CONTEXT)
        and role_of(column.name) in (Role.NONE, Role.LOSS)
        for column in likeliest_columns(sheet.rows)
    )


def _lists_claims(sheet: SheetCells) -> bool:
    return any(role_of(column.name) in (*IDS, Role.DATE) for column in likeliest_columns(sheet.rows))


def _summarises(sheet: SheetCells, table: Table, other: SheetCells) -> bool:
    if words.says(_SUMMARY, other.name) or words.says(_SUMMARY, sheet.name):
        return not words.says(_SUMMARY, other.name)
    years = table.having(Role.PERIOD, Role.YEAR)
    if not years or table.having(*IDS, Role.DATE, Role.RATE, *POINTS, Role.PROBABILITY):
        return False
    return not repeated(*keys_of(years[0])).size and (_lists_claims(other) or len(other.rows) > len(sheet.rows))
