"""The pht-market template: a log of bound deals, the r that each implies, and a new layer priced from them."""

import datetime

from workbooks.layout.draft import (
    AMOUNT,
    FINE_PERCENT,
    GENERAL,
    MONEY,
    OPTIONAL,
    PERCENT,
    POSITIVE,
    RATIO,
    TEXT,
    Draft,
    Limits,
    Sheet,
)
from workbooks.templates import common

_DEALS = 16
_NEW = _DEALS + 1
_NODES = 48
_NEWTON_STEPS = 14
_NUMBER = "0.000E+00"
_EXAMPLES = [
    ("Example A, first layer", datetime.date(2026, 1, 1), "Cat XL", 8e6, 2.3, 10e6, 10e6, 2_450_000),
    ("Example A, second layer", datetime.date(2026, 1, 1), "Cat XL", 8e6, 2.3, 30e6, 20e6, 3_600_000),
    ("Example B", datetime.date(2026, 4, 1), "Cat XL", 20e6, 1.8, 50e6, 50e6, 7_100_000),
    ("Example C", datetime.date(2026, 7, 1), "Cat XL", 3e6, 3.0, 15e6, 10e6, 1_600_000),
    ("Example D", datetime.date(2026, 1, 1), "Stop loss", 60e6, 0.25, 20e6, 80e6, 1_950_000),
    ("Example E", datetime.date(2026, 7, 1), "Stop loss", 35e6, 0.3, 15e6, 45e6, 1_900_000),
]
_FIELDS = ("mean", "cv", "limit", "attachment")


def draft() -> Draft:
    book = Draft("pht-market")
    subtitle = "A new layer, priced as like deals were. Their r measures price: 1 is no load, and lower is dearer."
    sheet = common.front_sheet(book, "What the market will bear", subtitle)
    _inputs(sheet)
    frame = common.answers(
        sheet,
        [
            ("Premium for the new layer", "premium", "={premium@1}", MONEY),
            ("Rate on line", "", "=premium/new_limit", FINE_PERCENT),
            ("Expected loss ratio", "", f"={{expected@{_NEW}}}/premium", PERCENT),
            ("r used", "", "={case_r@1}", "0.000"),
            ("Premium if priced as the cheapest deal", "", "={premium@2}", MONEY),
            ("Premium if priced as the dearest deal", "", "={premium@3}", MONEY),
        ],
    )
    series = {"Expected loss": "case_loss", "Risk load": "case_load"}
    sheet.chart("column stacked", "The new layer's premium", "case", series, *frame, MONEY)
    _like_deals(sheet)
    _log(book)
    _example_3(book)
    _workings(book)
    _checks(book)
    _guide(book)
    return book


def _inputs(sheet: Sheet) -> None:
    ask = sheet.input
    ask("Product", "product", "Cat XL", TEXT, None, "which deals to compare with, such as Cat XL")
    hint = "the cedent's average year before reinsurance, such as 12,000,000"
    ask("Expected gross loss", "new_mean", 12e6, MONEY, POSITIVE, hint)
    hint = "its standard deviation over its average, such as 2"
    ask("Its variability (cv)", "new_cv", 2.0, "0.00", Limits(0.02, 20), hint)
    ask("Limit", "new_limit", 25e6, MONEY, POSITIVE, "the most that the new layer pays, such as 25,000,000")
    ask("Attachment", "new_attachment", 25e6, MONEY, AMOUNT, "the year's loss above which it pays, such as 25,000,000")
    hint = "from 0.05 to 1, such as 0.65; blank takes the deals' average"
    ask("Your own r", "given_r", None, "0.000", Limits(0.05, 1, optional=True), hint)


def _like_deals(sheet: Sheet) -> None:
    """They close up, wherever they are in the log."""
    sheet.heading("The deals of this product (type them on the Deals sheet)", last=common.LAST_INPUT_COLUMN)
    table = sheet.down(_DEALS)
    for label, key, number_format in (
        ("Account", "account", GENERAL),
        ("Limit", "deal_limit", MONEY),
        ("Attachment", "deal_attachment", MONEY),
        ("Premium", "deal_premium", MONEY),
        ("Loss ratio", "deal_ratio", PERCENT),
        ("Implied r", "r", "0.000"),
    ):
        words = key == "account"
        found = f"INDEX({{{key}:}},{{listed}})" + ('&""' if words else "")
        table.line("", label, f'=IF({{listed}}>0,{found},"")', number_format, "fitted label" if words else "open")
    sheet.cells[table.top, table.first_column].style = "header label"


def _log(book: Draft) -> None:
    subtitle = "Deals that were bound, and the r that each implies. Replace these made-up examples with your own."
    sheet = book.sheet("Deals", "The log of deals", subtitle, 28, [12] * 9)
    helps = {
        "Account": "any name for the deal, such as Example A, first layer",
        "Inception": "the day that it started, such as 1 January 2026",
        "Product": "its kind, spelt the same for deals that are alike, such as Cat XL",
        "Gross mean": "the cedent's average year before reinsurance, such as 8,000,000",
        "Gross cv": "the standard deviation of that loss over its average, such as 2.3",
        "Limit": "the most that the layer pays, such as 10,000,000",
        "Attachment": "the year's loss above which it pays, such as 10,000,000",
        "Premium": "for 100% of the layer, without brokerage or expenses, such as 2,450,000",
    }
    table = common.input_table(sheet, "One deal a row", _DEALS, helps, len(sheet.widths))
    columns = [[*values, *[None] * (_DEALS - len(values))] for values in zip(*_EXAMPLES, strict=True)]
    table.line("account", "Account", columns[0], TEXT, "input text")
    table.line("", "Inception", columns[1], "yyyy-mm-dd", "input text")
    table.line("product", "Product", columns[2], TEXT, "input text")
    table.line("deal_mean", "Gross mean", columns[3], MONEY, limits=Limits(1e-12, optional=True))
    table.line("deal_cv", "Gross cv", columns[4], "0.00", limits=Limits(0.02, 20, optional=True))
    table.line("deal_limit", "Limit", columns[5], MONEY, limits=Limits(1e-12, optional=True))
    table.line("deal_attachment", "Attachment", columns[6], MONEY, limits=OPTIONAL)
    table.line("deal_premium", "Premium", columns[7], MONEY, limits=OPTIONAL)
    table.line("deal_ratio", "Loss ratio", '=IF({complete}=1,{expected}/{deal_premium},"")', PERCENT)
    problem = 'IF({complete}=0,"incomplete",IF({deal_premium}<{expected},"below cost","above limit"))'
    sheet.book.names["implied_rs"] = table.line(
        "r", "Implied r", f'=IF({{filled}}=0,"",IF({{usable}}=1,{{trial{_NEWTON_STEPS}}},{problem}))', "0.000", "answer"
    ).area()


# Powers of EXP(1) stand for EXP of a range throughout, which the evaluator of cached values cannot take.
def _newton(r: str, target: str, certain: str, widths: str, logs: str) -> str:
    """A step of Newton's method on the logarithm of the premium, which is convex, so it converges from r = 0."""
    premium = f"({certain}+SUMPRODUCT({widths},EXP(1)^({r}*{logs})))"
    return f"{r}+LN({target}/{premium})*{premium}/SUMPRODUCT({widths},EXP(1)^({r}*{logs}),{logs})"


def _example_3(book: Draft) -> None:
    sheet = book.sheet(
        "Outcomes",
        "The deal with a table of outcomes",
        "It opens with Steinbach's Example 3, in which losses are loss ratios.",
        24,
        [15] * 4,
    )
    sheet.heading("The deal")
    hint = "in the same unit as the losses, such as 0.65"
    sheet.input("Premium", "table_premium", 0.65, "#,##0.000", POSITIVE, hint)
    sheet.figure("The r that it implies", "table_r", f"={{table_trial@{_NEWTON_STEPS}}}", "0.000", style="answer")
    helps = {
        "Loss": "what the deal pays in that outcome, in money or as a loss ratio, such as 0.4",
        "Probability": "the chance of that outcome, such as 10%. They total 100%.",
    }
    table = common.input_table(sheet, "Its outcomes, from the smallest up", 8, helps, len(sheet.widths))
    table.line("", "Outcome", list(range(1, 9)), GENERAL, "label")
    table.line("outcome", "Loss", [0.4, 0.5, 0.6, 0.7, 0.8, None, None, None], "#,##0.000", limits=OPTIONAL)
    chances = [0.1, 0.2, 0.4, 0.2, 0.1, None, None, None]
    table.line("probability", "Probability", chances, PERCENT, limits=Limits(0, 1, optional=True))
    sheet.heading("Workings")
    table = sheet.down(8)
    table.line("", "Outcome", list(range(1, 9)), GENERAL, "label")
    table.line("rise", "Rise from the last", "=IF(N({probability})>0,{outcome}-SUM({rise..}),0)", "#,##0.000")
    table.line(
        "reached",
        "Chance of reaching it",
        "=IF(N({probability})>0,SUM({probability:})-SUM({probability..}),1)",
        PERCENT,
    )
    table.line("reached_log", "Its logarithm", "=LN({reached})", RATIO)
    table.line("", "Transformed", '=IF(N({probability})>0,{reached}^table_r,"")', PERCENT)
    sheet.heading("Newton's steps")
    table = sheet.down(_NEWTON_STEPS)
    table.line("", "Step", list(range(1, _NEWTON_STEPS + 1)), GENERAL, "label")
    step = "=MIN(1,MAX(0," + _newton("N({table_trial<})", "table_premium", "0", "{rise:}", "{reached_log:}") + "))"
    table.line("table_trial", "r", step, "0.000000000")


def _workings(book: Draft) -> None:
    subtitle = "Each layer's chance of exceeding, at Gauss-Legendre points in sigmas, and Newton's method for r."
    sheet = book.sheet("Workings", "Workings", subtitle, 26, [11] * _NEW)
    sheet.row += 1
    sheet.labelled("Sigmas integrated down to", "lowest_z", -9, "value")
    sheet.labelled("Sigmas integrated up to", "highest_z", 36, "value")
    sheet.row += 1
    table, deals = sheet.across(range(1, _NEW + 1)), range(1, _NEW)
    table.line("number", "Deal", list(deals), GENERAL, "header", at=deals)
    sheet.put(sheet.row - 1, 2 + _NEW, "New", "header")
    needed = "{deal_mean},{deal_cv},{deal_limit},{deal_premium}"
    table.line("filled", "Inputs given", f"=COUNTA({needed},{{deal_attachment}})", GENERAL, at=deals)
    table.line("complete", "Complete", f"=IF(AND(COUNT({needed})=4,N({{deal_premium}})>0),1,0)", GENERAL, at=deals)
    for name in _FIELDS:
        table.line(
            name,
            name.capitalize(),
            lambda n, name=name: f"=IF({{complete}}=1,N({{deal_{name}}}),1)" if n < _NEW else f"=new_{name}",
            "#,##0.0" if name == "cv" else MONEY,
        )
    table.line("sigma", "Sigma", "=SQRT(LN(1+{cv}^2))", RATIO)
    table.line("mu", "Mu", "=LN({mean})-{sigma}^2/2", RATIO)
    for key, amount in (("from", "MAX({attachment},1E-300)"), ("to", "{attachment}+{limit}")):
        table.line(
            key,
            f"{key.capitalize()}, in sigmas",
            f"=MIN(MAX((LN({amount})-{{mu}})/{{sigma}},lowest_z),highest_z)",
            RATIO,
        )
    table.line("certain", "Part always reached", "=MAX(0,MIN({limit},EXP({mu}+lowest_z*{sigma})-{attachment}))")
    table.line("expected", "Expected loss", lambda n: f"={{certain}}+SUMPRODUCT({{width{n}:}},EXP(1)^({{log{n}:}}))")
    table.line(
        "usable",
        "Has an r",
        "=IF(AND({complete}=1,N({deal_premium})>={expected},N({deal_premium})<{limit}),1,0)",
        GENERAL,
        at=deals,
    )
    for step in range(1, _NEWTON_STEPS + 1):
        before = f"{{trial{step - 1}}}" if step > 1 else "0"
        steps = {n: _newton(before, "{deal_premium}", "{certain}", f"{{width{n}:}}", f"{{log{n}:}}") for n in deals}
        formulas = {n: f"=IF({{usable}}=1,{formula},0)" for n, formula in steps.items()}
        table.line(f"trial{step}", f"r, step {step}", formulas.get, "0.000000", at=deals)
    table.line(
        "moved", "Last step's size", f"=ABS({{trial{_NEWTON_STEPS}}}-{{trial{_NEWTON_STEPS - 1}}})", _NUMBER, at=deals
    )
    table.line(
        "alike",
        "r, if of the same product",
        f'=IF(AND({{usable}}=1,TRIM({{product}})=TRIM(product)),{{trial{_NEWTON_STEPS}}},"")',
        "0.000000",
        at=deals,
    )
    table.line("so_far", "Such deals so far", "=COUNT({alike..})+COUNT({alike})", GENERAL, at=deals)
    listed = "=IF({number}>COUNT({alike:}),0,MATCH({number},{so_far:},0))"
    table.line("listed", "The deal in this row of Summary", listed, GENERAL, at=deals)
    sheet.heading("The new layer")
    cases = sheet.across(range(1, 4))
    cases.line("case", "Case", ["At the r used", "Cheapest", "Dearest"], GENERAL, "header")
    chosen = {
        1: "=IF(ISNUMBER(given_r),given_r,AVERAGE({alike:}))",
        2: "=IF(COUNT({alike:})>0,MAX({alike:}),{case_r@1})",
        3: "=IF(COUNT({alike:})>0,MIN({alike:}),{case_r@1})",
    }
    cases.line("case_r", "r", chosen.get, "0.000000")
    cases.line(
        "premium",
        "Premium",
        f"={{certain@{_NEW}}}+SUMPRODUCT({{width{_NEW}:}},EXP(1)^({{case_r}}*{{log{_NEW}:}}))",
        style="answer",
    )
    cases.line("case_loss", "Expected loss", f"={{expected@{_NEW}}}")
    cases.line("case_load", "Risk load", "={premium}-{case_loss}")
    points, weights = common.gauss_nodes(_NODES)
    for title, constant, values in (
        ("Logarithm of the chance", "node", points),
        ("Width, in money", "weight", weights),
    ):
        sheet.heading(title)
        grid = sheet.down(_NODES)
        grid.line(constant, "Point" if constant == "node" else "Weight", values, "0.000000")
        for n in range(1, _NEW + 1):
            span = f"({{to@{n}}}-{{from@{n}}})"
            z = f"({{from@{n}}}+{span}*{{node}})"
            label = str(n) if n < _NEW else "New"
            if constant == "node":
                grid.line(f"log{n}", label, f"=LN(NORMSDIST(-{z}))", _NUMBER)
            else:
                grid.line(
                    f"width{n}", label, f"={{weight}}*{span}*{{sigma@{n}}}*EXP({{mu@{n}}}+{{sigma@{n}}}*{z})", _NUMBER
                )


def _checks(book: Draft) -> None:
    solved = "ABS(SUMPRODUCT({rise:},EXP(1)^(table_r*{reached_log:}))/table_premium-1)<1E-9"
    sheet = common.checks_sheet(
        book,
        [
            ("Every deal in the log is complete, and has an r", 'COUNTIF({filled:},">0")=SUM({usable:})'),
            ("Every r has converged", "MAX({moved:})<1E-8"),
            ("A deal of this product is in the log, or you gave an r", "OR(ISNUMBER(given_r),COUNT({alike:})>0)"),
            ("Every layer lies within the range that is integrated", "MAX({to:})<highest_z"),
            (
                "The outcomes rise, and their probabilities total 100%",
                "AND(MIN({rise:})>=0,ABS(SUM({probability:})-1)<1E-9,COUNT({outcome:})=COUNT({probability:}))",
            ),
            ("An r from 0 to 1 gives that table's premium", solved),
            common.printed_check("paper"),
        ],
    )
    inputs: dict[str, object] = {"table_premium": 0.65}
    for n, (loss, chance) in enumerate(((0.4, 0.1), (0.5, 0.2), (0.6, 0.4), (0.7, 0.2), (0.8, 0.1)), start=1):
        inputs |= {f"{{outcome@{n}}}": loss, f"{{probability@{n}}}": chance}
    common.printed_block(sheet, "paper", "Example 3", inputs, [("Implied r", "table_r", 0.589, 0.0005, RATIO)])


def _guide(book: Draft) -> None:
    loss = "LOSS_LOGNORMAL(new_mean, new_cv)"
    common.guide_sheet(
        book,
        "Steinbach, Arbitrage Free Risk Loads for Brokers. This workbook needs no add-in.",
        [
            "Replace the examples on the Deals sheet with deals that were bound. A premium is for 100% of the layer, "
            "without expenses or brokerage.",
            "The new layer takes the mean r of the deals of its product, unless you type your own.",
            "For a deal that is not lognormal, such as a quota share, fill in the Outcomes sheet, and type the r "
            "that it implies as your own.",
            "The premium comes from the proportional hazard (PH) transform: each chance of a loss is raised to the "
            "power r, which makes remote losses count for more.",
        ],
        {
            "The r that a deal implies": '=PHT_IMPLIED_R("lognormal(mean=8m, cv=2.3)", 2450000, 10000000, 10000000)',
            "The new layer's premium": f"=PHT_PREMIUM({loss}, 0.6, new_attachment, new_limit)",
        },
        [
            "Each layer has a limit, and applies to one lognormal annual loss. For per-event layers and "
            "reinstatements, use the programme template.",
            "An r carries over only between deals of a like risk and product. It says what the market should bear, "
            "and not whether a risk is a good use of capital.",
        ],
    )
