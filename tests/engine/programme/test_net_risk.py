"""Kreps' methods on recoveries less reinstatement premiums, against years worked one by one."""

import numpy as np
import pytest
from scipy import optimize, stats

import engine
from engine.programme.layer import Risk

RATES = [(1.0,), (1.0, 0.5, 0.0), (0.0, 0.0, 3.0), (2.0, 0.0, 1.0), (10.0, 1.0, 1.0)]


def by_year(totals, terms, limit, premium):
    recovery = np.clip(totals - terms.aad, 0, min(terms.aal, (terms.reinstatements + 1) * limit))
    rates = terms.reinstatement_rates * (3 // len(terms.reinstatement_rates))
    owed = sum(rate * np.clip(recovery / limit - k, 0, 1) for k, rate in enumerate(rates))
    return terms.share * recovery - premium * owed


def sample(rates, aal=np.inf):
    rng = np.random.default_rng(5)
    year = rng.integers(0, 400, 900)
    losses, terms = 3 * rng.pareto(1.2, 900), engine.Terms(1, aal, 3, rates, 0.4)
    return engine.YearTable(year, losses, 400), np.bincount(year, np.clip(losses - 2, 0, 5), 400), terms


@pytest.mark.parametrize("aal", [np.inf, 12.0])
@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize(("target", "yield_sd"), [(0.053, 0.084), (0.2, 0.9)])
def test_each_premium_is_its_methods_price_of_the_net_loss(rates, aal, target, yield_sd):
    table, totals, terms = sample(rates, aal)
    assumed = engine.Assumptions(safety_probability=0.95, target_yield=target, yield_sd=yield_sd)
    price = engine.price_programme(table, [engine.Layer(2, 5, terms)], assumed)[0]
    premium = price.figure("Kreps 1990 premium")
    net = by_year(totals, terms, 5, premium)
    assert premium == pytest.approx(net.mean() + 0.12 * 3.1 / 1.12 * net.std(), rel=1e-9)
    premium = price.figure("Kreps investment premium")
    net = by_year(totals, terms, 5, premium)
    level = max(np.sort(net)[379], net.mean())
    alone = engine.price_single_payment(net.mean(), net.std(), level, engine.Investment(target, yield_sd, 0.036))
    assert premium == pytest.approx(alone.premium, rel=1e-8)
    assert price.figure("sd") == pytest.approx(by_year(totals, terms, 5, 0).std())


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize("probability", [0.3, 0.6, 0.9, 0.99, 1])
def test_the_net_quantile_where_a_reinstatement_costs_more_than_it_restores(rates, probability):
    table, totals, terms = sample(rates)
    net = np.sort(by_year(totals, terms, 5, 2.7))
    found = Risk(table, engine.Layer(2, 5, terms)).net_quantile(2.7, probability)
    assert found == pytest.approx(net[round(400 * probability) - 1], abs=1e-7)


@pytest.mark.parametrize("count", [3, np.inf])
def test_the_net_risk_of_an_event_model(count):
    """Every event takes the whole limit, so the year is a Poisson count."""
    risk = Risk(
        engine.parse_loss("poisson(mean=2) x bernoulli(p=1, amount=9)"),
        engine.Layer(1, 5, engine.Terms(0, np.inf, count, (1,))),
    )
    n = np.arange(60)
    net, chances = 5 * np.minimum(n, count + 1) - 6 * np.minimum(n, count), stats.poisson.pmf(n, 2)
    assert risk.net_sd(6) == pytest.approx(np.sqrt(chances @ net**2 - (chances @ net) ** 2), rel=1e-5)
    for probability in (0.2, 0.5, 0.8, 0.95):
        order = np.argsort(net)
        expected = net[order][np.searchsorted(np.cumsum(chances[order]), probability)]
        assert risk.net_quantile(6, probability) == pytest.approx(expected, abs=2e-3)


def test_a_layer_that_is_hit_once_or_never_has_a_closed_form():
    """The net loss is Bernoulli, with amount L - P."""
    terms = engine.parse_terms("reinstatements=1, reinstatement_rate=100%")
    price = engine.price_programme(engine.parse_loss("bernoulli(p=0.1, amount=8)"), [engine.Layer(0, 8, terms)])[0]
    load = 0.1 + 0.12 * 3.1 / 1.12 * 0.3
    assert price.figure("Kreps 1990 premium") == pytest.approx(optimize.brentq(lambda p: load * (8 - p) - p, 0, 8))
