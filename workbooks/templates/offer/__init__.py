"""The client's offer: one page of layers, terms and quoted premiums.

It is drafted from those alone, and never sees a loss, an assumption or a price, so it cannot give one away.
"""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from engine import Layer, checks
from engine.programme.layer import is_aggregate
from workbooks.layout.draft import FINE_PERCENT, Draft, Sheet
from workbooks.templates.offer import picture
from workbooks.templates.offer.conditions import Treaty, conditions
from workbooks.templates.offer.wording import Offered
from workbooks.xlsx.values import Cell

__all__ = ["Offered", "Treaty", "draft", "offered"]
_WIDTHS = {"Layer": 17, "Limit": 13, "Excess of": 14, "Terms": 35, "Share": 8, "Premium": 14, "Rate on line": 12}
_ON_PREMIUM, _DEPOSIT = "Rate on premium", "Min. and deposit"
_MARGIN, _EXTRA_WIDTH = 2, 12
_TEXTS, _COVER = ("Layer", "Terms"), ("Limit", "Excess of")
_NO_TREATY = Treaty()
_NONE, _UNLIMITED, _UNQUOTED = "\N{EN DASH}", "Unlimited", "Not quoted"


def offered(layers: Sequence[Layer], names: Sequence[str] = ()) -> list[Offered]:
    """A layer with no name takes its number. Each is as it is written, and any index clause is the treaty's."""
    given = [" ".join(name.split()) for name in names] or [""] * len(layers)
    return [
        Offered(name or f"Layer {n}", x.unindexed)
        for n, (name, x) in enumerate(zip(given, layers, strict=True), start=1)
    ]


def draft(cedent: str, layers: Sequence[Offered], treaty: Treaty = _NO_TREATY) -> Draft:
    checks.require(
        any(x.layer.quote is not None for x in layers),
        "no layer has a quote, and an offer never shows a technical premium: type the premiums that you offer as the "
        'quotes on the Inputs sheet (on the command line, price with --layer "5m xs 5m, quote=15%")',
    )
    book = Draft("offer")
    page = Sheet(book, "Offer", [1.5, *_widths(treaty).values(), _MARGIN], portrait=True)
    book.sheets.append(page)
    across, cedent = len(page.widths) - 1, " ".join(cedent.split())
    page.put(1, 2, "REINSURANCE OFFER" if cedent else None, "banner label", span=across)
    page.put(2, 2, cedent or "Reinsurance offer", "banner", span=across)
    page.heights |= {1: 28, 2: 12 + 26 * _lines(cedent, 48), 3: 12}
    page.row = 4
    _headlines(page, layers, " ".join(treaty.slip.currency.split()))
    _table(page, layers, treaty)
    page.heights[page.row], page.row = 6, page.row + 1
    page.note(" ".join(_footnotes(layers, treaty)))
    if said := conditions(treaty, _totals(layers)[0]):
        _conditions(page, said)
    page.heading("The tower (not to scale)")
    wider = len(_widths(treaty)) - len(_WIDTHS)
    picture.draw(page, layers, 840 + 89 * wider, min(330 + 25 * len(layers), 530))
    return book


def _lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))


def _places(values: Sequence[float], least: int, most: int) -> str:
    """A format with as few decimals as show every value whole."""
    exact = (n for n in range(least, most) if all(math.isclose(round(x, n), x, rel_tol=1e-12) for x in values))
    return f"#,##0.{'0' * next(exact, most)}".rstrip(".")


def _money(amounts: Sequence[float]) -> str:
    amounts = [x for x in amounts if 0 < x < math.inf]
    form = _places(amounts, 0, 2 if min(amounts, default=0) >= 100 else 6)
    return form + "0" if form.endswith(".0") else form


def _rate(premium: float, line: float) -> Cell:
    return premium / line if premium and 0 < line < math.inf else _NONE


def _amount(amount: float) -> Cell:
    return _UNLIMITED if math.isinf(amount) else amount


def _totals(layers: Sequence[Offered]) -> tuple[float, float]:
    """The premium and the line of the quoted layers."""
    quoted = [(x.layer.quote, x.line) for x in layers if x.layer.quote is not None]
    return math.fsum(premium for premium, _ in quoted), math.fsum(line for _, line in quoted)


def _headlines(page: Sheet, layers: Sequence[Offered], currency: str) -> None:
    premium, line = _totals(layers)
    which = " (quoted layers)" if any(x.layer.quote is None for x in layers) else ""
    column, money = 2, f", {currency}" if currency else ""
    for label, value, form, span in (
        (f"Limit for the share{which}{money}", _amount(line), _money([line]), 3),
        (f"Premium{which}{money}", premium, _money([premium]), 1),
        ("Rate on line", _rate(premium, line), FINE_PERCENT, len(page.widths) - 5),
    ):
        page.put(page.row, column, label, "tile label", span=span)
        page.put(page.row + 1, column, value, "tile", form, span)
        column += span
    page.heights |= {page.row: 22, page.row + 1: 32, page.row + 2: 14}
    page.row += 3


def _widths(treaty: Treaty) -> dict[str, float]:
    """The table's columns, of which two are there only where the treaty has something for them."""
    more = {_ON_PREMIUM: treaty.subject_premium, _DEPOSIT: treaty.slip.deposit}
    return _WIDTHS | {label: _EXTRA_WIDTH for label, given in more.items() if given}


def _cells(offered: Offered, treaty: Treaty) -> dict[str, Cell]:
    """A layer's row, by the columns' labels."""
    premium, share, unit = offered.layer.quote or 0, offered.layer.terms.share, offered.layer.of_premium or 1
    return {
        "Layer": offered.name,
        "Limit": _amount(offered.limit / unit),
        "Excess of": offered.excess / unit,
        "Terms": "\n".join(offered.terms) or _NONE,
        "Share": share,
        "Premium": premium or _UNQUOTED,
        "Rate on line": _rate(premium, offered.line),
        _ON_PREMIUM: _rate(premium, share * (treaty.subject_premium or 0)),
        _DEPOSIT: premium * (treaty.slip.deposit or 0) or _NONE,
    }


def _percent(values: Iterable[Cell], least: int) -> str:
    return _places([100 * x for x in values if isinstance(x, float)], least, 4) + "%"


def _table(page: Sheet, layers: Sequence[Offered], treaty: Treaty) -> None:
    widths, rows = _widths(treaty), [_cells(x, treaty) for x in layers]
    premiums = [x.layer.quote or 0 for x in layers]
    amounts = _money([amount for x in layers if not x.layer.of_premium for amount in (x.limit, x.excess)])
    forms = dict.fromkeys(_TEXTS, "@") | dict.fromkeys(_COVER, amounts)
    forms |= {
        "Share": _percent((float(x.layer.terms.share) for x in layers), 0),
        "Premium": _money(premiums),
        "Rate on line": FINE_PERCENT,
        _ON_PREMIUM: _percent((cells[_ON_PREMIUM] for cells in rows), 2),
        _DEPOSIT: _money([premium * (treaty.slip.deposit or 0) for premium in premiums]),
    }

    def row(look: str, cells: Mapping[str, Cell], height: float, formats: Mapping[str, str]) -> None:
        for column, label in enumerate(widths, start=2):
            style = f"{look} text" if label in _TEXTS else look
            style = "slip premium" if (look, label) == ("slip", "Premium") else style
            page.put(page.row, column, cells.get(label), style, formats[label])
        page.put(page.row, len(page.widths), None, look)
        page.heights[page.row], page.row = min(height, 409), page.row + 1

    row("slip header", {label: label for label in widths}, 24 if widths == _WIDTHS else 32, forms)
    for x, cells in zip(layers, rows, strict=True):
        lines = max(_lines(x.name, _WIDTHS["Layer"] - 3), _lines(str(cells["Terms"]), _WIDTHS["Terms"] - 1))
        own = dict.fromkeys(_COVER, _percent(map(cells.get, _COVER), 0)) if x.layer.of_premium else {}
        row("slip", cells, 10 + 13 * lines, forms | own)
    if len(layers) > 1:
        premium, line = _totals(layers)
        total: dict[str, Cell] = {"Layer": "Total", "Premium": premium, "Rate on line": _rate(premium, line)}
        for label in (_ON_PREMIUM, _DEPOSIT):
            total[label] = math.fsum(x for cells in rows if isinstance(x := cells[label], float))
        row("slip total", total, 24, forms)


def _conditions(page: Sheet, said: Mapping[str, str]) -> None:
    page.heading("Conditions")
    for label, text in said.items():
        page.put(page.row, 2, label, "slip text", "@")
        page.put(page.row, 3, text, "slip text", "@", len(page.widths) - 2)
        page.heights[page.row] = min(7 + 13 * _lines(text, round(sum(page.widths[2:]))), 409)
        page.row += 1


def _footnotes(layers: Sequence[Offered], treaty: Treaty) -> list[str]:
    said = {
        "Limits and terms are for 100% of each layer. Premiums are upfront, and for the share.": True,
        "A reinstatement costs its rate of the premium, pro rata to amount and not to time.": any(
            x.layer.terms.paid for x in layers
        ),
        "Where the annual limit is below the limit, the rate on line is on the annual limit.": any(
            is_aggregate(x.layer) and not x.stop_loss for x in layers
        ),
        "A rate on premium is on the subject premium, for 100% of the layer.": bool(treaty.subject_premium),
        "A layer that is not quoted is no part of this offer.": any(x.layer.quote is None for x in layers),
    }
    return [sentence for sentence, applies in said.items() if applies]
