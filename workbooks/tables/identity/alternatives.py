"""Rows that are alternatives for one loss, which must not be added as its parts are."""

import re
from typing import NoReturn

import numpy as np

from engine.arrays import Ints
from workbooks.tables.headers import role_of
from workbooks.tables.identity.subjects import (
    FEW,
    Sign,
    groups_of,
    order_of,
    parts_of,
    sign_of,
    subjects_of,
    with_real_parts,
)
from workbooks.tables.model import (
    IDS,
    Column,
    Role,
    Table,
    UnsettledError,
    group,
    keys_of,
    readings_of,
    repeated,
    varies,
)
from workbooks.tables.text import in_terms, listed, words

_SEARCHED = 20_000
_DESCRIBES = words.any_of(
    "cat(egory)? type kind flag code intensity magnitude severity speed scale grade size rank order seq(uence)? "
    "landfalls? basin gate source quarter season month week day hour minute duration"
)
_RUN = words.any_of("run scenario")
_WHOLE_MODEL = re.compile(r"\b(vendor|view|version)\b")
_RUNNING = re.compile(r"\b(cum|cumulative|to date)\b")


def refuse_alternatives(table: Table, *, by_year: bool) -> None:
    """Refuse where the table shows that rows are alternatives, and caution where it cannot tell them from parts."""
    subjects, parts = subjects_of(table, by_year=by_year), parts_of(table)
    signs = {column: sign_of(column) for column in table.spare if column not in parts}
    said = len(table.account.cautions)
    for column, sign in signs.items():
        if sign == "simulation" and by_year:
            if varies(groups_of(table, subjects[:1] + table.having(Role.SAMPLE)), *column.keys).any():
                _refuse(table, column, sign, subjects[0])
        elif sign:
            _check_signed(table, column, sign, subjects + parts)
    _refuse_positive_recoveries(table)
    unknown = [
        column for column, sign in signs.items() if not (sign or column.says(words.REMARK)) and _is_label(column)
    ]
    if unknown and subjects:
        first = table if table.having(*IDS) else table.take(slice(_SEARCHED))
        places = {column.place for column in subjects + parts}
        if (shared := repeated(groups_of(first, [c for c in first.columns if c.place in places]))).size:
            _check_unknown(first.take(shared[:_SEARCHED]), subjects + parts, unknown, len(first))
    if by_year and len(table.account.cautions) == said:
        _mention_runs(table, [column for column, sign in signs.items() if not sign or column.says(_RUN)])
    _mention_second_copy(table)


def _refuse_positive_recoveries(table: Table) -> None:
    for column in (c for c in table.spare if 1 < len(c.others) <= FEW and not c.says(words.REMARK)):
        recoveries = column.holds(words.RECOVERY)
        if recoveries.any() and table.having(*IDS):
            problem = "is {}, but its amount is positive, and would be added: make recoveries negative, or add "
            kind = in_terms(column.first(recoveries))
            fix = f"where={table.term(column)}:not {kind} to the terms to leave them out"
            table.refuse(column, recoveries & (table.lenient(table.loss) > 0), problem + fix)


def _mention_second_copy(table: Table) -> None:
    """Two runs of a model, one pasted under the other, have nothing to tell them apart."""
    half, labels = len(table) // 2, [c for c in table.columns if c.role != Role.LOSS and c.shape != "amounts"]
    ids = table.having(Role.EVENT)
    if ids and half > 1 and len(table) % 2 == 0 and ids[0].cell(0) == ids[0].cell(half) != ids[0].cell(1):
        keys = keys_of(*labels, *ids)
        if all(np.array_equal(key[:half], key[half:]) for key in keys):
            table.caution(
                "second_copy",
                f"from row {table.rows[half]:,} every {ids[0].quoted} comes again, and the two were added: "
                "remove one half if they are alternatives",
            )


def _mention_runs(table: Table, labels: list[Column]) -> None:
    """In a model's output, a label that only counts from 0 or 1 may number its simulations, whatever its header."""
    years = table.having(Role.PERIOD, Role.YEAR)[:1]
    if table.having(Role.CLAIM, Role.SAMPLE) or not years:
        return
    for column in (c for c in labels if not c.says(_DESCRIBES, words.AMOUNT, words.COUNT, words.REMARK)):
        if (column.says(_RUN) or _numbers_runs(column)) and _share_years(table, column, years):
            table.caution(
                "possible_simulations",
                f"column {column.quoted} may number separate simulations, but all its rows were counted together: if "
                f"so, add sample={table.term(column)} to the terms, and if not, ignore={table.term(column)}",
            )


def _numbers_runs(column: Column) -> bool:
    """Whether it has 1, 2, 3 and so on, or such as R1, R2 and R3, with none missing."""
    if len(column.others) > 1000 or (column.sampled % 1).any() or (column.sampled > 9999).any():
        return False
    found = [re.fullmatch(r"(\D*)(\d{1,4})", text) for text in column.distinct()]
    numbers = sorted(int(match[2]) for match in found if match)
    if not all(found) or len({match[1] for match in found if match}) != 1:
        return False
    return numbers[0] <= 1 and 1 < len(numbers) == numbers[-1] - numbers[0] + 1


def _share_years(table: Table, column: Column, years: list[Column]) -> bool:
    """Whether its values come again, and meet within a year other than as a count of each year's rows."""
    year, (runs, count) = groups_of(table, years), group(*column.keys)
    pairs = group(year, runs)[1]
    if 2 * count > len(table) or (pairs == len(table) and (runs < np.bincount(year)[year]).all()):
        return False
    if any(column.names_years for column in years):  # a listing has them too, so every run must have every year
        return not table.having(Role.DATE) and 1 < count < pairs == count * (year.max() + 1)
    return bool(pairs > year.max() + 1)


def _is_label(column: Column) -> bool:
    few = column.shape != "running" and len(np.unique(column.sampled)) <= FEW
    worded = column.shape in ("text", "dates", "years")
    return worded or (few and not column.says(words.AMOUNT, words.RESERVE, words.COUNT))


def _check_signed(table: Table, column: Column, sign: Sign, subjects: list[Column]) -> None:
    (values, count), has_ids = group(*column.keys), bool(table.having(*IDS))
    if count < 2 or (sign == "valuation" and table.loss.says(words.MOVEMENT)):
        return
    groups = groups_of(table, with_real_parts(table, subjects, column) if sign == "valuation" else subjects)
    split = varies(groups, values)
    shown = has_ids or sign == "statistic" or (split.all() and _crossed(groups, values, len(table)))
    if sign == "valuation" and not has_ids and split.any():
        if repeated(groups[split], values[split]).size:
            return  # each claim has a date of its own, and some share it
        shown = shown or bool(table.having(Role.DATE) and 3 * split.sum() > len(table)) or column.says(words.AGE)
    if split.any() and shown:
        _refuse(table, column, sign, _subject(subjects))
    doubtful = split.any() and (sign == "valuation" or _crossed(groups[split], values[split], len(table)))
    if sign in ("statistic", "simulation") or doubtful or (column.says(_WHOLE_MODEL) and not table.having(Role.CLAIM)):
        table.caution(
            "mixed_variants",
            f"the rows differ in column {column.quoted} ({', '.join(column.distinct()[:6])}), and all were read: "
            f"if they are alternatives, choose one with where=, and if not, add ignore={table.term(column)}",
        )


def _subject(subjects: list[Column]) -> Column | None:
    by_role = {column.role: column for column in subjects}
    return by_role.get(Role.CLAIM) or by_role.get(Role.EVENT) or (subjects[0] if subjects else None)


def _crossed(groups: Ints, values: Ints, rows: int) -> bool:
    """Whether most rows are in groups that have each of their values equally often, with values that recur."""
    pairs, count = group(groups, values)
    even = not varies(group(groups)[0], np.bincount(pairs)[pairs]).any()
    return 2 * len(groups) > rows and even and (count > group(values)[1] or group(groups)[1] == 1)


def _check_unknown(shared: Table, subjects: list[Column], unknown: list[Column], rows: int) -> None:
    """`shared` has the rows that are about the same loss as another, out of so many `rows`."""
    own = {column.place: column for column in shared.columns}
    subjects = [own[column.place] for column in subjects]
    groups, subject = groups_of(shared, subjects), _subject(subjects)
    doubtful = [own[c.place] for c in unknown if _may_be_alternatives(shared, own[c.place], groups, subject, rows)]
    if doubtful and subject:
        shared.caution(
            "possible_alternatives",
            f"rows with one {subject.quoted} differ in {listed((c.name for c in doubtful), 3)}, and were all "
            f"counted: if they are alternatives, choose one with where={shared.condition(doubtful[0])}, "
            f"and if they are parts, add ignore={'+'.join(map(shared.term, doubtful[:3]))}",
        )


def _may_be_alternatives(table: Table, column: Column, groups: Ints, subject: Column | None, rows: int) -> bool:
    """It is refused where its values show that it holds valuations or quantiles."""
    values, has_ids = group(*column.keys)[0], bool(table.having(*IDS))
    split = varies(groups, values)
    if not split.any() or (column.says(words.PAYMENT) and not table.loss.says(words.WHOLE_CLAIM)):
        return False
    crossed = _crossed(groups[split], values[split], len(table) if has_ids else rows)
    rising = column.shape != "text" and _rises(table, column, groups)
    if subject and role_of(subject.name) == Role.CLAIM and _holds_valuations(table, column, rising):
        _refuse(table, column, "valuation", subject)
    if crossed and rising and column.shape == "fractions" and not column.says(words.CONTEXT) and values.max() > 1:
        _refuse(table, column, "statistic", subject)
    return (has_ids and column.shape != "amounts") or (crossed and group(groups[split])[1] > 1)


def _holds_valuations(table: Table, column: Column, rising: bool) -> bool:
    """Any two signs will do: the claim rises with it, the loss is the whole claim, or it holds times."""
    loss = table.loss
    payments = column.says(words.PAYMENT) and not loss.says(_RUNNING)
    if "claim" in table.options or loss.says(words.MOVEMENT) or payments:
        return False
    return sum((rising, loss.says(words.WHOLE_CLAIM), column.shape in ("dates", "years") or column.says(words.AGE))) > 1


def _rises(table: Table, column: Column, groups: Ints) -> bool:
    ranked, losses = np.lexsort((order_of(table, column), groups)), np.nan_to_num(table.lenient(table.loss))
    return bool((np.diff(losses[ranked])[np.diff(groups[ranked]) == 0] >= 0).all())


def _refuse(table: Table, column: Column, sign: Sign, subject: Column | None) -> NoReturn:
    term, where = table.term(column), table.condition(column)
    what, fix, trial = "alternatives", f"choose one with where={where} in the terms, or another", {"where": where}
    if sign == "valuation":
        what, fix = "successive valuations", f"add latest={term} to the terms to take the last of each"
        if table.having(*IDS, Role.DATE) or parts_of(table) or column.says(words.AGE):
            trial = {"latest": term}
        else:
            fix = (
                f"choose one with where={where} in the terms, or name the claims' ids with claim= and add latest={term}"
            )
    elif sign == "simulation":
        what, fix = "separate simulations", f"add year={term} to the terms if each is a year"
        trial = {"sample" if _has_years(table) else "year": term}
        if "sample" in trial:
            fix = f"add sample={term} to the terms to use them all, or choose one with where={where}"
    raise UnsettledError(
        f"rows {f'with one {subject.quoted} ' if subject else ''}differ in column {column.quoted} "
        f"({', '.join(column.distinct()[:8])}), so they are {what}, and cannot be added: {fix}. "
        f"If they are parts of one loss, add ignore={term}",
        **trial,
    )


def _has_years(table: Table) -> bool:
    """A model may date every event in one year."""
    dated = any(np.ptp(readings_of(table, date)[0].year) for date in table.having(Role.DATE))
    return dated or bool(table.having(Role.PERIOD, Role.YEAR, Role.RATE))


def refuse_perspectives(table: Table) -> None:
    """For a list of outcomes, whose rows are about nothing in particular."""
    for column in table.spare:
        if sign_of(column) == "statistic" and 1 < len(column.distinct()) <= len(table) / 2:
            _refuse(table, column, "statistic", None)
