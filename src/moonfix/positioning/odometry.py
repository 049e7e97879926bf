"""A user's odometry checked against the log, and joined to what came before."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.estimate.drive import Drive
from moonfix.moon.time import format_utc
from moonfix.numeric.runs import runs
from moonfix.signal.odometry import Odometry

MAX_SPEED_M_S = 20.0

_STILL_M_S = 1e-3
_SHORTEST_STEP_S, _CLUMP_S = 0.9, 0.002
# One or two steps are a jump if they are this many times the usual speed, and this long.
_JUMP_SPEEDS, _JUMP_M = 4.0, 1.0
# A hole is a step this many times the usual one, and this long.
_HOLE_STEPS, _HOLE_S = 10.0, 120.0
_OTHER_UNITS_M = {"kilometres": 1e3, "feet": 0.3048, "centimetres": 0.01, "millimetres": 1e-3}


def _check_steps(odometry: Odometry, samples_et_s: Array) -> None:
    name, et_s = odometry.name, odometry.et_s
    step_m, step_s = np.linalg.norm(np.diff(odometry.displacement_m, axis=0), axis=1), np.diff(et_s)
    speed_m_s = step_m / step_s
    moving_m_s = speed_m_s[speed_m_s > _STILL_M_S]
    usual_m_s = float(np.quantile(moving_m_s, 0.9, method="lower")) if len(moving_m_s) else 0.0
    if usual_m_s > MAX_SPEED_M_S:
        raise InputError(
            f"{name}: the rover would drive at {usual_m_s:.0f} m/s; is the unit metres?"
        )

    fast = speed_m_s > _JUMP_SPEEDS * usual_m_s
    for first, stop in runs((fast & (step_m > _JUMP_M)) | (speed_m_s > MAX_SPEED_M_S)):
        if stop - first <= 2 or speed_m_s[first] > MAX_SPEED_M_S:
            raise InputError(
                f"{name}: jumps {step_m[first]:.1f} m in {step_s[first]:.3g} s at"
                f" {format_utc(et_s[first + 1], 0)} UTC; was it reset, or joined to another file?"
            )

    heard = np.diff(np.searchsorted(samples_et_s, et_s)) > 1
    holes = heard & (step_m > _JUMP_M) & (step_s > max(_HOLE_S, _HOLE_STEPS * np.median(step_s)))
    for k in np.flatnonzero(holes):
        raise InputError(
            f"{name}: does not cover the log: it has no row from {format_utc(et_s[k], 0)} to"
            f" {format_utc(et_s[k + 1], 0)} UTC, while the rover drove through a pass"
        )


def _thinned(odometry: Odometry) -> Odometry:
    """About one row a second at most, so that a few milliseconds in a stamp spoil no velocity.

    Rows that were stamped in a clump waited in a queue. The last of them waited least.
    """
    et_s, steps_s = odometry.et_s, np.diff(odometry.et_s)
    if steps_s.min() >= _SHORTEST_STEP_S:
        return odometry
    last_of_clumps = np.flatnonzero(np.r_[steps_s, np.inf] > min(_CLUMP_S, steps_s.mean() / 4))
    times_s, kept = et_s[last_of_clumps].tolist(), [0]
    while (following := bisect_left(times_s, et_s[kept[-1]] + _SHORTEST_STEP_S)) < len(times_s):
        kept.append(last_of_clumps[following])
    kept = [*kept[: max(len(kept) - 1, 1)], len(et_s) - 1]
    return replace(odometry, et_s=et_s[kept], displacement_m=odometry.displacement_m[kept])


def as_drive(odometry: Odometry, samples_et_s: Array, epoch_et_s: float) -> Drive:
    """For a log with these times. The odometry may fall short of it by one step at each end."""
    et_s, slack_s = odometry.et_s, min(float(np.median(np.diff(odometry.et_s))), 10.0)
    if et_s[0] > samples_et_s[0] + slack_s or et_s[-1] < samples_et_s[-1] - slack_s:
        own, log = (
            " to ".join(format_utc(et, 0) for et in t[[0, -1]]) for t in (et_s, samples_et_s)
        )
        raise InputError(
            f"{odometry.name}: does not cover the log: it runs from {own} UTC, and the log from"
            f" {log}"
        )
    odometry = _thinned(odometry)
    _check_steps(odometry, samples_et_s)
    is_local = odometry.axes == "local"
    return Drive(odometry.et_s - epoch_et_s, 1e-3 * odometry.displacement_m.T, is_local)


def from_its_start(odometry: Odometry) -> Odometry:
    return replace(odometry, displacement_m=odometry.displacement_m - odometry.displacement_m[0])


def joined(earlier: Odometry, later: Odometry, origin_m: Array) -> tuple[Odometry, Array]:
    """Both as one, and what was taken off `later` to make it fit.

    Pieces that overlap are aligned where they do. Otherwise `later` has the last `origin_m`.
    """
    if later.axes != earlier.axes:
        raise InputError(f"{later.name}: is in {later.axes} axes, but the earlier odometry was not")
    meeting_et_s = min(earlier.et_s[-1], later.et_s[-1])
    if later.et_s[0] <= meeting_et_s:
        was_m, now_m = (
            np.array([np.interp(meeting_et_s, one.et_s, axis) for axis in one.displacement_m.T])
            for one in (earlier, later)
        )
        origin_m = now_m - was_m
    new = later.et_s > earlier.et_s[-1] + 1e-6
    et_s = np.r_[earlier.et_s, later.et_s[new]]
    displacement_m = np.vstack([earlier.displacement_m, later.displacement_m[new] - origin_m])
    return replace(later, et_s=et_s, displacement_m=displacement_m), origin_m


def other_readings(odometry: Odometry) -> Iterator[tuple[str, Odometry]]:
    """The same numbers under each common mistake, with what the mistake would be."""
    values = odometry.displacement_m
    if odometry.axes == "local":
        yield (
            "its axes are mean-Earth; name the columns x_m, y_m and z_m, or give --odometry-axes",
            replace(odometry, axes="mean-earth"),
        )
    else:
        yield (
            "its axes are local; name the columns east_m, north_m and up_m",
            replace(odometry, axes="local"),
        )
    for unit, metres in _OTHER_UNITS_M.items():
        yield f"its unit is {unit}, not metres", replace(odometry, displacement_m=metres * values)
    yield "its sign is flipped", replace(odometry, displacement_m=-values)
    north, east, third = values.T
    for way, up in (("down", -third), ("up", third)):
        swapped = replace(odometry, displacement_m=np.c_[east, north, up], axes="local")
        yield f"its axes are north, east and {way}; give east_m, north_m and up_m", swapped
