"""The size of each source of error, from the data.

The sizes maximise the evidence times a prior. They are found one source at a time: resize whichever
gains most, and repeat until none gains. The answer is then averaged over the sizes that the data
allow. `positioning.budget` lists the sources.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from moonfix.estimate.batch import Fit, Problem, fit_model
from moonfix.estimate.errors.source import ErrorSource
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS
from moonfix.estimate.model import Model

_STEP = math.sqrt(10)  # between the sizes that are tried, before the peak is interpolated
# Log odds. The data favour a size from the first, and rule it out from the second.
_FAVOURED, RULED_OUT = 1.0, 7.0
# Data that no account explains would use up every source, and take long over it.
_MOST_FITS = 400

# The size of each source, by its name. One that is not listed is as stated.
Sizes = dict[str, float]


@dataclass(frozen=True, eq=False)
class Source:
    """A source of error with one unknown size. It scales stated priors, or adds errors of its own.

    Attributes:
        kind: what it is. Sources of one kind, such as the orbits of several satellites, are first
            tried together.
        owner: the name of the receiver or satellite that has it.
        most: the largest size that is not absurd.
        note: tells the user of it, given the fit and the size.
        scales: the groups of stated priors that it multiplies. Its size is then at least 1.
        adds: its errors at a size. It is absent at size 0, and typical at size 1.
        least: the smallest size at which it is added.
        odds: against its being there at all.
        tail: past size 1, the prior falls as this power of the size.
        is_doubted: whether it widens the answer even where the data cannot show it.
        hidden_from: past this size, the data show only two thirds of its variance.
        is_of_frequency: whether it is an error of a receiver's oscillator.
    """

    kind: str
    owner: str
    most: float
    note: Callable[[Fit, float], str]
    scales: tuple[str, ...] = ()
    adds: Callable[[float], tuple[ErrorSource, ...]] = lambda size: ()
    least: float = 0.01
    odds: float = 20.0
    tail: float = 0.0
    is_doubted: bool = False
    hidden_from: float = math.inf
    is_of_frequency: bool = False

    @property
    def name(self) -> str:
        return f"{self.owner}: {self.kind}"

    @property
    def stated_size(self) -> float:
        return 1.0 if self.scales else 0.0

    def is_absurd(self, size: float) -> bool:
        return 1 < self.most <= size

    def log_prior(self, size: float) -> float:
        """Relative to that of the stated size."""
        against = 0.0 if self.scales else math.log(self.odds)
        return -against - self.tail * math.log(max(size, 1)) - RULED_OUT * self.is_absurd(size)


class Account(NamedTuple):
    """Some sizes, and the modes of the model that they give, most probable first."""

    sizes: Sizes
    log_prior: float
    modes: list[Fit]

    @property
    def log_evidence(self) -> float:
        return self.modes[0].log_evidence

    @property
    def log_posterior(self) -> float:
        return self.log_prior + self.log_evidence


def most_probable(accounts: Sequence[Account]) -> Account:
    return max(accounts, key=lambda account: account.log_posterior)


@dataclass
class Budget:
    """The sources of error of one problem. It remembers each account that it has fitted.

    Attributes:
        least: sizes that may only grow, because a tracker's forgotten samples were taken with them.
        allowed: the accounts over which the answer is averaged.
    """

    stated: Model
    problem: Problem
    sources: dict[str, Source]
    least: Sizes = field(default_factory=dict)
    allowed: dict[int, Account] = field(default_factory=dict)
    _accounts: dict[frozenset[tuple[str, float]], Account] = field(default_factory=dict)

    def model_for(self, sizes: Sizes) -> Model:
        model = self.stated
        for name, source in self.sources.items():
            if size := sizes.get(name):
                model = model.extended(source.owner, source.adds(size), source.scales, size)
        return model

    def account(self, sizes: Sizes, near: Account | None = None) -> Account:
        """The fit starts from that of `near`, and is left rough if that rules it out."""
        sizes = {name: x for name, x in sizes.items() if x > self.sources[name].stated_size}
        key = frozenset((name, round(math.log(size), 6)) for name, size in sizes.items())
        if key not in self._accounts:
            log_prior = sum(self.sources[name].log_prior(size) for name, size in sizes.items())
            behind = near.log_posterior - RULED_OUT - log_prior if near else -math.inf
            modes = fit_model(
                self.model_for(sizes), self.problem, near.modes if near else (), behind
            )
            self._accounts[key] = Account(sizes, log_prior, modes)
        return self._accounts[key]

    def _line(self, current: Account, sources: list[Source]) -> Iterator[Account]:
        """The current account with these sources all of one size, on both sides of the best."""
        first = sources[0]
        stated = self.least.get(first.name, first.stated_size)
        own, most = current.sizes.get(first.name, stated), min(x.most for x in sources)
        tried = {own: current}

        def at(size: float) -> Account:
            sizes = current.sizes | {source.name: size for source in sources}
            return tried.setdefault(size, self.account(sizes, most_probable([*tried.values()])))

        yield at(stated)
        if not own and at(1.0).log_evidence <= current.log_evidence:
            yield at(1.0)
            return
        for step in (_STEP, 1 / _STEP):
            size = own or 1.0
            while (following := min(max(size * step, stated, first.least), most)) != size:
                last, size = at(size), following
                best = most_probable([*tried.values()])
                is_past_the_peak = at(size).log_evidence < last.log_evidence + (step < 1) * 0.1
                if is_past_the_peak or at(size).log_posterior < best.log_posterior - RULED_OUT:
                    break
            if max(tried, key=lambda size: tried[size].log_posterior) > (own or 1.0):
                break
        if peak := _peak({size: one.log_posterior for size, one in tried.items() if size}):
            at(peak)
        yield from tried.values()

    def _best_of_each(self, current: Account, sources: Sequence[Source]) -> Iterator[Account]:
        """For each source in turn, the most probable account that resizes it alone."""
        for _, same_kind in groupby(sorted(sources, key=lambda x: x.kind), lambda x: x.kind):
            group = list(same_kind)
            lines = [[source] for source in group]
            if len(group) > 1 and not any(source.name in current.sizes for source in group):
                together = list(self._line(current, group))
                lines *= max(x.log_evidence for x in together) > current.log_evidence + _FAVOURED
                self._allow(current, together, group[0])
                yield most_probable(together)
            for line in lines:
                self._allow(current, accounts := list(self._line(current, line)), line[0])
                yield most_probable(accounts)

    def resized(self, current: Account, sources: Sequence[Source]) -> Account:
        """The most probable account that differs from the current one in one kind of source."""
        return most_probable([current, *self._best_of_each(current, sources)])

    def _allow(self, current: Account, accounts: list[Account], source: Source) -> None:
        """An error that was not stated, and that the data cannot show, is taken to be absent."""
        is_present = source.is_doubted or source.scales or source.name in current.sizes
        for one in accounts:
            if is_present or one.log_evidence > current.log_evidence + _FAVOURED:
                self.allowed[id(one)] = one

    def allowed_beside(self, best: Account) -> list[Account]:
        """The accounts over which the answer is averaged, with the best first."""
        least = best.log_posterior - DECISIVE_LOG_ODDS
        return [
            best,
            *(x for x in self.allowed.values() if x is not best and x.log_posterior > least),
        ]

    def widening(self, account: Account) -> float:
        """The factor on the answer's variance for what the data do not show of a source."""
        is_hidden = any(x > self.sources[name].hidden_from for name, x in account.sizes.items())
        return 1.5 if is_hidden else 1.0

    def absurd(self, account: Account) -> list[Source]:
        return [self.sources[x] for x, k in account.sizes.items() if self.sources[x].is_absurd(k)]

    def _climb(self, start: Account, sources: Sequence[Source], may_be_absurd: bool) -> Account:
        """Resize these sources for as long as that is a gain, unless one stays absurd."""
        current = self.allowed[id(start)] = start
        while len(self._accounts) < _MOST_FITS:
            steps = self._best_of_each(current, sources)
            steps = (x for x in steps if may_be_absurd or not self.absurd(x))
            former, following = current, most_probable([current, *steps])
            if not following.log_posterior > current.log_posterior + _FAVOURED:
                break
            current = following
            if {*self.absurd(former)} & {*self.absurd(current)}:
                break
        return current

    def best_sizes(self, start: Account, sources: Sequence[Source]) -> Account:
        """The most probable account that resizing these sources leads to.

        If an oscillator has two errors, a third source can mimic both at an absurd size. It then
        gains most at the first step, and hides them. So the oscillator's errors are tried again
        by themselves. They must explain everything, or a receiver that moves could hide in them.
        """
        best = self._climb(start, sources, may_be_absurd=True)
        if not (self.absurd(best) and best.modes[0].is_acceptable):
            return best
        rival = self._climb(start, [x for x in sources if x.is_of_frequency], may_be_absurd=False)
        if rival.log_posterior < best.log_posterior:
            return best
        is_enough = self.resized(rival, sources).log_posterior <= rival.log_posterior + _FAVOURED
        return rival if is_enough else best


def _peak(log_posteriors: dict[float, float]) -> float | None:
    """The top of a parabola through the best size and both its neighbours, unless that is near."""
    sizes = sorted(log_posteriors)
    if not 0 < (best := int(np.argmax([log_posteriors[size] for size in sizes]))) < len(sizes) - 1:
        return None
    three = sizes[best - 1 : best + 2]
    values = np.array([log_posteriors[size] for size in three]) - log_posteriors[sizes[best]]
    if not np.isfinite(values).all():
        return None
    curvature, slope, _ = np.polyfit(np.log(three) - math.log(sizes[best]), values, 2)
    is_near = slope**2 <= -4 * curvature * _FAVOURED
    return None if is_near else sizes[best] * math.exp(-slope / (2 * curvature))
