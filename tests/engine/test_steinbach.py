"""Steinbach's uses of r."""

import pytest

import engine
from engine import InputError


def test_implied_r_at_the_ends_and_on_a_heavy_tail():
    risk = engine.parse_loss("bernoulli(p=0.25, amount=8)")
    assert [engine.implied_r(risk, premium) for premium in (2, 4, 8)] == pytest.approx([1, 0.5, 0])
    assert engine.implied_r(engine.parse_loss("lomax(alpha=2, scale=1)"), 1000) == pytest.approx(0.5005, rel=1e-9)


def test_annual_layers_need_no_compensation():
    assert engine.compensation_factor(engine.Gamma(2, 5), 0.6, [10, 5], [20, 5]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: engine.implied_r(engine.Outcomes([0, 8]), 3), "below the expected loss"),
        (lambda: engine.implied_r(engine.Outcomes([0, 8]), 9), "above the most.*8"),
        (lambda: engine.compensation_factor(engine.Gamma(2, 5), 0.6, [0, 9], [5, 5]), "must adjoin"),
        (lambda: engine.implied_capital(1, 2, 0.1), "below expected_loss"),
    ],
)
def test_refusals(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
