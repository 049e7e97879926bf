"""Statistics over trials."""

import numpy as np
import pandas as pd

from moonfix.constants import Array
from moonfix.numeric.quantiles import chi_square_quantile

_FIXED = ("ok", "ambiguous")
_SCORES = ("sigma_m", "mahalanobis2", "true_side")


def summarise(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row for each combination of `keys`.

    `failed` counts trials that ended without a usable status. Those of them that still gave a
    position stay in the statistics, and the rest are counted in `no_position`.
    """
    summaries = []
    for values, group in rows.groupby(keys, sort=False, dropna=False):
        error_m = group["error_m"].dropna()
        summary = dict(zip(keys, values, strict=True)) | {
            "trials": len(group),
            "failed": int((~group["status"].isin(_FIXED)).sum()),
            "mean_m": error_m.mean(),
            "p99_m": error_m.quantile(0.99),
            "median_m": error_m.median(),
            "rms_m": np.sqrt((error_m**2).mean()),
            "no_position": len(group) - len(error_m),
            "ambiguous": int((group["status"] == "ambiguous").sum()),
        }
        if "mahalanobis2" in group and (error_m.empty or group["mahalanobis2"].notna().any()):
            wrong = group["true_side"] == 0
            inside = group["mahalanobis2"] <= chi_square_quantile(0.95, 3)
            summary |= {
                "wrong_side": int(wrong.sum()),
                "ok_but_wrong_side": int((wrong & (group["status"] == "ok")).sum()),
                "coverage_95_percent": 100 * inside.mean(),
            }
        if "set_aside" in group:
            extras = group.reindex(columns=["set_aside", "wild", "dropouts", "batch_gap_sigma"])
            summary |= extras.mean().add_prefix("mean_").to_dict()
            summary["max_batch_gap_sigma"] = extras["batch_gap_sigma"].max()
        summaries.append(summary)
    return pd.DataFrame(summaries)


def summarise_convergence(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each method, variant of the solver and starting distance."""
    rows = rows.assign(
        iterations=rows["step2_iterations"] + rows["step3_iterations"],
        at_limit=np.maximum(rows["step2_at_limit"], rows["step3_at_limit"]),
    )
    groups = rows.groupby(["ephemeris", "variant", "start_km"], sort=False)
    percent = 100 * groups[["reached", "off_the_moon", "at_limit"]].mean().add_suffix("_percent")
    counts = {"trials": groups["reached"].count(), "mean_iterations": groups["iterations"].mean()}
    return percent.assign(**counts).reset_index()


def summarise_readings(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each reading and method after one, two and all passes."""
    fixes = select(rows, study="accuracy").astype({"passes": int})
    fixes = fixes[fixes["passes"].isin([1, 2, fixes["passes"].max()])]
    keys = ["reading", "ephemeris"]
    about = rows.groupby(keys).agg(
        kind=("kind", "first"), velocity_mm_s=("derived_velocity_mm_s", "mean")
    )
    return summarise(fixes, [*keys, "passes"]).join(about, on=keys)


def _matches(rows: pd.DataFrame, equal: dict[str, object]) -> Array:
    tests = [rows[name].to_numpy() == value for name, value in equal.items()]
    return np.asarray(np.logical_and.reduce(tests))


def select(rows: pd.DataFrame, **equal: object) -> pd.DataFrame:
    """The rows in which each named column has the given value."""
    return rows[_matches(rows, equal)]


def by_trial(rows: pd.DataFrame, column: str, **equal: object) -> Array:
    """One value for each trial, in the order of the trials. NaN where a trial has none."""
    chosen = _matches(rows, equal)
    if column not in rows:
        return np.full(np.count_nonzero(chosen), np.nan)
    order = np.argsort(rows["trial"].to_numpy()[chosen], kind="stable")
    return np.asarray(rows[column].to_numpy(float)[chosen][order])


def summarise_receivers(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each case. `coverage_95_percent` counts a refusal as a miss."""
    rows = rows.sort_values(["order", "trial"]).reindex(columns=[*dict.fromkeys([*rows, *_SCORES])])
    counts = pd.DataFrame(
        {
            "case": rows["case"],
            "said_to_move": rows["status"] == "moved",
            "ok_but_5_sigma_off": (rows["status"] == "ok") & (rows["mahalanobis2"] > 25),
        }
    )
    summary = summarise(rows, ["case"]).join(counts.groupby("case").sum(), on="case")
    return summary.join(rows.groupby("case")["data"].first(), on="case")


def summarise_named_sites(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each site and number of passes, with the site's mean horizon and minutes heard."""
    rows = rows.reindex(
        columns=[*dict.fromkeys(["site", "passes", "status", "error_m", *rows, *_SCORES])]
    )
    about = rows.filter(regex="^site$|_deg$|_per_day$").groupby("site", sort=False).mean()
    if rows.empty:
        return about.reset_index()
    return about.reset_index().merge(summarise(rows, ["site", "passes"]), on="site")
