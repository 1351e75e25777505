"""What of a saved programme goes to the client, and what the sender should know of it."""

import math
from contextlib import suppress
from pathlib import Path

from engine.checks import InputError, listed, quote
from engine.notation.adjustments import adjustment_from
from workbooks.layout.render import render
from workbooks.macros.file_book import FileBook
from workbooks.tables.sources import split_terms
from workbooks.tables.stacks import parts_of
from workbooks.templates import offer
from workbooks.templates.programme.inputs import LAYER_COLUMNS, QUOTE_KEYS
from workbooks.templates.programme.saved import SavedProgramme, is_programme
from workbooks.templates.programme.submission import Submission
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package

_SHOWS_ALL = (
    "It shows your losses, your assumptions and every technical price. "
    "For a client, send an offer instead: press Client Offer on the ribbon "
    "(on the command line, riskload share --client)."
)
_FORMAT_1_QUOTES = 7
"""How many columns they are after the limits."""


def warnings(package: Package) -> list[str]:
    """For whoever shares the whole workbook."""
    return [_SHOWS_ALL] if is_programme(package) else []


def offer_from(path: Path) -> tuple[bytes, list[str]]:
    """The offer's file, and notes for the sender. Only inputs are read, so no price in it can be stale."""
    saved = SavedProgramme(path)
    given, notes = saved.submission(tables=False), []
    stated = zip(offer.offered(given.layers, given.names), saved.states_reinstatements(), strict=True)
    layers = [layer._replace(reinstating=typed) for layer, typed in stated]
    treaty = _treaty(given)
    page = offer.draft(given.cedent, layers, treaty)
    if treaty != offer.Treaty():
        notes.append("It also states the treaty's conditions, so read those before you send it.")
    if unstated := _of_one_source(saved):
        advice = "if that is a term of the treaty, state it under Subjectivities on the Inputs sheet"
        notes.append(f"It does not state what applies to one source of loss alone ({listed(unstated)}): {advice}.")
    if cells := _quotes_by_formula(saved):
        _require_current(saved.book, cells)
        notes.append(f"A quote that is a formula is offered at its saved value, so check {cells}.")
    if unquoted := [x.name for x in layers if x.layer.quote is None]:
        notes.append(f'With no quote on the Inputs sheet, these are shown as "Not quoted": {listed(unquoted)}.')
    if silent := [x.name for x in layers if _open_ended(x)]:
        notes.append(f"It states no reinstatements or annual limit for {listed(silent)}, as none were given.")
    heading = f"It is headed {quote(given.cedent)}, and" if given.cedent.strip() else "It names no cedent, and"
    return render(page), [f"{heading} shows only the layers, their terms and your quotes.", *notes]


def _treaty(given: Submission) -> offer.Treaty:
    """The subject premium is shown only where the treaty is written on it."""
    written_on = given.on_premium or given.slip.deposit or any(layer.of_premium for layer in given.layers)
    subject = given.assumptions.subject_premium if written_on else None
    each_loss = adjustment_from(split_terms(given.reading)[1])
    return offer.Treaty.of(given.slip, subject, each_loss, given.layers[0].as_written.terms)


def _of_one_source(saved: SavedProgramme) -> list[str]:
    """The treaty's terms that are given with a source of loss, where an offer could not say what they apply to."""
    with suppress(InputError):  # an offer needs no losses
        settings = (split_terms(part.terms or "")[1] for part in parts_of(saved.table("loss_table")))
        return [f"{word}={own[word]}" for own in settings for word in ("inuring", "franchise") if word in own]
    return []


def _open_ended(offered: offer.Offered) -> bool:
    layer, stated = offered.layer, offered.reinstating or offered.layer.terms.reinstated
    return math.isfinite(layer.limit) and math.isinf(layer.terms.aal) and not stated


def _quotes_by_formula(saved: SavedProgramme) -> str:
    book = saved.book
    if book.defined("quotes"):
        areas = [saved.layer_column(key) for key in QUOTE_KEYS if book.defined(LAYER_COLUMNS[key].name)]
    else:
        limits = saved.layer_column("limit")
        areas = [limits._replace(column=limits.column + _FORMAT_1_QUOTES)]
    cells = (Area(area.sheet, *place) for area in areas for place in area.places())
    return listed([f"{cell.sheet}!{cell.cells}" for cell in cells if book.formula(cell)])


def _require_current(book: FileBook, cells: str) -> None:
    """A formula may follow a price, and a shared copy's prices do not follow its inputs."""
    target = book.defined("inputs_changed")
    if target and "#REF" not in target and book.read(Area.parse(target))[0][0]:
        raise InputError(
            f"the workbook's prices are stale, and a quote that is a formula ({cells}) may rest on them: "
            "type it as a number, or restore the workbook and recalculate it"
        )
