"""Real files, against figures that their publishers printed or that were computed apart from this code."""

import csv
import math

import pytest

import engine
import xlfuncs
from workbooks import read_loss


@pytest.mark.parametrize(
    ("name", "terms", "layer", "expected", "within"),
    [
        ("piwind_gul_splt.csv", "", (), 232_122.90625, 0.05),  # Oasis' own means
        ("piwind_gul_splt.csv", "SampleId=-1", (), 235_819.234375, 0.05),
        ("piwind_gul_mplt.csv", "SampleType=1", (), 235_819.234375, 0.05),
        ("piwind_gul_melt.csv", "SampleType=2, rate=0.001", (), 232_122.90625, 0.05),
        ("piwind_gul_splt.csv", "", (5e5, 1e6), 74_860.06, 0.005),
        ("us_hurricane_elt.csv.gz", "", (5e6, 5e6), 564_595.34, 0.005),
        ("danish_fire.csv", "years=11", (10, 40), 99.562119, 5e-7),
        ("secura_re.csv", "years=14", (3e6,), 4_285_794.79, 0.005),
        ("us_hurricane_damage.csv", "years=71, loss=Dam", (), 4.901859, 5e-7),
    ],
)
def test_means(data, name, terms, layer, expected, within):
    assert engine.layer_mean(read_loss(data / name, terms)[0], *layer) == pytest.approx(expected, abs=within)


def test_sds(data):
    assert xlfuncs.LAYER_SD(data / "piwind_gul_splt.csv") * math.sqrt(10_000 / 9_999) == pytest.approx(623_738, abs=0.1)
    assert xlfuncs.LAYER_SD(data / "us_hurricane_elt.csv.gz") == pytest.approx(5_116_657.73, abs=0.005)


def test_every_return_period_loss_that_oasis_published(data):
    with (data / "piwind_gul_ept.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["EPCalc"] in "12" and row["EPType"] in "13"]
    assert len(rows) > 50
    for row in rows:
        basis, period, loss = "oep" if row["EPType"] == "1" else "aep", float(row["ReturnPeriod"]), float(row["Loss"])
        terms = "SampleId=-1" if row["EPCalc"] == "1" else None
        assert xlfuncs.LOSS_EP(data / "piwind_gul_splt.csv", period, basis, terms) == pytest.approx(loss, abs=0.5)
        assert xlfuncs.LOSS_EP(data / "piwind_gul_ept.csv", period, basis, f"EPCalc={row['EPCalc']}") == pytest.approx(
            loss, abs=0.01
        )


def test_the_hurricane_tables_occurrence_curve(data):
    assert xlfuncs.LOSS_EP(data / "us_hurricane_elt.csv.gz", [10, 100, 250], "oep") == [
        [7_335_000, 16_144_279, 16_200_000]
    ]


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("piwind_gul_splt.csv", ""),
        ("piwind_gul_melt.csv", "SampleType=2, rate=0.001"),
        ("danish_fire.csv", "years=11"),
        ("us_hurricane_elt.csv.gz", ""),
    ],
)
def test_a_whole_programme_has_every_figure(data, name, terms):
    loss = read_loss(data / name, terms)[0]
    size = 20 if "danish" in name else 5e6 if "hurricane" in name else 1e6
    layer = engine.Layer(size, size, engine.parse_terms("aad=1, reinstatements=2, reinstatement_rate=100%"))
    figures, notes = engine.price_programme(loss, [layer])[0].figures()
    assert notes == []
    assert 0 < figures["PH loss ratio"] < 1
    assert 0 <= figures["chance of exhausting"] < figures["chance of attaching"] <= 1
