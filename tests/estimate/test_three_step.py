from dataclasses import replace

import numpy as np
import pytest
from peer_fix import fix_with_scipy, jacobian, residuals

from moonfix.estimate.range_rate import LeastSquares, as_vec, normal_equations, predict
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step import algebraic, descent
from moonfix.estimate.three_step.dop import gdop_km
from moonfix.estimate.three_step.solver import (
    continued_by_passes,
    three_step,
    three_step_by_passes,
    weighted_problem,
)
from moonfix.estimate.three_step.trust_region import trust_region_minimum
from moonfix.moon.sites import site_coordinates, site_position_km
from moonfix.signal import doppler
from moonfix.signal.horizon import Horizon
from moonfix.simulation.orbits import true_orbit
from moonfix.simulation.sites import draw_site_km
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth
from moonfix.study.replication.convergence import convergence_rows

SITE = site_position_km(76.0, 55.0, -4.0)


def noise_free(config, orbit, site_km, passes):
    truth = Truth.observe(orbit, Horizon.flat(site_km, 5), config.tracking, passes)
    assert truth.passes == passes
    sigma_km_s = np.full(len(truth.t_s), 3e-6)
    return DopplerSamples(truth.t_s, truth.rate_km_s, sigma_km_s, orbit.at(truth.t_s), truth.bounds)


def noisy(data, rng):
    return replace(data, rate_km_s=rng.normal(data.rate_km_s, data.sigma_km_s))


def test_the_solvers_rate_is_equation_3_and_its_gradient_equation_7(config, orbit):
    data = noise_free(config, orbit, SITE, 1)

    def equation_3(site_km):
        return doppler.five_point_rate(
            lambda t: doppler.accumulated_range_km(orbit, site_km, t), data.t_s
        )

    model = [predict(data.satellite, j, as_vec(SITE)) for j in range(len(data.t_s))]
    assert np.abs([m[0] for m in model] - equation_3(SITE)).max() < 1e-8
    differences = [
        (equation_3(SITE + 0.1 * e) - equation_3(SITE - 0.1 * e)) / 0.2 for e in np.eye(3)
    ]
    assert pytest.approx(np.array(differences), abs=1e-7) == np.array([m[1] for m in model]).T


@pytest.mark.parametrize("free_offset", [False, True])
def test_the_tuned_sums_are_the_plain_ones(config, orbit, free_offset):
    data, place = noise_free(config, orbit, SITE, 2), SITE + np.array([3.0, -2.0, 1.0])
    f, h = residuals(place, data), jacobian(place, data)
    if free_offset:
        f, h = f - f.mean(), h - h.mean(axis=0)
    problem = LeastSquares(data.satellite, data.rate_km_s, data.sigma_km_s**-2.0, free_offset)
    for tuned, plain in zip(
        normal_equations(problem, as_vec(place)), (f @ f / 2, f @ h, h.T @ h), strict=True
    ):
        assert np.array(tuned) == pytest.approx(plain, rel=1e-8)


def test_scipy_finds_the_same_minimum(config, orbit):
    data = noisy(noise_free(config, orbit, SITE, 10), np.random.default_rng(0))
    peer = fix_with_scipy(data, algebraic.algebraic_step(data, 100.0))
    assert three_step(data, config.solver).best.position_km == pytest.approx(peer, abs=1e-6)


def test_equations_4_and_5_are_exact_over_flat_ground():
    x_km, site = np.linspace(-60, 100, 30), np.array([12.0, 200.0, -120.0])
    track = np.array([x_km, 0 * x_km, 0 * x_km])
    angles = np.arccos((site[0] - x_km) / np.linalg.norm(site[:, None] - track, axis=0))
    closest = algebraic.closest_approach_km(track, angles)
    assert closest == pytest.approx([12, 0, 0])
    assert algebraic.track_distance_km(track - closest[:, None], angles, 120.0) == pytest.approx(
        200
    )


def test_two_passes_recover_1000_sites_to_a_centimetre(config, orbit):
    sites = [site_position_km(90.0, 0.0, height) for height in (-10, 0, 10)]
    for t_s in np.r_[np.linspace(3250, 3950, 12), np.linspace(10450, 11150, 12)]:
        latitude, longitude, _ = site_coordinates(orbit.at(np.array([t_s]))[:3, 0])
        sites += [site_position_km(latitude, longitude, height) for height in (-10, 0, 10)]
    sites += [draw_site_km(5, trial, config.region) for trial in range(1000 - len(sites))]
    for site in sites:
        fix = three_step(noise_free(config, orbit, site, 2), config.solver)
        assert np.linalg.norm(fix.best.position_km - site) < 1e-5, site_coordinates(site)


@pytest.mark.parametrize("step", ["tangent", "printed"])
def test_one_pass_gives_both_sides(config, orbit, step):
    fix = three_step(noise_free(config, orbit, SITE, 1), config.solver.but(constrained_step=step))
    assert fix.status == "ambiguous"
    assert fix.best.position_km == pytest.approx(SITE, abs=1e-5)
    assert fix.rival.position_km == pytest.approx(SITE * [1, -1, 1], abs=10)


def test_one_pass_finds_both_minima_beside_the_track(config, orbit):
    """The Moon's spin moves the plane of symmetry about a kilometre off the track."""
    for aside_km in np.linspace(-4, 4, 9):
        site = np.array([27.0, aside_km, 1745.0])
        fix = three_step(noise_free(config, orbit, site, 1), config.solver)
        assert min(np.linalg.norm(a.position_km - site) for a in fix.attempts) < 0.05


def test_the_scatter_under_white_noise_is_the_gdop(config, orbit):
    data, rng = noise_free(config, orbit, SITE, 10), np.random.default_rng(3)
    errors = [
        three_step(noisy(data, rng), config.solver).best.position_km - SITE for _ in range(1000)
    ]
    rms_km = np.sqrt(np.mean(np.sum(np.square(errors), axis=1)))
    # Three standard errors of an rms over 1,000 draws.
    assert rms_km == pytest.approx(gdop_km(data.satellite, data.sigma_km_s, SITE), rel=0.07)


@pytest.mark.parametrize(("perilune_deg", "latitude_deg"), [(90.0, -80.0), (270.0, 3.0)])
def test_no_hemisphere_is_favoured(config, propagate, epoch, perilune_deg, latitude_deg):
    orbit = true_orbit(propagate, config.orbit.but(argument_of_perilune_deg=perilune_deg), epoch, 8)
    site = site_position_km(latitude_deg, 6.0, 2.0)
    fix = three_step(noise_free(config, orbit, site, 3), config.solver)
    assert fix.status == "ok" and fix.best.position_km == pytest.approx(site, abs=1e-5)


def test_a_high_elliptical_orbit_falls_back_to_the_global_search(config, propagate, epoch):
    high = {"semi_major_axis_km": 5740.0, "eccentricity": 0.58, "inclination_deg": 55.0}
    orbit = true_orbit(
        propagate, config.orbit.but(argument_of_perilune_deg=90.0, **high), epoch, 22
    )
    sparse = config.but(tracking=config.tracking.but(interval_s=20.0, shortest_pass_s=240.0))
    for trial in range(20):
        site = draw_site_km(2, trial, config.region.but(latitude_deg=(-90, -50)))
        fix = three_step(noise_free(sparse, orbit, site, 2), config.solver)
        assert fix.searched and fix.best.position_km == pytest.approx(site, abs=1e-5)


def test_a_fit_that_runs_out_of_iterations_is_finished_and_keeps_its_count(config, orbit):
    fix = three_step(noise_free(config, orbit, SITE, 2), config.solver.but(max_iterations=1))
    assert fix.status == "ok" and fix.best.finished and fix.best.constrained_iterations == 1
    assert fix.best.position_km == pytest.approx(SITE, abs=1e-5)


def test_under_the_track_every_start_ends_at_one_minimum(config, orbit):
    """The satellite's positions are 50 m too low, so the two minima merge."""
    data = noisy(
        noise_free(config, orbit, site_position_km(90.0, 0.0), 1), np.random.default_rng(0)
    )
    data.satellite[:3] *= 1 - 0.05 / 1930
    problem, rng = weighted_problem(data), np.random.default_rng(1)
    starts_km = site_position_km(90.0, 0.0) + rng.normal(0, 3, (5, 3))
    ends_km = np.array([trust_region_minimum(problem, as_vec(start)) for start in starts_km])
    assert np.ptp(ends_km, axis=0).max() < 1e-3
    lowest = normal_equations(problem, as_vec(ends_km[0]))[0]
    for nearby_km in ends_km[0] + rng.normal(0, 0.05, (50, 3)):
        assert normal_equations(problem, as_vec(nearby_km))[0] > lowest


def test_a_cost_that_is_not_finite_has_no_minimum(config, orbit):
    data = noise_free(config, orbit, SITE, 1)
    problem = weighted_problem(replace(data, rate_km_s=np.nan * data.rate_km_s))
    assert trust_region_minimum(problem, as_vec(SITE)) is None


@pytest.mark.parametrize("length", [0.002, 1.0, 40.0])
def test_both_line_searches_keep_their_conditions(config, orbit, length):
    data, tuning = noise_free(config, orbit, SITE, 2), descent.Tuning.of(config.solver)
    problem = LeastSquares(data.satellite, data.rate_km_s, np.ones(len(data.t_s)), False)
    start = as_vec(site_position_km(75.0, 57.0))
    sums = normal_equations(problem, start)
    step = as_vec(-length * np.linalg.solve(sums[2], sums[1]))
    slope = np.dot(sums[1], step)
    alpha, there = descent.soft_line_search(problem, start, step, sums, tuning)
    assert there[0] <= sums[0] + 0.001 * alpha * slope and np.dot(there[1], step) >= 0.99 * slope
    assert np.sign(alpha - 1) == np.sign(1 - length)
    place, there = descent.armijo_rule(problem, start, step, sums, tuning)
    assert there[0] < sums[0] and np.linalg.norm(place) == pytest.approx(1737.4)


def test_algorithm_5_finds_a_parabolas_minimum():
    assert descent.refine_step_length(0.0, 1.0, 0.09, -0.6, 0.49) == pytest.approx(0.3)


def test_sharing_step_1_between_pass_counts_changes_no_bit(config, orbit):
    data = noisy(noise_free(config, orbit, SITE, 4), np.random.default_rng(3))
    fixes = three_step_by_passes(data, range(1, 6), config.solver)
    assert fixes.pop(5) is None
    for count, fix in fixes.items():
        alone = three_step(data.part(0, count), config.solver)
        assert np.array_equal(fix.best.start_km, alone.best.start_km)
        assert np.array_equal(fix.best.position_km, alone.best.position_km)


def test_a_repeated_start_distance_is_tried_once(config, model, orbit):
    truth = Truth.observe(orbit, Horizon.flat(SITE, 5), config.tracking, 1)
    trial = Trial.draw(0, model, orbit, truth, config.orbit.semi_major_axis_km)
    once, twice = (
        [row["start_km"] for row in convergence_rows(trial, config.sources, config.solver, km)]
        for km in ((50.0,), (50.0, 50.0))
    )
    assert twice == once and 50.0 in once


@pytest.mark.parametrize("site", [(76.0, 55.0), (89.9, 0.0), (80.0, 1.0), (72.0, 200.0)])
def test_continuing_from_the_fix_before_finds_the_same_minima(config, orbit, site):
    data = noisy(noise_free(config, orbit, site_position_km(*site), 6), np.random.default_rng(0))
    afresh, continued = (
        solve(data, range(1, 8), config.solver)
        for solve in (three_step_by_passes, continued_by_passes)
    )
    assert afresh.pop(7) is None and continued.pop(7) is None
    for count, fix in afresh.items():
        assert continued[count].status == fix.status
        assert continued[count].best.position_km == pytest.approx(fix.best.position_km, abs=1e-6)
