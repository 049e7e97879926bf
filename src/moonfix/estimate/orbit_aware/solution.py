"""The estimator's answer: its hypotheses pooled into candidate positions."""

import math
from dataclasses import dataclass, replace

import numpy as np

from moonfix.estimate.candidate import Candidate
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS
from moonfix.estimate.orbit_aware.assumptions import Alternative, Assumptions
from moonfix.estimate.orbit_aware.belief import Belief
from moonfix.estimate.orbit_aware.blocks.oscillator import DRIFT, OFFSET, WALK
from moonfix.estimate.orbit_aware.ground import Ground, on_ground
from moonfix.estimate.orbit_aware.record import Record
from moonfix.estimate.orbit_aware.refine import Contest, rank

_SAME_PLACE_CHI2 = 16.0


@dataclass(frozen=True)
class Solution:
    """
    Attributes:
        contests: those of the favoured model, one for each scale of its priors, best first.
        leaders: the best contest of every model, favoured or not.
    """

    record: Record
    assumptions: Assumptions
    contests: list[Contest]
    leaders: dict[Alternative, Contest]

    @property
    def leader(self) -> Contest:
        return self.contests[0]

    def log_weight(self, contest: Contest, belief: Belief | None = None) -> float:
        """The log posterior, up to a constant, of a contest's best belief or of another of them."""
        return (belief or contest.best).log_evidence + self.assumptions.log_prior(
            contest.hypothesis
        )

    def on(self, ground: Ground) -> "Solution":
        """With the receiver's last position held to a known surface."""
        contests = [
            rank(contest.hypothesis, [on_ground(fit, ground) for fit in contest.fits])
            for contest in self.contests
        ]
        return replace(self, contests=sorted(contests, key=lambda c: -self.log_weight(c)))

    def middle_offset_km_s(self, belief: Belief) -> float:
        """The range rate that the sought receiver's oscillator adds, halfway through the log."""
        last = self.leader.fits[0].designs[len(self.record.stretches) - 1]
        name = self.record.receivers[0].name
        middle_s = last.t_s[last.weight > 0].max(initial=0.0) / 2
        steady_km_s = belief.value((name, OFFSET)) + belief.value((name, DRIFT)) * middle_s
        return steady_km_s + belief.value((name, WALK)) / 2

    def candidates(self) -> list[Candidate]:
        """The distinct places still in contention, most probable first."""
        weighed = [
            (self.log_weight(contest, fit.belief), fit.belief)
            for contest in self.contests
            for fit in contest.fits
        ]
        weighed.sort(key=lambda pair: -pair[0])
        groups: list[list[Candidate]] = []
        for log_weight, belief in weighed:
            log_odds = log_weight - weighed[0][0]
            if log_odds < -DECISIVE_LOG_ODDS:
                break
            new = Candidate(belief.position_km, belief.covariance_km2, math.exp(log_odds))
            apart = [
                new.chi_square(first.position_km, first.covariance_km2) for first, *_ in groups
            ]
            if min(apart, default=math.inf) < _SAME_PLACE_CHI2:
                groups[int(np.argmin(apart))].append(new)
            else:
                groups.append([new])
        total = sum(member.probability for group in groups for member in group)
        return sorted((_mixture(group, total) for group in groups), key=lambda c: -c.probability)


def _mixture(group: list[Candidate], total: float) -> Candidate:
    """The group's best position, with the mean squared error of the whole group about it."""
    position_km, weights = group[0].position_km, [member.probability for member in group]
    gaps_km = [member.position_km - position_km for member in group]
    spreads = [m.covariance_km2 + np.outer(g, g) for m, g in zip(group, gaps_km, strict=True)]
    return Candidate(
        position_km, np.average(spreads, axis=0, weights=weights), sum(weights) / total
    )
