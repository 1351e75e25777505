"""The payout and the index clause, which a workbook has once, for all its layers."""

from collections.abc import Sequence

from engine import Layer, checks
from engine.notation.contract import INDEX_WORDS
from engine.notation.payouts import write_payout
from workbooks.xlsx.values import Cell

WORDS = ("payout", *INDEX_WORDS)
"""Each is a term, and its cell's name is tail_ and that."""


def cells_of(layers: Sequence[Layer]) -> dict[str, Cell]:
    def cells(layer: Layer) -> tuple[Cell, ...]:
        terms = layer.as_written.terms
        return (
            write_payout(terms.payout) or None,
            terms.index_clause,
            terms.index_margin or None,
            terms.index_excess or None,
        )

    checks.require(
        len(set(map(cells, layers))) == 1,
        "a workbook has one payout and one index clause for all its layers, and these layers differ: "
        "write a workbook for each",
    )
    return dict(zip(WORDS, cells(layers[0]), strict=True))
