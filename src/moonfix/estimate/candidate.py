"""A place that explains the data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.moon.sites import east_north_up, site_coordinates


@dataclass(frozen=True, eq=False)
class Candidate:
    """A position with its uncertainty.

    Attributes:
        position_km: in the mean-Earth frame, shape (3,).
        covariance_km2: in the same axes, shape (3, 3).
        probability: that the receiver is here and not at another candidate.
    """

    position_km: Array
    covariance_km2: Array
    probability: float

    @property
    def latitude_deg(self) -> float:
        return float(site_coordinates(self.position_km)[0])

    @property
    def longitude_deg(self) -> float:
        """East, from −180 to 180."""
        return float(site_coordinates(self.position_km)[1])

    @property
    def height_m(self) -> float:
        """Over the sphere of 1737.4 km."""
        return 1e3 * float(site_coordinates(self.position_km)[2])

    @property
    def covariance_enu_m2(self) -> Array:
        """In the local east, north and up axes."""
        axes = east_north_up(self.position_km)
        return 1e6 * axes @ self.covariance_km2 @ axes.T

    @property
    def sigma_enu_m(self) -> Array:
        with np.errstate(invalid="ignore"):
            return np.sqrt(np.diag(self.covariance_enu_m2))

    def ellipse_m(self, probability: float = 0.95) -> Array:
        """Points (2, n), east and north of the position, that hold this `probability`."""
        variances, axes = np.linalg.eigh(np.nan_to_num(self.covariance_enu_m2[:2, :2]))
        angle, scale = np.linspace(0, 2 * np.pi, 181), -2 * np.log(1 - probability)
        axes[:, 0] *= np.linalg.det(axes)  # so that it runs anticlockwise
        return np.asarray(
            axes * np.sqrt(scale * np.abs(variances)) @ [np.cos(angle), np.sin(angle)]
        )

    def chi_square(self, position_km: Array, its_covariance_km2: Array | float = 0.0) -> float:
        """The squared distance to a mean-Earth position, in standard deviations of both."""
        gap_km = position_km - self.position_km
        return float(gap_km @ np.linalg.solve(self.covariance_km2 + its_covariance_km2, gap_km))

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        names = (
            "position_km latitude_deg longitude_deg height_m covariance_km2 sigma_enu_m probability"
        )
        return {name: np.asarray(getattr(self, name)).tolist() for name in names.split()}
