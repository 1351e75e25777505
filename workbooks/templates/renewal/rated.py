"""The calls that rate the submission: each as a formula, and as what the add-in gives for the sample."""

from functools import cached_property
from typing import Any

from workbooks.templates.programme.filled import MISSING, Functions
from workbooks.templates.renewal import sample

ESTIMATES = {"burn": "burning cost", "fit": "fitted loss", "exposure": "exposure loss"}
"""What each is called, by the word that its keys and names hold."""
LAYER = "{rated_attachment},{rated_limit}"
"""As any index clause moves it."""
BURNT_LAYER = LAYER + ",{burn_terms}"
FIT_BASES = {"best estimate": "expected loss", "predictive": "predictive loss"}
"""The item that each choice of the fitted loss takes."""
FAR_BENEATH = 0.5
"""The model goes down to this part of the lowest attachment at most, which is enough for a load of 100%."""
_BENEATH = "alpha_used,smallest_used"
# A history that is only its headings is none, so the function is given the blank row beneath them.
_HISTORY = "INDEX(history_table,IF(has_history=1,0,2),0)"


def burning_cost(item: str, layer: str = "0,1,rating_terms") -> str:
    """Any layer will do for an item that is about the tables."""
    return f'BURNING_COST(claims_table,history_table,{layer},"{item}")'


def fit_table(item: str, layer: str = '"",""', family: str = "family_used", threshold: str = "threshold_used") -> str:
    return _fit_table(f'"{item}"', layer, family, threshold)


def fitted_loss() -> str:
    """A layer's, on the basis that is chosen."""
    return _fit_table("fit_item", LAYER, "family_used", "threshold_used")


def _fit_table(item: str, layer: str, family: str, threshold: str) -> str:
    return f"FIT_TABLE(claims_table,{threshold},{family},{_HISTORY},rating_terms,{layer},{item})"


def profile_reading(item: str) -> str:
    return f'LOSS_READ_AS(profile_table,profile_terms,"{item}")'


def loss_match(item: str) -> str:
    layers = "{rated_attachment:},{rated_limit:}"
    return f'LOSS_MATCH({layers},selected_losses,cap_used,contagion_used,"{item}",{_BENEATH})'


def for_layer(estimate: str, call: str) -> str:
    """A spare layer is blank, and a figure that cannot be had is n/a."""
    return f'=IF({{used}}=0,"",IF(LEN({estimate}_fault)>0,"{MISSING}",IFERROR({call},"{MISSING}")))'


class Rated:
    """The sample's figures, which previews show. A layer is given by its place."""

    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self._layers = [(layer.attachment, layer.limit) for layer in sample.LAYERS]
        self.places = range(len(self._layers))

    def burning_cost(self, item: str, place: int = 0) -> Any:
        tables = sample.CLAIMS, sample.HISTORY
        return self._functions["BURNING_COST"](*tables, *self._layers[place], sample.CLAIMS_TERMS, item)

    def fit_table(self, item: str, place: int = 0, *, every_family: bool = False) -> Any:
        fit = sample.INPUTS["fit_threshold"], None if every_family else sample.INPUTS["fit_family"]
        given = sample.HISTORY, sample.CLAIMS_TERMS, *self._layers[place]
        return self._functions["FIT_TABLE"](sample.CLAIMS, *fit, *given, item)

    def profile_reading(self, item: str) -> Any:
        return self._functions["LOSS_READ_AS"](sample.PROFILE, sample.PROFILE_TERMS, item)

    @cached_property
    def estimates(self) -> dict[str, list[float]]:
        mean = self._functions["LAYER_MEAN"]
        return {
            "burn": [self.burning_cost("expected loss", place) for place in self.places],
            "fit": [self.fit_table("expected loss", place) for place in self.places],
            "exposure": [mean(sample.PROFILE, *layer, sample.PROFILE_TERMS) for layer in self._layers],
        }

    @cached_property
    def smallest(self) -> float:
        """Where the model's claims start."""
        return max(float(self.fit_table("least threshold")), FAR_BENEATH * sample.LAYERS[0].attachment)

    @cached_property
    def alpha(self) -> Any:
        """That of the claims from there up."""
        given = sample.CLAIMS, self.smallest, "pareto", sample.HISTORY, sample.CLAIMS_TERMS
        return self._functions["FIT_TABLE"](*given, item="alpha")

    @cached_property
    def model(self) -> str:
        """The sum runs in the sheet's order, so that the notation has the sheet's last digits."""
        rows = zip(sample.WEIGHTS, *self.estimates.values(), strict=True)
        selected = [weights[0] * burn + weights[1] * fit + weights[2] * rest for weights, burn, fit, rest in rows]
        attachments, limits = map(list, zip(*self._layers, strict=True))
        tower = attachments, limits, selected, sample.INPUTS["largest_claim"]
        return str(self._functions["LOSS_MATCH"](*tower, alpha=self.alpha, smallest=self.smallest))

    def matched(self, place: int) -> Any:
        return self._functions["LAYER_MEAN"](self.model, *self._layers[place])
