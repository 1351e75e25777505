"""Kreps' investment-equivalent premium, net of reinstatement premiums, with no search.

By eqs. 1 and 28 the premium is a straight line in the assets. Put into the variance constraint, that gives a
quadratic in the assets, and in the safety constraint, a straight line.
"""

from workbooks.layout.formulas import first_of, reason, text
from workbooks.templates.live.lines import CHANCE, FIGURE, Rows
from workbooks.templates.live.losses import COPY
from workbooks.templates.live.terms import reinstated

NEVER_ENOUGH = (
    "no premium is enough, since the reinstatement premiums add more risk than they pay for: "
    "lower the reinstatement rate, or the load"
)
UNORDERED = (
    f"{COPY} cannot find the safety level where a reinstatement costs more than the cover that it restores: "
    "lower the reinstatement rate"
)
BLURRED = f"{COPY} cannot find this layer's safety level closely enough"
SAFE = "((1+using_risk_free)^paid_after)"


def net_variance(premium: str) -> str:
    return f"MAX({{part}}^2*{{variance}}-2*{{part}}*{premium}*{{joint}}+{premium}^2*{{extra_variance}},0)"


def net_joint(premium: str) -> str:
    """The net loss's covariance with the reinstatement premiums."""
    return f"({{part}}*{{joint}}-{premium}*{{extra_variance}})"


def root(a: str, b: str, c: str) -> str:
    """The least y from 0 at which a y^2 + 2 b y reaches c, or `endless`."""
    square = f"{b}^2+{a}*{c}"
    cases = [(f"{c}<=0", "0"), (f"{square}<0", "endless"), (f"{b}>0", f"{c}/({b}+SQRT({square}))")]
    return first_of([*cases, (f"{a}>0", f"(SQRT({square})-{b})/{a}")], "endless")


def growth(rows: Rows, key: str, target_yield: str) -> None:
    """Appendices 1 and 2. The rows' keys start with `key`."""

    def add(name: str, label: str, formula: str) -> None:
        rows.add(key + name, label, formula.replace("{_", "{" + key), FIGURE)

    add("target", "Target growth", f"(1+{target_yield})^paid_after")
    add("sigma", "Sigma over the period", f"SQRT(paid_after*LN(1+(using_yield_sd/(1+{target_yield}))^2))")
    add("spread", "Variance of the target", "{_target}^2*(EXP({_sigma}^2)-1)")
    add("zeta", "Strike, in sigmas", f"LN({SAFE}/{{_target}})/{{_sigma}}+{{_sigma}}/2")
    shortfall = "{_target}*NORMSDIST({_zeta}-{_sigma})"
    add("put", "Mean payoff of the put", f"{SAFE}*NORMSDIST({{_zeta}})-{shortfall}")
    square = f"{SAFE}*({{_put}}-{shortfall})+({{_spread}}+{{_target}}^2)*NORMSDIST({{_zeta}}-2*{{_sigma}})"
    add("removed", "Variance that it removes", f"ABS({{_put}}*(2*({{_target}}-{SAFE})+{{_put}})+{square})")
    add("hedged", "Hedged growth", "{_target}+{_put}")
    add("cost", "What 1 at the end costs, hedged", "2*NORMSDIST({_sigma}/2)/{_hedged}")


def corners(stretches: int) -> list[tuple[str, str]]:
    """The recoveries at which the net loss bends or ends, each with the premiums that it brings in."""
    return [
        ("0", "0"),
        ("{most}", "{most_extra}"),
        *((f"{{top{k}}}", f"{{extra{k}}}") for k in range(1, stretches + 1)),
    ]


def ordered(premium: str, stretches: int) -> str:
    """Whether the years that recover more than the quantile are those that cost more, net."""
    level, slack = f"{{part}}*{{quantile}}-{premium}*{{quantile_extra}}", f"1E-9*{premium}"
    gaps = ((top, f"{{part}}*{top}-{premium}*{extra}-({level})") for top, extra in corners(stretches))
    return f"AND({','.join(f'IF({top}<={{quantile}},{gap}<={slack},{gap}>=-{slack})' for top, gap in gaps)})"


def rows(rows: Rows, stretches: int) -> None:
    rows.heading("Kreps investment: the recoveries that must be funded")
    known = rows.only("known")
    held = "IF(AND({limited}=1,{part}>0),MIN(using_limit_held*{moved_size},{most}),0)"
    known.add("held", "The part of the limit that is held", held)
    known.add("safety", "The safety level", "{part}*MAX({quantile},{mean},{held})")
    vague = f'IF({{part}}*{{blur}}>0.02*{{safety}},{text(BLURRED)},"")'
    known.words("why_safety", "Why there is none", reason("{no_quantile}", vague))
    for key, label in (("quantile", "the quantile"), ("held", "what is held"), ("most", "the most recovered")):
        rows.add(f"{key}_extra", f"Premiums brought in at {label}", reinstated(f"{{{key}}}", stretches), FIGURE)
    for k in range(1, stretches + 1):
        rows.add(f"extra{k}", f"Premiums brought in at top {k}", reinstated(f"{{top{k}}}", stretches), FIGURE)
    growth(rows, "g_", "using_target_yield")
    _technique(rows, "swap", f"1/{SAFE}", "1", "0", stretches)
    spread = "ABS({g_spread}-{g_removed})/{g_hedged}^2"
    _technique(rows, "option", "{g_cost}", f"{{g_hedged}}/{SAFE}", spread, stretches)
    rows.heading("Kreps investment: the cheaper technique")
    rows.add("premium_kreps_investment", "Premium", "MIN({swap_premium},{option_premium})")
    premium, tight = "{premium_kreps_investment}", "MIN({swap_%s},{option_%s})"
    any_level = f"{tight % ('worst', 'worst')}-{tight % ('least', 'least')}<=1E-9*ABS({premium})"
    found = f"OR({{pays}}=0,{ordered(premium, stretches)},{any_level})"
    rows.flag("level_found", "The quantile of the recovery gives that of the net loss", found)
    blurred = f"{tight % ('blurred', 'blurred')}-{premium}>0.004*ABS({premium})"
    cases = [
        (f"{premium}>=endless", text(NEVER_ENOUGH)),
        ("{level_found}=0", text(UNORDERED)),
        (blurred, text(BLURRED)),
    ]
    rows.words("why_kreps_investment", "Why there is none", reason("{no_sd}", "{no_quantile}", first_of(cases)))


def _technique(rows: Rows, key: str, cost: str, funded: str, spread: str, stretches: int) -> None:
    def add(name: str, label: str, formula: str, *form: str) -> None:
        rows.add(f"{key}_{name}", label, formula.replace("{_", "{" + key + "_"), *form)

    def to_fund(recovery: str, extra: str) -> str:
        net = f"{{_funded}}*({{part}}*{recovery}-{{_base}}*{extra})-{{_mean}}"
        return f"({net})/({{_target}}+{{_slope}}*{{_funded}}*{extra})"

    def premium(*assets: str) -> str:
        most = f"MAX({','.join(('{_variance}', '{_floor}', *assets))})"
        return f"IF({{_variance}}=endless,endless,{{_base}}+{{_slope}}*{most})"

    rows.heading(f"Kreps investment: the {key}")
    add("cost", "What 1 at the end costs", cost, FIGURE)
    add("funded", "Mean growth, over the growth that is guaranteed", funded, FIGURE)
    add("spread", "Variance of the growth, over its mean squared", spread, FIGURE)
    add("base", "The premium with no assets", "{_cost}*{expected}/(1+{_cost}*{extra})")
    add("slope", "The premium for each 1 of assets", "({_cost}*{g_target}-1)/(1+{_cost}*{extra})", FIGURE)
    add("mean", "The net mean with no assets", "{expected}-{_base}*{extra}")
    add("target", "Target growth, less what it takes off that", "{g_target}-{_slope}*{extra}", FIGURE)
    add("a", "Quadratic: a", "{g_spread}-{_spread}*{_target}^2-{extra_variance}*{_slope}^2", CHANCE)
    add("b", "Quadratic: b", f"{{_slope}}*{net_joint('{_base}')}-{{_spread}}*{{_target}}*{{_mean}}")
    add("c", "Quadratic: c", f"{net_variance('{_base}')}+{{_spread}}*{{_mean}}^2", CHANCE)
    add("variance", "Assets for the variance constraint", root("{_a}", "{_b}", "{_c}"))
    mean, held = to_fund("{mean}", "{extra}"), to_fund("{held}", "{held_extra}")
    add("floor", "Assets to fund the mean, and what is held", f"MAX({mean},IF({{held}}>0,{held},0))")
    add("safety", "Assets to fund the quantile", to_fund("{quantile}", "{quantile_extra}"))
    add("assets", "Assets", "MAX({_variance},{_floor},{_safety})")
    outgrown = "{_a}*{_assets}^2+2*{_b}*{_assets}<{_c}*(1-1E-6)"
    add("premium", "Premium", f"IF(AND({{_a}}<0,{outgrown}),endless,{premium('{_safety}')})")
    add("least", "    if the quantile were the best year", premium())
    add("worst", "    if it were the worst", premium(*(to_fund(*corner) for corner in corners(stretches))))
    add("blurred", "    if it were out by all it may be", premium(to_fund("({quantile}+{blur})", "{quantile_extra}")))
