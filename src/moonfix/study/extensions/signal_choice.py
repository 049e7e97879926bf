"""What each kind of signal gives under each named orbit, by `plan`, with trials to check it."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from moonfix.constants import Row
from moonfix.errors import InputError
from moonfix.moon.time import parse_time
from moonfix.planning.planner import plan
from moonfix.positioning.api import locate
from moonfix.simulation.example import simulate
from moonfix.study.extensions.receivers import score_fix
from moonfix.study.settings import SignalChoice

_START = "2027-03-01"
# A site near the pole that each orbit serves, and the time between samples (s).
_SITES = {"paper": (85, 30, 10), "pathfinder": (-85, 30, 60), "lcrns": (-85, 30, 60)}


class Signal(NamedTuple):
    name: str
    measure: str
    two_way: bool
    oscillator: str


# A two-way signal needs no good clock, so it is tried only with the worst.
SIGNALS = (
    Signal("One-way Doppler", "doppler", False, "rubidium"),
    Signal("One-way Doppler", "doppler", False, "tcxo"),
    Signal("Pseudorange and Doppler", "doppler,range", False, "rubidium"),
    Signal("Pseudorange and Doppler", "doppler,range", False, "tcxo"),
    Signal("Two-way Doppler", "doppler", True, "tcxo"),
    Signal("Two-way range and Doppler", "doppler,range", True, "tcxo"),
)


def _trial(site: tuple[int, int], hours: float, design: Row, stated: Row, seed: int) -> float:
    """The error (m), or NaN if there is no fix."""
    try:
        made = simulate(
            site[0],
            site[1],
            hours=hours,
            start_et_s=parse_time(_START),
            seed=seed,
            **design,
            **stated,
        )
    except InputError:
        return math.nan
    solve = partial(locate, made.observations, made.uploads, satellites=made.satellites, **stated)
    return float(score_fix(solve, made)["error_m"])


def signal_rows(study: SignalChoice, seed: int) -> Iterator[tuple[Row, list[Row]]]:
    """For each orbit and signal: a summary, and the planned error at each time."""
    start_et_s = parse_time(_START)
    for orbit, quality in study.qualities.items():
        latitude_deg, longitude_deg, interval_s = _SITES[orbit]
        for name, measure, two_way, oscillator in SIGNALS:
            design: Row = {
                "orbit": orbit,
                "interval_s": interval_s,
                "measure": measure,
                "two_way": two_way,
            }
            stated: dict[str, Any] = {"ephemeris_error": quality, "oscillator": oscillator}
            stated["clock_sync_m"] = study.clock_sync_m if orbit == "lcrns" else None
            planned, checked = (
                plan((latitude_deg, longitude_deg, 0), start_et_s, hours, **(design | stated))
                for hours in (study.hours, study.checked_h)
            )
            trial = partial(_trial, (latitude_deg, longitude_deg), study.checked_h, design, stated)
            error_m = np.array([trial(1000 * seed + k) for k in range(study.trials)])
            fixed_m = error_m[~np.isnan(error_m)]
            keys = {"orbit": orbit, "signal": name, "oscillator": oscillator}
            summary = keys | {
                "hours_to_goal": planned.hours_to(study.goal_m),
                "planned_m": planned.rms_error_m[-1],
                "checked_planned_m": checked.rms_error_m[-1],
                "checked_rms_m": math.sqrt(np.mean(fixed_m**2)) if len(fixed_m) else math.nan,
                "trials": study.trials,
                "failed": study.trials - len(fixed_m),
            }
            hours = (planned.et_s - start_et_s) / 3600
            settled_m = np.where(planned.mirror_settled, planned.rms_error_m, np.nan)
            yield (
                summary,
                [keys | {"hours": h, "error_m": m} for h, m in zip(hours, settled_m, strict=True)],
            )
