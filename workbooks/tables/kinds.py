"""Recognising which kind of table the columns make, and building its loss model."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from engine import Discrete, EventModel, ExceedanceCurve, Outcomes, checks
from engine.checks import InputError, Real, quote
from engine.layers.cover import AnyLoss
from engine.notation.syntax import number
from workbooks.tables import selection, summary
from workbooks.tables.columns import Table
from workbooks.tables.headers import FILTERS, YEAR_ROLES
from workbooks.tables.units import in_plain_units
from workbooks.tables.years import event_keys, group, sample_numbers, stated_years, year_table

_SIGNS = {
    "years": YEAR_ROLES,
    "events": ("rate",),
    "curve": ("return period", "exceedance"),
    "distribution": ("probability", "weight"),
    "outcomes": ("loss",),
}
_ANY_KIND = {"loss", "table", "decimal", "percent", "sheet", "SampleId", *FILTERS}
_WORDS = {
    "years": {"years", "year", "event", "samples"},
    "events": {"rate", "event", "uncertainty", "samples"},
    "curve": {"basis", "tail", "below"},
    "distribution": set(),
    "outcomes": {"years"},
}


def loss_from_table(table: Table, options: dict[str, str], default_basis: str | None = None) -> tuple[AnyLoss, str]:
    """The loss, and how it was read.

    `default_basis` is the basis of an exceedance curve for which neither the table nor the terms give one.
    """
    basis = checks.choose("basis", options["basis"], selection.EP_TYPES) if "basis" in options else default_basis
    table = selection.without_total(selection.one_loss_column(table, basis))
    table = in_plain_units(selection.one_table(table, options, basis), options)
    kind = kind_of(table, options)
    if "year" in options and "period" not in table.columns:
        raise InputError(f"year={options['year']} names no column: for the number of years write years=")
    if options.get("event", "none").lower() != "none" and "event" not in table.columns:
        raise InputError(f"event={options['event']} names no column: to keep every row apart, write event=none")
    if unused := [word for word in options if word not in _WORDS[kind] | _ANY_KIND]:
        raise InputError(f"{unused[0]}= does not apply to this table, which was read as table={kind}")
    readers: dict[str, Callable[[Table, dict[str, str]], AnyLoss]] = {
        "years": year_table,
        "events": _events,
        "curve": lambda table, options: _curve(table, options, basis),
        "distribution": _distribution,
        "outcomes": _outcomes,
    }
    loss = readers[kind](table, options)
    return loss, summary.of_table(table, loss, options)


def kind_of(table: Table, options: dict[str, str]) -> str:
    fits = [kind for kind, roles in _SIGNS.items() if any(role in table.columns for role in roles)]
    if "rate" in options and "events" not in fits:
        fits.insert(0, "events")
    if "table" in options:
        kind = checks.choose("table", options["table"], _SIGNS)
        if kind not in fits and not (kind == "curve" and "probability" in table.columns):
            raise InputError(
                f"table={kind} needs a column of {_SIGNS[kind][-1 if kind == 'years' else 0]}, which is missing"
            )
        return kind
    rivals = [kind for kind in fits if kind in ("years", "events", "curve")]
    if len(rivals) > 1:
        raise InputError(
            f"the columns fit more than one kind of table: add table={' or table='.join(rivals)} to the terms"
        )
    if fits[0] == "distribution" and "event" in table.columns:
        raise InputError(
            "the table has event ids and probabilities: head the column rate if they are independent events, "
            "or add table=distribution if just one of them happens in a year"
        )
    if fits[0] == "outcomes":
        extras = table.numeric_extras + [
            table.columns[role][0].name for role in ("event", "sample", "sd") if role in table.columns
        ]
        if extras:
            raise InputError(
                f"beside the loss is a column {quote(extras[0])} but none of year, date, rate, probability or return "
                "period: head it as one of those, name it with year= if it gives the year, or add table=outcomes if "
                "the rows are equally likely years"
            )
    return fits[0]


def _outcomes(table: Table, options: dict[str, str]) -> Outcomes:
    return Outcomes(table.numbers("loss"), stated_years(options))


def _distribution(table: Table, options: dict[str, str]) -> Discrete:
    losses = table.numbers("loss")
    chances = table.numbers("probability" if "probability" in table.columns else "weight")
    total = chances.sum()
    if abs(total - 1) > 1e-6 and abs(total - 1) > _rounding(chances):
        hint = "add the percent signs" if abs(total - 100) < 1 else "add any missing row, such as a loss of 0"
        hint += ", or table=curve if they are chances of exceeding each loss"
        raise InputError(f"the probabilities total {total:.8g}, but must total 1: {hint}")
    return Discrete(losses, chances / total)


def _rounding(chances: Real) -> float:
    """How far rounding could move the total. A 0.009 is taken as exact, since a missing 0.001 may be the whole tail."""
    values, counts = np.unique(chances, return_counts=True)
    written = [Decimal(f"{value:.12g}").normalize().as_tuple() for value in values.tolist()]
    finest = min(int(digits.exponent) for digits in written)
    rounded = [digits.exponent == finest and len(digits.digits) > 1 for digits in written]
    return float(min(counts[rounded].sum() * 0.5 * 10.0**finest + 1e-12, 0.02 if len(values) == 1 else 0.002))


def _events(table: Table, options: dict[str, str]) -> EventModel:
    losses = table.numbers("loss")
    if "rate" in options:
        rates = np.full(len(losses), checks.positive("rate", number("rate", options["rate"])))
    else:
        rates = table.numbers("rate", hint=" (to give every event one rate, add rate= to the terms)")
    sample, samples = sample_numbers(table, options)
    parts = _uncertainty(table, options)
    if "event" in table.columns:
        event, count = group(*event_keys(table), *([sample] if samples > 1 else []))
        if count < len(losses):
            merged = np.zeros(count)
            merged[event] = rates
            ids, repeated = table.column("event"), np.bincount(event)[event] > 1
            table.refuse(ids, merged[event] != rates, "is {}, which another row has too, with a different rate")
            if "sd" in parts:
                table.refuse(ids, repeated, "is {}, which another row has too: their sds cannot be added")
            if "independent sd" in parts:
                parts["independent sd"] = parts["independent sd"] ** 2
            rates, losses = merged, np.bincount(event, losses)
            parts = {
                role: np.bincount(event, v) ** (0.5 if role == "independent sd" else 1) for role, v in parts.items()
            }
    maxima = parts.pop("maximum", None)
    return EventModel.from_event_table(rates / samples, losses, sum(parts.values()) if parts else None, maxima)


def _uncertainty(table: Table, options: dict[str, str]) -> dict[str, Real]:
    """The columns of secondary uncertainty, where they are wanted and say anything."""
    if checks.choose("uncertainty", options.get("uncertainty", "beta"), ("beta", "none")) == "none":
        return {}
    roles: list[str] = [role for role in ("independent sd", "correlated sd") if role in table.columns]
    checks.require(len(roles) != 1, "the table has only one of stddevi and stddevc: add the other, or uncertainty=none")
    parts = {role: table.numbers(role) for role in roles or ["sd"] if role in table.columns}
    if not any(values.any() for values in parts.values()):
        return {}
    message = "the events have an sd but no maximum: add a column expvalue or MaxLoss, or uncertainty=none to the terms"
    checks.require("maximum" in table.columns, message)
    return {**parts, "maximum": table.numbers("maximum")}


def _curve(table: Table, options: dict[str, str], basis: str | None) -> ExceedanceCurve:
    own = selection.basis_in(table.column("loss"))
    if "EPType" in table.columns and (found := selection.values_of(table, table.column("EPType"))):
        own = next((name for name, codes in selection.EP_TYPES.items() if found[0].lower() in codes), None)
        if own is None:
            raise InputError(
                f"EPType {found[0]} is not a loss curve (2 and 4 are TVaRs): use EPType=1 (OEP) or 3 (AEP)"
            )
    if own and "basis" in options and own != basis:
        raise InputError(f"the terms say basis={basis}, but the table is an {own.upper()} curve")
    if not (basis := own or basis):
        raise InputError(
            "is the curve of each year's largest event or of its total? Add basis=oep or basis=aep to the terms"
        )
    if "return period" in table.columns:
        periods = table.numbers("return period")
        table.refuse(table.column("return period"), periods < 1, "is {}, but a return period is 1 year or more")
        chances = 1 / periods
    else:
        chances = table.numbers("exceedance" if "exceedance" in table.columns else "probability")
    return ExceedanceCurve(table.numbers("loss"), chances, basis, options.get("below"), options.get("tail"))
