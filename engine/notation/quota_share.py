"""The notation for a quota share's terms."""

import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from engine import checks
from engine.checks import InputError, quote
from engine.notation import syntax
from engine.notation.contract import term_settings
from engine.programme.proportional.terms import QuotaShare

QUOTA_SHARE_WORDS = tuple(f.name for f in fields(QuotaShare))
_PER_EVENT = "caps single events, which is not priced inside a quota share: loss_cap= holds the year's loss ratio"
_SWUNG = "makes the premium depend on the losses, and a swing rate is not priced: a quota share's premium is fixed"
_NOT_PRICED = {
    **dict.fromkeys(("event_limit", "event_cap", "cat_cap", "occurrence_limit"), _PER_EVENT),
    **dict.fromkeys(("swing", "swing_rate"), _SWUNG),
    "payout": "is not applied to a quota share, whose figures are undiscounted: leave it out, or assume years_to_pay=",
}


def parse_quota_share(text: str) -> QuotaShare:
    """Text such as `commission=35%@55%/25%@70%, corridor=80%/90%, loss_cap=120%, share=30%`."""
    refuse_unpriced(text)
    return quota_share_from(term_settings(text, QUOTA_SHARE_WORDS))


def refuse_unpriced(text: str) -> None:
    """Terms that a proportional slip may have, and that would change its price."""
    named = set(map(checks.fold, re.findall(r"(?:^|[,;])([^,;=]*)=", syntax.checked("terms", text))))
    for word, why in _NOT_PRICED.items():
        if checks.fold(word) in named:
            raise InputError(f"{word}= {why}")


def quota_share_from(given: Mapping[str, str]) -> QuotaShare:
    values: dict[str, Any] = {}
    for word, text in given.items():
        if word not in QUOTA_SHARE_WORDS:
            raise InputError(f"{word}= is a term of a layer: a quota share takes {', '.join(QUOTA_SHARE_WORDS)}")
        if word == "corridor":
            values[word] = _pair(word, text, "/| to ", "corridor=80%/90%")
        elif word == "commission" and re.search("[@/]| at ", text):
            values[word] = tuple(
                _pair(word, point, "@| at ", "commission=35%@55%/25%@70%") for point in text.split("/")
            )
        else:
            values[word] = syntax.number(word, text, unlimited=word == "loss_cap")
    return QuotaShare(**values)


def _pair(name: str, text: str, joint: str, example: str) -> tuple[float, float]:
    if len(parts := re.split(joint, text)) != 2:
        raise InputError(f"cannot read {quote(text.strip())} in the {name}: write it as in {example}")
    return syntax.number(name, parts[0]), syntax.number(name, parts[1])
