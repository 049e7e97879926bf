import numpy as np
import pytest
from orbits import with_gap_and_manoeuvre

from moonfix import read_ephemeris
from moonfix.formats.spk import write_spk
from moonfix.moon.gravity import read_field
from moonfix.moon.time import format_tdb, parse_time
from moonfix.numeric.quantiles import running_quantile
from moonfix.orbit.breaks import miss, rough_misses, truncation_error_km_s
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import as_arc, thin
from moonfix.orbit.fill import fill_in
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.survey import clean_arcs, survey
from moonfix.orbit.usable import propagator_over
from moonfix.study.replication.windows import choose_windows


def surveyed(path, config):
    ephemeris = read_ephemeris(path)
    propagate = propagator_over(*ephemeris.et_s[[0, -1]])
    return ephemeris.arcs, survey(propagate, ephemeris.arcs, config.lro.breaks)


def test_a_gap_and_a_manoeuvre_inside_an_spk(config, propagate, epoch, tmp_path):
    write_spk(tmp_path / "a.bsp", with_gap_and_manoeuvre(config, propagate, epoch), "test")
    arcs, found = surveyed(tmp_path / "a.bsp", config)
    assert [s.kind for s in found] == ["clean", "manoeuvre", "clean", "gap", "clean"]
    assert found[1].start_et_s <= epoch + 3 * 3600 <= found[1].stop_et_s
    assert found[1].jump_mm_s == pytest.approx(500, rel=0.1)
    assert (found[3].start_et_s - epoch, found[3].stop_et_s - epoch) == (6 * 3600, 7 * 3600)
    windows = choose_windows(
        clean_arcs(arcs, found), config.lro.prediction, config.lro.span_et_s, 0
    )
    assert (
        len(windows.arcs) == 100
        and windows.shortfall == "all the predictions lie within 26 h of data"
    )
    assert min(arc.start_et_s for arc in windows.arcs) >= epoch + 7 * 3600


@pytest.mark.parametrize("name", ["lro_2022-01-01_24h.csv", "lro_2022-01-01_4h.csv"])
def test_the_seam_in_lros_orbit(config, shared, name):
    arcs, found = surveyed(shared / "data" / name, config)
    assert [s.kind for s in found] == ["clean", "seam", "clean"]
    assert [format_tdb(t)[11:16] for t in (found[1].start_et_s, found[1].stop_et_s)] == [
        "01:15",
        "01:25",
    ]
    windows = choose_windows(
        clean_arcs(arcs, found), config.lro.prediction, config.lro.span_et_s, 0
    )
    assert [format_tdb(arc.start_et_s)[11:16] for arc in windows.arcs] == ["01:30"]
    assert "the longest are used" in windows.shortfall


def test_a_month_of_lro_has_two_burns_and_no_prediction_crosses_a_break(config, shared):
    arcs, found = surveyed(shared / "data" / "lro_2009-07_recovered.csv", config)
    breaks = [one for one in found if one.kind != "clean"]
    known = {
        "2009-07-02T21:00": "manoeuvre",
        "2009-07-25T10:00": "seam",
        "2009-07-25T23:00": "seam",
        "2009-07-27T12:00": "manoeuvre",
    }
    for when, kind in known.items():
        assert [s.kind for s in breaks if s.start_et_s < parse_time(when) < s.stop_et_s] == [kind]
    assert [one.kind for one in breaks].count("manoeuvre") == 2

    plan = config.lro.prediction
    windows = choose_windows(clean_arcs(arcs, found), plan, config.lro.span_et_s, 0, found)
    assert len(windows.arcs) == plan.count
    for arc in windows.arcs:
        assert all(s.stop_et_s < arc.start_et_s or s.start_et_s > arc.stop_et_s for s in breaks)
    assert any("manoeuvre at" in row["crosses"] for row in windows.left_out)


def test_an_old_gravity_field_under_lunar_prospector_is_no_break(config, shared):
    found = surveyed(shared / "data" / "lunar_prospector_1998.csv", config)[1]
    assert [one.jump_m > 5e4 for one in found if one.kind != "clean"] == [True, True]


@pytest.fixture(scope="module")
def skimming(config, propagate, epoch):
    """A day in a finer field than the survey's, with perilune at 25 km."""
    forces = config.forces.but(gravity_degree=400, step_s=4)
    source = Propagator.build(forces, propagate.environment, read_field(400))
    elements = config.orbit.but(semi_major_axis_km=1850, eccentricity=0.0474)
    return source(epoch, initial_state(elements, epoch, propagate.environment), 86400.0)


def test_our_own_error_at_a_low_perilune_is_foreseen_and_is_no_break(config, propagate, skimming):
    nodes = thin(skimming, 300.0)
    misses = np.array([miss(propagate, nodes, k, k + 1) for k in range(len(nodes.t_s) - 1)])
    found_km_s, foreseen_km_s = (
        np.linalg.norm(misses[:, 3:], axis=1),
        truncation_error_km_s(150, nodes),
    )
    low = foreseen_km_s > 5e-7
    assert found_km_s.max() > 1e-6 * config.lro.breaks.velocity_mm_s
    assert 0.4 < np.sqrt(np.mean((found_km_s / foreseen_km_s)[low] ** 2)) < 1.5
    assert [one.kind for one in survey(propagate, (skimming,), config.lro.breaks)] == ["clean"]


@pytest.mark.parametrize(("total_mm_s", "hours"), [(10, 2), (-40, 4), (300, 1), (2000, 3)])
def test_a_gentle_burn_is_found_with_its_size(config, propagate, epoch, total_mm_s, hours):
    legs = [propagate(epoch, initial_state(config.orbit, epoch, propagate.environment), 36000.0)]
    for duration_s in [*[60.0] * (60 * hours - 1), 36000.0]:
        state = legs[-1].states[-1].copy()
        state[3:] *= 1 + 1e-6 * total_mm_s / (60 * hours) / np.linalg.norm(state[3:])
        legs.append(propagate(legs[-1].stop_et_s, state, duration_s))
    arc = as_arc(
        np.concatenate([leg.et_s[1:] for leg in legs]), np.vstack([leg.states[1:] for leg in legs])
    )
    before, burn, after = survey(propagate, (arc,), config.lro.breaks)
    assert burn.kind == "manoeuvre" and burn.along_track_mm_s == pytest.approx(total_mm_s, rel=0.05)
    assert before.stop_et_s <= epoch + 36000 and after.start_et_s >= legs[-1].start_et_s
    assert burn.stop_et_s - burn.start_et_s < 3600 * (hours + 0.5)


def test_daily_seams_still_allow_the_whole_study(config):
    day_s, state = np.arange(0, 85200.0, 60), [1850.0, 0, 0, 0, 1.6, 0]
    starts = config.lro.span_et_s[0] + 86400 * np.arange(-20, 30)
    days = [as_arc(start + day_s, np.tile(state, (len(day_s), 1))) for start in starts]
    windows = choose_windows(days, config.lro.prediction, config.lro.span_et_s, 0)
    assert windows.summary.startswith("100 predictions of 22.8 to 23.6 h, from 2024-03")
    assert windows.shortfall == ""


def test_chandrayaans_burns_and_its_low_orbit(config, shared):
    arcs, found = surveyed(shared / "data" / "chandrayaan2_horizons.txt", config)
    burns = [format_tdb(s.start_et_s)[5:10] for s in found if s.jump_mm_s > 1e4]
    assert found[0].kind == "not_in_lunar_orbit" and burns == ["08-20", "08-21", "08-28", "08-30"]
    windows = choose_windows(
        clean_arcs(arcs, found), config.lro.prediction, config.lro.span_et_s, 0
    )
    assert windows.span_et_s[0] > parse_time("2019-08-30T13:00:00 TDB")


@pytest.mark.parametrize(("degree", "spacing_s"), [(150, 300.0), (150, 1800.0), (0, 300.0)])
def test_filling_in_beats_the_receivers_noise(config, field, propagate, epoch, degree, spacing_s):
    """Also when the source is a plain ellipse, which our force model would only disturb."""
    forces = config.forces.but(gravity_degree=degree, solid_tides=False)
    source = Propagator.build(forces, propagate.environment, field)
    truth = source(epoch, initial_state(config.orbit, epoch, propagate.environment), 7200.0)
    filled, estimate_km_s = fill_in(propagate, thin(truth, spacing_s))
    error_km_s = np.abs(filled.at(truth.t_s)[3:6].T - truth.states[:, 3:])
    assert error_km_s.max() < 3e-7 and error_km_s.mean() < estimate_km_s


def test_a_rough_miss_stays_well_inside_the_limits(config, propagate, epoch):
    state = initial_state(config.orbit, epoch, propagate.environment)
    nodes, limits = thin(propagate(epoch, state, 6 * 3600.0), 300.0), config.lro.breaks
    whole = [miss(propagate, nodes, k, k + 1) for k in range(len(nodes.t_s) - 1)]
    position_km, velocity_km_s = np.split(rough_misses(propagate, nodes) - whole, 2, axis=1)
    # Under half of a limit, the survey takes an interval as clean without propagating it.
    assert np.linalg.norm(position_km, axis=1).max() < 1e-3 * limits.position_m / 2
    assert np.linalg.norm(velocity_km_s, axis=1).max() < 1e-6 * limits.velocity_mm_s / 2


@pytest.mark.parametrize(
    ("t_s", "kept_s"),
    [
        ([0, 10], [0, 10]),
        ([0, 50, 100, 150, 200], [0, 100, 200]),
        ([0, 50, 100, 140], [0, 140]),
        ([0, 50, 100, 160], [0, 100, 160]),
        ([0, 10, 450, 460, 900], [0, 450, 900]),
    ],
)
def test_thinning_keeps_both_ends_and_leaves_no_sliver(t_s, kept_s):
    arc = as_arc(np.array(t_s, float), np.zeros((len(t_s), 6)))
    assert thin(arc, 100.0).t_s.tolist() == kept_s


@pytest.mark.parametrize("length", [1, 2, 47, 143, 144, 145, 432, 433, 2500])
@pytest.mark.parametrize(("share", "size"), [(0.5, 288), (0.5, 289), (0.25, 867)])
def test_a_running_quantile_is_right_for_arcs_of_any_length(length, share, size):
    values, period = np.random.default_rng(length).random(length), max(2 * length - 2, 1)
    places = (np.arange(length)[:, None] + np.arange(size) - size // 2) % period
    plain = np.sort(values[np.minimum(places, period - places)])[:, int(share * size)]
    assert np.array_equal(running_quantile(values, share, size), plain)
