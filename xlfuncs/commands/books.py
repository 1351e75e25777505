"""`riskload new`, `solve`, `simulate` and `share`."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import engine
from engine import checks
from engine.notation.syntax import number
from workbooks.macros import fund_book
from workbooks.macros.file_book import FileBook, open_package
from workbooks.xlsx.package import require_free, write_whole
from xlfuncs.addin import actions
from xlfuncs.commands.terminal import progress_line


def new(options: Namespace) -> None:
    checks.require(options.layer is None or options.source is not None, "--layer needs --from, the layer's programme")
    if options.template is None and options.source is None:
        for name, purpose in actions.EVERY_TEMPLATE.items():
            print(f"{name:18}{purpose}")
        return
    name = checks.choose("template", options.template or "kreps-fund", actions.EVERY_TEMPLATE)
    target = options.file or Path(f"{name}.xlsx")
    if options.source is not None:
        checks.require(name == "kreps-fund", "--from applies only to the kreps-fund template")
        checks.require(options.years is None, "the layer's payout gives the years: leave out --years")
        print(actions.layer_fund(options.source, target, options.layer or "", overwrite=options.force))
        return
    require_free(target, overwrite=options.force)
    write_whole(target, actions.template(name, options.years), overwrite=options.force)
    print(f"Wrote {target}.")


def _target(options: Namespace, label: str) -> Path:
    source: Path = options.book
    target: Path = options.out or source.parent / f"{source.stem}-{label}{source.suffix}"
    actions.require_other_file(source, target)
    checks.require(target.suffix.lower() == source.suffix.lower(), "the copy's name must end as the workbook's does")
    return target


def _on_fund(options: Namespace, label: str, macro: Callable[[FileBook, int], engine.FundPrice]) -> None:
    package, target = open_package(options.book), _target(options, label)
    require_free(target, overwrite=options.force)
    with progress_line() as show:
        book = FileBook(package, show)
        price = macro(book, checks.whole("paths", number("paths", options.paths), 0, 10**15))
    write_whole(target, book.to_bytes(), overwrite=options.force)
    print(f"{actions.describe_fund(price)}\nWrote {target}.")


def solve(options: Namespace) -> None:
    _on_fund(options, "solved", lambda book, paths: fund_book.solve_fund(book, paths, options.seed, options.unbiased))


def simulate(options: Namespace) -> None:
    rank = None if options.path is None else number("path", options.path)
    _on_fund(options, "simulated", lambda book, paths: fund_book.simulate_fund(book, paths, options.seed, rank))


def share(options: Namespace) -> None:
    if options.client or options.live:
        label, action = ("offer", actions.offer) if options.client else ("live", actions.live_copy)
        target = options.out or options.book.parent / f"{options.book.stem}-{label}.xlsx"
        print(action(options.book, target, overwrite=options.force))
        return
    target = _target(options, "restored" if options.restore else "shared")
    print(actions.share(options.book, target, restore=options.restore, overwrite=options.force))
