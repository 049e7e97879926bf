"""How far the main results of two runs differ, with 95% intervals from their trials."""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from moonfix.constants import Array, Row
from moonfix.study.replication.estimates import PAPER_TRIALS, Statistic, mean, median, p99

SAME, WITHIN, BEYOND = "the same", "within sampling error", "beyond sampling error"
NO_INTERVAL = "no interval"
_RESAMPLES, _FEWEST_TRIALS = 1000, 10
STATISTICS: dict[str, Statistic] = {"mean": mean, "median": median, "99th percentile": p99}


class Study(NamedTuple):
    """A table with a row for each trial and case. The columns `cases` tell the cases apart."""

    name: str
    file: str
    cases: tuple[str, ...]
    statistics: tuple[str, ...]
    value: str = "error_m"
    trial: str = "trial"

    @property
    def columns(self) -> list[str]:
        return [self.trial, *self.cases, self.value]


ACCURACY = Study("accuracy", "trials.csv", ("ephemeris", "passes"), ("mean", "99th percentile"))
STUDIES = (
    ACCURACY,
    Study("error budget", "ablation_trials.csv", ("source", "passes"), ("mean",)),
    Study("LRO", "lro/predictions.csv", ("model", "fill"), ("mean",), "total_rms_m", "start_tdb"),
    Study(
        "realistic",
        "realistic_trials.csv",
        ("ephemeris", "correlation_s", "estimator", "passes"),
        ("mean",),
    ),
    Study("receivers", "receivers_trials.csv", ("case",), ("median",)),
    Study("systematic", "systematic_trials.csv", ("case",), ("median",)),
)


def main_cases(study: Study, trials: pd.DataFrame) -> pd.DataFrame:
    """The rows of the last pass, and for the paper's accuracy those of the first two."""
    if "passes" not in study.cases:
        return trials
    counts = [1, 2] * (study is ACCURACY) + [trials["passes"].max()]
    return trials[trials["passes"].isin(counts)]


def with_partners(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Our rows of accuracy that paired statistics use: the other run has the trial, and a fix."""
    keys = [ACCURACY.trial, *ACCURACY.cases]
    failed = theirs[theirs[ACCURACY.value].isna()].set_index(keys).index
    is_shared = ours[ACCURACY.trial].isin(theirs[ACCURACY.trial])
    return ours[is_shared & ~ours.set_index(keys).index.isin(failed)]


def _by_case(study: Study, trials: pd.DataFrame) -> dict[str, pd.Series]:
    def words(column: str, value: object) -> str:
        if column == "passes":
            return "1 pass" if value == 1 else f"{value} passes"
        return f"over {value} s" if column == "correlation_s" else str(value).replace("_", " ")

    found = {}
    for values, rows in trials.reindex(columns=study.columns).groupby(
        [*study.cases], sort=False, dropna=False
    ):
        name = ", ".join(words(*x) for x in zip(study.cases, values, strict=True) if pd.notna(x[1]))
        found[name] = rows.set_index(study.trial)[study.value]
    return found


def _interval(statistic: Statistic, ours: Array, theirs: Array, paired: bool) -> Array:
    """Of the change: the percentile bootstrap's, widened to that of a permutation test.

    A resample cannot exceed its sample's largest error, so the bootstrap alone takes the noise of
    a small run for a change. The test alone would assume that both runs have the same spread.
    """
    if min(len(ours), len(theirs)) < (PAPER_TRIALS if statistic is p99 else _FEWEST_TRIALS):
        return np.full(2, math.nan)

    def change(a: Array, b: Array, axis: int = -1) -> Array:
        return np.asarray(statistic(a) - statistic(b))

    runs, options = (ours, theirs), {"n_resamples": _RESAMPLES, "batch": 100, "rng": 0}
    resampled = scipy.stats.bootstrap(
        runs, change, paired=paired, method="percentile", **options
    ).bootstrap_distribution
    by_chance = scipy.stats.permutation_test(
        runs, change, permutation_type="samples" if paired else "independent", **options
    ).null_distribution
    plausible = np.maximum(change(*runs) - by_chance, -statistic(theirs))  # no error is negative
    ends = np.percentile([resampled, plausible], [2.5, 97.5], axis=1)
    return np.array([ends[0].min(), ends[1].max()])


def change_row(value: float, other: float, low: float = math.nan, high: float = math.nan) -> Row:
    """`low` and `high` bound the change, where that is known."""
    verdict = NO_INTERVAL if math.isnan(low) else WITHIN if low <= 0 <= high else BEYOND
    numbers = {"value": value, "other": other, "change": value - other, "low": low, "high": high}
    return numbers | {
        "verdict": SAME if np.isclose(value, other, 1e-5, 0, equal_nan=True) else verdict
    }


def study_rows(
    study: Study, ours: pd.DataFrame, theirs: pd.DataFrame, same_seed: bool
) -> Iterator[Row]:
    """With one seed, a trial has the same site and noise in both runs, so the trials are paired.

    A trial that gave no position is left out, with its partner, and counted. The last pass is the
    last that both runs have.
    """
    if "passes" in study.cases:
        ours = ours[ours["passes"].isin(theirs["passes"])]
    their_cases = _by_case(study, theirs)
    for case, own in _by_case(study, main_cases(study, ours)).items():
        if (other := their_cases.get(case)) is None:
            continue
        common = own.index.intersection(other.index)
        paired = same_seed and len(common) > 0
        a, b = (np.asarray(x[common] if paired else x, float) for x in (own, other))
        counts = {"trials": len(a), "other_trials": len(b), "paired": "yes" if paired else "no"}
        counts |= {"no_position": np.isnan(a).sum(), "other_no_position": np.isnan(b).sum()}
        a, b = (x[np.isfinite(a + b if paired else x)] for x in (a, b))
        counts |= {"used": len(a), "other_used": len(b)}
        for name in study.statistics:
            statistic = STATISTICS[name]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # every trial may have failed, or none differ
                row = change_row(
                    *(float(statistic(x)) if len(x) else math.nan for x in (a, b)),
                    *_interval(statistic, a, b, paired),
                )
            yield {"study": study.name, "result": f"{case}: {name}", "unit": "m"} | row | counts
