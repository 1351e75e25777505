"""The inputs that a plain programme can leave blank: what changes the losses, and what the slip says of the treaty."""

import datetime

from engine.checks import InputError
from engine.notation import syntax
from workbooks.layout.draft import FINE_PERCENT, GENERAL, PERCENT, TEXT, Formula, Limits, Sheet
from workbooks.templates.programme import long_tail
from workbooks.templates.programme.filled import LIABILITY, Filled
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import DAY_ZERO, Cell, is_blank, plain_number

_GROWTH, _DATE = Limits(-0.9, 1, optional=True), Limits(36_526, 73_050, optional=True)
"""The dates are those of this century."""
_DAY = "d mmm yyyy"
DETAILS: dict[str, tuple[str, str, Limits | None, str]] = {
    "currency": ("Currency", TEXT, None, "that of every amount, such as EUR"),
    "period": ("Period", TEXT, None, "what the treaty covers, such as 12 months from 1 January 2027"),
    "date": ("Date of the quote", _DAY, _DATE, "for the Quote and the offer, such as 15 Nov 2026"),
    "deposit": ("Minimum and deposit", PERCENT, Limits(0.01, 1, optional=True), "as a part of each quote, such as 80%"),
    "instalments": ("Instalments", GENERAL, Limits(1, 12, optional=True), "in which that is paid, such as 4"),
    "subjectivities": ("Subjectivities", TEXT, None, "what the offer depends on, such as audited figures"),
    "lapses": ("The offer lapses on", _DAY, _DATE, "the last day on which it can be taken, such as 31 Dec 2026"),
}
"""The label, format, limits and hint of each field of a `Slip`. Its cell's name is slip_ and the field's."""


def inputs(filled: Filled, page: Sheet) -> None:
    given = filled.given
    page.heading("Growth, and covers that inure (optional)")
    page.input("Growth in the losses", "loss_growth", None, PERCENT, _GROWTH, "since they were modelled, such as 8%")
    text_input(
        page,
        "Covers that inure",
        "inuring_covers",
        "",
        "other reinsurance that pays first, in order, such as 5m xs 4m; 25%",
    )
    page.input(
        "Growth since last year",
        "expiring_growth",
        given.growth,
        PERCENT,
        _GROWTH,
        "in the exposure, for the rate change alone, such as 5%",
    )
    filled.watch("growth", filled.book.area("loss_growth"))
    filled.watch("growth since last year", filled.book.area("expiring_growth"))
    filled.words["inuring_covers"] = ""
    page.heading("The slip (optional, and no price depends on it)")
    for name, (label, form, limits, hint) in DETAILS.items():
        if limits is None:
            text_input(page, label, f"slip_{name}", getattr(given.slip, name), hint)
        else:
            page.input(label, f"slip_{name}", getattr(given.slip, name), form, limits, hint)
    top = page.row
    _long_tail(filled, page)
    if filled.switched:
        page.marked.append(
            (Area(page.name, top, 2, page.row - top, len(page.widths) - 1), f"=NOT({LIABILITY})", "hidden")
        )


def _long_tail(filled: Filled, page: Sheet) -> None:
    cells, part = filled.long_tail, Limits(0, 1, optional=True)
    page.heading("Long tail (optional)")
    text_input(
        page, "Payout", "tail_payout", cells["payout"], "the part paid each year, such as 10%/30%/60%, or cumulative", 7
    )
    filled.words["tail_payout"] = cells["payout"]
    filled.watch("index clause", Area(page.name, page.row, 3, 3))
    for word, limits, hint in (
        (
            "index_clause",
            Limits(0, 0.5, optional=True),
            "how much the clause's index should rise each year, such as 3.5%",
        ),
        ("index_margin", part, "a franchise, such as 10%: the index counts in full once it has risen by more"),
        ("index_excess", part, "or a severe inflation clause, such as 20%: only the rise beyond this counts"),
    ):
        page.input(word.replace("_", " ").capitalize(), f"tail_{word}", cells[word], FINE_PERCENT, limits, hint)


def text_input(page: Sheet, label: str, name: str, text: str, hint: str, span: int = 4) -> None:
    page.put(page.row, 3 + span, hint, "unit")
    page.labelled(label, name, text or None, "input text", TEXT, span=span)


def number_text(cell: str) -> str:
    """A formula for a number as notation has it, with a point, whatever the computer's own decimal mark."""
    return f'SUBSTITUTE({cell}&"",",",".")'


def term(word: str, cell: str, value: str = "", wanted: str = "") -> str:
    """A formula for a comma and a term, unless its cell is blank."""
    value = value or f"IF(ISNUMBER({cell}),{number_text(cell)},{cell})"
    return f'IF({wanted}LEN({cell})>0,", {word}"&{value},"")'


def workings(filled: Filled, page: Sheet) -> None:
    scale = f'IF(N(loss_growth)=0,"",", scale="&{number_text("(1+loss_growth)")})'
    covers = 'IF(LEN(TRIM(inuring_covers))=0,"",", inuring="&SUBSTITUTE(inuring_covers,";",", inuring="))'
    month = 'MID("JanFebMarAprMayJunJulAugSepOctNovDec",3*MONTH(slip_date)-2,3)'
    said = [
        'IF(LEN(slip_currency)=0,"","Amounts in "&slip_currency&". ")',
        'IF(LEN(slip_period)=0,"",slip_period&". ")',
        f'IF(N(slip_date)>0,"Quoted on "&DAY(slip_date)&" "&{month}&" "&YEAR(slip_date)&".","")',
    ]
    tail = "&".join(term(f"{word}=", f"tail_{word}") for word in long_tail.WORDS)
    page.heading("The treaty")
    for label, name, text in (
        ("Terms on each loss", "treaty_terms", f"{scale}&{covers}"),
        ("Terms on each layer", "long_tail_terms", f'IF({LIABILITY},{tail},"")' if filled.switched else tail),
        ("Slip", "slip_line", "&".join(said)),
    ):
        page.labelled(label, name, Formula(f"={text}"), "fitted note", span=6)


def terms(growth: float | None, inuring: str) -> str:
    """What `treaty_terms` gives."""
    scale = f", scale={syntax.write_number(1 + growth)}" if growth else ""
    return scale + (f", inuring={inuring.replace(';', ', inuring=')}" if inuring.strip() else "")


def detail(name: str, cell: Cell) -> Cell:
    """A `Slip`'s field, from a cell that is not text."""
    if is_blank(cell):
        return None
    label, form, limits, _ = DETAILS[name]
    number = plain_number(cell)
    if limits is None or number is None or not limits.low <= number <= limits.high or (form == GENERAL and number % 1):
        wanted = {_DAY: "a date", PERCENT: "a percentage, up to 100%"}.get(form, "a whole number, from 1 to 12")
        raise InputError(f"on the Inputs sheet, {label} must be {wanted}")
    return DAY_ZERO + datetime.timedelta(int(number)) if form == _DAY else int(number) if form == GENERAL else number
