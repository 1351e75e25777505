"""What the add-in's VBA calls, through xlwings. Every answer is a value or a one-line reason, never an exception."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xlwings

from engine.checks import InputError
from xlfuncs.functions.declare import DECLARATIONS, Declaration, expose

REFUSAL = "#VALUE! "
"""Starts a refusal. The VBA turns it into a real error value, and keeps the reason."""


def _guarded(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except InputError as error:
        reason = str(error)
    except MemoryError:
        reason = "there is not enough memory for this: use a smaller table, or fewer paths"
    except Exception as error:  # a traceback must never reach a cell
        reason = f"an unexpected fault, which is worth reporting: {type(error).__name__}: {error}"
    return REFUSAL + " ".join(reason.split())[:1000]


def _for_excel(declaration: Declaration) -> Callable[..., Any]:
    return expose(declaration, lambda *given: _guarded(lambda: declaration.call(given, {})))


globals().update({name: _for_excel(declaration) for name, declaration in DECLARATIONS.items()})


def run_macro(macro, book_name, arguments):  # type: ignore[no-untyped-def]  # xlwings takes hints as converters
    """Run a ribbon button's macro on the named workbook, and say what happened."""

    def work() -> str:
        from xlfuncs.addin import macros  # the templates are slow to import, and worksheet functions never need them
        from xlfuncs.addin.excel_book import ExcelBook

        return macros.run(macro, lambda: ExcelBook(xlwings.Book.caller().app.books[book_name]), arguments[0])

    return _guarded(work)


run_macro = xlwings.func(xlwings.arg("arguments", ndim=2)(run_macro))


def serve(class_id: str) -> None:
    """Run xlwings' server. It leaves Excel's current folder, which may be a mailed workbook's."""
    os.chdir(Path.home())
    xlwings.serve(class_id)
