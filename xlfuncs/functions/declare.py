"""Declaring a worksheet function once.

The xlwings registration, the VBA wrapper, the Function Wizard's help, the self-test workbook and the
reference page are all made from the declarations collected here.
"""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_type_hints

import numpy as np

from engine.checks import InputError
from engine.notation.contract import terms_from
from workbooks.tables.sources import split_terms
from xlfuncs.functions import cells
from xlfuncs.functions.items import has_parts, in_parts, labels_in, one_by_one
from xlfuncs.functions.loss_cache import loss_from

Function = Callable[..., Any]


@dataclass(frozen=True)
class Arg:
    """How an argument is read, and its help. It goes in the parameter's `Annotated` hint."""

    read: Callable[[str, Any, Any], Any]
    help: str
    blank: Any = cells.REQUIRED
    """What a blank means for a parameter with no default."""
    whole_range: bool = False
    """Whether the body takes a range of numbers as one array, where otherwise it is called for each cell."""
    parts: bool = False
    """Whether an item may also be a list with parts, although the body takes only one."""


@dataclass(frozen=True)
class Argument:
    name: str
    arg: Arg
    optional: bool
    blank: Any

    @cached_property
    def spills(self) -> bool:
        return self.arg.read in (cells.numbers, cells.words)


@dataclass(frozen=True)
class Description:
    """What the Function Wizard and the reference say of a function."""

    name: str
    category: str
    description: str
    details: str
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Declaration(Description):
    """A function with a worked example, whose value comes from the named source and holds to `within`."""

    example: tuple[Any, ...]
    gives: float | str
    within: float
    source: str
    body: Function

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(argument.name for argument in self.arguments)

    @cached_property
    def _terms(self) -> Arg | None:
        return next((a.arg for a in self.arguments if a.arg.read in (contract_terms, reading_terms)), None)

    @cached_property
    def _takes_parts(self) -> bool:
        return any(a.arg.parts for a in self.arguments)

    def call(self, given: tuple[Any, ...], named: dict[str, Any]) -> Any:
        if len(given) > len(self._names) or (named and not set(named) <= set(self._names[len(given) :])):
            raise TypeError(f"{self.name} takes ({', '.join(self._names)}), each at most once")
        values, ranges = dict(zip(self._names, given, strict=False), **named), []
        if self._takes_parts and has_parts(wanted := labels_in(cells.rows_of("item", values.get("item")))):
            return self._in_parts(values, wanted)
        for argument in self.arguments:
            name = argument.name
            values[name] = value = argument.arg.read(name, values.get(name), argument.blank)
            if type(value) is np.ndarray and argument.spills:
                ranges.append(argument)
        try:
            with np.errstate(all="ignore"):
                if self._terms:
                    _read_loss(values, self._terms)
                return cells.to_sheet(self._spill(values, ranges) if ranges else self.body(**values))
        except (OverflowError, ZeroDivisionError):
            raise InputError("the inputs are too large or too small to compute with: check their sizes") from None

    def _in_parts(self, values: dict[str, Any], wanted: list[str | None]) -> Any:
        """A column for each place in the arguments that are ranges of numbers or words."""
        del values["item"]
        spilling = {argument.name for argument in self.arguments if argument.spills}
        ranges = {name: cells.rows_of(name, value) for name, value in values.items() if name in spilling}
        tables = {name: cells.FrozenRows(value) for name, value in values.items() if name not in spilling}

        def ask(*given: Any) -> Any:
            return self.call((), tables | dict(zip((*ranges, "item"), given, strict=True)))

        return in_parts(wanted, one_by_one(ask), "No answer", (), **ranges)

    def _spill(self, values: dict[str, Any], ranges: list[Argument]) -> Any:
        arrays = {argument.name: values[argument.name] for argument in ranges}
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError:
            sizes = ", ".join(f"{name} is {array.shape[0]} by {array.shape[1]}" for name, array in arrays.items())
            raise InputError(f"the ranges must have the same shape, but {sizes}") from None
        if "item" in values and values["item"] is None:
            raise InputError(f"{ranges[0].name} is a range, so item must name the one figure to give for each cell")
        if all(argument.arg.whole_range and arrays[argument.name].dtype != object for argument in ranges):
            return np.broadcast_to(self.body(**values), shape)
        spread = {name: np.broadcast_to(array, shape).ravel().tolist() for name, array in arrays.items()}
        results = np.empty(shape, dtype=object)
        for place, entries in enumerate(zip(*spread.values(), strict=True)):
            try:
                result = self.body(**{**values, **dict(zip(spread, entries, strict=True))})
            except InputError as error:
                raise InputError(f"{error} (entry {place + 1} of {results.size})") from None
            if np.size(result) > 1:
                raise InputError(f"{ranges[0].name} must be one cell, because the result is itself a range")
            results.flat[place] = np.asarray(result).item()
        return results


def contract_terms(name: str, value: Any, blank: Any) -> Any:
    """Reads terms that hold a contract's, and may say how to read the loss's table."""
    return cells.text(name, value, blank)


def reading_terms(name: str, value: Any, blank: Any) -> Any:
    """Reads terms that may only say how to read the loss's table."""
    return cells.text(name, value, blank)


def _read_loss(values: dict[str, Any], terms: Arg) -> None:
    """One text holds the contract's terms and says how to read the loss, so the two are converted together."""
    contract, options = split_terms(values["terms"] or "")
    if contract and terms.read is reading_terms:
        raise InputError(f"{next(iter(contract))}= does not apply here, where terms only say how to read the table")
    basis = values.get("basis")
    basis = basis.lower() if isinstance(basis, str) and basis.lower() in ("aep", "oep") else None
    values["loss"], values["terms"] = loss_from(values["loss"], options, basis), terms_from(contract)


DECLARATIONS: dict[str, Declaration] = {}


def function(
    category: str, example: tuple[Any, ...], gives: float | str, within: float, source: str
) -> Callable[[Function], Function]:
    """Declare a worksheet function. Its docstring's first paragraph is the Function Wizard's description."""

    def declare(body: Function) -> Function:
        hints, arguments = get_type_hints(body, include_extras=True), []
        for name, parameter in inspect.signature(body).parameters.items():
            arg, optional = hints[name].__metadata__[-1], parameter.default is not inspect.Parameter.empty
            blank = parameter.default if optional and arg.blank is cells.REQUIRED else arg.blank
            arguments.append(Argument(name, arg, optional, blank))
        description, _, details = (" ".join(p.split()) for p in (inspect.getdoc(body) or "").partition("\n\n"))
        declaration = Declaration(
            body.__name__, category, description, details, tuple(arguments), example, gives, within, source, body
        )
        DECLARATIONS[declaration.name] = declaration
        return expose(declaration, lambda *given, **named: declaration.call(given, named))

    return declare


def expose(declaration: Declaration, call: Function) -> Function:
    """Give `call` the declaration's name, help and signature, and register it if xlwings is running us.

    xlwings is not imported for that: it is slow to load, and on Windows it ends windowless Excel processes at exit.
    The signature has no hints, which xlwings would take as converters.
    """
    kind, empty = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
    parameters = [inspect.Parameter(a.name, kind, default=None if a.optional else empty) for a in declaration.arguments]
    call.__name__ = call.__qualname__ = declaration.name
    call.__doc__, call.__module__, call.__annotations__ = declaration.description, "xlfuncs", {}
    vars(call)["__signature__"] = inspect.Signature(parameters)
    if (xlwings := sys.modules.get("xlwings")) is None:
        return call
    for argument in declaration.arguments:
        call = xlwings.arg(argument.name, ndim=2, err_to_str=True, doc=argument.arg.help)(call)
    registered: Function = xlwings.func(category=declaration.category)(call)
    return registered
