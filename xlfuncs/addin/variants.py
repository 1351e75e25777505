"""COM's VARIANT, made and read as VBA does it. A range is an array of two dimensions, based at 1."""

import ctypes
import datetime
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

from workbooks.xlsx.values import serial
from xlfuncs.addin import windows

_EMPTY, _LONG, _DOUBLE, _DATE, _TEXT, _ERROR, _BOOLEAN, _VARIANT, _ARRAY = 0, 3, 5, 7, 8, 10, 11, 12, 0x2000
_ERROR_BASE = 0x800A0000 - 2**32


@dataclass(frozen=True)
class ErrorValue:
    """What VBA's CVErr makes: 2042 is #N/A."""

    number: int


class _Content(ctypes.Union):
    _fields_ = (
        ("double", ctypes.c_double),
        ("long", ctypes.c_int32),
        ("short", ctypes.c_int16),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p * 2),
    )


class Variant(ctypes.Structure):
    _anonymous_ = ("content",)
    _fields_ = (("kind", ctypes.c_uint16), ("reserved", ctypes.c_uint16 * 3), ("content", _Content))

    def fill(self, value: Any) -> None:
        """A list is rows of cells, and a tuple is what VBA's Array() makes."""
        if value is None:
            self.kind = _EMPTY
        elif isinstance(value, bool):
            self.kind, self.short = _BOOLEAN, -value
        elif isinstance(value, int | float):
            self.kind, self.double = _DOUBLE, value
        elif isinstance(value, str):
            self.kind, self.pointer = _TEXT, _automation().SysAllocString(value)
        elif isinstance(value, datetime.date):
            self.kind, self.double = _DATE, serial(value)
        elif isinstance(value, ErrorValue):
            self.kind, self.long = _ERROR, _ERROR_BASE + value.number
        elif isinstance(value, tuple):
            self._fill_array(list(value), len(value), 0)
        else:
            self._fill_array(list(chain(*zip(*value, strict=True))), len(value), 1, len(value[0]), 1)

    def _fill_array(self, items: list[Any], *bounds: int) -> None:
        """Each dimension's length and then its base. The items run down the columns."""
        array = _automation().SafeArrayCreate(_VARIANT, len(bounds) // 2, (ctypes.c_int32 * len(bounds))(*bounds))
        self.kind, self.pointer = _ARRAY | _VARIANT, array
        for slot, item in zip(self._items(len(items)), items, strict=True):
            slot.fill(item)

    def _items(self, count: int) -> Any:
        array, data = ctypes.c_void_p(self.pointer), ctypes.c_void_p()
        _automation().SafeArrayAccessData(array, ctypes.byref(data))
        _automation().SafeArrayUnaccessData(array)
        return (Variant * count).from_address(data.value) if count and data.value else ()

    def _length(self, dimension: int) -> int:
        array, first, last = ctypes.c_void_p(self.pointer), ctypes.c_int32(), ctypes.c_int32()
        _automation().SafeArrayGetLBound(array, dimension, ctypes.byref(first))
        _automation().SafeArrayGetUBound(array, dimension, ctypes.byref(last))
        return last.value - first.value + 1

    def read(self) -> Any:
        """The kinds of answer that Python gives."""
        if self.kind == _ARRAY | _VARIANT:
            height = self._length(1)
            if _automation().SafeArrayGetDim(ctypes.c_void_p(self.pointer)) == 1:
                return tuple(item.read() for item in self._items(height))
            items = [item.read() for item in self._items(height * self._length(2))]
            return [items[row::height] for row in range(height)]
        if self.kind == _TEXT:
            return ctypes.wstring_at(self.pointer) if self.pointer else ""
        return {_EMPTY: None, _LONG: self.long, _DOUBLE: self.double, _BOOLEAN: bool(self.short)}[self.kind]

    def clear(self) -> None:
        _automation().VariantClear(ctypes.byref(self))


@cache
def _automation() -> Any:
    library = windows.library("oleaut32")
    library.SysAllocString.restype = library.SafeArrayCreate.restype = ctypes.c_void_p
    return library
