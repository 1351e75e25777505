"""Reading a saved programme's inputs back, by their defined names. No price is read, so none can be stale."""

import datetime
import math
import re
from dataclasses import replace
from pathlib import Path

from engine import Assumptions, Layer, checks
from engine.checks import InputError, listed, quote, within
from engine.notation import syntax
from engine.notation.contract import assumptions_from, term_settings, terms_from
from engine.notation.syntax import write_settings
from engine.programme.assumptions import UNITS
from engine.programme.layer import quoted_on_line, quoted_on_premium
from engine.programme.methods import METHODS
from engine.programme.rows import key_of
from workbooks.layout.draft import reach_name
from workbooks.macros.file_book import FileBook, open_package
from workbooks.tables.sources import sheet_rows, split_terms
from workbooks.templates.programme import FORMAT, columns, long_tail, slip
from workbooks.templates.programme.inputs import LAYER_COLUMNS
from workbooks.templates.programme.submission import Slip, Submission
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from workbooks.xlsx.values import Cell, error_name, is_blank, plain_number, readings
from workbooks.xlsx.workbook_xml import names

_PRICED = {"programme": FORMAT, "renewal": FORMAT}
"""The templates that hold a programme, each with the latest format that can be read."""
_FORMAT_1 = ("name", "limit", "attachment", "aad", "aal", "reinstatements", "rate", "share", "quote")
"""Its layers' columns in order, of which only the limits and attachments have names."""
_TERM_WORDS = ("aad", "aal", "reinstatements", "share", "event_limit", "of_premium")
_SHEET = re.compile(r"'((?:[^']|'')+)'!|([\w.]+)!")
_ONE_CELL = re.compile(rf"(?:{_SHEET.pattern})\$?[A-Z]+\$?\d+")


def is_programme(package: Package) -> bool:
    return any(name.name == "riskload_template" and name.target.strip('"') in _PRICED for name in names(package))


class SavedProgramme:
    """A programme in any format: as the add-in has it, a shared copy, or a live one."""

    def __init__(self, path: Path) -> None:
        self._path, self._package = path, open_package(path)
        self.book = FileBook(self._package)
        self.template = (self.book.defined("riskload_template") or "").strip('"')
        if self.template not in _PRICED:
            raise InputError(
                "this workbook is not a programme: make one with New from Template "
                "(on the command line, riskload new programme)"
            )
        version = self.book.defined("riskload_format") or ""
        if not version.isdecimal() or int(version) > _PRICED[self.template]:
            raise InputError("this workbook is from a later riskload: upgrade to read it")

    def submission(self, *, tables: bool = True) -> Submission:
        """Without `tables`, the losses and the book are left unread, and empty."""
        treaty = slip.terms(_number("the growth", self._input("loss_growth")), self._text("inuring_covers"))
        assumed = self._assumptions()
        shared, reading = split_terms(text := self._reading("reading", "loss", treaty))
        tail = {word: cell for word in long_tail.WORDS if not is_blank(cell := self._input(f"tail_{word}"))}
        if self.book.defined("business") and self._text("business").lower() != "liability":
            tail = {}
        of_layers = shared | term_settings(", ".join(f"{word}={_as_text(cell)}" for word, cell in tail.items()))
        rows = [(n, row) for n, row in enumerate(self._layer_rows(), start=1) if _in_use(row)]
        checks.require(bool(rows), "the programme has no layers: give one a limit or an attachment on the Inputs sheet")
        return Submission(
            self._text("cedent"),
            self.table("loss_table") if tables else (),
            write_settings(reading) if shared else text,
            [_layer(number, row, of_layers, assumed) for number, row in rows],
            [_as_text(row["name"]) for _, row in rows],
            assumed,
            {place for place, (_, row) in enumerate(rows) if not is_blank(row.get("quote_rate"))},
            self._text("match_market").strip().lower() == "yes",
            _number("the loss ratio to match", self._input("match_loss_ratio")),
            self.table("book_table") if tables else (),
            self._reading("book_reading", "book"),
            self._slip(),
            {place for place, (_, row) in enumerate(rows) if not is_blank(row.get("premium_rate"))},
            expiring if any(expiring := [_as_text(row.get("expiring")) for _, row in rows]) else (),
            _number("the growth since last year", self._input("expiring_growth")),
        )

    def states_reinstatements(self) -> list[bool]:
        """For each layer. A blank is priced as unlimited and free, but is no term of the treaty."""
        return [not is_blank(row["reinstatements"]) for row in self._layer_rows() if _in_use(row)]

    def left_behind(self) -> list[str]:
        """A note for whoever builds a new workbook from the inputs."""
        areas = [self.layer_column(key) for key in LAYER_COLUMNS if self.book.defined(LAYER_COLUMNS[key].name)]
        areas += [self._area(f"assumed_{name}") for name in UNITS if self.book.defined(f"assumed_{name}")]
        cells = [Area(area.sheet, *place) for area in areas for place in area.places()]
        fixed = listed([f"{cell.sheet}!{cell.cells}" for cell in cells if self.book.formula(cell)])
        formulas = f" These were formulas, and are now their saved values: {fixed}." if fixed else ""
        return [
            f"It is built afresh from the inputs, so any other cell or sheet that was added is not in it.{formulas}"
        ]

    def layer_column(self, key: str) -> Area:
        return self._area(reach_name(key) if self.book.defined(reach_name(key)) else LAYER_COLUMNS[key].name)

    def _area(self, name: str) -> Area:
        target = self.book.defined(name)
        if target is None or "#REF" in target:
            raise InputError(f"the cells named {name} were deleted, so the programme cannot be read: undo that")
        return Area.parse(target)

    def _cells(self, area: Area) -> list[Cell]:
        values = [cell for row in self.book.read(area) for cell in row]
        for (row, column), value in zip(area.places(), values, strict=True):
            cell = Area(area.sheet, row, column)
            if error := error_name(value):
                raise InputError(f"{cell.sheet}!{cell.cells} holds the error {error}")
            if value is None and self.book.formula(cell):
                raise InputError(f"{cell.sheet}!{cell.cells} was never calculated: open the workbook, and save it")
        return values

    def cell(self, name: str) -> Cell:
        """A named cell's saved value. One that a format lacks is blank."""
        return self._cells(self._area(name))[0] if self.book.defined(name) else None

    def _input(self, name: str) -> Cell:
        """A name follows a cell that is cut and pasted, and not one that is sorted, so its label is looked at too."""
        if self.book.defined(name):
            area = self._area(name)
            label = self.book.read(area._replace(column=max(area.column - 1, 1)))[0][0]
            labelled = f"assumed_{key_of(label)}" if isinstance(label, str) else ""
            if not labelled or (labelled != name and self.book.defined(labelled)):
                where = f"{area.sheet}!{area.cells}"
                raise InputError(f"the input {name}, in {where}, is no longer beside its label: undo what moved it")
        return self.cell(name)

    def _text(self, name: str) -> str:
        return _as_text(self._input(name))

    def _reading(self, name: str, word: str, more: str = "") -> str:
        """With any columns that were chosen from the lists, and `more` terms."""
        if self.book.defined(f"{word}_choices"):
            words, chosen = (self._cells(self._area(f"{word}_{part}")) for part in ("words", "choices"))
            more = columns.terms(words, (cell and _as_text(cell) for cell in chosen)) + more
        return (self._text(name) + more).removeprefix(", ")

    def _slip(self) -> Slip:
        details: dict[str, Cell] = {
            name: self._text(f"slip_{name}") if limits is None else slip.detail(name, self._input(f"slip_{name}"))
            for name, (_, _, limits, _) in slip.DETAILS.items()
        }
        return Slip(**details)

    def _layer_rows(self) -> list[dict[str, Cell]]:
        """Every row under the headings, as it is seen, whatever was inserted or moved there."""
        names = {key: name for key, (name, *_) in LAYER_COLUMNS.items()} | {"name": "layer_names"}
        moved = "columns were inserted, deleted or moved among the layers, so they cannot be read: undo that"
        if self.book.defined(reach_name("limit")):
            areas = {key: self._area(reach_name(key)) for key in names}
            checks.require(len({area.row for area in areas.values()}) == 1, moved)
            for key, column in LAYER_COLUMNS.items():
                heading = self.book.read(areas[key]._replace(height=1, width=1))[0][0]
                if str(heading).lower() != column.label.lower():
                    raise InputError(f"the layers' heading {column.label} was changed or moved: undo that")
            top, bottom = areas["limit"].row + 1, max(area.row + area.height - 1 for area in areas.values())
        else:
            limits = self._area("limits")
            if self.book.defined("layer_names"):
                areas = {key: self._area(name) for key, name in names.items() if key in (*_FORMAT_1, "quote_rate")}
            else:
                areas = {key: limits._replace(column=limits.column + n - 1) for n, key in enumerate(_FORMAT_1)}
                checks.require(areas["attachment"] == self._area("attachments"), moved)
            above = [cell for (cell,) in self.book.read(limits._replace(row=1, height=limits.row - 1))]
            top = max((n for n, cell in enumerate(above, start=2) if cell == "Limit"), default=limits.row)
            bottom = max(area.row + area.height for area in areas.values())
        checks.require(len({area.column for area in areas.values()}) == len(areas), moved)
        cells = (self._cells(area._replace(row=top, height=bottom - top + 1, width=1)) for area in areas.values())
        return [dict(zip(areas, row, strict=True)) for row in zip(*cells, strict=True)]

    def _assumptions(self) -> Assumptions:
        settings, blend = {}, []
        for name, unit in UNITS.items():
            if not is_blank(cell := self._input(f"assumed_{name}")):
                settings[name] = str(cell) if unit == "text" else _written(name, cell)
        for method in METHODS:
            label = f"{method.name} weight"
            if not is_blank(cell := self._input(f"assumed_{key_of(label)}")):
                blend.append(f"{method.name} {_written(label, cell)}")
        return assumptions_from(settings | ({"method": " + ".join(blend)} if blend else {}))

    def table(self, name: str) -> list[list[Cell]]:
        """The whole sheet that the name grows over, or the one cell that it names."""
        target = self.book.defined(name)
        if target is None:
            return []
        if _ONE_CELL.fullmatch(target):
            return [[self.cell(name)]]
        found = _SHEET.search(target)
        sheet = found and (found[2] or found[1].replace("''", "'"))
        if not sheet or sheet not in self._package.sheets():
            raise InputError(f"the sheet that {name} names was deleted, so the programme cannot be read: undo that")
        rows = [[_plain(cell) for cell in row] for row in dict(sheet_rows(self._path, self._package, [sheet]))[sheet]]
        return rows if any(cell is not None for row in rows for cell in row) else []


def _plain(cell: Cell) -> Cell:
    """A time of day or a duration is the number that the sheet holds."""
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    return cell / datetime.timedelta(days=1) if isinstance(cell, datetime.timedelta) else None if cell == "" else cell


def _as_text(cell: Cell) -> str:
    return "" if cell is None else syntax.write_number(cell) if isinstance(cell, float) else str(cell)


def _in_use(row: dict[str, Cell]) -> bool:
    return row["limit"] is not None or row["attachment"] is not None


def _written(name: str, cell: Cell) -> str:
    """A number as the notation has it. Text that is not plainly one is left for the notation to read or refuse."""
    if (value := plain_number(cell)) is not None:
        return syntax.write_number(value)
    found = set(readings(str(cell)).values())
    if len(found) > 1 and "," in cell:
        raise InputError(f"{name} is the text {quote(cell)}, whose comma could be decimal or thousands: enter a number")
    return syntax.write_number(next(iter(readings(cell).values()))) if found else str(cell)


def _number(name: str, cell: Cell, *, unlimited: bool = False) -> float | None:
    return None if is_blank(cell) else syntax.number(name, _written(name, cell), unlimited=unlimited)


def _layer(number: int, row: dict[str, Cell], shared: dict[str, str], assumed: Assumptions) -> Layer:
    """As the add-in has it: an aad of 0 or a share of 100% does not replace one in the text that reads the losses."""
    with within(f"layer {number} on the Inputs sheet"):
        own = {word: _written(word, row[word]) for word in _TERM_WORDS if not is_blank(row.get(word))}
        own = {word: text for word, text in own.items() if (word, text) not in (("aad", "0"), ("share", "1"))}
        if not is_blank(row["rate"]):
            rates = row["rate"].split("/") if isinstance(row["rate"], str) else [row["rate"]]
            own["reinstatement_rate"] = "/".join(_written("reinstatement_rate", rate) for rate in rates)
        limit = _number("limit", row["limit"], unlimited=True)
        attachment = _number("attachment", row["attachment"]) or 0.0
        layer = Layer(attachment, math.inf if limit is None else limit, terms_from(shared | own))
        money, rate = _number("quote", row["quote"]), _number("quote", row.get("quote_rate"))
        checks.require(money is None or rate is None, "the quote is both a rate on line and money: clear one")
        if (on_premium := _number("quote", row.get("premium_rate"))) is not None:
            checks.require(money is None and rate is None, "the quote is given in more than one way: clear one")
            return quoted_on_premium(layer, on_premium, assumed.subject_premium)
        if money is not None and str(row["quote"]).rstrip().endswith("%"):
            rate = money
        return replace(layer, quote=money) if rate is None else quoted_on_line(layer, rate)
