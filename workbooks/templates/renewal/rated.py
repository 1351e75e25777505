"""What the renewal's calls share, and the sample's model as the add-in gives it."""

from functools import cached_property
from typing import Any

from workbooks.templates.programme.filled import Functions
from workbooks.templates.renewal import sample

ESTIMATES = {"burn": "burning cost", "fit": "fitted loss", "exposure": "exposure loss"}
"""What each is called, by the word that its keys and names hold."""
FIT_BASES = {"best estimate": "expected loss", "predictive": "predictive loss"}
"""The item that each choice of the fitted loss takes."""
FAR_BENEATH = 0.5
"""The model goes down to this part of the lowest attachment at most, which is enough for a load of 100%."""
_BENEATH = "alpha_used,smallest_used"
# A history that is only its headings is none, so the function is given the blank row beneath them.
_HISTORY = "INDEX(history_table,IF(has_history=1,0,2),0)"


def fit_table(item: str, layer: str = '"",""', family: str = "family_used", threshold: str = "threshold_used") -> str:
    return f"FIT_TABLE(claims_table,{threshold},{family},{_HISTORY},rating_terms,{layer},{item})"


def loss_match(item: str) -> str:
    layers = "{rated_attachment:},{rated_limit:}"
    return f'LOSS_MATCH({layers},selected_losses,cap_used,contagion_used,"{item}",{_BENEATH})'


class Rated:
    """The sample's figures, which previews show."""

    def __init__(self, functions: Functions) -> None:
        self._functions = functions

    def fit_table(self, item: str, *layer: Any, threshold: Any = sample.THRESHOLD) -> Any:
        given = sample.CLAIMS, threshold, sample.INPUTS["fit_family"], sample.HISTORY, sample.CLAIMS_TERMS
        return self._functions["FIT_TABLE"](*given, *layer, item=item)

    @cached_property
    def smallest(self) -> float:
        """Where the model's claims start."""
        return max(float(self.fit_table("least threshold")), FAR_BENEATH * sample.ATTACHMENTS[0])

    @cached_property
    def model(self) -> str:
        """The sum runs in the sheet's order, so that the notation has the sheet's last digits."""
        layers = sample.ATTACHMENTS, sample.LIMITS
        burnt = sample.CLAIMS, sample.HISTORY, *layers, sample.CLAIMS_TERMS, "expected loss"
        estimates = (
            *self._functions["BURNING_COST"](*burnt),
            *self.fit_table("expected loss", *layers),
            *self._functions["LAYER_MEAN"](sample.PROFILE, *layers, sample.PROFILE_TERMS),
        )
        rows = zip(sample.WEIGHTS, *estimates, strict=True)
        selected = [weights[0] * burn + weights[1] * fit + weights[2] * rest for weights, burn, fit, rest in rows]
        alpha = self.fit_table("alpha", threshold=self.smallest)
        tower = *layers, selected, sample.INPUTS["largest_claim"]
        return str(self._functions["LOSS_MATCH"](*tower, alpha=alpha, smallest=self.smallest))

    @property
    def matched(self) -> Any:
        """Each layer's loss under that model."""
        return self._functions["LAYER_MEAN"](self.model, sample.ATTACHMENTS, sample.LIMITS)[0]
