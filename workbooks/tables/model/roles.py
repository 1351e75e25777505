"""What a column can hold."""

from enum import StrEnum


class Role(StrEnum):
    """Each is spelt as a message names it. A column with no role has `NONE`, which is false."""

    NONE = ""
    IGNORED = "ignored"
    LOSS = "loss"
    PERIOD = "period"
    YEAR = "year"
    DATE = "date"
    MONTH = "month"
    DAY = "day"
    EVENT = "event"
    CLAIM = "claim"
    MODEL = "model"
    SAMPLE = "sample"
    WEIGHT = "weight"
    PROBABILITY = "probability"
    RATE = "rate"
    RETURN_PERIOD = "return period"
    EXCEEDANCE = "exceedance"
    SD = "sd"
    INDEPENDENT_SD = "independent sd"
    CORRELATED_SD = "correlated sd"
    CV = "cv"
    MAXIMUM = "maximum"
    CURRENCY = "currency"
    PREMIUM = "premium"
    EXPOSURE = "exposure"
    SUM_INSURED = "sum insured"
    MPL = "mpl"
    AVERAGE = "average"
    BAND = "band"
    BAND_FROM = "band from"
    BAND_TO = "band to"
    RISKS = "risks"
    C = "c"
    DEDUCTIBLE = "deductible"
    LOSS_RATIO = "loss ratio"
    INDEX = "index"
    ON_LEVEL = "on level"
    DEVELOPMENT = "development"
    RATE_CHANGE = "rate change"
    STAGE = "stage"
    """One of several columns of amounts that are headed by a year, a date or an age."""
    CAP = "cap"
    SAMPLE_TYPE = "SampleType"
    SUMMARY_ID = "SummaryId"
    EP_CALC = "EPCalc"
    EP_TYPE = "EPType"
    PERSPECTIVE = "perspcode"
    ANALYSIS = "anlsid"
    CATALOGUE = "CatalogTypeCode"

    @property
    def word(self) -> str:
        """The term that gives a column this role."""
        return {Role.PERIOD: "year", Role.IGNORED: "ignore"}.get(self) or self.replace(" ", "_")


YEAR_ROLES = (Role.PERIOD, Role.YEAR, Role.DATE)
IDS = (Role.EVENT, Role.CLAIM)
POINTS = (Role.RETURN_PERIOD, Role.EXCEEDANCE)
CHANCES = (Role.PROBABILITY, Role.EXCEEDANCE, Role.WEIGHT, Role.RATE)
SPREADS = (Role.SD, Role.INDEPENDENT_SD, Role.CORRELATED_SD, Role.CV)
SIZES = (Role.AVERAGE, Role.MPL, Role.SUM_INSURED, Role.BAND_FROM, Role.BAND_TO, Role.BAND)
"""The roles that say how large a risk is."""
FILTERS = (
    Role.SAMPLE_TYPE,
    Role.SUMMARY_ID,
    Role.EP_CALC,
    Role.EP_TYPE,
    Role.PERSPECTIVE,
    Role.ANALYSIS,
    Role.CATALOGUE,
)
"""The roles that tell apart several tables in one file."""
OF_PROFILE = (
    *(Role.LOSS_RATIO, Role.C, Role.SUM_INSURED, Role.RISKS),
    *(Role.BAND, Role.BAND_FROM, Role.BAND_TO, Role.DEDUCTIBLE),
)
OF_HISTORY = (Role.INDEX, Role.ON_LEVEL, Role.RATE_CHANGE, Role.DEVELOPMENT)
OF_LOSSES = (
    *(Role.LOSS, Role.YEAR, Role.DATE, *IDS, Role.WEIGHT, Role.PROBABILITY, Role.RATE, *POINTS),
    *(Role.SAMPLE, *SPREADS, Role.MAXIMUM, Role.CURRENCY),
)
"""The roles that a term can give to a column of a table of losses, or with "none" take away."""
MEASURED = {Role.LOSS, Role.STAGE, *CHANCES, *POINTS, *SPREADS, Role.MAXIMUM, *SIZES, *OF_PROFILE, *OF_HISTORY} - {
    Role.BAND
}
"""The roles that hold quantities, where the others hold labels."""
