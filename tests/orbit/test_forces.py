import json
from pathlib import Path

import numpy as np
import pyshtools
import pytest
from interpreter import python
from numba import TypingError
from scipy.special import assoc_legendre_p_all, gammaln

from moonfix.constants import AU_KM, GM_EARTH_KM3_S2
from moonfix.moon.gravity import MAX_DEGREE, read_field
from moonfix.moon.sites import east_north_up, site_position_km
from moonfix.numeric.jit import kernel
from moonfix.numeric.lanes import PART, load, total
from moonfix.orbit import forces, harmonic_stream, harmonics

acceleration = kernel(harmonics.acceleration)


def gravity(field, degree, positions_km):
    stream = harmonic_stream.pack(field, degree)
    model = stream, degree, degree, field.gm_km3_s2, field.radius_km
    values = [
        acceleration(*model, tuple(position_km), forces.workspace())
        for position_km in np.atleast_2d(positions_km)
    ]
    return np.reshape(values, np.shape(positions_km))


def gradient(potential, position_km, step_km):
    def at(k, axis):
        return potential(position_km + k * step_km * axis)

    return np.array([8 * (at(1, e) - at(-1, e)) - at(2, e) + at(-2, e) for e in np.eye(3)]) / (
        12 * step_km
    )


@pytest.mark.parametrize("degree", [2, 7, 8, 9, 16, 50, 150, 420, MAX_DEGREE])
def test_gravity_agrees_with_pyshtools_at_any_latitude_and_height(degree):
    rng, field = np.random.default_rng(degree), read_field(degree)
    coefficients = np.array([field.cosine, field.sine])
    latitudes = np.r_[-90 + np.geomspace(0.01, 20, 8), np.linspace(-70, 89, 16)]
    places = [
        (latitude, rng.uniform(-180, 180), height_km)
        for latitude in latitudes
        for height_km in (5, 100, 3000, 60000)
    ]
    positions_km = [site_position_km(*place) for place in places]
    for (*angles, _), position, ours in zip(
        places, positions_km, gravity(field, degree, positions_km), strict=True
    ):
        up, south, east = pyshtools.gravmag.MakeGravGridPoint(
            coefficients, field.gm_km3_s2, field.radius_km, np.linalg.norm(position), *angles
        )
        peer = np.array([east, -south, up]) @ east_north_up(position)
        assert np.linalg.norm(ours - peer) < 1e-12 * np.linalg.norm(peer)


def test_the_kernel_agrees_with_its_own_code_run_as_plain_python(field):
    position_km = 900.0, -700.0, 1400.0
    model = harmonic_stream.pack(field, 30), 30, 30, field.gm_km3_s2, field.radius_km
    plain = harmonics.acceleration(*model, position_km, forces.workspace())
    assert plain == pytest.approx(gravity(field, 30, position_km), rel=1e-14)


@kernel
def first_lanes(array):
    return total(load(array, 0))


@pytest.mark.parametrize("array", [np.ones(16, np.float32), np.ones(16)[::2], np.ones((4, 4))])
def test_lanes_refuse_an_array_of_another_type_or_layout(array):
    assert first_lanes(np.arange(9.0)) == 28
    with pytest.raises(TypingError, match="flat, contiguous array of float64"):
        first_lanes(array)


def test_gravity_is_the_same_at_the_width_that_this_processor_does_not_use(field):
    positions_km = [[1830.0, 5.0, 100.0], [900.0, -700.0, 1400.0], [20.0, 5.0, -1790.0]]
    code = f"""
import sys
sys.path.insert(0, sys.argv[1])
from orbit.test_forces import PART, gravity, read_field
print([PART, gravity(read_field(45), 45, {positions_km}).tolist()])
"""
    # The second flag undoes the first for LLVM, so that any processor can run eight lanes.
    features, other_width = {4: ("+avx512f,-avx512f", 8), 8: ("", 4)}[PART]
    target = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    width, values = json.loads(python(code, Path(__file__).parents[1], **target).splitlines()[0])
    assert width == other_width
    expected = gravity(field, 45, positions_km)
    assert np.array(values) == pytest.approx(expected, rel=0, abs=1e-17)


def test_the_orders_left_out_near_the_poles_change_no_bit(field, monkeypatch):
    places = np.random.default_rng(0).uniform([40, -180, 0], [90, 180, 200], (200, 3))
    positions_km = [site_position_km(*place) for place in places]
    shortened = gravity(field, 150, positions_km)
    monkeypatch.setattr(harmonic_stream, "_negligible_within", lambda by_order: 0 * by_order[::8])
    assert np.array_equal(shortened, gravity(field, 150, positions_km))


@pytest.mark.parametrize("position_km", [(900.0, -700.0, 1400.0), (20.0, 5.0, -1790.0)])
def test_gravity_is_the_gradient_of_the_plain_series(field, position_km):
    degree = 30
    n, m = np.tril_indices(degree + 1)
    n, m = n[1:], m[1:]
    norm = np.sqrt((2 - (m == 0)) * (2 * n + 1) * np.exp(gammaln(n - m + 1) - gammaln(n + m + 1)))

    def potential(p):
        r, longitude = np.linalg.norm(p), np.arctan2(p[1], p[0])
        legendre = (-1.0) ** m * norm * assoc_legendre_p_all(degree, degree, p[2] / r)[0][n, m]
        waves = field.cosine[n, m] * np.cos(m * longitude) + field.sine[n, m] * np.sin(
            m * longitude
        )
        return field.gm_km3_s2 / r * np.sum((field.radius_km / r) ** n * legendre * waves)

    position = np.array(position_km)
    central = -field.gm_km3_s2 * position / np.linalg.norm(position) ** 3
    expected = gradient(potential, position, 0.1)
    assert gravity(field, degree, position) - central == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("pole", [1, -1])
def test_gravity_is_continuous_over_the_poles(field, pole):
    on_axis = gravity(field, 150, np.array([0.0, 0.0, pole * 1790.0]))
    assert np.isfinite(on_axis).all()
    for angle in np.linspace(0, 2 * np.pi, 7):
        beside = np.array([1e-6 * np.cos(angle), 1e-6 * np.sin(angle), pole * 1790.0])
        assert np.linalg.norm(gravity(field, 150, beside) - on_axis) < 1e-12


def test_the_tide_is_the_gradient_of_its_potential():
    body, position = np.array([3e5, -2e5, 1e5]), np.array([900.0, 1200.0, -1100.0])

    def potential(p):
        r, d = np.linalg.norm(p), np.linalg.norm(body)
        return 1738.0**5 / (d * r) ** 3 * (1.5 * (p @ body / (r * d)) ** 2 - 0.5)

    tide = forces.solid_tide(tuple(position), tuple(body), 1738.0)
    assert tide == pytest.approx(gradient(potential, position, 0.5), rel=1e-8, abs=0)


def test_a_third_body_stretches_along_its_line():
    pull = forces.third_body((100.0, 0.0, 0.0), (4e5, 0.0, 0.0))
    assert GM_EARTH_KM3_S2 * pull[0] == pytest.approx(
        2 * GM_EARTH_KM3_S2 * 100 / 4e5**3, rel=1e-3, abs=0
    )


def test_the_shadow_has_a_penumbra():
    def lit(y_km):
        return forces.sunlit_fraction((-1000.0, y_km, 0.0), (AU_KM, 0.0, 0.0))

    assert [lit(0.0), lit(1730.0), lit(1745.0)] == [0, 0, 1]
    assert lit(1737.4) == pytest.approx(0.5, abs=0.01)
    assert np.all(np.diff([lit(y) for y in np.linspace(1733.5, 1741.5, 20)]) > 0)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("earth", 1e-8, 3e-8),
        ("sun", 7e-11, 2e-10),
        ("solid_tides", 2e-10, 9e-10),
        ("sunlight_pressure", 5.8e-11, 6e-11),
    ],
)
def test_each_force_switches_off_alone(config, field, propagate, name, low, high):
    table = propagate.environment.table
    sunward = tuple(1850 * table[10, 12:] / np.linalg.norm(table[10, 12:]))
    on, off = (
        forces.acceleration(
            forces.ForceModel.build(f, field), table, 72000.0, sunward, forces.workspace()
        )
        for f in (config.forces, config.forces.but(**{name: False}))
    )
    assert low < np.linalg.norm(np.subtract(on, off)) < high
