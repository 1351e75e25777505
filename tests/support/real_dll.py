"""The add-in's VBA, in the interpreter, joined to xlwings' real DLL and so to a real Python server. Windows only."""

import uuid
from dataclasses import replace

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBADate, VBAErrorValue

from support.vba import Excel
from xlfuncs.addin import dll, vba_source
from xlfuncs.addin.variants import ErrorValue


def from_vba(value):
    if isinstance(value, VBAArray):
        items = list(map(from_vba, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(items) if value.dimensions == 1 else [items[row::height] for row in range(height)]
    if isinstance(value, VBAErrorValue):
        return ErrorValue(value.number)
    return value.to_datetime() if isinstance(value, VBADate) else None if value is EMPTY else value


def to_vba(value):
    if isinstance(value, tuple):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    if isinstance(value, list):
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(1, len(value)), (1, len(value[0]))], items=items)
    return EMPTY if value is None else value


class RealDll(VBAObject):
    """Each has Pythons of its own, as each Excel has. `called` lists the functions that crossed."""

    def __init__(self, path):
        self._path, self._own, self._servers, self.called = path, uuid.uuid4().hex, {}, []

    @method
    def Start(self, command):
        self.server = self._servers.setdefault(command, dll.Server(self._path, f"{command} {self._own}"))
        try:
            with self.server.started():
                return ""
        except dll.CallError as error:
            return str(error)

    @method
    def CallUDF(self, module, name, arguments, book=None):
        self.called.append(name)
        try:
            with dll.packed(name, from_vba(arguments), module) as values:
                return to_vba(self.server.send(values))
        except dll.CallError as error:
            raise VBARuntimeError(error.code, str(error)) from None

    def close(self):
        for server in self._servers.values():
            server.stop()


class RealExcel(Excel):
    def __init__(self, installation, **changes):
        super().__init__(vba_source.modules(replace(installation, **changes)))
        self.run('Range("C1").Formula = "=1/0"')  # the calling cell, which a refusal leaves as an error
        self.dll = RealDll(installation.dll(64))
        self.app.run("UseDll", self.dll)
        self.app.add_module(
            "Sub Fill(address, rows)\nRange(address).Value = rows\nEnd Sub\n"
            "Function Through(name, arguments)\nThrough = CallFunction(name, arguments)\nEnd Function\n",
            name="Direct",
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.dll.close()

    def fill(self, address, rows):
        self.app.run("Fill", address, to_vba(rows))

    def call(self, name, *arguments):
        return self.app.run("Through", name, to_vba(arguments))

    def reason(self):
        """Why the last call was refused."""
        return self.run("", 'RISKLOAD_WHY(Range("C1"))')

    def crossed(self):
        called, self.dll.called = self.dll.called, []
        return called
