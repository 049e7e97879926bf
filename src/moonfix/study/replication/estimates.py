"""A result of ours, with the range that it would have over a run of the paper's size."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from moonfix.constants import Array, Row
from moonfix.signal.streams import stream

PAPER_TRIALS = 100
RESAMPLES = 2000
OTHER_SEEDS = range(1, 21)

# A statistic reduces the last axis, which runs over trials.
Statistic = Callable[[Array], Array]


def mean(values: Array) -> Array:
    return np.asarray((np.nanmean if np.isnan(values).any() else np.mean)(values, axis=-1))


def median(values: Array) -> Array:
    return np.asarray((np.nanmedian if np.isnan(values).any() else np.median)(values, axis=-1))


def largest(values: Array) -> Array:
    return np.nanmax(values, axis=-1)


def p99(values: Array, method: str = "linear") -> Array:
    percentile = np.nanpercentile if np.isnan(values).any() else np.percentile
    return np.asarray(percentile(values, 99, axis=-1, method=method))  # type: ignore[call-overload]


# The paper does not define its 99th percentile. Of 100 errors, NumPy's default is almost the second
# largest. The others are the mean of the two largest, the second largest itself, and the largest.
P99_DEFINITIONS: tuple[Statistic, ...] = tuple(
    partial(p99, method=method) for method in ("linear", "hazen", "inverted_cdf", "higher")
)


@cache
def _resamples(trials: int, seed: int) -> Array:
    """The trials carry the run's randomness, so the resampling needs no seed from the config."""
    size = RESAMPLES, min(trials, PAPER_TRIALS)
    return stream(seed, 0, "resample").integers(trials, size=size)


def _value_and_range(values: Array, statistic: Statistic, seed: int) -> tuple[float, float, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # every trial may have failed
        value = float(statistic(values[..., None, :])[0])
        resampled = statistic(values[..., _resamples(values.shape[-1], seed)])
        low, high = np.nanpercentile(resampled, [2.5, 97.5], method="nearest")
    # A resample can seldom reach a statistic of the extremes, such as the largest of all trials.
    return value, min(float(low), value), max(float(high), value)


@dataclass(frozen=True)
class Estimate:
    """A value over all our trials, and the range that holds 95% of runs of the paper's size.

    Attributes:
        caveat: why this cannot test the paper, if it cannot.
        variants: gives the estimate again under other seeds of the resampling, and under other
            definitions of its statistic.
        ends: where the data only bracket the value, the estimate at each end, the lower first.
    """

    value: float
    low: float
    high: float
    caveat: str = ""
    variants: Callable[[], Iterable["Estimate"]] = field(default=tuple, compare=False, repr=False)
    ends: tuple["Estimate", ...] = ()

    @classmethod
    def exact(cls, value: float, caveat: str = "") -> "Estimate":
        return cls(value, value, value, caveat)

    @classmethod
    def of(cls, values: Array, statistic: Statistic = mean, *others: Statistic) -> "Estimate":
        """`others` are further definitions of the statistic. Few trials give a range for as few."""
        trials = values.shape[-1]
        if not trials:
            return cls.exact(math.nan, "no trial gave this number")

        def variants() -> Iterator[Estimate]:
            yield from (cls(*_value_and_range(values, other, 0)) for other in others)
            yield from (cls(*_value_and_range(values, statistic, seed)) for seed in OTHER_SEEDS)

        return cls(*_value_and_range(values, statistic, 0), too_few(trials), variants)

    @classmethod
    def bracketed(cls, *estimates: "Estimate") -> "Estimate":
        """Midway between them, with a range that covers theirs. A lone one needs no bracket."""
        if len(estimates) == 1:
            return estimates[0]

        def variants() -> Iterator[Estimate]:
            return map(cls.bracketed, *(end.variants() for end in ends))

        ends = tuple(sorted(estimates, key=lambda end: end.value))
        middle = (ends[0].value + ends[-1].value) / 2
        low, high = min(end.low for end in ends), max(end.high for end in ends)
        return cls(middle, low, high, ends[0].caveat, variants, ends)

    @property
    def bracket(self) -> Row:
        """The columns that show it, which are empty where there is none."""
        low, *_, high = [end.value for end in self.ends] or [math.nan] * 2
        return {"bracket_low": low, "bracket_high": high}

    def doubted(self, caveat: str) -> "Estimate":
        """With this caveat, if there is one."""
        return replace(self, caveat=caveat or self.caveat)

    def beside(self, published: float | None) -> Row:
        """The columns that a table shows."""
        return {
            "reproduced": self.value,
            "low": self.low,
            "high": self.high,
            "published": published,
        }

    def times(self, factor: float) -> "Estimate":
        scaled = factor * self.value, factor * self.low, factor * self.high
        ends = tuple(end.times(factor) for end in self.ends)
        return Estimate(
            *scaled, self.caveat, lambda: (v.times(factor) for v in self.variants()), ends
        )


def too_few(trials: int) -> str:
    """The caveat for a run that is smaller than the paper's. Empty for any other."""
    return f"too few trials ({trials}; the paper has {PAPER_TRIALS})" * (trials < PAPER_TRIALS)
