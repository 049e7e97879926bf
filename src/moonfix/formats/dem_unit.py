"""The unit of a map's values, and a check of its heights against the packaged global grid."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.errors import InputError
from moonfix.moon.sites import MAX_HEIGHT_KM
from moonfix.moon.terrain import packaged_terrain

HOW_TO_STATE = (
    "State the unit of its values with --terrain-unit, or ground.map_unit in a config: m, km, ft,"
    " or a number of metres such as 0.5"
)

_KM_PER_UNIT = {
    **dict.fromkeys(("m", "meter", "metre"), 1e-3),
    **dict.fromkeys(("km", "kilometer", "kilometre"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 3.048e-4),
}
# The standard deviation of real heights, over the width of their map, is more than this. That of
# kilometres taken for metres is less.
_LEAST_RELIEF = 3e-4
# Two maps show the same ground if their heights are correlated this well.
_SAME_GROUND = 0.9
# A map narrower than this spans too few of the grid's cells to compare the size of its relief.
_WIDE_KM = 30.0
_RIGHT_FACTOR, _ANY_FACTOR = 1.4, 4.0
# How far the grid's mean height may be off: at one point, and at least, over any width.
_POINT_ERROR_KM, _LEAST_ERROR_KM = 0.5, 0.05


class Sample(NamedTuple):
    """A map's values in its own unit, averaged over cells at `positions_km` (3, n)."""

    values: Array
    positions_km: Array
    width_km: float


def named_km_per_unit(unit: str) -> float | None:
    """For a unit's name, or a number of metres. None if it is neither."""
    try:
        return 1e-3 * float(unit) if 0 < float(unit) < math.inf else None
    except ValueError:
        return _KM_PER_UNIT.get(unit.strip().lower().removesuffix("s"))


def as_heights_km(values_km: Array) -> Array:
    """From heights or radii. An impossible value is an undeclared mark for no data."""
    heights_km = np.where(values_km > MOON_RADIUS_KM / 2, values_km - MOON_RADIUS_KM, values_km)
    return np.where(np.abs(heights_km) <= MAX_HEIGHT_KM, heights_km, np.nan)


def unstated_km_per_unit(path: Path, sample: Sample, offset: float) -> float:
    """Metres, unless the values are radii in kilometres."""
    if abs(offset - MOON_RADIUS_KM) < 1:
        return 1.0
    values = sample.values
    if not len(values) or 1e-3 * values.std() > _LEAST_RELIEF * sample.width_km:
        return 1e-3
    if np.all(np.abs(values - MOON_RADIUS_KM) < MAX_HEIGHT_KM):
        return 1.0
    if np.all(np.abs(values) < MAX_HEIGHT_KM) and np.ptp(values) > 1e-5:
        raise InputError(
            f"{path}: does not state its unit, and is too flat to be in metres: its values run"
            f" from {values.min():.3g} to {values.max():.3g} over {sample.width_km:.3g} km. They"
            f" may be kilometres. {HOW_TO_STATE}"
        )
    return 1e-3


class Comparison(NamedTuple):
    """A map's heights beside the packaged grid's.

    Attributes:
        factor: the size of its relief, over the grid's. None if they show different ground.
        offset_km: its mean height, less the grid's.
    """

    factor: float | None
    offset_km: float
    width_km: float

    @property
    def is_level_right(self) -> bool:
        averaging = min(1.0, 2 * packaged_terrain().cell_km / self.width_km)
        return abs(self.offset_km) < _LEAST_ERROR_KM + averaging * _POINT_ERROR_KM

    @property
    def is_misread(self) -> bool:
        """Whether it shows the same ground, but at another scale or level."""
        if self.factor is None:
            return False
        ratio = max(self.factor, 1 / self.factor)
        if self.width_km < _WIDE_KM:
            return ratio < _ANY_FACTOR and not self.is_level_right
        return ratio > _RIGHT_FACTOR or not self.is_level_right

    @property
    def is_confirmed(self) -> bool:
        return self.factor is not None and self.is_level_right and not self.is_misread

    def __str__(self) -> str:
        relief = f", and its relief is {self.factor:.2g} times the grid's" if self.factor else ""
        way = "above" if self.offset_km > 0 else "below"
        return f"lies {1e3 * abs(self.offset_km):.0f} m {way} the packaged global grid{relief}"


def compare_with_grid(path: Path, sample: Sample, km_per_unit: float) -> Comparison:
    heights_km = as_heights_km(km_per_unit * sample.values)
    known = np.isfinite(heights_km)
    if len(known) and not known.any() and np.ptp(sample.values) > 0:
        raise InputError(
            f"{path}: its values, from {sample.values.min():.6g} to {sample.values.max():.6g}, are"
            f" no heights or radii on the Moon. {HOW_TO_STATE}"
        )
    if not known.any():
        return Comparison(None, 0.0, sample.width_km)
    ours_km = heights_km[known]
    grid_km = packaged_terrain().heights_km(sample.positions_km[:, known])
    has_relief = sample.width_km > 2 * packaged_terrain().cell_km and np.ptp(ours_km) > 1e-9
    is_same_ground = has_relief and np.corrcoef(ours_km, grid_km)[0, 1] > _SAME_GROUND
    factor = float(ours_km.std() / grid_km.std()) if is_same_ground else None
    return Comparison(factor, float(np.mean(ours_km - grid_km)), sample.width_km)
