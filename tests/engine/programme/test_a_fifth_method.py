"""A new method is one file and one line in a list: tried on a copy of the source."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

ROOT = Path(__file__).parents[3]
FIFTH = """
from dataclasses import dataclass
from engine.programme.methods.method import Implied, Method, assumed

@dataclass(frozen=True)
class Flat(Method):
    name, summary, implies = "Flat", "marks the expected loss up", Implied("implied markup", "rate")
    markup: float = assumed(0.25, "rate", "what is added")

    def premium(self, risk):
        return (1 + self.markup) * risk.expected_loss

    def implied(self, risk, quote):
        return quote / risk.expected_loss - 1
"""


def test_the_json_the_terminal_and_the_template_follow_the_list(tmp_path):
    for package in ("engine", "workbooks", "xlfuncs"):
        shutil.copytree(ROOT / package, tmp_path / package)
    methods = tmp_path / "engine" / "programme" / "methods"
    (methods / "flat.py").write_text(FIFTH)
    with (methods / "__init__.py").open("a") as listing:
        listing.write("from engine.programme.methods.flat import Flat; METHODS += (Flat,)\n")

    def price(*flags):
        command = ["price", "bernoulli(p=0.1, amount=8m)", "--layer", "5m xs 0, quote=1m", "--assume", "markup=50%"]
        done = subprocess.run([sys.executable, "-m", "xlfuncs", *command, *flags], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    layer = json.loads(price("--json"))["layers"][0]
    assert (layer["flat_premium"], layer["implied_markup"]) == pytest.approx((750_000, 1))
    printed = [" ".join(line.split()) for line in price("--out", "five.xlsx").splitlines()]
    assert {"Flat rate on line 15.00%", "implied markup 100.00%", "markup=0.5 Flat: what is added"} <= set(printed)
    book = openpyxl.load_workbook(tmp_path / "five.xlsx", data_only=True)
    assert pytest.approx(750_000) in [cell for row in book.worksheets[0].values for cell in row]
    assert "assumed_markup" in book.defined_names
