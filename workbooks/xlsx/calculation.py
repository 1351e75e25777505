"""Evaluating a workbook's native formulas with no spreadsheet program."""

from typing import Any

from engine.checks import InputError
from workbooks.xlsx.values import Cell

_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "Null": "#NULL!", "Num": "#NUM!", "Ref": "#REF!"}


class Calculator:
    """An error is given as its text, such as "#DIV/0!"."""

    def __init__(self, workbook: bytes) -> None:
        import formualizer  # slow to import, and pricing never needs it

        try:
            self._book: Any = formualizer.load_workbook_bytes(workbook)
            self._book.set_temporal_egress("serial")
            self._book.evaluate_all()
        except Exception as error:  # the library has no common base for its errors
            raise InputError(f"the workbook cannot be calculated without Excel: {error}") from None

    def value(self, sheet: str, row: int, column: int) -> Cell:
        return _as_cell(self._book.get_value(sheet, row, column))

    def column(self, sheet: str, row: int, column: int, count: int) -> list[Cell]:
        """The values of so many cells, from this one down."""
        import formualizer

        area = formualizer.RangeAddress(sheet, row, column, row + count - 1, column)
        return [_as_cell(value) for (value,) in self._book.sheet(sheet).get_values(area)]


def _as_cell(value: Any) -> Cell:
    if isinstance(value, dict):
        return _ERRORS.get(value.get("kind", ""), "#VALUE!")
    return float(value) if type(value) is int else value
