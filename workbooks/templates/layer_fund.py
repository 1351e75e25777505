"""The kreps-fund template, filled with the yearly payments of one layer of a programme, and solved."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import engine
from engine.checks import InputError, fold, listed, quote, roughly
from engine.kreps.single import lognormal_level
from engine.kreps.spreading import fund_of_payout, lognormal_chance
from engine.notation.contract import LayerText, parse_assumptions
from engine.programme.assumptions import never_set
from engine.programme.methods.kreps_investment import KrepsInvestment
from engine.programme.pricing import Pricing, risk_under
from workbooks.layout.draft import FINE_PERCENT, GENERAL, MONEY, Draft
from workbooks.layout.render import render
from workbooks.tables.sources import build_loss, split_terms
from workbooks.templates import kreps_fund
from workbooks.templates.live.copy import with_files_found
from workbooks.templates.programme.filled import Filled, Functions
from workbooks.templates.programme.submission import Submission

_RATES = "target_yield", "yield_sd", "risk_free", "safety_probability"
_UNLIKE = 1.25
"""How many times the layer's own safety level a lognormal's may be, without a caution."""
_SAFEST = 0.9999
"""The highest safety probability that is worth typing to three decimals of a percent."""
_METHOD = (
    "Each year takes its share of the layer's expected loss, and the same share of its variance. So a year's standard "
    "deviation is the layer's times the square root of that share, and the years add up to the layer.",
    "That is exact if claims arrive independently, and each is paid whole in one year. If claims are paid in "
    "instalments, or inflation moves them together, the years rise and fall together, which the fund leaves out.",
    "The fund takes each year's payment, and each running total, as lognormal with no upper limit. It takes the years "
    "as independent. It funds the recoveries for your share, and counts no reinstatement premiums or costs.",
    "The programme's Kreps investment method uses the layer's own distribution for its safety level, with any limit "
    "held, and nets off reinstatement premiums. So its load can differ from that of one lognormal payment.",
    "The figures above are those of the day that this workbook was made. The programme's cautions on the layer "
    "apply here too.",
)


def place_of(given: Submission, wanted: str) -> int:
    """Of the layer that is asked for by its name, its number from 1, or its "limit xs attachment"."""
    covers = [layer.as_written[:2] for layer in given.layers]
    found = [place for place, name in enumerate(given.names) if name.strip() and fold(name) == fold(wanted)]
    found = found or [place for place in range(len(covers)) if wanted.strip() == str(place + 1)]
    if not found and "xs" in wanted.lower():
        with suppress(InputError):
            text = LayerText.of(wanted)
            found = [place for place, cover in enumerate(covers) if cover == (text.attachment, text.limit)]
    if len(found) != 1:
        layers = listed([f"{place + 1} is {_name(given, place)}" for place in range(len(covers))], "; ")
        problem = "more than one layer is" if found else "the programme has no layer"
        raise InputError(f"{problem} {quote(wanted)}: give the layer's number, where {layers}")
    return found[0]


def _name(given: Submission, place: int) -> str:
    own = given.names[place].strip() if place < len(given.names) else ""
    return f"{own} ({given.layers[place].name})" if own else given.layers[place].name


@dataclass(frozen=True)
class LayerFund:
    """`functions` are the add-in's, by name. A file that the programme names is looked for in `folder` too."""

    functions: Functions
    given: Submission
    place: int
    folder: Path = Path()

    @property
    def name(self) -> str:
        return _name(self.given, self.place)

    @cached_property
    def _pricing(self) -> Pricing:
        layer = self.given.layers[self.place]
        if not layer.terms.payout:
            raise InputError(
                f"{self.name} has no payout, so it has no yearly payments to fund: "
                "type one in the Payout cell of the Inputs sheet, such as 10%/30%/60%"
            )
        given = with_files_found(self.given, self.folder)
        matched = Filled(Draft("programme"), self.functions, given).matched
        assumed = parse_assumptions(matched) if matched else given.assumptions
        risk = risk_under(assumed, build_loss(given.losses, split_terms(given.reading)[1]).loss, layer)
        if not risk.expected_loss > 0:
            raise InputError(f"no loss reaches {self.name}, so there is nothing to fund")
        return Pricing(risk, assumed)

    @cached_property
    def price(self) -> engine.FundPrice:
        risk, assumed = self._pricing.risk, self._pricing.assumptions
        investment = engine.Investment(assumed.target_yield, assumed.yield_sd, assumed.risk_free)
        return fund_of_payout(
            risk.expected_loss, risk.sd, risk.layer.terms.payout, investment, assumed.safety_probability
        )

    @cached_property
    def programme_load(self) -> float:
        """By its Kreps investment method, with the reinstatement premiums."""
        risk = self._pricing.risk
        return self._pricing.premium(KrepsInvestment.name) * risk.premiums_worth - risk.discounted_loss

    def cautions(self) -> Iterator[str]:
        risk, assumed = self._pricing.risk, self._pricing.assumptions
        own, wanted = risk.quantile(assumed.safety_probability), assumed.safety_probability
        level = float(lognormal_level(risk.expected_loss, risk.sd, wanted))
        high = level > _UNLIKE * own and not self.price.excess  # with an excess, the level does not set the load
        if high or (level < own and self.price.invested < risk.discount * own):
            alike = lognormal_chance(risk.expected_loss, risk.sd, own)
            advice = "prefer the programme's load"
            if 0.5 <= alike <= _SAFEST:
                advice = f"type a safety probability of {alike:.3%} and press Solve Fund"
            yield (
                f"Caution: the load is too {'high' if high else 'low'}, as a lognormal's safety level is "
                f"{roughly(level)} and the layer's own is {roughly(own)}: {advice}."
            )
        if unset := [name.replace("_", " ") for name in _RATES if name in never_set(assumed)]:
            yield f"The programme left blank the {listed(unset)}, so the paper's example is used: type your own."

    def workbook(self) -> bytes:
        book = Draft("kreps-fund")
        remarks = (
            f"The layer's standard deviation, {roughly(self._pricing.risk.sd)}, was spread so that each year has its "
            "share of the variance.",
            kreps_fund.ASSUMED,
            f"The programme's own load was {roughly(self.programme_load)}: see Layer.",
            *self.cautions(),
        )
        kreps_fund.summary(book, self.price, f"The fund for {self.name}", remarks)
        self._layer_sheet(book)
        kreps_fund.complete(book, self.price)
        return render(book)

    def _layer_sheet(self, book: Draft) -> None:
        risk, assumed, fund = self._pricing.risk, self._pricing.assumptions, self.price.fund
        source = ": ".join(filter(None, (self.given.cedent.strip(), self.name)))
        sheet = book.sheet("Layer", "Where the payments came from", source, 52, [16, 16, 16])
        sheet.heading("The layer, for your share")
        sheet.labelled("Expected loss", "layer_loss", risk.expected_loss, "value", MONEY)
        sheet.labelled("Standard deviation", "layer_deviation", risk.sd, "value", MONEY)
        most = risk.most if math.isfinite(risk.most) else "unlimited"
        sheet.labelled("The most that it can pay", "layer_most", most, "value", MONEY)
        level = risk.quantile(assumed.safety_probability)
        sheet.labelled("Its own loss at the safety probability", "layer_level", level, "value", MONEY)
        sheet.labelled(
            "Risk load in the programme (Kreps investment)", "layer_load", self.programme_load, "answer", MONEY
        )
        sheet.heading("In this workbook")
        sheet.figure("A lognormal's loss at the safety probability", "", "={s_level@1}", MONEY)
        sheet.figure("Risk load if it were all one payment", "", "=single_risk_load", MONEY, style="answer")
        sheet.figure("Risk load of the fund", "", "=risk_load", MONEY, style="answer")
        gap = "SUMPRODUCT((loss_means-{spread_mean:})^2+(loss_sds-{spread_sd:})^2)"
        same = f'=IF(SQRT({gap})<=1E-9*(layer_loss+layer_deviation),"yes","no")'
        sheet.figure("Are the payments on Summary still the layer's?", "payments_kept", same, GENERAL)
        sheet.heading("How it was spread over the years")
        for paragraph in _METHOD:
            sheet.note(paragraph, "text")
        sheet.row += 1
        table = sheet.down(fund.payments)
        table.line("", "Year", list(range(1, fund.payments + 1)), GENERAL, "label")
        table.line("spread_share", "Share paid", risk.layer.terms.payout, FINE_PERCENT)
        table.line("spread_mean", "Expected loss", "=layer_loss*{spread_share}")
        table.line("spread_sd", "Std deviation", "=layer_deviation*SQRT({spread_share})")
