"""The Terms sheet, which has every input but the pasted table."""

import math

from engine.layers.terms import LARGEST_FRACTION
from engine.programme.assumptions import written_default
from workbooks.layout.draft import FINE_PERCENT, GENERAL, MONEY, PERCENT, TEXT, Draft, Limits, Sheet
from workbooks.templates import common
from workbooks.templates.quota_share.faults import Fault
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.values import Cell

POINTS = LAYERS = 4
IS_SHARE = 'treaty_kind="Quota share"'
_PART, _RATIO = Limits(0, 1, optional=True), Limits(0, LARGEST_FRACTION, optional=True)
_TREND = Limits(-0.5, 0.5, optional=True)


def _range_fault(label: str, area: Area, limits: Limits, form: str) -> Fault:
    """Pasting skips a cell's validation."""
    ends = [f"{100 * end:,g}%" if "%" in form else f"{end:,g}" for end in (limits.low, limits.high)]
    wrong = f'COUNT({area})<COUNTA({area}),COUNTIF({area},"<"&{limits.low:g})>0'
    if math.isinf(limits.high):
        return Fault(f"OR({wrong})", f"On Terms, '{label}' must be a number of {ends[0]} or more.")
    words = f"On Terms, '{label}' must be a number from {ends[0]} to {ends[1]}."
    return Fault(f"OR({wrong},MAX({area})>{limits.high:g})", words)


class _Form:
    def __init__(self, page: Sheet) -> None:
        self.page = page
        self.faults: list[Fault] = []

    def number(self, label: str, name: str, value: Cell, limits: Limits, hint: str, form: str = FINE_PERCENT) -> None:
        self.page.input(label, name, value, form, limits, hint)
        self.faults.append(_range_fault(label, self.page.book.area(name), limits, form))

    def choice(self, label: str, name: str, choices: tuple[str, ...], hint: str) -> None:
        self.page.input(label, name, choices[0], TEXT, Limits(choices=choices), hint)
        other = ",".join(f'IFERROR({name}<>"{choice}",TRUE)' for choice in choices)
        self.faults.append(Fault(f"AND({other})", f"On Terms, choose the '{label}' from its list."))

    def dim_from(self, top: int, kind: str) -> None:
        """The inputs from row `top` are not used unless the treaty is of this kind."""
        chosen = self.page.book.area("treaty_kind").fixed_cells
        cells = [place for place, entry in self.page.cells.items() if entry.is_input and place[0] >= top]
        self.page.dimmed += [(Area(self.page.name, *place), f'={chosen}<>"{kind}"') for place in cells]


def sheet(book: Draft) -> list[Fault]:
    page = book.sheet("Terms", "Terms", "Clear whatever the slip does not have.", 27, [18, 18, 38])
    form = _Form(page)
    for part in (_treaty, _quota_share, _stop_loss, _loss_ratio, _method):
        part(form)
    page.portrait = True
    return [*form.faults, *_CONTRADICTIONS]


def _treaty(form: _Form) -> None:
    form.page.heading("The treaty")
    form.page.input("Name", "treaty_name", "Made-up example", TEXT, None, "for the title, such as Alpha fire 2027")
    form.choice(
        "Type",
        "treaty_kind",
        ("Quota share", "Stop loss"),
        "Quota share or Stop loss; the other's terms are struck out",
    )
    hint = "the cedent's EPI or GNPI next year, for 100%, such as 80,000,000"
    form.number("Premium", "next_premium", 80e6, Limits(1, optional=True), hint, MONEY)
    form.number("Our line", "our_line", 0.25, _PART, "our part of what is ceded, such as 15%; blank is all of it")
    form.number("Brokerage", "brokerage", 0.015, _PART, "as a part of the reinsurance premium, such as 2.5%")
    form.number("Our expenses", "expenses", None, _PART, "as a part of the reinsurance premium, such as 1%")


def _quota_share(form: _Form) -> None:
    page, top = form.page, form.page.row
    page.heading("Quota share")
    form.number(
        "Cession", "cession", 0.3, _PART, "the part that is ceded to all reinsurers, such as 40%; blank is 100%"
    )
    form.number("Flat commission", "flat_commission", None, _PART, "such as 30%; leave it blank for a sliding scale")
    hint = "the cedent's part of the treaty's profit, such as 20%"
    form.number("Profit commission", "profit_share", None, _PART, hint)
    hint = "taken off that profit first, as a part of premium, such as 5%"
    form.number("Management expenses", "management_expenses", None, _PART, hint)
    hint = "the loss ratio where the cedent starts to keep losses, such as 80%"
    form.number("Corridor from", "corridor_from", None, _RATIO, hint)
    form.number("Corridor to", "corridor_to", None, _RATIO, "the loss ratio where it stops, such as 90%")
    hint = "its part of the corridor, such as 50%; blank is all of it"
    form.number("The cedent keeps", "corridor_share", None, _PART, hint)
    hint = "the highest loss ratio that reinsurers pay, such as 150%"
    form.number("Loss cap", "loss_cap", 1.3, Limits(0.05, LARGEST_FRACTION, optional=True), hint)
    helps = {
        "Commission": "such as 35%. It slides evenly between the points, and is flat outside them",
        "At a loss ratio of": "the loss ratio that earns it, after any corridor, such as 55%",
    }
    table = common.input_table(page, "Sliding scale", POINTS, helps, len(page.widths))
    table.line("", "Point", list(range(1, POINTS + 1)), GENERAL, "label")
    for key, label, values, limits in (
        ("scale_rates", "Commission", [0.35, 0.27], _PART),
        ("scale_ratios", "At a loss ratio of", [0.54, 0.7], _RATIO),
    ):
        area = page.book.names[key] = table.line(key, label, [*values, None, None], PERCENT, limits=limits).area()
        form.faults.append(_range_fault(label, area, limits, PERCENT))
    form.dim_from(top, "Quota share")


def _stop_loss(form: _Form) -> None:
    page, top = form.page, form.page.row
    helps = {
        "Layer": "limit xs attachment, in percent of the premium, such as 30% xs 105%",
        "Quote": "for 100% of the layer, such as 3.1% of GNPI, 10% ROL, or 1,500,000",
    }
    table = common.input_table(page, "Stop loss", LAYERS, helps, len(page.widths))
    table.line("", "Number", list(range(1, LAYERS + 1)), GENERAL, "label")
    for key, label, values in (
        ("layers", "Layer", ["15% xs 70%", "25% xs 85%"]),
        ("quotes", "Quote", ["2.4% of GNPI", "2% ROL"]),
    ):
        page.book.names[key] = table.line(key, label, [*values, None, None], GENERAL, "input text").area()
    form.dim_from(top, "Stop loss")


def _loss_ratio(form: _Form) -> None:
    form.page.heading("Next year's loss ratio")
    hint = "the year being priced, such as 2027; blank is the one after the last"
    form.number("Treaty year", "given_year", None, Limits(1900, 2200, optional=True), hint, "0")
    form.number("Claims trend", "claims_trend", None, _TREND, "the yearly rise in the cost of claims, such as 4%")
    form.number(
        "Premium trend",
        "premium_trend",
        None,
        _TREND,
        "the yearly rise in premium, apart from pasted rate changes, such as 3%",
    )
    hint = "growth still to come in even the oldest year, such as 1.02"
    form.number("Tail factor", "tail_factor", None, Limits(0.8, 5, optional=True), hint, "0.000")
    hint = "your own pick for the cedent, such as 65%; blank takes the years'"
    form.number("Selected loss ratio", "selected_loss_ratio", None, Limits(0.05, 5, optional=True), hint)
    hint = "its standard deviation, in points, such as 10%; blank takes the years'"
    form.number("Selected spread", "selected_sd", None, Limits(0.001, 5, optional=True), hint)


def _method(form: _Form) -> None:
    form.page.heading("What we require for the risk")
    hint = "PH weighs bad years more; Kreps 1990 charges for the spread"
    form.choice("Method", "method", ("PH", "Kreps 1990", "Multiple"), hint)
    for label, name, limits, hint, shown in (
        (
            "PH: risk tolerance r",
            "r",
            Limits(0.1, 1, optional=True),
            "such as 0.7: 1 is no load, lower is dearer",
            "0.000",
        ),
        ("Kreps: target return", "target_return", _PART, "on the capital used, such as 10%", FINE_PERCENT),
        ("Kreps: safety", "z", Limits(0, 10, optional=True), "capital, in standard deviations, such as 2.6", "0.00"),
        ("Kreps: correlation", "correlation", Limits(-1, 1, optional=True), "with our book, such as 0.5", "0.00"),
    ):
        form.number(
            label, f"given_{name}", None, limits, f"{hint}; blank is the paper's {written_default(name)}", shown
        )
    hint = "of the expected loss, such as 1.08, or 2 for a stop loss"
    form.number("Multiple", "multiple", None, Limits(0.01, 1000, optional=True), hint, "0.00")


def _of_quota_share(condition: str, words: str) -> Fault:
    return Fault(f"AND({IS_SHARE},{condition})", f"On Terms, {words}.")


_CONTRADICTIONS = (
    Fault("kept<=1E-9", "On Terms, brokerage and expenses take the whole premium."),
    Fault('AND(method="Multiple",COUNT(multiple)=0)', "On Terms, the method Multiple needs its multiple."),
    _of_quota_share(
        'SUMPRODUCT(1*((scale_rates="")<>(scale_ratios="")))>0',
        "each point of the scale needs both its commission and its loss ratio",
    ),
    _of_quota_share("COUNT(flat_commission)*scale_points>0", "there is a flat commission and a scale: clear one"),
    _of_quota_share("COUNT(flat_commission)+scale_points=0", "type a flat commission (0% if none), or a scale"),
    _of_quota_share("scale_points=1", "a sliding scale needs two points or more"),
    _of_quota_share("SUM({repeated:})>0", "the scale has two points at one loss ratio"),
    _of_quota_share(
        "scale_points>0,MIN(scale_rates)>MAX(scale_ratios)",
        "the scale's commissions are all above its loss ratios: its two columns seem to be swapped",
    ),
    _of_quota_share("MAX({slide:})>0", "the commission rises with the loss ratio, but a sliding scale falls"),
    _of_quota_share("MIN({rate:})>=kept", "the commission, brokerage and expenses take the whole premium"),
    _of_quota_share(
        "N(management_expenses)>0,COUNT(profit_share)=0",
        "management expenses only lower a profit commission: type one, or use Our expenses",
    ),
    _of_quota_share(
        "COUNT(corridor_from,corridor_to,corridor_share)>0,COUNT(corridor_from,corridor_to)<2",
        "a corridor needs both its ends",
    ),
    _of_quota_share("COUNT(corridor_to)=1,corridor_to<=corridor_from", "the corridor must end above its start"),
    _of_quota_share("cap<=N(corridor_from)", "the loss cap stops the cover before the corridor starts"),
)
