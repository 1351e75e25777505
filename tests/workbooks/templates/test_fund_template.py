"""The kreps-fund workbook, recalculated by LibreOffice with no add-in, and the macros that work on it."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import engine
from engine import InputError
from support.sheets import assert_cached_values_are, by_label, error_cells, formulas, load, named, saved
from workbooks.layout.guards import GUARDS
from workbooks.macros import fund_book
from workbooks.macros.file_book import FileBook
from workbooks.macros.goal_seek import goal_seek
from workbooks.xlsx import workbook_xml
from workbooks.xlsx.package import Package

CHANGES = [
    (2, {}),
    (2, {"loss_means": [1.9e6, 1e5], "loss_sds": [3.8e6, 2e5]}),
    (2, {"excess": 1.8e6, "convention": "text", "path_losses": [4e7, 0], "path_returns": [-0.3, 0.5]}),
    (
        2,
        {
            "target_yield": 0.11,
            "yield_sd": 0.25,
            "risk_free": -0.005,
            "safety_probability": 0.98,
            "loss_means": [0, 7],
            "loss_sds": [0, 3],
        },
    ),
    (2, {"technique": "swap", "risk_load": 500_000}),
    (1, {"excess": 5e6}),
    (
        5,
        {
            "loss_means": [3e6, 0, 1e6, 4e6, 5e5],
            "loss_sds": [2e6, 0, 4e6, 5e6, 0],
            "convention": "printed",
            "excess": 2e6,
            "path_losses": [1.2e7, 0, 9e6, 1e6, 0],
        },
    ),
    (11, {"safety_probability": 0.99}),
]


def priced(book):
    rates = (
        book[name]
        for name in ("safety_probability", "target_yield", "yield_sd", "risk_free", "convention", "technique")
    )
    return engine.price_fund(
        engine.Fund([*np.ravel(book["loss_means"])], [*np.ravel(book["loss_sds"])], *rates), book["excess"]
    )


@pytest.mark.parametrize(("years", "inputs"), CHANGES)
def test_every_cell_of_the_tables_agrees_with_the_engine(office, template, years, inputs):
    book = office.open(template("kreps-fund", years))
    book.set(**inputs)
    sheets, price = book.sheets(), priced(book)
    assert book["solved_risk_load"] == pytest.approx(price.risk_load, rel=1e-9)
    price = price.with_risk_load(inputs["risk_load"]) if "risk_load" in inputs else price
    expected = {
        "Table 2": {label.capitalize(): list(row) for label, row in price.fund.safety_table().items()},
        "Table 3": {label: list(row.values()) for label, row in price.at_averages().items()},
        "Table 4": {
            label: list(row.values()) for label, row in price.on_path(book["path_returns"], book["path_losses"]).items()
        },
    }
    for sheet, rows in expected.items():
        found = by_label(sheets[sheet])
        assert [row[1] for row in sheets[sheet] if row[1] in rows] == list(rows)  # Kreps' rows, in his order
        for label, figures in rows.items():
            assert found[label] == pytest.approx(figures, rel=1e-9, abs=1e-14 * price.assets), (sheet, label)
    assert error_cells(sheets) == []
    assert book["checks_pass"]
    assert bool(book["simulation_current"]) == (not inputs)


def test_the_check_block_holds_for_each_of_the_papers_tables(office, template):
    book = office.open(template("kreps-fund"))

    def results():
        return [row[5] for row in book.sheets()["Checks"] if row[5] not in (None, "Result")]

    assert results() == ["OK"] * 14 + ["inputs differ"] * 4
    book.set(**CHANGES[1][1])
    assert results() == ["inputs differ"] * 14 + ["OK"] * 4


@pytest.mark.parametrize(
    "inputs",
    [
        {"target_yield": 5.3},
        {"target_yield": 0.01},
        {"yield_sd": "high"},
        {"loss_means": [1e6, None]},
        {"technique": "swop"},
        {"solved_assets": 2e7},
    ],
)
def test_a_bad_input_or_an_overwritten_formula_shows_on_the_first_sheet(office, template, inputs):
    book = office.open(template("kreps-fund"))
    book.set(**inputs)
    assert book.sheets()["Summary"][2][1].startswith("FAIL")


def test_goal_seek_finds_table_3s_risk_load_on_the_live_sheet(host, template):
    book = host.open(template("kreps-fund"))
    with pytest.raises(InputError, match="holds a formula"):
        goal_seek(book, book.area("result_gap"), 0, book.area("risk_load"))
    book.set(risk_load=0)
    assert goal_seek(book, book.area("result_gap"), 0, book.area("risk_load")) == pytest.approx(
        priced(book).risk_load, rel=1e-10
    )
    assert book["risk_load"] == pytest.approx(329_782, abs=15)


def test_solve_and_simulate_on_the_live_sheet(office, template):
    book = office.open(template("kreps-fund"))
    book.set(convention="text")
    assert by_label(book.sheets()["Simulation"]).keys() & {
        "STALE: an input has changed since this simulation. Press Solve Fund, or Simulate."
    }
    fund_book.solve_fund(book)
    assert (book["excess"], book["risk_load"]) == pytest.approx((8_391_867, 388_891), rel=5e-3)
    assert book.formula(book.area("risk_load")) == "=solved_risk_load"
    assert book["simulated_annual_sd"] == pytest.approx(0.084)
    assert book["simulation_current"]
    price = fund_book.simulate_fund(book, 2**16, percentile=0.1)
    assert by_label(book.sheets()["Table 4"])["result"][0] == pytest.approx(
        price.simulation.percentile(0.1).value, rel=1e-3
    )
    assert sum(book["simulation_histogram"][1::2]) == pytest.approx(1)
    assert book.shown[-1] == "Simulating: 100%"
    book.set(loss_sds=[2e6, 2.1e6])
    assert not book["simulation_current"]


def test_the_commands_write_a_new_file_whose_saved_values_are_right(run, office, template):
    book = load(template("kreps-fund", 3))  # as a user's own program would save it, with a sheet of their own
    named(book, "yield_sd").value, named(book, "risk_load").value = 0.07, 123
    book.create_sheet("Mine")["A1"] = "=risk_load*2"
    Path("fund.xlsx").write_bytes(original := saved(book))
    assert run("solve", "fund.xlsx")[0] == 0
    assert run("simulate", "fund-solved.xlsx", "--path", "5%", "--paths", "4k", "--out", "last.xlsx")[0] == 0
    expected = engine.price_fund(engine.Fund([1e6] * 3, [2e6] * 3, 0.999, 0.053, 0.07, 0.036))
    live = office.open(result := Path("last.xlsx").read_bytes())
    assert expected.excess > 0
    assert (live["excess"], live["risk_load"], live["solved_risk_load"]) == pytest.approx(
        (expected.excess, *[expected.risk_load] * 2), rel=1e-9
    )
    assert live["simulation_current"]
    assert_cached_values_are(result, live.sheets() | {GUARDS: []})  # whose saved values were dropped
    assert formulas(result) == formulas(original)
    assert Path("fund.xlsx").read_bytes() == original


def test_a_typed_risk_load_is_simulated_as_it_stands(template):
    book = FileBook(Package(template("kreps-fund", 1)))
    book.write(fund_book._area(book, "risk_load"), [[1e6]])
    price = fund_book.simulate_fund(book)
    level = stats.lognorm.ppf(0.999, np.log(5) ** 0.5, scale=1e6 / 5**0.5)
    assert price.assets == pytest.approx(level / 1.036 * (1 + 0.0317656036) - 1e6 / 1.036 - 1e6)


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("yield_sd", "high", "yield_sd, in Summary!.*'high'"),
        ("solved_assets", 2e7, "formula has been changed"),
        ("target_yield", 0.01, "below risk_free"),
        ("assets", 1e7, "formula has been changed"),
        ("excess", "=1+1", "holds a formula"),
    ],
)
def test_a_macro_that_refuses_writes_nothing(template, name, value, reason):
    book = FileBook(Package(template("kreps-fund")))
    cell, results = fund_book._area(book, name), fund_book._area(book, "simulation_figures")
    book.restore_formula(cell, value) if str(value).startswith("=") else book.write(cell, [[value]])
    before = book.read(results)
    with pytest.raises(InputError, match=reason):
        fund_book.solve_fund(book)
    assert book.read(results) == before


def test_only_a_fund_workbook_of_a_known_format_is_solved(template):
    with pytest.raises(InputError, match="not a kreps-fund"):
        fund_book.solve_fund(FileBook(Package(template("kreps-single"))))
    workbook_xml.set_names(package := Package(template("kreps-fund")), {"riskload_format": "99"})
    with pytest.raises(InputError, match="later version"):
        fund_book.solve_fund(FileBook(package))
