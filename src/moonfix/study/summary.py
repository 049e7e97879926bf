"""Statistics over trials."""

import numpy as np
import pandas as pd

from moonfix.constants import Array

# The 95% point of χ² with three degrees of freedom.
CHI2_95 = 7.814727903251178
_FIXED = ("ok", "ambiguous")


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
        if "mahalanobis2" in group:
            wrong = group["true_side"] == 0
            summary |= {
                "wrong_side": int(wrong.sum()),
                "ok_but_wrong_side": int((wrong & (group["status"] == "ok")).sum()),
                "coverage_95_percent": 100 * (group["mahalanobis2"] <= CHI2_95).mean(),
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


def select(rows: pd.DataFrame, **equal: object) -> pd.DataFrame:
    """The rows in which each named column has the given value."""
    return rows[np.logical_and.reduce([rows[name] == value for name, value in equal.items()])]


def by_trial(rows: pd.DataFrame, column: str, **equal: object) -> Array:
    """One value for each trial, in the order of the trials. NaN where a trial has none."""
    chosen = select(rows, **equal).sort_values("trial")
    return chosen[column].to_numpy(float) if column in chosen else np.full(len(chosen), np.nan)
