import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest
import rasterio
from checks import assert_located, passes
from maps import (
    RADIUS_M,
    STEREOGRAPHIC,
    projected_m,
    slope_m,
    write_geotiff,
    write_pds,
    write_raster,
)

import moonfix
from moonfix import InputError, NoFixError, locate
from moonfix.constants import MOON_RADIUS_KM
from moonfix.formats.dem import DemFile
from moonfix.moon.sites import east_north_up, site_coordinates, site_position_km
from moonfix.moon.terrain import packaged_terrain
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import find_passes
from moonfix.simulation.sites import Sites, skyline


def height_m(path, latitude_deg, longitude_deg):
    place_km = site_position_km(latitude_deg, longitude_deg)[:, None]
    return 1e3 * DemFile.open(path).heights_km(place_km)[0]


@pytest.mark.parametrize("pole", [1, -1])
@pytest.mark.parametrize("kind", ["GeoTIFF", "METER", "KILOMETER", "image"])
def test_maps_of_both_poles_read_right(tmp_path, pole, kind):
    if kind == "GeoTIFF":
        path = write_geotiff(tmp_path / "map.tif", pole)
    else:
        path = write_pds(tmp_path, pole, "METER" if kind == "image" else kind)
        path = path.with_suffix(".IMG") if kind == "image" else path
    for latitude_deg, longitude_deg in ((86.0, 30.0), (88.5, -100.0), (90.0, 0.0)):
        expected_m = slope_m(*projected_m(pole, pole * latitude_deg, longitude_deg))
        assert height_m(path, pole * latitude_deg, longitude_deg) == pytest.approx(
            expected_m, abs=0.3
        )


def test_a_real_lola_tile(shared):
    tile = shared / "data" / "lola_south_1km.tif"
    assert height_m(tile, -83.895114, 59.165423) == pytest.approx(1022.1, abs=0.1)


def test_a_gigabyte_map_is_read_in_part(tmp_path):
    label = write_pds(tmp_path, 1, "METER", size=23000, cell_m=20.0, sparse=True)
    code = (
        "import resource, sys, moonfix\n"
        "made = moonfix.simulate(86, 30, 1, oscillator='tcxo')\n"
        "for terrain in (None, sys.argv[1]):\n"
        "    moonfix.locate(made.observations, made.ephemeris, oscillator='tcxo',"
        " terrain=terrain)\n"
        "    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    before_kb, after_kb = map(
        int, subprocess.check_output([sys.executable, "-c", code, label]).split()
    )
    assert (tmp_path / "MAP.IMG").stat().st_size > 1e9 and after_kb - before_kb < 300_000


@pytest.fixture(scope="module")
def on_the_slope():
    height = slope_m(*projected_m(1, 86.0, 30.0))
    return moonfix.simulate(86.0, 30.0, 6, height_m=height, oscillator="csac", seed=3)


def located(made, terrain, log=None):
    return locate(log or made.observations, made.ephemeris, oscillator="csac", terrain=terrain)


def test_a_map_is_a_prior_whose_width_follows_its_cells(tmp_path, on_the_slope):
    fine = located(on_the_slope, write_geotiff(tmp_path / "a.tif", 1, size=2600, cell_m=100.0))
    coarse = located(on_the_slope, write_geotiff(tmp_path / "b.tif", 1))
    for fix in (fine, coarse):
        assert_located(fix, on_the_slope.position_km, 60)
    assert (
        fine.sigma_enu_m[2]
        < 4.6
        < coarse.sigma_enu_m[2]
        <= located(on_the_slope, None).sigma_enu_m[2]
    )


def test_a_map_settles_the_mirror_from_one_pass(tmp_path, on_the_slope):
    first = passes(on_the_slope.observations)[0]
    first = replace(first, doppler_hz=np.random.default_rng(0).normal(first.doppler_hz, 1.0))
    assert located(on_the_slope, None, first).status == "ambiguous"
    fix = located(on_the_slope, write_geotiff(tmp_path / "a.tif", 1, size=1000), first)
    assert fix.status == "ok"
    assert_located(fix, on_the_slope.position_km, 300)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pole": -1}, "lies outside .* about the south pole"),
        ({"pole": 1, "size": 50}, "lies outside"),
        ({"pole": 1, "relief": lambda x, y: np.where(x > 4e4, np.nan, x * 0 * y)}, "has a hole"),
        ({"pole": 1, "radius_m": 3396190.0}, "another body: its radius is 3396.19 km"),
        ({"pole": 1, "relief": lambda x, y: slope_m(x, y) + 2000}, "the data reject the height"),
    ],
)
def test_a_map_that_does_not_serve_is_named(tmp_path, on_the_slope, options, message):
    with pytest.raises((InputError, NoFixError), match=message):
        located(on_the_slope, write_geotiff(tmp_path / "a.tif", **options))


@pytest.mark.parametrize("seed", range(4))
def test_a_map_of_the_site_alone_puts_that_candidate_first(tmp_path, on_the_slope, seed):
    first = passes(on_the_slope.observations)[0]
    first = replace(first, doppler_hz=np.random.default_rng(seed).normal(first.doppler_hz, 1.0))
    x_m, y_m = projected_m(1, 86.0, 30.0)
    offsets_m = 100.0 * (np.arange(200) - 99.5)
    corner = rasterio.Affine(100, 0, x_m - 1e4, 0, -100, y_m + 1e4)
    heights_m = slope_m(x_m + offsets_m, y_m - offsets_m[:, None])
    crs = STEREOGRAPHIC.format(90, RADIUS_M)
    fix = located(on_the_slope, write_raster(tmp_path / "a.tif", [heights_m], crs, corner), first)
    assert_located(fix, on_the_slope.position_km, 500)
    assert fix.status == "ok" or "candidate 2 lies off the map" in str(fix)


def test_a_missing_rasterio_and_a_file_that_is_no_map_are_named(tmp_path, monkeypatch):
    (tmp_path / "a.tif").write_text("no map")
    with pytest.raises(InputError, match="cannot be read as a GeoTIFF or a PDS map"):
        DemFile.open(tmp_path / "a.tif")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="needs the package rasterio"):
        DemFile.open(tmp_path / "a.tif")


@dataclass(frozen=True)
class Bowl:
    """A paraboloid about the north pole, in a level plain."""

    radius_km: float = 10.0
    depth_km: float = 3.0
    cell_km: float = 0.1

    def heights_km(self, positions_km):
        away_km = np.hypot(*positions_km[:2])
        return self.depth_km * (np.minimum(away_km / self.radius_km, 1) ** 2 - 1)


@pytest.mark.parametrize("aside_km", [0.0, 4.0])
def test_the_horizon_in_a_bowl_is_its_rim(aside_km):
    bowl, up = Bowl(), np.array([aside_km, 0, MOON_RADIUS_KM])
    floor_km = bowl.heights_km(up) + 0.002
    horizon = Horizon.traced(up * (1 + floor_km / MOON_RADIUS_KM), bowl)
    # North is towards the bowl's centre. The rim also sinks with the Moon's curve.
    towards = (
        np.cos(np.linspace(0, 2 * np.pi, len(horizon.elevations_deg), endpoint=False)) * aside_km
    )
    rim_km = towards + np.sqrt(towards**2 + bowl.radius_km**2 - aside_km**2)
    expected_deg = np.degrees(np.arctan(-floor_km / rim_km - rim_km / (2 * MOON_RADIUS_KM)))
    assert horizon.elevations_deg == pytest.approx(expected_deg, abs=1.1)


# From a separate implementation, on the same grid and 2 m above the ground.
HORIZONS_DEG = {
    "Peary": (0, 3),
    "Whipple": (12, 23),
    "Hinshelwood": (2, 10),
    "Hermite": (0, 3),
    "Erlanger": (10, 19),
    "Shackleton": (17, 23),
    "Haworth": (3, 10),
    "Faustini": (5, 9),
    "Malapert massif": (-4, 6),
    "Mons Mouton": (0, 5),
}


@pytest.mark.parametrize("name", HORIZONS_DEG)
def test_the_horizons_of_named_sites(config, name):
    site = next(site for site in config.terrain.sites if site.name == name)
    traced_deg = skyline(config.ground, site.latitude_deg, site.longitude_deg).elevations_deg
    assert (traced_deg.min(), traced_deg.max()) == pytest.approx(HORIZONS_DEG[name], abs=2)


def test_a_horizon_shows_what_stands_above_it_at_any_azimuth():
    rng = np.random.default_rng(0)
    for latitude_deg, count in ((90, 1), (-90, 7), (83, 180), (0, 4)):
        site_km, skyline_deg = site_position_km(latitude_deg, 40.0), rng.uniform(-10, 30, count)
        azimuths, angles = rng.uniform(0, 2 * np.pi, 500), np.radians(rng.uniform(-15, 35, 500))
        local = np.array([np.sin(azimuths), np.cos(azimuths), np.tan(angles)])
        satellite_km = site_km[:, None] + 300 * east_north_up(site_km).T @ local
        steps = np.arange(count) * 2 * np.pi / count
        above = np.degrees(angles) > np.interp(azimuths, steps, skyline_deg, period=2 * np.pi)
        horizon = Horizon(site_km, skyline_deg)
        assert np.array_equal(horizon.shows(satellite_km), above)
        assert horizon.lowered(1.0).shows(satellite_km)[above].all()


def test_a_wall_hides_its_own_side(config, orbit):
    site_km = site_position_km(80.0, 90.0)
    northern, southern = (
        Horizon(site_km, np.roll([80.0, 80, 5, 5, 5, 5, 5, 80], k)) for k in (0, 4)
    )
    heard = [
        len(find_passes(orbit, horizon, config.tracking, 1)[0])
        for horizon in (northern, southern, Horizon.flat(site_km, 5))
    ]
    assert heard[0] < 0.6 * heard[1] and heard[1] == heard[2]


def test_the_config_can_put_sites_on_a_users_map(config, tmp_path):
    ground = config.ground.but(terrain=True, map=str(write_geotiff(tmp_path / "a.tif", 1)))
    site_km = Sites.picked_from(config).but(ground=ground).draw(0).site_km
    latitude_deg, longitude_deg, height_km = site_coordinates(site_km)
    assert 1e3 * height_km == pytest.approx(
        slope_m(*projected_m(1, latitude_deg, longitude_deg)) + 2, abs=0.1
    )


def test_the_packaged_grid_continues_a_small_map():
    grid, site_km = packaged_terrain(), site_position_km(-87.3, -3.0)

    class Small:
        cell_km = grid.cell_km

        def heights_km(self, positions_km):
            is_near = np.linalg.norm(positions_km - site_km[:, None], axis=0) < 6
            return np.where(is_near, grid.heights_km(positions_km), np.nan)

    small, whole = (Horizon.above(x, -87.3, -3.0, 0.002) for x in (Small(), grid))
    assert small.elevations_deg == pytest.approx(whole.elevations_deg)
