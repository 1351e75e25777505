"""Listings as cedents keep them. Every figure is the mean loss to 3m xs 1m, in millions, worked out from its rows."""

# ruff: noqa: E501

import ast
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbooks.tables
import xlfuncs
from support.tables import in_layer, reading, refusal, rows_of
from workbooks.tables.model.keys import repeated
from workbooks.tables.text.date_text import days_in
from workbooks.tables.text.units import amount_of, unit_in

PARTS = "Year,Paid,Outstanding,Recoveries / 2020,2m,0.9m,0.4m / 2021,3m,1.3m,"
TRIANGLE = "Claim,Year,12,24,36 / a1,2020,1m,1.8m,2.5m / b1,2021,0.9m,1.2m,- / c1,2022,5.2m,,"
RUNS = "Event,{},Year,Loss / 1,{a},1,2m / 2,{b},1,3m / 3,{a},2,1.5m / 4,{b},3,1.8m"
CURVE = "2,0.4m / 10,2m / 50,5m"


@pytest.mark.parametrize(
    ("size", "texts"),
    [
        (1e3, "kEUR;TEUR;Loss (000);Loss $000s;EUR'000;in thousands;loss_k;k\N{EURO SIGN};Tsd. EUR;(x1000);in 1,000"),
        (1e6, "EUR m;MEUR;$MM;USDm;Premium 2024 m;in millions;mln;Mio. CHF;(000,000)"),
        (1e9, "bn;USD billion;Mrd"),
        (1, "Prem;SI per Risk;Item;Term;Class B;Loss over 500 000;Claims > 1m;Over 2 million;Loss 2000;Bank"),
    ],
)
def test_what_a_unit_means(size, texts):
    assert {text: unit_in(text).size for text in texts.split(";")} == dict.fromkeys(texts.split(";"), size)


def test_amounts_with_their_own_unit():
    texts = {
        "$10MM": 1e7,
        "1.1bn": 1.1e9,
        "2b": 2e9,
        "2,5 Mio.": 2.5e6,
        "750k EUR": 7.5e5,
        "1.500k": None,
        "3 xs": None,
    }
    assert {text: amount_of(text, None) for text in texts} == texts


def test_only_a_month_makes_a_date():
    assert not any(
        day for name in ("Maria 2017", "Marco 2020", "Julia 3 2022", "CLM-2019-001") for day in days_in(name)
    )
    assert [days_in(name)[0].month for name in ("Sept 2020", "M\u00e4rz 2020", "juil. 2020")] == [9, 3, 7]


@pytest.mark.parametrize(
    ("table", "terms", "expected"),
    [
        (PARTS, "years=2, loss=Paid+Outstanding-Recoveries", 2.25),
        ("Year,Ground-up,Sub-rogation / 2020,3m,0.5m", "years=1, loss=Ground-up-Sub-rogation", 1.5),
        ("Year,Paid,O/S,Recoveries,Incurred / 2020,2m,1m,0.5m,2.5m", "years=1, loss=Incurred", 1.5),
        ("Year,Indemnity,ALAE,Incurred / 2020,2m,0.5m,2.5m", "years=1", 1.5),
        ("Year,Loss,Recoveries,Recovery date / 2020,2m,0,2021-03-04", "years=1", 1),
        ("Year,Loss,Reinsurance recoveries / 2020,2m,0.5m", "years=1", 1),
        ("Year,Loss / 2020,$2.5MM / 2020,1500k / 2020,3m", "years=1", 4),
        (TRIANGLE, "years=4, loss=latest", 1.175),
        (f"Incurred claims / {TRIANGLE}", "years=4", 1.175),
        ("Claim,AY,2022,2021 / a1,2020,3m,2m / b1,2021,,2m", "years=2, loss=latest", 1.5),
        ("Claim,AY,Paid 1,Paid 2,Incurred 1,Incurred 2 / a1,2020,1m,1m,2m,3m / b1,2021,1m,,2m,", "years=2, loss=latest", 1.5),
        ("Claim,AY,31/12/2021,30/06/2022 / a1,2020,2m,3m / b1,2021,2m,", "years=2, loss=latest", 1.5),
        ("Claim,AY,12,24,48 / a1,2020,1m,2m,3m / b1,2021,2m,,", "years=2, loss=latest", 1.5),
        ("Year,Latest,Other / 2020,2m,3m", "years=1, loss=latest", 1),
        ("2020,2021,2022,2023 / 2.5m,1.2m,,5.2m / 1.6m,,,1.1m", "", 1.35),
        ("Large losses / Rank,2020/21,2021/22 / 1,2.5m,3m / 2,1.5m,- / Total,4m,3m", "years=4", 1),
        ("Insured,2020,2021 / Smith,2m, / Jones,,3m / Roe,1.5m,", "", 1.75),
        ("Year,Loss / 2019/20,2m / UY 2020-2021,3m / 2021 (est.),2m / 2022E,2m", "years=4", 1.25),
        ('Year,Event,Loss / 2020,E1,1m / ",",2m / 2021,E2,1.2m / Ditto,do.,0.8m', "years=2", 1.5),
        ("Year,Class,Loss / 2020,A+,2m / 2020,A-,3m / 2020,A,4m", "years=1, where=Class:a-", 2),
        ("Year,Class,Loss / 2020,A+,2m / 2020,A-,3m / 2020,A,4m", "years=1, where=Class:A", 3),
        ("Year,Band,Loss / 2020,<5,2m / 2020,>5,3m", "years=1, where=Band:not <5", 2),
        ("Year,Kind,Loss / 2020,Non-cat,2m / 2020,Cat,3m", "years=1, where=Kind:non cat", 1),
        (RUNS.format("Category", a=1, b=2), "years=4", 1.075),
        ("Year,Nr,Loss / 1,1,2m / 1,2,3m / 2,1,2m / 3,1,2m", "years=4", 1.25),
        ("2023 losses / 2m / 3m", "", 1.5),
    ],
)  # fmt: skip
def test_an_ordinary_table_is_read_without_a_caution(table, terms, expected):
    assert in_layer(table, terms) == pytest.approx(expected)
    assert reading(table, terms).cautions == ()


@pytest.mark.parametrize(
    ("table", "terms", "code", "advice", "expected"),
    [
        (PARTS, "years=2", "extras_left_out", "loss=Paid+Outstanding-Recoveries", 2.25),
        (PARTS, "years=2, loss=Paid+Outstanding", "extras_left_out", "ignore=Recoveries", 2.45),
        ("Year,Loss,ALAE / 2020,2m,0.5m", "years=1", "extras_left_out", "loss=Loss+ALAE", 1.5),
        ("Year,Loss,Salvage / 2020,2m,-0.5m", "years=1", "extras_left_out", "loss=Loss+Salvage", 0.5),
        ("Year,Paid,O/S,Incurred,Legal costs / 2020,1m,1m,2m,0.2m", "years=1", "extras_left_out", "loss=Incurred+Legal costs", 1.2),
        (RUNS.format("lt", a=0, b=1), "years=3", "possible_simulations", "sample=lt", 4.3 / 6),
        (RUNS.format("Lauf", a="R1", b="R2"), "years=3", "possible_simulations", "sample=Lauf", 4.3 / 6),
        (RUNS.format("Lauf", a=1, b=2), "years=3", "possible_simulations", "ignore=Lauf", 4.3 / 3),
        ("Year,Annual loss / 1,2m / 2,3m", "years=2", "annual_totals", "loss=Annual loss", 1.5),
        ("Claim No,Date of loss,Loss / A1,2020-01-05,1m / A1,2020-03-05,2m", "years=1", "claim_dates_differ", "claim=Claim No", 2),
    ],
)  # fmt: skip
def test_following_a_cautions_advice(table, terms, code, advice, expected):
    (caution,) = reading(table, terms).cautions
    assert (caution.code, advice in caution) == (code, True)
    assert in_layer(table, f"{terms}, {advice}") == pytest.approx(expected)
    assert code not in [caution.code for caution in reading(table, f"{terms}, {advice}").cautions]


def test_claims_with_one_id_and_different_dates_are_not_added():
    assert in_layer("Claim No,Date of loss,Loss / A1,2020-01-05,1m / A1,2020-03-05,2m", "years=1") == 1


@pytest.mark.parametrize(
    ("table", "terms", "code"),
    [
        (f"RP,TVaR / {CURVE}", "basis=oep, loss=TVaR", "tail_mean"),
        (f"OEP TVaR by return period / RP,Loss / {CURVE}", "basis=oep", "tail_mean"),
        ("2023 / 1500 / 900", "", "year_as_loss"),
        ("2000 / 2m / 3m", "", "year_as_loss"),
        ("Year,Loss / 2016-2017,2m / 2018-2019,2m / 2020-2021,3m", "years=6", "spans_of_years"),
        ("Year,Loss / 2007-09,2m / 2010-12,3m", "years=6", "spans_of_years"),
        (RUNS.format("Scenario", a="A", b="B"), "years=3", "possible_simulations"),
        (
            "Year,Member,Loss / 2030,1,2m / 2030,2,3m / 2031,1,2m / 2031,2,1.1m / 2031,2,1.2m",
            "years=2",
            "possible_simulations",
        ),
        ("Year,Incurred,Costs / 2020,2m,0.1m", "years=1", "extras_left_out"),
        (PARTS, "years=2, loss=Paid+Outstanding+Recoveries", "recoveries_added"),
        ("Claim,Year,1,2 / a1,2020,2m,0.1m / b1,2021,3m,0.2m", "years=2, loss=latest", "incremental_triangle"),
    ],
)
def test_cautions(table, terms, code):
    assert [caution.code for caution in reading(table, terms).cautions] == [code]


@pytest.mark.parametrize(
    ("table", "terms", "reason"),
    [
        *((f"Year,Loss / {span},2m", "years=8", span) for span in ("2016-2019", "2016-19", "16/19", "2010s", "Pre 2016", "2016 and prior")),
        ("Storm,Loss / Maria 2017,2m", "years=1, date=Storm", "'Maria 2017', which is not a date"),
        ("2023 / 2m / 3m", "", "may be a year that heads the column"),
        (f"RP,Annual Loss / {CURVE}", "basis=oep", "add basis=aep"),
        ("Year,Paid (000),Reserve (m) / 2020,1500,2", "years=1", "not in the same unit"),
        ("Rate,Loss (m),SD (000),Max / 0.1,2,500,9", "", "not in the same unit"),
        ("Year,Loss / 2020,2.5 / 2020,$3MM", "years=1", "'$3MM', which is not a number"),
        ("Year,Loss,Salvage / 2020,2m,-0.5m", "years=1, loss=Loss-Salvage", "negative already"),
        ("Claim,Year,12,24 / a1,2020,1m,2m / b1,2021,3m,0", "years=2, loss=latest", "still to come"),
        ("Claim,Year,12,24 / a1,2020,1m,soon", "years=2, loss=latest", "row 2 of column '24'"),
        ("Year,Loss / 2020,2m", "years=2, loss=latest", "one run of columns"),
        ("Year,Class,Loss / 2020,A-,2m", "years=1, where=Class:A+", "no row has A+"),
        ("Year,Claim No,Loss / 2020,2.02E+16,2m / 2020,2.02E+16,3m", "years=1", "only the first digits"),
        ("Year,Event,Loss / 2020,20200000000000001,2m / 2020,20200000000000002,3m", "years=1", "event=none"),
        (RUNS.format("rlz_id", a=0, b=1), "years=3", "sample=rlz_id"),
    ],
)  # fmt: skip
def test_refusals(table, terms, reason):
    assert reason in refusal(table, terms)


@pytest.mark.parametrize(
    ("table", "terms", "advice", "misleading", "expected"),
    [
        ("Year,Claim status,Betrag / 2020,Open,2m / 2021,Closed,3m", "years=2", "loss=Betrag", "loss=Claim status", 1.5),
        ("Year,Claim status,Cost / 2020,1,2m / 2021,2,3m", "years=2", "loss=Cost", "loss=Claim status", 1.5),
        ("Year,Eintritt,Betrag / 2020,43900,2m / 2021,44300,3m", "years=2", "loss=Betrag", "loss=Eintritt", 1.5),
        ("Age,Loss / 3,2m / 1,3m / 3,2m", "years=4", "table=claims", "year=Age", 1),
        ("Alter,Loss / 34,2m / 61,3m / 34,2m", "years=40", "table=claims", "year=Alter", 0.1),
        ("Monate,Loss / 12,2m / 24,3m / 12,2m", "years=40", "table=claims", "year=Monate", 0.1),
        ("Alter,Jahr,Loss / 3,2020,2m / 1,2021,3m", "years=2", "year=Jahr", "year=Alter", 1.5),
        (TRIANGLE, "years=4", "loss=latest", "loss=36", 1.175),
        ("Claim,AY,Incurred 12,Incurred 24 / a1,2020,2m,3m / b1,2021,2m,", "years=2", "loss=latest", "loss=Inc", 1.5),
        ("Claim,AY,12,24,36+ / a1,2020,1m,2m,3m / b1,2021,2m,,", "years=2, loss=latest", "ignore=36", "loss=", 1),
        ("Class,2020,2021 / Fire,2m,3m / Marine,2m,", "", "ignore=Class", "loss=2021", 2),
        ("Year,Loss / 2016-2019,2m / 2020-2023,3m", "years=8", "year=none, table=claims", "inception", 0.375),
    ],
)  # fmt: skip
def test_only_a_column_whose_values_suit_is_suggested(table, terms, advice, misleading, expected):
    assert advice in refusal(table, terms)
    assert misleading not in refusal(table, terms)
    assert in_layer(table, f"{terms}, {advice}") == pytest.approx(expected)


def test_one_refusal_names_all_that_is_missing():
    table = "Jahr,Basis,Betrag / 2020,Gross,3m / 2020,Net,2m / 2021,Gross,2m / 2021,Net,1m / 2021,Net,"
    advice = ("loss=Betrag", "year=Jahr", "where=Basis:Gross", "years=")
    assert [term for term in advice if term not in refusal(table)] == []
    assert in_layer(table, ", ".join(advice) + "2") == 1.5
    profile = refusal("Somme,Cotisation / 1m,9000 / 3m,5000", "table=profile")
    assert all(term in profile for term in ("premium=Cotisation, sum_insured=Somme", "loss_ratio=60%", "c=3"))


def in_quotes(header):
    return '"' + header.replace('"', '""') + '"'


def test_any_header_that_is_offered_can_be_named_in_quotes():
    draw = random.Random(1)
    pieces = ["A", "a", "loss", "none", "latest", "2", "column 1", *',;=+-:|&"%( ']
    for _ in range(150):
        headers = ["".join(draw.choices(pieces, k=draw.randint(0, 3))) + draw.choice(["", "x"]) for _ in range(3)]
        table = [["Claim No", "Year", *headers], ["C1", 2020, 2e6, 3e6, 4e6], ["C2", 2021, 0.5, 0.5, 0.5]]
        offered = [header for (header,) in xlfuncs.LOSS_READ_AS(table, "years=2", "loss headers") if header]
        found = [reading(table, f"loss={in_quotes(header)}, years=2").account.total for header in offered[2:]]
        assert found == [2e6 + 0.5, 3e6 + 0.5, 4e6 + 0.5], headers


def test_quotes_hold_values_and_the_parts_of_a_sum():
    table = [["Year", "Class: a, b", "A+B", "C-D"], [2020, "Fire, allied | x", 3e6, 5e5], [2020, "Fire", 9e6, 0]]
    assert in_layer(table, 'years=1, where="Class: a, b":"Fire, allied | x", loss="A+B"-"C-D"') == 1.5


@pytest.mark.parametrize(
    ("kind", "table", "terms", "expected"),
    [
        ("loss", "Claim No,AY,Paid,O/S,Total / A1,2020,1m,2m,3m", "", {"loss": "Total", "year": "AY", "claim": "Claim No"}),
        ("loss", "Title / Year,Event,Betrag / 2020,E1,2m", "", {"year": "Year", "event": "Event"}),
        ("loss", "Year,Loss,Loss / 2020,1m,2m", "", {"year": "Year"}),
        ("loss", "Year,Loss,Loss / 2020,1m,2m", 'loss="column 3", yeras', {"year": "Year"}),
        ("loss", "Year,Loss,Loss / 2020,1m,2m", 'loss="column 3"', {"year": "Year", "loss": "column 3"}),
        ("claims", "Date,Paid,O/S,Limit / 2020-01-05,1m,2m,5m", "cap=Limit, next_premium=9m", {"loss": "Paid + O/S", "date": "Date", "cap": "Limit"}),
        ("history", "UY,GNPI,Rate change,LDF / 2020,9m,0,1", "loss=Paid", {"year": "UY", "premium": "GNPI", "rate change": "Rate change", "development": "LDF"}),
        ("history", "Jahr,GNPI / 2020,9m", "", {"premium": "GNPI"}),
        ("profile", "Band,Stk,TSI,Prem / 0 - 1m,9,5m,900 / 1m - 5m,2,6m,50", "loss_ratio=60%, c=3", {"premium": "Prem", "sum insured": "TSI", "risks": "Stk", "band": "Band"}),
        ("profile", "PML,Premium / 1m,900", "", {"premium": "Premium", "sum insured": "PML"}),
        ("profile", ", / ,", "", {}),
        ("loss", "gamma(mean=1)", "", {}),
    ],
)  # fmt: skip
def test_the_column_taken_for_each_role_is_told_even_when_the_table_is_refused(kind, table, terms, expected):
    rows = xlfuncs.LOSS_READ_AS(rows_of(table), terms, f"{kind} columns")
    assert {role: header for role, header, _ in rows if header} == expected


def test_each_roles_term_takes_the_column_that_it_names():
    for kind in ("loss", "claims", "history", "profile"):
        table = rows_of("Year,Loss,Premium,SI,Other / 2020,5,900,1m,7 / 2021,6,800,2m,9")
        for role, _, word in xlfuncs.LOSS_READ_AS(table, "", f"{kind} columns"):
            assert [role, "Other", word] in xlfuncs.LOSS_READ_AS(table, f'{word}="Other"', f"{kind} columns")


def test_each_code_of_a_caution_is_given_in_one_place():
    trees = (ast.parse(path.read_text("utf-8")) for path in Path(workbooks.tables.__file__).parent.rglob("*.py"))
    calls = [
        node for tree in trees for node in ast.walk(tree) if getattr(getattr(node, "func", 0), "attr", "") == "caution"
    ]
    codes = [call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)]
    assert len(codes) == len(set(codes)) > 40


def test_many_rows_share_an_id_only_if_it_is_the_same():
    """Enough rows for some of their hashes to meet by chance."""
    draw = np.random.default_rng(1)
    years, ids = draw.integers(1, 9, 200_000), draw.integers(1, 10**6, 200_000) + draw.choice([0, 0.5], 200_000)
    expected = np.flatnonzero(pd.DataFrame({"year": years, "id": ids}).duplicated(keep=False))
    assert expected.size > 1000
    assert repeated(years.astype(np.int32), ids).tolist() == expected.tolist()


def test_an_event_tables_total_rate_and_average_annual_loss_are_passed_over():
    table = [
        ["Event", "Rate", "Loss"],
        [1, 0.1, 30],
        [2, 0.2, 12],
        [3, 0.05, 20],
        ["Total", 0.35, None],
        ["AAL", None, 6.4],
    ]
    assert xlfuncs.LAYER_MEAN(table, 10, 15) == pytest.approx(1.5 + 0.4 + 0.5)
    assert not xlfuncs.LOSS_READ_AS(table, "", "cautions")
