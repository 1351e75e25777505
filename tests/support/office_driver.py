"""Runs under the system's Python, which has UNO. It starts one LibreOffice, and obeys JSON requests on its input.

LibreOffice loads this file too, and the driver works there, since each call from outside takes a millisecond or more.
"""

import json
import os
import subprocess
import sys
import time
from itertools import groupby

import uno
import unohelper
from com.sun.star.beans import NamedValue, PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException
from com.sun.star.table import TableSortField
from com.sun.star.task import XJob

ERRORS = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
_OPENING = PropertyValue(Name="Hidden", Value=True), PropertyValue(Name="MacroExecutionMode", Value=4)
"""Macros may run, for compile_basic. No workbook of the tests has any."""
_KEPT = 4
_REVERSIBLE = {"open", "defined", "read", "sheet_names", "sheets", "formula", "write", "clear", "calculate", "save"}
_BEFORE_CALCULATING = {"open", "close", "defined", "write", "clear"}
"""A workbook is recalculated in full at the first other request, so that its first edits cost no second pass."""
_FORMULAS = 16


class Driver(unohelper.Base, XJob):
    """Loading is slow, so the last few workbooks stay open. One is used again if all its changes can be taken back."""

    def __init__(self, context):
        self.desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        self.url, self.document, self.overwritten, self.kept = None, None, None, {}
        self.uncalculated = False

    def execute(self, request):
        verb, *arguments = json.loads(request[0].Value)
        if verb not in _REVERSIBLE:
            self.overwritten = None
        try:
            if self.uncalculated and verb not in _BEFORE_CALCULATING:
                self.uncalculated = False
                self.document.calculateAll()
            return json.dumps({"result": getattr(self, verb)(*arguments)})
        except Exception as error:
            return json.dumps({"fault": repr(error)})

    def open(self, url):
        self._put_away(_KEPT)
        document = self.kept.pop(url, None) or self.desktop.loadComponentFromURL(url, "_blank", 0, _OPENING)
        self.url, self.document, self.overwritten = url, document, []
        self.document.enableAutomaticCalculation(False)  # or each cell that is written would reprice
        self.uncalculated = True

    def close(self):
        self._put_away(0)

    def _put_away(self, most):
        if self.document and self.overwritten is None:
            self.document.close(True)
        elif self.document:
            for cells, values in reversed(self.overwritten):
                cells.setDataArray(values)
            self.kept[self.url] = self.document
        self.document = None
        while len(self.kept) > most:
            self.kept.pop(next(iter(self.kept))).close(True)

    def _remember(self, cells):
        if cells.queryContentCells(_FORMULAS).Count:
            self.overwritten = None
        elif self.overwritten is not None:
            self.overwritten.append((cells, cells.getDataArray()))

    def _used(self, sheet):
        cursor = sheet.createCursor()
        cursor.gotoEndOfUsedArea(False)
        end = cursor.RangeAddress
        return sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)

    def _range(self, sheet, cells):
        return self.document.Sheets.getByName(sheet).getCellRangeByName(cells)

    def defined(self, name):
        names = self.document.NamedRanges
        return names.getByName(name).Content if names.hasByName(name) else None

    def _values(self, cells):
        def error(row, column):
            return ERRORS.get(cells.getCellByPosition(column, row).getError(), "#VALUE!")

        rows = enumerate(cells.getDataArray())
        return [[error(r, c) if v is None else None if v == "" else v for c, v in enumerate(row)] for r, row in rows]

    def read(self, sheet, cells):
        return self._values(self._range(sheet, cells))

    def sheet_names(self):
        return self.document.Sheets.ElementNames

    def sheets(self, names=None):
        return {x.Name: self._values(self._used(x)) for x in self.document.Sheets if not names or x.Name in names}

    def formula(self, sheet, cells):
        cell = self._range(sheet, cells)
        return cell.Formula if cell.Type.value == "FORMULA" else None

    def write(self, sheet, top, left, rows):
        """Text stays text, and empty text leaves a blank."""
        page = self.document.Sheets.getByName(sheet)
        if widest := max(map(len, rows), default=0):
            self._remember(page.getCellRangeByPosition(left - 1, top - 1, left + widest - 2, top + len(rows) - 2))
        if sum(map(len, rows)) <= 40:  # cell by cell, since undo passes over a block
            for down, row in enumerate(rows):
                for across, value in enumerate(row):
                    cell = page.getCellByPosition(left - 1 + across, top - 1 + down)
                    if value is None or isinstance(value, str):
                        setattr(cell, "String" if value else "Formula", value or "")
                    else:
                        cell.Value = float(value)
            return
        for width, alike in groupby(rows, len):
            block = tuple(
                tuple(c if isinstance(c, str) else "" if c is None else float(c) for c in row) for row in alike
            )
            if width:
                page.getCellRangeByPosition(left - 1, top - 1, left + width - 2, top + len(block) - 2).setDataArray(
                    block
                )
            top += len(block)

    def set_formula(self, sheet, cells, formula):
        self._range(sheet, cells).Formula = formula

    def erase(self, sheet, cells):
        self._range(sheet, cells).clearContents(1 | 2 | 4 | _FORMULAS)

    def unprotect(self, sheet):
        self.document.Sheets.getByName(sheet).unprotect("")

    def insert_row(self, sheet, row):
        self.document.Sheets.getByName(sheet).Rows.insertByIndex(row - 1, 1)

    def delete_row(self, sheet, row):
        self.document.Sheets.getByName(sheet).Rows.removeByIndex(row - 1, 1)

    def insert_column(self, sheet, column):
        self.document.Sheets.getByName(sheet).Columns.insertByIndex(column - 1, 1)

    def delete_column(self, sheet, column):
        self.document.Sheets.getByName(sheet).Columns.removeByIndex(column - 1, 1)

    def insert_cells(self, sheet, cells, way):
        """The others shift DOWN or RIGHT."""
        page = self.document.Sheets.getByName(sheet)
        page.insertCells(self._range(sheet, cells).RangeAddress, uno.Enum("com.sun.star.sheet.CellInsertMode", way))

    def delete_cells(self, sheet, cells, way):
        """The others shift UP or LEFT."""
        page = self.document.Sheets.getByName(sheet)
        page.removeRange(self._range(sheet, cells).RangeAddress, uno.Enum("com.sun.star.sheet.CellDeleteMode", way))

    def paste(self, sheet, cells, corner, cut):
        page = self.document.Sheets.getByName(sheet)
        (page.moveRange if cut else page.copyRange)(
            self._range(sheet, corner).CellAddress, self._range(sheet, cells).RangeAddress
        )

    def sort_down(self, sheet, cells, column):
        """From the largest, by the column at this offset."""
        fields = uno.Any("[]com.sun.star.table.TableSortField", (TableSortField(Field=column, IsAscending=False),))
        options = PropertyValue(Name="SortFields", Value=fields), PropertyValue(Name="ContainsHeader", Value=False)
        self._range(sheet, cells).sort(options)

    def offered(self, sheet, cells):
        """The entries of a cell's list, as its rule's formula gives them."""
        trial = self._range(sheet, "Z1")
        trial.Formula = f'=TEXTJOIN("|";0;{self._range(sheet, cells).Validation.Formula1})'
        self.document.calculate()
        entries, trial.Formula = trial.String.split("|"), ""
        return entries

    def clear(self, sheet):
        self._remember(cells := self._used(self.document.Sheets.getByName(sheet)))
        cells.clearContents(1 | 2 | 4 | _FORMULAS)

    def undoable(self):
        """Start a step that `undo` takes back whole."""
        self.document.UndoManager.enterUndoContext("step")

    def undo(self):
        self.document.UndoManager.leaveUndoContext()
        self.document.UndoManager.undo()
        self.document.calculate()

    def compile_basic(self, modules):
        """The names of the modules that LibreOffice Basic cannot compile. Each has a function Probe, which gives 1."""
        libraries, failed = self.document.BasicLibraries, []
        libraries.VBACompatibilityMode = True
        for number, (name, source) in enumerate(modules.items()):
            libraries.createLibrary(f"Trial{number}").insertByName("Code", source)
            address = f"vnd.sun.star.script:Trial{number}.Code.Probe?language=Basic&location=document"
            try:
                answer = self.document.getScriptProvider().getScript(address).invoke((), (), ())[0]
            except Exception:
                answer = None
            failed += [] if answer == 1 else [name]
        return failed

    def calculate(self):
        self.document.calculate()

    def calculate_all(self):
        """LibreOffice can miss that cells which shifted sideways have changed a range."""
        self.document.calculateAll()

    def save(self, url, kind="Calc MS Excel 2007 XML"):
        self.document.storeToURL(url, (PropertyValue(Name="FilterName", Value=kind),))

    def print_to(self, url):
        self.document.enableAutomaticCalculation(True)  # or no conditional format is applied
        self.save(url, "calc_pdf_Export")
        self.document.enableAutomaticCalculation(False)


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Driver, "org.riskload.Driver", ())


def connect(address):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            context = resolver.resolve(f"uno:{address}StarOffice.ComponentContext")
            return context, context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except (NoConnectException, DisposedException):
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def main():
    address = f"pipe,name=riskload{os.getpid()};urp;"
    command = ["soffice", "--headless", "--norestore", f"--accept={address}", *sys.argv[1:]]
    office = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    context, desktop = connect(address)
    loader = context.ServiceManager.createInstanceWithContext("com.sun.star.loader.Python", context)
    factory = loader.activate("org.riskload.Driver", "", uno.systemPathToFileUrl(__file__), None)
    driver = factory.createInstanceWithContext(context)
    for line in sys.stdin:
        print(driver.execute((NamedValue("request", line),)), flush=True)
    driver.execute((NamedValue("request", '["close"]'),))
    try:
        desktop.terminate()
    except DisposedException:
        office.terminate()
    office.wait(30)


if __name__ == "__main__":
    main()
