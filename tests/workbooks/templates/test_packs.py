"""The guide's pages, followed word for word. The figures that they print are also worked out here, independently."""

import datetime
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from support.guide import Reader
from support.sheets import error_cells, load
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.xlsx.addresses import Area
from xlfuncs import LAYER_MEAN, PRICE_PROGRAMME


@pytest.fixture
def follow(host, template):
    """It gives the pack's sheets, and the workbook as the page leaves it."""

    def followed(page, section=""):
        reader = Reader(host, template).follow(page, section)
        assert reader.faults == []
        return reader.pack, reader.book

    return followed


def quote_and_offer(run, book):
    """The words and figures of each."""
    sheets = book.sheets()
    assert (error_cells(sheets), book["checks_pass"]) == ([], 1), book["cautions"]
    Path("treaty.xlsx").write_bytes(book.saved())
    assert run("share", "--client", "treaty.xlsx")[0] == 0
    offer = load(Path("treaty-offer.xlsx").read_bytes(), values=True).worksheets[0].values
    return ([cell for row in rows for cell in row if cell is not None] for rows in (sheets["Quote"], offer))


def beta_layer(mean, sd, most, low, high):
    size = (part := mean / most) * (1 - part) / (sd / most) ** 2 - 1
    a, b = part * size, (1 - part) * size

    def excess(amount):
        return mean * stats.beta.sf(amount / most, a + 1, b) - amount * stats.beta.sf(amount / most, a, b)

    return excess(low) - excess(high)


def test_catastrophe(run, follow):
    given, book = follow("catastrophe.md")
    book.type(slip_period="12 months from 1 January 2027", slip_date=46377, slip_lapses=46387)
    book.set(slip_deposit=0.8, slip_instalments=4, slip_subjectivities="Audited sums insured")
    shares, tower = np.array([0.075, 0.05, 0.05]), [(10e6, 15e6), (25e6, 35e6), (60e6, 60e6)]
    quote, offer = quote_and_offer(run, book)
    _, rate, mean, apart, together, most = np.array(given["Windstorm ELT"][3:], dtype=float).T
    floods, net = np.array([row[2] for row in given["Flood YLT"][3:]]), 1.08 * 0.75
    means = [
        net * rate @ beta_layer(mean, apart + together, most, low / net, (low + width) / net)
        + np.clip(net * floods - low, 0, width).sum() / 5000
        for low, width in tower
    ]
    # A third loss in one year is beyond the cover, which takes a little off.
    assert book["priced_expected_loss"][:3] == pytest.approx(shares * means, rel=0.002)
    premiums = shares * [0.145 * 15e6, 0.0625 * 35e6, 0.0085 * 185e6]
    assert book["priced_quote_premium"][:3] == pytest.approx(premiums)
    assert book["change_price"][:3] == pytest.approx([14.5 / 17 - 1, 6.25 / 6.75 - 1, 1.5725 / 1.45 - 1])
    assert all(change in quote for change in book["change_rate_change"][:3])
    assert "Amounts in EUR. 12 months from 1 January 2027. Quoted on 21 Dec 2026." in quote[1]
    assert "Each loss is multiplied by 1.08. Each loss is net of an inuring quota share of 25%." in str(quote)
    earned = book["total_quote_premium"] + book["total_reinstatement_premium"]
    assert book["total_quote_loss_ratio"] == pytest.approx(book["total_expected_loss"] / earned)
    assert pytest.approx(premiums.sum()) in [cell for cell in offer if not isinstance(cell, str)]
    assert all(words in str(offer) for words in ("EUR", "12 months", "Audited sums insured"))


def years_to_2027(day):
    return (datetime.datetime(2027, 7, 1) - day).days / 365.25


def test_per_risk(run, follow):
    given, book = follow("per-risk.md")
    quote, offer = quote_and_offer(run, book)
    listed = [row for row in given["Large losses"] if hasattr(row[1], "year")]
    as_if = np.array([(row[3] + (row[4] or 0) - (row[5] or 0)) * 1.04 ** years_to_2027(row[1]) for row in listed])
    events = [row[2] or row[0] for row in listed]
    history = np.array([row[1:] for row in given["Premium"][3:]], dtype=float)
    level = sum(history[n, 0] * np.prod(1 + history[n + 1 :, 1]) * 1.03 ** (11 - n) for n in range(11))
    for place, (low, width, most) in enumerate([(1e6, 1e6, 3e6), (2e6, 3e6, 6e6), (5e6, 7e6, math.inf)]):
        paid = np.bincount(np.unique(events, return_inverse=True)[1], np.clip(as_if - low, 0, width))
        assert book["burn_losses"][place] == pytest.approx(np.minimum(paid, most).sum() / level * 64.7e6)
    large = as_if[as_if > 1e6]
    assert f"alpha={len(large) / np.log(large / 1e6).sum():.9f}"[:-3] in book["fitted_model"]
    exposed = LAYER_MEAN(given["Risk profile"], 1e6, 1e6, "loss_ratio=58%, c=3")
    assert book["exposure_losses"][0] == pytest.approx(exposed * 64.7e6 / 51_786_000)
    shown = book.read(book.area("as_if_claims"))
    assert [row[4] for row in shown if row[4]] == pytest.approx(sorted(as_if, reverse=True))
    assert [row[7] for row in shown[:9]] == pytest.approx(np.clip(np.sort(as_if)[::-1][:9] - 2e6, 0, 3e6))
    assert book["priced_quote_premium"][:3] == pytest.approx([0.019 * 64.7e6, 0.016 * 64.7e6, 0.56e6])
    assert "Event limit: only the burning cost allows for it" in str(quote)
    assert [layer.terms.event_limit for layer in SavedProgramme(Path("treaty.xlsx")).submission().layers][:2] == [
        3e6,
        6e6,
    ]
    assert "GBP" in str(offer)


def test_motor(run, follow):
    given, book = follow("motor-and-liability.md", "Motor, from a triangle of claims")
    quote, offer = quote_and_offer(run, book)

    shares, years = np.diff([0, 2, 6, 13, 23, 35, 48, 60, 71, 81, 89, 95, 100]) / 100, np.arange(1, 13)
    moved = 1 / np.sum(shares / np.where(1.035**years > 1.1, 1.035**years, 1))
    claims = np.array([row[1:] for row in given["Claims"][3:]], dtype=float)
    in_layer = np.clip(claims[:, 1:] * 1.05 ** (2027 - claims[:, :1]) - 2e6 * moved, 0, 3e6 * moved)
    links = [np.nansum(in_layer[:, n + 1]) / in_layer[claims[:, 0] < 2026 - n, n].sum() for n in range(9)]
    vehicles = np.array(given["Exposure"][4][1:], dtype=float)

    def burning_cost(links):
        ages = (2026 - claims[:, 0]).astype(int)
        ultimate = sum(row[age] * np.prod(links[age:]) for row, age in zip(in_layer, ages, strict=True))
        return ultimate * vehicles[-1] / vehicles[:-1].sum()

    shown = book.read(Area("Development", 6, 3, 1, 10))[0]
    assert shown[:9] == pytest.approx(links, rel=1e-4)
    assert book["burn_losses"][0] == pytest.approx(burning_cost([*links, shown[9]]), rel=1e-4)
    assert book["priced_expected_loss"][:3] == pytest.approx(book["selected_losses"][:3])
    assert book["total_discounted_loss"] == pytest.approx(book["total_expected_loss"] * np.sum(shares / 1.03**years))
    assert book["total_quote_premium"] == pytest.approx(0.025 * 144.43e6)
    assert f"{3 * moved:.4g}m xs {2 * moved:.4g}m" in str(quote)
    assert "once it has risen by more than 10%" in str(offer)
    book.write(book.area("own_factors")._replace(height=1, width=3), [[None, 1.5, 1.25]])
    book.set(own_factor_attachments=[2e6])
    assert book["burn_losses"][0] == pytest.approx(burning_cost([links[0], 1.5, 1.25, *links[3:], shown[9]]), rel=1e-4)


def test_liability(run, follow):
    _, book = follow("motor-and-liability.md", "Liability, from a profile of limits")
    quote, offer = quote_and_offer(run, book)
    premiums, factors = np.array([21, 13, 4.2, 7.6, 3.9]) * 1e6, np.array([1, 1.24, 1.39, 1.6, 1.92])
    means = [0.64 * premiums @ ((np.minimum(factors, 1.6) - 1) / factors), 0.64 * 3.9e6 * 0.32 / 1.92]
    assert book["selected_losses"][:2] == pytest.approx(means)
    v = np.array([3, 9, 15, 19, 18, 14, 10, 7, 5]) / 100 @ 1.03 ** -np.arange(1, 10)
    assert book["priced_discounted_loss"][0] == pytest.approx(v * means[0])
    assert "4.9 years" in str(quote)
    assert "2 reinstatements at 100%" in str(offer)
    book.set(business="property", profile_curve=3)  # what is hidden no longer counts
    assert book["priced_discounted_loss"][0] is None
    assert "ilf=" in book["cautions"]
    Path("property.xlsx").write_bytes(book.saved())
    assert SavedProgramme(Path("property.xlsx")).submission(tables=False).layers[0].terms.payout == ()


def fitted(losses, premiums):
    """The lognormal loss ratio with the years' mean and sd."""
    mean = sum(losses) / sum(premiums)
    spread = np.log1p(((np.divide(losses, premiums) / mean - 1) ** 2).sum() / (len(losses) - 1))
    return stats.lognorm(np.sqrt(spread), scale=mean * np.exp(-spread / 2))


def test_quota_share(follow):
    given, book = follow("quota-share.md")
    table = np.array([row[1:] for row in given["Statistics"][3:]], dtype=float)
    square = table[:, 1:]
    for age in range(1, 11):
        square[-age:, age] = square[-age:, age - 1] * square[:-age, age].sum() / square[:-age, age - 1].sum()
    model, x = fitted(square[:, -1], table[:, 0]), np.linspace(0, 3, 300_001)
    ceded = np.minimum(x - 0.5 * np.clip(x - 0.8, 0, 0.15), 1.5)
    outgo = ceded + np.interp(ceded, [0.52, 0.68], [0.36, 0.26]) + 0.02
    mean, price = (outgo[0] + np.diff(outgo) @ model.sf(x[1:] - 5e-6) ** r for r in (1, 0.8))
    assert book["checks_pass"] == 1
    assert [book["margin"], book["technical_margin"]] == pytest.approx([1 - mean, price - mean], rel=1e-4)
    profit = next(row[2] for row in book.sheets()["Summary"] if row[1] == "Our profit")
    assert profit == pytest.approx((1 - mean) * 98_950_000 * 0.06)


def test_stop_loss(follow):
    given, book = follow("stop-loss.md")
    _, premiums, losses, _ = np.array(given["Results"][3:], dtype=float).T
    technical = (
        0.75 * np.mean(fitted(losses, premiums).sf(1.05 + 0.75 * (np.arange(10_000) + 0.5) / 10_000) ** 0.8) / 0.9
    )
    assert (book["checks_pass"], book["adequacy"]) == (1, pytest.approx(0.048 / technical, rel=1e-4))


def test_a_figure_or_a_label_that_the_sheet_lacks_is_found_out(host, template):
    reader = Reader(host, template)
    reader.open_template("quota-share")
    reader.go_to("Summary")
    reader.table("| Figure | Expected |\n|---|---|\n| Our premium | 6,000,000 |\n| Our premium | 6,000,001 |\n")
    for printed in ("80,000,000", "80,000,001"):
        reader.shows_figure(printed)
    assert [fault.split()[-1] for fault in reader.faults] == ["6,000,001", "80,000,001"]
    with pytest.raises(AssertionError, match="no cell that says Cession"):
        reader.type_beside("Cession", "40%")


def test_a_stop_loss_in_a_programme(run, host, office, template):
    reader, premium = Reader(host, template), 52.59e6
    reader.open_template("programme")
    reader.clear_sheet("Losses")
    reader.type_beside("A1", "lognormal(mean=40m, cv=0.35)")
    reader.clear_layers()
    book = reader.book
    book.set(attachments=[1.05, 1.35], limits=[0.3, 0.45], of_premiums=[premium] * 2, premium_rates=[0.031, 0.017])
    quote, offer = quote_and_offer(run, book)
    loss = stats.lognorm(sigma := math.sqrt(math.log(1 + 0.35**2)), scale=40e6 * math.exp(-(sigma**2) / 2))

    def mean(low, width):
        amounts = premium * np.linspace(low, low + width, 2001)
        return np.trapezoid(loss.sf(amounts), amounts)

    assert book["priced_expected_loss"][:2] == pytest.approx([mean(1.05, 0.3), mean(1.35, 0.45)])
    assert book["priced_quote_rate_on_line"][:2] == pytest.approx([0.031 / 0.3, 0.017 / 0.45])
    periods = [f"1 in {1 / loss.sf(1.05 * premium):.1f}", f"1 in {1 / loss.sf(1.35 * premium):.0f}"]
    assert all(words in quote for words in ("30% xs 105%", *periods))
    assert "105%" in str(offer)
    assert run("share", "--live", "treaty.xlsx")[0] == 0
    copy = office.open(Path("treaty-live.xlsx").read_bytes())
    copy.set(attachments=[1.1], expiring_layers=["30% xs 100% at 4% of premium"])
    assert copy["priced_expected_loss"][0] == pytest.approx(mean(1.1, 0.3), rel=0.005)
    assert "the rate change needs the add-in" in copy["cautions"]
    for typed, words in (({"event_limits": 5e6}, "cannot follow an event limit"), ({"loss_growth": 0.1}, "growth")):
        copy.set(**typed)
        assert (copy["checks_pass"], words in copy["cautions"]) == (0, True)


def test_a_layer_with_no_event_limit_beside_one_with_is_mentioned():
    claims = [["year", "event", "claim", "loss"], [1, "S", "a", 3], [1, "S", "b", 4]]
    for own, mean, mentioned in (("", 5, True), ("event_limit=unlimited", 3, False)):
        tower = claims, [1, 2], [1, 9], "years=1", ["event_limit=1.5", own]
        assert PRICE_PROGRAMME(*tower, item="expected loss") == [[1.5, mean]]
        assert ("give it event_limit=unlimited" in PRICE_PROGRAMME(*tower, item="cautions")) == mentioned
