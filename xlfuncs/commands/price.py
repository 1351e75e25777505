"""`riskload price` and `riskload demo`."""

import json
import math
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import engine
from engine.checks import InputError
from engine.notation.contract import split_layer
from engine.programme.rows import FIGURES, QUOTE_FIGURES
from workbooks.tables.sources import build_loss, file_path, names_file, split_terms
from workbooks.xlsx.package import require_free, write_whole
from xlfuncs.commands.terminal import progress_line

_DEMO_LOSS = "lognormal(mean=50m, cv=2.3)"
_DEMO_LAYERS = ["100m xs 100m, quote=14%", "200m xs 200m, quote=6.5%", "600m xs 400m, quote=2.25%"]
_MOST_EMBEDDED_ROWS = 100_000


def demo(options: Namespace) -> None:
    from workbooks.templates.catalogue import TEMPLATES
    from xlfuncs.addin import actions

    sample = {"loss": _DEMO_LOSS, "layer": _DEMO_LAYERS, "terms": "", "assume": "r=0.813", "out": None}
    price(Namespace(**sample, json=options.json))
    files = [Path(f"{name}.xlsx") for name in TEMPLATES]
    kept = [str(path) for path in files if path.exists()]
    written = [str(path) for path in files if not path.exists()]
    for path in map(Path, written):
        write_whole(path, actions.template(path.stem))
    for label, names in (("Wrote these templates here", written), ("Left these as they were", kept)):
        if names:
            print(f"\n{label}: {', '.join(names)}", file=sys.stderr if options.json else sys.stdout)


def price(options: Namespace) -> None:
    contract, reading = split_terms(options.terms)
    texts = options.layer or ["unlimited xs 0"]
    layers = [engine.parse_layer(text, _written(contract)) for text in texts]
    assumptions = engine.parse_assumptions(options.assume)
    if options.out:
        require_free(options.out, overwrite=options.force)
    with progress_line() as show:
        source = (
            Path(options.loss)
            if not names_file(options.loss) and "(" not in options.loss and Path(options.loss[:255]).is_file()
            else options.loss
        )
        loss, read_as, _ = build_loss(
            source, reading, progress=lambda done: show(f"Reading {options.loss}: {done:.0%}")
        )
        results = []
        for number, priced in enumerate(engine.price_programme(loss, layers, assumptions), start=1):
            show(f"Pricing layer {number} of {len(layers)}")
            try:
                results.append((priced.layer, *priced.figures()))
            except InputError as error:
                raise InputError(f"{priced.layer.name}: {error}") from None
        if options.out:
            show(f"Writing {options.out}")
            _write_workbook(options, source, reading, layers, assumptions)
    names = [split_layer(text)[0] for text in texts]
    report = {
        "loss": options.loss,
        "read_as": read_as,
        "terms": options.terms,
        "assumptions": {name: value for name, value, _ in assumptions.described()},
        "layers": [_layer_report(name, *result) for name, result in zip(names, results, strict=True)],
    }
    if options.json:
        print(json.dumps(report, indent=2, allow_nan=False))
        return
    from xlfuncs.commands.report import print_report

    print_report(report, assumptions)
    if options.out:
        print(f"\nWrote {options.out}. To mail it, make a copy that needs no add-in with riskload share.")


def _written(settings: dict[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in settings.items())


def _layer_report(name: str, layer: engine.Layer, figures: dict[str, float | None], notes: list[str]) -> dict[str, Any]:
    """An unlimited amount is null, and so is a figure that has no value."""
    amounts = {"attachment": layer.attachment, "limit": layer.limit, **vars(layer.terms)}
    terms = {key: None if value == math.inf else value for key, value in amounts.items()}
    keyed = {label.lower().replace(" ", "_"): figures[label] for label in FIGURES + QUOTE_FIGURES if label in figures}
    return {"layer": name, **terms, **keyed, "notes": notes}


def _write_workbook(
    options: Namespace,
    source: str | Path,
    reading: dict[str, str],
    layers: list[engine.Layer],
    assumptions: engine.Assumptions,
) -> None:
    from workbooks.layout.render import render
    from workbooks.tables.export import rows_for_sheet
    from workbooks.templates import programme
    from xlfuncs.addin import actions

    losses, cedent = [[options.loss]], "Programme"
    if isinstance(source, Path) or names_file(source):
        path = file_path(source)
        actions.require_other_file(path, options.out)
        rows, cedent = rows_for_sheet(path, reading, most=_MOST_EMBEDDED_ROWS), path.name.partition(".")[0]
        losses = rows or [[str(path.absolute())]]
        reading = {
            word: value for word, value in reading.items() if not rows or word not in ("sheet", "decimal", "percent")
        }
    given = programme.Submission(options.cedent or cedent, losses, _written(reading), layers, (), assumptions)
    write_whole(options.out, render(programme.draft(actions.FUNCTIONS, given)), overwrite=options.force)
