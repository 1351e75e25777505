"""A layer's loss as the payments of Kreps' fund."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from engine import checks
from engine.checks import InputError
from engine.kreps.fund import MOST_PAYMENTS, Fund
from engine.kreps.fund_price import FundPrice, price_fund
from engine.kreps.investment import Investment
from engine.losses.families import lognormal_parameters


def fund_of_payout(
    mean: float, sd: float, payout: Sequence[float], investment: Investment, safety_probability: float
) -> FundPrice:
    """The solved fund, by the cheaper technique, for a loss that is paid in these shares at the ends of years 1, 2...

    Each year takes its share of the mean and of the variance, so the fund's independent years add up to the loss.
    That is exact for a Poisson number of claims, each paid whole in one year that is drawn from the pattern.
    """
    shares = np.trim_zeros(np.array(payout, dtype=float), "b")
    message = "the payout runs for {} years, and a fund has room for {}: add the later years' shares to an earlier year"
    checks.require(len(shares) <= MOST_PAYMENTS, message, len(shares), MOST_PAYMENTS)
    rates = float(investment.target_yield), float(investment.yield_sd), np.array(investment.risk_free)
    fund = Fund(mean * shares, sd * np.sqrt(shares), safety_probability, *rates, technique="swap")
    prices = [price_fund(fund)]
    with suppress(InputError):  # an option may remove too little risk for any excess to be enough
        prices.append(price_fund(replace(fund, technique="option")))
    return min(prices, key=lambda price: price.risk_load)


def lognormal_chance(mean: float, sd: float, level: float) -> float:
    """The safety probability at which a lognormal, which is how the fund sees a loss, has this safety level."""
    mu, sigma = lognormal_parameters(mean, sd)
    return float(special.ndtr((np.log(level) - mu) / sigma)) if level > 0 else 0.0
