"""One segment of a CCSDS Tracking Data Message (503.0-B): its participants and its records."""

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moonfix.constants import Array
from moonfix.formats.ccsds import Segment, split_unit, standard_number

# In order of preference, where a segment has several.
OBSERVABLES = ("RECEIVE_FREQ", "DOPPLER_INTEGRATED", "DOPPLER_INSTANTANEOUS")

_APPLIED_DATA = (
    *OBSERVABLES,
    "RANGE",
    "TRANSMIT_FREQ",
    "TRANSMIT_FREQ_RATE",
    "CLOCK_BIAS",
    "CLOCK_DRIFT",
)
_APPLIED_METADATA = (
    "TIME_SYSTEM PARTICIPANT MODE PATH TIMETAG_REF INTEGRATION_INTERVAL INTEGRATION_REF FREQ_OFFSET"
    " TRANSMIT_DELAY RECEIVE_DELAY CORRECTION_DOPPLER CORRECTION_RECEIVE CORRECTION_TRANSMIT"
    " CORRECTIONS_APPLIED CORRECTION_RANGE RANGE_UNITS RANGE_MODULUS TURNAROUND_NUMERATOR"
    " TURNAROUND_DENOMINATOR"
)
# The rest of the standard's metadata: labels, and what concerns other kinds of data.
_HARMLESS_METADATA = (
    r"TRACK_ID|DATA_(TYPES|QUALITY)|(START|STOP)_TIME|EPHEMERIS_NAME|(TRANSMIT|RECEIVE)_BAND"
    r"|RANGE_MODE|ANGLE_TYPE|REFERENCE_FRAME|INTERPOLATION(_DEGREE)?|DOPPLER_COUNT_\w+"
    r"|CORRECTION_(ANGLE|MAG|RCS|ABERRATION_\w+)"
)
_LINE = re.compile(r"([A-Za-z]\w*?)(?:_(\d))?\s*=\s*(\S.*?)\s+(\S+(?:\s*\[.*\])?)")


@dataclass(frozen=True, eq=False)
class TdmSegment:
    """Participants are known by their numbers within a segment, and by their names across them."""

    segment: Segment
    takes_ranges: bool = True

    @cached_property
    def _lines(self) -> dict[tuple[str, str], list[tuple[int, str, str]]]:
        """By keyword and participant's number. Their values are read only if they are needed."""
        self.segment.refuse_misspelt(_APPLIED_METADATA.split(), _HARMLESS_METADATA)
        text, found = self.segment.text, defaultdict(list)
        for line, content in self.segment.data:
            match = _LINE.fullmatch(content[:1000])
            if not match:
                raise text.error(line, f"expected KEYWORD = epoch value, not {content[:50]!r}")
            found[match[1].upper(), match[2] or ""].append((line, match[3], match[4]))
        for (keyword, _), ((line, _, _), *_) in found.items():
            if keyword not in _APPLIED_DATA:
                for meant in difflib.get_close_matches(keyword, _APPLIED_DATA, 1, 0.85):
                    raise text.error(
                        line, f"{keyword} is not in the standard; did you mean {meant}?"
                    )
        return dict(found)

    def numbers(self, keyword: str) -> list[str]:
        """The participants that have records of a keyword. A record with no number gives ""."""
        return [number for name, number in self._lines if name == keyword]

    def first_line(self, keyword: str, number: str) -> int:
        return self._lines[keyword, number][0][0]

    def records(self, keyword: str, number: str = "") -> Array:
        """Rows of line, time and value."""
        text, rows = self.segment.text, []
        lines = self._lines.get((keyword, number), [])
        scale = self.segment.scale if lines else ""
        for line, epoch, value in lines:
            missing = keyword in (*OBSERVABLES, "RANGE") and split_unit(value)[0].lower() == "nan"
            amount = np.nan if missing else standard_number(text, line, value)
            rows.append((line, text.time(line, epoch, scale), amount))
        return np.reshape(rows, (-1, 3))

    def name(self, number: str) -> str:
        return self.segment.word(f"PARTICIPANT_{number}", f"PARTICIPANT {number}")

    @cached_property
    def path(self) -> list[str]:
        """The numbers along the signal's way. Without PATH, the records tell who receives."""
        if "PATH" in self.segment.metadata:
            return re.findall(r"\d+", self.segment.word("PATH"))
        receiver = next(filter(None, self.numbers("RECEIVE_FREQ")), "2")
        return ["2" if receiver == "1" else "1", receiver]

    @property
    def link(self) -> tuple[str, ...]:
        return tuple(map(self.name, self.path))

    @property
    def band(self) -> str:
        return self.segment.word("RECEIVE_BAND", "")

    @property
    def keywords(self) -> set[str]:
        return {keyword for keyword, _ in self._lines}

    @property
    def is_two_way(self) -> bool:
        return len(self.path) == 3

    @property
    def has_data(self) -> bool:
        return bool(self.keywords & {*OBSERVABLES, "RANGE"})

    @property
    def has_ranges(self) -> bool:
        """Of a kind that can be used. Range units need an agreement outside the file."""
        unit, mode = self.segment.word("RANGE_UNITS", "KM"), self.segment.word("RANGE_MODE", "")
        return (
            self.takes_ranges
            and "RANGE" in self.keywords
            and unit in ("KM", "S")
            and mode != "ONE WAY"
        )

    @property
    def why_no_ranges(self) -> str:
        """To follow the keyword in a note."""
        unit = self.segment.word("RANGE_UNITS", "KM")
        return "" if unit in ("KM", "S") else f" in {unit[:20]} rather than km or s"

    @property
    def observable(self) -> tuple[str, str] | None:
        """The keyword and number of what the end of the path measured."""
        keys = ((keyword, number) for keyword in OBSERVABLES for number in (*self.path[-1:], ""))
        return next((key for key in keys if key in self._lines), None)

    def require_usable(self) -> None:
        segment, path = self.segment, self.path
        if segment.word("MODE", "SEQUENTIAL") != "SEQUENTIAL":
            raise segment.error("MODE", "only undifferenced data can be used")
        if len(path) != 2 and not (self.is_two_way and path[0] == path[2] != path[1]):
            raise segment.error("PATH", "three-way or relayed data; it must be as 1,2 or 1,2,1")
        if "PATH" not in segment.metadata and "TURNAROUND_NUMERATOR" in segment.metadata:
            raise segment.error(
                "TURNAROUND_NUMERATOR", "suggests two-way data, and there is no PATH"
            )
        if segment.word("TIMETAG_REF", "RECEIVE") not in (
            "RECEIVE",
            *["TRANSMIT"] * self.is_two_way,
        ):
            raise segment.error("TIMETAG_REF", "one-way times must be those of reception")
        if self.observable or self.has_ranges:
            return
        for number in self.numbers("RECEIVE_FREQ"):
            raise segment.error("PATH", f"ends at another participant than RECEIVE_FREQ_{number}'s")
        if segment.word("RANGE_MODE", "") == "ONE WAY":
            raise segment.error("RANGE_MODE", "is for Delta-DOR, which cannot be used")
        if "RANGE" in self.keywords:
            raise segment.error("RANGE_UNITS", "must be km or s")
        raise segment.text.error(segment.line, "the segment's data are not of its path's end")

    @property
    def turnaround(self) -> float:
        """The transponder's ratio of frequencies, which is 1 unless it is stated."""
        keys = "TURNAROUND_NUMERATOR", "TURNAROUND_DENOMINATOR"
        if not self.is_two_way or not (stated := [x for x in keys if x in self.segment.metadata]):
            return 1.0
        numerator, denominator = map(self.segment.number, keys)
        if not (numerator > 0 and denominator > 0 and 0.01 < numerator / denominator < 100):
            raise self.segment.error(stated[0], "a turnaround needs two positive whole numbers")
        return numerator / denominator

    def correction(self, key: str) -> float:
        """What has still to be added to the data."""
        segment = self.segment
        if segment.number(key) == 0:
            return 0.0
        if segment.word("CORRECTIONS_APPLIED") not in ("YES", "NO"):
            raise segment.error("CORRECTIONS_APPLIED", "must be YES or NO")
        return segment.number(key) if segment.word("CORRECTIONS_APPLIED") == "NO" else 0.0

    def delay_s(self, key: str) -> float:
        if self.segment.number(key) < 0:
            raise self.segment.error(key, "cannot be negative")
        return self.segment.number(key)
