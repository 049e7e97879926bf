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
    across = np.hypot(x, y)
    height_km = np.hypot(across, z) - MOON_RADIUS_KM
    return np.degrees(np.arctan2(z, across)), np.degrees(np.arctan2(y, x)), height_km


def east_north_up(position_km: Array) -> Array:
    """The local axes as rows. At a pole, east is that of longitude zero."""
    up = position_km / np.linalg.norm(position_km)
    longitude = math.atan2(up[1], up[0])
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    return np.array([east, np.cross(up, east), up])


def point_at_km(site_km: Array, distance_km: float, bearing_rad: float) -> Array:
    """The point of the sphere at this distance over the ground, on a bearing from north."""
    east, north, up = east_north_up(site_km)
    angle = distance_km / MOON_RADIUS_KM
    heading = math.sin(bearing_rad) * east + math.cos(bearing_rad) * north
    return MOON_RADIUS_KM * (math.cos(angle) * up + math.sin(angle) * heading)


def elevation_deg(site_km: Array, satellite_km: Array) -> Array:
    """Elevation of positions (3, n) above the horizontal plane of a site, (3,) or (3, n)."""
    site_km = site_km.reshape(3, -1)
    line = satellite_km - site_km
    lengths = np.sqrt(np.einsum("ij,ij->j", line, line) * np.einsum("ij,ij->j", site_km, site_km))
    sine = np.einsum("ij,ij->j", site_km, line) / lengths
    return np.degrees(np.arcsin(np.clip(sine, -1.0, 1.0)))
