"""Work that the ribbon and the command line both do."""

from pathlib import Path

import engine
import xlfuncs
from engine import checks
from engine.checks import InputError
from workbooks.layout.render import render
from workbooks.macros.file_book import open_package
from workbooks.sharing import share as sharing
from workbooks.templates import live
from workbooks.templates.catalogue import TEMPLATES, build_template
from workbooks.templates.layer_fund import LayerFund, place_of
from workbooks.templates.programme import client
from workbooks.templates.programme.mend import mend
from workbooks.templates.programme.saved import SavedProgramme
from workbooks.xlsx.package import Package, require_free, write_whole
from xlfuncs.addin import self_test
from xlfuncs.functions.declare import DECLARATIONS
from xlfuncs.functions.why import WHY

FUNCTIONS = {name: getattr(xlfuncs, name) for name in DECLARATIONS}
EVERY_TEMPLATE = {**TEMPLATES, "self-test": "check every function in your own Excel"}


def template(name: str, years: int | None = None) -> bytes:
    if checks.choose("template", name, EVERY_TEMPLATE) != "self-test":
        return build_template(name, FUNCTIONS, years)
    checks.require(years is None, "a number of years applies only to the kreps-fund template")
    return render(self_test.draft())


def require_other_file(source: Path, target: Path) -> None:
    """Not even --force writes over the input."""
    if source.exists() and target.exists() and source.samefile(target):
        raise InputError(f"{target} is the input itself, which is never changed: choose another name")


def share(source: Path, target: Path, *, restore: bool, overwrite: bool) -> str:
    package = open_package(source)
    require_other_file(source, target)
    if restore and live.is_live(package):
        return _restore_live(source, target, overwrite=overwrite)
    workbook, done, notes = _restored(package) if restore else _shared(package)
    write_whole(target, workbook, overwrite=overwrite)
    return "\n".join([f"Wrote {target}, {done}.", *notes])


def _counted(formulas: int) -> str:
    return f"{formulas:,} riskload formula{'' if formulas == 1 else 's'}"


def _shared(package: Package) -> tuple[bytes, str, list[str]]:
    warnings, mended = client.warnings(package), mend(package)
    workbook, frozen, notes = sharing.share(package, [*DECLARATIONS, WHY.name])
    done = f"with {_counted(frozen)} fixed as values and shaded orange" if frozen else "which needs no add-in"
    return workbook, done, [*notes, *mended, *warnings]


def _restored(package: Package) -> tuple[bytes, str, list[str]]:
    """A workbook that was never shared may still need mending."""
    if not sharing.is_shared(package) and (mended := mend(package)):
        return package.to_bytes(), "mended for Excel", mended
    _, revived, notes = sharing.restore(package)
    mended = mend(package)
    return package.to_bytes(), f"with {_counted(revived)} revived", [*notes, *mended]


def live_copy(source: Path, target: Path, *, overwrite: bool) -> str:
    _require_new_workbook(source, target, overwrite=overwrite)
    saved = SavedProgramme(source)
    origin = live.origin_of(saved)
    workbook, notes = live.live_copy(FUNCTIONS, live.submission_of(saved), source.parent, origin)
    write_whole(target, workbook, overwrite=overwrite)
    wrote = f"Wrote {target} ({len(workbook) / 1e6:.1f} MB), which reprices with nothing installed."
    return "\n".join([wrote, *notes, *saved.left_behind(), *client.warnings(Package(workbook))])


def _restore_live(source: Path, target: Path, *, overwrite: bool) -> str:
    _require_new_workbook(source, target, overwrite=overwrite)
    saved = SavedProgramme(source)
    write_whole(target, live.restored(FUNCTIONS, saved.submission(), source.parent), overwrite=overwrite)
    wrote = f"Wrote {target}, the add-in's programme with the live copy's inputs."
    return "\n".join([wrote, *live.origin_of(saved).notes(), *saved.left_behind()])


def _require_new_workbook(source: Path, target: Path, *, overwrite: bool) -> None:
    """Before the work, which takes a while."""
    require_other_file(source, target)
    require_free(target, overwrite=overwrite)
    checks.require(target.suffix.lower() == ".xlsx", "the copy's name must end in .xlsx")


def offer(source: Path, target: Path, *, overwrite: bool) -> str:
    require_other_file(source, target)
    checks.require(target.suffix.lower() == ".xlsx", "the offer's name must end in .xlsx")
    workbook, notes = client.offer_from(source)
    write_whole(target, workbook, overwrite=overwrite)
    return "\n".join([f"Wrote {target}.", *notes])


def layer_fund(source: Path, target: Path, layer: str = "", *, overwrite: bool) -> str:
    """With no `layer`, it is the first."""
    _require_new_workbook(source, target, overwrite=overwrite)
    saved = SavedProgramme(source)
    live.origin_of(saved)  # refuses a renewal whose losses are missing or stale
    given = live.submission_of(saved)
    place = place_of(given, layer.strip() or "1")
    fund = LayerFund(FUNCTIONS, given, place, source.parent)
    write_whole(target, fund.workbook(), overwrite=overwrite)
    which = f"layer {place + 1} of {len(given.layers)}, {fund.name}"
    wrote = f"Wrote {target}, the solved fund for {which}, by the {fund.price.fund.technique} technique."
    once = f"Risk load in the programme, as one payment: {fund.programme_load:,.2f}"
    return "\n".join([wrote, describe_fund(fund.price), once, *fund.cautions()])


def describe_fund(price: engine.FundPrice) -> str:
    sd, error = price.annual_sd
    return (
        f"Excess investment: {price.excess:,.2f}\nRisk load: {price.risk_load:,.2f}\nAssets: {price.assets:,.2f}\n"
        f"Annual sd: {sd:.3%} (standard error {error:.3%}, from {price.simulation.paths:,} paths), "
        f"against a target of {price.fund.yield_sd:.3%}"
    )
