"""Losses already read and layers already priced, kept by content, because thousands of cells often share one range."""

import pickle
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from engine import Assumptions, Layer, LayerPrice, price_programme
from engine.layers.cover import AnyLoss
from engine.programme.assumptions import never_set
from workbooks.tables.sources import Reading, Source, build_loss, files_in, path_in, unwrapped
from xlfuncs.functions import cells

MOST_KEPT = 16
MOST_BYTES = 200_000_000
"""The bound on the summed size of what the kept losses were read from. The newest is always kept."""
MOST_PRICES = 200


class _File(NamedTuple):
    """It changes whenever the file does, or the folder that a relative name is taken from."""

    path: Path
    size: int = 0
    state: object = None


class _Entry(NamedTuple):
    reading: Reading
    size: int
    prices: dict[tuple[Layer, Assumptions, tuple[str, ...]], LayerPrice]
    files: list[_File]


_kept: OrderedDict[Any, _Entry] = OrderedDict()


def loss_from(value: Any, options: dict[str, str], default_basis: str | None = None) -> AnyLoss:
    return reading_of(value, options, default_basis).loss


def reading_of(value: Any, options: dict[str, str], default_basis: str | None = None) -> Reading:
    return _entry(value, options, default_basis).reading


def prices_of(
    value: Any, options: dict[str, str], layers: Sequence[Layer], assumptions: Assumptions
) -> list[LayerPrice]:
    """Cells that pick different items of one layer share its figures, for as long as the loss is kept."""
    reading, _, prices, _ = _entry(value, options, None)
    if len(prices) > MOST_PRICES:
        prices.clear()
    fresh = price_programme(reading.loss, layers, assumptions)
    unset = never_set(assumptions)  # a default equals the same number typed, but has a caution
    return [prices.setdefault((price.layer, assumptions, unset), price) for price in fresh]


def _entry(value: Any, options: dict[str, str], default_basis: str | None) -> _Entry:
    source = unwrapped(cells.rows_of("loss", value))
    content, size = _fingerprint(source)
    key = content, tuple(options.items()), default_basis
    if key in _kept and _kept[key].files == _states(path for path, *_ in _kept[key].files):
        _kept.move_to_end(key)
        return _kept[key]
    files = _states(files_in(source))
    entry = _Entry(build_loss(source, options, default_basis), size + sum(file.size for file in files), {}, files)
    if content is not None:
        _kept[key] = entry
        while len(_kept) > MOST_KEPT or (len(_kept) > 1 and sum(kept.size for kept in _kept.values()) > MOST_BYTES):
            _kept.popitem(last=False)
    return entry


def content_of(source: Source | None) -> Any:
    """Something that changes whenever one table's cells do, or the file that it names."""
    return _state(path) if (path := path_in(source)) else _fingerprint(source)[0] or object()


def _fingerprint(source: Any) -> tuple[Any, int]:
    """Something that changes whenever the source's own text or cells do, or None; and their size in bytes."""
    if isinstance(source, str):
        return source, 0
    with suppress(pickle.PicklingError, TypeError, AttributeError):
        return cells.digest_of(source)
    return None, 0


def _states(paths: Iterable[Path]) -> list[_File]:
    return [_state(path) for path in paths]


def _state(path: Path) -> _File:
    try:
        status = path.stat()
    except OSError:
        return _File(path)
    return _File(path, status.st_size, (path.absolute(), status.st_mtime_ns, status.st_ctime_ns, status.st_ino))


def clear() -> None:
    _kept.clear()
