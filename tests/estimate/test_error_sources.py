"""The filter and the sources of error, each against something plainer."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
import spiceypy as spice
from scipy.linalg import block_diag, expm

from moonfix.constants import C_KM_S, GM_MOON_KM3_S2
from moonfix.estimate.batch import Problem, fit_model
from moonfix.estimate.drive import Drive
from moonfix.estimate.errors import kepler, orbit_priors
from moonfix.estimate.errors.gauss_markov import ThirdOrderGaussMarkov, integrated_markov
from moonfix.estimate.errors.motion import SmoothDriving
from moonfix.estimate.errors.odometry import OdometryBias
from moonfix.estimate.errors.oscillator import WhiteFrequency
from moonfix.estimate.errors.receiver import (
    SQUARED_INTERVAL,
    TIME_OFFSET,
    Averaging,
    Position,
    TimeOffset,
)
from moonfix.estimate.errors.source import (
    NO_RECEIVER,
    Bias,
    ErrorSource,
    Partials,
    ReceiverState,
    Steps,
)
from moonfix.estimate.filter import FilterState, SparseSteps, System, run_filter
from moonfix.estimate.measurements.measurement import Linearised
from moonfix.estimate.measurements.normal_points import NormalPoints, Pass, normal_points
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.moon.sites import site_position_km
from moonfix.orbit.propagator import Propagator
from moonfix.signal.horizon import Horizon
from moonfix.simulation.rover import Traverse
from moonfix.simulation.truth import Truth

ARC = Owner("satellite", 1)
SITE = site_position_km(79.0, 50.0)


def one_pass(orbit, t_s, rate_km_s=0.0):
    sigma_km_s, kept = np.full(len(t_s), 1e-6), np.ones(len(t_s), bool)
    return Pass(RECEIVER, ARC, t_s, rate_km_s + 0 * t_s, sigma_km_s, kept, orbit.at(t_s), orbit)


def modelled(orbit, t_s, receiver):
    """Each sample's range rate, and its partial derivatives."""
    samples = NormalPoints([one_pass(orbit, t_s)], 10.0, []).linearise_samples({RECEIVER: receiver})
    return -samples.residual, samples.partials[RECEIVER]


@pytest.fixture(scope="module")
def truth(config, orbit):
    return Truth.observe(orbit, Horizon.flat(SITE, 5), config.tracking, 3)


def sparse(matrices):
    rows, columns = np.triu_indices(matrices.shape[1])
    return SparseSteps(rows, columns, matrices[:, rows, columns].copy())


def test_the_kernel_gives_the_cost_of_plain_generalised_least_squares():
    rng, (steps, states, features) = np.random.default_rng(0), (30, 4, 3)
    f, root = (
        np.triu(rng.normal(0, 0.5, (steps, states, states))),
        rng.normal(size=(steps, states, states)),
    )
    q, prior = root @ root.mT, np.diag(rng.uniform(1, 2, states))
    rows, weight = rng.normal(size=(steps, features + states)), rng.uniform(0.5, 2, steps)

    # The measurements as a linear map of the first state and of every step's noise.
    state, h = np.eye(states, states * (steps + 1)), []
    for k in range(steps):
        state = f[k] @ state + np.eye(states, states * (steps + 1), states * (k + 1))
        h.append(rows[k, features:] @ state)
    covariance = np.array(h) @ block_diag(prior, *q) @ np.array(h).T + np.diag(1 / weight)

    c, normal = rows[:, :features].copy(), np.zeros((features, features))
    system = System(sparse(f), sparse(q), c, rows[:, features:].copy(), weight)
    log_s = run_filter(np.zeros((states, features)), prior, normal, system, np.empty((0, 0)))
    assert normal == pytest.approx(c.T @ np.linalg.solve(covariance, c))
    assert log_s == pytest.approx(np.linalg.slogdet(covariance)[1])


def van_loan(a, density, dt):
    """F and Q of dx = Ax dt + noise, by Van Loan's matrix exponential."""
    n = len(a)
    whole = expm(dt * np.block([[-a, density], [np.zeros((n, n)), a.T]]))
    return whole[n:, n:].T, whole[n:, n:].T @ whole[:n, n:]


@pytest.mark.parametrize("length", [1e-4, 0.1, 3.0])
def test_the_integrated_markov_process_is_exact(length):
    f, q = van_loan(np.array([[0, 1 / length], [0, -1.0]]), np.diag([0, 2.0]), length)
    expected = f[1, 1], f[0, 1], q[1, 1], q[0, 0], q[0, 1]
    assert np.ravel(integrated_markov(np.array([length]))) == pytest.approx(expected, rel=1e-6)


def test_the_third_order_process_is_three_lags_in_a_row():
    block, steps = ThirdOrderGaussMarkov(2.0, 400.0), Steps(np.array([90.0]), np.array([90.0]))
    f, q = van_loan((np.eye(3, k=1) - np.eye(3)) / 400, np.diag([0, 0, 2 / 400 * 4 * 8 / 3]), 90.0)
    upper = np.triu_indices(3)
    for entries, plain in ((block.transition(steps), f), (block.process_noise(steps), q)):
        assert np.ravel(list(entries.values())[:6]) == pytest.approx(plain[upper])


@pytest.mark.parametrize("dt_s", [10.0, 900.0])
def test_a_smooth_drive_follows_its_aim_with_a_lag(dt_s):
    drive, steps = SmoothDriving(2.0, 5000.0, 300.0), Steps(np.array([dt_s]), np.array([dt_s]))
    dynamics = np.array([[0, 1, 0], [0, -1 / 300, 1 / 300], [0, 0, -1 / 5000]])
    f, q = van_loan(dynamics, np.diag([0, 0, 2 * 4 / 5000]), dt_s)
    for entries, plain in ((drive.transition(steps), f), (drive.process_noise(steps), q)):
        assert np.ravel(list(entries.values())[:6]) == pytest.approx(
            plain[np.triu_indices(3)], rel=1e-4
        )


def test_the_time_offset_is_right_to_second_order_along_its_valley(truth, orbit):
    """Tags that are a second late are nearly a move of 1.6 km back along the track."""
    t_s = truth.t_s[: truth.bounds[1]]
    rate_km_s, at = modelled(orbit, t_s, ReceiverState(SITE))
    columns = TimeOffset(2.0).jacobian(at)
    by_offset = columns.pop(TIME_OFFSET)
    move_km = -np.linalg.lstsq(at.by_position.T, by_offset)[0]
    change = modelled(orbit, t_s, ReceiverState(SITE + move_km, time_offset_s=1.0))[0] - rate_km_s
    linear = move_km @ at.by_position + by_offset
    second = np.r_[move_km, 1.0] @ [*columns.values()] + move_km @ move_km * at.by_squared_range
    assert 1.3 < np.linalg.norm(move_km) < 1.7
    assert np.abs(change - linear - second).max() < 0.2 * np.abs(change - linear).max()


@pytest.mark.parametrize(
    ("source", "name", "value", "step"),
    [
        (Averaging(10.0), SQUARED_INTERVAL, 25.0, 4.0),
        *(
            (bias, bias.name, value, 1e-4)
            for bias, value in (
                (OdometryBias("heading", 0.1), 0.3),
                (OdometryBias("heading", 0.1, per="hour"), 0.02),
                (OdometryBias("pitch", 0.1), 0.0),
                (OdometryBias("scale", 0.1), -0.1),
                (OdometryBias("scale", 1.0, per="uphill slope"), -1.0),
            )
        ),
    ],
)
def test_a_nonlinear_bias_has_the_slope_of_finite_differences(
    truth, orbit, source, name, value, step
):
    path = Traverse.steady(SITE, (0.0, truth.t_s[-1]), 0.1, np.random.default_rng(0))
    rover = ReceiverState(SITE, Drive(path.t_s, path.position_km - SITE[:, None]))
    (below, _), (_, partials), (above, _) = (
        modelled(orbit, truth.t_s, source.applied(rover, {name: value + k * step}))
        for k in (-1, 0, 1)
    )
    slope = (above - below) / (2 * step)
    assert np.std(source.jacobian(partials)[name] - slope) < 0.05 * np.std(slope)


@pytest.mark.parametrize("element", range(6))
def test_the_error_states_span_any_change_of_a_keplerian_orbit(
    config, field, propagate, epoch, element
):
    """At an eccentricity where Hill's equations would fail."""
    off = dict.fromkeys(("earth", "sun", "solid_tides", "sunlight_pressure"), False)
    ellipse = Propagator.build(
        config.forces.but(gravity_degree=0, **off), propagate.environment, field
    )
    turn = propagate.environment.to_mean_earth(epoch, np.zeros(1))[0]
    conic, t_s = (
        np.array([2400.0, 0.58, 1.0, 0.3, 1.6, 0.2, 0, GM_MOON_KM3_S2]),
        np.arange(0, 6000.0, 50),
    )

    def seen(conic):
        state = (spice.conics(conic, 0.0).reshape(2, 3) @ turn).ravel()
        orbit = ellipse(epoch, state, 6000.0).moon_fixed(propagate.environment)
        return modelled(orbit, t_s, ReceiverState(site_position_km(-20.0, 100.0)))

    rate_km_s, at = seen(conic)
    change = seen(conic * (1 + 1e-6 * np.eye(8)[element]))[0] - rate_km_s
    nominal = kepler.NominalOrbit(0.0, at.satellite[:, 0], 5714.0)
    rows = orbit_priors.predicted(nominal, (1, 1, 1), (1, 1, 1))[0].jacobian(at)
    rows[kepler.SIZE] = rows[kepler.SIZE] - 1.5 * t_s * rows[kepler.SHIFT]
    modes = np.array(list(rows.values())).T
    left = change - modes @ np.linalg.lstsq(modes, change)[0]
    assert np.abs(left).max() < 1e-3 * np.abs(change).max()


def fitted(measurements, stop_s, *sources):
    model = Model(
        {RECEIVER: (Position(), *sources), Owner(ARC.name): (), ARC: ()},
        {RECEIVER: NO_RECEIVER},
        {ARC: 0.0},
    )
    start = FilterState.before_any_data(0.0, SITE + 0.3)
    (fit,) = fit_model(model, Problem(measurements(model), [start], stop_s))
    return fit


@dataclass(frozen=True)
class ThermalCycle(ErrorSource):
    """A source of error that the estimator has never heard of."""

    def biases(self):
        return {"thermal": Bias(1.0)}

    def jacobian(self, partials):
        return {"thermal": partials.by_frequency * np.sin(partials.t_s / 300)}


def test_a_new_source_of_error_needs_nothing_but_itself(truth, orbit):
    heard = [one_pass(orbit, truth.t_s, truth.rate_km_s + 2e-5 * np.sin(truth.t_s / 300))]
    fit = fitted(lambda model: normal_points(heard, model), truth.t_s[-1], ThermalCycle())
    assert fit.state.biases[RECEIVER, "thermal"] == pytest.approx(2e-5, rel=1e-3)
    assert fit.site_km == pytest.approx(SITE, abs=1e-5)


@dataclass(frozen=True)
class Ranging:
    """A measurement that the estimator has never heard of. It leaves out the light time."""

    t_s: np.ndarray
    satellite: np.ndarray
    range_km: np.ndarray

    def linearise(self, receivers):
        receiver = receivers[RECEIVER]
        r, v = self.satellite[:3], self.satellite[3:6]
        line = receiver.position_km(self.t_s) - (r - receiver.time_offset_s * v)
        range_km = np.linalg.norm(line, axis=0)
        partials = Partials(
            self.t_s,
            line / range_km,
            0 * line,
            receiver,
            self.satellite,
            by_squared_range=0.5 / range_km,
        )
        sigma_km = np.full(len(self.t_s), 1e-3)
        return Linearised(
            self.t_s, self.range_km - range_km, sigma_km, dict.fromkeys((RECEIVER, ARC), partials)
        )


def test_a_new_measurement_needs_nothing_but_itself(truth, orbit):
    """The time offset knows nothing of ranging, and is found from it all the same."""
    t_s = truth.t_s[::30]
    range_km = np.linalg.norm(orbit.at(t_s - 0.01)[:3] - SITE[:, None], axis=0)
    fit = fitted(lambda _: [Ranging(t_s, orbit.at(t_s), range_km)], t_s[-1], TimeOffset(60.0))
    assert fit.state.biases[RECEIVER, TIME_OFFSET] == pytest.approx(0.01, abs=1e-4)
    assert math.dist(fit.site_km, SITE) < 2e-4


@pytest.mark.parametrize("step_s", [1.0, 10.0, 5000.0])
def test_white_frequency_noise_makes_the_phase_walk_as_its_spectrum_says(step_s):
    h0_s, duration_s = 2e-19, 5000.0
    (source,) = WhiteFrequency(h0_s, 10.0).with_phase(moves_tags=True)
    names, steps = [*source.states()], Steps(np.array([step_s]), np.array([step_s]))
    F, Q, P = np.eye(2), np.zeros((2, 2)), np.diag([*source.states().values()])
    for (row, column), (value,) in source.transition(steps).items():
        F[names.index(row), names.index(column)] = value
    for (row, column), (value,) in source.process_noise(steps).items():
        Q[names.index(row), names.index(column)] = Q[names.index(column), names.index(row)] = value
    for _ in range(round(duration_s / step_s)):
        P = F @ P @ F.T + Q
    assert P.diagonal() / C_KM_S**2 == pytest.approx(
        [h0_s / 2 * duration_s, h0_s / 20], rel=0.01, abs=0
    )
