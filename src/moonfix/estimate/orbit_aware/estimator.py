"""The orbit-aware estimator: the one that `locate`, `Tracker` and the studies all run.

Given all passes at once it relinearises every one. Given a `Memory` of earlier passes it
relinearises only the new ones. Either way it weighs the same hypotheses by the same rule.
"""

import math
from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.mirror import reflect
from moonfix.estimate.orbit_aware.assumptions import AS_STATED, Alternative, Assumptions, Hypothesis
from moonfix.estimate.orbit_aware.belief import Belief
from moonfix.estimate.orbit_aware.passes import Arc, Pass, Receiver
from moonfix.estimate.orbit_aware.record import Record
from moonfix.estimate.orbit_aware.refine import Contest, compete
from moonfix.estimate.orbit_aware.solution import Solution

# Wider priors are tried for as long as the last ones are within these log odds of the best.
_LOG_ODDS_TO_GO_ON = 7.0
_LOG_ODDS_AGAINST_MILDER = 1.0
# The log evidence that a bin loses if its variance is taken as ten times what it is.
_MISSED_SCALE_COST = 0.5 * (math.log(10) - 0.9)


@dataclass(frozen=True)
class Memory:
    """What earlier passes leave behind: the candidates of every hypothesis, but no sample."""

    beliefs: dict[Hypothesis, list[Belief]]
    arc: Arc
    t_s: float


class Estimator:
    """One update with some passes. Each hypothesis is solved when it is first needed."""

    def __init__(
        self,
        passes: list[Pass],
        receivers: tuple[Receiver, ...],
        assumptions: Assumptions,
        start: list[Array] | Memory,
        stop_s: float = -math.inf,
    ) -> None:
        """
        Args:
            passes: of any of the receivers, in any order.
            receivers: the sought one, then any reference.
            assumptions: the hypotheses to weigh.
            start: positions to start from, or the memory of earlier passes.
            stop_s: when a rover's position is wanted, if that is after the last sample.
        """
        arc, start_s = (start.arc, start.t_s) if isinstance(start, Memory) else (None, None)
        self.record = Record(passes, receivers, arc, start_s, stop_s)
        self._assumptions, self._start = assumptions, start
        self._contests: dict[Hypothesis, Contest] = {}

    def solve(self) -> Solution:
        """The model that the evidence favours, averaged over the scales of its priors."""
        if self._assumptions == Assumptions():  # there is nothing to weigh
            only = self._contest(Hypothesis())
            return Solution(self.record, self._assumptions, [only], {AS_STATED: only})
        families = {AS_STATED: self._as_stated()}
        stated = families[AS_STATED][0]
        holds = stated.hypothesis == Hypothesis() and stated.best.fits
        for alternative in self._assumptions.alternatives:
            milder = families[alternative.milder or AS_STATED][0].best
            ruled_out = milder.log_evidence < stated.best.log_evidence - _LOG_ODDS_AGAINST_MILDER
            if holds and (ruled_out or alternative.smooth):
                continue
            families[alternative] = self._challenge(stated, alternative)
            holds &= self._score(families[alternative][0]) < self._score(stated)
        contenders = [
            family
            for alternative, family in families.items()
            if not alternative.rough
            or self._beats_an_unsteady_oscillator(family[0], families[AS_STATED])
        ]
        chosen = max(contenders, key=lambda family: self._score(family[0]))
        leaders = {alternative: family[0] for alternative, family in families.items()}
        return Solution(self.record, self._assumptions, chosen, leaders)

    def remember(self) -> Memory:
        """Solve every hypothesis, since later passes may favour any."""
        beliefs = {
            hypothesis: [fit.belief for fit in self._contest(hypothesis).fits]
            for hypothesis in self._assumptions.hypotheses()
        }
        last = self.record.stretches[-1]
        return Memory(beliefs, last.arc, last.stop_s)

    def _score(self, contest: Contest) -> float:
        return contest.best.log_evidence + self._assumptions.log_prior(contest.hypothesis)

    def _as_stated(self) -> list[Contest]:
        family = self._explore(AS_STATED, {(0, 0)}, -math.inf)
        if family[0].hypothesis == Hypothesis() and family[0].best.fits:
            return family
        # A very poor oscillator is a peak of its own, which the walk from the corner would miss.
        first_row = {(0, column) for column in range(len(self._assumptions.oscillator_scales))}
        others = self._explore(AS_STATED, first_row, self._score(family[0]))
        contests = {contest.hypothesis: contest for contest in family + others}
        return sorted(contests.values(), key=self._score, reverse=True)

    def _beats_an_unsteady_oscillator(self, rival: Contest, stated: list[Contest]) -> bool:
        """The oscillator's scales are far apart, so a rival can win just by lying between two."""
        if stated[0].hypothesis == Hypothesis():
            return True
        return all(
            self._score(rival) > self._score(one) + _MISSED_SCALE_COST * one.best.bins
            for one in stated
            if one.hypothesis.orbit_scale == 1
            and one.hypothesis.oscillator_scale > 1
            and one.best.fits
        )

    def _challenge(self, stated: Contest, alternative: Alternative) -> list[Contest]:
        """Explore an alternative from its narrowest priors, and from those that `stated` needed."""
        grid, like = self._assumptions.grid(alternative), stated.hypothesis
        row = sum(row[0].orbit_scale <= like.orbit_scale for row in grid) - 1
        column = sum(h.oscillator_scale <= like.oscillator_scale for h in grid[0]) - 1
        # Without roughness to hide an error in, only the right scale comes near the best.
        rows = range(len(grid)) if alternative.smooth else [row]
        starts = {(0, 0), *((row, column) for row in rows)}
        return self._explore(alternative, starts, self._score(stated))

    def _explore(
        self, alternative: Alternative, waiting: set[tuple[int, int]], to_beat: float
    ) -> list[Contest]:
        """Walk one model's grid of scales from the cells in `waiting`. The best comes first."""
        grid = self._assumptions.grid(alternative)
        scores: dict[tuple[int, int], float] = {}
        while waiting:
            scores |= {(i, j): self._score(self._contest(grid[i][j])) for i, j in sorted(waiting)}
            floor = max(to_beat, *scores.values()) - _LOG_ODDS_TO_GO_ON
            waiting = {
                (i, j)
                for cell in waiting
                if scores[cell] > floor
                for i, j in ((cell[0] + 1, cell[1]), (cell[0], cell[1] + 1))
                if i < len(grid) and j < len(grid[0]) and (i, j) not in scores
            }
        return [
            self._contest(grid[i][j]) for i, j in sorted(scores, key=lambda cell: -scores[cell])
        ]

    def _contest(self, hypothesis: Hypothesis) -> Contest:
        if hypothesis not in self._contests:
            if isinstance(self._start, Memory):
                seeds = self._with_mirror(self._start.beliefs[hypothesis])
            else:
                seeds = self._priors(hypothesis, self._start)
            to_beat = max(map(self._score, self._contests.values()), default=-math.inf)
            loses_below = to_beat - _LOG_ODDS_TO_GO_ON - self._assumptions.log_prior(hypothesis)
            contest = compete(seeds, self.record, hypothesis, loses_below)
            if contest.best.fits:
                self.record.settle_screening(contest.fits[0].designs)
            self._contests[hypothesis] = contest
        return self._contests[hypothesis]

    def _priors(self, hypothesis: Hypothesis, starts_km: list[Array]) -> list[Belief]:
        """One for each start. An earlier answer replaces the nearest, and saves a round."""
        _, layout = self.record.model(hypothesis.alternative, self.record.stretches[0])
        solved, anchors = list(self._contests.values()), [*map(layout.anchor_at, starts_km)]
        alike = [one for one in solved if one.hypothesis.alternative == hypothesis.alternative]
        guide = max(alike or solved[:1], key=self._score, default=None)
        if guide and np.isfinite(guide.best.anchor).all():
            _, *others_km = sorted(starts_km, key=lambda km: math.dist(km, guide.best.site_km))
            anchors = [guide.best.anchor_for(layout), *map(layout.anchor_at, others_km)]
        return [Belief.prior(layout, hypothesis.scales, anchor) for anchor in anchors]

    def _with_mirror(self, beliefs: list[Belief]) -> list[Belief]:
        """Near the track the two minima merge, and a new plane can part them again."""
        if len(beliefs) > 1:
            return beliefs
        best, first = beliefs[0], self.record.passes[0]
        return [best, best.moved_to(reflect(best.site_km, first.orbit.at(first.t_s)))]
