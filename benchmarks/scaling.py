"""How the time and memory of `locate` grow with the passes and with the satellites."""

import timeit
import tracemalloc
from functools import partial

import moonfix

for passes, satellites in ((10, 1), (100, 1), (10, 2), (10, 4), (10, 8)):
    made = moonfix.simulate(86, 30, passes, satellites=satellites, upload_every_h=20)
    locate = partial(moonfix.locate, made.observations, made.uploads, satellites=made.satellites)
    locate()
    best_s = min(timeit.repeat(locate, number=1, repeat=2))
    tracemalloc.start()
    locate()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{satellites} x {passes} passes: {best_s:.2f} s, {peak_mb:.0f} MB", flush=True)
