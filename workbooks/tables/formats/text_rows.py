"""Parsing the rows under a text file's header into columns, with pandas."""

import codecs
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from engine.checks import InputError
from workbooks.tables.model import Column
from workbooks.xlsx.values import Cell, readings

OVERFLOW = "has more cells than the header: is there a thousands separator, or a separator in a name?"
_BLOCK_CELLS = 2**19
_AT_ONCE_BYTES = range(2**22, 2**26)


class Layout(NamedTuple):
    separator: str
    width: int
    mark: str | None
    """Where it is unknown, only whole numbers are converted."""
    texts: tuple[int, ...] = ()
    """The places of the columns that are never converted."""


def _frames(source: Any, layout: Layout, dtypes: dict[int, Any], *, spare: bool = True, **more: Any) -> Any:
    import pandas as pd  # slow to import, and only files need it

    return pd.read_csv(
        source,
        sep=layout.separator,
        names=range(layout.width + spare),  # the spare column catches cells past the header's end
        index_col=False,
        dtype=dict.fromkeys(layout.texts, object) | dtypes,
        decimal=layout.mark or "\x1e",
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=[""],
        **more,
    )


class _Survey(NamedTuple):
    separators: int
    spaced: bool
    full: bool
    """Whether the first lines have just the header's cells, and none ends in a blank."""


def _survey(path: Path, layout: Layout) -> _Survey | None:
    """Of the lines under the header, if all is plain ASCII."""
    separators, spaced, mark = 0, False, layout.separator.encode()
    with path.open("rb") as file:
        header = file.readline(2**16).removeprefix(codecs.BOM_UTF8)
        if not header.isascii() or not header.endswith(b"\n") or b"\r" in header[:-2] or header.count(b'"') % 2:
            return None
        lines = file.peek()[: 2**15].splitlines()[:-1]
        full = all(line.count(mark) == layout.width - 1 and not line.endswith(mark) for line in lines)
        while data := file.read(2**18):
            if not data.isascii() or b"\0" in data or b"\x1a" in data:
                return None
            spaced = spaced or b" " in data
            separators += int(np.count_nonzero(np.frombuffer(data, np.uint8) == mark[0]))
    return _Survey(separators, spaced, full)


def _whole(path: Path, layout: Layout, seen: _Survey, *, spare: bool) -> Any:
    """The file's frame, if it shows that no row is longer than the header.

    That takes a spare column, unless every row reaches the last cell and there is no separator left over.
    """
    kinds = {layout.width: "category"} if spare else {}  # the cheapest kind for a column that should be empty
    try:
        with warnings.catch_warnings(action="error"):
            frame = _frames(
                path, layout, kinds, spare=spare, skipinitialspace=seen.spaced, skiprows=1, compression=None
            )
    except (ValueError, Warning):
        return None
    blank = frame[frame.columns[-1]].isna()
    fits = blank.all() if spare else seen.separators == len(frame) * (layout.width - 1) and not blank.any()
    return frame if fits else None


def at_once(path: Path, layout: Layout) -> list[Column] | None:
    """The columns of a large, tidy ASCII file whose header is its first line, or None if it is not one.

    Given a file by name, pandas parses it on several cores. `in_blocks` reads any file, and words the errors.
    """
    import pandas as pd

    if path.stat().st_size not in _AT_ONCE_BYTES or (seen := _survey(path, layout)) is None:
        return None
    frame = _whole(path, layout, seen, spare=False) if seen.full else None
    if frame is None and (frame := _whole(path, layout, seen, spare=True)) is None:
        return None
    columns = [frame[place] for place in range(layout.width)]
    if any(c.dtype.kind not in "iuf" and pd.api.types.infer_dtype(c) != "string" for c in columns):
        return None
    block = [Column.in_place_of(c.to_numpy()) if c.dtype == np.int64 else column_of(c) for c in columns]
    _refuse_swallowed_rows(block, layout.separator, 2)
    return block


def in_blocks(text: IO[str], layout: Layout, first_row: int) -> Iterator[list[Any]]:
    import pandas as pd

    row = first_row
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            frames = _frames(
                text,
                layout,
                {},
                skipinitialspace=True,
                low_memory=False,
                chunksize=max(_BLOCK_CELLS // layout.width, 1),
            )
            for frame in frames:
                *block, spare = (column_of(frame[name]) for name in frame.columns)
                if not spare.blank.all():
                    raise InputError(f"row {row + int(np.argmin(spare.blank)):,} {OVERFLOW}")
                _refuse_swallowed_rows(block, layout.separator, row)
                row += len(frame)
                yield block
    except pd.errors.EmptyDataError:
        return
    except pd.errors.ParserError as error:
        if line := re.search(r"fields in line (\d+)", str(error)):
            raise InputError(f"row {first_row + int(line[1]) - 1:,} {OVERFLOW}") from None
        raise InputError("the file cannot be read as CSV: a quote is opened and never closed") from None


def _refuse_swallowed_rows(block: list[Column], separator: str, first_row: int) -> None:
    """Two lone quotes, such as ditto marks, make one cell of all the rows between them."""

    def holds_rows(cell: Cell) -> bool:
        text = str(cell)
        whole_rows = "\n" in text and text.count(separator) == text.count("\n") * (len(block) - 1)
        return whole_rows and any(map(readings, text.replace("\n", separator).split(separator)))

    for column in (column for column in block if "\n" in column.text):
        if (swallowed := column.where(holds_rows)).any():
            row = first_row + int(np.argmax(swallowed))
            raise InputError(f"row {row:,} has a lone quote, which hides the rows up to the next one: remove it")


def column_of(series: Any) -> Column:
    if series.dtype.kind in "iuf":
        return Column.of("", series.to_numpy())
    codes, texts = series.factorize()
    cells = texts.tolist()
    if set(map(type, cells)) == {str} and all(map(str.strip, cells)):
        return Column("", np.full(len(codes), np.nan), codes, cells)
    distinct = Column.of("", cells)
    return Column("", np.append(distinct.numbers, np.nan)[codes], np.append(distinct.codes, -1)[codes], distinct.others)
