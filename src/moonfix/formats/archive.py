"""Downloading LRO's kernels from NAIF's archive."""

import re
from pathlib import Path
from typing import Any

import pooch
import requests

from moonfix.atomic import write_text
from moonfix.constants import DAY_S
from moonfix.errors import InputError
from moonfix.formats.spk import read_spk, spk_summary
from moonfix.moon.time import format_utc, parse_time

LRO_ID = -85
HASH_FILE = "SHA256SUMS"

_NAME = re.compile(r"lrorg_(\d{4})(\d{3})_(\d{4})(\d{3})_v\d+\.bsp")
_TIMEOUT_S = 60


def _named_span_et_s(name: str) -> tuple[float, float]:
    year1, day1, year2, day2 = _NAME.findall(name)[0]
    return parse_time(f"{year1}-{day1}"), parse_time(f"{year2}-{day2}")


def choose_kernels(listing: str, start_et_s: float, stop_et_s: float) -> list[str]:
    """The latest version of each kernel in a folder's listing that overlaps the dates."""
    latest = {_named_span_et_s(n): n for n in sorted(m[0] for m in _NAME.finditer(listing))}
    spans = sorted(span for span in latest if span[0] <= stop_et_s and span[1] > start_et_s)
    reached_et_s = start_et_s
    for first, last in spans:
        if first <= reached_et_s + DAY_S:
            reached_et_s = max(reached_et_s, last)
    if not spans or reached_et_s < stop_et_s:
        raise InputError(f"the archive lists no kernel for {format_utc(reached_et_s)[:10]} onward")
    return [latest[span] for span in spans]


def _verify(path: Path, name: str) -> None:
    """NAIF's listing gives no hashes, so the content is checked: it must be what its name says."""
    try:
        body, *span, _ = spk_summary(path)
        read_spk(path)
    except InputError as error:
        raise InputError(str(error).replace(str(path), name)) from error
    named = _named_span_et_s(name)
    if body != LRO_ID or span[0] > named[0] + 2 * DAY_S or span[1] < named[1] - 2 * DAY_S:
        raise InputError(f"{name}: does not hold LRO for the dates in its name")


def _fetch(url: str, folder: Path, name: str, known_hash: str | None) -> None:
    def download(url: str, partial: str, owner: Any) -> None:
        pooch.HTTPDownloader(progressbar=True, timeout=_TIMEOUT_S)(url, partial, owner)
        _verify(Path(partial), name)

    if (folder / name).exists():
        _verify(folder / name, str(folder / name))
        if known_hash not in (None, pooch.file_hash(folder / name)):
            raise InputError(f"{folder / name}: differs from {HASH_FILE}; move it away to fetch it")
        return
    try:
        pooch.retrieve(url + name, known_hash, name, folder, downloader=download)
    except ValueError as error:
        raise InputError(f"{url}{name}: differs from its hash in {folder / HASH_FILE}") from error


def fetch_kernels(url: str, folder: Path, start_et_s: float, stop_et_s: float) -> list[str]:
    """Put the kernels for the dates in `folder`, each verified first, and record their hashes."""
    url, record = url.rstrip("/") + "/", folder / HASH_FILE
    lines = record.read_text(encoding="utf-8", errors="replace") if record.exists() else ""
    hashes = {name: digest for digest, name in re.findall(r"([0-9a-f]{64}) [ *](.*\S)", lines)}
    pooch.get_logger().setLevel("WARNING")
    try:
        listing = requests.get(url, timeout=_TIMEOUT_S)
        listing.raise_for_status()
        names = choose_kernels(listing.text, start_et_s, stop_et_s)
        for name in names:
            _fetch(url, folder, name, hashes.get(name))
            hashes[name] = pooch.file_hash(folder / name)
            write_text(record, "".join(f"{hashes[n]}  {n}\n" for n in sorted(hashes)))
    except OSError as error:  # the errors of requests are among these
        raise InputError(f"{url}: the download failed: {error}") from error
    return names
