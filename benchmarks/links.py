"""`locate` on two-way links and on ranges, against its plans. All data are simulated.

Usage: python benchmarks/links.py [TRIALS]. It writes results/links.csv.
"""

import math
import sys
import time
from functools import partial
from multiprocessing import Pool

import numpy as np
import pandas as pd
import timing  # noqa: F401

import moonfix
from moonfix.bundle import ROOT
from moonfix.pipeline.sheets import write_frame
from moonfix.study.extensions.receivers import score_fix
from moonfix.study.summary import summarise_receivers

RANGES = {"measure": "doppler,range", "range_noise_m": 1}
# The pole that is served, the orbit and its signals, and what the receiver is told.
CASES = {
    "Two-way Doppler with a TCXO, the paper's orbit, 20 h": (
        1,
        {"orbit": "paper", "hours": 20, "interval_s": 2, "two_way": True},
        {"oscillator": "tcxo", "ephemeris_error": "predicted"},
    ),
    "Two-way range and Doppler, Lunar Pathfinder, 24 h": (
        -1,
        {"orbit": "pathfinder", "hours": 24, "interval_s": 60, "two_way": True, **RANGES},
        {"range_bias_m": 3, "ephemeris_error": "predicted"},
    ),
    "Pseudorange and Doppler, LCRNS, 10 minutes": (
        -1,
        {"orbit": "lcrns", "hours": 1 / 6, **RANGES},
        {"oscillator": "csac", "clock_sync_m": 2, "ephemeris_error": "4,4,4"},
    ),
}


def trial(name: str, number: int) -> dict[str, object]:
    """At a site within 10° of the pole, at a time in the spring of 2027."""
    (pole, design, stated), rng = CASES[name], np.random.default_rng(number)
    site = pole * rng.uniform(80, 90), rng.uniform(0, 360)
    start_et_s = moonfix.parse_time("2027-03-01") + 86400 * rng.uniform(0, 90)
    made = moonfix.simulate(*site, start_et_s=start_et_s, seed=number, **design, **stated)
    planned = moonfix.plan((*site, 0), start_et_s, **design, **stated)
    solve = partial(
        moonfix.locate, made.observations, made.uploads, satellites=made.satellites, **stated
    )
    began_s, score = time.process_time(), score_fix(solve, made)
    keys = {"trial": number, "case": name, "order": [*CASES].index(name), "data": "simulated"}
    return (
        keys
        | score
        | {"planned_m": planned.rms_error_m[-1], "fix_s": time.process_time() - began_s}
    )


if __name__ == "__main__":
    trials = range(int(sys.argv[1]) if sys.argv[1:] else 100)
    with Pool() as pool:
        rows = pd.DataFrame(pool.starmap(trial, [(x, k) for x in CASES for k in trials], 5))
    rows["ratio"] = rows["error_m"] / rows["planned_m"]
    by_case = rows.groupby("case")
    ratios = by_case["ratio"].agg(lambda x: math.sqrt((x**2).mean())).rename("error_over_planned")
    summary = summarise_receivers(rows).join(ratios, on="case")
    write_frame(ROOT / "results" / "links.csv", summary)
    columns = [
        "case",
        "failed",
        "median_m",
        "coverage_95_percent",
        "ok_but_5_sigma_off",
        ratios.name,
    ]
    print(summary[columns].join(by_case["fix_s"].median(), on="case").to_string(index=False))
