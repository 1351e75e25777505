"""Proving riskload in a real spreadsheet: every template is opened and edited, and every macro is run.

Only made-up samples are used, in a folder of the trial's own.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from workbooks.macros.file_book import FileBook, open_package
from workbooks.templates.catalogue import TEMPLATES
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.sheet_xml import read_sheets
from workbooks.xlsx.values import Cell, error_name

_COMPARED_ROWS = 400
"""Of each sheet. Only a live copy has more."""
_EDITS = {
    "kreps-fund": ("target_yield", 0.06, "risk_load"),
    "kreps-single": ("loss_sd", 1.5e6, "risk_load"),
    "marginal-surplus": ("target_return", 0.15, "premium"),
    "butsic-tower": ("gross_cv", 2.0, "premium"),
    "quota-share": ("selected_loss_ratio", 0.7, "margin"),
    "pht-market": ("new_limit", 3e7, "premium"),
}
"""For each template in plain formulas: an input, its new value, and a result that follows it."""


class Spreadsheet(Protocol):
    """A program with the add-in in it, and one workbook open at a time."""

    def open(self, path: Path) -> None:
        """Open a workbook in place of the last, let the add-in bind it, and recalculate all of it."""

    def defined(self, name: str) -> str | None:
        """What a name refers to, without the equals sign."""

    def read(self, area: Area) -> list[list[Cell]]: ...

    def type_in(self, cell: Area, value: float | str) -> None:
        """And recalculate."""

    def press(self, macro: str, *answers: Cell) -> str:
        """Run a ribbon button's macro, and give its message."""

    def save_copy(self, path: Path) -> None: ...


class Outcome(NamedTuple):
    step: str
    fault: str
    """Empty for a pass."""

    def __str__(self) -> str:
        return f"FAIL  {self.step}: {self.fault}" if self.fault else f"PASS  {self.step}"


class StepError(Exception):
    """A step did not give what it should."""


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise StepError(fault)


def outcomes(program: Spreadsheet, folder: Path) -> Iterator[Outcome]:
    """Each step's, as it ends. One that fails does not stop the rest."""
    for step, work in _Trial(program, folder).steps():
        try:
            work()
        except Exception as error:  # the spreadsheet's own faults are of any class
            yield Outcome(step, " ".join(str(error).split())[:600] or type(error).__name__)
        else:
            yield Outcome(step, "")


class _Trial:
    def __init__(self, program: Spreadsheet, folder: Path) -> None:
        self._program, self._folder = program, folder
        self._open: Path | None = None

    def steps(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "every worksheet function", self._self_test
        on_template: dict[str, dict[str, Callable[[], None]]] = {
            "kreps-single": {"Goal Seek": self._goal_seek},
            "kreps-fund": {"Solve Fund": self._solve_fund, "Simulate": self._simulate},
            "programme": {
                "Share": partial(self._copy, "share", "shared"),
                "Live Copy": partial(self._copy, "live", "live"),
            },
        }
        for name in TEMPLATES:
            yield f"{name}: New from Template, open and bind", partial(self._new, name)
            yield f"{name}: recalculates to its saved values", partial(self._as_saved, name)
            yield f"{name}: follows an edit", partial(self._edit, name)
            for button, work in on_template.get(name, {}).items():
                yield f"{name}: {button}", work
        yield "live copy: recalculates to its saved values", partial(self._reopened, "live")
        yield "live copy: follows an edit", partial(self._edit, "live")
        yield "shared copy: recalculates to its saved values", partial(self._reopened, "shared")
        yield "shared copy: Restore, open and bind", self._restore
        yield "restored copy: follows an edit", partial(self._edit, "restored")
        yield "restored copy: Client Offer", partial(self._copy, "offer", "offer")
        yield "restored copy: Import Losses", self._import
        yield "restored copy: Fund a Layer", self._fund
        yield "fund of a layer: recalculates to its saved values", partial(self._reopened, "fund")
        yield "offer: opens", partial(self._reopened, "offer")
        yield "Help", lambda: _require(Path(self._press("write_help", "")).is_file(), "no page was written")

    def _path(self, name: str) -> Path:
        return self._folder / f"trial-{name}.xlsx"

    def _press(self, macro: str, *answers: Cell) -> str:
        message = self._program.press(macro, *answers)
        _require(not error_name(message), message)
        return message

    def _area(self, name: str) -> Area:
        target = self._program.defined(name)
        _require(target, f"the name {name} is missing")
        return Area.parse(str(target))

    def _value(self, name: str) -> Cell:
        return self._program.read(self._area(name))[0][0]

    def _expect(self, name: str, right: float, within: float = 1e-6) -> None:
        found = self._value(name)
        close = isinstance(found, float) and math.isclose(found, right, rel_tol=within)
        _require(close, f"{name} is {error_name(found) or found}, and should be {right}")
        _require(self._value("checks_pass") == 1, "the workbook says that a check fails")

    def _bound(self, name: str) -> None:
        self._open = None
        self._program.open(self._path(name))
        self._open = self._path(name)
        _require(not self._program.defined("riskload_unbound"), "the add-in did not bind its formulas")

    def _new(self, name: str) -> None:
        self._open = None
        self._press("new_template", name, str(self._path(name)), "")
        self._bound(name)

    def _reopened(self, name: str) -> None:
        self._bound(name)
        self._as_saved(name)

    def _require_open(self, name: str) -> None:
        _require(self._open == self._path(name), "it did not open")

    def _self_test(self) -> None:
        self._new("self-test")
        rows = self._program.read(self._area("verdicts"))
        failed = [f"{row[0]} gave {error_name(row[2]) or row[2]!r}" for row in rows if row[1] != "PASS"]
        _require(not failed, f"{len(failed)} of {len(rows)} fail: {'; '.join(failed[:5])}")

    def _as_saved(self, name: str) -> None:
        self._require_open(name)
        differing = []
        for title, sheet in read_sheets(open_package(self._path(name))).items():
            if places := [place for place in sheet.places() if place[0] <= _COMPARED_ROWS]:
                rows = self._program.read(Area(title, 1, 1, *map(max, zip(*places, strict=True))))
                for row, column in places:
                    found, saved = rows[row - 1][column - 1], sheet.get((row, column)).value
                    if not _same(found, saved):
                        cell = Area(title, row, column).cells
                        differing.append(f"{title}!{cell} is {error_name(found) or found!r:.60}, not {saved!r:.60}")
        _require(not differing, f"{len(differing)} cells differ: {'; '.join(differing[:4])}")

    def _edit(self, name: str) -> None:
        self._require_open(name)
        if name in _EDITS:
            typed, value, result = _EDITS[name]
            book = FileBook(open_package(self._path(name)))
            book.write(self._area(typed), [[value]])
            book.calculate()
            right = book.read(self._area(result))[0][0]
        else:
            typed, result = "assumed_brokerage", "total_technical_premium"
            before, premium = self._value(typed), self._value(result)
            _require(isinstance(premium, float), "there is no technical premium")
            value = before + 0.05
            right = premium * (1 - before) / (1 - value)
        self._program.type_in(self._area(typed), value)
        self._expect(result, right)

    def _goal_seek(self) -> None:
        target, changing = self._area("risk_load"), self._area("loss_sd")
        self._press("goal_seek", target.sheet, target.cells, 200_000.0, changing.sheet, changing.cells, False)
        self._expect("risk_load", 200_000.0)

    def _solve_fund(self) -> None:
        self._press("solve_fund", "")
        self._expect("simulated_annual_sd", self._value("yield_sd"), 1e-3)

    def _simulate(self) -> None:
        before = self._value("path_returns")
        self._press("simulate", 4096.0, "1%")
        _require(self._value("path_returns") != before, "no path was put into Table 4")
        self._expect("simulated_annual_sd", self._value("yield_sd"), 0.02)

    def _copy(self, macro: str, name: str, *answers: Cell) -> None:
        snapshot = self._press("snapshot_name", ".xlsx")
        self._program.save_copy(Path(snapshot))
        self._press(macro, snapshot, str(self._path(name)), *answers)
        _require(self._path(name).is_file(), "no file was written")

    def _fund(self) -> None:
        self._require_open("restored")
        self._program.type_in(self._area("tail_payout"), "40%/60%")
        self._copy("fund", "fund", "1")

    def _restore(self) -> None:
        self._require_open("shared")
        premium = self._value("total_technical_premium")
        self._copy("restore", "restored")
        self._bound("restored")
        self._expect("total_technical_premium", premium)

    def _import(self) -> None:
        """One event a century, which takes every layer's limit. Only a third in one year would pass their cover."""
        self._require_open("restored")
        (source := self._folder / "trial-losses.csv").write_text("EventId,Rate,Loss\n1,0.01,200000000\n")
        self._press("import_losses", str(source), "", True)
        self._program.type_in(self._area("cedent"), "Trial")
        limits = sum(limit or 0.0 for (limit,) in self._program.read(self._area("limits")))
        self._expect("total_expected_loss", 0.01 * limits, 1e-4)


def _same(found: Cell, saved: Cell) -> bool:
    """Numbers inside a text are left out, as each country writes them its own way."""
    if error_name(found) or error_name(saved):
        return error_name(found) == error_name(saved)
    if isinstance(found, float | bool) and isinstance(saved, float | bool):
        return math.isclose(found, saved, rel_tol=1e-6, abs_tol=1e-7)
    words = [re.sub(r"[\d.,'\s]", "", cell or "") for cell in (found, saved) if isinstance(cell, str | None)]
    return len(words) == 2 and words[0] == words[1]
