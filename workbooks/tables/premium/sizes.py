"""The size of a risk in each row of a profile: its sum insured, its MPL, its band's average, or its band's middle."""

import re
from dataclasses import replace

import numpy as np

from engine.arrays import Flags, Floats, Real
from engine.checks import InputError, show
from workbooks.tables.headers import policy_role, premium_role
from workbooks.tables.model import SIZES, Column, Role, Table, UnsettledError
from workbooks.tables.premium.bands import Bands, bands_of, holds_bands
from workbooks.tables.text import label, words

_AMOUNTS = (Role.AVERAGE, Role.MPL, Role.SUM_INSURED)
_TOTAL = words.any_of("total aggregate agg tsi tiv sum_of")
_PLAINLY_TOTAL = re.compile(r"\b(total(?! insured value)|aggregate|agg|sum of)\b")
_NOT_A_COUNT = words.any_of("id ref code key class year age zip post_code deductibles? excess limits? share line")
_COUNT = words.any_of("n no nr nb num qty quantity cnt count units items stk")


def risk_sizes(table: Table) -> Floats:
    bands = bands_of(table := _settled(table))
    if not (rivals := next(filter(None, map(table.having, _AMOUNTS)), [])):
        return _middles(table, bands)
    column, term = rivals[0], table.term(rivals[0])
    if len(rivals) > 1:
        advice = f"several columns could be the {column.role}: pick one in the terms, such as sum_insured={term}"
        raise UnsettledError(advice, sum_insured=term)
    amounts, others = (
        table.numbers(column.role, hint=": enter the amount, or take the row out"),
        table.having(Role.SUM_INSURED),
    )
    if "%" in column.name or (column.role == Role.MPL and amounts.max() <= 1 and others):
        raise InputError(
            f"column {column.quoted} is a percentage, and not an amount: add a column of amounts, "
            "and name it with sum_insured= in the terms"
        )
    if column.role == Role.MPL and others:
        table.caution(
            "limited_to_mpl",
            f"no claim can exceed its {column.quoted}: confirm that with sum_insured={term}, "
            f"or use sum_insured={table.term(others[0])} with a curve that is made for it",
        )
    if (sizes := _for_one_risk(table, column, amounts, bands)) is None:
        table.note(f"{column.quoted} is taken for each band's total")
        return _middles(table, bands)
    require_premiums_unit(
        table,
        table.use(column.role, "policy limit" if "ilf" in table.options else "size of a risk"),
        table.unit_of(column).size,
    )
    return sizes


def _settled(table: Table) -> Table:
    """Bands may stand under any header, and sums insured or mere numbering under one of bands."""
    if stated := [column for column in table.having(Role.SUM_INSURED) if column.stated]:
        table = table.recast(column for column in table.having(*_AMOUNTS) if column not in stated)
    table = table.recast([c for c in table.having(Role.MPL, Role.SUM_INSURED) if c.shape == "text"], Role.BAND)
    ends = table.having(Role.BAND_FROM, Role.BAND_TO)
    if table.having(*_AMOUNTS) and all(column.may_be_days or column.names_years for column in ends):
        table = table.recast(ends)  # they are the policies' periods
    for column in table.having(Role.BAND):
        if table.having(*SIZES[:-1]) and not holds_bands(column):
            table = table.recast([column])
        elif column.shape not in ("text", "dates"):
            raise UnsettledError(
                f"column {column.quoted} has one number for each band: head it From or To if those are its ends, "
                f"or add sum_insured={table.term(column)} to the terms if they are its typical risks",
                sum_insured=table.term(column),
            )
    if table.having(Role.BAND, Role.BAND_FROM, Role.BAND_TO) or "band" in table.options:
        return table
    return table.recast([c for c in table.spare if holds_bands(c) and _starts_at_nothing(c)][:1], Role.BAND)


def _starts_at_nothing(column: Column) -> bool:
    """As bands do, and codes or periods with two numbers do not."""
    return any(re.match(r"\D{0,4}[01] ?(-|\u2013|to)|<|up to", label(cell).lower()) for cell in column.others[:50])


def _middles(table: Table, bands: Bands | None) -> Floats:
    if bands is None:
        raise InputError("the profile has no column of sums insured: name one with sum_insured= in the terms")
    written = table.lenient(table.loss) > 0
    if (open_ended := np.isinf(bands.high) & written).any():
        raise InputError(
            f"the band in row {table.row(open_ended)} has no top, so the size of its risks is unknown: "
            "give it one, or add a column of average sum insured"
        )
    require_premiums_unit(table, bands.columns[0], bands.unit)
    table.note("Each band's risks are taken at its middle")
    return np.where(written, (bands.low + bands.high) / 2, 0)


def _for_one_risk(table: Table, column: Column, amounts: Floats, bands: Bands | None) -> Floats | None:
    """A column of amounts may be for one risk, or the total of the row's. It is None for a total that has no count."""
    is_limit = policy_role(column.name) == Role.SUM_INSURED and not column.says(_TOTAL)
    is_average = is_limit or premium_role(column.name, "profile") == Role.AVERAGE
    counts = [] if is_average and "risks" not in table.options else table.having(Role.RISKS)
    if counts:
        risks = table.numbers(Role.RISKS, hint=": enter the number, or add risks=none to the terms")
        table.refuse(counts[0], (risks == 0) & (amounts > 0), "is 0, but the row has a sum insured")
        if counts[0].stated:
            return _averaged(table, column, counts[0])
        counts = counts if (risks != 1).any() else []
    elif not is_average and "risks" not in table.options:
        counts = [column for column in table.spare if _may_count(table, column, amounts, banded=bands is not None)]
    if bands is not None:
        return _within_bands(table, column, bands, counts, is_average)
    if not counts:
        if column.says(_PLAINLY_TOTAL) and not (column.stated or table.having(Role.RISKS)):
            table.caution(
                "total_as_risk",
                f"each {column.quoted} was read as one risk's: if a row totals several, name the column of their "
                f"number with risks=, and if not, confirm it with sum_insured={table.term(column)}",
            )
        return amounts
    if column.says(_TOTAL) and len(counts) == 1:
        return _averaged(table, column, counts[0])
    raise UnsettledError(
        f"column {column.quoted} could be for one risk or for all in the row: add risks=none to the terms if "
        f"{show(amounts[0])} is the size of one, or risks={table.term(counts[0])} if it is their total",
        risks="none",
    )


def _may_count(table: Table, column: Column, amounts: Floats, *, banded: bool) -> bool:
    """Whether a column with no known header could be the number of risks in each row."""
    if column.shape not in ("small", "amounts") or column.says(words.AMOUNT, words.COUNT, _NOT_A_COUNT):
        return False
    if premium_role(column.name, "profile") == Role.PREMIUM:  # passed over for a column that was named
        return False
    counts, amounts = replace(table, mark=table.mark or ".").lenient(column)[amounts > 0], amounts[amounts > 0]
    if not (counts.size and ((counts >= 1) & (counts % 1 == 0)).all() and (counts > 1).any()):
        return False
    # Rows that are bands go up in the size of a risk, and have fewer risks as they do.
    in_steps = len(counts) > 2 and (np.diff(amounts / counts) > 0).all() and (np.diff(counts) < 0).mean() > 0.7
    return bool(banded or column.says(_COUNT) or in_steps)


def _within_bands(table: Table, column: Column, bands: Bands, counts: list[Column], is_average: bool) -> Floats | None:
    """The bands show whether the amounts are totals, and which column counts their risks."""
    amounts, unit = table.lenient(column), table.unit_of(column).size / bands.unit
    least = 0 if premium_role(column.name, "profile") == Role.MPL else 0.99 * bands.low  # an MPL may be far below

    def outside(risks: Real) -> Flags:
        return (amounts > 0) & ((amounts * unit < least * risks) | (amounts * unit > 1.01 * bands.high * risks))

    if not outside(1).any():
        return amounts
    misfits = {count: outside(table.lenient(count)) for count in counts}
    if len(fitting := [count for count, rows in misfits.items() if not rows.any()]) == 1:
        return _averaged(table, column, fitting[0])
    if fitting:
        advice = f"several columns could count the risks: pick one in the terms, such as risks={table.term(fitting[0])}"
        raise UnsettledError(advice, risks=table.term(fitting[0]))
    known = [rows for count, rows in misfits.items() if count.role or rows.mean() < 0.5]
    if not known and column.stated and ("risks" in table.options or not (amounts * unit > 2 * bands.high).any()):
        return amounts
    if not known and not is_average and (amounts * unit >= least)[amounts > 0].all():
        return None
    mend = f"mend it, or add ignore={table.term(column)} to the terms to take each band's middle"
    table.refuse(
        column, known[0] if known else outside(1), f"is {{}}, which puts the average risk outside its band: {mend}"
    )
    return None


def _averaged(table: Table, column: Column, count: Column) -> Floats:
    table.note(f"{column.quoted} is divided by {table.recast([count], Role.RISKS).use(Role.RISKS, 'count').quoted}")
    risks = table.lenient(count)
    return table.lenient(column) / np.where(risks > 0, risks, 1)


def require_premiums_unit(table: Table, column: Column, unit: float) -> None:
    """The number of claims is premium over size, so the two must be in one unit."""
    if unit != table.unit_of(table.loss).size:
        raise InputError(
            f"columns {column.quoted} and {table.loss.quoted} are not in the same unit: "
            "convert them to the unit of the layers"
        )
