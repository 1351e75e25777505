"""The tests' LibreOffice uses a workbook again, so no test may see what another did to it."""

import io

import pytest
import xlsxwriter

from workbooks.xlsx.addresses import Area


@pytest.fixture(scope="module")
def workbook():
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        book.add_worksheet("Table").write_column("A1", [0.1 + 0.2, None, "12", 4])
        book.add_worksheet("Total").write_formula("A1", "=SUM(Table!A:A)", None, -1)
    return output.getvalue()


@pytest.mark.parametrize(
    "edit",
    [
        ("write", "Table", 1, 1, [[None], [7], [8, "x"]]),
        ("write", "Table", 2, 1, [[1.0] * 9] * 9),
        ("clear", "Table"),
        ("write", "Total", 1, 1, [[5]]),
        ("delete_row", "Table", 1),
    ],
)
def test_a_workbook_opens_recalculated_and_as_it_was_saved(office, workbook, edit):
    fresh = {"Table": [[pytest.approx(0.3)], [None], ["12"], [4]], "Total": [[pytest.approx(4.3)]]}
    book = office.open(workbook)
    assert book.sheets() == fresh
    office.ask(*edit)
    book.calculate()
    assert book.read(Area("Total", 1, 1)) != fresh["Total"]
    assert office.open(workbook).sheets() == fresh
    assert book.formula(Area("Total", 1, 1)).startswith("=SUM")
