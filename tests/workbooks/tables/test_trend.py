import datetime

import pytest

import engine
from support.tables import reading, refusal


def total(source, terms):
    return 2 * engine.layer_mean(reading(source, f"years=2, trend=10%, {terms}").loss)


def since(day, to=(2027, 7, 1)):
    return 1.1 ** ((datetime.date(*to) - datetime.date(*day)).days / 365.25)


@pytest.mark.parametrize(
    ("source", "terms", "factors"),
    [
        ("year,loss / 2024,1 / 2025,1", "to=2027", 1.1**3 + 1.1**2),
        ("year,loss / 2024,1 / 2025,1", "to=2027-07-01", 1.1**3 + 1.1**2),
        ("year,loss / 2024,1 / 2025,1", "to=27", 1.1**3 + 1.1**2),
        ("year,loss / 99,1 / 0,1", "to=2002", 1.1**3 + 1.1**2),
        ("year,loss / 98,1 / 99,1", "to=01", 1.1**3 + 1.1**2),
        ("year,loss / 2025,1", "to=2027-01-01", 1.1**2 / since((2027, 1, 1))),
        ("date,loss / 2024-02-29,1 / 2025-12-31,1", "to=2027", since((2024, 2, 29)) + since((2025, 12, 31))),
        ("date,loss / 03/04/2025,1", "to=1 March 2027, dates=mdy", since((2025, 3, 4), (2027, 3, 1))),
        ("year,date of loss,loss / 2024,2025-03-01,1 / 2025,,2", "to=2027", since((2025, 3, 1)) + 2.42),
        ("date,loss / 2025-03-01,1", "to=2027, inception=April", since((2025, 3, 1), (2027, 10, 1))),
        ("event,date,loss / E1,2025-03-01,1 / E1,2025-03-04,2", "to=2027", 3 * since((2025, 3, 1))),
    ],
)
def test_each_claim_is_trended_from_its_date_or_the_middle_of_its_year(source, terms, factors):
    assert total(source, terms) == pytest.approx(factors, rel=1e-12)


def test_trend_comes_before_the_layer_and_the_account_gives_both_totals():
    read = reading("year,loss / 2025,100", "years=1, trend=10%, to=2027")
    assert engine.layer_mean(read.loss, 110, 50) == pytest.approx(11)
    assert read.account.total == 100
    assert "to 1 July 2027, by 1.21 to 1.21 times, which makes a total of 121" in read.summary


def test_claims_that_may_be_trended_already_are_a_caution():
    assert "trended already" in reading("year,Indexed loss / 2025,100", "years=1, trend=10%, to=2027").cautions[0]


@pytest.mark.parametrize(
    ("source", "terms", "reason"),
    [
        ("year,loss / 2025,1", "trend=4%", "to=2026"),
        ("year,loss / 2025,1", "to=2027", "trend=4%"),
        ("year,loss / 2025,1", "trend=4, to=2027", "percent sign"),
        ("year,loss / 2025,1", "trend=4%, to=next year", "must be a year"),
        ("year,loss / 2025,1", "trend=4%, to=01/07/2027", "2027-07-01"),
        ("year,loss / 2025,1", "trend=4%, to=2207", "150 years"),
        ("year,loss / 1,1 / 2,5", "trend=4%, to=2027", "write them in full"),
        ("year,loss / 731,1", "trend=4%, to=2027", "calendar year"),
        ("date,loss / 03/04/2025,1", "trend=4%, to=2027", "dates=dmy"),
        ("claim,loss / 1,5 / 2,7 / 3,9", "trend=4%, to=2027", "year or date"),
    ],
)
def test_refusals(source, terms, reason):
    assert reason in refusal(source, f"years=2, {terms}")
