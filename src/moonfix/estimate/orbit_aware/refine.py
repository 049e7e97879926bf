"""The candidates under one hypothesis: each start is followed to its minimum, and they compete."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS
from moonfix.estimate.orbit_aware.assumptions import Hypothesis
from moonfix.estimate.orbit_aware.belief import Belief
from moonfix.estimate.orbit_aware.design import Design
from moonfix.estimate.orbit_aware.record import Record, is_settled

_MAX_ROUNDS = 12
# A rival whose cost is this many times the leader's is not worth refining.
_HOPELESS = 100.0
# The log likelihood lost by a residual of five standard deviations.
_SET_ASIDE_COST = 12.5
# After a move this short, in km or s, the evidence is known well enough to tell a loser.
_ROUGHLY_SETTLED = 0.5


class Fit(NamedTuple):
    """A belief at its minimum, with the one before this update and the designs that led from it."""

    belief: Belief
    past: Belief
    designs: list[Design]


@dataclass(frozen=True)
class Contest:
    """`fits` are distinct and still in contention, most probable first."""

    hypothesis: Hypothesis
    fits: list[Fit]

    @property
    def best(self) -> Belief:
        return self.fits[0].belief

    def nearest(self, position_km: Array) -> Fit:
        return min(self.fits, key=lambda fit: math.dist(fit.belief.position_km, position_km))

    @property
    def status(self) -> Literal["ok", "ambiguous", "poor_fit"]:
        if not self.best.fits:
            return "poor_fit"
        return "ambiguous" if len(self.fits) > 1 else "ok"


def refine(
    past: Belief, record: Record, hypothesis: Hypothesis, give_up_above: float, loses_below: float
) -> Fit:
    """Gauss–Newton from the anchor of `past`: filter, move to the minimum, and relinearise.

    It ends at a χ² above `give_up_above`, and ends early at a log evidence below `loses_below`.
    """
    belief = past
    for _ in range(_MAX_ROUNDS):
        designs, belief = record.designs(hypothesis, belief.anchor), past
        for design in designs:
            belief = belief.update(design)
        belief = belief.at_minimum()
        if is_settled(designs[0], belief.anchor) or not belief.chi_square <= give_up_above:
            break
        loses = loses_below > -math.inf and belief.log_evidence < loses_below
        if loses and is_settled(designs[0], belief.anchor, _ROUGHLY_SETTLED):
            break
    return Fit(belief, past, designs)


def _scores(beliefs: list[Belief]) -> Array:
    """Log evidence. A sample set aside pays what it would have cost at the limit, or a wrong
    place could win by discarding its data."""
    fewest = min(belief.set_aside for belief in beliefs)
    most_bins = max(belief.bins for belief in beliefs)
    scores = np.array([belief.log_evidence for belief in beliefs])
    for k, belief in enumerate(beliefs):
        if belief.bins < most_bins:
            scores[k] -= _SET_ASIDE_COST * (belief.set_aside - fewest)
    return np.where(np.isnan(scores), -np.inf, scores)


def _is_apart(belief: Belief, other: Belief) -> bool:
    gap_km = belief.site_km - other.site_km
    return bool(gap_km @ np.linalg.solve(other.linear_covariance[POSITION, POSITION], gap_km) > 1)


def rank(hypothesis: Hypothesis, fits: list[Fit]) -> Contest:
    """Keep the fits that are distinct and not decisively beaten."""
    if len(fits) == 1:
        return Contest(hypothesis, fits)
    scores = _scores([fit.belief for fit in fits])
    first, *others = np.argsort(-scores).tolist()
    kept = [fits[first]]
    for k in others:
        in_contention = scores[k] > scores[first] - DECISIVE_LOG_ODDS
        if in_contention and all(_is_apart(fits[k].belief, other.belief) for other in kept):
            kept.append(fits[k])
    return Contest(hypothesis, kept)


def compete(
    seeds: list[Belief], record: Record, hypothesis: Hypothesis, loses_below: float
) -> Contest:
    """Refine each seed on the record, and rank the results."""
    fits: list[Fit] = []
    for seed in seeds:
        leader = min(
            (max(fit.belief.chi_square, fit.belief.bins) for fit in fits), default=math.inf
        )
        fits.append(refine(seed, record, hypothesis, _HOPELESS * leader, loses_below))
    return rank(hypothesis, fits)
