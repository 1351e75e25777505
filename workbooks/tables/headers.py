"""The names that columns go by, and finding the row that holds them."""

import re
from collections.abc import Sequence

from engine.checks import InputError, fold, quote
from workbooks.xlsx.values import Cell, is_blank, plain_number, readings

SEARCHED_ROWS = 60
FILTERS = ("SampleType", "SummaryId", "EPCalc", "EPType", "perspcode", "anlsid", "CatalogTypeCode")
YEAR_ROLES = ("period", "year", "date")
"""The columns that can give an event's year, the best first."""
TABLE_WORDS = (
    *("years", "loss", "year", "event", "basis", "table", "samples", "rate", "uncertainty", "tail", "below"),
    *("decimal", "percent", "sheet", "SampleId", *FILTERS),
)
"""The words in terms text that say how to read a table."""

_NAMES = {
    "loss": "loss losses size amount perspvalue claimsize claimamount lossamount losssize severity outcome outcomes "
    "amountofloss sizeofloss valueofloss gross net oep aep",
    "period": "period periodid yearid",
    "year": "year years simyear simulationyear accidentyear lossyear yearofloss eventyear underwritingyear uwyear "
    "treatyyear policyyear calendaryear yearofaccount ay uy uwy yoa",
    "date": "date lossdate dateofloss eventdate accidentdate claimdate occurrencedate dateofoccurrence "
    "dateofaccident dateofevent lossdt dol",
    "weight": "weight weights periodweight yearweight",
    "probability": "probability probabilities prob p chance",
    "rate": "rate rates eventrate annualrate frequency annualfrequency",
    "return period": "returnperiod returnperiods returnperiodyears rp returntime",
    "exceedance": "exceedanceprobability exceedenceprobability exceedanceprob probabilityofexceedance ep exceedance",
    "event": "eventid event eventno eventnumber",
    "model": "modelcode",
    "sample": "sampleid sidx",
    "sd": "sd sdloss std stddev stdev standarddeviation",
    "independent sd": "stddevi independentsd",
    "correlated sd": "stddevc correlatedsd",
    "maximum": "expvalue maxloss exposurevalue maximumloss",
    **{name: name.lower() for name in FILTERS},
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_LOSS = re.compile(
    r".*(?<!of)loss(es)?|(total|gross|net|claims?|loss)*(incurred|paid|ultimate)(total|gross|net|amount|claims?|todate)*"
)
"""Paid and incurred both count, so that a listing with both is refused until one is chosen."""
_UNITS = re.compile(r"\(.*?\)|\[.*?\]|(?<=[ _])(?:in )?(?:usd|eur|gbp|chf)\b", re.IGNORECASE)


def role_of(header: Cell, options: dict[str, str]) -> str | None:
    """What a column with this header holds, if anything that is used."""
    if not isinstance(header, str) or len(header) > 200:
        return None
    name = fold(_UNITS.sub("", header))
    for word, role in (("loss", "loss"), ("year", "period"), ("event", "event")):
        if word in options and fold(options[word]) in (name, fold(header)):
            return role
    found = _ROLES.get(name) or ("loss" if _LOSS.fullmatch(name) and len(header.split()) < 5 else None)
    term = "year" if found in YEAR_ROLES else found
    return None if term in ("loss", "year", "event") and term in options else found


def looks_numeric(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else plain_number(cell) is not None


def header_score(row: Sequence[Cell], options: dict[str, str]) -> int:
    """How many of a row's cells are known headers. It is 0 without a loss column, or with numbers."""
    roles = [role_of(cell, options) for cell in row]
    if "loss" not in roles or any(map(looks_numeric, row)):
        return 0
    return len(roles) - roles.count(None)


def is_other_header(row: Sequence[Cell], options: dict[str, str]) -> bool:
    """Whether a row is the header of a table, going by its columns other than the loss."""
    filled = [cell for cell in row if not is_blank(cell)]
    return len(filled) > 1 and not any(map(looks_numeric, filled)) and any(role_of(cell, options) for cell in filled)


def find_header(rows: Sequence[Sequence[Cell]], options: dict[str, str]) -> int | None:
    """The row with the most known headers. Data above a header would be lost, so data ends the search."""
    best, score, numeric_rows = None, 0, 0
    for number, row in enumerate(rows[:SEARCHED_ROWS]):
        if (found := header_score(row, options)) and found >= score:
            best, score = number, found
        elif best is not None and sum(not is_blank(cell) for cell in rows[best]) == 1 and is_other_header(row, options):
            best, score = None, 0  # that was a title, such as "Large losses"
        first = next((cell for cell in row if not is_blank(cell)), None)
        # A preamble has lines such as "Years, 10", and perhaps one lone number such as the year of account.
        numeric_rows += looks_numeric(first)
        if numeric_rows > (best is None) or (score > 1 and any(map(looks_numeric, row))):
            break
    return best


def no_loss_column(rows: Sequence[Sequence[Cell]], options: dict[str, str]) -> InputError:
    """The refusal for a table in which no header names the loss."""
    texts = [
        [cell for cell in row if isinstance(cell, str) and cell.strip() and not readings(cell)] for row in rows[:20]
    ]
    names = ", ".join(quote(cell, 30) for cell in max(texts, key=len, default=[])[:25])
    if "loss" in options:
        return InputError(f"loss={options['loss']} names no column: the headers are {names or 'missing'}")
    if names:
        return InputError(f"no column is headed loss: among {names}, name the one with loss= in the terms")
    return InputError("the table has several columns and no headers: head them, for example year and loss")
