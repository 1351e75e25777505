"""The client's offer: what it shows, and that nothing else is anywhere in its file."""

import datetime
import io
import json
import re
import zipfile
from pathlib import Path

import pytest

import engine
from engine.notation.adjustments import adjustment_from
from support.sheets import formulas, load, named, saved
from workbooks.layout.render import render
from workbooks.macros.file_book import FileBook, open_package
from workbooks.templates import offer
from workbooks.templates.programme.submission import Slip
from workbooks.xlsx.addresses import Area
from xlfuncs import cli
from xlfuncs.addin import macros

ROOT = Path(__file__).parents[3]
DASH = "\N{EN DASH}"
PAID = "reinstatements=1, reinstatement_rate=100%"
LAYERS = [
    "3m xs 2m, aad=1m, reinstatements=3, reinstatement_rate=0/50%/50%, share=12.5%, quote=20%",
    f"5m xs 5m, {PAID}, quote=750000",
    f"15m xs 10m, {PAID}",
    "unlimited xs 25m, quote=900000",
    "10m xs 0, aad=12m, aal=15m, share=40%, quote=4%",
]
ASSUMED = "r=0.7123, load=0.4321, brokerage=11.37%, method=PH 61% + Butsic 39%, subject_premium=234567891"
PRICE = ["price", str(ROOT / "docs/sample-losses.csv"), "--terms", "years=1000", "--assume", ASSUMED]
PRICE += ["--book", PRICE[1], "--book-terms", "years=1000", *(word for text in LAYERS for word in ("--layer", text))]


@pytest.fixture(scope="module")
def programme(tmp_path_factory):
    path = tmp_path_factory.mktemp("offer") / "quote.xlsx"
    assert cli.main([*PRICE, "--cedent", "Example Mutual", "--out", str(path)]) == 0
    return path


@pytest.fixture
def send(run):
    def offered(source):
        code, output, errors = run("share", "--client", source, "--out", "offer.xlsx", "--force")
        assert code == 0, errors
        return Path("offer.xlsx").read_bytes(), output

    return offered


def table(data):
    rows = [list(row[1:8]) for row in load(data)["Offer"].iter_rows(values_only=True)]
    start = next(n for n, row in enumerate(rows) if row[0] == "Layer") + 1
    return rows[start : rows.index([None] * 7, start)]


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {name: package.read(name).decode() for name in package.namelist()}


def drafted(*layers):
    return render(offer.draft("Cedent", offer.offered([engine.parse_layer(layer) for layer in layers])))


def edited(source, **cells):
    """The first cell of each name, changed without a recalculation."""
    book = FileBook(open_package(source))
    for name, value in cells.items():
        book.write(Area.parse(book.defined(name)), [[value]])
    Path("edited.xlsx").write_bytes(book.to_bytes())
    return Path("edited.xlsx")


def test_it_shows_the_layers_terms_and_quotes_on_one_page(programme, send):
    data, said = send(programme)
    first = "3 reinstatements: 1 free, then 2 at 50%\nAnnual deductible 1,000,000"
    stop_loss = "Stop loss, on the year's total\nEach loss counts up to 10,000,000"
    assert table(data) == [
        ["Layer 1", 3e6, 2e6, first, 0.125, 75_000, 0.2],
        ["Layer 2", 5e6, 5e6, "1 reinstatement at 100%", 1, 750_000, 0.15],
        ["Layer 3", 15e6, 10e6, "1 reinstatement at 100%", 1, "Not quoted", DASH],
        ["Layer 4", "Unlimited", 25e6, DASH, 1, 900_000, DASH],
        ["Layer 5", 15e6, 12e6, stop_loss, 0.4, 240_000, 0.04],
        ["Total", None, None, None, None, 1_965_000, DASH],
    ]
    (sheet,) = load(data)
    assert (sheet["B2"].value, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("Example Mutual", True)
    assert '"Not quoted": Layer 3.' in said


def test_no_loss_assumption_or_technical_figure_is_in_any_part(programme, send, run):
    report = json.loads(run(*PRICE, "--json")[1])
    figures = [x for layer in report["layers"] for x in (*layer.values(), *layer["book"].values())]
    losses = [float(line.rpartition(",")[2]) for line in Path(PRICE[1]).read_text().splitlines()[1:]]
    every = [x for x in (*figures, *losses, *report["assumptions"].values()) if isinstance(x, float)]
    secrets = [x for x in every if float(f"{x:.3g}") != x]  # a round number may well be a term too

    def leaks(data):
        text = " ".join(xml for name, xml in parts(data).items() if "theme" not in name)
        numbers = {float(x.replace(",", "")) for x in re.findall(r"(?<![\w.\"])\d[\d,]*(?:\.\d+)?(?![\w\"])", text)}
        words = r"technical|expected|adequacy|kreps|butsic|\bPH\b|brokerage|assum|years=|sample-losses|price|_table"
        shown = {f"{x:.6g}" for x in numbers}
        return [x for x in secrets if f"{x:.6g}" in shown], re.findall(words, text, re.IGNORECASE)

    numbers, words = leaks(programme.read_bytes())
    assert min(len(numbers), len(words)) > 100
    assert leaks(send(programme)[0]) == ([], [])


def test_the_file_is_the_same_whatever_the_losses_and_assumptions(programme, send, run):
    layers = PRICE[PRICE.index("--layer") :]
    model = "poisson(mean=2) x lognormal(mean=3m, cv=1)"
    assert run("price", model, *layers, "--cedent", "Example Mutual", "--out", "other.xlsx")[0] == 0
    assert parts(send("other.xlsx")[0]) == parts(send(programme)[0])


def test_a_shared_copy_gives_the_same_offer_and_follows_its_inputs(programme, send, run):
    assert "It shows your losses, your assumptions" in run("share", programme, "--out", "shared.xlsx")[1]
    assert parts(send("shared.xlsx")[0]) == parts(send(programme)[0])
    assert table(send(edited(Path("shared.xlsx"), limits=2e6))[0])[0][-2:] == [0.2 * 0.125 * 2e6, 0.2]


def test_only_a_programme_is_warned_of_or_offered(run):
    run("new", "kreps-single")
    assert "It shows" not in run("share", "kreps-single.xlsx")[1]
    assert "not a programme" in run("share", "--client", "kreps-single.xlsx")[2]


@pytest.mark.parametrize("restored", [False, True])
def test_format_1(send, run, restored):
    shared = ROOT / "tests/released/format-1/programme-shared.xlsx"
    run("share", "--restore", shared, "--out", "restored.xlsx")
    rows = table(send("restored.xlsx" if restored else shared)[0])
    assert [row[5] for row in rows] == [1e6, 1.9e6, 1.5e6, 1.75e6, 6.15e6]
    assert rows[-1][6] == pytest.approx(6.15 / 95)


def test_with_no_quote_the_technical_premium_is_not_offered_in_its_place(run):
    run("price", "gamma(mean=1m, cv=1)", "--layer", "1m xs 1m", "--assume", "method=PH", "--out", "q.xlsx")
    code, _, errors = run("share", "--client", "q.xlsx")
    assert (code, "no layer has a quote" in errors, Path("q-offer.xlsx").exists()) == (1, True, False)


def test_a_quote_by_formula_is_mentioned_and_is_refused_once_stale(programme, send, run, office):
    run("share", programme, "--out", "shared.xlsx")
    for rate, stale in (("=0.1+0.1", False), ("=0.1+0.2", True)):
        book = load(Path("shared.xlsx").read_bytes())
        named(book, "quote_rates")[0][0].value = rate
        Path("typed.xlsx").write_bytes(office.open(saved(book)).saved())
        code, output, errors = run("share", "--client", "typed.xlsx", "--force")
        assert (code, "is a formula" in output, "prices are stale" in errors) == (stale, not stale, stale)


@pytest.mark.parametrize("text", ["=1+1", "{limit}", "http://example.com", "<b>&'\""])
def test_users_text_stays_text(programme, send, text):
    data, _ = send(edited(programme, cedent=text, layer_names=text))
    assert (load(data)["Offer"]["B2"].value, table(data)[0][0], formulas(data)) == (text, text, {})
    assert not any("hyperlink" in xml for xml in parts(data).values())


def test_the_input_is_kept_and_the_offer_is_a_plain_workbook(programme, run):
    assert "never changed" in run("share", "--client", programme, "--out", programme, "--force")[2]
    assert "must end in .xlsx" in run("share", "--client", programme, "--out", "offer.xlsm")[2]


def test_the_ribbon_writes_it_from_a_snapshot(programme, send):
    snapshot = Path(macros.run("snapshot_name", None, [".xlsx"]))
    snapshot.write_bytes(programme.read_bytes())
    assert "only the layers" in macros.run("offer", None, [str(snapshot), str(Path("button.xlsx").absolute())])
    assert (parts(Path("button.xlsx").read_bytes()), snapshot.exists()) == (parts(send(programme)[0]), False)


@pytest.mark.parametrize(
    ("layer", "row"),
    [
        ("9m xs 1m, aal=4m, quote=10%", [9e6, 1e6, "Annual limit 4,000,000", 1, 4e5, 0.1]),
        ("unlimited xs 0, aad=5m, quote=7", ["Unlimited", 5e6, "Stop loss, on the year's total", 1, 7, DASH]),
        ("2 xs 1, reinstatements=0, quote=1", [2, 1, "No reinstatement", 1, 1, 0.5]),
        ("2 xs 1, reinstatements=2, reinstatement_rate=0, quote=1", [2, 1, "2 free reinstatements", 1, 1, 0.5]),
        (
            "2 xs 1, reinstatements=unlimited, reinstatement_rate=50%, quote=1",
            [2, 1, "Unlimited reinstatements at 50%", 1, 1, 0.5],
        ),
        ("0 xs 0, share=0, quote=1", [0, 0, DASH, 0, 1, DASH]),
    ],
)
def test_each_kind_of_layer_is_stated(layer, row):
    assert table(drafted(layer)) == [["Layer 1", *row]]


def test_overlapping_layers_and_stop_losses_stand_beside_the_tower():
    data = drafted("5 xs 5, quote=1", "10 xs 10", "15 xs 5", "unlimited xs 0, aad=30, aal=10")
    rows = [row[1:5] for row in load(data)["Offer"].iter_rows(values_only=True)]
    assert rows[-8:] == [
        (" ", "Excess of loss", "Excess of loss", "Stop loss"),
        ("Retention 5", 0.25, None, None),
        ("5 xs 5", 0.25, None, None),
        ("10 xs 10", 0.5, None, None),
        (" ", None, 0.25, None),
        ("15 xs 5", None, 0.75, None),
        ("Retention 30", None, None, 0.75),
        ("10 xs 30", None, None, 0.25),
    ]
    assert parts(data)["xl/charts/chart1.xml"].count("<c:ser>") == 7


def test_it_states_the_slip_and_still_nothing_of_ours():
    texts = "3m xs 2m, event_limit=6m, share=10%, quote=1.6% of GNPI", "30% xs 105.5%, share=50%, quote=3% of GNPI"
    slip = Slip("EUR", "=2027", datetime.date(2026, 12, 1), 0.8, 4, "{Audit}", datetime.date(2026, 12, 15))
    each_loss = adjustment_from({"scale": "1.0837", "inuring": "5m xs 4m then 25%", "franchise": "2m"})
    layers = offer.offered([engine.parse_layer(text, "", 50e6) for text in texts])
    data = render(offer.draft("Cedent", layers, offer.Treaty.of(slip, 50e6, each_loss)))
    rows = {row[1]: list(row[2:10]) for row in load(data)["Offer"].iter_rows(values_only=True)}
    stop_loss = "Stop loss, on the year's total\nIn percent of a premium of 50,000,000"
    assert rows["Layer 1"] == pytest.approx(
        [3e6, 2e6, "Per risk; event limit 6,000,000", 0.1, 8e4, 0.8 / 3, 0.016, 64e3]
    )
    assert rows["Layer 2"] == pytest.approx([0.3, 1.055, stop_loss, 0.5, 75e4, 0.1, 0.03, 6e5])
    assert rows["Total"][-2:] == pytest.approx([0.046, 664e3])
    assert {label: rows[label][0] for label in ("Period", "Inuring covers", "Payment", "Subject to", "Lapses")} == {
        "Period": "=2027",
        "Inuring covers": "Each loss is net of a layer of 5,000,000 xs 4,000,000, and then of a quota share of 25%",
        "Payment": "A minimum and deposit premium of 80%, which is 664,000, "
        "is payable in 4 equal instalments of 166,000",
        "Subject to": "{Audit}",
        "Lapses": "At the end of 15 December 2026",
    }
    assert ("30% xs 105.5%" in str(rows), formulas(data), "1.0837" in str(parts(data))) == (True, {}, False)


def test_unlimited_free_reinstatements_are_stated_where_they_were_typed(programme, send):
    book = load(programme.read_bytes())
    named(book, "reinstatements")[1][0].value, named(book, "reinstatement_rates")[1][0].value = "Unlimited free", None
    Path("typed.xlsx").write_bytes(saved(book))
    data, said = send("typed.xlsx")
    assert table(data)[1][3] == "Unlimited free reinstatements"
    assert "none were given" not in said
