"""xlwings' real Windows code, run with stand-ins for pywin32 and for Excel's COM objects.

It changes xlwings for the whole process, so tests reach it through `in_xlwings`, which keeps it in a child.
"""

import ctypes
import gc
import multiprocessing
import sys
import types
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from unittest import mock

import pytest

MISSING = -2147352572
ERRORS = {"#N/A": -2146826246, "#DIV/0!": -2146826281, "#VALUE!": -2146826273, "#SPILL!": -2146826243}
_RANGE_ID = "{00020846-0000-0000-C000-000000000046}"


class ComError(Exception):
    @property
    def hresult(self):
        return self.args[0]


def activate():
    """Make xlwings' Windows engine the active one, with its real decorators."""
    import xlwings

    gc.set_threshold(200_000)  # as in conftest.py
    for name in [name for name in sys.modules if name.partition(".")[0] == "xlfuncs"]:
        del sys.modules[name]  # so that they are declared again, under the real decorators
    names = "pywintypes pythoncom win32api win32con win32gui win32process win32timezone win32event win32com"
    stand_ins = {name: mock.MagicMock() for name in names.split()}
    for name in ("client", "server", "server.dispatcher", "server.policy", "server.util"):
        stand_ins[f"win32com.{name}"] = mock.MagicMock()
    client = stand_ins["win32com"].client = stand_ins["win32com.client"]
    for name in ("CDispatch", "DispatchBaseClass", "CoClassBaseClass"):
        setattr(client, name, type(name, (), {}))
    client.Dispatch = lambda thing, **_: thing
    stand_ins["pywintypes"].configure_mock(TimeType=type("TimeType", (), {}), com_error=ComError, IID=str)
    stand_ins["pythoncom"].__file__ = "pythoncom"
    stand_ins["win32com"].server.util.unwrap.side_effect = ValueError
    sys.modules.update(stand_ins)
    with (
        mock.patch.multiple(ctypes, oledll=mock.DEFAULT, windll=mock.DEFAULT, PyDLL=mock.DEFAULT, create=True),
        mock.patch("atexit.register", lambda f: f),
    ):
        import xlwings._xlwindows
        import xlwings.com_server
        import xlwings.udfs
    engine = xlwings.Engine(impl=xlwings._xlwindows.engine)
    xlwings.engines.add(engine)
    xlwings.engines.active = engine
    udfs = xlwings.udfs
    xlwings.func, xlwings.arg, xlwings.sub, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlsub, udfs.xlret


class ComRange:
    """What Excel hands over for a reference: one value, or a tuple of row tuples."""

    def __init__(self, value):
        self.Value = tuple(map(tuple, value)) if isinstance(value, list | tuple) else value
        height, width = (len(value), len(value[0])) if isinstance(value, list | tuple) else (1, 1)
        self.Rows, self.Columns = types.SimpleNamespace(Count=height), types.SimpleNamespace(Count=width)
        self.Row = self.Column = 1

    @property
    def Worksheet(self):
        return mock.MagicMock()

    @property
    def _oleobj_(self):
        described = mock.Mock()
        described.GetTypeInfo().GetTypeAttr().iid = _RANGE_ID
        return described


def call_udf(module, name, arguments, workbook=None):
    """The COM server's own entry point, which calls `udfs.call_udf`."""
    from xlwings.com_server import XLPython

    return XLPython().CallUDF(module, name, tuple(arguments), workbook)


def generated_wrappers(module_name):
    """The VBA that xlwings' own Import Functions would write for a module."""
    import importlib
    import io

    from xlwings.udfs import generate_vba_wrapper

    output = io.StringIO()
    generate_vba_wrapper(
        module_name, importlib.import_module(module_name), output, types.SimpleNamespace(Name="a.xlsm")
    )
    return output.getvalue()


@cache
def _child():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=activate)


def in_xlwings(work, *arguments):
    """Run a function of this package in the child process."""
    if sys.platform == "win32":
        pytest.skip("this stands in for Windows, where tests/windows uses the real thing")
    return _child().submit(work, *arguments).result()
