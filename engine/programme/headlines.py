"""Each caution on a price in one short line, for a summary that has no room for the whole."""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

from engine.caution import Caution, Wording
from engine.layers.units import OnUnit
from engine.programme.methods import butsic, kreps_investment
from engine.programme.wordings import OnPrice

Place = Literal["price", "methods", "all"]
"""Beside a layer's price, beside its premiums by each method, or once for all the layers."""


class Headline(NamedTuple):
    line: str
    """It starts with the figure that it concerns, and may have any blank that the caution is given."""
    method: str = ""
    """That whose premium alone it concerns. Unless that has a weight, the line stands beside the methods."""
    of_all: bool = False


_KREPS, _BUTSIC = kreps_investment.KrepsInvestment.name, butsic.Butsic.name
_UNSET = "Technical premium: on the papers' examples of {unset}. Set your own"
_LINES: dict[Wording, Headline] = {
    OnPrice.UNREACHED: Headline("Not priced: no loss reaches this layer"),
    OnUnit.SMALL_UNIT: Headline("Layer: it seems to be in a smaller unit than the losses"),
    OnUnit.LARGE_UNIT: Headline("Layer: it seems to be in a larger unit than the losses"),
    OnPrice.SMALL_CLAIMS: Headline("Expected loss: it lacks claims below {smallest}"),
    OnPrice.FREE_UNLIMITED_COVER: Headline("Expected loss: cover above {largest} is priced as free"),
    OnPrice.FREE_COVER: Headline("Expected loss: cover above {largest} is priced as free"),
    OnPrice.ONE_YEAR: Headline("Expected loss: it rests on one year"),
    OnPrice.FEW_YEARS: Headline("Expected loss: few years, so may be {percent}% out"),
    OnPrice.TOO_DEAR: Headline("{whose} is above all that the layer can pay"),
    OnPrice.TOO_CHEAP: Headline("{whose} is below the expected loss"),
    OnPrice.REMOTE_LOSSES: Headline("A premium may be mostly for very remote losses"),
    OnPrice.STEADY_LOSS: Headline("Butsic: the load is too high for so steady a loss", _BUTSIC),
    OnPrice.REMOTE_BELOW_KREPS_MINIMUM: Headline("Kreps investment: below his minimum rate on line", _KREPS),
    OnPrice.BELOW_KREPS_MINIMUM: Headline("Kreps investment: below his minimum rate on line", _KREPS),
    OnPrice.REMOTE_LAYER: Headline("Kreps investment: the limit is not funded", _KREPS),
    OnPrice.REMOTE_UNLIMITED_LAYER: Headline("Kreps investment: the layer is not funded", _KREPS),
    OnPrice.SAFETY_BEYOND_YEARS: Headline("Kreps investment: too few years for its safety level", _KREPS),
    OnPrice.UNLIFTED_CLAIMS: Headline("Butsic: too low, for want of smaller claims", _BUTSIC),
    OnPrice.EXCESS_CAPITAL: Headline("Butsic: more capital than the layer can pay", _BUTSIC),
    OnPrice.UNUSED_REINSTATEMENTS: Headline("Premium: reinstatements are paid for, but never used"),
    OnPrice.DIFFERENT_BASES: Headline("Kreps investment: it alone uses years to pay", _KREPS),
    OnPrice.NO_MINIMUM: Headline("Technical premium: no minimum, as there is no limit"),
    OnPrice.UNMATCHED: Headline("The market: it is not matched by {methods}", of_all=True),
    OnPrice.UNMATCHED_DEFAULTS: Headline(_UNSET + ", or match the market", of_all=True),
    OnPrice.OTHER_DEFAULTS: Headline(_UNSET, of_all=True),
}
WHOSE = {True: "The quote", False: "A method's price"}
"""By whether the quote is among the premiums that a caution names."""
HEADLINES = {wording.code: headline for wording, headline in _LINES.items()}
"""By each caution's code. They are in order of how far each usually moves a price, the largest effect first."""


def in_order(cautions: Iterable[Caution]) -> list[Caution]:
    """Those that have a headline."""
    codes = list(HEADLINES)
    return sorted((caution for caution in cautions if caution.code in HEADLINES), key=lambda c: codes.index(c.code))


def headline_of(caution: Caution) -> str:
    return HEADLINES[caution.code].line.format(**caution.blanks)


def headlines(cautions: Iterable[Caution], place: Place, weighted: Collection[str]) -> list[str]:
    """`weighted` are the names of the methods in the technical premium."""

    def place_of(headline: Headline) -> Place:
        return "all" if headline.of_all else "price" if headline.method in ("", *weighted) else "methods"

    return [headline_of(caution) for caution in in_order(cautions) if place_of(HEADLINES[caution.code]) == place]
