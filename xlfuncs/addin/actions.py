"""Work that the ribbon and the command line both do."""

from pathlib import Path

import engine
import xlfuncs
from engine import checks
from engine.checks import InputError
from workbooks.layout.render import render
from workbooks.macros.file_book import open_package
from workbooks.sharing import share as sharing
from workbooks.templates.catalogue import TEMPLATES, build_template
from workbooks.templates.programme import client
from workbooks.xlsx.package import write_whole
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
    warnings = [] if restore else client.warnings(package)
    outcome = sharing.restore(package) if restore else sharing.share(package, [*DECLARATIONS, WHY.name])
    write_whole(target, outcome.workbook, overwrite=overwrite)
    count = f"{outcome.formulas:,} riskload formula{'' if outcome.formulas == 1 else 's'}"
    done = f"with {count} revived" if restore else f"with {count} fixed as values and shaded orange"
    wrote = f"Wrote {target}, {done if outcome.formulas or restore else 'which needs no add-in'}."
    return "\n".join([wrote, *outcome.notes, *warnings])


def offer(source: Path, target: Path, *, overwrite: bool) -> str:
    require_other_file(source, target)
    checks.require(target.suffix.lower() == ".xlsx", "the offer's name must end in .xlsx")
    workbook, notes = client.offer_from(source)
    write_whole(target, workbook, overwrite=overwrite)
    return "\n".join([f"Wrote {target}.", *notes])


def describe_fund(price: engine.FundPrice) -> str:
    sd, error = price.annual_sd
    return (
        f"Excess investment: {price.excess:,.2f}\nRisk load: {price.risk_load:,.2f}\nAssets: {price.assets:,.2f}\n"
        f"Annual sd: {sd:.3%} (standard error {error:.3%}, from {price.simulation.paths:,} paths), "
        f"against a target of {price.fund.yield_sd:.3%}"
    )
