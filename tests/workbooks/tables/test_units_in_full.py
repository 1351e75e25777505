"""units=full: a table marked as in thousands gives what the same table gives when it is written out."""

import pytest

from engine import InputError
from support.tables import rows_of
from xlfuncs import BURNING_COST, LAYER_MEAN, LOSS_READ_AS

LAYER = 10_000, 15_000


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Year, Loss / 1, 30K / 2, 18K", "years=4"),
        ("Year, Paid, Outstanding / 2023, 20K, 10K / 2024, 3K, 15K", "years=4"),
        ("Event, Rate, Loss, Sd, Exposure value / 1, 0.1, 30K, 9K, 90K / 2, 0.2, 12K, 5K, 40K", ""),
        ("Return period, OEP / 10, 5K / 50, 20K / 100, 40K", ""),
        ("Sum insured, Premium / 20K, 3K / 50K, 2K", "loss_ratio=60%, c=3"),
        ("From, To, Premium / 0, 20K, 3K / 20K, 60K, 2K", "loss_ratio=60%, c=3"),
        ("Policy limit, Deductible, Premium / 20K, 1K, 3K / 50K, 5K, 2K", "loss_ratio=60%, ilf=20%"),
    ],
)
def test_every_kind_of_table(text, terms):
    marked, written = [["All figures in GBP '000"], *rows_of(text.replace("K", ""))], rows_of(text.replace("K", "000"))
    width, in_full = len(written[0]), ", ".join(filter(None, [terms, "units=full"]))
    marked[0] += [None] * (width - 1)
    assert LAYER_MEAN(marked, *LAYER, in_full) == pytest.approx(LAYER_MEAN(written, *LAYER, terms))
    assert LAYER_MEAN(written, *LAYER, in_full) == LAYER_MEAN(written, *LAYER, terms) > 0
    assert "units=full" in LOSS_READ_AS(marked, terms, "cautions")
    assert "marked" not in LOSS_READ_AS(marked, in_full, "cautions")


def test_claims_in_thousands_beside_premiums_in_millions():
    claims = rows_of("Year, Loss (kEUR), Limit (EUR m) / 2023, 30, 0.03 / 2024, 18, 1")
    history = rows_of("Year, GNPI (EUR m), Vehicles ('000) / 2023, 1, 5 / 2024, 3, 5 / 2025 est., 2, 20")
    terms = "trend=0, to=2025, cap=Limit (EUR m)"
    with pytest.raises(InputError, match="unit"):
        BURNING_COST(claims, history, *LAYER, terms, "loss cost")
    terms += ", units=full"
    assert BURNING_COST(claims, history, *LAYER, terms, "loss cost") == pytest.approx(23_000 / 4e6)
    terms += ", exposure=Vehicles ('000)"
    assert BURNING_COST(claims, history, *LAYER, terms, "expected loss") == pytest.approx(23_000 * 2)
    assert BURNING_COST(claims, history, *LAYER, terms, "next premium") == 2e6


def test_a_triangle_is_developed_in_full():
    claims = [["EUR '000", *[None] * 3], *rows_of("Claim, Year, 12, 24 / A, 2023, 12, 16 / B, 2024, 14, ")]
    history, terms = rows_of("Year, Premium / 2023, 1 / 2024, 1"), "loss=latest, development=triangle, next_premium=1"
    found = BURNING_COST(claims, history, *LAYER, f"{terms}, units=full", "expected loss")
    assert found == pytest.approx((6000 + 4000 * 3) / 2)
