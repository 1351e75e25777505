"""What a pricing method is."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple

from engine.caution import Caution
from engine.checks import InputError
from engine.programme.layer import Risk
from engine.programme.remote import Remote

Unit = Literal["money", "rate", "ratio", "number", "years", "text"]
"""How a figure is shown. A rate and a ratio are both percentages, a rate to one more place."""


class Default(float):
    """An assumption that the user never set. The same number, typed, is a plain float."""


def assumed(default: float, unit: Unit, meaning: str) -> float:
    """A method's field. Methods that name the same assumption share it, and the first gives its default."""
    return field(default=Default(default), metadata={"unit": unit, "meaning": meaning})


def optional(unit: Unit, meaning: str) -> Any:
    """A field that is None until it is given, and is listed only then."""
    return field(default=None, kw_only=True, metadata={"unit": unit, "meaning": meaning})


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
    parameter: ClassVar[str] = ""
    """The assumption that is moved to match the market."""
    on_request: ClassVar[bool] = False
    """Whether it is left out until it is named, by `method` or by its parameter. Its rows are then at the foot."""

    @abstractmethod
    def premium(self, risk: Risk) -> float:
        """The upfront premium for the share, before expenses."""

    def implied(self, risk: Risk, quote: float) -> float:
        """The parameter at which the premium is the quote."""
        raise InputError(f"{self.name} has no implied parameter")

    def trials(self) -> Sequence[float]:
        """Values of the parameter, from the least load to the most, between which to look for a match."""
        return ()

    def remote_premium(self, remote: Remote, premium: float) -> float:
        """About how much of an unlimited layer's premium is for its remote losses."""
        return remote.worth()

    def cautions(self, risk: Risk) -> Iterable[Caution]:
        """On this method's premium for this layer."""
        return ()

    def cautions_if_used(self, risk: Risk) -> Iterable[Caution]:
        """Those that are given only where this method has a weight in the technical premium."""
        return ()
