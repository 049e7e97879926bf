"""The key = value notation that CCSDS OEM and TDM files share.

Of the libraries for Python, ccsds-ndm-py 0.0.9 rejects a real station's TDM and a real OEM.
ccsds-ndm 3.1.1 reads them, but takes 3.9 s over 4,570 samples, which is longer than `locate`.
"""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from moonfix.errors import InputError
from moonfix.formats.text import Text
from moonfix.moon.time import SCALE_OF_NAME

_UNIT = re.compile(r"\s*\[([^\]]*)\]$")
_VERSION = r"CCSDS_(\w+)_VERS\b"
# The standards fix each keyword's unit, so a file that names another contradicts them.
_LARGEST = 1e30  # so that no change of unit overflows
_STANDARD_UNITS = {"", "s", "hz", "km", "km/s", "s/s", "hz/s", "km/s**2"}


def split_unit(value: str) -> tuple[str, str]:
    """`1.5 [s]` as its two parts."""
    match = _UNIT.search(value)
    return (value[: match.start()], match[1].strip()) if match else (value, "")


def standard_number(text: Text, line: int, value: str) -> float:
    """A number that may be followed by its unit."""
    value, unit = split_unit(value)
    if unit.lower() not in _STANDARD_UNITS:
        raise text.error(line, f"the unit is {unit!r}, but CCSDS messages use s, Hz, km and km/s")
    if abs(number := text.number(line, value)) > _LARGEST:
        raise text.error(line, f"{value[:40]} is too large for any unit")
    return number


@dataclass
class Segment:
    """A metadata block, by upper-case key with its line, and the data lines that follow it.

    `kind` is that of its message, such as OEM or TDM.
    """

    text: Text
    line: int
    kind: str
    metadata: dict[str, tuple[int, str]] = field(default_factory=dict)
    data: list[tuple[int, str]] = field(default_factory=list)
    covariance: list[tuple[int, str]] = field(default_factory=list)

    def state(self, line: int, key: str, value: str) -> None:
        """Take in one keyword of the metadata."""
        key, value = key.upper().replace("USABLE", "USEABLE"), value.strip().strip("\"'")
        if value and self.metadata.setdefault(key, (line, value))[1] != value:
            raise self.text.error(line, f"{key} is given twice, with different values")

    def word(self, key: str, default: str | None = None) -> str:
        """A value in upper case, with blanks for underscores. With no default it is required."""
        if key in self.metadata:
            return " ".join(self.metadata[key][1].upper().replace("_", " ").split())
        if default is None:
            raise self.text.error(self.line, f"the metadata lack {key}")
        return default

    def number(self, key: str) -> float:
        """Zero if the key is absent."""
        return standard_number(self.text, *self.metadata.get(key, (self.line, "0")))

    def error(self, key: str, cause: str) -> InputError:
        line, value = self.metadata[key]
        return self.text.error(line, f"{key} = {value}: {cause}")

    def refuse_misspelt(self, keywords: Iterable[str], harmless: str) -> None:
        """A slip in one of `keywords` would lose what it states. `harmless` matches the others."""
        keywords = list(keywords)
        for key in self.metadata:
            stem = re.sub(r"_\d$", "", key)
            if stem not in keywords and not re.fullmatch(harmless, stem):
                for meant in difflib.get_close_matches(stem, keywords, 1, 0.85):
                    raise self.error(key, f"is not in the standard; did you mean {meant}?")

    @property
    def scale(self) -> str:
        if self.word("TIME_SYSTEM") not in SCALE_OF_NAME:
            raise self.error("TIME_SYSTEM", f"must be one of {', '.join(SCALE_OF_NAME)}")
        return SCALE_OF_NAME[self.word("TIME_SYSTEM")]


def kvn_kind(text: Text) -> str:
    """OEM, TDM or another CCSDS name; empty if the file is no such message."""
    match = text.find(_VERSION)
    kind = match[1].upper() if match else ""
    # Nyx heads its OEMs as OMMs. A true OMM has no metadata block.
    return "OEM" if kind == "OMM" and text.find("META_START") else kind


def kvn_segments(text: Text) -> list[Segment]:
    """Split a message. Comments are left out."""
    found: list[Segment] = []
    block, opened, in_header, kind = "", 0, True, kvn_kind(text)
    for line, content in enumerate(text.lines, 1):
        content = content.strip()
        upper = content.upper()
        if not content or upper.startswith(("COMMENT", "#")):
            continue
        if upper in ("META_START", "DATA_START", "COVARIANCE_START"):
            if block:
                raise text.error(line, f"{block}_STOP is missing before {upper}")
            block, opened = upper.removesuffix("_START"), line
            if block == "META":
                found.append(Segment(text, line, kind))
                in_header = False
        elif block and upper == f"{block}_STOP":
            block = ""
        elif block == "META":
            key, equals, value = content.partition("=")
            if not equals:
                raise text.error(line, f"expected KEY = value or META_STOP, not {content[:40]!r}")
            found[-1].state(line, key.strip(), value)
        elif upper.startswith("CCSDS_"):
            in_header = True  # another message may have been appended
            kind = upper[6:9] if upper[6:9] in ("OEM", "TDM") else kind
        elif not in_header:
            lines = found[-1].covariance if block == "COVARIANCE" else found[-1].data
            lines.append((line, content))
    if block:
        raise text.error(opened, f"{block}_START has no {block}_STOP; the file may be cut short")
    if not found:
        raise InputError(f"{text.path}: has no META_START")
    return found
