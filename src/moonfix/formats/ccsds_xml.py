"""The XML form of CCSDS OEM and TDM (505.0-B), read into the same segments as their KVN form."""

import re
from xml.parsers import expat

from moonfix.errors import InputError
from moonfix.formats.ccsds import Segment, kvn_kind, kvn_segments
from moonfix.formats.text import Text

_STATE = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_STATE_UNITS = ("", "km", "km", "km", "km/s", "km/s", "km/s")
_MAX_DEPTH = 32


class _Reader:
    """Takes expat's events. With no document type allowed, no entity can be declared."""

    def __init__(self, text: Text) -> None:
        self.text, self._kind = text, ""
        self.segments: list[Segment] = []
        self._path: list[str] = []
        self._characters: list[str] = []
        self._unit = ""
        self._record: dict[str, tuple[str, str]] = {}
        self._parser = expat.ParserCreate(encoding="utf-8")
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters.append

    def read(self) -> "_Reader":
        document = "\n".join(self.text.lines)
        # The text is decoded already, and blank lines may precede its declaration.
        document = re.sub(r"<\?xml\b[^>\n]*>", "", document, count=1)
        try:
            self._parser.Parse(document.encode("utf-8", "replace"), True)
        except expat.ExpatError as error:
            cause = f"is not well-formed XML, or is cut short: {expat.ErrorString(error.code)}"
            raise self.text.error(error.lineno, cause) from error
        return self

    def _error(self, cause: str) -> InputError:
        return self.text.error(self._parser.CurrentLineNumber, cause)

    def _refuse_doctype(self, *_: object) -> None:
        raise self._error("has a DOCTYPE, which could declare entities; CCSDS messages have none")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[-1].upper()
        if self._path in ([], ["NDM"]) and name not in ("NDM", "COMMENT", "MESSAGE_ID"):
            self._kind = name
        if len(self._path) > _MAX_DEPTH:
            raise self._error(f"elements are nested more than {_MAX_DEPTH} deep")
        if name == "METADATA":
            self.segments.append(Segment(self.text, self._parser.CurrentLineNumber, self._kind))
        self._path.append(name)
        self._characters.clear()
        self._unit = attributes.get("units", "")

    def _end(self, _: str) -> None:
        name, value = self._path.pop(), "".join(self._characters).strip()
        parent, line = self._path[-1] if self._path else "", self._parser.CurrentLineNumber
        if name == "COMMENT" or not self.segments:
            return
        if parent == "METADATA":
            self.segments[-1].state(line, name, f"{value} [{self._unit}]" if self._unit else value)
        elif parent == "COVARIANCEMATRIX":
            is_keyword = name in ("EPOCH", "COV_REF_FRAME")
            self.segments[-1].covariance.append(
                (line, f"{name} = {value}" if is_keyword else value)
            )
        elif parent in ("STATEVECTOR", "OBSERVATION"):
            if name in self._record:
                raise self._error(f"{name} is given twice")
            self._record[name] = value, self._unit
        elif name in ("STATEVECTOR", "OBSERVATION"):
            lines = [self._state()] if name == "STATEVECTOR" else self._observations()
            self.segments[-1].data += [(line, content) for content in lines]
            self._record = {}

    def _value(self, name: str) -> str:
        if not self._record.get(name, ("", ""))[0]:
            raise self._error(f"{name} is missing")
        return self._record[name][0]

    def _state(self) -> str:
        values = [self._value(name) for name in _STATE]
        for name, unit in zip(_STATE, _STATE_UNITS, strict=True):
            if self._record[name][1].lower() not in ("", unit):
                raise self._error(f"{name} is in {self._record[name][1]!r}, but must be in {unit}")
        return " ".join(values)

    def _observations(self) -> list[str]:
        epoch = self._value("EPOCH")
        return [
            f"{name} = {epoch} {self._value(name)} [{unit}]"
            for name, (_, unit) in self._record.items()
            if name != "EPOCH"
        ]


def read_message(text: Text, wanted: str) -> tuple[str, list[Segment]]:
    """The kind of a CCSDS message in either form, and its segments if it is of the `wanted` kind.

    A file may hold messages of several kinds. The kind is empty if it holds none.
    """
    if not next((line.lstrip() for line in text.lines if line.strip()), "").startswith("<"):
        if kvn_kind(text) not in ("OEM", "TDM"):
            return kvn_kind(text), []
        segments = kvn_segments(text)
    elif not (segments := _Reader(text).read().segments):
        raise InputError(f"{text.path}: is XML, but holds no CCSDS OEM or TDM")
    if own := [segment for segment in segments if segment.kind == wanted]:
        return wanted, own
    return " and ".join(sorted({segment.kind for segment in segments})), []
