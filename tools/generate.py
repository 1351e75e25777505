"""Rewrite the generated files: the built templates, the live sample, three pages of the manual, and the public names.

python tools/generate.py
"""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support import surface  # noqa: E402
from support.cautions_page import cautions_page  # noqa: E402
from support.papers_page import papers_page  # noqa: E402
from workbooks.templates import live, programme  # noqa: E402
from workbooks.templates.catalogue import TEMPLATES  # noqa: E402
from xlfuncs.addin import actions  # noqa: E402
from xlfuncs.functions import reference  # noqa: E402

for name in TEMPLATES:
    (ROOT / "workbooks" / "built" / f"{name}.xlsx").write_bytes(actions.template(name))
sample = live.live_copy(actions.FUNCTIONS, programme.Submission()).workbook
(ROOT / "workbooks" / "built" / "programme-live.xlsx").write_bytes(sample)
(ROOT / "docs" / "functions.md").write_text(reference.as_markdown(), "utf-8")
(ROOT / "docs" / "papers.md").write_text(papers_page(), "utf-8")
(ROOT / "docs" / "cautions.md").write_text(cautions_page(), "utf-8")
surface.RECORD.write_text("".join(f"{line}\n" for line in sorted(surface.recorded() | surface.present())), "utf-8")
