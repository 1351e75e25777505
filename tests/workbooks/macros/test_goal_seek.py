import math

import pytest

from engine import InputError
from workbooks.macros.goal_seek import goal_seek
from workbooks.xlsx.addresses import Area

TARGET, CHANGING = Area("Sheet1", 1, 2), Area("Sheet1", 1, 1)


class Curve:
    """A book of two cells, in which one is a function of the other once it is calculated."""

    def __init__(self, f, value, formula=None):
        self.f, self.value, self.own, self.result = f, value, formula, None

    def formula(self, cell):
        return "=f(A1)" if cell == TARGET else self.own

    def read(self, area):
        return [[self.result if area == TARGET else self.value]]

    def write(self, corner, rows):
        self.value, self.own = rows[0][0], None

    def restore_formula(self, cell, formula):
        self.own = formula

    def calculate(self):
        try:
            self.result = self.f(self.value or 0.0)
        except (ValueError, ZeroDivisionError, OverflowError):
            self.result = "#NUM!"


@pytest.mark.parametrize(
    ("f", "start", "goal", "answer"),
    [
        (lambda x: x**3, 1.0, 2.0, 2 ** (1 / 3)),
        (lambda x: 3e7 - 1.1 * x, None, 0.0, 3e7 / 1.1),
        (math.exp, 1e-3, 1e200, 200 * math.log(10)),
        (math.exp, 5.0, 1e-30, -30 * math.log(10)),
        (lambda x: min(max(x - 5e6, 0), 1e6), 1.0, 123.456, 5e6 + 123.456),  # flat, then a kink
        (lambda x: abs(x - math.pi), 40.0, 0.0, math.pi),  # touches the goal at a kink
        (lambda x: (x - 7) ** 2, 100.0, 1e-4, None),  # two roots between trial values
        (math.log, 50.0, -20.0, math.exp(-20)),  # beside a region of errors
        (math.sqrt, -4.0, 3.0, 9.0),  # starts on an error
        (lambda x: 1 / (x - 1), 2.0, -0.01, -99.0),  # past a pole
        (lambda x: math.floor(x / 10), 0.5, 1234.0, None),  # one step of a staircase
        (lambda x: x * 1e12 + 1e-3 * math.tanh(x), 1.0, 0.0, 0.0),
    ],
)
def test_the_goal_is_met(f, start, goal, answer):
    book = Curve(f, start)
    found = goal_seek(book, TARGET, goal, CHANGING)
    assert book.value == found
    assert book.result == pytest.approx(goal, rel=1e-10, abs=0 if goal else 1e-8)
    assert answer is None or found == pytest.approx(answer, rel=1e-10)


@pytest.mark.parametrize(
    ("f", "goal", "reason"),
    [
        (math.floor, 2.5, "jumps past 2.5 when .* is 3"),
        (lambda x: 1e9 + (x > 3), 1e9 + 0.5, "jumps past"),
        (lambda x: x + 1e-3 * (x > 3), 3.0005, "jumps past"),
        (lambda x: x * x + 1, 0.0, "never reaches 0: the nearest found is 1"),
        (lambda x: 4.0, 5.0, "does it depend on it"),
        (lambda x: "text", 5.0, "error or text"),
    ],
)
def test_a_failure_says_why_and_restores_the_cell(f, goal, reason):
    for book in (Curve(f, 7.25), Curve(f, None), Curve(f, 7.25, "=29/4")):
        before = book.own or book.value
        with pytest.raises(InputError, match=reason):
            goal_seek(book, TARGET, goal, CHANGING, replace_formula=True)
        assert (book.own or book.value) == before


def test_a_formula_is_replaced_only_when_asked():
    book = Curve(lambda x: 2 * x, 1.0, "=B7")
    with pytest.raises(InputError, match="holds a formula"):
        goal_seek(book, TARGET, 8, CHANGING)
    assert book.own == "=B7"
    assert goal_seek(book, TARGET, 8, CHANGING, replace_formula=True) == pytest.approx(4)


def test_an_interruption_restores_the_cell():
    def f(x):
        if x > 2:
            raise KeyboardInterrupt
        return x

    book = Curve(f, 1.0)
    with pytest.raises(KeyboardInterrupt):
        goal_seek(book, TARGET, 5, CHANGING)
    assert book.value == 1.0
