"""The ribbon's macros, called as the VBA calls them, through xlwings' own Book, Sheet and Range."""

from pathlib import Path

import pytest

from support.com_excel import press
from support.sheets import formulas, load, named, saved
from support.xlwings_host import in_xlwings
from xlfuncs.addin import macros
from xlfuncs.functions.declare import DECLARATIONS


@pytest.fixture
def fund(tmp_path, template):
    (path := tmp_path / "fund.xlsx").write_bytes(template("kreps-fund"))
    return path


def test_solve_fund_and_simulate(fund):
    message, after, shown = in_xlwings(press, fund, "solve_fund", [""])
    values = load(after, values=True)
    assert named(values, "excess").value == pytest.approx(8.39e6, rel=5e-3)
    assert f"Risk load: {named(values, 'risk_load').value:,.2f}" in message
    assert named(values, "simulation_current").value is True
    assert shown[-1] == "riskload: Simulating: 100%"
    message, after, _ = in_xlwings(press, fund, "simulate", [4096.0, "1%"])
    assert "4,096 paths" in message
    assert named(load(after), "path_losses")[0][0].value != 15_149_162


def test_goal_seek_on_a_formula_and_its_failure(fund):
    cell = named(load(fund.read_bytes()), "risk_load").coordinate
    premium = named(load(fund.read_bytes()), "premium").coordinate
    message, after, _ = in_xlwings(press, fund, "goal_seek", ["Summary", premium, 3e6, "Summary", cell, True])
    assert named(load(after), "risk_load").value == pytest.approx(3e6 - 1e6 / 1.036 - 1e6 / 1.036**2, rel=1e-10)
    message, after, _ = in_xlwings(press, fund, "goal_seek", ["Table 2", "$C$6", 5.0, "Summary", cell, True])
    assert message.startswith("#VALUE! 'Table 2'!$C$6 stays at")
    assert formulas(after) == formulas(fund.read_bytes())


def test_a_protected_sheet_is_refused_plainly(fund):
    assert (
        in_xlwings(press, fund, "solve_fund", [""], True)[0]
        == "#VALUE! the sheet Simulation is protected: unprotect it first"
    )


def test_import_losses_keeps_text_as_text_and_replaces_only_when_asked(tmp_path, template):
    (source := tmp_path / "a.csv").write_text("Title\nyear;event;note;loss\n1;=1+1;x;1.200,5\n2;@x;y;7\n")
    (book := tmp_path / "programme.xlsx").write_bytes(template("programme"))
    rows = [("year", "event", "loss"), (1, "=1+1", 1200.5), (2, "@x", 7)]
    for replacing, sheet, events in ((False, "Losses 2", 41), (True, "Losses", 3)):
        message, after, _ = in_xlwings(press, book, "import_losses", [str(source), "", replacing])
        assert message.startswith(f"3 rows are on the sheet {sheet},")
        assert "cannot be priced yet" in message
        assert list(load(after)[sheet].values)[:3] == rows
        assert sum(map(any, load(after)["Losses"].values)) == events
        assert not [cell for cell in formulas(after) if cell.startswith("Losses")]


def test_import_losses_says_that_a_renewal_reads_another_sheet(tmp_path, template):
    (source := tmp_path / "a.csv").write_text("year,loss\n2024,5\n2025,7\n")
    (book := tmp_path / "renewal.xlsx").write_bytes(template("renewal"))
    assert "clear its Claims sheet" in in_xlwings(press, book, "import_losses", [str(source), "years=2", False])[0]


def test_import_losses_gives_the_account_of_the_reading(tmp_path, template):
    (source := tmp_path / "a.csv").write_text("Year,Paid\n2020,5\n2021,7\n")
    (book := tmp_path / "programme.xlsx").write_bytes(template("programme"))
    message = in_xlwings(press, book, "import_losses", [str(source), "years=2", True])[0]
    assert all(words in message for words in ("with them: years=2", "Caution: column 'Paid'", "The losses total 12,"))


def test_new_template_share_and_restore(fund, tmp_path):
    new, copy, back = (tmp_path / f"{name}.xlsx" for name in ("new", "copy", "back"))
    in_xlwings(press, fund, "new_template", ["programme", str(new), ""])
    for macro, source, target in (("share", new, copy), ("restore", copy, back)):
        snapshot = Path(in_xlwings(press, fund, "snapshot_name", [".xlsx"])[0])
        snapshot.write_bytes(source.read_bytes())
        assert "24 riskload formulas" in in_xlwings(press, fund, macro, [str(snapshot), str(target)])[0]
        assert not snapshot.parent.exists()
    assert formulas(back.read_bytes()) == formulas(new.read_bytes())
    (fund.parent / "plain.xlsx").write_bytes(saved(load(copy.read_bytes())))
    assert "not a kreps-fund" in in_xlwings(press, fund.parent / "plain.xlsx", "solve_fund", [""])[0]


def test_a_live_copy_and_its_restoring(fund, template, tmp_path):
    copy, back = tmp_path / "copy.xlsx", tmp_path / "back.xlsx"
    for macro, target, words in (("live", copy, "nothing installed"), ("restore", back, "the add-in's programme")):
        snapshot = Path(in_xlwings(press, fund, "snapshot_name", [".xlsx"])[0])
        snapshot.write_bytes(copy.read_bytes() if copy.exists() else template("programme"))
        assert words in in_xlwings(press, fund, macro, [str(snapshot), str(target)])[0]
    assert formulas(back.read_bytes()) == formulas(template("programme"))


def test_help_is_a_page_that_python_opens_only_for_a_released_addin(monkeypatch, tmp_path):
    opened = []
    monkeypatch.setattr(macros.tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(macros.webbrowser, "open", lambda address: not opened.append(address))
    macros.run("show_help", None, [None])
    (page,) = tmp_path.glob("*/functions.html")
    assert Path(macros.run("write_help", None, [None])).read_bytes() == page.read_bytes()
    assert opened == [page.as_uri()]
    assert all(f"<h3 id={name}>" in page.read_text("utf-8") for name in DECLARATIONS)
