"""Receivers as they really are: tags, oscillators, uploads, heights and a reference."""

import json
from dataclasses import replace

import numpy as np
import pytest
from checks import CHI2_99, assert_located, other_notes, passes

import moonfix
from moonfix import Ephemeris, InputError, NoFixError, locate
from moonfix.cli import main
from moonfix.signal.oscillators import OSCILLATORS

SITE = 80.0, 140.0


def simulate(count=10, **options):
    return moonfix.simulate(*SITE, count, height_m=-900.0, seed=5, **options)


@pytest.fixture(scope="module")
def plain():
    return simulate()


@pytest.fixture(scope="module")
def with_lander():
    return simulate(ephemeris_age_h=24, reference_km=20)


def shifted(log, late_s):
    return replace(log, et_s=log.et_s + late_s)


@pytest.mark.parametrize(
    "name",
    ["stale", "uploads", "late-tags", "ocxo", "tcxo", "height", "reference", "rover", "terrain"],
)
def test_cases_from_a_separate_simulator(shared, name, monkeypatch, capsys):
    monkeypatch.chdir(shared / "cases" / "receivers" / name)
    case = json.loads((shared / "cases" / "receivers" / name / "case.json").read_text())
    main(["locate", "--ephemeris-error", "predicted", *case["arguments"], "--json"])
    fix = json.loads(capsys.readouterr().out)
    error_km = np.subtract(fix["position_km"], case["position_km"])
    assert fix["status"] == "ok"
    assert error_km @ np.linalg.solve(fix["covariance_km2"], error_km) < CHI2_99
    assert fix["time_offset_s"] == pytest.approx(case["time_offset_s"], abs=0.1)


@pytest.mark.parametrize("late_s", [-2.0, 0.4])
@pytest.mark.parametrize("stated", [None, 2.0])
def test_a_time_offset_is_estimated_whether_stated_or_not(plain, late_s, stated):
    fix = locate(shifted(plain.observations, late_s), plain.ephemeris, time_error_s=stated)
    assert_located(fix, plain.position_km, 150)
    assert abs(fix.time_offset_s - late_s) < 3 * fix.time_offset_sigma_s < 0.15
    assert any("time tags seem" in note for note in fix.notes) == (stated is None)


def test_true_tags_are_trusted_and_the_fix_says_so(plain):
    for log in (plain.observations, passes(plain.observations)[0]):
        fix = locate(log, plain.ephemeris)
        (note,) = fix.notes
        assert (fix.time_offset_s, fix.time_offset_sigma_s) == (0, None)
        assert "taken on trust, as exact" in note


def test_a_whole_time_scale_can_be_estimated_on_request(plain):
    fix = locate(shifted(plain.observations, 37.0), plain.ephemeris, time_error_s=60)
    assert_located(fix, plain.position_km, 150)


@pytest.mark.parametrize(("name", "within_m"), [("csac", 100), ("ocxo", 100), ("tcxo", 6000)])
def test_oscillators_by_name_or_by_coefficients(name, within_m):
    made = simulate(oscillator=name)
    fix = locate(made.observations, made.ephemeris, oscillator=name)
    assert_located(fix, made.position_km, within_m)
    assert not any("oscillator" in note for note in fix.notes)
    by_value = locate(made.observations, made.ephemeris, oscillator=OSCILLATORS[name])
    assert by_value.position_km == pytest.approx(fix.position_km, abs=1e-6)


def test_a_stated_age_stands_for_the_part_of_the_file_that_was_cut(with_lander):
    whole, log = with_lander.ephemeris, with_lander.observations
    late = whole.et_s > log.et_s[0] - 600
    cut = Ephemeris.from_states(whole.et_s[late], whole.states[late])
    stated = locate(log, cut, "predicted", ephemeris_age_h=24)
    assert_located(stated, with_lander.position_km, 150)
    assert stated.sigma_enu_m == pytest.approx(locate(log, whole).sigma_enu_m, rel=0.01)


def test_a_reconstructed_orbit():
    made = simulate(ephemeris_error="reconstructed")
    fix = locate(made.observations, made.ephemeris, "reconstructed")
    assert_located(fix, made.position_km, 20)
    assert not other_notes(fix)


def test_a_known_height_is_used_and_a_wrong_one_is_named():
    made = simulate(oscillator="csac")
    inputs = {"observations": made.observations, "ephemeris": made.ephemeris, "oscillator": "csac"}
    free, held = locate(**inputs), locate(**inputs, height_m=-901, height_error_m=2)
    assert_located(held, made.position_km, 25)
    assert held.sigma_enu_m[2] < 2.1 < free.sigma_enu_m[2] / 2
    with pytest.raises(NoFixError, match=r"reject the height of 900\.0 m .* they give -\d"):
        locate(**inputs, height_m=900, height_error_m=2)


def with_reference(made, **changes):
    stated = {"reference": made.reference, "reference_site": made.reference_site} | changes
    return locate(made.observations, made.ephemeris, **stated)


def test_a_reference_cancels_the_orbits_error(with_lander):
    assert_located(with_reference(with_lander), with_lander.position_km, 2)
    assert locate(with_lander.observations, with_lander.ephemeris).sigma_enu_m.max() > 15


def test_a_reference_has_its_own_time_tags(with_lander):
    fix = with_reference(with_lander, reference=shifted(with_lander.reference, 0.8))
    assert_located(fix, with_lander.position_km, 200)
    assert any("reference's time tags seem 0." in note for note in fix.notes)


def test_a_wrong_reference_is_named(with_lander):
    latitude, longitude, height_m = with_lander.reference_site
    with pytest.raises(NoFixError, match="the data reject the reference site"):
        with_reference(with_lander, reference_site=(latitude, longitude, height_m + 400))
    with pytest.raises(InputError, match="shares no pass"):
        with_reference(with_lander, reference=shifted(with_lander.reference, -86400))
    with pytest.raises(InputError, match="is the log itself"):
        with_reference(with_lander, reference=with_lander.observations)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ephemeris_error": "exact", "ephemeris_age_h": 3}, "age of a prediction, but"),
        ({"height_m": 3}, "--height-m needs --height-error-m"),
        ({"height_error_m": 3}, "needs --height-m or --terrain"),
        ({"height_m": 3, "height_error_m": 1, "terrain": "a.tif"}, "both give the height"),
        ({"method": "three-step", "oscillator": "ocxo"}, "three-step cannot use --oscillator"),
        ({"reference_site": (80, 0, 0)}, "--reference-site needs --reference"),
        ({"reference_site": (100, 0, 0)}, "must be a latitude"),
        ({"track": "a.csv"}, "--track needs --odometry"),
        ({"reference_error_m": 3}, "--reference-error-m needs --reference"),
        ({"transmitter_oscillator": "tcxo"}, "must be one of uso, ocxo"),
        ({"integration_s": 500}, "--integration-s must be from 0 to 120"),
        ({"satellites": ["b.csv"]}, "must be a pair of its Observations"),
        ({"oscillator": "maser"}, "must be one of rubidium"),
        ({"time_error_s": float("nan")}, "--time-error-s must be from 0 to 60"),
    ],
)
def test_contradictory_options_are_named(plain, options, message):
    with pytest.raises(InputError, match=message):
        locate(plain.observations, plain.ephemeris, **options)


def test_a_prediction_with_a_coarse_gravity_field_is_widened_and_not_refused():
    made = simulate(ephemeris_error="exact")
    coarse = moonfix.propagate(made.ephemeris, made.ephemeris.et_s[0], 20, 20, gravity_degree=50)
    fix = locate(made.observations, coarse)
    assert_located(fix, made.position_km, 100)
    assert any("ephemeris" in note for note in fix.notes)


@pytest.mark.parametrize("seed", range(6))
def test_a_short_log_with_an_unstated_ocxo_is_not_taken_for_a_drive(seed):
    made = moonfix.simulate(72 + 2 * seed, 20 + 47 * seed, 2, seed=seed, oscillator="ocxo")
    assert_located(locate(made.observations, made.ephemeris), made.position_km, 500)


def test_data_that_say_too_little_are_not_blamed_on_a_mistake():
    made = moonfix.simulate(*SITE, 1, oscillator="tcxo")
    with pytest.raises(NoFixError, match="the data fit, but leave the position uncertain"):
        locate(made.observations, made.ephemeris, oscillator=(2e-19, 7e-21, 2e-17))


@pytest.mark.parametrize("late_s", [0.0, 1.3])
def test_leaving_losing_hypotheses_unpolished_changes_no_fix(plain, late_s, monkeypatch):
    log = shifted(plain.observations, late_s)
    quick = locate(log, plain.ephemeris)
    monkeypatch.setattr("moonfix.estimate.batch._ROUGHLY_SETTLED", 1.0)
    polished = locate(log, plain.ephemeris)
    assert quick.notes == polished.notes
    assert quick.position_km == pytest.approx(polished.position_km, abs=1e-5)
    assert quick.sigma_enu_m == pytest.approx(polished.sigma_enu_m, rel=1e-3)
