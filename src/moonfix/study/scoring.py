"""Comparing a fix with the truth. This is the only place where the two meet."""

import math
from collections.abc import Sequence

import numpy as np

from moonfix.constants import Array, Row
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.three_step.solver import Attempt, ThreeStepFix
from moonfix.numeric.vector import Vec

# A trial that gives no position still gets a row.
TOO_FEW_PASSES: Row = {"status": "too_few_passes", "error_m": math.nan}


def distance_m(position_km: Array | Vec, site_km: Array) -> float:
    return 1e3 * math.dist(position_km, site_km)


def score(place: Candidate, site_km: Array) -> Row:
    """`mahalanobis2` is χ² with three degrees of freedom if the stated covariance is true."""
    return {
        "error_m": distance_m(place.position_km, site_km),
        "sigma_m": 1e3 * math.sqrt(place.covariance_km2.trace()),
        "mahalanobis2": place.chi_square(site_km),
    }


def score_candidates(places: Sequence[Candidate], passes: int, site_km: Array) -> Row:
    """Score the first of `places`, the estimator's choice.

    One pass cannot choose a side, so there the candidate on the true side is scored.
    """
    nearest = min(places, key=lambda place: math.dist(place.position_km, site_km))
    scored = score(nearest if passes == 1 else places[0], site_km)
    # The true side may have been discarded, so a gross miss counts as the wrong side too.
    near = distance_m(places[0].position_km, site_km) < max(1e3, 10 * scored["sigma_m"])
    return scored | {"true_side": float(nearest is places[0] and near)}


def true_side_start(fix: ThreeStepFix, site_km: Array) -> Attempt:
    """The attempt through all three steps that began nearest the site."""
    through = (attempt for attempt in fix.attempts if attempt.constrained_iterations)
    return min(through, key=lambda attempt: math.dist(attempt.start_km, site_km))


def _nearest(fix: ThreeStepFix, site_km: Array) -> Attempt:
    return min(fix.attempts, key=lambda attempt: math.dist(attempt.position_km, site_km))


def _scored(fix: ThreeStepFix, site_km: Array) -> Attempt:
    """The solver's choice. One pass cannot choose a side, so there it is the true side's."""
    return _nearest(fix, site_km) if fix.passes == 1 else fix.best


def three_step_error(fix: ThreeStepFix | None, site_km: Array) -> Row:
    """The status and the error alone. A `fix` of None had too few passes."""
    if fix is None:
        return TOO_FEW_PASSES
    if not math.isfinite(fix.best.cost):
        return {"status": "diverged", "error_m": math.nan}
    return {"status": fix.status, "error_m": distance_m(_scored(fix, site_km).position_km, site_km)}


def three_step_place(fix: ThreeStepFix | None, site_km: Array) -> Row:
    """`three_step_error`, with the side that was chosen and the stated uncertainty."""
    row = three_step_error(fix, site_km)
    if fix is None or row["status"] == "diverged":
        return row
    scored = _scored(fix, site_km)
    chose_nearest = math.dist(_nearest(fix, site_km).position_km, fix.best.position_km) < 0.1
    row |= {"true_side": float(chose_nearest), "searched": float(fix.searched)}
    row |= score(Candidate(np.array(scored.position_km), scored.covariance_km2, 1.0), site_km)
    return row | {"finished": float(scored.finished)}


def score_three_step(fix: ThreeStepFix | None, site_km: Array) -> Row:
    """`three_step_place`, with each step's error and iterations."""
    row = three_step_error(fix, site_km)
    if fix is None or row["status"] == "diverged":
        return row
    path = true_side_start(fix, site_km)
    row |= {
        "step1_error_m": distance_m(path.start_km, site_km),
        "step2_error_m": distance_m(path.constrained_km, site_km),
        "step2_iterations": path.constrained_iterations,
        "step3_iterations": path.weighted_iterations,
    }
    return row | three_step_place(fix, site_km)
