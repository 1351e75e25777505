"""Worksheet functions, from the add-in's VBA through the real DLL."""

import datetime
import faulthandler
import os
import random
import sys

import pytest

from support.examples import documented, every_function, first, padded
from support.real_dll import RealExcel
from workbooks.xlsx.values import ERROR_CODES
from xlfuncs.addin import kept_ranges
from xlfuncs.addin.variants import ErrorValue

REFUSED, NOT_AVAILABLE = "Error 2015", "Error 2042"
ROWS = kept_ranges.FEWEST_CELLS
LOSSES, MEAN = f"A1:A{ROWS}", (ROWS + 1) / 2


def example(d):
    """With every argument, and each range as rows."""

    def rows(value):
        return [list(row) for row in value] if isinstance(value[0], list | tuple) else [list(value)]

    return [rows(value) if isinstance(value, list | tuple) else value for value in padded(d)]


@every_function
def test_each_documented_example(excel, d):
    assert first(excel.call(d.name, *example(d))) == documented(d)


@every_function
def test_each_example_is_the_same_by_ticket(excel, d):
    excel.call("OPTION_RATE", 0, 0)
    server = excel.dll.server
    kept, rest = example(d)[: kept_ranges.MOST_RANGES], example(d)[kept_ranges.MOST_RANGES :]
    tickets = (*(server.call("keep_range", value) for value in kept), *[None] * len(rest))
    answer = server.call("call_with_tickets", d.name, tickets, *[None] * len(kept), *rest)
    assert answer == server.call(d.name, *example(d))
    assert first(answer) == documented(d)


@pytest.mark.parametrize(("code", "name"), ERROR_CODES.items())
def test_an_error_value_is_refused_by_name(excel, code, name):
    error = ErrorValue(code % 2**16)
    for given in ((error, 0.084), (0.053, [[0.084], [error]])):
        assert str(excel.call("OPTION_RATE", *given)) == REFUSED
        assert f"holds the error {name}" in excel.reason()


def test_a_date_is_not_an_amount(excel):
    excel.run('Range("E1").Value = DateSerial(2026, 1, 2): Range("E1").NumberFormat = "yyyy-mm-dd"')
    assert excel.run("", 'CStr(LAYER_MEAN(Array(40, 100), Range("E1")))') == REFUSED
    assert "the date" in excel.reason()
    assert "2026" in excel.reason()


def test_dated_claims_are_read_by_their_years(excel):
    days = datetime.date(2020, 12, 31), datetime.date(2021, 1, 1), datetime.date(2021, 12, 31)
    claims = [["date", "loss"], *([day, 60] for day in days)]
    assert excel.call("LAYER_MEAN", claims, None, None, "years=2, aad=100") == pytest.approx((120 - 100) / 2)


def test_results_keep_their_shape_and_a_gap_is_a_real_na(excel):
    assert excel.call("LAYER_MEAN", [[40], [100]], [[0, 40], [50, 100], [10, 90]], None, None) == [
        pytest.approx(row) for row in ([70, 30], [25, 0], [60, 5])
    ]
    assert excel.run("", "LAYER_MEAN(Array(40, 100), Array(0, 50))") == pytest.approx([70, 25])
    table = excel.run("", 'PRICE_PROGRAMME("lognormal(mean=1, cv=1)", 0, "unlimited")')
    assert str({row[0]: row[1] for row in table}["PH rate on line"]) == NOT_AVAILABLE


def test_a_file_whose_name_is_outside_the_code_page(excel, tmp_path):
    (path := tmp_path / "\u0141\u00f3d\u017a \u0416\u4e2d.csv").write_text("loss\n40\n100\n")
    assert excel.call("LAYER_MEAN", str(path), None, None, None) == pytest.approx(70)


def mean_of_range(excel):
    return excel.run("", f'LAYER_MEAN(Range("{LOSSES}"))')


def test_a_range_is_sent_once_and_every_edit_is_seen(excel):
    losses, generator = list(range(1, ROWS + 1)), random.Random(1)
    excel.fill(LOSSES, [[float(loss)] for loss in losses])
    excel.crossed()
    assert [mean_of_range(excel), mean_of_range(excel)] == pytest.approx([MEAN, MEAN])
    assert excel.crossed() == ["keep_range", "call_with_tickets", "call_with_tickets"]
    for row in (0, ROWS - 1, generator.randrange(ROWS)):
        losses[row] += 1000
        excel.run(f"Cells({row + 1}, 1).Value = {losses[row]}")
        assert mean_of_range(excel) == pytest.approx(sum(losses) / ROWS, rel=1e-12)
    excel.run('Range("A7").Value = CVErr(2042)')
    assert str(mean_of_range(excel)) == REFUSED
    assert "#N/A" in excel.reason()


def process_id(server):
    """Asked of xlwings' own COM object."""
    import pythoncom

    with server.started() as address:
        python = pythoncom.ObjectFromAddress(address, pythoncom.IID_IDispatch)

        def invoke(name, argument):
            return python.Invoke(python.GetIDsOfNames(name), 0, pythoncom.DISPATCH_METHOD, True, argument)

        return invoke("Var", invoke("Eval", "__import__('os').getpid()"))


@pytest.fixture
def no_fault_handler():
    """It would report as fatal each exception that COM raises and handles on losing a server."""
    faulthandler.disable()
    yield
    faulthandler.enable(sys.__stderr__)


def test_a_killed_python_comes_back_and_is_sent_its_ranges_again(installation, no_fault_handler):
    import win32api
    import win32con
    import win32event

    with RealExcel(installation) as excel:
        excel.fill(LOSSES, [[float(n + 1)] for n in range(ROWS)])
        assert mean_of_range(excel) == pytest.approx(MEAN)
        for _ in range(2):
            killed = process_id(excel.dll.server)
            process = win32api.OpenProcess(win32con.SYNCHRONIZE, False, killed)
            os.kill(killed, 9)
            win32event.WaitForSingleObject(process, 30_000)
            excel.crossed()
            assert [mean_of_range(excel) for _ in range(3)] == pytest.approx([MEAN] * 3)
            assert excel.crossed()[-4:] == ["LAYER_MEAN", "keep_range", "call_with_tickets", "call_with_tickets"]


def test_a_python_that_is_not_there_is_an_error_with_a_reason(installation, tmp_path):
    with RealExcel(installation, program=str(tmp_path / "python.exe")) as excel:
        assert str(excel.call("OPTION_RATE", 0.053, 0.084)) == REFUSED
        assert "Could not create Python process" in excel.reason()


def test_macros_that_need_no_workbook(excel, tmp_path):
    target = tmp_path / "\u0141ukasz.xlsx"
    excel.call("OPTION_RATE", 0, 0)
    assert excel.dll.server.call("run_macro", "new_template", "", ("self-test", str(target), "")).startswith("Wrote")
    assert target.read_bytes().startswith(b"PK")
    assert excel.run("", 'CallMacro("snapshot_name", Array(".xls"))') == "#VALUE! save the workbook as an .xlsx first"
