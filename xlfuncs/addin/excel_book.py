"""A workbook that is open in Excel, as a `Book`. These are the macros' only calls into xlwings."""

from collections.abc import Sequence
from typing import Any

from engine.checks import InputError
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell


class ExcelBook:
    def __init__(self, book: Any) -> None:
        self._book = book

    def _range(self, area: Area) -> Any:
        return self._book.sheets[area.sheet].range(area.cells)

    def defined(self, name: str) -> str | None:
        names = self._book.names
        return str(names[name].refers_to).removeprefix("=") if name in names else None

    def read(self, area: Area) -> list[list[Cell]]:
        values = self._range(area).api.Value2  # xlwings' own `value` rounds currency cells to four decimals
        return [list(row) for row in values] if isinstance(values, tuple) else [[values]]

    def formula(self, cell: Area) -> str | None:
        found = self._range(cell)
        return str(getattr(found.api, "Formula2", None) or found.formula) if found.api.HasFormula else None

    def _require_unprotected(self, area: Area) -> None:
        if self._book.sheets[area.sheet].api.ProtectContents and self._range(area).api.Locked is not False:
            raise InputError(f"the sheet {area.sheet} is protected: unprotect it first")

    def write(self, corner: Area, rows: Sequence[Sequence[Cell]]) -> None:
        area = corner._replace(height=len(rows), width=len(rows[0]))
        self._require_unprotected(area)
        # A leading apostrophe makes Excel take the rest as text, and is not itself stored.
        self._range(area).value = [
            ["'" + cell if isinstance(cell, str) and cell else cell for cell in row] for row in rows
        ]

    def restore_formula(self, cell: Area, formula: str) -> None:
        found = self._range(cell)
        if hasattr(found.api, "Formula2"):
            found.formula2 = formula
        else:
            found.formula = formula

    def calculate(self) -> None:
        self._book.app.calculate()

    def show_progress(self, text: str) -> None:
        self._book.app.status_bar = f"riskload: {text}"

    def empty_sheet(self, name: str, *, replace: bool) -> str:
        """The name of an empty sheet: the named one, cleared, if `replace`, and otherwise a new one."""
        taken = {sheet.lower(): sheet for sheet in self._book.sheet_names}
        if replace and name.lower() in taken:
            self._require_unprotected(Area(taken[name.lower()], 1, 1))
            self._book.sheets[taken[name.lower()]].clear()
            return str(taken[name.lower()])
        free = next(n for n in (name, *(f"{name} {k}" for k in range(2, len(taken) + 3))) if n.lower() not in taken)
        self._book.sheets.add(free, after=self._book.sheets[len(taken) - 1])
        return free
