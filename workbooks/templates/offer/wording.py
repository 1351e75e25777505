"""A layer as a slip would state it."""

import itertools
import math
from typing import NamedTuple

from engine import Layer
from engine.checks import roughly, show
from engine.programme.layer import is_aggregate, is_stop_loss


class Offered(NamedTuple):
    name: str
    layer: Layer
    reinstating: bool = False
    """Whether reinstatements were stated, even if they are unlimited and free."""

    @property
    def stop_loss(self) -> bool:
        return is_stop_loss(self.layer)

    @property
    def limit(self) -> float:
        return self.layer.terms.aal if self.stop_loss else self.layer.limit

    @property
    def excess(self) -> float:
        return self.layer.terms.aad if self.stop_loss else self.layer.attachment

    @property
    def line(self) -> float:
        """What the rate on line is a rate on, which may be infinite."""
        share = self.layer.terms.share
        return share and share * (self.layer.terms.aal if is_aggregate(self.layer) else self.layer.limit)

    @property
    def cover(self) -> str:
        return f"{self.written(self.limit)} xs {self.written(self.excess)}"

    def written(self, amount: float) -> str:
        """In short, and in percent where the layer was given so."""
        if math.isinf(amount):
            return "Unlimited"
        return f"{100 * amount / self.layer.of_premium:.10g}%" if self.layer.of_premium else short(amount)

    @property
    def terms(self) -> list[str]:
        """Only those that were stated. What a blank means depends on the losses, which an offer does not know."""
        layer, terms = self.layer, self.layer.terms
        if self.stop_loss:
            stated = {
                "Stop loss, on the year's total": True,
                f"In percent of a premium of {show(layer.of_premium or 0)}": layer.of_premium is not None,
                f"Each loss counts up to {show(layer.limit)}": math.isfinite(layer.limit),
            }
        else:
            stated = {
                _reinstatements(layer): terms.reinstated or self.reinstating,
                f"Annual deductible {show(terms.aad)}": terms.aad > 0,
                f"Annual limit {show(terms.aal)}": math.isfinite(terms.aal),
            }
        if (most := terms.event_limit) is not None:
            stated[f"Per risk; event limit {show(most)}" if math.isfinite(most) else "Per risk; no event limit"] = True
        return [text for text, given in stated.items() if given]


def short(amount: float) -> str:
    """Such as 2.5m, but never rounded."""
    return roughly(amount, 6) if math.isclose(float(f"{amount:.6g}"), amount, rel_tol=1e-12) else show(amount)


def _reinstatements(layer: Layer) -> str:
    count, rates = layer.terms.reinstatements, layer.terms.reinstatement_rates
    if count == 0:
        return "No reinstatement"
    number, noun = (
        "Unlimited" if math.isinf(count) else show(count),
        "reinstatement" if count == 1 else "reinstatements",
    )
    if not layer.terms.paid:
        return f"{number} free {noun}"
    runs = [(len(list(run)), f"at {100 * rate:.10g}%" if rate else "free") for rate, run in itertools.groupby(rates)]
    if len(runs) == 1:
        return f"{number} {noun} {runs[0][1]}"
    return f"{number} {noun}: " + ", then ".join(f"{times} {rate}" for times, rate in runs)
