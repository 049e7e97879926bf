"""Whole passes that disagree with all the others, as when one has late time tags."""

import numpy as np

from moonfix.constants import ACCELERATION, DAY_S, STATE, VELOCITY, Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.measurements.normal_points import Pass
from moonfix.estimate.range_rate import model_terms
from moonfix.signal.doppler import column_dot

_FEWEST_LEFT = 4
# Passes are stray if leaving them out divides the others' mean squared residual by this.
_STANDS_OUT = 25.0
# The model is linear about a rough position, which leaves up to this share of a misfit unexplained.
_NONLINEAR_SHARE = 1e-3


def _normal_matrix(one: Pass, site_km: Array, drive: Drive | None, middle_s: float) -> Array:
    """For the residual, the position, a drift along the track, and last the pass's own timing.

    The pass's mean is taken out, so no oscillator's offset counts.
    """
    t_s, satellite = one.t_s[one.kept], one.satellite[:, one.kept]
    satellite[STATE] -= drive.motion(site_km, t_s) if drive else 0.0
    terms, days = model_terms(satellite, site_km), (t_s - middle_s) / DAY_S
    by_time = column_dot(terms.gradient, satellite[VELOCITY])
    by_time += column_dot(terms.line_of_sight, satellite[ACCELERATION])
    by_squared_move = terms.rate_km_s * terms.inverse_range**2
    residual_km_s = one.values[one.kept] - terms.rate_km_s
    columns = [
        residual_km_s,
        *terms.gradient,
        by_squared_move,
        by_time * days,
        by_time * days**2,
        by_time,
    ]
    rows = (columns - np.mean(columns, axis=1, keepdims=True)) / one.sigma[one.kept]
    return np.asarray(rows @ rows.T)


def _least_squares(normals: list[Array], timed: Array | None) -> tuple[float, float]:
    """The least sum of squares of some passes, and the timing (s) of the one that has its own."""
    normal = np.sum(normals, axis=0)
    normal[-1, :] = normal[:, -1] = 0.0 if timed is None else timed[-1]
    scale = np.sqrt(normal.diagonal()[1:]) + 1e-300
    right = normal[1:, 0] / scale
    solution = np.linalg.lstsq(normal[1:, 1:] / scale / scale[:, None], right, rcond=1e-12)[0]
    return max(float(normal[0, 0] - right @ solution), 0.0), float(solution[-1] / scale[-1])


def stray_passes(passes: list[Pass], site_km: Array, drive: Drive | None) -> list[Pass]:
    """Of one receiver's passes under one arc, in time order: up to a quarter that fit no others.

    Passes before and after a stray one show that the receiver has not moved. At either end of the
    log there are none, so there a pass is set aside only if its timing alone explains it.
    """
    passes = [one for one in passes if one.kept.sum() > 2]
    if len(passes) <= _FEWEST_LEFT:
        return []
    middle_s = (passes[0].t_s[0] + passes[-1].t_s[-1]) / 2
    normals = {one: _normal_matrix(one, site_km, drive, middle_s) for one in passes}
    counts = {one: int(one.kept.sum()) for one in passes}

    def mean_square(kept: list[Pass], timed: Pass | None = None) -> float:
        misfit, _ = _least_squares([normals[x] for x in kept], normals[timed] if timed else None)
        return max(misfit / sum(counts[one] for one in kept), 1.0)

    kept, found = list(passes), list[Pass]()
    while len(kept) > max(_FEWEST_LEFT, 0.75 * len(passes)) and mean_square(kept) > _STANDS_OUT:
        worst = min(kept, key=lambda one: mean_square([x for x in kept if x is not one]))
        rest = [one for one in kept if one is not worst]
        explained = 2 * mean_square(rest) + _NONLINEAR_SHARE * mean_square(kept)
        if worst in (kept[0], kept[-1]) and mean_square(kept, timed=worst) > explained:
            break
        if mean_square(kept) > _STANDS_OUT * mean_square(rest):
            found = [one for one in passes if one not in rest]
        kept = rest
    return found


def as_a_move_km(stray: Pass, others: list[Pass], site_km: Array, drive: Drive | None) -> float:
    """How far along the track the receiver must have moved, if a stray pass's tags are right."""
    passes = [one for one in (*others, stray) if one.kept.sum() > 2]
    normals = [_normal_matrix(one, site_km, drive, stray.t_s[0]) for one in passes]
    _, late_s = _least_squares(normals, timed=normals[-1])
    return float(abs(late_s) * np.linalg.norm(stray.satellite[VELOCITY], axis=0).mean())
