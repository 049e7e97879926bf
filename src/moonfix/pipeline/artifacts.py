"""The workflow's cached files: NumPy archives with a format version, and never a pickle."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from moonfix.atomic import replacing
from moonfix.constants import Row
from moonfix.errors import InputError

FORMAT_VERSION = 3

Record = TypeVar("Record")


def _add(archive: zipfile.ZipFile, name: str, value: Any) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        np.lib.format.write_array(member, np.asarray(value), allow_pickle=False)


@contextmanager
def new_archive(path: str | Path) -> Iterator[zipfile.ZipFile]:
    """It holds the format's version, and takes the place of `path` only once it is whole."""
    with (
        replacing(Path(path)) as partial,
        zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        _add(archive, "format_version", FORMAT_VERSION)
        yield archive


def save(path: str | Path, **arrays: Any) -> None:
    with new_archive(path) as archive:
        for name, value in arrays.items():
            _add(archive, name, value)


@contextmanager
def opened_archive(path: str | Path) -> Iterator[Any]:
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


def as_plain(array: np.ndarray[Any, Any]) -> Any:
    """A plain value comes back as one, not as an array."""
    return array.item() if array.ndim == 0 else array


def load(path: str | Path) -> dict[str, Any]:
    with opened_archive(path) as archive:
        return {name: as_plain(archive[name]) for name in archive if name != "format_version"}


def record_fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def save_record(path: str | Path, record: Any) -> None:
    """A dataclass whose fields are arrays or plain values. `record_files` holds many."""
    save(path, **record_fields(record))


def load_record(path: str | Path, kind: type[Record]) -> Record:
    return kind(**load(path))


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
