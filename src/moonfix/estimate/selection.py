"""Choosing the error model from the data, by one rule.

Start from what the user stated. Add, resize or drop whichever hypothesis raises the posterior
probability most, and repeat until none does. `positioning.hypotheses` lists the hypotheses.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from moonfix.constants import MOON_RADIUS_KM, POSITION
from moonfix.errors import NoFixError
from moonfix.estimate.batch import Fit, Problem, fit_model
from moonfix.estimate.errors.source import ErrorSource
from moonfix.estimate.model import Inflations, Model

# No further size is tried once one has lowered the log evidence by this much.
_PAST_THE_PEAK = 1.0
# A model that is this far behind the current one, in log odds, is not fitted precisely.
_CLEARLY_BEHIND = 7.0
# The data favour a hypothesis if it raises the log evidence by this much (Kass and Raftery, 1995).
_FAVOURED = 1.0
# A rival whose χ² is this many times the best model's leaves too much for others to explain.
_FAR_WORSE = 30.0
# At most this many hypotheses are adopted, and one more for each satellite.
_MOST_HYPOTHESES = 5
# No hypothesis brings a fit back from this far off the surface.
_HOPELESS_HEIGHT_KM = 50.0
# The geometry counts as weak if it leaves the position more uncertain than this.
_WEAK_KM = 0.3
# A step is in vain if it leaves a variance factor above this, and above this share of the last one.
_POOR_FIT, _LITTLE_GAIN = 3.0, 0.8


class Size(NamedTuple):
    """One size of a hypothesis: what it adds to the model, and its prior odds.

    Attributes:
        errors: by the name of their owner.
        text: names the size in a note.
        margin: once it is adopted, a rival must beat it by these log odds for each measurement.
            The least margin of the adopted sizes counts.
        hides_motion: whether its priors are so wide that motion is unobservable under them. A rival
            then wins if it merely fits.
    """

    log_odds_against: float
    errors: dict[str, tuple[ErrorSource, ...]]
    inflations: Inflations
    text: str = ""
    margin: float = 0.0
    hides_motion: bool = False


def _no_refusal(fit: Fit) -> None:
    return None


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """Something that the user did not state, such as wrong time tags, to be tested on the data.

    Attributes:
        sizes: in the order in which they are tried. At most one of them is adopted.
        note: tells the user that it was adopted. It gets the fit, and the size's text.
        refusal: why there can be no fix under it, given the fit, or None if there can be.
        is_averaged: whether its sizes also widen the uncertainty when they are not adopted, each
            by its probability. Other hypotheses do so only if the data favour them.
        is_rival: whether it explains the data by a change of place, which can mimic many other
            errors. It must then beat the best account that does without any rival.
    """

    name: str
    sizes: list[Size]
    note: Callable[[Fit, str], str]
    refusal: Callable[[Fit], NoFixError | None] = _no_refusal
    is_averaged: bool = False
    is_rival: bool = False


# The index of the adopted size, by the name of each hypothesis that is adopted.
Choice = dict[str, int]


class Trial(NamedTuple):
    """A choice of hypotheses, and the modes of its model, most probable first."""

    choice: Choice
    log_prior: float
    modes: list[Fit]

    @property
    def log_posterior(self) -> float:
        return self.log_prior + self.modes[0].log_evidence


class Selection(NamedTuple):
    """The most probable choice.

    Attributes:
        neighbours: the choices that differ from it in one hypothesis.
        passed_over: those that would have been a gain on the way, but a smaller one.
    """

    hypotheses: dict[str, Hypothesis]
    best: Trial
    neighbours: list[tuple[Hypothesis, Trial]]
    passed_over: list[Trial]

    @property
    def adopted(self) -> list[tuple[Hypothesis, Size]]:
        chosen = (one for one in self.hypotheses.values() if one.name in self.best.choice)
        return [(one, one.sizes[self.best.choice[one.name]]) for one in chosen]

    @property
    def averaged(self) -> list[Trial]:
        """The trials over which the answer is averaged, with the best first."""
        favoured = self.best.modes[0].log_evidence + _FAVOURED
        others = [
            trial
            for one, trial in self.neighbours
            if one.is_averaged or trial.modes[0].log_evidence > favoured
        ]
        return list({id(x): x for x in (self.best, *others, *self.passed_over)}.values())


def _is_hopeless(current: Trial, following: Trial) -> bool:
    """Whether the data have a fault that no hypothesis describes, such as a flipped sign.

    Every hypothesis would then absorb a little of it, and the climb would adopt them all.
    """
    before, after = current.modes[0], following.modes[0]
    is_stuck = after.variance_factor > max(_POOR_FIT, _LITTLE_GAIN * before.variance_factor)
    satellites = {owner.name for owner in after.model.arc_starts_s}
    return is_stuck or len(following.choice) > _MOST_HYPOTHESES + len(satellites)


@dataclass
class Search:
    """The choices that can be made for one problem. It remembers the trials that it has fitted.

    The hypotheses in `required` can be resized, but not dropped.
    """

    stated: Model
    problem: Problem
    hypotheses: dict[str, Hypothesis]
    required: Choice = field(default_factory=dict)
    _trials: dict[frozenset[tuple[str, int]], Trial] = field(default_factory=dict)

    def model_for(self, choice: Choice) -> tuple[Model, float]:
        """A choice's model, and its log prior."""
        model, log_prior = self.stated, 0.0
        for size in (
            x.sizes[choice[name]] for name, x in self.hypotheses.items() if name in choice
        ):
            model = model.extended(size.errors, size.inflations)
            log_prior -= size.log_odds_against
        return model, log_prior

    def trial(self, choice: Choice, current: Trial | None = None) -> Trial:
        """Fit a choice, starting from the `current` one's answer."""
        key = frozenset(choice.items())
        if key not in self._trials:
            model, log_prior = self.model_for(choice)
            behind = current.log_posterior - _CLEARLY_BEHIND - log_prior if current else -math.inf
            modes = fit_model(model, self.problem, current.modes if current else (), behind)
            self._trials[key] = Trial(choice, log_prior, modes)
        return self._trials[key]

    def neighbours(
        self, current: Trial, hypotheses: list[Hypothesis]
    ) -> Iterator[tuple[Hypothesis, Trial]]:
        """The current choice with one of these hypotheses added, resized or dropped."""
        for one in hypotheses:
            without = {name: k for name, k in current.choice.items() if name != one.name}
            choices = [] if one.name in self.required else [without]
            peak = -math.inf
            for choice in (*choices, *(without | {one.name: k} for k in range(len(one.sizes)))):
                trial = self.trial(choice, current)
                if trial is not current:
                    yield one, trial
                if trial.modes[0].log_evidence < peak - _PAST_THE_PEAK:
                    break
                peak = max(peak, trial.modes[0].log_evidence)

    def best_size(self, current: Trial, hypothesis: Hypothesis) -> Trial:
        trials = (trial for _, trial in self.neighbours(current, [hypothesis]))
        return max(trials, key=lambda trial: trial.log_posterior)

    def climb(self, current: Trial, hypotheses: list[Hypothesis]) -> Selection:
        """Move to the most probable neighbour for as long as that is a gain."""
        passed_over: list[Trial] = []
        while True:
            neighbours = list(self.neighbours(current, hypotheses))
            gains = [x for _, x in neighbours if x.log_posterior > current.log_posterior]
            gains.sort(key=lambda trial: -trial.log_posterior)
            if not gains or _is_hopeless(current, gains[0]):
                return Selection(self.hypotheses, current, neighbours, passed_over)
            current, *others = gains
            passed_over += others


def _needed_by_a_rival(still: Selection) -> float:
    """The log posterior that a rival must beat, given the best account without one."""
    fit, sizes = still.best.modes[0], [size for _, size in still.adopted]
    if not fit.is_acceptable:
        return still.best.log_posterior
    # Where the geometry is weak, as under a high orbit, any two errors together can mimic a drive.
    is_weak = len(sizes) > 1 and fit.linear_covariance()[POSITION, POSITION].trace() > _WEAK_KM**2
    if is_weak or any(size.hides_motion for size in sizes):
        return -math.inf
    return still.best.log_posterior + min((x.margin for x in sizes), default=0.0) * fit.state.count


def select_model(search: Search) -> Selection:
    """Climb without the rivals, and then from the best rival if it beats the stated model.

    If that climb wins, the other rivals get their turn too, so that the cause is the best one. So
    they do if any rival that fits would win.
    """
    stated = search.trial(search.required)
    aloft_km = abs(math.hypot(*stated.modes[0].site_km) - MOON_RADIUS_KM)
    if not (stated.modes[0].is_acceptable or aloft_km < _HOPELESS_HEIGHT_KM):
        return Selection(search.hypotheses, stated, [], [])
    ordinary = [one for one in search.hypotheses.values() if not one.is_rival]
    best = search.climb(stated, ordinary)
    to_beat, to_replace = _needed_by_a_rival(best), best.best.log_posterior
    if any(size.hides_motion for _, size in best.adopted):
        # Or the rival's climb would only find its way back to the priors that hide it.
        ordinary = [one for one in ordinary if not any(x.hides_motion for x in one.sizes)]

    rivals = {x: search.best_size(stated, x) for x in search.hypotheses.values() if x.is_rival}
    for rival, alone in sorted(rivals.items(), key=lambda pair: -pair[1].log_posterior):
        is_near = alone.modes[0].chi_square < _FAR_WORSE * best.best.modes[0].chi_square
        if alone.log_posterior > stated.log_posterior and is_near:
            climbed = search.climb(alone, [*ordinary, rival])
            needed = to_beat if rival.name in climbed.best.choice else to_replace
            is_sound = climbed.best.modes[0].is_acceptable or not best.best.modes[0].is_acceptable
            if climbed.best.log_posterior > needed and is_sound:
                best, to_beat, to_replace = climbed, climbed.best.log_posterior, math.inf
            has_won = any(hypothesis.is_rival for hypothesis, _ in best.adopted)
            if not has_won and to_beat > -math.inf:
                break
    return best
