"""The Columns sheet: which column was taken for each role, and the lists that change it."""

import pytest

from support import made
from support.sheets import error_cells, looked_at
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.xlsx.addresses import Area
from xlfuncs import LAYER_MEAN

AWKWARD = 'Net, "as if" = 2027'
LISTING = [["UW", "Gross", AWKWARD], [1, 9e6, 7e6], [1, 8e6, 6e6], [3, 3e7, 2e7]]


def paste(host, book, sheet, rows):
    host.ask("clear", sheet)
    book.write(Area(sheet, 1, 1), rows)
    book.calculate()


def taken(book, word):
    return {term: header for term, header in zip(book[f"{word}_words"], book[f"{word}_columns"], strict=True) if header}


def choose(book, word, **headers):
    book.set(**{f"{word}_choices": [headers.get(term) for term in book[f"{word}_words"]]})


def test_a_table_that_is_refused_is_priced_by_choosing_from_its_own_headers(host, template, tmp_path):
    book = host.open(template("programme"))
    assert (taken(book, "loss"), taken(book, "book")) == ({"loss": "Loss", "event": "EventId", "rate": "Rate"}, {})
    paste(host, book, "Losses", LISTING)
    book.set(reading="years=4")
    cell = book.area("loss_choices")._replace(height=1)
    assert host.ask("offered", cell.sheet, cell.cells) == ["(none)", *LISTING[0]]
    assert not book["checks_pass"]
    choose(book, "loss", loss=AWKWARD, year="UW", event="(none)")
    assert taken(book, "loss") == {"loss": AWKWARD, "year": "UW"}
    assert book["priced_expected_loss"][:2] == pytest.approx([(2e6 + 1e6 + 5e6) / 4, 1e7 / 4])
    assert error_cells(book.sheets()) == []
    (tmp_path / "book.xlsx").write_bytes(book.saved())
    found = SavedProgramme(tmp_path / "book.xlsx").submission()
    assert LAYER_MEAN(found.losses, 5e6, 5e6, found.reading) == pytest.approx(2e6)


def test_each_of_a_renewals_tables_has_its_own(host, template):
    book = host.open(template("renewal"))
    assert taken(book, "claims") == {"loss": "Loss", "year": "Year"}
    assert taken(book, "history") == {
        "history_year": "Year",
        "premium": "Premium",
        "index": "Index",
        "development": "Development",
    }
    assert taken(book, "profile") == {"premium": "Premium", "sum_insured": "Sum insured", "c": "c"}
    burnt, exposed = book["burn_losses"][0], book["exposure_losses"][0]
    for sheet, rows, column in (("Premiums", 11, 2), ("Profile", 7, 2)):
        premiums = book.read(Area(sheet, 2, column, rows - 1))
        book.write(
            Area(sheet, 1, 5 if sheet == "Premiums" else 4), [["Doubled"], *([2 * cell] for (cell,) in premiums)]
        )
    choose(book, "history", premium="Doubled")
    choose(book, "profile", premium="Doubled")
    assert (book["burn_losses"][0], book["exposure_losses"][0]) == pytest.approx((burnt / 2, exposed * 2))


def test_a_shared_copy_is_stale_once_a_column_is_chosen(office, template):
    book = office.open(made.shared(template("programme")))
    choose(book, "loss", loss="Rate")
    assert book["inputs_changed"]


def test_the_sheet_is_next_to_the_tables(template):
    for name, table in (("programme", "Losses"), ("renewal", "Profile")):
        sheets = looked_at(template(name)).sheetnames
        assert sheets[sheets.index(table) + 1] == "Columns"
