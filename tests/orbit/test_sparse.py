"""Filling the days between sparse states, on LRO's real ones."""

import numpy as np
import pandas as pd
import pytest
import spiceypy

from moonfix import InputError, read_ephemeris
from moonfix.bundle import ROOT
from moonfix.formats.spk import write_spk
from moonfix.moon.time import format_tdb
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import as_arc
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.sparse import FILLS, FROM_START, GROWING, fill_intervals, intervals_of
from moonfix.orbit.usable import propagator_over
from moonfix.study.replication.ingest import ingest, surveyed
from moonfix.study.replication.misses import miss_summary
from moonfix.study.replication.prediction import (
    Predictions,
    error_statistics,
    force_models,
    prediction_error,
)
from moonfix.study.replication.windows import choose_windows

DAILY_STATES = ROOT / "data" / "lro_daily_states.csv"


def written(folder, found):
    kernels = {fill: folder / f"{fill}.bsp" for fill in FILLS}
    for fill, path in kernels.items():
        write_spk(path, found.arcs[fill], "test")
    return kernels


def windows_of(found, kernels, config, field):
    clean, stretches = surveyed(
        kernels[GROWING], found.sparse_stretches, config.forces, field, config.lro.breaks
    )
    return choose_windows(clean, config.lro.prediction, config.lro.span_et_s, 0, stretches)


@pytest.fixture(scope="module")
def lro(tmp_path_factory, config, field):
    found = ingest([DAILY_STATES], "real orbit of LRO", config.forces, field)
    return found, written(tmp_path_factory.mktemp("lro"), found)


@pytest.mark.parametrize("fill", FILLS)
def test_spice_reads_each_real_state_back(lro, fill):
    given, path = read_ephemeris(DAILY_STATES), str(lro[1][fill])
    spiceypy.furnsh(path)
    (body,) = spiceypy.spkobj(path)
    states = np.array([spiceypy.spkgeo(body, et_s, "J2000", 301)[0] for et_s in given.et_s])
    spiceypy.unload(path)
    assert len(states) == 92
    assert np.abs(states - given.states)[:, :3].max() < 1e-6
    assert np.abs(states - given.states)[:, 3:].max() < 1e-8


def test_the_misses_and_the_bracket_agree_with_a_separate_implementation(lro, config, field):
    found, kernels = lro
    windows = windows_of(found, kernels, config, field)
    models = force_models(config.forces, 50)
    del models["low_degree"]
    predictions = Predictions.make(windows, found.origin, kernels, models, field)
    assert len(windows.arcs) == 91 and not windows.shortfall

    columns = "median_m", "rms_m", "along_rms_m", "cross_rms_m", "radial_rms_m", "largest_m"
    bare, tidal = miss_summary(pd.DataFrame(predictions.miss_rows()))
    assert [bare[name] for name in columns] == pytest.approx([50, 92, 89, 25, 1.8, 395], rel=0.02)
    assert [tidal[name] for name in columns] == pytest.approx([50, 94, 91, 24, 1.7, 439], rel=0.04)
    rows = pd.DataFrame(predictions.rows()).query("model == 'halo_like'")
    means_m = rows.groupby("fill")["total_rms_m"].mean()
    assert [means_m[GROWING], means_m[FROM_START]] == pytest.approx([37, 56], abs=0.5)


def test_each_fill_of_a_real_day_from_its_two_ends(shared, config, field):
    """The day's real error is 119 m, just over the bracket. So the bracket is no strict bound."""
    real = read_ephemeris(shared / "data" / "lro_2022-01-01_24h.csv")
    day, full = as_arc(real.et_s, real.states), propagator_over(*real.et_s[[0, -1]])
    _, orbits = fill_intervals(full, intervals_of(real.et_s[[0, -1]], real.states[[0, -1]]))
    bare = Propagator.build(config.forces.but(solid_tides=False), full.environment, field)
    prediction = bare(day.start_et_s, day.states[0], 86400.0)

    def rms_m(orbit, truth):
        return error_statistics(*prediction_error(orbit, truth))["total_rms_m"]

    filled = {fill: orbits[fill][0] for fill in FILLS}
    assert rms_m(prediction, day) == pytest.approx(119, abs=1)
    assert rms_m(prediction, filled[GROWING]) == pytest.approx(98, abs=1.5)
    assert rms_m(prediction, filled[FROM_START]) == pytest.approx(117, abs=1.5)
    assert rms_m(filled[FROM_START], day) < rms_m(filled[GROWING], day) < 0.4 * 119


@pytest.mark.parametrize("fill", FILLS)
def test_a_filled_orbits_velocity_is_the_rate_of_its_position(lro, fill):
    day = max(
        zip(lro[0].sparse_stretches, lro[0].arcs[fill], strict=True), key=lambda x: x[0].jump_m
    )[1]
    t_s = np.linspace(30, 86370, 999)
    rate_km_s = (day.at(t_s + 0.05)[:3] - day.at(t_s - 0.05)[:3]) / 0.1
    assert np.abs(rate_km_s - day.at(t_s)[3:6]).max() < 1e-6


def sparse_file(path, et_s, states):
    lines = [",".join([format_tdb(t), *map(str, x)]) for t, x in zip(et_s, states, strict=True)]
    path.write_text("\n".join(["time_tdb,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s", *lines]))
    return path


def test_a_users_sparse_file_with_a_burn_and_a_gap(config, field, propagate, epoch, tmp_path):
    before = propagate(epoch, initial_state(config.orbit, epoch, propagate.environment), 39600.0)
    after = propagate(before.stop_et_s, before.states[-1] * np.repeat([1, 1.0002], 3), 176400.0)
    et_s = epoch + 21600.0 * np.arange(11)
    states = [(before if t < before.stop_et_s else after) for t in et_s]
    states = [x.at(np.array([t - x.epoch_et_s]))[:6, 0] for x, t in zip(states, et_s, strict=True)]
    path = sparse_file(tmp_path / "a.csv", [*et_s, epoch + 9 * 86400], [*states, states[0]])

    found = ingest([path], "ingested orbit", config.forces, field)
    kinds = [one.kind for one in found.sparse_stretches]
    assert found.origin.sparse and kinds == ["filled", "manoeuvre", *["filled"] * 8, "gap"]
    assert max(one.jump_m for one in found.sparse_stretches if one.kind == "filled") < 0.01
    windows = windows_of(found, written(tmp_path, found), config, field)
    assert sorted(arc.start_et_s for arc in windows.arcs) == pytest.approx(et_s[2:7], abs=1e-3)


def test_states_that_are_too_far_apart_are_refused(config, field, tmp_path):
    given = read_ephemeris(DAILY_STATES)
    path = sparse_file(tmp_path / "a.csv", given.et_s[::10], given.states[::10])
    with pytest.raises(InputError, match=r"no two states .* within 3 days"):
        ingest([path], "ingested orbit", config.forces, field)
