"""The one text of each caution, and each refusal with a code, on a burning cost, a fit or a matched model."""

from engine.caution import Wording


class OnRating(Wording):
    QUIET_YEARS = (
        "no claim is listed for {years}, where the other years suggest about {expected}: take out any year that the "
        "listing does not cover, as it counts as loss-free"
    )

    INCOMPLETE_LISTING = "{gap}, so claims to this layer may be missing: ask for smaller claims{or_state}"
    UNBURNT_COVER = (
        "the largest claim is {largest}, so the burning cost charges nothing for the cover above that: "
        "compare a fit, or exposure rating"
    )
    CAPPED_CLAIMS = (
        "claims at the cap may be larger than they are listed, so the burning cost may be too low: compare a fit"
    )
    UNSCALED_TERMS = (
        "the annual terms are applied at each past year's volume, which may be far from next year's: "
        "add next_{measure}="
    )
    COST_PER_EXPOSURE = (
        "the loss cost is an amount for each unit of exposure, and not a rate on premium: "
        "for a rate, give both next_exposure= and next_premium="
    )
    THIN_DEVELOPMENT = (
        "a factor from {claims} {moves} the losses by {change}: it is {factor}, from age {age}, and multiplies every "
        "year from {year} on{others}, so compare a lower layer's, and overwrite it (age_to_age=)"
    )
    NOTHING_TO_DEVELOP = (
        "{unreported} of the losses may be unreported in years with none yet ({years}), to which no factor can add: "
        "compare ibnr=cape cod"
    )

    LOW_THRESHOLD = (
        "no claim lies between the threshold and {smallest}, but many just above, so the listing may start there and "
        "the fit be far out: raise the threshold to where it starts, or confirm that no claim is missing with "
        "reported={threshold}"
    )
    OVERDISPERSED = (
        "the yearly count is overdispersed, with {times} times a Poisson's variance: "
        "look for a trend or an incomplete year, or add count=negbin"
    )
    UNDEVELOPED_COUNT = (
        "the history's development factors are not in the fit, which takes the listing as final: "
        "add develop=count to apply them to the number of claims"
    )
    FLAT_LIKELIHOOD = (
        "the {family}'s likelihood is flat, so very different parameters fit about as well: "
        "rely on the layer's range, and not on the standard errors"
    )
    BOUNDED_FIT = "the fitted {family} allows no claim above {largest}, so cover above that is free: compare pareto"
    UNLIMITED_PREDICTIVE = (
        "the predictive loss is infinite, as the claims allow a tail with no mean: give the layer a limit"
    )

    SHORT_HISTORY = (
        "the history has only {count} years, which may hold no bad one, so the sd is a rough guide: "
        "ask for more years, or compare a wider sd"
    )
    TINY_LOSS_RATIO = (
        "the mean loss ratio is only {mean}: check that the losses are each year's total, in the premium's unit, "
        "and if they are ratios name their column with loss_ratio="
    )
    TREND_IN_RATIOS = (
        "a trend is left in the loss ratios, which {way} by {points} points a year, so their mean may not be next "
        "year's: check trend=, premium_trend= and any index of rates"
    )
    IMMATURE_YEAR = (
        "{year} is immature, with a development factor of {factor}, and moves the mean from {without} to {mean}: "
        "compare the price with its row taken out"
    )

    ASSUMED_ALPHA = (
        "the layers do not show how fast large claims thin out, so the model takes a Pareto alpha of {alpha}, which "
        "sets the sd and the effect of annual terms: give an alpha from a fit, or add a layer"
    )
