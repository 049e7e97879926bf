"""The workflow, run from a wheel."""

import os
import subprocess
import sys
import zipfile

from moonfix.bundle import ROOT


def test_the_wheel_carries_the_workflow(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    command = [
        sys.executable,
        "-m",
        "moonfix",
        "reproduce",
        "out",
        "--configfile",
        "config/quick.yaml",
    ]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    options = {"cwd": tmp_path, "env": environment, "text": True}
    assert str(tmp_path / "site/moonfix/bundle/paper") in subprocess.check_output(
        [*command, "-n"], **options
    )
    subprocess.run([*command, "table_7"], check=True, **options)
    assert (
        "tracking noise" in (tmp_path / "out/results/tables/table_07_link_budget.csv").read_text()
    )
