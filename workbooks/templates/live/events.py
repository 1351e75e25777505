"""A model of events: each layer's year by Panjer's recursion, on a fine grid and a coarse one.

The fine grid reaches past the safety level. The coarse one carries the ladder on, and its difference from the fine
one measures the error. Above it, a year has one large claim at most, so the steps are read from the table of sizes.
"""

import math
from collections.abc import Sequence

from engine import EventModel, Layer
from engine.layers.cover import AnyLoss
from engine.losses.sources import Sources
from workbooks.layout.draft import GENERAL, Draft, Formula, Line
from workbooks.layout.formulas import first_of, text
from workbooks.templates.live import grid_errors, loaded_events
from workbooks.templates.live.grids import GRID_STEPS, NOISE, Grid, chance_of_any, log_none
from workbooks.templates.live.lines import CHANCE, FIGURE, Columns, Rows
from workbooks.templates.live.losses import COPY
from workbooks.templates.live.model import DIGITS, Model
from workbooks.templates.live.totals import total_table

_RATIOS = "{2,3,4,5,6,8,9,10,12,15,18}"
"""Of the coarse step to the fine. Each divides the number of steps, so that the grids meet at a point."""
_FINE, _COARSE = Grid("fine", GRID_STEPS, "xs", "wide"), Grid("coarse", GRID_STEPS, "xs", "wide")
_BY_EVENT = "AND({most}=endless,{wide}>{ded})"
"""Whether the layer is exhausted by one event, as the year's cover has no end."""


class Events(Model):
    accuracy = f"{Model.accuracy} Chances and safety levels are a guide, within about 5%."
    lone = False
    method = (
        "The Model sheet tabulates the chance that an event exceeds each amount. On the Grids sheet, Panjer's "
        f"recursion sums each layer's claims twice, in {GRID_STEPS} fine steps and in as many coarse ones. The Ladders "
        "sheet joins them, and ends with the remote years that have one large claim.",
        "A figure is shown only if the two grids agree, and the tail that is left out is too small to matter. For a "
        "layer with too many claims for the grids, the Model sheet has the add-in's own distribution of the year's "
        "total. Its annual terms can then be changed, but not its limit or attachment.",
        "Butsic's method has a third grid, on the loaded losses, which also carries the gross loss of each total.",
    )
    _about = (
        "Table 1 is the distribution of an event's size. Any others are of the year's total to a layer. "
        "Between two amounts, the chance of exceeding is a straight line."
    )

    def __init__(self, loss: AnyLoss, model: EventModel, layers: Sequence[Layer]) -> None:
        super().__init__(loss, model.severity, layers)
        self._model, self._lumpy = model, len(model.severity.lumps[0]) > 0
        self._summed = loss if isinstance(loss, Sources) else model
        self._totalled: list[tuple[float, float]] = []

    def tabulate(self, layer: Layer) -> None:
        """Carry the engine's distribution of the year's total to a layer that the grids cannot sum."""
        if (cover := (layer.attachment, layer.limit)) not in self._totalled:
            self._tables.append(total_table(self._summed, layer))
            self._totalled.append(cover)

    def _rows(self, rows: Rows, stretches: int) -> None:
        page, frequency = rows.page, self._model.frequency
        page.heading("The number of events")
        page.labelled("Mean", "event_count", frequency.mean, "value", FIGURE)
        page.labelled("Contagion: variance is mean + this x mean squared", "contagion", frequency.contagion, "value")
        rows.heading("Which table")
        tests = (
            f"AND(ABS({{xs}}-{a!r})<=hair*{{xs}},ABS({{wide}}-{min(limit, 1e100)!r})<=hair*{{wide}})"
            for a, limit in self._totalled
        )
        rows.add("table", "Its table", first_of([(t, str(n)) for n, t in enumerate(tests, start=2)], "1"), "0", "1")
        rows.flag("direct", "The year's total has a table of its own", "{table}>1")
        rows.add("start", "Where in the table the layer's total starts", "IF({direct}=1,0,{xs})")
        self._slice(rows, stretches)
        self._claims(rows)
        self._grids(rows)
        self._steps(
            rows,
            {
                "shift": "{xs}-{others}",
                "often": "event_count",
                "first": "{coarse_end}",
                "last": "IF({fine_on}=1,MAX({first},MIN({ded}+{most},{most_claim}+{others})),0)",
                "scale": "{first}",
            },
        )
        figures = self._from_grids(rows) | loaded_events.rows(rows, self._read, stretches)
        rows.heading("The figures")
        most = "endless" if math.isinf(frequency.most) else f"{frequency.most}*MEDIAN(0,{{largest}}-{{xs}},{{wide}})"
        self._figures(rows, stretches, figures | {"largest_total": f"IF({{claiming}}=0,0,{most})"})

    def one_event(self) -> str:
        return chance_of_any("{filled_log}")

    def _exhausting(self, by_year: str) -> str:
        return f"IF({_BY_EVENT},{self.one_event()},{by_year})"

    def _claims(self, rows: Rows) -> None:
        read = self._read
        rows.heading("One event")
        read.chance(rows, "claiming", "The attachment", "{xs}*(1+hair)")
        read.chance(rows, "filling", "Just below the top", "({xs}+{wide})*(1-hair)")
        rows.add("count", "Claims a year", "event_count*{claiming}", FIGURE)
        rows.add("most_claim", "The largest claim", f"MEDIAN(0,{self._tables[0].amounts[-1]}-{{xs}},{{wide}})")
        read.excess(rows, "low", "The attachment", "{xs}", joint=True)
        read.excess(rows, "high", "The top", "{xs}+{most_claim}", joint=True)
        rare = "MIN(0.9*MAX(1-using_safety_probability,1E-9),{count}/2,0.01)/event_count"
        for key, label, chance in (("usual", "just beyond the safety level", rare), ("far", "of no weight", "")):
            read.amount(rows, f"{key}_event", f"The chance of an event {label}", chance or "1E-7*{usual_event_chance}")
            held = f"MEDIAN({{xs}},{{{key}_event}},{{high_at}})"
            read.excess(rows, f"{key}_top", "That, held to the layer", held, joint=True)
            claim, mean = f"({{{key}_top_at}}-{{xs}})", f"({{low}}-{{{key}_top}})"
            square = f"{{low_joint}}-{{{key}_top_joint}}-{{xs}}*{mean}-{claim}*{{{key}_top}}"
            rows.add(f"{key}_claim", "    as a claim", claim)
            rows.add(f"{key}_mean", "    the mean total of claims held to it", f"event_count*{mean}")
            variance = f"event_count*({square})+MAX(contagion,0)*{{{key}_mean}}^2"
            rows.add(f"{key}_sd", "    their sd", f"SQRT(MAX({variance},0))")
        rows.add("others", "The mean total of a large claim's companions", "(1+contagion)*{far_mean}")

    def _grids(self, rows: Rows) -> None:
        rows.heading("The grids")
        rows.flag("summable", "The recursion is stable", "AND({count}<500,contagion*{count}>=-0.5)")
        rows.flag("claimed", "Claims reach the cover", "AND({direct}=0,{count}>0,{most}>0,{far_claim}>0)")
        rows.flag("fine_on", "The grids are used", "{summable}*{claimed}=1")
        rows.add("coarse_on", "    both of them", "{fine_on}", GENERAL)
        on, top = rows.only("fine_on"), "{ded}+{most}"
        body = "MAX({usual_mean}+(6+2*MEDIAN(0,contagion,4))*{usual_sd},{ded}+2*{usual_sd})+{usual_claim}"
        on.add("fine_wanted", "The fine grid should reach", f"MIN({top},MAX({body},{{far_claim}}/1E+6))")
        tail = f"MIN({top},{{ded}}+{{far_mean}}+16*{{far_sd}}+6*{{far_claim}})"
        wanted = f"MEDIAN(2*{{fine_wanted}},{tail},18*{{fine_wanted}})/{GRID_STEPS}"
        on.add("coarse_wanted", "The coarse step should be", wanted)
        on.add("coarse_step", "The coarse step: a whole part of the limit", loaded_events.aligned("coarse", "{wide}"))
        ratio = f"LOOKUP({{coarse_step}}*{GRID_STEPS}/{{fine_wanted}}*(1+hair),{_RATIOS})"
        on.add("ratio", "Fine steps in one coarse", ratio, GENERAL)
        on.add("fine_step", "The fine step", "{coarse_step}/{ratio}")
        for grid in (_FINE, _COARSE):
            on.add(f"{grid.key}_end", f"The {grid.key} grid's end", f"{GRID_STEPS}*{{{grid.key}_step}}")
            grid.rows(rows)

    def _from_grids(self, rows: Rows) -> dict[str, str]:
        """The ladder's chances are means over a step, so a chance at a point is drawn out from the steps beside it."""
        rows.heading("Chances and the quantile, from the grids")
        on, ladder = rows.only("fine_on"), "INDEX({at_least#:},%s)"
        for key, chance in (("claimed", "{claiming}"), ("filled", "{filling}")):
            rows.add(
                f"{key}_log", f"Minus the logarithm of the chance that it is never {key}", log_none(chance), CHANCE
            )
        on.add("exhaust_at", "The total that exhausts the layer", "{ded}+IF({most}<endless,{most},{wide})")
        lumpy = text(f"{COPY} cannot tell that chance, which falls among the table's own amounts or beyond its grid")
        for key, amount, way in (("attach", "{ded}", 1), ("exhaust", "{exhaust_at}", -1)):
            in_fine = f"{amount}<={{fine_end}}*(1+hair)" + ("-4*{fine_step}" if way > 0 else "")
            on.add(f"{key}_grid", f"To {key}: the rows before its grid", f"IF({in_fine},0,{GRID_STEPS})", GENERAL)
            steps = f"ROUND(MIN({amount}/IF({{{key}_grid}}=0,{{fine_step}},{{coarse_step}}),1E+6),8)"
            on.add(f"{key}_steps", "    the steps up to it", steps, FIGURE)
            nearest = f"ROUNDUP({{{key}_steps}},0)+1" if way > 0 else f"ROUNDDOWN({{{key}_steps}},0)"
            low, high = (1, GRID_STEPS - 2) if way > 0 else (3, GRID_STEPS)
            on.add(f"{key}_step", "    the nearest whole step beside it", f"MEDIAN({low},{nearest},{high})", GENERAL)
            a, b, c = (ladder % f"{{{key}_grid}}+{{{key}_step}}{way * n:+}" for n in range(3))
            away = f"ABS({{{key}_step}}-0.5-{{{key}_steps}})"
            on.add(f"{key}_chance", "    the chance", f"MEDIAN(0,{a}+MIN({away},1.5)*({a}-{b}),1)", CHANCE)
            inner = ladder % f"{{{key}_grid}}+MEDIAN(1,{{{key}_step}}{-way:+},{GRID_STEPS})"
            bend = f"ABS({a}-2*{b}+{c})+IF({away}>0.5,ABS({inner}-2*{a}+{b}),0)"
            on.add(f"{key}_doubt", "    how far it may be out", f"IF({away}>1.5,{a},{bend})", CHANCE)
        chance = "(1-using_safety_probability)"
        on.add("passed", "Fine steps that are likelier than 1 - safety", f"SUMPRODUCT(--({{fine_ladder#:}}>{chance}))")
        a, b = (ladder % f"{{passed}}+{n}" for n in range(2))
        between = f"({{passed}}-0.5+({a}-{chance})/({a}-{b}))*{{fine_step}}"
        limits = "{passed}*{fine_step}/{wide}"
        on.add("off_limit", "    their distance from a whole limit", f"ABS({limits}-MAX(ROUND({limits},0),1))*{{wide}}")
        steep = f"{a}-{b}>50*({ladder % 'MAX({passed}-1,1)'}-{a})"
        on.flag("on_limit", "    the quantile is that limit", f"AND({{off_limit}}<{{fine_step}}/2,{steep})")
        ends = [
            ("{passed}=0", "{fine_step}/4"),
            (f"OR({{on_limit}}=1,{{passed}}={GRID_STEPS})", "{passed}*{fine_step}"),
        ]
        total = first_of(ends, between)
        smooth = "FALSE" if self._lumpy else "AND({passed}>20,{off_limit}>3*{fine_step})"
        on.add("safe_doubt", "    how far it may be out", f"IF({smooth},0.1,0.6)*{{fine_step}}")
        on.add("safe_total", "The total at the safety probability", total)
        on.flag("safe_nil", "The layer is more remote than that", f"{{attaching}}<={chance}*IF({{ded}}=0,1,0.9)")
        clipped = "MEDIAN(0,{safe_total}%s-{ded},{most})"
        blur = f"({clipped % '+{safe_doubt}'}-{clipped % '-{safe_doubt}'})/2"
        beyond = f"OR({{passed}}={GRID_STEPS},{chance}<1E-9)"
        return {
            "attaching": f"IF({{most}}=0,0,IF({{ded}}=0,{chance_of_any('{claimed_log}')},{{attach_chance}}))",
            "exhausting": "{exhaust_chance}",
            "quantile": f"IF({{safe_nil}}=1,0,{clipped % ''})",
            "blur": f"IF({{safe_nil}}=1,0,IF({beyond},{{most}}-{{quantile}},{blur}))",
            "no_attaching": f'IF(AND({{ded}}>0,{{attach_doubt}}>0.025*{{attach_chance}}+1E-6),{lumpy},"")',
            "no_exhausting": f'IF(AND(NOT({_BY_EVENT}),{{exhaust_doubt}}>0.025*{{exhaust_chance}}+1E-6),{lumpy},"")',
        }

    def _columns(self, book: Draft, count: int, stretches: int, before: int = 0) -> None:
        about = "Panjer's recursion. Each grid lists one event's claims, from the largest down, and then the totals."
        columns = Columns(book, "Grids", about, DIGITS)
        for grid in (_FINE, _COARSE, loaded_events.GRID):
            grid.counters(columns)
        columns.part("step_from", book.lines["fine_k"], _FINE.totals[0], _FINE.totals[-2])
        columns.part("step_to", book.lines["fine_k"], _FINE.totals[1], _FINE.totals[-1])
        for n in range(1, count + 1):
            for grid in (_FINE, _COARSE):
                columns.group(Formula(f'="Layer {n}, {grid.key}: "&{{cover@{n}}}'))
                totals = grid.columns(columns, self._read, n)
                # The ladder's step k is passed if the total is above k - 1, so it reads these rows from its own.
                offset = (GRID_STEPS + 1) - (0 if grid is _FINE else GRID_STEPS)
                for key, line in ((f"{grid.key}_ended{n}", totals), (f"{grid.key}_ends", book.lines[f"{grid.key}_k"])):
                    book.lines[key] = Line(line.sheet, line.place(offset), line.step, line.positions)
            columns.group(Formula(f'="Layer {n}, loaded: "&{{cover@{n}}}'))
            loaded_events.columns(columns, self._read, n)
        super()._columns(book, count, stretches, 2 * GRID_STEPS)

    def _earlier_steps(self, columns: Columns, total: Line, chance: Line, layer: int) -> None:
        for key, first in (("fine", 1), ("coarse", GRID_STEPS + 1)):
            last, amount = first + GRID_STEPS - 1, f"({{{key}_ends}}+1)*{{{key}_step@#}}"
            columns.fill(total, first, last, amount if key == "fine" else f"MAX({amount},{{fine_end@#}})", layer=layer)
            columns.fill(chance, first, first, f"{{{key}_any@#}}", CHANCE, layer)
            left = f"{{at_least#<}}-{{{key}_ended#}}"
            columns.fill(chance, first + 1, last, f"IF({left}>{NOISE}*{{{key}_any@#}},{left},0)", CHANCE, layer)
            columns.part(f"{key}_ladder{layer}", chance, first, last)
            for name, shift in (("before", -1), ("inner", 0), ("after", 1)):
                columns.part(f"{key}_{name}{layer}", chance, first + 1 + shift, last - 1 + shift)
                columns.part(f"{key}_{name}_total{layer}", total, first + 1 + shift, last - 1 + shift)

    def _cut_short(self) -> str:
        reach = "IF({direct}=1,{ded}+{most},MIN({wide},{ded}+{most}))"
        return f"AND({{beyond}}>0,{{start}}+{reach}>{{table_end}})"

    def left_out(self, r: str) -> str:
        return f"{super().left_out(r)}+{{unsummed}}^{r}*{{unsummed_reach}}"

    def _rough(self, rows: Rows) -> dict[str, list[tuple[str, str]]]:
        return grid_errors.rows(rows, lumpy=self._lumpy)
