"""Freezing the cells that need the add-in, and reviving them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.checks import InputError
from workbooks.sharing import banner, formulas, paths, record
from workbooks.sharing.fills import MARK, Fills
from workbooks.sharing.record import Kept
from workbooks.xlsx import workbook_xml
from workbooks.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, cell_name
from workbooks.xlsx.package import Package
from workbooks.xlsx.sheet_xml import SheetXml, XmlCell, read_sheets
from workbooks.xlsx.spills import spill_mark

_EMPTY_TEXT = '""'
"""Frozen as this formula, because some programs read a cell of empty text as a blank, which others show as 0."""
_CONSTANTS: dict[str, str | bool] = {_EMPTY_TEXT: "", "TRUE()": True, "FALSE()": False}
"""Formulas that stand for a frozen value. LibreOffice saves a truth value as one."""


class Outcome(NamedTuple):
    workbook: bytes
    formulas: int
    """How many were frozen, or revived."""
    notes: list[str]


class _Formula(NamedTuple):
    area: Area
    text: str
    kind: str


def _formulas(name: str, sheet: SheetXml) -> Iterator[_Formula]:
    """Every formula in full. A file may write one once for a block of copies."""
    cells = {place: sheet.get(place) for place in sheet.places(formulas_only=True)}
    shared = {cell.formula_attributes.get("si"): (place, cell.formula) for place, cell in cells.items() if cell.formula}
    for (row, column), cell in cells.items():
        own, text = cell.formula_attributes, cell.formula or ""
        if own.get("t") == "array":
            yield _Formula(
                Area.parse(own.get("ref", cell_name(row, column)), name),
                text,
                "spill" if "cm" in cell.attributes else "array",
            )
            continue
        if own.get("t") == "shared" and own.get("si") in shared:
            (top, left), master = shared[own.get("si")]
            text = formulas.moved(master, row - top, column - left)
        yield _Formula(Area(name, row, column), text, "formula")


def _names_that_call(package: Package, functions: formulas.Vocabulary) -> set[str]:
    """Defined names that call the functions, themselves or through other names."""
    names, calling = workbook_xml.names(package), set[str]()
    while more := {
        name.name.lower()
        for name in names
        if name.name.lower() not in calling
        and (functions.called_in(name.target) or formulas.words_in(name.target) & calling)
    }:
        calling |= more
    return calling


def _require_values(sheets: dict[str, SheetXml], frozen: list[_Formula], uncalculated: bool) -> None:
    faults, zeros = [], []
    for formula in frozen:
        for place in formula.area.places():
            cell, where = sheets[formula.area.sheet].get(place), f"{formula.area.sheet}!{cell_name(*place)}"
            zeros.append(type(cell.value) is float and cell.value == 0)
            if cell.is_error or (cell.value is None and (cell.formula is not None or not cell.attributes)):
                faults.append(f"{where} {f'is {cell.value}' if cell.is_error else 'has no saved value'}")
    if not faults and zeros and all(zeros) and uncalculated:  # what a library writes for a value that it does not know
        faults = [f"{frozen[0].area.sheet}!{frozen[0].area.cells} was never calculated"]
    if faults:
        more = f", and {len(faults) - 8:,} more" if len(faults) > 8 else ""
        raise InputError(
            f"nothing was written, because {', '.join(faults[:8])}{more}. "
            "Open the workbook in Excel with the add-in, mend any errors, and save it"
        )


def is_shared(package: Package) -> bool:
    return record.SHEET in package.sheets()


def share(package: Package, function_names: Iterable[str]) -> Outcome:
    """A copy in which each formula that needs the add-in is its value, marked, with the formula kept."""
    sheets, functions = read_sheets(package), formulas.Vocabulary(function_names)
    if record.SHEET in sheets:
        raise InputError("this is already a shared copy: mail it as it is, or restore it first")
    calling = _names_that_call(package, functions)
    every = [formula for name, sheet in sheets.items() for formula in _formulas(name, sheet)]
    needs = [functions.called_in(f.text) or bool(calling and formulas.words_in(f.text) & calling) for f in every]
    frozen = [formula for formula, needed in zip(every, needs, strict=True) if needed]
    _require_values(sheets, frozen, "fullCalcOnLoad" in package.text(package.workbook))

    cleaned, fills, records = paths.unlink_addin(package, functions), Fills(package), []
    for area, text, kind in frozen:
        sheet = sheets[area.sheet]
        cells = {place: sheet.get(place) for place in area.places()}
        styles = [int(cell.attributes.get("s", 0)) for cell in cells.values()]
        before = tuple(map(fills.of, styles))
        before = before if len(set(before)) > 1 and len(before) < 150 else before[:1]
        for (place, cell), style in zip(cells.items(), styles, strict=True):
            constant = _EMPTY_TEXT if cell.value == "" else None
            sheet.put(place, XmlCell({"s": str(fills.with_fill(style, MARK))}, constant, {}, cell.value))
        check = record.digest([cell.value for cell in cells.values()])
        records.append(Kept(area.sheet, area.cells, "=" + cleaned(text), kind, check, before))
    spills = {(area.sheet, cell_name(area.row, area.column)): area.cells for area, _, kind in frozen if kind == "spill"}
    for (area, text, _), needed in zip(every, needs, strict=True):
        if spills and not needed and (fixed := formulas.fixed_spills(text, area.sheet, spills)) != text:
            _set_formula(sheets[area.sheet], area, fixed)
            records.append(Kept(area.sheet, area.cells, "=" + cleaned(text), "edited", record.digest([cleaned(fixed)])))
    banner.refresh(sheets)
    for sheet in sheets.values():
        sheet.save()
    fills.save()
    notes = paths.scrub(package, cleaned)
    if any(formulas.without_folders(functions.plain(f.text)) != functions.plain(f.text) for f in frozen):
        notes.append("Where a kept formula named a file, only the file's name is kept: add its folder after restoring.")
    if records:
        _keep(package, sheets, records)
    return Outcome(package.to_bytes(), len(frozen), notes)


def _set_formula(sheet: SheetXml, area: Area, text: str) -> None:
    cell = sheet.get((area.row, area.column))
    own = cell.formula_attributes if cell.formula_attributes.get("t") == "array" else {}
    sheet.put((area.row, area.column), replace(cell, formula=text, formula_attributes=own))


def _keep(package: Package, sheets: dict[str, SheetXml], records: list[Kept]) -> None:
    """A hidden name over each sheet's cells moves or stretches if a row or column is inserted or deleted."""
    extents: dict[str, str | None] = {}
    for number, (name, sheet) in enumerate(sheets.items(), start=1):
        rows, columns = zip(*sheet.places(), (1, 1), strict=True)
        area = Area(name, 1, 1, min(max(rows) + 1, LAST_ROW), min(max(columns) + 1, LAST_COLUMN))
        extents[f"{record.EXTENT}{number}"] = str(area)
        records.append(Kept(name, area.cells, "", "extent", f"{record.EXTENT}{number}"))
    workbook_xml.add_sheet(package, record.SHEET, record.to_xml(records))
    workbook_xml.set_names(package, extents | {"riskload_unbound": None})
    workbook_xml.recalculate_on_opening(package)


def restore(package: Package) -> Outcome:
    """A copy of a shared workbook with its formulas back. A cell that someone typed over is left as they typed it."""
    sheets = read_sheets(package)
    if record.SHEET not in sheets:
        raise InputError(f"there is nothing to restore: the workbook has no sheet '{record.SHEET}'")
    records, fills = record.from_sheet(sheets.pop(record.SHEET)), Fills(package)
    _require_unmoved(package, records)
    notes, count = [], 0
    for kept in records:
        if kept.kind == "extent":
            continue
        if kept.sheet not in sheets:
            raise InputError(f"the sheet '{kept.sheet}' is missing, so its formulas cannot be restored")
        sheet, area = sheets[kept.sheet], Area.parse(kept.cells, kept.sheet)
        cells = {place: sheet.get(place) for place in area.places()}
        first = cells[area.row, area.column]
        for cell in cells.values():
            if (constant := _CONSTANTS.get(cell.formula or "")) is not None:
                cell.formula, cell.formula_attributes, cell.value = None, {}, constant
        now = [first.formula] if kept.kind == "edited" else [cell.formula or cell.value for cell in cells.values()]
        untouched = record.digest(now) == kept.check
        if not untouched:
            notes.append(
                f"{kept.sheet}!{kept.cells} was changed in the shared copy, and is left so. It was {kept.formula}"
            )
        if kept.kind == "edited":
            if untouched:
                _set_formula(sheet, area, kept.formula[1:])
            continue
        for index, (place, cell) in enumerate(cells.items()):
            style = int(cell.attributes.get("s", 0))
            if kept.fills and fills.is_marked(style):
                cell.attributes["s"] = str(fills.with_fill(style, kept.fills[index % len(kept.fills)]))
            if cell is first and untouched:
                cell.formula, count = kept.formula[1:], count + 1
                cell.formula_attributes = {} if kept.kind == "formula" else {"t": "array", "ref": kept.cells}
                cell.attributes |= {"cm": spill_mark(package)} if kept.kind == "spill" else {}
                cell.value = "" if cell.value is None else cell.value
            sheet.put(place, cell)
    banner.refresh(sheets)
    for sheet in sheets.values():
        sheet.save()
    fills.save()
    workbook_xml.remove_sheet(package, record.SHEET)
    gone = dict.fromkeys(kept.check for kept in records if kept.kind == "extent")
    workbook_xml.set_names(package, gone | {"riskload_unbound": "1"})
    workbook_xml.recalculate_on_opening(package)
    return Outcome(package.to_bytes(), count, notes)


def _require_unmoved(package: Package, records: list[Kept]) -> None:
    """The kept formulas are text, so they do not follow cells that move."""
    names = {name.name: name.target for name in workbook_xml.names(package)}
    for kept in records:
        target = names.get(kept.check, "#REF!")
        if kept.kind == "extent" and ("#REF" in target or Area.parse(target) != Area.parse(kept.cells, kept.sheet)):
            raise InputError(
                f"the sheet '{kept.sheet}' was renamed or deleted, or rows or columns were inserted or deleted in it, "
                f"so the kept formulas could point at the wrong cells: undo that, or copy them from '{record.SHEET}'"
            )
