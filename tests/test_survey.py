import numpy as np
import pytest
from orbits import with_gap_and_manoeuvre

from moonfix import read_ephemeris
from moonfix.formats.spk import write_spk
from moonfix.moon.time import format_tdb, parse_time
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import as_arc, thin
from moonfix.orbit.fill import fill_in
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.survey import _rough_mismatches, clean_arcs, mismatch, survey
from moonfix.orbit.usable import propagator_over
from moonfix.study.prediction import choose_windows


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
        len(windows.arcs) == 100 and windows.shortfall == "the starts all lie in 26 h of clean data"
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
    assert "longest arcs" in windows.shortfall


def test_daily_seams_still_allow_the_whole_study(config):
    day_s, state = np.arange(0, 85200.0, 60), [1850.0, 0, 0, 0, 1.6, 0]
    starts = config.lro.span_et_s[0] + 86400 * np.arange(-20, 30)
    days = [as_arc(start + day_s, np.tile(state, (len(day_s), 1))) for start in starts]
    windows = choose_windows(days, config.lro.prediction, config.lro.span_et_s, 0)
    assert windows.summary.startswith("100 predictions of 22.8 to 23.6 h, 2024-03")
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


def test_a_rough_mismatch_stays_well_inside_the_limits(config, propagate, epoch):
    state = initial_state(config.orbit, epoch, propagate.environment)
    nodes, limits = thin(propagate(epoch, state, 6 * 3600.0), 300.0), config.lro.breaks
    whole = [mismatch(propagate, nodes, k, k + 1) for k in range(len(nodes.t_s) - 1)]
    position_km, velocity_km_s = np.split(_rough_mismatches(propagate, nodes) - whole, 2, axis=1)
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
