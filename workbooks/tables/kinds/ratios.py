"""Reading a history of premium with losses, loss ratios or a triangle, as next year's total loss."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Real, totals_by
from engine.checks import InputError, show
from engine.notation.syntax import number
from engine.rating.development import chain_ladder, last_ages, latest
from engine.rating.ratios import RATIO_FAMILIES, STILL_GROWING, LossRatios
from engine.rating.submission import History, listed_years, trend_factors
from workbooks.tables.clean.amounts import require_same_unit, with_numbers
from workbooks.tables.clean.wide import figures_in, refuse_stray_stage
from workbooks.tables.headers import is_loss_ratio, is_partial, likely_losses, premium_role, role_of, stages
from workbooks.tables.identity.timing import Timing
from workbooks.tables.kinds.history import history_in, history_rows, planned_rows
from workbooks.tables.kinds.result import Reading
from workbooks.tables.kinds.triangles import by_age, development_of, valued
from workbooks.tables.model import AS_RATIOS, IDS, RATIO_WORDS, Column, Role, Table, UnsettledError, signed
from workbooks.tables.premium.levels import ON_LEVEL
from workbooks.tables.premium.trend import full_years, mention_trended, target_of
from workbooks.tables.text import listed, words

_TERMS = {
    *(*RATIO_WORDS, "premium", "loss", "loss_ratio", "year", "trend", "to", "table", "sheet", "decimal", "currency"),
    *("where", "ignore", "fill", "totals", "hidden"),
}
_LOSSES = words.any_of("loss(es)? claims? incurred reported ultimates? paid outstanding schaden sinistres?")
_NOT_LOSSES = words.any_of("ibne?r large attritional cat average avg frequency severity")
_ULTIMATE = words.any_of("ultimates? ult developed")
_WHOLE = words.any_of("ultimates? ult developed total incl[a-z]* ratio lr")
_FURTHER = words.any_of("ibne?r large cat")
_OF_THE_ACCOUNT = words.any_of("commissions? brokerage expenses? results? profit balance margin ratio ibne?r reserves?")
_IN_PERCENT = 5
"""A usual loss ratio above this is in percent."""


class PastYears(NamedTuple):
    ratios: LossRatios
    written: Floats
    """Each year's premium, as the table has it."""
    age_to_age: Floats


def ratio_table(table: Table) -> Reading:
    ratios = past_years(table).ratios
    model = ratios.model(table.options.choice("family", *RATIO_FAMILIES) or "lognormal")
    return Reading(model, table.account, is_ratio=ratios.history.next_premium is None)


def past_years(table: Table) -> PastYears:
    options = table.options
    if unused := sorted(options.keys() - _TERMS):
        raise InputError(f"{unused[0]}= does not apply to a history of loss ratios: leave it out")
    table, columns = _with_losses(table)
    years = full_years((timing := Timing(table)).years)
    figures = _amounts(table, columns)
    if bare := columns == [table.loss]:
        table = _with_equal_weights(replace(table, options=options.without("next_premium")))
    past, priced = _experience(timing, years, latest(figures))
    table.refuse(columns[0], past & np.isnan(latest(figures)), "is blank: enter the year's losses, or 0 for none")
    history = history_in(table, years[past], priced)
    kept = np.isin(history.years, years[past])
    if not kept.all():
        gone = listed_years(history.years[~kept])
        table.caution("years_without_losses", f"{gone} has no losses and is left out: enter them, or 0 for none")
    coming = options.amount("next_premium") if bare else history.next_premium
    history = History(history.years[kept], history.premiums[kept], np.asarray(history.development)[kept], coming)
    place = np.searchsorted(history.years, years[past])
    losses, history, links = _developed(table, columns, figures[past], years[past], history)
    trend = _trend(table, columns[0], history.years, priced)
    if bare:  # a trend or an index of premium must not weigh the years
        trend, history = trend / history.premiums, replace(history, premiums=np.ones(len(losses)))
    ratios = LossRatios(history, losses, trend)
    _tell(table, ratios)
    return PastYears(ratios, totals_by(place, table.lenient(table.loss)[past]), links)


def _with_losses(table: Table) -> tuple[Table, list[Column]]:
    """The wanted rows, and the columns that give their losses: one, or a triangle's from the earliest."""
    names = {c.place: c.name.rstrip("+ ") for c in table.having(Role.NONE, Role.DEVELOPMENT) if not c.stated}
    run = stages([names.get(place, "") for place in range(len(table.headers))])
    table = history_rows(table.recast(column for column in table.columns if column.place in run))
    table, columns = _chosen(
        table, valued([column for place in run for column in table.columns if column.place == place])
    )
    if columns == [table.loss]:
        return table, columns
    if len(columns) == 1 and columns[0].says(_ULTIMATE):
        table = table.recast([column for column in table.having(Role.DEVELOPMENT) if not column.stated], Role.IGNORED)
    table = with_numbers(table.recast(columns, Role.CAP))  # as amounts, which may be written as 2.5m
    columns = [column for each in columns for column in table.columns if column.place == each.place]
    if len(columns) > 1:
        refuse_stray_stage(table, columns, latest(figures_in(table, columns).T))
    _mention_further_losses(table, columns)
    others = [c for c in table.spare if c.place in run or c.says(_OF_THE_ACCOUNT, _LOSSES) or is_loss_ratio(c.name)]
    table = table.recast([c for c in others if not c.says(words.any_of("index factor inflation trend"))], Role.STAGE)
    table.account.used["loss"] = " to ".join(dict.fromkeys([columns[0].quoted, columns[-1].quoted]))
    table.account.take(*(column.name for column in columns))
    return table, columns


def _mention_further_losses(table: Table, columns: list[Column]) -> None:
    if len(columns) > 1 or table.options.keys() & {"loss", "loss_ratio"} or columns[0].says(_WHOLE):
        return
    for column in (c for c in table.spare if c.says(_FURTHER) and c.sampled.any() and not c.says(words.COUNT)):
        ours, term = columns[0], table.term(column)
        table.caution(
            "further_losses",
            f"{column.quoted} is taken to be within {ours.quoted}: if it is on top, add them with "
            f"loss={table.term(ours)}+{term}, and if not, confirm it with ignore={term}",
        )


def _chosen(table: Table, triangle: list[Column]) -> tuple[Table, list[Column]]:
    options = table.options
    if "loss" in options and "loss_ratio" in options:
        raise InputError("loss= and loss_ratio= each name the history's losses: leave one out")
    if options.is_number("loss_ratio"):
        raise InputError("loss_ratio= names a column here, as the history itself gives the loss ratio")
    if "loss_ratio" in options:
        return table, table.named("loss_ratio", options["loss_ratio"])[:1]
    if options.get("loss", "").lower() == "latest" and triangle:
        return table, triangle
    if "loss" in options:
        return _added(table, table.named("loss", options["loss"]))
    if is_loss_ratio(table.loss.name):
        return table, [table.loss]
    spare = [c for c in table.spare if c not in triangle and len(c.sampled) and not c.says(words.COUNT)]
    spare = [c for c in spare if not _is_of(c, _NOT_LOSSES)]
    ratios = [column for column in spare if is_loss_ratio(column.name)]
    amounts = [c for c in spare if c not in ratios and c.says(_LOSSES) and not c.says(words.CONTEXT)]
    ultimate = [c for c in amounts if c.says(_ULTIMATE)] or [c for c in ratios if c.says(_ULTIMATE)]
    if triangle and not ultimate:
        return table, triangle
    parts = [c for c in amounts if is_partial(c) or _is_of(c, words.PAID, words.RESERVE)]
    whole = [c for c in amounts if c not in parts and not _is_less(table, c, parts)] or [
        c for c in ratios if not is_partial(c)
    ]
    if len(found := ultimate or whole) == 1 and not triangle:
        _require_agreement(table, found[0], ratios)
        return table, found
    terms = [("loss_ratio" if c in ratios else "loss", table.term(c)) for c in found or ratios]
    terms += [
        ("loss", text) for text in (["latest"] if triangle else [] if found else likely_losses(spare, table.headers))
    ]
    such = f", such as {' or '.join(f'{word}={text}' for word, text in terms[:3])}" if terms else ""
    raise UnsettledError(
        f"it is not clear which of {listed(filter(None, table.headers), 25)} gives each year's losses: "
        f"name it with loss= or loss_ratio={such}",
        **dict(terms[:1]),
    )


def _is_of(column: Column, *kinds: re.Pattern[str]) -> bool:
    """By its header, short of whatever that says it includes."""
    return any(words.says(kind, re.split(r"(?i)\bincl", column.name)[0]) for kind in kinds)


def _is_less(table: Table, column: Column, parts: list[Column]) -> bool:
    """Whether it is well below one of the parts, as a count is."""
    return any(np.nansum(table.lenient(column)) < 0.8 * np.nansum(table.lenient(part)) for part in parts)


def _added(table: Table, columns: list[Column]) -> tuple[Table, list[Column]]:
    """Such as loss=Paid+Outstanding."""
    if len(columns) == 1:
        return table, columns
    require_same_unit(table, columns)
    parts = figures_in(table, with_numbers(table.recast(columns, Role.CAP)).having(Role.CAP))
    signs = signed(table.options["loss"], table.headers)
    total = np.array([signs[column.place] for column in columns]) @ np.nan_to_num(parts)
    whole = columns[0].holding(np.where(np.isnan(parts).all(axis=0), np.nan, total), table.options["loss"])
    table.account.take(*(column.name for column in columns))
    return table.changed(whole), [whole]


def _require_agreement(table: Table, losses: Column, ratios: list[Column]) -> None:
    """A lone ratio beside the losses is theirs, unless it has been developed, or is on another premium."""
    if len(ratios) == 1 and losses not in ratios and not losses.says(_ULTIMATE) and not is_partial(ratios[0]):
        stated, own = _as_ratios(table, ratios)[0] * _premiums_under(table, ratios[0]), table.lenient(losses)
        table.refuse(
            ratios[0],
            abs(stated - own) > 0.011 * table.lenient(table.loss),
            f"is {{}}, which is not {losses.quoted} over {table.loss.quoted}: choose between "
            f"loss={table.term(losses)} and loss_ratio={table.term(ratios[0])}",
            loss=table.term(losses),
        )


def _premiums_under(table: Table, ratio: Column) -> Floats:
    """Where premiums are given both as written and on level, a ratio is on those written, unless it says otherwise."""
    written = [
        c for c in table.having(Role.IGNORED) if not c.stated and premium_role(c.name, "history") == Role.PREMIUM
    ]
    return table.lenient(written[0] if written and not ratio.says(ON_LEVEL) else table.loss)


def _as_ratios(table: Table, columns: list[Column]) -> Floats:
    """They may be written as 65%, as 0.65, or as 65."""
    figures = figures_in(table, columns)
    bare = ~np.array([column.percent_signs for column in columns])
    if (known := figures[bare & (figures > 0)]).size and np.median(known) > _IN_PERCENT:
        table.note("The loss ratios are in percent")
        figures = np.where(bare, figures / 100, figures)
        for column, row in zip(columns, figures * bare, strict=True):
            table.refuse(column, (row > 0) & (row < 0.02), "is {}, among others in percent: write it with its sign")
    elif known.size:
        for column, row in zip(columns, figures * bare, strict=True):
            table.refuse(column, row > 20, "is {}, among others that are fractions: write it with its percent sign")
    return figures


def _amounts(table: Table, columns: list[Column]) -> Floats:
    """A row for each of the table's, and a column for each age. Loss ratios are put on their premiums."""
    figures, premiums = figures_in(table, columns), table.lenient(table.loss)
    titled = len(columns) > 1 and any(re.search(r"loss ratio", title.lower()) for title in table.titles)
    as_ratios = "loss_ratio" in table.options or is_loss_ratio(columns[0].name) or "%" in columns[0].text
    tiny = np.nanmax(figures, initial=0) < 1e-3 * np.nansum(premiums) / len(table)
    if as_ratios or (titled and (tiny or np.nanmax(figures, initial=0) < _IN_PERCENT)):
        figures = _as_ratios(table, columns) * (1 if columns == [table.loss] else _premiums_under(table, columns[0]))
    else:
        require_same_unit(table, [table.loss, *columns])
        if figures[figures > 0].size and (tiny or np.nanmedian(latest(figures.T)) > 20 * np.nanmax(premiums)):
            name = "head a triangle of them Loss ratio" if len(columns) > 1 else "name them with loss_ratio="
            raise InputError(
                f"the losses, of up to {show(np.nanmax(figures))}, are not in the unit of the premiums, of up to "
                f"{show(np.nanmax(premiums))}: convert them, or if they are loss ratios {name}"
            )
    for column, row in zip(columns, figures, strict=True):
        table.refuse(column, row < 0, "is {}, but a year's losses so far cannot be negative")
    return np.asarray(figures.T)


def _with_equal_weights(table: Table) -> Table:
    """For loss ratios with no premium beside them."""
    table.account.used["loss ratio"] = table.account.used.pop("premium")
    table.note("With no premiums, the years weigh the same")
    return table.changed(table.loss.holding(np.ones(len(table)), table.loss.name))


def _experience(timing: Timing, years: Floats, losses: Floats) -> tuple[Flags, int | None]:
    """The rows of past years, and the year being priced: that of to=, or else of a last row with no losses."""
    table, known = timing.table, ~np.isnan(losses)
    priced = target_of(table, years.max()).year if "to" in table.options else None
    if planned_rows(timing)[-1] and priced in (None, years[-1]):
        known &= years < years[-1]
    if priced is not None:
        known &= (years < priced) | (losses > 0)
    if not known.any():
        raise InputError("no year has any losses beside its premium")
    last = years[known].max()
    if priced is None and years[-1] > last:
        priced = int(years[-1])
    elif (priced or np.inf) <= last or (priced is None and not np.nansum(losses[years == last])):
        table.caution(
            "last_year_as_experience",
            f"{last:g} counts as a past year: if it is the year being priced, leave its losses blank",
        )
    return years <= last, priced


def _developed(
    table: Table, columns: list[Column], figures: Floats, years: Floats, history: History
) -> tuple[Floats, History, Floats]:
    """Each year's losses so far, the history with its factors to ultimate, and the factors from age to age."""
    by, place = development_of(table.options), np.searchsorted(history.years, years)
    aged = by_age(columns, figures, years)
    summed = np.transpose([totals_by(place, each) for each in aged.T])
    losses = totals_by(place, latest(aged))
    by_triangle = len(columns) > 1 and (
        by.by_age or not ("development" in table.options or table.having(Role.DEVELOPMENT))
    )
    if by.triangle and len(columns) == 1:
        raise InputError("development=triangle needs a column of losses for each age: give those, or leave it out")
    if not (by_triangle or by.age_to_age):
        return losses, replace(history, development=history.development * by.tail), np.empty(0)
    if table.having(Role.DEVELOPMENT):
        raise InputError(
            f"both {table.column(Role.DEVELOPMENT).quoted} and the factors from age to age could develop the losses: "
            f"leave those out, or add ignore={table.term(table.column(Role.DEVELOPMENT))}"
        )
    if by_triangle:
        _require_cumulative(table, columns, summed, history.years)
        table.note("The years are developed by the triangle's chain ladder")
    ages = last_ages(summed) if by_triangle else (history.years[-1] - history.years).astype(np.intp)
    links, factors = by.factors(chain_ladder(summed), ages)
    if by_triangle and links[-1] > STILL_GROWING and "tail_factor" not in table.options:
        table.caution(
            "still_growing",
            f"the losses still grow by {links[-1] - 1:.1%} at the triangle's last age, and are taken to stop there: "
            "add tail_factor= to the terms",
        )
    return losses, replace(history, development=factors), links


def _require_cumulative(table: Table, columns: list[Column], figures: Floats, years: Floats) -> None:
    before, after = figures[:, :-1], figures[:, 1:]
    if (wiped := (latest(figures) == 0) & (np.nan_to_num(figures).max(axis=1) > 0)).any():
        raise InputError(f"the losses of {years[wiped][0]:g} fall to 0: clear the cells of the ages that are to come")
    falls = (after < 0.8 * before).sum() > 0.3 * (before + after > 0).sum()
    if falls or any(words.says(words.MOVEMENT, text) for text in (*table.titles, columns[0].name)):
        raise InputError(
            f"the triangle from {columns[0].quoted} looks like each age's movement, but the chain ladder needs "
            "cumulative losses: add them up along each row"
        )
    if len(years) > 2 and not np.ptp(last_ages(figures)) and (figures[-1, -1] == figures[-1, :-1]).all():
        table.caution(
            "filled_triangle",
            f"{years[-1]:g} has the same figure at every age, and was taken as fully developed: "
            "clear the cells of the ages that are to come",
        )


def _trend(table: Table, column: Column, years: Floats, priced: int | None) -> Real:
    if not (trend := number("trend", table.options.get("trend", "0"))):
        return 1.0
    if priced is None or "to" not in table.options:
        to = f"{priced or years[-1] + 1:g}"
        raise UnsettledError(f"trend= needs the year being priced too: add it to the terms, as in to={to}", to=to)
    beyond = target_of(table, years[-1]).past_middle
    table.note(f"Each year's losses are trended at {100 * trend:g}% a year to {priced}")
    mention_trended(table, column)
    return trend_factors(years, trend, priced + beyond)


def _tell(table: Table, ratios: LossRatios) -> None:
    account, premium = table.account, ratios.history.next_premium
    unit = f"on next year's premium of {show(round(premium, 2))}" if premium else "as a ratio to premium"
    account.kind = (
        f"a history of {len(ratios.losses)} loss ratios, with a mean of {ratios.mean:.1%} and an sd of "
        f"{ratios.sd:.1%}, {unit}; each layer applies to the year's total"
    )
    account.premium = premium
    if (tail := development_of(table.options).tail) != 1:
        table.note(f"Every year is multiplied by a tail factor of {tail:g}")
    for caution in ratios.cautions:
        table.caution(caution.code, caution)


def is_ratio_history(table: Table) -> bool:
    """Whether, unasked, a table can be taken for one: a row for each year in turn, and nothing that a listing has."""
    of_a_listing = any(role_of(column.name) not in (Role.NONE, Role.LOSS, Role.MAXIMUM) for column in table.spare)
    losses = stages(table.headers) or any(is_loss_ratio(c.name) or c.says(_LOSSES) for c in table.columns)
    if of_a_listing or not losses or not table.having(Role.LOSS):
        return False
    if is_loss_ratio(table.loss.name) and any(role_of(column.name) == Role.LOSS for column in table.spare):
        return False  # with no premium, the amounts are as likely to be meant
    years = full_years(Timing(history_rows(table)).years)
    return len(years) > 2 and bool((np.diff(years) == 1).all())


def mention_ratios(table: Table) -> None:
    """Of a table of years that was read as losses, where each year has one row, with its premium."""
    premiums = [column for column in table.spare if premium_role(column.name, "history") == Role.PREMIUM]
    if premiums and not table.having(*IDS, Role.DATE) and 2 < len(table) == len(np.unique(Timing(table).years)):
        table.caution(
            "amounts_beside_premium",
            f"each year's {table.loss.quoted} is read as it stands, with no allowance for the growth of "
            f"{premiums[0].quoted}: put table={AS_RATIOS} in place of years=, or add ignore={table.term(premiums[0])}",
        )
