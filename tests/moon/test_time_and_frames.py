import re

import numpy as np
import pytest
import spiceypy as spice
from hypothesis import given
from hypothesis import strategies as st

import moonfix
from moonfix import Ephemeris
from moonfix.errors import InputError
from moonfix.moon import files
from moonfix.moon.bodies import states_from_moon
from moonfix.moon.environment import Environment
from moonfix.moon.orientation import to_j2000
from moonfix.moon.sites import east_north_up, site_coordinates, site_position_km
from moonfix.moon.time import format_utc, parse_time
from moonfix.orbit.elements import initial_state


@given(st.floats(-8e8, 2e9))
def test_utc_agrees_with_spice(et_s):
    text = format_utc(et_s, 6)
    assert spice.str2et(text) == pytest.approx(et_s, abs=1e-6)
    assert parse_time(text) == pytest.approx(spice.str2et(text), abs=5e-7)


@pytest.mark.parametrize(
    "text",
    [
        "2024-04-11 06:50:49.5",
        "2024-04-11T06:50:49,5Z",
        "2024-102T06:50:49:500000",
        "2024-04-11T08:50:49.5+02:00",
        "2024-04-10t23:20:49.5-0730",
        "2024-Apr-11 06:50:49.5000",
        "11.04.2024 06:50:49.5",
        "11 Apr 2024 06:50:49.5",
        "2024-04-11T06:51:26.5 TAI",
        "2024-04-11T06:51:07.5 GPS",
        "2024-04-11T06:51:58.684 TT",
    ],
)
def test_spellings_of_one_instant(text):
    assert parse_time(text) == pytest.approx(parse_time("2024-04-11T06:50:49.500"), abs=1e-6)


@pytest.mark.parametrize("decimals", [0, 3])
@pytest.mark.parametrize("midnight", ["1960-01-01", "1972-07-01", "2017-01-01", "2024-01-01"])
def test_utc_is_written_as_spice_writes_it_around_midnight(midnight, decimals):
    for et_s in parse_time(midnight) + np.array([-61, -1.6, -1.0004, -0.7, -0.0004, 0, 0.9996, 36]):
        assert format_utc(et_s, decimals) == spice.et2utc(et_s, "ISOC", decimals)


@pytest.mark.parametrize("frame", ["MOON_PA", "MOON_ME", "MOON_PA_DE421", "MOON_MEIAUE", "B1950"])
def test_frames_and_bodies_agree_with_spices_kernel_pool(frame):
    et_s = np.random.default_rng(0).uniform(-4e9, 4e9, 20)
    expected = np.array(spice.sxform(frame, "J2000", et_s))
    assert to_j2000(frame, et_s) == pytest.approx(expected, rel=1e-9, abs=1e-11)
    for body, ours in zip((0, 3, 10, 399), states_from_moon([0, 3, 10, 399], et_s), strict=True):
        theirs = [spice.spkgeo(body, et, "J2000", 301)[0] for et in et_s]
        assert ours == pytest.approx(np.array(theirs), abs=1e-7)


def test_a_leap_second_lasts_a_second():
    stamps = "2016-12-31T23:59:59", "2016-12-31T23:59:60", "2017-01-01T00:00:00"
    assert np.diff([parse_time(stamp) for stamp in stamps]) == pytest.approx([1, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-12-31T23:59:60", "not a time of day"),
        ("2023-02-29", "not a date"),
        ("2023-366T00:00:00", "not a date"),
        ("04/11/2024 06:50", "day-first or month-first"),
        ("45393.28", "not a date and time"),
    ],
)
def test_bad_times_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_time(text)


def test_an_epoch_outside_the_kernels_gives_their_span():
    with pytest.raises(InputError, match=r"outside the kernels, which cover 1849.*2150"):
        Environment.from_spice(parse_time("2200-01-01"), parse_time("2200-01-02"))


def test_the_table_interpolates_spice(propagate, epoch):
    t_s = np.random.default_rng(1).uniform(0, 86400, 50)
    exact = np.array([spice.pxform("J2000", "MOON_ME", epoch + t) for t in t_s])
    assert 1737e3 * np.abs(propagate.environment.to_mean_earth(epoch, t_s) - exact).max() < 1e-3


def test_mean_earth_axes_point_at_the_mean_earth(propagate):
    """The Earth averages to latitude and longitude zero, and the two frames are 875 m apart."""
    years = Environment.from_spice(0.0, 18.6 * 365.25 * 86400)
    turn = years.principal_to_mean_earth
    earth = np.einsum(
        "nij,nj->ni", turn @ years.table[:, :9].reshape(-1, 3, 3), years.table[:, 9:12]
    )
    latitude_deg, longitude_deg, _ = site_coordinates(earth.T)
    window = np.hanning(len(earth))
    assert (
        np.abs(np.average([latitude_deg, longitude_deg], axis=1, weights=window)).max() < 20 / 3600
    )
    assert 1737.4e3 * np.arccos((np.trace(turn) - 1) / 2) == pytest.approx(875, abs=1)


def test_moon_fixed_states_agree_with_spice(config, propagate, epoch):
    inertial = propagate(epoch, initial_state(config.orbit, epoch, propagate.environment), 3000.0)
    exact = np.einsum(
        "nij,nj->ni", spice.sxform("J2000", "MOON_ME", inertial.et_s), inertial.states
    )
    error = np.abs(inertial.moon_fixed(propagate.environment).states - exact)
    assert error[:, :3].max() < 1e-6 and error[:, 3:].max() < 1e-9


@given(st.floats(-89.9, 89.9), st.floats(-179.9, 179.9), st.floats(-12, 12))
def test_site_coordinates_and_axes(latitude, longitude, height):
    site = site_position_km(latitude, longitude, height)
    assert site_coordinates(site) == pytest.approx((latitude, longitude, height), abs=1e-8)
    moves = [(0, 1e-4, 0), (1e-4, 0, 0), (0, 0, 1e-4)]
    for axis, move in zip(east_north_up(site), moves, strict=True):
        step = site_position_km(*np.add((latitude, longitude, height), move)) - site
        assert axis @ step / np.linalg.norm(step) == pytest.approx(1)


def test_a_trajectory_refuses_the_wrong_frame(orbit, propagate):
    with pytest.raises(ValueError, match="needs a trajectory in J2000, but it is in MOON_ME"):
        orbit.moon_fixed(propagate.environment)
    with pytest.raises(ValueError, match="needs a trajectory in J2000"):
        Ephemeris((orbit,))


def test_elements_in_the_frame_of_the_earths_orbit(config, propagate, epoch):
    """At zero inclination and anomaly, the orbit starts on the x axis and turns about z."""
    angles = dict.fromkeys(("inclination_deg", "argument_of_perilune_deg"), 0)
    flat = config.orbit.but(frame="earth_orbit", **angles)
    r, v = initial_state(flat, epoch, propagate.environment).reshape(2, 3)
    z = spice.vhat(np.cross(*spice.spkgeo(399, epoch, "J2000", 301)[0].reshape(2, 3)))
    pole = spice.pxform("J2000", "MOON_ME", epoch)[2]
    assert spice.vhat(np.cross(r, v)) == pytest.approx(z, abs=1e-7)
    assert spice.vhat(r) == pytest.approx(spice.vhat(np.cross(pole, z)), abs=1e-6)


def test_a_newer_leap_second_kernel(tmp_path):
    packaged = files.LEAP_SECONDS.read_text(encoding="latin-1")
    newer = re.sub(r"(@2017-JAN-1)", r"\1\n 38, @2028-JUL-1", packaged)
    texts = {"newer": newer, "older": re.sub(r"37,\s*@2017-JAN-1", "", packaged), "other": "hello"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="latin-1", newline="\r\n")
    dates = "2028-06-30T12:00", "2028-07-01T12:00"
    before = [parse_time(date) for date in dates]
    for name, message in (("older", "must be newer"), ("other", "not a whole"), ("none", "cannot")):
        with pytest.raises(InputError, match=message):
            moonfix.use_leap_seconds(tmp_path / name)
    try:
        moonfix.use_leap_seconds(tmp_path / "newer")
        assert np.subtract([parse_time(x) for x in dates], before) == pytest.approx(
            [0, 1], abs=1e-6
        )
        assert format_utc(parse_time("2028-06-30T23:59:60.5"), 1) == "2028-06-30T23:59:60.5"
    finally:
        moonfix.use_leap_seconds(None)
    assert parse_time(dates[1]) == before[1]
