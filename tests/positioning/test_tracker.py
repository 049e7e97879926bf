"""`Tracker` is `locate`, pass by pass and in bounded memory."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located, other_notes, passes

import moonfix
from moonfix import InputError, NoFixError, Odometry, Tracker, locate


def assert_same(sequential, batch, within_sigmas=0.1):
    assert batch.chi_square(sequential.position_km) < within_sigmas**2
    assert sequential.sigma_enu_m == pytest.approx(batch.sigma_enu_m, rel=0.05)
    assert sequential.passes == batch.passes


def test_it_agrees_with_locate_and_survives_a_bad_pass():
    made = moonfix.simulate(82.0, -110.0, 6, height_m=1500.0, seed=1)
    tracker = Tracker(made.ephemeris)
    for number, one_pass in enumerate(passes(made.observations)):
        if number in (0, 3):
            with pytest.raises(NoFixError, match="sign is flipped"):
                tracker.add(replace(one_pass, doppler_hz=-one_pass.doppler_hz))
        fix = tracker.add(one_pass)
    batch = locate(made.observations, made.ephemeris)
    assert_same(fix, batch)
    assert fix.residual_rms_hz == pytest.approx(batch.residual_rms_hz, rel=0.2)
    with pytest.raises(InputError, match="must begin after"):
        tracker.add(one_pass)


@pytest.mark.parametrize(
    ("made_with", "stated"),
    [
        ({"oscillator": "ocxo"}, {}),
        ({"oscillator": "csac"}, {"oscillator": "csac", "height_m": 0, "height_error_m": 2}),
        ({"time_offset_s": -1.2}, {}),
        ({"time_offset_s": 1.2}, {"time_error_s": 2}),
    ],
    ids=["wandering oscillator", "height", "unstated tags", "stated tags"],
)
def test_it_makes_the_same_assumptions(made_with, stated):
    made = moonfix.simulate(78.0, 20.0, 7, seed=3, **made_with)
    tracker = Tracker(made.ephemeris, **stated)
    *_, fix = map(tracker.add, passes(made.observations))
    assert_same(fix, locate(made.observations, made.ephemeris, **stated), 0.3)


def test_it_follows_a_rover_with_a_reference_and_uploads_in_bounded_memory():
    made = moonfix.simulate(
        -84.0, 60.0, 22, seed=2, upload_every_h=8, reference_km=10, rover_speed_m_s=0.1
    )
    odometry, waiting = made.odometry, list(made.uploads)
    tracker, sizes, since_et_s = (
        Tracker(waiting.pop(0), reference_site=made.reference_site),
        [],
        -np.inf,
    )
    for own, lander in zip(passes(made.observations), passes(made.reference), strict=True):
        if waiting and waiting[0].et_s[0] < own.et_s[0]:
            tracker.add_ephemeris(waiting.pop(0))
        rows = (odometry.et_s > since_et_s - 30) & (odometry.et_s < own.et_s[-1] + 10)
        leg, since_et_s = Odometry(odometry.et_s[rows], odometry.displacement_m[rows]), own.et_s[-1]
        fix = tracker.add(own, reference=lander, odometry=leg)
        # Only the rows of odometry, at under 130 bytes each, are kept for good.
        sizes.append(
            len(pickle.dumps(tracker)) - 130 * np.count_nonzero(odometry.et_s < since_et_s)
        )
    stated = {
        "reference": made.reference,
        "reference_site": made.reference_site,
        "odometry": odometry,
    }
    assert_same(fix, locate(made.observations, made.uploads, **stated), 0.3)
    assert_located(fix, made.position_km, 30)
    assert max(sizes[16:]) < 1.05 * max(sizes[:16])


@pytest.mark.parametrize("effect", ["restarts", "warm-up", "frequency-jumps", "transmitter"])
def test_a_systematic_error_stays_modelled_once_its_samples_are_forgotten(effect):
    made = moonfix.simulate(84.0, 20.0, 14, seed=3, effects=[effect])
    tracker = Tracker(made.ephemeris)
    *_, fix = map(tracker.add, passes(made.observations.select(slice(None, None, 5))))
    assert_located(fix, made.position_km, 100)
    assert other_notes(fix)


def test_a_time_offset_that_shows_late_is_applied_to_the_forgotten_passes():
    made = moonfix.simulate(84.0, 20.0, 30, seed=3, ephemeris_error="exact")
    log = made.observations.select(slice(None, None, 5))
    *first, last = passes(replace(log, et_s=log.et_s + 0.5))
    # So noisy a start says where the receiver is, but not that its tags are wrong.
    rng = np.random.default_rng(0)
    start = replace(log, et_s=log.et_s + 0.5, doppler_hz=rng.normal(log.doppler_hz, 15.0))
    tracker = Tracker(made.ephemeris, "exact")
    assert tracker.add(start.select(start.et_s < first[11].et_s[0])).time_offset_s == 0
    *_, fix = map(tracker.add, [*first[11:14], last])
    assert fix.time_offset_s == pytest.approx(0.5, abs=0.02)
    assert_located(fix, made.position_km, 20)


def test_it_hears_two_satellites_in_turn():
    made = moonfix.simulate(84.0, 20.0, 4, seed=3, satellites=2)
    ((second, uploads),) = made.satellites
    own, other = passes(made.observations), passes(second)
    tracker = Tracker(made.ephemeris)
    tracker.add(own[0])
    tracker.add(None, satellites=[(other[1], uploads)])
    fix = tracker.add(own[2], satellites=[(other[2], None)])
    own_log, other_log = (
        log.select(np.isin(log.et_s, np.r_[a.et_s, b.et_s]))
        for log, a, b in ((made.observations, own[0], own[2]), (second, other[1], other[2]))
    )
    assert_same(fix, locate(own_log, made.ephemeris, satellites=[(other_log, uploads)]))
    with pytest.raises(InputError, match="satellite 3 has no ephemeris yet"):
        tracker.add(None, satellites=[(None, None), (other[3], None)])


@pytest.mark.parametrize("rows", [3, 12, 100])
def test_chunks_of_any_size_give_the_fix_that_locate_gives(rows):
    made = moonfix.simulate(83, 20, 2, seed=4, interval_s=5)
    log, tracker, causes, seen = made.observations, Tracker(made.ephemeris), set(), 0
    for first in range(0, len(log.et_s), rows):
        try:
            fix = tracker.add(log.select(slice(first, first + rows)))
            seen += len(fix.samples.et_s)
            if not len(fix.samples.et_s):
                assert fix.to_dict()["epoch_utc"] and "residuals" not in str(fix) and fix.plot()
        except NoFixError as refusal:
            causes.add(refusal.cause)
    whole = locate(log, made.ephemeris)
    assert fix.position_km == pytest.approx(whole.position_km, abs=1e-9)
    assert causes <= {"too-little-data"} and (fix.passes, seen) == (2, len(log.et_s))


def test_a_pass_that_spoils_the_fix_is_dropped_when_the_next_comes():
    made = moonfix.simulate(83, 20, 4, seed=4, interval_s=5)
    first, second, third, last = passes(made.observations)
    tracker = Tracker(made.ephemeris)
    tracker.add([first, second])
    with pytest.raises(NoFixError):
        tracker.add(replace(third, doppler_hz=-third.doppler_hz))
    assert_same(tracker.add(last), locate([first, second, last], made.ephemeris))
