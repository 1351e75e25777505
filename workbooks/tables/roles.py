"""What each column holds, going by its header and by the terms."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from engine.checks import fold
from workbooks.tables import words
from workbooks.tables.premium_headers import HISTORY_WORDS, PROFILE_WORDS, SIZES, premium_role, wanted_kind

FILTERS = ("SampleType", "SummaryId", "EPCalc", "EPType", "perspcode", "anlsid", "CatalogTypeCode")
YEAR_ROLES = ("period", "year", "date")
ROLE_WORDS = {
    word: word.replace("_", " ")
    for word in (
        *("loss", "year", "date", "event", "claim", "weight", "probability", "rate", "return_period", "exceedance"),
        *("sample", "sd", "independent_sd", "correlated_sd", "cv", "maximum", "currency"),
    )
}
"""The terms that give a role to a column, or with "none" take it away."""
TABLE_WORDS = (
    *("years", *ROLE_WORDS, "basis", "table", "samples", "uncertainty", "tail", "below", "decimal", "percent", "sheet"),
    *("where", "ignore", "latest", "fill", "blank", "negative", "totals", "hidden", "inception", "dates", "event_days"),
    *("SampleId", *FILTERS, "trend", "to", "premium", *PROFILE_WORDS),
)
"""The words in terms text that say how to read a table."""
STOREYS = " | "
"""Stands between the two rows of a header."""
IGNORED = "ignored"

_NAMES = {
    "loss": "loss losses size amount perspvalue claimsize claimamount lossamount losssize severity outcome outcomes "
    "amountofloss sizeofloss valueofloss gross net oep aep atevent",
    "period": "period periodid periodno yearid",
    "year": "year years simyear simulationyear accidentyear lossyear yearofloss eventyear underwritingyear uwyear "
    "treatyyear policyyear calendaryear yearofaccount ay uy uwy yoa",
    "date": "date lossdate dateofloss eventdate accidentdate claimdate occurrencedate dateofoccurrence "
    "dateofaccident dateofevent lossdt dol",
    "month": "month occmonth eventmonth lossmonth monthofloss",
    "day": "day occday eventday dayofyear doy julianday occdateid",
    "weight": "weight weights periodweight yearweight",
    "probability": "probability probabilities prob p chance",
    "rate": "rate rates eventrate annualrate frequency annualfrequency eventfrequency",
    "return period": "returnperiod returnperiods returnperiodyears rp returntime",
    "exceedance": "exceedanceprobability exceedenceprobability exceedanceprob probabilityofexceedance ep exceedance",
    "event": "eventid event eventno eventnumber",
    "model": "modelcode",
    "sample": "sampleid sidx",
    "sd": "sd sdloss std stddev stdev standarddeviation",
    "independent sd": "stddevi independentsd",
    "correlated sd": "stddevc correlatedsd",
    "maximum": "expvalue maxloss exposurevalue maximumloss",
    **{name: name.lower() for name in FILTERS},
}
_SURE = {name: role for role, names in _NAMES.items() for name in names.split()}
_LOSS = re.compile(
    r".*(?<!of)loss(es)?|(total|gross|net|claims?|loss)*(incurred|paid|ultimate)(total|gross|net|amount|claims?|todate)*"
)
_UNITS = re.compile(r"\(.*?\)|\[.*?\]|(?<=[ _])(?:in )?(?:usd|eur|gbp|chf)\b", re.IGNORECASE)
_SD = r"(?:s ?d|std|(?:s|st|std|standard) ?dev(?:iation)?|sigma)"
_OCCURRED = r"(?:loss|acc|accident|occ\w*|incident|event|claim)"
_LIKELY = {
    "claim": r"(?:\w+ )?(?:claim|clm|loss|file|case|schaden|sinistre) ?(?:no|nr|num|number|nummer|id|ref|reference|key)"
    r"|claim|ref|reference",
    "independent sd": rf"(?=.*\b{_SD}).*(?:\b|{_SD})(?:i|ind|indep\w*|uncorr\w*)\b.*",
    "correlated sd": rf"(?=.*\b{_SD}).*(?:\b|{_SD})(?:c|cor|corr\w*)\b.*",
    "sd": rf"(?!.*exposure).*\b{_SD}(?:loss)?\b.*",
    "cv": r"(?:loss )?(?:c ?o? ?v|coeff\w* (?:of )?var\w*)(?: loss)?",
    "maximum": r"max|maximum|max\w* (?:\w+ )?loss|tiv|(?:total )?(?:exp|exposure|exposed)(?: val\w*| amount| limit)?",
    "currency": r"(?:\w+ )?(?:currency|ccy|curr?|devise|wahrung|waehrung|moneda|valuta)(?: code)?",
    "date": rf"{_OCCURRED} (?:date|dt)|(?:date|dt) (?:of )?{_OCCURRED}|d o l",
    "year": rf"yr|(?:{_OCCURRED}|treaty|contract|policy|u ?w|underwriting) (?:yr|year|period)|year of {_OCCURRED}",
    "rate": r"(?:annual |event |occurrence |poisson )+(?:freq|frequency|rate|lambda)|freq|lambda",
    "return period": r"(?:\w+ )?(?:return per\w*|rp|recurrence interval)(?: \w+)?",
    "exceedance": r".*\bexceed[ae]nce\b.*\bprob\w*",
    "loss": r"(?:.* )?(?:incurred|ultimate)(?: .*)?|(?:loss )?mean|impact"
    r"|(?:claims?|loss|fgu) (?:cost|value)|loss (?:amt|amount) .*",
}
_PARTS_OF_SD = ("independent sd", "correlated sd")
_KINDS = {*YEAR_ROLES, "rate", "return period", "exceedance", "probability"}


class Role(NamedTuple):
    name: str = ""
    sure: bool = False
    """Whether the header is a usual name for the role, and not only like one."""
    stated: bool = False


def role_of(header: str) -> Role:
    """Of a header in two rows, the whole counts first, then the lower row, and then the upper."""
    for part in dict.fromkeys([header, *reversed(header.split(STOREYS))]) if len(header) <= 200 else ():
        bare = _UNITS.sub("", part)
        spelt = words.words_of(bare)
        if words.says(words.COUNT, bare):
            return Role()
        if split := [role for role in _PARTS_OF_SD if re.fullmatch(_LIKELY[role], words.words_of(part))]:
            return Role(split[0], sure=fold(bare) in _SURE)
        if fold(bare) in _SURE and ("#" not in bare or _SURE[fold(bare)] != "loss"):
            return Role(_SURE[fold(bare)], sure=True)
        likely = next((role for role, pattern in _LIKELY.items() if re.fullmatch(pattern, spelt)), "")
        if likely in ("", "loss") and _LOSS.fullmatch(fold(bare)) and len(part.split()) < 5 and STOREYS not in part:
            return Role("loss", sure=True)
        if likely and not (likely == "loss" and words.says(words.CONTEXT, bare)):
            return Role(likely)
    return Role()


def named(text: str, headers: Sequence[str]) -> list[int]:
    """The places of the columns that a term names: by the whole header, without its unit, by one row, or by number."""
    wanted = fold(text)
    for spellings in (
        lambda header: [header],
        lambda header: [_UNITS.sub("", header)],
        lambda header: [*header.split(STOREYS), *_UNITS.sub("", header).split(STOREYS)],
    ):
        if found := [n for n, header in enumerate(headers) if wanted and wanted in map(fold, spellings(header))]:
            return found
    numbered = re.fullmatch(r"column([1-9]\d{0,4})", wanted, re.ASCII)
    return [int(numbered[1]) - 1] if numbered and int(numbered[1]) <= len(headers) else []


def by_number(text: str) -> bool:
    """Whether a term names a column by its place, such as "column 3"."""
    return bool(re.search(r"column ?\d", text, re.IGNORECASE))


def all_named(text: str, headers: Sequence[str]) -> list[int]:
    """As `named`, for a term that may join several columns with a plus sign. Each must be found."""
    each = [named(part, headers) for part in text.split("+")]
    return named(text, headers) or ([n for found in each for n in found] if all(each) else [])


def assign(headers: Sequence[str], options: dict[str, str]) -> list[Role]:
    """Each column's role. The terms come first, then usual names, and a likeness counts only where those are silent."""
    if kind := wanted_kind(options):
        return _of_premiums(headers, options, kind)
    roles = list(map(role_of, headers))
    stated = {role: options[word] for word, role in ROLE_WORDS.items() if word in options}
    replaced = {*stated, *(["period"] if "year" in stated else [])}
    replaced |= {"date"} if stated.get("year", "").lower() == "none" else set()
    replaced |= set(_PARTS_OF_SD) if "sd" in stated or "cv" in stated else set()
    replaced |= {"sd"} if stated.keys() & {"cv", "independent sd"} else set()
    roles = [Role() if role.name in replaced else role for role in roles]
    for name, text in (*stated.items(), (IGNORED, options.get("ignore", "none"))):
        if text.lower() != "none" and (name != "rate" or not re.match(r"[\d.]", text)):
            for place in (all_named if name in ("loss", IGNORED) else named)(text, headers):
                roles[place] = Role(name, sure=True, stated=True)
    sure = {role.name for role in roles if role.sure}
    if sure & _KINDS or "rate" in stated:
        sure |= _KINDS - ({"date"} if sure & {"year", "period"} else set())
    return [role if role.sure or role.name not in sure else Role() for role in roles]


def _of_premiums(headers: Sequence[str], options: dict[str, str], kind: str) -> list[Role]:
    """The roles in a risk profile or a premium history. If it is one, its premium takes the place of the loss."""
    usual = {"year": "year", "period": "year", "currency": "currency"}
    roles = [Role(premium_role(name, kind) or usual.get(role_of(name).name, "")) for name in headers]
    for word in ("premium", *(PROFILE_WORDS if kind == "profile" else HISTORY_WORDS), "currency", "ignore"):
        role, text = IGNORED if word == "ignore" else word.replace("_", " "), options.get(word, "")
        places = (all_named if word == "ignore" else named)(text, headers)
        if places or text.lower() == "none":
            roles = [Role() if other.name == role else other for other in roles]
        for place in places:
            roles[place] = Role(role, sure=True, stated=True)
    complete = any(role.name in (SIZES if kind == "profile" else ("year",)) for role in roles)
    return [Role("loss", sure=True, stated=True) if role.name == "premium" and complete else role for role in roles]
