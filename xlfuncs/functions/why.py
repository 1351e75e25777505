"""RISKLOAD_WHY, described like any other function. Its body is VBA, since only the add-in sees a cell's error."""

from xlfuncs.functions import cells
from xlfuncs.functions.declare import Arg, Argument, Description

WHY = Description(
    "RISKLOAD_WHY",
    "riskload: layers",
    "Why a riskload function gave an error in a cell. It is empty if the cell has no error.",
    "The ribbon's Why This Error button says the same of the selected cell.",
    (Argument("cell", Arg(cells.raw, "The cell that shows the error."), False, cells.REQUIRED),),
)
WHY_EXAMPLE = "=RISKLOAD_WHY(A1)", "loss_sd must be 0 or more, not -1", "=KREPS_RISKLOAD(100,-1,,0.053,0.084,0.036)"
"""A formula, the text that it gives, and what A1 holds."""
