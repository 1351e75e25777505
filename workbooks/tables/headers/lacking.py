"""The refusal for a table whose headers do not name what it needs. A column is suggested only if its values suit."""

from collections.abc import Sequence

from engine.checks import InputError
from workbooks.tables.headers.naming import assign, holds_amounts, is_partial, role_of, stages
from workbooks.tables.headers.premiums import looks_like_profile
from workbooks.tables.model import SIZES, Column, ReadOptions, Role, UnsettledError, term_for
from workbooks.tables.text import listed, words


def looks_like_a_profile(otherwise: str = "") -> InputError:
    advice = "the table looks like a risk profile: add its expected loss ratio to the terms, as in loss_ratio=60%"
    return UnsettledError(advice + otherwise, loss_ratio="60%")


def lacking(columns: Sequence[Column], options: ReadOptions) -> InputError:
    headers = [column.name for column in columns]
    names = listed(filter(None, headers), 25)
    if options.premium_table:
        return _lacking_premium(columns, options, names or "no headers")
    if looks_like_profile(headers) and not options.keys() & {"loss", "years"}:
        return looks_like_a_profile(". If it holds losses, name their column with loss=")
    if options.get("loss", "").lower() == "latest":
        return InputError(
            "loss=latest and development=triangle need one run of columns, with a column for each age or date, such "
            f"as 12, 24 and 36, but the headers are {names or 'missing'}: leave any second run out with ignore=, or if "
            "there is no triangle, give the history a column of development factors"
        )
    if "loss" in options:
        return InputError(f"loss={options['loss']} names no column: the headers are {names or 'missing'}")
    if not names:
        return InputError("the table has several columns and no headers: head them, for example year and loss")
    advice = f"no column is headed loss: among {names}, name the one with loss= in the terms"
    if not (likely := likely_losses(columns, headers)):
        return InputError(advice)
    return UnsettledError(f"{advice}, such as loss={' or loss='.join(likely[:3])}", loss=likely[0])


def likely_losses(columns: Sequence[Column], headers: Sequence[str]) -> list[str]:
    """What loss= could say, the likeliest first."""
    by_place = {column.place: column for column in columns if len(column.sampled)}
    if (run := stages(headers)) and run[0] in by_place:
        ragged = run[-1] not in by_place or len(by_place[run[-1]].sampled) != len(by_place[run[0]].sampled)
        return ["latest" if ragged else term_for(run[-1], headers)]
    amounts = [c for c in columns if holds_amounts(c) and not c.says(words.RECOVERY)]
    amounts = [c for c in amounts if not c.says(words.EXPENSE)] or amounts
    amounts = [c for c in amounts if c.role == Role.LOSS or c.says(words.AMOUNT) or not c.may_be_days]
    parts = [column for column in amounts if is_partial(column)]
    wholes = [column for column in amounts if column not in parts]
    wholes = [c for c in wholes if c.role == Role.LOSS or c.says(words.AMOUNT)] or wholes
    if not wholes and {column.says(words.PAID) for column in parts} == {True, False}:
        return ["+".join(term_for(column.place, headers) for column in parts)]
    return [term_for(column.place, headers) for column in sorted(wholes or parts, key=lambda c: -c.sampled.sum())]


def _lacking_premium(columns: Sequence[Column], options: ReadOptions, names: str) -> InputError:
    trial = likely_premium_terms(columns, options)
    such = f", such as {', '.join(f'{word}={term}' for word, term in trial.items())}" if trial else ""
    if options.premium_table == "history":
        if options.get("exposure") and options.measure == "exposure":
            return InputError(
                f"it needs a column of years, and the one of exposure={options['exposure']}, and has {names}"
            )
        year = options.spelt("year")
        needs = f"it needs columns of year and premium, and has {names}: name them with {year}= and premium="
        if options.of_ratios:
            return InputError(needs)
        return UnsettledError(f"{needs}{such} (or exposure=, for such as vehicle years)", **trial)
    return UnsettledError(
        f"the terms are a risk profile's, which needs columns of sum insured and premium, but the table has {names}: "
        f"name them with sum_insured= and premium={such}, or leave out loss_ratio= and c=",
        **trial,
    )


def likely_premium_terms(columns: Sequence[Column], options: ReadOptions) -> dict[str, str]:
    """The terms that would complete a history or a profile, or none unless just one column suits each."""
    names = {column.place: column.name for column in columns}
    headers = [names.get(place, "") for place in range(max(names, default=-1) + 1)]
    roles = [cast.role for cast in assign(headers, options)]
    spare = [c for c in columns if not (roles[c.place] or role_of(c.name) or c.says(words.AMOUNT, words.COUNT))]
    amounts = sorted((c for c in spare if c.shape == "amounts"), key=lambda column: column.sampled.sum())
    wanted = [] if Role.PREMIUM in roles else ["premium"]
    if options.premium_table == "profile" and not {*roles} & {*SIZES}:
        wanted.append("sum_insured")
    if options.premium_table == "history" and Role.YEAR not in roles:
        years = [column for column in spare if column.names_years]
        wanted, amounts = ["history_year", *wanted], [*years, *amounts] if wanted else years
        amounts = amounts if len(years) == 1 else []
    found = [term_for(column.place, headers) for column in amounts]
    return dict(zip(wanted, found, strict=True)) if len(wanted) == len(found) else {}
