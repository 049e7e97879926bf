"""The PDS label of a map's image: finding it, and reading what GDAL loses of it."""

import re
from pathlib import Path
from typing import NamedTuple

from moonfix.errors import InputError
from moonfix.formats.text import read_bytes, top_of

_LABEL_SUFFIXES = (".lbl", ".xml", ".lblx")
# These describe themselves, so a label beside them is not needed.
_SELF_CONTAINED_SUFFIXES = (".tif", ".tiff", ".cub")
_MOST_LABELS = 500


def _describes(label: Path, image: Path) -> bool:
    text = top_of(label)
    names_it = re.search(rf"(?<![\w.-]){re.escape(image.name)}(?![\w.-])", text, re.I)
    is_pds = re.search(r"PDS_VERSION_ID|pds\.nasa\.gov", text)
    return bool(is_pds and (names_it or label.stem.lower() == image.stem.lower()))


def label_of(path: Path) -> Path:
    """The PDS3 or PDS4 label in an image's folder that describes it. Failing that, the file."""
    read_bytes(path, 1)
    if path.suffix.lower() in (*_LABEL_SUFFIXES, *_SELF_CONTAINED_SUFFIXES):
        return path
    labels = [x for x in path.parent.iterdir() if x.suffix.lower() in _LABEL_SUFFIXES]
    labels.sort(key=lambda x: (not x.name.lower().startswith(path.stem.lower()), x.name))
    return next((x for x in labels[:_MOST_LABELS] if x.is_file() and _describes(x, path)), path)


class Scaling(NamedTuple):
    """A stored value, times `factor` and plus `offset`, is in `unit`. That is empty if unstated."""

    factor: float
    offset: float
    unit: str
    no_data: float | None = None


def pds3_scaling(label: Path) -> Scaling:
    """GDAL reads none of it for a compressed image, such as LOLA's in JPEG 2000."""
    text = re.sub(r"/\*.*?\*/", "", top_of(label), flags=re.S)
    objects = "".join(
        body
        for name in ("IMAGE", "COMPRESSED_FILE")
        for body in re.findall(
            rf"\bOBJECT\s*=\s*{name}\b(.*?)END_OBJECT", text, re.S | re.IGNORECASE
        )
    )

    def word(keyword: str, default: str) -> str:
        found = re.search(rf"""(?:^|\r)\s*{keyword}\s*=\s*["']?([^\s"'<]+)""", objects, re.M | re.I)
        return found[1] if found and found[1].upper() != "N/A" else default

    try:
        factor, offset = float(word("SCALING_FACTOR", "1")), float(word("OFFSET", "0"))
    except ValueError as error:
        raise InputError(f"{label}: SCALING_FACTOR and OFFSET must be numbers") from error
    missing = word("MISSING_CONSTANT", "")
    no_data = float(missing) if re.fullmatch(r"-?\d+\.?\d*", missing) else None
    return Scaling(factor, offset, word("UNIT", ""), no_data)
