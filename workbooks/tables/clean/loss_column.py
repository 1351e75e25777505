"""Which column is the loss, going by the values as well as the headers."""

import itertools
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.checks import InputError, fold
from workbooks.tables.clean.amounts import require_same_unit
from workbooks.tables.headers import holds_amounts, is_partial, likely_losses
from workbooks.tables.model import POINTS, Column, Role, Table, UnsettledError, keys_of, named, repeated, signed
from workbooks.tables.text import basis_in, is_date, listed, unit_in, words

_VAGUE = re.compile(r"size|amount|severity|outcomes?|gross|net")
_OF_LOSSES = words.any_of("loss(es)? claims? fgu ground_up damages? incurred ultimate")
_OF_EXPOSURE = words.any_of("probable possible maximum estimated_max[a-z]*")
_NOT_EXTRA = words.any_of("incl[a-z]* net_of excl[a-z]* reins[a-z]* ri xo?l treaty date dt ratio rate status flag")
_MOST_COMPARED = 12


def with_one_loss(table: Table, basis: str | None) -> Table:
    """The table with one column of losses, unless the terms have yet to choose between several."""
    table = _narrowed(table, basis)
    group = table.having(Role.LOSS)
    table = summed(table, "loss") if group[0].stated else _guessed(table, group)
    _mention_extras(table)
    return table


def _guessed(table: Table, group: list[Column]) -> Table:
    others = [column for column in table.spare if holds_amounts(column) and not _is_extra(column)][:_MOST_COMPARED]
    if settled := _paid_plus_reserve(table, (group + others)[:_MOST_COMPARED]):
        return settled
    if len(group) > 1:
        best = next(iter(likely_losses(group + others, table.headers)), table.term(group[0]))
        best = next((table.term(column) for column in group if basis_in(column.name) == "oep"), best)
        several = f"several columns could be the loss: {listed(column.name for column in group)}"
        raise UnsettledError(f"{several}; pick one with loss= in the terms, such as loss={best}", loss=best)
    basis = basis_in(table.loss.name)
    _Rivals(table, [c for c in others if not basis or basis_in(c.name) in (None, basis)]).weigh()
    return table


def _narrowed(table: Table, basis: str | None) -> Table:
    """Of several columns that are named like a loss, those with amounts, on the basis asked for."""
    group = table.having(Role.LOSS)
    if len(group) == 1 or group[0].stated:
        return table
    chances = [c for c in group if fold(c.name) in ("oep", "aep") and c.shape == "fractions"]
    if len(chances) == 1 and not table.having(*POINTS, Role.PROBABILITY):
        table, group = table.recast(chances, Role.EXCEEDANCE), [c for c in group if c not in chances]
    kept = [column for column in group if len(column.sampled)] or group
    kept = [column for column in kept if not _is_extra(column)] or kept
    if all(basis_in(column.name) for column in kept):
        kept = [column for column in kept if basis_in(column.name) == basis] or kept
    return table.recast(column for column in group if column not in kept)


def summed(table: Table, word: str) -> Table:
    """With the columns that a term such as loss=Paid+Outstanding-Recoveries names, as one."""
    text, group = table.options.get(word, ""), table.having(Role.LOSS)
    signs = signed(text, table.headers)
    if len(group) == 1 or not all(c.place in signs for c in group) or [*signs] == named(text, table.headers):
        return table
    return _added(table, group, [signs[column.place] for column in group])


def _added(table: Table, group: list[Column], signs: list[int]) -> Table:
    """A blank beside an amount is 0."""
    require_same_unit(table, group)
    parts = np.array([sign * table.lenient(column) for sign, column in zip(signs, group, strict=True)])
    for column, sign, values in zip(group, signs, parts, strict=True):
        table.refuse(column, np.isnan(values) & ~column.blank, "is {}, which is not a number")
        if np.nansum(values) > 0 and sign < 0:
            raise InputError(f"column {column.quoted} is negative already: put a plus before it, to take it off")
        if np.nansum(values) > 0 and column.says(words.RECOVERY) and _is_extra(column):
            table.caution(
                "recoveries_added", f"{column.quoted} is added to the loss: put a minus before it to take it off"
            )
    total = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    total[abs(total) < 1e-12 * np.nansum(abs(parts), axis=0)] = 0
    name = " ".join(f"{'+' if sign > 0 else '-'} {column.name}" for sign, column in zip(signs, group, strict=True))
    table.account.take(*(column.name for column in group))
    loss = replace(group[0].holding(total, name.removeprefix("+ ")), role=Role.LOSS, stated=True)
    return replace(table, columns=tuple(c for c in table.changed(loss).columns if c not in group))


def _values(table: Table, column: Column) -> Floats:
    """Its first figures. A doubtful decimal mark is refused only in a column that is used."""
    head = column.take(slice(2000))
    with suppress(InputError):
        return np.nan_to_num(table.lenient(head))
    return np.nan_to_num(replace(table, mark=".").lenient(head))


def _paid_plus_reserve(table: Table, amounts: list[Column]) -> Table | None:
    """The whole of each claim, where the only amounts are what is paid, what is reserved, and perhaps their sum."""
    parts = [column for column in amounts if column.says(words.PAID) != column.says(words.RESERVE)]
    rest = [column for column in amounts if column not in parts]
    if {column.says(words.PAID) for column in parts} != {True, False} or len(rest) > 1:
        return None
    if rest and np.allclose(sum(_values(table, part) for part in parts), _values(table, rest[0]), rtol=1e-3):
        table.note(f"{rest[0].quoted} is what is paid plus what is outstanding")
        return table.recast(table.having(Role.LOSS)).recast(rest, Role.LOSS)
    # Where a claim has several rows, its reserve may be restated in each.
    again = any(repeated(*keys_of(column)).size for column in table.having(Role.CLAIM))
    again = again or any(column.says(words.PAYMENT) for column in table.spare if column.shape == "dates")
    alike = len({tuple(words.PERSPECTIVES.findall(words.words_of(part.name))) for part in parts}) == 1
    plain = len(parts) == 2 and all(is_partial(part) and "ibn" not in part.name.lower() for part in parts)
    return _added(table, parts, [1, 1]) if plain and alike and not (rest or again) else None


def _is_extra(column: Column) -> bool:
    """Whether it holds recoveries or expenses, which a treaty may or may not count in a claim."""
    return column.says(words.RECOVERY, words.EXPENSE) and not column.says(_NOT_EXTRA) and column.shape != "dates"


def _mention_extras(table: Table) -> None:
    """Unless the loss's header, or the table's own sums, show that they are in it already."""
    loss = table.loss
    extras = {c: _values(table, c) for c in table.spare if _is_extra(c) and c.sampled.any()}
    extras = {c: -abs(values) if c.says(words.RECOVERY) else values for c, values in extras.items()}
    if not extras or _is_extra(loss):
        return
    others = [column for column in table.spare if holds_amounts(column) and column not in extras][:_MOST_COMPARED]
    bases = [*(_values(table, c) for c in others), sum(_values(table, c) for c in others if is_partial(c))]
    for kind in (words.RECOVERY, words.EXPENSE):
        own = [column for column in extras if column.says(kind)]
        sums = (sum(extras[column] for column in own), sum(extras.values()))
        within = any(np.allclose(base + extra, _values(table, loss), rtol=1e-3) for base in bases for extra in sums)
        said = loss.says(kind) and loss.says(_NOT_EXTRA)
        if own and not (within or said or (kind is words.RECOVERY and loss.says(words.any_of("net")))):
            added = "".join(
                ("-" if c.says(words.RECOVERY) and c.sampled.sum() > 0 else "+") + table.term(c) for c in own
            )
            so_far = table.options.get("loss") or loss.name.replace(" + ", "+") if loss.stated else table.term(loss)
            table.caution(
                "extras_left_out",
                f"the amounts in {listed((column.name for column in own), 5)} are not in the loss: if the treaty "
                f"counts them, use loss={so_far}{added}, and if not, add ignore={'+'.join(map(table.term, own))}",
            )


class _Rivals:
    """The other amounts in a table, beside the column that is headed like the loss."""

    def __init__(self, table: Table, others: list[Column]) -> None:
        self.table, self.loss, self.others = table, table.loss, others
        self.own, self.values = _values(table, table.loss), {other: _values(table, other) for other in others}
        self.larger = [
            c for c, values in self.values.items() if (values >= self.own).all() and (values > self.own).any()
        ]

    def weigh(self) -> None:
        """Refuse a loss that they show to be the wrong one, and mention those that could be right."""
        if is_partial(self.loss):
            self._weigh_part()
            return
        self._refuse_if_misnamed()
        for part, total in itertools.product(self.others, self.larger):
            values = self.values[part]
            if (
                not part.says(words.BESIDE_CLAIM)
                and values.any()
                and np.allclose(self.own + values, self.values[total])
            ):
                self._refuse(f"leaves out {part.quoted}", [total])
        if rivals := list(filter(self._could_be_right, self.others)):
            self.table.caution(
                "other_amounts",
                f"the loss is column {self.loss.quoted}, and the amounts in {listed((c.name for c in rivals), 5)} are "
                f"left out: confirm it with loss={self.table.term(self.loss)}, or name another",
            )

    def _weigh_part(self) -> None:
        rest, wholes = list(filter(is_partial, self.others)), [c for c in self.larger if not is_partial(c)]
        added = "+".join(map(self.table.term, [self.loss, *rest])) if rest and not wholes else ""
        self._refuse("is only a part of each claim", wholes or rest or self.others, added)
        self.table.caution(
            "part_of_claim",
            f"column {self.loss.quoted} is only a part of each claim, so the price is too low unless all are settled: "
            f"use incurred amounts, or confirm it with loss={self.table.term(self.loss)}",
        )

    def _refuse_if_misnamed(self) -> None:
        loss = self.loss
        if loss.shape in ("small", "running") and not unit_in(loss.name).mark:
            far = [column for column in self.larger if self.values[column].sum() > 1000 * self.own.sum()]
            plural = loss.says(words.any_of("losses claims"))
            self._refuse("looks like a count", [column for column in far if plural or column.says(words.AMOUNT)])
        if words.is_just(_VAGUE, loss.name):
            wholes = (words.WHOLE_CLAIM, _OF_LOSSES) if fold(loss.name) == "net" else (words.WHOLE_CLAIM,)
            self._refuse("may not be the claim", [column for column in self.larger if column.says(*wholes)])
        if loss.says(_OF_EXPOSURE):
            self._refuse("is a measure of exposure", [column for column in self.others if column.says(_OF_LOSSES)])

    def _could_be_right(self, other: Column) -> bool:
        values, whole = self.values[other], self.loss.says(words.WHOLE_CLAIM)
        if np.array_equal(values, self.own) or np.allclose(values, np.cumsum(self.own)):
            return False
        if whole and (is_partial(other) or (is_date(other.name) and other not in self.larger)):
            return False
        of_losses = other.says(_OF_LOSSES) and (other.shape == "amounts" or self.loss.shape != "amounts")
        return of_losses or other in self.larger or (other.says(words.RESERVE) and not whole)

    def _refuse(self, why: str, rivals: list[Column], best: str = "") -> None:
        if rivals:
            best = best or self.table.term(max(rivals, key=lambda rival: float(self.values[rival].sum())))
            raise UnsettledError(
                f"column {self.loss.quoted} {why}, and the table also has {listed(c.name for c in rivals)}: name the "
                f"loss in the terms, such as loss={best}, or loss={self.table.term(self.loss)} if it is the right one",
                loss=best,
            )
