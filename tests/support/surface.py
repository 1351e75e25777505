"""Everything public, as one line for each fact that a formula, a script or a command could rely on."""

import inspect
from pathlib import Path

import engine
import workbooks
import xlfuncs
from engine.layers.cover import AnyLoss
from engine.layers.transforms import Transform
from xlfuncs import cli
from xlfuncs.functions.declare import DECLARATIONS

RECORD = Path(__file__).parents[1] / "released" / "surface.txt"
_ONLY_RECEIVED = {"InputError", "Estimate", "FairPremium", "FundPrice", "LayerPrice", "Simulation", "SinglePayment"}
_MADE = engine.Development | engine.LimitFactors | engine.QuotaShare
"""Like a loss, each is a value to hand to a function: only the ways to make it are public."""


def _call(name, function):
    """Each prefix of the arguments is a fact, so that adding an optional one at the end breaks none."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    needed = [p.name for p in parameters if p.default is p.empty]
    yield f"{name}({', '.join(needed)})"
    for place, p in enumerate(parameters):
        if p.default is not p.empty:
            default = "no terms" if isinstance(p.default, engine.Terms) else repr(p.default)
            where = "keyword" if p.kind is p.KEYWORD_ONLY else f"argument {place + 1}"
            yield f"{name} {where}: {p.name}={default}"


def _members(name, kind):
    opaque = issubclass(kind, AnyLoss | Transform | engine.Frequency | _MADE)
    for member in {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - {*dir(tuple), *dir(ValueError)}:
        value = getattr(kind, member, None)
        if member.startswith("_") or (opaque and not inspect.ismethod(value)):
            continue
        is_call = inspect.ismethod(value) or inspect.isfunction(value)
        yield from _call(f"{name}.{member}", value) if is_call else [f"{name}.{member}"]


def _library():
    for package in (engine, workbooks, xlfuncs):
        for word in package.__all__:
            name, value = f"{package.__name__}.{word}", getattr(package, word)
            yield from [name] if word in _ONLY_RECEIVED else _call(name, value)
            if inspect.isclass(value):
                yield from _members(name, value)


def _blanks():
    for name, declaration in DECLARATIONS.items():
        for argument in declaration.arguments:
            if isinstance(argument.blank, str | int | float) and argument.blank != "":
                yield f"xlfuncs.{name} blank {argument.name}: {argument.blank!r}"


def _commands():
    for name, command in cli._parser()._subparsers._group_actions[0].choices.items():
        positional = [action.dest for action in command._actions if not action.option_strings]
        yield " ".join(["riskload", name, *map(str.upper, positional)])
        yield from (
            f"riskload {name} {flag}" for flag in command._option_string_actions if flag not in ("-h", "--help")
        )


def present():
    return {*_library(), *_blanks(), *_commands()}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())
