"""The headers of the two tables that hold premium and no losses: a risk profile, and a premium history."""

import re
from collections.abc import Sequence

from workbooks.tables.model import ASIDES, SIZES, Role
from workbooks.tables.text import words

_PREMIUM = r"\b(premiums?|prem|g?n?[we]?pi|g[nwe]{1,2}p|n[we]p|pramie|praemie|primes?)\b"
_MPL = r"\b([pe]ml|m[pf]l|(probable|possible|estimated) max\w* loss|max\w* (probable|possible|foreseeable) loss)\b"
_INSURED = r"\b(sums? ?(insured|assured)|insured (values?|sums?|amounts?)|t?si|tiv|versicherungssumme|risk size)\b"
_SIZE = rf"({_MPL}|{_INSURED}|\b(bands?|ranges?|intervals?|brackets?|limits?|bounds?)\b)"
_RATIO = r"\b(rates?|ratio|per|share|pct|percent\w*|change|growth|avg|average|mean|cum\w*|index|factor)\b"
_PROFILE = {
    Role.PREMIUM: rf"(?!.*{_RATIO}).*{_PREMIUM}.*",
    Role.RISKS: r"((.* )?(no|nr|nb|num|number|total)( of)? )?(risks|policies|locations)"
    r"|((risk|policy) )?count|number|anzahl( risiken)?|nombre( de risques)?",
    Role.AVERAGE: rf"(?=.*\b(avg|ave|average|mean)\b).*({_MPL}|{_INSURED}).*",
    Role.BAND_FROM: rf"from|lower|low|min|minimum|over|above|(?=.*\b(from|lower|low|min|minimum|start)\b).*{_SIZE}.*",
    Role.BAND_TO: rf"to|up to|upper|high|max|maximum|(?=.*\b(to|upper|high|max(?!.* loss)\w*|end|top)\b).*{_SIZE}.*",
    Role.BAND: r".*\b(bands?|ranges?|intervals?|brackets?)\b.*",
    Role.MPL: rf".*{_MPL}.*",
    Role.SUM_INSURED: rf".*{_INSURED}.*",
    Role.C: r"(\w+ )*c( value| parameter| factor)?|((exposure|swiss re|mbbefd) )?curve",
}
_LIMIT = r"(?!.*\b(agg\w*|annual|factors?|ilf)\b).*\b(limits?|loi|deckungssumme)\b.*"
_DEDUCTIBLE = r".*\b(deductibles?|ded|excess|xs|attachment|retention|sir|underlying|selbstbehalt)\b.*"
_LOSS_RATIO = r"\b((loss|claims?|incurred|paid|ultimate) ?(ratios?|percent)|[uig]?l ?r|schadenquote|s p)\b"
_SHARE_DEVELOPED = r"(?=.*\b(percent\w*|pct|share|proportion)\b)(?!.*\bun).*\b(developed|reported|of ultimate)\b.*"
_HISTORY = {
    Role.RATE_CHANGE: r"(?!.*\b(cum\w*|exchange|fx|index|factor|claims?|loss)\b)"
    r"(.*\b(rates?|price|pricing|tariff)\b.*\b(changes?|chg|movements?|increases?|rises?)\b.*"
    r"|.*\b(changes?|movements?) (in|of) (rates?|price)\b.*|rarc)",
    Role.PREMIUM: _PROFILE[Role.PREMIUM],
    Role.DEVELOPMENT: r".*\b(dev|development|[lc]df|ibne?r factor|to ultimate)\b.*(?<!year)(?<!age)(?<!months)",
    Role.ON_LEVEL: r".*\b(on ?level\w*|as ?if|adjustment|revaluation|indexation) (factor|index)\b.*|olf|on ?level",
    Role.INDEX: r"(?!.*\b(claims?|loss)\b).*\b(index|cpi)\b.*",
}


def premium_role(header: str, kind: str) -> Role:
    spelt = words.words_of(re.sub(r"\(.*?\)|\[.*?\]", "", header.replace("+/-", " change")))
    patterns = _PROFILE if kind == "profile" else _HISTORY
    if kind == "history" and is_share_developed(header):
        return Role.DEVELOPMENT
    role = next((role for role, pattern in patterns.items() if re.fullmatch(pattern, spelt)), Role.NONE)
    return Role.NONE if role == Role.PREMIUM and "%" in header else role


def is_exposure(header: str) -> bool:
    """Whether it measures a year's business, and is not premium."""
    measures = any(words.says(kind, header) for kind in (words.UNITS_AT_RISK, words.MONEY_AT_RISK, words.EXPOSURE))
    return measures and not (
        premium_role(header, "history") or "%" in header or re.search(_RATIO, words.words_of(header))
    )


def is_loss_ratio(header: str) -> bool:
    spelt = words.words_of(header.replace("%", " percent "))
    return bool(re.search(_LOSS_RATIO, spelt)) and not re.search(
        r"\b(combined|plan\w*|target|budget|a priori)\b", spelt
    )


def policy_role(header: str) -> Role:
    """In a liability profile, a policy's limit takes the place of the sum insured."""
    if premium_role(header, "profile") not in (Role.NONE, Role.SUM_INSURED) or "%" in header:
        return Role.NONE
    spelt = words.words_of(ASIDES.sub("", header))
    if re.fullmatch(_DEDUCTIBLE, spelt) and not re.search(r"\b(excess|xs) limit", spelt):
        return Role.DEDUCTIBLE
    return Role.SUM_INSURED if re.fullmatch(_LIMIT, spelt) else Role.NONE


def is_share_developed(header: str) -> bool:
    """Such as "% reported", which is 1 over the factor to ultimate."""
    return bool(re.fullmatch(_SHARE_DEVELOPED, words.words_of(header.replace("%", " percent "))))


def looks_like_profile(headers: Sequence[str]) -> bool:
    found = {premium_role(header, "profile") or policy_role(header) for header in headers}
    return "premium" in found and not found.isdisjoint(SIZES)
