"""What each ribbon button does. Arguments come from the VBA as cells would, and each returns its message."""

import inspect
import shutil
import tempfile
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path

from engine.checks import InputError, show
from engine.kreps.simulation import PATHS
from engine.notation.syntax import write_settings
from workbooks.macros import fund_book
from workbooks.macros.goal_seek import goal_seek
from workbooks.tables.export import export
from workbooks.tables.sources import file_path, split_terms
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import write_whole
from workbooks.xlsx.values import Cell
from xlfuncs.addin import actions, onedrive
from xlfuncs.addin.excel_book import ExcelBook
from xlfuncs.functions import cells, reference

_SNAPSHOTS = "riskload-snapshot-"


def run(macro: str, book: Callable[[], ExcelBook], given: Sequence[Cell]) -> str:
    """The VBA sends one blank to a macro that asks nothing."""
    work, arguments = (ON_BOOKS[macro], [book(), *given]) if macro in ON_BOOKS else (_OTHERS[macro], list(given))
    return work(*arguments[: len(inspect.signature(work).parameters)])


def _goal_seek(
    book: ExcelBook, sheet: str, target: str, goal: Cell, other_sheet: str, changing: str, replace: Cell
) -> str:
    cell = Area.parse(changing, other_sheet)
    book.show_progress("Seeking the goal")
    answer = goal_seek(
        book, Area.parse(target, sheet), cells.numbers("the goal", goal), cell, replace_formula=bool(replace)
    )
    return f"The goal is met with {cell} at {show(answer)}."


def _solve_fund(book: ExcelBook) -> str:
    return actions.describe_fund(fund_book.solve_fund(book))


def _simulate(book: ExcelBook, paths: Cell, percentile: Cell) -> str:
    rank = cells.numbers("the path's rank", percentile, None)
    return actions.describe_fund(fund_book.simulate_fund(book, cells.numbers("paths", paths, PATHS), percentile=rank))


def _import_losses(book: ExcelBook, source: str, terms: str | None, replace: Cell) -> str:
    def progress(done: float) -> None:
        book.show_progress(f"Reading: {done:.0%}")

    rows, options, account = export(file_path(source), split_terms(terms or "")[1], progress)
    sheet = book.empty_sheet("Losses", replace=bool(replace))
    book.write(Area(sheet, 1, 1), rows)
    needed = write_settings(options)
    hint = f" Give these terms with them: {needed}." if needed else ""
    if book.defined("claims_table"):
        hint += " A renewal does not read that sheet: clear its Claims sheet, and copy the rows there."
    return f"{len(rows):,} rows are on the sheet {sheet}, with their header.{hint}\n\n{account}"


def _new_template(name: str, target: str, years: Cell) -> str:
    write_whole(file_path(target), actions.template(name, cells.numbers("years", years, None)), overwrite=True)
    return f"Wrote {target}."


def _snapshot_name(extension: str) -> str:
    if extension.lower() not in (".xlsx", ".xlsm"):
        raise InputError("save the workbook as an .xlsx first")
    return str(Path(tempfile.mkdtemp(prefix=_SNAPSHOTS)) / f"snapshot{extension}")


def _through_snapshot(action: Callable[..., str], snapshot: str, target: str, **options: bool | str) -> str:
    source = Path(snapshot)
    try:
        return action(source, file_path(target), overwrite=True, **options)
    finally:
        if source.parent.name.startswith(_SNAPSHOTS):
            shutil.rmtree(source.parent, ignore_errors=True)


def _layer_fund(snapshot: str, target: str, layer: Cell) -> str:
    wanted = f"{layer:g}" if isinstance(layer, float) else str(layer or "")
    return _through_snapshot(actions.layer_fund, snapshot, target, layer=wanted)


def _write_help() -> str:
    page = Path(tempfile.mkdtemp(prefix="riskload-help-")) / "functions.html"
    write_whole(page, reference.as_html().encode())
    return str(page)


def _show_help() -> str:
    """For add-ins built by release 0.1.0. Later ones open the page themselves."""
    page = Path(_write_help())
    if not webbrowser.open(page.as_uri()):
        raise InputError(f"no browser could be opened: the help is in {page}")
    return f"The help is in {page}."


ON_BOOKS: dict[str, Callable[..., str]] = {
    "goal_seek": _goal_seek,
    "solve_fund": _solve_fund,
    "simulate": _simulate,
    "import_losses": _import_losses,
}
"""The macros that take the open workbook first. Installed add-ins call every macro by these names."""
_OTHERS: dict[str, Callable[..., str]] = {
    "new_template": _new_template,
    "snapshot_name": _snapshot_name,
    "share": lambda snapshot, target: _through_snapshot(actions.share, snapshot, target, restore=False),
    "live": lambda snapshot, target: _through_snapshot(actions.live_copy, snapshot, target),
    "offer": lambda snapshot, target: _through_snapshot(actions.offer, snapshot, target),
    "fund": _layer_fund,
    "restore": lambda snapshot, target: _through_snapshot(actions.share, snapshot, target, restore=True),
    "local_path": lambda address: str(onedrive.local_path(address)),
    "write_help": _write_help,
    "show_help": _show_help,
}
