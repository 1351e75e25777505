"""What people do to a sheet, done in LibreOffice. Each gives the right figures, or a failed check."""

import re
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest

import engine
from engine import InputError, Layer
from support import made
from support.sheets import RELEASED, by_label, formulas, load, looked_at, named
from workbooks.layout.render import render
from workbooks.sharing.share import share
from workbooks.templates import live, programme
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.templates.programme.submission import SAMPLE_LAYERS
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from xlfuncs.addin import actions
from xlfuncs.functions.declare import DECLARATIONS

pytestmark = pytest.mark.thorough

YEARS, LOSSES = np.arange(60) // 3 + 1, 1e6 * 1.08 ** (np.arange(60) * 7 % 60)
GIVEN = programme.Submission(losses=[["Year", "Loss"], *np.column_stack([YEARS, LOSSES]).tolist()], reading="years=20")
LOSS = engine.YearTable(YEARS - 1, LOSSES, 20)
NEW, NEW_ROW = Layer(2e6, 3e6, quote=9e5), [[3e6, 2e6, *[None] * 6, 9e5]]
ONE, TWO, THREE, FOUR = SAMPLE_LAYERS


class Hands:
    """A user at a workbook. Steps are the driver's verbs, on one sheet."""

    def __init__(self, office, data):
        self.office, self.book = office, office.open(data)

    @contextmanager
    def after(self, sheet, steps):
        self.office.ask("undoable")
        for verb, *arguments in steps:
            self.office.ask(verb, sheet, *arguments)
        self.book.calculate()
        yield
        self.office.ask("undo")

    def first_line(self):
        return str(self.book.read(Area(self.office.ask("sheet_names")[0], 3, 2))[0][0])

    def assert_fails(self, sheet, steps):
        """LibreOffice cannot always undo a cut, so such a step comes last."""
        assert self.first_line() == "All checks pass", (sheet, steps)
        with self.after(sheet, steps):
            assert self.first_line().startswith("FAIL"), (sheet, steps)


def layer_edits(top):
    """The steps, and the layers that the sheet then shows. None is for what the sheet cannot follow."""

    def rows(first, last=None):
        return f"B{top + first}:K{top + (first if last is None else last)}"

    return [
        ([("insert_row", top), ("write", top, 3, NEW_ROW)], [NEW, *SAMPLE_LAYERS]),
        ([("insert_row", top + 2), ("write", top + 2, 3, NEW_ROW)], [ONE, TWO, NEW, THREE, FOUR]),
        ([("delete_row", top), ("delete_row", top + 1)], [TWO, FOUR]),
        ([("paste", rows(0, 3), f"B{top + 1}", True), ("write", top, 3, NEW_ROW)], [NEW, *SAMPLE_LAYERS]),
        ([("paste", rows(0), f"B{top + 3}", True)], [TWO, THREE, ONE]),
        ([("sort_down", rows(0, 3), 2)], [FOUR, THREE, TWO, ONE]),
        ([("paste", rows(3), f"B{top}", False), ("insert_column", 5)], [FOUR, TWO, THREE, FOUR]),
        ([("write", top + 8, 3, NEW_ROW)], None),
        ([("insert_row", top + 8), ("write", top + 8, 3, NEW_ROW)], None),
    ]


@pytest.fixture(scope="module")
def copy():
    return live.live_copy(actions.FUNCTIONS, GIVEN).workbook


@pytest.mark.parametrize("kind", ["programme", "live"])
def test_a_programme_follows_its_layers_and_is_read_back_as_it_is_seen(request, copy, tmp_path, kind):
    office = request.getfixturevalue("host" if kind == "programme" else "office")
    user = Hands(office, copy if kind == "live" else render(programme.draft(actions.FUNCTIONS, GIVEN)))
    for number, (steps, layers) in enumerate(layer_edits(user.book.area("limits").row)):
        with user.after("Inputs", steps):
            if layers is None:
                assert user.first_line().startswith("FAIL"), steps
            else:
                means = [engine.layer_mean(LOSS, x.attachment, x.limit, x.terms) for x in layers]
                assert user.book["total_quote_premium"] == sum(layer.quote for layer in layers), steps
                assert user.book["total_expected_loss"] == pytest.approx(sum(means)), steps
                assert user.first_line() == "All checks pass", steps
            if number in ((0, 4) if kind == "live" else (3, 8)):
                (tmp_path / "book.xlsx").write_bytes(user.book.saved())
                assert SavedProgramme(tmp_path / "book.xlsx").submission().layers == (layers or [*SAMPLE_LAYERS, NEW])


@pytest.mark.parametrize("number", [0, 3])
def test_a_released_programme_is_read_as_it_is_seen(office, tmp_path, number):
    user = Hands(office, (RELEASED / "format-2/programme-shared.xlsx").read_bytes())
    steps, layers = layer_edits(user.book.area("limits").row)[number]
    with user.after("Inputs", steps):
        (tmp_path / "book.xlsx").write_bytes(user.book.saved())
    assert SavedProgramme(tmp_path / "book.xlsx").submission().layers == layers


def test_sorted_assumptions_fail_and_are_not_read_under_each_others_names(office, template, tmp_path):
    user = Hands(office, share(Package(template("programme")), DECLARATIONS).workbook)
    block = user.book.area("assumed_target_return")._replace(column=2, height=5, width=2)
    with user.after("Inputs", [("sort_down", block.cells, 0)]):
        assert "an input, or its label, was moved" in user.book["disturbed"]
        (tmp_path / "book.xlsx").write_bytes(user.book.saved())
    with pytest.raises(InputError, match="no longer beside its label"):
        SavedProgramme(tmp_path / "book.xlsx").submission()


def disturbances(table):
    """Of a table of inputs, by one of its columns."""
    top, last, column = table.row, table.row + table.height - 1, table.column

    def cell(row, at=column):
        return Area("", row, at).cells

    yield from (
        (table.sheet, steps)
        for steps in (
            [("insert_row", top), ("write", top, column, [[0.5]])],
            [("insert_row", top + 1), ("write", top + 1, column, [[0.5]])],
            [("insert_row", last + 1), ("write", last + 1, column, [[0.5]])],
            [("delete_row", top + 1)],
            [("delete_column", column)],
            [("sort_down", f"{cell(top, 2)}:{cell(last, 6)}", 0)],
            [("write", top, column, [["a lot"]])],
        )
    )
    yield table.sheet, [("paste", cell(top), cell(top + 1), True), ("write", top, column, [[0.5]])]


TEMPLATES = {
    "kreps-fund": ("loss_means", "risk_free", "premium"),
    "marginal-surplus": ("shares", "target_return", "premium"),
    "butsic-tower": ("limits", "insurer_capital", "book_cv"),
    "renewal": ("own_factor_attachments", "claims_trend", "burn_losses"),
}


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_table_that_the_formulas_cannot_follow_fails(request, template, name):
    user = Hands(request.getfixturevalue("host" if name == "renewal" else "office"), template(name))
    table, lone, result = map(user.book.area, TEMPLATES[name])
    user.assert_fails(result.sheet, [("write", result.row, result.column, [[0.5]])])
    before = user.book[TEMPLATES[name][2]]
    with user.after(lone.sheet, [("insert_row", lone.row)]):
        assert (user.first_line(), user.book[TEMPLATES[name][2]]) == ("All checks pass", before)
    for sheet, steps in disturbances(table):
        if (name, steps[0][0]) != ("renewal", "sort_down"):  # its factors go by attachment, in any order
            user.assert_fails(sheet, steps)


def test_a_log_of_deals_that_is_sorted_with_its_formulas_or_added_to_fails(office, template):
    user = Hands(office, template("pht-market"))
    log = user.book.area("implied_rs")
    premium, inputs = user.book["premium"], log._replace(column=2, height=6, width=8)
    with user.after(log.sheet, [("sort_down", inputs.cells, 7)]):
        assert (user.first_line(), user.book["premium"]) == ("All checks pass", pytest.approx(premium))
    user.assert_fails(log.sheet, [("insert_row", log.row), ("write", log.row, 4, [["Cat XL", 8e6, 2, 1e7, 1e7, 2e6]])])
    user.assert_fails(log.sheet, [("write", log.row, log.column, [[0.5]])])
    user.assert_fails(log.sheet, [("paste", Area("", log.row + 1, log.column).cells, log._replace(height=1).cells, 1)])


def test_a_lone_input_that_is_moved_or_a_formula_that_is_typed_over_fails(office, template):
    user = Hands(office, template("kreps-single"))
    mean, sd = user.book.area("loss_mean"), user.book.area("loss_sd")
    user.assert_fails(mean.sheet, [("delete_row", sd.row)])
    user.assert_fails(mean.sheet, [("sort_down", mean._replace(column=2, height=2, width=2).cells, 1)])
    user.assert_fails("Cases", [("write", 8, 3, [[1.0]])])
    for elsewhere in (sd.cells, "T30"):
        steps = [("paste", mean.cells, elsewhere, True), ("write", mean.row, 3, [[5e5]])]
        Hands(office, template("kreps-single")).assert_fails(mean.sheet, steps)


TABLE_EDITS = [
    [("insert_row", 2), ("write", 2, 1, [[2020, 0.01, 9e6]])],
    [("insert_row", 1), ("write", 1, 1, [[2020, 0.01, 9e6]])],
    [("delete_row", 5)],
    [("sort_down", "B2:B12", 0), ("sort_down", "A2:A12", 0)],
    [("paste", "B2", "B3", False)],
    [("write", 1, 2, [["Something else"]])],
]


@pytest.mark.parametrize(("name", "table"), [("programme", "Losses"), ("renewal", "Claims")])
def test_a_shared_copy_fails_once_anything_that_was_priced_is_changed(office, template, name, table):
    user = Hands(office, share(Package(template(name)), DECLARATIONS).workbook)
    for steps, _ in layer_edits(user.book.area("limits").row):
        user.assert_fails("Inputs", steps)
    for steps in TABLE_EDITS:
        user.assert_fails(table, steps)
    frozen = user.book.area("match_result")
    user.assert_fails(frozen.sheet, [("write", frozen.row + 4, 3, [[5.0]])])


def test_a_live_copy_fails_once_its_losses_or_its_workings_are_changed(office, copy):
    user = Hands(office, copy)
    for steps in TABLE_EDITS:
        user.assert_fails("Losses", steps)
    for sheet in ("Pricing", "Years"):
        assert looked_at(copy)[sheet].protection.sheet
        office.ask("unprotect", sheet)
    user.assert_fails("Pricing", [("write", 8, 3, [[0.5]])])
    for steps in ([("delete_row", 9)], [("write", 9, 4, [[5.0]])], [("sort_down", "D6:D20", 0)]):
        user.assert_fails("Years", steps)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("programme", "priced_expected_loss"),
        ("renewal", "fit_losses"),
        ("kreps-single", "risk_load"),
        ("live", "layer_used"),
    ],
)
def test_a_formula_that_is_replaced_by_another_is_named(request, template, name, line):
    user = Hands(request.getfixturevalue("host" if name in ("programme", "renewal") else "office"), template(name))
    cell = user.book.area(line)._replace(height=1, width=1)
    with user.after(cell.sheet, [("set_formula", cell.cells, f"{user.book.formula(cell)}*1.001")]):
        assert user.first_line().startswith("FAIL")
        assert re.fullmatch(rf"{cell.sheet}[.!]{cell.cells} no longer holds its own formula", user.book["disturbed"])


def test_a_call_that_has_no_twin_is_missed_when_it_is_replaced(host, template):
    user = Hands(host, template("programme"))
    cell = user.book.area("match_result")
    with user.after(cell.sheet, [("set_formula", cell.cells, '="r=0.9"')]):
        assert user.book["disturbed"] == "On Results, a call of the add-in was pasted over"


def test_prices_that_are_pasted_as_values_do_not_pass_for_a_shared_copy(host, template):
    user = Hands(host, template("programme"))
    block = next(
        Area.parse(formula[0], "Results")
        for formula in formulas(template("programme")).values()
        if isinstance(formula, tuple) and "PRICE_PROGRAMME" in formula[1]
    )
    values = user.book.read(block)
    host.ask("erase", block.sheet, block.cells)
    user.book.write(block, values)
    user.book.set(limits=[2e6])
    assert user.first_line().startswith("FAIL")


def test_a_shared_copy_notices_a_small_ratio_typed_among_large_amounts(office, template):
    user = Hands(office, share(Package(template("programme")), DECLARATIONS).workbook)
    rows = user.book.sheets()["Results"]
    row, chance = next((n, cells[2]) for n, cells in enumerate(rows, 1) if cells[1] == "chance of exhausting")
    user.assert_fails("Results", [("write", row, 3, [[1.01 * chance]])])


NOTED = [
    ["Year", "Loss", "Peril", *(f"Note {n}" for n in range(8)), "Code"],
    *([y, x, "Storm" if y % 2 else "Flood", *[None] * 8, f"Ж{n:03}"] for n, (y, x) in enumerate(GIVEN.losses[1:])),
]
MODEL = "poisson(mean=2) x pareto(alpha=2.1, threshold=1m)"
STACKED = [[MODEL], ["Source: scale=1.08"], ["EventId", "Rate", "Loss"], [1, 0.1, 9e6], [2, 0.01, 6e7]]
SAME_LENGTH = {
    "a table": (
        replace(GIVEN, losses=NOTED, reading="years=20, where=Peril:Storm"),
        [("write", 40, 3, [["Quake"]]), ("write", 1, 2, [["Paid"]]), ("write", 12, 12, [["Ж001"]])],
    ),
    "sources": (
        replace(GIVEN, losses=STACKED, reading=""),
        [("write", 1, 1, [[MODEL.replace("2.1", "1.2")]]), ("write", 2, 1, [["Source: scale=1.80"]])],
    ),
}


@pytest.mark.parametrize("kind", ["shared", "live"])
@pytest.mark.parametrize("losses", SAME_LENGTH)
def test_a_copy_notices_an_edit_to_a_pasted_text_that_keeps_its_length(office, kind, losses):
    given, edits = SAME_LENGTH[losses]
    user = Hands(office, made.live_copy(given) if kind == "live" else shared(given))
    for edit in edits:
        user.assert_fails("Losses", [edit])


def shared(given):
    return made.shared(render(programme.draft(actions.FUNCTIONS, given)))


def test_odd_texts_neither_make_a_copy_stale_nor_hide_an_edit_to_another(office, tmp_path):
    (path := tmp_path / "storms.csv").write_text("Year,Loss\n1,9000000\n2,60000000\n")
    notes = cycle(["Note", "a\nb", "a\r\nb", ' "é" ', "\N{WATER WAVE}x", "?*~"])
    noted = [[*row, text] for row, text in zip(GIVEN.losses, notes, strict=False)]
    stack = [["Source: years=10"], [None, f"{path}  "], ["Source: years=20"], *noted]
    user = Hands(office, shared(replace(GIVEN, losses=stack, reading="")))
    user.assert_fails("Losses", [("write", 4, 3, [["Nota"]])])


def test_an_error_in_a_column_does_not_hide_an_edit_beneath_it(host):
    noted = [[*row, "Note"] for row in GIVEN.losses]
    book = host.open(render(programme.draft(actions.FUNCTIONS, replace(GIVEN, losses=noted))))
    book.restore_formula(Area("Losses", 3, 3), "=NA()")
    totals = []
    for text in ("Note", "Nota"):
        book.write(Area("Losses", 9, 3), [[text]])
        book.calculate()
        totals.append(by_label(book.sheets()["Checks"])["Losses: its texts"][0])
    assert totals[0] != totals[1]


@pytest.mark.parametrize(
    ("name", "column"), [("programme", "limits"), ("renewal", "burn_weights"), ("butsic-tower", "limits")]
)
def test_columns_that_change_places_with_their_headings_fail(host, template, tmp_path, name, column):
    user = Hands(host, template(name))
    area = user.book.area(column)
    first = area._replace(row=area.row - 1, height=4)
    second, swapped = (
        first._replace(column=first.column + 1),
        [x[::-1] for x in user.book.read(first._replace(width=2))],
    )
    with user.after(area.sheet, [("write", first.row, first.column, swapped)]):
        assert "a heading of the table" in user.book["disturbed"]
        (tmp_path / "book.xlsx").write_bytes(user.book.saved())
    if name == "programme":
        with pytest.raises(InputError, match="heading Limit was changed or moved"):
            SavedProgramme(tmp_path / "book.xlsx").submission()
    spare = first._replace(column=30)
    moves = [(first, spare), (second, first), (spare, second)]
    if name != "butsic-tower":  # whose formulas follow each cell
        user.assert_fails(
            area.sheet, [("paste", source.cells, to._replace(height=1).cells, True) for source, to in moves]
        )


def test_a_renewal_follows_an_inserted_layer_and_asks_for_its_weights(host, template):
    user = Hands(host, template("renewal"))
    top = user.book.area("limits").row
    with user.after("Inputs", [("insert_row", top + 3), ("write", top + 3, 3, [[2e6, 1e7]])]):
        assert "2m xs 10m: it has no weights" in user.book["unpriced"]
        assert user.first_line().startswith("FAIL")


def test_a_solved_fund_still_says_that_its_checks_pass(run, template):
    Path("fund.xlsx").write_bytes(template("kreps-fund"))
    assert run("simulate", "fund.xlsx", "--paths", 1024)[0] == 0
    assert named(load(Path("fund-simulated.xlsx").read_bytes(), values=True), "checks_pass").value is True


def selected_by_layer(book):
    return {title: loss for title, loss in zip(book["layer_titles"], book["selected_losses"], strict=True) if title}


def test_a_renewals_weights_and_own_figures_and_factors_go_with_their_layers(host, template):
    user = Hands(host, template("renewal"))
    book, top = user.book, user.book.area("limits").row
    book.set(business="liability", profile_factors="20%", own_losses=[None, None, 2e5])
    plain = selected_by_layer(book)
    book.set(own_factor_attachments=[None, None, 1e6], own_factors=[None, None, 1.3])
    before, rows = selected_by_layer(book), f"B{top}:S{top + 2}"
    assert (before["5m xs 5m"], before["3m xs 2m"]) == (2e5, plain["3m xs 2m"])
    assert before["1m xs 1m"] != plain["1m xs 1m"]
    above = [[2e6, 1e7, *[None] * 13, 5e4]]
    for steps, gone, new in (
        ([("sort_down", rows, 2)], "", {}),
        ([("delete_row", top + 1)], "3m xs 2m", {}),
        ([("delete_row", top + 1), ("insert_row", top), ("write", top, 3, above)], "3m xs 2m", {"2m xs 10m": 5e4}),
        ([("paste", rows, f"B{top + 2}", True)], "", {}),
    ):
        with user.after("Inputs", steps):
            kept = {title: loss for title, loss in before.items() if title != gone}
            assert selected_by_layer(book) == pytest.approx(kept | new), steps
            assert user.first_line() == "All checks pass", steps


@pytest.mark.parametrize("attachments", [[None], [1.5e6], [1e6, 1e6]], ids=["blank", "no layer's", "twice"])
def test_development_factors_that_are_not_one_layers_fail(host, template, attachments):
    user = Hands(host, template("renewal"))
    user.book.set(business="liability", profile_factors="20%", own_factor_attachments=[1e6], own_factors=[1.3])
    assert user.first_line() == "All checks pass"
    user.book.set(own_factor_attachments=attachments)
    assert user.first_line().startswith("FAIL")


def test_texts_that_sharing_cuts_or_that_programs_count_differently_do_not_make_a_copy_stale(office, tmp_path):
    (path := tmp_path / "storms.csv").write_text("Year,Loss\n1,9000000\n2,60000000\n")
    odd = [[*row, text] for row, text in zip(GIVEN.losses, cycle(["Note", "a\nb", ' "é" ', "\N{WATER WAVE}x", "?*~"]))]
    for rows in (odd, odd[:3]):
        stack = [["Source: years=10"], [str(path)], ["Source: years=20"], *rows]
        assert Hands(office, shared(replace(GIVEN, losses=stack, reading=""))).first_line() == "All checks pass"
