"""Timing on one thread. Import this before NumPy."""

import os
import time
from collections.abc import Callable
from typing import Any

os.environ.update(
    dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")
)


def fastest(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The least time in seconds, and the result."""
    times_s = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times_s.append(time.perf_counter() - start)
    return min(times_s), result
