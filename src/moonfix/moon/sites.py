"""Places on the Moon, in the mean-Earth frame over a sphere."""

import math

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array

# The Moon's relief lies within 11 km of the sphere.
MAX_HEIGHT_KM = 12.0


def site_position_km(
    latitude_deg: Array | float, longitude_deg: Array | float, height_km: float = 0.0
) -> Array:
    """Of one site, shape (3,), or of several, shape (3, n)."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    across = np.cos(latitude)
    up = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return (MOON_RADIUS_KM + height_km) * np.array(up)


def site_coordinates(position_km: Array) -> tuple[Array, Array, Array]:
    """Latitude (deg), east longitude (deg, −180 to 180) and height (km), of shape (3, ...)."""
    x, y, z = position_km
    across2 = x * x + y * y
    across, height_km = np.sqrt(across2), np.sqrt(across2 + z * z) - MOON_RADIUS_KM
    return np.degrees(np.arctan2(z, across)), np.degrees(np.arctan2(y, x)), height_km


def east_north_up(position_km: Array) -> Array:
    """The local axes as rows. At a pole, east is that of longitude zero."""
    x, y, z = up = (position_km / np.linalg.norm(position_km)).tolist()
    longitude = math.atan2(y, x)
    sin, cos = math.sin(longitude), math.cos(longitude)
    return np.array([[-sin, cos, 0.0], [-z * cos, -z * sin, x * cos + y * sin], up])


def point_at_km(site_km: Array, distance_km: float, bearing_rad: float) -> Array:
    """The point of the sphere at this distance over the ground, on a bearing from north."""
    east, north, up = east_north_up(site_km)
    angle = distance_km / MOON_RADIUS_KM
    heading = math.sin(bearing_rad) * east + math.cos(bearing_rad) * north
    return MOON_RADIUS_KM * (math.cos(angle) * up + math.sin(angle) * heading)


def sine_of_elevation(site_km: Array, satellite_km: Array) -> Array:
    """For positions (3, n), over the horizontal plane of a site, (3,) or (3, n)."""
    (x, y, z), (satellite_x, satellite_y, satellite_z) = site_km, satellite_km
    dx, dy, dz = satellite_x - x, satellite_y - y, satellite_z - z
    lengths = np.sqrt((dx * dx + dy * dy + dz * dz) * (x * x + y * y + z * z))
    return np.asarray((x * dx + y * dy + z * dz) / lengths)


def azimuth_deg(site_km: Array, satellite_km: Array) -> Array:
    """Of positions (3, n), from north through east."""
    east_km, north_km, _ = east_north_up(site_km) @ (satellite_km - site_km[:, None])
    return np.asarray(np.degrees(np.arctan2(east_km, north_km)) % 360)


def elevation_deg(site_km: Array, satellite_km: Array) -> Array:
    """The angle of `sine_of_elevation`."""
    return np.degrees(np.arcsin(np.clip(sine_of_elevation(site_km, satellite_km), -1.0, 1.0)))
