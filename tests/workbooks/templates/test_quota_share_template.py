"""The quota-share template, recalculated by LibreOffice: against the engine, on brokers' packs, and on bad input."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import engine
import workbooks
from support.sheets import by_label, error_cells, load
from workbooks.xlsx.addresses import Area
from xlfuncs import LOSS_RATIOS, QUOTA_SHARE

NONE = [None] * 4
BLANK = {
    **dict.fromkeys(("our_line", "brokerage", "expenses", "cession", "flat_commission", "profit_share", "loss_cap")),
    **dict.fromkeys(("management_expenses", "corridor_from", "corridor_to", "corridor_share", "multiple", "given_r")),
    **dict.fromkeys(("given_year", "claims_trend", "premium_trend", "tail_factor", "selected_loss_ratio")),
    **dict.fromkeys(("selected_sd", "given_target_return", "given_z", "given_correlation")),
    **dict.fromkeys(("scale_rates", "scale_ratios", "layers", "quotes"), NONE),
    **{"treaty_kind": "Quota share", "method": "PH", "next_premium": 80e6},
}
FLAT = {"flat_commission": 0.3}
HEAD = ["Year", "Premium", "Losses"]
YEARS = [[2021, 100, 50], [2022, 110, 77], [2023, 120, 72], [2024, 130, 104]]
TRIANGLE = [
    ["Year", "Premium", 12, 24, 36, 48],
    [2022, 100, 30, 51, 60, 63],
    [2023, 104, 35, 62, 70],
    [2024, 110, 33, 54],
    [2025, 118, 41],
]
SHORT_TRIANGLE = [row[:5] for row in TRIANGLE]


class User:
    def __init__(self, office, data):
        self.office, self.book, self._typed = office, office.open(data), {}

    def enter(self, table=None, **inputs):
        """On a cleared form. It gives the status line."""
        if table is not None:
            self.office.ask("clear", "Experience")
            self.book.write(Area("Experience", 1, 1), table)
        given = BLANK | {name: [*x, *NONE][:4] if isinstance(x, list) else x for name, x in inputs.items()}
        self.book.set(**{name: x for name, x in given.items() if name not in self._typed or self._typed[name] != x})
        self._typed = given
        assert error_cells({"Summary": self.summary()}) == []
        return self.status()

    def summary(self):
        return self.book.read(Area("Summary", 1, 1, 29, 11))

    def status(self):
        return self.summary()[2][1]

    def figures(self):
        return by_label([row[:6] for row in self.summary()])


@pytest.fixture(scope="module")
def user(office, template):
    return User(office, template("quota-share"))


def drawn_treaty(rng):
    def sometimes(value):
        return round(value, 3) if rng.random() < 0.6 else None

    points = int(rng.choice([0, 2, 3, 4]))
    ratios, rates = np.sort(rng.uniform(0.3, 1, points)), -np.sort(-rng.uniform(0.1, 0.45, points))
    order, low, profit = rng.permutation(points), sometimes(rng.uniform(0.55, 0.9)), sometimes(rng.uniform(0, 1))
    return {
        "flat_commission": None if points else rng.uniform(0, 0.4),
        "scale_rates": rates[order].tolist(),
        "scale_ratios": ratios[order].tolist(),
        "profit_share": profit,
        "management_expenses": profit and sometimes(rng.uniform(0, 0.15)),
        "corridor_from": low,
        "corridor_to": low and low + rng.uniform(0.02, 0.3),
        "corridor_share": low and sometimes(rng.uniform(0, 1)),
        "loss_cap": sometimes((low or 0.6) + rng.uniform(0.01, 0.6)),
    }


def drawn_basis(rng, method):
    mean = rng.uniform(0.4, 0.8)
    return {
        "selected_loss_ratio": mean,
        "selected_sd": mean * float(rng.choice([0.03, 0.1, 0.25, 0.6, 1.5])),
        "brokerage": rng.uniform(0, 0.05),
        "expenses": 0.01,
        "our_line": 0.2,
        "method": method,
        "given_r": rng.uniform(0.5, 1),
        "given_target_return": rng.uniform(0, 0.2),
        "given_z": 2.5,
        "given_correlation": 0.6,
        "multiple": rng.uniform(1, 1.2),
    }


def in_the_engine(given):
    mean, names = given["selected_loss_ratio"], ("r", "target_return", "z", "correlation")
    assumed = {name: given[f"given_{name}"] for name in names}
    assumed |= {name: given[name] for name in ("method", "brokerage", "expenses", "multiple")}
    return engine.Lognormal.from_moments(80e6 * mean, given["selected_sd"] / mean), engine.Assumptions(**assumed)


METHODS = "PH", "Kreps 1990", "Multiple"
DRAWN = 12
EDGES = [
    {"flat_commission": 0.18, "corridor_from": 0.8, "corridor_to": 0.9},  # the whole corridor just breaks even
    {"flat_commission": 0.18, "loss_cap": 0.8},  # and so does the cap
    {"scale_rates": [0.38, 0.23], "scale_ratios": [0.6, 0.75], "profit_share": 1},  # and so does a whole slide
    {"scale_rates": [0.5, 0.2], "scale_ratios": [0.55, 0.7], "corridor_from": 0.62, "corridor_to": 0.7},
    {"scale_rates": [0.5, 0.2], "scale_ratios": [0.55, 0.7], "profit_share": 0.3, "loss_cap": 0.62},
]
LABELS = {
    "loss ratio": "Our loss ratio",
    "commission": "Commission",
    "profit commission": "Profit commission",
    "margin": "Margin",
    "technical margin": "Technical margin",
    "technical commission": "Flat commission that earns it",
    "break-even loss ratio": "Break-even loss ratio",
    "chance of loss": "Chance of a loss",
    "ERD": "Expected deficit (ERD)",
    "expected profit": "Our profit",
}


@pytest.mark.parametrize("seed", range(DRAWN + len(EDGES)))
def test_a_quota_share_is_the_engines(user, seed):
    rng = np.random.default_rng(seed)
    given = BLANK | drawn_basis(rng, METHODS[seed % 3]) | {"cession": 0.5}
    given |= drawn_treaty(rng) if seed < DRAWN else EDGES[seed - DRAWN] | {"brokerage": 0.01, "selected_sd": 0.15}
    assert user.enter(**given) == "All checks pass"
    scale = tuple(pair for pair in zip(given["scale_rates"], given["scale_ratios"], strict=True) if pair[0])
    terms = engine.QuotaShare(
        scale or given["flat_commission"],
        given["profit_share"],
        given["management_expenses"],
        given["corridor_from"] and (given["corridor_from"], given["corridor_to"]),
        given["corridor_share"],
        given["loss_cap"] or np.inf,
        0.5,
        0.2,
    )
    loss, assumed = in_the_engine(given)
    price, shown = engine.QuotaSharePrice(loss, 80e6, terms, assumed), user.figures()
    for item, label in LABELS.items():
        try:
            assert shown[label][0] == pytest.approx(price.figure(item), rel=1e-7, abs=2e-7), item
        except engine.InputError:
            assert shown[label][0] in ("n/a", "none"), item
    margin, technical = shown["Margin"][0], shown["Technical margin"][0]
    verdict = "No verdict" if technical == "n/a" else "Adequate" if margin >= technical else "Short"
    assert user.book["verdict"].startswith(verdict)
    worst = engine.Discrete([engine.loss_quantile(loss, 0.99)], [1])
    assert shown["Margin"][3] == pytest.approx(engine.QuotaSharePrice(worst, 80e6, terms, assumed).figure("margin"))


@pytest.mark.parametrize("seed", range(6))
def test_stop_losses_are_the_engines_and_leave_no_holes(user, seed):
    given = drawn_basis(np.random.default_rng(seed), METHODS[seed % 3]) | {"selected_sd": 0.15 + 0.1 * seed}
    layers, quotes = ["20% xs 0%", None, " 12,5 % XS 85%", "unlimited xs 110%"], [15e6, None, "8% ROL", "1.5% of EPI"]
    table = [HEAD, *YEARS, [2025, 100, 130]]
    assert user.enter(table, treaty_kind="Stop loss", layers=layers, quotes=quotes, **given) == "All checks pass"
    loss, assumed = in_the_engine(given)
    texts = "20% xs 0%, quote=3m", "12.5% xs 85% at 8% ROL", "unlimited xs 110% at 1.5% of EPI"
    prices = engine.price_programme(loss, [engine.parse_layer(text, "share=20%", 80e6) for text in texts], assumed)
    for label, item, unit in (
        ("Expected loss, on premium", "expected loss", 16e6),
        ("Chance of a claim", "chance of attaching", 1),
        ("Chance of a total loss", "chance of exhausting", 1),
        ("Technical rate on premium", "technical premium", 16e6),
        ("Quote over technical", "adequacy", 1),
        ("Loss ratio at the quote", "quote loss ratio", 1),
        ("Our premium", "quote premium", 1),
    ):
        expected = [price.figure(item) / unit for price in prices]
        assert user.figures()[label] == pytest.approx(expected, rel=2e-6, abs=1e-7), label
    assert user.figures()["The as-if years' average"] == pytest.approx([0.2, 0.125 / 5, 0.2 / 5])
    assert user.summary()[5][2:6] == ["20% xs 0%", "12,5 % XS 85%", "unlimited xs 110%", None]


def test_the_heaviest_load_on_the_widest_spread_lies_within_the_grid(user):
    user.enter(selected_loss_ratio=0.5, selected_sd=1, given_r=0.1, **FLAT)
    price = engine.pht_premium(engine.Lognormal.from_moments(0.5, 2), 0.1)
    assert user.book["technical_margin"] == pytest.approx(price - 0.5, rel=1e-6)


def pack(name):
    book = load((Path(workbooks.__file__).parent / "packs" / f"{name}.xlsx").read_bytes(), values=True)
    slip, table = ([list(row) for row in sheet.values] for sheet in book)
    return slip, table


def moments(losses, premiums):
    mean = sum(losses) / sum(premiums)
    return mean, np.sqrt(((np.divide(losses, premiums) - mean) ** 2).sum() / (len(losses) - 1))


def lognormal(mean, sd):
    sigma = np.sqrt(np.log1p((sd / mean) ** 2))
    return stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2))


def test_the_quota_share_pack_reaches_a_verdict(user):
    slip, table = pack("quota-share")
    terms = {"scale_rates": [0.36, 0.26], "scale_ratios": [0.52, 0.68], "loss_cap": 1.5, "brokerage": 0.02}
    terms |= {"corridor_from": 0.8, "corridor_to": 0.95, "corridor_share": 0.5, "cession": 0.4, "our_line": 0.15}
    assert user.enter(table, next_premium=dict(slip)["EPI 2027, for 100%"], **terms) == "All checks pass"
    square = np.array([row[2:] for row in table[3:]], dtype=float)
    for age in range(1, 11):
        square[-age:, age] = square[-age:, age - 1] * square[:-age, age].sum() / square[:-age, age - 1].sum()
    model, x = lognormal(*moments(square[:, -1], [row[1] for row in table[3:]])), np.linspace(0, 3, 300_001)
    ceded = np.minimum(x - 0.5 * np.clip(x - 0.8, 0, 0.15), 1.5)
    outgo = ceded + np.interp(ceded, [0.52, 0.68], [0.36, 0.26]) + 0.02
    mean, price = (outgo[0] + np.diff(outgo) @ model.sf(x[1:] - 5e-6) ** r for r in (1, 0.589))
    assert user.figures()["Our profit"][0] == pytest.approx((1 - mean) * 98_950_000 * 0.06)
    word = "Adequate" if price <= 1 else "Short"
    assert user.book["verdict"] == f"{word}: the expected margin is {1 - mean:.1%}, and PH requires {price - mean:.1%}."
    text = "commission=36%@52%/26%@68%, corridor=80%/95%, corridor_share=50%, loss_cap=150%, cession=40%, share=15%"
    profit = QUOTA_SHARE(table, None, f"next_premium=98.95m, {text}", "brokerage=2%", "expected profit")
    assert profit == pytest.approx((1 - mean) * 98_950_000 * 0.06)
    assert [row[8] for row in user.summary()[6:18]] == [*range(2016, 2027), None]


def test_the_stop_loss_pack_reaches_a_verdict(user):
    slip, table = pack("stop-loss")
    layers, quotes = map(list, zip(*slip[-2:], strict=True))
    given = {"next_premium": dict(slip)["EGNPI 2027"], "brokerage": 0.1, "layers": layers, "quotes": quotes}
    assert user.enter(table, treaty_kind="Stop loss", **given) == "All checks pass"
    model = lognormal(*moments([row[2] for row in table[3:]], [row[1] for row in table[3:]]))
    technical = 0.75 * np.mean(model.sf(1.05 + 0.75 * (np.arange(10_000) + 0.5) / 10_000) ** 0.589) / 0.9
    assert user.book["verdict"] == f"Short: the quotes come to {0.048 / technical:.1%} of the premium that PH requires."
    assert user.figures()["Our premium"] == pytest.approx([0.031 * 52_590_000, 0.017 * 52_590_000])
    assert user.summary()[17][9:] == pytest.approx([71_673 / 36_950, 0.048 * 0.9 - 0.75])


PLAIN = moments([50, 77, 72, 104], [100, 110, 120, 130])
SOUND_TABLES = {
    "titles, a gap, a note and a total": [["Fire"], [], HEAD, *YEARS[:2], [], *YEARS[2:], ["Total", 460, 303], ["NB"]],
    "newest first, from B2": [[], *([None, *row] for row in [HEAD, *YEARS[::-1]])],
    "ratios alone": [["UW year", "GNPI", "ULR"], *([y, p, x / p] for y, p, x in YEARS)],
    "ratios in points beside losses": [[*HEAD, "Loss ratio %"], *([y, p, x, round(100 * x / p)] for y, p, x in YEARS)],
    "premium last": [["Year", "Incurred", "Earned premium"], *([f"{y}/{y - 1999}", x, p] for y, p, x in YEARS)],
    "a year with a total's word": [HEAD, *YEARS[:3], ["2024 (assumed total)", 130, 104]],
    "ratios in points": [["Year", "Premium", "Loss Ratio (%)"], *([y, p, 100 * x / p] for y, p, x in YEARS)],
    "paid and outstanding": [
        ["Year", "Accounted premium", "Claims paid", "Claims O/S"],
        *([y, p, x - 2 * (y - 2021), 2 * (y - 2021) or "-"] for y, p, x in YEARS),
    ],
    "those beside their total": [
        ["Year", "Premium", "Paid", "Reserves", "Incurred"],
        *([y, p, x - 9, 9, x] for y, p, x in YEARS),
    ],
    "columns that bear on no price": [
        [*HEAD, "Comments", "Commission", "No. of claims"],
        *([*row, "Hail", 30, 7, "checked"] for row in YEARS),
    ],
    "next year's premium": [HEAD, *YEARS, ["2025 est.", 140, " "]],
}


@pytest.mark.parametrize("name", SOUND_TABLES)
def test_a_table_with_one_reading_is_read(user, name):
    assert user.enter(SOUND_TABLES[name], **FLAT) == "All checks pass"
    assert (user.book["ratio_mean"], user.book["ratio_sd"]) == pytest.approx(PLAIN)
    assert user.book["as_if_ratios"][:5] == pytest.approx([0.5, 0.7, 0.6, 0.8, None])


def test_development_trends_and_rate_changes(user):
    user.enter(TRIANGLE, tail_factor=1.02, **FLAT)
    links = np.cumprod([1.02, 63 / 60, 130 / 113, 167 / 98])
    assert user.book["ratio_mean"] == pytest.approx(links @ [63, 70, 54, 41] / 432)
    changes = [0.5, 0.1, None, -0.05]
    table = [
        [*HEAD, "Rate change"],
        *([*row, x] for row, x in zip(YEARS, changes, strict=True)),
        [2026, 150, None, 0.02],
    ]
    user.enter(table, claims_trend=0.04, premium_trend=0.01, next_premium=None, **FLAT)
    ahead, (_, premiums, losses) = np.array([5, 4, 3, 2]), np.array(YEARS).T
    level = premiums * 1.01**ahead * 1.02 * np.array([1.1 * 0.95, 0.95, 0.95, 1])
    assert (user.book["ratio_mean"], user.book["ratio_sd"]) == pytest.approx(moments(losses * 1.04**ahead, level))
    assert user.book["subject_premium"] == 150
    levels = 100 * np.cumprod([1.5, 1.1, 1, 0.95, 1.02])
    table = [[*HEAD, "Rate index"], *([*row[:3], x] for row, x in zip(table[1:], levels.tolist(), strict=True))]
    user.enter(table, claims_trend=0.04, premium_trend=0.01, **FLAT)
    assert (user.book["ratio_mean"], user.book["ratio_sd"]) == pytest.approx(moments(losses * 1.04**ahead, level))


def test_the_summary_names_the_columns_that_are_not_used(user):
    user.enter(SOUND_TABLES["columns that bear on no price"], **FLAT)
    assert user.summary()[1][1].endswith("Columns not used: Comments, Commission, No. of claims.")


def test_a_triangle_that_is_still_growing_is_mentioned_by_the_function_too():
    assert "still grow by 15.0%" in LOSS_RATIOS(SHORT_TRIANGLE, None, None, "cautions")
    assert "still grow" not in LOSS_RATIOS(SHORT_TRIANGLE, None, "tail_factor=1.1", "cautions")


@pytest.mark.parametrize("seed", range(8))
def test_a_triangle_gives_the_model_and_the_cautions_of_loss_ratios(user, seed):
    rng = np.random.default_rng(seed)
    count, ages, trend = int(rng.integers(4, 12)), int(rng.integers(2, 5)), round(rng.uniform(-0.03, 0.08), 3)
    paths = np.cumprod(rng.uniform(1, [2, 1.8, 1.2, 1.05], (count, 4)), axis=1)[:, :ages] * 25
    table = [["Year", "Premium", "Rate change", *range(12, 12 * ages + 1, 12)]]
    for n, path in enumerate(paths.tolist()):
        table.append([2015 + n, 100 + 3 * n, rng.uniform(-0.05, 0.05), *[*path[: count - n], *NONE][:ages]])
    given = {"claims_trend": trend, "premium_trend": 0.01, "tail_factor": 1.03, "given_year": 2027, "given_r": 0.7}
    assert user.enter(table, **given, **FLAT) == "All checks pass"

    def item(name):
        return LOSS_RATIOS(table, None, f"trend={trend}, premium_trend=1%, tail_factor=1.03, to=2027", name)

    assert (user.book["ratio_mean"], user.book["ratio_sd"]) == pytest.approx((item("mean"), item("sd")))
    for ours, theirs in (("say little", "has only"), ("still move", "points a year"), ("is immature", "is immature")):
        assert (ours in (user.book["cautions"] or "")) == (theirs in item("cautions")), item("cautions")


def with_row(*cells):
    return [HEAD, *YEARS[:2], list(cells), YEARS[3]]


BAD_TABLES = {
    "Paste the cedent's years": [],
    "no row has three cells": [["Year", "Loss ratio"], [2021, 0.6], [2022, 0.7], [2023, 0.5]],
    "row 1 has no heading Premium": YEARS,
    "more than one premium": [[*HEAD, "Earned premium"], *([*row, 90] for row in YEARS)],
    "'Tariff' is not understood": [[*HEAD, "Tariff"], *([*row, 0.1] for row in YEARS)],
    **{
        f"'{heading}' may be only part": [["Year", "Premium", heading], *YEARS]
        for heading in ("Claims O/S", "Claims reserves", "Claims settled", "Cat losses", "Losses ex cat", "Paid LR")
    },
    **{
        f"'{heading}' may be only part": [[*HEAD, heading], *([*row, 10] for row in YEARS)]
        for heading in ("IBNR", "Large losses", "Outstanding")
    },
    "'Premium reserve' is not understood": [[*HEAD, "Premium reserve"], *([*row, 10] for row in YEARS)],
    "head it Rate change": [[*HEAD, "Rate level"], *([*row, 0.03] for row in YEARS)],
    "has paid more than its losses": [["Year", "Premium", "Paid", "Claims open"], *([*row, 10] for row in YEARS)],
    "row 6 is marked as an estimate": [HEAD, *YEARS, ["2025 plan", 140, 70]],
    "no column is headed Losses": [["Year", "Premium", "Rate change"], *([y, p, 0] for y, p, _ in YEARS)],
    "more than one column of losses": [[*TRIANGLE[0], "Ultimate"], *TRIANGLE[1:]],
    "row 4 has text": with_row(2023, 120, "72,0"),
    "row 4 has no premium": with_row(2023, None, 72),
    "row 4 has no losses": with_row(2023, 120, None),
    "row 4 has losses below 0": with_row(2023, 120, -72),
    "row 4 has a number under no heading": with_row(2023, 120, 72, 5),
    "row 4 does not start with a year": with_row(45_000, 120, 72),
    "row 6 does not start with a year": [HEAD, *YEARS, [None, 460, 303]],
    "row 2 has the year 2021, and so has another": [HEAD, *YEARS, ["2021-24", 460, 303]],
    "row 2 has a loss ratio of 5,000.0%: write 65 as 65%": [
        ["Year", "Premium", "Loss ratio"],
        *([y, p, 100 * x / p] for y, p, x in YEARS),
        [2025, 140, 0.6],
    ],
    "is not its losses over its premium": [[*HEAD, "Loss ratio"], *([*row, 0.5] for row in YEARS)],
    "write 5 as 5%": [[*HEAD, "Rate change"], *([*row, 5] for row in YEARS)],
    "losses and premium in one unit": [HEAD, *([y, 1000 * p, x] for y, p, x in YEARS)],
    "row 3 has a gap": [*TRIANGLE[:2], [2023, 104, 35, None, 70], *TRIANGLE[3:]],
    "row 5 ends in 0": [*TRIANGLE[:4], [2025, 118, 41, 0]],
    "must be cumulative": [TRIANGLE[0], *([*row[:3], *np.diff(row[2:]).tolist()] for row in TRIANGLE[1:])],
    "3 years or more": [HEAD, *YEARS[:2]],
    "hardly varies": [HEAD, *([y, p, p / 2] for y, p, _ in YEARS)],
    "beyond row 60": [HEAD, *([1960 + n, 100, 50 + n % 9] for n in range(60))],
}


def assert_refused(user, status, words):
    assert status.startswith("FAIL: ")
    assert words in status
    assert [cell for row in user.summary()[3:] for cell in row if isinstance(cell, float)] == []
    assert not user.book["verdict"]


@pytest.mark.parametrize("words", BAD_TABLES)
def test_a_bad_table_says_why_and_shows_no_figure(user, words):
    assert_refused(user, user.enter(BAD_TABLES[words], **FLAT), words)


def test_an_error_in_the_table_is_not_taken_for_a_blank(user):
    user.enter([HEAD, *YEARS], **FLAT)
    user.book.restore_formula(Area("Experience", 5, 3), "=NA()")
    assert_refused(user, user.enter(**FLAT), "an error such as #N/A")


SCALE, STOP = {"scale_rates": [0.35, 0.25], "scale_ratios": [0.55, 0.7]}, {"treaty_kind": "Stop loss"}
BAD_TERMS = [
    ("type a flat commission", {}),
    ("'Flat commission' must be a number from 0% to 100%", {"flat_commission": 30}),
    ("'Cession' must be a number", FLAT | {"cession": "40% of all"}),
    ("'Selected loss ratio' must be a number", FLAT | {"selected_loss_ratio": 65}),
    ("choose the 'Method'", FLAT | {"method": "Butsic"}),
    ("needs its multiple", FLAT | {"method": "Multiple"}),
    ("a flat commission and a scale", FLAT | SCALE),
    ("needs both its commission and its loss ratio", SCALE | {"scale_ratios": [0.55, None, 0.7]}),
    ("two points or more", {"scale_rates": [0.3], "scale_ratios": [0.6]}),
    ("two points at one loss ratio", {"scale_rates": [0.35, 0.3, 0.25], "scale_ratios": [0.5, 0.7, 0.7]}),
    ("commission rises", SCALE | {"scale_rates": [0.25, 0.35]}),
    ("seem to be swapped", {"scale_rates": [0.55, 0.7], "scale_ratios": [0.35, 0.25]}),
    ("take the whole premium", FLAT | {"brokerage": 0.7}),
    ("only lower a profit commission", FLAT | {"management_expenses": 0.05}),
    ("needs both its ends", FLAT | {"corridor_share": 0.5}),
    ("must end above its start", FLAT | {"corridor_from": 0.9, "corridor_to": 0.8}),
    ("before the corridor starts", FLAT | {"corridor_from": 0.8, "corridor_to": 0.9, "loss_cap": 0.8}),
    ("next year's premium", FLAT | {"next_premium": None}),
    ("treaty year on Terms must be later", FLAT | {"given_year": 2024}),
    ("type a stop-loss layer", STOP),
    ("write layer 1 in percent", STOP | {"layers": ["15m xs 55m"]}),
    ("write layer 1 in percent", STOP | {"layers": ["30% xs 105% at 3%"]}),
    ("write layer 1 in percent", STOP | {"layers": ["30% xs %"]}),
    ("write layer 2 in percent", STOP | {"layers": ["30% xs 105%"], "quotes": [None, "3% ROL"]}),
    *(
        ("write quote 1 as in", STOP | {"layers": ["30% xs 105%"], "quotes": [quote]})
        for quote in (0.031, 1500 / 100, 2480, "3.1%", "40% of GNPI", "2% to 6% of GNPI", "1.5m")
    ),
]


def test_bad_terms_say_why_and_show_no_figure(user):
    assert user.enter([HEAD, *YEARS], **FLAT) == "All checks pass"
    for words, given in BAD_TERMS:
        assert_refused(user, user.enter(**given), words)


LAYERS = STOP | {"given_r": 0.7, "layers": ["10% xs 60%", "10% xs 70%"]}
STEADY = [[2015 + n, 100, x] for n, x in enumerate((60, 70, 55, 66, 58, 72, 61, 63))]


@pytest.mark.parametrize(
    ("table", "given", "starts"),
    [
        ([HEAD, *STEADY], {"given_r": 0.7}, []),
        ([HEAD, *STEADY], {}, ["The verdict rests on the paper's example (r = 0.589)"]),
        ([HEAD, *STEADY], {"method": "Kreps 1990", "given_z": 3}, ["The verdict rests on the paper's example (target"]),
        ([HEAD, *STEADY], {"given_r": 0.7, "claims_trend": 0.06}, ["The as-if loss ratios still move by -4."]),
        ([HEAD, *STEADY, [2023, 100, 0]], {"given_r": 0.7}, ["A year has next to no losses"]),
        (TRIANGLE, {"given_r": 0.7}, ["2025 is immature", "4 years say little"]),
        (SHORT_TRIANGLE, {"given_r": 0.7}, ["The losses still grow by 15.0%", "2025 is immature", "4 years"]),
        ([HEAD, *STEADY], {"given_r": 0.7, "loss_cap": 0.3}, ["The loss cap is below"]),
        ([HEAD, *STEADY], LAYERS | {"quotes": [None, "20% ROL"]}, ["10% xs 60% has no quote"]),
        ([HEAD, *STEADY], LAYERS | {"quotes": ["9% ROL", "90% ROL"]}, ["10% xs 60% is short"]),
        ([HEAD, *STEADY], LAYERS | {"layers": ["60% xs 10%", "10% xs 65%"]}, ["60% xs 10% overlaps"]),
        (TRIANGLE, {"given_r": 0.7, "selected_loss_ratio": 0.6, "selected_sd": 0.1}, []),
        ([], {"given_r": 0.7, "selected_loss_ratio": 0.6, "selected_sd": 0.1}, []),
    ],
)
def test_cautions_are_a_short_line_each(user, table, given, starts):
    assert user.enter(table, **FLAT, **given) == "All checks pass"
    lines = [row[1] for row in user.summary()[23:] if row[1]]
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts
    assert all(len(line) <= 110 for line in lines)


def test_a_long_history_shows_its_latest_years(user):
    user.enter([HEAD, *([1968 + n, 100, 50 + n % 9] for n in range(59))], **FLAT)
    assert [row[8] for row in user.summary()[6:27]] == [*range(2007, 2027), "39 earlier: see Years"]
    assert user.book["ratio_mean"] == pytest.approx(np.mean(50 + np.arange(59) % 9) / 100)


@pytest.mark.thorough
def test_the_table_may_be_rearranged_but_not_the_terms(user):
    """It comes last, since LibreOffice cannot always undo a cut."""
    user.enter([HEAD, *YEARS], **SCALE)
    margin, top, ask = user.book["margin"], user.book.area("scale_rates").row, user.office.ask
    for verb, *arguments in (
        *(("insert_row", 1), ("insert_row", 4), ("insert_column", 1), ("insert_column", 3), ("delete_row", 1)),
        *(("delete_column", 1), ("sort_down", "A2:D6", 3), ("paste", "A1:D6", "C9", True)),
    ):
        ask(verb, "Experience", *arguments)
        user.book.calculate()
        assert (user.status(), user.book["margin"]) == ("All checks pass", pytest.approx(margin)), verb
    for sheet, steps in (
        ("Terms", [("insert_row", top), ("write", top, 3, [[0.4, 0.5]])]),
        ("Terms", [("write", top + 4, 3, [[0.2, 0.8]])]),
        ("Terms", [("delete_row", top + 2)]),
        ("Terms", [("sort_down", "B7:C10", 0)]),
        ("Summary", [("write", 11, 3, [[0.5]])]),
        ("Years", [("write", 5, 9, [[0.5]])]),
        ("Terms", [("paste", "C8", "C9", True)]),
    ):
        assert user.status() == "All checks pass", steps
        ask("undoable")
        for verb, *arguments in steps:
            ask(verb, sheet, *arguments)
        user.book.calculate()
        assert user.status().startswith("FAIL"), steps
        ask("undo")
