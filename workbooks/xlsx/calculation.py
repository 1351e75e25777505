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
        value = self._book.get_value(sheet, row, column)
        if isinstance(value, dict):
            return _ERRORS.get(value.get("kind", ""), "#VALUE!")
        return float(value) if type(value) is int else value
