"""Logs and orbits as Python's users hold them: as objects, paths or DataFrames."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from moonfix.errors import InputError
from moonfix.formats.ephemeris import read_ephemerides, read_ephemeris
from moonfix.formats.log_csv import read_log_csv
from moonfix.formats.observations import read_observations
from moonfix.formats.rows import LogChoice
from moonfix.formats.text import Text
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.signal.observations import Observations, joined

File = str | PathLike[str]
Ephemerides = Ephemeris | File | Iterable[Ephemeris | File]
# Observations, a path, a pandas DataFrame with the columns of a CSV, or a list of pieces.
Log = Any


def as_log(given: Log, two_way: bool = False) -> Observations:
    if isinstance(given, Observations):
        return replace(given, two_way=True) if two_way else given
    if isinstance(given, str | PathLike):
        return read_observations(given, two_way=two_way)
    if hasattr(given, "to_csv"):
        text = Text.of(Path("the DataFrame"), given.to_csv(index=given.index.name is not None))
        return read_log_csv(text, LogChoice(None, "", "", "", two_way))
    if isinstance(given, list | tuple) and given:
        return joined([as_log(piece, two_way) for piece in given])
    raise InputError("a log must be Observations, a path or a DataFrame, or a list of those")


def _listed(given: Ephemerides) -> list[Ephemeris | File]:
    is_one = isinstance(given, Ephemeris | str | PathLike) or not isinstance(given, Iterable)
    items: list[Any] = [given] if is_one else [*given]  # type: ignore[misc]
    if not items or not all(isinstance(one, Ephemeris | str | PathLike) for one in items):
        raise InputError("ephemeris must be an Ephemeris or a path, or a list of one or more")
    return items


def as_uploads(given: Ephemerides, satellite: str = "") -> tuple[Ephemeris, ...]:
    """Of one satellite, whose name chooses where a file has several."""
    return tuple(
        one if isinstance(one, Ephemeris) else read_ephemeris(one, satellite=satellite)
        for one in _listed(given)
    )


def as_ephemerides(given: Ephemerides) -> list[Ephemeris]:
    """Of any number of satellites."""
    files = (
        [one] if isinstance(one, Ephemeris) else read_ephemerides(one) for one in _listed(given)
    )
    return [one for orbits in files for one in orbits]
