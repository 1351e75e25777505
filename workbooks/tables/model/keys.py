"""Numbering rows by what they share, quickly enough for millions of them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.arrays import Flags, Ints, Keys, Rows
from workbooks.tables.model.columns import Column

_HASHED_FROM, _BLOCK = 1000, 2**14
_MIXER = 0x5851F42D4C957F2D


def _combined(*keys: Keys) -> tuple[Ints, int]:
    """One whole number from 0 for each combination of keys, and a bound on those numbers."""
    combined, size = None, 1
    for key in keys:
        key = key.astype(np.int64, copy=False) if key.dtype.kind in "bi" else key
        low = key.min()
        span = key.max() - low + 1
        codes = key.astype(np.int64) if span * size < 2**62 and span + abs(low) < 2**52 else None
        if codes is not None and (key.dtype.kind == "i" or (codes == key).all()):
            codes -= int(low)
        else:
            values, codes = np.unique(key, return_inverse=True)
            span = len(values)
            combined, size = (None, 1) if combined is None else group(combined)
        if combined is None:
            combined = codes
        else:
            combined *= int(span)
            combined += codes
        size *= int(span)
    return np.asarray(combined), size


def in_blocks(values: Keys) -> Iterator[Keys]:
    """For a pass over many rows, where fresh memory for a whole copy would cost more than the arithmetic."""
    return (values[start : start + _BLOCK] for start in range(0, len(values), _BLOCK))


def kept_in_place(values: Ints, rows: Rows) -> Ints:
    """`values[rows]`, which overwrites `values` if the rows are flagged."""
    if isinstance(rows, slice) or rows.dtype != bool:
        return values[rows]
    end = 0
    for block, flags in zip(in_blocks(values), in_blocks(rows), strict=True):
        kept = block[flags]
        values[end : (end := end + len(kept))] = kept
    return values[:end]


def _ascends(key: Keys) -> bool:
    return bool((key[1:] >= key[:-1]).all())


def group(*keys: Keys) -> tuple[Ints, int]:
    """Number the distinct combinations of keys from 0, and count them."""
    if len(keys) == 1 and _ascends(key := keys[0]):
        sizes = np.diff(np.flatnonzero(key[1:] != key[:-1]), prepend=-1, append=len(key) - 1)
        return np.repeat(np.arange(len(sizes)), sizes), len(sizes)
    combined, size = _combined(*keys)
    if size <= 4 * len(combined):
        present = np.zeros(size, dtype=bool)
        present[combined] = True
        numbering = np.cumsum(present) - 1
        return combined if present.all() else numbering[combined], int(numbering[-1]) + 1
    ordered = np.sort(combined)
    if (ordered[1:] != ordered[:-1]).all():
        return np.arange(len(combined)), len(combined)
    distinct, codes = np.unique(combined, return_inverse=True)
    return codes, len(distinct)


def repeated(*keys: Keys) -> Ints:
    """The places of the rows that share their keys with another.

    Most tables have few, so short hashes, which are quick to sort, first rule out the rest.
    Rows in the order of their first key, as a model's years are, are searched a block at a time.
    """
    first = keys[0]
    if len(first) < _HASHED_FROM:
        rows = np.arange(len(first))
    else:
        starts = np.unique(np.searchsorted(first, first[::_BLOCK])).tolist() if _ascends(first) else [0]
        blocks = pairwise([*starts, len(first)])
        rows = np.concatenate([start + _sharing_a_hash([key[start:end] for key in keys]) for start, end in blocks])
    if not rows.size:
        return rows
    groups = group(*(key[rows] for key in keys))[0]
    return rows[np.bincount(groups)[groups] > 1]


def _sharing_a_hash(keys: list[Keys]) -> Ints:
    mixed = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        np.add(mixed, key, out=mixed, dtype=np.int64, casting="unsafe")  # any fraction is dropped
        mixed *= _MIXER
    hashes = mixed.view(np.uint32)[1::2].copy()
    ordered = np.sort(hashes)
    if not (again := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        return np.empty(0, dtype=np.intp)
    suspect = np.zeros(2**16, dtype=bool)
    suspect[again.astype(np.uint16)] = True
    return np.flatnonzero(suspect[hashes.astype(np.uint16)])


def varies(groups: Ints, *keys: Keys) -> Flags:
    """For each row, whether the keys differ within its group. `groups` is numbered from 0."""
    finer, count = group(groups, *keys)
    owner = np.zeros(count, dtype=np.intp)
    owner[finer] = groups
    return np.bincount(owner)[groups] > 1


def firsts(groups: Ints, order: Keys) -> Ints:
    """For each row, the place of the row of its group that is first by `order`."""
    ranked = np.lexsort((order, groups))
    return ranked[np.searchsorted(groups[ranked], groups)]


def keys_of(*columns: Column) -> list[Keys]:
    return [key for column in columns for key in column.keys]
