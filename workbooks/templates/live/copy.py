"""Making a live copy, which is checked before it is written, and turning one back into a programme."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from engine import LayerPrice, checks, price_programme
from engine.checks import InputError, listed
from engine.losses.sources import Sources, SumOfTotals
from engine.notation.contract import parse_assumptions
from engine.notation.syntax import write_settings
from engine.programme.rows import ROWS, key_of
from workbooks.layout.draft import Draft
from workbooks.layout.render import Values, calculated, render, written
from workbooks.sharing.formulas import file_name
from workbooks.tables.export import export
from workbooks.tables.sources import Reading, build_loss, split_terms
from workbooks.tables.stacks import Part, with_each_source
from workbooks.templates import programme
from workbooks.templates.live import comparison, figures, sheets
from workbooks.templates.live.comparison import Difference
from workbooks.templates.live.events import Events
from workbooks.templates.live.origin import Origin
from workbooks.templates.programme.filled import Filled, Functions
from workbooks.templates.programme.submission import Submission
from workbooks.xlsx import workbook_xml
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from workbooks.xlsx.values import Cell

MOST_BYTES = 15_000_000
"""Mail adds a third, and many servers refuse 20 MB."""
_MOST_LAYERS, _MOST_ROWS = 40, 100_000
_NO_ORIGIN = Origin()
Rows = Sequence[Sequence[Cell]]


class LiveCopy(NamedTuple):
    workbook: bytes
    notes: list[str]
    """What the sender should know."""


def is_live(package: Package) -> bool:
    return any(name.name == sheets.MARK for name in workbook_xml.names(package))


def live_copy(functions: Functions, given: Submission, folder: Path = Path(), origin: Origin = _NO_ORIGIN) -> LiveCopy:
    """`functions` are the add-in's, by name. A file that the programme names is looked for in `folder` too."""
    checks.require(len(given.layers) <= _MOST_LAYERS, "a live copy has room for {} layers", _MOST_LAYERS)
    given = _with_files_read(with_files_found(given, folder))
    reading = build_loss(given.losses, split_terms(given.reading)[1])
    losses = sheets.losses_of(reading, given.layers)
    match = Filled(sheets.new_draft(), functions, given).matched
    matched = parse_assumptions(match) if match else None
    prices = price_programme(reading.loss, given.layers, matched or given.assumptions)

    def attempt() -> tuple[Draft, Values, list[list[Difference]]]:
        book = sheets.draft(Filled(sheets.new_draft(), functions, given), reading, losses, matched, origin)
        values = calculated(book)
        return book, values, [_compared(book, values, n, price, losses.tolerance) for n, price in enumerate(prices)]

    book, values, found = attempt()
    unsummed = [layer for layer, own in zip(given.layers, found, strict=True) if comparison.faults(own)]
    if unsummed and isinstance(losses, Events):
        for layer in unsummed:
            with suppress(InputError):  # the layer is then refused below, with the copy's own reason
                losses.tabulate(layer)
        book, values, found = attempt()
    notes = [losses.accuracy, *origin.notes()]
    for layer, own in zip(given.layers, found, strict=True):
        if faults := comparison.faults(own):
            advice = faults[0].reason or "Use plain Share"
            copy = f"the live copy{_folded(reading)}"
            raise InputError(f"nothing was written, because for {layer.name} {copy} {faults[0].words}. {advice}")
        if lacking := [each.label for each in own if each.label.endswith("premium")]:
            notes.append(f"For {layer.name} it has no {listed(lacking)}, and says why.")
    workbook = written(book, values)
    if len(workbook) > MOST_BYTES:
        size = f"{len(workbook) / 1e6:.0f} MB, and the most is {MOST_BYTES / 1e6:.0f}"
        raise InputError(f"the live copy is too large to mail, at {size}: use fewer layers, or plain Share")
    if match:
        notes.append("It keeps the parameters that match the market now, and does not match again.")
    return LiveCopy(workbook, notes)


def _folded(reading: Reading) -> str:
    """What was folded into the losses that may be why they cannot be followed."""
    present = {
        "several sources": reading.account.sources or isinstance(reading.loss, Sources | SumOfTotals),
        "inuring=": any(by.layers for by in reading.adjustments),
        "franchise=": any(by.franchise for by in reading.adjustments),
    }
    return f", with {listed(names)}," if (names := [name for name, there in present.items() if there]) else ""


def _compared(book: Draft, values: Values, place: int, price: LayerPrice, tolerance: float) -> list[Difference]:
    def cell(key: str) -> Cell:
        """A row's, for this layer, or a named one."""
        if isinstance(area := book.names.get(key), Area) and key not in book.lines:
            return values.get((area.sheet, area.row, area.column))
        area = book.lines[key].area(place + 1, place + 1)
        return values[area.sheet, area.row, area.column]

    shown = {key_of(label): cell(f"priced_{key_of(label)}") for label in ROWS}
    reasons = {label: [str(cell(key) or "") for key in keys] for label, keys in figures.reasons().items()}
    return comparison.differences(shown, reasons, price, tolerance)


def with_files_found(given: Submission, folder: Path) -> Submission:
    def found(part: Part) -> Part:
        path = sheets.file_in(part.rows)
        if path is None or path.is_file():
            return part
        if not (beside := folder / file_name(str(path))).is_file():
            raise InputError(f"the programme reads the file {path}, which is not there: put it beside the workbook")
        return part._replace(rows=[[str(beside.absolute())]])

    losses, own_book = (with_each_source(rows, found) for rows in (given.losses, given.own_book))
    return replace(given, losses=losses, own_book=own_book)


def _with_files_read(given: Submission) -> Submission:
    """A file of losses goes into the copy if it can, so that the copy can be restored anywhere."""
    reading = given.reading

    def read(part: Part) -> Part:
        nonlocal reading
        if (path := sheets.file_in(part.rows)) is None:
            return part
        own = split_terms(reading if part.terms is None else part.terms)[1]
        rows, options, _ = export(path, own, most=_MOST_ROWS)
        if not rows:
            return part
        terms = write_settings(options)
        if part.terms is None:
            reading = terms
        return Part(rows, None if part.terms is None else terms)

    losses = with_each_source(given.losses, read)
    return replace(given, losses=losses, reading=reading)


def restored(functions: Functions, given: Submission, folder: Path = Path()) -> bytes:
    """The add-in's programme, with the inputs that a live copy now has."""
    return render(programme.draft(functions, with_files_found(given, folder)))
