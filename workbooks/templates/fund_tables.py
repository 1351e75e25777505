"""Kreps' Tables 2, 3 and 4 as cell formulas, with his rows in his order."""

from engine.kreps.fund_price import fund_name
from workbooks.layout.draft import AMOUNT, FINE_PERCENT, GENERAL, MONEY, RATIO, Across, Draft, Limits, Sheet
from workbooks.templates import common

_RATE = "0.000%"


def _sigma(mean: str, sd: str) -> str:
    return f"=IF({mean}>0,SQRT(LN(1+({sd}/{mean})^2)),0)"


def _level(mean: str, sigma: str) -> str:
    return f"={mean}*EXP({sigma}*(safety_z-{sigma}/2))"


def _cumulative(table: Across, p: str, at: range) -> None:
    """The payments up to each time, carried forward at the risk-free rate."""
    mean, sd, sigma = (f"{{{p}_{key}}}" for key in ("mean", "sd", "sigma"))
    table.line(f"{p}_mean", "Cumulative mean", f"=N({{{p}_mean<}})*(1+risk_free)+{{t2_loss}}", at=at)
    table.line(f"{p}_sd", "Cumulative std", f"=SQRT((N({{{p}_sd<}})*(1+risk_free))^2+{{t2_loss_sd}}^2)", at=at)
    table.line(f"{p}_sigma", "Cumulative sigma", _sigma(mean, sd), RATIO, at=at)
    table.line(f"{p}_level", "Cumulative safety", _level(mean, sigma), at=at)


def safety_table(book: Draft, years: int) -> None:
    sheet = book.sheet(
        "Table 2",
        "Table 2: the safety constraint",
        "What must be invested today to cover each year's safety level.",
        38,
        [15] * max(years, 2),
    )
    times = range(1, years + 1)
    sheet.row += 1
    table = sheet.across(times)
    table.line("t2_time", "Time", list(times), GENERAL, "header")
    table.line("t2_loss", "Loss mean", "={mean}")
    table.line("t2_discounted_loss", "Discounted loss mean", "={t2_loss}/{w_safe}")
    table.line("t2_loss_sd", "Loss std", "={sd}")
    table.line("", "Loss mu", "=IF({t2_loss}>0,LN({t2_loss})-{t2_loss_sigma}^2/2,0)", RATIO)
    table.line("t2_loss_sigma", "Loss sigma", _sigma("{t2_loss}", "{t2_loss_sd}"), RATIO)
    table.line("", "Individual safety level", _level("{t2_loss}", "{t2_loss_sigma}"))
    _cumulative(table, "t2", times)
    table.line("t2_discounted", "Discounted safety", "={t2_level}/{w_safe}")
    table.line("t2_initial", "Initial investments", "=MAX(0,{t2_discounted}-SUM({t2_initial..}))", style="answer")
    table.line("t2_rate", "Cumulative option rate", "={w_cost}", _RATE)
    table.line("t2_cost", "Option cost on initial investment", "={t2_initial}*{t2_rate}")


def workings(book: Draft, years: int) -> None:
    sheet = book.sheet(
        "Workings",
        "Workings",
        "Growth and option rates by term, and the funds desired at each later time.",
        46,
        [15] * max(years, 2),
    )
    sheet.heading("By term")
    times = range(1, years + 1)
    table = sheet.across(times)
    table.line("w_years", "Years", list(times), GENERAL, "header")
    common.hedged_lines(table, "w_", "{w_years}")
    table.line("w_cost", "Option rate of the technique", '=IF(technique="swap",0,{w_rate})', _RATE)
    table.line("w_growth", "Mean growth of the technique", '=IF(technique="swap",{w_safe},{w_hedged})', "0.000000")
    table.line(
        "w_index",
        "Growth of the target on Table 4's path",
        lambda k: ("=" if k == 1 else "={w_index<}*") + "(1+{return})",
        "0.000000",
    )
    sheet.figure("Safety level, in standard deviations", "safety_z", "=NORMSINV(safety_probability)", "0.000000")
    for j in range(1, years):
        p, later = f"w{j}", range(j + 1, years + 1)
        sheet.heading(f"Funds desired at time {j}")
        table.line("", "Maturing at time", list(later), GENERAL, "header", at=later)
        _cumulative(table, p, later)
        table.line(
            f"{p}_needed",
            f"Safety, discounted to time {j}",
            lambda k, p=p, j=j: f"={{{p}_level}}/{{w_safe@{k - j}}}",
            at=later,
        )
        before = (
            f"{{w{j - 1}_held}}+{{w{j - 1}_desired}}"
            if j > 1
            else f"{{t2_initial}}+IF({{w_years}}={{w_years@{years}}},excess,0)"
        )
        table.line(f"{p}_held", f"Guaranteed by earlier funds, at time {j}", f"=({before})*(1+risk_free)", at=later)
        lacking = f"{{{p}_needed}}-{{{p}_held}}-SUM({{{p}_held..}})-SUM({{{p}_desired..}})"
        table.line(f"{p}_desired", "Desired fund", f"=MAX(0,{lacking})", style="answer", at=later)
        table.line(f"{p}_options", "Option cost", lambda k, p=p, j=j: f"={{{p}_desired}}*{{w_cost@{k - j}}}", at=later)
    sheet.heading("Later options, funded today")
    table.line("", "Time", list(times), GENERAL, "header")
    table.line(
        "w_later", "Cost of the options bought at that time", lambda j: f"=SUM({{w{j}_options:}})" if j < years else 0
    )
    table.line("w_prefund", "That cost, discounted", "={w_later}/{w_safe}")
    table.line("w_extra", "Cost of today's option on it", '=IF(convention="printed",{w_later},{w_prefund})*{w_cost}')
    sheet.heading("The risk load")
    sheet.figure(
        "Assets on which Table 3's result is the target",
        "solved_assets",
        f"={{t3_result@{years}}}/{{w_target@{years}}}",
        MONEY,
    )
    load = "={t3_invested@0}+{t3_option_cost@0}-solved_assets-SUM({t2_discounted_loss:})"
    sheet.figure("Risk load that leaves those assets", "solved_risk_load", load, MONEY, style="answer")


def _path_inputs(sheet: Sheet, returns: list[float], losses: list[float]) -> None:
    helps = {
        "Return": "what the target investment earns that year, such as 6.5%",
        "Loss": "what is paid at the end of that year, such as 1,100,000",
    }
    table = common.input_table(sheet, "The path", len(losses), helps, len(sheet.widths))
    table.line("", "Year", list(range(1, len(losses) + 1)), GENERAL, "label")
    names = sheet.book.names
    names["path_returns"] = table.line("return", "Return", returns, FINE_PERCENT, limits=Limits(-0.9999, 100)).area()
    names["path_losses"] = table.line("draw", "Loss", losses, limits=AMOUNT).area()


def ledger(book: Draft, years: int, path: tuple[list[float], list[float]] | None = None) -> None:
    """Table 3, at average values, or Table 4, on a path of returns and losses."""
    average = path is None
    p, last = "t3" if average else "t4", years
    heading = ("Table 3", "the fund at average values") if average else ("Table 4", "the fund on one path")
    subtitle = "Every return and loss is at its mean." if average else "Bold figures are the same on every path."
    sheet = book.sheet(heading[0], ": ".join(heading), subtitle, 30, [15] * max(years + 1, 3))
    if path:
        _path_inputs(sheet, *path)
    sheet.row += 1
    table, fixed = sheet.across(range(years + 1)), "value" if average else "fixed"
    table.line("", "time", list(range(years + 1)), GENERAL, "header")

    def bare(j: int, k: int) -> str:
        return f"{{w_target@{k - j}}}" if average else f"{{w_index@{k}}}" + (f"/{{w_index@{j}}}" if j else "")

    def hedged(j: int, k: int) -> str:
        safe = f"{{w_safe@{k - j}}}"
        return f"{{w_growth@{k - j}}}" if average else f'IF(technique="swap",{safe},MAX({safe},{bare(j, k)}))'

    def row(
        key: str,
        label: str,
        cells: dict[int, str],
        bold: bool = False,
        number_format: str = MONEY,
        style: str = "value",
    ) -> None:
        line = table.line(f"{p}_{key}", label, cells.get, number_format, style, at=list(cells))
        if bold:
            sheet.cells[line.place(next(iter(cells)))].style = fixed

    def today(key: str, label: str, formula: str, later: dict[int, str] | None = None) -> None:
        row(key, label, {0: formula if average else f"={{t3_{key}}}", **(later or {})}, bold=True)

    def matured(k: int) -> str:
        return "+".join(f"{{{p}_fund_{j}_{k}}}" for j in range(k))

    def loss(j: int) -> None:
        row(f"loss_{j}", f"loss {j}", {j: "={mean}" if average else "={draw}"})

    today(
        "assets",
        "assets",
        "={t3_invested}+{t3_option_cost}-{t3_premium}",
        {k: f"={{{p}_assets@0}}*{bare(0, k)}" for k in range(1, last + 1)},
    )
    today("excess", "excess investment", "=excess")
    today("load", "risk load", "=risk_load")
    today("premium", "premium", "=SUM({t2_discounted_loss:})+{t3_load}")
    today("option_cost", "option cost", f"=SUM({{t2_cost:}})+SUM({{w_extra:}})+{{t3_excess}}*{{t2_rate@{last}}}")
    today("invested", "invested", "=SUM({t2_initial:})+SUM({w_prefund:})+{t3_excess}")
    for k in range(1, last + 1):
        extra = "{t3_excess}" if k == last else f"{{w_prefund@{k}}}"
        today(
            f"fund_0_{k}",
            f"Fund {fund_name(0, k, last)}",
            f"={{t2_initial@{k}}}+{extra}",
            {k: f"={{{p}_fund_0_{k}@0}}*{hedged(0, k)}"},
        )
    for j in range(1, last):
        when, left = f" {j}" if last > 2 else "", f"{{{p}_available_{j}}}"
        loss(j)
        row(f"available_{j}", f"funds available{when}", {j: f"={matured(j)}-{{{p}_loss_{j}}}"})
        for k in range(j + 1, last + 1):
            name, fund, rate = fund_name(j, k, last), f"{p}_fund_{j}_{k}", f"{{{p}_rate_{j}_{k}}}"
            row(f"desired_{j}_{k}", f"desired Fund {name}", {j: f"={{w{j}_desired@{k}}}"}, bold=True)
            actual = f"=MAX(0,MIN({{{p}_desired_{j}_{k}}},({left})/(1+{rate})))"
            row(f"fund_{j}_{k}", f"actual Fund {name}", {j: actual, k: f"={{{fund}@{j}}}*{hedged(j, k)}"})
            row(f"rate_{j}_{k}", f"option rate {j} to {k}", {j: f"={{w_cost@{k - j}}}"}, True, _RATE)
            row(f"cost_{j}_{k}", f"Fund{name} option cost", {j: f"={{{fund}}}*{rate}"})
            left += f"-{{{fund}}}-{{{p}_cost_{j}_{k}}}"
        row(
            f"released_{j}",
            f"funds released{when}",
            {j: f"={left}", last: f"={{{p}_released_{j}@{j}}}*{bare(j, last)}"},
        )
    loss(last)
    released = "".join(f"+{{{p}_released_{j}}}" for j in range(1, last))
    row("result", "result", {last: f"={matured(last)}{released}-{{{p}_loss_{last}}}"}, style="total")
    if average:
        sheet.row += 1
        sheet.figure("Result less the target", "result_gap", f"={{t3_result@{last}}}-{{t3_assets@{last}}}", MONEY)
