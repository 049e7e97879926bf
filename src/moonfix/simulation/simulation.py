"""Simulated inputs for `locate`, with the truth, and their files."""

import json
import os
import re
from contextlib import ExitStack
from dataclasses import KW_ONLY, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from moonfix.atomic import replacing
from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.log_csv import log_csv
from moonfix.formats.odometry import odometry_csv
from moonfix.formats.oem import oem_text
from moonfix.formats.text import read_bytes
from moonfix.moon.sites import site_coordinates
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import Odometry

_FURTHER = r"-([2-9]|[1-9]\d\d?)"
_OWN_NAME = re.compile(
    rf"(observations|odometry|reference({_FURTHER})?|satellite-[2-9])\.csv|truth\.json"
    rf"|(ephemeris|satellite-[2-9])({_FURTHER})?\.oem"
)
_OWN_START = re.compile(
    rb"(# |CCSDS_OEM_VERS = 2.0\s+COMMENT )Simulated \w+ from moonfix, format \d"
    rb'|\{\s+"format_version": \d+,\s+"simulated": true,\s+"latitude_deg"'
)


def _is_own(path: Path) -> bool:
    """Whether `simulate` wrote it. A prediction from `propagate` has no quality, and says so."""
    start = read_bytes(path, 200) if path.is_file() else b""
    return bool(_OWN_START.match(start)) and b"unstated quality" not in start


@dataclass(frozen=True, eq=False)
class Simulation:
    """What `simulate` makes.

    Attributes:
        observations: the receiver's log.
        ephemeris: the orbit that it is given. If there are several `uploads`, the first.
        position_km: the true mean-Earth position; for a rover, at the last sample.
        frequency_offset_hz: the oscillator's true steady offset.
        later_uploads: the predictions that follow `ephemeris`.
        time_offset_s: the time tags less the true time.
        reference: a reference receiver's log, if one was asked for.
        reference_site: its latitude (deg), east longitude (deg) and height (m).
        odometry: a rover's account of its drive.
        path_km: its true position at each row of `odometry`, shape (n, 3).
        satellites: the log and the uploads of each further satellite, as `locate` takes them.
        further_references: the reference's log of each of those, or None where it heard nothing.
    """

    observations: Observations
    ephemeris: Ephemeris
    position_km: Array
    frequency_offset_hz: float
    _: KW_ONLY
    later_uploads: tuple[Ephemeris, ...] = ()
    time_offset_s: float = 0.0
    reference: Observations | None = None
    reference_site: tuple[float, float, float] | None = None
    odometry: Odometry | None = None
    path_km: Array | None = None
    satellites: tuple[tuple[Observations, tuple[Ephemeris, ...]], ...] = ()
    further_references: tuple[Observations | None, ...] = ()

    @property
    def references(self) -> list[Observations | None] | None:
        """The reference's log of each satellite, as `locate` takes them."""
        return [self.reference, *self.further_references] if self.reference_site else None

    @property
    def uploads(self) -> tuple[Ephemeris, ...]:
        """Every ephemeris, oldest first."""
        return (self.ephemeris, *self.later_uploads)

    @property
    def logs(self) -> list[Observations]:
        """The receiver's log of each satellite."""
        return [self.observations, *(log for log, _ in self.satellites)]

    def with_logs(self, logs: list[Observations]) -> "Simulation":
        """The same simulation with other `logs`, one for each satellite."""
        uploads = (its_uploads for _, its_uploads in self.satellites)
        return replace(
            self, observations=logs[0], satellites=tuple(zip(logs[1:], uploads, strict=True))
        )

    def _truth(self) -> dict[str, Any]:
        latitude_deg, longitude_deg, height_km = map(float, site_coordinates(self.position_km))
        return {
            "format_version": 1,
            "simulated": True,
            "latitude_deg": round(latitude_deg, 10),
            "longitude_deg": round(longitude_deg, 10),
            "height_m": round(1e3 * height_km, 6),
            "position_km": self.position_km.tolist(),
            "carrier_hz": self.observations.carrier_hz,
            "frequency_offset_hz": self.frequency_offset_hz,
            "time_offset_s": self.time_offset_s,
            "reference_site": self.reference_site,
        }

    def _texts(self) -> dict[str, str]:
        """Each file, by its name."""
        comment, texts = "Simulated {} from moonfix, format 1", {}
        satellites = [(self.observations, self.uploads), *self.satellites]
        for number, (log, uploads) in enumerate(satellites, 1):
            orbit, own = (
                (f"satellite-{number}",) * 2 if number > 1 else ("ephemeris", "observations")
            )
            for k, upload in enumerate(uploads, 1):
                texts[f"{orbit}{f'-{k}' * (k > 1)}.oem"] = oem_text(upload, comment.format("orbit"))
            texts[f"{own}.csv"] = log_csv(log, comment.format("Doppler"))
        for k, heard in enumerate([self.reference, *self.further_references], 1):
            if heard:
                texts[f"reference{f'-{k}' * (k > 1)}.csv"] = log_csv(
                    heard, comment.format("Doppler")
                )
        if self.odometry:
            texts["odometry.csv"] = odometry_csv(self.odometry, comment.format("odometry"))
        return texts | {"truth.json": json.dumps(self._truth(), indent=2) + "\n"}

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Write all the files or none, in place of an earlier simulation's. Returns their paths.

        Args:
            folder: gets observations.csv, ephemeris.oem and truth.json. If there are such things,
                it also gets ephemeris-2.oem and so on, reference.csv, odometry.csv, and
                satellite-2.csv with satellite-2.oem, reference-2.csv and so on.
        """
        texts = {Path(folder, name): text for name, text in self._texts().items()}
        earlier = {x for x in Path(folder).glob("*") if _OWN_NAME.fullmatch(x.name) and _is_own(x)}
        for path in texts:
            if os.path.lexists(path) and path not in earlier:
                raise InputError(
                    f"{path}: exists, and simulate did not write it; choose another folder"
                )
        with ExitStack() as staged:
            for path, text in texts.items():
                staged.enter_context(replacing(path)).write_text(text, "utf-8", newline="\n")
        for path in earlier - texts.keys():
            path.unlink()
        return list(texts)
