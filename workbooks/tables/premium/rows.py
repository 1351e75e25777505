"""The rows of a risk profile or a premium history. The premium has the loss's role, so totals are found alike."""

from collections.abc import Iterable

from engine.arrays import Floats
from workbooks.tables.clean import amounts, selection
from workbooks.tables.clean.loss_column import summed
from workbooks.tables.headers import lacking
from workbooks.tables.model import Role, Table, UnsettledError
from workbooks.tables.text import listed


def premium_rows(table: Table, naming: Iterable[str]) -> Table:
    """Only the rows that are wanted, with one column of premium. `naming` are the terms that must name a column."""
    options = table.options
    table.account.start(len(table), (column.name for column in table.columns))
    for word in ("premium", "ignore", *naming):
        if options.get(word, "none").lower() not in ("none", "titles", ""):
            table.named(options.spelt(word), options[word])
    if not any(column.stated for column in table.having(Role.LOSS)):  # a bare list of numbers
        raise lacking([], options)
    what = options.measure
    table = summed(amounts.with_numbers(selection.without_dittos(table)), what)
    if len(premiums := table.having(Role.LOSS)) > 1:
        raise UnsettledError(
            f"several columns could be the {what}: {listed(column.name for column in premiums)}; pick one in the "
            f"terms, such as {what}={table.term(premiums[0])}, or join them with + if they are classes",
            **{what: table.term(premiums[0])},
        )
    table.use(Role.LOSS, what)
    table = selection.complete(selection.chosen_rows(table))
    amounts.require_one_unit(table)
    return table


def premiums_of(table: Table) -> Floats:
    measure = table.options.measure
    figures = table.numbers(Role.LOSS, hint=f": enter its {measure}, or take the row out")
    return figures * table.to_full(table.loss) if measure == "premium" else figures
