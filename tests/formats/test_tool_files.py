"""Maps, orbits and logs in the layouts of other tools, from a separate simulator."""

import json

import numpy as np
import pytest
from checks import assert_located

import moonfix
from moonfix import InputError, NoFixError, read_ephemeris, read_observations
from moonfix.formats.dem import DemFile
from moonfix.moon.sites import site_position_km


@pytest.fixture(scope="module")
def tools(shared):
    return shared / "cases" / "tools"


class Case:
    """A log, its orbit and its answer. Any part can be replaced."""

    def __init__(self, folder, log="log.csv", orbit="day1.oem", answer="case.json", **options):
        self.log, self.orbit, self.options = folder / log, folder / orbit, options
        self.site_km = np.array(json.loads((folder / answer).read_text())["position_km"])

    def fix(self, log=None, orbit=None, frame="", **options):
        orbit = read_ephemeris(orbit or self.orbit, frame=frame)
        return moonfix.locate(read_observations(log or self.log), orbit, **self.options, **options)


@pytest.fixture(scope="module")
def exact(tools):
    names = "two-passes.csv", "orbit.oem", "two-passes.truth.json"
    return Case(tools.parent / "exact-orbit", *names, ephemeris_error="exact")


@pytest.fixture(scope="module")
def tcxo(tools):
    return Case(tools.parent / "receivers" / "tcxo", oscillator="tcxo")


def height_m(path, site_km):
    return 1e3 * DemFile.open(path).heights_km(site_km[:, None])[0]


@pytest.mark.parametrize("name", ["stk-fixed.e", "stk-quoted.e", "anise-et.oem"])
def test_orbits_of_stk_and_anise(tools, exact, name):
    assert_located(exact.fix(orbit=tools / name), exact.site_km, 0.45)


def test_gmats_fixed_is_the_principal_axes(tools, exact):
    by_signature = exact.fix(orbit=tools / "gmat-fixed.e")
    assert_located(by_signature, exact.site_km, 1)
    assert any("GMAT's Fixed" in note for note in by_signature.notes)
    assert_located(exact.fix(orbit=tools / "gmat-fixed.e", frame="MOON_PA"), exact.site_km, 0.6)


def test_stks_default_frame_is_mean_earth(tools):
    by_default, stated = (
        read_ephemeris(tools / "default-frame.e", frame=x) for x in ("", "MOON_ME")
    )
    assert np.array_equal(by_default.states, stated.states)


@pytest.mark.parametrize("name", ["TCXO_JP2.LBL", "TCXO.JP2"])
def test_lolas_jpeg_2000(tools, tcxo, name):
    assert height_m(tools / name, tcxo.site_km) == pytest.approx(851.5, abs=0.5)
    assert_located(tcxo.fix(terrain=tools / name), tcxo.site_km, 400)


def test_kilometres_with_no_unit(tools, tcxo):
    with pytest.raises(InputError, match=r"may be kilometres.*--terrain-unit"):
        tcxo.fix(terrain=tools / "km-no-unit.tif")
    assert_located(tcxo.fix(terrain=tools / "km-no-unit.tif", terrain_unit="km"), tcxo.site_km, 400)
    radii = height_m(tools / "km-radii.tif", site_position_km(-85.0, 30.0))
    assert radii == pytest.approx(371.87, abs=0.01)


@pytest.mark.parametrize("name", ["x_p4.img", "x_p4.xml", "alpha-band.tif", "cylindrical.tif"])
def test_maps_as_people_make_them(tools, exact, name):
    assert height_m(tools / name, exact.site_km) == pytest.approx(-2100, abs=1)
    assert_located(exact.fix(terrain=tools / name), exact.site_km, 0.6)


def test_a_map_of_one_candidate(tools):
    case = Case(tools.parent / "receivers" / "terrain", oscillator="csac")
    fix = case.fix(log=tools / "one-pass.csv", terrain=tools / "site-map.tif")
    assert_located(fix, case.site_km, 500)


def test_odometry_stamped_in_pairs(tools):
    case = Case(tools.parent / "receivers" / "rover", ephemeris_error="predicted")
    odometry = moonfix.read_odometry(tools / "odometry-clumps.csv")
    assert_located(case.fix(odometry=odometry), case.site_km, 30)


def test_nanosecond_stamps_and_single_precision(tools, exact):
    assert_located(exact.fix(log=tools / "timestamp-ns-log.csv"), exact.site_km, 0.6)
    with pytest.raises(NoFixError, match=r"steps of 128 Hz.*float32"):
        exact.fix(log=tools / "float32-frequency.csv")


def test_each_reader_takes_its_part_of_an_ndm(tools):
    path = tools / "ndm-oem-and-tdm.xml"
    assert read_ephemeris(path).states[0, 0] == pytest.approx(13.689011044)
    assert len(read_observations(path).et_s) == path.read_text().count("<RECEIVE_FREQ")


def test_another_stations_clock_is_passed_over(tools):
    log = read_observations(tools / "clock-other-station.xml")
    assert log.et_s[0] == moonfix.parse_time("2024-04-01")
