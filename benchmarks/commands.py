"""Whole commands, timed in a scratch folder. Arguments pick from: workflow, scaling, locate."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIMULATION_RULES = ("orbits", "doppler", "noise", "monte_carlo")


def timed(name: str, *arguments: object) -> float:
    command = [sys.executable, "-m", "moonfix", *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    print(f"{name:40} {seconds:7.2f} s; largest process {usage.ru_maxrss / 1e3:.0f} MB", flush=True)
    return seconds


def workflow(scratch: Path) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "compiled")
    timed("default run, nothing compiled", "reproduce", scratch / "a", "--cores", 2)
    size = sum(path.stat().st_size for path in (scratch / "a").rglob("*"))
    print(f"results: {size / 1e9:.2f} GB")
    timed(
        "quick run", "reproduce", scratch / "b", "--cores", 2, "--configfile", "config/quick.yaml"
    )
    next((scratch / "a" / "figures").glob("figure_08*.png")).unlink()
    timed("redrawing one figure", "reproduce", scratch / "a", "figure_8")


def scaling(scratch: Path) -> None:
    seconds = []
    for trials in (1, 1000, 10000):  # the first only compiles
        folder, setting = scratch / str(trials), f"monte_carlo={{trials: {trials}}}"
        name = f"Monte Carlo, {trials} trials"
        seconds.append(
            timed(name, "reproduce", folder, "accuracy", "--cores", 2, "--config", setting)
        )
        logs = (
            log for rule in SIMULATION_RULES for log in (folder / "results/logs" / rule).iterdir()
        )
        print(f"largest simulation job: {max(int(log.read_text().split()[-1]) for log in logs)} MB")
    print(f"ratio: {seconds[2] / seconds[1]:.1f}")


def locate(scratch: Path) -> None:
    timed("--help", "--help")
    for passes in (2, 10, 100):  # the first also compiles
        folder = scratch / str(passes)
        site = "--latitude", 85, "--longitude", 30
        timed(f"simulate {passes} passes", "simulate", *site, "--passes", passes, "-o", folder)
        files = folder / "observations.csv", "--ephemeris", folder / "ephemeris.oem"
        timed(f"locate, {passes} passes", "locate", *files)


for benchmark in (workflow, scaling, locate):
    if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        with tempfile.TemporaryDirectory() as scratch:
            benchmark(Path(scratch))
