"""Layers priced side by side."""

import pytest
from scipy import optimize

import engine


def test_a_programme_gives_each_methods_own_price_and_reads_a_quote_back():
    loss, terms = (
        engine.parse_loss("poisson(mean=2) x lomax(alpha=3, scale=10)"),
        engine.parse_terms("reinstatements=1, reinstatement_rate=50%, share=25%"),
    )
    assumed = engine.Assumptions(r=0.7, target_yield=0.06, target_return=0.2)
    mean, first = engine.layer_mean(loss, 5, 10, terms), engine.Terms(aal=10)
    used, unused = engine.layer_mean(loss, 5, 10, first), engine.layer_mean(loss, 5, 10, engine.Terms(10, 10))
    paid = 1 + 0.5 * used / 10

    def net(premium):
        """The mean, sd and worst of the net loss, from the first cover and the second."""
        slope, sds = 0.25 - 0.05 * premium, [engine.layer_sd(loss, 5, 10, t) for t in (first, engine.Terms(10, 10))]
        variance = (slope * sds[0]) ** 2 + (0.25 * sds[1]) ** 2 + 2 * slope * 0.25 * (10 - used) * unused
        return mean - premium * (paid - 1), variance**0.5, 5 - 0.5 * premium

    investment = engine.Investment(0.06, 0.084, 0.036)
    expected = {
        "Kreps 1990": (
            optimize.fixed_point(lambda p: net(p)[0] + 0.62 / 1.2 * net(p)[1], 1, xtol=1e-12).item(),
            "implied reluctance",
            0.62 / 1.2,
        ),
        "Kreps investment": (
            optimize.brentq(lambda p: engine.price_single_payment(*net(p), investment).premium - p, 0, 2),
            "implied target yield",
            0.06,
        ),
        "PH": (engine.pht_premium(loss, 0.7, 5, 10, terms), "implied r", 0.7),
    }
    for method, (premium, implied, value) in expected.items():
        figures, notes = engine.price_programme(loss, [engine.Layer(5, 10, terms, premium)], assumed)[0].figures()
        assert notes == []
        assert figures[f"{method} premium"] == pytest.approx(premium, rel=1e-8)
        assert figures[f"{method} rate on line"] == pytest.approx(premium / 2.5, rel=1e-8)
        assert figures[f"{method} loss ratio"] == pytest.approx(mean / (premium * paid), rel=1e-8)
        assert figures[implied] == pytest.approx(value, rel=1e-7)


def test_a_programme_says_why_a_figure_is_missing():
    figures, notes = engine.price_programme(
        engine.parse_loss("pareto(alpha=1.8, threshold=1)"), [engine.Layer(200, 50, quote=1e-3)]
    )[0].figures()
    assert (figures["Butsic premium"], figures["implied r"]) == (None, None)
    assert figures["PH premium"] > 0
    for reason in ("variance", "below the expected loss", "risk-free", "more remote"):
        assert reason in " ".join(notes)
