"""What the add-in's VBA calls, through xlwings. Every answer is a value or a one-line reason, never an exception.

Installed add-ins call these by name, and may have been built by an earlier release, so no name or argument may go.
"""

import gc
import re
from collections.abc import Callable
from typing import Any

from engine.checks import InputError
from xlfuncs.addin import kept_ranges, server_setup
from xlfuncs.functions.declare import DECLARATIONS, Declaration, expose

server_setup.prepare()

import xlwings  # noqa: E402

REFUSAL = "#VALUE! "
"""Starts a refusal. The VBA turns it into a real error value, and keeps the reason."""
_COMMAND_LINE = re.compile(r" \(on the command line, [^()]*\)")
"""How a message that both ways in can show gives the advice that is of no use in Excel."""


def _guarded(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except InputError as error:
        reason = _COMMAND_LINE.sub("", str(error))
    except MemoryError:
        reason = "there is not enough memory for this: use a smaller table, or fewer paths"
    except Exception as error:  # a traceback must never reach a cell
        reason = f"an unexpected fault, which is worth reporting: {type(error).__name__}: {error}"
    return REFUSAL + " ".join(reason.split())[:1000]


def _for_excel(declaration: Declaration) -> Callable[..., Any]:
    return expose(declaration, lambda *given: _guarded(lambda: declaration.call(given, {})))


globals().update({name: _for_excel(declaration) for name, declaration in DECLARATIONS.items()})


def _for_vba(*ranges: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Register a function whose named arguments arrive as rows, just as a worksheet function's do."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        function.__annotations__ = {}  # xlwings takes hints as converters
        for name in ranges:
            function = xlwings.arg(name, ndim=2, err_to_str=True)(function)
        registered: Callable[..., Any] = xlwings.func(function)
        return registered

    return register


@_for_vba("rows")
def keep_range(rows: Any) -> Any:
    return _guarded(lambda: kept_ranges.keep(rows))


@_for_vba("tickets", "*given")
def call_with_tickets(name: str, tickets: Any, *given: Any) -> Any:
    """Call a worksheet function. `tickets` is a row with an entry for each argument, blank for those that are given."""
    arguments = tuple(kept_ranges.recall(t) if t else value for t, value in zip(tickets[0], given, strict=True))
    if any(ticket and value is None for ticket, value in zip(tickets[0], arguments, strict=True)):
        return kept_ranges.FORGOTTEN
    return _guarded(lambda: DECLARATIONS[name].call(arguments, {}))


@_for_vba()
def is_running() -> bool:
    return True


@_for_vba("arguments")
def run_macro(macro: str, book_name: str, arguments: Any) -> Any:
    """Run a ribbon button's macro on the named workbook, and say what happened."""

    def work() -> str:
        from xlfuncs.addin import macros  # the templates are slow to import, and worksheet functions never need them
        from xlfuncs.addin.excel_book import ExcelBook

        said = macros.run(macro, lambda: ExcelBook(xlwings.Book.caller().app.books[book_name]), arguments[0])
        return _COMMAND_LINE.sub("", said)

    try:
        return _guarded(work)
    finally:
        # While Python holds any of Excel's objects, an Excel that is closed stays in memory with no window.
        xlwings._xlwindows.BOOK_CALLER = None
        gc.collect()


def serve(class_id: str) -> None:
    server_setup.leave_excels_folder()
    xlwings.serve(class_id)
