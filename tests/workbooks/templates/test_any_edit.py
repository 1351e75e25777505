"""Seeded edits to all but the inputs of each workbook, in LibreOffice. Each leaves the figures right, or fails."""

import os
import random
from collections import Counter
from contextlib import suppress

import pytest

from support import made
from support.sheets import looked_at
from workbooks.templates.catalogue import TEMPLATES
from workbooks.xlsx.addresses import Area

pytestmark = pytest.mark.thorough

EDITS = int(os.environ.get("RISKLOAD_EDITS", "8"))
KINDS = [*TEMPLATES, "live", "shared programme", "shared renewal"]


class Workbook:
    def __init__(self, request, template, kind):
        name = kind.removeprefix("shared ")
        self.data = template(name) if name == kind else made.shared(template(name))
        self.office = request.getfixturevalue("host" if kind in ("programme", "renewal") else "office")
        self.sheets = [s for s in looked_at(self.data) if s.sheet_state == "visible" and not s.protection.sheet]
        cells = {s.title: [c for row in s.iter_rows() for c in row if c.value is not None] for s in self.sheets}
        self.cells = {
            title: [Area(title, cell.row, cell.column) for cell in own]
            for title, own in cells.items()
            if any(cell.data_type == "f" for cell in own)  # a pasted table is an input
        }
        self.inputs = {
            s.title: [(c.row, c.column) for row in s.iter_rows() for c in row if not c.protection.locked]
            for s in self.sheets
            if s.title in self.cells
        }
        self.book = self.office.open(self.data)
        self.right = self.figures()

    def passes(self):
        first = self.book.read(Area(self.sheets[0].title, 1, 1, 6, 5))
        return any(cell == "All checks pass" for row in first for cell in row)

    def figures(self):
        """Wherever they now stand. Checks has totals that follow a cell's place."""
        shown = self.office.ask("sheets", [title for title in self.cells if title != "Checks"])
        return Counter(f"{x:.9g}" for rows in shown.values() for row in rows for x in row if isinstance(x, float))

    def edit(self, chance):
        """One that changes no input, and so should change no figure."""
        cell = chance.choice(self.cells[chance.choice(list(self.cells))])
        near = [x for x in self.cells[cell.sheet] if 0 < abs(x.row - cell.row) + abs(x.column - cell.column) < 3]
        other, (rows, columns) = chance.choice(near or [cell]), zip(*self.inputs[cell.sheet], (0, 0), strict=True)
        steps = [("paste", other.cells, cell.cells, cut) for cut in (False, False, False, True)]
        steps += [("insert_row", cell.row), ("insert_column", cell.column)]
        steps += [("delete_row", cell.row)] * (cell.row not in rows)
        steps += [("delete_column", cell.column)] * (cell.column not in columns)
        block = cell._replace(height=3, width=2)
        steps += [("sort_down", block.cells, 0)] * set(block.places()).isdisjoint(self.inputs[cell.sheet])
        verb, *arguments = chance.choice(steps)
        if verb == "paste" and {(x.row, x.column) for x in (cell, other)} & set(self.inputs[cell.sheet]):
            return self.edit(chance)
        return verb, cell.sheet, *arguments

    def outcome(self, step):
        self.office.ask("undoable")
        with suppress(RuntimeError):  # as in Excel, part of an array cannot be changed
            self.office.ask(*step)
        self.book.calculate()
        found = "fails" if not self.passes() else "wrong" if self.right - self.figures() else "right"
        with suppress(RuntimeError):  # there may be nothing to undo
            self.office.ask("undo")
        if not self.passes() or self.figures() != self.right:  # LibreOffice cannot undo everything
            self.book = self.office.open(self.data)
        return found


@pytest.mark.parametrize("kind", KINDS)
def test_no_edit_gives_wrong_figures_that_pass(request, template, kind):
    workbook, chance = Workbook(request, template, kind), random.Random(kind)
    assert workbook.passes()
    outcomes = {step: workbook.outcome(step) for step in (workbook.edit(chance) for _ in range(EDITS))}
    assert [step for step, found in outcomes.items() if found == "wrong"] == []
    assert "fails" in outcomes.values()


@pytest.mark.parametrize(
    ("kind", "step"),
    [
        ("quota-share", ("insert_row", "Years", 14)),
        ("shared renewal", ("insert_row", "Points", 17)),
        ("programme", ("insert_column", "Workings", 4)),
        ("programme", ("paste", "Results", "C6", "C5", False)),
        ("renewal", ("paste", "Estimates", "B10", "B9", False)),
        ("kreps-fund", ("paste", "Simulation", "C9", "C8", False)),
    ],
)
def test_a_gap_in_a_table_of_workings_or_a_cell_from_the_next_row_fails(request, template, kind, step):
    assert Workbook(request, template, kind).outcome(step) == "fails"
