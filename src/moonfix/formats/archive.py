"""Downloading LRO's kernels from NAIF's archive."""

import re
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import requests
from tqdm import tqdm

from moonfix.atomic import replacing, write_text
from moonfix.constants import DAY_S
from moonfix.errors import InputError
from moonfix.formats.spk import Spk
from moonfix.formats.text import file_hash
from moonfix.moon.time import format_utc, parse_time

LRO_ID = -85
HASH_FILE = "SHA256SUMS"

# Kernels named lrorp supersede those named lrorg. They also sort after them.
_NAME = re.compile(r"lror[gp]_(\d{4})(\d{3})_(\d{4})(\d{3})_v\d+\.bsp")
_TIMEOUT_S = 60
RETRY_WAITS_S = (1.0, 5.0, 20.0)

Result = TypeVar("Result")


def _named_span_et_s(name: str) -> tuple[float, float]:
    year1, day1, year2, day2 = _NAME.findall(name)[0]
    return parse_time(f"{year1}-{day1}"), parse_time(f"{year2}-{day2}")


def _reached_et_s(names: list[str], start_et_s: float) -> float:
    """How far these kernels reach from a time, with no gap."""
    for first, last in sorted(map(_named_span_et_s, names)):
        if first <= start_et_s + DAY_S:
            start_et_s = max(start_et_s, last)
    return start_et_s


def choose_kernels(listing: str, start_et_s: float, stop_et_s: float) -> list[str]:
    """The latest version of each kernel in a folder's listing that the dates need."""
    listed = sorted(match[0] for match in _NAME.finditer(listing))
    latest = list({name.rpartition("_v")[0]: name for name in listed}.values())
    superseding = [name for name in latest if name.startswith("lrorp")]
    chosen = []
    for name in latest:
        first, last = _named_span_et_s(name)
        is_superseded = _reached_et_s(superseding, max(first, start_et_s)) >= min(last, stop_et_s)
        overlaps = first <= stop_et_s and last > start_et_s
        if overlaps and (name in superseding or not (superseding and is_superseded)):
            chosen.append(name)
    if (reached_et_s := _reached_et_s(chosen, start_et_s)) < stop_et_s or not chosen:
        raise InputError(f"the archive lists no kernel for {format_utc(reached_et_s)[:10]} onward")
    return chosen


def _verify(path: Path, name: str) -> None:
    """NAIF's listing gives no hashes, so the content is checked: it must be what its name says."""
    try:
        spk = Spk.open(path)
        spk.read()
    except InputError as error:
        raise InputError(str(error).replace(str(path), name)) from error
    (start, stop), (named_start, named_stop) = spk.span_et_s, _named_span_et_s(name)
    if spk.body != LRO_ID or start > named_start + 2 * DAY_S or stop < named_stop - 2 * DAY_S:
        raise InputError(f"{name}: does not hold LRO for the dates in its name")


def _with_retries(url: str, take: Callable[[requests.Response], Result]) -> Result:
    """A dropped connection or a busy server is tried again. A refusal is not."""
    waits_s = list(RETRY_WAITS_S)
    while True:
        try:
            with requests.get(url, timeout=_TIMEOUT_S, stream=True) as response:
                response.raise_for_status()
                return take(response)
        except requests.RequestException as error:
            status = error.response.status_code if error.response is not None else 500
            if not waits_s or (status < 500 and status not in (408, 429)):
                raise InputError(f"{url}: the download failed: {error}") from error
            time.sleep(waits_s.pop(0))


def _save(path: Path, response: requests.Response) -> None:
    size = int(response.headers.get("Content-Length", 0)) or None
    with path.open("wb") as file, tqdm(total=size, unit="B", unit_scale=True, delay=2) as bar:
        for block in response.iter_content(1 << 20):
            bar.update(file.write(block))


def _fetch(url: str, folder: Path, name: str, known_hash: str | None) -> None:
    if (folder / name).exists():
        _verify(folder / name, str(folder / name))
        if known_hash not in (None, file_hash(folder / name)):
            raise InputError(f"{folder / name}: differs from {HASH_FILE}; move it away to fetch it")
        return
    with replacing(folder / name) as unverified:
        _with_retries(url + name, partial(_save, unverified))
        _verify(unverified, name)
        if known_hash not in (None, file_hash(unverified)):
            raise InputError(f"{url}{name}: differs from its hash in {folder / HASH_FILE}")


def fetch_kernels(url: str, folder: Path, start_et_s: float, stop_et_s: float) -> list[str]:
    """Put the kernels for the dates in `folder`, each verified first, and record their hashes."""
    url, record = url.rstrip("/") + "/", folder / HASH_FILE
    lines = record.read_text(encoding="utf-8", errors="replace") if record.exists() else ""
    hashes = {name: digest for digest, name in re.findall(r"([0-9a-f]{64}) [ *](.*\S)", lines)}
    names = choose_kernels(_with_retries(url, lambda reply: reply.text), start_et_s, stop_et_s)
    for name in names:
        _fetch(url, folder, name, hashes.get(name))
        hashes[name] = file_hash(folder / name)
        write_text(record, "".join(f"{hashes[n]}  {n}\n" for n in sorted(hashes)))
    return names
