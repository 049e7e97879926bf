"""How long `Tracker.add` takes over a minute's samples, early in a log and late."""

import time
from contextlib import suppress

import numpy as np
import timing  # noqa: F401

import moonfix

made = moonfix.simulate(86, 30, 100, upload_every_h=20)
log, tracker = made.observations, moonfix.Tracker(made.uploads)
moonfix.locate(log.select(slice(2000)), made.uploads)  # compiles the kernels
passes = np.split(np.arange(len(log.et_s)), np.flatnonzero(np.diff(log.et_s) > 900) + 1)
for number, rows in enumerate(passes, 1):
    is_timed, times_s = number in (1, 10, 100), []
    for chunk in np.array_split(rows, len(rows) // 60 if is_timed else 1):
        began_s = time.perf_counter()
        with suppress(moonfix.NoFixError):
            tracker.add(log.select(chunk))
        times_s.append(time.perf_counter() - began_s)
    if is_timed:
        first_s, median_s, most_s = times_s[0], np.median(times_s), max(times_s)
        print(f"Pass {number}: first {first_s:.3f} s, median {median_s:.3f} s, most {most_s:.3f} s")
