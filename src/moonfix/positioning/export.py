"""A fix as a file: JSON, GeoJSON for a map, or an SPK for SPICE."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from moonfix.atomic import write_text
from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.estimate.candidate import Candidate
from moonfix.formats.spk import write_site_spk
from moonfix.moon.sites import east_north_up, site_coordinates
from moonfix.positioning.track import Track

# NAIF's name for the mean-Earth axes of DE440.
FRAME = "MOON_ME_DE440_ME421"
SUFFIXES = (".json", ".geojson", ".bsp")

# GeoJSON is on the Earth unless it says otherwise. This is the IAU's sphere of 1737.4 km.
_MOON = {"type": "name", "properties": {"name": "urn:ogc:def:crs:IAU_2015::30100"}}
# A site that stands still is written for the years 1950 to 2150.
_ALWAYS_ET_S = np.array([-1.578e9, 4.733e9])


def _coordinates(positions_km: Array) -> list[list[float]]:
    """Longitude, latitude and height (m). A line runs on past 180°, so that it has no jump."""
    latitude_deg, longitude_deg, height_km = site_coordinates(positions_km)
    return list(np.c_[np.unwrap(longitude_deg, period=360), latitude_deg, 1e3 * height_km].tolist())


def _ring(place: Candidate) -> list[list[float]]:
    """The 95% ellipse. One that goes round a pole is closed through it."""
    level_km = 1e-3 * east_north_up(place.position_km)[:2].T @ place.ellipse_m()
    first, *others, last = _coordinates(place.position_km[:, None] + level_km)
    if abs(last[0] - first[0]) < 180:
        return [first, *others, first]
    pole = [90.0 * np.sign(first[1]), first[2]]
    return [first, *others, last, [last[0], *pole], [first[0], *pole], first]


def _geojson(
    fix: dict[str, Any], places: Sequence[Candidate], track: Track | None
) -> dict[str, Any]:
    common = {
        name: fix[name] for name in ("status", "epoch_utc", "frame", "simulated", "format_version")
    }
    shapes: list[tuple[str, Any, dict[str, Any]]] = []
    for number, place in enumerate(places, 1):
        about = {"candidate": number, "probability": place.probability}
        sigmas = zip(
            ("sigma_east_m", "sigma_north_m", "sigma_up_m"), place.sigma_enu_m.tolist(), strict=True
        )
        point = about | dict(sigmas) | {"name": "fix", "notes": "; ".join(fix["notes"])}
        shapes.append(("Point", _coordinates(place.position_km[:, None])[0], point))
        shapes.append(("Polygon", [_ring(place)], about | {"name": "95% ellipse"}))
    if track:
        shapes.append(("LineString", _coordinates(track.position_km.T), {"name": "track"}))
    features = [
        {
            "type": "Feature",
            "geometry": {"type": kind, "coordinates": points},
            "properties": about | common,
        }
        for kind, points, about in shapes
    ]
    return {"type": "FeatureCollection", "crs": _MOON, "features": features}


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")


def write_fix(
    path: Path, fix: dict[str, Any], places: Sequence[Candidate], track: Track | None
) -> None:
    """`fix` is the object that the JSON holds."""
    check_suffix(path)
    if path.suffix.lower() != ".bsp":
        content = fix if path.suffix.lower() == ".json" else _geojson(fix, places, track)
        write_text(path, json.dumps(content, indent=2) + "\n")
    elif fix["status"] != "ok":
        raise InputError(
            f"{path}: an SPK holds one place with no doubt, but the fix is {fix['status']}"
        )
    else:
        still = _ALWAYS_ET_S, np.array([places[0].position_km] * 2)
        et_s, position_km = (track.et_s, track.position_km) if track else still
        comment = f"{'Simulated site' if fix['simulated'] else 'Site'} from moonfix, format 1"
        write_site_spk(path, et_s, position_km, comment)
