"""`riskload fit`."""

import json
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

import engine
from engine import checks
from engine.checks import show
from engine.notation import syntax
from engine.notation.models import write_loss
from engine.notation.syntax import write_settings
from engine.programme.rows import key_of
from engine.rating.likelihoods import FAMILIES
from engine.rating.submission import least_threshold
from workbooks.tables.sources import split_terms
from xlfuncs.functions import notes
from xlfuncs.functions.figures import UNAVAILABLE
from xlfuncs.functions.submissions import LAYER_ROWS, RATING_WORDS, Comparison, fit_request


def fit(options: Namespace) -> None:
    terms = ", ".join(options.terms)
    request = fit_request(options.file, options.history, terms)
    threshold = _threshold(options.threshold, least_threshold(request.submission.listing))
    shared = write_settings(split_terms(terms, RATING_WORDS)[0])
    layer = engine.parse_layer(options.layer, shared) if options.layer else None
    comparison = Comparison(request, threshold, layer)
    chosen = comparison.fit(checks.choose("family", options.family, tuple(FAMILIES)))
    if comparison.layer:
        comparison.figures["expected loss"](chosen)  # a layer below the threshold is refused, and not shown as n/a
    labels = [label for label in comparison.figures if comparison.layer or label not in LAYER_ROWS]
    rows, (moving, sweep) = {label: comparison.row(label) for label in labels}, comparison.by_threshold()
    cautions = comparison.cautions(chosen.family)
    if options.json:
        report = {
            "read_as": ". ".join(request.submission.sentences),
            "threshold": threshold,
            "layer": options.layer,
            "model": write_loss(chosen),
            "fits": [
                {key_of(label): _plain(row[n]) for label, row in rows.items() if row[n] != ""}
                for n in range(len(FAMILIES))
            ],
            "by_threshold": [
                {"threshold": at, "claims": count, key_of(moving): dict(zip(FAMILIES, map(_plain, row), strict=True))}
                for at, count, row in sweep
            ],
            **notes.for_json(cautions),
        }
        print(json.dumps(report, indent=2, allow_nan=False))
        return
    print("Read as " + ".\n".join(request.submission.sentences) + ".")
    default = (
        " (all that the listing has in full: choose another with --threshold)" if options.threshold is None else ""
    )
    print(f"\n{chosen.claims:,} claims are above {show(threshold)}{default}.")
    shown = {label: row for label, row in rows.items() if label not in ("family", "claims", "model", "notes")}
    marks = {fit.family: "\n".join(c.code.replace("_", "\n") for c in fit.cautions) for fit in comparison.fitted()}
    _print_table(options.layer or "", shown, [marks.get(family, "") for family in FAMILIES])
    print(f"\nThe {moving}, by threshold (and claims):")
    _print_table("", {f"{show(at)} ({count:,})": row for at, count, row in sweep})
    refused = [text.removeprefix(UNAVAILABLE) for row in rows.values() for text in row if _plain(text) is None]
    for note in (*(f"n/a: {why}" for why in dict.fromkeys(refused)), *(f"Caution: {c}" for c in cautions)):
        print(f"\n{note}.")
    best = min(comparison.fitted(), key=lambda fit: fit.aic).family
    advice = f" The {best} has the lowest AIC: for its model, add --family {best}." if best != chosen.family else ""
    print(f"\nThe {chosen.family} model follows, for layers from {show(threshold)} up.{advice}")
    print(write_loss(chosen))


def _threshold(text: str | None, complete: float) -> float:
    if text is not None:
        return syntax.number("threshold", text)
    checks.require(complete > 0, "reported=0 does not say where the fit should start: add --threshold")
    return complete


def _plain(value: Any) -> Any:
    return None if isinstance(value, str) and value.startswith(UNAVAILABLE) else value


def _text(label: str, value: Any) -> str:
    if isinstance(value, str):
        return value and "n/a"
    if label in ("log likelihood", "AIC"):
        return f"{value:,.1f}"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _print_table(title: str, rows: dict[str, list[Any]], cautions: Sequence[str] = ()) -> None:
    table = Table(title, box=box.HORIZONTALS, show_edge=False, pad_edge=False, collapse_padding=True)
    for family in FAMILIES:
        table.add_column(family, justify="right", no_wrap=True)
    for label, row in rows.items():
        table.add_row(label, *(_text(label, value) for value in row))
    if any(cautions):
        table.add_row("caution", *cautions)
    Console(markup=False, highlight=False, emoji=False, width=200).print("", table, sep="\n")
