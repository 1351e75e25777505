"""The function reference, written from the declarations: Markdown for the manual, and HTML for the Help button."""

from collections.abc import Iterator
from html import escape
from typing import Any

from engine.notation.syntax import write_number
from xlfuncs.functions.declare import DECLARATIONS, Declaration, Description
from xlfuncs.functions.why import WHY, WHY_EXAMPLE

_INTRODUCTION = (
    "Arguments in square brackets may be left out or blank. Most numbers may be ranges, and the result then spills. "
    "A function that gives a table takes an item, which picks one figure by its label."
)


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return "{" + ";".join(",".join(map(_literal, row)) for row in value) + "}"
    return "" if value is None else f'"{value}"' if isinstance(value, str) else write_number(value)


def example_formula(declaration: Declaration) -> str:
    return f"={declaration.name}({','.join(map(_literal, declaration.example))})"


def _signature(declaration: Description) -> str:
    return f"{declaration.name}({', '.join(f'[{a.name}]' if a.optional else a.name for a in declaration.arguments)})"


def _result(declaration: Declaration) -> str:
    if isinstance(declaration.gives, str):
        return f"the text {declaration.gives}"
    within = f", within {declaration.within:g}" if declaration.within > 1e-6 else ""
    return f"{declaration.gives:,.10g} in its first cell{within} ({declaration.source})"


def _example(function: Description) -> tuple[str, str]:
    """A formula, and what it gives."""
    if isinstance(function, Declaration):
        return example_formula(function), _result(function)
    formula, reason, refused = WHY_EXAMPLE
    return formula, f'text that ends "{reason}", if A1 holds {refused}'


def _by_category() -> Iterator[tuple[str, list[Description]]]:
    first = ("layers", "rating", "PH and transforms", "Kreps investment", "marginal surplus", "Butsic", "notation")
    for category in sorted(
        {d.category for d in DECLARATIONS.values()}, key=lambda c: first.index(c.partition(": ")[2])
    ):
        title = category.partition(": ")[2]
        yield title[0].upper() + title[1:], [d for d in (*DECLARATIONS.values(), WHY) if d.category == category]


def as_markdown() -> str:
    lines = [
        "# Function reference",
        "",
        "Written by `python tools/generate.py` from the declarations.",
        "",
        _INTRODUCTION,
        "",
    ]
    for title, declared in _by_category():
        lines.append(f"- **{title}:** " + ", ".join(f"[{d.name}](#{d.name.lower()})" for d in declared))
    for title, declared in _by_category():
        lines += ["", f"## {title}"]
        for d in declared:
            lines += ["", f"### {d.name}", "", f"`{_signature(d)}`", "", f"{d.description} {d.details}".strip(), ""]
            lines += [f"- `{a.name}`: {a.arg.help}" for a in d.arguments]
            lines += ["", "`{}` gives {}.".format(*_example(d))]
    return "\n".join(lines) + "\n"


def as_html() -> str:
    style = "body{font:15px sans-serif;max-width:60em;margin:2em auto;padding:0 1em}h2,h3{color:#1F3864}"
    parts = [f"<!doctype html><meta charset=utf-8><title>riskload functions</title><style>{style}</style>"]
    parts.append(f"<h1>riskload functions</h1><p>{escape(_INTRODUCTION)}")
    for title, declared in _by_category():
        parts.append(f"<p><b>{title}:</b> " + ", ".join(f"<a href=#{d.name}>{d.name}</a>" for d in declared))
    for title, declared in _by_category():
        parts.append(f"<h2>{title}</h2>")
        for d in declared:
            parts.append(f"<h3 id={d.name}>{_signature(d)}</h3><p>{escape(d.description)} {escape(d.details)}<ul>")
            parts += [f"<li><b>{a.name}</b>: {escape(a.arg.help)}" for a in d.arguments]
            parts.append("</ul><p><code>{}</code> gives {}.".format(*map(escape, _example(d))))
    return "\n".join(parts)
