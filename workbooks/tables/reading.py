"""From a table to its loss, a step at a time."""

from engine.checks import InputError
from workbooks.tables.clean import amounts, selection, wide
from workbooks.tables.clean.loss_column import with_one_loss
from workbooks.tables.identity import timing, valuations
from workbooks.tables.identity.claim_ids import with_one_claim_id
from workbooks.tables.kinds.choice import KINDS, kind_of
from workbooks.tables.kinds.ratios import mention_ratios
from workbooks.tables.kinds.result import Reading
from workbooks.tables.kinds.triangles import mention_immaturity
from workbooks.tables.model import AS_RATIOS, ROLE_WORDS, Role, Table

CARRIED = "Caution: "
"""Starts a title that carries a caution from the file that the table was copied from."""
_HINTS = {"year": ": for the number of years write years=", "event": ": to keep every row apart, write event=none"}
_OF_SOME_KINDS = {word for kind in KINDS.values() for word in kind.terms.split()}


def read(table: Table, default_basis: str | None = None) -> Reading:
    """`default_basis` is the basis of an exceedance curve for which neither the table nor the terms give one."""
    if table.options.premium_table == "profile" or table.options.of_ratios:
        return KINDS[AS_RATIOS if table.options.of_ratios else "profile"].read(table, None)
    basis = table.options.choice("basis", *selection.EP_TYPES) or default_basis
    name, rows = kind_of(wanted_rows(table, basis))
    require_terms_apply(rows, name)
    reading = KINDS[name].read(rows, basis)
    if name == "years":
        mention_immaturity(table, timing.Timing(rows))
        mention_ratios(rows)
    return reading


def require_terms_apply(table: Table, name: str) -> None:
    given = {word for word in table.options if word not in ROLE_WORDS or not table.options.denies(word)}
    if unused := sorted(given & _OF_SOME_KINDS - set(KINDS[name].terms.split())):
        needs = ": it needs a column of each claim's year or date" if unused[0] in ("to", "trend") else ""
        raise InputError(f"{unused[0]}= does not apply to this table, which was read as table={name}{needs}")


def wanted_rows(table: Table, basis: str | None = None) -> Table:
    """The table with one column of losses, only the rows to be priced, and its figures in plain units."""
    table.account.start(len(table), (column.name for column in table.columns))
    for title in table.titles:
        if title.startswith(CARRIED):
            table.caution("carried", title.removeprefix(CARRIED))
    _require_named_columns(table)
    table = wide.narrow(selection.without_dittos(table))
    table = with_one_loss(amounts.with_numbers(table), basis)
    table.use(Role.LOSS)
    table = selection.one_table(selection.chosen_rows(table), basis)
    table = timing.with_one_year(with_one_claim_id(selection.complete(table)))
    table = valuations.latest(table)
    amounts.require_one_unit(table)
    return amounts.as_fractions(amounts.in_full(table))


def _require_named_columns(table: Table) -> None:
    for word, role in ROLE_WORDS.items():
        text = table.options.get(word, "none")
        no_column = (word == "rate" and text[0] in "0123456789.+-") or (word == "loss" and table.having(Role.STAGE))
        if text.lower() != "none" and not table.having(role) and not no_column:
            if word in _HINTS:
                raise InputError(f"{word}={text} names no column{_HINTS[word]}")
            column = table.named(word, text)[0]
            raise InputError(f"{word}={text} names a column that the terms also make the {column.role}")
    if table.options.get("ignore", "titles").lower() != "titles":
        table.named("ignore", table.options["ignore"])
    if not table.having(Role.LOSS, Role.STAGE):
        raise InputError("the terms leave the table no column of losses: name one with loss=")
