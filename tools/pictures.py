"""Redraw the manual's pictures, by following the guide's pages in LibreOffice. It needs Pillow, and poppler's pdftoppm.

python tools/pictures.py [PAGE.md ...]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageChops

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.guide import GUIDE, Reader  # noqa: E402
from support.office import Office  # noqa: E402
from xlfuncs.addin import actions  # noqa: E402

WIDTH, FOOTER, MARGIN, COLOURS = 1150, 64, 10, 48


def call(*command: object) -> str:
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout


def draw(pdf: Path, sheet: str, target: Path) -> None:
    """The sheet's first printed page, without its margins or the footer by which it is found."""
    pages = call("pdftotext", pdf, "-").split("\f")
    number = next(n for n, text in enumerate(pages, start=1) if f".xlsx: {sheet}" in text)
    call("pdftoppm", "-scale-to-x", WIDTH, "-scale-to-y", -1, "-f", number, "-singlefile", pdf, pdf.with_suffix(""))
    page = Image.open(pdf.with_suffix(".ppm"))
    page = page.crop((0, 0, page.width, page.height - FOOTER))
    left, top, right, bottom = ImageChops.invert(page).getbbox()
    page = page.crop((left - MARGIN, top - MARGIN, right + MARGIN, bottom + MARGIN))
    target.parent.mkdir(exist_ok=True)
    page.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(target, optimize=True)


class Photographer(Reader):
    def picture(self, link: str) -> None:
        super().picture(link)
        pdf = self._host.folder / "book.pdf"
        self._host.ask("print_to", pdf.as_uri())
        draw(pdf, self.sheet, GUIDE / link)


def main() -> int:
    pages = sys.argv[1:] or [path.name for path in sorted(GUIDE.glob("*.md")) if "/packs/" in path.read_text("utf-8")]
    with tempfile.TemporaryDirectory() as folder:
        host = Office(Path(folder), hosting=True)
        try:
            faults = [f"{p}: {x}" for p in pages for x in Photographer(host, actions.template).follow(p).faults]
        finally:
            host.close()
    print(*faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
