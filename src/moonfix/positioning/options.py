"""What a user states about the receiver and the ephemeris, checked for sense and for conflicts."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from os import PathLike, fspath
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.estimate.errors.receiver import MAX_INTEGRATION_S
from moonfix.moon.sites import MAX_HEIGHT_KM, site_position_km
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.quality import OPERATIONAL, Quality, as_quality
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import OdometryErrors
from moonfix.signal.oscillators import as_oscillator

METHODS = ("orbit-aware", "three-step")
TRANSMITTER_OSCILLATORS = ("uso", "ocxo")
MAX_SATELLITES = 8
MAX_TIME_ERROR_S = 60.0
MAX_AGE_H = 24 * 30.0

# The paper's estimator has no state for any of these.
_ORBIT_AWARE_ONLY = (
    "ephemeris_age_h",
    "oscillator",
    "time_error_s",
    "height_m",
    "terrain",
    "reference_site",
    "transmitter_oscillator",
    "integration_s",
    "range_bias_m",
    "clock_sync_m",
    "near",
)


def flag(name: str) -> str:
    """How messages name an option: as the command line spells it."""
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Options:
    """The arguments of `moonfix.locate` that are not data. None means not stated."""

    ephemeris_error: str | Sequence[float] | None = None
    method: str = "orbit-aware"
    ephemeris_age_h: float | None = None
    oscillator: str | Sequence[float] | None = None
    time_error_s: float | None = None
    height_m: float | None = None
    height_error_m: float | None = None
    terrain: str | PathLike[str] | None = None
    reference_site: Sequence[float] | None = None
    reference_oscillator: str | Sequence[float] | None = None
    odometry_errors: OdometryErrors | None = None
    transmitter_oscillator: str | None = None
    integration_s: float | None = None
    reference_error_m: float | None = None
    terrain_unit: str | float | None = None
    range_bias_m: float | None = None
    clock_sync_m: float | None = None
    near: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if self.transmitter_oscillator not in (None, *TRANSMITTER_OSCILLATORS):
            raise InputError(
                f"--transmitter-oscillator must be one of {', '.join(TRANSMITTER_OSCILLATORS)},"
                f" not {self.transmitter_oscillator!r}"
            )
        self._check_ranges()
        self._check_conflicts()

    def _check_ranges(self) -> None:
        highest_m = 1e3 * MAX_HEIGHT_KM
        for name, low, high in (
            ("ephemeris_age_h", 0, MAX_AGE_H),
            ("time_error_s", 0, MAX_TIME_ERROR_S),
            ("height_m", -highest_m, highest_m),
            ("height_error_m", 0, highest_m),
            ("integration_s", 0, MAX_INTEGRATION_S),
            ("reference_error_m", 0, highest_m),
            ("range_bias_m", 0, highest_m),
            ("clock_sync_m", 0, highest_m),
        ):
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise InputError(f"{flag(name)} must be from {low:g} to {high:g}, not {value:g}")
        for oscillator in (self.oscillator, self.reference_oscillator):
            if oscillator is not None:
                as_oscillator(oscillator)
        if (near := self.near) is not None and not (
            len(near) == 3 and abs(near[0]) <= 90 and abs(near[1]) <= 360 and 0 < near[2] <= 500
        ):
            raise InputError(
                "--near must be a latitude and an east longitude in degrees, and a standard"
                f" deviation of up to 500 km, not {tuple(map(float, near))}"
            )
        if (site := self.reference_site) is not None:
            limits = 90, 360, highest_m
            if len(site) != 3 or not all(
                abs(x) <= most for x, most in zip(site, limits, strict=True)
            ):
                raise InputError(
                    "--reference-site must be a latitude and an east longitude in degrees, and a"
                    f" height in metres over 1737.4 km, not {tuple(map(float, site))}"
                )

    def _check_conflicts(self) -> None:
        stated = {name for name, value in vars(self).items() if value is not None}
        if self.method == "three-step":
            for name in stated.intersection(_ORBIT_AWARE_ONLY):
                raise InputError(
                    f"--method three-step cannot use {flag(name)}; leave one of them out"
                )
        quality = OPERATIONAL if self.ephemeris_error is None else as_quality(self.ephemeris_error)
        if "ephemeris_age_h" in stated and not quality.day_m:
            raise InputError(
                "--ephemeris-age-h is the age of a prediction, but --ephemeris-error is"
                f" {self.ephemeris_error}"
            )
        if {"clock_sync_m", "transmitter_oscillator"} <= stated:
            raise InputError("steered clocks have no --transmitter-oscillator; leave one flag out")
        if {"height_m", "terrain"} <= stated:
            raise InputError("--height-m and --terrain both give the height; use one of them")
        if "height_m" in stated and "height_error_m" not in stated:
            raise InputError("--height-m needs --height-error-m, its standard deviation")
        if "height_error_m" in stated and not stated & {"height_m", "terrain"}:
            raise InputError("--height-error-m needs --height-m or --terrain")
        if "terrain_unit" in stated and "terrain" not in stated:
            raise InputError("--terrain-unit needs --terrain")
        for name in ("reference_oscillator", "reference_error_m"):
            if name in stated and "reference_site" not in stated:
                raise InputError(f"{flag(name)} needs --reference and --reference-site")

    def check_inputs(self, has_reference: bool, has_odometry: bool, satellites: int) -> None:
        """Refuse data that the options cannot go with."""
        if has_reference and self.reference_site is None:
            raise InputError("--reference needs --reference-site, the place where it was recorded")
        if has_odometry and self.method == "three-step":
            raise InputError("--method three-step cannot use --odometry; leave one of them out")
        if satellites > 1 and self.method == "three-step":
            raise InputError("--method three-step cannot use --satellite; leave one of them out")
        if satellites > MAX_SATELLITES:
            raise InputError(f"{satellites} satellites are more than the limit of {MAX_SATELLITES}")
        if self.odometry_errors and not has_odometry:
            raise InputError("--odometry-errors needs --odometry")

    def quality_of(self, ephemeris: Ephemeris) -> Quality:
        """As the user states it, or else as its file does, or else that of LRO's real days."""
        if self.ephemeris_error is not None:
            return as_quality(self.ephemeris_error)
        return ephemeris.quality or OPERATIONAL

    def averaged(self, log: Observations) -> Observations:
        """The log with the stated `integration_s`, unless its own file states another."""
        if self.integration_s is None:
            return log
        own_s = np.asarray(log.integration_s)
        if own_s.any() and not np.allclose(own_s, self.integration_s):
            raise InputError(
                f"{log.name}: states that its samples are averaged over {own_s.max():g} s, but"
                f" --integration-s is {self.integration_s:g}; leave the flag out"
            )
        return replace(log, integration_s=self.integration_s)

    def stated(self) -> dict[str, Any]:
        """Those that were given, as plain values."""
        given = {name: x for name, x in asdict(self).items() if x is not None}
        return {
            name: fspath(x) if isinstance(x, PathLike) else np.asarray(x).tolist()
            for name, x in given.items()
        }

    @property
    def near_km(self) -> tuple[Array, float]:
        """The rough place, on the sphere, and its standard deviation."""
        assert self.near is not None
        return site_position_km(self.near[0], self.near[1]), self.near[2]

    @property
    def reference_km(self) -> Array | None:
        if self.reference_site is None:
            return None
        latitude_deg, longitude_deg, height_m = self.reference_site
        return site_position_km(latitude_deg, longitude_deg, 1e-3 * height_m)
