"""Saying how a loss was read, so that a user can see a misreading."""

from engine import EventModel, Outcomes, YearTable
from engine.checks import quote
from engine.layers.cover import AnyLoss
from engine.losses.distribution import Distribution
from workbooks.tables.columns import Table

_SDS = ("sd", "independent sd", "correlated sd")


def of_loss(loss: AnyLoss) -> str:
    if isinstance(loss, YearTable):
        years = f"{loss.years:,} years" if loss.years else "weighted years"
        return f"{len(loss.losses):,} events in {years}; each layer applies to each event"
    if isinstance(loss, EventModel):
        return f"{loss.frequency.mean:,.6g} events a year on average; each layer applies to each event"
    if isinstance(loss, Distribution):
        listed = f"{loss.years:,} equally likely years" if isinstance(loss, Outcomes) else "one annual loss"
        return f"{listed}; each layer applies to the year's total"
    target = "each event" if loss.basis == "oep" else "the year's total"
    return f"an {loss.basis.upper()} curve; each layer applies to {target}"


def of_table(table: Table, loss: AnyLoss, options: dict[str, str]) -> str:
    parts = [of_loss(loss), f"The loss is column {quote(table.column('loss').name)}"]
    if isinstance(loss, YearTable):
        role = table.year_role
        parts[-1] += f", and the year is {'the calendar year of ' * (role == 'date')}{quote(table.column(role).name)}"
        if len(loss.losses) < len(table.rows):
            parts.append(
                f"Its {len(table.rows):,} rows were added up by {quote(table.column('event').name)} within each year "
                "(event=none keeps them apart)"
            )
    if isinstance(loss, EventModel):
        used = [quote(table.columns[role][0].name) for role in _SDS if role in table.columns]
        varies = used and options.get("uncertainty", "").lower() != "none"
        parts[-1] += f", with an sd from {' and '.join(used[-2:])}" if varies else ", with no secondary uncertainty"
    if table.numeric_extras:
        parts.append(f"Not used: {', '.join(quote(name, 30) for name in table.numeric_extras[:8])}")
    return ". ".join(parts)
