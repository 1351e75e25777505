"""The kreps-fund template: Kreps' Tables 2, 3 and 4 for any number of years."""

import textwrap
from collections.abc import Sequence

import numpy as np

import engine
from engine import checks
from engine.kreps.fund import MOST_PAYMENTS
from workbooks.layout.draft import (
    AMOUNT,
    FINE_PERCENT,
    GENERAL,
    MONEY,
    PROBABILITY,
    Draft,
    Formula,
    Limits,
)
from workbooks.macros import fund_book
from workbooks.templates import common, fund_tables, kreps_single

_PAPER_RETURNS = [32_968_038 / 27_172_116 - 1, 35_108_232 / 32_968_038 - 1]
_PAPER_LOSSES = [15_149_162.0, 1_118_584.0]
ASSUMED = "The fund takes each year's payment as lognormal, with no upper limit, and independent of the others."


def draft(years: int = 2) -> Draft:
    """The paper's example, over this many years."""
    years = checks.whole("years", years, 1, MOST_PAYMENTS)
    convention = "printed" if years == 2 else "text"
    fund = engine.Fund(np.full(years, 1e6), np.full(years, 2e6), 0.999, 0.053, 0.084, np.full(years, 0.036), convention)
    price = engine.price_fund(fund, excess=0.0)
    book = Draft("kreps-fund")
    summary(book, price, "Investment-equivalent fund", [ASSUMED])
    complete(book, price, paper=years == 2)
    return book


def summary(book: Draft, price: engine.FundPrice, title: str, remarks: Sequence[str]) -> None:
    """`remarks` stand beside the payments."""
    subtitle = (
        "The price at which a contract paid over several years is as good a use of capital as your other investments."
    )
    sheet, fund, years = common.front_sheet(book, title, subtitle), price.fund, price.fund.payments
    ask = sheet.input
    common.investment_inputs(sheet, fund.target_yield, fund.yield_sd, fund.risk_free[0])
    hint = "the chance that the fund covers the losses, such as 99.9%"
    ask("Safety probability", "safety_probability", fund.safety_probability, FINE_PERCENT, PROBABILITY, hint)
    hint = "swap holds bonds; option holds the investment, and insures it"
    ask("Technique", "technique", fund.technique, GENERAL, Limits(choices=("option", "swap")), hint)
    hint = "text is right; printed repeats a slip in the paper's Table 3"
    ask("Convention", "convention", fund.convention, GENERAL, Limits(choices=("text", "printed")), hint)
    hint = "more capital, to steady the return, such as 0; Solve Fund finds it"
    ask("Excess investment", "excess", price.excess, MONEY, AMOUNT, hint)
    hint = "solves itself; to try a quote, type over it, such as 350,000"
    ask("Risk load", "risk_load", Formula("=solved_risk_load"), MONEY, None, hint)
    helps = {
        "Expected loss": "what is paid on average at the end of that year, such as 1,000,000, or 0 for nothing",
        "Std deviation": "how far that year's payment swings about its average, such as 2,000,000",
    }
    table = common.input_table(sheet, "The payments", years, helps)
    table.line("", "Year", list(range(1, years + 1)), GENERAL, "label")
    book.names["loss_means"] = table.line("mean", "Expected loss", fund.loss_means.tolist(), limits=AMOUNT).area()
    book.names["loss_sds"] = table.line("sd", "Std deviation", fund.loss_sds.tolist(), limits=AMOUNT).area()
    for row, line in enumerate((line for remark in remarks for line in textwrap.wrap(remark, 54)), start=table.top):
        sheet.put(row, table.column, line, "unit")
    if sheet.row > common.LAST_FRONT_ROW + 1:
        sheet.breaks.append(common.LAST_FRONT_ROW + 1)
    verdict = 'IF(simulated_annual_sd<=yield_sd+simulated_annual_sd_error,"yes","no")'
    frame = common.answers(
        sheet,
        [
            ("Risk load", "", "=risk_load", MONEY),
            ("Risk load if it were all one payment", "single_risk_load", "={s_load@1}", MONEY),
            ("Premium, before expenses", "premium", "={t3_premium@0}", MONEY),
            ("Capital that you put up", "assets", "={t3_assets@0}", MONEY),
            (
                "Yearly return on it, at average values",
                "",
                f"=({{t3_result@{years}}}/assets)^(1/{years})-1",
                FINE_PERCENT,
            ),
            (
                "Its standard deviation, simulated",
                "",
                '=IF(simulation_current,simulated_annual_sd,"STALE")',
                FINE_PERCENT,
            ),
            ("Is that as steady as the target?", "steady", f'=IF(simulation_current,{verdict},"STALE")', GENERAL),
        ],
    )
    (row, column), size = frame
    advice = '=IF(steady="yes","","Not yet solved: press Solve Fund on the ribbon.")'
    sheet.put(row, column, Formula(advice), "status", span=2)
    series = {"Safety level": "t2_level", "Expected": "t2_mean"}
    sheet.chart(
        "column", "Losses paid so far, with interest", "t2_time", series, (row + 1, column), size, MONEY, "Year"
    )


def complete(book: Draft, price: engine.FundPrice, *, paper: bool = False) -> None:
    """The sheets after the first. With `paper`, they are compared with Kreps' printed figures."""
    years, (returns, losses) = price.fund.payments, price.sample_path(0.05)
    draws = (_PAPER_RETURNS, _PAPER_LOSSES) if paper else (returns.round(4).tolist(), losses.round().tolist())
    fund_tables.safety_table(book, years)
    fund_tables.ledger(book, years)
    fund_tables.ledger(book, years, draws)
    _simulation(book, years, price)
    _one_payment(book)
    fund_tables.workings(book, years)
    _checks(book, years, paper=paper)
    _guide(book)


def _one_payment(book: Draft) -> None:
    subtitle = "The years' losses added up, and paid at the one time that gives the same present value."
    sheet = book.sheet("One payment", "The same loss as one payment", subtitle, 60, [16, 16])
    sheet.row += 1
    sheet.labelled("Correlation of loss and yield, as in the fund", "correlation", 0, "value")
    table = sheet.across([1])
    table.line("s_mean", "Loss mean", "=SUM(loss_means)")
    table.line("s_sd", "Loss standard deviation", "=SQRT(SUMPRODUCT(loss_sds^2))")
    timed = "LN({s_mean}/SUM({t2_discounted_loss:}))/LN(1+risk_free)"
    average = "SUMPRODUCT({t2_time:}*{t2_loss:})/{s_mean}"
    table.line("s_years", "Years until payment", f"=IF(ABS(risk_free)<1E-8,{average},{timed})", "0.00")
    kreps_single.cases(sheet, table, "s_", "=LOGNORMAL")


def _simulation(book: Draft, years: int, price: engine.FundPrice) -> None:
    subtitle = "Written by the Solve Fund and Simulate buttons, on the riskload ribbon."
    sheet = book.sheet("Simulation", "Simulation", subtitle, 36, [14] * 8)
    stale = '"STALE: an input has changed since this simulation. Press Solve Fund, or Simulate."'
    sheet.note(Formula(f'=IF(simulation_current,"OK: these results are for the present inputs",{stale})'), "status")
    results = fund_book.simulation_results(price, seed=1)
    sheet.heading("The result at the end of the last year", last=4)
    top = sheet.row
    table = sheet.down(len(results["simulation_figures"]))
    labels = list(price.estimates())
    table.line("", "Figure", [label[0].upper() + label[1:] for label in labels], GENERAL, "label")
    lines = [
        table.line("", name, [row[n] for row in results["simulation_figures"]])
        for n, name in enumerate(("Estimate", "Standard error"))
    ]
    for position, label in enumerate(labels, start=1):
        for line in lines:
            if label.startswith(("chance", "annual")):
                sheet.cells[line.place(position)].number_format = "0.000%"
    figures = book.names["simulation_figures"] = lines[0].area()._replace(width=2)
    book.names["simulated_annual_sd"], book.names["simulated_annual_sd_error"] = (line.area(1, 1) for line in lines)
    sheet.row += 1
    table = sheet.down(2)
    table.line("", "Sampling", ["Paths", "Seed"], GENERAL, "label")
    book.names["simulation_sampling"] = table.line("", "", [row[0] for row in results["simulation_sampling"]]).area()

    sheet.breaks.append(sheet.row)
    sheet.heading("Histogram", last=4)
    table = sheet.down(fund_book.BINS)
    middles = table.line("bin", "Result, at the middle of the bin", [row[0] for row in results["simulation_histogram"]])
    table.line("bin_chance", "Chance", [row[1] for row in results["simulation_histogram"]], FINE_PERCENT)
    histogram = book.names["simulation_histogram"] = middles.area()._replace(width=2)
    sheet.chart(
        "column",
        "The result (each end bin includes all beyond it)",
        "bin",
        {"Chance": "bin_chance"},
        (top, 6),
        (510, 340),
        "0%",
        "",
        MONEY,
    )
    sheet.dimmed += [(area, "=NOT(simulation_current)") for area in (figures, histogram)]

    sheet.breaks.append(sheet.row)
    sheet.heading("The inputs that were simulated", last=5)
    live = [*fund_book.SCALARS, *(f"{{{key}@{year}}}" for key in ("mean", "sd") for year in range(1, years + 1))]
    names = [name.replace("_", " ").capitalize() for name in fund_book.SCALARS]
    table = sheet.down(len(live))
    table.line(
        "",
        "Input",
        names + [f"Loss {what} {year}" for what in ("mean", "std") for year in range(1, years + 1)],
        GENERAL,
        "label",
    )
    then = table.line("then", "Then", [row[0] for row in results["simulation_inputs"]], "#,##0.000")
    table.line("now", "Now", [Formula("=" + cell) for cell in live], "#,##0.000")
    table.line("same", "Same", "=IFERROR(ABS({now}-{then})<=1E-9*ABS({then}),{now}={then})*1", GENERAL)
    book.names["simulation_inputs"] = then.area()
    book.macro_results += results
    sheet.figure("The simulation is current", "simulation_current", "=IFERROR(MIN({same:})=1,FALSE)", GENERAL)


def _checks(book: Draft, years: int, *, paper: bool) -> None:
    funds = "+".join(f"{{t3_fund_0_{k}@0}}" for k in range(1, years + 1))
    checks = [
        common.YIELD_CHECK,
        ("The contract needs assets", "assets>0"),
        (
            "The last year has a loss, and a year with no mean has no std",
            f"AND({{mean@{years}}}>0,SUMPRODUCT((loss_means=0)*loss_sds)=0)",
        ),
        (
            "The solved risk load makes the result equal the target",
            f"ABS(result_gap-(risk_load-solved_risk_load)*{{w_target@{years}}})<=1E-9*assets",
        ),
        (
            "Assets and premium, less the option cost, pay for the funds",
            f"ABS(assets+premium-{{t3_option_cost@0}}-({funds}))<=1E-9*assets",
        ),
    ]
    sheet = common.checks_sheet(
        book, checks + ([common.printed_check("paper", "paper_2a", "paper_4")] if paper else [])
    )
    if not paper:
        return
    rates: dict[str, object] = {
        "target_yield": 0.053,
        "yield_sd": 0.084,
        "risk_free": 0.036,
        "safety_probability": 0.999,
        "technique": "option",
    }
    example = rates | {
        "{mean@1}": 1e6,
        "{mean@2}": 1e6,
        "{sd@1}": 2e6,
        "{sd@2}": 2e6,
        "excess": 0,
        "convention": "printed",
        "risk_load-solved_risk_load": 0,
    }
    blocks: list[tuple[str, str, dict[str, object], dict[str, tuple[str, int]]]] = [
        (
            "paper",
            "Tables 2 and 3",
            example,
            {
                "Cumulative safety, year 1": ("t2_level@1", 22_548_702),
                "Cumulative safety, year 2": ("t2_level@2", 29_991_527),
                "Initial investment, year 2": ("t2_initial@2", 6_178_233),
                "Assets": ("t3_assets@0", 27_172_116),
                "Risk load": ("t3_load@0", 329_782),
                "Premium": ("t3_premium@0", 2_226_742),
                "Option cost": ("t3_option_cost@0", 984_364),
                "Invested": ("t3_invested@0", 28_414_494),
                "Desired Fund 12": ("t3_desired_1_2@1", 15_364_507),
                "Funds released": ("t3_released_1@1", 7_126_326),
                "Result": ("t3_result@2", 30_128_686),
            },
        ),
        (
            "paper_4",
            "Table 4",
            example
            | {"{draw@1}": _PAPER_LOSSES[0], "{draw@2}": _PAPER_LOSSES[1]}
            | {f"{{return@{n}}}": round(r, 12) for n, r in enumerate(_PAPER_RETURNS, start=1)},
            {
                "Funds available": ("t4_available_1@1", 11_830_183),
                "Actual Fund 12": ("t4_fund_1_2@1", 11_465_959),
                "Result": ("t4_result@2", 19_074_413),
            },
        ),
        (
            "paper_2a",
            "Table 2A: means of 1,900,000 and 100,000, with stds twice those",
            rates | {"{mean@1}": 1.9e6, "{mean@2}": 1e5, "{sd@1}": 3.8e6, "{sd@2}": 2e5},
            {
                "Cumulative safety, year 2": ("t2_level@2", 44_098_350),
                "Initial investment, year 1": ("t2_initial@1", 41_353_796),
                "Initial investment, year 2": ("t2_initial@2", 0),
                "Option cost, year 1": ("t2_cost@1", 1_313_633),
            },
        ),
    ]
    for key, title, inputs, printed in blocks:
        figures = [
            (label, f"{{{cell}}}", float(value), float(round(5e-5 * value) or 1), MONEY)
            for label, (cell, value) in printed.items()
        ]
        common.printed_block(sheet, key, title, inputs, figures)
    sheet.row += 1
    sheet.note("The gaps come from the paper's older, less exact normal functions: its 99.9% level is 355 too high.")


def _guide(book: Draft) -> None:
    common.guide_sheet(
        book,
        "Kreps, Investment-Equivalent Reinsurance Pricing, section IV. This workbook needs no add-in.",
        [
            "The risk load solves itself, so that Table 3's result equals the target. To try a quote, type over it; "
            "to have it solve again, type =solved_risk_load.",
            "Tables 2 and 3 meet the safety constraint only. If the simulated sd is above the target's, the fund "
            "needs an excess investment: Solve Fund on the ribbon finds it.",
            "The load for one payment takes the same total loss, rates and technique, and is worked on its own "
            "sheet. With a single year, it is the solved fund's.",
            "Table 4 follows one path. Type its returns and losses on that sheet, or let Simulate choose them.",
            "Convention: the paper's text buys today's option on the discounted cost of a later option, while its "
            "printed Table 3 uses the undiscounted cost. The text is right; printed matches the paper's figures.",
            "To fill it from a layer that has a payout, open the programme and press Fund a Layer on the ribbon.",
            "For another number of years, use New from Template on the ribbon.",
        ],
        {
            "Risk load, with the excess solved": "=KREPS_FUND(loss_means, loss_sds, safety_probability, "
            'target_yield, yield_sd, risk_free, , convention, "risk load", technique)',
            "Table 2": "=KREPS_FUND_SAFETY(loss_means, loss_sds, safety_probability, target_yield, yield_sd, "
            "risk_free)",
            "Table 3": "=KREPS_FUND_TABLE(loss_means, loss_sds, safety_probability, target_yield, yield_sd, "
            "risk_free, excess)",
        },
        [
            "Each year's loss is lognormal, independent of the others, and paid at the year's end. Their sums are "
            "taken as lognormal too.",
            "The contract is priced as the reinsurer's only business, so the load is an upper bound. It has no "
            "expenses or tax.",
            "The paper's simulated figures do not reproduce: its annual sd of 8.91% converges to 9.44%.",
        ],
    )
