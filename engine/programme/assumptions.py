"""Every method's assumptions, as one value."""

from dataclasses import dataclass, field, fields, make_dataclass
from typing import Any

from engine.programme.methods import METHODS
from engine.programme.methods.method import Method, Unit


def _gathered() -> list[tuple[str, type, Any]]:
    """Each assumption once, with a meaning that names the methods that use it."""
    first = {f.name: f for method in reversed(METHODS) for f in fields(method)}
    users: dict[str, list[str]] = {}
    for method in METHODS:
        for f in fields(method):
            users.setdefault(f.name, []).append(method.name)
    gathered: list[tuple[str, type, Any]] = []
    for name, methods in users.items():
        about = first[name].metadata | {"meaning": f"{' and '.join(methods)}: {first[name].metadata['meaning']}"}
        gathered.append((name, float, field(default=first[name].default, metadata=about)))
    return gathered


@dataclass(frozen=True)
class Assumptions(make_dataclass("_Gathered", _gathered(), frozen=True)):  # type: ignore[misc]
    """Every method's settings. The defaults are the papers' own examples, and not market advice."""

    def __post_init__(self) -> None:
        methods_under(self)

    def described(self) -> list[tuple[str, float, str]]:
        """Each assumption's name, value and meaning."""
        return [(f.name, getattr(self, f.name), f.metadata["meaning"]) for f in fields(self)]


UNITS: dict[str, Unit] = {f.name: f.metadata["unit"] for f in fields(Assumptions)}
"""Each assumption's unit, by its name."""


def methods_under(assumptions: Assumptions) -> dict[str, Method]:
    """Each method with its own share of the assumptions, by its name."""
    return {kind.name: kind(**{f.name: getattr(assumptions, f.name) for f in fields(kind)}) for kind in METHODS}
