"""`./run` and `moonfix reproduce`, as a new user meets them."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from workspace import Workspace

from moonfix.bundle import ROOT

# Root ignores permissions, unless it gives up these capabilities.
AS_A_USER = []
if os.geteuid() == 0:
    AS_A_USER = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"]


def reproduce(*arguments, fails=False, **environment):
    if AS_A_USER and not shutil.which("setpriv"):
        pytest.skip("root cannot be held to permissions without setpriv")
    command = [*AS_A_USER, sys.executable, "-m", "moonfix", "reproduce", *arguments]
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert bool(done.returncode) == fails and "Traceback" not in done.stderr, done.stderr
    return done.stderr


def link_budget(folder):
    rows = Workspace(folder).rows("results/tables/table_07_link_budget.csv")
    return {row["symbol"]: row["value"] for row in rows}


def test_dotted_keys_on_the_command_line(tmp_path):
    settings = "link.eirp_dbw=-10", "link.receiver_gain_db=20", "region.latitude_deg=[80, 90]"
    readings = "specifications.readings.method1.axes=[orbit]"
    reproduce(tmp_path, "--config", *settings, readings, "seed=1", "table_7")
    assert (link_budget(tmp_path)["EIRP"], link_budget(tmp_path)["G_r"]) == ("-10", "20")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("link.eirp=3", "--config: link.eirp: unknown key; did you mean link.eirp_dbw?"),
        ("link.eirp_dbw=loud", "--config: link.eirp_dbw: Input should be a valid number"),
        ("seed", "--config seed: write it as KEY=VALUE"),
    ],
)
def test_a_mistake_in_one_is_named(tmp_path, setting, message):
    assert message in reproduce(tmp_path, "--config", setting, fails=True)


@pytest.mark.parametrize("launcher", ["moonfix reproduce .", "snakemake -c1 -s {}/Snakefile"])
@pytest.mark.parametrize("name", ["2027_03_01", "007", "1e3"])
def test_a_name_and_a_number_stay_as_typed(tmp_path, launcher, name):
    (tmp_path / "mine.yaml").write_text("orbit: {inclination_deg: 076}")
    command = [sys.executable, "-m", *(word.format(ROOT) for word in launcher.split()), "table_1"]
    command += ["--configfile", "mine.yaml", "--config", f"run_name={name}"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    rows = Workspace(tmp_path).rows(f"results/{name}/tables/table_01_orbit.csv")
    assert [row["value"] for row in rows if row["symbol"] == "i"] == ["76"]


@pytest.mark.parametrize(
    ("arguments", "variable", "partition"),
    [
        ("--profile named", "", "moon"),
        ("--profile=beside", "", "earth"),
        ("--profile beside --profile named", "", "moon"),
        ("", "named", "moon"),
        ("", "beside", "earth"),
        ("--profile none", "named", None),
    ],
)
def test_profiles_work_as_they_do_under_snakemake(tmp_path, arguments, variable, partition):
    for folder, name in (("home/snakemake/named", "moon"), ("beside", "earth")):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "config.yaml").write_text(
            f"default-resources: {{slurm_partition: {name}}}"
        )
    environment = os.environ | {"XDG_CONFIG_HOME": str(tmp_path / "home")}
    environment |= {"SNAKEMAKE_PROFILE": variable} if variable else {}
    command = [
        sys.executable,
        "-m",
        "moonfix",
        "reproduce",
        "run",
        *arguments.split(),
        "-n",
        "--",
        "table_7",
    ]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert re.findall(r"slurm_partition=(\w+)", printed) == [partition] * bool(partition)


def test_parsing_the_workflow_changes_no_file(tmp_path):
    (tmp_path / "results/cache").mkdir(parents=True)
    np.savez(old := tmp_path / "results/cache/environment.npz", format_version=1)
    (tmp_path / "my env").symlink_to(sys.prefix)
    command = [tmp_path / "my env/bin/python", "-m", "snakemake", "-s", ROOT / "Snakefile"]
    subprocess.run([*command, "--list-rules"], cwd=tmp_path, check=True, capture_output=True)
    assert old.exists() and not (tmp_path / ".snakemake/moonfix").exists()


def test_an_unknown_target_is_named(tmp_path):
    assert "figure_99" in reproduce(tmp_path, "figure_99", fails=True)


def test_another_directory_keeps_the_folders_config(tmp_path):
    (tmp_path / "mine/config").mkdir(parents=True)
    (tmp_path / "mine/config/config.yaml").write_text("link: {eirp_dbw: 7}")
    reproduce(tmp_path / "mine", "--directory", tmp_path / "out", "table_7")
    assert link_budget(tmp_path / "out")["EIRP"] == "7"


@pytest.mark.parametrize("locked", [".", "results"])
def test_a_folder_that_cannot_be_written_is_named(tmp_path, locked):
    folder = tmp_path / "run"
    for name in ("config", "results"):
        (folder / name).mkdir(parents=True)
    (folder / locked).chmod(0o555)
    printed = reproduce(folder, "table_7", fails=True)
    assert printed == f"moonfix: {folder / locked}: cannot be written: Permission denied\n"


def test_a_read_only_home_and_install_do_no_harm(tmp_path):
    install, home = tmp_path / "install", tmp_path / "home"
    for name in ("src", "workflow", "config", "paper", "envs", "data"):
        shutil.copytree(ROOT / name, install / name)
    home.mkdir()
    subprocess.run(["chmod", "-R", "a-w", install, home], check=True)
    places = {"HOME": home, "XDG_CACHE_HOME": "", "PYTHONPATH": install / "src"}
    reproduce(tmp_path / "run", "table_7", **places)
    assert link_budget(tmp_path / "run")["EIRP"] == "0"
    config = tmp_path / "run/config"
    assert all(path.stat().st_mode & 0o200 for path in (config, config / "config.yaml"))


@pytest.fixture
def run_script(tmp_path):
    """`./run` alone, with stand-ins for Python that only record their calls."""
    shutil.copy(ROOT / "run", tmp_path)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    (tmp_path / "bin").mkdir()

    def run(*arguments, pythons):
        for name in ("python", "python3", "python3.11", "python3.12", "python3.13"):
            minor = pythons.get(name, 8)
            (tmp_path / "bin" / name).write_text(f"""#!/bin/sh
case "$*" in
    -c*) exec "{sys.executable}" -c "import sys; sys.version_info = (3, {minor}); $2" ;;
    *venv*) mkdir -p .venv/bin; cp "$0" .venv/bin/python; echo "venv by 3.{minor}" ;;
    *terrain.txt) exit 1 ;;
esac
""")
            (tmp_path / "bin" / name).chmod(0o755)
        environment = {"PATH": f"{tmp_path / 'bin'}:/usr/bin:/bin"}
        command = [tmp_path / "run", *arguments]
        return subprocess.check_output(
            command, env=environment, text=True, stderr=subprocess.STDOUT
        )

    return run


def test_help_is_short_and_installs_nothing(run_script, tmp_path):
    assert 5 < len(run_script("--help", pythons={}).splitlines()) < 25
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(
    ("pythons", "expected"),
    [
        ({"python3": 14, "python3.13": 13}, "venv by 3.13"),
        ({"python3": 14}, "needs a C compiler.\nvenv by 3.14"),
    ],
)
def test_a_python_with_wheels_is_preferred_and_rasterio_is_optional(run_script, pythons, expected):
    printed = run_script("install", pythons=pythons)
    assert expected in printed and "rasterio was not installed" in printed
