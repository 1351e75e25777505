"""What each column holds, going by its header and by the terms."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.checks import fold
from workbooks.tables.headers.premiums import is_exposure, is_loss_ratio, policy_role, premium_role
from workbooks.tables.model import (
    ASIDES,
    FILTERS,
    OF_HISTORY,
    OF_PROFILE,
    POINTS,
    ROLE_WORDS,
    SIZES,
    STOREYS,
    YEAR_ROLES,
    Column,
    ReadOptions,
    Role,
    named,
    signed,
)
from workbooks.tables.text import days_in, is_date, parted, without_units, words

_NAMES = {
    Role.LOSS: "loss losses size amount perspvalue claimsize claimamount lossamount losssize severity outcome outcomes "
    "amountofloss sizeofloss valueofloss gross net oep aep atevent",
    Role.PERIOD: "period periodid periodno yearid",
    Role.YEAR: "year years simyear simulationyear accidentyear lossyear yearofloss eventyear underwritingyear uwyear "
    "treatyyear policyyear calendaryear yearofaccount ay uy uwy yoa",
    Role.DATE: "date lossdate dateofloss eventdate accidentdate claimdate occurrencedate dateofoccurrence "
    "dateofaccident dateofevent lossdt dol",
    Role.MONTH: "month occmonth eventmonth lossmonth monthofloss",
    Role.DAY: "day occday eventday dayofyear doy julianday occdateid",
    Role.WEIGHT: "weight weights periodweight yearweight",
    Role.PROBABILITY: "probability probabilities prob p chance",
    Role.RATE: "rate rates eventrate annualrate frequency annualfrequency eventfrequency",
    Role.RETURN_PERIOD: "returnperiod returnperiods returnperiodyears rp returntime",
    Role.EXCEEDANCE: "exceedanceprobability exceedenceprobability exceedanceprob probabilityofexceedance ep exceedance",
    Role.EVENT: "eventid event eventno eventnumber",
    Role.MODEL: "modelcode",
    Role.SAMPLE: "sampleid sidx",
    Role.SD: "sd sdloss std stddev stdev standarddeviation",
    Role.INDEPENDENT_SD: "stddevi independentsd",
    Role.CORRELATED_SD: "stddevc correlatedsd",
    Role.MAXIMUM: "expvalue maxloss exposurevalue maximumloss",
    **{name: name.lower() for name in FILTERS},
}
_SURE = {name: role for role, names in _NAMES.items() for name in names.split()}
_LOSS = re.compile(
    r".*(?<!of)loss(es)?|(total|gross|net|claims?|loss)*(incurred|paid|ultimate)(total|gross|net|amount|claims?|todate)*"
)
_SD = r"(?:s ?d|std|(?:s|st|std|standard) ?dev(?:iation)?|sigma)"
_OCCURRED = r"(?:loss|acc|accident|occ\w*|incident|event|claim)"
_LIKELY = {
    Role.CLAIM: r"(?:\w+ )?(?:claim|clm|loss|file|case|schaden|sinistre) ?"
    r"(?:no|nr|num|number|nummer|id|ref|reference|key)|claim|ref|reference",
    Role.INDEPENDENT_SD: rf"(?=.*\b{_SD}).*(?:\b|{_SD})(?:i|ind|indep\w*|uncorr\w*)\b.*",
    Role.CORRELATED_SD: rf"(?=.*\b{_SD}).*(?:\b|{_SD})(?:c|cor|corr\w*)\b.*",
    Role.SD: rf"(?!.*exposure).*\b{_SD}(?:loss)?\b.*",
    Role.CV: r"(?:loss )?(?:c ?o? ?v|coeff\w* (?:of )?var\w*)(?: loss)?",
    Role.MAXIMUM: r"max|maximum|max\w* (?:\w+ )?loss|tiv"
    r"|(?:total )?(?:exp|exposure|exposed)(?: val\w*| amount| limit)?",
    Role.CURRENCY: r"(?:\w+ )?(?:currency|ccy|curr?|devise|wahrung|waehrung|moneda|valuta)(?: code)?",
    Role.DATE: rf"{_OCCURRED} (?:date|dt)|(?:date|dt) (?:of )?{_OCCURRED}|d o l",
    Role.YEAR: rf"yr|(?:{_OCCURRED}|treaty|contract|policy|u ?w|underwriting) (?:yr|year|period)"
    rf"|year of {_OCCURRED}",
    Role.RATE: r"(?:annual |event |occurrence |poisson )+(?:freq|frequency|rate|lambda)|freq|lambda",
    Role.RETURN_PERIOD: r"(?:\w+ )?(?:return per\w*|rp|recurrence interval)(?: \w+)?",
    Role.EXCEEDANCE: r".*\bexceed[ae]nce\b.*\bprob\w*",
    Role.LOSS: r"(?:.* )?(?:incurred|ultimate)(?: .*)?|(?:loss )?mean|impact"
    r"|(?:claims?|loss|fgu) (?:cost|value)|loss (?:amt|amount) .*",
}
_NO_STAGE = words.any_of("premiums? limits? layers? count")
_OF_TIME = words.any_of("date dt year month day type")
_FLAG = words.any_of("flag indicator state open closed category class cause")
_INCLUSIVE = words.any_of("incurred ultimate incl[a-z]*")
_PARTS_OF_SD = (Role.INDEPENDENT_SD, Role.CORRELATED_SD)
_DISPLACES: dict[Role, tuple[Role, ...]] = {
    Role.YEAR: (Role.PERIOD,),
    Role.SD: _PARTS_OF_SD,
    Role.CV: (Role.SD, *_PARTS_OF_SD),
    Role.INDEPENDENT_SD: (Role.SD,),
}
"""The guesses that a term for one role rules out, besides its own."""
_KINDS = {*YEAR_ROLES, Role.RATE, *POINTS, Role.PROBABILITY}


class Casting(NamedTuple):
    """A column's role, and the grounds for it as `Column` keeps them."""

    role: Role = Role.NONE
    sure: bool = False
    stated: bool = False


def role_of(header: str) -> Role:
    return guess(header).role


@lru_cache(maxsize=4096)
def guess(header: str) -> Casting:
    """Of a header in two rows, the whole counts first, then the lower row, and then the upper."""
    for part in dict.fromkeys([header, *reversed(header.split(STOREYS))]) if len(header) <= 200 else ():
        bare = ASIDES.sub("", part)
        if words.says(words.COUNT, bare):
            return Casting()
        if (found := _guess_one(part, bare)).role:
            return found
    plain = without_units(header).strip()
    return Casting(Role.LOSS) if plain != header.strip() and role_of(plain) == Role.LOSS else Casting()


def _guess_one(name: str, bare: str) -> Casting:
    """`bare` is the name without its unit or brackets."""
    usual = _SURE.get(fold(bare))
    if split := [role for role in _PARTS_OF_SD if re.fullmatch(_LIKELY[role], words.words_of(name))]:
        return Casting(split[0], sure=usual is not None)
    if usual and ("#" not in bare or usual != Role.LOSS):
        return Casting(usual, sure=True)
    spelt = words.words_of(bare)
    likely = next((role for role, pattern in _LIKELY.items() if re.fullmatch(pattern, spelt)), Role.NONE)
    if likely not in (Role.NONE, Role.LOSS):
        return Casting(likely)
    if _LOSS.fullmatch(fold(bare)) and len(name.split()) < 5 and STOREYS not in name:
        return Casting(Role.LOSS, sure=True)
    return Casting() if words.says(words.CONTEXT, bare) else Casting(likely)


def assign(headers: Sequence[str], options: ReadOptions) -> list[Casting]:
    """Each column's role. The terms come first, then usual names, and a likeness counts only where those are silent."""
    if kind := options.premium_table:
        return _of_premiums(headers, options, kind)
    stated = {role: options[word] for word, role in ROLE_WORDS.items() if word in options}
    replaced = {*stated, *(other for role in stated for other in _DISPLACES.get(role, ()))}
    if options.denies("year"):
        replaced.add(Role.DATE)
    cast = [Casting() if found.role in replaced else found for found in map(guess, headers)]
    for role in (*stated, Role.IGNORED):
        for place in _stated_places(role, headers, options):
            cast[place] = Casting(role, sure=True, stated=True)
    if options.get("loss", "").lower() == "latest" and not named("latest", headers):
        for place in stages([name if not found.role else "" for name, found in zip(headers, cast, strict=True)]):
            cast[place] = Casting(Role.STAGE, sure=True, stated=True)
    sure = {found.role for found in cast if found.sure}
    if sure & _KINDS or Role.RATE in stated:
        sure |= _KINDS - ({Role.DATE} if sure & {Role.YEAR, Role.PERIOD} else set())
    return [found if found.sure or found.role not in sure else Casting() for found in cast]


def _stated_places(role: Role, headers: Sequence[str], options: ReadOptions) -> list[int]:
    text = options.get(role.word, "none")
    if text.lower() == "none" or (role == Role.RATE and re.match(r"[\d.]", text)):
        return []
    if role == Role.IGNORED:  # some may be the other table's
        return [*signed(text, headers)] or [place for part in parted(text, r"\+") for place in named(part, headers)]
    return [*signed(text, headers)] if role in (Role.LOSS, Role.PREMIUM, Role.EXPOSURE) else named(text, headers)


def _of_premiums(headers: Sequence[str], options: ReadOptions, kind: str) -> list[Casting]:
    """The roles in a risk profile or a premium history. If it is one, its measure takes the place of the loss."""
    usual = {Role.YEAR: Role.YEAR, Role.PERIOD: Role.YEAR, Role.CURRENCY: Role.CURRENCY}
    cast = [Casting(premium_role(name, kind) or usual.get(role_of(name), Role.NONE)) for name in headers]
    if kind == "profile":
        cast = _with_policy_terms(cast, headers, options)
    elif options.get("exposure") == "":  # it is to be found by its header
        cast = [
            Casting(Role.EXPOSURE) if is_exposure(name) else found for name, found in zip(headers, cast, strict=True)
        ]
    own = OF_PROFILE if kind == "profile" else (Role.YEAR, Role.EXPOSURE, *OF_HISTORY)
    for role in (Role.PREMIUM, *own, Role.CURRENCY, Role.IGNORED):
        places = _stated_places(role, headers, options)
        if places or options.denies(role.word):
            cast = [Casting() if other.role == role else other for other in cast]
        for place in places:
            cast[place] = Casting(role, sure=True, stated=True)
    if options.of_ratios and not any(found.role == Role.PREMIUM for found in cast) and "premium" not in options:
        ratios = named(options["loss_ratio"], headers) if "loss_ratio" in options else []
        ratios = ratios or [place for place, name in enumerate(headers) if is_loss_ratio(name)]
        cast = [Casting(Role.PREMIUM) if [place] == ratios else found for place, found in enumerate(cast)]
    complete = any(found.role in (SIZES if kind == "profile" else (Role.YEAR,)) for found in cast)
    return [Casting(Role.LOSS, True, True) if found.role == options.measure and complete else found for found in cast]


def _with_policy_terms(cast: list[Casting], headers: Sequence[str], options: ReadOptions) -> list[Casting]:
    """Under ilf=, limits come before sums insured. Otherwise they count only if nothing else gives a risk's size."""
    roles, liability = list(map(policy_role, headers)), "ilf" in options
    if not liability and ("sum_insured" in options or any(found.role in SIZES for found in cast)):
        return cast
    passed = (Role.C, Role.SUM_INSURED, Role.MPL, Role.AVERAGE) if Role.SUM_INSURED in roles else (Role.C,)
    cast = [Casting() if liability and found.role in passed else found for found in cast]
    wanted = (Role.SUM_INSURED, Role.DEDUCTIBLE) if liability else (Role.SUM_INSURED,)
    return [Casting(role) if role in wanted else found for role, found in zip(roles, cast, strict=True)]


def stages(headers: Sequence[str]) -> list[int]:
    """The places of a triangle's columns, from the earliest: those whose headers differ only in an age or a date."""
    series: dict[str, list[tuple[tuple[int, ...], int]]] = {}
    for place, header in enumerate(headers):
        if found := _stage(header):
            series.setdefault(found[0], []).append((found[1], place))
    several = {stem: found for stem, found in series.items() if len(found) > 1}
    whole = [found for stem, found in several.items() if words.says(words.WHOLE_CLAIM, stem)] or [*several.values()]
    distinct = len(whole) == 1 and len(dict(whole[0])) == len(whole[0])
    return [place for _, place in sorted(whole[0])] if distinct else []


def stage_of(header: str) -> tuple[int, ...]:
    """The age that heads a triangle's column, or its date from the year down."""
    return found[1] if (found := _stage(header)) else ()


def _stage(header: str) -> tuple[str, tuple[int, ...]] | None:
    """What a header shares with the rest of its triangle, and its own age or date."""
    if not (found := re.fullmatch(r"(\D*)(\d(?:.*\d)?)(\D*)", header[:80])):
        return None
    *_, last = header.split(STOREYS)
    day = next(filter(None, (*days_in(last), *days_in(found[2]))), None)
    stem = (header.removesuffix(last) if is_date(last) else found[1] + found[3]).strip(" |")
    if (day or re.fullmatch(r"[0-9]{1,4}|(19|20)[0-9]{4,6}", found[2])) and not words.says(_NO_STAGE, stem):
        return stem, day or (int(found[2]),)
    return None


def holds_amounts(column: Column) -> bool:
    """Whether it could be money lost: its numbers are not labels, and its header does not say what else they are."""
    if column.says(words.CONTEXT, words.COUNT) or role_of(column.name) not in (Role.NONE, Role.LOSS):
        return False
    if column.says(_OF_TIME) and not column.says(words.WHOLE_CLAIM):
        return False
    money = column.says(words.AMOUNT, words.PAID, words.RESERVE) and not column.says(words.REMARK, _FLAG)
    return column.shape == "amounts" or (money and column.shape != "dates" and len(column.sampled) > 0)


def is_partial(column: Column) -> bool:
    """Whether it is what is paid alone, or what is outstanding alone."""
    return column.says(words.PAID) != column.says(words.RESERVE) and not column.says(_INCLUSIVE)
