"""Maps for the tests, written from the formats' own definitions."""

import numpy as np
import rasterio
import rasterio.warp

from moonfix.moon.sites import site_position_km
from moonfix.moon.terrain import packaged_terrain

RADIUS_M = 1737400.0
STEREOGRAPHIC = "+proj=stere +lat_0={} +lon_0=0 +k=1 +R={} +units=m"

_LABEL = """PDS_VERSION_ID = "PDS3"
RECORD_TYPE = FIXED_LENGTH
FILE_RECORDS = {size}
RECORD_BYTES = {record_bytes}
^IMAGE = "MAP.IMG"
TARGET_NAME = MOON
OBJECT = IMAGE
  LINES = {size}
  LINE_SAMPLES = {size}
  SAMPLE_TYPE = {sample_type}
  SAMPLE_BITS = {bits}
  UNIT = {unit}
  SCALING_FACTOR = {factor}
  OFFSET = {offset}
END_OBJECT = IMAGE
OBJECT = IMAGE_MAP_PROJECTION
  MAP_PROJECTION_TYPE = "POLAR STEREOGRAPHIC"
  A_AXIS_RADIUS = 1737.4 <km>
  B_AXIS_RADIUS = 1737.4 <km>
  C_AXIS_RADIUS = 1737.4 <km>
  POSITIVE_LONGITUDE_DIRECTION = "EAST"
  CENTER_LATITUDE = {latitude} <deg>
  CENTER_LONGITUDE = 0 <deg>
  MAP_PROJECTION_ROTATION = 0.0
  MAP_SCALE = {cell_m} <m/pix>
  LINE_PROJECTION_OFFSET = {centre} <pix>
  SAMPLE_PROJECTION_OFFSET = {centre} <pix>
END_OBJECT = IMAGE_MAP_PROJECTION
END
"""


def slope_m(x_m, y_m):
    """A plane that is different along each axis, so that a flip or half a cell's shift shows."""
    return 300 + 0.02 * x_m - 0.011 * y_m


def projected_m(pole, latitude_deg, longitude_deg):
    """By PROJ, through rasterio."""
    crs = f"+proj=longlat +R={RADIUS_M}", STEREOGRAPHIC.format(90 * pole, RADIUS_M)
    (x_m,), (y_m,) = rasterio.warp.transform(*crs, [longitude_deg], [latitude_deg])
    return x_m, y_m


def _heights_m(size, cell_m, relief):
    centres_m = cell_m * (np.arange(size) - (size - 1) / 2)
    return relief(centres_m, centres_m[::-1, None])


def write_geotiff(path, pole, relief=slope_m, size=400, cell_m=1000.0, radius_m=RADIUS_M):
    half_m = size * cell_m / 2
    place = {
        "crs": STEREOGRAPHIC.format(90 * pole, radius_m),
        "transform": rasterio.Affine(cell_m, 0, -half_m, 0, -cell_m, half_m),
    }
    with rasterio.open(path, "w", "GTiff", size, size, 1, dtype="float32", **place) as file:
        file.write(_heights_m(size, cell_m, relief).astype("float32"), 1)
    return path


def write_pds(folder, pole, unit, size=400, cell_m=1000.0, sparse=False):
    """As LOLA's: half metres in integers, or kilometres in floats. A `sparse` one is level."""
    if unit == "METER":
        kind = {"sample_type": "LSB_INTEGER", "bits": 16, "factor": 0.5, "offset": "1737400."}
        values = None if sparse else np.round(2 * _heights_m(size, cell_m, slope_m)).astype("<i2")
    else:
        kind = {"sample_type": "PC_REAL", "bits": 32, "factor": 1, "offset": 1737.4}
        values = None if sparse else (1e-3 * _heights_m(size, cell_m, slope_m)).astype("<f4")
    with (folder / "MAP.IMG").open("wb") as file:
        if sparse:
            file.truncate(size * size * kind["bits"] // 8)
        else:
            values.tofile(file)
    place = {"latitude": 90 * pole, "cell_m": cell_m, "centre": (size - 1) / 2}
    label = _LABEL.format(
        size=size, record_bytes=size * kind["bits"] // 8, unit=unit, **kind, **place
    )
    (folder / "MAP.LBL").write_text(label, newline="\r\n")
    return folder / "MAP.LBL"


def write_raster(path, bands, crs, transform, driver="GTiff", **options):
    size = {"count": len(bands), "height": len(bands[0]), "width": len(bands[0][0])}
    place = {"crs": crs, "transform": transform, "dtype": bands[0].dtype}
    with rasterio.open(path, "w", driver, **size, **place, **options) as file:
        file.write(np.array(bands))
    return path


def real_ground(crs, latitude_deg, longitude_deg, cell, size):
    """The packaged grid about a place, in metres, and the transform of its cells."""
    sphere = f"+proj=longlat +R={RADIUS_M}"
    (x,), (y,) = rasterio.warp.transform(sphere, crs, [longitude_deg], [latitude_deg])
    transform = rasterio.Affine(cell, 0, x - cell * size / 2, 0, -cell, y + cell * size / 2)
    rows, columns = np.indices((size, size)).reshape(2, -1) + 0.5
    xs, ys = transform.c + cell * columns, transform.f - cell * rows
    longitudes, latitudes = rasterio.warp.transform(crs, sphere, xs, ys)
    heights_km = packaged_terrain().heights_km(site_position_km(latitudes, longitudes))
    return 1e3 * heights_km.reshape(size, size), transform
