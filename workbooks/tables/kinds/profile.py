"""Reading a risk profile, for exposure rating."""

import re

import numpy as np

from engine.arrays import Floats, Real
from engine.checks import InputError, fold, quote, show
from engine.notation.syntax import number
from engine.rating.exposure import exposure_model, limits_model
from engine.rating.limit_factors import LimitFactors
from workbooks.tables.headers import policy_role, role_of
from workbooks.tables.identity.subjects import sign_of
from workbooks.tables.kinds.result import Reading
from workbooks.tables.model import PROFILE_WORDS, SIZES, Column, Role, Table, UnsettledError
from workbooks.tables.premium.rows import premium_rows, premiums_of
from workbooks.tables.premium.sizes import require_premiums_unit, risk_sizes
from workbooks.tables.text import amount_of, label, words

_TERMS = {*PROFILE_WORDS, "premium", "table", "sheet", "decimal", "currency", "units"}
_OF_ROWS = {"where", "ignore", "fill", "blank", "negative", "totals", "hidden"}
_FIGURES = ("c", "loss_ratio", "deductible")
"""The terms that may give a figure for every row, in place of naming a column."""
_NAMED_CURVES = {"y1": 1.5, "y2": 2.0, "y3": 3.0, "y4": 4.0, "lloyds": 5.0}
"""The curves that Bernegger's family was made to match."""
_POLICY_TERMS = words.any_of(
    "deductibles? ded excess xs attachment retention retained sir franchise selbstbehalt share co_ins(urance)? "
    "participation ceded limits? line(?!_of) order signed signing"
)
_LIMITS = words.any_of("(policy|liability|indemnity)_limits? ^limits?_(bands?|ranges?)")
_LIABILITY = words.any_of("liability")
_NIL = words.any_of("nil none")
_ADD_ILF = "add ilf=20% if each doubling of the limit adds 20%, or a table such as ilf=1m:1/2m:1.22/5m:1.5"
_RATIOS = words.any_of("rates? ratio lr elr loss(es)? claims? commission brokerage growth change cum[a-z]* total")


def profile(table: Table) -> Reading:
    options, account = table.options, table.account
    if unused := sorted(options.keys() - _TERMS - _OF_ROWS):
        raise InputError(f"{unused[0]}= does not apply to this table, which was read as table=profile")
    liability = "ilf" in options
    if liability and "c" in options:
        raise InputError("c= is a property curve, and ilf= gives a liability profile's factors: leave one out")
    if "deductible" in options and not liability:
        raise InputError("deductible= applies to a profile of policy limits: add ilf=, or leave it out")
    figures = [w for w in _FIGURES if options.is_number(w) or fold(options.get(w, "")) in _NAMED_CURVES]
    table = premium_rows(table, (word for word in PROFILE_WORDS if word not in (*figures, "ilf")))
    ratios, curves = _loss_ratios(table), _limit_factors(options["ilf"]) if liability else _curves(table)
    premiums, sizes = premiums_of(table), risk_sizes(table) * table.to_full(table.loss)
    what = "limit" if liability else "sum insured"
    table.refuse(table.loss, (sizes == 0) & (premiums > 0), f"is {{}}, but the row's {what} is 0")
    _require_one_book(table)
    if isinstance(curves, LimitFactors):
        loss = limits_model(sizes, premiums, ratios, curves, _deductibles(table))
        account.kind = "a profile of policy limits; each layer applies to each claim"
    else:
        loss = exposure_model(sizes, premiums, ratios, curves)
        claims = f"{loss.frequency.mean:,.4g} claims a year on average"
        account.kind = f"a risk profile, with {claims}; each layer applies to each claim"
        _mention_limits(table)
    _mention_policy_terms(table, sizes)
    account.premium, account.largest = float(premiums.sum()), float(loss.severity.support[1])
    account.notes.append(
        f"The premium totals {show(round(premiums.sum(), 6))}, its expected loss is "
        f"{show(round(float((premiums * ratios).sum()), 6))}, and the largest risk is {show(loss.severity.support[1])}"
    )
    return Reading(loss, account)


def _loss_ratios(table: Table) -> Real:
    if "loss_ratio" not in table.options:
        raise UnsettledError(
            "a risk profile needs its expected loss ratio: add it to the terms, as in loss_ratio=60%", loss_ratio="60%"
        )
    if not table.having(Role.LOSS_RATIO):
        return number("loss_ratio", table.options["loss_ratio"])
    column = table.use(Role.LOSS_RATIO)
    ratios = table.numbers(Role.LOSS_RATIO, hint=": enter the row's expected loss ratio")
    table.refuse(column, ratios > 3, "is {}, which is over 300%: write it with a percent sign")
    return ratios


def _curves(table: Table) -> Real:
    """Each row's own c comes first, and the one in the terms fills any blanks."""
    text = table.options.get("c", "")
    stated = _NAMED_CURVES.get(fold(text)) or (number("c", text) if table.options.is_number("c") else None)
    if not table.having(Role.C):
        if stated is None and _limits_in(table):
            raise UnsettledError(f"a profile of policy limits needs its increased limit factors: {_ADD_ILF}", ilf="20%")
        if stated is None:
            raise UnsettledError(
                "a risk profile needs an exposure curve: add a column headed c, or a term such as c=3. "
                "It is 1.5 for homes, 3 for commercial risks, and 4 or 5 for industrial ones",
                c="3",
            )
        return stated
    column = table.use(Role.C, "curve")
    names = [_NAMED_CURVES.get(fold(label(cell)).removeprefix("swissre"), np.nan) for cell in column.others]
    curves = np.fmax(table.lenient(column), np.append(names, np.nan)[column.codes])
    if stated is None:
        table.refuse(column, column.blank, "is blank: fill it in, or add c= to the terms for such rows")
    elif not column.blank.any() and (curves != stated).any():
        table.caution(
            "curve_not_used",
            f"every row has its own {column.quoted}, so c={text} is not used: leave that out, "
            f"or add ignore={table.term(column)}",
        )
    curves = np.where(column.blank, stated or 0, curves)
    table.refuse(column, ~((curves >= 0) & (curves <= 10)), "is {}, but must be from 0 to 10, Y1 to Y4, or Lloyd's")
    return curves


def _limit_factors(text: str) -> LimitFactors:
    """Riebesell's rise, or a table of limits with their factors, such as 1m:1/2m:1.22 or 1m 1.00/2m 1.22."""
    pairs = [re.fullmatch(r"(.*?\S) ?[: ] ?([\d.]+ ?%?)", part.strip()) for part in text.split("/")]
    if len(pairs) == 1 and not pairs[0]:
        return LimitFactors.riebesell(number("ilf", text))
    if not all(pairs):
        raise InputError(f"ilf is {quote(text)}, but each limit needs its factor, as in ilf=1m:1/2m:1.22/5m:1.5")
    limits = [number("a limit in ilf=", pair[1]) for pair in pairs if pair]
    return LimitFactors.table(limits, [number("a factor in ilf=", pair[2]) for pair in pairs if pair])


def _deductibles(table: Table) -> Real:
    """Each row's own comes first, and the one in the terms, or else none, fills any blanks."""
    stated = number("deductible", table.options["deductible"]) if table.options.is_number("deductible") else 0.0
    if table.options.get("deductible", "").endswith("%"):
        raise InputError("deductible is an amount, and not a percentage")
    if not table.having(Role.DEDUCTIBLE):
        return stated
    column = table.use(Role.DEDUCTIBLE)
    if stated and not column.blank.any():
        raise InputError(f"every row has its own {column.quoted}: leave deductible= out, or add ignore= for the column")
    amounts = np.where(
        column.blank, stated, np.where(column.holds(_NIL), 0, table.lenient(column) * table.to_full(column))
    )
    table.refuse(column, ~(amounts >= 0), "is {}, but a deductible must be an amount, or blank for none")
    if column.shape == "fractions" and amounts.max() < 1 and table.lenient(table.loss).max() > 1e4:
        table.refuse(column, amounts > 0, "is {}, but a deductible must be an amount, and not a percentage")
    require_premiums_unit(table, column, table.unit_of(column).size)
    return amounts


def _limits_in(table: Table) -> list[Column]:
    """The columns of size whose header, or whose title, says that they are liability policies' limits."""
    titled = any(words.says(_LIABILITY, title) for title in table.titles)
    return [c for c in table.having(*SIZES) if titled or policy_role(c.name) == Role.SUM_INSURED or c.says(_LIMITS)]


def _mention_limits(table: Table) -> None:
    for column in _limits_in(table)[:1]:
        table.caution(
            "limits_on_property_curve",
            f"{column.quoted} seems to hold policy limits, but a property curve takes each for the value at risk: "
            f"for liability, take out c= and {_ADD_ILF}",
        )


def _require_one_book(table: Table) -> None:
    usual = {role_of(column.name) for column in table.spare}
    if Role.LOSS in usual and usual & {Role.CLAIM, Role.DATE} and "table" not in table.options:
        raise InputError(
            "the table looks like a listing of claims, but the terms are a risk profile's: "
            "leave out loss_ratio= and c=, or add table=profile"
        )
    for column in table.having(Role.YEAR, Role.NONE):
        if (column.role or sign_of(column)) and 1 < len(values := column.distinct()) <= max(len(table) / 2, 2):
            raise UnsettledError(
                f"the rows differ in column {column.quoted} ({', '.join(values[:8])}), so they may be several "
                f"profiles: choose one with where={table.condition(column, values[-1])}, or add "
                f"ignore={table.term(column)} if together they are one year's",
                where=table.condition(column, values[-1]),
            )


def _mention_policy_terms(table: Table, sizes: Floats) -> None:
    for column in (c for c in table.spare if c.name in table.account.left_out):
        written = column.says(_POLICY_TERMS) and any(amount_of(label(cell), None) for cell in column.others[:50])
        varied = not np.isin(column.sampled, (0, 1, 100)).all()
        if written or (
            varied and (column.says(_POLICY_TERMS) or _may_be_share(column) or _may_be_deductible(column, sizes))
        ):
            table.caution(
                "policy_terms",
                f"{column.quoted} is not applied, so each claim runs from the ground up to the whole risk: restate the "
                f"sums insured and premiums as the treaty covers them, or confirm it with ignore={table.term(column)}",
            )


def _may_be_deductible(column: Column, sizes: Floats) -> bool:
    """Round amounts, well below the risks."""
    amounts = column.sampled
    if column.shape != "amounts" or column.says(_RATIOS, words.AMOUNT, words.CONTEXT):
        return False
    return bool(not (amounts % 500).any() and 0 <= amounts.min() <= amounts.mean() < 0.2 * sizes[: len(amounts)].mean())


def _may_be_share(column: Column) -> bool:
    """Of each risk. A rate is smaller, and shares of the whole book total 1 or rise to it."""
    if column.shape != "fractions" or column.says(_RATIOS):
        return False
    shares = column.sampled
    return bool(
        shares.min() >= 0.01 and abs(shares.sum() - 1) > 0.02 and not (shares[-1] == 1 and (np.diff(shares) > 0).all())
    )
