"""Large ranges that the VBA has sent once, and afterwards names by a ticket.

A ticket is a digest of the values, so in no Python, restarted or not, can it stand for other values.
KeptRanges.bas is the other half: it uses a ticket only for values that it has just found equal to those sent.
"""

from collections import OrderedDict

from xlfuncs.functions.cells import FrozenRows, Rows

FEWEST_CELLS = 2000
"""A smaller range is quicker to send again."""
MOST_RANGES = 8
MOST_CELLS = 3_000_000
"""The bound on all the kept ranges together. The newest is always kept."""
FORGOTTEN = "#FORGOTTEN!"
"""The answer to a call with a ticket that is not known here. The VBA then sends the values."""

_kept: OrderedDict[str, FrozenRows] = OrderedDict()


def keep(rows: Rows) -> str:
    frozen = FrozenRows(rows)
    ticket = frozen.digest.hex()
    _kept[ticket] = frozen
    _kept.move_to_end(ticket)
    while len(_kept) > MOST_RANGES or (len(_kept) > 1 and sum(len(r) * len(r[0]) for r in _kept.values()) > MOST_CELLS):
        _kept.popitem(last=False)
    return ticket


def recall(ticket: str) -> FrozenRows | None:
    if ticket in _kept:
        _kept.move_to_end(ticket)
    return _kept.get(ticket)
