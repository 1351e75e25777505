"""`riskload price` and `riskload demo`."""

import json
import math
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import engine
from engine.checks import InputError
from engine.notation import syntax
from engine.notation.contract import split_layer
from engine.programme.match import match_assumptions
from engine.programme.rows import FIGURES, key_of
from workbooks.tables.sources import build_loss, file_path, names_file, split_terms
from workbooks.xlsx.package import require_free, write_whole
from xlfuncs.commands.terminal import progress_line
from xlfuncs.functions import notes
from xlfuncs.functions.assumptions import assumptions_in

_DEMO_LOSS = "lognormal(mean=50m, cv=2.3)"
_DEMO_LAYERS = ["100m xs 100m, quote=14%", "200m xs 200m, quote=6.5%", "600m xs 400m, quote=2.25%"]
_MOST_EMBEDDED_ROWS = 100_000


def demo(options: Namespace) -> None:
    from workbooks.templates.catalogue import TEMPLATES
    from xlfuncs.addin import actions

    sample = {"loss": _DEMO_LOSS, "layer": _DEMO_LAYERS, "terms": "", "assume": [], "out": None}
    price(Namespace(**sample, match=True, loss_ratio=None, json=options.json))
    files = [Path(f"{name}.xlsx") for name in TEMPLATES]
    kept = [str(path) for path in files if path.exists()]
    written = [str(path) for path in files if not path.exists()]
    for path in map(Path, written):
        write_whole(path, actions.template(path.stem))
    for label, names in (("Wrote these templates here", written), ("Left these as they were", kept)):
        if names:
            print(f"\n{label}: {', '.join(names)}", file=sys.stderr if options.json else sys.stdout)


def price(options: Namespace) -> int:
    """A layer that is refused does not lose the others, but it does make the command fail."""
    contract, reading = split_terms(options.terms)
    texts = options.layer or ["unlimited xs 0"]
    layers = [engine.parse_layer(text, _written(contract)) for text in texts]
    names, assumptions = [split_layer(text)[0] for text in texts], assumptions_in(options.assume)
    loss_ratio = None if options.loss_ratio is None else syntax.number("--loss-ratio", options.loss_ratio)
    if options.out:
        require_free(options.out, overwrite=options.force)
    with progress_line() as show:
        source = _source(options.loss)
        read = build_loss(source, reading, progress=lambda done: show(f"Reading {options.loss}: {done:.0%}"))
        report: dict[str, Any] = {"loss": options.loss, "read_as": read.summary, "cautions": list(read.cautions)}
        if options.match or loss_ratio is not None:
            show("Matching the methods to the market")
            assumptions, reasons = match_assumptions(read.loss, layers, assumptions, loss_ratio)
            report["match"] = {"loss_ratio": loss_ratio, "unmatched": reasons}
        report |= {"terms": options.terms, "assumptions": {name: value for name, value, _ in assumptions.described()}}
        report["layers"] = []
        for name, priced in zip(names, engine.price_programme(read.loss, layers, assumptions), strict=True):
            show(f"Pricing layer {len(report['layers']) + 1} of {len(layers)}")
            report["layers"].append(_layer_report(name, priced))
        refusals = [
            f"{layer.name}: {entry['refused']}"
            for layer, entry in zip(layers, report["layers"], strict=True)
            if "refused" in entry
        ]
        if len(refusals) == len(layers):
            raise InputError(refusals[0])
        if options.out:
            show(f"Writing {options.out}")
            _write_workbook(options, source, reading, layers, assumptions)
    if options.json:
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        from xlfuncs.commands.report import print_report

        print_report(report, assumptions)
        if options.out:
            print(f"\nWrote {options.out}. To mail it, make a copy that needs no add-in with riskload share.")
    for refusal in refusals:
        print(f"riskload: {refusal}", file=sys.stderr)
    return int(bool(refusals))


def _source(text: str) -> str | Path:
    """A file need have no extension here."""
    return Path(text) if not names_file(text) and "(" not in text and Path(text[:255]).is_file() else text


def _written(settings: dict[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in settings.items())


def _layer_report(name: str, priced: engine.LayerPrice) -> dict[str, Any]:
    """An unlimited amount is null, and so is a figure that has no value. The notes include the cautions."""
    layer = priced.layer
    amounts = {"attachment": layer.attachment, "limit": layer.limit, **vars(layer.terms)}
    entry = {"layer": name} | {key: None if value == math.inf else value for key, value in amounts.items()}
    try:
        figures, remarks = priced.figures()
    except InputError as error:
        refused = {"notes": notes.outcome(priced)[1], "cautions": [], "refused": str(error)}
        return entry | dict.fromkeys(map(key_of, FIGURES)) | refused
    keyed = {key_of(label): value for label, value in figures.items()}
    return entry | keyed | {"notes": remarks, "cautions": priced.cautions()}


def _write_workbook(
    options: Namespace,
    source: str | Path,
    reading: dict[str, str],
    layers: list[engine.Layer],
    assumptions: engine.Assumptions,
) -> None:
    from workbooks.layout.render import render
    from workbooks.tables.export import export
    from workbooks.templates import programme
    from xlfuncs.addin import actions

    losses, cedent = [[options.loss]], "Programme"
    if isinstance(source, Path) or names_file(source):
        path = file_path(source)
        actions.require_other_file(path, options.out)
        (rows, reading, _), cedent = export(path, reading, most=_MOST_EMBEDDED_ROWS), path.name.partition(".")[0]
        losses = rows or [[str(path.absolute())]]
    given = programme.Submission(options.cedent or cedent, losses, _written(reading), layers, (), assumptions)
    write_whole(options.out, render(programme.draft(actions.FUNCTIONS, given)), overwrite=options.force)
