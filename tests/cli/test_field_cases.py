"""The troubles that users of other tools report, on files from a separate simulator."""

import json

import numpy as np
import pytest
from checks import CHI2_99

import moonfix
from moonfix.cli import main

PREDICTED = ["--ephemeris-error", "predicted"]


@pytest.fixture
def run(shared, monkeypatch, capsys):
    def run(name, *more, without=0):
        monkeypatch.chdir(folder := shared / "cases" / "field" / name)
        case = json.loads((folder / "case.json").read_text())
        arguments = case["arguments"][: len(case["arguments"]) - without]
        main([*arguments, *more, *PREDICTED * (PREDICTED[0] not in arguments), "--json"])
        return json.loads(capsys.readouterr().out), case

    return run


@pytest.mark.parametrize(
    ("name", "more", "within_m"),
    [
        ("carrier-column", [], 1),
        ("held-values", [], 1),
        ("lost-lock", [], 1),
        ("gps-seconds", [], 1),
        ("two-signals", ["--signal", "s"], 1),
        ("burst-pairs", [], 10),
        ("csv-satellite-column", [], 8),
        ("tdm-two-satellites", [], 6),
    ],
)
def test_a_log_gives_its_fix(run, name, more, within_m):
    fix, case = run(name, *more)
    error_km = np.subtract(fix["position_km"], case["position_km"])
    assert fix["status"] == "ok" and 1e3 * np.linalg.norm(error_km) < within_m
    assert error_km @ np.linalg.solve(fix["covariance_km2"], error_km) < CHI2_99
    assert fix["set_aside"]["dropouts"] < 1200
    assert name != "tdm-two-satellites" or fix["passes"] == 6


@pytest.mark.parametrize(
    ("name", "without", "message"),
    [
        ("whole-second-tags", 0, "cut to whole seconds"),
        ("two-signals", 0, "the column signal_type has 's', 'x'.*--signal"),
        ("tdm-metres", 0, "seem to be in m/s"),
        ("csv-satellite-column", 2, "the column satellite has '25', '54'.*--transmitter"),
        ("tdm-two-satellites", 4, "RELAY-A to LANDER, RELAY-B to LANDER.*with --transmitter"),
        ("repeated-flag", 0, "2"),
    ],
)
def test_what_is_open_is_named(run, name, without, message):
    with pytest.raises(SystemExit, match=message):
        run(name, without=without)


@pytest.mark.parametrize(
    ("name", "passes", "satellites"),
    [
        ("oem-two-ids", 7, 2),
        ("plan-same-start", 8, 2),
        ("uploads-gap", 4, 1),
        ("negative-exponent", 4, 1),
    ],
)
def test_a_plan_counts_its_satellites(run, name, passes, satellites):
    plan, _ = run(name)
    assert len(plan["passes"]) == passes
    assert len({one["satellite"] for one in plan["passes"]}) == satellites


def test_the_figures_of_those_plans(run):
    assert run("oem-two-ids")[0]["heard_min_per_day"] == pytest.approx(431, abs=1)
    assert run("small-map")[0]["heard_min_per_day"] == pytest.approx(160, abs=5)
    sigma_m = run("uploads-gap")[0]["passes"][-1]["sigma_enu_m"]
    assert sigma_m == pytest.approx([6.1, 5.3, 2.5], abs=0.15)
    plan, case = run("frame-column")
    rises_et_s = [moonfix.parse_time(one["rise_utc"]) for one in plan["passes"]]
    assert rises_et_s == pytest.approx([*map(moonfix.parse_time, case["rise_utc"])], abs=0.2, rel=0)
