import json
import subprocess
import sys

import numpy as np
import pytest
import yaml

from moonfix import read_ephemeris
from moonfix.bundle import ROOT
from moonfix.cli import main


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("my example")
    main(
        ["simulate", "--latitude", "-84", "--longitude", "-31", "--passes", "3", "-o", str(folder)]
    )
    return folder


def locating(example, *more):
    return [
        "locate",
        str(example / "observations.csv"),
        "--ephemeris",
        str(example / "ephemeris.oem"),
        *more,
    ]


def test_locate_prints_one_json_object_and_draws(example, capsys):
    main(locating(example, "--json", "--plot", str(example / "fix.png")))
    fix, truth = (
        json.loads(capsys.readouterr().out),
        json.loads((example / "truth.json").read_text()),
    )
    assert (fix["status"], fix["passes"], fix["simulated"]) == ("ok", 3, True)
    assert (
        fix["position_km"]
        == fix["candidates"][0]["position_km"]
        == pytest.approx(truth["position_km"], abs=0.05)
    )
    assert (fix["latitude_deg"], fix["longitude_deg"]) == pytest.approx((-84, -31), abs=0.01)
    assert abs(fix["height_m"]) < 50 and np.shape(fix["covariance_km2"]) == (3, 3)
    assert fix["frequency_offset_hz"] == pytest.approx(truth["frequency_offset_hz"], abs=0.05)
    assert (example / "fix.png").read_bytes().startswith(b"\x89PNG")


def test_locate_prints_for_people(example, capsys):
    main(locating(example))
    printed = capsys.readouterr().out
    assert all(
        word in printed for word in ("simulated", "Latitude", "north", "residuals", "Set aside")
    )


def test_propagate_starts_between_nodes_in_either_time_scale(example, tmp_path):
    common = ["propagate", "--from", str(example / "ephemeris.oem"), "--hours", "1", "--step", "70"]
    main([*common, "--start", "2024-04-01T00:10:07", "-o", str(tmp_path / "a.oem")])
    main([*common, "--start", "2024-04-01T00:11:16.18565 TDB", "-o", str(tmp_path / "b.bsp")])
    a, b, source = (
        read_ephemeris(p)
        for p in (tmp_path / "a.oem", tmp_path / "b.bsp", example / "ephemeris.oem")
    )
    assert len(a.et_s) == 53 and a.simulated and b.simulated
    assert a.states == pytest.approx(b.states, abs=1e-3)
    arc = source.arcs[0]
    assert a.states == pytest.approx(arc.at(a.et_s - arc.epoch_et_s)[:6].T, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("locate {0}/none.csv --ephemeris {0}/ephemeris.oem", "none.csv: cannot be read"),
        ("locate {0}/ephemeris.oem --ephemeris {0}/observations.csv", "not a Doppler log"),
        ("locate {0}/observations.csv --ephemeris {0}/ephemeris.oem --carrier-hz 2050", "in hertz"),
        (
            "locate {0}/observations.csv --ephemeris {0}/ephemeris.oem --plot {0}/observations.csv",
            "must end in",
        ),
        (
            "propagate --from {0}/ephemeris.oem --start 2024-05-01 --hours 1 -o {0}/x.csv",
            "no state at 2024-05-01.*covers",
        ),
        (
            "propagate --from {0}/ephemeris.oem --start 2024-04-01 --hours -1 -o {0}/x.csv",
            "hours must be",
        ),
        (
            "propagate --from {0}/ephemeris.oem --start noon --hours 1 -o {0}/x.csv",
            "--start: 'noon'",
        ),
        (
            "propagate --from {0}/ephemeris.oem --start 2024-04-01 --hours 1 -o {0}/ephemeris.oem",
            "is the input",
        ),
        ("simulate --latitude 80 --longitude 0 --passes 0 -o {0}", "passes must be"),
    ],
)
def test_bad_input_is_a_message_and_writes_nothing(example, arguments, message):
    before = {path: path.read_bytes() for path in example.iterdir()}
    with pytest.raises(SystemExit, match=message):
        main([word.format(example) for word in arguments.split()])
    assert {path: path.read_bytes() for path in example.iterdir()} == before


def test_simulate_spares_real_data(tmp_path):
    (tmp_path / "observations.csv").write_text("time_utc,doppler_hz\n")
    with pytest.raises(SystemExit, match="simulate did not write it"):
        main(
            [
                "simulate",
                "--latitude",
                "80",
                "--longitude",
                "0",
                "--passes",
                "1",
                "-o",
                str(tmp_path),
            ]
        )
    assert [path.name for path in tmp_path.iterdir()] == ["observations.csv"]


def test_help_loads_nothing_heavy():
    code = "import sys, moonfix.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_version_is_the_one_to_cite(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert capsys.readouterr().out == f"moonfix {cited}\n"


def test_a_flag_is_given_once_and_a_number_may_have_an_exponent(capsys):
    command = "plan --start 2027-03-01 --hours 2 --orbit 1860 0.03 86 0 270 0 --json --site 85 30"
    main([*command.split(), "-1.5E+2", "--hours", "2"])
    assert json.loads(capsys.readouterr().out)["height_m"] == -150
    with pytest.raises(SystemExit):
        main([*command.split(), "0", "--hours", "3"])
    assert "--hours is given twice" in capsys.readouterr().err
