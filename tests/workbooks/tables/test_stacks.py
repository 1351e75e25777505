"""A second source under a label that is no marker is never run into the first, nor left out."""

import pytest

import engine
from support.tables import reading, refusal, rows_of

WIND = rows_of("Year, Event, Loss / 1, 1, 8 / 2, 2, 3 / 4, 3, 5")
FLOOD = rows_of("Year, Event, Loss / 1, 1, 6 / 9, 2, 4")
EVENTS = rows_of("Rate, Loss / 0.1, 6 / 0.2, 2")
LARGE = "poisson(mean=2) x gamma(shape=3, scale=1)"
LABELS = ["Source: flood model", "Source 2", "SOURCE #2 (flood)", "Source B", "Source - flood", "Data source: AIR"]


def mean(rows, terms):
    return engine.layer_mean(reading(rows, terms).loss)


@pytest.mark.parametrize("label", [*([label] for label in LABELS), ["Source", "flood"], [None, None, "Source 2"]])
@pytest.mark.parametrize("second", [FLOOD, FLOOD[1:], EVENTS, [[LARGE]], [["C:\\models\\flood.csv"]]])
@pytest.mark.parametrize("terms", ["years=10", "years=10, blank=skip"])
def test_a_label_between_two_sources_is_refused_whatever_the_terms(label, second, terms):
    said = refusal([*WIND, label, *second], terms)
    assert said.startswith("row 5, ")
    assert "only Source: and the terms" in said
    assert "blank=skip" not in said


@pytest.mark.parametrize("label", ["Source: flood model", "Source 2", "Flood"])
def test_each_advice_gives_its_own_answer(label):
    assert "only Source: and the terms" in refusal([*WIND, [label], *FLOOD], "years=4")
    assert mean([*WIND, ["Source: years=10"], *FLOOD], "years=4") == pytest.approx(16 / 4 + 10 / 10)
    assert mean([*WIND, ["Source: years=10"], [label], *FLOOD], "years=4") == pytest.approx(16 / 4 + 10 / 10)
    assert mean([*WIND, *FLOOD[1:]], "years=10") == pytest.approx(26 / 10)


@pytest.mark.parametrize("heading", [["Flood"], ["Model 2"], [None, None, "Flood"], ["Rate", "Loss"]])
def test_blank_skip_is_not_advised_without_a_word_on_the_heading_that_it_would_drop(heading):
    said = refusal([*WIND, [4, 4, None], heading, *FLOOD[1:]], "years=10")
    assert said.startswith("row 6 ")
    assert "If it heads another source" in said


def test_a_heading_within_one_table_can_be_skipped():
    rows = [*WIND, ["Later years"], *FLOOD[1:]]
    assert "one table, blank=skip" in refusal(rows, "years=10")
    assert mean(rows, "years=10, blank=skip") == pytest.approx(2.6)


def test_notation_is_not_left_out_as_a_title_or_a_note():
    assert "row 4, " in refusal([*EVENTS, [LARGE]])
    assert "above the header" in refusal([["Source 1"], [LARGE], ["Source 2"], *EVENTS])
    assert mean([["Source:"], [LARGE], ["Source:"], *EVENTS], "") == pytest.approx(6 + 1)


def test_a_file_of_two_sources_is_refused_though_its_figures_are_text(tmp_path):
    (path := tmp_path / "two.csv").write_text("Rate;Loss\n0,1;6 €\nSource: flood;\nRate;Loss\n0,2;2 €\n", "utf-8")
    assert "row 3, 'Source: flood', starts another source" in refusal(path, "blank=skip")


@pytest.mark.parametrize(
    "rows",
    [
        [["Source: wind.csv"], *EVENTS, ["Source: the cedent's model"], ["Source: wind.csv"]],
        [[LARGE], *EVENTS],
        rows_of("Rate, Loss, Origin / 0.1, 2, Source 1 / 0.2, 2, Source 2 / 0.1, 4, Source 2"),
        rows_of("Rate, Loss, Source / 0.1, 6, a / Rate, Loss, Source / 0.2, 2, a"),
    ],
)
def test_credits_and_a_column_of_sources_start_nothing(rows):
    assert mean(rows, "") == pytest.approx(1)
