import numpy as np
import pytest
import spiceypy as spice
from scipy import signal

from moonfix.constants import C_KM_S, GM_MOON_KM3_S2
from moonfix.moon.sites import elevation_deg, site_position_km
from moonfix.orbit.elements import initial_state, mean_motion_rad_s, orbit_axes
from moonfix.signal import broadcast, budget, doppler, processes
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import find_passes
from moonfix.signal.settings import Sources
from moonfix.simulation.method1 import Broadcast
from moonfix.simulation.sites import draw_site_km
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth

SITE = site_position_km(78.0, 40.0, 3.0)


@pytest.fixture(scope="module")
def truth(config, orbit):
    return Truth.observe(orbit, Horizon.flat(SITE, 5), config.tracking, 10)


def test_equation_1_is_the_derivative_of_equation_2(orbit, truth):
    rate = doppler.five_point_rate(
        lambda t: doppler.accumulated_range_km(orbit, SITE, t), truth.t_s
    )
    assert np.abs(rate - truth.rate_km_s).max() < 1e-8


def test_equations_1_and_2_agree_on_the_clocks(orbit, truth):
    receiver, satellite = 3e-7, -2e-7

    def accumulated(reading_s):
        errors = (lambda r: r * receiver / (1 + receiver)), (lambda t: t * satellite)
        return doppler.accumulated_range_km(orbit, SITE, reading_s, *errors)

    rate = doppler.five_point_rate(accumulated, truth.t_s * (1 + receiver))
    assert np.abs(rate - doppler.with_clocks(truth.rate_km_s, receiver, satellite)).max() < 1e-8


def test_doppler_agrees_with_light_time_in_inertial_axes(config, propagate, epoch, truth):
    inertial = propagate(epoch, initial_state(config.orbit, epoch, propagate.environment), 8000.0)

    def range_km(t_s):
        turns = propagate.environment.to_mean_earth(epoch, t_s)
        site, delay_s = np.einsum("nij,i->jn", turns, SITE), 0.0
        for _ in range(4):
            delay_s = np.linalg.norm(site - inertial.at(t_s - delay_s)[:3], axis=0) / C_KM_S
        return C_KM_S * delay_s

    first = slice(0, truth.bounds[1], 20)
    assert (
        np.abs(doppler.five_point_rate(range_km, truth.t_s[first]) - truth.rate_km_s[first]).max()
        < 1e-8
    )


def test_doppler_is_positive_on_approach(truth):
    assert doppler.to_doppler_hz(truth.rate_km_s, 2.05e9)[0] > 5000


def test_the_relativistic_shift_of_a_circular_orbit():
    r = 1850.0
    state = np.array([[0, 0, r, np.sqrt(GM_MOON_KM3_S2 / r), 0, 0]]).T
    expected = GM_MOON_KM3_S2 * (1.5 / r - 1 / 1737.4) / C_KM_S
    assert doppler.relativistic_rate_km_s(state) == pytest.approx(expected, rel=1e-9, abs=0)
    assert 3.5e-6 < expected < 4.5e-6


def test_passes_are_all_the_samples_above_the_mask(config, orbit):
    for trial in range(8):
        site = draw_site_km(1, trial, config.region)
        every_s = np.arange(orbit.t_s[-1] + 1)
        above = every_s[elevation_deg(site, orbit.at(every_s)[:3]) > config.tracking.mask_deg]
        t_s, bounds = find_passes(orbit, Horizon.flat(site, 5), config.tracking, 99)
        assert np.array_equal(t_s, above) and len(bounds) == 12


def test_the_error_budget_by_hand(config):
    assert budget.receiver_stability(config.clocks, 1.0) == pytest.approx(8.07e-12, rel=1e-3, abs=0)
    loop_km_s = budget.tracking_sigma_km_s(config.link, np.array([200.0, 800.0]))
    assert 1e6 * loop_km_s == pytest.approx([0.256, 1.024], abs=1e-3)
    total_mm_s = 1e6 * budget.total_sigma_km_s(1.8e-6, config.clocks, 1.0, loop_km_s[0])
    assert total_mm_s == pytest.approx(np.linalg.norm([1.8, 0.06, 2.419, 0.256]), abs=2e-3)


def test_both_filters_round_to_the_printed_one_and_only_the_resonator_has_a_peak(config):
    orbital = mean_motion_rad_s(config.orbit.semi_major_axis_km)
    radians, peaks = orbital * np.linspace(0.01, 3, 300), {}
    for form in ("resonator", "printed"):
        b, a = broadcast.band_pass(config.method1.but(filter=form), orbital)
        assert b == [1, 0, -1] and np.round(a, 4) == pytest.approx([1, -1.9999, 0.9999])
        peaks[form] = radians[np.argmax(np.abs(signal.freqz(b, a, radians)[1]))] / orbital
    assert peaks == pytest.approx({"resonator": 1, "printed": 0.01}, abs=0.006)


def test_method_1_has_the_moments_of_table_5(config):
    error_m = 1e3 * broadcast.coloured_error_km(
        config.method1, 8.7e-4, np.random.default_rng(0).standard_normal((3, 50000))
    )
    assert error_m.std(axis=1) == pytest.approx([32.409, 9.327, 1.611], abs=1e-3)
    assert error_m.mean(axis=1) == pytest.approx([42.127, 4.348, 1.214], abs=2e-3)


def test_the_chebyshev_fit_gives_a_polynomials_derivatives():
    t_s, bounds = np.r_[np.arange(100.0), 5000 + np.arange(80.0)], np.array([0, 100, 180])
    x = (t_s % 5000) / 100
    fit = broadcast.evaluate_chebyshev(
        t_s, bounds, broadcast.fit_chebyshev(t_s, bounds, x[None] ** 4, 10)
    )
    assert fit == pytest.approx(np.array([x**4, 4 * x**3 / 100, 12 * x**2 / 1e4]), abs=1e-10)


@pytest.mark.parametrize(("reading", "factor"), [("total", 1.0), ("per_axis", 3**0.5)])
def test_method_2_has_its_stated_size(model, orbit, truth, reading, factor):
    model = model.but(method2=model.method2.but(sigma_is=reading))
    trial = Trial.draw(0, model, orbit, truth, 1860.0)
    only = Sources(
        ephemeris=True, receiver_clock=False, carrier_tracking=False, satellite_clock=False
    )
    error = trial.measure("method2", only).satellite - trial.satellite
    rms = np.sqrt(np.mean(error[:6] ** 2, axis=1).reshape(2, 3).sum(axis=1))
    assert rms * [1e3, 1e6] == pytest.approx(factor * np.array([9.32, 1.8]), rel=0.02)


def test_sources_are_independent_and_add_up(model, orbit, truth):
    trial = Trial.draw(3, model, orbit, truth, 1860.0)

    def error(*on):
        sources = Sources(**{name: name in on for name in Sources.model_fields})
        return trial.measure("method2", sources).rate_km_s - truth.rate_km_s

    names = "receiver_clock", "carrier_tracking", "satellite_clock"
    alone = [error(name) for name in names]
    assert np.abs(error()).max() == 0 and np.abs(sum(alone) - error(*names)).max() < 1e-14
    assert np.abs(np.corrcoef(alone) - np.eye(3)).max() < 0.05
    assert 1e6 * np.std(alone[0]) == pytest.approx(2.42, rel=0.03)
    for other in (
        Trial.draw(4, model, orbit, truth, 1860.0),
        Trial.draw(3, model.but(seed=1), orbit, truth, 1860.0),
    ):
        assert abs(np.corrcoef(trial.noise.receiver_clock, other.noise.receiver_clock)[0, 1]) < 0.05


@pytest.mark.parametrize("tau_s", [1, 100, 3000])
def test_the_clock_has_the_allan_variance_of_its_spectrum(config, tau_s):
    clocks = config.clocks.but(receiver_h_minus1=1e-24, receiver_h_minus2_hz=1e-28)
    y = processes.clock_frequency_noise(clocks.oscillator, 1.0, 1_500_000, np.random.default_rng(2))
    allan = 0.5 * np.mean(np.diff(y.reshape(-1, tau_s).mean(axis=1)) ** 2)
    expected = 1.3e-22 / (2 * tau_s) + 2 * np.log(2) * 1e-24 + 2 * np.pi**2 / 3 * 1e-28 * tau_s
    assert allan / expected == pytest.approx(1, abs=0.2)


def test_gauss_markov_noise_forgets_at_its_rate():
    t_s = np.array([0.0, 10.0, 110.0])
    x = processes.gauss_markov(np.random.default_rng(0).standard_normal((40000, 3)), t_s, 100.0)
    assert np.cov(x.T) == pytest.approx(np.exp(-np.abs(t_s - t_s[:, None]) / 100), abs=0.02)


def test_the_rotation_matrix_is_spices():
    turned = doppler.rotate(np.eye(3), np.full(3, 1000.0))
    assert turned == pytest.approx(spice.rotate(1000 * 2 * np.pi / (27.321661 * 86400), 3))


@pytest.mark.parametrize("axes", ["orbit", "j2000", "moon_x", "moon_y", "moon_z"])
def test_method_1_puts_its_largest_error_on_the_stated_axis(model, orbit, truth, axes):
    model = model.but(method1=model.method1.but(axes=axes))
    steady_km = np.tile([[0.05], [0.0], [0.0]], 80000)
    satellite = orbit.at(truth.t_s)
    error_km = (Broadcast.fit(model, orbit, truth, steady_km).satellite(truth) - satellite)[:3, 300]
    position, velocity = satellite[:3, 300], satellite[3:6, 300]
    expected = {
        "orbit": orbit_axes(position, velocity + doppler.spin_velocity(position))[0],
        "j2000": spice.pxform("J2000", "MOON_ME", orbit.epoch_et_s + truth.t_s[300])[:, 0],
        **dict(zip(("moon_x", "moon_y", "moon_z"), np.eye(3), strict=True)),
    }
    assert error_km == pytest.approx(0.05 * expected[axes], abs=5e-5)


def test_a_moving_sites_rate_is_the_derivative_of_its_range(orbit, truth):
    velocity, t_s = np.array([[1e-3], [-2e-3], [5e-4]]), truth.t_s[: truth.bounds[1] : 50]

    def heard(t_s):
        return doppler.range_and_rate(orbit, SITE[:, None] + velocity * t_s, t_s, velocity)

    assert heard(t_s)[1] == pytest.approx(
        doppler.five_point_rate(lambda t: heard(t)[0], t_s), abs=1e-8
    )
