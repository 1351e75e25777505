"""The text of docs/cautions.md, from the `Wording` classes and from each call that gives a caution its code."""

import ast
import importlib
import re
from pathlib import Path

from engine.caution import Wording
from engine.programme.headlines import HEADLINES

ROOT = Path(__file__).parents[2]
_BLANK = "\N{HORIZONTAL ELLIPSIS}"
_HEAD = f"""# Every caution

Written by `python tools/generate.py` from the cautions' own texts. To find one, search for a few of its words.
The Quote's short line is in bold, and "{_BLANK}" stands for your own figure or heading.
[The guide](guide/quote.md#cautions) says where to type a term such as `event=none`.
A few of these are refusals, where there is no figure to give.
The sheets add some cautions of their own, which name the cell to change.
"""
_SECTIONS = {
    "engine/programme/proportional": "On a quota share",
    "engine/rating": "On a burning cost, a fit or a history of loss ratios",
    "engine": "On a price",
    "workbooks": "On a table that was read",
    "xlfuncs": "On a table that was read",
}
_ORDER = "On a price", "On a burning cost, a fit or a history of loss ratios", "On a quota share"


def _text(node, scopes):
    """A string expression's words. A name is followed to its first assignment, and anything unknown is a blank."""
    match node:
        case ast.Constant(value=str(words)):
            return words
        case ast.JoinedStr(values=parts):
            return "".join(_text(part, scopes) for part in parts)
        case ast.FormattedValue(value=inner) | ast.IfExp(body=ast.JoinedStr() as inner):
            return _text(inner, scopes)
        case ast.BinOp(op=ast.Add(), left=left, right=right):
            return _text(left, scopes) + _text(right, scopes)
        case ast.Name(id=name):
            values = [value for statements in scopes for value in _assigned(name, statements)]
            if values:
                return _text(values[0], scopes)
    return _BLANK


def _assigned(name, statements):
    for statement in statements:
        if isinstance(statement, ast.Assign):
            target, value = statement.targets[0], statement.value
            together = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            pairs = zip(target.elts, value.elts, strict=False) if together else [(target, value)]
            yield from (each for one, each in pairs if getattr(one, "id", "") == name)


def _in_calls(module):
    for function in (node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)):
        inside = list(ast.walk(function))
        for call in (node for node in inside if isinstance(node, ast.Call) and len(node.args) == 2):
            order = {"caution": 1, "Caution": -1}.get(getattr(call.func, "attr", getattr(call.func, "id", "")))
            if order:
                code, words = call.args[::order]
                if isinstance(code, ast.Constant):
                    yield code.value, _text(words, [inside, module.body])


def _blanked(text):
    return re.sub(r"\{\w+\}", _BLANK, text.replace("{premiums}", "a premium is"))


def _in_wordings(path):
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    for kind in Wording.__subclasses__():
        if kind.__module__ == module.__name__:
            for member in kind:
                yield member.code, _blanked(member.value)


def cautions():
    """Each one's section, code, what it says, and what to do."""
    for package in ("engine", "workbooks", "xlfuncs"):
        for path in sorted((ROOT / package).rglob("*.py")):
            source, place = path.read_text("utf-8"), path.relative_to(ROOT).as_posix()
            section = next(title for folder, title in _SECTIONS.items() if place.startswith(folder))
            found = [*_in_calls(ast.parse(source))] if "aution(" in source else []
            for code, words in (*found, *(_in_wordings(path) if "(Wording)" in source else ())):
                text = re.sub(f"{_BLANK}( ?{_BLANK})+", _BLANK, words)
                says, _, advice = text.partition(": ") if ": " in text else text.rpartition(", so ")
                if text != _BLANK:  # which only passes another caution on
                    yield section, code, says, advice


def cautions_page():
    rows = {title: [] for title in (*_ORDER, *_SECTIONS.values())}
    for section, code, *halves in cautions():
        says, advice = (re.sub(r"^[a-z](?!\w*=)", lambda m: m[0].upper(), x).replace("|", r"\|") for x in halves)
        if code in HEADLINES:
            says = f"**{_blanked(HEADLINES[code].line)}.** {says}"
        rows[section].append(f"| {says} | {advice} | `{code}` |\n")
    table = "\n## {}\n\n| it says | what to do | code |\n|---|---|---|\n{}"
    return _HEAD + "".join(table.format(title, "".join(lines)) for title, lines in rows.items())
