import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from checks import CHI2_99, assert_located, passes

import moonfix
from moonfix import InputError, NoFixError, OdometryErrors, locate
from moonfix.bundle import ROOT
from moonfix.cli import main
from moonfix.moon.gravity import read_field
from moonfix.moon.sites import east_north_up, site_position_km
from moonfix.orbit.elements import initial_state
from moonfix.pipeline.config import load_config
from moonfix.signal.horizon import Horizon
from moonfix.simulation.receiver import Receiver
from moonfix.simulation.rover import STEP_S, Traverse
from moonfix.simulation.sites import Sites
from moonfix.simulation.truth import Truth
from moonfix.study.extensions.campaign import Campaign, Setup


@pytest.fixture(scope="module")
def rover():
    return moonfix.simulate(86.0, -40.0, 8, seed=6, rover_speed_m_s=0.1)


def follow(made, odometry, **options):
    return locate(made.observations, made.ephemeris, odometry=odometry, **options)


def with_values(odometry, displacement_m, **changes):
    return replace(odometry, displacement_m=displacement_m, **changes)


def test_the_fix_is_at_the_last_sample_and_the_whole_track_is_honest(rover):
    fix = follow(rover, rover.odometry)
    assert_located(fix, rover.position_km, 60)
    track = fix.track
    assert track.et_s[-1] == rover.observations.et_s[-1]
    assert track.position_km[-1] == pytest.approx(fix.position_km, abs=1e-6)
    assert track.sigma_enu_m[-1] == pytest.approx(fix.sigma_enu_m, rel=1e-3)
    errors_km = track.position_km[:-1] - rover.path_km[: len(track.et_s) - 1]
    chi2 = np.einsum("ni,nij,nj->n", errors_km, np.linalg.inv(track.covariance_km2[:-1]), errors_km)
    assert 0.5 < chi2.mean() < 7 and np.mean(chi2 < CHI2_99) > 0.9


def test_smoothing_beats_the_fix_that_was_known_at_the_time(rover):
    third = passes(rover.observations)[2].et_s[-1]
    so_far = replace(
        rover, observations=rover.observations.select(rover.observations.et_s <= third)
    )
    track = follow(rover, rover.odometry).track
    smoothed_km2 = track.covariance_km2[np.searchsorted(track.et_s, third) - 1]
    assert smoothed_km2.trace() < follow(so_far, rover.odometry).covariance_km2.trace()


def test_local_axes_give_the_same_fix(rover):
    local_m = rover.odometry.displacement_m @ east_north_up(rover.path_km[0]).T
    fix = follow(rover, with_values(rover.odometry, local_m, axes="local"))
    assert follow(rover, rover.odometry).chi_square(fix.position_km) < 0.2**2


def test_stated_errors_set_the_uncertainty(rover):
    poor = follow(rover, rover.odometry, odometry_errors=OdometryErrors(5, 3, 1, 200))
    assert poor.covariance_km2.trace() > 1.2 * follow(rover, rover.odometry).covariance_km2.trace()


@pytest.fixture(scope="module")
def drive(config, model, propagate, epoch, orbit):
    """Makes a log, and its odometry, for any speeds. The ephemeris is the true orbit."""
    state = initial_state(config.orbit, epoch, propagate.environment)
    ephemeris = moonfix.Ephemeris((propagate(epoch, state, orbit.t_s[-1]),))
    site_km = site_position_km(83.0, 70.0)
    standing = Truth.observe(orbit, Horizon.flat(site_km, 5), config.tracking, 8)
    receiver = Receiver(model, config.clocks.oscillator, config.realistic.oscillator, 0)

    def drive(speed_at):
        rng = np.random.default_rng(1)
        path = Traverse.draw(site_km, 0.0, speed_at(np.arange(0, 57600, STEP_S)), rng)
        truth = path.observe(orbit, standing)
        (log,), _ = receiver.logs({1: (orbit, truth)})
        odometry = path.odometry(epoch, OdometryErrors(), rng)
        return log, ephemeris, odometry, truth.site_km

    return drive


@pytest.mark.parametrize(
    "speed_at",
    [lambda t: 0.2 * (t % 1700 < 600), lambda t: 0.1 * (t % 7200 < 2000), lambda t: 0.0 * t],
    ids=["stops within passes", "stands during passes", "never moves"],
)
def test_a_rover_may_stop(drive, speed_at):
    log, ephemeris, odometry, last_km = drive(speed_at)
    fix = locate(log, ephemeris, odometry=odometry)
    assert_located(fix, last_km, 40)
    assert fix.set_aside["outliers"] < 20


def test_a_move_without_odometry_is_detected_and_its_pass_named(drive, rover):
    log, ephemeris, *_ = drive(lambda t: 0.3 * ((t > 28000) & (t < 30000)))
    with pytest.raises(
        NoFixError, match=r"seems to have moved.*pass at 2024-04-01T08:5.*--odometry"
    ):
        locate(log, ephemeris)
    with pytest.raises(NoFixError, match="seems to have moved"):
        follow(rover, None)


def test_the_unannounced_rover_of_a_separate_simulator(shared, monkeypatch):
    monkeypatch.chdir(folder := shared / "cases" / "receivers" / "unannounced-rover")
    with pytest.raises(SystemExit, match="seems to have moved"):
        main(
            [
                "locate",
                "--ephemeris-error",
                "predicted",
                *json.loads((folder / "case.json").read_text())["arguments"],
            ]
        )


def jumping(values):
    return values + np.outer(np.arange(len(values)) > 2000, [40, 0, 0])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda o: replace(o, et_s=o.et_s[:-500], displacement_m=o.displacement_m[:-500]),
            "does not cover the log",
        ),
        (
            lambda o: with_values(o, jumping(o.displacement_m)),
            r"jumps [34]\d\.\d m in 10 s at 2024",
        ),
        (lambda o: with_values(o, o.displacement_m / 1e3), "its unit is kilometres"),
        (lambda o: with_values(o, o.displacement_m / 0.3048), "its unit is feet"),
        (lambda o: with_values(o, o.displacement_m * 1e3), "is the unit metres"),
        (lambda o: replace(o, axes="local"), "its axes are mean-Earth"),
    ],
)
def test_bad_odometry_is_named(rover, spoil, message):
    with pytest.raises((InputError, NoFixError), match=message):
        follow(rover, spoil(rover.odometry))


def test_the_command_writes_and_draws_the_track(rover, tmp_path, monkeypatch):
    rover.write(tmp_path)
    monkeypatch.chdir(tmp_path)
    command = [
        "locate",
        "observations.csv",
        "--ephemeris",
        "ephemeris.oem",
        "--odometry",
        "odometry.csv",
    ]
    main([*command, "--track", "track.csv", "--plot"])
    *_, last = rows = list(csv.DictReader((tmp_path / "track.csv").read_text().splitlines()))
    assert [float(last[f"{axis}_km"]) for axis in "xyz"] == pytest.approx(
        rover.position_km, abs=0.06
    )
    assert len(rows) > 5000 and last["data"] == "simulated" and (tmp_path / "fix.png").exists()
    with pytest.raises(SystemExit, match="is the input"):
        main([*command, "--track", "odometry.csv"])


@pytest.mark.parametrize(
    "text",
    [
        "time_utc,x_m,y_m,z_m\n2024-04-01T00:00:00,0,0,0\n2024-04-01T00:00:10,1.5,-2,0.25\n",
        "\ufeffZ (m);Y (m);X (m);Time (UTC)\r\n0,25;-2;1,5;2024-04-01 00:00:10\r\n"
        "0;0;0;2024-04-01 00:00:00",
        "unix_time x_km y_km z_km\n1711929600 0 0 0\n1711929610 0.0015 -0.002 0.00025\n",
    ],
)
def test_odometry_as_people_save_it(tmp_path, text):
    (tmp_path / "drive").write_text(text, encoding="utf-8")
    odometry = moonfix.read_odometry(tmp_path / "drive")
    assert odometry.displacement_m == pytest.approx(np.array([[0, 0, 0], [1.5, -2, 0.25]]))
    assert moonfix.format_utc(odometry.et_s[1], 6) == "2024-04-01T00:00:10.000000"


@pytest.mark.parametrize("trial", [1, 91])
def test_under_a_high_orbit_a_drive_does_not_pass_for_poor_forces_and_a_poor_clock(trial):
    elfo = load_config([ROOT / "config" / "elfo.yaml"])
    campaign = Campaign(Setup.picked_from(elfo), read_field(150), interval_s=10, passes=3)
    mission, log_s = campaign.mission(trial, campaign.log_s), campaign.log_s
    scene = campaign.scene([mission], Sites.picked_from(elfo).draw(trial), 0, log_s)
    made = scene.simulate(
        [[mission.predicted(0, log_s)]], elfo.clocks.oscillator, rover_speed_m_s=0.1
    )
    with pytest.raises(NoFixError, match="seems to have moved"):
        locate(made.observations, made.ephemeris)


@pytest.mark.parametrize(("seed", "trial"), [(2025, 37), (11, 2)])
def test_drives_that_mimic_a_poor_ephemeris_are_refused(config, field, seed, trial):
    """Each of these is well fitted by missing forces, with a fix that is kilometres off."""
    seeded = config.model_copy(update={"seed": seed})
    campaign = Campaign(Setup.picked_from(seeded), field, 5, 10)
    mission, log_s = campaign.mission(trial, campaign.log_s), campaign.log_s
    scene = campaign.scene([mission], Sites.picked_from(seeded).draw(trial), 0, log_s)
    uploads = [[mission.predicted(0.0, log_s)]]
    made = scene.simulate(uploads, campaign.radio.clocks.oscillator, rover_speed_m_s=0.1)
    with pytest.raises(moonfix.NoFixError, match="seems to have moved"):
        moonfix.locate(made.observations, made.uploads)
