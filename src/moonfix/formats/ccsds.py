"""The key = value notation that CCSDS OEM and TDM files share.

The CCSDS libraries for Python either reject ordinary real files or take seconds over a small one;
docs/formats.md has the trial.
"""

import re
from dataclasses import dataclass, field

from moonfix.errors import InputError
from moonfix.formats.text import Text
from moonfix.moon.time import SCALES

_UNIT = re.compile(r"\s*\[[^\]]*\]$")


@dataclass
class Segment:
    """A metadata block, by upper-case key with its line, and the data lines that follow it."""

    text: Text
    line: int
    metadata: dict[str, tuple[int, str]] = field(default_factory=dict)
    data: list[tuple[int, str]] = field(default_factory=list)

    def word(self, key: str, default: str | None = None) -> str:
        """A value in upper case. With no default it is required."""
        if key in self.metadata:
            return self.metadata[key][1].upper()
        if default is None:
            raise self.text.error(self.line, f"the metadata lack {key}")
        return default

    def number(self, key: str) -> float:
        """Zero if the key is absent."""
        return self.text.number(*self.metadata.get(key, (self.line, "0")))

    def error(self, key: str, cause: str) -> InputError:
        line, value = self.metadata[key]
        return self.text.error(line, f"{key} = {value}: {cause}")

    @property
    def scale(self) -> str:
        if self.word("TIME_SYSTEM") not in SCALES:
            raise self.error("TIME_SYSTEM", f"must be one of {', '.join(SCALES)}")
        return self.word("TIME_SYSTEM")


def message_kind(text: Text) -> str:
    """OEM, TDM or another CCSDS name; empty if the file is no CCSDS message."""
    if text.find(r"<(\?xml|oem|tdm|ndm)\b"):
        raise InputError(f"{text.path}: is XML; only the KVN form of CCSDS messages is read")
    match = text.find(r"CCSDS_(\w+)_VERS\b")
    return match[1].upper() if match else ""


def segments(text: Text) -> list[Segment]:
    """Split a message. Comments and covariance blocks are left out."""
    found: list[Segment] = []
    block, opened, in_header = "", 0, True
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
                found.append(Segment(text, line))
                in_header = False
        elif block and upper == f"{block}_STOP":
            block = ""
        elif block == "META":
            key, equals, value = (part.strip() for part in content.partition("="))
            value = _UNIT.sub("", value).strip("\"'")
            if not equals:
                raise text.error(line, f"expected KEY = value or META_STOP, not {content[:40]!r}")
            if value and found[-1].metadata.setdefault(key.upper(), (line, value))[1] != value:
                raise text.error(line, f"{key} is given twice, with different values")
        elif upper.startswith("CCSDS_"):
            in_header = True  # another message was appended
        elif block != "COVARIANCE" and not in_header:
            found[-1].data.append((line, content))
    if block:
        raise text.error(opened, f"{block}_START has no {block}_STOP; the file may be cut short")
    if not found:
        raise InputError(f"{text.path}: has no META_START")
    return found
