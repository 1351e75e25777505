"""Reinsurance pricing as a plain Python library. The names listed here are public; the modules are not.

Losses and transforms are values to hand to the functions: the ways to make them are public, and their methods are not.

>>> import engine
>>> loss = engine.parse_loss("lognormal(mean=50, cv=2.3)")
>>> round(engine.pht_premium(loss, r=0.813, attachment=0, limit=100), 4)
39.8058
"""

from engine.butsic.fair_premium import CapitalCost, FairPremium, fair_premium, overall_load, point_return_on_equity
from engine.butsic.layer_beta import layer_beta, layer_covariance
from engine.butsic.myers_read import allocate_capital, capital_ratio_within_line, independent_line, insurer
from engine.butsic.point_curves import partial_moment, point_beta, point_exponent, point_risk_load
from engine.checks import InputError
from engine.kneuer.load_allocation import share_risk_load
from engine.kneuer.minimum_premium import minimum_premium, rate_on_line, second_event_rate, survival
from engine.kreps.fund import Fund
from engine.kreps.fund_price import FundPrice, price_fund
from engine.kreps.investment import Investment, option_rate
from engine.kreps.participation import participation, participation_from_moments
from engine.kreps.pooling import pool_contracts, scale_to_book
from engine.kreps.safety import safety_level
from engine.kreps.simulation import Estimate, Simulation
from engine.kreps.single import SinglePayment, capacity, minimum_rate_on_line, price_single_payment
from engine.kreps.surplus import implied_reluctance, marginal_surplus, reluctance, surplus_premium
from engine.layers.figures import (
    attach_probability,
    exhaust_probability,
    layer_mean,
    layer_premium,
    layer_sd,
    layer_tvar,
    loss_quantile,
    pht_premium,
)
from engine.layers.return_periods import loss_ep
from engine.layers.terms import Terms
from engine.layers.transforms import (
    Calibrated,
    Dual,
    Fractional,
    LocationShift,
    ProportionalHazard,
    TailValueAtRisk,
    VolatilityShift,
    Wang,
)
from engine.losses.bounded import bounded
from engine.losses.counts import Frequency
from engine.losses.curve import ExceedanceCurve
from engine.losses.discrete import Discrete, Outcomes
from engine.losses.events import EventModel, YearTable
from engine.losses.families import Burr, Gamma, GeneralisedPareto, Lognormal, Normal, Weibull
from engine.losses.piecewise_pareto import PiecewisePareto
from engine.notation.contract import parse_assumptions, parse_layer, parse_terms
from engine.notation.models import parse_loss, parse_transform, write_loss
from engine.notation.quota_share import parse_quota_share
from engine.programme.assumptions import Assumptions
from engine.programme.layer import Layer
from engine.programme.match import match_assumptions
from engine.programme.price import LayerPrice, price_programme
from engine.programme.proportional.price import QuotaSharePrice
from engine.programme.proportional.terms import QuotaShare
from engine.programme.rate_change import RateChange
from engine.rating.burning import burning_cost
from engine.rating.damage import exposure_curve
from engine.rating.development import Development
from engine.rating.exposure import exposure_model, limits_model
from engine.rating.fit import fit_claims
from engine.rating.limit_factors import LimitFactors
from engine.rating.matching import match_tower
from engine.rating.ratios import LossRatios
from engine.rating.submission import History, Listing, trend_factors
from engine.steinbach import compensation_factor, implied_capital, implied_r, risk_lag

__all__ = [
    "Assumptions",
    "Burr",
    "Calibrated",
    "CapitalCost",
    "Development",
    "Discrete",
    "Dual",
    "Estimate",
    "EventModel",
    "ExceedanceCurve",
    "FairPremium",
    "Fractional",
    "Frequency",
    "Fund",
    "FundPrice",
    "Gamma",
    "GeneralisedPareto",
    "History",
    "InputError",
    "Investment",
    "Layer",
    "LayerPrice",
    "LimitFactors",
    "Listing",
    "LocationShift",
    "Lognormal",
    "LossRatios",
    "Normal",
    "Outcomes",
    "PiecewisePareto",
    "ProportionalHazard",
    "QuotaShare",
    "QuotaSharePrice",
    "RateChange",
    "Simulation",
    "SinglePayment",
    "TailValueAtRisk",
    "Terms",
    "VolatilityShift",
    "Wang",
    "Weibull",
    "YearTable",
    "allocate_capital",
    "attach_probability",
    "bounded",
    "burning_cost",
    "capacity",
    "capital_ratio_within_line",
    "compensation_factor",
    "exhaust_probability",
    "exposure_curve",
    "exposure_model",
    "fair_premium",
    "fit_claims",
    "implied_capital",
    "implied_r",
    "implied_reluctance",
    "independent_line",
    "insurer",
    "layer_beta",
    "layer_covariance",
    "layer_mean",
    "layer_premium",
    "layer_sd",
    "layer_tvar",
    "limits_model",
    "loss_ep",
    "loss_quantile",
    "marginal_surplus",
    "match_assumptions",
    "match_tower",
    "minimum_premium",
    "minimum_rate_on_line",
    "option_rate",
    "overall_load",
    "parse_assumptions",
    "parse_layer",
    "parse_loss",
    "parse_quota_share",
    "parse_terms",
    "parse_transform",
    "partial_moment",
    "participation",
    "participation_from_moments",
    "pht_premium",
    "point_beta",
    "point_exponent",
    "point_return_on_equity",
    "point_risk_load",
    "pool_contracts",
    "price_fund",
    "price_programme",
    "price_single_payment",
    "rate_on_line",
    "reluctance",
    "risk_lag",
    "safety_level",
    "scale_to_book",
    "second_event_rate",
    "share_risk_load",
    "surplus_premium",
    "survival",
    "trend_factors",
    "write_loss",
]
