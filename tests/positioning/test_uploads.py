"""Several predictions: which serves each sample, and what the jump between two says."""

from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located, other_notes
from scipy.linalg import block_diag

import moonfix
from moonfix import Ephemeris, locate
from moonfix.estimate.filter import selection_matrix
from moonfix.estimate.posterior import receiver_states
from moonfix.estimate.smoother import smoothed_states
from moonfix.positioning.inputs import Inputs, Link
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import prepare
from moonfix.positioning.solve import solve


def simulate(count=10, **options):
    return moonfix.simulate(80.0, 140.0, count, height_m=-900.0, seed=5, **options)


def between(ephemeris, start_et_s=-np.inf, stop_et_s=np.inf):
    within = (ephemeris.et_s > start_et_s - 1) & (ephemeris.et_s < stop_et_s + 1)
    part = Ephemeris.from_states(ephemeris.et_s[within], ephemeris.states[within])
    return replace(part, quality=ephemeris.quality)


def prepared(made, *uploads):
    return prepare(
        Inputs({1: Link(made.observations, uploads)}, Options("predicted"), made.odometry)
    )


def jumps(made, *uploads):
    return prepared(made, *uploads).updates[0].others


@pytest.fixture(scope="module")
def two_uploads():
    return simulate(upload_every_h=10)


def test_each_sample_uses_the_newest_upload_in_any_order():
    made = simulate(30, upload_every_h=20)
    fix = locate(made.observations, made.uploads[::-1])
    assert_located(fix, made.position_km, 15)
    assert len(made.uploads) == 3 and not any(fix.set_aside.values())
    assert fix.position_km == pytest.approx(locate(made.observations, made.uploads).position_km)
    # An older prediction that covers everything changes nothing but the first day.
    older = simulate(30).ephemeris
    with_older = locate(made.observations, [*made.uploads[1:], older])
    assert with_older.position_km == pytest.approx(fix.position_km, abs=1e-4)


def test_the_orbits_error_restarts_at_a_seam(two_uploads):
    """Two predictions joined into one table, with nothing to mark the join."""
    made, (first, second) = two_uploads, two_uploads.uploads
    before = first.et_s < second.et_s[0] - 1
    joined = Ephemeris.from_states(
        np.r_[first.et_s[before], second.et_s], np.vstack([first.states[before], second.states])
    )
    fix = locate(made.observations, joined, "predicted")
    apart = locate(made.observations, [between(first, stop_et_s=second.et_s[0] - 20), second])
    assert_located(fix, made.position_km, 25)
    assert fix.sigma_enu_m == pytest.approx(apart.sigma_enu_m, rel=0.05) and not other_notes(fix)


def test_uploads_that_overlap_or_touch_narrow_the_fix(two_uploads):
    made, (first, second) = two_uploads, two_uploads.uploads
    overlapping, touching, apart = (
        locate(made.observations, [between(first, stop_et_s=second.et_s[0] + past_s), second])
        for past_s in (600, 0, -600)
    )
    assert_located(overlapping, made.position_km, 25)
    assert touching.position_km == pytest.approx(overlapping.position_km, abs=1e-5)
    assert overlapping.covariance_km2.trace() < 0.97 * apart.covariance_km2.trace()


def test_the_jump_is_the_difference_of_the_two_files(two_uploads):
    first, second = two_uploads.uploads
    (jump,) = jumps(two_uploads, first, second)
    gap_km = second.states[0, :3] - between(first, second.et_s[0]).states[0, :3]
    assert np.linalg.norm(jump.jump[:3]) == pytest.approx(np.linalg.norm(gap_km), rel=1e-4)


def test_a_jump_that_is_no_usual_error_is_left_unused(two_uploads):
    first, second = two_uploads.uploads
    # A burn of 5 cm/s that the first prediction lacks, just before the second begins.
    states = second.states[:1].copy()
    states[0, 3:] *= 1 + 5e-5 / np.linalg.norm(states[0, 3:])
    burnt = Ephemeris.from_states(second.et_s[:1], states)
    assert not jumps(two_uploads, first, moonfix.propagate(burnt, second.et_s[0], 10, 20))


def test_one_prediction_cut_into_files_keeps_one_error():
    made = simulate()
    cuts_et_s = made.ephemeris.et_s[::200]
    files = [between(made.ephemeris, start, start + 4600) for start in cuts_et_s]
    whole, cut = (locate(made.observations, one) for one in (made.ephemeris, files))
    assert len(files) > 10 and whole.chi_square(cut.position_km) < 0.1**2
    assert cut.sigma_enu_m == pytest.approx(whole.sigma_enu_m, rel=0.02)


def dense(entries, step, diagonal):
    matrix = diagonal.copy()
    matrix[entries.rows, entries.columns] = entries.values[step]
    return matrix


def test_the_smoother_crosses_an_upload_as_a_plain_fixed_point_smoother_does():
    """That one carries a frozen copy of the rover's states through a textbook Kalman filter."""
    made = simulate(4, upload_every_h=4, rover_speed_m_s=0.1)
    fit = solve(prepared(made, *made.uploads), None).account.modes[0]
    segments = fit.segments()
    assert [len(one.layout.arcs) for one in segments][-3:] == [1, 2, 1]
    own, frozen = receiver_states(fit), segments[-3]
    frozen_at, earlier = len(frozen.t_s) - 30, []

    x, p = np.zeros(own), np.zeros((own, own))
    for segment in segments:
        states, system = segment.layout.states, segment.system
        carry = block_diag(selection_matrix([*states], earlier), np.eye(own))
        fresh = np.r_[[*states.values()], np.zeros(own)] * ~carry.any(axis=1)
        x, p, earlier = carry @ x, carry @ p @ carry.T + np.diag(fresh), [*states]
        for step, weight in enumerate(system.weight):
            f, q = dense(system.F, step, np.eye(len(x))), dense(system.Q, step, 0 * p)
            if segment.t_s is frozen.t_s and step == frozen_at + 1:
                f[len(states) :] = np.eye(own, len(x))
            x, p = f @ x, f @ p @ f.T + q + q.T - np.diag(q.diagonal())
            h = np.r_[system.H[step], np.zeros(own)]
            gain = weight * p @ h / (1 + weight * h @ p @ h)
            x, p = x + gain * (system.C[step, 0] - h @ x), p - np.outer(gain, h @ p)

    step = sum(len(one.t_s) for one in segments[:-3]) + frozen_at
    _, smoothed_x, smoothed_p = (one[step] for one in smoothed_states(fit))
    sigmas = np.sqrt(p.diagonal()[-own:])
    assert np.sqrt(smoothed_p.diagonal()) == pytest.approx(sigmas, rel=1e-5)
    assert smoothed_x[:, 0] / sigmas == pytest.approx(x[-own:] / sigmas, abs=1e-5)
