"""Writing a draft as an .xlsx. It is written, evaluated, and written again with the values that previews show."""

import datetime
import io
import itertools
import math
import re
from typing import Any

import xlsxwriter

from engine.checks import InputError
from workbooks.layout.draft import Chart, Draft, Entry, Formula, Limits, Sheet
from workbooks.xlsx.addresses import Area, cell_name
from workbooks.xlsx.calculation import Calculator
from workbooks.xlsx.package import Package
from workbooks.xlsx.values import Cell, error_name

_INK, _GREY, _RULE = "#1F3864", "#666666", "#D9DEE7"
_SERIES = ("#1F3864", "#2E86AB", "#8FB8DE", "#E0A458", "#A23B3B", "#5B8C5A")
_LINED = {"bottom": 1, "bottom_color": _RULE}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK, "text_wrap": True}
_INPUT = {"font_color": "#0000C0", "bg_color": "#FFF9E0", "border": 1, "border_color": _RULE, "locked": False}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "note": {"font_color": _GREY, "text_wrap": True, "valign": "top"},
    "text": {"text_wrap": True, "valign": "top"},
    "status": {"bold": True},
    "heading": {"bold": True, "font_size": 11, "font_color": _INK, "bottom": 2, "bottom_color": _INK},
    "header": {**_HEADER, "align": "right"},
    "header label": {**_HEADER, "align": "left"},
    "label": {**_LINED, "align": "left"},
    "unit": {"font_color": _GREY, "font_size": 9, "indent": 1},
    "value": {**_LINED, "align": "right"},
    "long value": {**_LINED, "align": "left", "text_wrap": True, "valign": "top", "font_size": 8},
    "fixed": {**_LINED, "align": "right", "bold": True},
    "answer": {**_LINED, "align": "right", "bold": True, "bg_color": "#E8F0FA"},
    "total": {"top": 1, "bold": True, "align": "right"},
    "total label": {"top": 1, "bold": True},
    "open": {"align": "right"},
    "open label": {"align": "left"},
    "open note": {"align": "left", "text_wrap": True, "font_size": 8},
    "input": {**_INPUT, "align": "right"},
    "input text": {**_INPUT, "align": "left"},
    "date": {"num_format": "yyyy-mm-dd"},
}
_ALERTS = {"OK": "#1E7145", "All checks": "#1E7145", "PASS": "#1E7145", "FAIL": "#C00000", "STALE": "#C00000"}
Values = dict[tuple[str, int, int], Cell]


def render(draft: Draft) -> bytes:
    calculator = Calculator(_Writer(draft, None).to_bytes())
    values: Values = {}
    for sheet in draft.sheets:
        for (row, column), entry in sheet.cells.items():
            if isinstance(entry.value, Formula) and entry.value.known is None:
                value = values[sheet.name, row, column] = calculator.value(sheet.name, row, column)
                if error := error_name(value):
                    raise InputError(f"these inputs give {error} in {sheet.name}!{cell_name(row, column)}")
    return _with_empty_text(Package(_Writer(draft, values).to_bytes()))


def _with_empty_text(package: Package) -> bytes:
    """XlsxWriter saves a formula that gives "" as having no value at all, so such cells are marked as text."""
    for part in package.sheets().values():
        package.put(
            part, re.sub(r'(<c r="\w+"(?: s="\d+")?)(><f[^>]*>[^<]*</f><v></v>)', r'\1 t="str"\2', package.text(part))
        )
    return package.to_bytes()


class _Writer:
    """With no values, it writes the copy to be evaluated, in which a formula with known values is those values."""

    def __init__(self, draft: Draft, values: Values | None) -> None:
        self._draft, self._values, self._output = draft, values, io.BytesIO()
        options = {"in_memory": True, "default_format_properties": {"font_name": "Calibri", "font_size": 11}}
        self._book = xlsxwriter.Workbook(self._output, options)
        self._formats: dict[tuple[str, str], Any] = {}

    def to_bytes(self) -> bytes:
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
        return self._output.getvalue()

    def _format(self, style: str, number_format: str = "General") -> Any:
        if (key := (style, number_format)) not in self._formats:
            base = {"font_size": 10, "valign": "vcenter", "num_format": number_format}
            self._formats[key] = self._book.add_format(base | _STYLES[style])
        return self._formats[key]

    def _cells(self, sheet: Sheet, page: Any) -> None:
        arrays = []
        for (row, column), entry in sheet.cells.items():
            look = self._format(entry.style, entry.number_format)
            if entry.span > 1:
                page.merge_range(row - 1, column - 1, row - 1, column + entry.span - 2, None, look)
            if not isinstance(entry.value, Formula):
                _write(page, row, column, entry.value, look)
            elif entry.value.known is not None:
                arrays.append((row, column, entry))
            else:
                value = 0 if self._values is None else self._values[sheet.name, row, column]
                text = self._draft.resolve(entry.value.text, sheet, entry.position)
                page.write_formula(row - 1, column - 1, text, look, "" if value is None else value)
        for row, column, entry in arrays:
            self._known(sheet, page, row, column, entry)

    def _known(self, sheet: Sheet, page: Any, row: int, column: int, entry: Entry) -> None:
        known, look = entry.value.known, self._format(entry.style, entry.number_format)
        text = self._draft.resolve(entry.value.text, sheet, entry.position)
        if self._values is None:
            _write(page, row, column, known[0][0], look)
        elif entry.value.array:
            page.write_array_formula(row - 1, column - 1, row + len(known) - 2, column - 1, text, look, known[0][0])
        else:
            page.write_formula(row - 1, column - 1, text, look, known[0][0])
        for down, (value,) in enumerate(known[1:], start=1):
            below = sheet.cells[row + down, column]
            _write(page, row + down, column, value, self._format(below.style, below.number_format))

    def _dress(self, sheet: Sheet, page: Any) -> None:
        for column, width in enumerate(sheet.widths):
            page.set_column(column, column, width)
        for row, height in sheet.heights.items():
            page.set_row(row - 1, height)
        for row, cells in enumerate(sheet.data, start=1):
            for column, cell in enumerate(cells, start=1):
                style = (
                    "header" if row == 1 and len(sheet.data) > 1 else "date" if isinstance(cell, datetime.date) else ""
                )
                _write(page, row, column, cell, self._format(style) if style else None)
        if not sheet.data:
            page.hide_gridlines(2)
            for word, colour in _ALERTS.items():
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
        for area, limits in sheet.limits:
            page.data_validation(area.cells, _validation(limits))
        for chart in sheet.charts:
            page.insert_chart(
                chart.place[0] - 1, chart.place[1] - 1, self._chart(chart), {"description": chart.title, "y_offset": 4}
            )
        page.set_paper(9)
        if sum(sheet.widths) > 105:
            page.set_landscape()
        page.fit_to_pages(1, 1 if sheet.row < 66 and not sheet.data else 0)
        page.set_margins(0.5, 0.5, 0.5, 0.7)
        page.set_footer("&L&8&F: &A&R&8Page &P of &N")

    def _chart(self, spec: Chart) -> Any:
        kind, _, subtype = spec.kind.partition(" ")
        chart = self._book.add_chart({"type": kind, **({"subtype": subtype} if subtype else {})})
        font = {"size": 9, "color": _GREY}
        for colour, (name, key) in zip(itertools.cycle(_SERIES), spec.series.items(), strict=False):
            paint = (
                {"fill": {"color": colour}, "gap": 60} if kind == "column" else {"line": {"color": colour, "width": 2}}
            )
            ranges = {
                "categories": f"={self._draft.lines[spec.categories].area()}",
                "values": f"={self._draft.lines[key].area()}",
            }
            chart.add_series({"name": name, **ranges, **paint})
        chart.set_title({"name": spec.title, "name_font": {"size": 11, "color": _INK}})
        chart.set_legend({"position": "bottom", "font": font} if len(spec.series) > 1 else {"none": True})
        axis = {"num_font": font, "name_font": {**font, "bold": False}, "line": {"color": _RULE}}
        chart.set_x_axis({**axis, "name": spec.x_title, "num_format": spec.x_format, "label_position": "low"})
        chart.set_y_axis(
            {**axis, "num_format": spec.number_format, "major_gridlines": {"visible": True, "line": {"color": _RULE}}}
        )
        chart.set_chartarea({"border": {"none": True}})
        chart.set_size({"width": spec.size[0], "height": spec.size[1]})
        return chart


def _write(page: Any, row: int, column: int, value: Cell, look: Any) -> None:
    """By type, so that text is never taken for a formula or a link."""
    if value is None:
        page.write_blank(row - 1, column - 1, None, look)
    elif isinstance(value, str):
        page.write_string(row - 1, column - 1, value, look)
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
