"""Cached files of many records, such as a chunk's orbits.

They are written and read one at a time, so that a job's memory does not grow with its chunk. Each
record is one member of the archive: a line of JSON that lists its arrays, and then their bytes. A
NumPy file for each array would take several times as long to read.
"""

import json
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.pipeline import packing
from moonfix.pipeline.artifacts import Record, as_plain, new_archive, opened_archive, record_fields

_FOLDER = "records/"
_UNPACKED = "values"


def _encoded(record: Any) -> bytes:
    listing, contents = [], []
    for field, value in record_fields(record).items():
        worth_packing = packing.is_worth_packing(value)
        parts = packing.pack(value) if worth_packing else {_UNPACKED: np.asarray(value)}
        for part, array in parts.items():
            if array.dtype.hasobject:
                raise TypeError(f"{field} is neither an array nor a plain value")
            compressed = packing.is_worth_compressing(array)
            content = zlib.compress(array.tobytes(), 1) if compressed else array.tobytes()
            listing.append((field, part, array.dtype.str, array.shape, compressed, len(content)))
            contents.append(content)
    return b"".join([json.dumps(listing).encode(), b"\n", *contents])


def _decoded(member: BytesIO) -> dict[str, Any]:
    fields: dict[str, dict[str, Array]] = defaultdict(dict)
    for field, part, dtype, shape, compressed, size in json.loads(member.readline()):
        content = zlib.decompress(member.read(size)) if compressed else member.read(size)
        fields[field][part] = np.frombuffer(content, dtype).reshape(shape)
    return {
        field: as_plain(parts[_UNPACKED].copy()) if _UNPACKED in parts else packing.unpack(parts)
        for field, parts in fields.items()
    }


def save_records(path: str | Path, records: Iterable[Any]) -> None:
    """Dataclasses whose fields are arrays or plain values."""
    with new_archive(path) as archive:
        archive.compression = zipfile.ZIP_STORED
        for number, record in enumerate(records):
            # Unlike `writestr`, this stores no date, so the same records give the same bytes.
            with archive.open(f"{_FOLDER}{number}", "w", force_zip64=True) as member:
                member.write(_encoded(record))


def load_records(path: str | Path, kind: type[Record]) -> Iterator[Record]:
    with opened_archive(path) as archive:
        for number in range(len(archive.files) - 1):  # the other member is the version
            yield kind(**_decoded(BytesIO(archive.zip.read(f"{_FOLDER}{number}"))))


def first_record(path: str | Path, kind: type[Record]) -> Record:
    return next(load_records(path, kind))
