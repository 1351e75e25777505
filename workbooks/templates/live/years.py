"""A table of years, or of a year's outcomes. Every figure is the exact sum that the engine makes."""

import math
from collections.abc import Sequence

import numpy as np

from engine import Layer, Outcomes, YearTable
from engine.arrays import Floats, Ints, Labels
from engine.checks import InputError, show
from engine.losses.discrete import Discrete
from engine.programme.layer import Risk
from workbooks.layout.draft import GENERAL, MONEY, Draft, Formula
from workbooks.layout.formulas import NONE, text
from workbooks.templates.live.lines import CHANCE, FIGURE, Columns, Rows
from workbooks.templates.live.losses import COPY, Gross, Losses
from workbooks.templates.live.terms import reinstated
from workbooks.xlsx.addresses import column_letters

MOST_YEARS, MOST_EVENTS, MOST_IN_A_YEAR = 15_000, 60_000, 5_000
_MOST_SPAN = 2_000_000
"""Of years times the most events in one. Every year's formula looks at that many cells."""


class Years(Losses):
    """One row a year, with its events across. A table that is too long loses its smallest events."""

    accuracy = "Every figure is the add-in's own, to 6 digits."
    tolerance = 1e-6
    method = (
        "The Years sheet has a row for each year with a loss, and its events to the right. For each layer, one column "
        "totals the year's claims, and the next lists the recoveries from the largest down, with their chances.",
        "Butsic's method scales every event by its load, so it has a second column of totals. Nothing is approximated.",
    )

    def __init__(self, loss: YearTable | Discrete, layers: Sequence[Layer], labels: Labels | None = None) -> None:
        self.lone, self.gross, self.years = isinstance(loss, Discrete), Gross.of(loss), Risk(loss, Layer()).years
        if isinstance(loss, Discrete):
            index, amounts, chances = np.arange(len(loss.losses)), loss.losses, loss.probabilities
        else:
            index, amounts = loss.year_index, loss.losses
            chances = loss.weights if loss.weights is not None else np.full(index.max() + 1, 1 / loss.sample_size)
        self._equal = loss.years if isinstance(loss, YearTable) else None
        self._largest, totals = float(amounts.max()), np.bincount(index, amounts)
        self._floor = _floor(index, amounts * (chances[index] > 0), min(layer.attachment for layer in layers))
        kept = (amounts > self._floor) & (chances[index] > 0)
        kept[np.argmax(amounts)] = True  # a column needs a row
        order = np.argsort(-amounts[kept], kind="stable")
        events: dict[int, list[float]] = {}
        for year, amount in zip(index[kept][order].tolist(), amounts[kept][order].tolist(), strict=True):
            events.setdefault(year, []).append(amount)
        listed = np.array(list(events))
        self._events, self._chances, self._totals = list(events.values()), chances[listed], totals[listed]
        self._labels = None if self.lone else (listed + 1 if labels is None else np.asarray(labels)[listed]).tolist()
        if len(listed) == 1:  # Excel's SUMPRODUCT does not take one cell as it takes a range
            self._events.append([0.0])
            self._chances, self._totals = np.append(self._chances, 0), np.append(self._totals, 0)
            self._labels = self._labels and [*self._labels, None]
        self._cumulative = np.cumsum(self._chances)
        if count := self._equal or (loss.years if isinstance(loss, Outcomes) else None):
            self._cumulative = np.cumsum(np.rint(self._chances * count)) / count
        if self._floor:
            self.accuracy += f" The lowest attachment that it can price is {show(self._floor)}."

    def problems(self) -> list[tuple[str, str]]:
        words = f"{COPY} leaves out losses up to {show(self._floor)}, so it cannot price a lower attachment"
        return [(f"{{xs}}<{self._floor!r}", text(words))] if self._floor else []

    def ladders(self, book: Draft, count: int, stretches: int) -> None:
        about = "What is read from the Years sheet, for 100% of each layer."
        rows = Rows.on_new_sheet(book, "Reading", about, count, "sound")
        self._plain(rows)
        self._loaded(rows, stretches)
        about = "The years with a loss, in the order of their largest events, which are at the far right."
        columns, last = Columns(book, "Years", about), len(self._events)
        columns.group("The years")
        if self._labels:
            columns.values("year", "Year", self._labels, GENERAL)
        columns.values("chance", "Chance", self._chances.tolist(), CHANCE)
        columns.values("gross", "Gross loss", self._totals.tolist())
        columns.formulas("lean", "Chance x (gross loss - its mean)", last, "{chance}*({gross}-gross_mean)", CHANCE)
        columns.values("rank", "Rank", list(range(1, last + 1)), MONEY)
        shared = None
        if self.lone or self._equal:
            shared = columns.column("ranked", "Chance of this rank or a higher", 1, last)
            columns.put(shared, 0, [0.0, *self._cumulative.tolist()], CHANCE)
        width, first = max(map(len, self._events)), len(columns.page.widths) + count * (4 if shared else 5) + 1
        events = f"${column_letters(first)}6:${column_letters(first + width - 1)}6"
        for n in range(1, count + 1):
            columns.group(Formula(f'="Layer {n}: "&{{cover@{n}}}'))
            columns.formulas("total#", "The year's total to the layer", last, _total(events, "xs", "wide"), layer=n)
            loaded = f"{_total(events, 'loaded_xs', 'loaded_wide')}*(1+using_load)"
            columns.formulas("loaded#", "The same, on loaded losses", last, loaded, layer=n)
            recoveries = columns.formulas("recovery#", "Recovery of this rank", last, self._ranked(), layer=n)
            paid = f"IF({{recovery#}}=0,0,{reinstated('{recovery#}', stretches, '@#')})"
            columns.formulas("reinstated#", "Premiums that it brings in", last, paid, FIGURE, n)
            chances = shared
            if chances is None:
                same = "OR({recovery#}=0,{recovery#}={recovery#<})"
                summed = "SUMPRODUCT(({total#:}>=({recovery#}+{ded@#})*(1-hair))*{chance:})"
                formula = f"IF({same},{{at_least#<}},{summed})"
                chances = columns.formulas("at_least#", "Chance of that or more", last, formula, CHANCE, n)
                columns.put(chances, 0, [0.0], CHANCE)
                columns.put(recoveries, 0, [0.0])
            columns.part(f"at_least{n}", chances, 1, last)
            columns.part(f"above{n}", chances, 0, last - 1)
        columns.group("The events")
        for place in range(width):
            amounts = [year[place] if place < len(year) else None for year in self._events]
            columns.values(f"event{place + 1}", f"Event {place + 1}", amounts)

    def one_event(self) -> str:
        return "SUMPRODUCT(({event1:}>=({xs}+{wide})*(1-hair))*{chance:})"

    def _ranked(self) -> str:
        """Sorting is slow, so it is spared wherever counting gives the answer."""
        one_limit = "AND({rank}>{over_limit@#},{rank}<={at_limit@#})"
        total = "{total#}" if self.lone else f"IF({one_limit},{{wide@#}},LARGE({{total#:}},{{rank}}))"
        return f"IF({{rank}}>{{hits@#}},0,IF({{rank}}<={{full@#}},{{most@#}},{total}-{{ded@#}}))"

    def _plain(self, rows: Rows) -> None:
        rows.heading("The losses as they are")
        hit, full = "({total#:}>{ded}*(1+hair))", "({total#:}>=({ded}+{most})*(1-hair))"
        rows.add("hits", "Years with a recovery", f"IF({{most}}=0,0,SUMPRODUCT(--{hit}))", MONEY)
        rows.add("full", "Years that use up the cover", f"SUMPRODUCT(--{full})", MONEY)
        if not self.lone:
            rows.add("over_limit", "Years whose total is over one limit", "SUMPRODUCT(--({total#:}>{wide}))", MONEY)
            rows.add("at_limit", "Years whose total is one limit or more", "SUMPRODUCT(--({total#:}>={wide}))", MONEY)
        rows.add("attaching", "Chance of attaching", f"IF({{most}}=0,0,SUMPRODUCT({hit}*{{chance:}}))", FIGURE)
        one_limit = "IF({wide}<={ded},SUMPRODUCT(({total#:}>=({ded}+{wide})*(1-hair))*{chance:}),"
        one_limit += f"{self.one_event()})"
        exhausting = f"IF({{most}}=0,0,IF({{most}}<endless,SUMPRODUCT({full}*{{chance:}}),{one_limit}))"
        rows.add("exhausting", "Chance of exhausting", exhausting, FIGURE)
        rarer = "SUMPRODUCT(--({at_least#:}<=(1-using_safety_probability)*(1+1E-10)+2E-16))"
        rows.add("rarer", "Ranks beyond the safety probability", rarer, MONEY)
        quantile = "IF({rarer}>={hits},0,INDEX({recovery#:},{rarer}+1))"
        rows.add("quantile", "Recovery at the safety probability", quantile)
        rows.add("blur", "How far that may be out", "0")
        rows.add("largest", "The largest loss", repr(self._largest))
        rows.add("largest_total", "The largest year's total", "MAX({total#:})")
        rows.add("covariance", "Covariance with the gross loss", _sum("total", "{most}", "lean"), CHANCE)
        for key in ("attaching", "exhausting", "quantile", "beta"):
            rows.words(f"no_{key}", f"Why there is no {key}", NONE)

    def _loaded(self, rows: Rows, stretches: int) -> None:
        rows.heading("The losses with Butsic's load")
        rows.only("").add("loaded_xs", "The attachment, over 1 + load", "{xs}/(1+using_load)")
        rows.only("").add("loaded_wide", "The limit, over 1 + load", "{wide}/(1+using_load)")
        rows.add("loaded_mean", "Mean recovery", _sum("loaded", "{most}", "chance"))
        covariance = f"(1+using_load)*{_sum('loaded', '{most}', 'lean')}"
        rows.add("loaded_covariance", "Covariance with the gross loss", covariance, CHANCE)
        for k in range(1, stretches + 1):
            held = f"IF({{charge{k}}}=0,0,{_sum('loaded', f'{{top{k}}}', 'chance')})"
            rows.add(f"loaded_held{k}", f"Mean recovery, held to top {k}", held)
        words = f"{COPY} leaves out losses up to {show(self._floor)}, which Butsic's load would bring into the layer"
        refusal = f'IF({{loaded_xs}}<{self._floor!r},{text(words)},"")' if self._floor else NONE
        rows.words("no_loaded", "Why these cannot be had", refusal)


def _total(events: str, attachment: str, limit: str) -> str:
    low, width = f"{{{attachment}@#}}", f"{{{limit}@#}}"
    inside = f"({events}>{low}*(1+hair))*({events}<{low}+{width})*({events}-{low})"
    return f"IF({{event1}}<={low},0,SUMPRODUCT({inside}+({events}>={low}+{width})*{width}))"


def _sum(totals: str, top: str, weights: str) -> str:
    """Of each year's recovery held to `top`, times its weight."""
    total = f"{{{totals}#:}}"
    inside = f"({total}>{{ded}}*(1+hair))*({total}<{{ded}}+{top})*({total}-{{ded}})"
    return f"SUMPRODUCT({inside}+({total}>={{ded}}+{top})*{top},{{{weights}:}})"


def _floor(index: Ints, amounts: Floats, lowest_attachment: float) -> float:
    """The least round amount such that the events above it fit in a workbook."""

    def fits(floor: float) -> bool:
        counts = np.bincount(index[amounts > floor], minlength=1)
        years, most = np.count_nonzero(counts), counts.max()
        return bool(
            years <= MOST_YEARS
            and counts.sum() <= MOST_EVENTS
            and most <= MOST_IN_A_YEAR
            and years * most <= _MOST_SPAN
        )

    if fits(0.0):
        return 0.0
    powers = range(math.floor(math.log10(amounts[amounts > 0].min())), math.ceil(math.log10(amounts.max())) + 1)
    floors = (float(f"{digits}e{power}") for power in powers for digits in (1, 1.5, 2, 3, 4, 5, 7.5))
    floor = next(filter(fits, floors))
    if floor <= lowest_attachment:
        return floor
    if lowest_attachment and fits(lowest_attachment):
        return lowest_attachment
    raise InputError(
        f"the table is too large to mail: a live copy holds {MOST_YEARS:,} years with a loss and {MOST_EVENTS:,} "
        f"events, so here it could price attachments from {show(floor)}, and the lowest is {show(lowest_attachment)}. "
        "Leave out the lower layers, or use plain Share"
    )
