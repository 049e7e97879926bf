"""The workflow's cached files: NumPy archives with a format version, and never a pickle."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from moonfix.atomic import replacing
from moonfix.constants import Row
from moonfix.errors import InputError

FORMAT_VERSION = 1

Record = TypeVar("Record")


def save(path: Path, **arrays: Any) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, allow_pickle=False, format_version=FORMAT_VERSION, **arrays)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """The archive's checksums catch any change to an array as it is read."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            if archive["format_version"] != FORMAT_VERSION:
                raise InputError(f"{path}: was written by a newer moonfix")
            yield archive
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is damaged; delete it and run again") from error


def _plain(array: np.ndarray[Any, Any]) -> Any:
    return array.item() if array.ndim == 0 else array


def load(path: Path) -> dict[str, Any]:
    with _opened(path) as archive:
        return {name: _plain(archive[name]) for name in archive if name != "format_version"}


def save_records(path: Path, records: Iterable[Any]) -> None:
    """Dataclasses whose fields are arrays or plain values."""
    arrays: dict[str, Any] = {}
    count = 0
    for count, record in enumerate(records, 1):
        arrays |= {f"{count}.{f.name}": getattr(record, f.name) for f in fields(record)}
    save(path, count=count, **arrays)


def load_records(path: Path, kind: type[Record]) -> Iterator[Record]:
    """One at a time, so that a job's memory does not grow with its chunk."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    with _opened(path) as archive:
        for k in range(1, archive["count"] + 1):
            yield kind(*(_plain(archive[f"{k}.{name}"]) for name in names))


def save_rows(path: Path, rows: Iterable[Row]) -> None:
    """A table, by column. A number that a row lacks is NaN."""
    rows = list(rows)
    names = dict.fromkeys(name for row in rows for name in row)
    save(path, **{name: np.array([row.get(name, np.nan) for row in rows]) for name in names})
