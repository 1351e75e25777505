"""Frequency x severity, by maximum likelihood on the claims above a threshold."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine import checks
from engine.arrays import Flags, Floats
from engine.caution import Caution
from engine.checks import InputError, show
from engine.layers.figures import layer_mean
from engine.layers.terms import NO_TERMS, Terms, most_paid, moved
from engine.layers.units import Magnitude
from engine.losses.counts import Frequency
from engine.losses.distribution import ROUNDING
from engine.losses.events import EventModel
from engine.numerics.roots import solve
from engine.rating.claim_count import ClaimCount
from engine.rating.likelihoods import FAMILIES, Likelihood, Sample
from engine.rating.plausible import Plausible
from engine.rating.posterior import Posterior
from engine.rating.submission import History, Listing, gap_above, least_threshold, rounded_up
from engine.rating.wordings import OnRating

CLAIMS_A_PARAMETER = 5
_THINNEST = 1e-9
_NEIGHBOURS = 10
"""Among evenly scattered claims, one gap is wider than so many others together once in 2^10 times."""


@dataclass(frozen=True, eq=False)
class Fit:
    """One family fitted above `threshold`. The model has no smaller claims, so it prices no layer below that."""

    threshold: float
    _likelihood: Likelihood
    _shape: float
    _rate: float
    _count: ClaimCount

    @property
    def family(self) -> str:
        return self._likelihood.name

    @property
    def claims(self) -> int:
        """How many are above the threshold."""
        return self._count.total

    @cached_property
    def model(self) -> EventModel:
        return self._model(self._shape, self._rate, 1.0)

    def _model(self, shape: float, rate: float, count: float) -> EventModel:
        return EventModel(self._count.frequency(count), self._likelihood.severity(shape, rate, self.threshold))

    @property
    def parameters(self) -> dict[str, float]:
        """The severity's, as the notation names them."""
        return self._likelihood.parameters(self._shape, self._rate, self.threshold)

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """Those of the parameters and of the "frequency", from the observed information."""
        errors = self._plausible.standard_errors(self.threshold)
        return errors | {"frequency": self.model.frequency.mean * math.sqrt(self._count.dispersion / self.claims)}

    @property
    def log_likelihood(self) -> float:
        """The severity's, with the claims in units of the threshold, so that it is the same in any currency."""
        return self._plausible.top

    @property
    def aic(self) -> float:
        return 2 * self._likelihood.size - 2 * self.log_likelihood

    @cached_property
    def _plausible(self) -> Plausible:
        return Plausible(self._likelihood, self._shape, self._rate, self.claims / self._count.dispersion)

    def expected_loss(self, attachment: float, limit: float = math.inf, terms: Terms = NO_TERMS) -> float:
        require_per_claim(terms)
        attachment, limit, terms = moved(terms, attachment, limit)
        if attachment < self.threshold and (tiny := Magnitude.of(self.model).dwarfs(attachment, limit, terms)):
            raise tiny.refusal()
        message = "the layer attaches at {}, but the fit has no claims below its threshold, {}: lower the threshold"
        checks.require(attachment >= self.threshold * (1 - ROUNDING), message, attachment, self.threshold)
        return float(layer_mean(self.model, attachment, limit, terms))

    def predictive_loss(self, attachment: float, limit: float = math.inf, terms: Terms = NO_TERMS) -> float:
        """The expected loss, averaged over the posterior of the severity's parameters and of the frequency."""
        attachment, limit, terms = moved(terms, attachment, limit)
        estimate, width = self.expected_loss(attachment, limit, terms), min(limit, terms.aad + terms.aal)
        if width == math.inf:
            raise OnRating.UNLIMITED_PREDICTIVE().refusal()
        if width < _THINNEST * attachment:
            checks.require(width == 0, "the layer is too thin for a predictive loss: widen it")
            return estimate
        low = max(attachment / self.threshold, 1.0)
        posterior = Posterior(self._likelihood, self._shape, low, low + width / self.threshold)
        with np.errstate(all="ignore"):
            whole = self.model.frequency.mean * self.threshold * posterior.mean()
            part = self._after_terms(posterior, limit, terms) if whole > 0 else 0.0
        return checks.finite("predictive loss", terms.share * whole * part)

    def _after_terms(self, posterior: Posterior, limit: float, terms: Terms) -> float:
        """The part of the layer's loss that the annual terms leave. A count whose mean is gamma is more contagious."""
        most = float(most_paid(terms, limit))
        if terms.aad == 0 and most == math.inf:
            return 1.0
        annual, count = Terms(terms.aad / self.threshold, most / self.threshold), self.model.frequency
        contagion = (1 + count.contagion) * (1 + self._count.dispersion / self.claims) - 1
        layer, total = (posterior.low, posterior.high - posterior.low), 0.0
        for part, reaching, severity in posterior.examples():
            model = EventModel(Frequency(count.mean * reaching, contagion), severity)
            if before := layer_mean(model, *layer):
                total += part * float(layer_mean(model, *layer, annual) / before)
        return total

    def range_end(self, side: int, attachment: float, limit: float = math.inf, terms: Terms = NO_TERMS) -> float:
        """The low (side -1) or the high (side 1) end of the expected loss's 90% range, by profile likelihood."""
        self.expected_loss(attachment, limit, terms)

        def loss(shape: float, rate: float, count: float) -> float:
            model = self._model(shape, rate, count)
            if model.severity.tail_index < 1.001 and limit == terms.aal == math.inf:
                return math.inf
            return float(layer_mean(model, attachment, limit, terms))

        end = self._plausible.extreme(loss, side)
        checks.require(end < math.inf, "the range has no top, as the tail may have no mean: give the layer a limit")
        return end

    def points(self, most: int = 100) -> tuple[Floats, Floats, Floats]:
        """For a chart: claims from the largest down, and how often each is reached in a year, as seen and as fitted.

        The frequency seen is Kaplan and Meier's, which allows for censoring. Of many claims, the largest are all kept.
        """
        sample, model = self._likelihood.sample, self.model
        sizes = np.sort(sample.exact)
        censored = np.repeat(sample.floors, sample.repeats.astype(int))
        at_risk = np.arange(len(sizes), 0, -1) + len(censored) - np.searchsorted(censored, sizes)
        reaching = np.append(1, np.cumprod(1 - 1 / at_risk)[:-1])[np.searchsorted(sizes, sizes)]
        steps = np.arange(min(most, len(sizes)))
        ranks = steps + np.rint(np.geomspace(1, len(sizes) - len(steps) + 1, len(steps))).astype(int) - 1
        amounts, mean = self.threshold * sizes[::-1][ranks], model.frequency.mean
        return amounts, mean * reaching[::-1][ranks], mean * model.severity.chance_above(amounts)

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """On this family's fit."""
        found = []
        if self._plausible.flat:
            found.append(OnRating.FLAT_LIKELIHOOD(family=self.family))
        if (largest := self.model.severity.support[1]) < math.inf:
            found.append(OnRating.BOUNDED_FIT(family=self.family, largest=show(rounded_up(largest))))
        return tuple(found)

    @property
    def threshold_cautions(self) -> tuple[Caution, ...]:
        """On a listing that seems to start well above the threshold, which no family can tell from a thin start."""
        listing = self._count.listing
        sizes = np.unique(listing.as_if)
        if listing.reported is not None or len(sizes) <= _NEIGHBOURS:
            return ()
        if sizes[0] - self.threshold <= sizes[_NEIGHBOURS] - sizes[0]:
            return ()
        return (OnRating.LOW_THRESHOLD(smallest=show(rounded_up(sizes[0])), threshold=f"{self.threshold:.15g}"),)

    @property
    def count_cautions(self) -> tuple[Caution, ...]:
        """On the number of claims, which every family shares."""
        return tuple(self._count.cautions())


def require_per_claim(terms: Terms) -> None:
    if terms.of_premium:
        raise InputError(
            "of_premium= makes a stop loss, on the year's total, but a fit has only the claims above its threshold: "
            "leave it out here, and price the stop loss on a model of all the losses"
        )


def fit_claims(
    listing: Listing,
    threshold: float,
    family: str = "pareto",
    history: History | None = None,
    count: str = "poisson",
    develop: bool = False,
) -> Fit:
    """Fit the trended claims that are strictly above `threshold`, allowing for that truncation and for censoring.

    The count is "poisson" or "negbin". A history scales it to next year's premium, and with `develop` its development
    factors apply to the number of claims.
    """
    kind = FAMILIES[checks.choose("family", family, tuple(FAMILIES))]
    negbin = checks.choose("count", count, ("poisson", "negbin")) == "negbin"
    sample, chosen = _sample(listing, checks.positive("threshold", threshold), kind)
    claim_count = ClaimCount(listing, chosen, history, negbin, develop)
    claim_count.frequency()
    with np.errstate(all="ignore"):
        likelihood = kind(sample)
        shape = _peak(likelihood) if kind.size > 1 else 0.0
        return Fit(threshold, likelihood, shape, likelihood.best_rate(shape), claim_count)


def other_thresholds(listing: Listing, threshold: float, highest: float = math.inf) -> list[float]:
    """Round thresholds, up to `highest`, that leave from 4 times to 1/8 as many claims, with `threshold` among them."""
    known = np.sort(listing.as_if[listing.amounts < listing.cap])[::-1]
    ranks = np.count_nonzero(known > threshold) * 2.0 ** np.array([2, 1, -0.5, -1, -2, -3])
    ranks = ranks[(ranks >= 2 * CLAIMS_A_PARAMETER) & (ranks < len(known))].astype(int)
    found = {float(f"{amount:.2g}") for amount in known[ranks]}
    if len(known) > 2 * CLAIMS_A_PARAMETER and threshold < highest < known[2 * CLAIMS_A_PARAMETER]:
        found.add(highest)
    return sorted({threshold, *(other for other in found if 0 < other <= highest and not gap_above(listing, other))})


def _sample(listing: Listing, threshold: float, kind: type[Likelihood]) -> tuple[Sample, Flags]:
    """The claims above the threshold, and which of the listing they are."""
    if gap := gap_above(listing, threshold):
        enough = f"use a threshold of at least {show(least_threshold(listing))}"
        lower = ", or state a lower reporting threshold with reported=" if listing.reported is None else ""
        raise InputError(f"{gap}, so a fit from {show(threshold)} would miss claims: {enough}{lower}")
    chosen = listing.as_if > threshold * (1 + ROUNDING)
    known, censored = chosen, np.empty(0)
    if (capped := listing.amounts >= listing.cap * (1 - ROUNDING)).any():
        caps = np.broadcast_to(listing.cap, capped.shape)
        censored = (caps * listing.factors)[capped] / threshold
        message = "cap is {}, but must be above the threshold, {}, even after trend"
        checks.require(censored.min() > 1 + ROUNDING, message, caps[capped][censored.argmin()], threshold)
        known = chosen & ~capped
    exact, least = listing.as_if.compress(known), CLAIMS_A_PARAMETER * kind.size
    if len(exact) < least:
        where = "above the threshold and below the cap" if censored.size else "above the threshold"
        other = ", or use pareto" if len(exact) >= CLAIMS_A_PARAMETER else ""
        raise InputError(
            f"too few claims: {kind.name} needs {least} {where}, and there are {len(exact)}. Lower the threshold{other}"
        )
    exact /= threshold
    return Sample(exact, censored), chosen


def _peak(likelihood: Likelihood) -> float:
    """Walk uphill, in growing steps, until the slope turns."""
    bounds = likelihood.bounds
    near = min(max(likelihood.start(), bounds[0]), bounds[1])
    rising = likelihood.slope(near) > 0
    step = 0.25 if rising else -0.25
    while near != bounds[rising]:
        far = min(max(near + step, bounds[0]), bounds[1])
        if (likelihood.slope(far) > 0) != rising:
            return solve(likelihood.slope, near, far, 1e-10, 1e-10)
        near, step = far, 2 * step
    raise InputError(f"the {likelihood.name} fit does not converge, because {likelihood.at_bounds[rising]}")
