"""A submission with its terms, and its fits side by side, for the worksheet functions and the command alike."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from engine import Layer, Terms, checks, loss_ep
from engine.checks import InputError, show
from engine.notation.adjustments import ADJUSTING_WORDS
from engine.notation.contract import terms_from
from engine.notation.models import write_loss
from engine.rating.development import developed_claims, with_late_claims
from engine.rating.fit import Fit, fit_claims, other_thresholds, require_per_claim
from engine.rating.likelihoods import FAMILIES
from workbooks.tables.choices import without_events
from workbooks.tables.sources import Source, split_terms
from workbooks.tables.submission import SUBMISSION_WORDS, Submission, read_submission
from xlfuncs.functions.figures import UNAVAILABLE, entry
from xlfuncs.functions.loss_cache import content_of

RATING_WORDS = (*SUBMISSION_WORDS, "count", "develop")
PREDICTIVE = "predictive loss"
LAYER_ROWS = ("expected loss", "90% low", "90% high", PREDICTIVE)
_PARAMETERS = ("alpha", "shape", "scale", "mu", "sigma")
_MOST_KEPT, _MOST_FITS = 4, 200
Fits = dict[tuple[float, str, str, bool], Fit | InputError]


class _Kept(NamedTuple):
    claims: Source
    found: Submission | InputError
    fits: Fits


_kept: dict[Any, _Kept] = {}


class Request(NamedTuple):
    """What the claims, the history and the terms come to."""

    submission: Submission
    terms: Terms
    counting: str
    develop: bool
    adjusting: dict[str, str]
    """The terms that adjust each claim, which only a burning cost takes."""
    fits: Fits
    """Those already made of this submission."""

    def fit(self, threshold: float, family: str) -> Fit:
        require_per_claim(self.terms)
        if self.adjusting:
            word = next(iter(self.adjusting))
            raise InputError(f"a fit is of the claims as they are: give {word}= where the fitted model is priced")
        if self.terms.event_limit:
            raise InputError(
                "a fitted model does not say which claims share an event: to fit each, use event_limit=unlimited"
            )
        if (key := (threshold, family, self.counting, self.develop)) not in self.fits:
            if len(self.fits) > _MOST_FITS:
                self.fits.clear()
            self.fits[key] = checks.or_refusal(partial(self._fit, threshold, family))
        return checks.unless_refused(self.fits[key])

    def _fit(self, threshold: float, family: str) -> Fit:
        listing, history = self.submission.listing, self.submission.history
        if late := self.submission.development.triangle:
            history = with_late_claims(listing, history, threshold)
        return fit_claims(listing, threshold, family, history, self.counting, self.develop or late)


def fit_request(claims: Source, history: Source | None, terms: str) -> Request:
    """With the claims developed from the ground up, where the terms ask for that."""
    request = request_of(claims, history, terms)
    listing = developed_claims(request.submission.listing, request.submission.development)
    return request._replace(submission=replace(request.submission, listing=listing, fitted=True))


def request_of(claims: Source, history: Source | None, terms: str) -> Request:
    contract, options = split_terms(terms, RATING_WORDS)
    count = checks.choose("count", options.pop("count", "poisson"), ("poisson", "negbin"))
    develop = checks.choose("develop", options.pop("develop", "none"), ("count", "none")) == "count"
    adjusting = {word: options.pop(word) for word in ADJUSTING_WORDS if word in options}
    given = terms_from(contract)
    by_claim = given.event_limit == math.inf  # no event is held to anything, so the claims can simply be read apart
    _, found, fits = _read(claims, history, options, by_claim)
    given = replace(given, event_limit=None) if by_claim else given
    return Request(checks.unless_refused(found), given, count, develop, adjusting, fits)


def _read(claims: Source, history: Source | None, options: dict[str, str], by_claim: bool) -> _Kept:
    """Kept by content, because a sheet asks for many figures of one submission.

    A refusal is kept only for the rest of one call's items, since a locked file can open later and yet be unchanged.
    """

    def read() -> Submission:
        return read_submission(claims, history, without_events(claims, options) if by_claim else options)

    key = content_of(claims), content_of(history), tuple(options.items()), by_claim
    kept = _kept.pop(key, None)
    if kept is None or (isinstance(kept.found, InputError) and kept.claims is not claims):
        kept = _Kept(claims, checks.or_refusal(read), {})
    _kept[key] = kept
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return kept


@dataclass(frozen=True)
class Comparison:
    """Each figure of each family's fit, worked out when it is asked for."""

    request: Request
    threshold: float
    layer: Layer | None
    families: Sequence[str] = tuple(FAMILIES)

    def fit(self, family: str, threshold: float | None = None) -> Fit:
        return self.request.fit(self.threshold if threshold is None else threshold, family)

    def fitted(self) -> list[Fit]:
        """The families that can be fitted. If none can, it is refused."""
        found = []
        for family in self.families:
            with suppress(InputError):
                found.append(self.fit(family))
        return found or [self.fit(self.families[0])]

    def require_figure(self) -> None:
        """Refuses unless the first family that fits gives the layer, if there is one, an expected loss."""
        first = self.fitted()[0]
        if self.layer is not None:
            self._of_layer(Fit.expected_loss, first)

    def _of_layer(self, figure: Callable[..., float], fit: Fit) -> float:
        if self.layer is None:
            raise InputError("that figure is a layer's: give its attachment and limit")
        return figure(fit, self.layer.attachment, self.layer.limit, self.layer.terms)

    @property
    def figures(self) -> dict[str, Callable[[Fit], Any]]:
        """By their labels. A parameter that a family does not have is blank."""
        rows: dict[str, Callable[[Fit], Any]] = {
            "family": lambda fit: fit.family,
            "claims": lambda fit: float(fit.claims),
        }
        for name in ("frequency", *_PARAMETERS):
            rows |= {name: partial(_estimate, name), f"{name} se": partial(_error, name)}
        return rows | {
            "log likelihood": lambda fit: fit.log_likelihood,
            "AIC": lambda fit: fit.aic,
            "100-year claim": _rare_claim,
            "expected loss": partial(self._of_layer, Fit.expected_loss),
            "90% low": partial(self._of_layer, lambda fit, *layer: fit.range_end(-1, *layer)),
            "90% high": partial(self._of_layer, lambda fit, *layer: fit.range_end(1, *layer)),
            PREDICTIVE: partial(self._of_layer, Fit.predictive_loss),
            "model": write_loss,
            "notes": lambda fit: "; ".join(self.cautions(fit.family)),
        }

    def row(self, label: str) -> list[Any]:
        figure = self.figures[label]
        if label == "family":
            return list(self.families)
        row = self._across(figure, self.threshold)
        return [note.removeprefix(UNAVAILABLE) for note in row] if label == "notes" else row

    def _across(self, figure: Callable[[Fit], Any], threshold: float) -> list[Any]:
        def of(family: str) -> Any:
            return figure(self.fit(family, threshold))

        return [entry(partial(of, family)) for family in self.families]

    def shared_cautions(self) -> list[str]:
        first = self.fitted()[0]
        return [*self.request.submission.cautions, *first.threshold_cautions, *first.count_cautions]

    def cautions(self, family: str | None) -> list[str]:
        """One family's, if it is chosen. Some family or other fits most samples badly, which is no news."""
        own = self.fit(checks.choose("family", family, self.families)).cautions if family else ()
        return [*self.shared_cautions(), *own]

    def by_threshold(self) -> tuple[str, list[tuple[float, int, list[Any]]]]:
        """A figure's label, and for each of several thresholds its number of claims and each family's figure.

        It is the layer's expected loss, unless there is no layer, or no other threshold lies below the layer.
        """
        listing = self.request.submission.listing
        label, thresholds = "expected loss", []
        if self.layer is not None:
            thresholds = other_thresholds(listing, self.threshold, self.layer.attachment)
        if len(thresholds) < 2:
            label, thresholds = "100-year claim", other_thresholds(listing, self.threshold)
        figure = self.figures[label]
        return label, [(at, int((listing.as_if > at).sum()), self._across(figure, at)) for at in thresholds]

    def points(self) -> list[list[Any]]:
        """Rows of a claim, the yearly number seen of its size or more, and each family's fitted number."""
        amounts, seen, _ = self.fitted()[0].points()
        columns = self._across(lambda fit: fit.points()[2].tolist(), self.threshold)
        fitted = [[column] * len(amounts) if isinstance(column, str) else column for column in columns]
        return [list(row) for row in zip(amounts.tolist(), seen.tolist(), *fitted, strict=True)]

    def table(self) -> dict[str, list[Any]]:
        self.fitted()
        left_out = LAYER_ROWS if self.layer is None else (PREDICTIVE,)
        rows = {label: self.row(label) for label in self.figures if label not in left_out}
        rows = {label: row for label, row in rows.items() if label == "notes" or set(row) != {""}}
        label, sweep = self.by_threshold()
        rows |= {f"{label} from threshold {show(at)} ({count:,} claims)": row for at, count, row in sweep}
        return rows if self.layer is None else rows | {PREDICTIVE: self.row(PREDICTIVE)}  # last, to move no other row


def _estimate(name: str, fit: Fit) -> float | str:
    return fit.model.frequency.mean if name == "frequency" else fit.parameters.get(name, "")


def _error(name: str, fit: Fit) -> float | str:
    return "" if _estimate(name, fit) == "" else fit.standard_errors[name]


def _rare_claim(fit: Fit) -> float:
    amount = float(loss_ep(fit.model, 100, "oep"))
    checks.require(amount > 0, "claims above the threshold come less than once in 100 years")
    return amount
