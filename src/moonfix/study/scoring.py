"""Comparing a fix with the truth. This is the only place where the two meet."""

import math
from collections.abc import Sequence

from moonfix.constants import Array, Row
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.measurements import Measurements
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import Attempt, ThreeStepFix, three_step

# A trial that gives no position still gets a row.
TOO_FEW_PASSES: Row = {"status": "too_few_passes", "error_m": math.nan}


def distance_m(position_km: Array, site_km: Array) -> float:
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


def score_three_step(
    measurements: Measurements, passes: int, solver: Solver, site_km: Array
) -> Row:
    """Run the paper's estimator on the first `passes`, and score it."""
    if measurements.passes < passes:
        return TOO_FEW_PASSES
    return score_attempts(three_step(measurements.part(0, passes), solver), passes, site_km)


def score_attempts(fix: ThreeStepFix, passes: int, site_km: Array) -> Row:
    """One pass cannot choose a side, so there the attempt on the true side is scored.

    With more, the solver's choice is.
    """
    if not math.isfinite(fix.best.cost):
        return {"status": "diverged", "error_m": math.nan}
    nearest = min(fix.attempts, key=lambda attempt: distance_m(attempt.position_km, site_km))
    scored = nearest if passes == 1 else fix.best
    path = true_side_start(fix, site_km)
    errors = score(Candidate(scored.position_km, scored.covariance_km2, 1.0), site_km)
    return {
        "status": fix.status,
        "error_m": errors["error_m"],
        "step1_error_m": distance_m(path.start_km, site_km),
        "step2_error_m": distance_m(path.constrained_km, site_km),
        "step2_iterations": path.constrained_iterations,
        "step3_iterations": path.weighted_iterations,
        "true_side": float(math.dist(nearest.position_km, fix.best.position_km) < 0.1),
        "searched": float(fix.searched),
    } | errors
