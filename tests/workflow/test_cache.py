"""The numbers do not depend on how a run is divided, or on whether it was interrupted."""

import os
import re
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from orbits import with_gap_and_manoeuvre
from samples import oem_xml, stk
from workspace import Workspace

from moonfix.atomic import replacing, write_text
from moonfix.errors import InputError
from moonfix.formats.spk import write_spk
from moonfix.moon import files
from moonfix.orbit.trajectory import Frame, Trajectory
from moonfix.pipeline import artifacts
from moonfix.pipeline.artifacts import load_records, save_records
from moonfix.pipeline.lro_folder import list_files

SMALL = {"monte_carlo": {"trials": 4, "chunk_trials": 2, "passes": 3}}
UNDER_THE_TRACK = {"monte_carlo": {"passes": 1}, "region": {"latitude_deg": [89.9, 90]}}
GENERIC_PROCESSOR = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
CHUNK = "results/cache/orbits/000000-000001.npz"


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    work = Workspace(tmp_path_factory.mktemp("cache"), SMALL)
    work.run("accuracy", "--cores", "2")
    return work


def numbers(work, folder="results"):
    """The cached errors, to the last bit."""
    chunks = sorted((work / folder / "cache/monte_carlo").glob("0*.npz"))
    return [error for chunk in chunks for error in artifacts.load(chunk)["error_m"].tolist()]


def test_more_trials_keep_the_finished_chunks(work):
    plan = work.plan("accuracy", monte_carlo={"trials": 6})
    assert plan == dict.fromkeys(["orbits", "doppler", "noise", "monte_carlo", "accuracy"], 1)


def test_cores_and_chunks_change_nothing_and_named_runs_stay_apart(work):
    # The run shares its name with one of its own outputs.
    work.run("accuracy", "--cores", "1", run_name="trials", monte_carlo={"chunk_trials": 4})
    assert work.rows("results/trials/accuracy.csv") == work.rows("results/accuracy.csv")
    assert numbers(work, "results/trials") == numbers(work) and len(numbers(work)) == 24
    assert work.plan("accuracy") == {}


def test_a_killed_run_finishes_with_the_same_numbers(work, tmp_path):
    killed = Workspace(tmp_path, SMALL)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(killed.command("accuracy"), start_new_session=True, **quiet)
    while not (killed / CHUNK).exists() and process.poll() is None:
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL and not (killed / "results/accuracy.csv").exists()
    killed.run("--unlock")
    killed.run("accuracy")
    assert numbers(killed) == numbers(work)


def test_ctrl_c_ends_quietly_and_the_run_goes_on(work, tmp_path):
    stopped = Workspace(tmp_path, SMALL)
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    process = subprocess.Popen(
        stopped.command("accuracy", "--cores", "1"), start_new_session=True, **output
    )
    while not list(stopped.folder.glob("results/logs/orbits/*.log")):
        assert process.poll() is None
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGINT)
    printed = process.communicate()[0]
    assert process.returncode and "Interrupted." in printed
    assert not re.search("KeyboardInterrupt|Traceback|Error|failed", printed), printed
    stopped.run("accuracy")
    assert numbers(stopped) == numbers(work)


def test_a_processor_without_vector_units_gives_the_same_errors(tmp_path):
    """These sites lie under the track, where Gauss–Newton runs out of iterations."""
    runs = []
    for name, target in (("native", {}), ("generic", GENERIC_PROCESSOR)):
        work = Workspace(tmp_path / name, UNDER_THE_TRACK)
        work.environment |= target
        work.run("accuracy")
        runs.append(pd.read_csv(work / "results/trials.csv"))
    assert runs[0]["finished"].sum() >= 3 and set(runs[0]["status"]) <= {"ok", "ambiguous"}
    native, generic = (run.filter(like="error_m").to_numpy() for run in runs)
    assert generic == pytest.approx(native, rel=1e-3, abs=2e-3)


def test_a_damaged_artifact_is_named_and_can_be_deleted(work):
    before = numbers(work)
    (work / CHUNK).write_bytes((work / CHUNK).read_bytes()[:5000])
    assert f"{CHUNK}: is damaged; delete it" in work.run("accuracy", fails=True)
    (work / CHUNK).unlink()
    work.run("accuracy")
    assert numbers(work) == before


def test_one_flipped_byte_is_noticed(tmp_path):
    artifacts.save(tmp_path / "a.npz", values=np.random.default_rng(0).random(1000))
    data = bytearray((tmp_path / "a.npz").read_bytes())
    data[4000] ^= 1
    (tmp_path / "a.npz").write_bytes(data)
    with pytest.raises(InputError, match=r"a\.npz: is damaged"):
        artifacts.load(tmp_path / "a.npz")


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    artifacts.save(tmp_path / "a.npz", value=1)
    with pytest.raises(ValueError, match="pickle"):
        artifacts.save(tmp_path / "a.npz", value=object())
    assert artifacts.load(tmp_path / "a.npz") == {"value": 1} and len(list(tmp_path.iterdir())) == 1


def test_two_writers_at_once_leave_one_whole_file(tmp_path):
    with replacing(tmp_path / "a.txt") as slow:
        slow.write_text("the slow writer's ")
        write_text(tmp_path / "a.txt", "the quick writer's text")
        assert (tmp_path / "a.txt").read_text() == "the quick writer's text"
        with slow.open("a") as file:
            file.write("text")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the slow writer's text"]


def test_records_come_back_bit_for_bit_and_a_flipped_byte_is_noticed(tmp_path):
    path, rng = tmp_path / "orbits.npz", np.random.default_rng(0)
    orbits = [
        Trajectory(7.6e8, 20.0 * np.arange(count), rng.normal(size=(count, 6)), Frame.MOON_FIXED)
        for count in (0, 3, 900)
    ]
    save_records(path, orbits)
    for saved, loaded in zip(orbits, load_records(path, Trajectory), strict=True):
        assert (loaded.epoch_et_s, loaded.frame) == (saved.epoch_et_s, saved.frame)
        assert np.array_equal(loaded.t_s, saved.t_s) and np.array_equal(loaded.states, saved.states)
    with np.load(path) as plain:
        assert np.array_equal(plain["2/states"], orbits[2].states)

    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"orbits\.npz: is damaged"):
        list(load_records(path, Trajectory))


def test_bulky_chunks_can_be_deleted_as_they_are_used(work):
    work.run("accuracy", run_name="lean", monte_carlo={"keep_chunks": False})
    assert numbers(work, "results/lean") == numbers(work)
    assert not list((work / "results/lean/cache").glob("[odn]*/*.npz"))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_cache_of_an_earlier_format_is_rebuilt_and_never_misread(work, tmp_path, version):
    old = Workspace(tmp_path, SMALL)
    for name in (
        CHUNK,
        "results/cache/environment.npz",
        "results/cache/monte_carlo/000000-000001.npz",
    ):
        (old / name).parent.mkdir(parents=True, exist_ok=True)
        np.savez(old / name, format_version=version, count=0)
    with pytest.raises(InputError, match="another version of moonfix"):
        artifacts.load(old / CHUNK)
    old.run("accuracy")
    assert numbers(old) == numbers(work)


def test_a_config_mistake_stops_the_run_before_any_job(tmp_path):
    work = Workspace(tmp_path)
    assert "changes.json: orbit.eccentricty: unknown key" in work.run(
        fails=True, orbit={"eccentricty": 0}
    )
    assert "--config: seeds: unknown key" in work.run("--config", "seeds=1", fails=True)
    assert not (work / "results").exists()


def test_an_overlay_saved_as_utf_16_is_used(tmp_path):
    work = Workspace(tmp_path)
    (work / "mine.yaml").write_text("orbit:\n  inclination_deg: 88  # 88°\n", encoding="utf-16")
    work.run("--configfile", work / "mine.yaml", "table_1")
    assert work.rows("results/tables/table_01_orbit.csv")[2]["value"] == "88"


def test_the_south_pole_run_passes_no_verdicts_and_takes_a_flawed_spk(
    config, propagate, epoch, tmp_path
):
    work = Workspace(tmp_path, {"monte_carlo": {"trials": 3}})
    write_spk(
        work / "data/lro/flawed.bsp", with_gap_and_manoeuvre(config, propagate, epoch), "test"
    )
    (work / "data/lro/spkinfo.txt").write_text("The SPK files of this data set are named ...")
    printed = work.run("--configfile", "config/south-pole.yaml")
    assert "LRO file used: flawed.bsp" in printed and "passed over: spkinfo.txt" in printed
    assert "Verdicts" not in printed
    results = "results/south-pole"
    assert (work / results / "report.pdf").exists() and not (
        work / results / "replication.csv"
    ).exists()
    assert float(work.rows(f"{results}/accuracy.csv")[-1]["mean_m"]) < 5
    assert all(
        row["published"] == "" for row in work.rows(f"{results}/tables/table_10_accuracy.csv")
    )
    kinds = [row["kind"] for row in work.rows(f"{results}/lro/coverage.csv")]
    assert kinds == ["clean", "manoeuvre", "clean", "gap", "clean"]


def test_the_lro_folder_is_sorted_into_orbits_and_the_rest(tmp_path):
    texts = {
        "a.xml": oem_xml(),
        "a.lbl": "PDS3",
        "label.xml": "<Product_SPICE_Kernel/>",
        "b.txt": stk(),
        "bad.csv": "?",
        ".DS_Store": "",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "de440s.bsp").symlink_to(files.PLANETS)
    used = {row["file"]: row["used"] for row in list_files(tmp_path)}
    assert used == dict.fromkeys(["a.xml", "b.txt", "bad.csv"], "yes") | dict.fromkeys(
        ["a.lbl", "label.xml", "de440s.bsp"], "no"
    )
