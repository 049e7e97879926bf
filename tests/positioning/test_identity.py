"""Whose log and whose orbit is it?"""

import json
from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located

import moonfix
from moonfix import Ephemeris, InputError, locate
from moonfix.cli import main
from moonfix.orbit.constellation import by_satellite


@pytest.fixture(scope="module")
def made():
    return moonfix.simulate(
        85, 30, 3, satellites=2, reference_km=15, ephemeris_age_h=24, interval_s=5
    )


def part(ephemeris, nodes, name=""):
    return replace(
        Ephemeris.from_states(ephemeris.et_s[nodes], ephemeris.states[nodes]), satellite=name
    )


def test_uploads_are_told_from_satellites_by_name_and_by_state(made):
    orbit, early = made.ephemeris, part(made.ephemeris, slice(500), "A")
    turned = Ephemeris.from_states(orbit.et_s[:9], orbit.states[:9] * np.repeat([1, -1], 3))
    assert len(by_satellite([early, part(orbit, slice(900, None))])) == 1
    assert len(by_satellite([early, part(orbit, slice(900, None), "B")])) == 2
    assert len(by_satellite([early, turned])) == 2


def test_a_copy_of_a_log_or_of_an_orbit_is_no_second_satellite(made):
    log, ((_, uploads),) = made.observations, made.satellites
    with pytest.raises(InputError, match="is given twice"):
        locate(log, made.ephemeris, satellites=[(log.select(slice(1, None)), uploads)])
    with pytest.raises(InputError, match="is the same orbit as"):
        locate(
            log.select(slice(100)),
            made.ephemeris,
            satellites=[(log.select(slice(100, None)), made.ephemeris)],
        )
    with pytest.raises(InputError, match="is the orbit of SATELLITE 2, and no upload of"):
        locate(log, [made.ephemeris, *uploads])


def test_a_reference_hears_every_satellite_in_any_order(made):
    given = {"satellites": made.satellites, "reference_site": made.reference_site}
    first, second = made.references
    both, turned, one, other = (
        locate(made.observations, made.ephemeris, reference=logs, **given)
        for logs in ([first, second], [second, first], first, second)
    )
    assert_located(both, made.position_km, 2)
    assert turned.position_km == pytest.approx(both.position_km)
    assert both.covariance_km2.trace() < 0.9 * min(x.covariance_km2.trace() for x in (one, other))


def test_one_log_and_one_oem_may_hold_both_satellites(made, tmp_path, monkeypatch, capsys):
    made.write(tmp_path)
    monkeypatch.chdir(tmp_path)
    for joined, names in (("log", "observations satellite-2"), ("ref", "reference reference-2")):
        files = (tmp_path.joinpath(f"{x}.csv").read_text().splitlines()[2:] for x in names.split())
        rows = [f"{row},Satellite-{k}" for k, lines in enumerate(files, 1) for row in lines]
        tmp_path.joinpath(f"{joined}.csv").write_text("\n".join(["time_utc,doppler_hz,sat", *rows]))
    orbits = (tmp_path.joinpath(x).read_text() for x in ("ephemeris.oem", "satellite-2.oem"))
    tmp_path.joinpath("both.oem").write_text("".join(orbits))
    assert [x.satellite for x in moonfix.read_ephemerides("both.oem")] == [
        "SATELLITE 1",
        "SATELLITE 2",
    ]
    with pytest.raises(InputError, match="holds several satellites: SATELLITE 1, SATELLITE 2"):
        moonfix.read_ephemeris("both.oem")

    command = "locate log.csv --ephemeris both.oem --satellite log.csv both.oem --json"
    command += " --transmitter satellite-1 --transmitter satellite-2 --reference ref.csv"
    main([*command.split(), "--reference-site", *map(str, made.reference_site)])
    fix = json.loads(capsys.readouterr().out)
    assert fix["passes"] == 6 and fix["position_km"] == pytest.approx(made.position_km, abs=2e-3)


@pytest.mark.parametrize("digits", [1, 3])
def test_a_rounded_copy_is_no_reference(made, digits):
    log = made.observations
    copy = replace(log, doppler_hz=log.doppler_hz.round(digits))
    with pytest.raises(InputError, match="is the log itself"):
        locate(log, made.ephemeris, reference=copy, reference_site=made.reference_site)
    assert not copy.is_copy_of(made.reference)


def test_satellites_of_one_name_or_none_are_told_apart_in_one_file(made, tmp_path):
    texts, orbits = [], [made.ephemeris, made.satellites[0][1][0]]
    for orbit in orbits:
        moonfix.write_ephemeris(path := tmp_path / "both.oem", replace(orbit, satellite=""))
        texts.append(path.read_text())
    path.write_text(texts[0] + "META_START" + texts[1].partition("META_START")[2])
    assert len(moonfix.read_ephemerides(path)) == 2
    assert np.allclose(moonfix.read_ephemeris(path, satellite="2").states, orbits[1].states)


def test_one_satellite_under_two_names_is_one_where_both_files_have_it(made):
    orbit = made.ephemeris
    assert len(by_satellite([orbit, replace(orbit, satellite="2024-001A")])) == 1


def test_a_refusal_says_that_the_log_names_another_satellite(made):
    with pytest.raises(moonfix.NoFixError, match=r"log is of SATELLITE 2, but .* of SATELLITE 1"):
        locate(made.satellites[0][0], made.ephemeris)
