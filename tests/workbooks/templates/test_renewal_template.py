"""The renewal template, recalculated by LibreOffice with the functions live, against separate calculations."""

import csv
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate

import engine
from support import made
from support.sheets import assert_cached_values_are, error_cells, formulas, load, looked_at
from workbooks.sharing.share import restore
from workbooks.templates.renewal import sample
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package

LAYERS = [(1e6, 1e6), (2e6, 3e6), (5e6, 5e6)]
CLAIMS, HISTORY, PROFILE = (np.array(rows[1:], dtype=float) for rows in sample.TABLES.values())


def close(expected):
    return pytest.approx(expected, rel=1e-7)


def as_if(claims=CLAIMS, trend=0.04):
    return claims[:, 1] * (1 + trend) ** (2027 - claims[:, 0])


def on_level(history=HISTORY):
    return history[:, 1] * history[-1, 2] / history[:, 2]


def by_year(attachment, limit, claims=CLAIMS, history=HISTORY, trend=0.04):
    paid = np.clip(as_if(claims, trend) - attachment, 0, limit)
    return np.array([paid[claims[:, 0] == year].sum() * factor for year, _, _, factor in history])


def burn(*layer, premium=30e6, claims=CLAIMS, history=HISTORY, trend=0.04):
    return by_year(*layer, claims, history, trend).sum() / on_level(history).sum() * premium


def pareto(threshold=1e6, years=None, trend=0.04):
    """The frequency and the alpha, in closed form."""
    above = (sizes := as_if(trend=trend))[sizes > threshold]
    years = years or (on_level() / HISTORY[:, 3]).sum() / 30e6
    return len(above) / years, len(above) / np.log(above / threshold).sum()


def fitted(attachment, limit, threshold=1e6, **given):
    frequency, alpha = pareto(threshold, **given)
    ends = attachment ** (1 - alpha) - (attachment + limit) ** (1 - alpha)
    return frequency * threshold**alpha * ends / (alpha - 1)


def exposure(attachment, limit, loss_ratio=0.6):
    size, premium, c = PROFILE.T
    b, g = np.exp(3.1 - 0.15 * c * (1 + c)), np.exp(c * (0.78 + 0.12 * c))

    def curve(amount):
        return np.log(((g - 1) * b + (1 - g * b) * b ** np.minimum(amount / size, 1)) / (1 - b)) / np.log(g * b)

    return loss_ratio * premium @ (curve(attachment + limit) - curve(attachment))


SELECTED = [np.dot(w, [burn(*x), fitted(*x), exposure(*x)]) for w, x in zip(sample.WEIGHTS, LAYERS, strict=True)]


@pytest.fixture
def book(host, template):
    return host.open(template("renewal"))


def paste(book, sheet, rows):
    book.write(Area(sheet, 1, 1), [[None] * 4] * 50)
    if rows:
        book.write(Area(sheet, 1, 1), rows)
    book.calculate()


def first_sheet(book):
    """Its texts. No sheet shows an error, whatever is missing."""
    sheets = book.sheets()
    assert error_cells(sheets) == []
    return "\n".join(cell for row in sheets["Quote"] for cell in row if isinstance(cell, str))


def assert_unpriced(book, *words):
    shown = first_sheet(book)
    assert all(word in shown for word in ("FAIL", "Not priced", *words)), shown
    assert not [cell for cell in book["priced_technical_premium"] if isinstance(cell, float)]


def assert_priced(book, selected):
    shown = first_sheet(book)
    assert book["checks_pass"], shown
    assert [cell for cell in book["selected_losses"] if cell is not None] == close(selected)
    return shown


def test_the_three_estimates_and_the_selection(book):
    for name, estimate in (("burn_losses", burn), ("fit_losses", fitted), ("exposure_losses", exposure)):
        assert book[name] == [close(estimate(*layer)) for layer in LAYERS] + [None] * 5
    assert "from burning cost, pareto fit, exposure; priced as Poisson" in assert_priced(book, SELECTED)
    assert all(map(float.__lt__, book["fit_low"][:3], book["fit_losses"][:3]))
    assert all(map(float.__gt__, book["fit_high"][:3], book["fit_losses"][:3]))


def test_it_follows_its_inputs_and_a_layer_after_a_gap(book):
    book.set(
        claims_trend=0.055, fit_threshold=1.2e6, profile_loss_ratio=0.5, attachments=[1.5e6, None, 5e6, None, 2.5e6]
    )
    book.set(limits=[1e6, None, 5e6, None, 2.5e6], fit_weights=[0.2, 1, 0.4, None, 1])
    layers = {0: (1.5e6, 1e6), 2: (5e6, 5e6), 4: (2.5e6, 2.5e6)}
    weights = {0: sample.WEIGHTS[0], 2: sample.WEIGHTS[2], 4: (0, 1, 0)}
    selected = [
        np.dot(weights[n], [burn(*x, trend=0.055), fitted(*x, 1.2e6, trend=0.055), exposure(*x, 0.5)])
        for n, x in layers.items()
    ]
    assert_priced(book, selected)
    assert book["priced_expected_loss"][4] == close(selected[2])


def test_annual_terms_and_the_share_apply_once(book):
    book.set(shares=[0.25], aads=[8e5], aals=[2e6])
    assert_priced(book, SELECTED)
    # The first layer's claims are simulated from the model's own notation.
    mean, starts, alphas = (
        np.array(re.search(rf"{word}=([\d./]+)", book["loss_table"])[1].split("/"), dtype=float)
        for word in ("mean", "thresholds", "alphas")
    )
    falls = np.append(0, np.cumsum(alphas[:-1] * np.diff(np.log(starts))))
    random, years = np.random.default_rng(1), 1_000_000
    year = np.repeat(np.arange(years), random.poisson(mean[0], years))
    claims = np.exp(np.interp(random.exponential(size=len(year)), falls, np.log(starts)))
    totals = np.bincount(year, np.clip(claims - 1e6, 0, 1e6), years)
    assert totals.mean() == pytest.approx(SELECTED[0], rel=0.003)
    assert book["priced_expected_loss"][0] == pytest.approx(0.25 * np.clip(totals - 8e5, 0, 2e6).mean(), rel=0.004)
    book.set(claims_reading="AAD = 500k")
    assert_unpriced(book, "would apply twice")
    book.set(claims_reading=None, profile_reading="share=50%")
    assert_unpriced(book, "would apply twice")


@pytest.mark.parametrize("left", [[], sample.PROFILE[:1]], ids=["cleared", "headings"])
def test_with_no_profile(book, left):
    paste(book, "Profile", left)
    assert_unpriced(book, "1m xs 1m: the exposure loss has a weight", "the Profile sheet is empty")
    book.set(burn_weights=[0.8, 0.5], fit_weights=[0.2, 0.5, 1], exposure_weights=[None] * 3)
    assert_priced(book, [w * burn(*x) + (1 - w) * fitted(*x) for w, x in zip((0.8, 0.5, 0), LAYERS, strict=True)])
    assert "No exposure loss: the Profile sheet is empty" in book["rating_notes"]


@pytest.mark.parametrize("left", [[], sample.HISTORY[:1]], ids=["cleared", "headings"])
def test_with_no_history(book, left):
    paste(book, "Premiums", left)
    assert_unpriced(book, "the burning cost has a weight", "the Premiums sheet is empty")
    book.set(burn_weights=[None] * 3, fit_weights=[1] * 3, exposure_weights=[None] * 3)
    assert_unpriced(book, "the fitted loss has a weight", "years=")
    book.set(claims_years=12)
    assert_priced(book, [fitted(*layer, years=12) for layer in LAYERS])


def test_with_no_claims(book):
    paste(book, "Claims", [])
    assert_unpriced(book, "the Claims sheet is empty")
    book.set(burn_weights=[None] * 3, fit_weights=[None] * 3, exposure_weights=[1] * 3)
    assert_priced(book, [exposure(*layer) for layer in LAYERS])


def test_judgement_replaces_the_weights_and_is_mentioned(book):
    book.set(own_losses=[None, 1e6], reinstatements=[None] * 3, reinstatement_rates=[None] * 3)
    shown = assert_priced(book, [SELECTED[0], 1e6, SELECTED[2]])
    assert book["priced_expected_loss"][1] == close(1e6)
    assert "3m xs 2m: the selected loss is your own figure, where the weights give 1.19m" in book["cautions"]
    assert "3m xs 2m\nExpected loss: from your own figure" in shown
    for sheet in ("Claims", "Premiums", "Profile"):
        paste(book, sheet, [])
    book.set(own_losses=[9e5, 8e5, 3e5])
    assert "from judgement;" in assert_priced(book, [9e5, 8e5, 3e5])
    book.set(own_losses=[9e5, 8e5, 3e5, 1e5])
    assert not book["checks_pass"]


UNPRICED = [
    ({"own_losses": [None, None, 2.5e6]}, ["5,000,000 xs 5,000,000 loses 50% on line", "xs 2,000,000 below"]),
    ({"own_losses": ["a lot"]}, ["1m xs 1m: your own figure must be a number"]),
    ({"burn_weights": [0.6, 0.2]}, ["3m xs 2m: its weights total 90%"]),
    ({"limits": [1e6, 3e6, 5e6, 2e6], "attachments": [1e6, 2e6, 5e6, 1e7]}, ["2m xs 10m: it has no weights"]),
    ({"limits": [None] * 3, "attachments": [None] * 3}, ["there is no layer"]),
    ({"limits": [2e6]}, ["overlap"]),
    ({"largest_claim": 8e6}, ["below the tower's top"]),
    ({"fit_threshold": 1.5e6}, ["1m xs 1m: the fitted loss", "lower the threshold"]),
    ({"fit_threshold": 6e5}, ["complete only above 769,728"]),
    ({"fit_family": "gamma"}, ["does not converge"]),
    ({"next_premium": None}, ["needs next year's premium"]),
    ({"trend_to": None}, ["to="]),
    ({"claims_reading": "trnd=3%"}, ["did you mean trend"]),
    ({"profile_loss_ratio": None}, ["needs its loss ratio"]),
]


def test_what_cannot_be_priced_says_why_on_the_first_sheet(book):
    for change, words in UNPRICED:
        before = {name: book[name] for name in change}
        book.set(**change)
        assert_unpriced(book, *words)
        for name, cells in before.items():
            book.write(book.area(name), [[cell] for cell in cells] if isinstance(cells, list) else [[cells]])
    book.calculate()
    assert_priced(book, SELECTED)


def test_cautions_reach_the_first_sheet(book):
    book.set(claims_reading=None, next_premium=33e6, profile_curve=5, assumed_subject_premium=60e6)
    shown = first_sheet(book)
    assert "development factors are not in the fit" in shown
    assert "scaled to a premium of 33m, but the subject premium is 60m" in shown
    assert "c=5 is not used" in shown
    book.set(burn_weights=[0.6, 0.3, 0.1], fit_weights=[0.2, 0.4, 0.3])
    assert "Burn: the largest claim is 8,397,245 after trend" in first_sheet(book)
    assert "5m xs 5m: the largest claim is 8,397,245 after trend" in book["cautions"]
    assert "its premium totals 30m, but next year's is 33m" in shown


def test_free_cover_and_a_blank_trend_are_cautions_beside_the_prices_own(book):
    book.set(limits=[1e6, 3e6, 1e7], largest_claim=None, burn_weights=[0.6, 0.3, 0.1], fit_weights=[0.2, 0.4, 0.3])
    book.set(claims_trend=None, quotes=[1e5])
    shown = first_sheet(book)
    assert all(line in shown for line in ("they are not trended", "below the expected loss", "above the largest risk"))
    assert "\N{BULLET} \n" not in shown + "\n"
    shown = book["cautions"]
    assert "10m xs 5m: the largest claim is 7,178,000, so the burning cost charges nothing" in shown
    assert "10m xs 5m: the largest risk is 12m" in shown
    assert "they are not trended" in shown
    assert "below the discounted expected loss" in shown
    book.set(attachments=[0], aads=[None], aals=[None], own_losses=[5e6])
    assert "1m xs 0: from 0, the model guesses" in book["cautions"]
    assert "its small claims are a guess" in first_sheet(book)


def test_a_readings_caution_is_shown_with_or_without_a_fit(book):
    paste(book, "Claims", [*sample.CLAIMS, *[[year, 9e6] for year in (2017, 2019, 2022)]])
    assert first_sheet(book).count("3 claims are all 9") == 1
    book.set(fit_threshold=2e7, fit_weights=[None] * 3, exposure_weights=[0.4, 0.7, 1])
    assert first_sheet(book).count("3 claims are all 9") == 1
    assert "too few claims" in book["rating_notes"]


def test_a_negative_binomial_count_reaches_the_price(book):
    paste(book, "Claims", [*sample.CLAIMS, *[[2019, 1.1e6 + 1e5 * n] for n in range(12)]])
    book.set(aads=[None], aals=[None])
    assert "overdispersed" in first_sheet(book)
    mean, sd = book["priced_expected_loss"][0], book["priced_sd"][0]
    book.set(claims_reading="develop=count, count=negbin")
    assert "priced as negative binomial" in first_sheet(book)
    assert book["contagion_used"] > 0.2
    assert book["priced_expected_loss"][0] == close(mean)
    assert book["priced_sd"][0] == close(math.sqrt(sd**2 + book["contagion_used"] * mean**2))


def test_a_longer_submission_with_next_years_premium_in_its_history(book):
    random = np.random.default_rng(2)
    history = np.array([[year, 1e6 * (year - 1990), 100, 1] for year in range(1997, 2027)], dtype=float)
    claims = np.column_stack([random.integers(1997, 2027, 900), np.round(3e5 * random.random(900) ** -0.6)])
    paste(book, "Claims", [sample.CLAIMS[0], *claims.tolist()])
    paste(book, "Premiums", [sample.HISTORY[0], *history.tolist(), [2027, 4e7, 100, None]])
    book.set(next_premium=None, reported_above=None)
    assert book["burn_losses"][:3] == close([burn(*x, premium=4e7, claims=claims, history=history) for x in LAYERS])
    assert "but next year's is 40m" in first_sheet(book)


def test_a_date_to_trend_to_and_a_blank_threshold(book):
    book.set(trend_to=46478, fit_threshold=None)
    assert "to=2027-04-01" in book["claims_terms"]
    assert book["threshold_used"] == 1e6
    assert book["checks_pass"]


def charted(book, data, number):
    """What each series of one of the Rating sheet's charts plots, as x and y."""
    areas = [(x.xVal.numRef.f, x.yVal.numRef.f) for x in looked_at(data)["Rating"]._charts[number].series]
    return [[[row[0] for row in book.read(Area.parse(area))] for area in pair] for pair in areas]


def test_the_charts(book, template):
    (sizes, seen), (_, line) = charted(book, template("renewal"), 0)
    claims, (frequency, alpha) = np.sort(as_if()[as_if() > 1e6])[::-1] / 1e6, pareto()
    count = len(claims)
    assert sizes == close([*claims, *[claims[-1]] * (100 - count)])
    assert seen[:count] == close(frequency * np.arange(1, count + 1) / count)
    assert line[:count] == close(frequency * claims**-alpha)
    chart = looked_at(template("renewal"))["Rating"]._charts[0]
    assert (chart.x_axis.scaling.logBase, chart.y_axis.scaling.logBase) == (10, 10)
    for layer, losses in ((None, sum(by_year(*x) for x in LAYERS)), (2, by_year(*LAYERS[1]))):
        book.set(charted_layer=layer)
        (years, costs), (_, mean) = charted(book, template("renewal"), 1)
        assert (years[:10], costs[:10]) == (HISTORY[:, 0].tolist(), close(losses / on_level()))
        assert (set(years[10:]), mean[0]) == ({2025}, close(losses.sum() / on_level().sum()))


def test_it_has_every_name_of_the_programme(template):
    names = {name: set(looked_at(template(name)).defined_names) for name in ("programme", "renewal")}
    assert names["programme"] - names["renewal"] == {"loss_cells", "loss_rows", "loss_width"} | {
        f"{word}_{part}" for word in ("loss", "book") for part in ("columns", "choices", "words", "chosen", "headings")
    }
    model = load(template("renewal"), values=True)
    ((sheet, cell),) = model.defined_names["loss_table"].destinations
    loss = engine.parse_loss(model[sheet][cell].value)
    assert [engine.layer_mean(loss, *layer) for layer in LAYERS] == close(SELECTED)


@pytest.fixture(scope="module")
def copy(template):
    return made.shared(template("renewal"))


def test_a_shared_copy_needs_no_addin_and_is_restored(office, host, template, copy):
    book = office.open(copy)
    assert "This is a shared copy" in assert_priced(book, SELECTED)
    assert_cached_values_are(copy, book.sheets())
    book.set(charted_layer=2)
    assert book["checks_pass"]
    back = restore(Package(copy)).workbook
    assert formulas(back) == formulas(template("renewal"))
    assert_cached_values_are(back, (book := host.open(back)).sheets())
    book.set(profile_loss_ratio=0.7)
    assert book["exposure_losses"][0] == close(exposure(*LAYERS[0], 0.7))


def test_a_shared_copy_is_stale_after_any_change_to_the_rating(office, copy):
    book = office.open(copy)
    inputs = {"claims_trend": 0.041, "trend_to": 2028, "reported_above": 4e5, "next_premium": 30_000_001}
    inputs |= {"fit_threshold": 1.1e6, "fit_family": "gpd", "claims_reading": None, "largest_claim": None}
    inputs |= {"profile_loss_ratio": 0.61, "profile_curve": 3, "profile_reading": "risks=none"}
    inputs |= {"premium_trend": 0.02, "fit_basis": "predictive", "own_alpha": 1.5}
    inputs |= {"burn_weights": 0.5, "fit_weights": 0.3, "exposure_weights": 0.3, "own_losses": 0}
    changes = [(book.area(name)._replace(height=1), [[value]]) for name, value in inputs.items()]
    changes += [
        (Area("Claims", 2, 1), [[2017]]),
        (Area("Premiums", 11, 4), [[1.301]]),
        (Area("Premiums", 2, 2, 2), [[16_100_000], [15_200_000]]),
        (Area("Profile", 7, 3), [[4.001]]),
    ]
    for area, rows in changes:
        before = book.read(area)
        for values, stale in ((rows, True), (before, False)):
            book.write(area, values)
            book.calculate()
            banners = [book.read(Area(sheet, 4, 2))[0][0] or "" for sheet in ("Quote", "Rating")]
            assert [banner.startswith("STALE") for banner in banners] == [stale] * 2, area


def test_the_clients_offer_has_the_quotes_and_nothing_of_the_rating(run, template):
    Path("renewal.xlsx").write_bytes(template("renewal"))
    assert "It shows your losses" in run("share", "renewal.xlsx")[1]
    assert run("share", "--client", "renewal.xlsx")[0] == 0
    offer = load(Path("renewal-offer.xlsx").read_bytes(), values=True)
    cells = {cell for sheet in offer for row in sheet.values for cell in row}
    assert {layer.quote for layer in sample.LAYERS} <= cells
    assert not [cell for cell in cells if "pareto" in str(cell) or cell in (*map(close, SELECTED), 30e6)]


@pytest.mark.parametrize("name", sample.TABLES)
def test_the_manuals_sample_files_are_the_templates(name):
    with Path(__file__).parents[3].joinpath(f"docs/sample-{name}.csv").open() as file:
        assert list(csv.reader(file)) == [list(map(str, row)) for row in sample.TABLES[name]]


def test_the_premium_trend_reaches_the_burning_cost_and_the_fit(book):
    plain = [row[:2] for row in sample.HISTORY]
    paste(book, "Premiums", plain)
    assert "the premiums are not trended" in first_sheet(book)
    book.set(premium_trend=0.03)
    premium = (HISTORY[:, 1] * 1.03 ** (2027 - HISTORY[:, 0])).sum()
    losses = [np.clip(as_if() - attachment, 0, limit).sum() for attachment, limit in LAYERS]
    assert book["burn_losses"][:3] == close([30e6 * loss / premium for loss in losses])
    assert book["fit_losses"][:3] == close([fitted(*layer, years=premium / 30e6) for layer in LAYERS])
    shown = first_sheet(book)
    assert ("not trended" in shown, "Trend 4% a year, and on premium 3%." in shown) == (False, True)
    book.set(premium_trend=None, claims_trend=None, claims_reading="premium_trend=3%")
    assert "they are not trended" in first_sheet(book)


def test_the_predictive_loss_is_shown_and_can_be_selected(book):
    (frequency, alpha), count = pareto(), np.count_nonzero(as_if() > 1e6)

    def predictive(attachment, limit):
        x = np.linspace(attachment, attachment + limit, 2001)
        return frequency * integrate.simpson((1 + alpha * np.log(x / 1e6) / count) ** -count, x=x)

    expected = pytest.approx([predictive(*layer) for layer in LAYERS], rel=1e-5)
    assert book["fit_predictive"][:3] == expected
    book.set(fit_basis="predictive", burn_weights=[None] * 3, fit_weights=[1] * 3, exposure_weights=[None] * 3)
    assert book["selected_losses"][:3] == expected
    assert "from pareto predictive fit;" in first_sheet(book)
    book.set(limits=[1e6, 3e6, None])
    assert_unpriced(book, "the predictive loss is infinite")


def test_butsics_load_has_the_claims_beneath_the_tower_or_a_caution(book):
    weights = {"assumed_ph_weight": None, "assumed_kreps_investment_weight": None, "assumed_butsic_weight": 1}
    book.set(**weights, assumed_load=0.25)
    model, start = engine.parse_loss(book["loss_table"]), 769_728
    at_start, at_tower = engine.layer_mean(model, np.array([start, 1e6]), 0.01)
    assert at_start / at_tower == pytest.approx((1e6 / start) ** pareto(start)[1], rel=1e-6)
    assert "smaller claims" not in assert_priced(book, SELECTED)
    book.set(assumed_load=0.5)
    assert "1m xs 1m: there is no claim below a threshold of 770,000" in book["cautions"]
    assert "for want of smaller claims" in first_sheet(book)
    book.set(own_alpha=1.3)
    assert "smaller claims" not in assert_priced(book, SELECTED)


def test_a_lone_layer_takes_the_claims_alpha_or_says_what_it_assumes(book):
    book.set(limits=[1e6, None, None], attachments=[1e6, None, None], quotes=[1e6, None, None])
    assert engine.parse_loss(book["loss_table"]).severity.base.alphas[-1] == close(pareto(769_728)[1])
    assert "alpha of 2" not in first_sheet(book)
    paste(book, "Claims", [])
    book.set(own_losses=[9e5])
    assert "takes a Pareto alpha of 2" in first_sheet(book)
    book.set(own_alpha=1.5)
    assert "alpha of 2" not in assert_priced(book, [9e5])


def test_the_quote_names_the_defaults_until_they_are_set(book):
    assert "of target_yield=5.3%, yield_sd=8.4%, safety_probability=99.9%, years_to_pay=1, " in first_sheet(book)
    own = {"target_yield": 0.053, "yield_sd": 0.1, "safety_probability": 0.99, "years_to_pay": 1, "risk_free": 0.03}
    book.set(**{f"assumed_{name}": value for name, value in own.items()})
    assert "\N{BULLET}" not in first_sheet(book)


def test_a_wide_triangle_with_many_blanks_is_read_to_its_last_column(host, book):
    rows = [["Claim", "Year", *range(1, 21)], *([f"C{n}", 2007 + n, *[2e6] * (20 - n)] for n in (0, *range(14, 20)))]
    host.ask("clear", "Claims")
    book.write(Area("Claims", 1, 1), rows)
    book.calculate()
    assert book["all_read"] == 1


def test_reinstatements_that_cannot_be_read_are_named_on_the_quote(book):
    book.set(reinstatements=[None, "3 (first free, then 100%)"])
    assert "3m xs 2m: its terms on the Inputs sheet cannot be read" in book["general_shown"]


def test_a_claims_part_is_whole_in_an_unlimited_layer_and_is_not_shown_for_a_layer_typed_as_text(book):
    book.set(limits=["1m", 3e6, None], attachments=[1e6, "2m", 5e6], largest_claim=None)
    assert book.read(book.area("as_if_claims"))[0][6:9] == [None, None, close(as_if().max() - 5e6)]
