"""What must hold for every family, whatever its parameters."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.notation.models import SEVERITIES

cv, heavy = st.floats(0.05, 4), st.floats(2.2, 8)
FAMILIES = {
    "lognormal": st.builds(lambda cv: f"lognormal(mean={{one}}, cv={cv})", cv),
    "gamma": st.builds(lambda cv: f"gamma(mean={{one}}, cv={cv})", cv),
    "normal": st.builds(lambda cv: f"normal(mean={{one}}, cv={cv})", st.floats(0.01, 0.13)),
    "exponential": st.builds(lambda cv: f"exponential(mean={{one}}, cv={cv})", st.floats(0.05, 1)),
    "pareto": st.builds(lambda alpha: f"pareto(alpha={alpha}, threshold={{one}})", heavy),
    "lomax": st.builds(lambda alpha: f"lomax(alpha={alpha}, scale={{one}})", heavy),
    "gpd": st.builds(lambda shape: f"gpd(shape={shape}, scale={{one}}, threshold={{one}})", st.floats(-1.5, 0.45)),
    "weibull": st.builds(lambda shape: f"weibull(shape={shape}, scale={{one}})", st.floats(0.3, 10)),
    "burr": st.builds(lambda index, g: f"burr(alpha={index / g}, gamma={g}, scale={{one}})", heavy, st.floats(0.5, 6)),
    "piecewise_pareto": st.builds(
        lambda low, top: f"piecewise_pareto(thresholds={{one}}/{{two}}, alphas={low}/{top})", st.floats(0.1, 8), heavy
    ),
    "bernoulli": st.builds(lambda p: f"bernoulli(p={p}, amount={{one}})", st.floats(1e-6, 0.99)),
}
BOUNDED = {
    "above": st.builds(lambda cv: f"lognormal(mean={{one}}, cv={cv}, above={{one}})", cv),
    "cap": st.builds(lambda alpha: f"lomax(alpha={alpha}, scale={{one}}, cap={{two}})", st.floats(0.2, 8)),
}
FAMILIES |= BOUNDED
every_family = pytest.mark.parametrize("family", [*SEVERITIES, *BOUNDED])
widths = st.lists(st.floats(0.01, 2), min_size=1, max_size=4)


def draw(data, family, unit=1.0):
    return engine.parse_loss(data.draw(FAMILIES[family]).format(one=unit, two=2 * unit))


def tower(widths):
    return np.append(0, np.cumsum(widths)), np.append(widths, math.inf)


@every_family
@given(
    st.data(),
    widths,
    st.sampled_from(
        ["", "ph(r=0.6)", "lps(load=30%)", "wang(shift=0.3)", "dual(p=2)", "tvar(p=0.7)", "fractional(q=0.7, m=1)"]
    ),
)
def test_layers_add_up(family, data, widths, text):
    loss, transform = draw(data, family), engine.parse_transform(text)
    parts = engine.layer_premium(loss, transform, *tower(widths))
    assert parts.sum() == pytest.approx(engine.layer_premium(loss, transform), rel=1e-9)


@every_family
@given(st.data(), st.floats(1e-6, 1e12), st.floats(0, 1.5), st.floats(0.01, 5))
def test_scaling_holds(family, data, unit, attachment, limit):
    text = data.draw(FAMILIES[family])
    small, large = engine.parse_loss(text.format(one=1, two=2)), engine.parse_loss(text.format(one=unit, two=2 * unit))
    for figure in (engine.layer_mean, engine.layer_sd, lambda loss, *layer: engine.pht_premium(loss, 0.7, *layer)):
        expected = unit * figure(small, attachment, limit)
        assert figure(large, attachment * unit, limit * unit) == pytest.approx(expected, rel=1e-8, abs=1e-13 * unit)


@every_family
@given(st.data(), widths, st.sampled_from(["", "ph(r=0.95)", "lps(load=30%)"]))
def test_weighted_betas_average_one(family, data, widths, text):
    loss, transform, (attachments, limits) = draw(data, family), engine.parse_transform(text), tower(widths)
    means = engine.layer_mean(loss, attachments, limits, transform=transform)
    hit = means > 0
    betas = engine.layer_beta(loss, attachments[hit], limits[hit], transform)
    assert np.average(betas, weights=means[hit]) == pytest.approx(1, rel=1e-8)


@every_family
@given(st.data(), st.floats(0, 0.9), st.floats(1.5, 5))
def test_premium_falls_as_r_rises(family, data, attachment, limit):
    loss = draw(data, family)
    premiums = [engine.pht_premium(loss, r, attachment, limit) for r in (0, 0.05, 0.3, 0.6, 0.9, 1)]
    assert (np.diff(premiums) < 0).all()
    assert premiums[-1] == engine.layer_mean(loss, attachment, limit)
    assert engine.implied_r(loss, premiums[3], attachment, limit) == pytest.approx(0.6, abs=1e-7)


@pytest.mark.parametrize("kind", ["ph", "wang", "dual", "tvar", "fractional"])
@pytest.mark.parametrize(
    "text", ["pareto(alpha=1.5, threshold=9)", "gamma(mean=9, cv=1)", "poisson(mean=3) x gamma(mean=9, cv=1)"]
)
def test_calibration_gives_the_load(kind, text):
    loss = engine.parse_loss(text)
    premium = engine.layer_premium(loss, engine.Calibrated(kind, 0.4, m=0.5 if kind == "fractional" else 0))
    assert premium == pytest.approx(1.4 * engine.layer_mean(loss), rel=1e-7)
