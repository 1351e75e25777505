import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import ExceedanceCurve, InputError, Terms, YearTable, parse_terms
from support.oracles import distorted_mean

amount = st.integers(0, 30).map(float)


@given(
    st.lists(st.lists(amount, max_size=4), min_size=2, max_size=8).filter(any),
    amount,
    st.integers(1, 15),
    st.integers(0, 8),
    st.none() | st.integers(0, 40),
    st.none() | st.lists(st.sampled_from([0, 0.5, 1.25]), max_size=3),
)
def test_every_combination_of_terms_against_a_plain_loop(years, attachment, limit, aad, aal, rates):
    events = [(year, loss) for year, losses in enumerate(years) for loss in losses]
    table = YearTable(np.array([year for year, _ in events]), [loss for _, loss in events], len(years))
    terms = Terms(
        aad, math.inf if aal is None else aal, math.inf if rates is None else len(rates), tuple(rates or ()), 0.4
    )
    most = min(terms.aal, (terms.reinstatements + 1) * limit)
    paid = np.sort([min(max(sum(min(max(x - attachment, 0), limit) for x in year) - aad, 0), most) for year in years])
    layer, chances = (attachment, limit, terms), np.full(len(years), 1 / len(years))

    def ph(values):
        return distorted_mean(values, chances, lambda s: s**0.6)

    reinstated = sum(rate * ph(np.clip(paid - k * limit, 0, limit)) for k, rate in enumerate(rates or ())) / limit
    assert engine.pht_premium(table, 0.6, *layer) == pytest.approx(0.4 * ph(paid) / (1 + reinstated))
    assert engine.layer_mean(table, *layer) == pytest.approx(0.4 * paid.mean())
    assert engine.layer_sd(table, *layer) == pytest.approx(0.4 * paid.std(), abs=1e-9)
    assert engine.loss_quantile(table, 0.75, *layer) == pytest.approx(
        0.4 * np.quantile(paid, 0.75, method="inverted_cdf")
    )
    assert engine.attach_probability(table, *layer) == pytest.approx((paid > 0).mean())
    if 0 < most < math.inf:
        assert engine.exhaust_probability(table, *layer) == pytest.approx((paid == most).mean())
    gross = np.array([sum(year) for year in years])
    if paid.any() and gross.std():
        in_order = np.array(
            [min(max(sum(min(max(x - attachment, 0), limit) for x in year) - aad, 0), most) for year in years]
        )
        beta = np.cov(in_order, gross, bias=True)[0, 1] / paid.mean() * gross.mean() / gross.var()
        assert engine.layer_beta(table, attachment, limit, None, terms) == pytest.approx(beta, abs=1e-9)


def test_decimal_amounts_that_just_fill_a_layer_exhaust_it():
    table = YearTable(np.array([0, 0, 0]), [0.3, 0.3, 0.3], 4)
    assert engine.exhaust_probability(table, 0.1, 0.2, parse_terms("reinstatements=2, reinstatement_rate=0")) == 0.25
    assert engine.attach_probability(table, 0.2, 0.1, parse_terms("aad=0.3")) == 0


def test_weighted_years_leave_the_rest_loss_free():
    table = YearTable(np.array([0, 1, 1]), [10, 20, 30], weights=[0.1, 0.2])
    assert engine.layer_mean(table) == pytest.approx(11)
    assert engine.layer_sd(table) ** 2 == pytest.approx(0.1 * 100 + 0.2 * 2500 - 121)
    assert engine.loss_ep(table, 5, "oep") == pytest.approx(30)


def test_return_periods_are_ranked_as_oasis_ranks_them():
    table = YearTable(np.array([0, 0, 1, 2]), [60, 40, 70, 10], 10)
    assert engine.loss_ep(table, [10, 7.5, 5, 10 / 3, 2.5, 1]).tolist() == pytest.approx([100, 85, 70, 10, 0, 0])
    assert engine.loss_ep(table, [10, 5], "oep").tolist() == [70, 60]
    assert engine.loss_ep(table, 10, terms=parse_terms("aad=30, share=50%")) == 35
    with pytest.raises(InputError, match="beyond the table"):
        engine.loss_ep(table, 11)
    with pytest.raises(InputError, match="needs events"):
        engine.loss_ep(engine.Outcomes([1, 2]), 2, "oep")


def test_an_oep_point_is_a_frequency_of_minus_log():
    curve = ExceedanceCurve([10, 50, 90], [1 / 2, 1 / 10, 1 / 100], "oep")
    first, second = math.log(2), -math.log(0.9)
    assert engine.layer_mean(curve, 10, 40) == pytest.approx(40 * (first - second) / math.log(first / second), rel=1e-9)
    assert engine.attach_probability(curve, 50, 40) == pytest.approx(0.1)
    assert engine.exhaust_probability(curve, 50, 40) == pytest.approx(0.01)
    assert engine.loss_ep(curve, [2, 10, 100]).tolist() == pytest.approx([10, 50, 90])
    once = engine.layer_mean(curve, 50, 40, parse_terms("reinstatements=0"))
    assert engine.layer_mean(curve, 50, 40) * math.exp(-second) < once < engine.layer_mean(curve, 50, 40)


def test_an_aep_curve_is_the_years_total():
    points = [10, 50], [0.5, 0.1]
    inside = 40 * 0.4 / math.log(5)
    assert engine.layer_mean(ExceedanceCurve(*points, "aep"), 10, 40) == pytest.approx(inside, rel=1e-9)
    assert engine.loss_quantile(ExceedanceCurve(*points, "aep"), 0.9) == pytest.approx(50)
    assert engine.layer_mean(ExceedanceCurve(*points, "aep", "zero", "cap")) == pytest.approx(5 + inside, rel=1e-9)
    assert engine.layer_mean(ExceedanceCurve(*points, "aep", None, "extend"), 50) == pytest.approx(
        4 / math.log(5), rel=1e-9
    )


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda c: engine.layer_mean(c, 10, 41), "above the curve's last point.*tail=cap"),
        (lambda c: engine.layer_mean(c, 9, 10), "below the curve's first point.*below=zero"),
        (lambda c: engine.layer_premium(c, engine.LocationShift(0.5), 10, 10), "below the curve's first point"),
        (lambda c: engine.layer_beta(c, 10, 10), "last point"),
        (lambda c: engine.loss_ep(c, 11), "beyond the curve"),
        (lambda c: engine.loss_quantile(c, 0.99), "beyond the curve"),
        (lambda c: engine.layer_mean(c, 10, 10, parse_terms("reinstatements=0")), "cannot price a per-event layer"),
        (lambda c: engine.loss_ep(c, 5, "oep"), "needs events"),
        (lambda c: ExceedanceCurve([50, 10], [0.5, 0.1], "aep"), "falls from 50 to 10"),
    ],
)
def test_a_curve_is_never_extrapolated_silently(call, reason):
    with pytest.raises(InputError, match=reason):
        call(ExceedanceCurve([10, 50], [0.5, 0.1], "aep"))
