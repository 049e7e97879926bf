"""The workflow's cached files: NumPy archives with a format version, and never a pickle."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from moonfix.atomic import replacing
from moonfix.constants import Array, Row
from moonfix.errors import InputError
from moonfix.pipeline import packing

FORMAT_VERSION = 2

Record = TypeVar("Record")


def _save(
    path: str | Path, arrays: Iterable[tuple[str, Any]], shrinks: Callable[[Array], bool]
) -> None:
    """One array at a time, so that a job's memory does not grow with its chunk.

    Those that `shrinks` picks are compressed.
    """
    with (
        replacing(Path(path)) as partial,
        zipfile.ZipFile(partial, "w", compresslevel=1) as archive,
    ):
        for name, value in chain([("format_version", FORMAT_VERSION)], arrays):
            array = np.asarray(value)
            archive.compression = zipfile.ZIP_DEFLATED if shrinks(array) else zipfile.ZIP_STORED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def save(path: str | Path, **arrays: Any) -> None:
    _save(path, arrays.items(), lambda _: True)


@contextmanager
def _opened(path: str | Path) -> Iterator[Any]:
    """The archive's checksums catch any change to an array as it is read."""
    damage = OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error
    try:
        with np.load(path, allow_pickle=False) as archive:
            if archive["format_version"] != FORMAT_VERSION:
                raise InputError(
                    f"{path}: is from another version of moonfix; delete it and run again"
                )
            yield archive
    except damage as error:
        raise InputError(f"{path}: is damaged; delete it and run again") from error


def _plain(array: np.ndarray[Any, Any]) -> Any:
    return array.item() if array.ndim == 0 else array


def load(path: str | Path) -> dict[str, Any]:
    with _opened(path) as archive:
        return {name: _plain(archive[name]) for name in archive if name != "format_version"}


def _record_arrays(records: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    count = 0
    for count, record in enumerate(records, 1):
        for field in fields(record):
            name, value = f"{count}.{field.name}", getattr(record, field.name)
            if packing.is_worth_packing(value):
                yield from ((f"{name}.{part}", one) for part, one in packing.pack(value).items())
            else:
                yield name, value
    yield "count", count


def save_records(path: str | Path, records: Iterable[Any]) -> None:
    """Dataclasses whose fields are arrays or plain values."""
    _save(path, _record_arrays(records), packing.is_worth_compressing)


def load_records(path: str | Path, kind: type[Record]) -> Iterator[Record]:
    """One at a time."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    with _opened(path) as archive:
        stored = set(archive.files)

        def read(name: str) -> Any:
            if f"{name}.exponents" not in stored:
                return _plain(archive[name])
            parts = (part for part in packing.PARTS if f"{name}.{part}" in stored)
            return packing.unpack({part: archive[f"{name}.{part}"] for part in parts})

        for k in range(1, archive["count"] + 1):
            yield kind(*(read(f"{k}.{name}") for name in names))


def load_record(path: str | Path, kind: type[Record]) -> Record:
    """The first."""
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
            return bool(archive["format_version"] < FORMAT_VERSION)
        return False  # a damaged file is named when it is read

    if any(map(is_outdated, [*cache.glob("*.npz"), *cache.glob("gravity/*.npz")])):
        for path in filter(is_outdated, sorted(cache.rglob("*.npz"), key=lambda p: -len(p.parts))):
            path.unlink()
