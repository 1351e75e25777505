"""What a live copy keeps of a renewal's rating. Its losses are the matched model, as it stands."""

from typing import NamedTuple

from engine import checks
from engine.checks import InputError, show
from workbooks.templates.programme.saved import SavedProgramme

LOWEST, REMARKS = "riskload_lowest", "riskload_remarks"
"""The names under which a live copy keeps them."""


class Origin(NamedTuple):
    lowest: float = 0.0
    """The model says nothing of claims below this."""
    remarks: str = ""
    """Sentences for the cautions, a line each."""

    def notes(self) -> list[str]:
        if not self.remarks:
            return []
        return [f"Its losses are the renewal's matched model, from {show(self.lowest)} up. The rating is not in it."]


def origin_of(saved: SavedProgramme) -> Origin:
    """A renewal's model is a result, and not an input, so it may be missing or stale."""
    if saved.template != "renewal":
        return Origin(saved.cell(LOWEST) or 0.0, saved.cell(REMARKS) or "")
    if unpriced := saved.cell("unpriced"):
        raise InputError(f"the renewal has no losses to price. {unpriced}")
    stale = "the renewal's selected losses are stale: restore it, open it with the add-in, and save it"
    checks.require(not saved.cell("inputs_changed"), stale)
    lowest = min(layer.attachment for layer in saved.submission(tables=False).layers)
    basis = str(saved.cell("loss_basis")).replace("on the Rating sheet", "in a renewal")
    return Origin(lowest, "\n".join(filter(None, [basis, saved.cell("rating_cautions")])))
