"""A loss and its terms, from whatever the user has: notation, a range, or a file."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from engine import Terms, parse_loss
from engine.checks import InputError, quote, within
from engine.layers.cover import AnyLoss
from engine.losses.adjustment import NO_ADJUSTMENT
from engine.notation.adjustments import ADJUSTING_WORDS, THEN, adjustment_from
from engine.notation.contract import TERM_WORDS, term_settings, terms_from
from engine.notation.syntax import checked
from workbooks.tables.formats.files import table_from_file
from workbooks.tables.formats.ranges import table_from_rows
from workbooks.tables.formats.sheet_files import sheet_rows
from workbooks.tables.formats.text_files import Progress
from workbooks.tables.kinds.adjusted import adjusted_reading, as_source, sum_of
from workbooks.tables.kinds.ratios import PastYears, is_ratio_history, past_years
from workbooks.tables.kinds.result import Reading
from workbooks.tables.model import AS_RATIOS, LISTS, TABLE_WORDS, ReadOptions, Table, UnsettledError
from workbooks.tables.reading import read
from workbooks.tables.stacks import Part, parts_of, refuse_markers, stacked
from workbooks.tables.text import Account, shielded, unshielded, words
from workbooks.xlsx.values import Cell, error_name, is_blank, readings

__all__ = [
    "Reading",
    "build_loss",
    "combine_sources",
    "file_path",
    "names_file",
    "read_loss",
    "read_ratios",
    "sheet_rows",
    "split_terms",
    "unwrapped",
]

Source = str | Path | Sequence[Sequence[Cell]]


_Read = TypeVar("_Read")
_ILF_TABLE = re.compile(r"\bilf ?=[^,;=]*([,;] ?\d[^,;=]*)*", re.IGNORECASE)
"""Limit factors as a slip lists them, with the commas that otherwise part the terms."""
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(,\d{3})* ?[: ] ?\d)")
_NOT_OF_LOSSES = words.any_of("slip (treaty_)?terms(_and_conditions)? conditions wording notes? cover(_page)? read_me")
"""Sheets that cannot hold the losses which were meant, in place of a history beside them."""
_MOST_TRIALS, _MOST_BYTES_AGAIN = 8, 20_000_000


def split_terms(text: str, more: Sequence[str] = ()) -> tuple[dict[str, str], dict[str, str]]:
    """Terms text as two sets of settings: the contract's, and those that read or adjust the loss, or are `more`."""
    text = checked("terms", text)
    text = _ILF_TABLE.sub(lambda table: re.sub(r"[,;] ?", "/", _THOUSANDS.sub("", table[0].replace('"', ""))), text)
    text = shielded(text) if '"' in text else text
    for word, joint in (LISTS | {"inuring": THEN}).items():
        pattern = re.compile(rf"(?:^|[,;])\s*{word}\s*=([^,;]*)", re.IGNORECASE)
        if len(values := pattern.findall(text)) > 1:
            text = f"{pattern.sub('', text)}, {word}={joint.join(values)}"
    known = dict.fromkeys((*ADJUSTING_WORDS, *TABLE_WORDS, *more))
    given = {word: unshielded(value) for word, value in term_settings(text, known).items()}
    return {k: v for k, v in given.items() if k in TERM_WORDS}, {k: v for k, v in given.items() if k not in TERM_WORDS}


def names_file(text: str) -> bool:
    """Whether text is meant as a file's name. Notation has name=value in brackets, and no extension."""
    text = text.strip()
    return bool(re.search(r"\.[A-Za-z]\w{0,6}\"?$", text)) or (("/" in text or "\\" in text) and "=" not in text)


def file_path(text: str | Path) -> Path:
    """Windows' "Copy as path" puts quotes around it."""
    if "\0" in str(text):
        raise InputError("a file's name cannot hold a NUL character")
    return Path(str(text).strip().strip('"'))


def unwrapped(source: Source) -> Source:
    """A range whose only content is one cell of text holds notation, or a file's name."""
    if isinstance(source, str | Path):
        return source
    first = list(islice((cell for row in source for cell in row if not is_blank(cell)), 2))
    if not first:
        raise InputError("loss is blank: give notation such as lognormal(mean=50, cv=2.3), a range, or a file")
    if len(first) == 1 and isinstance(first[0], str) and not (readings(first[0]) or error_name(first[0])):
        return first[0]
    return source


def is_empty(source: Source | None) -> bool:
    return source is None or (not isinstance(source, str | Path) and all(is_blank(c) for row in source for c in row))


def path_in(source: Source | None) -> Path | None:
    """The file that a source names, if it names one."""
    source = None if source is None or is_empty(source) else unwrapped(source)
    return file_path(source) if isinstance(source, Path) or (isinstance(source, str) and names_file(source)) else None


def table_in(
    name: str, source: Source, options: ReadOptions, progress: Progress | None = None, first_row: int = 1
) -> Table:
    table = _table_in(name, source, options, progress, first_row)
    refuse_markers(table)
    return table


def _table_in(name: str, source: Source, options: ReadOptions, progress: Progress | None, first_row: int) -> Table:
    if path := path_in(source):
        return table_from_file(path, options, progress)
    if is_empty(source) or isinstance(rows := unwrapped(source), str | Path):
        raise InputError(f"{name} must be a range that holds a table, or a file's name with its extension")
    if "sheet" in options:
        raise InputError(f"{options.spelt('sheet')}= applies to a workbook file, and this table is a range")
    return table_from_rows(rows, options, first_row=first_row)


@np.errstate(all="ignore")
def naming_all_missing(attempt: Callable[[ReadOptions], _Read], options: ReadOptions, *sources: Source | None) -> _Read:
    """If it is refused for want of a term, try its advice, so that the refusal also names what would be asked next."""
    try:
        return attempt(options)
    except UnsettledError as first:
        missing = [first]
    slow = any(path.stat().st_size > _MOST_BYTES_AGAIN for path in map(path_in, sources) if path and path.is_file())
    while missing[-1].trial and len(missing) < _MOST_TRIALS and not slow:
        options = options.plus(**missing[-1].trial)
        try:
            attempt(options)
        except UnsettledError as error:
            if all(error.args != earlier.args for earlier in missing):
                missing.append(error)
                continue
        except InputError:
            pass  # it may be the fault of a term that was only tried
        break
    raise InputError(". Also, ".join(map(str, missing)))


def build_loss(
    source: Source, terms: Mapping[str, str], default_basis: str | None = None, progress: Progress | None = None
) -> Reading:
    """The terms that adjust a loss apply to the whole of a sum. The rest read a table that has no marker."""
    adjustment, terms = adjustment_from(terms), reading_part(terms)
    if not (parts := parts_of(source)):
        return adjusted_reading(_one_source(source, terms, default_basis, progress), adjustment)
    of_all = {"units": terms.pop("units")} if "units" in terms else {}
    if terms and parts[0].terms is not None:
        word = next(iter(terms))
        raise InputError(f"{word}= says how to read one table, but each source here has its own terms: move it there")
    readings = []
    for number, part in enumerate(parts, start=1):
        with within(f"source {number}"):
            own = terms if part.terms is None else source_terms(part.terms)
            own = of_all | own if path_in(part.rows) or not isinstance(unwrapped(part.rows), str) else own
            try:
                reading = _one_source(part.rows, reading_part(own), default_basis, progress, part.first_row)
            except InputError as error:
                if part.terms is None or "the terms" not in str(error):
                    raise
                raise InputError(f"{error} (a source's own terms go after Source:, in the row above it)") from None
            readings.append(as_source(reading, adjustment_from(own)))
    return adjusted_reading(sum_of(readings), adjustment)


def reading_part(terms: Mapping[str, str]) -> dict[str, str]:
    """Without the terms that adjust the loss."""
    return {word: text for word, text in terms.items() if word not in ADJUSTING_WORDS}


def source_terms(text: str) -> dict[str, str]:
    contract, own = split_terms(text)
    if contract:
        raise InputError(f"{next(iter(contract))}= is a layer's term, and not a source's: give it where it is priced")
    return own


def first_source(source: Source, terms: Mapping[str, str]) -> tuple[Source, Mapping[str, str]]:
    """A stack's first source with the terms that read it, or any other loss as it is."""
    if not (parts := parts_of(source)):
        return source, terms
    return parts[0].rows, terms if parts[0].terms is None else source_terms(parts[0].terms)


def files_in(source: Source) -> list[Path]:
    """Those that a loss is read from."""
    each: list[Source] = [part.rows for part in parts_of(source)]
    return [path for path in map(path_in, each or [source]) if path]


def combine_sources(sources: Sequence[tuple[Source, str]]) -> str | list[list[Cell]]:
    """Independent losses, each with its terms, as one: notation if they all are, and otherwise one stack of them.

    A loss is notation, a file's name, or rows of cells. Its terms say how to read it, and how to adjust it.
    """
    parts: list[Part] = []
    for number, (source, terms) in enumerate(sources, start=1):
        with within(f"source {number}"):
            parts += _parts(unwrapped(source), checked("terms", terms))
    texts = [text for part in parts if isinstance(text := unwrapped(part.rows), str) and not names_file(text)]
    if len(texts) == len(parts) and not any(part.terms for part in parts):
        return " + ".join(text.strip() for text in texts)
    return stacked(parts)


def _parts(source: Source, terms: str) -> list[Part]:
    own = source_terms(terms)
    if isinstance(source, str | Path):
        return [Part([[str(source)]], terms)]
    if not (parts := parts_of(source)):
        return [Part(source, terms)]
    if adjustment_from(own) != NO_ADJUSTMENT or (own and parts[0].terms is not None):
        raise InputError(f"{next(iter(own))}= cannot apply to a loss that is already a sum: give it to each source")
    return [part._replace(terms=terms) if part.terms is None else part for part in parts]


def _one_source(
    source: Source, terms: Mapping[str, str], basis: str | None, progress: Progress | None, first_row: int = 1
) -> Reading:
    source = unwrapped(source)
    if not isinstance(source, str) or names_file(source):

        def attempt(options: ReadOptions) -> Reading:
            return read(table_in("loss", source, options, progress, first_row), basis)

        try:
            return naming_all_missing(attempt, ReadOptions(terms), source)
        except InputError:
            if (options := as_ratios(source, ReadOptions(terms))) is None:
                raise
        return naming_all_missing(attempt, options, source)
    if terms and "(" not in source:
        raise InputError(f"the loss {quote(source)} is not notation, nor a file's name with its extension")
    if terms:
        raise InputError(f"{next(iter(terms))}= says how to read a table, but this loss is notation: leave it out")
    with np.errstate(all="ignore"):
        return Reading(parse_loss(source), Account())


def as_ratios(source: Source, options: ReadOptions) -> ReadOptions | None:
    """For a table that cannot be read as losses: the terms that read it as a history of loss ratios, if it is one."""
    if isinstance(source, str | Path):
        small = (path := file_path(source)).is_file() and path.stat().st_size < _MOST_BYTES_AGAIN / 10
    else:
        small = sum(not all(map(is_blank, row)) for row in islice(source, 1000)) < 500
    if small and not options.keys() & {"table", "years"}:
        with suppress(InputError):
            table = table_in("loss", source, options := options.plus(table=AS_RATIOS))
            rivals = [name for name in table.account.other_sheets if not words.is_just(_NOT_OF_LOSSES, name)]
            if ("sheet" in options or not rivals) and is_ratio_history(table):
                return options
    return None


def read_ratios(source: Source, terms: Mapping[str, str]) -> tuple[PastYears, Account]:
    def attempt(options: ReadOptions) -> tuple[PastYears, Account]:
        return past_years(table := table_in("history", source, options)), table.account

    options = ReadOptions({"table": AS_RATIOS, **terms})
    if not options.of_ratios:
        raise InputError(f"table={options['table']} does not apply to a history of loss ratios: leave it out")
    return naming_all_missing(attempt, options, source)


def read_loss(source: Source, terms: str = "") -> tuple[AnyLoss, Terms]:
    """The loss in notation, a file or rows of cells, and the contract's part of the terms text."""
    contract, options = split_terms(terms)
    return build_loss(source, options).loss, terms_from(contract)
