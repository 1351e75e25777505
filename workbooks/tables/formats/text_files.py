"""From a delimited text file, plain or gzipped, to a table."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from engine.checks import InputError
from workbooks.tables.formats import text_rows
from workbooks.tables.formats.builder import table_of
from workbooks.tables.formats.ranges import table_from_rows
from workbooks.tables.headers import SEARCHED_ROWS, Header, assign, find_header, lacking, likeliest_columns
from workbooks.tables.model import (
    IDS,
    LONG_ID,
    MEASURED,
    MOST_ROWS,
    Column,
    ReadOptions,
    Table,
    evidence,
    require_few_rows,
)
from workbooks.tables.text import looks_numeric, words
from workbooks.xlsx.package import require_small
from workbooks.xlsx.values import readings

Progress = Callable[[float], None]

_SEPARATORS = ";\t,|"
_NO_SEPARATOR = "\x1f"
_HEAD = 2**16
_MOST_UNHEADED = 20_000
_MOST_COMPRESSION = 1100
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Windows-1252. Only names and currency signs depend on it."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("riskload.windows", _as_windows)


@contextmanager
def _unpacked(path: Path) -> Iterator[tuple[IO[bytes], Any]]:
    """The file, and its contents."""
    with path.open("rb") as file:
        zipped = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        try:
            yield file, gzip.GzipFile(fileobj=file) if zipped else file
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip file is damaged or cut short") from None


def _encoding(head: bytes) -> str:
    for mark, name in _BOMS.items():
        if head.startswith(mark):
            return name
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def _check_size(path: Path) -> None:
    """Refuse an oversized file before any of it is parsed."""
    with _unpacked(path) as (file, contents):
        size = packed = path.stat().st_size
        if contents is not file:  # the trailer has the unpacked size, less any multiple of 4 GB
            file.seek(max(packed - 4, 0))
            size = int.from_bytes(file.read(4), "little")
            file.seek(0)
            if size > packed * _MOST_COMPRESSION:
                raise EOFError
        require_small(size)
        lines = unpacked = 0
        may_be_long = (size if contents is file else max(size, 10 * packed)) > 2 * MOST_ROWS
        while may_be_long and (block := contents.read(2**22)):
            lines, unpacked = lines + (block.count(b"\n") or block.count(b"\r")), unpacked + len(block)
            require_few_rows(lines - SEARCHED_ROWS)
            require_small(unpacked)


class _Guarded(io.TextIOWrapper):
    """Text with no NUL, which the parser would take as the end of a cell, and of bounded length."""

    _length = 0

    def read(self, size: int | None = -1, /) -> str:
        text = super().read(size)
        self._length += len(text)
        require_small(self._length)
        if "\0" in text:
            raise InputError("the file is not text, or is damaged: save it as CSV or .xlsx")
        return text.replace("\x1a", "")


def table_from_text_file(path: Path, options: ReadOptions, progress: Progress | None) -> Table:
    _check_size(path)
    with _opened(path) as (_, text):
        head = text.read(_HEAD)
        lines = head.split("\n")[: None if (whole := len(head) < _HEAD) else -1]
        declared = re.match(r'"?sep=(.)"?\s*$', lines[0] if lines else "", re.IGNORECASE)
        separators = declared[1] if declared else _SEPARATORS
        marked = _with_dittos(lines, separators) if whole else lines
        separator, rows = _split(marked[:200], separators, options)
        header = find_header(rows, options)
        if header is None or (whole and (marked != lines or _is_slight(header, rows))):
            rows = _parse((marked if whole else (head + text.read()).split("\n"))[bool(declared) :], separator)
            if len(rows) > _MOST_UNHEADED and len(rows[SEARCHED_ROWS]) > 3:
                raise lacking(likeliest_columns(rows), options)
            return table_from_rows(rows, options, wary=separator in ";\t", first_row=1 + bool(declared))
    names, body = header.names, rows[header.last + 1 :]
    if any(cell.strip() for row in body[:1] for cell in row[len(names) :]):
        raise InputError(f"row {header.last + 2} {text_rows.OVERFLOW}")  # pandas would cut a first row short
    mark = options.mark or _sample_mark(names, body, options)
    # In a comma-separated file a bare 1.234 is a decimal, though that settles nothing about a quoted "1,234".
    bare = mark or ("." if separator == "," and not any("," in "".join(row) for row in body) else None)
    layout = text_rows.Layout(separator, len(names), bare)
    table = table_of(names, _blocks(path, header.last, layout, progress), options, header.last + 2)
    if ids := tuple(column.place for column in table.columns if _was_rounded(column)):
        table = table_of(names, _blocks(path, header.last, layout._replace(texts=ids), None), options, header.last + 2)
    return replace(table, mark=mark, wary=separator in ";\t", titles=header.titles)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[IO[bytes], IO[str]]]:
    """The file, and its text."""
    with _unpacked(path) as (file, contents):
        encoding = _encoding(contents.read(4096))
        contents.seek(0)
        yield file, _Guarded(contents, encoding, errors="riskload.windows")


def _is_slight(header: Header, rows: list[list[str]]) -> bool:
    """Whether a header may be only a title, or the first column of a table that runs across."""
    return sum(map(bool, header.names)) == 1 or not any(rows[header.last + 1 :])


def _blocks(path: Path, header: int, layout: text_rows.Layout, progress: Progress | None) -> Iterator[list[Column]]:
    """The rows under the one at place `header`."""
    whole = None if header else text_rows.at_once(path, layout)
    with _opened(path) as (file, text):
        reader = csv.reader(iter(text.readline, ""), delimiter=layout.separator, skipinitialspace=True)
        for _ in range(header + 1):
            next(reader)
        for block in [whole] if whole else text_rows.in_blocks(text, layout, header + 2):
            yield block
            if progress:
                progress(1.0 if whole else file.tell() / max(path.stat().st_size, 1))


def _was_rounded(column: Column) -> bool:
    """Whether ids were parsed as numbers that cannot tell them apart: very long ones, or 2020.1 and 2020.10."""
    if column.role in MEASURED:
        return False
    return bool(np.fmax.reduce(column.numbers) >= LONG_ID or (column.role in IDS and (column.sampled % 1).any()))


def _with_dittos(lines: list[str], separators: str) -> list[str]:
    """A lone quote is a ditto mark, and opens no quotation, if every row then has the same number of cells."""
    for separator in separators if any('"' in line for line in lines) else "":
        rows = [line.split(separator) for line in lines]
        lone = [n for n, row in enumerate(rows) if '"' in map(str.strip, row)]
        if lone and len({len(row) for row in rows[max(lone[0] - 1, 0) :] if any(row)}) == 1 < len(rows[lone[0]]):
            return [separator.join(words.DITTO if cell.strip() == '"' else cell for cell in row) for row in rows]
    return lines


def _parse(lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        raise InputError("the file cannot be read as CSV: it has an unclosed quote, or a very long cell") from None


def _split(lines: list[str], separators: str, options: ReadOptions) -> tuple[str, list[list[str]]]:
    """The separator that finds the best header or, where there is none, the one that the numbers use."""
    parsed = {each: _parse(lines, each) for each in separators if any(each in line for line in lines)}
    headers = {each: find_header(rows, options) for each, rows in parsed.items()}
    if scores := {each: (h.score, len(h.names)) for each, h in headers.items() if h and len(h.names) > 1}:
        return (best := max(scores, key=scores.__getitem__)), parsed[best]
    single = _parse(lines, _NO_SEPARATOR)
    data = [line for line in lines if re.match(r"\W*\d", line)]
    for separator, rows in parsed.items():
        if separator != "," and any(separator in line for line in data or lines):
            return separator, rows
    cells = [cell for row in _parse(data, _NO_SEPARATOR) for cell in row]
    titles = [line for line in lines[: lines.index(data[0]) if data else 0] if line.strip()][-1:]
    regular = len({len(row) for row in _parse(data, ",")}) == 1
    one_column = "decimal" in options or not regular or (titles and "," not in titles[0])
    padded = any(line.rstrip().endswith(",") for line in lines[:1])  # as Excel pads a title
    if find_header(single, options) is not None and one_column and not padded:
        return _NO_SEPARATOR, single
    separator = (
        _NO_SEPARATOR if one_column and (cells or "," not in "".join(lines)) and all(map(looks_numeric, cells)) else ","
    )
    return separator, _parse(lines, separator)


def _sample_mark(names: list[str], rows: list[list[str]], options: ReadOptions) -> str | None:
    """The decimal mark that the parser may apply by itself, judged from the first rows."""
    used = [i for i, cast in enumerate(assign(names, options)) if cast.role in MEASURED]
    marks = evidence(readings(row[i]) for row in rows[:100] for i in used if i < len(row))
    return marks[0] if len(marks) == 1 else None
