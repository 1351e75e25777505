import numpy as np
import pytest

import engine
from engine.rating.burning import burning_cost
from engine.rating.submission import History, Listing, trend_factors

CLAIMS = Listing([150, 400, 90, 260], [2020, 2020, 2021, 2023])
HISTORY = History([2023, 2020, 2021, 2022], [2000, 1000, 1000, 1000], [1.5, 1, 1, 1], next_premium=2500)


def test_loss_free_years_count_and_losses_are_developed():
    cost = burning_cost(CLAIMS, HISTORY, 100, 200)
    assert cost.counts.tolist() == [2, 0, 0, 1]
    assert cost.recoveries.tolist() == [250, 0, 0, 240]
    assert (cost.loss_cost, cost.expected_loss) == pytest.approx((490 / 5000, 245))
    assert cost.cautions == ()


def test_annual_terms_apply_to_each_developed_year():
    terms = engine.parse_terms("aad=45, reinstatements=0, share=50%")
    assert burning_cost(CLAIMS, HISTORY, 100, 200, terms).recoveries.tolist() == [100, 0, 0, 97.5]


def test_trend_comes_before_the_layer_and_can_leave_the_listing_short():
    factors = trend_factors(CLAIMS.years + 0.5, 0.1, 2023.5)
    cost = burning_cost(Listing(CLAIMS.amounts, CLAIMS.years, factors), HISTORY, 100, 500)
    assert cost.layer_losses == pytest.approx([550 * 1.331 - 200, 90 * 1.21 - 100, 0, 160])
    assert "complete only above 119.8" in cost.cautions[0]
    assert "largest claim is 532.4" in cost.cautions[1]


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (lambda: burning_cost(CLAIMS, History([2020, 2021], [1, 1])), "claims in 2023"),
        (lambda: burning_cost(Listing([1]), HISTORY), "a year or a date"),
        (lambda: burning_cost(Listing([1], [2020], span=9), HISTORY), "years=9, but the history has 4"),
        (lambda: burning_cost(Listing([1], [1]), History([1, 2], [5, 6])).expected_loss, "next_premium=6"),
        (lambda: History([2020, 2020], [1, 1]), "2020 twice"),
        (lambda: History([2020, 2021], [1, 0]), "premium of 2021 is 0"),
        (lambda: trend_factors(np.array([72.5]), 0.05, 1993.5), "150 years"),
        (lambda: trend_factors(np.array([72.5]), 5, 93.5), "percent sign"),
    ],
)
def test_refusals(work, reason):
    with pytest.raises(engine.InputError, match=reason):
        work()
