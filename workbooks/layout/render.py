"""Writing a draft as an .xlsx. It is written, evaluated, and written again with the values that previews show."""

import datetime
import io
import math
import re
from typing import Any

import xlsxwriter

from engine.checks import InputError
from workbooks.layout import charts
from workbooks.layout.draft import LONGEST_FORMULA, Draft, Entry, Formula, Limits, Sheet
from workbooks.layout.styles import ALERTS, MARKS, STYLES
from workbooks.xlsx.addresses import Area, cell_name
from workbooks.xlsx.calculation import Calculator
from workbooks.xlsx.package import Package
from workbooks.xlsx.sheet_xml import SheetXml, XmlCell, escaped
from workbooks.xlsx.values import Cell, error_name

_PRINTED_ROWS, _PRINTED_COLUMNS = 40, 16
_LONGEST_TEXT = 32_767
_STAND_IN = re.compile(r"<f>(\d+)</f>")
_EMPTY_TEXT = re.compile(r'><f(?<!"str"><f)[^>]*>[^<]*</f><v></v>')
"""XlsxWriter saves a formula that gives "" as having no value at all, so such cells are marked as text."""
Place = tuple[str, int, int]


class Values(dict[Place, Cell]):
    """Each formula's value, by its sheet, row and column. One that is filled down has a list of them."""

    def __init__(self, draft: Draft) -> None:
        self.formulas = {
            (sheet.name, *place): _resolved(draft, sheet, entry)
            for sheet in draft.sheets
            for place, entry in sheet.cells.items()
            if isinstance(entry.value, Formula)
        }


def render(draft: Draft) -> bytes:
    return written(draft, calculated(draft))


def calculated(draft: Draft) -> Values:
    values = Values(draft)
    calculator = Calculator(_Writer(draft, values.formulas, None).to_package().to_bytes(packed=False))
    for sheet in draft.sheets:
        for (row, column), entry in sheet.cells.items():
            if not isinstance(entry.value, Formula):
                continue
            if entry.value.known:
                values[sheet.name, row, column] = entry.value.known[0][0]
            elif entry.value.like:  # which is on an earlier sheet
                values[sheet.name, row, column] = values[entry.value.like[:3]]
            else:
                found = calculator.column(sheet.name, row, column, entry.rows or 1)
                values[sheet.name, row, column] = found if entry.rows else found[0]
                for at, value in enumerate(found, start=row):
                    if isinstance(value, str) and (error := error_name(value)):
                        raise InputError(f"these inputs give {error} in {sheet.name}!{cell_name(at, column)}")
    return values


def written(draft: Draft, values: Values) -> bytes:
    return _Writer(draft, values.formulas, values).to_package().to_bytes()


def _resolved(draft: Draft, sheet: Sheet, entry: Entry) -> str:
    text = draft.resolve(entry.value.text, sheet, entry.position)
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"a formula on {sheet.name} would be too long for Excel: use fewer layers, or years")
    return text


class _Writer:
    """With no values, it writes the copy to be evaluated, in which a formula with known values is those values."""

    def __init__(self, draft: Draft, formulas: dict[Place, str], values: Values | None) -> None:
        self._draft, self._formulas, self._values, self._output = draft, formulas, values, io.BytesIO()
        self._withheld: list[str] = []
        options = {"in_memory": True, "default_format_properties": {"font_name": "Calibri", "font_size": 11}}
        self._book = xlsxwriter.Workbook(self._output, options)
        self._formats: dict[tuple[str, str], Any] = {}

    def to_package(self) -> Package:
        created = datetime.datetime(2026, 1, 1)  # fixed, so that a template's bytes change only when it does
        self._book.set_properties(
            {"title": f"riskload {self._draft.template}", "author": "riskload", "created": created}
        )
        self._book.set_size(2000, 1300)
        pages = [self._book.add_worksheet(sheet.name) for sheet in self._draft.sheets]
        for name, target in self._draft.names.items():
            if self._values is not None or isinstance(target, Area) or "(" not in target:
                self._book.define_name(name, f"={target}")
        for sheet, page in zip(self._draft.sheets, pages, strict=True):
            self._cells(sheet, page)
            if self._values is not None:
                self._dress(sheet, page)
        self._book.close()
        package = Package(self._output.getvalue())
        for sheet, part in zip(self._draft.sheets, package.sheets().values(), strict=True):
            xml = _EMPTY_TEXT.sub(r' t="str"\g<0>', package.text(part))
            package.put(part, _STAND_IN.sub(lambda found: f"<f>{escaped(self._withheld[int(found[1])])}</f>", xml))
            self._fill_down(sheet, package, part)
            self._add_twins(sheet, package, part)
        return package

    def _formula(self, page: Any, row: int, column: int, look: Any, value: Cell) -> None:
        """XlsxWriter is given a number in its place, being slow to search formulas for functions that we never use."""
        page.write_formula(row - 1, column - 1, str(len(self._withheld)), look, value)
        self._withheld.append(self._formulas[page.name, row, column].removeprefix("="))

    def _fill_down(self, sheet: Sheet, package: Package, part: str) -> None:
        """XlsxWriter has written the first cell of each long column. It would be slow, and large, over the rest."""
        if long := {place: entry for place, entry in sheet.cells.items() if entry.rows}:
            xml = SheetXml(package, part, [])
            for place, entry in long.items():
                numbers = entry.value
                if isinstance(entry.value, Formula):
                    numbers = self._values[sheet.name, *place] if self._values else [None] * entry.rows
                xml.fill_down(place, numbers, sheet.digits)
            xml.save()

    def _add_twins(self, sheet: Sheet, package: Package, part: str) -> None:
        """There are thousands, with no look, so they too bypass XlsxWriter. The copy to be evaluated has none."""
        if self._values and (twins := [place for place, entry in sheet.cells.items() if _is_twin(entry)]):
            xml = SheetXml(package, part, [])
            for place in twins:
                value = self._values[sheet.name, *place]
                xml.put(place, XmlCell({}, self._formulas[sheet.name, *place][1:], {}, "" if value is None else value))
            xml.save()

    def _format(self, style: str, number_format: str = "General") -> Any:
        if (key := (style, number_format)) not in self._formats:
            base = {"font_size": 10, "valign": "vcenter", "num_format": number_format}
            self._formats[key] = self._book.add_format(base | STYLES[style])
        return self._formats[key]

    def _cells(self, sheet: Sheet, page: Any) -> None:
        arrays = []
        if twins := [place for place, entry in sheet.cells.items() if _is_twin(entry)]:
            _write(page, *max(twins), None, self._format("label"))  # so that the sheet states its true extent
        for (row, column), entry in sheet.cells.items():
            if (self._values is None and entry.value is None) or _is_twin(entry):
                continue
            look = self._format(entry.style, entry.number_format)
            if entry.span > 1:
                page.merge_range(row - 1, column - 1, row - 1, column + entry.span - 2, None, look)
            if entry.rows > 1:
                _write(page, row + entry.rows - 1, column, None, look)  # so that the sheet states its true extent
            if not isinstance(entry.value, Formula):
                _write(page, row, column, None if entry.rows or entry.value == "" else entry.value, look)
            elif entry.value.known is not None:
                arrays.append((row, column, entry))
            else:
                value = 0 if self._values is None or entry.rows else self._values[sheet.name, row, column]
                self._formula(page, row, column, look, "" if value is None else value)
        for row, column, entry in arrays:
            self._known(sheet, page, row, column, entry)

    def _known(self, sheet: Sheet, page: Any, row: int, column: int, entry: Entry) -> None:
        known, look = entry.value.known, self._format(entry.style, entry.number_format)
        if self._values is None:
            _write(page, row, column, known[0][0], look)
        elif entry.value.array:
            last = row + len(known) - 2, column + len(known[0]) - 2
            text = self._formulas[sheet.name, row, column]
            page.write_array_formula(row - 1, column - 1, *last, text, look, known[0][0])
        else:
            self._formula(page, row, column, look, known[0][0])
        for place in list(Area(sheet.name, row, column, len(known), len(known[0])).places())[1:]:
            other, value = sheet.cells[place], known[place[0] - row][place[1] - column]
            _write(page, *place, value, self._format(other.style, other.number_format))

    def _dress(self, sheet: Sheet, page: Any) -> None:
        for column, width in enumerate(sheet.widths):
            page.set_column(column, column, width, options={"hidden": not width})
        for row, height in sheet.heights.items():
            page.set_row(row - 1, height)
        header = _header_row(sheet)
        for row, cells in enumerate(sheet.data, start=1):
            for column, cell in enumerate(cells, start=1):
                style = "header" if row == header else "date" if isinstance(cell, datetime.date) else ""
                _write(page, row, column, cell, self._format(style) if style else None)
        if sheet.long:
            page.freeze_panes(4, 0)
        elif not sheet.data:
            page.hide_gridlines(2)
            for word, colour in ALERTS.items():
                rule = {
                    "type": "text",
                    "criteria": "begins with",
                    "value": word,
                    "format": self._book.add_format({"font_color": colour, "bold": True}),
                }
                page.conditional_format(0, 1, sheet.row, len(sheet.widths) - 1, rule)
        for area, formula in sheet.dimmed:
            faded = self._book.add_format({"font_color": "#999999", "font_strikeout": True})
            page.conditional_format(area.cells, {"type": "formula", "criteria": formula, "format": faded})
        for area, formula, look in sheet.marked:
            mark = self._book.add_format(MARKS[look])
            page.conditional_format(area.cells, {"type": "formula", "criteria": formula, "format": mark})
        for area, limits in sheet.limits:
            page.data_validation(area.cells, _validation(limits))
        for area, name in sheet.lists:
            page.data_validation(area.cells, {"validate": "list", "source": f"={name}"})
        for chart in sheet.charts:
            page.insert_chart(
                chart.place[0] - 1,
                chart.place[1] - 1,
                charts.drawn(self._book, self._draft, chart),
                {"description": chart.title, "y_offset": 4},
            )
        if sheet.protected:
            page.protect(options=dict.fromkeys(("format_cells", "format_columns", "format_rows", "objects"), True))
        if sheet.hidden:
            page.hide()
        if sheet.prompt:
            page.data_validation("A1", {"validate": "any", "input_title": sheet.name, "input_message": sheet.prompt})
        _set_up_page(sheet, page)


def _is_twin(entry: Entry) -> bool:
    return isinstance(entry.value, Formula) and entry.value.like is not None


def _header_row(sheet: Sheet) -> int:
    """Titles may come before it, each in one cell. A lone cell is no table."""
    wide = (n for n, cells in enumerate(sheet.data[:100], start=1) if sum(cell is not None for cell in cells) > 1)
    return next(wide, int(len(sheet.data) > 1))


def _set_up_page(sheet: Sheet, page: Any) -> None:
    page.set_paper(9)
    if sum(sheet.widths) > 105 and not sheet.portrait:
        page.set_landscape()
    page.fit_to_pages(1, 1 if sheet.portrait or (sheet.row < 66 and not sheet.breaks) else 0)
    page.set_h_pagebreaks([row - 1 for row in sheet.breaks])
    page.set_margins(0.5, 0.5, 0.5, 0.7)
    if sheet.data or sheet.long:
        columns = min(len(sheet.widths), _PRINTED_COLUMNS) if sheet.long else max(len(sheet.widths), 5)
        page.print_area(0, 0, _PRINTED_ROWS - 1, columns - 1)
    elif sheet.last_printed:
        page.print_area(0, 0, sheet.last_printed - 1, len(sheet.widths) - 1)
    start = f", to row {_PRINTED_ROWS}" if sheet.data or sheet.long else ""
    page.set_footer(f"&L&8&F: &A{start}&R&8Page &P of &N", {"scale_with_doc": False})


def _write(page: Any, row: int, column: int, value: Cell, look: Any) -> None:
    """By type, so that text is never taken for a formula or a link."""
    if value is None:
        page.write_blank(row - 1, column - 1, None, look)
    elif isinstance(value, str):
        if len(value) > _LONGEST_TEXT:
            raise InputError(f"the text for {page.name}!{cell_name(row, column)} is too long for a cell of Excel's")
        page.write_string(row - 1, column - 1, value, look)
    elif isinstance(value, bool):
        page.write_boolean(row - 1, column - 1, value, look)
    elif isinstance(value, datetime.date):
        page.write_datetime(row - 1, column - 1, value, look)
    else:
        page.write_number(row - 1, column - 1, float(value), look)


def _validation(limits: Limits) -> dict[str, Any]:
    if limits.choices:
        return {"validate": "list", "source": list(limits.choices)}
    least = "above 0" if 0 < limits.low < 1e-9 else f"of {limits.low:g} or more"
    if math.isinf(limits.high):
        return {
            "validate": "decimal",
            "criteria": ">=",
            "value": limits.low,
            "error_message": f"Enter a number {least}.",
        }
    hint = " For a percentage, type the % sign." if limits.high <= 1 else ""
    message = f"Enter a number from {limits.low:g} to {limits.high:.8g}.{hint}"
    return {
        "validate": "decimal",
        "criteria": "between",
        "minimum": limits.low,
        "maximum": limits.high,
        "error_message": message,
    }
