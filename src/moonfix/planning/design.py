"""The site and the radio that a designer gives to `plan` and to `simulate`, checked for sense."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from moonfix.defaults import default
from moonfix.errors import InputError
from moonfix.formats.dem import DemFile
from moonfix.moon.sites import MAX_HEIGHT_KM, site_position_km
from moonfix.moon.terrain import Terrain, packaged_terrain
from moonfix.orbit.named import NAMED
from moonfix.signal.horizon import Horizon
from moonfix.signal.observations import check_carrier
from moonfix.signal.scenario import Signals
from moonfix.signal.settings import Link, Tracking

MAX_HOURS = 1000

_ANTENNA_KM = 1e-3 * default("ground.antenna_height_m")


def check_range(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {value}")


def tracking_with(interval_s: float, mask_deg: float) -> Tracking:
    check_range("interval_s", interval_s, 0.1, 60)
    check_range("mask_deg", mask_deg, 0, 89)
    return Tracking(**default("tracking")).but(interval_s=interval_s, mask_deg=mask_deg)


def signals_with(
    measure: str | Sequence[str],
    two_way: bool,
    range_noise_m: float | None,
    range_bias_m: float | None,
    clock_sync_m: float | None,
) -> Signals:
    names = {
        x.strip().lower() for x in (measure.split(",") if isinstance(measure, str) else measure)
    }
    if not names or not names <= {"doppler", "range"}:
        raise InputError(f"measure must be doppler, range or doppler,range; not {measure!r}")
    check_range("range_noise_m", range_noise_m, 0.01, 100)
    check_range("range_bias_m", range_bias_m, 0, 1e4)
    check_range("clock_sync_m", clock_sync_m, 0, 1e4)
    return Signals(
        "doppler" in names, "range" in names, two_way, range_noise_m, range_bias_m, clock_sync_m
    )


def link_with(eirp_dbw: float | None, carrier_hz: float | None, orbit: object = None) -> Link:
    """What is given, or else that of a named orbit, or else the paper's."""
    if isinstance(orbit, str) and orbit in NAMED:
        eirp_dbw = NAMED[orbit].eirp_dbw if eirp_dbw is None else eirp_dbw
        carrier_hz = NAMED[orbit].carrier_hz if carrier_hz is None else carrier_hz
    check_range("eirp_dbw", eirp_dbw, -100, 100)
    if carrier_hz is not None:
        check_carrier(carrier_hz)
    given = {"eirp_dbw": eirp_dbw, "carrier_hz": carrier_hz}
    return Link(**default("link")).but(**{name: x for name, x in given.items() if x is not None})


def terrain_for(
    path: str | PathLike[str] | None, unit: str | float | None, real_horizon: bool
) -> Terrain | None:
    if path is not None:
        return DemFile.open(Path(path), unit)
    return packaged_terrain() if real_horizon else None


def site_horizon(site: Sequence[float], mask_deg: float, terrain: Terrain | None) -> Horizon:
    """For a latitude, a longitude and a height (m). On `terrain`, the height is the ground's."""
    if len(site) != 3:
        raise InputError("a site is a latitude, an east longitude and a height in metres")
    latitude_deg, longitude_deg, height_m = site
    check_range("latitude", latitude_deg, -90, 90)
    check_range("longitude", longitude_deg, -360, 360)
    check_range("height", height_m, -1e3 * MAX_HEIGHT_KM, 1e3 * MAX_HEIGHT_KM)
    site_km = site_position_km(latitude_deg, longitude_deg, 1e-3 * height_m)
    if terrain is None:
        return Horizon.flat(site_km, mask_deg)
    if not (seen := Horizon.above(terrain, latitude_deg, longitude_deg, _ANTENNA_KM)):
        assert isinstance(terrain, DemFile)
        raise InputError(terrain.why_no_height(site_km))
    # `locate` takes a receiver to be on the ground, so only the skyline is the antenna's.
    on_the_ground_km = seen.site_km * (1 - _ANTENNA_KM / math.hypot(*seen.site_km))
    return Horizon(on_the_ground_km, seen.elevations_deg).masked(mask_deg)
