"""The workflow's cached files. Each opens with `numpy.load`, has a version and holds no pickle.

A record is a dataclass whose fields are arrays or plain values. In a file of many records, the
arrays are named "0/states", "1/states" and so on.
"""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from itertools import chain, groupby
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from moonfix.atomic import replacing
from moonfix.constants import Array, Row
from moonfix.errors import InputError

FORMAT_VERSION = 5
_VERSION_NAME = "format_version"

Record = TypeVar("Record")


def _write(path: str | Path, arrays: Iterable[tuple[str, Any]], compressed: bool = True) -> None:
    """As `np.savez`, but one array at a time, so that no chunk is held in memory."""
    method = zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
    with (
        replacing(Path(path)) as partial,
        zipfile.ZipFile(partial, "w", method, compresslevel=1) as archive,
    ):
        for name, value in chain([(_VERSION_NAME, FORMAT_VERSION)], arrays):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)


@contextmanager
def _opened(path: str | Path) -> Iterator[Any]:
    """The archive's checksums catch any change to an array as it is read."""
    damage = OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error
    try:
        with np.load(path, allow_pickle=False) as archive:
            if archive[_VERSION_NAME] != FORMAT_VERSION:
                raise InputError(
                    f"{path}: is from another version of moonfix; delete it and run again"
                )
            yield archive
    except damage as error:
        raise InputError(f"{path}: is damaged; delete it and run again") from error


def _as_saved(array: Array) -> Any:
    """A plain value comes back as one, not as an array."""
    return array.item() if array.ndim == 0 else array


def _fields(record: Any, prefix: str = "") -> list[tuple[str, Any]]:
    return [(prefix + field.name, getattr(record, field.name)) for field in fields(record)]


def save(path: str | Path, **arrays: Any) -> None:
    _write(path, arrays.items())


def load(path: str | Path) -> dict[str, Any]:
    with _opened(path) as archive:
        return {name: _as_saved(archive[name]) for name in archive if name != _VERSION_NAME}


def save_record(path: str | Path, record: Any) -> None:
    _write(path, _fields(record))


def load_record(path: str | Path, kind: type[Record]) -> Record:
    return kind(**load(path))


def save_records(path: str | Path, records: Iterable[Any]) -> None:
    """These hold orbits and signals, whose digits do not compress."""
    arrays = (pair for k, record in enumerate(records) for pair in _fields(record, f"{k}/"))
    _write(path, arrays, compressed=False)


def load_records(path: str | Path, kind: type[Record]) -> Iterator[Record]:
    with _opened(path) as archive:
        names = (name.split("/") for name in archive if name != _VERSION_NAME)
        for number, its_names in groupby(names, key=lambda parts: parts[0]):
            yield kind(**{name: _as_saved(archive[f"{number}/{name}"]) for _, name in its_names})


def first_record(path: str | Path, kind: type[Record]) -> Record:
    return next(load_records(path, kind))


def save_rows(path: str | Path, rows: Iterable[Row]) -> None:
    """A table, by column. What a row lacks is NaN, or empty in a column of text."""
    rows, columns = list(rows), {}
    for name in dict.fromkeys(name for row in rows for name in row):
        is_text = isinstance(next(row[name] for row in rows if name in row), str)
        columns[name] = np.array([row.get(name, "" if is_text else np.nan) for row in rows])
    save(path, **columns)


def discard_outdated(cache: Path) -> None:
    """Empty a cache that an earlier format wrote, so that it is rebuilt and never misread."""

    def is_outdated(path: Path) -> bool:
        with suppress(Exception), np.load(path, allow_pickle=False) as archive:
            return bool(archive[_VERSION_NAME] < FORMAT_VERSION)
        return False  # a damaged file is named when it is read

    if any(map(is_outdated, [*cache.glob("*.npz"), *cache.glob("gravity/*.npz")])):
        for path in filter(is_outdated, sorted(cache.rglob("*.npz"), key=lambda p: -len(p.parts))):
            path.unlink()
