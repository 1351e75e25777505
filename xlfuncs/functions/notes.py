"""A programme's notes and cautions, as a cell or the terminal lists them."""

from collections.abc import Iterable, Sequence

from engine import LayerPrice
from engine.caution import Caution
from engine.checks import InputError, listed
from engine.programme.wordings import OnPrice


def outcome(price: LayerPrice) -> tuple[dict[str, float | None], list[str]]:
    """A layer's figures and notes. One that is refused has no figure, and its note says why."""
    try:
        return price.figures()
    except InputError as error:
        return {}, [f"not priced: {error}"]


def refusals(price: LayerPrice) -> list[str]:
    """Why the layer or its technical premium has no value."""
    values, notes = outcome(price)
    if not values:
        return notes
    if "technical premium" in values:
        try:
            price.figure("technical premium")
        except InputError as error:
            if error.code != OnPrice.UNREACHED.code:  # which is a caution too
                return [f"no technical premium: {error}"]
    return []


def cautions(price: LayerPrice) -> list[Caution]:
    """A layer that is refused has none."""
    return price.cautions() if outcome(price)[0] else []


def grouped(names: Sequence[str], notes: Iterable[Iterable[str]]) -> list[str]:
    """Each note once, as a sentence after the names of the layers that have it."""
    owners: dict[str, list[str]] = {}
    for name, own in zip(names, notes, strict=True):
        for note in own:
            owners.setdefault(note, []).append(name)
    return [f"{'Every layer' if 1 < len(who) == len(names) else listed(who)}: {note}." for note, who in owners.items()]


def for_json(cautions: Sequence[str]) -> dict[str, list[str]]:
    """The texts, and their codes in the same order. One from reading a table may have only the code "reading"."""
    codes = [caution.code if isinstance(caution, Caution) else "reading" for caution in cautions]
    return {"cautions": list(cautions), "caution_codes": codes}


def of_losses(cautions: Iterable[str]) -> list[str]:
    return [f"The losses: {caution.rstrip('.')}." for caution in cautions]
