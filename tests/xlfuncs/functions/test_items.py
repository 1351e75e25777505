"""A list of items with long texts in parts, by which one call fills a block of a sheet."""

import math

import pytest

from engine import InputError
from xlfuncs import BOOK_IMPACT, BURNING_COST, FIT_TABLE, LOSS_RATIOS, LOSS_READ_AS, PRICE_PROGRAMME

HEAVY = "pareto(alpha=1.5, threshold=1)"
YEARS = [["year", "loss"], [1, 16], [2, 30]]


def parts(text, count):
    return [f"{text}, part {n}" for n in range(1, count + 1)]


def column(rows, place=0):
    return [row[place] for row in rows]


def test_a_long_text_comes_whole_in_parts_that_an_array_can_hold():
    pieces = column(PRICE_PROGRAMME(HEAVY, 5, None, item=parts("notes", 9)))
    assert "".join(pieces) == PRICE_PROGRAMME(HEAVY, 5, None, item="notes")
    assert (len(pieces[1]) > 0, max(map(len, pieces)) <= 255, pieces[-1]) == (True, True, "")
    assert PRICE_PROGRAMME(HEAVY, 5, None, item="notes, part 1") == [[pieces[0] + "..."]]


def test_each_layer_keeps_its_place_and_a_refused_one_spoils_no_other():
    tower = [None, 10, "", 10, 20], [None, 10, "", 10, 5], "years=4", ["", "share=50%", "", "aad=-1", ""]
    means, notes, cautions = PRICE_PROGRAMME(YEARS, *tower, item=["expected loss", "notes, part 1", "cautions, part 1"])
    assert means == ["", (6 + 10) / 4 / 2, "", "n/a", 5 / 4]
    assert notes[3].startswith("Not priced: aad")
    assert cautions == [notes[3], "", "", "", ""]


def test_the_book_takes_each_layers_own_terms():
    book, items = [["year", "loss"], [1, 8], [3, 8]], ["expected loss", "notes, part 1"]
    given = [10, None, 10], [10, None, 10], "years=4", "years=4", None, None, items, ["share=50%", None, "aad=7"]
    assert BOOK_IMPACT(YEARS, book, *given)[0] == [2, "", 0.75]
    assert BOOK_IMPACT(YEARS, HEAVY, *given)[1][0].startswith("it cannot be joined: ")


def test_a_reading_gives_return_periods_and_says_why_it_cannot():
    rows = LOSS_READ_AS("exponential(mean=7)", None, ["100-year total", "premium", "kind, part 1"])
    assert column(rows)[:2] == [pytest.approx(7 * math.log(100)), "n/a"]
    total, kind = column(LOSS_READ_AS(YEARS, None, ["total", "kind, part 1"]))
    assert (total, kind[:10]) == ("n/a", "not read: ")


CLAIMS = [["year", "loss"], [2024, 2], [2024, 4], [2025, 4], [2025, 8], [2025, 4]]
HISTORY = [["year", "premium"], [2023, 30], [2024, 30], [2025, 40]]


def test_a_burning_cost_has_a_column_for_each_layer_on_its_own_terms():
    terms = ["next_premium=50", "", "next_premium=200", "next_premium=50", "trnd=1"]
    items = ["expected loss", "year", "last 25 years, part 13", "refusal, part 1"]
    means, years, second, why = BURNING_COST(CLAIMS, HISTORY, [3, "", 0, "x", 3], [4, "", "", 1, 4], terms, items)
    assert means == [pytest.approx(7 / 100 * 50), "", pytest.approx(22 / 100 * 200), "n/a", "n/a"]
    assert (years[:3], second[:3]) == (["n/a", "", "n/a"], [1, "", 6])
    assert (why[:3], "attachment" in why[3], "did you mean trend" in why[4]) == (["", "", ""], True, True)


def test_a_fit_has_a_column_for_each_threshold_and_a_family_that_fails_spoils_no_other():
    alphas, _ = FIT_TABLE(CLAIMS, [1, "", 0.5], "pareto", None, "years=3, reported=0", item=["alpha", "model, part 1"])
    assert alphas == [pytest.approx(5 / math.log(2**10)), "", pytest.approx(5 / math.log(2**15))]
    found = column(FIT_TABLE(CLAIMS, 1, None, None, "years=3", item=parts("frequency", 6)))
    assert (found[0], "n/a" in found, found[5]) == (pytest.approx(5 / 3), True, "")


def test_a_function_that_offers_no_parts_refuses_them():
    with pytest.raises(InputError, match="unknown item 'notes, part 1'"):
        LOSS_RATIOS(
            [["year", "premium", "loss"], *([2020 + n, 100, 60 + n] for n in range(5))], item=["mean", "notes, part 1"]
        )


def test_claims_in_a_file_are_read_again_once_it_changes_or_appears(tmp_path):
    def loss_cost():
        return BURNING_COST(tmp_path / "claims.csv", HISTORY, 0, None, "", ["loss cost", "refusal, part 1"])[0][0]

    assert loss_cost() == "n/a"
    for loss in (5, 70):
        (tmp_path / "claims.csv").write_text(f"Year,Loss\n2024,{loss}\n")
        assert loss_cost() == pytest.approx(loss / 100)
