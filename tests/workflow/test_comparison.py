"""Changing one assumption: what the outputs say of it, the warnings, and `compare`."""

import shutil

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from workspace import Workspace

import moonfix
from moonfix.bundle import ROOT
from moonfix.pipeline.changes import changed_values, from_words, in_words, without
from moonfix.pipeline.config import Config, load_config
from moonfix.pipeline.idle_keys import warnings_about, warnings_for_targets
from moonfix.study.differences import ACCURACY, study_rows


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """Twelve trials of Figure 8 under another mask, and of the budget with a wandering OCXO."""
    work = Workspace(tmp_path_factory.mktemp("changed"))
    work.printed = work.run(
        "figure_8",
        "table_10",
        "table_7",
        run_name="mask",
        tracking={"mask_deg": 15},
        lro={"sites": 7},
    )
    work.printed_for_the_budget = work.run(
        "table_12",
        run_name="ocxo",
        clocks={"receiver": "ocxo", "noise": "spectrum"},
        method1={"axes": "j2000"},
    )
    work.run("table_10", run_name="same")
    return work


def test_an_output_names_the_changes_that_it_depends_on(work):
    changed = "monte_carlo.trials = 12; tracking.mask_deg = 15"
    assert work.rows("results/mask/tables/table_10_accuracy.csv")[0]["changed"] == changed
    assert work.rows("results/mask/trials.csv")[0]["changed"] == changed
    assert "ocxo" in work.rows("results/ocxo/ablation_trials.csv")[0]["changed"]
    assert "changed" not in work.rows("results/mask/tables/table_07_link_budget.csv")[0]
    with Image.open(work / "figures/mask/figure_08_accuracy.png") as picture:
        assert picture.info["Description"] == changed and picture.height > 3.2 * 200


def test_a_key_that_the_targets_ignore_is_named(work):
    (line,) = [line for line in work.printed.splitlines() if "do not depend on" in line]
    assert "lro.sites" in line and "mask_deg" not in line and "monte_carlo.trials" not in line
    assert "method1.axes" in work.printed_for_the_budget


def test_a_run_of_one_figure_is_paired_with_the_published_trials(work):
    found = moonfix.compare("mask", folder=work.folder)
    assert found.keys == {"monte_carlo.trials": ("12", "1000"), "tracking.mask_deg": ("15", "5")}
    accuracy = found.results.query("study == 'accuracy'")
    assert (
        len(accuracy) == 12
        and set(accuracy["paired"]) == {"yes"}
        and set(accuracy["trials"]) == {12}
    )
    assert all(path.is_file() for path in found.paths)
    assert found.paths == (
        work / "results/mask/comparison.csv",
        work / "figures/mask/comparison.png",
    )


def test_the_published_config_differs_in_nothing(work):
    results = moonfix.compare("same", folder=work.folder).results
    assert len(results) == 12 and list(results["value"]) == pytest.approx(
        list(results["other"]), rel=5e-3
    )


def test_a_wandering_ocxo_moves_the_clocks_share_alone(work):
    found = moonfix.compare("ocxo", folder=work.folder)
    clock = found.results.set_index("result").loc["receiver clock, 10 passes: mean"]
    assert found.keys["clocks.receiver"] == ("ocxo", "rubidium")
    assert clock["verdict"] == "beyond sampling error" and clock["value"] > 100 * clock["other"]
    assert (found.results.drop(index=1)["change"].abs() < 0.5).all()
    assert "no result in common" in str(moonfix.compare("ocxo", "mask", work.folder))


def test_two_whole_runs_and_a_released_record(tmp_path):
    shutil.copytree(ROOT / "results/reference", tmp_path / "results/old")
    record = tmp_path / "results/old/provenance.json"
    record.write_text('{"config": {"seed": 7}, "changed_keys": ["seed"]}')
    found = moonfix.compare("old", folder=tmp_path)
    assert found.keys == {"seed": ("7", "2025")} and set(found.results["verdict"]) == {"the same"}
    assert {"receivers", "LRO", "table 11", "GDOP"} < set(found.results["study"])


@pytest.mark.parametrize("name", ["none", "../mask", "reference"])
def test_a_run_that_cannot_be_compared_is_named(work, name):
    with pytest.raises(moonfix.InputError, match=r"The named runs are: mask, ocxo, same|published"):
        moonfix.compare(name, folder=work.folder)


@pytest.mark.parametrize(("paired", "spread"), [(True, 0.1), (False, np.sqrt(2))])
def test_the_interval_agrees_with_a_closed_form(paired, spread):
    shared, own = np.random.default_rng(0).standard_normal((2, 900))
    shared += 10
    rows = pd.DataFrame({"trial": range(900), "ephemeris": "method2", "passes": 1})
    ours, theirs = rows.assign(error_m=shared + 0.1 * own + 0.03), rows.assign(error_m=shared)
    row = next(study_rows(ACCURACY, ours, theirs, paired))
    assert row["high"] - row["low"] == pytest.approx(2 * 1.96 * spread / 30, rel=0.12)
    assert row["verdict"] == ("beyond" if paired else "within") + " sampling error"


NO_EPHEMERIS = {"sources": {"ephemeris": False}, "clocks": {"noise": "spectrum"}}


def warnings_for(used=tuple(Config.model_fields), **overrides):
    config = load_config(overrides=overrides)
    changes = changed_values(config.model_dump(mode="json"))
    of_targets = warnings_for_targets(config, changes, used, {"sweep"})
    return [*warnings_about(config, changes), *of_targets]


def test_a_target_that_draws_no_white_clock_gets_no_advice_about_it():
    used = without(["clocks"], ["clocks.noise"])
    assert not warnings_for(used, clocks={"receiver": "ocxo"})
    (warning,) = warnings_for(used, clocks={"noise": "spectrum"})
    assert warning == "these targets do not depend on clocks.noise"


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        ({}, ""),
        ({"clocks": {"receiver": "rubidium"}}, ""),
        ({"clocks": {"receiver": "ocxo", "noise": "spectrum"}}, ""),
        *(({"clocks": {"receiver": x}}, "clocks.noise is white") for x in ("csac", "ocxo", "tcxo")),
        ({"clocks": {"receiver_h_minus2_hz": 6e-25}}, "clocks.noise is white"),
        ({"forces": {"solid_tides": False, "love_number_k2": 0.1}}, "love_number_k2 has no effect"),
        ({"ground": {"antenna_height_m": 10}}, "unless ground.terrain is true"),
        ({"method1": {"observed": {"total_rms_m": 9}}}, "sizes is not third_of_total"),
        ({"method1": {"observed": {"total_rms_m": 9}, "sizes": "third_of_total"}}, ""),
        ({"method1": {"observed": {"rms_m": [9] * 3}, "sizes": "third_of_total"}}, "rms_m has no"),
        ({"method1": {"axes": "j2000"}} | NO_EPHEMERIS, "ephemeris is false"),
        ({"method1": {"velocity_sigma_mm_s": 9}} | NO_EPHEMERIS, ""),
        ({"clocks": {"noise": "spectrum"}, "sources": {"receiver_clock": False}}, "clock is false"),
        ({"design": {"named_orbit": "lro", "satellites": 2}}, "and not design.satellites"),
        ({"receivers": {"trials": 2000}}, "held to monte_carlo.trials"),
    ],
)
def test_a_change_that_does_less_than_it_seems_gets_a_warning(overrides, warning):
    found = warnings_for(**overrides)
    assert len(found) == bool(warning) and all(warning in text for text in found)


def test_changes_survive_being_put_into_words():
    changes = {"ground.map": "a; b.tif", "region.latitude_deg": [80.0, 90.5], "seed": 10}
    expected = {"ground.map": "a; b.tif", "region.latitude_deg": "[80, 90.5]", "seed": "10"}
    assert from_words(in_words(changes)) == expected
