"""units=full: a table marked as in thousands gives what the same table gives when it is written out."""

import pytest

from engine import InputError
from support.tables import rows_of
from xlfuncs import BURNING_COST, LAYER_MEAN, LOSS_READ_AS, PRICE_PROGRAMME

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


@pytest.mark.parametrize("mark", ["A$m", "NZ$ millions", "C$m, gross", "EUR m 2025"])
def test_marks_of_millions(mark):
    table = [["Year", f"Loss ({mark})"], [1, 0.03]]
    assert LAYER_MEAN(table, *LAYER, "years=3, units=full") == pytest.approx(5000)


@pytest.mark.parametrize(
    "title", ["Claims over TEUR 500", "Claims above one million EUR", "Treaty no. 24/000/1", "Ages in months (m)"]
)
def test_a_title_that_names_no_unit_changes_nothing(title):
    table = [[title, None], ["Year", "Loss (M&D)"], [1, 16_000]]
    assert LAYER_MEAN(table, *LAYER, "years=3, units=full") == pytest.approx(2000)


def test_a_column_with_no_mark_is_not_multiplied_with_one_that_has():
    for text, terms in (("Incurred ($000), Limit ($)", ", cap=Limit ($)"), ("Paid ($000), Outstanding ($)", "")):
        with pytest.raises(InputError, match="not in the same unit"):
            BURNING_COST(rows_of(f"Year, {text} / 2023, 30, 50000"), None, *LAYER, f"years=1, units=full{terms}")


def test_a_conversion_that_was_not_asked_for_has_a_caution_and_so_has_a_history_in_another_unit():
    claims, history = rows_of("Year, Loss ($000) / 2023, 30"), rows_of("Year, Premium / 2023, 20000")
    notes = BURNING_COST(claims, history, *LAYER, "units=auto, next_premium=20m", "notes")
    assert "were multiplied by 1,000" in notes
    assert "next year's premium is 20m and the last one's is 20,000" in notes


def test_years_across_keep_their_mark():
    table = [["2021 ($000)", "2022 ($000)"], [30, 12], [4, 18]]
    assert LAYER_MEAN(table, *LAYER, "units=full") == pytest.approx((15_000 + 2000 + 8000) / 2)


@pytest.mark.parametrize("heading", ["USD 000", "$000", "EUR '000", "'000", "\u00a3'000", "($000s)"])
def test_a_heading_of_thousands_is_not_a_loss_of_nothing(heading):
    table = [[heading], [30], [12]]
    assert LAYER_MEAN(table, 0, 100) == pytest.approx((30 + 12) / 2)
    assert "units=full" in LOSS_READ_AS(table, "", "cautions")
    assert LAYER_MEAN(table, *LAYER, "units=full") == pytest.approx((15_000 + 2000) / 2)


EVENTS = [*rows_of("Event, Rate, Loss / 1, 0.1, 30000"), ["Source: years=4", None, None]]


def notes_on(table, terms=""):
    return PRICE_PROGRAMME([[*row, *[None] * (3 - len(row))] for row in table], *LAYER, terms, item="notes")


def test_every_source_is_read_in_full_and_one_that_is_not_is_mentioned():
    stack = [*EVENTS, ["Year", "Loss (k)", None], [1, 18, None]]
    assert LAYER_MEAN(stack, *LAYER, "units=full") == pytest.approx(1500 + 2000)
    assert "source 2 is tiny beside another" in notes_on([*EVENTS, ["Year", "Loss"], [1, 18]])
    assert "source 2" not in notes_on(stack, "units=full")


def test_a_table_of_annual_totals_that_no_layer_takes_is_mentioned_and_is_not_advised():
    curves = rows_of("Return period, OEP, AEP / 10, 5000, 6000 / 100, 40000, 50000")
    with pytest.raises(InputError, match="such as loss=OEP"):
        LAYER_MEAN(curves, *LAYER)
    assert "source 2 is a whole year's total" in notes_on(
        [*EVENTS[:2], ["Source: loss=AEP, tail=cap, below=zero"], *curves]
    )


def test_limit_factors_in_thousands_are_not_advised_to_be_extended():
    with pytest.raises(InputError, match="they seem to be in thousands"):
        LAYER_MEAN(rows_of("Policy limit, Premium / 2000000, 9000"), *LAYER, "loss_ratio=60%, ilf=1000:1/2000:1.2")
