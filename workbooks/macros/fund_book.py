"""Solving and simulating a kreps-fund workbook. Cells are found by their names, so rows may be inserted."""

from collections.abc import Callable
from typing import Any

import numpy as np

import engine
from engine import checks
from engine.checks import InputError, quote
from engine.kreps.simulation import PATHS
from workbooks.layout.draft import FORMAT_VERSION, kept_name
from workbooks.macros.book import Book
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell, error_name, is_blank, plain_number

BINS = 30
SCALARS = (
    "target_yield",
    "yield_sd",
    "risk_free",
    "safety_probability",
    "technique",
    "convention",
    "excess",
    "risk_load",
)


def simulation_results(price: engine.FundPrice, seed: int) -> dict[str, list[list[Cell]]]:
    """What the Simulation sheet holds, by the name of each range."""
    fund, (edges, chances) = price.fund, price.simulation.histogram(BINS)
    scalars = [
        fund.target_yield,
        fund.yield_sd,
        fund.risk_free[0],
        fund.safety_probability,
        fund.technique,
        fund.convention,
    ]
    inputs = [*scalars, price.excess, price.risk_load, *fund.loss_means, *fund.loss_sds]
    return {
        "simulation_figures": [_if_resolved(estimate) for estimate in price.estimates().values()],
        "simulation_sampling": [[price.simulation.paths], [seed]],
        "simulation_histogram": [
            list(pair) for pair in zip(((edges[1:] + edges[:-1]) / 2).tolist(), chances.tolist(), strict=True)
        ],
        "simulation_inputs": [[value if isinstance(value, str) else float(value)] for value in inputs],
    }


def _if_resolved(estimate: Callable[[], engine.Estimate]) -> list[Cell]:
    try:
        return list(estimate())
    except InputError:
        return ["too few paths", None]


def _area(book: Book, name: str) -> Area:
    target = book.defined(name)
    if target is None or "#REF" in target:
        raise InputError(f"the workbook's name {name} is missing, or its cells were deleted: start from a new template")
    return Area.parse(target)


def _values(book: Book, name: str) -> list[Cell]:
    return [cell for row in book.read(_area(book, name)) for cell in row]


def _numbers(book: Book, name: str) -> list[float]:
    numbers = []
    area = _area(book, name)
    for place, cell in zip(area.places(), _values(book, name), strict=True):
        if (number := plain_number(cell)) is None:
            found = "is blank" if is_blank(cell) else f"holds {error_name(cell) or quote(cell)}"
            raise InputError(f"{name}, in {Area(area.sheet, *place)}, {found}, but must be a number")
        numbers.append(number)
    return numbers


def _fund(book: Book) -> engine.Fund:
    if book.defined("riskload_template") != '"kreps-fund"':
        raise InputError(
            "this is not a kreps-fund workbook: make one with Fund a Layer, or with New from Template "
            "(on the command line, riskload new kreps-fund)"
        )
    if book.defined("riskload_format") not in [str(version) for version in range(1, FORMAT_VERSION + 1)]:
        raise InputError("this workbook is from a later version of riskload: upgrade riskload to use it")
    book.calculate()
    means, sds = _numbers(book, "loss_means"), _numbers(book, "loss_sds")
    checks.require(means[-1] != 0, "the last year's loss mean is 0: use a template with fewer years")
    if len(_values(book, "simulation_inputs")) != len(SCALARS) + 2 * len(means):
        raise InputError("years were added or deleted by hand: make a template with that number of years")
    target_yield, yield_sd, risk_free, probability = (_numbers(book, name)[0] for name in SCALARS[:4])
    technique, convention = (str(_values(book, name)[0]) for name in SCALARS[4:6])
    return engine.Fund(
        np.array(means), np.array(sds), probability, target_yield, yield_sd, np.array(risk_free), convention, technique
    )


def _progress(book: Book) -> Callable[[float], None]:
    return lambda done: book.show_progress(f"Simulating: {done:.0%}")


def _require_match(book: Book, price: engine.FundPrice) -> None:
    """The simulation runs in the engine, so it would not describe a sheet whose formulas were changed."""
    solved = engine.price_fund(price.fund, price.excess).assets
    for name, expected in (("assets", price.assets), ("solved_assets", solved)):
        if abs((found := _numbers(book, name)[0]) - expected) > 1e-7 * expected:
            raise InputError(
                f"the sheet gives assets of {found:,.2f} where its inputs give {expected:,.2f}, "
                "so a formula has been changed: start from a new template"
            )


def _write(book: Book, results: dict[str, Any]) -> None:
    results = results | {kept_name(name): rows for name, rows in results.items() if book.defined(kept_name(name))}
    areas = {name: _area(book, name) for name in results}
    for name, area in areas.items():
        if (area.height, area.width) != (len(results[name]), len(results[name][0])):
            raise InputError(f"rows or columns were added to or taken from {area}: start from a new template")
        if name in ("excess", "path_returns", "path_losses") and (typed := _first_formula(book, area)):
            raise InputError(f"{typed} holds a formula, which would be overwritten: replace it with a number first")
    for name, area in areas.items():
        book.write(area, results[name])
    book.calculate()


def _first_formula(book: Book, area: Area) -> Area | None:
    cells = (Area(area.sheet, row, column) for row, column in area.places())
    return next((cell for cell in cells if book.formula(cell)), None)


def solve_fund(book: Book, paths: int = PATHS, seed: int = 1, unbiased: bool = False) -> engine.FundPrice:
    """Find the excess investment and the risk load, and write them in with their simulation.

    A risk load cell that still solves itself is left to do so, unless the load is to be `unbiased`.
    """
    fund = _fund(book)
    _require_match(book, _as_it_stands(book, fund, paths, seed))
    book.show_progress("Solving for the excess investment")
    price = engine.price_fund(fund, None, unbiased, paths, seed, _progress(book))
    results: dict[str, Any] = {**simulation_results(price, seed), "excess": [[price.excess]]}
    formula = book.formula(_area(book, "risk_load"))
    if formula and formula.lower().replace("@", "") != "=solved_risk_load":
        raise InputError("the risk load holds a formula of your own: replace it with a number, or =solved_risk_load")
    if unbiased or not formula:
        results["risk_load"] = [[price.risk_load]]
    _write(book, results)
    return price


def simulate_fund(book: Book, paths: int = PATHS, seed: int = 1, percentile: float | None = None) -> engine.FundPrice:
    """Simulate the fund as it stands. With a `percentile`, the path that ranks there goes into Table 4."""
    price = _as_it_stands(book, _fund(book), paths, seed)
    _require_match(book, price)
    path = () if percentile is None else price.sample_path(percentile)
    draws = {
        name: values[:, None].tolist() for name, values in zip(("path_returns", "path_losses"), path, strict=False)
    }
    _write(book, simulation_results(price, seed) | draws)
    return price


def _as_it_stands(book: Book, fund: engine.Fund, paths: int, seed: int) -> engine.FundPrice:
    price = engine.price_fund(fund, _numbers(book, "excess")[0], False, paths, seed, _progress(book))
    return price.with_risk_load(_numbers(book, "risk_load")[0])
