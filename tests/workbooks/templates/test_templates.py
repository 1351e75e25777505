"""The other templates, recalculated by LibreOffice, and what must hold for all of them."""

import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest

import engine
import xlfuncs
from support.sheets import assert_cached_values_are, by_label, error_cells, formulas, load, looked_at
from workbooks.sharing.formulas import Vocabulary
from workbooks.templates.catalogue import TEMPLATES
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from xlfuncs.functions.declare import DECLARATIONS

BUILT = Path(__file__).parents[3] / "workbooks" / "built"
NATIVE = [name for name in TEMPLATES if name not in ("programme", "renewal")]
PRICING = {"PRICE_PROGRAMME", "TERMS", "LOSS_READ_AS", "MATCH_ASSUMPTIONS", "BOOK_IMPACT"}
CALLED = {"programme": PRICING, "renewal": PRICING | {"BURNING_COST", "FIT_TABLE", "LAYER_MEAN", "LOSS_MATCH"}}


def close(expected):
    return pytest.approx(expected, rel=1e-7)


def opened(office, template, name, inputs):
    book = office.open(template(name))
    book.set(**inputs)
    sheets = book.sheets()
    assert error_cells(sheets) == []
    assert book["checks_pass"], sheets["Checks"]
    return book, sheets


@pytest.mark.parametrize("name", TEMPLATES)
def test_cached_values_are_the_recalculated_ones(request, template, name):
    book = request.getfixturevalue("office" if name in NATIVE else "host").open(template(name))
    sheets = book.sheets()
    assert error_cells(sheets) == []
    assert book["checks_pass"]
    assert_cached_values_are(template(name), sheets)


@pytest.mark.parametrize("name", TEMPLATES)
def test_each_is_a_plain_versioned_workbook(template, name):
    book = looked_at(template(name))
    texts = [f if isinstance(f, str) else f[1] for f in formulas(template(name)).values()]
    used = {word for text in texts for word in re.findall(r"([\w.]+)\(", re.sub(r'"[^"]*"', "", text))}
    assert used & set(DECLARATIONS) == CALLED.get(name, set())
    assert book.defined_names["riskload_format"].value == ("1" if name in NATIVE else "3")
    assert not {name.upper() for name in book.defined_names} & set(DECLARATIONS)
    assert not [part for part in Package(template(name)).names if "vba" in part.lower()]
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert book.worksheets[0]._charts


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_committed_file_is_current(template, name):
    """Run `python tools/generate.py` after changing a template. Only the last digits may differ between machines."""
    committed, fresh = Package(BUILT / f"{name}.xlsx"), Package(template(name))
    assert committed.names == fresh.names
    in_notation = r"(?<=[=/])\d+\.\d{6,}"
    number = re.compile(rf"((?<=v>)-?[\d.]+(?:[eE][-+]?\d+)?(?=</)|{in_notation})")
    for part in fresh.names:
        old, new = number.split(committed.text(part)), number.split(fresh.text(part))
        assert old[::2] == new[::2], part
        assert list(map(float, old[1::2])) == pytest.approx(list(map(float, new[1::2])), rel=1e-6, abs=1e-7), part
    committed.close()


@pytest.mark.parametrize("name", TEMPLATES)
def test_each_guides_formulas_work(host, template, name):
    book = load(template(name))
    shown = [row[2].value for row in book["Guide"].iter_rows() if str(row[2].value).startswith("=")]
    assert shown
    assert all(Vocabulary(DECLARATIONS).called_in(formula) for formula in shown)
    trial = book.create_sheet("Trial")
    for formula in shown:
        trial.append([f"=COUNT({formula[1:]})"])
    book.save(path := host.folder / "guide.xlsx")
    assert all(count >= 1 for (count,) in host.open(path.read_bytes()).sheets()["Trial"])


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {
            "loss_mean": 40,
            "loss_sd": 15,
            "given_safety_level": 300,
            "correlation": -0.3,
            "time_1": 0.5,
            "time_4": 12,
            "pool_correlation": 0.4,
        },
        {"target_yield": 0.12, "yield_sd": 0.02, "risk_free": 0.01, "second_sd": 5e5},
        {"technique": "option", "correlation": 0.8, "yield_sd": 0.3, "expense_ratio": 0, "safety_probability": 0.99},
    ],
)
def test_kreps_single(office, template, inputs):
    book, sheets = opened(office, template, "kreps-single", inputs)
    investment = engine.Investment(book["target_yield"], book["yield_sd"], book["risk_free"])
    times, mean, sd = np.array([book[f"time_{n}"] for n in range(1, 5)]), book["loss_mean"], book["loss_sd"]
    level = book["given_safety_level"] or xlfuncs.LOSS_QUANTILE(
        xlfuncs.LOSS_LOGNORMAL(mean, None, sd), book["safety_probability"]
    )
    price = engine.price_single_payment(mean, sd, level, investment, times, book["technique"], book["correlation"])
    table, cases = by_label(sheets["Table 1"]), by_label(sheets["Cases"])
    for label, expected in {
        "Option rate": price.growth.option_rate,
        "Risk load": price.risk_load,
        "Risk-loaded premium": price.premium,
        "Total premium": price.total_premium(book["expense_ratio"]),
        "Allocated assets": price.assets,
        "Initial investment": price.invested,
        "Safety value, in years": price.safety_return_period,
        "Annualized std/target std": price.annual_sd / book["yield_sd"],
    }.items():
        assert table[label] == close(expected), label
    assert table["Determining constraint"] == list(price.constraint)
    four = [row[2:] for row in sheets["Cases"] if "constraint: " in str(row[1])]
    expected = [
        part
        for case in (price.swap_variance, price.swap_safety, price.option_variance, price.option_safety)
        for part in case
    ]
    assert np.array(four) == pytest.approx(np.array(expected), rel=1e-6)
    assert cases["With the technique chosen"] == close(
        engine.minimum_rate_on_line(investment, times, book["technique"])
    )
    pair = [mean, book["second_mean"]], [sd, book["second_sd"]]
    pooled, alone = engine.pool_contracts(
        *pair,
        investment,
        book["pool_correlation"],
        book["safety_probability"],
        times[0],
        book["technique"],
        book["correlation"],
    )
    assert by_label(sheets["Pooling"])["Risk load"] == close([*alone.risk_load, pooled.risk_load])


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {
            "gross_cv": 0.8,
            "gross_mean": 3e7,
            "correlation": -0.2,
            "bank": 5e4,
            "book_sd": 4e6,
            "margin_sds": 2,
            "attachments": [0, 2e7, 3e7, 6e7, 1e8, 2e8],
            "shares": [1, 0, 0.3, 0, 0.5, 1],
        },
    ],
)
def test_marginal_surplus(office, template, inputs):
    book, _ = opened(office, template, "marginal-surplus", inputs)
    loss = engine.Lognormal.from_moments(book["gross_mean"], book["gross_cv"])
    mean, sd = engine.participation(loss, book["attachments"], book["limits"], book["shares"])
    y, z, rho, book_sd, expenses, bank = (
        book[n] for n in ("target_return", "surplus_z", "correlation", "book_sd", "expenses", "bank")
    )
    kneuer = [
        book[n]
        for n in (
            "surplus",
            "book_sd",
            "margin_sds",
            "contract_correlation",
            "book_correlation",
            "factor_beta",
            "market_premium",
        )
    ]
    for name, expected in {
        "loss_mean": mean,
        "loss_sd": sd,
        "reluctance": engine.reluctance(y, z, rho, sd, book_sd),
        "approximate_reluctance": engine.reluctance(y, z, rho, sd, book_sd, "approximate"),
        "marginal_surplus": engine.marginal_surplus(y, z, sd, rho, book_sd, bank),
        "premium": engine.surplus_premium(mean, sd, y, z, rho, book_sd, expenses, bank),
        "implied_reluctance": engine.implied_reluctance(book["quoted_premium"], mean, sd, expenses, bank, y),
        "kneuer_exact": engine.minimum_premium(mean, sd, *kneuer),
        "kneuer_approximate": engine.minimum_premium(mean, sd, *kneuer, "approximate"),
    }.items():
        assert book[name] == close(expected), name


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {
            "gross_mean": 100,
            "gross_cv": 0.5,
            "overall_load": 0.2,
            "limits": [50, 25, 25, 10, 40, 50, 100, 5, 95, 100],
            "liabilities": [5, 9, 2, 7],
            "line_cvs": [0.3, 0.1, 0.6, 0.2],
            "insurer_capital": 8,
        },
        {
            "gross_cv": 5,
            "overall_load": 2,
            "tax_rate": 0.2,
            "risk_free": 0.02,
            "limits": [0.05, 10, 1e3, 1e4, 1e5, 100, 100, 100, 100, 100],
        },
    ],
)
def test_butsic_tower(office, template, inputs):
    book, sheets = opened(office, template, "butsic-tower", inputs)
    loss, load = engine.Lognormal.from_moments(book["gross_mean"], book["gross_cv"]), book["overall_load"]
    cost = engine.CapitalCost(*(book[n] for n in ("line_capital_ratio", "line_factor", "risk_free", "tax_rate")))
    layers = [*np.cumsum([0, *book["limits"]]), 0], [*book["limits"], math.inf, math.inf]
    lps, ph = (
        engine.fair_premium(loss, *layers, t, cost) for t in (engine.LocationShift(load), engine.Calibrated("ph", load))
    )
    tops = [n for n, row in enumerate(sheets["Tower"]) if row[1] == "Attachment"]
    columns = {
        sheets["Tower"][top][c]: [row[c] for row in sheets["Tower"][top + 1 : top + 13]]
        for top in tops
        for c in range(3, 10)
    }
    for label, expected in {
        "Expected loss": lps.expected_loss,
        "Beta": lps.beta,
        "Capital ratio": lps.capital_ratio,
        "Risk load ratio": lps.load_ratio,
        "Capital": lps.capital,
        "Capital cost": lps.capital_cost,
        "Risk load": lps.risk_load,
        "Fair premium": lps.premium,
        "Loss ratio": lps.loss_ratio,
        "ROE (eq. A6.5)": lps.return_on_equity,
        "ROE as printed (eq. 4.2)": lps.printed_return_on_equity(load),
        "PH capital": ph.capital,
        "PH risk load": ph.risk_load,
        "PH fair premium": ph.premium,
    }.items():
        assert columns[label] == pytest.approx(expected, rel=1e-6, abs=1e-12), label
    points = np.array([row[2:11] for row in sheets["Points"] if isinstance(row[1], float)]).T
    shift, shown = engine.LocationShift(load), points[0]
    assert points[3] == pytest.approx(engine.point_beta(loss, shown, shift), rel=1e-6, abs=1e-12)
    assert points[4] == pytest.approx(engine.point_risk_load(loss, shown, shift), rel=1e-6, abs=1e-12)
    assert points[7] == close(engine.point_return_on_equity(loss, shown, shift, cost))
    lines = engine.allocate_capital(
        book["liabilities"],
        book["line_cvs"],
        np.reshape(book["line_correlations"], (4, 4)),
        book["insurer_capital"],
        book["asset_cv"],
    )
    assert [by_label(sheets["Lines"][20:])[f"Line {n}"][-1] for n in range(1, 5)] == close(lines.capital)
    line = engine.independent_line(0.5, 0.1, 0.075, book["line_weight"], min(book["gross_cv"], 7))
    assert (book["derived_capital_ratio"], book["derived_factor"]) == close(line[1:])


@pytest.mark.parametrize(
    ("inputs", "deal"),
    [
        ({}, None),
        (
            {"product": "stop loss", "new_attachment": 0, "new_cv": 0.05, "table_premium": 0.78},
            ["Stop loss", 5, 9, 4e4, 0, 900],
        ),
        ({"given_r": 0.3}, ["Other", 100, 0.1, 50, 160, 0.01]),
    ],
)
def test_pht_market(office, template, inputs, deal):
    book = office.open(template("pht-market"))
    rs = book.area("implied_rs")
    if deal:
        book.write(Area(rs.sheet, rs.row + 9, 4), [deal])
    book.set(**inputs)
    assert error_cells(book.sheets()) == []
    assert book["checks_pass"]
    log = [row for row in book.read(Area(rs.sheet, rs.row, 4, rs.height, 8)) if row[0]]
    implied = [engine.implied_r(engine.Lognormal.from_moments(m, cv), p, a, limit) for _, m, cv, limit, a, p, *_ in log]
    assert [row[-1] for row in log] == close(implied)
    r = book["given_r"] or np.mean(
        [r for r, row in zip(implied, log, strict=True) if row[0].lower() == book["product"].lower()]
    )
    loss = engine.Lognormal.from_moments(book["new_mean"], book["new_cv"])
    assert book["premium"] == close(engine.pht_premium(loss, r, book["new_attachment"], book["new_limit"]))
    assert book["table_r"] == close(
        engine.implied_r(engine.Discrete([0.4, 0.5, 0.6, 0.7, 0.8], [0.1, 0.2, 0.4, 0.2, 0.1]), book["table_premium"])
    )


@pytest.mark.parametrize("pairs", [[0.5, -0.3, 0.2, 0.1, 0.6, -0.4], [-0.4] * 6])
def test_butsic_towers_correlations(office, template, pairs):
    book, matrix = office.open(template("butsic-tower")), np.eye(4)
    corner = book.area("line_correlations")
    for (i, j), value in zip(itertools.combinations(range(4), 2), pairs, strict=True):
        book.write(Area(corner.sheet, corner.row + i, corner.column + j), [[value]])
        matrix[i, j] = matrix[j, i] = value
    book.calculate()
    assert by_label(book.sheets()["Lines"])["All four"] == close([np.linalg.det(matrix)])
    assert bool(book["checks_pass"]) == (np.linalg.eigvalsh(matrix)[0] > 0)


def test_a_deal_below_cost_says_so(office, template):
    book = office.open(template("pht-market"))
    rs = book.area("implied_rs")
    book.write(Area(rs.sheet, rs.row, 9), [[1000]])
    book.calculate()
    assert book["implied_rs"][0] == "below cost"
    assert not book["checks_pass"]
