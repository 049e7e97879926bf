"""The published results, and `verify`."""

import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import moonfix
from moonfix.bundle import ROOT
from moonfix.pipeline.config import load_config

REFERENCE = ROOT / "results" / "reference"


@pytest.fixture
def folder(tmp_path):
    """A run that agrees with its own copy of the reference."""
    shutil.copytree(REFERENCE, tmp_path / "results")
    shutil.copytree(REFERENCE / "first_trials", tmp_path / "results", dirs_exist_ok=True)
    shutil.copytree(REFERENCE, tmp_path / "results/reference")
    return tmp_path


def command(folder):
    arguments = [sys.executable, "-m", "moonfix", "verify", folder]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "row", "column"),
    [
        ("accuracy.csv", 19, "mean_m"),
        ("tables/table_10_accuracy.csv", 2, "reproduced"),
        ("replication.csv", 55, "reproduced"),
        ("claims.csv", 0, "measured"),
        ("receivers.csv", 0, "coverage_95_percent"),
        ("convergence.csv", 0, "mean_iterations"),
        ("first_trials/trials.csv", 7, "error_m"),
    ],
)
def test_one_number_moved_by_three_percent_is_named(folder, name, row, column):
    assert moonfix.verify(folder) == []
    table = pd.read_csv(folder / "results/reference" / name, dtype=str, keep_default_na=False)
    table.loc[row, column] = str(1.03 * float(table.loc[row, column]))
    table.to_csv(folder / "results/reference" / name, index=False)
    (line,) = moonfix.verify(folder)
    assert line.startswith(f"{name.removeprefix('first_trials/')}, line {row + 2} ")
    assert f": {column} is " in line


def test_the_command_fails_on_a_changed_verdict_or_a_missing_file(folder):
    status, printed = command(folder)
    assert status == 0 and printed.startswith("Every number agrees with the reference results.\n")
    assert "our own published run, and not with the paper" in printed
    path = folder / "results/claims.csv"
    path.write_text(path.read_text().replace("does not hold", "holds", 1))
    (folder / "results/gdop.csv").unlink()
    status, printed = command(folder)
    assert status == 1 and "verdict is holds" in printed and "gdop.csv: is missing" in printed


def test_a_reference_that_lacks_a_table_or_a_column_passes_nothing(folder):
    path = folder / "results/reference/accuracy.csv"
    pd.read_csv(path).drop(columns="mean_m").to_csv(path, index=False)
    assert moonfix.verify(folder) == ["accuracy.csv: the reference lacks the columns mean_m"]
    for path in (folder / "results/reference").rglob("*.csv"):
        path.unlink()
    status, printed = command(folder)
    assert status == 1 and "receivers.csv: is missing from the reference" in printed


def test_the_replication_alone_is_verified_and_the_rest_is_named(folder):
    tables = json.loads((REFERENCE / "provenance.json").read_text())["tables"]
    for name in tables["extensions.pdf"]:
        (folder / "results" / name).unlink()
    assert "receivers.csv: is missing" in moonfix.verify(folder)
    (folder / "results/extensions.pdf").unlink()
    status, printed = command(folder)
    assert status == 0 and "receivers.csv" in printed.partition("Not compared")[2]


def test_another_config_is_named_but_other_chunks_are_the_same_run(folder):
    path = folder / "results/provenance.json"
    record = json.loads(path.read_text())
    record["config"]["monte_carlo"]["chunk_trials"] = 10
    path.write_text(json.dumps(record))
    assert moonfix.verify(folder) == []
    record["config"]["seed"] = 1
    path.write_text(json.dumps(record))
    status, printed = command(folder)
    assert status == 1 and "another config" in printed and printed.endswith("in: seed\n")


def test_a_folder_without_a_run_is_named(tmp_path):
    status, printed = command(tmp_path)
    assert status == 1 and "provenance.json: is missing" in printed


def test_no_run_can_write_into_the_reference():
    with pytest.raises(moonfix.InputError, match="run_name: must not be"):
        load_config(overrides={"run_name": "Reference"})


def test_the_reference_is_of_todays_defaults_and_is_small(config):
    record = json.loads((REFERENCE / "provenance.json").read_text())
    assert record["config"] == config.model_dump(mode="json")
    assert record["software"]["moonfix"] == moonfix.__version__
    assert len(re.findall(rb"/Type\s*/Page\b", (REFERENCE / "report.pdf").read_bytes())) in range(
        1, 17
    )
    files = [
        path for top in ("results", "figures") for path in ROOT.glob(f"{top}/reference/**/*.*")
    ]
    assert sum(path.stat().st_size for path in files) < 6e6


def test_the_manual_quotes_the_reference():
    subprocess.run([sys.executable, ROOT / "docs/write_results.py", "--check"], check=True)
