"""A slip on the command line. The expected values are worked by hand."""

import datetime
import json
import math
from pathlib import Path

import pytest
from pytest import approx
from scipy import integrate, stats

from support.sheets import load
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.templates.programme.submission import Slip

WIND = "Year,Loss\n1,8000000\n3,14000000\n"
QUAKE = "EventId,Rate,Loss\n1,0.05,7000000\n2,0.01,20000000\n"
BOTH = ["wind.csv", "--terms", "years=5", "--add", "quake.csv", "--add-terms", "frequency=50%"]
ONE_LOSS = "bernoulli(p=10%, amount=11m)"


@pytest.fixture
def priced(run):
    Path("wind.csv").write_text(WIND)
    Path("quake.csv").write_text(QUAKE)

    def report(*arguments):
        code, output, errors = run("price", *arguments, "--json")
        assert code == 0, errors
        return json.loads(output)

    return report


def test_each_flag_of_terms_has_its_own_reach(priced):
    def mean(*more):
        return priced(*BOTH, "--layer", "5m xs 5m", *more)["layers"][0]["expected_loss"]

    assert mean() == approx(8e6 / 5 + 0.5 * (0.05 * 2e6 + 0.01 * 5e6), rel=1e-5)
    assert mean("--terms", "scale=2") == approx(10e6 / 5 + 0.5 * 0.06 * 5e6, rel=1e-5)
    assert mean("--loss-terms", "scale=2") == approx(10e6 / 5 + 75_000, rel=1e-5)


def test_the_markets_figures_and_the_rate_change(priced, run):
    flags = [
        "--layer",
        "5m xs 1m",
        "--layer",
        "10m xs 1m at 15% ROL",
        "--expiring",
        "10m xs 2m at 1m",
        "--growth",
        "10%",
    ]
    first, second = priced(ONE_LOSS, *flags)["layers"]
    assert "rate_change" not in first
    keys = "loss_on_line", "exhausting_return_period", "rate_change", "rate_change_price", "rate_change_structure"
    assert [second[key] for key in keys] == approx([0.1, 10, 0.2, 0.5, -0.1])
    printed = {
        " ".join(line.split()) for line in run("price", ONE_LOSS, *flags, "--assume", "multiple=2")[1].splitlines()
    }
    assert {"rate change +20.0%", "from exposure -11.1%", "Multiple premium 1,000,000 2,000,000"} <= printed


def test_a_stop_loss_in_percent(priced):
    flags = "--layer", "30% xs 105% at 3% of GNPI", "--assume", "subject_premium=10m"
    (layer,) = priced(ONE_LOSS, *flags)["layers"]
    assert [layer[key] for key in ("expected_loss", "quote_premium", "of_premium")] == approx([5e4, 3e5, 1e7])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--layer", "30% xs 105%"], "subject_premium="),
        (["--growth", "8%"], "needs --expiring"),
        (["--loss-terms", "scale=2"], "use --terms"),
        (["--layer", "5m xs 1m at 1m", "--expiring", "5m xs 1m"], "the expiring layer has no quote"),
        (["--lapses", "1/2/2027"], "written as 2026-12-31"),
        (["--date", "2026-12-02", "--lapses", "2026-12-01"], "before --date"),
        (["--deposit", "80"], "such as 80%"),
    ],
)
def test_refusals(run, flags, cause):
    code, _, errors = run("price", ONE_LOSS, *flags)
    assert (code, cause in errors) == (1, True)


def test_a_flag_must_follow_what_it_belongs_to(run):
    with pytest.raises(SystemExit):
        run("price", ONE_LOSS, "--expiring", "5m xs 1m at 1m", "--layer", "5m xs 1m")


def test_a_loss_ratio_meets_a_premium_by_its_scale(priced, run):
    flags = "bernoulli(p=10%, amount=110%)", "--layer", "30% xs 105%", "--assume", "subject_premium=10m"
    assert "add scale=10000000 to the terms" in run("price", *flags)[2]
    assert priced(*flags, "--terms", "scale=10000000")["layers"][0]["expected_loss"] == approx(5e4)


def test_the_workbook_and_its_offer_carry_all_of_it(priced, run):
    flags = ["--layer", "3m xs 4m at 1% of GNPI", "--expiring", "3m xs 3m at 30% ROL", "--growth", "5%"]
    flags += ["--terms", "inuring=25%", "--loss-terms", "scale=2", "--assume", "subject_premium=90m"]
    flags += ["--currency", "EUR", "--deposit", "80%", "--instalments", "4", "--lapses", "2026-12-15"]
    (layer,) = priced(*BOTH, *flags, "--out", "quote.xlsx")["layers"]
    saved = SavedProgramme(Path("quote.xlsx"))
    given = saved.submission()
    assert given.slip == Slip("EUR", "", None, 0.8, 4, "", datetime.date(2026, 12, 15))
    assert (given.on_premium, list(given.expiring), given.growth) == ({0}, ["3m xs 3m at 30% ROL"], 0.05)
    expected = 6e6 / 5 + 0.5 * (0.05 * 1.25e6 + 0.01 * 3e6)
    assert [saved.cell("total_expected_loss"), layer["expected_loss"]] == approx([expected] * 2, rel=1e-5)
    assert run("share", "--client", "quote.xlsx")[0] == 0
    said = str(list(load(Path("quote-offer.xlsx").read_bytes())["Offer"].values))
    assert all(words in said for words in ("quota share of 25%", "instalments of 180,000", "Rate on premium"))


def test_a_history_of_loss_ratios_is_put_on_its_stop_losses_premium(priced):
    Path("years.csv").write_text("Year,Premium,Loss ratio\n2023,10,50%\n2024,10,70%\n2025,10,90%\n")
    flags = "--layer", "30% xs 80%, quote=5% of GNPI", "--assume", "subject_premium=20m", "--out", "quote.xlsx"
    (layer,) = priced("years.csv", *flags)["layers"]
    variance = math.log(1 + (0.2 / 0.7) ** 2)
    ratio = stats.lognorm(variance**0.5, scale=0.7 * math.exp(-variance / 2))
    assert layer["expected_loss"] == approx(20e6 * integrate.quad(ratio.sf, 0.8, 1.1)[0])
    assert load(Path("quote.xlsx").read_bytes(), values=True)["Quote"]["B6"].value == approx(layer["expected_loss"])
