"""Plans, against SPICE's geometry finder and against `locate`."""

import json
import math
import tracemalloc

import numpy as np
import pytest
import spiceypy as spice
from checks import other_notes
from maps import projected_m, slope_m, write_geotiff

import moonfix
from moonfix import ImpactError, InputError, locate, plan, simulate
from moonfix.cli import main
from moonfix.moon.sites import east_north_up, site_position_km
from moonfix.orbit.ephemeris import window

START = moonfix.parse_time("2024-04-01")
PAPER = 1860.52, 0.0359457, 90, 0, 270, 0
CROSSING = 1860.52, 0.0359457, 86, 90, 270, 180
ELLIPTICAL = 2600, 0.28, 80, 0, 270, 0
SITE = 83.0, 50.0, 0.0


def passes_by_spice(folder, ephemeris, site, mask_deg, hours):
    site_km = site_position_km(*site[:2], 1e-3 * site[2])
    moonfix.write_ephemeris(folder / "orbit.bsp", ephemeris)
    span = START - 1e5, START + 2e5
    handle = spice.spkopn(str(folder / "site.bsp"), "site", 0)
    states = [[*site_km, 0, 0, 0]] * 2
    spice.spkw09(handle, -998, 301, "MOON_ME", *span, "site", 1, 2, states, span)
    spice.spkcls(handle)
    matrix = " ".join(f"\n{x:.16f}" for x in east_north_up(site_km).ravel())
    (folder / "site.tf").write_text(
        "\\begindata\nFRAME_LOCAL = 1400998\nFRAME_1400998_NAME = 'LOCAL'\n"
        "FRAME_1400998_CLASS = 4\nFRAME_1400998_CLASS_ID = 1400998\nFRAME_1400998_CENTER = 301\n"
        "TKFRAME_1400998_RELATIVE = 'MOON_ME'\nTKFRAME_1400998_SPEC = 'MATRIX'\n"
        f"TKFRAME_1400998_MATRIX = ({matrix} )\n"
    )
    kernels = [str(folder / name) for name in ("orbit.bsp", "site.bsp", "site.tf")]
    spice.furnsh(kernels)
    try:
        within, found = spice.cell_double(2), spice.cell_double(200)
        spice.wninsd(START + 1, START + 3600 * hours - 1, within)
        above = ">", math.radians(mask_deg), 0.0, 30.0, 200
        spice.gfposc(
            "-999", "LOCAL", "NONE", "-998", "LATITUDINAL", "LATITUDE", *above, within, found
        )
        return np.reshape(list(found), (-1, 2))
    finally:
        spice.unload(kernels)


@pytest.mark.parametrize(
    ("orbit", "site", "mask_deg"), [(PAPER, SITE, 5), (ELLIPTICAL, (71.0, -20.0, 3000.0), 15)]
)
def test_passes_agree_with_spices_geometry_finder(tmp_path, orbit, site, mask_deg):
    ephemeris = simulate(*site[:2], hours=12, orbit=orbit, ephemeris_error="exact", interval_s=60)
    whole = moonfix.propagate(ephemeris.ephemeris, START, 12)
    expected = passes_by_spice(tmp_path, whole, site, mask_deg, 12)
    for source in ({"orbit": orbit}, {"ephemeris": whole}):
        made = plan(site, START, 12, mask_deg=mask_deg, **source)
        ours = [(one.rise_et_s, one.set_et_s) for one in made.passes]
        assert len(expected) >= 3 and np.abs(ours - expected).max() < 1.05
        assert made.heard_min_per_day == pytest.approx(np.diff(expected).sum() / 30, abs=0.1)
        assert made.longest_gap_min == pytest.approx(
            np.diff(expected.ravel())[1::2].max() / 60, abs=0.1
        )


@pytest.mark.parametrize(
    ("design", "stated"),
    [
        ({"orbit": PAPER}, {}),
        ({"orbit": ELLIPTICAL, "eirp_dbw": 10}, {}),
        ({"orbit": [PAPER, CROSSING]}, {}),
        ({"orbit": PAPER, "oscillator": "ocxo"}, {"oscillator": "ocxo"}),
        ({"orbit": PAPER, "ephemeris_age_h": 12}, {}),
        ({"orbit": PAPER, "ephemeris_error": "exact"}, {"ephemeris_error": "exact"}),
        ({"orbit": PAPER, "oscillator": "csac", "mask_deg": 15}, {"oscillator": "csac"}),
    ],
)
def test_a_plan_gives_what_locate_then_reports(design, stated):
    made = simulate(*SITE[:2], hours=10, interval_s=5, **design)
    fix = locate(made.observations, made.uploads, satellites=made.satellites, **stated)
    planned = plan(SITE, START, 10, interval_s=5, **design)
    assert fix.passes == len(planned.passes) and planned.passes[-1].mirror_settled
    assert planned.passes[-1].sigma_enu_m == pytest.approx(fix.sigma_enu_m, rel=0.15)


def test_a_reference_a_height_and_doubtful_tags_count_as_they_do_in_locate():
    made = simulate(*SITE[:2], hours=6, orbit=PAPER, reference_km=20, interval_s=5)
    for stated, given in (
        ({"reference_site": made.reference_site}, {"reference": made.reference}),
        ({"height_error_m": 0.5}, {"height_m": 0}),
        ({"time_error_s": 1}, {}),
    ):
        fix = locate(made.observations, made.ephemeris, **stated, **given)
        planned = plan(SITE, START, 6, orbit=PAPER, interval_s=5, **stated)
        assert planned.passes[-1].sigma_enu_m == pytest.approx(fix.sigma_enu_m, rel=0.15)


def test_the_planned_error_is_that_of_trials():
    errors_km = []
    for seed in range(25):
        made = simulate(*SITE[:2], hours=4, orbit=PAPER, interval_s=5, seed=seed)
        errors_km.append(locate(made.observations, made.ephemeris).position_km - made.position_km)
    planned_m = plan(SITE, START, 4, orbit=PAPER, interval_s=5).rms_error_m[-1]
    assert planned_m == pytest.approx(1e3 * np.linalg.norm(errors_km) / 5, rel=0.25)


@pytest.mark.parametrize(("oscillator", "status"), [("rubidium", "ok"), ("tcxo", "ambiguous")])
def test_the_mirror_after_one_pass(oscillator, status):
    made = simulate(*SITE[:2], 1, orbit=PAPER, oscillator=oscillator)
    assert locate(made.observations, made.ephemeris, oscillator=oscillator).status == status
    first, *_, last = plan(SITE, START, 10, orbit=PAPER, oscillator=oscillator).passes
    assert first.mirror_settled == (status == "ok") and last.mirror_settled


def test_a_crater_wall_shortens_the_passes():
    flat, real = (plan((89.12, 118.24, 0), START, 6, orbit=PAPER, real_horizon=x) for x in (0, 1))
    assert real.heard_min_per_day < 0.9 * flat.heard_min_per_day
    assert "put on the map's ground" in real.notes[0] and not flat.notes


def test_a_map_gives_the_height_and_its_prior(tmp_path):
    path = write_geotiff(tmp_path / "a.tif", 1, size=2600, cell_m=100.0)
    without, mapped = (
        plan((86, 30, 0), START, 2, orbit=PAPER, oscillator="tcxo", terrain=x) for x in (None, path)
    )
    assert mapped.to_dict()["height_m"] == pytest.approx(slope_m(*projected_m(1, 86, 30)), abs=0.1)
    assert mapped.sigma_enu_m[-1, 2] < without.sigma_enu_m[-1, 2] / 10


def test_files_are_uploads_or_satellites_as_their_paths_say():
    made = simulate(*SITE[:2], hours=8, orbit=[PAPER, CROSSING], upload_every_h=4, interval_s=30)
    ((_, others),) = made.satellites
    planned = plan(SITE, START, 8, ephemeris=[*made.uploads, *others])
    assert len(made.uploads) == 2 and {one.satellite for one in planned.passes} == {1, 2}
    short = moonfix.Ephemeris((window(made.ephemeris.arcs[0], START, START + 7200),))
    assert "covers only 25%" in plan(SITE, START, 8, ephemeris=short).notes[0]
    with pytest.raises(InputError, match=r"the plan runs from 2024-04-02.* covers"):
        plan(SITE, START + 86400, 8, ephemeris=short)


def test_simulate_has_the_elements_at_its_start_however_old_the_prediction():
    fresh, old = (
        simulate(*SITE[:2], 2, orbit=PAPER, ephemeris_age_h=x, oscillator=(0, 0, 0))
        for x in (0, 24)
    )
    assert np.array_equal(fresh.observations.et_s, old.observations.et_s)
    assert np.abs(fresh.observations.doppler_hz - old.observations.doppler_hz).max() < 0.01


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"site": (0, 90, 0)}, InputError, r"hears nothing.*highest elevation is -\d"),
        ({"eirp_dbw": -70}, InputError, "too weak for the tracking loop"),
        ({"orbit": (100, 0, 90, 0, 0, 0)}, InputError, "below the surface.*Moon's centre"),
        ({"orbit": (1760, 0.01, 40, 0, 0, 0), "hours": 100}, ImpactError, "hits the Moon"),
        ({"orbit": PAPER[:5]}, InputError, "six numbers"),
        ({"orbit": (1900, math.nan, 90, 0, 0, 0)}, InputError, "eccentricity"),
        ({"orbit": [PAPER, PAPER]}, InputError, "twice"),
        ({"orbit": None}, InputError, "either --ephemeris or --orbit"),
        ({"hours": 1e6}, InputError, "hours must be"),
        ({"site": (91, 0, 0)}, InputError, "latitude must be"),
        ({"reference_site": (-80, 0, 0), "hours": 1.5}, InputError, "reference"),
    ],
)
def test_what_cannot_be_planned_is_named(changes, error, message):
    with pytest.raises(error, match=message):
        plan(**{"site": SITE, "start_et_s": START, "hours": 4, "orbit": PAPER} | changes)


def test_the_command(tmp_path, capsys):
    flags = "--site", *SITE, "--start", "2024-04-01", "--hours", 4, "--orbit", *PAPER, *CROSSING
    main([str(x) for x in ("plan", *flags, "--json", "--plot", tmp_path / "a.png")])
    first, *others = json.loads(capsys.readouterr().out)["passes"]
    assert {"rise_utc", "set_utc", "max_elevation_deg", "sigma_enu_m"} <= set(first)
    assert len(others) >= 3 and (tmp_path / "a.png").stat().st_size > 10_000


def test_a_weak_signal_is_noisiest_near_the_horizon_and_that_is_no_fault():
    fixes = []
    for seed in range(30):
        made = simulate(*SITE[:2], hours=10, orbit=PAPER, eirp_dbw=-30, interval_s=5, seed=seed)
        fixes.append(locate(made.observations, made.ephemeris))
    assert sum(bool(other_notes(fix)) for fix in fixes) <= 1


def test_a_plan_needs_no_row_for_each_sample():
    frozen = [(5740, 0.58, 56, node, 90, 0) for node in (0, 180)]
    tracemalloc.start()
    made = moonfix.plan((-85, 0, 0), 8e8, 200, orbit=frozen, eirp_dbw=26, interval_s=0.1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert made.heard_min_per_day > 900 and peak < 200e6


@pytest.mark.parametrize("measure", ["doppler", "doppler,range"])
def test_a_days_plan_forecasts_its_first_minutes_as_a_short_plan_does(measure):
    design = {"orbit": "lcrns", "measure": measure, "clock_sync_m": 2, "interval_s": 10}
    day, short = (moonfix.plan((-85, 30, 0), 8.6e8, hours, **design) for hours in (24, 1 / 12))
    (same,) = np.flatnonzero(np.isclose(day.et_s, short.et_s[-1], rtol=0, atol=1))
    assert day.rms_error_m[same] == pytest.approx(short.rms_error_m[-1], rel=0.05)
