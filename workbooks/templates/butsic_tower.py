"""The butsic-tower template: Myers-Read by line, then Tables 5.1 to 5.3 and the point curves."""

from workbooks.layout.draft import (
    AMOUNT,
    DECIMAL,
    GENERAL,
    MONEY,
    PERCENT,
    POSITIVE,
    RATE,
    RATIO,
    Across,
    Down,
    Draft,
    Formula,
    Limits,
    Sheet,
)
from workbooks.templates import butsic_lines, common, lognormal_ph

_LAYERS = 11
_MOMENT = "[<1000000]#,##0.0000;0.0000E+00"
_POINTS = 40
_TOTAL = f"@{_LAYERS + 1}"


def draft() -> Draft:
    book = Draft("butsic-tower")
    summary = common.front_sheet(
        book,
        "Capital allocation and fair premium by layer",
        "Each layer's expected loss, plus a load for its risk, plus the tax on the capital that stands behind it.",
    )
    _inputs(summary)
    frame = common.answers(
        summary,
        [
            ("Fair premium, all layers", "premium", f"={{l_premium{_TOTAL}}}", DECIMAL),
            ("Risk load in it", "", f"={{l_load{_TOTAL}}}", DECIMAL),
            ("Cost of capital in it", "", f"={{l_cost{_TOTAL}}}", DECIMAL),
            ("Capital behind the layers", "", f"={{l_capital{_TOTAL}}}", DECIMAL),
            ("Expected loss ratio", "", f"={{loss_ratio{_TOTAL}}}", PERCENT),
        ],
    )
    series = {"Loss": "l_pv", "Risk load": "l_load", "Cost of capital": "l_cost"}
    summary.chart("column stacked", "Fair premium by layer", "layer", series, *frame, MONEY, "Layer")
    _layer_inputs(summary)
    butsic_lines.sheet(book)
    _tables(book)
    _points(book)
    _moments(book)
    lognormal_ph.calibration_sheet(book)
    _checks(book)
    _guide(book)
    return book


def _inputs(sheet: Sheet) -> None:
    ask = sheet.input
    ask("Expected annual loss", "gross_mean", 50, DECIMAL, POSITIVE, "the average year's loss, in any unit, such as 50")
    hint = "its standard deviation over its average, such as 2.3"
    ask("Its variability (cv)", "gross_cv", 2.3, "0.00", Limits(0.05, 10), hint)
    hint = "what the market adds to the whole expected loss, such as 50%"
    ask("Overall risk load", "overall_load", 0.5, PERCENT, Limits(0, 3), hint)
    ask("Risk-free rate", "risk_free", 0.06, PERCENT, RATE, "the yearly yield of government bonds, such as 6%")
    ask("Income tax rate", "tax_rate", 0.35, PERCENT, Limits(0, 0.99), "the tax on your profit, such as 35%")
    hint = "capital for each 1 of loss, such as 2.979; the Lines sheet finds it"
    ask("The line's capital ratio (c_k)", "line_capital_ratio", 2.979, "0.000", POSITIVE, hint)
    hint = "how fast that rises with risk, such as 2.906; Lines finds it too"
    ask("The line's allocation factor (Z_k)", "line_factor", 2.906, "0.000", AMOUNT, hint)


def _layer_inputs(sheet: Sheet) -> None:
    """The unlimited layer has no input, so it takes the row beneath the table."""
    helps = {"Limit": "the most that the layer pays, such as 100. Each starts where the one before it ends."}
    table = common.input_table(sheet, "The layers, from the ground up", _LAYERS - 1, helps)
    lines = [
        table.line("", "Layer", list(range(1, _LAYERS)), GENERAL, "label", total=str(_LAYERS)),
        table.line("width", "Limit", [100] * (_LAYERS - 1), DECIMAL, limits=POSITIVE, total="unlimited"),
    ]
    sheet.book.names["limits"] = lines[1].area()
    shown = {"Attachment": "a", "Expected loss": "expected", "Capital": "l_capital", "Fair premium": "l_premium"}
    lines += [table.line("", label, f"={{{key}}}", DECIMAL, total=f"={{{key}}}") for label, key in shown.items()]
    for line in lines:
        sheet.cells[line.place(_LAYERS)].style = "label" if line is lines[0] else "value"


def _layer_columns(sheet: Sheet, title: str) -> Down:
    sheet.heading(title)
    table = sheet.down(_LAYERS)
    table.line("", "Attachment", "={a}", "#,##0.0", total="All")
    table.line("", "Top", lambda n: "={a>}" if n < _LAYERS else '="unlimited"', "#,##0.0", total="")
    return table


def _summed(table: Down, key: str, label: str, formula: str, style: str = "value") -> None:
    table.line(key, label, formula, DECIMAL, style, total=f"=SUM({{{key}:}})")


def _ratio(table: Down, key: str, label: str, formula: str, number_format: str) -> None:
    """A layer too remote to hold a digit of expected loss has no ratios."""
    guarded = f'=IF({{expected}}>gross_mean*1E-13,{formula},"")'
    table.line(key, label, guarded, number_format, total=guarded)


def _capital(p: str) -> str:
    return f"=((line_capital_ratio-line_factor)*{{{p}_mean}}+line_factor*{{{p}_weighted}})/(1+risk_free)"


def _tables(book: Draft) -> None:
    sheet = book.sheet(
        "Tower", "The tower", "Butsic's Tables 5.1 to 5.3. Chances and betas are under the transform.", 12, [12] * 8
    )
    sheet.portrait = True
    table = _layer_columns(
        sheet, "Table 5.1: capital ratio, risk load and capital, with the loss scaled up by the overall load"
    )
    table.line("", "Chance of attaching", "={l_e0}", RATIO, total="")
    _summed(table, "expected", "Expected loss", "={x_mean}")
    _summed(table, "equivalent", "Certainty equivalent", "={l_mean}")
    _ratio(table, "beta", "Beta", "{l_weighted}/{equivalent}", "0.00")
    _ratio(table, "ratio", "Capital ratio", "{l_capital}*(1+risk_free)/{equivalent}", "0.00")
    _ratio(table, "lambda", "Risk load ratio", "{equivalent}/{expected}-1", "0.000")
    _summed(table, "l_capital", "Capital", _capital("l"), "answer")
    table = _layer_columns(sheet, "Table 5.2: fair premium by component")
    _summed(table, "l_pv", "Discounted loss", "={expected}/(1+risk_free)")
    _summed(table, "l_cost", "Capital cost", "=tax_cost*{l_capital}")
    _summed(table, "l_load", "Risk load", "=({equivalent}-{expected})/(1+risk_free)")
    _summed(table, "l_premium", "Fair premium", "={l_pv}+{l_cost}+{l_load}", "answer")
    _ratio(table, "loss_ratio", "Loss ratio", "{expected}/{l_premium}", PERCENT)
    _ratio(
        table,
        "roe",
        "ROE (eq. A6.5)",
        "(1-tax_rate)*(risk_free+({l_premium}*(1+risk_free)-{expected})/{l_capital})",
        PERCENT,
    )
    _ratio(
        table,
        "printed_roe",
        "ROE as printed (eq. 4.2)",
        "risk_free+(1-tax_rate)*(1+risk_free)/(1+overall_load)*{lambda}/{ratio}",
        PERCENT,
    )
    table = _layer_columns(sheet, "Table 5.3: the PH transform with the same overall load, beside the scaled loss")
    _summed(table, "p_capital", "PH capital", _capital("p"))
    _summed(table, "p_load", "PH risk load", "=({p_mean}-{expected})/(1+risk_free)")
    _summed(table, "p_premium", "PH fair premium", "={l_pv}+{p_load}+tax_cost*{p_capital}", "answer")
    _summed(table, "again_capital", "Scaled capital", "={l_capital}")
    _summed(table, "again_load", "Scaled risk load", "={l_load}")
    _summed(table, "again_premium", "Scaled fair premium", "={l_premium}", "answer")


def _moments(book: Draft) -> None:
    sheet = book.sheet(
        "Moments",
        "Layer moments",
        "Partial moments of the lognormal (eq. 2.7), and their counterparts under PH.",
        30,
        [13] * (_LAYERS + 1),
    )
    sheet.row += 1
    sheet.figure("Sigma", "gross_sigma", "=SQRT(LN(1+gross_cv^2))", RATIO)
    sheet.figure("Mu", "gross_mu", "=LN(gross_mean)-gross_sigma^2/2", RATIO)
    sheet.figure("Mean with the overall load", "loaded_mean", "=gross_mean*(1+overall_load)", DECIMAL)
    sheet.figure(
        "Tax cost of 1 of capital (A6.4)", "tax_cost", "=tax_rate*risk_free/((1+risk_free)*(1-tax_rate))", RATIO
    )
    sheet.row += 1
    layers = range(1, _LAYERS + 1)
    table = sheet.across(layers)
    table.line("layer", "Layer", list(layers), GENERAL, "header")
    table.line("a", "Attachment", "=SUM({width..})", DECIMAL)
    table.line("z", "In sigmas above the median", "=(LN(MAX({a},1E-300))-gross_mu)/gross_sigma", "0.000")
    table.line("x_excess", "Mean excess", "=gross_mean*NORMSDIST(gross_sigma-{z})-{a}*NORMSDIST(-{z})", _MOMENT)
    table.line("x_mean", "Layer mean", "={x_excess}-{x_excess>}", _MOMENT)
    sheet.heading("With the loss scaled up")
    table.line("l_z", "In sigmas above the median", "={z}-LN(1+overall_load)/gross_sigma", "0.000")
    table.line("l_e0", "E0", "=NORMSDIST(-{l_z})", _MOMENT)
    table.line("l_e1", "E1", "=loaded_mean*NORMSDIST(gross_sigma-{l_z})", _MOMENT)
    table.line("l_e2", "E2", "=loaded_mean^2*(1+gross_cv^2)*NORMSDIST(2*gross_sigma-{l_z})", _MOMENT)
    table.line("l_excess", "Mean excess", "={l_e1}-{a}*{l_e0}", _MOMENT)
    table.line("l_product", "Mean of excess times loss", "={l_e2}-{a}*{l_e1}", _MOMENT)
    table.line("l_mean", "Layer mean", "={l_excess}-{l_excess>}", _MOMENT)
    table.line("l_covariance", "Covariance (eq. 2.4)", "={l_product}-{l_product>}-{l_mean}*loaded_mean", _MOMENT)
    _weighted(table, "l")
    sheet.heading("Under the PH transform, by Gauss-Legendre quadrature in sigmas")
    table.line("from", "From", "=MIN(MAX({z},-lowest_z),highest_z)", "0.000")
    table.line(
        "to",
        "To",
        lambda n: "={from>}" if n < _LAYERS else "=MIN(highest_z,MAX({from},2*gross_sigma/ph_q)+lowest_z/SQRT(ph_q))",
        "0.000",
    )
    table.line(
        "floor",
        "Part always reached ends at",
        lambda n: "=MAX({a},MIN(" + ("{a>}," if n < _LAYERS else "") + "EXP(gross_mu-lowest_z*gross_sigma)))",
        _MOMENT,
    )
    table.line("p_mean", "Layer mean", lambda n: f"={{floor}}-{{a}}+SUM({{area{n}:}})", _MOMENT)
    table.line(
        "p_first",
        "Integral of amount times chance",
        lambda n: f"=({{floor}}^2-{{a}}^2)/2+SUMPRODUCT({{area{n}:}},{{x{n}:}})",
        _MOMENT,
    )
    table.line("p_excess", "Mean excess", "={p_mean}+{p_excess>}", _MOMENT)
    table.line(
        "p_top", "Limit times excess over the top", lambda n: "={width}*{p_excess>}" if n < _LAYERS else 0, _MOMENT
    )
    table.line("p_covariance", "Covariance", "=2*{p_first}-{a}*{p_mean}+{p_top}-{p_mean}*{p_excess@1}", _MOMENT)
    _weighted(table, "p")
    lognormal_ph.layer_grids(book, _LAYERS)


def _weighted(table: Across, p: str) -> None:
    formula = f"={{{p}_covariance}}*SUM({{{p}_mean:}})/SUM({{{p}_covariance:}})"
    table.line(f"{p}_weighted", "Layer mean times beta", formula, _MOMENT)
    line = table.sheet.book.lines[f"{p}_weighted"]
    table.sheet.put(*line.place(_LAYERS + 1), Formula(f"=SUM({{{p}_weighted:}})"), "total", _MOMENT)


def _points(book: Draft) -> None:
    sheet = book.sheet(
        "Points",
        "Very thin layers",
        "The beta, risk load and return on capital at each amount, with the loss scaled up.",
        12,
        [13] * 11,
    )
    hint = "the largest amount that the charts show, such as 100"
    sheet.input("Chart up to", "chart_end", 100, DECIMAL, POSITIVE, hint)
    sheet.row += 15
    sheet.breaks.append(sheet.row)
    table = sheet.down(_POINTS)
    table.line("step", "Step", list(range(1, _POINTS + 1)), GENERAL)
    table.line("amount", "Amount", "=chart_end*{step}/ROWS({step:})", DECIMAL)
    table.line("point_z", "Sigmas above the median", "=MIN((LN({amount})-gross_mu)/gross_sigma,highest_z)", "0.000")
    table.line("scaled_z", "The same, scaled", "={point_z}-LN(1+overall_load)/gross_sigma", "0.000")
    table.line(
        "point_beta",
        "Point beta (eq. A3.1)",
        "=(NORMSDIST(gross_sigma-{scaled_z})/NORMSDIST(-{scaled_z})-1)/gross_cv^2",
        "0.000",
    )
    table.line("point_load", "Point risk load (eq. 3.3)", "=NORMSDIST(-{scaled_z})/NORMSDIST(-{point_z})-1", "0.000")
    table.line("point_ph", "Under PH", "=NORMSDIST(-{point_z})^(ph_q-1)-1", "0.000")
    table.line("point_ratio", "Capital ratio", "=line_capital_ratio+({point_beta}-1)*line_factor", "0.000")
    margin = "=risk_free+IF({point_ratio}>0,(1-tax_rate)*(1+risk_free)*{point_load}/{point_ratio}/(1+BASE),0)"
    table.line("point_roe", "Point ROE (eq. A6.5)", margin.replace("BASE", "{point_load}"), PERCENT)
    table.line("point_printed", "As printed (eq. A6.8)", margin.replace("BASE", "overall_load"), PERCENT)
    charts = [
        ("Point beta", {"Beta": "point_beta"}, "0.00"),
        ("Point risk load", {"Scaled": "point_load", "PH": "point_ph"}, "0%"),
        ("Point return on equity", {"Eq. A6.5": "point_roe", "As printed": "point_printed"}, "0%"),
    ]
    for number, (title, series, number_format) in enumerate(charts):
        sheet.chart(
            "scatter smooth", title, "amount", series, (4, 2 + 4 * number), (372, 285), number_format, "Amount", "#,##0"
        )


def _checks(book: Draft) -> None:
    sheet = common.checks_sheet(
        book,
        [
            *butsic_lines.CHECKS,
            (
                "The layers' covariances total the loss's variance",
                "ABS(SUM({l_covariance:})/(loaded_mean*gross_cv)^2-1)<1E-9",
            ),
            (
                "No layer is thinner than a thousandth of the mean, where digits are lost",
                "MIN(limits)>=gross_mean/1000",
            ),
            ("The PH layers total the loaded mean", "ABS(SUM({p_mean:})/loaded_mean-1)<1E-7"),
            (
                "The PH tail lies within the range that is integrated",
                "2*gross_sigma/ph_q+(lowest_z-2)/SQRT(ph_q)<highest_z",
            ),
            ("Every layer, however thin, has capital above 0", "line_capital_ratio>=line_factor"),
            common.printed_check("paper", "paper_lines"),
        ],
    )
    inputs: dict[str, object] = {
        "gross_mean": 50,
        "gross_cv": 2.3,
        "overall_load": 0.5,
        "risk_free": 0.06,
        "tax_rate": 0.35,
    }
    inputs |= {"line_capital_ratio": 2.979, "line_factor": 2.906, "MIN(limits)": 100, "MAX(limits)": 100}
    printed = {
        "Capital, first layer": ("l_capital@1", 24.38),
        "Capital, top layer": (f"l_capital@{_LAYERS}", 76.33),
        "Beta, top layer": (f"beta@{_LAYERS}", 8.29),
        "Fair premium, first layer": ("l_premium@1", 41.04),
        "Fair premium, second layer": ("l_premium@2", 12.29),
        "Fair premium, top layer": (f"l_premium@{_LAYERS}", 5.48),
        "Fair premium, all layers": (f"l_premium{_TOTAL}", 77.18),
    }
    common.printed_block(
        sheet,
        "paper",
        "Tables 5.1 and 5.2",
        inputs,
        [(label, f"{{{cell}}}", value, 0.02, DECIMAL) for label, (cell, value) in printed.items()],
    )
    butsic_lines.printed_block(sheet)


def _guide(book: Draft) -> None:
    loss = "LOSS_LOGNORMAL(gross_mean, gross_cv)"
    common.guide_sheet(
        book,
        "Butsic, Capital Allocation for Property-Liability Insurers (1999). This workbook needs no add-in.",
        [
            "The layers are stacked from 0, and an unlimited one lies on top. To price a layer, make its attachment "
            "and its top two of the boundaries.",
            "Lines allocates an insurer's capital, and derives the capital ratio and factor of a catastrophe line. "
            "Copy those two to the inputs to use them: the tower opens with the paper's own, which rest on a "
            "rounded Z.",
            "The PH transform's power is solved on the sheet, so that it gives the same overall load.",
        ],
        {
            "Capital by line": "=MR_CAPITAL(liabilities, line_cvs, line_correlations, insurer_capital, asset_cv)",
            "A layer's row of the tables": f'=BUTSIC_TABLE({loss}, 100, 100, "lps(load=50%)", 2.979, 2.906, 6%, 35%)',
            "Its premium under PH": f'=BUTSIC_PREMIUM({loss}, 100, 100, "ph(load=50%)", 2.979, 2.906, 6%, 35%)',
            "Point beta": f'=POINT_BETA({loss}, 100, "lps(load=50%)")',
        },
        [
            "The year's loss is lognormal, independent of the insurer's other lines, and paid after one year. There "
            "are no expenses, and the reinsurer does not default.",
            "The paper's eq. 4.2 for ROE divides by the overall load where its own eq. A6.5 gives the layer's. Both "
            "are shown.",
            "The paper integrated its PH columns coarsely: its first and top premiums, 38.25 and 7.89, converge to "
            "38.13 and 8.06.",
        ],
    )
