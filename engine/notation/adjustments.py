"""The notation for what happens to a loss before any layer sees it."""

import re
from collections.abc import Mapping

from engine import checks
from engine.checks import InputError, quote, show
from engine.losses.adjustment import Adjustment
from engine.notation import syntax

ADJUSTING_WORDS = ("scale", "frequency", "inuring", "franchise")
THEN = " then "
"""Joins the covers of an inuring= that is given again."""
_MOST_FREQUENCY = 10.0


def adjustment_from(given: Mapping[str, str]) -> Adjustment:
    """From the settings of terms text, such as `scale=1.08, inuring=5m xs 4m then 25%`. Others are passed over."""
    scale, frequency = (syntax.number(word, given.get(word, "1")) for word in ("scale", "frequency"))
    if given.get("scale", "").startswith("+") or (given.get("scale", "").endswith("%") and 0 < scale < 0.25):
        raise InputError(
            f"scale={given['scale']} would multiply each loss by {show(scale)}: for growth write "
            f"scale={show(1 + scale)}, or if that is meant, scale={show(scale)}"
        )
    if frequency > _MOST_FREQUENCY and not given["frequency"].endswith("%"):
        raise InputError(
            f"frequency is {show(frequency)}, a factor on the rate of events: if you mean {show(frequency)}%, add the "
            f"percent sign, and if not, write frequency={100 * frequency:.10g}%"
        )
    if given.get("franchise", "").endswith("%"):
        raise InputError("franchise is an amount, and not a percentage: write it as the losses are")
    covers = re.split(THEN, given["inuring"], flags=re.IGNORECASE) if "inuring" in given else []
    franchise = syntax.number("franchise", given.get("franchise", "0"))
    return Adjustment(scale, tuple(map(_cover, covers)), franchise, frequency)


def _cover(text: str) -> float | tuple[float, float]:
    parts = syntax.around_xs(text)
    if len(parts) == 2 and "%" not in text:
        limit = syntax.number("inuring's limit", parts[0], unlimited=True)
        return syntax.number("inuring's attachment", parts[1]), limit
    advice = f"inuring is {quote(text.strip())}, but must be a quota share such as 25%, or a layer such as 5m xs 4m"
    try:
        share = syntax.number("inuring", text)
    except InputError:
        raise InputError(advice) from None
    checks.require(0 <= share <= 1, advice.replace("{", "{{").replace("}", "}}"))
    return share


def told(by: Adjustment) -> list[str]:
    """What it does, a sentence for each step."""
    sentences = [f"Each loss is multiplied by {show(by.scale)}"] if by.scale != 1 else []
    if by.frequency != 1:
        sentences.append(f"The rate of events is multiplied by {show(by.frequency)}")
    if by.inuring:
        sentences.append("Each loss is net of " + ", and then of ".join(map(_told, by.inuring)))
    if by.franchise:
        sentences.append(f"A loss below the franchise of {show(by.franchise)} is nothing")
    return sentences


def _told(cover: float | tuple[float, float]) -> str:
    if isinstance(cover, tuple):
        return f"an inuring layer of {show(cover[1]).replace('inf', 'unlimited')} xs {show(cover[0])}"
    return f"an inuring quota share of {show(100 * cover)}%"
