"""What a pricing method is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple

from engine.checks import InputError
from engine.programme.layer import Risk

Unit = Literal["money", "rate", "ratio", "number"]
"""How a figure is shown. A rate and a ratio are both percentages, a rate to one more place."""


def assumed(default: float, unit: Unit, meaning: str) -> float:
    """A method's field. Methods that name the same assumption share it, and the first gives its default."""
    return field(default=default, metadata={"unit": unit, "meaning": meaning})


class Implied(NamedTuple):
    """The row that reads a quote back as one of a method's parameters."""

    label: str
    unit: Unit


@dataclass(frozen=True)
class Method(ABC):
    """Its fields are its assumptions, which it checks when it is made."""

    name: ClassVar[str]
    summary: ClassVar[str]
    """What it does, as the rest of a sentence that starts with its name."""
    implies: ClassVar[Implied | None] = None

    @abstractmethod
    def premium(self, risk: Risk) -> float:
        """The upfront premium for the share, before expenses."""

    def implied(self, risk: Risk, quote: float) -> float:
        """The parameter at which the premium is the quote."""
        raise InputError(f"{self.name} has no implied parameter")

    def notes(self, risk: Risk) -> list[str]:
        """What a reader should know about this method's premium for this layer."""
        return []
