"""What `--sdm conda` rests on, as far as that can be checked without conda."""

import subprocess
import sys
from pathlib import Path

import yaml

from moonfix.bundle import PACKAGE
from moonfix.pipeline.interpreter import FOLDER_WITH_MOONFIX, prepare_jobs

ENVS = Path(__file__).parents[2] / "envs"


def test_conda_gets_the_same_pins_as_pip():
    lines = "".join((ENVS / f"{n}.txt").read_text() for n in ("requirements", "terrain")).split(
        "\n"
    )
    pins = [line.removesuffix(" \\") for line in lines if line[:1].isalnum()]
    *_, by_pip = yaml.safe_load((ENVS / "environment.yaml").read_text())["dependencies"]
    assert pins
    assert by_pip["pip"] == pins


def test_a_python_without_moonfix_finds_this_copy_and_nothing_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "executable", sys.executable)  # so that it is put back
    prepare_jobs(with_conda=True)
    folder = FOLDER_WITH_MOONFIX.absolute()
    find = "import importlib.util; print(importlib.util.find_spec('moonfix').origin)"
    found = subprocess.check_output(
        [sys.executable, "-S", "-c", find], env={"PYTHONPATH": str(folder)}, text=True
    )
    assert Path(found.strip()).resolve().parent == PACKAGE.resolve()
    assert [path.name for path in folder.iterdir()] == ["moonfix"]
