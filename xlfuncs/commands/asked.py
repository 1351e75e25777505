"""What `riskload price` is asked for: its sources of loss, its layers with those that expire, and the slip."""

import datetime
from argparse import Namespace
from pathlib import Path
from typing import Any, NamedTuple

from engine import Assumptions, Layer, checks
from engine.checks import InputError, quote
from engine.notation import syntax
from engine.notation.adjustments import ADJUSTING_WORDS
from engine.notation.contract import LayerText
from engine.notation.quotes import basis_of
from engine.notation.syntax import write_settings
from workbooks.tables.sources import Source, combine_sources, names_file, reading_part, split_terms


class AskedLayer(NamedTuple):
    text: LayerText
    layer: Layer
    expiring: str

    @property
    def basis(self) -> str:
        """How its quote was typed."""
        return basis_of(self.text.settings.get("quote", ""))


def layers_in(options: Namespace, assumed: Assumptions) -> list[AskedLayer]:
    shared, texts = split_terms(options.terms)[0], map(LayerText.of, options.layer or ["unlimited xs 0"])
    return [
        AskedLayer(text, text.layer(shared, assumed.subject_premium), options.expiring.get(place, ""))
        for place, text in enumerate(texts)
    ]


def stop_losses_premium(layers: list[AskedLayer]) -> float | None:
    """The premium of which every layer is a percentage, if there is one. It is next year's."""
    premiums = {x.layer.of_premium for x in layers}
    return premiums.pop() if len(premiums) == 1 else None


def growth_in(options: Namespace) -> float | None:
    if options.growth is None:
        return None
    advice = "--growth is for the rate change, so it needs --expiring. To grow the losses, add --terms scale=1.08"
    checks.require(bool(options.expiring), advice)
    return checks.rate("--growth", syntax.number("--growth", options.growth))


def source_in(text: str) -> str | Path:
    """A file need have no extension here."""
    return Path(text) if not names_file(text) and "(" not in text and Path(text[:255]).is_file() else text


def adjusting_part(settings: dict[str, str]) -> dict[str, str]:
    return {word: text for word, text in settings.items() if word in ADJUSTING_WORDS}


def sources_in(options: Namespace) -> list[tuple[str, str]]:
    """Each of several, with its own terms. What --terms says of reading a table is the first one's."""
    first = ", ".join(filter(None, [write_settings(reading_part(split_terms(options.terms)[1])), options.loss_terms]))
    return [(options.loss, first), *((text, options.add_terms.get(n, "")) for n, text in enumerate(options.add))]


def loss_in(options: Namespace) -> tuple[Source, dict[str, str]]:
    """The whole loss, and the terms that read and adjust it."""
    settings = split_terms(options.terms)[1]
    if not options.add:
        checks.require(not options.loss_terms, "--loss-terms is for a loss beside others: with no --add, use --terms")
        return source_in(options.loss), settings
    return combine_sources([(source_in(text), terms) for text, terms in sources_in(options)]), adjusting_part(settings)


def slip_in(options: Namespace) -> dict[str, Any]:
    """The details that are given, by the names of a `Slip`'s fields."""
    date, lapses = _date("--date", options.date), _date("--lapses", options.lapses)
    checks.require(not (date and lapses and lapses < date), "--lapses is before --date")
    deposit = instalments = None
    if options.deposit is not None:
        deposit = syntax.number("--deposit", options.deposit)
        checks.require(0.01 <= deposit <= 1, "--deposit is a part of each quote, from 1% to 100%, such as 80%")
    if options.instalments is not None:
        instalments = checks.whole("--instalments", options.instalments, 1, 12)
    details = {"currency": options.currency, "period": options.period, "date": date, "deposit": deposit}
    details |= {"instalments": instalments, "subjectivities": options.subjectivities, "lapses": lapses}
    return {name: value for name, value in details.items() if value}


def _date(flag: str, text: str | None) -> datetime.date | None:
    if text is None:
        return None
    try:
        date = datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{flag} is {quote(text)}, but must be a date written as 2026-12-31") from None
    checks.require(2000 <= date.year < 2100, f"{flag} must be in this century")
    return date
