"""The made-up property account that the renewal opens with. The manual's sample files hold the same tables."""

from engine import Assumptions, Layer, Terms
from workbooks.templates.programme.submission import Submission
from workbooks.xlsx.values import Cell

_THOUSANDS = {
    2016: (1117, 905, 570),
    2017: (608, 767),
    2018: (1999, 936, 1499),
    2019: (507, 514, 624),
    2020: (2211, 693, 595, 701),
    2021: (3389, 679, 558),
    2022: (574, 650, 590, 1563, 582, 1564),
    2023: (7178, 676, 627, 566, 1197),
    2024: (720, 3457, 657, 530, 570, 544, 666),
    2025: (571, 1736, 983, 1105),
}
CLAIMS: list[list[Cell]] = [
    ["Year", "Loss"],
    *([year, 1000 * claim] for year, claims in _THOUSANDS.items() for claim in claims),
]
HISTORY: list[list[Cell]] = [
    ["Year", "Premium", "Index", "Development"],
    [2016, 15_200_000, 100, 1],
    [2017, 16_100_000, 102, 1],
    [2018, 17_300_000, 105, 1],
    [2019, 18_000_000, 107, 1],
    [2020, 19_600_000, 111, 1],
    [2021, 21_100_000, 116, 1],
    [2022, 22_900_000, 122, 1.02],
    [2023, 24_700_000, 127, 1.05],
    [2024, 26_200_000, 131, 1.12],
    [2025, 28_100_000, 134, 1.3],
]
PROFILE: list[list[Cell]] = [
    ["Sum insured", "Premium", "c"],
    [250_000, 8_000_000, 2],
    [750_000, 7_000_000, 2],
    [1_500_000, 5_000_000, 3],
    [3_000_000, 4_000_000, 3],
    [6_000_000, 3_000_000, 3],
    [12_000_000, 3_000_000, 4],
]
TABLES = {"claims": CLAIMS, "history": HISTORY, "profile": PROFILE}

INPUTS: dict[str, Cell] = {
    "claims_trend": 0.04,
    "trend_to": 2027,
    "reported_above": 500_000,
    "next_premium": 30_000_000,
    "fit_threshold": 1_000_000,
    "fit_family": "pareto",
    "fit_basis": "best estimate",
    "claims_reading": "develop=count",
    "claims_developed": "no",
    "profile_loss_ratio": 0.6,
    "profile_scaled": "no",
    "largest_claim": 12_000_000,
}
"""By their defined names. The others are blank."""
CLAIMS_TERMS = "trend=0.04, to=2027, reported=500000, next_premium=30000000, develop=count, units=auto"
PROFILE_TERMS = "loss_ratio=0.6, units=auto"
"""What the sheet makes of those inputs."""

LAYERS = (
    Layer(1e6, 1e6, Terms(aad=5e5, aal=5e6), 1_450_000),
    Layer(2e6, 3e6, Terms(reinstatements=2, reinstatement_rates=(1.0,)), 1_260_000),
    Layer(5e6, 5e6, Terms(reinstatements=1, reinstatement_rates=(1.0,)), 850_000),
)
ATTACHMENTS, LIMITS = [layer.attachment for layer in LAYERS], [layer.limit for layer in LAYERS]
THRESHOLD = INPUTS["fit_threshold"]
WEIGHTS = ((0.6, 0.2, 0.2), (0.3, 0.4, 0.3), (0.0, 0.4, 0.6))
"""Each layer's, on the burning cost, the fit and the exposure loss."""


def submission(model: str) -> Submission:
    assumptions = Assumptions(method="Kreps investment + PH", r=0.8, brokerage=0.1)
    return Submission("Sample renewal (made-up claims)", [[model]], "", LAYERS, (), assumptions)
