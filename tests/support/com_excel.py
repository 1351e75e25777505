"""A stand-in for Excel's COM objects, over a workbook file, so that macros run through xlwings' real classes.

It models only what Excel documents: a leading apostrophe marks text, and text that starts with = is a formula.
"""

import gc
import weakref
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

from support.xlwings_host import ComError, call_udf
from workbooks.macros.file_book import FileBook, open_package
from workbooks.xlsx import workbook_xml
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package

_EMPTY = '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData/></worksheet>'


class Collection:
    def __init__(self, items):
        self._items = items

    @property
    def Count(self):
        return len(self._items())

    def __iter__(self):
        return iter(self._items())

    def __call__(self, key):
        found = [item for n, item in enumerate(self._items(), start=1) if key in (n, item.Name)]
        if not found:
            raise ComError(-2147352567, "no such item", (0, None, None, None, 0, -2146827284), None)
        return found[0]

    Item = __call__


class Range:
    def __init__(self, sheet, area):
        self.Worksheet, self._area, self.Row, self.Column = sheet, area, area.row, area.column
        self.Rows, self.Columns = SimpleNamespace(Count=area.height), SimpleNamespace(Count=area.width)
        self.Locked = True

    def __call__(self, row, column):
        return Range(self.Worksheet, Area(self._area.sheet, self.Row + row - 1, self.Column + column - 1))

    @property
    def _file(self):
        return self.Worksheet.Parent.file

    @property
    def Value2(self):
        rows = self._file.read(self._area)
        return rows[0][0] if len(self._area.places()) == 1 else tuple(map(tuple, rows))

    def _set(self, given):
        rows = given if isinstance(given, list | tuple) else [[given]]
        assert (len(rows), len(rows[0])) == (self._area.height, self._area.width)
        for (row, column), value in zip(self._area.places(), chain(*rows), strict=True):
            cell = Area(self._area.sheet, row, column)
            if isinstance(value, str) and value.startswith("="):
                self._file.restore_formula(cell, value)
            else:
                self._file.write(cell, [[(value.removeprefix("'") or None) if isinstance(value, str) else value]])

    Value = property(lambda self: self.Value2, _set)
    Formula = Formula2 = property(lambda self: self._file.formula(self._area), _set)
    HasFormula = property(lambda self: self.Formula is not None)


class Sheet:
    def __init__(self, book, name):
        self.Parent, self._name, self.ProtectContents = book, name, book.protected
        self.Index = list(book.file._sheets).index(name) + 1

    def _rename(self, name):
        package = Package(self.Parent.file.to_bytes())
        package.put(package.workbook, package.text(package.workbook).replace(f'name="{self._name}"', f'name="{name}"'))
        self.Parent.file, self._name = FileBook(package), name

    Name = property(lambda self: self._name, _rename)

    @property
    def Cells(self):
        def cell(row, column):
            return Range(self, Area(self._name, row, column))

        def clear():
            for place in self.Parent.file._sheets[self._name].places():
                self.Parent.file.write(Area(self._name, *place), [[None]])

        cell.Clear = clear
        return cell

    def Range(self, first, last=None):
        text = first if last is None else f"{first._area.cells.split(':')[0]}:{last._area.cells.split(':')[-1]}"
        return Range(self, Area.parse(text, self._name))

    def Move(self, Before):
        pass

    def Activate(self):
        pass


class Workbook:
    def __init__(self, path, protected):
        self.file, self.Name, self.protected = FileBook(open_package(Path(path))), Path(path).name, protected
        self.Worksheets = self.Sheets = Collection(lambda: [Sheet(self, name) for name in self.file._sheets])
        self.Worksheets.Add = self._add
        self.Names = Collection(
            lambda: [SimpleNamespace(Name=name, RefersTo="=" + to) for name, to in self.file._names.items()]
        )
        self.Application = Application(self)

    def _add(self, Before):
        package = Package(self.file.to_bytes())
        workbook_xml.add_sheet(package, "Sheet99", _EMPTY)
        self.file = FileBook(package)
        return Sheet(self, "Sheet99")


class Application:
    def __init__(self, book):
        self._book, self.shown, self.Hwnd = book, [], 1
        self.Workbooks = Collection(lambda: [book])

    StatusBar = property(None, lambda self, text: self.shown.append(text))

    def Calculate(self):
        self._book.file.calculate()


def press(path, macro, arguments, protected=False):
    """Run a ribbon macro as the VBA calls it. Gives its message, the workbook afterward, and the status bar's texts."""
    book = Workbook(path, protected)
    addin = SimpleNamespace(Application=book.Application, Worksheets=Collection(list), Name="riskload.xlam")
    answer = call_udf("xlfuncs.addin.bridge", "run_macro", (macro, book.Name, tuple(arguments)), addin)
    return answer, book.file.to_bytes(), book.Application.shown


def holds_after_a_macro():
    """Whether anything still refers to the add-in's workbook, once a macro has used it."""
    addin = type("Addin", (), {"Worksheets": Collection(list), "Name": "riskload.xlam"})()
    addin.Application = SimpleNamespace(Workbooks=Collection(list), Hwnd=1)
    call_udf("xlfuncs.addin.bridge", "run_macro", ("solve_fund", "none.xlsx", ("",)), addin)
    held = weakref.ref(addin)
    del addin
    gc.collect()
    return held() is not None
