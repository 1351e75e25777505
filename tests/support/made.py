"""Workbooks that are slow to make, made once in a run and shared between its workers."""

import hashlib
import os
from functools import wraps
from pathlib import Path

from workbooks.sharing.share import share
from workbooks.templates import live
from workbooks.xlsx.package import Package, write_whole
from xlfuncs.addin import actions
from xlfuncs.functions.declare import DECLARATIONS

FOLDER = "RISKLOAD_TESTS_MADE"
"""The variable that names the run's own folder."""


def once(make):
    """For a function that gives bytes, and whose arguments' repr says all of them. Not for a test that patches it."""

    @wraps(make)
    def kept(*arguments):
        path = Path(os.environ[FOLDER], hashlib.sha256(repr((make.__qualname__, arguments)).encode()).hexdigest())
        if not path.exists():
            write_whole(path, make(*arguments), overwrite=True)
        return path.read_bytes()

    return kept


@once
def live_copy(given):
    return live.live_copy(actions.FUNCTIONS, given).workbook


@once
def shared(data):
    return share(Package(data), DECLARATIONS).workbook


template = once(actions.template)
