"""Whole commands, timed in a scratch folder. Arguments pick from: workflow, disk, locate."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from processes import moonfix


def megabytes(folder: Path) -> float:
    total = 0
    for path in folder.rglob("*"):
        with suppress(OSError):  # a job may delete it meanwhile
            total += path.lstat().st_size
    return total / 1e6


def workflow(scratch: Path) -> None:
    for name, arguments in (
        ("quick", ("--configfile", "config/quick.yaml")),
        ("replication", ("replication",)),
        ("default", ()),
    ):
        # A new user has no compiled kernels, so each run starts without them.
        cost = moonfix("reproduce", scratch / name, *arguments, kernels=scratch / f"{name} kernels")
        lines, size = cost.output.count("\n"), megabytes(scratch / name)
        print(f"{name}: {cost}; {lines} lines, {size:.0f} MB on disk", flush=True)
    next((scratch / "default" / "figures").glob("figure_08*.png")).unlink()
    print(f"redrawing Figure 8: {moonfix('reproduce', scratch / 'default', 'figure_8')}")


def disk(scratch: Path) -> None:
    setting, peak = "monte_carlo={trials: 10000, keep_chunks: false}", 0.0
    with ThreadPoolExecutor() as pool:
        run = pool.submit(moonfix, "reproduce", scratch, "--config", setting)
        while not run.done():
            peak = max(peak, megabytes(scratch))
            time.sleep(1)
    print(f"10,000 trials: {run.result()}; at most {peak:.0f} MB on disk")


def locate(scratch: Path) -> None:
    print(f"--help: {moonfix('--help')}")
    for passes, every_h in ((10, 20), (100, 200), (100, 20)):
        folder = scratch / f"{passes}-{every_h}"
        site = "--latitude", 85, "--longitude", 30
        moonfix("simulate", *site, "--passes", passes, "--upload-every-h", every_h, "-o", folder)
        uploads = [f"--ephemeris={path}" for path in folder.glob("*.oem")]
        cost = min(moonfix("locate", folder / "observations.csv", *uploads) for _ in range(2))
        print(f"locate, {passes} passes, {len(uploads)} uploads: {cost}", flush=True)


for benchmark in (workflow, disk, locate):
    if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        with tempfile.TemporaryDirectory() as scratch:
            benchmark(Path(scratch))
