"""How much better a layer is paid than the one that expires, and why."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from engine import checks
from engine.caution import Caution
from engine.checks import InputError
from engine.layers.cover import AnyLoss
from engine.programme.assumptions import Assumptions
from engine.programme.cautions import small_claims
from engine.programme.layer import Layer, Memo, Risk
from engine.programme.methods.method import Unit
from engine.programme.pricing import Pricing, risk_under

_WILD = 4
"""No market moves a rate by such a factor in a year."""


class RateChange:
    """This year's adequacy over last year's, less 1. Last year's losses are this year's over 1 + growth.

    Adequacy is the quote over a benchmark: the technical premium or, with no method, the pure upfront premium.
    Each part is what one change did to the rate, so 1 plus each of the three multiply to 1 plus the rate change.
    They are for 100% of each layer, so a change of share is no part of them.
    """

    def __init__(
        self, loss: AnyLoss, layer: Layer, expiring: Layer, growth: float = 0.0, assumptions: Assumptions | None = None
    ) -> None:
        self._loss, self.layer, self.expiring, self._memo = loss, layer, expiring, Memo()
        self._grown, self._assumed = 1 + checks.rate("growth", growth), assumptions or Assumptions()

    def figure(self, label: str) -> float:
        """The figure with this label, or an InputError that says why it has no value."""
        label = checks.choose("figure", label, CHANGE_ROWS)
        return float(checks.finite(label, CHANGE_ROWS[label].work_out(self)))

    def cautions(self) -> list[Caution]:
        """A model that suits this year's layer may start too high for last year's."""
        found = small_claims(Pricing(Risk(self._loss, _scaled(self.expiring, min(self._grown, 1))), self._assumed))
        cautions = [Caution(f"for the expiring layer, {caution}", caution.code) for caution in found]
        with suppress(InputError):
            if not 1 / _WILD < 1 + (change := self.figure("rate change")) < _WILD:
                wild = (
                    f"a rate change of {change:+,.0%} suggests a slip in the expiring quote: a bare percentage is a "
                    "rate on line, so write one on premium as 2% of GNPI, and money for your share"
                )
                cautions.append(Caution(wild, "wild_rate_change"))
        return cautions

    def _benchmark(self, layer: Layer, whose: str) -> float:
        def work_out() -> float:
            risk = risk_under(self._assumed, self._loss, layer)
            risk.require_reached()
            premium = Pricing(risk, self._assumed).technical() if self._assumed.method else risk.pure_premium
            return checks.positive("the premium that adequacy is measured against", premium) / layer.terms.share

        try:
            return self._memo.get(replace(layer, quote=None), work_out)
        except InputError as error:
            raise InputError(f"for {whose}, {error}") from None

    def _now(self) -> float:
        return self._benchmark(self.layer, "this year's layer")

    def _before(self) -> float:
        """Every price is in proportion to the money, so a larger layer stands in for smaller losses."""
        return self._benchmark(_scaled(self.expiring, self._grown), "the expiring layer") / self._grown

    def _unchanged(self) -> float:
        """Of the expiring layer on this year's losses. One in percent of premium moves with the premium."""
        now, before = self.layer.of_premium, self.expiring.of_premium
        renewed = _scaled(self.expiring, now / before) if now and before else self.expiring
        return self._benchmark(renewed, "the expiring layer on this year's losses")

    def _quote(self) -> float:
        return _whole_quote(self.layer, "this year's layer has no quote, so there is no rate change: give it one")

    def _expiring_quote(self) -> float:
        return _whole_quote(self.expiring, "the expiring layer has no quote: write it as in 15m xs 7.5m at 17% ROL")


def _scaled(layer: Layer, factor: float) -> Layer:
    attachment, limit, terms = layer.unmoved
    terms = replace(terms, aad=terms.aad * factor, aal=terms.aal * factor)
    terms = replace(terms, event_limit=terms.event_limit and terms.event_limit * factor)
    return Layer(attachment * factor, limit * factor, terms)


def _whole_quote(layer: Layer, lacking: str) -> float:
    if layer.quote is None:
        raise InputError(lacking)
    return layer.quote / checks.positive("share", layer.terms.share)


class ChangeRow(NamedTuple):
    unit: Unit
    work_out: Callable[[RateChange], float]


CHANGE_ROWS = {
    "rate change": ChangeRow("ratio", lambda c: c._quote() / c._expiring_quote() * (c._before() / c._now()) - 1),
    "price": ChangeRow("ratio", lambda c: c._quote() / c._expiring_quote() - 1),
    "exposure": ChangeRow("ratio", lambda c: c._before() / c._unchanged() - 1),
    "structure": ChangeRow("ratio", lambda c: c._unchanged() / c._now() - 1),
    "adequacy": ChangeRow("ratio", lambda c: c._quote() / c._now()),
    "expiring adequacy": ChangeRow("ratio", lambda c: c._expiring_quote() / c._before()),
    "as-if premium": ChangeRow("money", lambda c: c._expiring_quote() / c._before() * c._now() * c.layer.terms.share),
}
CHANGE_FIGURES = ("rate change", "price", "exposure", "structure")
"""The change and its three parts, which a programme gives too."""
