"""The templates by name."""

from collections.abc import Callable

from engine import checks
from workbooks.layout.draft import Draft
from workbooks.layout.render import render
from workbooks.templates import (
    butsic_tower,
    kreps_fund,
    kreps_single,
    marginal_surplus,
    pht_market,
    programme,
    quota_share,
    renewal,
)

TEMPLATES = {
    "programme": "paste losses, type layers and quotes, and read every method (needs the add-in)",
    "renewal": "the programme, rated from claims, a premium history and a risk profile (needs the add-in)",
    "quota-share": "paste loss ratios or a triangle, and price a quota share or stop losses",
    "kreps-fund": "a contract paid over several years: Kreps' Tables 2, 3 and 4, with a simulation",
    "kreps-single": "one payment: Kreps' Table 1, the four cases, minimum rate on line, pooling",
    "marginal-surplus": "Kreps 1990 and Kneuer, on shares in a tower",
    "butsic-tower": "Myers-Read capital by line, then capital and fair premium by layer",
    "pht-market": "a log of bound deals and the r that each implies, applied to a new layer",
}
_WITH_ADDIN: dict[str, Callable[[programme.Functions], Draft]] = {
    "programme": programme.draft,
    "renewal": renewal.draft,
}
_NATIVE = {
    "quota-share": quota_share.draft,
    "kreps-single": kreps_single.draft,
    "marginal-surplus": marginal_surplus.draft,
    "butsic-tower": butsic_tower.draft,
    "pht-market": pht_market.draft,
}


def build_template(name: str, functions: programme.Functions, years: int | None = None) -> bytes:
    """The template as an .xlsx with cached values. `functions` are the add-in's, by name."""
    name = checks.choose("template", name, TEMPLATES)
    if name == "kreps-fund":
        return render(kreps_fund.draft(2 if years is None else years))
    checks.require(years is None, "a number of years applies only to the kreps-fund template")
    return render(_WITH_ADDIN[name](functions) if name in _WITH_ADDIN else _NATIVE[name]())
