"""A model of the year's loss, read from a table of its distribution. A model of events builds on this."""

import math
from collections.abc import Sequence

from engine import Layer
from engine.checks import show
from engine.layers.cover import AnyLoss
from engine.losses.curve import ExceedanceCurve
from engine.losses.distribution import Distribution
from engine.losses.sources import Sources
from workbooks.layout.draft import Draft, Formula, Line
from workbooks.layout.formulas import NONE, first_of, text
from workbooks.templates.live.lines import AMOUNT, CHANCE, FIGURE, Columns, Rows
from workbooks.templates.live.lookups import Reader
from workbooks.templates.live.losses import COPY, Gross, Losses
from workbooks.templates.live.table import Table
from workbooks.templates.live.terms import reinstated

STEPS = 300
DIGITS = 11
"""Saved of each step. More would only make the file larger."""
_TAIL = f"{COPY} cannot follow so long a tail to within 0.5%, if the figure is finite: give the layer a working limit"


class Model(Losses):
    """A layer is a slice of the table numbered `table`, from `start`, where the row `direct` is 1."""

    accuracy = "Expected losses, sds and premiums are within 0.5% of the add-in's."
    tolerance = 0.005
    lone = True
    method: tuple[str, ...] = (
        "The Model sheet tabulates the chance that the year's loss exceeds each amount. The Ladders sheet cuts each "
        f"layer into {STEPS} steps, and reads the mean chance over each from that table.",
    )
    _about = "The distribution of the year's loss. Between two amounts, the chance of exceeding is a straight line."

    def __init__(self, loss: AnyLoss, size: Distribution, layers: Sequence[Layer], table: Table | None = None) -> None:
        self._curve = loss if isinstance(loss, ExceedanceCurve) else None
        sources = loss.sources if isinstance(loss, Sources) else (loss,)
        self._curves = [source for source in sources if isinstance(source, ExceedanceCurve)]
        self.gross, self._largest = Gross.of(loss), min(size.support[1], 1e100)
        self.endless_tail = math.isinf(size.support[1])
        amounts = [(x.attachment, x.limit, x.terms.aad) for x in layers]
        self._reach = max(sum(filter(math.isfinite, own)) for own in amounts)
        self._tables = [table or Table.of(size, self._reach)]

    @property
    def _read(self) -> Reader:
        return Reader(self._tables)

    def problems(self) -> list[tuple[str, str]]:
        curve, table, found = self._curve, self._tables[0], []
        if curve and curve.basis == "aep":
            words = "an AEP curve gives the year's total and not its events, so it cannot price reinstatements"
            found.append(("OR({pays}=1,{times}<endless)", text(words)))
        if ends := [float(each.losses[-1]) for each in self._curves if each.tail is None]:
            last = min(ends)
            words = f"this needs losses above the curve's last point, {show(last)}: lower the layer's top"
            found.append((f"{{xs}}+MIN({{wide}},{{ded}}+{{most}})>{last!r}*(1+hair)", text(words)))
        low = "{xs}+{ded}" if self.lone else "{xs}"
        if starts := [float(each.losses[0]) for each in self._curves if each.below is None and each.chances[0] < 1]:
            first = max(starts)
            words = f"this needs losses below the curve's first point, {show(first)}: raise the attachment"
            found.append((f"{low}<{first!r}*(1-hair)", text(words)))
        if table.beyond > 0:
            end = float(table.amounts[-1])
            found.append((f"{low}>={end!r}", text(f"{COPY} holds losses only up to {end:,.3g}: lower the attachment")))
        return found

    def ladders(self, book: Draft, count: int, stretches: int) -> None:
        about = "What is read from the model, for 100% of each layer."
        rows = Rows.on_new_sheet(book, "Reading", about, count, "sound")
        self._rows(rows, stretches)
        self._read.sheet(book, self._about)
        self._columns(book, count, stretches)

    def _rows(self, rows: Rows, stretches: int) -> None:
        rows.heading("The ladder")
        rows.flag("direct", "The layer is a slice of a table", "TRUE")
        rows.add("table", "Its table", "1", "0", "1")
        rows.add("start", "Where in the table the layer's total starts", "{xs}")
        self._slice(rows, stretches)
        self._steps(rows, {})
        rows.heading("The figures")
        self._figures(rows, stretches, {})

    def _of_table(self, figures: Sequence[object]) -> str:
        return self._read.choose(figures, "{table}")

    def _slice(self, rows: Rows, stretches: int) -> None:
        read, low, direct = self._read, "{start}+{ded}", rows.only("direct")
        rows.add("table_end", "The table's last amount", self._of_table([t.amounts[-1] for t in self._tables]))
        rows.add("beyond", "The chance above that", self._of_table([t.beyond for t in self._tables]), CHANCE)
        rows.add("power", "The power at which it falls", self._of_table([t.power for t in self._tables]), FIGURE)
        certain = f"{self._of_table([table.certain for table in self._tables])}-{{start}}"
        direct.add("sure", "The total that is sure, or the aad", f"MEDIAN({{ded}},{certain},{{ded}}+{{most}})")
        read.chance(direct, "d_sure", "That, in the table", "({start}+{sure})*(1+hair)", "{table}")
        read.amount(direct, "d_scale", "A third of that chance", "{d_sure}/3", "{table}")
        direct.heading("As a slice of its table")
        read.chance(direct, "d_attaching", "Where recoveries start", f"({low})*(1+hair)", "{table}")
        top = f"({low}+IF({{most}}<endless,{{most}},{{wide}}))*(1-hair)"
        read.chance(direct, "d_exhausting", "Just below where they end", top, "{table}")
        read.amount(direct, "d_quantile", "1 - the safety probability", "1-using_safety_probability", "{table}")
        for key, scale in (("d", ""), ("dl", "/(1+using_load)")):
            over = ", over 1 + load" if scale else ""
            read.excess(direct, f"{key}_low", f"Where recoveries start{over}", f"({low}){scale}", "{table}", joint=True)
            high = f"({low}+{{most}}){scale}"
            read.excess(direct, f"{key}_high", f"Where they end{over}", high, "{table}", joint=True)
        for k in range(1, stretches + 1):
            read.excess(
                direct, f"dl_top{k}", f"Top {k}, over 1 + load", f"({low}+{{top{k}}})/(1+using_load)", "{table}"
            )

    @staticmethod
    def _either(direct: str, otherwise: str | None) -> str:
        return direct if otherwise is None else f"IF({{direct}}=1,{direct},{otherwise})"

    def _steps(self, rows: Rows, otherwise: dict[str, str]) -> None:
        """The part of a ladder that is read from a table. `otherwise` has the formulas for a layer that is no slice."""
        rows.heading("The steps that are read from the table")
        for key, label, formula in (
            ("shift", "What a total is in the table, less the total", "{start}"),
            ("often", "Times a year", "1"),
            ("first", "The first total", "{sure}"),
            ("last", "The last", "MAX({first},MIN({ded}+{most},{table_end}-{start}))"),
            ("scale", "The distance over which steps lengthen", "{d_scale}-{start}-{first}"),
        ):
            rows.add(key, label, self._either(formula, otherwise.get(key)))
        stretch = "IF({last}>{first},LN(1+({last}-{first})/MAX({scale},({last}-{first})*1E-18)),0)"
        rows.add("spread", "The logarithm of their lengthening", f"MAX({stretch},0.001)", FIGURE, "1")

    def _figures(self, rows: Rows, stretches: int, otherwise: dict[str, str]) -> None:
        def covariance(key: str) -> str:
            return f"({{{key}_low_joint}}-{{{key}_high_joint}}-gross_mean*({{{key}_low}}-{{{key}_high}}))"

        quantile, loaded = "MEDIAN(0,{d_quantile}-{start}-{ded},{most})", "(1+using_load)"
        remote = "AND({beyond}>0,{d_quantile_chance}<MAX(100*{beyond},1E-12))"
        for key, label, formula, form in (
            ("attaching", "Chance of attaching", "IF({most}=0,0,{d_attaching})", FIGURE),
            ("exhausting", "Chance of exhausting", "IF({most}=0,0,{d_exhausting})", FIGURE),
            ("quantile", "Recovery at the safety probability", quantile, None),
            ("blur", "How far that may be out", f"IF({remote},{{most}}-{{quantile}},0)", None),
            ("covariance", "Covariance with the gross loss", covariance("d"), CHANCE),
            ("loaded_mean", "Mean recovery, on loaded losses", f"{loaded}*({{dl_low}}-{{dl_high}})", None),
            ("loaded_covariance", "Their covariance", f"{loaded}^2*{covariance('dl')}", CHANCE),
            *(
                (f"loaded_held{k}", f"Their mean, held to top {k}", f"{loaded}*({{dl_low}}-{{dl_top{k}}})", None)
                for k in range(1, stretches + 1)
            ),
        ):
            either = self._either(formula, otherwise.get(key))
            rows.add(key, label, self._exhausting(either) if key == "exhausting" else either, form or AMOUNT)
        rows.add("largest", "The largest loss", repr(float(self._largest)))
        rows.add("largest_total", "The largest year's total", otherwise.get("largest_total", "{largest}"))
        for key in ("attaching", "exhausting", "beta", "loaded"):
            rows.words(f"no_{key}", f"Why there is no {key} figure", otherwise.get(f"no_{key}", NONE))
        rows.words("no_quantile", "Why there is no quantile", first_of(self._unlisted()))

    def _exhausting(self, by_year: str) -> str:
        return by_year

    def _unlisted(self) -> list[tuple[str, str]]:
        curve, chance = self._curve, "(1-using_safety_probability)"
        if not curve or curve.basis != "aep":
            return []
        beyond = f"{chance}<{float(curve.chances[-1])!r}*(1-1E-9)", text("safety_probability is beyond the curve's end")
        before = (
            f"{chance}>{float(curve.chances[0])!r}*(1+1E-9)",
            text("safety_probability is before the curve's start"),
        )
        return [problem for problem, stated in ((beyond, curve.tail), (before, curve.below)) if stated is None]

    def _columns(self, book: Draft, count: int, stretches: int, before: int = 0) -> None:
        """`before` is the number of rows that come before the steps from the table."""
        about = "Each layer's year, as steps from one total to the next, with the mean chance of exceeding over each."
        columns, first, last = Columns(book, "Ladders", about, DIGITS), before + 1, before + 1 + STEPS
        place = columns.column("place", "How far along", first, last)
        columns.put(place, first, [(k / STEPS + (k / STEPS) ** 2) / 2 for k in range(STEPS + 1)], FIGURE)
        at = "MAX({shift@#}+{total#},0)"
        lengthened = "{first@#}+({last@#}-{first@#})*(EXP({spread@#}*{place})-1)/(EXP({spread@#})-1)"
        mean_chance = "MEDIAN(0,{often@#}*({area#<}-{area#})/({total#}-{total#<}),1)"
        for n in range(1, count + 1):
            columns.group(Formula(f'="Layer {n}: "&{{cover@{n}}}'))
            total = columns.column(f"total{n}", "The year's total to the layer", 1, last)
            columns.fill(total, first, last, lengthened, layer=n)
            for key, label, formula, form in (
                ("row", "Its row on the Model sheet", self._read.row(at, "{table@#}"), "0"),
                ("area", "The mean excess over it", self._read.area("{row#}", at), CHANCE),
            ):
                line = columns.column(f"{key}{n}", label, first, last)
                columns.fill(line, first, last, f"IF({{last@#}}>{{first@#}},{formula},0)", form, n)
            chance = columns.column(f"at_least{n}", "Mean chance, over the step up to it", 1, last)
            columns.fill(chance, first, first, "{direct@#}", CHANCE, n)
            columns.fill(chance, first + 1, last, f"IF({{total#}}>{{total#<}},{mean_chance},0)", CHANCE, n)
            columns.put(chance, last + 1, [0.0], CHANCE)
            columns.part(f"above{n}", chance, 2, last + 1)
            self._earlier_steps(columns, total, chance, n)
            recovery = "MEDIAN(0,{total#}-{ded@#},{most@#})"
            columns.formulas("recovery#", "Recovery", last, recovery, layer=n)
            paid = reinstated("{recovery#}", stretches, "@#")
            columns.formulas("reinstated#", "Premiums that it brings in", last, paid, FIGURE, n)

    def _earlier_steps(self, columns: Columns, total: Line, chance: Line, layer: int) -> None:
        """A lone distribution has none."""

    def _cut_short(self) -> str:
        """Whether the layer goes on above the table's end, and losses do too."""
        return "AND({beyond}>0,{start}+{ded}+{most}>{table_end})"

    def _remainder(self, r: str, *, square: bool = False) -> str:
        """The area above the table's end, under a chance that goes on falling at the same power."""
        area = f"({{often}}*{{beyond}})^{r}*MIN({{table_end}}/MAX({{power}}*{r}-{1 + square},1E-9),{{most}})"
        return f"IF({{cut_short}}=1,{'2*{table_end}*' if square else ''}{area},0)"

    def beyond(self, r: str, *, square: bool = False) -> str:
        return f"+{{pareto}}*{self._remainder(r, square=square)}"

    def left_out(self, r: str) -> str:
        return self._unknown(r)

    def _unknown(self, r: str, *, square: bool = False) -> str:
        """A Pareto tail is counted, but it is never trusted to be most of a figure."""
        return f"IF({{pareto}}=1,0.003,1)*{self._remainder(r, square=square)}"

    def _rough(self, rows: Rows) -> dict[str, list[tuple[str, str]]]:
        """Further conditions under which the mean, the sd or the PH premium is not shown."""
        return {}

    def doubts(self, rows: Rows) -> None:
        rows.flag("cut_short", "The layer and the losses go on above the table", self._cut_short())
        known = self._of_table([int(table.pareto) for table in self._tables])
        rows.flag("pareto", "They do so without end, as a Pareto", f"AND({known}=1,{{limited}}=0)")
        rough = self._rough(rows)
        above = "MIN({most},{table_end})*{often}*{beyond}*{table_end}/MAX({power}-1,1E-9)"
        for key, label, lost, whole in (
            ("mean", "mean", self._unknown("1"), "0.001*{mean}"),
            ("sd", "variance", self._unknown("1", square=True), "0.002*{variance}"),
            ("covariance", "covariance", f"{self._remainder('1', square=True)}+{above}", "0.002*{variance}"),
            ("ph", "PH mean", self.left_out("ph_power"), "0.0015*{ph_mean}"),
        ):
            rows.add(f"lost_{key}", f"The most that is left out of the {label}", lost, CHANCE)
            cases = [*rough.get(key, ()), (f"{{lost_{key}}}>{whole}", text(_TAIL))]
            rows.words(f"no_{key}", "    why it is not known well enough", first_of(cases))
