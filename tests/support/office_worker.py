"""Answers the LibreOffice add-in's calls: rows of cells, with null for #N/A, or just null for a refusal."""

import json
import sys

import xlfuncs
from engine import InputError
from xlfuncs.functions.figures import UNAVAILABLE

for line in sys.stdin:
    name, arguments = json.loads(line)
    try:
        result = getattr(xlfuncs, name)(*arguments)
        rows = result if isinstance(result, list) else [[result]]
        rows = [[None if str(cell).startswith(UNAVAILABLE) else cell for cell in row] for row in rows]
    except InputError:
        rows = None
    print(json.dumps(rows), flush=True)
