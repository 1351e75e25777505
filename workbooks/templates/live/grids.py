"""Panjer's recursion on a sheet: the chance of each total of a year's claims, on an even grid.

A claim is shared between the two nearest points, so that its mean is kept. Claims are listed from the largest down,
and the totals start beneath as many empty rows, so that one SUMPRODUCT can be filled down for every total.
"""

from workbooks.layout.draft import MONEY, Line
from workbooks.templates.live.lines import CHANCE, Columns, Rows
from workbooks.templates.live.lookups import Reader
from workbooks.xlsx.addresses import Area

GRID_STEPS = 360
NOISE = 1e-13
"""A chance that is a smaller part than this of the first is round-off."""


def log_none(chance: str) -> str:
    """Minus the logarithm of the chance that no event does what each does with this chance. ATANH keeps its digits."""
    mean = f"event_count*{chance}"
    return f"IF(contagion=0,{mean},2*ATANH(MAX(contagion*{mean}/(2+contagion*{mean}),hair-1))/contagion)"


def chance_of_any(log: str) -> str:
    return f"IF({log}>1,1-EXP(-{log}),2*EXP(-{log}/2)*SINH({log}/2))"


class Grid:
    """Its keys start with `key`. It needs the rows KEY_on, KEY_step, and the two that are named for the layer."""

    def __init__(self, key: str, steps: int, attachment: str, limit: str) -> None:
        self.key, self.steps, self._attachment, self._limit = key, steps, attachment, limit

    def _own(self, formula: str) -> str:
        return formula.replace("{_", "{" + self.key + "_")

    def rows(self, rows: Rows) -> None:
        rows = rows.only(f"{self.key}_on")
        claims = f"({{_area#@{self.steps + 1}}}-{{_area#@{self.steps}}})/{{_step}}"
        for key, label, formula in (
            ("claims", "The chance that an event claims a step or more", claims),
            ("log", "Minus the logarithm of the chance of no claim", log_none("{_claims}")),
            ("any", "The chance of some claim", chance_of_any("{_log}")),
            ("factor", "The recursion's factor", "event_count/(1+contagion*event_count*{_claims})"),
        ):
            rows.add(f"{self.key}_{key}", label, self._own(formula), CHANCE)

    def counters(self, columns: Columns) -> None:
        """Columns that every layer shares."""
        n = self.steps
        claim = columns.column(f"{self.key}_j", "Steps in a claim", 1, n)
        columns.put(claim, 0, list(range(n + 1, -1, -1)), MONEY)
        total = columns.column(f"{self.key}_k", "Steps in the year", n + 2, 2 * n + 2)
        columns.put(total, n + 2, list(range(n + 1)), MONEY)

    def column(self, columns: Columns, layer: int, key: str, label: str, rows: range, formula: str) -> Line:
        line = columns.column(f"{self.key}_{key}{layer}", label, rows[0], rows[-1])
        self.fill(columns, line, layer, rows, formula)
        return line

    def fill(self, columns: Columns, line: Line, layer: int, rows: range, formula: str) -> None:
        form = "[=0]0;[>=1]#,##0;0.000E+00"
        columns.fill(line, rows[0], rows[-1], self._own(f"IF({{_on@#}}=1,{formula},0)"), form, layer)

    @property
    def claims(self) -> range:
        return range(1, self.steps + 1)

    @property
    def totals(self) -> range:
        return range(self.steps + 2, 2 * self.steps + 3)

    def window(self, line: Line, position: int) -> str:
        """The cells above a position, one for each claim."""
        return Area("", *line.place(position - self.steps), self.steps).cells

    def columns(self, columns: Columns, read: Reader, layer: int) -> Line:
        at = f"{{{self._attachment}@#}}+MIN({{_j}}*{{_step@#}},{{{self._limit}@#}})"
        edges = range(self.steps + 2)
        self.column(columns, layer, "row", "Row on the Model sheet", edges, read.row(at))
        self.column(columns, layer, "area", "Mean excess over the claim", edges, read.area("{_row#}", at))
        split = "(({_area#>}-{_area#})-({_area#}-{_area#<}))/{_step@#}"
        self.column(columns, layer, "claim", "Chance of the claim", self.claims, split)
        first = self.totals[0]
        line = columns.column(f"{self.key}_total{layer}", "Chance of the total", first, self.totals[-1])
        earlier = self.window(line, first + 1)
        sized, plain = f"SUMPRODUCT({earlier},{{_claim#:}},{{_j:}})", f"SUMPRODUCT({earlier},{{_claim#:}})"
        recursion = f"{{_factor@#}}*((1-contagion)*{sized}/{{_k}}+IF(contagion=0,0,contagion*{plain}))"
        self.fill(columns, line, layer, range(first, first + 1), "EXP(-{_log@#})")
        self.fill(columns, line, layer, self.totals[1:], recursion)
        return line
