"""Three brokers' packs, each typed and pasted into a template as it stands, and taken to its Quote and its offer."""

import datetime
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from support.sheets import error_cells, load
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import serial
from xlfuncs import LAYER_MEAN, PRICE_PROGRAMME


@pytest.fixture
def pack(data):
    def sheets(name):
        book = load((data.parent / "submissions" / f"{name}.xlsx").read_bytes(), values=True)
        return {sheet.title: [list(row) for row in sheet.values] for sheet in book}

    return sheets


def paste(host, book, sheet, rows):
    host.ask("clear", sheet)
    book.write(Area(sheet, 1, 1), [[serial(c) if hasattr(c, "year") else c for c in row] for row in rows])


def type_layers(book, **columns):
    cleared = dict.fromkeys(("aads", "aals", "reinstatements", "reinstatement_rates", "shares", "quotes"), ())
    book.set(**{name: [*cells, *[None] * (8 - len(cells))] for name, cells in (cleared | columns).items()})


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


def test_catastrophe(run, host, template, pack):
    given, book = pack("catastrophe"), host.open(template("programme"))
    paste(host, book, "Losses", [*given["Windstorm ELT"], [], ["Source: years=5000"], *given["Flood YLT"]])
    book.type(loss_growth=0.08, inuring_covers="25%", expiring_growth=0.08, assumed_subject_premium=185e6)
    book.type(slip_currency="EUR", slip_period="12 months from 1 January 2027", slip_date=46377)
    book.type(slip_deposit=0.8, slip_instalments=4, slip_subjectivities="Audited sums insured", slip_lapses=46387)
    shares, tower = np.array([0.075, 0.05, 0.05]), [(10e6, 15e6), (25e6, 35e6), (60e6, 60e6)]
    type_layers(
        book,
        attachments=[low for low, _ in tower],
        limits=[width for _, width in tower],
        reinstatements=["1 @ 100%"] * 3,
        shares=shares.tolist(),
        quote_rates=[0.145, 0.0625],
        premium_rates=[None, None, 0.0085],
        expiring_layers=["15m xs 7.5m at 17% ROL", "35m xs 22.5m at 6.75% ROL", "50m xs 57.5m at 2.9% ROL"],
    )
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


def test_per_risk(run, host, template, pack):
    given, book = pack("per-risk"), host.open(template("renewal"))
    claims = [
        [cell.strftime("%Y-%m-%d") if hasattr(cell, "year") else cell for cell in row] for row in given["Large losses"]
    ]
    for sheet, rows in (("Claims", claims), ("Premiums", given["Premium"]), ("Profile", given["Risk profile"])):
        paste(host, book, sheet, rows)
    book.type(claims_trend=0.04, premium_trend=0.03, next_premium=None, reported_above=None, largest_claim=12e6)
    book.type(claims_reading="loss=Paid+Outstanding-Recoveries", profile_loss_ratio=0.58, profile_curve=3)
    book.type(claims_choices=["Cat code" if word == "event" else None for word in book["claims_words"]])
    book.type(profile_scaled="yes", slip_currency="GBP", assumed_subject_premium=64.7e6)
    type_layers(
        book,
        attachments=[1e6, 2e6, 5e6],
        limits=[1e6, 3e6, 7e6],
        reinstatements=["4 @ free", "1 @ 50%, 1 @ 100%", "1 @ 100%"],
        aads=[1e6],
        event_limits=[3e6, 6e6],
        premium_rates=[0.019, 0.016],
        quote_rates=[None, None, 0.08],
    )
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
    assert [row[6] for row in shown[:9]] == pytest.approx(np.clip(np.sort(as_if)[::-1][:9] - 2e6, 0, 3e6))
    assert book["priced_quote_premium"][:3] == pytest.approx([0.019 * 64.7e6, 0.016 * 64.7e6, 0.56e6])
    assert "Event limit: only the burning cost allows for it" in str(quote)
    assert [layer.terms.event_limit for layer in SavedProgramme(Path("treaty.xlsx")).submission().layers][:2] == [
        3e6,
        6e6,
    ]
    assert "GBP" in str(offer)


def test_stop_loss(run, host, office, template):
    book, premium = host.open(template("programme")), 52.59e6
    paste(host, book, "Losses", [["lognormal(mean=40m, cv=0.35)"]])
    type_layers(
        book, attachments=[1.05, 1.35], limits=[0.3, 0.45], of_premiums=[premium] * 2, premium_rates=[0.031, 0.017]
    )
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
