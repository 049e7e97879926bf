"""A text file as people really save it, turned into clean lines."""

import codecs
import hashlib
import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from moonfix.constants import Files
from moonfix.errors import InputError
from moonfix.moon.daf import MAGIC
from moonfix.moon.time import parse_time

MAX_BYTES = 300_000_000
MAX_LINES = 3_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = {b"PK\x03\x04": "a zip archive or a workbook", b"\x1f\x8b": "gzip-compressed"}
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u202f\u2009", " ")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
)
_SIMULATED = re.compile(
    r"(\W*(COMMENT\s+|ORIGINATOR\s*=\s*)?|.*<(COMMENT|ORIGINATOR)>\s*)simulat", re.I
)


def read_bytes(path: Path, most: int) -> bytes:
    """The first `most` bytes."""
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def file_hash(path: Path) -> str:
    """SHA-256, in hexadecimal."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def is_binary_kernel(path: Path) -> bool:
    """A pipe is not read, since that would use it up."""
    return os.path.isfile(path) and read_bytes(path, 8).startswith(MAGIC)  # noqa: PTH113


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[offset:400:2].count(0) > 0.4 * len(data[:400]):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Whichever code page it is, the numbers and keywords in it are ASCII.
        return data.decode("cp1252", "replace")


def top_of(path: Path) -> str:
    """The start of any file as text, to tell its format by."""
    return _decode(read_bytes(path, 200_000))


@dataclass(frozen=True)
class Text:
    """The lines of a file. Line numbers count from 1."""

    path: Path
    lines: list[str]
    files: Files = ()

    @classmethod
    def read(cls, path: Path, max_bytes: int = MAX_BYTES) -> "Text":
        too_large = os.path.isfile(path) and path.stat().st_size > max_bytes  # noqa: PTH113
        data = b"" if too_large else read_bytes(path, max_bytes + 1)
        if too_large or len(data) > max_bytes:
            raise InputError(f"{path}: larger than the limit of {max_bytes / 1e6:g} MB")
        for mark, kind in _PACKED.items():
            if data.startswith(mark):
                raise InputError(f"{path}: is {kind}; save or unpack it as plain text")
        text = cls.of(path, _decode(data).rstrip("\0\x1a"))
        return replace(text, files=((str(path), hashlib.sha256(data).hexdigest()),))

    @classmethod
    def of(cls, path: Path, text: str) -> "Text":
        if (text.count("\n") or text.count("\r")) > MAX_LINES:
            raise InputError(f"{path}: longer than the limit of {MAX_LINES:,} lines")
        if "\0" in text:
            raise InputError(f"{path}: is binary, not text")
        if not text.isascii():
            text = text.translate(_LOOKALIKES)
        return cls(path, re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n"))

    @property
    def says_simulated(self) -> bool:
        """Whether a comment or the originator near the top begins with that word."""
        return any(_SIMULATED.match(line[:2000]) for line in self.lines[:12])

    def find(self, pattern: str) -> re.Match[str] | None:
        """The first line that begins with `pattern`, in any letter case."""
        match = re.compile(rf"\s*{pattern}", re.I).match
        return next(filter(None, (match(line[:2000]) for line in self.lines[:2000])), None)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def number(self, line: int, value: str) -> float:
        """A finite number. Fortran's 1.5D+03 is one too."""
        try:
            result = float(value.replace("D", "E").replace("d", "e"))
        except ValueError:
            result = math.nan
        if not math.isfinite(result) or "_" in value:
            raise self.error(line, f"{value[:40]!r} is not a finite number")
        return result

    def time(self, line: int, value: str, scale: str) -> float:
        """Ephemeris time of a date in `scale`."""
        try:
            return parse_time(value, scale)
        except InputError as error:
            raise self.error(line, str(error)) from error
