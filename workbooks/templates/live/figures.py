"""The live copy's Detail sheet: the programme's own rows, each from the workings or else n/a with its reason."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.programme.methods import METHODS
from engine.programme.rows import ROWS, key_of
from workbooks.layout.draft import Across, Formula
from workbooks.layout.formulas import first_of, text
from workbooks.tables.sources import Reading
from workbooks.templates.programme import detail, results
from workbooks.templates.programme.filled import MISSING, Filled
from workbooks.templates.programme.watch import Rows
from workbooks.xlsx.addresses import Area

_GIVEN = {
    "quote": "LEN({c_quote})>0",
    "method": "weights_given>0",
    "subject_premium": "using_subject_premium>0",
    "multiple": "using_multiple>0",
    "payout": "has_payout=1",
    "index_clause": "ISNUMBER(tail_index_clause)",
    "limit": "ISNUMBER({limit})",
}
_WORTH = "index clause worth"
"""It would need each layer's workings again, as written, so it is kept only while the inputs are as sent."""
_NO_LINE = "{line}=0"


class _Figure(NamedTuple):
    """It has no value if any of the texts `reasons` is not empty, or if the condition `undefined` holds."""

    formula: str
    reasons: tuple[str, ...] = ()
    undefined: str = ""


def _premium(name: str, premium: str, *reasons: str) -> dict[str, _Figure]:
    return {
        f"{name} premium": _Figure(premium, reasons),
        f"{name} rate on line": _Figure(f"{premium}/{{line}}", reasons, _NO_LINE),
        f"{name} loss ratio": _Figure(f"{{expected}}/{premium}/{{paid}}", reasons, f"{premium}<=0"),
    }


def _figures() -> dict[str, _Figure]:
    beta = "{covariance}/{mean}*gross_mean/gross_variance"
    technical, per_subject = ("{unreached}", "{why_technical}"), "/using_subject_premium/{part}"
    figures = {
        "expected loss": _Figure("{expected}"),
        "sd": _Figure("{sd}", ("{no_sd}",)),
        "chance of attaching": _Figure("{attaching}", ("{no_attaching}",)),
        "chance of exhausting": _Figure("{exhausting}", ("{no_exhausting}",)),
        "beta": _Figure(beta, ("gross_refusal", "{no_beta}", "{no_covariance}"), "{mean}=0"),
        "safety level": _Figure("{safety}", ("{why_safety}",)),
        "adequacy": _Figure("{c_quote}/{premium_technical}", technical, "{premium_technical}<=0"),
        "technical rate on subject": _Figure(f"{{premium_technical}}{per_subject}", technical, "{part}=0"),
        "quote rate on subject": _Figure(f"{{c_quote}}{per_subject}", (), "{part}=0"),
        "premium before costs": _Figure("{blended}", technical),
        "premiums paid": _Figure("{paid}"),
        "line": _Figure("{line}", (), _NO_LINE),
        "loss on line": _Figure("{expected}/{line}", (), _NO_LINE),
        "attaching return period": _Figure("{attaching_period}", ("{no_attaching}",), "{attaching_period}=0"),
        "exhausting return period": _Figure("{through_period}", ("{no_through}",), "{through_period}=0"),
        "reinstatement premium": _Figure("{c_quote}*{extra}"),
        "implied multiple": _Figure("{net_quote}/{k_base}", ("{unreached}",), "{k_base}=0"),
        "discounted loss": _Figure("discount*{expected}"),
        "mean time to payment": _Figure("mean_time"),
        "index factor": _Figure("index_by"),
        "indexed attachment": _Figure("{xs}"),
        "indexed limit": _Figure("{wide}"),
    }
    for label, why in (("r", "r"), ("reluctance", "reluctance"), ("target yield", "yield")):
        figures[f"implied {label}"] = _Figure(f"{{implied_{key_of(label)}}}", (f"{{why_{why}}}",), "{quoted}=0")
    for method in METHODS:
        key = key_of(method.name)
        reasons = () if method.on_request else (f"{{why_{key}}}",)  # until it is named, its rows are blank
        figures |= _premium(method.name, f"{{premium_{key}}}", "{unreached}", *reasons)
    return figures | _premium("quote", "{c_quote}") | _premium("technical", "{premium_technical}", *technical)


def reasons() -> dict[str, list[str]]:
    """For each label, the keys or names of the texts that say why it has no value."""
    found = {label: ["refusal", *(why.strip("{}") for why in each.reasons)] for label, each in _figures().items()}
    return found | {_WORTH: ["refusal"]}


def _shown(label: str, figure: _Figure) -> str:
    wanted = ",".join(["{used}=1", *(_GIVEN[need] for need in ROWS[label].needs)])
    missing = ["{known}=0", *(f"LEN({why})>0" for why in figure.reasons), *filter(None, [figure.undefined])]
    return f'=IF(AND({wanted}),IF(OR({",".join(missing)}),"{MISSING}",{figure.formula}),"")'


def _notes(figures: dict[str, _Figure]) -> str:
    """Each reason once, after the first figure that it leaves with no value; and then the cautions."""
    parts, said = [], ["{unreached}"]
    for label in (label for label in ROWS if label in figures):
        for why in figures[label].reasons:
            if why not in said and label != "technical premium":
                new = ",".join([f"LEN({why})>0", *(f"{why}<>{earlier}" for earlier in said)])
                parts.append(f'IF(AND({new}),"; no {label}: "&{why},"")')
                said.append(why)
    undefined = text("; no rate on line: it needs a limit")
    return f'=IF({{known}}=1,{"&".join(parts)}&IF({_NO_LINE},{undefined},""),"")&{{noted}}'


def sheet(filled: Filled, reading: Reading) -> None:
    subtitle = "Where a figure is n/a, the notes say why. The sheets that follow show how each is worked out."
    page = filled.book.sheet("Detail", "Every figure, by layer", subtitle, 27, [14] * filled.count)
    page.row += 1
    table, figures = page.across(range(1, filled.count + 1)), _figures()
    detail.header(table)
    for label, row in ROWS.items():
        if label == _WORTH:
            _as_sent(filled, table, "priced", {label: row.unit}, "{used}*COUNT(tail_index_clause)")
        else:
            detail.row(filled, table, "priced", label, row.unit, _shown(label, figures[label]))
    _changes(filled, table)
    page.heading("The whole programme")
    detail.labelled_text(page, "Cautions", "cautions", Formula("=every_caution"), 8)
    detail.labelled_text(page, "Matched assumptions", "matched", filled.matched)
    detail.labelled_text(page, "The losses are", "loss_kind", reading.account.kind, 1)
    detail.labelled_text(page, "Before any layer", "loss_adjustments", filled.read("adjustments"), 1)
    detail.labelled_text(page, "Read as", "read_as", reading.summary, 3)
    page.breaks.append(page.row)
    page.heading("Notes")
    for n in table.positions:
        page.put(page.row, 2, Formula(f"={{title@{n}}}"), "top label")
        notes = _notes(figures).replace("}", f"@{n}}}").removeprefix("=")
        detail.paragraph(page, Formula(f"=MID({notes},3,32000)"), 3 if n <= len(filled.layers) else 2)
    filled.book.names["layer_notes"] = Area(page.name, page.row - filled.count, 3, filled.count)
    page.breaks.append(page.row)
    _book(filled, table)
    totals = filled.read([*(f"{period}-year total" for period in results.RETURN_PERIODS), "kind, part 1"])
    detail.gross_curve(filled, page, [total for (total,) in totals[:-1]])
    filled.checks += [
        ("Every layer is priced (the Detail sheet says why not)", "COUNT(priced_expected_loss)=SUM(layer_used)"),
        ("Some loss reaches every layer", "SUM({priced:})=SUM({known:})"),
    ]


def _as_sent(filled: Filled, table: Across, word: str, units: Mapping[str, str], wanted: str, rows: Rows = ()) -> None:
    """Figures that need the add-in, and so are shown only for as long as they are right."""
    if not rows:
        given = any(filled.given.expiring) or filled.long_tail["index_clause"] is not None
        rows = filled.priced([*units, "notes, part 1"]) if given else [[""] * filled.count] * len(units)
    for (label, unit), sent in zip(units.items(), rows, strict=False):
        written = (f'"{value}"' if isinstance(value, str) else repr(float(value)) for value in sent)
        cells = [Formula(f'=IF({wanted}=0,"",IF(as_sent,{value},"{MISSING}"))') for value in written]
        detail.row(filled, table, word, label, unit, cells)


def _changes(filled: Filled, table: Across) -> None:
    table.sheet.heading(detail.CHANGES_HEADING)
    detail.header(table)
    _as_sent(filled, table, "change", results.CHANGES, "{used}*LEN({expiring})")


def _book(filled: Filled, table: Across) -> None:
    page, booked = table.sheet, bool(filled.given.own_book)
    page.heading("Against the book, as this copy was made" if booked else "Against a book: this copy has none")
    detail.header(table)
    parts = [f"notes, part {n + 1}" for n in range(12)]
    rows = filled.against_book([*results.AGAINST_BOOK, *parts])
    _as_sent(filled, table, "book", results.AGAINST_BOOK, "{used}*book_cells", rows)
    detail.labelled_text(page, "How they were joined", "joined", "".join(row[0] for row in rows[-len(parts) :]))
    changed = text("its figures need the add-in, so they are n/a once an input is changed")
    basis = first_of([("book_cells=0", '""'), ("as_sent", "joined")], changed)
    detail.labelled_text(page, "On the first sheet", "book_basis", Formula(f"={basis}"))
