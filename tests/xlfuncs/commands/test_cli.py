import json
import math
from pathlib import Path

import pytest

from support.sheets import assert_cached_values_are, by_label, load
from workbooks.templates.catalogue import TEMPLATES
from workbooks.xlsx.package import Package
from xlfuncs.commands import price, terminal

CLAIMS = "Year;Loss\n1;7.000.000,00\n1;12.000.000,00\n3;6.000.000,00\n"


def test_demo_prices_and_writes_the_templates_but_overwrites_nothing(run):
    Path("programme.xlsx").write_text("mine")
    code, output, _ = run("demo")
    assert code == 0
    assert all(
        label in output for label in ("Kreps investment premium", "PH premium", "beta", "7,235,772", "is matched")
    )
    assert {path.stem for path in Path().iterdir()} == {*TEMPLATES, "packs"}
    assert Path("programme.xlsx").read_text() == "mine"
    layers = json.loads(run("demo", "--json")[1])["layers"]
    assert len(layers) == 3
    for key in ("kreps_1990", "kreps_investment", "butsic", "ph"):
        assert sum(layer[f"{key}_premium"] for layer in layers) == pytest.approx(40.5e6)


def test_one_layers_refusal_does_not_lose_the_others(run):
    command = "price", "pareto(alpha=0.9, threshold=1)", "--layer", "unlimited xs 9", "--layer", "1 xs 1"
    code, output, message = run(*command, "--json")
    refused, priced = json.loads(output)["layers"]
    assert (code, refused["expected_loss"]) == (1, None)
    assert priced["expected_loss"] == pytest.approx(10 * (2**0.1 - 1))
    assert message.startswith("riskload: unlimited xs 9: the mean")
    assert "unlimited xs 9: not priced: the mean" in run(*command)[1]


def test_a_companys_assumptions_are_kept_in_a_file_and_typed_ones_replace_them(run):
    Path("ours, 2027.txt").write_text("# agreed in May\nmethod = PH\nr=0.9  # for property\nbrokerage=20%\n", "utf-16")
    flags = "--assume", "r=0.5", "--assume", "ours, 2027.txt", "--json"
    (layer,) = json.loads(run("price", "bernoulli(p=1%, amount=1m)", "--layer", "1m xs 0", *flags)[1])["layers"]
    assert layer["technical_premium"] == pytest.approx(125_000)


def test_matching_to_a_loss_ratio(run):
    output = run("price", "exponential(mean=2m)", "--layer", "1m xs 1m", "--loss-ratio", "80%")[1]
    assert output.count(" 80.0%") == 4


def test_price_as_json(run):
    code, output, _ = run(
        "price",
        "exponential(mean=2m)",
        "--layer",
        "1m xs 1m, quote=50%",
        "--layer",
        "unlimited xs 2m",
        "--assume",
        "r=0.5",
        "--json",
    )
    first, top = (report := json.loads(output))["layers"]
    assert (code, report["assumptions"]["r"]) == (0, 0.5)
    assert first["ph_premium"] == pytest.approx(4e6 * (math.exp(-0.25) - math.exp(-0.5)))
    assert first["quote_premium"] == 500_000
    assert (top["limit"], top["ph_rate_on_line"], top["beta"]) == (None, None, pytest.approx(2))
    assert "needs a limit" in top["notes"][0]


def test_a_wide_programme_is_split_and_never_cut(run):
    layers = [
        word
        for n in range(1, 11)
        for word in ("--layer", f"1bn xs {n}bn, share=50%, reinstatements=1, reinstatement_rate=100%")
    ]
    output = run("price", "pareto(alpha=2.5, threshold=1bn)", *layers)[1]
    assert output.count("PH premium") > 1
    assert output.count("1 reinst. at 100%") == 10
    assert "\N{HORIZONTAL ELLIPSIS}" not in output


@pytest.mark.parametrize("embedded", [True, False])
def test_price_writes_the_programme_filled_in(run, host, monkeypatch, embedded):
    monkeypatch.setattr(price, "_MOST_EMBEDDED_ROWS", 100 if embedded else 1)
    Path("claims.csv").write_text(CLAIMS)
    terms = "years=4, decimal=comma, share=50%"
    layers = "--layer", "5m xs 5m, reinstatement_rate=100%/0, quote=40%", "--layer", "unlimited xs 10m"
    code, output, _ = run(
        "price", "claims.csv", *layers, "--terms", terms, "--out", "quote.xlsx", "--cedent", "=1+1", "--json"
    )
    sheets = host.open(data := Path("quote.xlsx").read_bytes()).sheets()
    assert code == 0
    assert by_label(sheets["Detail"])["expected loss"] == pytest.approx([1e6, 0.25e6])
    assert by_label(sheets["Detail"])["PH premium"] == pytest.approx(
        [layer["ph_premium"] for layer in json.loads(output)["layers"]]
    )
    assert sheets["Quote"][0][1] == "=1+1"
    assert load(data)["Losses"].max_row == (4 if embedded else 1)
    assert_cached_values_are(data, sheets)
    assert run("share", "quote.xlsx")[0] == 0
    copy = Package(Path("quote-shared.xlsx").read_bytes())
    assert not [part for part in copy.names if Path.cwd().name.encode() in copy.data(part)]


def test_reading_a_long_file_shows_progress_apart_from_the_result(run, monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    Path("claims.csv").write_text(CLAIMS)
    _, output, progress = run("price", "claims.csv", "--terms", "years=4", "--json")
    assert progress.startswith("Reading claims.csv: 100%")
    assert json.loads(output)["read_as"].startswith("3 events in 4 years")


def test_no_command_overwrites_unasked_or_ever_its_input(run):
    assert run("new", "kreps-fund", "a.xlsx", "--years", "1")[0] == 0
    before = Path("a.xlsx").read_bytes()
    for command in (["new", "kreps-single", "a.xlsx"], ["price", "gamma(mean=1, cv=1)", "--out", "a.xlsx"]):
        assert "already exists" in run(*command)[2]
    for command in ("solve", "simulate", "share"):
        assert "input itself" in run(command, "a.xlsx", "--out", "./a.xlsx", "--force")[2]
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("a.xlsx", before)]
    assert run("new", "kreps-single", "a.xlsx", "--force")[0] == 0
    assert Path("a.xlsx").read_bytes() != before


def test_a_failed_write_leaves_nothing(run, monkeypatch):
    def full(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space left" in run("new", "kreps-single")[2]
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (["new", "kreps-fnud"], "did you mean kreps-fund"),
        (["new", "kreps-fund", "--years", "51"], "from 1 to 50"),
        (["new", "programme", "--years", "3"], "only to the kreps-fund"),
        (["new", "kreps-single", "no/folder.xlsx"], "cannot write"),
        (["price", "missing.csv"], "there is no file"),
        (["price", "pareto(alpha=0.9, threshold=1)"], "unlimited xs 0: the mean"),
        (["price", "gamma(mean=1, cv=1)", "--layer", "1 xs 1, years=3"], "unknown term 'years'"),
        (["solve", __file__], "not an .xlsx"),
        (["share", "."], "folder"),
    ],
)
def test_a_refusal_is_one_line(run, command, reason):
    code, output, message = run(*command)
    assert (code, output, message.count("\n")) == (1, "", 1)
    assert reason in message


def test_one_wide_layer_does_not_give_every_other_a_table_of_its_own(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    wide = "1 xs 0, reinstatements=4, reinstatement_rate=100%/100%/50%/50%"
    layers = (word for layer in (wide, "1 xs 1", "1 xs 2", "1 xs 3", "1 xs 4") for word in ("--layer", layer))
    output = run("price", "poisson(mean=2) x gamma(mean=1, cv=1)", *layers)[1]
    assert output.count("\nchance of attaching") == 2
    assert "…" not in output
