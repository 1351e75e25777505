"""A caution as a value: a code for programs to decide on, and one text for people to read."""

from enum import Enum
from typing import Self

from engine.checks import InputError


class Caution(str):
    """One sentence, with what to do. It is text, and its `code` says which caution it is, whatever the wording."""

    code: str
    blanks: dict[str, str]

    def __new__(cls, text: str, code: str = "", blanks: dict[str, str] | None = None) -> Self:
        caution = super().__new__(cls, text)
        caution.code, caution.blanks = code, blanks or {}
        return caution

    def refusal(self) -> InputError:
        """The same words and code, where there is no figure for them to stand beside."""
        error = InputError(str(self))
        error.code = self.code
        return error


def finding(caution: str) -> str:
    """What was found, without what to do about it."""
    return caution.partition(": ")[0].rstrip(".")


class Wording(Enum):
    """A subclass lists cautions or refusals. Each member's name is its code, and its value its text, with {blanks}."""

    @property
    def code(self) -> str:
        return self.name.lower()

    def __call__(self, **blanks: str) -> Caution:
        """The blanks are filled with text as it is to be printed, so a workbook can fill them with formulas."""
        return Caution(self.value.format(**blanks), self.code, blanks)
