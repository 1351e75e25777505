"""A whole programme, priced by every method side by side."""

from collections.abc import Sequence

from engine import checks
from engine.checks import InputError
from engine.layers.cover import AnyLoss
from engine.programme.assumptions import Assumptions
from engine.programme.layer import Layer, Memo, Risk
from engine.programme.rows import FIGURES, QUOTE_FIGURES, ROWS, Pricing


class LayerPrice:
    """One layer's figures, each computed when it is first asked for.

    Premiums are upfront, for the share, and before expenses. With paid reinstatements, each Kreps premium
    is the method's figure over the expected number of premiums paid, and a loss ratio counts those premiums.
    """

    def __init__(self, loss: AnyLoss, layer: Layer, assumptions: Assumptions) -> None:
        self.layer, self._pricing, self._memo = layer, Pricing(Risk(loss, layer), assumptions), Memo()

    def figure(self, label: str) -> float:
        """The figure with this label, or an InputError that says why it has no value."""
        row = ROWS[label if label in ROWS else checks.choose("figure", label, ROWS)]
        return self._memo.get(row.label, lambda: checks.finite(row.label, row.work_out(self._pricing)))

    def figures(self) -> tuple[dict[str, float | None], list[str]]:
        """Every figure, with None where there is none, and notes that say why."""
        self.figure("expected loss")  # without it nothing has a value, so the layer is refused
        values: dict[str, float | None] = {}
        reasons: dict[str, str] = {}
        for label in FIGURES + (QUOTE_FIGURES if self.layer.quote is not None else ()):
            try:
                values[label] = self.figure(label)
            except InputError as error:
                values[label] = None
                reasons.setdefault(str(error), f"no {label}: {error}")
        attaching, notes = values["chance of attaching"], list(reasons.values())
        if attaching == 0:
            notes = [
                "no loss reaches this layer, so it cannot be priced from these losses: check its units, or use a model "
                "with a longer tail (any Butsic premium comes from scaling the losses up)"
            ]
        elif attaching:
            notes += [note for method in self._pricing.methods.values() for note in method.notes(self._pricing.risk)]
        return values, notes


def price_programme(
    loss: AnyLoss, programme: Sequence[Layer], assumptions: Assumptions | None = None
) -> list[LayerPrice]:
    """Each layer's figures, by every method."""
    checks.require(len(programme) > 0, "there are no layers to price")
    return [LayerPrice(loss, layer, assumptions or Assumptions()) for layer in programme]
