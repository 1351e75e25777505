"""The marginal-surplus template: Kreps 1990 and Kneuer's discussion, on shares in a tower."""

from workbooks.layout.draft import (
    AMOUNT,
    CORRELATION,
    FINE_PERCENT,
    FRACTION,
    GENERAL,
    MONEY,
    OPTIONAL,
    PERCENT,
    POSITIVE,
    RATE,
    RATIO,
    Draft,
    Formula,
    Limits,
    Sheet,
)
from workbooks.templates import common

_ATTACHMENTS = [10e6, 20e6, 30e6, 60e6, 100e6, 150e6]
_LIMITS = [10e6, 10e6, 30e6, 40e6, 50e6, 100e6]
_SHARES = [0.1, 0.1, 0.05, 0.05, 0.025, 0]


def draft() -> Draft:
    book = Draft("marginal-surplus")
    subtitle = "The premium that earns your target return on the surplus (capital) that a contract adds to your book."
    summary = common.front_sheet(book, "Marginal surplus pricing", subtitle)
    _inputs(summary)
    frame = common.answers(
        summary,
        [
            ("Premium for your shares (Kreps)", "", "=premium", MONEY),
            ("Expected loss", "", "=loss_mean", MONEY),
            ("Reluctance: load over standard deviation", "", "=reluctance", "0.000"),
            ("Reluctance that the quote implies", "", "=implied_reluctance", "0.000"),
            ("Least premium, no expenses (Kneuer)", "", "=kneuer_exact", MONEY),
        ],
    )
    summary.chart("column", "What the premium is made of", "part", {"Amount": "part_amount"}, *frame, MONEY)
    _tower_inputs(summary)
    _kreps(book)
    _kneuer(book)
    _checks(book)
    _guide(book)
    return book


def _inputs(sheet: Sheet) -> None:
    ask = sheet.input
    hint = "the cedent's average year before reinsurance, such as 8,000,000"
    ask("Expected gross loss", "gross_mean", 8e6, MONEY, POSITIVE, hint)
    hint = "its standard deviation over its average, such as 2.3"
    ask("Its variability (cv)", "gross_cv", 2.3, "0.00", Limits(0.01, 100), hint)
    hint = "what your capital must earn a year, such as 12%"
    ask("Target return on surplus", "target_return", 0.12, PERCENT, FRACTION, hint)
    hint = "in standard deviations of your book, such as 3.1 for 1 year in 1,000"
    ask("Surplus that you hold (z)", "surplus_z", 3.1, "0.00", Limits(0, 30), hint)
    hint = "from -1 to 1, such as 0.7 if the same events often hit both"
    ask("Correlation with your book", "correlation", 0.7, "0.00", CORRELATION, hint)
    hint = "how far your whole year's result swings, such as 100,000,000"
    ask("Standard deviation of your book", "book_sd", 1e8, MONEY, POSITIVE, hint)
    ask("Expenses", "expenses", 20_000, MONEY, AMOUNT, "your costs on this contract, in money, such as 20,000")
    ask("Bank", "bank", 0, MONEY, Limits(-1e15), "past profit that you credit to this cedent, such as 50,000")
    hint = "a price for your shares to compare, such as 450,000; may be blank"
    ask("Quoted premium", "quoted_premium", 450_000, MONEY, OPTIONAL, hint)


def _tower_inputs(sheet: Sheet) -> None:
    helps = {
        "Limit": "the most that the layer pays, for 100%, such as 10,000,000",
        "Attachment": "the year's loss above which it pays, such as 20,000,000",
        "Share": "your part of it, such as 10%",
    }
    table = common.input_table(
        sheet, "The layers, from the lowest up (clear any that you do not need)", len(_LIMITS), helps
    )
    table.line("layer", "Layer", list(range(1, len(_LIMITS) + 1)), GENERAL, "label")
    for key, label, values, number_format, limits in (
        ("limit", "Limit", _LIMITS, MONEY, Limits(1e-12, optional=True)),
        ("attachment", "Attachment", _ATTACHMENTS, MONEY, OPTIONAL),
        ("share", "Share", _SHARES, PERCENT, Limits(0, 1, optional=True)),
    ):
        sheet.book.names[key + "s"] = table.line(key, label, values, number_format, limits=limits).area()
    table.line("", "Loss on line", '=IF({limit}>0,{mean}/{limit},"")', FINE_PERCENT)
    table.line("", "Load on line", '=IF({limit}>0,reluctance*{sd}/{limit},"")', FINE_PERCENT)


def _kneuer_inputs(sheet: Sheet) -> None:
    sheet.heading("Inputs")
    ask = sheet.input
    ask(
        "Surplus at the year's end",
        "surplus",
        5e8,
        MONEY,
        AMOUNT,
        "what you would lose by failing, such as 500,000,000",
    )
    hint = "in standard deviations of your book, such as 3"
    ask("Margin before failure", "margin_sds", 3, "0.00", Limits(0, 30), hint)
    hint = "how closely it follows the one cause of loss that all share, such as 0.8"
    ask("The contract's correlation with the risk factor", "contract_correlation", 0.8, "0.00", CORRELATION, hint)
    hint = "how closely your book follows that cause, from -1 to 1, such as 0.9"
    ask("Your book's correlation with the risk factor", "book_correlation", 0.9, "0.00", CORRELATION, hint)
    hint = "how that cause of loss moves with share prices, such as -0.5"
    ask("Beta of the risk factor", "factor_beta", -0.5, "0.00", Limits(-100, 100), hint)
    hint = "what shares earn a year above government bonds, such as 6%"
    ask("Market risk premium", "market_premium", 0.06, PERCENT, RATE, hint)
    helps = {
        "Layer": "any name for it, such as 10 xs 10",
        "Return period": "the years between total losses, on average, such as 40",
        "Rate on line": "the market's premium over the limit, such as 9.5%",
    }
    table = common.input_table(sheet, "Market prices", 4, helps, len(sheet.widths))
    table.line("market_layer", "Layer", ["10 xs 10", "10 xs 20", "30 xs 30", "40 xs 60"], "@", "input text")
    table.line("period", "Return period", [10, 40, 100, 1000], MONEY, limits=Limits(1.001))
    table.line("price", "Rate on line", [0.18, 0.095, 0.05, 0.0225], FINE_PERCENT, limits=Limits(1e-6, 0.999))


def _kreps(book: Draft) -> None:
    sheet = book.sheet(
        "Kreps",
        "Kreps: the shares as one contract",
        "Reinsurer Risk Loads from Marginal Surplus Requirements (1990).",
        46,
        [13] * len(_LIMITS),
    )
    sheet.portrait = True
    helps = {
        "Expected loss": "the layer's, for 100%, such as 1,300,000",
        "Standard deviation": "the layer's, for 100%, such as 3,000,000",
    }
    title = "Your own model's figures, if you have them (a blank row takes the lognormal's)"
    own = common.input_table(sheet, title, len(_LIMITS), helps, len(sheet.widths))
    own.line("", "Layer", list(range(1, len(_LIMITS) + 1)), GENERAL, "label")
    for key, label in zip(("own_mean", "own_sd"), helps, strict=True):
        book.names[key + "s"] = own.line(key, label, [None] * len(_LIMITS), limits=OPTIONAL).area()
    sheet.heading("The gross loss")
    sheet.figure("Sigma", "gross_sigma", "=SQRT(LN(1+gross_cv^2))", RATIO)
    sheet.figure("Mu", "gross_mu", "=LN(gross_mean)-gross_sigma^2/2", RATIO)
    sheet.heading("Each layer, for 100%")
    table = sheet.across(range(1, len(_LIMITS) + 1))
    table.line("", "Layer", "={layer}", GENERAL, "header")
    table.line("top", "Top", "={attachment}+{limit}")
    table.line("overlap", "Overlap with the layers before it", "=IF({limit}>0,MAX(0,MAX(0,{top..})-{attachment}),0)")
    possible = "AND(COUNT({own_mean},{own_sd})=2,{own_sd}^2<={own_mean}*({limit}-{own_mean})*(1+1E-9))"
    fault = f"=IF(OR(COUNT({{own_mean}},{{own_sd}})=0,{possible}),0,1)"
    table.line("own_fault", "Your own figures are at fault", fault, GENERAL)
    filled = "COUNT({limit},{attachment},{share})"
    table.line("gaps", "Only partly filled in", f"=IF(OR({filled}=0,{filled}=3),0,1)", GENERAL)
    for key, name in (("attachment", "attachment"), ("top", "top")):
        at, z = f"{{{key}}}", f"{{{key}_z}}"
        table.line(
            f"{key}_z",
            f"Sigmas from the {name} up to the median",
            f"=(gross_mu-LN(MAX({at},1E-300)))/gross_sigma",
            "0.000",
        )
        table.line(
            f"{key}_1", f"Mean excess over the {name}", f"=gross_mean*NORMSDIST({z}+gross_sigma)-{at}*NORMSDIST({z})"
        )
        square = f"=gross_mean^2*(1+gross_cv^2)*NORMSDIST({z}+2*gross_sigma)-2*{at}*{{{key}_1}}-{at}^2*NORMSDIST({z})"
        table.line(f"{key}_2", f"Mean square excess over the {name}", square, "0.0000E+00")
    table.line("mean", "Mean", "=IF(ISNUMBER({own_mean}),{own_mean},{attachment_1}-{top_1})", style="answer")
    sd = "SQRT(MAX(0,{attachment_2}-{top_2}-2*{limit}*{top_1}-{mean}^2))"
    table.line("sd", "Standard deviation", f"=IF(ISNUMBER({{own_sd}}),{{own_sd}},{sd})", style="answer")
    sheet.heading("The shares together (eq. 4.5)")
    table.line("our_mean", "Share of the mean", "={share}*{mean}")
    table.line("unused", "Share of the limit not used on average", "={share}*({limit}-{mean})")
    table.line(
        "variance",
        "Variance, with covariance to lower layers",
        "=({share}*{sd})^2+2*{our_mean}*SUM({unused..})",
        "0.0000E+00",
    )
    sheet.figure("Mean", "loss_mean", "=SUM({our_mean:})", MONEY, style="answer")
    sheet.figure("Standard deviation", "loss_sd", "=SQRT(SUM({variance:}))", MONEY, style="answer")
    sheet.heading("The premium")
    sheet.figure(
        "The book's sd with the contract (eq. 1.7)",
        "new_book_sd",
        "=SQRT(book_sd^2+loss_sd^2+2*correlation*book_sd*loss_sd)",
        MONEY,
    )
    sheet.figure(
        "Growth of the book's sd, for each 1 of sd",
        "added_sd",
        "=(2*book_sd*correlation+loss_sd)/(new_book_sd+book_sd)",
        RATIO,
    )
    sheet.figure("Return, discounted", "discounted_return", "=target_return/(1+target_return)", RATIO)
    sheet.figure("Reluctance (eq. 1.10)", "reluctance", "=discounted_return*surplus_z*added_sd", RATIO)
    sheet.figure(
        "Approximate reluctance (eq. 2.2)",
        "approximate_reluctance",
        "=discounted_return*surplus_z*(correlation+loss_sd/(2*book_sd))",
        RATIO,
    )
    sheet.figure("Marginal surplus", "marginal_surplus", "=(surplus_z*added_sd*loss_sd-bank)/(1+target_return)", MONEY)
    sheet.figure(
        "Premium (eq. 2.4)",
        "premium",
        "=loss_mean+reluctance*loss_sd+expenses-discounted_return*bank",
        MONEY,
        style="answer",
    )
    implied = "(quoted_premium-loss_mean-expenses+discounted_return*bank)/loss_sd"
    sheet.figure(
        "Reluctance that the quote implies",
        "implied_reluctance",
        f'=IF(AND(ISNUMBER(quoted_premium),loss_sd>0),{implied},"no quote")',
        RATIO,
    )
    sheet.row += 1
    parts = {"Expected loss": "=loss_mean", "Risk load": "=premium-loss_mean-expenses", "Expenses": "=expenses"}
    made_of = sheet.down(len(parts))
    made_of.line("part", "Part of the premium", list(parts), GENERAL, "label")
    made_of.line("part_amount", "Amount", list(map(Formula, parts.values())))


def _kneuer(book: Draft) -> None:
    sheet = book.sheet(
        "Kneuer", "Kneuer: letting the chance of ruin move", "His discussion of Kreps (1990).", 46, [13] * 6
    )
    sheet.portrait = True
    _kneuer_inputs(sheet)
    sheet.heading("The minimum premium for the shares, before expenses")
    sheet.figure("Chance of survival", "survival", "=NORMSDIST(margin_sds)", "0.000%")
    sheet.figure(
        "Its change for each 1 of surplus (eq. 20.15)",
        "by_surplus",
        "=EXP(-(margin_sds^2)/2)/SQRT(2*PI())/book_sd",
        "0.000E+00",
    )
    sheet.figure("Its change for each 1 of sd (eq. 20.14)", "by_sd", "=-margin_sds*by_surplus", "0.000E+00")
    sheet.figure(
        "Load for market risk", "market_load", "=-factor_beta*market_premium*contract_correlation*loss_sd", MONEY
    )
    sheet.figure(
        "Load for the added chance of ruin",
        "ruin_load",
        "=-surplus*by_sd*book_correlation*contract_correlation*loss_sd",
        MONEY,
    )
    sheet.figure(
        "Minimum premium (eq. 7.10)",
        "kneuer_exact",
        "=loss_mean+(market_load+ruin_load)/(survival+surplus*by_surplus)",
        MONEY,
        style="answer",
    )
    sheet.figure(
        "Approximate minimum premium (eq. 7.11)", "kneuer_approximate", "=loss_mean+market_load+ruin_load", MONEY
    )
    sheet.heading("What market prices imply, for layers that are missed or lost in full")
    table = sheet.down(4)
    table.line("", "Layer", '={market_layer}&""', GENERAL, "label")
    table.line("", "Price", "={price}", FINE_PERCENT)
    table.line("pure", "Pure premium", "=1/{period}", FINE_PERCENT)
    table.line("pure_sd", "Standard deviation", "=SQRT({pure}*(1-{pure}))", PERCENT)
    table.line("loss_ratio", "Loss ratio", "={pure}/{price}", PERCENT)
    table.line("", "Reluctance", "=({price}-{pure})/{pure_sd}", "0.000")
    table.line("second", "Second-event pure premium", "={pure}+(1-{pure})*LN(1-{pure})", "0.0000%")


def _checks(book: Draft) -> None:
    sheet = common.checks_sheet(
        book,
        [
            ("The layers rise, and do not overlap", "MAX({overlap:})=0"),
            ("Each layer has a limit, an attachment and a share, or is blank", "SUM({gaps:})=0"),
            ("Your own figures come in pairs, and are possible within the limit", "SUM({own_fault:})=0"),
            (
                "The risk load is the target return on the marginal surplus",
                "ABS(premium-loss_mean-expenses-target_return*marginal_surplus)<=1E-9*ABS(premium)",
            ),
            common.printed_check("paper"),
        ],
    )
    inputs: dict[str, object] = {
        "margin_sds": 3,
        "book_sd": 1e8,
        "{period@1}": 10,
        "{period@2}": 40,
        "{price@2}": 0.095,
    }
    figures = [
        ("Change in survival for each 1 of surplus", "by_surplus", 4.432e-11, 5e-15, "0.000E+00"),
        ("Standard deviation of the second layer", "{pure_sd@2}", 0.156, 5e-4, FINE_PERCENT),
        ("Loss ratio of the second layer", "{loss_ratio@2}", 0.263, 5e-4, FINE_PERCENT),
        ("Second-event pure premium of the first", "{second@1}", 0.0052, 5e-5, "0.000%"),
    ]
    common.printed_block(sheet, "paper", "Kneuer's examples", inputs, figures)


def _guide(book: Draft) -> None:
    common.guide_sheet(
        book,
        "Kreps, Reinsurer Risk Loads from Marginal Surplus Requirements (1990), and Kneuer's discussion. This "
        "workbook needs no add-in.",
        [
            "List the tower's layers from the lowest up, with a share of 0 for those that you do not take. The "
            "tower and the book shown are made-up examples.",
            "Loss on line and load on line are a layer's expected loss and risk load, over its limit.",
            "Kneuer's least premium has inputs of its own, on the Kneuer sheet.",
            "If your own model gives each layer's mean and standard deviation, type them on the Kreps sheet.",
        ],
        {
            "Mean and sd of the shares": "=LAYER_PARTICIPATION(LOSS_LOGNORMAL(gross_mean, gross_cv), attachments, "
            "limits, shares)",
            "Premium": "=KREPS_PREMIUM(loss_mean, loss_sd, target_return, surplus_z, correlation, book_sd, "
            "expenses, bank)",
            "Kneuer's minimum premium": "=KNEUER_PREMIUM(loss_mean, loss_sd, surplus, book_sd, margin_sds, "
            "contract_correlation, book_correlation)",
            "A row of Kneuer's table": "=KNEUER_ROL(40, 9.5%)",
        },
        [
            "The layers are slices of one lognormal annual loss. For per-event layers on a year of several events, use "
            "LAYER_PARTICIPATION.",
            "Risk is measured by standard deviation, amounts are present values, and the book's result is taken as "
            "normal.",
        ],
    )
