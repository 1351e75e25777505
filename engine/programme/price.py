"""A whole programme, priced by every method side by side."""

from collections.abc import Sequence

from engine import checks
from engine.caution import Caution
from engine.checks import InputError
from engine.layers.cover import AnyLoss
from engine.programme.assumptions import Assumptions
from engine.programme.cautions import cautions_on
from engine.programme.layer import Layer, Memo
from engine.programme.pricing import Pricing, risk_under
from engine.programme.rate_change import RateChange
from engine.programme.rows import LONG_TAIL, ROWS, TABLE, at_foot


class LayerPrice:
    """One layer's figures, each computed when it is first asked for.

    Premiums are upfront and for the share. The methods' are before costs, and the technical premium is after them.
    With paid reinstatements, Kreps' methods price the loss net of their premiums, and a loss ratio counts those.
    """

    def __init__(self, loss: AnyLoss, layer: Layer, assumptions: Assumptions) -> None:
        self.layer, self._pricing, self._memo = (
            layer,
            Pricing(risk_under(assumptions, loss, layer), assumptions),
            Memo(),
        )

    def figure(self, label: str) -> float:
        """The figure with this label, or an InputError that says why it has no value."""
        row = ROWS[label if label in ROWS else checks.choose("figure", label, ROWS)]
        return self._memo.get(row.label, lambda: float(checks.finite(row.label, row.work_out(self._pricing))))

    def figures(self) -> tuple[dict[str, float | None], list[str]]:
        """Every figure whose inputs are given, with None where it has no value; and notes: why, then the cautions."""
        self.figure("expected loss")  # without it nothing has a value, so the layer is refused
        values: dict[str, float | None] = {}
        reasons: dict[str, str] = {}
        assumed = self._pricing.assumptions
        for label in (
            label for label in TABLE + at_foot(assumed) + LONG_TAIL if ROWS[label].applies(self.layer, assumed)
        ):
            try:
                values[label] = self.figure(label)
            except InputError as error:
                values[label] = None
                reasons.setdefault(str(error), f"no {label}: {error}")
        return values, [*(reasons.values() if self._pricing.risk.reached else ()), *self.cautions()]

    def cautions(self) -> list[Caution]:
        """What the figures rest on that an actuary would mention: one sentence each, which has a `code`."""
        return list(self._memo.get(cautions_on, lambda: cautions_on(self._pricing)))

    def change_from(self, expiring: Layer, growth: float = 0.0) -> RateChange:
        """The change in rate since the expiring layer, where the exposure has grown by this part."""
        loss, assumed = self._pricing.risk.loss, self._pricing.assumptions
        return self._memo.get((expiring, growth), lambda: RateChange(loss, self.layer, expiring, growth, assumed))


def price_programme(
    loss: AnyLoss, programme: Sequence[Layer], assumptions: Assumptions | None = None
) -> list[LayerPrice]:
    """Each layer's figures, by every method."""
    checks.require(len(programme) > 0, "there are no layers to price")
    return [LayerPrice(loss, layer, assumptions or Assumptions()) for layer in programme]
