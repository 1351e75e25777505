"""A payout pattern as a slip writes it: `10%/30%/60%`, or `Cumulative: 10%, 40%, 100%`."""

import re

from engine.layers.payout import Payout, yearly_shares
from engine.notation import syntax

_LISTED = re.compile(r"payout ?=[^,;=]*%(?:[,;] ?[\d.]+ ?%)+", re.IGNORECASE)
_CUMULATIVE = re.compile(r"cumulative ?:?", re.IGNORECASE)


def without_commas(terms: str) -> str:
    """Terms text in which "payout=10%, 30%, 60%" is one setting. A decimal comma has no percent sign before it."""
    return _LISTED.sub(lambda found: re.sub("[,;]", "/", found[0]), terms)


def parse_payout(text: str) -> Payout:
    listed, said = _CUMULATIVE.subn("", text, count=1)
    parts = re.split(r"/|(?<=%) +(?=\d)", listed)
    shares = [syntax.number(f"year {year} of the payout", part) for year, part in enumerate(parts, start=1)]
    return yearly_shares(shares, cumulative=bool(said))


def write_payout(payout: Payout) -> str:
    return "/".join(f"{100 * share:.13g}%" for share in payout)
