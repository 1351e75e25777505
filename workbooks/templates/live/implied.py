"""The Implied sheet: the parameter at which each method gives the quote. Each search is a few rows of secant steps."""

from itertools import pairwise

from workbooks.layout.draft import FINE_PERCENT, Draft
from workbooks.layout.formulas import first_of, reason, text
from workbooks.templates.live import investment
from workbooks.templates.live.investment import SAFE
from workbooks.templates.live.lines import CHANCE, FIGURE, Rows
from workbooks.templates.live.losses import COPY, Losses
from workbooks.templates.live.prices import distorted

_POWERS = (1, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03, 0.01, 1e-200)
_R_STEPS, _YIELD_STEPS = 9, 12
_UNSETTLED = text(f"{COPY}'s search did not settle")


def sheet(book: Draft, count: int, stretches: int, losses: Losses) -> None:
    about = "The parameter at which each method's premium is the quote, net of costs."
    rows = Rows.on_new_sheet(book, "Implied", about, count)
    rows.heading("At the quote")
    rows.flag("quoted", "The layer is priced, and has a quote", "AND({priced}=1,{net_quote}>0,{expected}>0)")
    rows = rows.only("quoted")
    rows.add("q_mean", "The mean loss, net of reinstatement premiums", "{expected}-{net_quote}*{extra}")
    rows.add("q_sd", "Its sd", f"SQRT({investment.net_variance('{net_quote}')})")
    rows.flag("q_varies", "It varies", "{q_sd}>1E-7*{expected}")
    rows.add("implied_reluctance", "Reluctance", "IF({q_varies}=1,({net_quote}/discount-{q_mean})/{q_sd},0)", FIGURE)
    rows.words("why_reluctance", "Why there is none", reason("{no_sd}", 'IF({q_varies}=1,"","the loss does not vary")'))
    _r(rows, losses)
    _yield(rows, stretches)


def _secant(key: str, step: int, low: str, high: str) -> str:
    """The next trial, from the rows KEY and KEY_gap of the two steps before."""
    (x, y), (before, was) = ((f"{{{key}{n}}}", f"{{{key}_gap{n}}}") for n in (step - 1, step - 2))
    return f"IF(OR(ABS({y})<1E-12,{y}={was}),{x},MEDIAN({low},{x}-{y}*({x}-{before})/({y}-{was}),{high}))"


def _r(rows: Rows, losses: Losses) -> None:
    def gap(power: str) -> str:
        extra = f"IF({{pays}}=1,{distorted('reinstated', power)},0)"
        return f"LN({{part}}*({distorted('recovery', power)}{losses.beyond(power)})/(1/discount+{extra})/{{net_quote}})"

    rows.heading("r: the logarithm of the PH premium over the quote, until it passes 0")
    for n, power in enumerate(_POWERS):
        formula = gap(f"{power:G}")
        rows.add(
            f"scan{n}",
            f"At r = {power:.2f}",
            f"IF({{scan{n - 1}}}>=0,{{scan{n - 1}}},{formula})" if n else formula,
            FIGURE,
        )
    brackets = list(enumerate(pairwise(_POWERS), start=1))
    for step, label in enumerate(("The r before it passes", "The r at which it has passed")):
        rows.add(f"r{step}", label, first_of([(f"{{scan{n}}}>=0", f"{r[step]:G}") for n, r in brackets], "1"), FIGURE)
        gaps = [(f"{{scan{n}}}>=0", f"{{scan{n - 1 + step}}}") for n, _ in brackets]
        rows.add(f"r_gap{step}", "    its gap", first_of(gaps, "1"), CHANCE)
    for step in range(2, _R_STEPS + 2):
        rows.add(f"r{step}", f"Step {step - 1}", _secant("r", step, "{r1}", "{r0}"), FIGURE)
        again = f"IF({{r{step}}}={{r{step - 1}}},{{r_gap{step - 1}}},{gap(f'{{r{step}}}')})"
        rows.add(f"r_gap{step}", "    its gap", again, CHANCE)
    last = _R_STEPS + 1
    rows.add("implied_r", "Implied r", f"IF({{scan0}}>=-hair,1,{{r{last}}})", FIGURE)
    cases = [
        ("{scan0}>hair", text("the quote is below the expected loss's own premium, so no r from 0 to 1 gives it")),
        ("{scan0}>=-hair", '""'),
        (f"{{scan{len(_POWERS) - 1}}}<0", text(f"{COPY} finds no r at which the premium is as high as the quote")),
        (f"ABS({{r_gap{last}}})>1E-9", _UNSETTLED),
        (
            f"{{part}}*({losses.left_out('{implied_r}')})*discount>0.002*{{net_quote}}",
            text(f"{COPY} cannot follow the tail at so low an r"),
        ),
    ]
    rows.words("why_r", "Why there is none", reason("{no_ph}", first_of(cases)))


def _gap(rows: Rows, key: str, name: str, level: str) -> None:
    """Add the premium over the quote, less 1, at the growth whose rows start with `key`."""
    target, spread, put, removed, hedged, cost = (
        f"{{{key}{row}}}" for row in ("target", "spread", "put", "removed", "hedged", "cost")
    )
    swap = f"MAX({{q_sd}}/SQRT({spread}),({level}-{{q_mean}})/{target})*({target}/{SAFE}-1)+{{q_mean}}/{SAFE}"
    left, gain = f"ABS({spread}-{removed})", f"({spread}*{put}*(2*{target}+{put})+{removed}*{target}^2)"
    variance = investment.root(gain, f"(-{target}*{left}*{{q_mean}})", f"({left}*{{q_mean}}^2+({{q_sd}}*{hedged})^2)")
    rows.add(f"{name}_assets", "Assets for the option's variance constraint", f"MIN({variance},endless)")
    safety = f"({hedged}/{SAFE}*{level}-{{q_mean}})/{target}"
    option = f"MAX({{{name}_assets}},{safety})*({cost}*{target}-1)+{{q_mean}}*{cost}"
    rows.add(name, "The cheaper premium over the quote, less 1", f"MIN({swap},{option})/{{net_quote}}-1", CHANCE)


def _yield(rows: Rows, stretches: int) -> None:
    def net(recovery: str, extra: str) -> str:
        return f"{{part}}*{recovery}-{{net_quote}}*{extra}"

    def trial(step: int | str, title: str, formula: str) -> None:
        rows.heading(f"Target yield: {title}")
        rows.add(f"y{step}", "Yield", formula, "0.0000%")
        investment.growth(rows, f"y{step}_", f"{{y{step}}}")
        _gap(rows, f"y{step}_", f"y_gap{step}", "{q_level}")

    rows.heading("Target yield: the net loss to be funded")
    rows.add("q_least", "At least", f"MAX({{q_mean}},IF({{held}}>0,{net('{held}', '{held_extra}')},{{q_mean}}))")
    rows.flag("q_ordered", "The quantile of the recovery gives it", investment.ordered("{net_quote}", stretches))
    worst = ",".join(net(*corner) for corner in investment.corners(stretches))
    level = f"MAX({{q_least}},IF({{q_ordered}}=1,{net('{quantile}', '{quantile_extra}')},MAX({worst})))"
    rows.add("q_level", "The safety level, or else the worst year", level)
    trial("_most", "the most", "1")
    trial(0, "the least", "using_risk_free")
    trial(1, "the first step", "using_risk_free+(1-using_risk_free)/50")
    last = _YIELD_STEPS
    for step in range(2, last + 1):
        trial(step, f"step {step}", _secant("y", step, "using_risk_free", "1"))
    rows.heading("Target yield: the answer")
    _gap(rows, f"y{last}_", "y_gap_best", "{q_least}")
    rows.add("implied_target_yield", "Implied target yield", f"{{y{last}}}", FINE_PERCENT)
    cases = [
        ("{y_gap0}>hair", text("the quote earns less than the risk-free rate")),
        ("{y_gap_most}<0", text("the quote is so high that it earns more than 100% a year")),
        (f"ABS({{y_gap{last}}})>1E-9", _UNSETTLED),
        ("AND({q_ordered}=0,ABS({y_gap_best})>1E-9)", text(investment.UNORDERED)),
    ]
    rows.words("why_yield", "Why there is none", reason("{no_sd}", "{why_safety}", first_of(cases)))
