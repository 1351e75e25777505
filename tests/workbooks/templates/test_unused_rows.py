"""Rows that are left blank, or filled from a user's own model, in the templates from the papers."""

import pytest

import engine
from support.sheets import error_cells
from workbooks.xlsx.addresses import Area


def test_marginal_surplus_with_one_layer_and_its_own_figures(office, template):
    book = office.open(template("marginal-surplus"))

    def second(value):
        return [None, value, *[None] * 4]

    book.set(limits=second(1e7), attachments=second(2e7), shares=second(0.5))
    loss = engine.Lognormal.from_moments(8e6, 2.3)
    expected = [0.5 * figure(loss, 2e7, 1e7) for figure in (engine.layer_mean, engine.layer_sd)]
    assert (book["checks_pass"], error_cells(book.sheets())) == (True, [])
    assert [book["loss_mean"], book["loss_sd"]] == pytest.approx(expected)
    book.set(own_means=second(1e6), own_sds=second(3e6))
    assert (book["checks_pass"], book["loss_mean"], book["loss_sd"]) == (True, 5e5, 1.5e6)
    for own_sd in (None, 3.1e6):  # a total loss one year in ten has the largest sd for that mean, 3m
        book.set(own_sds=second(own_sd))
        assert not book["checks_pass"]
    book.set(own_sds=second(3e6), shares=second(None))
    assert not book["checks_pass"]


def test_the_deals_of_a_product_close_up_on_the_first_page(office, template):
    book = office.open(template("pht-market"))
    log = book.area("implied_rs")
    book.write(Area(log.sheet, log.row + 15, 2), [["Last", None, "Stop loss", 5e7, 0.2, 1e7, 6e7, 1.5e6]])
    book.set(product="Stop loss")
    rows = book.sheets()["Summary"]
    top = next(n for n, row in enumerate(rows) if row[1] == "Account")
    assert [row[1] or None for row in rows[top + 1 : top + 5]] == ["Example D", "Example E", "Last", None]
    assert [row[6] for row in rows[top + 1 : top + 4]] == [book["implied_rs"][n] for n in (4, 5, 15)]
