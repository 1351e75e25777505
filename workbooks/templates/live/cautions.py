"""The Cautions sheet: the engine's cautions as formulas, in its own words, so that they follow the inputs."""

import math
from collections.abc import Sequence
from dataclasses import fields

from engine.caution import Caution, Wording
from engine.checks import roughly, show
from engine.layers.cover import AnyLoss
from engine.layers.units import HUGE_ATTACHMENT, TINY_ATTACHMENT, TINY_LAYER, Magnitude, OnUnit
from engine.programme.assumptions import OPTIONAL, UNITS, written_default
from engine.programme.headlines import HEADLINES, WHOSE, headline_of, in_order
from engine.programme.methods import METHODS
from engine.programme.rows import key_of
from engine.programme.threshold import SLIGHTLY_BELOW, any_threshold, model_threshold
from engine.programme.wordings import OnBook, OnPrice
from workbooks.layout.draft import FINE_PERCENT, GENERAL, Draft, Formula
from workbooks.layout.formulas import first_of, said, text
from workbooks.templates.live.investment import SAFE
from workbooks.templates.live.lines import Rows
from workbooks.templates.live.losses import COPY, Losses
from workbooks.templates.live.terms import WEIGHTS

Remark = tuple[str | Formula, str | Formula]
_FIXED_BOOK = "the figures against a book are fixed, and their notes are carried as text"
NOT_RESTATED: dict[Wording, str] = {
    OnPrice.REMOTE_LOSSES: "the copy cannot measure so far out, and says so for every unlimited layer on such a tail",
    OnBook.UNRELATED_BOOK: _FIXED_BOOK,
    OnBook.SHORT_BOOK_TAIL: _FIXED_BOOK,
}
"""The engine's cautions on a price that have no formula here, and why."""


class _Cautions:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.keys: list[str] = []
        self.tests: dict[Caution, str] = {}
        """The condition on which each is given."""

    def add(self, label: str, *cases: tuple[str, str], when: str = "c_sized") -> None:
        """Each case is a test and its words. `when` is the row that says whether to test a layer at all."""
        self.keys.append(key := f"caution{len(self.keys)}")
        tests = [f"{{{key}_case}}={n}" for n in range(1, len(cases) + 1)]
        holding = first_of([(test, str(n)) for n, (test, _) in enumerate(cases, start=1)], "0")
        self.rows.only(when).add(f"{key}_case", f"{label}: which case holds", holding, GENERAL)
        each = [(test, words) for test, (_, words) in zip(tests, cases, strict=True)]
        self.rows.only(when).words(key, "    its words", first_of([(test, said(words)) for test, words in each]))
        self.tests |= {words: test for test, words in each if isinstance(words, Caution)}

    def roughly(self, key: str, label: str, formula: str) -> str:
        """Add an amount, and give it as a caution prints it."""
        self.rows.add(key, label, formula)
        amount, rounded = f"{{{key}}}", f"{{{key}_round}}"
        self.rows.add(f"{key}_round", "    to 3 figures", f"IF({amount}>0,ROUND({amount},2-INT(LOG10({amount}))),0)")
        sizes = [("1E+9", f'{rounded}/1E+9&"bn"'), ("1E+6", f'{rounded}/1E+6&"m"'), ("1000", f"FIXED({rounded},0)")]
        return f"[{first_of([(f'{rounded}>={least}', shown) for least, shown in sizes], rounded)}]"

    def listed(self, key: str, label: str, test: str) -> str:
        """Add the list of the premiums that pass a test, which follows each, and give a caution's first words."""
        premiums = {m.name: (f"{{premium_{key_of(m.name)}}}", f'{{why_{key_of(m.name)}}}=""') for m in METHODS}
        premiums["quoted"] = "{net_quote}", "{net_quote}>0"
        names = (f'IF(AND({known},{p}{test}),", {name}","")' for name, (p, known) in premiums.items())
        self.rows.words(key, label, f"MID({'&'.join(names)},3,99)")
        commas = f'LEN({{{key}}})-LEN(SUBSTITUTE({{{key}}},",",""))'
        several = f'SUBSTITUTE({{{key}}},","," and",{commas})&" premiums are"'
        return f'the [IF({commas}=0,{{{key}}}&" premium is",{several})]'


def sheet(book: Draft, count: int, loss: AnyLoss, losses: Losses, of_all: Sequence[Remark]) -> None:
    """`of_all` are the sentences on no one layer, whole and in short. It adds the row `noted`, and `_in_short`'s."""
    about = "Each caution is tested on the inputs as they stand. The first sheet and the Detail sheet show them whole."
    found = _Cautions(Rows.on_new_sheet(book, "Cautions", about, count, "priced"))
    rows = found.rows
    rows.heading("What is missing")
    found.add("Not priced", ('{refusal}<>""', "not priced: [{refusal}]"), when="used")
    found.add("No technical premium", ('{why_technical}<>""', "no technical premium: [{why_technical}]"), when="priced")
    for method in METHODS:
        why = f"{{why_{key_of(method.name)}}}"
        own = f'AND(LEFT({why},{len(COPY)})="{COPY}",{why}<>{{why_technical}})'
        found.add(f"No {method.name} premium, in this copy", (own, f"no {method.name} premium: [{why}]"), when="priced")
    refusals = list(found.keys)
    found.add("Not reached", ("{priced}=0", OnPrice.UNREACHED()), when="known")
    rows.heading("The losses")
    _of_the_unit(found, Magnitude.of(loss), lone=losses.lone)
    _of_free_cover(found, lone=losses.lone)
    _of_the_losses(found, losses, model_threshold(loss))
    rows.heading("The premiums")
    _of_the_premiums(found, losses)
    rows.heading("Kreps investment")
    _of_kreps(found, losses)
    rows.heading("Butsic")
    _of_butsic(found, losses, any_threshold(loss))
    rows.heading("The technical premium")
    _of_defaults(found)
    _grouped(found, of_all)
    _in_short(found, refusals, len(of_all))


def _of_the_unit(found: _Cautions, magnitude: Magnitude, *, lone: bool) -> None:
    """It adds the row `c_sized`, since a layer that is tiny beside the losses is told nothing else."""
    rows = found.rows
    rows.add("c_top", "The loss that uses the layer up", "{xs}+MIN({wide},{ded}+{year_limit})")
    least = f"IF({{c_top}}<endless,{TINY_LAYER}*{{c_top}},{TINY_ATTACHMENT}*({{xs}}+{{ded}}))"
    rows.add("c_dwarfing", "A typical loss above this would dwarf it", least)
    rows.flag("c_sized", "None does", f"OR({{c_dwarfing}}=0,{{c_dwarfing}}>={magnitude.typical!r})")
    found.add("A smaller unit", ("{c_sized}=0", OnUnit.SMALL_UNIT(typical=roughly(magnitude.typical))), when="priced")
    if 0 < magnitude.rare < math.inf:
        start = "{xs}+{ded}" if lone else "{xs}"
        huge = f"{start}>{HUGE_ATTACHMENT}*{magnitude.rare!r}"
        found.add("A larger unit", (huge, OnUnit.LARGE_UNIT(rare=roughly(magnitude.rare))))


def _of_free_cover(found: _Cautions, *, lone: bool) -> None:
    if lone:
        what, largest, top = "loss", "{largest}", "{xs}+{ded}+{most}"
    else:
        what = '[IF({aggregate}=1,"year\'s total","loss")]'
        largest, top = "IF({aggregate}=1,{largest_total},{largest})", "IF({aggregate}=1,{ded}+{most},{xs}+{wide})"
    shown = found.roughly("c_largest", "The largest loss, or year's total", largest)
    free = found.roughly("c_free", "The cover above it", f"IF({{c_largest}}<endless,{top}-{{c_largest}},0)")
    found.add(
        "Free cover",
        ("{c_free}>endless/2", OnPrice.FREE_UNLIMITED_COVER(what=what, largest=shown)),
        ("{c_free}>0.01*MIN({wide},{year_limit})", OnPrice.FREE_COVER(what=what, largest=shown, free=free)),
    )


def _of_the_losses(found: _Cautions, losses: Losses, smallest: float) -> None:
    if smallest:
        below = f"AND({{xs}}>0,{{xs}}<{SLIGHTLY_BELOW}*{smallest!r})"
        found.add("Small claims", (below, OnPrice.SMALL_CLAIMS(smallest=roughly(smallest))))
    if losses.years == 1:
        found.add("One year", ("TRUE", OnPrice.ONE_YEAR()))
    elif math.isfinite(losses.years):
        error = found.roughly("c_error", "The expected loss's standard error", f"{{sd}}/SQRT({losses.years:.0f}-1)")
        hits = f"[FIXED(MAX(ROUND({{attaching}}*{losses.years:.0f},0),1),0)]"
        wide = "{expected}>0" if losses.years < 10 else "{c_error}>0.25*{expected}"
        part = "[ROUND(100*{c_error}/{expected},0)]"
        found.add(
            "Few years", (wide, OnPrice.FEW_YEARS(hits=hits, years=show(losses.years), error=error, percent=part))
        )
    if losses.lone:
        found.add("Unused reinstatements", ("{pays}=1", OnPrice.UNUSED_REINSTATEMENTS()))


def _whose(names: str) -> str:
    return f'[IF(RIGHT({names},6)="quoted",{text(WHOSE[True])},{text(WHOSE[False])})]'


def _of_the_premiums(found: _Cautions, losses: Losses) -> None:
    most = found.roughly("c_most", "The most that the layer can pay", "{part}*{most}")
    dear = found.listed("c_dear", "Premiums above that", "*{paid}>{c_most}*(1+1E-6)")
    found.add("Too dear", ('{c_dear}<>""', OnPrice.TOO_DEAR(premiums=dear, most=most, whose=_whose("{c_dear}"))))
    least = found.roughly("c_least", "The discounted expected loss", f"{{expected}}/{SAFE}")
    below = "*(1+discount*{extra})<{c_least}*(1-1E-6)"
    cheap = found.listed("c_cheap", "Premiums below that", below)
    costs = f"AND(kept<1,{{net_quote}}>0,{{net_quote}}{below})"
    after = [(f"AND({costs},{{pays}}=1)", '", after costs and reinstatement premiums"'), (costs, '", after costs"')]
    net = first_of([*after, ("{pays}=1", '", after reinstatement premiums"')])
    words: str = OnPrice.TOO_CHEAP(premiums=cheap, least=least, after=f"[{net}]", whose=_whose("{c_cheap}"))
    found.add("Too cheap", ('{c_cheap}<>""', words))
    if losses.endless_tail:
        words = f"{COPY} cannot tell how much of the premium is for very remote losses: give the layer a working limit"
        found.add("Remote losses", ("{limited}=0", Caution(words, OnPrice.REMOTE_LOSSES.code)))
    found.add("No minimum", ("AND(using_minimum_rol>0,weights_given>0,{limited}=0)", OnPrice.NO_MINIMUM()))


def _of_kreps(found: _Cautions, losses: Losses) -> None:
    rows = found.rows
    rows.only("c_sized").flag("c_kreps", "It has a premium", '{why_kreps_investment}=""')
    bases = OnPrice.DIFFERENT_BASES(years="[using_years_to_pay]")
    found.add("Different bases", ("using_years_to_pay<>1", bases), when="c_kreps")
    swap, option = f"1/{SAFE}-1/{{g_target}}", f"({{g_cost}}-1/{{g_target}})*{{g_hedged}}/{SAFE}"
    rows.add("c_minimum", "His minimum rate on line", f"MIN({swap},{option})", FINE_PERCENT)
    rows.flag("c_remote", "It is remote", "{attaching}<=1-using_safety_probability")
    partly = "AND({limited}=1,using_limit_held<>1)"
    line = "{part}*{moved_size}"
    low = f"AND({partly},{{premium_kreps_investment}}<{{c_minimum}}*{line},{{safety}}<MIN({line},{{c_most}}))"
    minimum = "[FIXED(100*{c_minimum},2)]"
    found.add(
        "The variance alone",
        (f"AND({low},{{c_remote}}=1)", OnPrice.REMOTE_BELOW_KREPS_MINIMUM(percent=minimum)),
        (low, OnPrice.BELOW_KREPS_MINIMUM(percent=minimum)),
        (f"AND({partly},{{c_remote}}=1)", OnPrice.REMOTE_LAYER()),
        ("AND({limited}=0,{c_remote}=1)", OnPrice.REMOTE_UNLIMITED_LAYER()),
        when="c_kreps",
    )
    if math.isfinite(losses.years):
        few = f"AND({losses.years:.0f}*(1-using_safety_probability)<1-1E-9,{{safety}}<{{c_most}}*(1-1E-9))"
        words = OnPrice.SAFETY_BEYOND_YEARS(years=show(losses.years), percent="[ROUND(100*using_safety_probability,4)]")
        found.add("Too few years", (few, words), when="c_kreps")


def _of_butsic(found: _Cautions, losses: Losses, smallest: float) -> None:
    rows = found.rows
    rows.only("c_sized").flag("c_butsic", "It has a premium", '{why_butsic}=""')
    rows.flag("c_total", "The layer is on the year's total", "TRUE" if losses.lone else "{xs}=0")
    sds = found.roughly("c_sds", "The load, in sds of the gross loss", "using_load*gross_mean/SQRT(gross_variance)")
    times = found.roughly("c_times", "The loaded mean over the mean", "IF({expected}>0,{b_value}/{expected},0)")
    suits = "50*using_load/{c_sds}"
    words = OnPrice.STEADY_LOSS(sds=sds, times=times, percent=f"[ROUND({suits},1-INT(LOG10({suits})))]")
    found.add("A steady loss", ("AND({expected}>0,OR({c_total}=1,{c_times}>4),{c_sds}>2)", words), when="c_butsic")
    capital = found.roughly("c_capital", "Capital", "{b_capital}")
    most = found.roughly("c_cover", "The most that the layer can pay", "{c_most}")
    slight = "IF({c_total}=1,0,0.05*({b_value}+{b_cost}))"
    words = OnPrice.EXCESS_CAPITAL(capital=capital, most=most)
    found.add("Too much capital", (f"tax_cost*({{b_capital}}-{{c_most}})>{slight}", words), when="c_butsic")
    if smallest:
        needed = found.roughly("c_lifted", "The least claim that the load lifts into the layer", "{xs}/(1+using_load)")
        lacking = f"AND(using_butsic_weight>0,using_load>0,{{xs}}>0,{{c_lifted}}<{SLIGHTLY_BELOW}*{smallest!r})"
        words = OnPrice.UNLIFTED_CLAIMS(smallest=roughly(smallest), needed=needed)
        found.add("No claims to lift", (lacking, words), when="c_butsic")


def _of_defaults(found: _Cautions) -> None:
    def listing(words: dict[str, str]) -> str:
        """The words of each assumption that is at its default, and that a method with a weight uses."""
        parts = []
        for name, told in words.items():
            weights = (f"using_{WEIGHTS[m.name]}" for m in METHODS if name in (f.name for f in fields(m)))
            payout = {"risk_free": "+has_payout*weights_given", "years_to_pay": "*(1-has_payout)"}.get(name, "")
            parts.append(f'IF(unset_{name}*(SUM({",".join(weights)}){payout})>0,", {told}","")')
        return f"MID({'&'.join(parts)},3,999)"

    settings = {name: f"{name}={written_default(name)}" for name in UNITS if name not in OPTIONAL}
    found.rows.words("c_unset", "The defaults behind it", listing(settings))
    matchable = {m.parameter: m.parameter for m in METHODS if m.parameter in settings}
    found.rows.words("c_matchable", "Those that matching sets", listing(matchable))
    found.add(
        "Default assumptions",
        ('OR({why_technical}<>"",{c_unset}="")', ""),
        ('{c_matchable}<>""', OnPrice.UNMATCHED_DEFAULTS(unset="[{c_unset}]", parameters="[{c_matchable}]")),
        ("TRUE", OnPrice.OTHER_DEFAULTS(unset="[{c_unset}]")),
    )


def _grouped(found: _Cautions, of_all: Sequence[Remark]) -> None:
    """Each sentence once, under the first layer that has it, after the names of all that do."""
    rows, layers = found.rows.only("used"), range(1, found.rows.count + 1)
    rows.heading("Each caution once, after the layers that have it")
    for key in found.keys:
        same = f"({{{key}:}}={{{key}}})"
        owners = "&".join(f'IF({{{key}@{n}}}={{{key}}},", "&{{cover@{n}}},"")' for n in layers)
        every = f"AND(SUM({{used:}})>1,SUMPRODUCT(--{same})=SUM({{used:}}))"
        who, last = f"{{{key}_who}}", f"SUMPRODUCT(--{same})-1"
        rows.words(f"{key}_who", "Who has the next", f'IF({{{key}}}="","",MID({owners},3,999))')
        named = f'IF({last}=0,{who},SUBSTITUTE({who},", "," and ",{last}))'
        line = f'CHAR(10)&IF({every},"Every layer",{named})&": "&{{{key}}}&"."'
        told = f"SUMPRODUCT({same}*({{number:}}<{{number}}))>0"
        rows.words(f"{key}_line", f"Caution {key.removeprefix('caution')}", f'IF({{{key}}}="","",IF({told},"",{line}))')
    rows.words("lines", "All of them", "&".join(f"{{{key}_line}}" for key in found.keys))
    rows.words("noted", "The layer's own", "&".join(f'IF({{{key}}}="","","; "&{{{key}}})' for key in found.keys))
    page = rows.page
    page.heading("The whole programme")
    whole = page.down(len(of_all))
    whole.line("of_all", "Cautions on no one layer", [whole for whole, _ in of_all], GENERAL, "cut text")
    whole.line("of_all_short", "In short", [short for _, short in of_all], GENERAL, "cut text")
    own = [f'IF({{of_all@{n + 1}}}="","",CHAR(10)&{{of_all@{n + 1}}})' for n in range(len(of_all))]
    joined = "&".join([*own, *(f"{{lines@{n}}}" for n in layers)])
    page.figure("Every caution", "every_caution", f"=MID({joined},2,32000)", GENERAL, style="cut text")


def _in_short(found: _Cautions, refusals: Sequence[str], remarks: int) -> None:
    """It adds the rows `short_price` and `short_methods`, and the name `every_headline`."""
    rows, layers = found.rows.only("used"), range(1, found.rows.count + 1)
    lines: dict[str, list[str]] = {"price": [], "methods": [], "all": []}
    for caution in in_order(found.tests):
        headline, test = HEADLINES[caution.code], found.tests[caution]
        tests = {"all" if headline.of_all else "price": test}
        if headline.method:
            weight = f"using_{WEIGHTS[headline.method]}"
            tests = {"price": f"AND({test},{weight}>0)", "methods": f"AND({test},{weight}=0)"}
        for place, test in tests.items():
            lines[place].append(f'IF({test},CHAR(10)&{said(headline_of(caution))},"")')
    rows.heading("In short, for the first sheet")
    for place, each in lines.items():
        rows.words(f"short_{place}", f"Beside {place}", f"MID({'&'.join(each)},2,999)")
    shared = first_of([(f'{{short_all@{n}}}<>""', f'CHAR(10)&{{short_all@{n}}}&"."') for n in layers])
    rows.words("refused", "What is missing", "&".join(f"{{{key}_line}}" for key in refusals))
    refused = (f"{{refused@{n}}}" for n in layers)
    own = (f'IF({{of_all_short@{n + 1}}}="","",CHAR(10)&{{of_all_short@{n + 1}}})' for n in range(remarks))
    rows.page.figure(
        "On no one layer",
        "every_headline",
        f"=MID({'&'.join([*refused, *own, shared])},2,32000)",
        GENERAL,
        style="cut text",
    )
