"""From a cedent's submission to a loss model: burning cost, fitting, exposure curves and matching."""

import math
from typing import Annotated, Any

import numpy as np

from engine import Layer, checks
from engine.arrays import Floats, Real
from engine.checks import InputError
from engine.layers.terms import NO_TERMS
from engine.notation.adjustments import adjustment_from, told
from engine.notation.models import write_loss
from engine.rating.burning import BurningCost, burning_cost
from engine.rating.damage import exposure_curve
from engine.rating.likelihoods import FAMILIES
from engine.rating.matching import Match, assumed_alpha, match_tower
from engine.rating.submission import Listing, least_threshold, required_premium
from xlfuncs.functions import cells
from xlfuncs.functions.arguments import (
    UNLIMITED,
    Attachments,
    ItemOrParts,
    Limits,
    OneAttachment,
    OneLimit,
    array,
    number,
    number_lists,
    raw,
    word,
)
from xlfuncs.functions.declare import function
from xlfuncs.functions.figures import Figures, asks_refusal, pick, refusal
from xlfuncs.functions.submissions import Comparison, fit_request, request_of

CATEGORY = "riskload: rating"
_BLANK = ((None,),)
_YEARS, _POINTS, _LARGEST = 25, 100, 100
"""The heights of the items that fill a fixed range, for a chart."""
Claims = Annotated[cells.Rows, raw("A range or a file that lists the claims from the ground up, with years or dates.")]
History = Annotated[
    cells.Rows, raw("A range or a file of year and premium or exposure, with any index and any development factor.")
]
Threshold = Annotated[float, number("Only the claims above this amount, after trend, are fitted.")]
RatingTerms = Annotated[str, word('Text such as "trend=4%, to=2027, next_premium=25m, cap=10m, years=10".')]

_CLAIMS = (("year", "loss"), (2024, 2), (2024, 4), (2025, 4), (2025, 8), (2025, 4))
_HISTORY = (("year", "premium"), (2023, 30), (2024, 30), (2025, 40))


@function(CATEGORY, (_CLAIMS, _HISTORY, 3, 4, "next_premium=50", "loss cost"), 0.07, 1e-12, "7 in the layer, over 100")
def BURNING_COST(
    claims: Claims,
    history: History,
    attachment: OneAttachment,
    limit: OneLimit,
    terms: RatingTerms = "",
    item: ItemOrParts = None,
) -> Any:
    """A layer's trended and developed losses over premium, with a column for each year of the history.

    "loss cost" is for all years together, and "expected loss" is that on next year's premium.
    Annual terms meet each year's developed total at next year's volume. "read as" says how the two tables were read.
    "notes" is the "table cautions" and the "layer cautions" together. "last 25 years" is always 25 rows, one a year
    and then blank. "refusal" is why there is no expected loss, or empty. "largest 100 claims" is always 100 rows,
    from the largest after trend and then blank: id, year, amount as listed, trend factor, as-if amount, and the
    amount in 100% of the layer, which is after any scale= or inuring= and before annual terms.
    With development=triangle in the terms, "age to age" is the layer's chain ladder, which age_to_age= overwrites.
    A list of items with parts, as in PRICE_PROGRAMME, gives a column for each layer.
    """
    if asks_refusal(item):
        return refusal(lambda: _burning_cost(claims, history, attachment, limit, terms, "expected loss"))
    return _burning_cost(claims, history, attachment, limit, terms, item)


def _burning_cost(
    claims: cells.Rows, history: cells.Rows, attachment: float, limit: float, terms: str, item: str | None
) -> Any:
    request = request_of(claims, history, terms)
    submission = request.submission
    if submission.history is None:
        raise InputError("history is blank, but a burning cost needs each year's premium")
    if submission.units_differ and checks.fold(item or "loss cost").startswith("losscost"):
        raise InputError(submission.units_differ)
    adjustment = adjustment_from(request.adjusting)
    layer = attachment, limit, request.terms
    cost = burning_cost(submission.listing, submission.history, *layer, adjustment, submission.development)
    past = cost.history
    by_year = {
        "year": past.years,
        past.measure: past.premiums,
        "claims": cost.counts,
        "layer loss": cost.layer_losses,
        "development": np.asarray(past.development),
        "developed loss": cost.recoveries,
        "loss cost by year": cost.recoveries / past.premiums,
    }
    overall: Figures = {
        "loss cost": lambda: cost.loss_cost,
        f"next {past.measure}": lambda: required_premium(past),
        "expected loss": lambda: cost.expected_loss,
        "notes": lambda: "; ".join([*submission.cautions, *cost.cautions]),
    }
    if item is None:
        rows = {label: values.tolist() for label, values in by_year.items()}
        spare = [""] * (len(past.years) - 1)
        known = past.next_premium is not None
        shown = [label for label in overall if known or label in ("loss cost", "notes")]
        return pick(None, rows | {label: [overall[label](), *spare] for label in shown})
    latest = [list(row) for row in zip(*(values.tolist() for values in by_year.values()), strict=True)][-_YEARS:]
    extras: Figures = {
        "read as": lambda: ". ".join([*submission.sentences, *told(adjustment)]),
        "table cautions": lambda: "; ".join(submission.cautions),
        "layer cautions": lambda: "; ".join(cost.cautions),
        f"last {_YEARS} years": lambda: latest + [[""] * len(by_year)] * (_YEARS - len(latest)),
        f"largest {_LARGEST} claims": lambda: _largest_claims(submission.listing, cost),
        "age to age": lambda: write_factors(cost.age_to_age),
    }
    if past.measure != "premium" and checks.fold(item) in ("premium", "nextpremium"):
        raise InputError("the history is of exposure: for a premium, give both next_exposure= and next_premium=")
    label = checks.choose("item", item, (*by_year, *overall, *extras, "refusal"))
    return [by_year[label].tolist()] if label in by_year else {**overall, **extras}[label]()


def write_factors(links: Floats) -> str:
    """As age_to_age= takes them."""
    return "/".join("" if math.isnan(link) else f"{link:.5g}" for link in links)


def _largest_claims(listing: Listing, cost: BurningCost) -> list[list[Any]]:
    places = np.argsort(-listing.as_if, kind="stable")[:_LARGEST]
    columns = listing.years, listing.amounts, listing.factors, listing.as_if, cost.in_layer
    figures = [np.broadcast_to(np.asarray(column, dtype=float), len(listing.amounts))[places] for column in columns]
    ids = [listing.id_of(place)[:240] if listing.id_of else "" for place in places.tolist()]
    rows = [[name, *row] for name, row in zip(ids, np.transpose(figures).tolist(), strict=True)]
    return rows + [[""] * (1 + len(columns))] * (_LARGEST - len(rows))


@function(
    CATEGORY,
    ((("loss",), *[(math.e,)] * 5), 1, None, None, "years=2, cap=unlimited"),
    "poisson(mean=2.5) x pareto(alpha=1, threshold=1)",
    0,
    "the closed form",
)
def LOSS_FIT(
    claims: Claims,
    threshold: Threshold,
    family: Annotated[str, word("pareto (the default), gpd, lognormal, weibull or gamma.")] = "pareto",
    history: History = _BLANK,
    terms: RatingTerms = "",
) -> str:
    """The notation for frequency x severity, fitted by maximum likelihood to the claims above a threshold.

    The model has no smaller claims, so use it only for layers from the threshold up. Without a history, the terms
    need years=. FIT_TABLE gives the fit's uncertainty and its cautions.
    """
    request = fit_request(claims, history, terms)
    if request.terms != NO_TERMS and not request.terms.event_limit:  # the fit refuses that by name
        raise InputError("a fit is of the claims before any layer: give aad=, share= and the like where it is priced")
    return write_loss(request.fit(threshold, family))


@function(
    CATEGORY,
    (_CLAIMS, 1, "pareto", None, "years=3", 2, 2, "alpha"),
    0.7213475204,
    1e-9,
    "the closed form, 5 / ln 1,024",
)
def FIT_TABLE(
    claims: Claims,
    threshold: Threshold,
    family: Annotated[str | None, word("One family. Blank sets all five side by side.")] = None,
    history: History = _BLANK,
    terms: RatingTerms = "",
    attachment: Annotated[float | None, number("Where the layer starts. Blank is no layer.")] = None,
    limit: OneLimit = UNLIMITED,
    item: ItemOrParts = None,
) -> Any:
    """The families side by side: parameters, standard errors, AIC, and a layer's expected loss with its 90% range.

    Further rows show how the answer moves with the threshold. The last, "predictive loss", is the expected loss
    allowing for the error in the parameters. Each family's "notes" have its own cautions. These items are not in the
    table: "thresholds" (rows of threshold, claims and figures), "points" (up to 100 rows of a claim, the yearly
    number seen of that size or more, and the number fitted), "100 points" (those, with the last repeated to fill 100
    rows), "contagion" (the count's, for LOSS_MATCH), "least threshold" (above which no claim is missing), "cautions"
    (one text: on the claims, and on the family if one is named), "read as", and "refusal" (why there is no fit, or no
    expected loss for the layer, or empty). A list of items with parts, as in PRICE_PROGRAMME, gives a column for each
    layer.
    """

    def compared() -> Comparison:
        request = fit_request(claims, history, terms)
        if attachment is None and limit != UNLIMITED:
            raise InputError("the layer has a limit but no attachment: give one that is at least the threshold")
        layer = None if attachment is None else Layer(attachment, limit, request.terms)
        families = tuple(FAMILIES) if family is None else (checks.choose("family", family, tuple(FAMILIES)),)
        return Comparison(request, threshold, layer, families)

    if asks_refusal(item):
        return refusal(lambda: compared().require_figure())
    comparison = compared()
    if item is not None and checks.fold(item) == "leastthreshold":  # which is most wanted where there is no fit
        return least_threshold(comparison.request.submission.listing)
    first, figures = comparison.fitted()[0], comparison.figures
    extras: Figures = {
        "thresholds": lambda: [[at, float(count), *row] for at, count, row in comparison.by_threshold()[1]],
        "points": comparison.points,
        f"{_POINTS} points": lambda: (rows := comparison.points()) + rows[-1:] * (_POINTS - len(rows)),
        "contagion": lambda: first.model.frequency.contagion,
        "cautions": lambda: "; ".join(comparison.cautions(family)),
        "read as": lambda: ". ".join(comparison.request.submission.sentences),
    }
    if item is None or "from threshold" in item.lower():
        return pick(item, comparison.table())
    label = checks.choose("item", item, (*figures, *extras, "least threshold", "refusal"))
    if label in extras:
        return extras[label]()
    return [comparison.row(label)] if family is None else figures[label](first)


@function(CATEGORY, (0.1, 3), 0.4055595, 1e-7, "Bernegger's formula")
def EXPOSURE_CURVE(
    x: Annotated[Real, array("A deductible or a retention, as a share of the sum insured.")],
    c: Annotated[Real, array("The curve: 1.5, 2, 3 and 4 are Swiss Re's Y1 to Y4, and 5 is Lloyd's.")],
) -> Real:
    """The share of a risk's expected loss that lies below x times its sum insured, on Bernegger's MBBEFD curve."""
    return exposure_curve(x, c)


@function(
    CATEGORY,
    (1000, "unlimited", 250),
    "poisson(mean=0.25) x piecewise_pareto(thresholds=1000, alphas=2)",
    0,
    "the closed form",
)
def LOSS_MATCH(
    attachments: Attachments,
    limits: Limits,
    expected_losses: Annotated[cells.Rows, raw("Each layer's expected loss, for 100% and before any annual terms.")],
    cap: Annotated[float, number("The largest possible claim. Blank is unlimited.")] = UNLIMITED,
    contagion: Annotated[
        float, number("Makes the count negative binomial, with variance mean + contagion x mean^2. Blank is Poisson.")
    ] = 0.0,
    gives: Annotated[
        str, word('"model" (the default), "cautions" on it, or "refusal": why there is no model, or empty.')
    ] = "model",
    alpha: Annotated[
        float | None, number("The Pareto's alpha where no two layers give one, as for a lone layer. Blank is 2.")
    ] = None,
    smallest: Annotated[
        float | None, number("Where the claims start, for Butsic's load. Blank is the lowest attachment.")
    ] = None,
) -> str:
    """The notation for a piecewise Pareto model under which each layer of a tower has the given expected loss.

    It has no claims below the lowest attachment, unless smallest is lower. Above the tower, the Pareto through the
    top two layers goes on. A lone layer shows no alpha, so give one.
    """

    def matched(using: float | None) -> Match:
        records = cells.records(attachments=attachments, limits=limits, expected_losses=expected_losses)
        lists = number_lists(records, attachments=0.0, limits=UNLIMITED, expected_losses=cells.REQUIRED)
        return match_tower(lists[0], lists[1], lists[2], cap, contagion, using, smallest)

    def model() -> str:
        return write_loss(matched(alpha))

    wanted = checks.choose("gives", gives, ("model", "cautions", "refusal"))
    if wanted == "refusal":
        return refusal(model)
    text = model()
    if wanted == "cautions":
        return "; ".join(assumed_alpha(matched)) if alpha is None else ""
    return text
