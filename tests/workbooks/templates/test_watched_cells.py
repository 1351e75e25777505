"""From each template's file alone: every cell that a formula reads is an input, or is watched by a check."""

import re

import pytest

from support.formula_tree import TOKEN
from support.sheets import looked_at
from workbooks.layout.guards import GUARDS
from workbooks.layout.twins import TWINS
from workbooks.templates.catalogue import TEMPLATES
from workbooks.xlsx.addresses import Area

pytestmark = pytest.mark.thorough

_OF_SIZE_ALONE = re.compile(r"(?:ROWS|COLUMNS)\([^()]*\)")


def cells_in(formula, sheet, names):
    for found in TOKEN.finditer(formula):
        if found["ref"] and re.search(r"[A-Z]\$?\d", found["ref"].rpartition("!")[2]):
            area = Area.parse(found["ref"], sheet)
            yield from ((area.sheet, *place) for place in area.places())
        elif found["name"] in names:
            yield from cells_in(names[found["name"]], "", names)


@pytest.mark.parametrize("name", TEMPLATES)
def test_no_formula_reads_a_cell_that_could_change_unnoticed(template, name):
    book = looked_at(template(name))
    names = {key: each.attr_text for key, each in book.defined_names.items()}
    read, watched = set(), set(cells_in("assumptions", "", names))  # whose gaps have a check of their own
    for sheet in book:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            formula = getattr(cell.value, "text", cell.value)
            _, *rest = cells_in(getattr(cell.value, "ref", cell.coordinate), sheet.title, names)
            watched.update(rest)  # no part of an array can change without its first cell
            if sheet.title == GUARDS:
                watched.update(cells_in(_OF_SIZE_ALONE.sub("0", formula), GUARDS, names))
            elif sheet.title != TWINS:
                read.update(cells_in(formula, sheet.title, names))
    exposed = {s.title for s in book if s.sheet_state == "visible" and not s.protection.sheet} - {"Checks"}
    fixed = {at for at in read if at[0] in exposed and book[at[0]].cell(*at[1:]).protection.locked}
    assert fixed
    assert sorted(fixed - watched) == []
