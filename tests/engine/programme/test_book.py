"""A layer against a book, checked by working each year, or each count of events, one by one."""

import itertools

import numpy as np
import pytest
from scipy import stats

import engine
import xlfuncs

LOAD = 0.12 * 3.1 / 1.12
RNG = np.random.default_rng(3)
YEAR, SIZE = RNG.integers(1, 201, 150), 5 * RNG.pareto(1.5, 150)
BOOK_YEAR = np.concatenate([YEAR[:100], RNG.integers(1, 201, 100)])
BOOK_SIZE = np.concatenate([SIZE[:100], RNG.exponential(20, 100)])
TERMS = "aad=1, reinstatements=2, reinstatement_rate=100%/50%"


def table(header, *columns):
    return [header.split(","), *map(list, zip(*(np.asarray(c).tolist() for c in columns), strict=True))]


LOSSES, BOOK = table("year,loss", YEAR, SIZE), table("year,loss", BOOK_YEAR, BOOK_SIZE)
ANNUAL = np.bincount(BOOK_YEAR - 1, BOOK_SIZE, 200)


def net(totals, premium, share=0.5):
    recovery = np.clip(totals - 1, 0, 30)
    return share * recovery - premium * (np.clip(recovery / 10, 0, 1) + 0.5 * np.clip(recovery / 10 - 1, 0, 1))


def impact(quote=None, share=0.5, assumed="safety_probability=96.25%", book_terms=""):
    terms = f"years=200, {TERMS}, share={share}"
    return dict(xlfuncs.BOOK_IMPACT(LOSSES, BOOK, 4, 10, terms, f"years=200, {book_terms}", quote, assumed))


def test_year_tables():
    totals, found = np.bincount(YEAR - 1, np.clip(SIZE - 4, 0, 10), 200), impact(1.3)
    recovery = net(totals, 0)

    def tvar(years):
        return np.sort(years)[:-9:-1] @ [*[1] * 7, 0.5] / 7.5

    assert found["correlation"] == pytest.approx(np.corrcoef(recovery, ANNUAL)[0, 1])
    assert found["marginal sd"] == pytest.approx((ANNUAL + recovery).std() - ANNUAL.std())
    assert found["marginal TVaR"] == pytest.approx(tvar(ANNUAL + recovery) - tvar(ANNUAL))
    own = net(totals, premium := found["Kreps 1990 premium"])
    assert premium == pytest.approx(own.mean() + LOAD * ((ANNUAL + own).std() - ANNUAL.std()))
    own = net(totals, 1.3)
    surplus = 3.1 * ((ANNUAL + own).std() - ANNUAL.std()) - (1.3 - own.mean())
    assert found["marginal surplus"] == pytest.approx(surplus)
    assert found["return on marginal surplus"] == pytest.approx((1.3 - own.mean()) / surplus)
    assert impact(book_terms="share=10%, aad=5")["book sd"] == pytest.approx(0.1 * np.maximum(ANNUAL - 5, 0).std())


def test_the_largest_share_earns_just_the_target_and_costs_come_off_the_quote():
    premium = impact(share=0.3)["Kreps 1990 premium"]
    assert impact(premium, 0.3)["return on marginal surplus"] == pytest.approx(0.12)
    assert impact(premium / 3, 0.1)["largest share"] == pytest.approx(0.3)
    assert impact(premium / 0.8, 0.3, "brokerage=20%")["largest share"] == pytest.approx(0.3)
    assert [impact(times * premium, 0.3)["largest share"] for times in (0.1, 0.9, 1.2, 5)] == [0, 0, 1, 1]
    assert "largest share" not in impact()


def test_weighted_years():
    losses, book = (
        table("year,weight,loss", [1, 3], [0.1, 0.2], [9, 6]),
        table("year,weight,loss", [3, 2, 1, 4], [0.2, 0.3, 0.1, 0.4], [5, 7, 20, 1]),
    )
    losses += [[2, 0.3, 0], [4, 0.4, 0]]
    (variance, covariance), (_, other) = np.cov([4, 0, 1, 0], [20, 7, 5, 1], aweights=[0.1, 0.3, 0.2, 0.4], ddof=0)
    found = xlfuncs.BOOK_IMPACT(losses, book, 5, 10, None, None, None, None, "correlation")
    assert found == pytest.approx(covariance / np.sqrt(variance * other))


EVENTS = table("event id,rate,loss", [1, 2, 3], [0.5, 0.2, 0.9], [9, 30, 7.5])
EVENT_BOOK = table("event id,rate,loss", [4, 2, 1], [0.1, 0.2, 0.5], [50, 90, 20])


def test_event_tables_with_annual_terms():
    counts = np.array(list(itertools.product(range(14), repeat=3)))
    chances = stats.poisson.pmf(counts, [0.5, 0.2, 0.9]).prod(axis=1)
    totals, book = counts @ [5, 10, 3.5], counts @ [20, 90, 0]

    def sd(values):
        return np.sqrt(np.cov(values, aweights=chances, ddof=0) + 0.1 * 50**2)

    found = dict(xlfuncs.BOOK_IMPACT(EVENTS, EVENT_BOOK, 4, 10, f"{TERMS}, share=50%"))
    assert found["marginal sd"] == pytest.approx(sd(book + net(totals, 0)) - sd(book), rel=1e-4)
    own = net(totals, premium := found["Kreps 1990 premium"])
    assert premium == pytest.approx(chances @ own + LOAD * (sd(book + own) - sd(book)), rel=1e-4)
    assert "needs year tables" in found["marginal TVaR"]


@pytest.mark.parametrize("spread", [0, 0.6])
def test_a_long_event_table_against_a_simulation(spread):
    rng, count, years = np.random.default_rng(8), 300, 400_000
    means, rates = np.minimum(4 * (1 + rng.pareto(1.5, count)), 100), rng.uniform(0, 0.01, count)
    own = means * rng.uniform(0, 6, count)
    losses = table("event id,rate,loss,sd,maxloss", range(count), rates, means, spread * means, 4 * means)
    event = rng.choice(count, rng.poisson(rates.sum() * years), p=rates / rates.sum())
    year, shapes = rng.integers(0, years, len(event)), 3 / 0.6**2 - 1
    sizes = means[event] * (4 * rng.beta(shapes / 4, shapes * 3 / 4, len(event)) if spread else 1)
    recovery = net(np.bincount(year, np.clip(sizes - 4, 0, 10), years), 0)
    book = table("event id,rate,loss", range(count), rates, own)
    found = dict(xlfuncs.BOOK_IMPACT(losses, book, 4, 10, f"{TERMS}, share=50%"))
    assert found["correlation"] == pytest.approx(
        np.corrcoef(recovery, np.bincount(year, own[event], years))[0, 1], abs=3e-3
    )
    assert ("taken as independent" in found["notes"]) == bool(spread)


@pytest.mark.parametrize(
    ("losses", "book", "terms", "book_terms", "reason"),
    [
        (LOSSES, BOOK, "years=200", "years=250", "200 years, and the book 250"),
        (LOSSES, table("year,loss", [2001, 2100], [1, 2]), "years=200", "years=200", "from 2001 to 2100"),
        (LOSSES, BOOK, "years=200", "", "book_terms.*years="),
        (LOSSES, EVENT_BOOK, "years=200", "", "the losses are a year table, and the book is an event table"),
        ("gamma(mean=9, cv=1)", EVENT_BOOK, "", "", "the losses are neither"),
        (EVENTS, table("event id,rate,loss", ["a", "b"], [0.1, 0.1], [1, 2]), "", "", "no event id in common"),
        (EVENTS, table("event id,rate,loss", ["a", "2"], [0.1, 0.3], [1, 2]), "", "", "event 2 has a rate of 0.2"),
        (EVENTS, table("rate,loss", [0.1, 0.3], [1, 2]), "", "", "needs a column of event ids"),
        (EVENTS, EVENT_BOOK, "", "aad=1", "cannot apply to a book of events"),
    ],
)
def test_tables_from_two_catalogues_are_refused(losses, book, terms, book_terms, reason):
    with pytest.raises(engine.InputError, match=reason):
        xlfuncs.BOOK_IMPACT(losses, book, 4, 10, terms, book_terms)


def test_thousands_of_events_against_their_exact_convolution():
    """Whole amounts, so a plain FFT is exact. One more event adds to the recovery what Poisson's covariance needs."""
    rng, size = np.random.default_rng(2), 2**17
    amounts = np.minimum(300 * (1 + rng.pareto(1.5, 3000)), 9000).astype(int)
    rates, own, claims = rng.uniform(0, 0.002, 3000), amounts * rng.uniform(0, 5, 3000), np.clip(amounts - 400, 0, 2000)
    chances = np.fft.irfft(np.exp(np.fft.rfft(np.bincount(claims, rates, size)) - rates.sum()))[:30_000]
    recovery = np.clip(np.arange(32_001) - 700, 0, 3100)
    after = np.correlate(recovery, chances)[claims]
    mean, square = chances @ recovery[:30_000], chances @ recovery[:30_000] ** 2
    expected = (rates * own) @ (after - mean) / np.sqrt((square - mean**2) * (rates @ own**2))
    losses, book = (table("event id,rate,loss", range(3000), rates, column) for column in (amounts, own))
    found = xlfuncs.BOOK_IMPACT(losses, book, 400, 2000, "aad=700, aal=3100", item="correlation")
    assert found == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("related", [False, True])
def test_a_book_from_another_simulation_of_the_same_length_is_cautioned(related):
    ours, other = np.random.default_rng(3).gamma(2, 1e6, (2, 2000))
    loss, book = ([["year", "loss"], *enumerate(side.tolist(), 1)] for side in (ours, other + related * ours / 4))
    notes = xlfuncs.BOOK_IMPACT(loss, book, 2e6, 2e6, "years=2000", "years=2000", item="notes")
    assert (f"{np.corrcoef(ours, other)[0, 1]:.3f}, which chance alone could give" in notes) != related
    assert ("chance alone" in notes) != related


@pytest.mark.parametrize("probability", [0.4, 0.9, 0.99])
def test_marginal_tvar_where_the_books_worst_years_weigh_little(probability):
    rng = np.random.default_rng(4)
    own, counts = np.sort(rng.gamma(2, 10, 200)), np.repeat([19, 1], 100)
    ours = rng.gamma(2, 10, 200)
    loss, book = (
        [["year", "weight", "loss"], *zip(range(1, 201), counts / 2000, side, strict=True)] for side in (ours, own)
    )
    worst = round(2000 * (1 - probability))
    before, after = (np.sort(np.repeat(x, counts))[-worst:].mean() for x in (own, own + np.clip(ours - 20, 0, 15)))
    found = xlfuncs.BOOK_IMPACT(loss, book, 20, 15, "", "", None, f"safety_probability={probability}", "marginal TVaR")
    assert found == pytest.approx(after - before)


def test_a_table_of_many_layers_sums_each_layers_years_once(monkeypatch):
    summed, distribution = [], engine.YearTable.distribution
    monkeypatch.setattr(engine.YearTable, "distribution", lambda *given: summed.append(1) or distribution(*given))
    table = [["year", "loss"], *((year, 3.25 * year) for year in range(1, 21))]
    xlfuncs.BOOK_IMPACT(table, table, list(range(10)), 5, "years=20", "years=20", "50%")
    assert len(summed) == 10
