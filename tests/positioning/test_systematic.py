"""Errors that repeat, further satellites, and facts that the user may state."""

import json
from dataclasses import replace

import numpy as np
import pytest
from checks import CHI2_99, assert_located, other_notes, passes

import moonfix
from moonfix import InputError, NoFixError, locate
from moonfix.cli import main

ROVER = {"rover_speed_m_s": 0.1}
# What `simulate` needs besides, what the note must say, and the largest error (m).
EFFECTS = {
    "restarts": ({}, "a new value at each pass", 30),
    "warm-up": ({"oscillator": "ocxo"}, "warming up", 150),
    "frequency-jumps": ({}, "jump within passes", 30),
    "transmitter": ({}, "the satellite's oscillator seems to be an OCXO", 100),
    "heading-offset": (ROVER, "heading seems to be off by", 60),
    "heading-drift": (ROVER, "heading seems to drift by", 60),
    "wheel-slip": (ROVER, "wheels seem to slip", 80),
    "averaged": ({}, "averaged over about", 30),
}


def simulate(count=10, **options):
    return moonfix.simulate(85.0, 140.0, count, height_m=-900.0, seed=8, **options)


def located(made, **stated):
    given = {"reference": made.reference, "reference_site": made.reference_site}
    given |= {"odometry": made.odometry, "satellites": made.satellites}
    return locate(made.observations, made.uploads, **given, **stated)


@pytest.mark.parametrize("effect", EFFECTS)
def test_an_unstated_error_is_found_and_named(effect):
    options, words, within_m = EFFECTS[effect]
    made = simulate(effects=[effect], **options)
    fix = located(made, oscillator=options.get("oscillator"))
    assert_located(fix, made.position_km, within_m)
    assert fix.status == "ok" and any(words in note for note in fix.notes)


@pytest.mark.parametrize("effect", ["warm-up", "restarts", "frequency-jumps"])
def test_an_unstated_ocxo_with_a_second_error_is_not_taken_for_a_drive(effect):
    made = simulate(effects=[effect], oscillator="ocxo")
    assert_located(fix := located(made), made.position_km, 150)
    notes = " ".join(fix.notes)
    assert "less steady" in notes and EFFECTS[effect][1] in notes


def test_a_slow_drive_does_not_hide_in_an_unstated_ocxo():
    made = simulate(oscillator="ocxo", rover_speed_m_s=0.01)
    with pytest.raises(NoFixError, match="seems to have moved"):
        locate(made.observations, made.ephemeris)


def test_several_errors_at_once_are_all_found():
    made = simulate(effects=["restarts", "averaged", "heading-offset"], time_offset_s=1.0, **ROVER)
    fix = located(made)
    assert_located(fix, made.position_km, 150)
    assert all(x in " ".join(fix.notes) for x in ("new value", "averaged", "heading", "s late"))


SHARED = (
    *EFFECTS,
    "fitted-arcs",
    "reference-site",
    "transmitter-reference",
    "two-satellites",
    "burn",
)


@pytest.mark.parametrize("name", SHARED)
def test_cases_from_a_separate_simulator(shared, name, monkeypatch, capsys):
    monkeypatch.chdir(folder := shared / "cases" / "systematic" / name)
    case = json.loads((folder / "case.json").read_text())
    if name == "burn":
        with pytest.raises(SystemExit, match="a burn that its ephemeris lacks"):
            main(["locate", "--ephemeris-error", "predicted", *case["arguments"]])
        return
    main(["locate", "--ephemeris-error", "predicted", *case["arguments"], "--json"])
    fix = json.loads(capsys.readouterr().out)
    error_km = np.subtract(fix["position_km"], case["position_km"])
    assert fix["status"] == "ok"
    assert error_km @ np.linalg.solve(fix["covariance_km2"], error_km) < CHI2_99


def test_fitted_arcs_give_the_fix_of_the_whole_prediction():
    whole, fitted = located(simulate()), located(simulate(effects=["fitted-arcs"]))
    assert whole.chi_square(fitted.position_km) < 1
    # Errors that restarted with each segment would average down, and narrow the fix.
    assert min(fitted.sigma_enu_m / whole.sigma_enu_m) == pytest.approx(1, rel=0.05)


def test_stated_averaging_needs_no_note_and_must_agree_with_the_file():
    made = simulate(effects=["averaged"])
    fix = located(made, integration_s=10)
    assert_located(fix, made.position_km, 30)
    assert not other_notes(fix)
    with pytest.raises(InputError, match="averaged over 5 s, but --integration-s is 10"):
        locate(replace(made.observations, integration_s=5.0), made.ephemeris, integration_s=10)


def test_a_stated_transmitter_widens_even_one_pass():
    made = simulate(1, effects=["transmitter"])
    fix = located(made, transmitter_oscillator="ocxo")
    assert min(place.chi_square(made.position_km) for place in fix.candidates) < CHI2_99
    assert fix.covariance_km2.trace() > 4 * located(simulate(1)).covariance_km2.trace()


def test_the_references_site_is_exact_unless_its_error_is_stated():
    made = simulate(reference_km=10, effects=["reference-site"])
    fix = located(made, reference_error_m=20)
    assert_located(fix, made.position_km, 40)
    assert not other_notes(fix) and fix.sigma_enu_m.min() > 1
    assert "relative to the reference" in other_notes(located(simulate(reference_km=10)))[0]


def test_one_pass_of_two_satellites_settles_the_mirror():
    made = simulate(1, satellites=2, oscillator="csac")
    assert locate(made.observations, made.ephemeris, oscillator="csac").status == "ambiguous"
    fix = located(made, oscillator="csac")
    assert_located(fix, made.position_km, 60)
    assert (fix.status, fix.passes, set(fix.samples.satellite)) == ("ok", 2, {1, 2})


def test_the_order_of_the_satellites_does_not_matter():
    made = simulate(6, satellites=3, upload_every_h=5)
    first, second, third = (made.observations, made.uploads), *made.satellites
    fix, turned = located(made), locate(*third, satellites=[first, second])
    assert_located(fix, made.position_km, 10)
    assert fix.chi_square(turned.position_km) < 0.3**2


def test_the_log_that_spoils_two_satellites_is_named():
    made = simulate(3, satellites=2)
    ((log, uploads),) = made.satellites
    flipped = replace(log, doppler_hz=-log.doppler_hz, name="b.csv")
    with pytest.raises(NoFixError, match=r"b\.csv alone would give no fix.*sign is flipped"):
        locate(made.observations, made.ephemeris, satellites=[(flipped, uploads)])
    with pytest.raises(InputError, match="is given twice"):
        locate(log, uploads, satellites=[(log, uploads)])


def test_the_commands_write_and_read_further_satellites(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    site = "--latitude 85 --longitude 30 --passes 3 -o ."
    main(f"simulate {site} --satellites 2 --effect restarts".split())
    command = "locate observations.csv --ephemeris ephemeris.oem --plot --satellite satellite-2.csv"
    main(f"{command} satellite-2.oem".split())
    assert "Passes: 6" in capsys.readouterr().out and (tmp_path / "fix.png").exists()
    with pytest.raises(SystemExit, match="needs a log and then at least one ephemeris"):
        main(command.split())
    with pytest.raises(SystemExit, match="wheel-slip needs a rover"):
        main(f"simulate {site} --effect wheel-slip".split())


def test_a_burn_is_estimated_or_named():
    made = simulate(effects=["burn"])
    with pytest.raises(NoFixError, match="a burn that its ephemeris lacks, before 2024-04-01"):
        located(made)
    assert_located(locate(passes(made.observations)[0], made.ephemeris), made.position_km, 100)
