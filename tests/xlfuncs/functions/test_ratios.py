"""LOSS_RATIOS, and a history of loss ratios as a loss, against sums done by hand and scipy."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import workbooks
from engine import InputError
from support.tables import reading, refusal, rows_of
from workbooks.tables.export import export
from xlfuncs import LAYER_MEAN, LOSS_RATIOS, LOSS_READ_AS, PRICE_PROGRAMME
from xlfuncs.cli import main

PLAIN = "Year, Premium, Losses / 2022, 100, 50 / 2023, 240, 168 / 2024, 160, 144"
MEAN, SD = 362 / 500, np.sqrt(((np.array([0.5, 0.7, 0.9]) - 362 / 500) ** 2).sum() / 2)
TRIANGLE = "UW year, Premium, 12, 24, 36 / 2022, 100, 20, 40, 50 / 2023, 240, 60, 120, / 2024, 160, 48, , "


def ratios(table, terms="", item="mean"):
    return LOSS_RATIOS(rows_of(table) if isinstance(table, str) else table, None, terms, item)


def history(values):
    return [["Year", "Premium", "Claims"], *([2010 + n, 100, 100 * value] for n, value in enumerate(values))]


@pytest.mark.parametrize(
    ("table", "terms"),
    [
        (PLAIN, ""),
        (PLAIN + " / Total, 500, 362", ""),
        (PLAIN.replace("Losses", "Incurred incl. IBNR"), ""),
        (PLAIN.replace("Losses", "Reported"), ""),
        ("Year, Premium, Loss ratio / 2022, 100, 0.5 / 2023, 240, 0.7 / 2024, 160, 0.9 / Average, , 0.724", ""),
        ("Year, 2024, 2023, 2022 / GNPI, 160, 240, 100 / Incurred, 144, 168, 50", ""),
        ("Year, Premium, Loss ratio / 2022, 100, 0.5 / 2023, 240, 70% / 2024, 160, 0.9", ""),
        ("UY, EPI, LR (%), Commission / 22, 100, 50, 31 / 23, 240, 70, 75 / 24, 160, 90, 44", ""),
        (
            "Year, Premium, Paid, Incurred, Ultimate / 22, 100, 9, 20, 50 / 23, 240, 8, 9, 168 / 24, 160, 1, 7, 144",
            "",
        ),
        ("Year, Premium, Paid, O/S / 2022, 100, 50, / 2023, 240, 68, 100 / 2024, 160, 4, 140", "loss=Paid+O/S"),
        ("Year, Premium, Claims, LDF / 2022, 100, 50, 1 / 2023, 240, 140, 1.2 / 2024, 160, 72, 2", ""),
        ("Year, Premium, Claims / 2022, 100, 50 / 2023, 240, 140 / 2024, 160, 60", "age_to_age=2/1.2"),
        (
            "Year, Class, Premium, Claims / 2022, Fire, 100, 50 / 2023, Fire, 90, 68 / 2023, Hail, 150, 100 / "
            "2024, Fire, 160, 144",
            "",
        ),
        (
            "Year, Premium, On-level premium, LR / 2022, 50, 100, 1 / 2023, 210, 240, 0.8 / 2024, 160, 160, 0.9",
            "",
        ),
    ],
)
def test_each_layout_gives_the_same_moments(table, terms):
    assert (ratios(table, terms), ratios(table, terms, "sd")) == pytest.approx((MEAN, SD))


def test_ratios_with_no_premium_weigh_the_same():
    assert (
        ratios("Year, Loss ratio / 2022, 50% / 2023, 75% / 2024, 100%", "", "model") == "lognormal(mean=0.75, sd=0.25)"
    )
    trended = ratios("Year, Loss ratio / 2022, 80% / 2023, 80% / 2024, 120%", "premium_trend=100%, to=2025")
    assert trended == pytest.approx((0.1 + 0.2 + 0.6) / 3)


def test_the_model_is_in_money_only_where_next_years_premium_is_known():
    gamma = stats.gamma((MEAN / SD) ** 2, scale=SD**2 / MEAN)
    layer = gamma.expect(lambda x: min(x - 0.8, 0.3), lb=0.8)
    assert LAYER_MEAN(LOSS_RATIOS(rows_of(PLAIN), "gamma"), 0.8, 0.3) == pytest.approx(layer, rel=1e-6)
    for table, terms in (
        (PLAIN, "next_premium=300"),
        (PLAIN + " / 2025, 300, ", ""),
        (PLAIN + " / 2025 (plan), 300, 180", ""),
    ):
        assert LAYER_MEAN(LOSS_RATIOS(rows_of(table), "gamma", terms), 240, 90) == pytest.approx(300 * layer, rel=1e-6)
        assert ratios(table, terms) == pytest.approx(MEAN)


def test_trend_premium_trend_and_an_index_apply_first():
    table = "Year, Premium, Losses, Index / 22, 100, 50, 80 / 23, 240, 168, 90 / 24, 160, 144, 100 / 25, 300, , 110"
    ahead = np.array([3, 2, 1])
    losses, premiums = [50, 168, 144] * 1.05**ahead, [100 / 80, 240 / 90, 160 / 100] * (110 * 1.02**ahead)
    terms = "trend=5%, premium_trend=2%, to=2025"
    assert ratios(table, terms, "as-if ratio") == [pytest.approx(losses / premiums)]
    assert ratios(table, terms, "expected loss") == pytest.approx(300 * losses.sum() / premiums.sum())
    assert ratios(table, terms, "premium") == [[100, 240, 160]]


@pytest.mark.parametrize(
    "table",
    [
        TRIANGLE,
        TRIANGLE.replace("12, 24, 36", "9, 24, 36+"),
        "Year, Premium, Dev 1, Dev 2, Dev 3, Dev 4 / 22, 100, 20, 40, 50, / 23, 240, 60, 120, , / 24, 160, 48, , , ",
        "Year, Premium, 2022, 2023, 2024 / 2022, 100, 20, 40, 50 / 2023, 240, , 60, 120 / 2024, 160, , , 48",
        "Year, Premium, 12, 24, 36 / 2022, 100, 20%, 40%, 50% / 2023, 240, 25%, 50%, / 2024, 160, 30%, , ",
    ],
)
def test_a_triangle_is_developed_by_the_chain_ladder(table):
    assert ratios(table, "", "age to age") == "2/1.25"
    assert ratios(table, "tail_factor=1.1", "ultimate") == [pytest.approx([55, 165, 132])]
    assert ratios(table, "age_to_age=3", "development") == [pytest.approx([1, 1.25, 3.75])]
    assert ratios(table, "development=none", "ultimate") == [pytest.approx([50, 120, 48])]


def test_each_caution_comes_where_it_should():
    steady = [0.6, 0.7, 0.55, 0.66, 0.72, 0.58, 0.63, 0.65]
    assert ratios(history(steady), "", "cautions") == ""
    assert "only 0.64%" in ratios(history(np.divide(steady, 100)), "", "cautions")
    assert "only 4 years" in ratios(history(steady[:4]), "", "cautions")
    assert "rise by 5.2 points" in ratios(history(np.add(steady, 0.05 * np.arange(8))), "", "cautions")
    assert "2017 is immature" in ratios(history(steady), "age_to_age=2", "cautions")
    assert ratios(history([*steady[:-1], 0.32]), "age_to_age=2", "cautions") == ""
    assert "2017 counts as a past year" in ratios(history([*steady[:-1], 0]), "", "cautions")
    reserved = "Year, Premium, Incurred, IBNR / 2022, 100, 50, 1 / 2023, 240, 160, 8 / 2024, 160, 104, 40"
    assert "loss=Incurred+IBNR" in ratios(reserved, "", "cautions")
    assert ratios(reserved, "loss=Incurred+IBNR") == pytest.approx(363 / 500)
    assert "2025 has no losses" in ratios(PLAIN + " / 2025, 280, / 2026, 300, ", "", "cautions")


def test_the_trend_caution_is_students_test():
    rng = np.random.default_rng(3)
    for values in rng.lognormal(-0.5, 0.15, (30, 9)) + 0.02 * np.arange(9):
        significant = stats.linregress(np.arange(9), values).pvalue < 0.05
        assert ("trend is left" in ratios(history(values), "", "cautions")) == significant


@pytest.mark.parametrize(
    ("table", "terms", "says"),
    [
        ("Year, Premium, Losses / 2023, 100, 50 / 2024, 110, 60", "", "needs 3 years at least, and the history has 2"),
        ("Year, Premium, Losses / 2022, 100, 50 / 2023, 110, / 2024, 120, 70", "", "row 3 .* is blank"),
        ("Year, Premium, Losses / 2022, 100, 50 / 2023, 110, -5 / 2024, 120, 70", "", "is -5"),
        ("Year, Premium, Losses / 2022, 100, 50 / 2023, 0, 5 / 2024, 120, 70", "", "premium of 2023 is 0"),
        ("Year, Premium, Losses / 2022, 100, 50 / 2023, 120, 60 / 2024, 140, 70", "", "shows no spread"),
        ("Year, Premium, Losses / 2022, 10m, 0.5 / 2023, 11m, 0.6 / 2024, 12m, 0.7", "", "not in the unit"),
        ("Year, Premium, LR / 2022, 100, 55 / 2023, 110, 0.6 / 2024, 120, 70", "", "0.6, among others in percent"),
        (
            "Year, Premium, Claims, LR / 2022, 100, 50, 0.5 / 2023, 110, 55, 0.5 / 2024, 120, 30, 0.7",
            "",
            "choose between",
        ),
        (
            "Year, Premium, Paid, Outstanding / 2022, 100, 5, 6 / 2023, 110, 7, 8 / 2024, 120, 3, 9",
            "",
            r"loss=Paid\+Out",
        ),
        ("Year, Premium, 1, 2, 3 / 2022, 100, 40, 15, 5 / 2023, 110, 44, 12, / 2024, 120, 41, , ", "", "cumulative"),
        (
            "Year, Premium, 1, 2, 3 / 2022, 100, 40, 45, 50 / 2023, 110, 44, 52, 0 / 2024, 120, 41, 0, 0",
            "",
            "clear the",
        ),
        (TRIANGLE.replace("36", "Later"), "", "may be a later figure"),
        (TRIANGLE, "development=none, age_to_age=2", "contradict each other"),
        (PLAIN.replace("Losses", "Paid loss ratio"), "", "such as loss_ratio=Paid loss ratio"),
        (PLAIN, "trend=3%", "to=2025"),
        (PLAIN, "years=3", "years= does not apply"),
        (PLAIN, "share=30%", "share= is a treaty's term"),
        (PLAIN, "loss_ratio=60%", "names a column"),
        (PLAIN, "development=triangle", "a column of losses for each age"),
        (PLAIN, "family=pareto", "choose from lognormal, gamma"),
    ],
)
def test_a_history_with_no_sound_reading_is_refused(table, terms, says):
    with pytest.raises(InputError, match=says):
        ratios(table, terms, "model")
    assert ratios(table, terms, "refusal")


def test_every_function_takes_the_history_as_its_loss():
    for table in PLAIN, TRIANGLE:
        expected = LAYER_MEAN(LOSS_RATIOS(rows_of(table), "gamma", "next_premium=300"), 0.8, 0.3, "of_premium=300")
        found = LAYER_MEAN(rows_of(table), 0.8, 0.3, "next_premium=300, family=gamma, of_premium=300")
        assert found == pytest.approx(expected)


def test_two_families_are_refused():
    with pytest.raises(InputError, match="family is gamma, but the terms have family=lognormal"):
        LOSS_RATIOS(rows_of(PLAIN), "gamma", "family=lognormal")


def test_a_layer_in_money_on_a_ratio_is_told_what_to_add():
    for layer in (300, 100, ""), (0.8, 0.3, "of_premium=300"):
        assert "add next_premium=" in PRICE_PROGRAMME(rows_of(PLAIN), *layer, item="notes")
    for layer in (0.8, 0.3, ""), (300, 100, "scale=300"), (300, 100, "next_premium=300"):
        assert "add next_premium=" not in PRICE_PROGRAMME(rows_of(PLAIN), *layer, item="notes")


@pytest.mark.parametrize(("pack", "sheet"), [("stop-loss", "Results"), ("quota-share", "Statistics")])
def test_a_history_beside_a_slip_needs_no_sheet(pack, sheet):
    path = str(Path(workbooks.__file__).parent / "packs" / f"{pack}.xlsx")
    assert f"The sheet is '{sheet}', and not 'Slip'" in LOSS_READ_AS(path)


def test_a_listing_is_never_taken_for_one_unasked():
    assert "add years=" in refusal("Year, Loss, Loss ratio / 2022, 50, 0.5 / 2023, 168, 0.7 / 2024, 144, 0.9")
    assert "add years=" in refusal("Year, Premium, Loss / 2022, 100, 5 / 2022, 90, 7 / 2023, 120, 9 / 2024, 130, 2")
    assert "add years=" in refusal("Claim, Year, Premium, Loss / A, 2022, 100, 5 / B, 2023, 90, 7 / C, 2024, 120, 9")
    assert "index= does not apply" in refusal("Year, Loss / 2022, 5 / 2023, 7", "years=2, index=CPI")
    as_amounts = reading(PLAIN, "years=3")
    assert (as_amounts.account.total, [c.code for c in as_amounts.cautions]) == (362, ["amounts_beside_premium"])


def test_the_command_prices_a_stop_loss_on_it_and_a_sheet_gets_rows_that_read_the_same(tmp_path, capsys):
    (path := tmp_path / "results.csv").write_text(TRIANGLE.replace(" / ", "\n").replace(", ", ","))
    expected = LAYER_MEAN(LOSS_RATIOS(rows_of(TRIANGLE), None, "next_premium=300"), 210, 90)
    layer = ["--layer", "30% xs 70%", "--assume", "subject_premium=300"]
    main(["price", str(path), "--terms", "next_premium=300", *layer, "--json"])
    assert json.loads(capsys.readouterr().out)["layers"][0]["expected_loss"] == pytest.approx(expected)
    rows, terms, _ = export(path, {"next_premium": "300"})
    assert LAYER_MEAN(rows, 210, 90, ", ".join(map("=".join, terms.items()))) == pytest.approx(expected)


@pytest.mark.parametrize(
    "headers",
    [
        ["Paid", "Outstanding", "Large losses incl. ALAE"],
        ["Attritional losses incl. LAE", "Large losses"],
        ["Paid", "Outstanding incl. IBNR"],
        ["Paid", "Outstanding", "Claims reported"],
    ],
)
def test_a_part_of_the_losses_is_not_taken_for_the_whole(headers):
    rows = [[2020 + n, 1000, *[400 + 9 * n, 200 - n, 70 + n][: len(headers)]] for n in range(5)]
    with pytest.raises(InputError, match="loss="):
        LOSS_RATIOS([["Year", "Premium", *headers], *rows], None, None, "mean")
