"""A stated height or a terrain map, as a prior on the receiver's height."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.measurements.height import Ground, GroundPlane
from moonfix.formats.dem import DemFile
from moonfix.moon.sites import east_north_up
from moonfix.moon.terrain import Terrain
from moonfix.positioning.faults import NamedMistakeError
from moonfix.positioning.options import Options

_REJECTED_SIGMAS = 5.0
_LEAST_SIGMA_KM = 1e-5
# LOLA's vertical error, with an antenna on the ground.
_MAP_ERROR_KM = 1e-3
# Within a cell the ground is taken to slope at least this much, as the lunar highlands do.
_HIDDEN_SLOPE = 0.15
# Where a map says nothing, the Moon's relief is all that is known.
_UNMAPPED = GroundPlane(0.0, np.zeros(3), 3.0)
# Points that sample a position's horizontal error, in standard deviations, and their weights.
_SPREAD = np.reshape(np.meshgrid(*[np.linspace(-3, 3, 15)] * 2), (2, -1))
_WEIGHTS = np.exp(-0.5 * np.sum(_SPREAD**2, axis=0))


@dataclass(frozen=True)
class KnownHeight:
    height_km: float
    sigma_km: float

    def near(self, position_km: Array, covariance_km2: Array) -> GroundPlane:
        return GroundPlane(self.height_km, np.zeros(3), self.sigma_km)


@dataclass(frozen=True)
class MappedGround:
    """A terrain map, with `error_km` as the uncertainty of its heights."""

    dem: Terrain
    error_km: float = _MAP_ERROR_KM

    def no_height(self, position_km: Array) -> NamedMistakeError:
        if isinstance(self.dem, DemFile):
            return NamedMistakeError(self.dem.why_no_height(position_km), "height")
        return NamedMistakeError("the map has no height at the site", "height")

    def near(self, position_km: Array, covariance_km2: Array) -> GroundPlane:
        """A plane fitted over the error ellipse. What the plane misses adds to the uncertainty."""
        level = east_north_up(position_km)[:2]
        # The ellipse is at least half a cell wide, so that there is a slope to measure.
        ellipse_km2 = level @ covariance_km2 @ level.T + (self.dem.cell_km / 2) ** 2 * np.eye(2)
        if not (np.isfinite(ellipse_km2).all() and np.all(np.linalg.eigvalsh(ellipse_km2) > 0)):
            return _UNMAPPED
        offsets_km = np.linalg.cholesky(ellipse_km2) @ _SPREAD
        heights_km = self.dem.heights_km(position_km[:, None] + level.T @ offsets_km)
        known = np.isfinite(heights_km)
        if _WEIGHTS[known].sum() < 0.5 * _WEIGHTS.sum():
            return _UNMAPPED

        root = np.sqrt(_WEIGHTS[known] / _WEIGHTS[known].sum())
        basis = np.c_[np.ones(len(root)), offsets_km[:, known].T] * root[:, None]
        plane = np.linalg.lstsq(basis, heights_km[known] * root)[0]
        rough_km = float(np.linalg.norm(heights_km[known] * root - basis @ plane))
        height_km, *slope = plane
        in_cell_km = self.dem.cell_km * math.hypot(*slope, _HIDDEN_SLOPE) / math.sqrt(12)
        return GroundPlane(
            height_km, level.T @ slope, math.hypot(self.error_km, rough_km, in_cell_km)
        )


def ground_for(options: Options) -> Ground | None:
    """Opens the map, if there is one, so that a bad file is named before any other work."""
    error_km = (
        None
        if options.height_error_m is None
        else max(1e-3 * options.height_error_m, _LEAST_SIGMA_KM)
    )
    if options.terrain is not None:
        dem = DemFile.open(Path(options.terrain), options.terrain_unit)
        return MappedGround(dem, error_km or _MAP_ERROR_KM)
    if options.height_m is not None and error_km:
        return KnownHeight(1e-3 * options.height_m, error_km)
    return None


def _is_rejected(plane: GroundPlane, place: Candidate) -> bool:
    normal = plane.normal(place.position_km)
    sigma_km = math.sqrt(plane.sigma_km**2 + normal @ place.covariance_km2 @ normal)
    return abs(plane.clearance_km(place.position_km)) > _REJECTED_SIGMAS * sigma_km


def _is_mapped(ground: Ground, place: Candidate) -> bool:
    return ground.near(place.position_km, place.covariance_km2) is not _UNMAPPED


def check_height(ground: Ground, places: list[Candidate], held: list[Candidate]) -> None:
    """The Doppler alone gives `places`, and may reject the height. `held` are on the ground."""
    planes = [ground.near(place.position_km, place.covariance_km2) for place in places]
    mapped = [pair for pair in zip(planes, places, strict=True) if pair[0] is not _UNMAPPED]
    if isinstance(ground, MappedGround) and not mapped:
        raise ground.no_height(places[0].position_km)
    if all(_is_rejected(*pair) for pair in zip(planes, places, strict=True)):
        plane, place = mapped[0]
        stated = (
            "that the map in --terrain gives"
            if isinstance(ground, MappedGround)
            else "in --height-m"
        )
        raise NamedMistakeError(
            f"the data reject the height of {1e3 * plane.height_km:.1f} m {stated}: they give"
            f" {place.height_m:.1f} m, with one sigma of {place.sigma_enu_m[-1]:.1f} m. Heights are"
            f" over the sphere of {MOON_RADIUS_KM} km",
            "height",
        )
    if isinstance(ground, MappedGround) and not any(_is_mapped(ground, x) for x in held):
        raise ground.no_height(held[0].position_km)


def notes_on_the_map(ground: Ground | None, places: tuple[Candidate, ...]) -> Iterator[str]:
    if isinstance(ground, MappedGround):
        if isinstance(ground.dem, DemFile) and ground.dem.doubt:
            yield ground.dem.doubt
        for number, place in enumerate(places, 1):
            if not _is_mapped(ground, place):
                yield f"candidate {number} lies off the map, which says nothing of it"
