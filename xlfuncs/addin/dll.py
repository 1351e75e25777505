"""Calling Python through xlwings' DLL as the add-in's VBA does, so that an installation can be proved without Excel."""

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from xlfuncs.addin import windows
from xlfuncs.addin.variants import Variant

BRIDGE = "xlfuncs.addin.bridge"
_START, _STOP = 1, -1
_GET_IDS_OF_NAMES, _INVOKE = 5, 6
"""Places in IDispatch's table of methods."""
_AS_METHOD = 1
_NO_INTERFACE_ID = bytes(16)


class CallError(Exception):
    """Python did not start, or did not answer. `code` is COM's, as VBA's Err.Number would give it."""

    def __init__(self, description: str, code: int = 0) -> None:
        super().__init__(description)
        self.code = code


class _Parameters(ctypes.Structure):
    _fields_ = (
        ("values", ctypes.POINTER(Variant)),
        ("names", ctypes.c_void_p),
        ("count", ctypes.c_uint32),
        ("named", ctypes.c_uint32),
    )


class _Fault(ctypes.Structure):
    _fields_ = (
        ("own_code", ctypes.c_uint32),
        ("source", ctypes.c_wchar_p),
        ("description", ctypes.c_wchar_p),
        ("help_file", ctypes.c_wchar_p),
        ("help_topic", ctypes.c_uint32),
        ("reserved", ctypes.c_void_p * 2),
        ("code", ctypes.c_int32),
    )


@contextmanager
def packed(name: str, arguments: Sequence[Any], module: str = BRIDGE) -> Iterator[Any]:
    """A call's arguments, as VBA holds them before it calls. COM takes the last first."""
    values = (Variant * 3)()
    try:
        for slot, value in zip(values, (tuple(arguments), name, module), strict=True):
            slot.fill(value)
        yield values
    finally:
        for slot in values:
            slot.clear()


class Server:
    """The Python that a command starts. The DLL keeps one for each command, and ends it when this process ends."""

    def __init__(self, dll: Path, command: str) -> None:
        windows.library("ole32").CoInitialize(None)
        try:
            self._activate = windows.library(str(dll)).XLPyDLLActivateAuto
        except OSError as error:
            raise CallError(f"{dll} could not be loaded: {error}") from None
        self._command = windows.narrow(command)

    @contextmanager
    def started(self) -> Iterator[int]:
        """The address of Python's IDispatch."""
        answer = Variant()
        try:
            if self._activate(ctypes.byref(answer), self._command, _START):
                raise CallError(answer.read())
            yield answer.pointer
        finally:
            answer.clear()

    def stop(self) -> None:
        self._activate(ctypes.byref(Variant()), self._command, _STOP)

    def call(self, name: str, *arguments: Any) -> Any:
        with packed(name, arguments) as values:
            return self.send(values)

    def send(self, values: Any) -> Any:
        with self.started() as python:
            return call_udf(python, values)


def call_udf(python: int, values: Any) -> Any:
    member, fault, result = ctypes.c_int32(), _Fault(), Variant()
    parameters, names = _Parameters(values, None, len(values), 0), (ctypes.c_wchar_p * 1)("CallUDF")
    code = _method(python, _GET_IDS_OF_NAMES, _NO_INTERFACE_ID, names, 1, 0, ctypes.byref(member))
    if code >= 0:
        pointers = map(ctypes.byref, (parameters, result, fault, ctypes.c_uint32()))
        code = _method(python, _INVOKE, member.value, _NO_INTERFACE_ID, 0, _AS_METHOD, *pointers)
    if code < 0:
        raise CallError(fault.description or f"error {code % 2**32:#x}", fault.code or code)
    try:
        return result.read()
    finally:
        result.clear()


def _method(interface: int, place: int, *arguments: Any) -> int:
    """64-bit Windows has one calling convention, and each argument here fits a pointer."""
    table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
    method = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * (len(arguments) + 1))(table[place])
    return int(method(interface, *arguments))
