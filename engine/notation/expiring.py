"""Last year's layer, as text beside this year's."""

import math
from dataclasses import replace

from engine import checks
from engine.checks import within
from engine.layers.cover import AnyLoss
from engine.layers.terms import LARGEST_FRACTION
from engine.notation import syntax
from engine.notation.contract import LayerText, settings_of
from engine.programme.layer import Layer, is_stop_loss


def parse_expiring(
    text: str,
    layer: Layer,
    loss: AnyLoss,
    growth: float,
    subject_premium: float | None,
    shared: dict[str, str] | None = None,
) -> Layer:
    """It has the `shared` terms, or else those of this year's `layer`, but for any that it gives itself.

    A percentage of premium is of last year's, which is this year's over 1 + growth.
    """
    shrink, premium = 1 + checks.rate("growth", growth), subject_premium or layer.of_premium
    with within("the expiring layer"):
        written, last_premium = LayerText.of(text), premium and premium / shrink
        if shared is None:
            written, shared = _like(layer, written, bool(premium))
        if "of_premium" in shared:
            of_premium = syntax.number("of_premium", shared["of_premium"]) / shrink
            shared = shared | {"of_premium": syntax.write_number(of_premium)}
        expiring = written.layer(shared, last_premium)
        written.require_unit(expiring, loss)
    return expiring


def _like(layer: Layer, written: LayerText, premium_known: bool) -> tuple[LayerText, dict[str, str]]:
    """The text, and the terms that it takes from the layer. Beside a stop loss, it is a stop loss too."""
    terms = settings_of(layer.as_written.terms)
    share = {word: text for word, text in terms.items() if word in ("share", "payout")}
    small = all(amount <= LARGEST_FRACTION for amount in (written.attachment, written.limit) if math.isfinite(amount))
    if layer.of_premium and small and (written.attachment or math.isfinite(written.limit)):
        return written, terms
    if "of_premium" in written.settings or (written.in_percent and premium_known):
        return written, share
    in_force = settings_of(layer.unmoved.terms)
    if is_stop_loss(layer) and written.attachment and not written.settings.keys() & {"aad", "aal"}:
        annual = {"aad": syntax.write_number(written.attachment), "aal": syntax.write_number(written.limit)}
        return replace(written, attachment=0.0, limit=layer.unmoved.limit), in_force | annual
    return written, in_force
