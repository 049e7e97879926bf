"""Maps in any projection, with their scale, unit and mask."""

import numpy as np
import pytest
import rasterio
from maps import RADIUS_M, STEREOGRAPHIC, real_ground, write_raster

from moonfix import InputError
from moonfix.formats.dem import DemFile
from moonfix.moon.sites import site_position_km
from moonfix.moon.terrain import packaged_terrain
from moonfix.simulation.sites import terrain_of

SITE = -84.3, 211.0
SITE_KM = site_position_km(*SITE)[:, None]
SOUTH = STEREOGRAPHIC.format(-90, RADIUS_M)
JP2_LABEL = """PDS_VERSION_ID = PDS3
OBJECT = COMPRESSED_FILE
  FILE_NAME = "LDEM.JP2"
  ENCODING_TYPE = "JP2"
END_OBJECT = COMPRESSED_FILE
OBJECT = UNCOMPRESSED_FILE
  OBJECT = IMAGE
    /* OFFSET = 5 is a comment */
    UNIT = KILOMETER
    SCALING_FACTOR = 0.0005
    OFFSET = 1737.4 <km>
  END_OBJECT = IMAGE
END_OBJECT = UNCOMPRESSED_FILE
OBJECT = IMAGE_MAP_PROJECTION
  MAP_PROJECTION_TYPE = "POLAR STEREOGRAPHIC"
  A_AXIS_RADIUS = 1737.4 <km>
  C_AXIS_RADIUS = 1737.4 <km>
  CENTER_LATITUDE = -90 <deg>
  CENTER_LONGITUDE = 0 <deg>
  MAP_SCALE = 250 <m/pix>
  LINE_PROJECTION_OFFSET = {} <pix>
  SAMPLE_PROJECTION_OFFSET = {} <pix>
END_OBJECT = IMAGE_MAP_PROJECTION
END
"""


def error_m(dem, position_km=SITE_KM):
    return 1e3 * abs(dem.heights_km(position_km) - packaged_terrain().heights_km(position_km)).max()


@pytest.fixture(scope="module")
def ground():
    return real_ground(SOUTH, *SITE, 250.0, 240)


@pytest.mark.parametrize(
    ("projection", "cell"),
    [
        ("eqc +lon_0=180", 300),
        ("eqc +lat_ts=-84", 200),
        ("longlat", 0.02),
        ("ortho +lat_0=-80 +lon_0=200", 200),
        ("gnom +lat_0=-90", 200),
        ("laea +lat_0=-90 +units=km", 0.2),
        ("tmerc +lon_0=210 +x_0=250000 +k=0.999", 200),
    ],
)
def test_any_projection(tmp_path, projection, cell):
    crs = f"+proj={projection} +R={RADIUS_M}"
    heights_m, transform = real_ground(crs, *SITE, cell, 200)
    dem = DemFile.open(write_raster(tmp_path / "a.tif", [heights_m], crs, transform))
    assert error_m(dem) < 3 and error_m(dem.overview()) < 3 and not dem.doubt
    assert np.isnan(dem.heights_km(-SITE_KM)).all()


@pytest.mark.parametrize("west_deg", [0, -180])
def test_a_global_map_is_right_on_both_sides_of_its_edge(tmp_path, west_deg):
    cells_km = packaged_terrain().cells_km[:, 1:-1]
    cells_km = cells_km if west_deg else np.roll(cells_km, len(cells_km), axis=1)
    cell_m = np.pi * RADIUS_M / len(cells_km)
    corner = rasterio.Affine(
        cell_m, 0, np.radians(west_deg) * RADIUS_M, 0, -cell_m, np.pi / 2 * RADIUS_M
    )
    path = write_raster(tmp_path / "a.tif", [1e3 * cells_km], f"+proj=eqc +R={RADIUS_M}", corner)
    for middle_deg in (0, 180):
        places_km = site_position_km(np.full(2, 40.0), middle_deg + np.array([-0.3, 0.3]))
        assert error_m(DemFile.open(path), places_km) < 0.01


def test_an_alpha_band_is_a_mask(tmp_path, ground):
    heights_m, transform = ground
    inside = np.broadcast_to(np.arange(240) < 140, heights_m.shape)
    bands = [(inside * x).astype("int16") for x in (heights_m, 255)]
    dem = DemFile.open(write_raster(tmp_path / "a.tif", bands, SOUTH, transform, alpha="YES"))
    masked_km = dem.projection.positions_km(np.array([120.0]), np.array([200.0]))
    assert error_m(dem) < 3 and np.isnan(dem.heights_km(masked_km)).all()


@pytest.mark.parametrize(
    ("factor", "unit", "message"),
    [
        (2, 0.5, "relief is (1.9|2) times"),
        (1 / 0.3048, "ft", "relief is 3.[23] times"),
        (1e-3, "km", "may be kilometres"),
        (0.1, "10", "relief is 0.(09.|1) times"),
    ],
)
def test_a_wrong_scale_is_refused_until_it_is_stated(
    config, tmp_path, ground, factor, unit, message
):
    path = write_raster(tmp_path / "a.tif", [factor * ground[0]], SOUTH, ground[1])
    with pytest.raises(InputError, match=rf"{message}.*--terrain-unit, or ground\.map_unit"):
        terrain_of(config.ground.but(map=str(path)))
    assert error_m(terrain_of(config.ground.but(map=str(path), map_unit=unit))) < 3


def test_heights_over_another_datum_are_refused_and_radii_are_read(tmp_path, ground):
    heights_m, transform = ground
    with pytest.raises(InputError, match=r"lies (59|60)\d m below the packaged"):
        DemFile.open(write_raster(tmp_path / "a.tif", [heights_m - 600], SOUTH, transform))
    for radii in (heights_m + RADIUS_M, 1e-3 * (heights_m + RADIUS_M)):
        assert (
            error_m(DemFile.open(write_raster(tmp_path / "a.tif", [radii], SOUTH, transform))) < 3
        )


def test_the_usual_mark_for_no_data_need_not_be_declared(tmp_path, ground):
    heights_m = np.where(np.arange(240) < 100, ground[0], -9999)
    path = write_raster(tmp_path / "a.tif", [heights_m], SOUTH, ground[1])
    assert np.isnan(DemFile.open(path).heights_km(SITE_KM)).all()


def test_a_map_that_cannot_be_compared_gets_a_note(tmp_path):
    heights_m, transform = real_ground(SOUTH, *SITE, 10.0, 200)
    path = write_raster(tmp_path / "a.tif", [heights_m + 900], SOUTH, transform)
    assert "900 m above the packaged global grid" in DemFile.open(path).doubt


def test_a_jpeg_2000_image_needs_its_label(tmp_path, ground):
    counts, lossless = (2 * ground[0]).astype("int16"), {"reversible": "YES", "quality": 100}
    image = write_raster(
        tmp_path / "LDEM.JP2", [counts], SOUTH, ground[1], "JP2OpenJPEG", **lossless
    )
    with pytest.raises(InputError, match="--terrain-unit"):
        DemFile.open(image)
    label = JP2_LABEL.format(ground[1].f / 250 - 0.5, -ground[1].c / 250 - 0.5)
    (tmp_path / "ldem_jp2.lbl").write_text(label, newline="\r\n")
    assert error_m(DemFile.open(image)) < 3 and error_m(DemFile.open(tmp_path / "ldem_jp2.lbl")) < 3


def test_a_pds4_image_finds_its_label(tmp_path, ground):
    write_raster(tmp_path / "tile.xml", [ground[0].astype("float32")], SOUTH, ground[1], "PDS4")
    (tmp_path / "tile.xml").rename(tmp_path / "label.xml")
    assert error_m(DemFile.open(tmp_path / "tile.img")) < 3
