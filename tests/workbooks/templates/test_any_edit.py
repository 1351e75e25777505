"""Seeded edits to each workbook, in LibreOffice. Each leaves the figures right, or fails a check."""

import os
import random
from collections import Counter
from contextlib import contextmanager, suppress

import pytest

from support import made
from support.sheets import RELEASED, looked_at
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
        sheets = [s for s in looked_at(self.data) if s.sheet_state == "visible" and not s.protection.sheet]
        self.front, self.cells, self.inputs, self.tables = sheets[0].title, {}, {}, []
        for sheet in sheets:
            cells = [cell for row in sheet.iter_rows() for cell in row]
            self.inputs[sheet.title] = {(cell.row, cell.column) for cell in cells if not cell.protection.locked}
            if sheet["A1"].value is not None:  # only a pasted table starts there
                self.tables.append(sheet.title)
            elif self.inputs[sheet.title] or any(cell.data_type == "f" for cell in cells):
                self.cells[sheet.title] = [Area(sheet.title, c.row, c.column) for c in cells if c.value is not None]
        self.book = self.office.open(self.data)
        self.written = self.shown()

    def passes(self):
        return any(cell == "All checks pass" for row in self.book.read(Area(self.front, 1, 1, 6, 5)) for cell in row)

    def shown(self):
        """Each sheet's values, by their places. Checks and Layout have figures that follow a cell's place."""
        titles = [title for title in (*self.cells, *self.tables) if title not in ("Checks", "Layout")]
        return {
            title: {(r, c): x for r, row in enumerate(rows, 1) for c, x in enumerate(row, 1) if x is not None}
            for title, rows in self.office.ask("sheets", titles).items()
        }

    @contextmanager
    def after(self, steps, calculate="calculate"):
        self.office.ask("undoable")
        with suppress(RuntimeError):  # as in Excel, part of an array cannot be changed
            for step in steps:
                self.office.ask(*step)
        self.office.ask(calculate)
        yield
        with suppress(RuntimeError):  # there may be nothing to undo
            self.office.ask("undo")
        if not self.passes() or self.shown() != self.written:  # LibreOffice cannot undo everything
            self.book = self.office.open(self.data)

    def edit(self, chance):
        """One that changes no input, and so should change no figure."""
        cell = chance.choice(self.cells[chance.choice(list(self.cells))])
        near = [x for x in self.cells[cell.sheet] if 0 < abs(x.row - cell.row) + abs(x.column - cell.column) < 3]
        other, (rows, columns) = chance.choice(near or [cell]), zip(*self.inputs[cell.sheet], (0, 0), strict=True)
        steps = [("paste", other.cells, cell.cells, cut) for cut in (False, False, False, True)]
        steps += [("insert_row", cell.row), ("insert_column", cell.column)]
        steps += [("delete_row", cell.row)] * (cell.row not in rows)
        steps += [("delete_column", cell.column)] * (cell.column not in columns)
        over = cell.row - chance.choice([0, 1]) or 1, cell.column - chance.choice([0, 1])
        steps += [("write", *over, ((7.0,),))] * (over not in self.inputs[cell.sheet])
        block = cell._replace(height=3, width=2)
        steps += [("sort_down", block.cells, 0)] * set(block.places()).isdisjoint(self.inputs[cell.sheet])
        verb, *arguments = chance.choice(steps)
        if verb == "paste" and {(x.row, x.column) for x in (cell, other)} & self.inputs[cell.sheet]:
            return self.edit(chance)
        return verb, cell.sheet, *arguments

    def outcome(self, step):
        with self.after([step]):
            return "fails" if not self.passes() else compared(self.shown(), self.written, self.cells)

    def move(self, chance):
        """Steps that shift, sort, copy or exchange a block of inputs, or of a pasted table."""
        typed = {title: sorted(self.inputs[title] & set(self.written.get(title, ()))) for title in self.cells}
        typed |= {title: sorted(self.written[title])[:40] for title in self.tables}
        sheet = chance.choices(list(typed), [min(len(p), 10 if t in self.tables else 40) for t, p in typed.items()])[0]
        row, column = chance.choice(typed[sheet])
        left = max(column - chance.choice([0, 0, 1, 2]), 1)
        block = Area(sheet, row, left, chance.choice([1, 1, 2, 3]), chance.choice([1, 1, 2, 3, 9, 20]))
        near = Area(sheet, max(row + chance.choice([-2, -1, 1, 2, 4]), 1), left + chance.choice([0, 0, 0, 1, 2]))
        below, aside = block._replace(row=row + block.height + 1), block._replace(row=200, column=52)

        def cut(source, to):
            return "paste", source.cells, Area("", to.row, to.column).cells, True

        steps = chance.choice(
            [
                *[[cut(block, near)]] * 3,
                [("paste", block.cells, near.cells, False)],
                *([("insert_cells", block.cells, way)] for way in ("DOWN", "RIGHT")),
                *([("delete_cells", block.cells, way)] for way in ("UP", "LEFT")),
                [("sort_down", block._replace(height=4).cells, min(block.width - 1, 1))],
                [("insert_cells", below.cells, "DOWN"), cut(block, below), ("delete_cells", block.cells, "UP")],
                [cut(block, aside), cut(below, block), cut(aside, below)],
            ]
        )
        return tuple((verb, sheet, *arguments) for verb, *arguments in steps)

    def outcome_of_moving(self, steps):
        """Right is what the workbook gives when all that is then seen is typed into it.

        If a label has moved too, places no longer tell the inputs apart, and no figure may change.
        """
        sheet = steps[0][1]
        with self.after(steps, "calculate_all"):
            if not self.passes():
                return "fails"
            shown = self.shown()
        before, seen = self.written[sheet], shown[sheet]
        changed = {place for place in before.keys() | seen.keys() if before.get(place) != seen.get(place)}
        if sheet not in self.tables:
            inputs = self.inputs[sheet]
            labels = {place for row, column in inputs for place in ((row, column - 1), (row - 1, column))} - inputs
            if any(isinstance(before.get(place), str) for place in changed & labels):
                return compared(shown, self.written, [self.front])
            changed &= inputs
        with self.after([("write", sheet, *place, [[seen.get(place)]]) for place in changed]):
            return compared(shown, self.shown(), [self.front]) if self.passes() else "wrong"


def compared(shown, right, titles):
    """The figures on those sheets, wherever they now stand."""
    found, wanted = (
        Counter(f"{x:.9g}" for title in titles for x in sheets.get(title, {}).values() if isinstance(x, float))
        for sheets in (shown, right)
    )
    return "wrong" if wanted - found else "right"


def assert_none_wrong(outcomes):
    wrong = [str(edit) for edit, found in outcomes.items() if found == "wrong"]
    assert not wrong, "\n".join(wrong)
    assert "fails" in outcomes.values()


@pytest.mark.parametrize("kind", KINDS)
def test_no_edit_gives_wrong_figures_that_pass(request, template, kind):
    workbook, chance = Workbook(request, template, kind), random.Random(kind)
    assert workbook.passes()
    outcomes = {step: workbook.outcome(step) for step in (workbook.edit(chance) for _ in range(EDITS))}
    assert_none_wrong(outcomes)


@pytest.mark.parametrize("kind", KINDS)
def test_inputs_that_are_moved_are_priced_as_they_are_seen_or_fail(request, template, kind):
    workbook, chance = Workbook(request, template, kind), random.Random(kind)
    outcomes = {steps: workbook.outcome_of_moving(steps) for steps in (workbook.move(chance) for _ in range(EDITS))}
    assert_none_wrong(outcomes)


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


@pytest.mark.parametrize(
    ("kind", "step"),
    [
        ("quota-share", ("delete_column", "Workings", 2)),
        ("kreps-fund", ("write", "Table 2", 11, 2, [[1e6]])),
        ("kreps-fund", ("write", "Table 3", 12, 4, [[1e6]])),
        ("butsic-tower", ("write", "Moments", 12, 14, [[0.5]])),
    ],
)
def test_a_change_to_the_label_or_the_blank_where_a_running_total_starts_fails(request, template, kind, step):
    workbook = Workbook(request, template, kind)
    with workbook.after([step]):
        assert "a label or a blank that formulas read" in workbook.book["disturbed"]
        assert not workbook.passes()


def test_the_trial_of_moves_finds_the_fault_in_a_workbook_of_format_2(request):
    """Its formulas follow a layer that is cut and pasted, and so lose the one that it is pasted on."""
    workbook = Workbook(request, lambda _: (RELEASED / "format-2/programme-live.xlsx").read_bytes(), "live")
    limit = workbook.book.area("limits")._replace(height=1)
    assert workbook.outcome_of_moving([("paste", limit.sheet, limit.cells, "Z200", True)]) == "wrong"
