"""Next year's loss ratio, from the past years' on next year's level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine import checks
from engine.arrays import Floats, Real
from engine.caution import Caution
from engine.losses.distribution import Distribution
from engine.losses.families import Gamma, Lognormal
from engine.rating.submission import History
from engine.rating.wordings import OnRating

RATIO_FAMILIES = {"lognormal": Lognormal.from_moments, "gamma": Gamma.from_moments}
LEAST_YEARS, FEW_YEARS, TRENDING_YEARS = 3, 7, 5
SIGNIFICANT, _TINY = 0.05, 0.05
IMMATURE, SWAY = 1.25, 0.02
"""A year with such a factor to ultimate sways the mean, if leaving it out would move that by such a part of itself."""
STILL_GROWING = 1.06
"""A triangle whose last factor is above this has not reached its final cost."""


@dataclass(frozen=True, eq=False)
class LossRatios:
    """`losses` are as reported, and `trend` is what brings each to next year's level. Both go from the earliest year.

    The history has the premiums on that level, and the factors to ultimate.
    """

    history: History
    losses: Floats
    trend: Real = 1.0

    def __post_init__(self) -> None:
        count = len(self.history.years)
        message = f"a spread of loss ratios needs {LEAST_YEARS} years at least, and the history has {{}}"
        checks.require(count >= LEAST_YEARS, message, count)
        object.__setattr__(self, "losses", checks.not_negative("a loss", checks.series("losses", self.losses, count)))
        object.__setattr__(self, "trend", checks.positive("a trend factor", checks.series("trend", self.trend, count)))
        checks.require(self.losses.any(), "every year's losses are 0")

    @property
    def ultimates(self) -> Floats:
        return self.losses * self.history.development

    @property
    def as_if(self) -> Floats:
        return self.ultimates * self.trend

    @property
    def ratios(self) -> Floats:
        return self.as_if / self.history.premiums

    @property
    def mean(self) -> float:
        """All years' losses over all years' premium."""
        return float(self.as_if.sum() / self.history.premiums.sum())

    @property
    def sd(self) -> float:
        return math.sqrt(((self.ratios - self.mean) ** 2).sum() / (len(self.losses) - 1))

    @property
    def parameters(self) -> dict[str, float]:
        """In money where next year's premium is known, and otherwise as ratios."""
        message = (
            "every year's loss ratio is {}, so the history shows no spread: write the model, with an sd of your own"
        )
        checks.require(self.sd > 1e-9 * self.mean, message, float(f"{self.mean:.6g}"))
        premium = self.history.next_premium or 1.0
        return {"mean": self.mean * premium, "sd": self.sd * premium}

    def model(self, family: str = "lognormal") -> Distribution:
        """Next year's total loss."""
        mean, sd = self.parameters.values()
        return RATIO_FAMILIES[checks.choose("family", family, RATIO_FAMILIES)](mean, sd / mean)

    @property
    def cautions(self) -> tuple[Caution, ...]:
        few = (OnRating.SHORT_HISTORY(count=str(len(self.losses))),) if len(self.losses) < FEW_YEARS else ()
        tiny = (OnRating.TINY_LOSS_RATIO(mean=f"{self.mean:.2%}"),) if self.mean < _TINY else ()
        return (*tiny, *few, *self._trend_left(), *self._swayed())

    def _trend_left(self) -> Iterator[Caution]:
        """Student's test of the least-squares slope."""
        times, ratios = self.history.years - self.history.years.mean(), self.ratios - self.ratios.mean()
        if len(times) >= TRENDING_YEARS and self.sd > 1e-9 * self.mean:
            slope = float(times @ ratios / (times @ times))
            unexplained = float(((ratios - slope * times) ** 2).sum() / (ratios @ ratios))
            if special.betainc((len(times) - 2) / 2, 0.5, min(unexplained, 1.0)) < SIGNIFICANT:
                yield OnRating.TREND_IN_RATIOS(way="rise" if slope > 0 else "fall", points=f"{100 * abs(slope):.1f}")

    def _swayed(self) -> Iterator[Caution]:
        history, factors = self.history, np.asarray(self.history.development)
        without = (self.as_if.sum() - self.as_if) / (history.premiums.sum() - history.premiums)
        sways = abs(without / self.mean - 1) * (factors >= IMMATURE)
        if sways[year := sways.argmax()] > SWAY:
            yield OnRating.IMMATURE_YEAR(
                year=f"{history.years[year]:g}",
                factor=f"{factors[year]:.3g}",
                mean=f"{self.mean:.1%}",
                without=f"{without[year]:.1%}",
            )
