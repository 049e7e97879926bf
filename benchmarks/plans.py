"""Plans against trials of `locate`, and the time that each takes. All data are simulated.

Usage: python benchmarks/plans.py [TRIALS]. It writes results/plans.csv.
"""

import math
import sys
from functools import partial
from multiprocessing import Pool

import numpy as np
from timing import fastest

import moonfix
from moonfix.bundle import ROOT
from moonfix.pipeline.sheets import write_csv

START_ET_S = moonfix.parse_time("2024-04-01")
PAPER = 1860.52, 0.0359457, 90, 0, 270, 0
CROSSING = 1860.52, 0.0359457, 90, 90, 270, 90
ELLIPTICAL = 2600, 0.28, 80, 0, 270, 0
FROZEN = 5740, 0.58, 56, 0, 90, 0

# The site, the hours, the orbit and link, and what the receiver is told.
DESIGNS = {
    "The paper's orbit, at 85° N": ((85, 30, 0), 20, {"orbit": PAPER}, {}),
    "The same, for two passes": ((80, 60, 0), 4, {"orbit": PAPER}, {}),
    "At the pole": ((90, 0, 0), 20, {"orbit": PAPER}, {}),
    "Inclined 86°, at the pole": ((90, 0, 0), 20, {"orbit": (*PAPER[:2], 86, *PAPER[3:])}, {}),
    "With −30 dBW and a chip-scale clock": (
        (85, 30, 0),
        20,
        {"orbit": PAPER, "eirp_dbw": -30, "oscillator": "csac"},
        {"oscillator": "csac"},
    ),
    "With a day-old prediction": ((85, 30, 0), 20, {"orbit": PAPER, "ephemeris_age_h": 24}, {}),
    "Two satellites": ((85, 30, 0), 20, {"orbit": [PAPER, CROSSING]}, {}),
    "Elliptical, 135 by 1,590 km": ((85, 30, 0), 20, {"orbit": ELLIPTICAL, "eirp_dbw": 10}, {}),
    "Elliptical, 670 by 7,330 km": ((-85, 30, 0), 24, {"orbit": FROZEN, "eirp_dbw": 26.5}, {}),
}


def trial(name: str, seed: int) -> tuple[float, float]:
    """The fix's error and its reported rms error, in metres. NaN if it is refused."""
    (latitude, longitude, height_m), hours, design, stated = DESIGNS[name]
    made = moonfix.simulate(
        latitude, longitude, height_m=height_m, hours=hours, interval_s=5, seed=seed, **design
    )
    try:
        fix = moonfix.locate(made.observations, made.uploads, satellites=made.satellites, **stated)
    except moonfix.NoFixError:
        return np.nan, np.nan
    return 1e3 * math.dist(fix.position_km, made.position_km), math.hypot(*fix.sigma_enu_m)


def compare(trials: int) -> None:
    rows = []
    for name, (site, hours, design, _) in DESIGNS.items():
        planned_m = moonfix.plan(site, START_ET_S, hours, interval_s=5, **design).rms_error_m[-1]
        with Pool() as pool:
            error_m, reported_m = np.transpose(pool.map(partial(trial, name), range(trials)))
        row = {"design": name, "trials": trials, "planned_m": planned_m}
        row |= {"reported_m": np.nanmedian(reported_m), "rms_m": np.sqrt(np.nanmean(error_m**2))}
        rows.append(row | {"refused": np.isnan(error_m).sum()})
        print(f"{name}: {planned_m:.3g} m planned, {row['rms_m']:.3g} m found", flush=True)
    write_csv(ROOT / "results" / "plans.csv", rows, data="simulated")


def time_both() -> None:
    """Each call gets a fresh ephemeris, so that neither reuses a survey."""
    made = moonfix.simulate(85, 30, 10, orbit=PAPER)
    fresh = partial(moonfix.Ephemeris.from_states, made.ephemeris.et_s, made.ephemeris.states)
    plan_s, _ = fastest(lambda: moonfix.plan((85, 30, 0), START_ET_S, 20, ephemeris=fresh()), 5)
    locate_s, _ = fastest(lambda: moonfix.locate(made.observations, fresh()), 5)
    print(f"Ten passes: plan takes {plan_s:.3f} s, and locate {locate_s:.3f} s")


if __name__ == "__main__":
    time_both()
    compare(int(sys.argv[1]) if sys.argv[1:] else 100)
