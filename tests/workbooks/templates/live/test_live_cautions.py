"""The live copy says what the engine says, in the engine's words."""

import math
import string
from dataclasses import replace

import pytest

import engine
from engine import Assumptions, Layer, Terms
from engine.caution import Wording
from support import live as cases
from support import made
from workbooks.layout.draft import Formula
from workbooks.tables.sources import build_loss, split_terms
from workbooks.templates.live import cautions, sheets
from workbooks.templates.live.origin import Origin
from workbooks.templates.programme.filled import Filled
from xlfuncs.addin import actions

ON_A_PRICE = [
    wording
    for kind in Wording.__subclasses__()
    if kind.__module__.startswith(("engine.programme", "engine.layers")) and kind.__name__ != "OnQuotaShare"
    for wording in kind
]


def formulas_on(losses, reading):
    given = replace(cases.programme_on("years"), losses=losses, reading=reading)
    read = build_loss(losses, split_terms(reading)[1])
    filled, matched = Filled(sheets.new_draft(), actions.FUNCTIONS, given), Assumptions(unmatched="PH")
    book = sheets.draft(filled, read, sheets.losses_of(read, given.layers), matched, Origin())
    cells = (cell.value for page in book.sheets if page.name in ("Cautions", "Pricing") for cell in page.cells.values())
    return " ".join(cell.text for cell in cells if isinstance(cell, Formula))


def test_each_of_the_engines_cautions_is_restated_or_listed_as_not_applying():
    kinds = cases.EXACT["listing"], cases.MODELS["poisson pareto"], cases.MODELS["lognormal"]
    text = " ".join(formulas_on(*kind) for kind in (*kinds, (cases.year_table(1, 20), "years=1")))
    missing = {
        wording
        for wording in ON_A_PRICE
        if not all(words in text for words, *_ in string.Formatter().parse(wording.value))
    }
    assert len(ON_A_PRICE) > 25
    assert missing == set(cautions.NOT_RESTATED)


LAYERS = [Layer(5e5, 5e5), Layer(1e6, 1e6), Layer(1.3e6, 1e6), Layer(1.05, 0.3), Layer(2, math.inf), Layer(2e9, 1e9)]
LAYERS += [Layer(0, math.inf, Terms(1.05, 0.3))]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("poisson pareto", {"small_claims", "unlifted_claims", "small_unit", "large_unit", "other_defaults"}),
        ("event table", {"unlifted_claims", "small_unit", "unreached", "unmatched_defaults"}),
    ],
)
def test_thresholds_units_and_defaults(office, kind, expected):
    given = cases.programme_on(kind)
    book = office.open(made.live_copy(given))
    loss, seen = build_loss(given.losses, {}).loss, set()
    for text in ("method=Butsic + PH, r=0.589, load=20%", "method=Butsic + Kreps 1990, z=3"):
        assumptions = engine.parse_assumptions(text)
        cases.type_in(book, LAYERS, assumptions)
        for notes, price in zip(book["layer_notes"], engine.price_programme(loss, LAYERS, assumptions), strict=False):
            if "this copy" not in notes:
                for caution in price.cautions():
                    assert caution.code not in expected or caution in notes, (price.layer, notes)
                    seen.add(caution.code)
                own = [caution.code for caution in price.cautions()]
                assert ("threshold of" in notes, "another unit" in notes) == (
                    "unlifted_claims" in own,
                    bool({"small_unit", "large_unit"} & set(own)),
                )
    assert expected <= seen
