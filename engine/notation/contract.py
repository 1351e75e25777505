"""The notation for terms, layers and a programme's assumptions."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from engine.checks import InputError, quote
from engine.layers.cover import AnyLoss
from engine.layers.terms import LARGEST_FRACTION, NO_TERMS, Terms
from engine.layers.units import Magnitude
from engine.notation import payouts, reinstatements, syntax
from engine.notation.adjustments import ADJUSTING_WORDS
from engine.notation.quotes import quoted
from engine.programme.assumptions import UNITS, Assumptions, never_set
from engine.programme.layer import Layer
from engine.programme.match import Match

INDEX_WORDS = ("index_clause", "index_margin", "index_excess")
_NUMBER_WORDS = ("aad", "aal", "reinstatements", "share", "of_premium", "event_limit", *INDEX_WORDS)
TERM_WORDS = (*_NUMBER_WORDS[:3], "reinstatement_rate", *_NUMBER_WORDS[3:6], "payout", *INDEX_WORDS)
_ASSUMPTION = re.compile(rf"(?:^|[,;]) ?({'|'.join(f.name for f in fields(Assumptions))}) ?=", re.IGNORECASE)
_ADJUSTING = re.compile(rf"(?:^|[,;]) ?({'|'.join(ADJUSTING_WORDS)}) ?=", re.IGNORECASE)


def parse_terms(text: str) -> Terms:
    """Text such as `aad=1m, reinstatements=2, reinstatement_rate=100%/50%, share=25%`."""
    return terms_from(term_settings(text))


def term_settings(text: str, other_words: Iterable[str] = ()) -> dict[str, str]:
    """The settings in terms text, which may also use `other_words`."""
    text = syntax.checked("terms", text)
    if misplaced := _ASSUMPTION.search(text):
        advice = "give it with the assumptions (on the command line, --assume)"
        raise InputError(f"{misplaced[1]}= is an assumption, and not a term: {advice}")
    words = (*TERM_WORDS, *other_words)
    if (misplaced := _ADJUSTING.search(text)) and misplaced[1].lower() not in words:
        raise InputError(f"{misplaced[1]}= applies to the loss, and not to one layer: give it with every layer's terms")
    text = payouts.without_commas(reinstatements.without_commas(text))
    return reinstatements.spelt_out(syntax.settings("term", text, words))


def terms_from(given: dict[str, str]) -> Terms:
    given = reinstatements.spelt_out(given)

    def number(name: str, default: float) -> float:
        return syntax.number(name, given[name], unlimited=default == math.inf) if name in given else default

    for name in ("aad", "aal", "event_limit"):
        if given.get(name, "").endswith("%") and "of_premium" not in given:
            raise InputError(f"{name} is an amount, and not a percentage of the limit: write it as the losses are")
    listed = given["reinstatement_rate"].split("/") if "reinstatement_rate" in given else []
    rates = tuple(
        0.0 if text.strip().lower() == "free" else syntax.number("reinstatement_rate", text) for text in listed
    )
    count = number("reinstatements", math.inf)
    if "reinstatements" not in given and len(rates) > 1:
        count = len(rates)
    elif "reinstatements" not in given and any(rates):
        raise InputError("reinstatement_rate needs their number too: add reinstatements=1, or reinstatements=unlimited")
    premium = number("of_premium", 0.0) if "of_premium" in given else None
    if given.get("of_premium", "").endswith("%"):
        raise InputError("of_premium is the premium itself, in money, such as of_premium=80m")
    per_event = number("event_limit", math.inf) if "event_limit" in given else None
    annual = number("aad", 0.0), number("aal", math.inf), count, rates, number("share", 1.0)
    payout = payouts.parse_payout(given["payout"]) if "payout" in given else ()
    rise = number("index_clause", 0.0) if "index_clause" in given else None
    return Terms(*annual, premium, per_event, payout, rise, number("index_margin", 0.0), number("index_excess", 0.0))


def settings_of(terms: Terms) -> dict[str, str]:
    """The settings that give these terms."""
    numbers = {name: getattr(terms, name) for name in _NUMBER_WORDS}
    given = {name: syntax.write_number(value) for name, value in numbers.items() if value != getattr(NO_TERMS, name)}
    if terms.reinstatement_rates:
        given["reinstatements"] = syntax.write_number(terms.reinstatements)
        given["reinstatement_rate"] = "/".join(map(syntax.write_number, terms.reinstatement_rates))
    if terms.payout:
        given["payout"] = payouts.write_payout(terms.payout)
    return given


def parse_layer(text: str, shared_terms: str = "", subject_premium: float | None = None) -> Layer:
    """Text such as `5m xs 5m`, `5m xs 5m, aad=1m, quote=12%`, or `30% xs 105% at 3.1% of premium`.

    The layer's own terms replace the same ones in `shared_terms`. A quote with a percent sign is a rate on line,
    unless it says that it is of premium. Given `subject_premium`, a layer in percent is a stop loss on that.
    """
    return LayerText.of(text).layer(term_settings(shared_terms), subject_premium)


@dataclass(frozen=True)
class LayerText:
    """A layer's text, read but not yet joined to the terms that it shares with others."""

    name: str
    """Its "limit xs attachment"."""
    attachment: float
    limit: float
    settings: dict[str, str]
    """Its own terms, and any quote."""

    @classmethod
    def of(cls, text: str, other_words: Iterable[str] = ()) -> "LayerText":
        head, rest = split_layer(text)
        parts = syntax.around_xs(head)
        if len(parts) != 2:
            raise InputError(f"cannot read the layer {quote(text)}: write limit xs attachment, such as 5m xs 2.5m")
        limit, attachment = syntax.number("limit", parts[0], unlimited=True), syntax.number("attachment", parts[1])
        return cls(head, attachment, limit, term_settings(rest, ["quote", *other_words]))

    @property
    def in_percent(self) -> bool:
        return "%" in self.name

    def layer(self, shared: dict[str, str], subject_premium: float | None) -> Layer:
        given = shared | self.settings
        if self.in_percent and subject_premium:
            given = {"of_premium": syntax.write_number(subject_premium)} | given
        layer = Layer(self.attachment, self.limit, terms_from(given))
        return quoted(layer, given["quote"], subject_premium) if "quote" in given else layer

    def require_unit(self, layer: Layer, loss: AnyLoss) -> None:
        """A layer in percent is money if it has a premium, and a ratio if not. The losses must be the same."""
        if not self.in_percent:
            return
        if layer.of_premium and Magnitude.of(loss).rare <= LARGEST_FRACTION < layer.terms.aad:
            raise InputError(
                f"the layer {self.name} is on a premium in money, and the losses are ratios: "
                f"add scale={syntax.write_number(layer.of_premium)} to the terms"
            )
        if not layer.of_premium and Magnitude.of(loss).dwarfs(layer.attachment, layer.limit, layer.terms):
            raise InputError(
                f"the layer {self.name} is in percent, and the losses are money: "
                "add the premium to the assumptions, as in subject_premium=80m"
            )


def split_layer(text: str) -> tuple[str, str]:
    """A layer's "limit xs attachment", and the settings after it, among which "at 12%" is the quote.

    Its amounts may have thousands commas.
    """
    text = syntax.checked("layer", text)
    named = re.search(r"[,;](?! ?\d)", text)
    head, rest = (text[: named.start()], text[named.end() :]) if named else (text, "")
    head = re.sub(r"(?<![\d.,])[1-9]\d{0,2}(,\d{3})+(?![\d,]| ?[kmb])", lambda m: m[0].replace(",", ""), head)
    head, *price = re.split(r" at | ?@ ?", head, maxsplit=1, flags=re.IGNORECASE)
    return head, f"quote={price[0]}, {rest}" if price else rest


def parse_assumptions(text: str) -> Assumptions:
    """Text such as `r=0.7, method=PH`. What it leaves out keeps its default, and what follows a # is a remark."""
    return assumptions_from(assumption_settings(text))


def assumption_settings(text: str) -> dict[str, str]:
    return syntax.settings("assumption", re.split(r"(?:^| )# ", syntax.checked("assumptions", text))[0], UNITS)


def assumptions_from(given: dict[str, str]) -> Assumptions:
    values: dict[str, Any] = {
        name: text if UNITS[name] == "text" else syntax.number(name, text) for name, text in given.items()
    }
    return Assumptions(**values)


def write_match(match: Match) -> str:
    """The matched parameters, whatever else was set, and a remark on each method not matched."""
    unset = never_set(match.assumptions)
    settings = [
        f"{name}={value if isinstance(value, str) else syntax.write_number(value)}"
        for name, value, _ in match.assumptions.described()
        if name not in unset
    ]
    return ", ".join(settings) + "".join(f" # {name} cannot be matched: {why}" for name, why in match.reasons.items())
