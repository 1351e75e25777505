"""The Inputs sheet: the submission, the layers, and the assumptions."""

from collections.abc import Callable
from dataclasses import fields

from engine import Assumptions
from engine.programme.assumptions import ON_REQUEST, UNITS, written_default
from engine.programme.assumptions import OPTIONAL as OPTIONAL_ASSUMPTIONS
from engine.programme.methods import METHODS
from engine.programme.rows import key_of
from workbooks.layout.draft import FINE_PERCENT, GENERAL, OPTIONAL, PERCENT, TEXT, Limits, Sheet
from workbooks.templates.programme import slip
from workbooks.templates.programme.filled import Filled, LayerColumn
from workbooks.xlsx.addresses import Area, column_letters

_PART = Limits(0, 1, optional=True)
_MEANINGS = {f.name: f.metadata["meaning"] for f in fields(Assumptions)}
_OF_METHODS = {f.name for method in METHODS for f in fields(method)}
_RATE = Limits(0, 5, optional=True)
LAYER_COLUMNS = {
    key: LayerColumn(*column)
    for key, column in {
        "limit": ("limits", "Limit", "money", OPTIONAL, "such as 5,000,000. Blank is unlimited", 12),
        "attachment": ("attachments", "Attachment", "money", OPTIONAL, "where it starts, such as 4,000,000", 12),
        "aad": ("aads", "Aggregate deductible", "money", OPTIONAL, "kept each year, such as 1,000,000", 11),
        "aal": ("aals", "Aggregate limit", "money", OPTIONAL, "the most a year, such as 9,000,000", 11),
        "reinstatements": (
            "reinstatements",
            "Reinstatements",
            GENERAL,
            None,
            "how many, such as 2. Blank is unlimited and free",
            14,
        ),
        "rate": ("reinstatement_rates", "At rate", "0%", None, "such as 100%", 8),
        "share": ("shares", "Share", PERCENT, _PART, "ours, such as 25%", 7),
        "quote_rate": (
            "quote_rates",
            "Quote, as a rate on line",
            FINE_PERCENT,
            _RATE,
            "over the limit, such as 12%",
            10,
        ),
        "quote": ("quotes", "or as money, for the share", "money", OPTIONAL, "upfront, such as 600,000", 11),
        "premium_rate": ("premium_rates", "or as a rate on premium", FINE_PERCENT, _PART, "for 100%, such as 2.5%", 9),
        "event_limit": (
            "event_limits",
            "Event limit, or unlimited",
            "money",
            None,
            "if per risk, such as 9,000,000",
            11,
        ),
        "of_premium": ("of_premiums", "A stop loss in % of this premium", "money", OPTIONAL, "such as 50,000,000", 11),
        "expiring": (
            "expiring_layers",
            "Expiring layer",
            TEXT,
            None,
            "last year's, with its quote, such as 5m xs 4m at 17% ROL",
            24,
        ),
    }.items()
}
"""By their keys. Those after the quotes are new in format 3."""
_PLAIN = {
    "brokerage": "the broker's part of every premium, such as 10%",
    "expenses": "our own costs, as a part of every premium, such as 3%",
    "minimum_rol": "the least technical premium, over the limit, such as 1.5%",
    "subject_premium": "the cedent's premium for the business covered (GNPI), such as 80,000,000",
    "unmatched": "the methods that matching could not fit, such as Butsic",
    "target_return": "Kreps 1990: the return wanted on the capital that the layer needs",
    "z": "Kreps 1990: how many standard deviations of loss that capital covers",
    "correlation": "Kreps 1990: how closely the layer moves with our other business, from -1 to 1",
    "target_yield": "Kreps investment: what our capital could earn a year elsewhere",
    "yield_sd": "Kreps investment: how far that yield swings from year to year",
    "safety_probability": "Kreps investment: the chance that the money set aside covers the loss",
    "years_to_pay": "Kreps investment: when the loss is paid, unless there is a payout",
    "risk_free": "the yearly yield of government bonds, which discounts the losses",
    "limit_held": "Kreps investment: the least part of the limit that is set aside, such as 100%",
    "load": "Butsic: how much larger the market takes every loss to be",
    "line_capital_ratio": "Butsic: the capital held for each 1 of expected loss in this line of business",
    "line_factor": "Butsic: how fast that capital grows with a layer's riskiness",
    "tax_rate": "Butsic: the tax on the income of that capital",
    "r": "PH (proportional hazard): 1 charges nothing for risk, and less charges more",
    "multiple": "Multiple: how many times the expected loss, such as 2.2",
}
"""Each assumption in an underwriter's words. One that is not here has its method's."""
QUOTE_KEYS = ("quote_rate", "quote", "premium_rate")


def layer_columns(filled: Filled) -> dict[str, LayerColumn]:
    """A template's own come before the last, which is wide and seldom used, so that a laptop's screen shows them."""
    *first, last = LAYER_COLUMNS.items()
    return dict([*first, *filled.own_columns.items(), last])


def sheet(
    filled: Filled,
    subtitle: str = "Paste the losses on the Losses sheet, or type a model there, in A1.",
    beneath_layers: Callable[[Filled, Sheet], None] | None = None,
) -> None:
    given = filled.given
    page = filled.book.sheet("Inputs", "Inputs", subtitle, 22, [each.width for each in layer_columns(filled).values()])
    page.heading("The submission")
    slip.text_input(
        page, "Cedent", "cedent", given.cedent, "the insurer whose treaty this is, such as Example Insurance"
    )
    if filled.switched:
        hint = "liability shows the inputs for a long tail and for policy limits, and property hides and ignores them"
        page.input("Business", "business", "property", GENERAL, Limits(choices=("property", "liability")), hint)
        filled.words["business"] = "property"
    hint = "what the table cannot say for itself, such as years=10000"
    slip.text_input(page, "How to read the losses", "reading", given.reading, hint)
    hint = "the same for any table on the Book sheet, such as years=10000"
    slip.text_input(page, "How to read your book", "book_reading", given.book_reading, hint)
    filled.words |= {"reading": given.reading, "book_reading": given.book_reading}
    _layers(filled, page)
    if beneath_layers:
        beneath_layers(filled, page)
    _assumptions(filled, page)
    slip.inputs(filled, page)


def _layers(filled: Filled, page: Sheet) -> None:
    page.heading("The layers")
    page.heights[page.row] = 40
    every = layer_columns(filled)
    for column, example in enumerate(("optional, such as Layer 1", *(each.example for each in every.values())), 2):
        page.put(page.row, column, example, "example")
    page.row += 1
    table = page.down(filled.count, slot="slot")
    names = table.line("name", "Name", filled.padded(filled.given.names), TEXT, "input text")
    filled.book.names["layer_names"] = names.area()
    for key, (name, label, form, limits, *_) in every.items():
        values = filled.padded([layer[key] for layer in filled.layers])
        style = "input text" if form == TEXT else "input"
        line = table.line(key, label, values, filled.money if form == "money" else form, style, limits)
        filled.book.names[name] = line.area()
        filled.watch(name.replace("_", " "), line.reach)
    premium, amounts = filled.book.area("of_premiums"), filled.book.area("limits")._replace(width=4)
    page.marked.append((amounts, f"=N(${column_letters(premium.column)}{premium.row})>0", "percent"))
    ways = "+".join(f"ISNUMBER({{{key}:}})" for key in QUOTE_KEYS)
    columns = [f"{{{key}:}}" for key in ("name", *every)]
    level = "".join(f",ROWS({column})=ROWS({columns[0]})" for column in columns[1:])
    read = f"AND(SUM({{typed:}})=COUNTA({','.join(columns)})-{len(columns)}{level})"
    filled.checks += [
        ("No layer has its quote in more than one way", f"SUMPRODUCT(--({ways}>1))=0"),
        (f"Every layer is within the first {filled.count} rows under the headings, which are all that are read", read),
    ]


def _assumptions(filled: Filled, page: Sheet) -> None:
    """The labels are what the add-in reads as the assumptions' names. It skips a row with no value."""
    given, values = filled.given, filled.assumptions
    page.heading("The market")
    switch = "yes" if given.match else "no"
    hint = "yes sets each method so that its total is the quotes' total, which shows the best paid layer"
    page.input("Match the market", "match_market", switch, GENERAL, Limits(choices=("no", "yes")), hint)
    ratio = Limits(0.01, 1.99, optional=True)
    hint = "to match in place of the quotes, such as 45%"
    page.input("At this loss ratio", "match_loss_ratio", given.loss_ratio, PERCENT, ratio, hint)
    filled.words["match_market"] = switch
    filled.watch("loss ratio", Area(page.name, page.row - 1, 3))

    def add(block: str, names: list[str]) -> None:
        filled.watch(block, Area(page.name, page.row, 3, len(names)))
        for name in names:
            unit, label = UNITS.get(name, "ratio"), name.replace("_", " ")
            weight = f"how much {name.removesuffix(' weight')} counts in the technical premium, such as 50%"
            limits, hint = _PART, _PLAIN.get(name, _MEANINGS.get(name, weight))
            if name in UNITS and name not in OPTIONAL_ASSUMPTIONS:
                limits, hint = Limits(-1, 1000, optional=True), f"{hint}, such as {written_default(name)}"
            elif name in ON_REQUEST:
                limits = Limits(0.01, 1000, optional=True)
            allowed = {"money": OPTIONAL, "text": None}.get(unit, limits)
            page.input(label, f"assumed_{key_of(name)}", values[name], filled.format(unit), allowed, hint)

    page.heading("The technical premium (the weights total 100%; a blank is none)")
    top = page.row
    amounts = [name for name in values if UNITS.get(name) == "money"]
    words = ["unmatched"] if values["unmatched"] else []
    rates = [name for name in values if name not in (*_OF_METHODS, *amounts, "unmatched")]
    add("costs and weights", rates + words + amounts)
    page.breaks.append(page.row + 1)
    page.heading("The methods (a blank takes the example beside it, which is a paper's, and not market advice)")
    add("assumptions", [name for name in values if name in _OF_METHODS and name not in amounts])
    filled.book.names["assumptions"] = Area(page.name, top, 2, page.row - top, 2)
    each = ",".join(name for name in filled.book.names if name.startswith("assumed_"))
    filled.checks.append(("Every assumption is in its own row", f"COUNT(assumptions)=COUNT({each})"))
