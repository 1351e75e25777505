"""Every worksheet function: as Python, through xlwings' real call_udf, and in a real cell."""

import datetime
import inspect
import math
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlfuncs
from engine import InputError
from support.examples import documented, every_function, first, padded
from support.sheets import load
from support.xlwings_host import ERRORS, MISSING, ComRange, call_udf, generated_wrappers, in_xlwings
from xlfuncs.functions import cells, loss_cache
from xlfuncs.functions.declare import DECLARATIONS

BRIDGE = "xlfuncs.addin.bridge"


@every_function
def test_through_call_udf_with_values_ranges_and_blanks(d):
    typed = [MISSING if value is None else value for value in padded(d)]
    referred = [ComRange(value) for value in padded(d)]  # an empty cell for each argument left out
    for module in ("xlfuncs", BRIDGE):
        assert first(in_xlwings(call_udf, module, d.name, typed)) == documented(d)
        assert first(in_xlwings(call_udf, module, d.name, referred)) == documented(d)


@every_function
def test_an_error_cell_in_any_argument_is_refused(d):
    for place in range(len(d.arguments)):
        for error in ("#N/A", "#SPILL!"):
            given = padded(d)
            given[place] = ComRange(ERRORS[error])
            answer = in_xlwings(call_udf, BRIDGE, d.name, given)
            assert str(answer).startswith("#VALUE! "), d.arguments[place].name
            assert error in answer


@every_function
def test_a_range_in_any_number_spills_in_its_shape(d):
    for place, argument in enumerate(d.arguments):
        given = padded(d)
        if argument.spills and isinstance(given[place], int | float) and np.size(getattr(xlfuncs, d.name)(*given)) == 1:
            given[place] = ComRange([[given[place]] * 2] * 3)
            if not isinstance(getattr(xlfuncs, d.name)(*d.example), list):
                assert in_xlwings(call_udf, BRIDGE, d.name, given) == [[documented(d)] * 2] * 3, argument.name
    assert first(getattr(xlfuncs, d.name)(*d.example)) == documented(d)


@pytest.mark.parametrize(
    "name",
    [name for name, d in DECLARATIONS.items() if "item" in d._names and name not in ("LOSS_READ_AS", "LOSS_RATIOS")],
)
def test_a_table_and_its_items_agree(name):
    d = DECLARATIONS[name]
    names = d._names
    given = dict(zip(names, padded(d), strict=True))
    table = getattr(xlfuncs, d.name)(**given | {"item": None})
    assert len({len(row) for row in table}) == 1
    for label, *figures in table:
        if label not in ("time", "layer", "notes") and (d.name != "PRICE_PROGRAMME" or " " in label):
            assert first(getattr(xlfuncs, d.name)(**given | {"item": label.upper()})) == next(
                f for f in figures if f != ""
            )
    with pytest.raises(InputError, match="unknown item"):
        getattr(xlfuncs, d.name)(**given | {"item": "nonsense"})


def test_a_reading_is_a_text_and_its_items_are_its_parts():
    losses = [["loss"], [40], [100]]
    assert xlfuncs.LOSS_READ_AS(losses, None, "ACCOUNT") in xlfuncs.LOSS_READ_AS(losses)
    assert xlfuncs.LOSS_READ_AS(losses, None, "TOTAL") == 140
    with pytest.raises(InputError, match="unknown item"):
        xlfuncs.LOSS_READ_AS(losses, None, "nonsense")


ODD = [
    None,
    0,
    -1,
    1,
    2,
    0.5,
    1e-300,
    1e300,
    math.inf,
    math.nan,
    True,
    "",
    "x",
    [[1, 2]],
    [[1], [None], [3]],
    [[1, 2], [3]],
    [],
]


@every_function
@settings(max_examples=25)
@given(st.data())
def test_odd_input_gives_cells_or_a_refusal(d, data):
    given = padded(d)
    for _ in range(data.draw(st.integers(1, 2))):
        given[data.draw(st.integers(0, len(given) - 1))] = data.draw(st.sampled_from(ODD))
    try:
        result = getattr(xlfuncs, d.name)(*given)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        flat = [cell for row in result for cell in row] if isinstance(result, list) else [result]
        assert all(type(cell) is str or (type(cell) is float and math.isfinite(cell)) for cell in flat)


def test_each_documented_example_in_a_real_cell(host, template):
    verdicts = {
        row[1]: row[2] for row in host.open(template("self-test")).sheets()["Self-test"] if row[2] in ("PASS", "FAIL")
    }
    assert verdicts.pop("RISKLOAD_WHY") == "FAIL"  # it is VBA, which this host does not have
    assert verdicts.pop("A date is not an amount") == "FAIL"  # this host sends a date as a number...
    assert verdicts.pop("A blank cell is the default") == "FAIL"  # ...and a blank cell as 0
    assert set(verdicts) >= set(DECLARATIONS)
    assert set(verdicts.values()) == {"PASS"}


def test_the_self_test_cannot_pass_without_the_addin(office, template):
    rows = office.open(template("self-test")).sheets()["Self-test"]
    assert {row[2] for row in rows[5:-2]} == {"FAIL"}
    assert {row[2].value for row in list(load(template("self-test"), values=True).active.iter_rows())[5:-2]} == {
        "not run"
    }


def test_help_fits_the_function_wizard_and_xlwings_can_import_the_functions():
    wrappers = in_xlwings(generated_wrappers, "xlfuncs")
    assert sorted(xlfuncs.__all__) == sorted(DECLARATIONS)
    for d in DECLARATIONS.values():
        assert f"Function {d.name}(" in wrappers
        assert all(10 <= len(text) <= 255 for text in (d.description, d.category, *(a.arg.help for a in d.arguments)))
        assert list(inspect.signature(getattr(xlfuncs, d.name)).parameters) == [a.name for a in d.arguments]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("5.3%", 0.053),
        (" $1,200.50 ", 1200.5),
        ("5,3 %", 0.053),
        ("2.5m", 2.5e6),
        (Decimal("1.25"), 1.25),
        (np.int64(3), 3),
        ([[2]], 2),
    ],
)
def test_numbers_as_cells_deliver_them(cell, value):
    assert cells.numbers("x", cell) == value


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (None, "blank"),
        (True, "must be a number"),
        (datetime.datetime(2020, 1, 1), "the date"),
        ("1,200", "decimal or thousands"),
        ([[1], [-2146826243.0]], r"entry 2\) holds the error #SPILL!"),
    ],
)
def test_cells_that_are_not_numbers(cell, reason):
    with pytest.raises(InputError, match=reason):
        cells.numbers("x", cell)


def test_ranges_broadcast_and_a_fault_names_its_entry():
    risk = "bernoulli(p=0.25, amount=8)"
    assert xlfuncs.PHT_PREMIUM(risk, [[1], [0.5]], [0, 4], ["unlimited", None]) == [
        pytest.approx([2, 1]),
        pytest.approx([4, 2]),
    ]
    with pytest.raises(InputError, match=r"r must be.*entry 2 of 2"):
        xlfuncs.PHT_PREMIUM(risk, [1, 2])
    with pytest.raises(InputError, match="same shape"):
        xlfuncs.LAYER_MEAN(risk, [1, 2], [1, 2, 3])
    with pytest.raises(InputError, match="item must name"):
        xlfuncs.KNEUER_SURVIVAL([2, 3], 1)
    with pytest.raises(InputError, match="2 loss_means but 1 loss_sds"):
        xlfuncs.KREPS_FUND([1, 1, None], [2, None, None], None, 0.05, 0.1, 0.03)
    with pytest.raises(InputError, match="does not apply here"):
        xlfuncs.POINT_BETA(risk, 1, None, "aad=1")


def test_python_users_may_pass_frames_and_arrays():
    assert xlfuncs.LAYER_MEAN(pd.DataFrame({"loss": [0, 50], "probability": [0.9, 0.1]})) == pytest.approx(5)
    assert xlfuncs.LAYER_MEAN(np.array([1.0, 5.0]), limit=np.array([2, 4])) == [[1.5, 2.5]]


def test_builders_keep_full_precision():
    assert xlfuncs.LAYER_MEAN(xlfuncs.LOSS_BERNOULLI(1, 1 / 3)) == 1 / 3
    assert (
        xlfuncs.TERMS(None, 5, "unlimited", "100%", None, "years=9")
        == "aal=5, reinstatements=unlimited, reinstatement_rate=1, years=9"
    )
    assert xlfuncs.TERMS(reinstatement_rate=[[1], [0.5], [None]]) == "reinstatement_rate=1/0.5"
    assert xlfuncs.TRANSFORM("fractional", None, 0.2, 40) == "fractional(load=0.2, m=40)"


def test_the_programme_table_shows_gaps_notes_and_assumptions():
    table = xlfuncs.PRICE_PROGRAMME(
        "gamma(mean=9, cv=1)",
        [0, None, 20],
        [5, None, None],
        "share=50%",
        ["share=10%", None, None],
        None,
        [["r", 0.5]],
    )
    rows = {label: figures for label, *figures in table}
    assert rows["PH premium"] == pytest.approx([1.8 * -math.expm1(-5 / 18), 9 * math.exp(-20 / 18)])
    assert rows["PH rate on line"][1].startswith("#N/A a rate on line needs a limit")
    assert (rows["r"], rows["tax_rate"]) == ([0.5, ""], [0.35, ""])


def test_the_cache_goes_by_content_and_is_bounded(tmp_path):
    rows = [[1.0], [5.0]]
    assert loss_cache.loss_from(rows, {}) is loss_cache.loss_from([[1.0], [5.0]], {})
    rows[0][0] = True
    with pytest.raises(InputError, match="row 1"):
        xlfuncs.LAYER_MEAN(rows)
    path = tmp_path / "losses.csv"
    for text, mean in (("2\n4\n", 3), ("2\n40\n", 21)):
        path.write_text(text)
        assert xlfuncs.LAYER_MEAN([[None], [f'"{path}"']]) == mean
    for n in range(3 * loss_cache.MOST_KEPT):
        xlfuncs.LAYER_MEAN([[n], [1]])
    assert len(loss_cache._kept) == loss_cache.MOST_KEPT
