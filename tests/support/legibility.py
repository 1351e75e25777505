"""How a written workbook reads on paper and on a screen, worked out from its widths, heights, margins and fonts.

Excel draws a column of width w at 7w pixels, and prints 96 pixels to the inch. A sheet's first page is its rows before
the first page break, within its print area. An input is a cell that is not locked.
"""

import math
import re
from functools import cache

from openpyxl.utils import range_boundaries
from openpyxl.xml.functions import tostring
from xlsxwriter.utility import xl_pixel_width

from support.sheets import load

PAPERS = {"A4": (8.27, 11.69), "Letter": (8.5, 11.0)}
SCREEN = 1300, 620
"""The pixels that a laptop has for cells, at 100%."""
_EXAMPLE = re.compile(r"such as|for example|e\.g\.", re.IGNORECASE)
_GREY, _EMU = "FF666666", 9525


@cache
def shown(data):
    """The workbook with its saved values, which is slow to load."""
    return load(data, values=True)


class Page:
    """The first printed page of a sheet, which is by default the workbook's first."""

    def __init__(self, sheet):
        self.sheet = sheet
        self._widths = {
            column: 0 if size.hidden else round(7 * size.width)
            for size in sheet.column_dimensions.values()
            for column in range(size.min, size.max + 1)
        }
        self._merged = {(area.min_row, area.min_col): area for area in sheet.merged_cells.ranges}
        used = [cell for row in sheet.iter_rows() for cell in row if _shows(cell) or _is_painted(cell)]
        corners = [(self.top(cell.row + 1), self.left(self.last_column(cell) + 1)) for cell in used]
        corners += [self._corner(chart.anchor.to) for chart in sheet._charts]
        self.whole_height, self.width = map(max, zip((1, 1), *corners, strict=True))
        if sheet.print_area:
            _, _, right, bottom = range_boundaries(sheet.print_area.rpartition("!")[2])
            self.whole_height, self.width = self.top(bottom + 1), self.left(right + 1)
        self.height = min([self.whole_height, *(self.top(end.id + 1) for end in sheet.row_breaks.brk)])
        self.cells = [
            cell
            for cell in used
            if _shows(cell)
            and self.top(cell.row) < min(self.height, self.top(cell.row + 1))
            and self.left(cell.column) < min(self.width, self.left(cell.column + 1))
        ]
        self.charts = [chart for chart in sheet._charts if self._corner(chart.anchor._from)[0] < self.height]

    @classmethod
    def of(cls, data, name=None):
        book = shown(data)
        return cls(book[name] if name else book.worksheets[0])

    def left(self, column):
        return sum(self._widths.get(before, 64) for before in range(1, column))

    def top(self, row):
        sizes = self.sheet.row_dimensions
        usual = self.sheet.sheet_format.defaultRowHeight
        own = [0 if size.hidden else size.height or usual for before, size in sizes.items() if before < row]
        return round((sum(own) + usual * (row - 1 - len(own))) * 96 / 72)

    def last_column(self, cell):
        area = self._merged.get((cell.row, cell.column))
        return area.max_col if area else cell.column

    def _corner(self, marker):
        return self.top(marker.row + 1) + marker.rowOff // _EMU, self.left(marker.col + 1) + marker.colOff // _EMU

    def scale(self, paper):
        """Excel fits in whole percents, and never enlarges."""
        setup, margins = self.sheet.page_setup, self.sheet.page_margins
        if not self.sheet.sheet_properties.pageSetUpPr.fitToPage:
            return (setup.scale or 100) / 100
        across, down = PAPERS[paper][:: -1 if setup.orientation == "landscape" else 1]
        wide, tall = (1 if pages is None else pages for pages in (setup.fitToWidth, setup.fitToHeight))
        fits = [1, 96 * (across - margins.left - margins.right) * wide / self.width]
        fits.append(96 * (down - margins.top - margins.bottom) * tall / self.whole_height)
        return math.floor(100 * min(filter(None, fits)) + 1e-9) / 100

    def type_sizes(self):
        """In points before scaling, by where each is. Text that shrinks to fit counts at its shrunken size."""
        sizes = {}
        for cell in self.cells:
            room = self.left(self.last_column(cell) + 1) - self.left(cell.column)
            shrunk = min(1, room / text_width(cell)) if cell.alignment.shrink_to_fit else 1
            sizes[cell.coordinate] = cell.font.sz * shrunk
        for number, chart in enumerate(self.charts, start=1):
            stated = re.findall(rb' sz="(\d+)"', tostring(chart._write()))
            sizes[f"chart {number}"] = min(map(int, stated), default=1000) / 100
        return sizes

    def smallest_type(self, paper):
        """Its printed size in points, and where it is."""
        printed = [(size * self.scale(paper), where) for where, size in self.type_sizes().items()]
        foot = self.sheet.HeaderFooter
        shrunk = 1 if foot.scaleWithDoc is False else self.scale(paper)
        return min(
            printed + [(int(size) * shrunk, "the footer") for size in re.findall(r"&(\d+)", str(foot.oddFooter))]
        )

    def clipped(self):
        """Text that does not wrap, and runs into a neighbour, under a chart, or off the page."""
        boxes = [(*self._corner(chart.anchor._from), self._corner(chart.anchor.to)[0]) for chart in self.charts]
        found = []
        for cell in self.cells:
            if not isinstance(cell.value, str) or cell.alignment.wrap_text or cell.alignment.shrink_to_fit:
                continue
            start, level = self.left(cell.column), self.top(cell.row) + 10
            ends = [self.width, *(left for top, left, bottom in boxes if top < level < bottom and left > start)]
            ends += [self.left(other.column) for other in self.sheet[cell.row][cell.column :] if _blocks(other)]
            if (cell.row, cell.column) in self._merged or cell.alignment.horizontal == "right":
                ends.append(self.left(self.last_column(cell) + 1))
            if start + text_width(cell) > min(ends):
                found.append(f"{self.sheet.title}!{cell.coordinate}: {cell.value}")
        return found


def _shows(cell):
    """Type of one point is there to be unseen, as is a format that shows nothing."""
    return cell.value not in (None, "") and cell.font.sz > 1 and cell.number_format != ";;;"


def _is_painted(cell):
    return bool(cell.fill.fill_type or (cell.border.bottom and cell.border.bottom.style))


def _is_input(cell):
    return not cell.protection.locked


def _blocks(cell):
    return cell.value is not None or (_is_input(cell) and type(cell).__name__ != "MergedCell")


def text_width(cell):
    """In pixels, in Calibri. A number is taken with its thousands marked, and the decimals of its format."""
    text = cell.value
    if isinstance(text, int | float):
        decimals = re.search(r"\.(0+)", cell.number_format)
        text = format(text, f",.{len(decimals[1]) if decimals else 0}{'%' if '%' in cell.number_format else 'f'}")
    return xl_pixel_width(str(text)) * cell.font.sz / 11 * (1.04 if cell.font.b else 1) + 9 * cell.alignment.indent + 3


def inputs_without_help(data):
    """The inputs that have no line of help with an example: "such as", or one of the cell's own choices.

    The line is grey text, and is the next thing to the input's right. For a table's column it may be just above or
    below the heading, or anywhere on the sheet if it starts with the heading and a colon. A prompt that Excel shows
    when the cell is selected counts too.
    """
    found = []
    for sheet in shown(data):
        cells = [cell for row in sheet.iter_rows() for cell in row] if sheet.sheet_state == "visible" else []
        notes = [cell.value for cell in cells if _is_help(cell)]
        for cell in filter(_is_input, cells):
            rules = [rule for rule in sheet.data_validations.dataValidation if cell.coordinate in rule.sqref]
            choices = [word for rule in rules if rule.type == "list" for word in rule.formula1.strip('"').split(",")]
            lines = [*_lines_near(sheet, cell, notes), *(rule.prompt for rule in rules if rule.prompt)]
            if type(cell).__name__ != "MergedCell" and not any(
                _EXAMPLE.search(line) or any(re.search(rf"\b{re.escape(word)}\b", line) for word in choices)
                for line in lines
            ):
                found.append(f"{sheet.title}!{cell.coordinate}")
    return found


def _is_help(cell):
    return isinstance(cell.value, str) and cell.font.color is not None and cell.font.color.rgb == _GREY


def _lines_near(sheet, cell, notes):
    beside = [other for other in sheet[cell.row][cell.column :] if _blocks(other)][:1]
    above = [sheet.cell(row, cell.column) for row in range(cell.row - 1, 0, -1)]
    heading = next((other for other in above if not (_is_input(other) or _is_help(other))), None)
    if heading is None or not (heading.fill.fill_type and isinstance(heading.value, str)):
        return [other.value for other in beside if _is_help(other)]
    near = [heading.offset(row=step) for step in (-1, 1) if heading.row + step]
    keyed = [note for note in notes if heading.value.lower().startswith(note.lower().partition(": ")[0])]
    return [other.value for other in (*beside, *near) if _is_help(other)] + keyed
