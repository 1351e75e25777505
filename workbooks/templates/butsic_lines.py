"""The part of butsic-tower that allocates an insurer's capital to its lines (Butsic's sections 1 and 4)."""

from itertools import combinations

from workbooks.layout.draft import (
    AMOUNT,
    CORRELATION,
    DECIMAL,
    FRACTION,
    GENERAL,
    POSITIVE,
    RATIO,
    Draft,
    Formula,
    Limits,
    Sheet,
)
from workbooks.templates import common

_LINES = range(1, 5)
_PAPER_PAIRS = {(1, 2): 0.75}


def _determinants(page: Sheet) -> None:
    """The correlations are possible exactly when no determinant of three or four lines is below 0."""
    page.heading("Determinants of the correlations, which must not be below 0")
    rho = {(i, j): f"{{rho{j}@{i}}}" for i, j in combinations(_LINES, 2)}
    formulas = {}
    for i, j, k in combinations(_LINES, 3):
        x, y, z = rho[i, j], rho[i, k], rho[j, k]
        formulas[f"Lines {i}, {j} and {k}"] = f"=1+2*{x}*{y}*{z}-{x}^2-{y}^2-{z}^2"
    a, b, c, d, e, f = rho.values()
    x, y, z = f"{a}*{f}", f"{b}*{e}", f"{c}*{d}"
    squares = "+".join(f"{value}^2" for value in rho.values())
    formulas["All four"] = f"=SUM({{minor..}})-3+{squares}+({x}-{y}-{z})^2-4*{y}*{z}"
    table = page.down(len(formulas))
    table.line("", "Among", list(formulas), GENERAL, "label")
    table.line("minor", "Determinant", list(map(Formula, formulas.values())), RATIO)


CHECKS = [
    ("The lines' correlations do not contradict each other", "MIN({minor:})>-1E-9"),
    ("The lines' capital totals the insurer's", "ABS(SUM({line_capital:})-insurer_capital)<1E-9*insurer_capital"),
]


def _inputs(sheet: Sheet) -> None:
    names, ask = sheet.book.names, sheet.input
    sheet.heading("The insurer")
    ask("Capital", "insurer_capital", 500, DECIMAL, POSITIVE, "its assets less its liabilities, such as 500")
    hint = "their yearly standard deviation over their value, such as 0.07"
    ask("Variability of its assets (cv)", "asset_cv", 0.07, "0.000", FRACTION, hint)
    helps = {
        "Line": "any name for it, such as Motor",
        "Liabilities": "the present value of its expected losses, such as 500, or 0 for a line that is not used",
        "Cv": "their standard deviation over their average, such as 0.2",
        "Correlation with line": "how closely the two lines' losses move together, from -1 to 1, such as 0.75",
    }
    table = common.input_table(sheet, "Its lines of business", len(_LINES), helps, len(sheet.widths))
    table.line("line", "Line", [f"Line {n}" for n in _LINES], "@", "input text")
    names["liabilities"] = table.line("liability", "Liabilities", [500, 400, 100, 0], DECIMAL, limits=AMOUNT).area()
    names["line_cvs"] = table.line("cv", "Cv", [0.2, 0.3, 0.5, 0.0], "0.000", limits=Limits(0, 100)).area()
    for j in _LINES:
        values = [
            _PAPER_PAIRS.get((i, j), 0) if i < j else 1 if i == j else Formula(f"={{rho{i}@{j}}}") for i in _LINES
        ]
        line = table.line(f"rho{j}", f"Correlation with line {j}", values, "0.00")
        for i in range(1, j):
            sheet.cells[line.place(i)].style = "input"
        if j > 1:
            sheet.limits.append((line.area(1, j - 1), CORRELATION))
    names["line_correlations"] = sheet.book.lines["rho1"].area()._replace(width=len(_LINES))
    sheet.heading("A typical insurer, from which the catastrophe line's two figures are found")
    ask("Its capital ratio", "market_capital_ratio", 0.5, "0.000", POSITIVE, "capital over liabilities, such as 0.5")
    hint = "their standard deviation over their value, such as"
    ask("Variability of its liabilities (cv)", "market_cv", 0.1, "0.000", Limits(0.01, 10), f"{hint} 0.1")
    ask("Variability of its assets (cv)", "market_asset_cv", 0.075, "0.000", FRACTION, f"{hint} 0.075")
    hint = "by market value, such as 1.3%"
    ask("Catastrophes' part of its liabilities", "line_weight", 0.012864, "0.000%", FRACTION, hint)


def _factor(sheet: Sheet, p: str, ratio: str, loss_cv: str, asset_cv: str) -> None:
    """Eqs. 1.5, 1.6 and 1.18, with assets independent of losses."""
    v, y = f"{p}_volatility", f"{p}_y"
    sheet.figure("Volatility of assets against losses", v, f"=SQRT(LN(1+{loss_cv}^2)+LN(1+{asset_cv}^2))", RATIO)
    sheet.figure("Distance to default (y)", y, f"=-LN(1+{ratio})/{v}-{v}/2", RATIO)
    sheet.figure(
        "Default value, for each 1 of liabilities",
        f"{p}_default",
        f"=NORMSDIST({y}+{v})-(1+{ratio})*NORMSDIST({y})",
        "0.00000%",
    )
    slope = f"(1+{ratio})*EXP(-({y}^2)/2)/SQRT(2*PI())/NORMSDIST({y})/{v}"
    sheet.figure("Allocation factor (Z)", f"{p}_factor", f"={slope}*{loss_cv}^2/(1+{loss_cv}^2)", RATIO)


def sheet(book: Draft) -> None:
    page = book.sheet(
        "Lines",
        "Capital by line",
        "Myers and Read's allocation: growing any line leaves the default ratio unchanged.",
        38,
        [13] * 6,
    )
    page.portrait = True
    _inputs(page)
    page.heading("Table 1.1")
    table, total = page.down(len(_LINES)), f"@{len(_LINES) + 1}"
    table.line("", "Line", '={line}&""', GENERAL, "label", total="Total")
    table.line("value", "Liabilities", "={liability}", DECIMAL, total="=SUM({value:})")
    table.line("", "Loss cv", "={cv}", RATIO, total="=book_cv")
    table.line(
        "covariance",
        "Covariance with the book",
        lambda n: f"={{cv}}*SUMPRODUCT({{rho{n}:}},liabilities,line_cvs)/{{value{total}}}",
        RATIO,
        total="=SUMPRODUCT({covariance:},{value:})/{value}",
    )
    beta = f"={{covariance}}/{{covariance{total}}}"
    table.line("line_beta", "Loss beta", beta, RATIO, total=beta)
    ratio = "=book_ratio+({line_beta}-1)*book_factor"
    table.line("line_ratio", "Capital ratio", ratio, RATIO, total=ratio)
    table.line("line_capital", "Capital", "={line_ratio}*{value}", DECIMAL, "answer", total="=SUM({line_capital:})")
    page.row += 1
    page.figure("Capital ratio", "book_ratio", f"=insurer_capital/{{value{total}}}", RATIO)
    page.figure("Loss cv", "book_cv", f"=SQRT({{covariance{total}}})", RATIO)
    _factor(page, "book", "book_ratio", "book_cv", "asset_cv")
    page.heading("Section 4: catastrophes as one independent line of a typical insurer")
    _factor(page, "market", "market_capital_ratio", "market_cv", "market_asset_cv")
    page.figure("The line's loss beta", "catastrophe_beta", "=line_weight*gross_cv^2/market_cv^2", RATIO)
    page.figure(
        "Its capital ratio (c_k)",
        "derived_capital_ratio",
        "=market_capital_ratio+(catastrophe_beta-1)*market_factor",
        RATIO,
        style="answer",
    )
    page.figure(
        "Its allocation factor (Z_k)", "derived_factor", "=catastrophe_beta*market_factor", RATIO, style="answer"
    )
    _determinants(page)


def printed_block(page: Sheet) -> None:
    paper: dict[str, object] = {
        "insurer_capital": 500,
        "asset_cv": 0.07,
        "{liability@4}": 0,
        "{rho2@1}": 0.75,
        "{rho3@1}": 0,
        "{rho3@2}": 0,
    }
    for n, (value, cv) in enumerate(((500, 0.2), (400, 0.3), (100, 0.5)), start=1):
        paper |= {f"{{liability@{n}}}": value, f"{{cv@{n}}}": cv}
    figures = [
        (f"Capital, line {n}", f"{{line_capital@{n}}}", value, 0.01, DECIMAL)
        for n, value in enumerate((197.87, 282.19, 19.93), start=1)
    ]
    common.printed_block(page, "paper_lines", "Table 1.1", paper, figures)
