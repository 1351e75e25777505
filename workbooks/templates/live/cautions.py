"""The Cautions sheet: the engine's cautions as formulas, in its own words, so that they follow the inputs."""

import math
from collections.abc import Sequence

from engine.checks import show
from engine.programme.methods import METHODS
from engine.programme.rows import key_of
from workbooks.layout.draft import FINE_PERCENT, GENERAL, Draft, Formula
from workbooks.templates.live.investment import SAFE
from workbooks.templates.live.lines import Rows, first_of, text
from workbooks.templates.live.losses import COPY, Losses

_ADVICE = "use more years, or a fitted model"
_VARIANCE_ALONE = "the layer is more remote than safety_probability, so Kreps investment prices its variance alone"
_CHECK = "check the terms and the load"
_HOLD = "to fund the whole limit, assume limit_held=100%"


def _said(words: str) -> str:
    """A formula for a sentence, in which what stands between [ and ] is a formula."""
    parts = words.replace("]", "[").split("[")
    return "&".join(part if n % 2 else text(part) for n, part in enumerate(parts) if part)


class _Cautions:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.keys: list[str] = []

    def add(self, label: str, *cases: tuple[str, str], when: str = "priced") -> None:
        self.keys.append(f"caution{len(self.keys)}")
        self.rows.only(when).words(self.keys[-1], label, first_of([(test, _said(words)) for test, words in cases]))

    def roughly(self, key: str, label: str, formula: str) -> str:
        """Add an amount, and give it as a caution prints it."""
        self.rows.add(key, label, formula)
        amount, rounded = f"{{{key}}}", f"{{{key}_round}}"
        self.rows.add(f"{key}_round", "    to 3 figures", f"IF({amount}>0,ROUND({amount},2-INT(LOG10({amount}))),0)")
        sizes = [("1E+9", f'{rounded}/1E+9&"bn"'), ("1E+6", f'{rounded}/1E+6&"m"'), ("1000", f"FIXED({rounded},0)")]
        return f"[{first_of([(f'{rounded}>={least}', shown) for least, shown in sizes], rounded)}]"

    def listed(self, key: str, label: str, test: str) -> str:
        """Add the list of the premiums that pass a test, and give the words that open a caution on them."""
        premiums = {m.name: (f"{{premium_{key_of(m.name)}}}", f'{{why_{key_of(m.name)}}}=""') for m in METHODS}
        premiums["quoted"] = "{net_quote}", "{net_quote}>0"
        names = (f'IF(AND({known},{p}*{{paid}}{test}),", {name}","")' for name, (p, known) in premiums.items())
        self.rows.words(key, label, f"MID({'&'.join(names)},3,99)")
        commas = f'LEN({{{key}}})-LEN(SUBSTITUTE({{{key}}},",",""))'
        several = f'SUBSTITUTE({{{key}}},","," and",{commas})&" premiums are"'
        return f'the [IF({commas}=0,{{{key}}}&" premium is",{several})]'


def sheet(book: Draft, count: int, losses: Losses, of_all: Sequence[str | Formula]) -> None:
    """`of_all` are the sentences that are about no one layer. It adds the rows `noted` and `lines`."""
    about = "Each caution is tested on the inputs as they stand. The first sheet and the Detail sheet show them whole."
    found = _Cautions(Rows.on_new_sheet(book, "Cautions", about, count, "priced"))
    rows = found.rows
    rows.heading("What is missing")
    found.add("Not priced", ('{refusal}<>""', "not priced: [{refusal}]"), when="used")
    found.add("Not reached", ("{priced}=0", "[{unreached}]"), when="known")
    found.add("No technical premium", ('{why_technical}<>""', "no technical premium: [{why_technical}]"))
    for method in METHODS:
        why = f"{{why_{key_of(method.name)}}}"
        own = f'AND(LEFT({why},{len(COPY)})="{COPY}",{why}<>{{why_technical}})'
        found.add(f"No {method.name} premium, in this copy", (own, f"no {method.name} premium: [{why}]"))
    rows.heading("The losses")
    _of_the_losses(found, losses)
    rows.heading("The premiums")
    _of_the_premiums(found, losses)
    rows.heading("Kreps investment")
    _of_kreps(found, losses)
    rows.heading("Butsic")
    _of_butsic(found, losses)
    _grouped(found, of_all)


def _of_the_losses(found: _Cautions, losses: Losses) -> None:
    by_year = "TRUE" if losses.lone else "{aggregate}=1"
    largest = "{largest}" if losses.lone else "IF({aggregate}=1,{largest_total},{largest})"
    top = f"IF({by_year},{'{xs}+' * losses.lone}{{ded}}+{{most}},{{xs}}+{{wide}})"
    shown = found.roughly("c_largest", "The largest loss, or year's total", largest)
    free = found.roughly("c_free", "The cover above it", f"IF({{c_largest}}<endless,{top}-{{c_largest}},0)")
    what = "loss" if losses.lone else '[IF({aggregate}=1,"year\'s total","loss")]'
    ending = "above that is priced as free: use a model with a longer tail, or add a charge for it"
    found.add(
        "Free cover",
        ("{c_free}>endless/2", f"the largest {what} is {shown}, so all the cover {ending}"),
        ("{c_free}>0.01*MIN({wide},{year_limit})", f"the largest {what} is {shown}, so the {free} of cover {ending}"),
    )
    if losses.years == 1:
        one = f"the expected loss rests on one year, so its standard error is unknown: {_ADVICE}"
        found.add("One year", ("TRUE", one))
    elif math.isfinite(losses.years):
        error = found.roughly("c_error", "The expected loss's standard error", f"{{sd}}/SQRT({losses.years:.0f}-1)")
        hits = f"[FIXED(MAX(ROUND({{attaching}}*{losses.years:.0f},0),1),0)] of {show(losses.years)} years"
        wide = "{expected}>0" if losses.years < 10 else "{c_error}>0.25*{expected}"
        part = "[ROUND(100*{c_error}/{expected},0)]%"
        words = f"the expected loss rests on losses in {hits}, so its standard error is {error} ({part}): {_ADVICE}"
        found.add("Few years", (wide, words))
    if losses.lone:
        words = (
            "the loss is one total for the year, so the reinstatements are paid for and never used, which lowers "
            "the price: leave them out, or use a model of events"
        )
        found.add("Unused reinstatements", ("{pays}=1", words))


def _of_the_premiums(found: _Cautions, losses: Losses) -> None:
    most = found.roughly("c_most", "The most that the layer can pay", "{part}*{most}")
    dear = found.listed("c_dear", "Premiums above that", ">{c_most}*(1+1E-6)")
    words = f"{dear} above the most that the layer can pay, {most}: no buyer would pay that, so {_CHECK}"
    found.add("Too dear", ('{c_dear}<>""', words))
    least = found.roughly("c_least", "The discounted expected loss", f"{{expected}}/{SAFE}")
    cheap = found.listed("c_cheap", "Premiums below that", "<{c_least}*(1-1E-6)")
    costs = 'AND(kept<1,RIGHT({c_cheap},6)="quoted")'
    after = [(f"AND({costs},{{pays}}=1)", '", after costs and reinstatement premiums"'), (costs, '", after costs"')]
    net = first_of([*after, ("{pays}=1", '", after reinstatement premiums"')])
    words = f"{cheap} below the discounted expected loss of {least}[{net}]: expect to lose money at that price"
    found.add("Too cheap", ('{c_cheap}<>""', words))
    if losses.endless_tail:
        words = f"{COPY} cannot tell how much of the premium is for very remote losses: give the layer a working limit"
        found.add("Remote losses", ("{limited}=0", words))
    words = "the layer is unlimited, so minimum_rol is not applied: give it a working limit"
    found.add("No minimum", ("AND(using_minimum_rol>0,weights_given>0,{limited}=0)", words))


def _of_kreps(found: _Cautions, losses: Losses) -> None:
    rows = found.rows
    rows.flag("c_kreps", "It has a premium", '{why_kreps_investment}=""')
    words = (
        "the methods are on different bases, as only Kreps investment uses years_to_pay=[using_years_to_pay] "
        "(Butsic discounts for one year, and the others not at all): compare them at years_to_pay=1"
    )
    found.add("Different bases", ("using_years_to_pay<>1", words), when="c_kreps")
    swap, option = f"1/{SAFE}-1/{{g_target}}", f"({{g_cost}}-1/{{g_target}})*{{g_hedged}}/{SAFE}"
    rows.add("c_minimum", "His minimum rate on line", f"MIN({swap},{option})", FINE_PERCENT)
    rows.flag("c_remote", "It is remote", "{attaching}<=1-using_safety_probability")
    partly = "AND({limited}=1,using_limit_held<>1)"
    low = f"AND({partly},{{premium_kreps_investment}}<{{c_minimum}}*{{line}},{{safety}}<MIN({{line}},{{c_most}}))"
    below = f"below his minimum rate on line of [FIXED(100*{{c_minimum}},2)]%: {_HOLD}"
    found.add(
        "The variance alone",
        (f"AND({low},{{c_remote}}=1)", f"{_VARIANCE_ALONE}, which is {below}"),
        (low, f"the Kreps investment premium is {below}"),
        (f"AND({partly},{{c_remote}}=1)", f"{_VARIANCE_ALONE}: {_HOLD}"),
        ("AND({limited}=0,{c_remote}=1)", f"{_VARIANCE_ALONE}: raise safety_probability"),
        when="c_kreps",
    )
    if math.isfinite(losses.years):
        few = f"AND({losses.years:.0f}*(1-using_safety_probability)<1-1E-9,{{safety}}<{{c_most}}*(1-1E-9))"
        words = (
            f"{show(losses.years)} years cannot show a safety level at [ROUND(100*using_safety_probability,4)]%, so "
            "Kreps investment takes the worst of them: use a fitted model, or a lower safety_probability"
        )
        found.add("Too few years", (few, words), when="c_kreps")


def _of_butsic(found: _Cautions, losses: Losses) -> None:
    rows = found.rows
    rows.flag("c_butsic", "It has a premium", '{why_butsic}=""')
    rows.flag("c_total", "The layer is on the year's total", "TRUE" if losses.lone else "{xs}=0")
    sds = found.roughly("c_sds", "The load, in sds of the gross loss", "using_load*gross_mean/SQRT(gross_variance)")
    times = found.roughly("c_times", "The loaded mean over the mean", "IF({expected}>0,{b_value}/{expected},0)")
    suits = "50*using_load/{c_sds}"
    words = (
        f"Butsic's load moves the gross loss by {sds} sds, and values this layer at {times} times its expected loss: "
        f"set a load that suits so steady a loss, such as load=[ROUND({suits},1-INT(LOG10({suits})))]%"
    )
    found.add("A steady loss", ("AND({expected}>0,OR({c_total}=1,{c_times}>4),{c_sds}>2)", words), when="c_butsic")
    capital = found.roughly("c_capital", "Capital", "{b_capital}")
    most = found.roughly("c_cover", "The most that the layer can pay", "{c_most}")
    slight = "IF({c_total}=1,0,0.05*({b_value}+tax_cost*{b_capital}))"
    words = (
        f"Butsic charges for capital of {capital}, above all that the cover can pay, {most}: "
        "set line_capital_ratio and line_factor for this line"
    )
    found.add("Too much capital", (f"tax_cost*({{b_capital}}-{{c_most}})>{slight}", words), when="c_butsic")


def _grouped(found: _Cautions, of_all: Sequence[str | Formula]) -> None:
    """Each sentence once, under the first layer that has it, after the names of all that do."""
    rows, layers = found.rows.only("used"), range(1, found.rows.count + 1)
    rows.heading("Each caution once, after the layers that have it")
    for key in found.keys:
        same = f"({{{key}:}}={{{key}}})"
        owners = "&".join(f'IF({{{key}@{n}}}={{{key}}},", "&{{cover@{n}}},"")' for n in layers)
        every = f"AND(SUM({{used:}})>1,SUMPRODUCT(--{same})=SUM({{used:}}))"
        line = f'CHAR(10)&IF({every},"Every layer",MID({owners},3,999))&": "&{{{key}}}&"."'
        said = f"SUMPRODUCT({same}*({{number:}}<{{number}}))>0"
        rows.words(f"{key}_line", f"Caution {key.removeprefix('caution')}", f'IF({{{key}}}="","",IF({said},"",{line}))')
    rows.words("lines", "All of them", "&".join(f"{{{key}_line}}" for key in found.keys))
    rows.words("noted", "The layer's own", "&".join(f'IF({{{key}}}="","","; "&{{{key}}})' for key in found.keys))
    page = rows.page
    page.heading("The whole programme")
    whole = page.down(len(of_all))
    whole.line("of_all", "Cautions on no one layer", of_all, GENERAL, "cut text")
    own = [f'IF({{of_all@{n + 1}}}="","",CHAR(10)&{{of_all@{n + 1}}})' for n in range(len(of_all))]
    joined = "&".join([*own, *(f"{{lines@{n}}}" for n in layers)])
    page.figure("Every caution", "every_caution", f"=MID({joined},2,32000)", GENERAL, style="cut text")
