"""Our value for each number that the paper reports. Keys are those of data/published.csv."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from moonfix.constants import C_KM_S, DAY_S, YEAR_S, Array
from moonfix.signal.budget import receiver_stability
from moonfix.signal.settings import Clocks
from moonfix.study.records import AS_PRINTED
from moonfix.study.replication.estimates import (
    P99_DEFINITIONS,
    Estimate,
    Statistic,
    largest,
    mean,
    too_few,
)
from moonfix.study.summary import by_trial, select

Numbers = dict[str, Estimate]

# Each with its definitions. The first is ours.
STATISTICS: dict[str, tuple[Statistic, ...]] = {"p99": P99_DEFINITIONS, "mean": (mean,)}
GOAL_M = 10.0
_NO_FIX_M = 1e6
# A start counts as near enough if this share of the trials converge from it.
_CONVERGING_SHARE = 0.95
# The paper's dates hold 91 days, so daily states cannot give its 100 predictions.
_FEWEST_PREDICTIONS = 90


def accuracy(trials: pd.DataFrame) -> Numbers:
    """Table 10, for one, two and the most passes."""
    most = int(trials["passes"].max())
    return {
        f"{method}.{name}.{passes}": Estimate.of(
            by_trial(trials, "error_m", ephemeris=method, passes=passes), *definitions
        )
        for method in trials["ephemeris"].unique()
        for name, definitions in STATISTICS.items()
        for passes in sorted({1, min(2, most), most})
    }


def hours_to_goal(hours: Array, statistic: Statistic, errors_m: Array) -> Array:
    """When a statistic of `errors_m` (time, ..., trial) comes to stay under 10 m."""
    stays = np.logical_and.accumulate(statistic(errors_m)[::-1] < GOAL_M, axis=0)
    return np.asarray(np.r_[hours, np.inf][len(hours) - stays.sum(axis=0)])


def _times_to_goal(errors_m: Array, hours: Array, prefix: str) -> Numbers:
    return {
        f"{prefix}.{name}": Estimate.of(
            errors_m, *(partial(hours_to_goal, hours, one) for one in definitions)
        )
        for name, definitions in STATISTICS.items()
    }


def time_to_goal(trials: pd.DataFrame, period_h: float) -> Numbers:
    """Table 11: a period for each pass until method 2's error stays under 10 m."""
    counts = np.arange(1, trials["passes"].max() + 1)
    errors_m = [by_trial(trials, "error_m", ephemeris="method2", passes=n) for n in counts]
    return _times_to_goal(np.array(errors_m), counts * period_h, "hours")


def by_hour(rows: pd.DataFrame) -> tuple[Array, Array]:
    """Errors (time, trial), and the hours. A site that has heard nothing is far from the goal."""
    errors_m = rows.pivot(index="hours", columns="trial", values="error_m").fillna(_NO_FIX_M)
    return errors_m.to_numpy(), errors_m.index.to_numpy()


def tracking_time_to_goal(rows: pd.DataFrame, orbit: str, eirp_dbw: float) -> Numbers:
    """The time to 10 m in hours of tracking."""
    return _times_to_goal(*by_hour(select(rows, orbit=orbit, eirp_dbw=eirp_dbw)), f"hours.{orbit}")


def steps(trials: pd.DataFrame) -> Numbers:
    """Table 9, and the mirror rates of Section 6.2."""
    numbers = {}
    for method in trials["ephemeris"].unique():
        one_pass = partial(by_trial, trials, ephemeris=method, passes=1)
        for step, column in enumerate(("step1_error_m", "step2_error_m", "error_m"), 1):
            numbers[f"{method}.step{step}"] = Estimate.of(one_pass(column)).times(1e-3)
        numbers[f"{method}.mirror.1"] = Estimate.of(one_pass("true_side")).times(100)
    several = trials[trials["passes"] > 1].reindex(columns=["trial", "true_side"])
    always = several.groupby("trial")["true_side"].min().to_numpy(float)
    return numbers | {"mirror.several": Estimate.of(always).times(100)}


def budget(ablation: pd.DataFrame) -> Numbers:
    """Table 12. `share` is the paper's, of the plain sum; `variance` is of the mean square."""
    passes, sources = int(ablation["passes"].max()), list(ablation["source"].unique())
    errors_m = np.array([by_trial(ablation, "error_m", source=s, passes=passes) for s in sources])

    def percent(k: int, values: Array) -> Array:
        return 100 * mean(values)[k] / mean(values).sum(axis=0)

    numbers = {f"budget.total.{passes}": Estimate.of(errors_m.sum(axis=0))}
    for k, source in enumerate(sources):
        numbers[f"budget.{source}.{passes}"] = Estimate.of(errors_m[k])
        numbers[f"share.{source}.{passes}"] = Estimate.of(errors_m, partial(percent, k))
        numbers[f"variance.{source}.{passes}"] = Estimate.of(errors_m**2, partial(percent, k))
    return numbers


def iterations(rows: pd.DataFrame) -> Numbers:
    """Section 6.2.1's iteration counts, with step 2 as printed.

    The paper's histograms leave out the runs that reach the limit. It does not say if its means do.
    """

    def mean_below_limit(values: Array) -> Array:
        total, stuck = values
        return mean(np.where(stuck, np.nan, total))

    def mean_of_all(values: Array) -> Array:
        return mean(values[0])

    numbers = {}
    for method in rows["ephemeris"].unique():
        printed = partial(by_trial, rows, ephemeris=method, variant=AS_PRINTED)
        stuck2, stuck3 = printed("step2_at_limit"), printed("step3_at_limit")
        total = printed("step2_iterations") + printed("step3_iterations")
        stuck = np.maximum(stuck2, stuck3)
        counts = np.array([total, stuck])
        numbers[f"{method}.iterations"] = Estimate.of(counts, mean_below_limit, mean_of_all)
        for name, flags in (("step2", stuck2), ("step3", stuck3 * (1 - stuck2)), ("either", stuck)):
            numbers[f"{method}.limit.{name}"] = Estimate.of(flags).times(100)
    return numbers


def reach(rows: pd.DataFrame) -> Numbers:
    """Section 4.3's 300 km."""
    whole = select(rows, ephemeris="method2", variant="all three steps")
    distances_km = np.sort(whole["start_km"].unique())
    reached = np.array([by_trial(whole, "reached", start_km=km) for km in distances_km])

    def reach_km(values: Array) -> Array:
        good = np.logical_and.accumulate(mean(values) >= _CONVERGING_SHARE, axis=0)
        return np.max(good * distances_km[:, None], axis=0)

    return {"reach": Estimate.of(reached, reach_km)}


def pass_geometry(geometry: pd.DataFrame) -> Numbers:
    return {
        "pass_length": Estimate.of(geometry["pass_min"].to_numpy()),
        "off_boresight": Estimate.of(geometry["off_boresight_deg"].to_numpy(), largest),
    }


def passes(geometry: pd.DataFrame, period_h: float, coverage_edge_deg: float) -> Numbers:
    """Table 8."""
    exact = {"period": Estimate.exact(period_h), "coverage": Estimate.exact(coverage_edge_deg)}
    return exact | pass_geometry(geometry)


def fit(checks: pd.DataFrame) -> Numbers:
    """Section 5.1.1: what the Chebyshev fit adds, and the velocity error by both routes."""
    return {name: Estimate.of(checks[name].to_numpy()) for name in checks}


def prediction(rows: pd.DataFrame, model: str, caveat: str) -> Numbers:
    """Table 5's predicted row for one force model: each prediction's statistic, averaged."""
    count = rows["trial"].nunique()
    caveat = caveat or too_few(count) * (count < _FEWEST_PREDICTIONS)
    numbers = {}
    for name in (name for name in rows if "_rms_" in name or "_std_" in name):
        by_fill = (by_trial(rows, name, model=model, fill=fill) for fill in rows["fill"].unique())
        ours = Estimate.bracketed(*map(Estimate.of, by_fill))
        numbers[f"predicted.{name}"] = replace(ours, caveat=caveat)
    return numbers


def clocks(settings: Clocks, interval_s: float) -> Numbers:
    """Sections 5.2 and 5.3."""
    return {
        "satellite_clock": Estimate.exact(1e3 * C_KM_S * settings.satellite_stability),
        "receiver_clock": Estimate.exact(receiver_stability(settings, interval_s)),
    }


def stability(history: Array, impact_days: float) -> Numbers:
    """Section 2, from `orbits.altitude_history`."""
    years = history[-1, 0] * DAY_S / YEAR_S
    short = f"only {years:.3g} years were propagated" if years < 9.999 else ""
    return {
        "lifetime": Estimate.exact(round(years, 3), short if np.isinf(impact_days) else ""),
        "mean_altitude": Estimate.exact(float(pd.Series(history[:, 2]).mean())),
    }
