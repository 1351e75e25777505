"""Answers the LibreOffice add-in's calls: rows of cells, with null for #N/A, or just null for a refusal."""

import gc
import json
import re
import sys
from functools import lru_cache

import xlfuncs
from engine import InputError
from xlfuncs.functions.figures import UNAVAILABLE

_FILE = re.compile(r"\.(csv|gz|parquet|txt|xls|ods)", re.IGNORECASE)


def answer(line):
    name, arguments = json.loads(line)
    try:
        result = getattr(xlfuncs, name)(*arguments)
        rows = result if isinstance(result, list) else [[result]]
        rows = [[None if str(cell).startswith(UNAVAILABLE) else cell for cell in row] for row in rows]
    except InputError:
        rows = None
    return json.dumps(rows)


gc.set_threshold(200_000)  # as in conftest.py
# Many tests open the same template. A call that names a file is not remembered, as the file may have changed.
remembered = lru_cache(500)(answer)
for line in sys.stdin:
    print((answer if _FILE.search(line) else remembered)(line), flush=True)
