"""Exposure histories and triangles of claims, against sums done by hand."""

import math

import numpy as np
import pytest

from engine import InputError
from support.tables import rows_of
from xlfuncs import BURNING_COST, FIT_TABLE, LOSS_READ_AS
from xlfuncs.functions.submissions import request_of

CLAIMS = rows_of("Year, Loss / 2023, 30 / 2024, 18 / 2025, 14")
BOTH = rows_of("Year, 2023, 2024, 2025, 2026 (est.) / GNPI, 500, 700, 800, 1200 / Vehicle years, 100, 100, 200, 300")
VEHICLES = rows_of("Year, Vehicle years / 2023, 100 / 2024, 120 / 2025, 180")
FLAT = rows_of("Year, Premium / 2023, 100 / 2024, 100 / 2025, 100")
TRIANGLE = rows_of(
    "Claim, Year, 12, 24, 36 / A, 2023, 12, 16, 22 / B, 2023, , 12, 12 / C, 2023, 14, 0, / D, 2024, 14, 22, / "
    "E, 2025, 15, , "
)
"""Above 10, the years have 6, 8, 14; 4, 12; and 5."""


def burn(claims, history, terms, item="expected loss", attachment=10):
    return BURNING_COST(claims, history, attachment, 100, terms, item)


def codes(claims, history, terms=""):
    return [caution.code for caution in request_of(claims, history, terms).submission.cautions]


def test_a_chosen_exposure_scales_the_losses_and_the_premium_stays_money():
    terms = "trend=0, to=2026, exposure=Vehicle years"
    assert burn(CLAIMS, BOTH, terms) == pytest.approx(32 / 400 * 300)
    assert burn(CLAIMS, BOTH, terms, "next premium") == 1200
    assert burn(CLAIMS, BOTH, terms, "loss cost") == pytest.approx(24 / 1200)
    assert burn(CLAIMS, BOTH, "trend=0, to=2026") == pytest.approx(32 / 2000 * 1200)


def test_a_history_with_no_premium_is_of_its_exposure_and_says_what_its_loss_cost_is():
    assert burn(CLAIMS, VEHICLES, "next_exposure=300") == pytest.approx(24)
    assert "not a rate on premium" in burn(CLAIMS, VEHICLES, "next_exposure=300", "notes")
    assert burn(CLAIMS, VEHICLES, "next_exposure=300, next_premium=1200", "loss cost") == pytest.approx(0.02)
    assert [row[0] for row in burn(CLAIMS, VEHICLES, "next_exposure=300", None)][1] == "exposure"
    assert LOSS_READ_AS(VEHICLES, "", "history columns")[:2] == [
        ["year", "Year", "history_year"],
        ["premium", "", "premium"],
    ]


def test_a_typed_premium_that_is_far_from_the_historys_own_gets_a_caution():
    for terms in "trend=0, to=2026", "trend=0, to=2026, exposure=Vehicle years":
        assert "two_estimates" in codes(CLAIMS, BOTH, f"{terms}, next_premium=900")
        assert "two_estimates" not in codes(CLAIMS, BOTH, f"{terms}, next_premium=1210")


def test_a_fit_counts_claims_over_the_exposure():
    claims = [["Year", "Loss"], *([2023 + n % 3, 11 + n] for n in range(8))]
    assert FIT_TABLE(claims, 10, "pareto", VEHICLES, "next_exposure=300", item="frequency") == pytest.approx(6)


def test_only_an_exposure_in_money_needs_a_trend():
    payroll = [["Year", "Payroll"], *VEHICLES[1:]]
    assert codes(CLAIMS, VEHICLES, "trend=5%, to=2026") == []
    assert codes(CLAIMS, payroll, "trend=5%, to=2026") == ["untrended_premium"]
    trended = burn(CLAIMS, payroll, "trend=0, to=2026, premium_trend=100%, next_exposure=1640")
    assert trended == pytest.approx(32)
    assert codes(CLAIMS, VEHICLES, "premium=Vehicle years") == ["exposure_as_premium"]


def test_a_layer_is_developed_by_its_own_chain_ladder():
    terms = "loss=latest, development=triangle"
    assert burn(TRIANGLE, FLAT, terms, "age to age") == "2/1.75"
    assert burn(TRIANGLE, FLAT, terms, "development") == [pytest.approx([1, 1.75, 3.5])]
    assert burn(TRIANGLE, FLAT, terms) == pytest.approx((14 + 21 + 17.5) / 3)
    assert burn(TRIANGLE, FLAT, f"{terms}, tail_factor=1.1") == pytest.approx(1.1 * 17.5)
    assert burn(TRIANGLE, FLAT, f"{terms}, age_to_age=/1.5") == pytest.approx((14 + 18 + 15) / 3)
    assert burn(TRIANGLE, FLAT, f"{terms}, ibnr=cape cod") == pytest.approx(31 / (1 + 1 / 1.75 + 1 / 3.5))
    assert burn(TRIANGLE, FLAT, "loss=latest") == pytest.approx(31 / 3)


def test_the_triangle_is_trended_and_adjusted_as_the_claims_are():
    doubled = [row[:2] + [cell and cell * 2 ** (2026 - row[1]) * 1.5 for cell in row[2:]] for row in TRIANGLE[1:]]
    plain = burn([TRIANGLE[0], *doubled], FLAT, "loss=latest, development=triangle", attachment=60)
    terms = "loss=latest, development=triangle, trend=100%, to=2026, scale=1.5"
    assert burn(TRIANGLE, FLAT, terms, attachment=60) == pytest.approx(plain)


@pytest.mark.parametrize(
    "triangle",
    [
        "Claim, Year, 2023, 2024, 2025 / A, 2023, 12, 16, 22 / B, 2023, , 12, 12 / C, 2023, 14, 0, / "
        "D, 2024, , 14, 22 / E, 2025, , , 15",
        "Claim, Year, 12, 24, 36 / A, 2023, 5, 6, 7 / A, 2023, 7, 10, 15 / B, 2023, , 12, / C, 2023, 14, 0, 0 / "
        "D, 2024, 14, 22, / E, 2025, 15, , ",
    ],
)
def test_a_triangle_may_be_by_valuation_or_have_several_rows_for_a_claim(triangle):
    assert burn(rows_of(triangle), FLAT, "loss=latest, development=triangle") == pytest.approx(17.5)


def test_the_triangle_is_of_the_rows_that_are_kept():
    assert burn(TRIANGLE, FLAT, "loss=latest, development=triangle, where=Year:not 2023", "age to age") == "3"


def test_half_yearly_ages_are_followed_along_their_diagonal():
    rows = rows_of(
        "Claim, Year, 6, 12, 18, 24, 30 / A, 2023, 11, 12, 14, 18, 26 / B, 2024, 11, 12, 14, , / C, 2025, 11, , , , "
    )
    assert burn(rows, FLAT, "loss=latest, development=triangle", "development") == [pytest.approx([1, 4, 16])]


def test_an_age_with_nothing_in_the_layer_borrows_from_a_lower_one_and_says_so():
    rows = rows_of("Claim, Year, 1, 2, 3 / A, 2023, 8, 14, 14 / B, 2024, 6, 8, / C, 2025, 11, , ")
    terms = "loss=latest, development=triangle"
    assert burn(rows, FLAT, terms, "age to age") == "1.5714/1"  # from the ground up, 14 became 22
    more = rows + [[f"D{n}", 2024, 6, 7, None] for n in range(3)]
    assert burn(more, FLAT, terms, "age to age") == "2.5714/1"  # five claims are above 5, where 7 became 18
    assert "a factor from a lower layer raises the losses by 11%" in burn(rows, FLAT, terms, "notes")  # 5 became 5.57
    assert "a factor from" not in burn(rows, FLAT, f"{terms}, age_to_age=2", "notes")


def test_the_thin_factor_with_most_effect_is_named_with_the_years_that_it_multiplies():
    """Without the 1.75, the years would be 14, 12 and 10, and not 14, 21 and 17.5."""
    notes = burn(TRIANGLE, FLAT, "loss=latest, development=triangle", "notes")
    assert (
        "from 2 claims raises the losses by 46%: it is 1.75, from age 2, and multiplies every year from 2024" in notes
    )
    assert "too few claims at age 1 too" in notes
    rise = (1 + 1 + 1 / 2) / (1 + 1 / 1.75 + 1 / 3.5) - 1
    assert f"by {rise:.0%}: it is 1.75" in burn(
        TRIANGLE, FLAT, "loss=latest, development=triangle, ibnr=cape cod", "notes"
    )


def test_thin_factors_that_offset_each_other_still_get_the_caution():
    rows = rows_of("Claim, Year, 1, 2, 3 / A, 2023, 20, 30, 20 / B, 2024, 9, 9, / C, 2025, 20, , ")
    assert "a factor from 1 claim" in burn(rows, FLAT, "loss=latest, development=triangle", "notes")


def test_a_young_year_with_nothing_to_develop_points_to_cape_cod():
    terms = "loss=latest, development=triangle"
    assert "none yet (2025)" in burn(TRIANGLE, FLAT, terms, "notes", 15)
    assert "none yet" not in burn(TRIANGLE, FLAT, f"{terms}, ibnr=cape cod", "notes", 15)


def test_factors_can_be_given_for_a_plain_listing():
    assert burn(CLAIMS, FLAT, "age_to_age=2/1.5") == pytest.approx((20 + 8 * 1.5 + 4 * 3) / 3)


def test_a_fit_develops_each_claim_and_counts_those_still_to_be_reported():
    old = [[f"A{n}", 2024, size if n < 2 else None, 2 * size] for n, size in enumerate([20, 30, 25, 35])]
    rows = [["Claim", "Year", 1, 2], *old, ["B1", 2025, 15, None], ["B2", 2025, 40, None]]
    terms = "loss=latest, development=triangle, years=2, reported=5"
    alpha = 6 / sum(math.log(size / 20) for size in (40, 60, 50, 70, 30, 80))
    assert FIT_TABLE(rows, 20, "pareto", None, terms, item="alpha") == pytest.approx(alpha)
    assert FIT_TABLE(rows, 20, "pareto", None, terms, item="frequency") == pytest.approx(6 / 1.5)
    with pytest.raises(InputError, match="age_to_age= develops one layer's losses"):
        FIT_TABLE(rows, 20, "pareto", None, f"{terms}, age_to_age=2")


def test_immature_years_get_a_caution_until_development_is_given():
    unsettled = [["Year", "Paid", "Incurred"], *([2022 + n % 4, 2, 20 + n] for n in range(8))]
    late = [["Year", "Loss"], *([2016 + n % 7, 20 + n] for n in range(42)), [2024, 30], [2025, 25]]
    for claims, first, terms in (TRIANGLE, 2023, "loss=latest"), (unsettled, 2022, "loss=Incurred"), (late, 2016, ""):
        history = [["Year", "Premium"], *([year, 100] for year in range(first, 2026))]
        assert codes(claims, history, terms) == ["immature_years"]
        assert codes(claims, history, f"{terms}, development=none") == []
        assert codes(claims, history, f"{terms}, age_to_age=1.5") == []


def test_a_triangle_that_is_priced_as_it_stands_gets_the_caution_too():
    assert "look immature" in LOSS_READ_AS(TRIANGLE, "loss=latest, years=3", "cautions")


def test_an_index_clause_moves_the_layer_for_the_chain_ladder_and_for_a_fit():
    clause, developed = "payout=0%/100%, index_clause=10%", "loss=latest, development=triangle"
    moved = BURNING_COST(TRIANGLE, FLAT, 12.1, 6.05, developed, "expected loss")
    assert BURNING_COST(TRIANGLE, FLAT, 10, 5, f"{developed}, {clause}", "expected loss") == pytest.approx(moved)
    claims = [["Loss"], *([11 + n * n] for n in range(8))]
    moved = FIT_TABLE(claims, 10, "pareto", None, "years=4", 12.1, 6.05, "predictive loss")
    assert FIT_TABLE(claims, 10, "pareto", None, f"years=4, {clause}", 10, 5, "predictive loss") == pytest.approx(moved)


def test_settled_property_claims_are_seldom_called_immature():
    rng, history = np.random.default_rng(1), [["Year", "Premium"], *([year, 100] for year in range(2016, 2026))]
    found = []
    for _ in range(100):
        years, sizes = rng.integers(2016, 2026, 40), np.round(1000 * (1 + rng.pareto(1.5, 40)))
        paid = sizes * np.clip((2025 - years) * 0.3 + rng.uniform(0, 0.4, 40), 0, 1)
        rows = [["Year", "Paid", "Incurred"], *np.transpose([years, paid, sizes]).tolist()]
        found += codes(rows, history, "loss=Incurred")
    assert found.count("immature_years") <= 1


@pytest.mark.parametrize(
    ("claims", "history", "terms", "says"),
    [
        (CLAIMS, VEHICLES, "next_premium=1200", "needs next year's exposure.*next_exposure=180"),
        (CLAIMS, FLAT, "next_exposure=300", "next_exposure= needs a history of exposure"),
        (CLAIMS, FLAT, "exposure=Vehicles", "exposure=Vehicles"),
        (CLAIMS, VEHICLES, "trend=0, to=2026, premium_trend=3%", "premium_trend= does not apply to 'Vehicle years'"),
        (CLAIMS, FLAT, "development=triangle", "a column for each age"),
        (CLAIMS, FLAT, "age_to_age=2//1.1", "no factor from development age 2 to 3"),
        (CLAIMS, FLAT, "age_to_age=25%", "has 0.25, but each must be a multiplier"),
        (CLAIMS, FLAT, "tail_factor=5%", "tail_factor is 0.05"),
        (CLAIMS, FLAT, "ibnr=cape cod", "ibnr= needs development factors"),
        (CLAIMS, FLAT, "development=none, age_to_age=2", "contradict"),
        (
            rows_of("Claim, Year, 1, 2, 3 / A, 2023, 11, 12, 13 / B, 2024, 11, 12, 12 / C, 2025, 11, 11, 11"),
            FLAT,
            "loss=latest, development=triangle",
            "one diagonal",
        ),
    ],
)
def test_what_cannot_be_scaled_or_developed_is_refused(claims, history, terms, says):
    with pytest.raises(InputError, match=says):
        burn(claims, history, terms)


VALUED = rows_of("Claim, Year, 2023, 2024, 2025 / A, 2023, 12, 16, 22 / D, 2024, , 14, 22 / E, 2025, , , 15")


@pytest.mark.parametrize("claims", [VALUED, [TRIANGLE[0], TRIANGLE[1], *TRIANGLE[4:]]])
def test_a_year_after_the_last_valuation_is_unknown_and_not_loss_free(claims):
    history, terms = [*FLAT, [2026, 100], [2027, 100]], "loss=latest, development=none, trend=0, to=2027"
    assert burn(claims, history, terms) == pytest.approx((12 + 12 + 5) / 3)
    assert "years_not_valued" in codes(claims, history, terms)


def test_a_valued_year_with_no_claim_is_loss_free():
    assert burn(VALUED[:3], FLAT, "loss=latest, development=none, next_premium=100") == pytest.approx(24 / 3)


def test_a_triangle_by_dates_of_valuation_is_offered_its_latest_figures():
    with pytest.raises(InputError, match="loss=latest"):
        burn(VALUED, FLAT, "next_premium=100")
    ultimate = 12 + 12 * 12 / 6 + 5 * 18 / 6 * 12 / 6
    assert burn(VALUED, FLAT, "development=triangle, next_premium=100") == pytest.approx(ultimate / 3)


def test_a_claims_parts_are_not_added_to_their_whole():
    claims = rows_of(
        "Claim, Year, Position, Amount / A, 2023, Paid, 12 / , , Reserve, 18 / , , Incurred, 30 / "
        "B, 2025, Paid, 2 / , , Reserve, 12 / , , Incurred, 14"
    )
    with pytest.raises(InputError, match="keep the whole with where=Position:Incurred"):
        burn(claims, FLAT, "fill=Year, next_premium=100")
    assert burn(claims, FLAT, "fill=Year, where=Position:Incurred, next_premium=100") == pytest.approx(24 / 3)
    parts = [row for row in claims if "Incurred" not in row]
    with pytest.raises(InputError, match="add fill=Claim"):
        burn(parts, FLAT, "fill=Year, next_premium=100")
    assert burn(parts, FLAT, "fill=Year+Claim, next_premium=100") == pytest.approx(24 / 3)


def test_different_claims_on_different_bases_are_all_kept():
    claims = rows_of("Claim, Year, Basis, Amount / A, 2023, Paid, 12 / B, 2024, Incurred, 30")
    assert burn(claims, FLAT, "next_premium=100") == pytest.approx(22 / 3)


def test_a_claim_that_is_no_longer_advised_does_not_end_the_triangle():
    claims = [["Claim", "Year", *range(2021, 2026)], ["A", 2021, *[20] * 5], ["B", 2023, None, None, 18, None, None]]
    history = [["Year", "Premium"], *([year, 100] for year in range(2021, 2026))]
    assert burn(claims, history, "loss=latest, development=none, next_premium=100") == pytest.approx(18 / 5)


def test_a_year_with_only_a_rate_change_is_not_a_loss_free_year():
    history = rows_of("Year, Premium, Rate change / 2023, 100, 0 / 2024, 100, 0 / 2025, 100, 0 / 2026, , 0.1")
    assert burn(CLAIMS, [*history, [2027, 110, 0]], "trend=0, to=2027") == pytest.approx(32 / 330 * 110)
