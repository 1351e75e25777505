"""The weights, and your own figure. They are in the layer's own row of the Inputs sheet, and so go where it goes."""

from workbooks.layout.draft import GENERAL, OPTIONAL, Limits, Sheet
from workbooks.templates.programme.filled import Filled, LayerColumn
from workbooks.templates.renewal import sample
from workbooks.xlsx.addresses import Area

HEADINGS = {"burn": "Burning cost", "fit": "Fitted", "exposure": "Exposure"}
"""Each estimate's, by its key."""
_EXAMPLES = "how much it counts, such as 50%", "such as 25%", "such as 25%, to total 100%"


def add_columns(filled: Filled) -> None:
    """It comes before the Inputs sheet."""
    for (key, heading), example in zip(HEADINGS.items(), _EXAMPLES, strict=True):
        label, part = f"Weight on {heading.lower()}", Limits(0, 1, optional=True)
        filled.own_columns[f"{key}_weight"] = LayerColumn(f"{key}_weights", label, "0%", part, example, 10)
    example = "an expected loss, such as 400,000"
    filled.own_columns["own_loss"] = LayerColumn("own_losses", "Or your own figure", "money", OPTIONAL, example, 11)
    for layer, weights in zip(filled.layers, sample.WEIGHTS, strict=True):
        layer |= zip(filled.own_columns, [*(weight or None for weight in weights), None], strict=True)


def dim_replaced(page: Sheet, own: Area) -> None:
    """The weights, which stand just before the column of your own figures, in each row that has one."""
    first = own._replace(height=1).cells
    page.dimmed.append((own._replace(column=own.column - len(HEADINGS), width=len(HEADINGS)), f"=LEN(${first})>0"))


def estimates(filled: Filled, page: Sheet) -> None:
    """Beneath the layers, so that they are in sight while the weights are typed."""
    dim_replaced(page, filled.book.area("own_losses"))
    page.heading("What the weights above select, from the estimates on the Rating sheet")
    table = page.down(filled.count)
    table.line("", "Layer", "={title}", GENERAL, "label")
    for key, heading in HEADINGS.items():
        table.line("", heading, f"={{{key}_loss}}", filled.money)
    table.line("", "Selected loss", "={selected}", filled.money, "answer")
