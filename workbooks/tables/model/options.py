"""The terms that say how to read a table."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from engine import checks
from engine.checks import InputError
from engine.notation.syntax import number
from workbooks.tables.model.roles import FILTERS, OF_HISTORY, OF_LOSSES, OF_PROFILE
from workbooks.tables.text import parted

ROLE_WORDS = {role.word: role for role in OF_LOSSES}
PROFILE_WORDS = (*(role.word for role in OF_PROFILE), "ilf")
HISTORY_WORDS = tuple(role.word for role in OF_HISTORY)
DEVELOPMENT_WORDS = ("age_to_age", "tail_factor", "ibnr")
RATIO_WORDS = (*HISTORY_WORDS, "premium_trend", "next_premium", "age_to_age", "tail_factor", "family")
"""Those that, among losses, only a history of loss ratios takes."""
TABLE_WORDS = (
    *("years", *ROLE_WORDS, "basis", "table", "samples", "uncertainty", "tail", "below", "decimal", "percent", "sheet"),
    "units",
    *("where", "ignore", "latest", "fill", "blank", "negative", "totals", "hidden", "inception", "dates", "event_days"),
    *("SampleId", *map(str, FILTERS), "trend", "to", "reported", "premium", *PROFILE_WORDS, *RATIO_WORDS),
)
AS_HISTORY = "premium history"
"""The value of table= under which a history is read."""
AS_RATIOS = "loss ratios"
LISTS = {"where": " & ", "ignore": "+"}
"""The terms that may be given again, and what then joins their values."""


class UnsettledError(InputError):
    """A refusal for want of terms. `trial` has some that would do, with which to look for what else is missing."""

    def __init__(self, text: str, **trial: str) -> None:
        super().__init__(text)
        self.trial = trial


class ReadOptions(Mapping[str, str]):
    """Each term's text by its word, and what the terms mean where several floors need to know."""

    def __init__(self, given: Mapping[str, str] | None = None) -> None:
        self._given = dict(given or {})

    def __getitem__(self, word: str) -> str:
        return self._given[word]

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def __len__(self) -> int:
        return len(self._given)

    def plus(self, **terms: str) -> "ReadOptions":
        joined = {word: self[word] + LISTS[word] + terms[word] for word in LISTS if word in self and word in terms}
        return ReadOptions(self._given | terms | joined)

    def without(self, *words: str) -> "ReadOptions":
        return ReadOptions({word: text for word, text in self.items() if word not in words})

    def choice(self, word: str, *choices: str) -> str | None:
        """Which of its choices a term makes, if it is given."""
        return checks.choose(word, self[word], choices) if word in self else None

    def denies(self, word: str) -> bool:
        """Whether a term says that no column has its role."""
        return self.get(word, "").lower() == "none"

    def amount(self, word: str) -> float | None:
        if word not in self or (word == "cap" and self.denies(word)):
            return None
        checks.require(not self[word].endswith("%"), f"{word} is an amount, and not a percentage")
        value = number(word, self[word], unlimited=word == "cap")
        checks.require(value > 0 or (value == 0 and word == "reported"), word + " must be above 0, not {}", value)
        return value

    def is_number(self, word: str) -> bool:
        """Whether a term gives a figure, where it might have named a column."""
        with suppress(InputError):
            return number(word, self.get(word, ""), unlimited=True) is not None
        return False

    def spelt(self, word: str) -> str:
        """A term as the user writes it. A history shares its terms with the claims, so has its own for these two."""
        return f"history_{word}" if self.get("table") == AS_HISTORY and word in ("sheet", "year") else word

    @property
    def measure(self) -> str:
        """What a history's years are weighed by."""
        return "exposure" if "exposure" in self and not self.denies("exposure") else "premium"

    @property
    def develops_triangle(self) -> bool:
        """Whether development= asks for the chain ladder, where it might have named a column."""
        return checks.fold(self.get("development", "")) in ("triangle", "chainladder")

    @property
    def years(self) -> int | None:
        return checks.whole("years", number("years", self["years"]), 1, 10**12) if "years" in self else None

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated."""
        return {"point": ".", "comma": ","}.get(self.choice("decimal", "point", "comma") or "")

    @property
    def in_full(self) -> bool:
        """Whether amounts marked as in thousands or millions are multiplied out. "auto" gives a caution too."""
        return self.choice("units", "full", "auto", "written") in ("full", "auto")

    @property
    def conditions(self) -> list[str]:
        """Each COLUMN:VALUE of where=."""
        return parted(self["where"], r"&(?=[^&]*:)") if "where" in self else []

    @property
    def of_ratios(self) -> bool:
        """Whether the terms ask for a history of loss ratios."""
        return checks.fold(self.get("table", "")) in ("lossratios", "lossratio", "ratios")

    @property
    def premium_table(self) -> str | None:
        """Whether the terms ask for a "profile" or a "history", whose premium takes the place of the loss."""
        stated = self.get("table", "").lower()
        if stated == AS_HISTORY or self.of_ratios:
            return "history"
        implied = not stated and self.keys() & set(PROFILE_WORDS) - {"deductible"}
        return "profile" if stated == "profile" or implied else None
