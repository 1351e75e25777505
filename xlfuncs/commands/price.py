"""`riskload price` and `riskload demo`."""

import datetime
import json
import math
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import engine
from engine import checks
from engine.checks import InputError, within
from engine.notation import syntax
from engine.notation.contract import terms_from
from engine.notation.syntax import write_settings
from engine.programme.book.impact import Book, BookImpact
from engine.programme.match import match_assumptions
from engine.programme.rows import FIGURES, MARKET_FIGURES, ROWS, key_of
from workbooks.tables.sources import (
    Reading,
    Source,
    build_loss,
    combine_sources,
    file_path,
    names_file,
    reading_part,
    split_terms,
)
from workbooks.xlsx.package import require_free, write_whole
from xlfuncs.commands import asked
from xlfuncs.commands.asked import AskedLayer
from xlfuncs.commands.terminal import progress_line
from xlfuncs.functions import notes
from xlfuncs.functions.assumptions import assumptions_in
from xlfuncs.functions.book import book_notes, joined
from xlfuncs.functions.expiring import CHANGE_KEYS, Renewed

_DEMO_LOSS = "lognormal(mean=50m, cv=2.3)"
_DEMO_LAYERS = ["100m xs 100m, quote=14%", "200m xs 200m, quote=6.5%", "600m xs 400m, quote=2.25%"]
_PACKS = Path("packs")
_MOST_EMBEDDED_ROWS = 100_000
Show = Callable[[str], None]


def demo(options: Namespace) -> None:
    from workbooks.templates.catalogue import TEMPLATES
    from xlfuncs.addin import actions

    price(Namespace(**vars(options) | {"loss": _DEMO_LOSS, "layer": _DEMO_LAYERS, "match": True}))
    packs = sorted((resources.files("workbooks") / "packs").iterdir(), key=lambda pack: pack.name)
    makers: dict[Path, Callable[[], bytes]] = {Path(f"{n}.xlsx"): partial(actions.template, n) for n in TEMPLATES}
    makers |= {_PACKS / pack.name: pack.read_bytes for pack in packs if pack.name.endswith(".xlsx")}
    kept = [path for path in makers if os.path.lexists(path)]
    fresh = [path for path in makers if path not in kept]
    with suppress(OSError):  # write_whole says why a pack cannot be written
        _PACKS.mkdir()
    for path in fresh:
        write_whole(path, makers[path]())
    for label, paths in (
        ("Wrote these templates here", [path for path in fresh if path.parent != _PACKS]),
        ("Wrote these made-up submissions, which the guide prices", [path for path in fresh if path.parent == _PACKS]),
        ("Left these as they were", kept),
    ):
        if paths:
            print(f"\n{label}: {', '.join(map(str, paths))}", file=sys.stderr if options.json else sys.stdout)


def price(options: Namespace) -> int:
    """A layer that is refused does not lose the others, but it does make the command fail."""
    own = assumptions_in(options.assume)
    layers, slip, growth = asked.layers_in(options, own), asked.slip_in(options), asked.growth_in(options)
    loss_ratio = None if options.loss_ratio is None else syntax.number("--loss-ratio", options.loss_ratio)
    checks.require(
        bool(options.book or not options.book_terms), "--book-terms needs --book, which names the book's file"
    )
    if options.out:
        require_free(options.out, overwrite=options.force)
    with progress_line() as show:
        read = _read(_name(options), *asked.loss_in(options), show)
        if read.is_ratio and not read.adjustments and (premium := asked.stop_losses_premium(layers)):
            terms = ", ".join(filter(None, [options.terms, f"next_premium={syntax.write_number(premium)}"]))
            options = Namespace(**vars(options) | {"terms": terms})
            read = _read(_name(options), *asked.loss_in(options), show)
        report, assumptions = _report(options, read, layers, own, loss_ratio, show)
        report |= _slip_report(slip) | ({} if growth is None else {"growth": growth})
        entries = report["layers"]
        refusals = [f"{x.layer.name}: {e['refused']}" for x, e in zip(layers, entries, strict=True) if "refused" in e]
        if len(refusals) == len(layers):
            raise InputError(refusals[0])
        if options.out:
            show(f"Writing {options.out}")
            _write_workbook(options, layers, own, loss_ratio)
    refusals += [f"{e['layer']}: {e['notes'][-1]}" for e in entries if e.get("rate_change", 0) is None]
    if options.json:
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        from xlfuncs.commands.report import print_report

        print_report(report, assumptions)
        if options.out:
            mail = "For a copy that needs no add-in, use riskload share; for a client's offer, add --client."
            print(f"\nWrote {options.out}. {mail}")
    for refusal in refusals:
        print(f"riskload: {refusal}", file=sys.stderr)
    return int(bool(refusals))


def _name(options: Namespace) -> str:
    return " + ".join([options.loss, *options.add])


def _report(
    options: Namespace,
    read: Reading,
    asked_for: list[AskedLayer],
    own: engine.Assumptions,
    loss_ratio: float | None,
    show: Show,
) -> tuple[dict[str, Any], engine.Assumptions]:
    """With the assumptions that it is on, which are the user's `own` unless they were matched."""
    layers, assumptions, book = [x.layer for x in asked_for], own, None
    for x in asked_for:
        x.text.require_unit(x.layer, read.loss)
    report: dict[str, Any] = {"loss": _name(options), "read_as": read.summary}
    report |= notes.for_json(read.cautions_on(layers))
    if options.book:
        book, report["book"] = _book(options, read, own, show)
    if options.match or loss_ratio is not None:
        show("Matching the methods to the market")
        assumptions, reasons = match_assumptions(read.loss, layers, own, loss_ratio)
        report["match"] = {"loss_ratio": loss_ratio, "unmatched": reasons}
    report |= {"terms": options.terms, "assumptions": {name: value for name, value, _ in assumptions.described()}}
    entries, growth = report.setdefault("layers", []), asked.growth_in(options) or 0.0
    for x, priced in zip(asked_for, engine.price_programme(read.loss, layers, assumptions), strict=True):
        show(f"Pricing layer {len(entries) + 1} of {len(layers)}")
        entries.append(_layer_report(x.text.name, Renewed(priced, x.expiring, growth, assumptions, lambda: read)))
        if book:
            entries[-1]["book"] = _impact_report(BookImpact(book, priced.layer, own))
    return report, assumptions


def _read(name: str, source: Source, reading: dict[str, str], show: Show) -> Reading:
    return build_loss(source, reading, progress=lambda done: show(f"Reading {name}: {done:.0%}"))


def _slip_report(slip: dict[str, Any]) -> dict[str, Any]:
    given = {name: str(x) if isinstance(x, datetime.date) else x for name, x in slip.items()}
    return {"slip": given} if given else {}


def _book(options: Namespace, losses: Reading, assumed: engine.Assumptions, show: Show) -> tuple[Book, dict[str, Any]]:
    with within("the book (its terms are --book-terms)"):
        contract, reading = split_terms(options.book_terms)
        read, terms = _read(options.book, asked.source_in(options.book), reading, show), terms_from(contract)
    book = joined(losses, read, terms)
    return book, {"file": options.book, "read_as": read.summary, "notes": book_notes(book, read, assumed)}


def _layer_report(name: str, renewed: Renewed) -> dict[str, Any]:
    """An unlimited amount is null, and so is a figure that has no value. The notes include the cautions."""
    priced, layer = renewed.price, renewed.price.layer
    attachment, limit, terms = layer.unmoved
    amounts = {"attachment": attachment, "limit": limit, **vars(terms)}
    amounts["of_premium"] = layer.of_premium
    entry = {"layer": name} | {key: None if value == math.inf else value for key, value in amounts.items()}
    try:
        figures, remarks = priced.figures()
    except InputError as error:
        refused = {"notes": notes.outcome(priced)[1], **notes.for_json([]), "refused": str(error)}
        return entry | dict.fromkeys(map(key_of, FIGURES)) | refused
    market = (label for label in MARKET_FIGURES if ROWS[label].applies(layer, renewed.assumed))
    figures |= {label: _or_none(priced.figure, label) for label in market}
    entry |= {key_of(label): value for label, value in figures.items()}
    if renewed.expiring:
        entry["expiring"] = renewed.expiring
        entry |= {key: _or_none(renewed.figure, label) for label, key in CHANGE_KEYS.items()}
    return entry | {"notes": remarks + renewed.notes(), **notes.for_json(priced.cautions())}


def _or_none(figure: Callable[[str], Any], label: str) -> Any:
    try:
        return figure(label)
    except InputError:
        return None


def _impact_report(impact: BookImpact) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    reasons: dict[str, str] = {}
    for label in impact.labels:
        try:
            entry[key_of(label)] = impact.figure(label)
        except InputError as error:
            entry[key_of(label)] = None
            reasons.setdefault(str(error), f"no {label} against the book: {error}")
    return entry | {"notes": list(reasons.values())}


def _for_sheet(text: str, terms: str, out: Path) -> tuple[list[list[Any]], dict[str, str]]:
    """A table's rows, or one cell of notation or of a long file's path; and the terms that read that."""
    from workbooks.tables.export import export
    from xlfuncs.addin import actions

    source, settings = asked.source_in(text), split_terms(terms)[1]
    if not (isinstance(source, Path) or names_file(source)):
        return [[text]], settings
    actions.require_other_file(path := file_path(source), out)
    rows, reading, _ = export(path, reading_part(settings), most=_MOST_EMBEDDED_ROWS)
    return rows or [[str(path.absolute())]], reading | asked.adjusting_part(settings)


def _losses_for_sheet(options: Namespace) -> tuple[list[list[Any]], dict[str, str]]:
    settings = split_terms(options.terms)[1]
    if not options.add:
        return _for_sheet(options.loss, options.terms, options.out)
    each = (_for_sheet(text, terms, options.out) for text, terms in asked.sources_in(options))
    combined = combine_sources([(rows, write_settings(terms)) for rows, terms in each])
    return [[combined]] if isinstance(combined, str) else combined, asked.adjusting_part(settings)


def _write_workbook(
    options: Namespace, layers: list[AskedLayer], assumptions: engine.Assumptions, loss_ratio: float | None
) -> None:
    from workbooks.layout.render import render
    from workbooks.templates import programme
    from workbooks.templates.programme.submission import Slip
    from xlfuncs.addin import actions

    losses, reading = _losses_for_sheet(options)
    book, book_reading = _for_sheet(options.book, options.book_terms, options.out) if options.book else ([], {})
    is_notation = "=" in options.loss and not names_file(options.loss)
    given = programme.Submission(
        options.cedent or ("Programme" if is_notation else file_path(options.loss).name.partition(".")[0]),
        losses,
        write_settings(reading),
        [x.layer for x in layers],
        assumptions=assumptions,
        on_line={place for place, x in enumerate(layers) if x.basis == "line"},
        match=options.match or loss_ratio is not None,
        loss_ratio=loss_ratio,
        own_book=book,
        book_reading=write_settings(book_reading | split_terms(options.book_terms)[0]),
        slip=Slip(**asked.slip_in(options)),
        on_premium={place for place, x in enumerate(layers) if x.basis == "premium"},
        expiring=[x.expiring for x in layers] if options.expiring else (),
        growth=asked.growth_in(options),
    )
    write_whole(options.out, render(programme.draft(actions.FUNCTIONS, given)), overwrite=options.force)
