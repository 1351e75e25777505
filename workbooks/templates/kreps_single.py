"""The kreps-single template: Table 1, the four cases, the minimum rate on line, and pooling."""

from workbooks.layout.draft import (
    CORRELATION,
    FINE_PERCENT,
    GENERAL,
    MONEY,
    OPTIONAL,
    PERCENT,
    POSITIVE,
    PROBABILITY,
    RATIO,
    Across,
    Draft,
    Limits,
    Sheet,
)
from workbooks.templates import common

_TIMES = range(1, 5)
_FINE = "0.000000"


def draft() -> Draft:
    book = Draft("kreps-single")
    subtitle = "The price at which a contract with one payment is as good a use of capital as your other investments."
    summary = common.front_sheet(book, "Investment-equivalent pricing", subtitle)
    _inputs(summary)
    frame = common.answers(
        summary,
        [
            ("Risk load", "risk_load", "={c_load@1}", MONEY),
            ("Premium, with expenses", "", "={total@1}", MONEY),
            ("Capital that you put up", "assets", "={c_assets@1}", MONEY),
            ("Least rate on line for any layer", "", "={least@1}", FINE_PERCENT),
            ("Load when pooled, as a part of two alone", "", "=pooling_ratio", PERCENT),
        ],
    )
    series = {"Option": "c_option_load", "Swap": "c_swap_load"}
    summary.chart("column", "Risk load by technique", "c_years", series, *frame, MONEY, "Years until payment")
    summary.heading("The price at each time of payment", last=common.LAST_INPUT_COLUMN)
    table = summary.across(_TIMES)
    table.line("", "Years until payment", "={c_years}", GENERAL, "header")
    table.line("", "Risk load", "={c_load}", style="answer")
    table.line("", "Premium, with expenses", "={total}")
    table.line("", "Capital that you put up", "={c_assets}")
    table.line("", "What sets the capital", '=IF({constraint}="safety","the safety level","the swings")', GENERAL)
    table.line("", "Technique used", "={c_technique}", GENERAL)
    _table_1(book)
    _cases_sheet(book)
    _pooling_sheet(book)
    _checks(book)
    _guide(book)
    return book


def _inputs(sheet: Sheet) -> None:
    ask, years = sheet.input, Limits(0.01, 50)
    ask("Expected loss", "loss_mean", 1e6, MONEY, POSITIVE, "what the contract pays on average, such as 1,000,000")
    ask(
        "Its standard deviation",
        "loss_sd",
        2e6,
        MONEY,
        POSITIVE,
        "how far the loss swings about that, such as 2,000,000",
    )
    ask("Years until payment", "time_1", 1, GENERAL, years, "from the premium to the loss being paid, such as 1.5")
    hint = "the chance that your funds cover the loss, such as 99.9%"
    ask("Safety probability", "safety_probability", 0.999, FINE_PERCENT, PROBABILITY, hint)
    hint = "the loss to be ready for, such as the limit; blank uses the line above"
    ask("Or a safety level", "given_safety_level", None, MONEY, OPTIONAL, hint)
    common.investment_inputs(sheet, 0.053, 0.084, 0.036)
    hint = "from -1 to 1, such as -0.2 if large losses come with poor yields"
    ask("Correlation of loss and yield", "correlation", 0, "0.00", CORRELATION, hint)
    hint = "swap holds bonds; option insures the investment; best is the cheaper"
    ask("Technique", "technique", "best", GENERAL, Limits(choices=("best", "swap", "option")), hint)
    ask("Expenses", "expense_ratio", 0.13, PERCENT, Limits(0, 0.99), "as a part of the premium, such as 13%")
    for time, label in zip(_TIMES[1:], ("Second", "Third", "Fourth"), strict=True):
        hint = f"other years until payment, for the table and the chart, such as {time}"
        ask(f"{label} time to compare", f"time_{time}", time, GENERAL, years, hint)


def _table_1(book: Draft) -> None:
    sheet = book.sheet("Table 1", "Table 1: the price at each time", "Kreps' rows, in his words.", 36, [15] * 4)
    sheet.row += 1
    table = sheet.across(_TIMES)
    table.line("", "Time", "={c_years}", GENERAL, "header")
    table.line("", "Option rate", "={c_rate}", FINE_PERCENT)
    table.line("", "Risk load", "={c_load}", style="answer")
    table.line("loaded", "Risk-loaded premium", "={c_load}+loss_mean/{c_safe}")
    table.line("total", "Total premium", "={loaded}/(1-expense_ratio)")
    table.line("", "Allocated assets", "={c_assets}")
    table.line("funds", "Initial investment", '=({loaded}+{c_assets})/(1+IF({c_technique}="option",{c_rate},0))')
    safety = 'IF({c_technique}="option",{c_option_safety_assets},{c_swap_safety_assets})'
    table.line("constraint", "Determining constraint", f'=IF({{c_assets}}>{safety},"variance","safety")', GENERAL)
    table.line("period", "Safety value, in years", "=1/MAX({failure},1E-300)", "[<1000000000]#,##0;0.0E+00")
    table.line("sd_ratio", "Annualized std/target std", "={annual_sd}/yield_sd", "0%")
    table.line("", "Technique", "={c_technique}", GENERAL)


def cases(sheet: Sheet, table: Across, p: str, level: str) -> None:
    """From lines for the years, mean and sd, to the chosen case. Keys start with `p`."""

    def line(key: str, label: str, formula: str, number_format: str = MONEY, style: str = "value") -> None:
        table.line(p + key, label, formula.replace("{_", "{" + p), number_format, style)

    line("sigma", "Loss sigma", "=SQRT(LN(1+({_sd}/{_mean})^2))", RATIO)
    line(
        "level",
        "Safety level",
        level.replace("LOGNORMAL", "{_mean}*EXP({_sigma}*(NORMSINV(safety_probability)-{_sigma}/2))"),
    )
    sheet.heading("The investment")
    common.hedged_lines(table, p, f"{{{p}years}}")
    line("variance", "Target variance", "={_target}^2*(EXP({_spread}^2)-1)", _FINE)
    square = "={_safe}*({_put}-{_target}*NORMSDIST({_zeta}-{_spread}))"
    square += "+({_variance}+{_target}^2)*NORMSDIST({_zeta}-2*{_spread})"
    line("square", "Mean square payoff of the put", square, _FINE)
    line("removed", "Variance that the put removes", "={_put}*(2*({_target}-{_safe})+{_put})+{_square}", _FINE)
    line("hedged_sd", "Hedged standard deviation", "=SQRT({_variance}-{_removed})", _FINE)
    sheet.heading("Swap")
    line("swap_variance_assets", "Variance constraint: assets", "={_sd}/SQRT({_variance})")
    line("swap_variance_load", "Variance constraint: risk load", "={_swap_variance_assets}*({_target}/{_safe}-1)")
    line("swap_safety_assets", "Safety constraint: assets", "=({_level}-{_mean})/{_target}")
    line("swap_safety_load", "Safety constraint: risk load", "={_swap_safety_assets}*({_target}/{_safe}-1)")
    sheet.heading("Option")
    line("a", "Eq. 24: a", "=MAX({_variance}*{_put}*(2*{_target}+{_put})+{_removed}*{_target}^2,1E-200)", _FINE)
    line("lean", "Mean times hedged sd, less the correlated sd", "={_mean}*{_hedged_sd}-correlation*{_sd}*{_hedged}")
    line("b", "Eq. 25: b", "={_target}*{_hedged_sd}*{_lean}")
    line("c", "Eq. 26: c", "={_lean}^2+(1-correlation^2)*({_sd}*{_hedged})^2", "0.0000E+00")
    line("root", "Root of b squared plus ac", "=SQRT({_b}^2+{_a}*{_c})")
    line("cost", "Outlay for each 1 of hedged growth", "=(1+{_rate})/{_hedged}", _FINE)
    load = "={_ASSETS}*({_cost}*{_target}-1)+{_mean}*({_cost}-1/{_safe})"
    large = "[<1000000000000]#,##0;0.0E+00"
    line(
        "option_variance_assets",
        "Variance constraint: assets",
        "=IF({_b}>=0,({_b}+{_root})/{_a},{_c}/({_root}-{_b}))",
        large,
    )
    line(
        "option_variance_load",
        "Variance constraint: risk load",
        load.replace("ASSETS", "option_variance_assets"),
        large,
    )
    line("option_safety_assets", "Safety constraint: assets", "=({_hedged}/{_safe}*{_level}-{_mean})/{_target}")
    line("option_safety_load", "Safety constraint: risk load", load.replace("ASSETS", "option_safety_assets"))
    sheet.heading("The choice: the constraint that needs more assets, then the technique with less load")
    for how in ("swap", "option"):
        safety, variance = (f"{{_{how}_{limit}_" for limit in ("safety", "variance"))
        line(f"{how}_assets", f"{how.capitalize()}: assets", f"=MAX({safety}assets}},{variance}assets}})", large)
        line(
            f"{how}_load",
            f"{how.capitalize()}: risk load",
            f"=IF({safety}assets}}>={variance}assets}},{safety}load}},{variance}load}})",
            large,
        )
    line(
        "technique",
        "Technique",
        '=IF(technique="best",IF({_option_load}<{_swap_load},"option","swap"),technique)',
        GENERAL,
    )
    line("assets", "Assets", '=IF({_technique}="option",{_option_assets},{_swap_assets})', style="answer")
    line("load", "Risk load", '=IF({_technique}="option",{_option_load},{_swap_load})', style="answer")


def _cases_sheet(book: Draft) -> None:
    sheet = book.sheet(
        "Cases", "The four cases", "Swap and option, each under the variance and the safety constraint.", 44, [15] * 4
    )
    sheet.portrait = True
    sheet.row += 1
    table = sheet.across(_TIMES)
    table.line("c_years", "Time", lambda time: f"=time_{time}", GENERAL, "header")
    table.line("c_mean", "Loss mean", "=loss_mean")
    table.line("c_sd", "Loss standard deviation", "=loss_sd")
    cases(sheet, table, "c_", "=IF(ISNUMBER(given_safety_level),given_safety_level,LOGNORMAL)")
    sheet.heading("How well each constraint is met")
    table.line(
        "failure",
        "Chance that the loss exceeds the funds",
        "=NORMSDIST(LN(loss_mean/({funds}*{c_safe}))/{c_sigma}-{c_sigma}/2)",
        "0.0000%",
    )
    table.line("funds_sd", "Standard deviation of the funds", '=IF({c_technique}="option",{funds}*{c_hedged_sd},0)')
    table.line(
        "result_sd",
        "Standard deviation of the return",
        "=SQRT({funds_sd}^2+loss_sd^2-2*correlation*{funds_sd}*loss_sd)/{c_assets}",
        FINE_PERCENT,
    )
    table.line(
        "annual_sd",
        "As an annual figure",
        "=(1+target_yield)*SQRT((1+({result_sd}/{c_target})^2)^(1/{c_years})-1)",
        FINE_PERCENT,
    )
    sheet.heading("Minimum rate on line")
    table.line("least_swap", "Swap", "=1/{c_safe}-1/{c_target}", "0.000%")
    table.line("least_option", "Option", "=(1+{c_rate}-{c_hedged}/{c_target})/{c_safe}", "0.000%")
    chosen = '=IF(technique="best",MIN({least_swap},{least_option}),IF(technique="swap",{least_swap},{least_option}))'
    table.line("least", "With the technique chosen", chosen, "0.000%", "answer")


def _pooling_sheet(book: Draft) -> None:
    subtitle = "Two contracts alone and as one, at the first time. Each safety level is a lognormal's."
    sheet = book.sheet("Pooling", "Pooling", subtitle, 44, [15] * 5)
    sheet.portrait = True
    sheet.heading("The second contract (the first is on Summary)")
    sheet.input("Expected loss", "second_mean", 1e6, MONEY, POSITIVE, "what it pays on average, such as 1,000,000")
    hint = "how far its loss swings about that, such as 2,000,000"
    sheet.input("Its standard deviation", "second_sd", 2e6, MONEY, POSITIVE, hint)
    hint = "from -0.99 to 1, such as 0.5 if the same storms often hit both"
    sheet.input("Correlation of the two contracts", "pool_correlation", 0, "0.00", Limits(-0.99, 1), hint)
    sheet.row += 1
    sheet.figure(
        "Pooled load, over the stand-alone loads",
        "pooling_ratio",
        "={p_load@3}/({p_load@1}+{p_load@2})",
        PERCENT,
        style="answer",
    )
    sheet.row += 1
    table = sheet.across(range(1, 4))
    table.line("", "Contract", ["First", "Second", "Pooled"], GENERAL, "header")
    table.line("p_years", "Time", "=time_1", GENERAL)
    table.line("p_mean", "Loss mean", {1: "=loss_mean", 2: "=second_mean", 3: "=loss_mean+second_mean"}.get)
    pooled = "=SQRT(loss_sd^2+second_sd^2+2*pool_correlation*loss_sd*second_sd)"
    table.line("p_sd", "Loss standard deviation", {1: "=loss_sd", 2: "=second_sd", 3: pooled}.get)
    cases(sheet, table, "p_", "=LOGNORMAL")


def _checks(book: Draft) -> None:
    sheet = common.checks_sheet(
        book,
        [
            common.YIELD_CHECK,
            ("The safety level is at least the mean loss", "{c_level@1}>=loss_mean"),
            ("The return varies no more than the target", "MAX({sd_ratio:})<=1+1E-7"),
            ("The guaranteed funds reach the safety level", "SUMPRODUCT(({funds:}*{c_safe:}<{c_level:}*(1-1E-9))*1)=0"),
            common.printed_check("paper"),
        ],
    )
    inputs: dict[str, object] = {
        "loss_mean": 1e6,
        "loss_sd": 2e6,
        "safety_probability": 0.999,
        "N(given_safety_level)": 0,
        "target_yield": 0.053,
    }
    inputs |= {"yield_sd": 0.084, "risk_free": 0.036, "correlation": 0, "technique": "best", "expense_ratio": 0.13}
    inputs |= {"second_mean": 1e6, "second_sd": 2e6, "pool_correlation": 0} | {f"time_{time}": time for time in _TIMES}
    printed = {
        "Risk load": ("c_load", (235_225, 316_332, 399_548, 502_444)),
        "Total premium": ("total", (1_379_857, 1_434_531, 1_492_967, 1_575_317)),
        "Allocated assets": ("c_assets", (32_522_839, 23_024_033, 20_095_065, 19_446_192)),
    }
    figures = [
        (f"{label}, time {time}", f"{{{key}@{time}}}", value)
        for label, (key, row) in printed.items()
        for time, value in enumerate(row, start=1)
    ]
    figures += [("Swap risk load, time 2", "{c_swap_load@2}", 643_031), ("Pooled risk load", "{p_load@3}", 331_156)]
    common.printed_block(
        sheet,
        "paper",
        "Table 1, and sections III.1 and III.2",
        inputs,
        [(*figure, round(5e-5 * figure[2]), MONEY) for figure in figures],
    )


def _guide(book: Draft) -> None:
    arguments = "loss_mean, loss_sd, , target_yield, yield_sd, risk_free"
    common.guide_sheet(
        book,
        "Kreps, Investment-Equivalent Reinsurance Pricing, sections II and III. This workbook needs no add-in.",
        [
            "Any loss will do: only its mean, its standard deviation and a safety level are used. For a remote "
            "layer, type its limit as the safety level.",
            "The swap holds the funds risk-free. The option keeps them in the target investment, and buys a put. "
            "Cases shows both under both constraints.",
            "The capital must be enough for two things: to pay a loss at the safety level, and to keep the swings in "
            "its return no wider than the target investment's. Kreps calls them the safety and variance constraints.",
            "To see what writing two contracts together saves, type the second on the Pooling sheet.",
        ],
        {
            "Risk load": f"=KREPS_RISKLOAD({arguments})",
            "Table 1 and the four cases": f"=KREPS_TABLE({arguments})",
            "Minimum rate on line": "=KREPS_MIN_ROL(target_yield, yield_sd, risk_free)",
            "Pooling": "=KREPS_POOL({1000000,1000000}, {2000000,2000000}, safety_probability, target_yield, "
            "yield_sd, risk_free)",
        },
        [
            "The loss is paid at one known time, and the target investment is lognormal. There is no tax.",
            "The contract is priced as the reinsurer's only business, so the load is an upper bound.",
            "The paper's older normal functions move its risk loads by up to 13 in its example.",
        ],
    )
