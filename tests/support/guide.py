"""Does in LibreOffice what a page of the guide tells its reader to do, and checks each figure that the page prints.

The page is the script, so a cell is found as its reader finds it, by the label on the sheet. It may say:

- a link to a pack, and: choose **template**
- the **Name** sheet, which is where the next steps happen; clear the **Name** sheet; clear the sample's layers
- copy the pack's **Name** sheet to **A1**
- **Label**: `typed`, where the label may be a cell's address, or **Heading > Label**; clear **Label**
- a table of `typed` cells under the sheet's own headings; or one of figures, each row starting with the sheet's label
- a figure in bold, or words in a block quotation, which that sheet must show
- a picture, which is of that sheet
"""

import datetime
import re
from pathlib import Path

from support.sheets import load
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import serial

GUIDE = Path(__file__).parents[2] / "docs" / "guide"
_BOLD = r"\*\*([^*]+)\*\*"
_STEPS = {
    "take_pack": r"\]\((\S+/packs/\S+\.xlsx)\)",
    "open_template": rf"choose {_BOLD}",
    "paste": rf"[Cc]opy the pack's {_BOLD} sheet to {_BOLD}",
    "clear_sheet": rf"[Cc]lear the {_BOLD} sheet",
    "clear_layers": r"[Cc]lear the sample's layers",
    "go_to": rf"{_BOLD} sheet",
    "type_beside": rf"{_BOLD}: `([^`]+)`",
    "clear_beside": rf"[Cc]lear ((?:{_BOLD.replace('(', '').replace(')', '')}(?:,? and |, )?)+)",
    "table": r"(?m:((?:^\|.*\n)+))",
    "shows_figure": r"\*\*(-?\d[^*]*)\*\*",
    "shows_words": r"(?m:^> (.+))",
    "picture": r"!\[[^\]]*\]\((\S+)\)",
}
_STEPS = {step: pattern.replace(" ", r"\s+") for step, pattern in _STEPS.items()}
_FIGURE = re.compile(r"-?[\d,]*\d(?:\.(\d+))?(%?)")


def typed(text):
    """What a spreadsheet makes of it."""
    if number := _FIGURE.fullmatch(text):
        return float(text.replace(",", "").rstrip("%") + ("e-2" if number[2] else ""))
    if re.fullmatch(r"\d+ \w{3} \d{4}", text):
        return serial(datetime.datetime.strptime(text, "%d %b %Y"))
    return text or None


def shows(cell, printed):
    if isinstance(cell, float) and (number := _FIGURE.fullmatch(printed)):
        return f"{cell:,.{len(number[1] or '')}{number[2] or 'f'}}" == printed
    return isinstance(cell, str) and re.search(rf"(?<![\d.,]){re.escape(printed)}(?![.,]\d|\w)", cell) is not None


class Reader:
    """`faults` lists what the page prints and the sheet does not. `pack` has the pack's rows, by sheet."""

    def __init__(self, host, template):
        self._host, self._template = host, template
        self.book, self.pack, self.sheet, self.faults = None, {}, None, []
        self._rows, self._stale = {}, False

    def follow(self, page, section=""):
        """The whole page, or the part under one heading."""
        text = (GUIDE / page).read_text("utf-8")
        text = text.split(f"\n## {section}\n")[1].split("\n## ")[0] if section else text
        for found in re.finditer("|".join(f"(?P<{step}>{pattern})" for step, pattern in _STEPS.items()), text):
            getattr(self, found.lastgroup)(*re.match(_STEPS[found.lastgroup], found[0]).groups())
        return self

    def take_pack(self, link):
        pack = load((GUIDE / link).read_bytes(), values=True)
        self.pack = {sheet.title: [list(row) for row in sheet.values] for sheet in pack}

    def open_template(self, name):
        self.book, self._rows = self._host.open(self._template(name)), {}

    def go_to(self, sheet):
        self.sheet = sheet

    def clear_sheet(self, sheet):
        self.go_to(sheet)
        self._host.ask("clear", sheet)

    def paste(self, source, corner):
        rows = [[f"{cell:%Y-%m-%d}" if hasattr(cell, "year") else cell for cell in row] for row in self.pack[source]]
        self._write(Area.parse(f"'{self.sheet}'!{corner}"), rows)

    def clear_layers(self):
        first, last = self.book.area("layer_names"), self.book.area("expiring_layers")
        self._write(first, [[None] * (last.column - first.column + 1)] * first.height)

    def type_beside(self, label, text):
        if re.fullmatch(r"[A-Z]\d+", label):
            return self._write(Area.parse(f"'{self.sheet}'!{label}"), [[typed(text)]])
        heading, _, label = " ".join(label.split()).rpartition(" > ")
        places = self._places(label)
        if heading:
            places = [place for place in places if place > self._places(heading)[0]][:1]
        assert len(places) == 1, f"{self.sheet} has {len(places)} cells that say {label}"
        return self._write(Area(self.sheet, places[0][0] + 1, places[0][1] + 2), [[typed(text)]])

    def clear_beside(self, labels):
        for label in re.findall(_BOLD, labels):
            self.type_beside(label, "")

    def table(self, text):
        headings, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in text.splitlines())
        (self._type_under if "`" in text else self._check_under)(headings, rows)

    def _type_under(self, headings, rows):
        """A row goes by its first cell if that is a label, and otherwise by its order."""
        for across, heading in enumerate(headings):
            if any("`" in row[across] for row in rows) or not any(row[across] for row in rows):
                top, column = self._places(heading)[0]
                for down, row in enumerate(rows, start=top + 1):
                    if row[0] and "`" not in row[0] and self._places(row[0], needed=False):
                        down = next(at for at, _ in self._places(row[0]) if at > top)
                    self._write(Area(self.sheet, down + 1, column + 1), [[typed(row[across].strip("`"))]])

    def _check_under(self, headings, rows):
        cells = self._calculated()
        for label, *figures in rows:
            for heading, printed in zip(headings[1:], figures, strict=True):
                beneath = [
                    next((row[column] for row in cells[top + 1 :] if label in row[:column]), None)
                    for top, column in self._places(heading)
                ]
                if not any(cell == printed if isinstance(cell, str) else shows(cell, printed) for cell in beneath):
                    self.faults.append(f"{self.sheet}: {label}, {heading}: {beneath} is not {printed}")

    def shows_figure(self, printed):
        if not any(shows(cell, " ".join(printed.split())) for row in self._calculated() for cell in row):
            self.faults.append(f"{self.sheet} does not show {printed}")

    shows_words = shows_figure

    def picture(self, link):
        self._calculated()

    def _write(self, corner, rows):
        self.book.write(corner, rows)
        self._stale = True

    def _calculated(self):
        if self._stale:
            self.book.calculate()
            self._rows, self._stale = {}, False
        return self._cells()

    def _cells(self):
        if self.sheet not in self._rows:
            self._rows[self.sheet] = self.book.read(Area(self.sheet, 1, 1, 150, 30))
        return self._rows[self.sheet]

    def _places(self, label, needed=True):
        """The row and column of each cell that has the label, alone or with the cell above it."""
        cells = self._cells()
        places = [
            (down, across)
            for down, row in enumerate(cells)
            for across, cell in enumerate(row)
            if isinstance(cell, str) and label.lower() in (cell.lower(), f"{cells[down - 1][across]} {cell}".lower())
        ]
        assert places or not needed, f"{self.sheet} has no cell that says {label}"
        return places
