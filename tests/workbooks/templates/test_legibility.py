"""Each template's first page can be read on paper and on a laptop, and each input says what it is."""

import io

import pytest
import xlsxwriter

from support.legibility import PAPERS, SCREEN, Page, inputs_without_help, shown
from workbooks.templates.catalogue import TEMPLATES

NAMES = [*TEMPLATES, "live"]


def assert_first_page_is_legible(data):
    page = Page.of(data)
    for paper in PAPERS:
        points, where = page.smallest_type(paper)
        assert points >= 8, (
            f"{where} prints at {points:.1f} points on {paper}, from {page.width} by {page.height} pixels"
        )
    assert page.width <= SCREEN[0]
    assert page.height <= SCREEN[1]
    assert page.clipped() == []


@pytest.mark.parametrize("name", NAMES)
def test_the_first_page_prints_at_8_points_and_fits_a_screen(template, name):
    assert_first_page_is_legible(template(name))


@pytest.mark.parametrize("name", NAMES)
def test_every_input_has_a_whole_line_of_help_with_an_example(template, name):
    assert inputs_without_help(template(name)) == []
    for sheet in shown(template(name)):
        if sheet.data_validations.count:
            assert Page(sheet).clipped() == []


def test_a_long_fund_goes_on_to_a_second_page(template):
    assert_first_page_is_legible(template("kreps-fund", 13))


def test_the_measures_on_a_sheet_of_known_size():
    """Ten columns of 192 pixels are 20 inches, and Letter on its side has 10 within these margins."""
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        sheet, typed = book.add_worksheet(), book.add_format({"locked": False})
        grey = book.add_format({"font_color": "#666666", "font_size": 9})
        sheet.set_column_pixels(0, 9, 192)
        sheet.set_landscape()
        sheet.set_margins(0.5, 0.5, 0.5, 0.5)
        sheet.fit_to_pages(1, 1)
        sheet.write_column("B1", [1, 2, 3], typed)
        sheet.write_column("C1", ["the limit, such as 5m", "money"], grey)
        sheet.write("A3", "A label that is a good deal too long for its column")
        sheet.write("J30", "The end")
    page = Page.of(output.getvalue())
    assert (page.width, page.height) == (1920, 600)
    assert [page.smallest_type(paper) for paper in ("Letter", "A4")] == [(4.5, "C1"), (9 * 0.53, "C1")]
    assert [text[:9] for text in page.clipped()] == ["Sheet1!A3"]
    assert inputs_without_help(output.getvalue()) == ["Sheet1!B2", "Sheet1!B3"]
