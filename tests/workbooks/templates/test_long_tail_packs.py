"""The motor and liability packs, pasted into the renewal as they stand, and taken to a Quote and an offer."""

from pathlib import Path

import numpy as np
import pytest

import workbooks
from support.sheets import error_cells, load
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.xlsx.addresses import Area

SAMPLE = ("next_premium", "reported_above", "fit_threshold", "largest_claim", "claims_reading", "profile_loss_ratio")
LAYERS = ("aads", "aals", "reinstatements", "reinstatement_rates", "shares", "quotes", "limits", "attachments")
WEIGHTS = ("burn_weights", "fit_weights", "exposure_weights")


@pytest.fixture
def renewal(host, template):
    """It gives the pack's sheets, and the workbook with the sample cleared and these of them pasted."""

    def opened(name, **pasted):
        pack = load((Path(workbooks.__file__).parent / "packs" / f"{name}.xlsx").read_bytes(), values=True)
        given, book = (
            {sheet.title: [list(row) for row in sheet.values] for sheet in pack},
            host.open(template("renewal")),
        )
        for sheet in ("Claims", "Premiums", "Profile"):
            host.ask("clear", sheet)
            if sheet in pasted:
                book.write(Area(sheet, 1, 1), given[pasted[sheet]])
        book.type(business="liability", **dict.fromkeys(SAMPLE), **{name: [None] * 8 for name in (*LAYERS, *WEIGHTS)})
        return given, book

    return opened


def quote_and_offer(run, book):
    sheets = book.sheets()
    Path("treaty.xlsx").write_bytes(book.saved())
    assert (error_cells(sheets), book["checks_pass"]) == ([], 1), book["cautions"]
    assert run("share", "--client", "treaty.xlsx")[0] == 0
    return str(sheets["Quote"]), str(
        list(load(Path("treaty-offer.xlsx").read_bytes(), values=True).worksheets[0].values)
    )


def test_motor(run, renewal):
    given, book = renewal("motor", Claims="Claims", Premiums="Exposure")
    payout = next(row[1] for row in given["Slip"] if row[0] == "Payout")
    book.type(claims_trend=0.05, claims_developed="yes", history_exposure="Vehicle years", fit_threshold=1e6)
    book.type(tail_payout=payout, tail_index_clause=0.035, tail_index_margin=0.1, slip_currency="EUR")
    book.type(assumed_brokerage=0.05, assumed_subject_premium=144.43e6, assumed_kreps_investment_weight=None)
    book.type(limits=[3e6, 5e6], attachments=[2e6, 5e6, 1e7], premium_rates=[0.0145, 0.0055, 0.005])
    book.set(assumed_ph_weight=1, burn_weights=[0.5], fit_weights=[0.5, 1, 1])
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
    assert book["total_discounted_loss"] == pytest.approx(book["total_expected_loss"] * np.sum(shares / 1.036**years))
    assert book["total_quote_premium"] == pytest.approx(0.025 * 144.43e6)
    assert f"{3 * moved:.4g}m xs {2 * moved:.4g}m" in quote
    assert "once it has risen by more than 10%" in offer
    book.write(book.area("own_factors")._replace(height=1, width=3), [[None, 1.5, 1.25]])
    book.calculate()
    assert book["burn_losses"][0] == pytest.approx(burning_cost([links[0], 1.5, 1.25, *links[3:], shown[9]]), rel=1e-4)


def test_liability(run, renewal):
    given, book = renewal("liability", Profile="Limits profile")
    slip = {row[0]: row[1] for row in given["Slip"]}
    book.type(
        profile_loss_ratio=0.64, profile_factors=slip["Limit factors"], tail_payout=slip["Payout"], profile_curve=3
    )
    book.type(limits=[4e6, 5e6], attachments=[1e6, 5e6], reinstatements=[None, "2 @ 100%"], premium_rates=[0.17, 0.013])
    book.set(assumed_subject_premium=49.7e6, exposure_weights=[1, 1], slip_currency="USD")
    quote, offer = quote_and_offer(run, book)
    premiums, factors = np.array([21, 13, 4.2, 7.6, 3.9]) * 1e6, np.array([1, 1.24, 1.39, 1.6, 1.92])
    means = [0.64 * premiums @ ((np.minimum(factors, 1.6) - 1) / factors), 0.64 * 3.9e6 * 0.32 / 1.92]
    assert book["selected_losses"][:2] == pytest.approx(means)
    v = np.array([3, 9, 15, 19, 18, 14, 10, 7, 5]) / 100 @ 1.036 ** -np.arange(1, 10)
    assert book["priced_discounted_loss"][0] == pytest.approx(v * means[0])
    assert "4.9 years" in quote
    assert "2 reinstatements at 100%" in offer
    book.set(business="property")  # what is hidden no longer counts
    assert book["priced_discounted_loss"][0] is None
    assert "ilf=" in book["cautions"]
    Path("property.xlsx").write_bytes(book.saved())
    assert SavedProgramme(Path("property.xlsx")).submission(tables=False).layers[0].terms.payout == ()
