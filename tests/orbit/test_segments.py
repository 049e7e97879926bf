"""Segments are cut at their useable times, never interpolated across, and kept apart."""

import numpy as np
import pytest
from checks import assert_located, other_notes
from hypothesis import given
from hypothesis import strategies as st

import moonfix
from moonfix import Ephemeris, InputError, read_ephemeris, write_ephemeris
from moonfix.formats.oem import oem_text
from moonfix.moon import bodies
from moonfix.moon.time import format_tdb
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import as_arc, thin
from moonfix.orbit.segments import combine

JUMP = np.array([0.03, 0, 0, 0, 1e-3, 0])


@pytest.fixture(scope="module")
def true(config, propagate, epoch):
    return propagate(epoch, initial_state(config.orbit, epoch, propagate.environment), 7200.0)


@pytest.fixture(scope="module")
def padded(true, tmp_path_factory):
    """Two solutions with a node each minute. They overlap, and change over between two nodes."""
    nodes, path = thin(true, 60.0), tmp_path_factory.mktemp("segments") / "padded.oem"
    first, second = nodes.nodes(slice(70)), nodes.nodes(slice(50, None))
    head, *parts = oem_text(
        moonfix.Ephemeris((first, as_arc(second.et_s, second.states + JUMP))), "test"
    ).split("META_STOP")
    change = format_tdb(true.epoch_et_s + 3630)
    limits = (f"USEABLE_{end}_TIME = {change}\nMETA_STOP" for end in ("STOP", "START"))
    path.write_text(head + "".join(map(str.__add__, limits, parts)))
    return read_ephemeris(path)


def assert_apart(ephemeris, true):
    before, after = ephemeris.arcs
    assert before.stop_et_s == after.start_et_s == true.epoch_et_s + 3630
    t_s = np.array([3570.0, 3620.0, 3630.0])
    assert before.at(t_s)[:6] == pytest.approx(true.at(t_s)[:6], abs=1e-6)
    assert after.states[1] == pytest.approx(true.at(np.array([3660.0]))[:6, 0] + JUMP, abs=1e-8)
    assert np.all(np.diff(ephemeris.et_s) > 0)


def test_padding_never_replaces_a_valid_state(padded, true):
    assert_apart(padded, true)


@pytest.mark.parametrize("suffix", [".csv", ".oem", ".bsp"])
def test_segments_stay_apart_when_written(padded, true, tmp_path, suffix):
    write_ephemeris(tmp_path / f"a{suffix}", padded)
    assert_apart(read_ephemeris(tmp_path / f"a{suffix}"), true)


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(2, 30)), min_size=1, max_size=6))
def test_where_arcs_overlap_the_later_wins(spans):
    arcs = [
        as_arc(60.0 * np.arange(k, k + n), np.full((n, 6), name))
        for name, (k, n) in enumerate(spans)
    ]
    expected = {et: arc.states[0, 0] for arc in arcs for et in arc.et_s[:-1] + 30}
    merged = [(et, arc.states[0, 0]) for arc in combine(arcs) for et in arc.et_s[:-1] + 30]
    assert merged == sorted(expected.items())


def test_one_orbit_stored_in_pieces_is_one_arc(true):
    (whole,) = combine([true.nodes(slice(200, None)), true.nodes(slice(201))])
    assert np.array_equal(whole.states, true.states)


@pytest.mark.parametrize("hole_s", [400, 1500])
def test_one_long_step_in_a_segment_is_bridged(true, tmp_path, hole_s):
    nodes = true.nodes((true.t_s <= 3000) | (true.t_s >= 3000 + hole_s))
    write_ephemeris(tmp_path / "a.bsp", Ephemeris((nodes,)))
    ours = moonfix.propagate(read_ephemeris(tmp_path / "a.bsp"), true.epoch_et_s + 3200, 1)
    assert ours.states[-1] == pytest.approx(true.at(np.array([6800.0]))[:6, 0], abs=1e-4)


def test_a_long_step_that_hides_a_burn_is_a_gap(true, tmp_path):
    kept = (true.t_s <= 3000) | (true.t_s >= 4500)
    states = true.states + np.outer(true.t_s > 3000, JUMP)
    write_ephemeris(tmp_path / "a.bsp", Ephemeris((as_arc(true.et_s[kept], states[kept]),)))
    with pytest.raises(InputError, match=r"lies in a gap.*Start from one of the file's own states"):
        moonfix.propagate(read_ephemeris(tmp_path / "a.bsp"), true.epoch_et_s + 3200, 1)


def test_very_dense_nodes_with_rounded_positions(true):
    t_s = np.arange(100, 130, 0.05)
    states = true.at(t_s)[:6].T
    states[:, :3] = states[:, :3].round(3)
    ours = moonfix.propagate(
        Ephemeris.from_states(true.epoch_et_s + t_s, states), true.epoch_et_s + 110.02, 0.25
    )
    assert ours.states[-1] == pytest.approx(true.at(np.array([1010.02]))[:6, 0], abs=2e-3)


@pytest.fixture(scope="module")
def exact():
    return moonfix.simulate(80.0, 100.0, 2, ephemeris_error="exact", start_et_s=765201600.0, seed=1)


def locate_with(
    exact, path, et_s, states, metadata="CENTER_NAME = MOON\nREF_FRAME = ICRF", **given
):
    rows = (
        f"{format_tdb(et, 'microseconds')} {' '.join(map(str, s))}"
        for et, s in zip(et_s, states, strict=True)
    )
    head = "CCSDS_OEM_VERS = 2.0", "META_START", metadata, "TIME_SYSTEM = TDB", "META_STOP"
    path.write_text("\n".join([*head, *rows]))
    return moonfix.locate(exact.observations, read_ephemeris(path, **given), "exact")


def test_epochs_rounded_to_milliseconds_count_in_the_uncertainty(exact, tmp_path):
    arc = exact.ephemeris.arcs[0]
    t_s = np.cumsum(np.random.default_rng(0).uniform(60, 120, 300))
    t_s = t_s[t_s < arc.t_s[-1]]
    fix = locate_with(exact, tmp_path / "a", (arc.epoch_et_s + t_s).round(3), arc.at(t_s)[:6].T)
    assert_located(fix, exact.position_km, 30)
    assert any("epochs are rounded to 1 ms" in note for note in fix.notes)


def test_few_digits_count_in_the_uncertainty(exact, tmp_path):
    et_s, states = exact.ephemeris.et_s[::3], exact.ephemeris.states[::3]
    fix = locate_with(
        exact, tmp_path / "a", et_s, np.c_[states[:, :3].round(3), states[:, 3:].round(6)]
    )
    assert_located(fix, exact.position_km, 30)
    assert any("few digits" in note for note in fix.notes)
    assert not other_notes(locate_with(exact, tmp_path / "a", et_s, states))


@pytest.mark.parametrize("bias_mas", [0.0, 23.0])
def test_earth_centred_eme2000_covers_both_of_its_meanings(exact, tmp_path, bias_mas):
    et_s = exact.ephemeris.et_s
    states = (exact.ephemeris.states - bodies.states_from_moon([399], et_s)[0]).reshape(-1, 3)
    states = (
        states + np.cross(np.radians(bias_mas / 3.6e6) * np.array([0.3, 0.7, 0.64]), states)
    ).reshape(-1, 6)
    arguments = exact, tmp_path / "a", et_s, states, "CENTER_NAME = EARTH\nREF_FRAME = EME2000"
    fix = locate_with(*arguments)
    assert_located(fix, exact.position_km, 50)
    assert any("may or may not mean the ICRF" in note for note in fix.notes)
    if not bias_mas:
        assert locate_with(*arguments, frame="ICRF").sigma_enu_m.max() < 3
