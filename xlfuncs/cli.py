"""The `riskload` command: its arguments, and how it ends."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.checks import InputError
from engine.kreps.simulation import PATHS


def _workbook(text: str) -> Path:
    if Path(text).suffix.lower() != ".xlsx":
        raise argparse.ArgumentTypeError(f"{text} must end in .xlsx")
    return Path(text)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata  # slow to import

        print("riskload", metadata.version("riskload"))
        parser.exit()


class _OfTheLast(argparse.Action):
    """Belongs to the last use of the repeatable flag that `const` names, and is kept by the place of that."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: argparse.Namespace, text: object, flag: str | None = None
    ) -> None:
        place, given = len(getattr(options, self.const) or ()) - 1, getattr(options, self.dest)
        if place < 0 or place in given:
            parser.error(f"give {flag} once, straight after the --{self.const} that it belongs to")
        setattr(options, self.dest, given | {place: text})


def _beyond_one_price(price: argparse.ArgumentParser) -> None:
    flag = price.add_argument_group("several sources of loss, which are independent").add_argument
    flag("--add", action="append", default=[], metavar="LOSS", help="another file, or notation; repeat it")
    after: dict[str, Any] = {"action": _OfTheLast, "default": {}}
    flag("--add-terms", **after, const="add", metavar="TERMS", help='for the --add before it: "frequency=40%%"')
    flag("--loss-terms", default="", metavar="TERMS", help="for the first loss alone")
    flag = price.add_argument_group("the rate change").add_argument
    flag("--expiring", **after, const="layer", metavar="LAYER", help='of the --layer before it: "5m xs 4m at 17%% ROL"')
    flag("--growth", metavar="RATE", help="in exposure since last year, such as 8%%")
    flag = price.add_argument_group("the slip, for the workbook and its offer").add_argument
    flag("--currency", default="", help="such as EUR")
    flag("--period", default="", help='such as "12 months from 1 January 2027"')
    flag("--date", help="of the quote, such as 2026-12-01")
    flag("--deposit", metavar="PART", help="the minimum and deposit premium, as a part of each quote, such as 80%%")
    flag("--instalments", type=int, metavar="N", help="in how many equal parts that is paid")
    flag("--subjectivities", default="", metavar="TEXT", help="what the offer depends on")
    flag("--lapses", metavar="DATE", help="the last day on which the offer can be taken")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="riskload", description="Reinsurance pricing for Excel. Try: riskload demo", allow_abbrev=False
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, module: str, purpose: str, *, writes: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.set_defaults(module=module)
        if writes:
            sub.add_argument("--force", action="store_true", help="replace the output file if it exists")
        return sub

    demo = command("demo", "price", "price a sample programme, and write the templates and sample packs here")
    price = command("price", "price", "price layers by every method", writes=True)
    price.add_argument("loss", help='a file, or notation such as "lognormal(mean=50m, cv=2.3)"')
    price.add_argument(
        "--layer",
        action="append",
        help='such as "5m xs 5m", or "5m xs 5m, aad=1m, quote=12%%"; repeat it. A quote is a rate on line, '
        'money for the share, or "2%% of premium"',
    )
    price.add_argument(
        "--terms", action="append", default=[], help='for every layer, and how to read the file: "years=10000"'
    )
    price.add_argument(
        "--assume", action="append", default=[], help='such as "r=0.7, method=PH, brokerage=10%%", or a file of them'
    )
    price.add_argument("--match", action="store_true", help="move each method until its total is the quotes' total")
    price.add_argument(
        "--loss-ratio", metavar="RATIO", help="match to this loss ratio, such as 60%%, and not to quotes"
    )
    price.add_argument(
        "--book", metavar="FILE", help="your own losses, on the same years or event ids, to price against"
    )
    price.add_argument("--book-terms", default="", help='how to read the book: "years=10000"')
    price.add_argument("--out", type=_workbook, help="also write the programme workbook, filled in")
    price.add_argument("--cedent", help="that workbook's title")
    _beyond_one_price(price)
    demo.set_defaults(**vars(price.parse_args([""])))
    read = command("read", "read", "say how a loss file is read, without pricing it")
    read.add_argument("file", type=Path)
    read.add_argument("--terms", action="append", default=[], help='how to read it, such as "years=10, loss=Incurred"')
    fit = command("fit", "fit", "fit a loss model to a listing of claims, and compare the families")
    fit.add_argument("file", type=Path)
    fit.add_argument("--threshold", help="fit the claims above this amount (by default, all that are listed in full)")
    fit.add_argument("--family", default="pareto", help="whose model to print: pareto, gpd, lognormal, weibull, gamma")
    fit.add_argument("--history", type=Path, help="a file of year and premium, to scale the number of claims by")
    fit.add_argument("--layer", help='such as "5m xs 5m": gives its expected loss, with a 90%% range')
    fit.add_argument("--terms", action="append", default=[], help='such as "years=10, trend=4%%, to=2027"')
    for sub in (demo, price, read, fit):
        sub.add_argument("--json", action="store_true", help="print JSON in place of a table")

    new = command("new", "books", "write a template, or list them", writes=True)
    new.add_argument("template", nargs="?")
    new.add_argument("file", nargs="?", type=_workbook)
    new.add_argument("--years", type=int, help="for kreps-fund: how many years (2)")
    fill = "for kreps-fund: fill and solve it from a layer of this programme or renewal, which needs a payout"
    new.add_argument("--from", dest="source", type=Path, metavar="WORKBOOK", help=fill)
    new.add_argument("--layer", help='with --from: its number, its name, or such as "5m xs 5m" (the first)')
    solve = command("solve", "books", "find a fund workbook's excess investment and risk load", writes=True)
    solve.add_argument("--unbiased", action="store_true", help="set the risk load on the simulated mean")
    simulate = command("simulate", "books", "simulate a fund workbook as it stands", writes=True)
    simulate.add_argument("--path", metavar="RANK", help="put the path of this rank, such as 1%%, into Table 4")
    share = command("share", "books", "write a copy of a workbook that needs no add-in", writes=True)
    kind = share.add_mutually_exclusive_group()
    kind.add_argument("--restore", action="store_true", help="revive the formulas of a shared or live copy")
    kind.add_argument("--live", action="store_true", help="write a programme in plain formulas, so that it reprices")
    kind.add_argument("--client", action="store_true", help="write a programme's one-page offer: only terms and quotes")
    for sub in (solve, simulate, share):
        sub.add_argument("book", type=Path)
        sub.add_argument("--out", type=Path, help="the file to write (by default, beside the workbook)")
    for sub in (solve, simulate):
        sub.add_argument("--paths", default=str(PATHS), help=f"how many paths to simulate ({PATHS})")
        sub.add_argument("--seed", type=int, default=1, help="fixes the random draws (1)")

    for name, purpose in (
        ("install", "build the Excel add-in, and put it where Excel loads it"),
        ("uninstall", "remove the Excel add-in"),
        ("doctor", "say what is wrong with the add-in, and how to mend it"),
    ):
        sub = command(name, "addin", purpose)
        sub.add_argument("--to", type=Path, metavar="DIR", help="use this folder, and not Excel's")
    sub.add_argument("--excel", action="store_true", help="also try every template and button, in an Excel of its own")
    sub.add_argument("--out", type=Path, help="where --excel writes its report (riskload-report.txt)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """0 on success, 1 if the input is refused or doctor finds a fault, and 2 for a mistyped command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return 0
    if options.module == "price":
        options.terms = ", ".join(options.terms)
    run = getattr(importlib.import_module(f"xlfuncs.commands.{options.module}"), options.command)
    try:
        with np.errstate(all="ignore"):
            return int(run(options) or 0)
    except InputError as error:
        print(f"riskload: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
