"""Running a command, and what it cost."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    """`cpu_s` includes every child. `peak_mb` is that of the largest process."""

    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str

    def __str__(self) -> str:
        return f"{self.wall_s:.1f} s, {self.cpu_s:.1f} s of CPU, at most {self.peak_mb:.0f} MB"


def python(*arguments: object, source: Path | None = None, kernels: Path | None = None) -> Cost:
    """Run Python. A failure ends the benchmark.

    If given, `source` is the checkout to import moonfix from, and `kernels` holds compiled code.
    """
    command = [sys.executable, *map(str, arguments)]
    environment = dict(os.environ)
    if source:
        environment["PYTHONPATH"] = str(source / "src")
    if kernels:
        environment["NUMBA_CACHE_DIR"] = str(kernels)
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        output.seek(0)
        printed = output.read()
    if status:
        sys.exit(f"failed: {' '.join(command)}\n{printed[-2000:]}")
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3, printed)


def moonfix(*arguments: object, source: Path | None = None, kernels: Path | None = None) -> Cost:
    return python("-m", "moonfix", *arguments, source=source, kernels=kernels)
