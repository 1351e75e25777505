"""The programme template: paste losses, type layers and quotes, and read every method side by side."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from engine import Assumptions, Layer, Terms
from engine.checks import InputError
from engine.programme.assumptions import UNITS
from engine.programme.methods import METHODS
from engine.programme.rows import FIGURES, QUOTE_FIGURES, ROWS
from workbooks.layout.draft import (
    FINE_PERCENT,
    GENERAL,
    MONEY,
    OPTIONAL,
    PERCENT,
    TEXT,
    Draft,
    Formula,
    Limits,
    Sheet,
)
from workbooks.templates import common, programme_checks
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell, error_name

Functions = Mapping[str, Callable[..., Any]]
_ITEMS = FIGURES + QUOTE_FIGURES
_RETURN_PERIODS = (2, 5, 10, 25, 50, 100, 200, 250, 500, 1000)


def _sample_events() -> list[list[Cell]]:
    """A made-up event loss table: 40 events from 1m to about 200m, ever rarer."""
    events = [[1001 + n, round(0.3 * 0.83**n, 6), round(1e6 * 1.146**n, -5)] for n in range(40)]
    return [["EventId", "Rate", "Loss"], *events]


_SAMPLE_LAYERS = (
    Layer(5e6, 5e6, Terms(reinstatements=2, reinstatement_rates=(1.0,)), 1_000_000),
    Layer(10e6, 15e6, Terms(reinstatements=1, reinstatement_rates=(1.0,)), 1_900_000),
    Layer(25e6, 25e6, Terms(reinstatements=1, reinstatement_rates=(1.0,)), 1_500_000),
    Layer(50e6, 50e6, Terms(reinstatements=1, reinstatement_rates=(1.0,)), 1_750_000),
)


@dataclass(frozen=True)
class Submission:
    """What the template is filled in with. `losses` is a table, or one cell of notation or a file's name."""

    cedent: str = "Sample programme (made-up losses)"
    losses: Sequence[Sequence[Cell]] = field(default_factory=_sample_events)
    reading: str = ""
    layers: Sequence[Layer] = _SAMPLE_LAYERS
    names: Sequence[str] = ()
    assumptions: Assumptions = field(default_factory=Assumptions)


def draft(functions: Functions, given: Submission | None = None) -> Draft:
    """`functions` are the add-in's, by name. They supply the cached values."""
    given, book = given or Submission(), Draft("programme")
    book.names["riskload_unbound"] = "1"
    count = max(8, len(given.layers) + 2)
    largest = max(layer.attachment + (layer.limit if math.isfinite(layer.limit) else 0) for layer in given.layers)
    money = (
        MONEY if (largest or functions["LAYER_MEAN"](given.losses, None, None, given.reading)) >= 1e4 else "#,##0.000"
    )
    _quote(book, count, money)
    inputs = _inputs(book, given, count, money)
    _detail(book, functions, given, inputs, money)
    losses = Sheet(book, "Losses", [16] * max(map(len, given.losses)), data=given.losses)
    book.sheets.append(losses)
    blocks: programme_checks.Inputs = {
        label: (f"{{{key}:}}", [layer[key] for layer in inputs]) for key, label, *_ in _layer_columns(money)
    }
    blocks["Assumptions"] = "assumptions", [value for _, value, _ in given.assumptions.described()]
    corner, first = "INDEX(loss_table,1,1)", str(given.losses[0][0])  # a model counts, but a file's path must not show
    words: dict[str, Cell] = {
        "reading": given.reading,
        f'IF(ISNUMBER(FIND("=",{corner})),{corner},"")': first * ("=" in first),
    }
    words |= {f"{{rate@{n}}}": layer["rate"] for n, layer in enumerate(inputs, start=1)}
    programme_checks.sheet(book, given.losses, blocks, words)
    _guide(book)
    return book


def _key(item: str) -> str:
    return "d_" + item.lower().replace(" ", "_")


def _format(unit: str, money: str) -> str:
    return {"money": money, "rate": FINE_PERCENT, "ratio": PERCENT, "number": "0.000"}[unit]


def _quote(book: Draft, count: int, money: str) -> None:
    subtitle = "Upfront premiums for the share, before expenses. The assumptions are on the Inputs sheet."
    sheet = book.sheet("Quote", Formula('=cedent&""'), subtitle, 12, [25, 24, *[12.5] * (4 + len(METHODS)), 9])
    common.status_line(sheet)
    sheet.row += 1
    table = sheet.down(count)
    table.line(
        "q_name",
        "Layer",
        '=IF({used}=1,IF({name}="","Layer "&{number},{name}&""),"")',
        GENERAL,
        "open label",
        total="Total",
    )
    decimals = 0 if money == MONEY else 2
    amounts = [f"FIXED(N({cell}),{decimals})" for cell in ("{limit}", "{attachment}")]
    table.line(
        "",
        "Cover",
        f'=IF({{used}}=1,IF(ISNUMBER({{limit}}),{amounts[0]},"Unlimited")&" xs "&{amounts[1]},"")',
        GENERAL,
        "open label",
        total="",
    )
    terms = [
        f'IF(N({{aad}})>0,"; AAD "&FIXED({{aad}},{decimals}),"")',
        f'IF(ISNUMBER({{aal}}),"; AAL "&FIXED({{aal}},{decimals}),"")',
        'IF({reinstatements}&{rate}="","","; "&{reinstatements}&" reinst.")',
        'IF({rate}="",""," at "&IF(ISNUMBER({rate}),100*{rate}&"%",{rate}))',
        'IF(AND(ISNUMBER({share}),{share}<>1),"; share "&100*{share}&"%","")',
    ]
    table.line("", "Terms", f'=IF({{used}}=1,MID({"&".join(terms)},3,200),"")', GENERAL, "open note", total="")
    sheet.heights |= dict.fromkeys(range(table.top + 1, table.top + count + 1), 23)

    def column(item: str, label: str, summed: bool = False) -> None:
        key, shown = "q" + _key(item), f"={{{_key(item)}}}"
        total = f'=IF(COUNT({{{key}:}})=SUM({{used:}}),SUM({{{key}:}}),"")' if summed else ""
        table.line(key, label, shown, _format(ROWS[item].unit, money), "open", total=total)

    column("expected loss", "Expected loss", True)
    column("chance of attaching", "Chance of attaching")
    for method in METHODS:
        column(f"{method.name} premium", f"{method.name}\npremium", True)
    column("quote premium", "Quoted premium", True)
    column("quote rate on line", "Quoted\nrate on line")
    column("implied r", "Implied r")
    sheet.note(Formula('=IFERROR("The losses are read as "&read_as&".","The losses cannot be read: see Checks.")'))
    sheet.heights[sheet.row - 1] = 28
    place = sheet.row
    series = {name: _key(f"{name} rate on line") for name in (*(method.name for method in METHODS), "Quote")}
    sheet.chart("column", "Rate on line by method", "q_name", series, (place, 2), (610, 280), "0%")
    sheet.chart(
        "line",
        "Annual gross loss by return period",
        "period",
        {"Loss": "exceeded"},
        (place, 7),
        (590, 280),
        MONEY if money == MONEY else GENERAL,
        "Return period, in years",
    )
    sheet.row += 16
    shared = f"NOT(_xlfn.ISFORMULA({{{_key(_ITEMS[0])}@1}}))"
    stale = '"STALE: an input has changed since these prices were calculated."'
    fixed = '"This is a shared copy: its prices are fixed values, which do not follow the inputs."'
    sheet.put(4, 2, Formula(f'=IF(inputs_changed,{stale},IF({shared},{fixed},""))', [[""]]), "status", span=12)


def _layer_columns(money: str) -> list[tuple[str, str, str, Limits | None]]:
    return [
        ("limit", "Limit", money, OPTIONAL),
        ("attachment", "Attachment", money, OPTIONAL),
        ("aad", "Aggregate deductible", money, OPTIONAL),
        ("aal", "Aggregate limit", money, OPTIONAL),
        ("reinstatements", "Reinstatements", GENERAL, None),
        ("rate", "At rate", "0%", None),
        ("share", "Share", PERCENT, Limits(0, 1, optional=True)),
        ("quote", "Quoted premium, for the share", money, OPTIONAL),
    ]


def _layer_cells(layer: Layer) -> dict[str, Cell]:
    terms, rates = layer.terms, layer.terms.reinstatement_rates
    count: Cell = terms.reinstatements
    if math.isinf(count):
        count = "unlimited" if terms.paid else None
    return {
        "limit": layer.limit if math.isfinite(layer.limit) else None,
        "attachment": layer.attachment,
        "aad": terms.aad or None,
        "aal": terms.aal if math.isfinite(terms.aal) else None,
        "reinstatements": count,
        "rate": "/".join(f"{100 * rate:.12g}%" for rate in rates) if len(rates) > 1 else rates[0] if rates else None,
        "share": terms.share,
        "quote": layer.quote,
    }


def _inputs(book: Draft, given: Submission, count: int, money: str) -> list[dict[str, Cell]]:
    sheet = book.sheet(
        "Inputs", "Inputs", "Paste the losses on the Losses sheet, or type a model there, in cell A1.", 30, [14.5] * 8
    )
    sheet.heading("The submission")
    sheet.labelled("Cedent", "cedent", given.cedent or None, "input text", TEXT, span=4)
    sheet.labelled("How to read the losses", "reading", given.reading or None, "input text", TEXT, span=4)
    sheet.put(sheet.row - 1, 7, "such as years=10000, or basis=oep", "unit")
    sheet.heading("Layers (a blank limit is unlimited; blank reinstatements are free and unlimited)")
    layers = [_layer_cells(layer) for layer in given.layers]
    layers += [dict.fromkeys(layers[0])] * (count - len(layers))
    table = sheet.down(count)
    table.line("name", "Name", [*given.names, *[None] * (count - len(given.names))], TEXT, "input text")
    for key, label, number_format, limits in _layer_columns(money):
        line = table.line(key, label, [layer[key] for layer in layers], number_format, "input", limits)
        if key in ("limit", "attachment"):
            book.names[f"{key}s"] = line.area()
    sheet.heading("Assumptions (the defaults are the papers' examples, and not market advice)")
    top = sheet.row
    for name, number, meaning in given.assumptions.described():
        sheet.input(
            name.replace("_", " "),
            f"assumed_{name}",
            number,
            _format(UNITS[name], money),
            Limits(-1, 1000),
            meaning,
        )
    book.names["assumptions"] = Area("Inputs", top, 2, sheet.row - top, 2)
    return layers


def _detail(book: Draft, functions: Functions, given: Submission, layers: list[dict[str, Cell]], money: str) -> None:
    subtitle = "Each column is one call of PRICE_PROGRAMME. Where a figure is n/a, the notes say why."
    sheet = book.sheet("Detail", "Every figure, by layer", subtitle, 32, [17] * len(layers))
    sheet.row += 1
    positions = range(1, len(layers) + 1)
    table, used = sheet.across(positions), len(given.layers)
    table.line("", "Layer", "={q_name}", GENERAL, "header")
    labels = Area("Detail", sheet.row, 2, len(_ITEMS))
    terms = [
        functions["TERMS"](*(layer[key] for key in ("aad", "aal", "reinstatements", "rate", "share")))
        for layer in layers
    ]
    assumed = [[name, value] for name, value, _ in given.assumptions.described()]
    items = str(labels).partition("!")[2]
    call = "PRICE_PROGRAMME(loss_table,{c_attachment},{c_limit},reading_text,{terms},{c_quote},assumptions,"
    lines = [
        table.line(
            _key(item),
            item,
            [None] * len(layers),
            _format(ROWS[item].unit, money),
            "answer" if item.endswith("premium") else "value",
        )
        for item in _ITEMS
    ]
    # The notes have a call of their own: an array cannot hold a long text.
    notes_formula = f'=IF(ISNUMBER({{{_key(_ITEMS[0])}}}),{call}"notes"),"")'
    notes = [""] * len(layers)
    for position, layer in zip(positions, layers, strict=True):
        known: Any = [[""]] * len(_ITEMS)
        if position <= used:
            cover = layer["attachment"], layer["limit"], given.reading, terms[position - 1], layer["quote"]
            price = partial(functions["PRICE_PROGRAMME"], given.losses, *cover, assumed)
            known = [["n/a" if error_name(value) else value] for (value,) in price([[item] for item in _ITEMS])]
            notes[position - 1] = price("notes")
        formula = Formula(f'=IF({{used}}*all_read=1,_xlfn.IFNA({call}{items}),"n/a"),"")', known, array=True)
        sheet.cells[lines[0].place(position)].value = formula
    table.line("", "notes", [Formula(notes_formula, [[note]]) for note in notes], GENERAL, "long value")
    sheet.heights[sheet.row - 1] = min(max(120, max(map(len, notes)) / 2), 400)
    sheet.heading("Workings")
    table.line("number", "Number", list(positions), GENERAL)
    table.line("used", "In use", "=IF(COUNTA({limit},{attachment})>0,1,0)", GENERAL)
    for key, label, number_format, _ in _layer_columns(money):
        # Some programs hand a blank cell to a function as 0, which "" never is.
        table.line(f"c_{key}", label, f'=IF(ISBLANK({{{key}}}),"",{{{key}}})', number_format)
    sheet.figure("How to read the losses", "reading_text", '=reading&""', GENERAL)
    summary = functions["LOSS_READ_AS"](given.losses, given.reading)
    read_as = Formula("=LOSS_READ_AS(loss_table,reading_text)", [[summary]])
    sheet.heights[sheet.row] = 24
    sheet.labelled("Read as", "read_as", read_as, "long value", span=len(layers))
    written = [
        Formula('=IF({used}=1,TERMS({c_aad},{c_aal},{c_reinstatements},{c_rate},{c_share}),"")', [[text]])
        for text in terms
    ]
    table.line("terms", "Terms", written, GENERAL, "long value")
    sheet.heights[sheet.row - 1] = 48
    sheet.heading("The year's gross loss", last=4)
    curve = sheet.down(len(_RETURN_PERIODS))
    curve.line("period", "Return period", _RETURN_PERIODS, MONEY)
    curve.line("below", "Probability", "=1-1/{period}", PERCENT)
    try:
        quantiles = functions["LOSS_QUANTILE"](
            given.losses, [[1 - 1 / period] for period in _RETURN_PERIODS], None, None, given.reading
        )
    except InputError:
        quantiles = [["n/a"]] * len(_RETURN_PERIODS)
    line = curve.line("exceeded", "Loss", [None] * len(_RETURN_PERIODS), money)
    sheet.cells[line.place(1)].value = Formula(
        '=IFERROR(LOSS_QUANTILE(loss_table,{below:},0,"unlimited",reading_text),"n/a")', quantiles, array=True
    )


def _guide(book: Draft) -> None:
    common.guide_sheet(
        book,
        "This workbook reprices with the riskload add-in. To mail it, press Share on the riskload ribbon.",
        [
            "Clear the Losses sheet and paste a table with its headers, or press Import Losses. It may be a "
            "year-event table, a claims listing, an event loss table, an exceedance curve, or a list of annual "
            "losses.",
            "Or clear the Losses sheet and type a model in A1, such as poisson(mean=2) x pareto(alpha=1.5, "
            "threshold=1m).",
            "A table of years does not list its loss-free years, so say how many years it covers: years=10000.",
            "For several reinstatement rates, type them as 100%/50%. If a cell shows #VALUE!, select it and press "
            "Why This Error.",
        ],
        {
            "Every layer, before its terms": "=PRICE_PROGRAMME(loss_table, attachments, limits, reading_text)",
            "One layer by PH": "=PHT_PREMIUM(loss_table, 0.589, 5000000, 5000000, reading_text)",
            "A return-period loss": '=LOSS_EP(loss_table, 100, "oep", reading_text)',
        },
        [
            "With a table of events, each layer applies to each event. With annual losses or an AEP curve, it "
            "applies to the year's total.",
            " ".join(f"{method.name} {method.summary}." for method in METHODS),
            "Reinstatement premiums are in proportion to the cover used, and not to time. Loss ratios count them.",
            "The return-period chart shows quantiles of the year's total. On a table of years, catastrophe models "
            "and LOSS_EP rank one year higher.",
            "Each method answers a different question, and is only as good as its assumptions. Set those before you "
            "quote.",
        ],
    )
