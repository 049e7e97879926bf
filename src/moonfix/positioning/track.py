"""A rover's path."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from moonfix.atomic import write_text
from moonfix.constants import Array
from moonfix.moon.given_times import as_frame
from moonfix.moon.sites import east_north_up, site_coordinates
from moonfix.moon.time import format_utc

_COLUMNS = (
    "time_utc,latitude_deg,longitude_deg,height_m,x_km,y_km,z_km,"
    "sigma_east_m,sigma_north_m,sigma_up_m"
)
_ROW = "{},{:.8f},{:.8f},{:.3f},{:.6f},{:.6f},{:.6f},{:.3f},{:.3f},{:.3f}"


@dataclass(frozen=True, eq=False)
class Track:
    """Positions that each rest on all of the data, earlier and later.

    Attributes:
        et_s: the times of the odometry's rows and of the last sample, as they were tagged.
        position_km: in the mean-Earth frame, shape (n, 3).
        covariance_km2: in the same axes, shape (n, 3, 3).
        simulated: whether any input says that it is simulated.
    """

    et_s: Array
    position_km: Array
    covariance_km2: Array
    simulated: bool = False

    @property
    def sigma_enu_m(self) -> Array:
        """One standard deviation east, north and up, shape (n, 3)."""
        axes = np.array([east_north_up(position_km) for position_km in self.position_km])
        return 1e3 * np.sqrt(np.einsum("nai,nij,naj->na", axes, self.covariance_km2, axes))

    def _table(self) -> Array:
        latitude_deg, longitude_deg, height_km = site_coordinates(self.position_km.T)
        return np.asarray(
            np.c_[latitude_deg, longitude_deg, 1e3 * height_km, self.position_km, self.sigma_enu_m]
        )

    def to_frame(self) -> Any:
        """A pandas DataFrame with the columns of the CSV."""
        return as_frame(
            self.et_s, **dict(zip(_COLUMNS.split(",")[1:], self._table().T, strict=True))
        )

    def since(self, et_s: float) -> "Track":
        """The part from the time `et_s` on."""
        later = self.et_s >= et_s
        return Track(
            self.et_s[later], self.position_km[later], self.covariance_km2[later], self.simulated
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Write the track as CSV to `path`, whole or not at all."""
        values = self._table()
        marks = f",{'simulated' if self.simulated else 'measured'},1"
        rows = (
            _ROW.format(format_utc(et_s), *row) + marks
            for et_s, row in zip(self.et_s.tolist(), values.tolist(), strict=True)
        )
        write_text(Path(path), "\n".join([f"{_COLUMNS},data,format_version", *rows, ""]))
