import math
import tracemalloc

import numpy as np
import pytest

import engine
from engine import Fund, InputError, price_fund
from support.oracles import plain_fund

RATES = (0.053, 0.084, 0.036)
PAPER = Fund([1e6, 1e6], [2e6, 2e6], 0.999, *RATES)
CONVERGED_SD = 0.09443430688917034  # by quadrature


def test_two_year_annual_sd_on_every_seed():
    estimates = np.array([price_fund(PAPER, 0, seed=seed).annual_sd for seed in range(150)])
    errors = estimates[:, 0] - CONVERGED_SD
    assert abs(errors).max() < 1e-4
    assert 0.7 < errors.std() / np.sqrt((estimates[:, 1] ** 2).mean()) < 1.4  # the standard error is honest


def test_the_solved_excess_meets_the_constraint():
    price = price_fund(PAPER)
    assert price.annual_sd.value == pytest.approx(0.084, abs=1e-9)
    assert price.risk_load == pytest.approx(388_891, rel=1e-3)
    assert price_fund(PAPER).excess == price.excess
    assert price_fund(Fund([1e6, 1e6], [2e6, 2e6], 0.99999, *RATES)).excess == 0


def test_the_unbiased_load_earns_the_target_on_the_mean():
    price = price_fund(PAPER, unbiased=True)
    assert price.simulation.mean.value == pytest.approx(price.assets * 1.053**2, rel=1e-12)
    assert price.annual_sd.value == pytest.approx(0.084, abs=1e-9)
    assert price_fund(PAPER, price.excess).unbiased_risk_load.value == pytest.approx(price.risk_load, rel=1e-9)


@pytest.mark.parametrize("technique", ["option", "swap"])
@pytest.mark.parametrize("means", [[1e6], [0, 1e6], [0, 0, 0, 1e6], [1e6, 0, 0], [0, 1e6, 0]])
def test_one_payment_is_the_single_payment_result(means, technique):
    price = price_fund(Fund(means, 2 * np.array(means), 0.999, *RATES, technique=technique))
    single = engine.price_single_payment(1e6, 2e6, None, engine.Investment(*RATES), means.index(1e6) + 1, technique)
    assert (price.risk_load, price.assets, price.annual_sd.value) == pytest.approx(
        (single.risk_load, single.assets, single.annual_sd), rel=1e-9
    )


@pytest.mark.parametrize(
    ("means", "spot", "times", "excess", "options"),
    [
        ([3, 2, 1, 1], [0.036] * 4, [1, 2, 3, 4], 0, {}),
        ([1, 2, 4], [0.02, 0.03, 0.04], [0.5, 2, 2.75], 3, {"rho": 0.4}),
        ([5, 1, 2], [0.036] * 3, [1, 2, 3], 1, {"swap": True}),
        ([1] * 10, [0.036] * 10, list(range(1, 11)), 2, {}),
    ],
)
def test_longer_funds_against_a_plain_simulation(means, spot, times, excess, options):
    sds = [0.8 * mean for mean in means]
    invested, results, negative = plain_fund(means, sds, 0.95, 0.06, 0.12, spot, times, excess, **options)
    technique = "swap" if options.get("swap") else "option"
    price = price_fund(
        Fund(means, sds, 0.95, 0.06, 0.12, spot, "text", technique, times, options.get("rho", 0)), excess
    )
    assert price.invested == pytest.approx(invested, rel=1e-12)
    target, floor, s = price.assets * 1.06 ** times[-1], price.assets * (1 + spot[-1]) ** times[-1], price.simulation

    def agrees(estimate, draws, root=False):
        value, error = draws.mean(), draws.std() / math.sqrt(len(draws))
        if root:
            value, error = math.sqrt(value), error / (2 * math.sqrt(value))
        assert abs(estimate.value - value) < 4 * math.hypot(error, estimate.error)

    agrees(s.mean, results)
    agrees(s.sd, (results - results.mean()) ** 2, root=True)
    agrees(s.semi_sd, np.minimum(results - target, 0) ** 2, root=True)
    agrees(s.mean_shortfall, np.maximum(floor - results, 0))
    agrees(s.below_target, results < target)
    agrees(s.below_risk_free, results < floor)
    agrees(s.below_zero, results < 0)
    agrees(s.below_nothing, negative)
    for probability in (0.01, 0.5, 0.95):
        assert (results < s.percentile(probability).value).mean() == pytest.approx(
            probability, abs=4 * math.sqrt(probability * (1 - probability) / s.paths)
        )


def test_a_path_is_table_4_and_ranks_where_it_was_asked_to():
    price = price_fund(PAPER, 0)
    result = price.on_path(*price.sample_path(0.05))["result"][2]
    assert result == pytest.approx(price.simulation.percentile(0.05).value, rel=1e-3)
    ruin = price.on_path([0, 0.1], [30e6, 0])
    assert ruin["actual Fund 12"][1] == 0
    assert ruin["funds released"][2] == pytest.approx(1.1 * (1.036 * ruin["Fund 01"][0] - 30e6))
    assert price.simulation.histogram(20)[1].sum() == pytest.approx(1)


def test_memory_does_not_grow_with_the_paths():
    peaks = []
    for paths in (2**16, 2**17, 2**20):
        tracemalloc.start()
        assert price_fund(PAPER, 0, paths=paths).simulation.paths == paths
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: Fund([1] * 51, [1] * 51, 0.99, *RATES), "at most 50 years"),
        (lambda: price_fund(PAPER, paths=10**8 + 1), "100,000,000"),
        (lambda: Fund([1, 1], [1], 0.99, *RATES), "2 loss_means but 1 loss_sds"),
        (lambda: Fund([0, 0], [0, 0], 0.99, *RATES), "nothing to fund"),
        (lambda: Fund([1, 1], [1, 1], 99.9, *RATES), "percent sign"),
        (lambda: Fund([1, 1], [1, 1], 0.99, 0.03, 0.1, [0.02, 0.04]), "below risk_free 0.04"),
        (lambda: Fund([1, 1], [1, 1], 0.99, *RATES, times=[2, 1]), "rising"),
        (lambda: Fund([1, 1], [1, 1], 0.99, *RATES, correlations=[[1, 0.2], [0.5, 1]]), "symmetric"),
        (lambda: price_fund(Fund([1, 1], [3, 3], 0.99, *RATES, correlations=-0.5)), "no lognormal payments"),
        (lambda: price_fund(Fund([1], [2], 0.99, 0.1, 0.005, 0.02)), "use the swap"),
        (lambda: price_fund(PAPER, 0).on_path([0.1], [1, 1]), "returns has 1 entries"),
    ],
)
def test_refusals(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
