"""95% confidence intervals over all of a study's trials, and what they say of a bound."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import scipy

from moonfix.constants import Array
from moonfix.study.replication.estimates import RESAMPLES, Statistic

HOLDS, DOES_NOT_HOLD, UNDECIDED, NOT_TESTED = "holds", "does not hold", "undecided", "not tested"
_VALUES_AT_ONCE = 2_000_000


class Interval(NamedTuple):
    """`trials` is None for a value that involves no sampling."""

    value: float
    low: float
    high: float
    trials: int | None = None

    @classmethod
    def exact(cls, value: float) -> "Interval":
        return cls(value, value, value)

    def against(self, least: float, most: float) -> str:
        """A claim holds if the whole interval is within its bounds, and fails if none of it is."""
        if least <= self.low and self.high <= most:
            return HOLDS
        return DOES_NOT_HOLD if self.high < least or self.low > most else UNDECIDED


_EMPTY = Interval(math.nan, math.nan, math.nan, 0)


def percent_true(flags: Array) -> Interval:
    """The share of the trials, with the exact binomial interval of Clopper and Pearson."""
    if not len(flags):
        return _EMPTY
    test = scipy.stats.binomtest(int(np.sum(flags)), len(flags))
    low, high = test.proportion_ci(method="exact")
    return Interval(100 * test.statistic, 100 * low, 100 * high, len(flags))


def percent_more(first: Array, second: Array) -> Interval:
    """By how many points `first` is true more often than `second`, on the same trials.

    Only the trials where they differ count. The interval joins the exact ones of both kinds, so
    it errs on the wide side, and is not empty when there are none.
    """
    gain, loss = percent_true(first & ~second), percent_true(second & ~first)
    return Interval(gain.value - loss.value, gain.low - loss.high, gain.high - loss.low, len(first))


def bootstrapped(values: Array, statistic: Statistic) -> Interval:
    """The percentile bootstrap. The last axis of `values` runs over the trials."""
    trials = values.shape[-1]
    if trials < 2 or not values.size:
        return _EMPTY

    def of_trials(index: Array, axis: int = -1) -> Array:
        return statistic(values[..., np.atleast_2d(index)])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # every trial may have failed
        value = float(of_trials(np.arange(trials))[0])
        low, high = scipy.stats.bootstrap(
            (np.arange(trials),),
            of_trials,
            n_resamples=RESAMPLES,
            batch=max(1, _VALUES_AT_ONCE // values.size),
            method="percentile",
            rng=0,
        ).confidence_interval
    return Interval(value, min(float(low), value), max(float(high), value), trials)


def rank_correlation(pairs: Array) -> Array:
    """Spearman's, between the two rows. SciPy's own takes no batch of resamples."""
    ranks = scipy.stats.rankdata(pairs, axis=-1)
    return np.asarray(scipy.stats.pearsonr(*ranks, axis=-1).statistic)
