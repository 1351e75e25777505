"""A programme's notes and cautions, as a cell or the terminal lists them."""

from collections.abc import Iterable, Sequence

from engine import LayerPrice
from engine.checks import InputError, listed


def outcome(price: LayerPrice) -> tuple[dict[str, float | None], list[str]]:
    """A layer's figures and notes. One that is refused has no figure, and its note says why."""
    try:
        return price.figures()
    except InputError as error:
        return {}, [f"not priced: {error}"]


def warnings(price: LayerPrice) -> list[str]:
    """What a summary must not leave out: the cautions, and why the layer or its technical premium has no value."""
    values, notes = outcome(price)
    if not values:
        return notes
    found = price.cautions()
    if "technical premium" in values:
        try:
            price.figure("technical premium")
        except InputError as error:
            found = found if str(error) in found else [f"no technical premium: {error}", *found]
    return found


def grouped(names: Sequence[str], notes: Iterable[Iterable[str]]) -> list[str]:
    """Each note once, as a sentence after the names of the layers that have it."""
    owners: dict[str, list[str]] = {}
    for name, own in zip(names, notes, strict=True):
        for note in own:
            owners.setdefault(note, []).append(name)
    return [f"{'Every layer' if 1 < len(who) == len(names) else listed(who)}: {note}." for note, who in owners.items()]


def of_losses(cautions: Iterable[str]) -> list[str]:
    return [f"The losses: {caution.rstrip('.')}." for caution in cautions]
