"""The paper's tables of results, with ours beside its own. `paper` holds its values by key."""

from collections.abc import Iterator

import pandas as pd

from moonfix.constants import Row
from moonfix.study.records import Curves
from moonfix.study.replication import our_numbers
from moonfix.study.replication.estimates import Estimate
from moonfix.study.replication.our_numbers import Numbers
from moonfix.study.replication.verdicts import scaled_requirement
from moonfix.study.summary import select, summarise

Paper = dict[str, float]

_ERROR_COLUMNS = [
    f"{axis}_{kind}_m" for axis in ("along", "cross", "radial", "total") for kind in ("rms", "std")
]
# Of each prediction's total rms. A few poor predictions can dominate the mean.
_SPREAD_COLUMNS = ("total_rms_median_m", "total_rms_p05_m", "total_rms_p95_m")


def ephemeris_error_table(
    predictions: pd.DataFrame, fit_checks: pd.DataFrame, paper: Paper
) -> Iterator[Row]:
    """Table 5."""
    for stage in ("observed", "predicted") if paper else ():
        values = {name: paper[f"{stage}.{name}"] for name in _ERROR_COLUMNS}
        yield {"stage": stage, **values, "data": "paper"}
    for label, by_model in predictions.groupby("label", sort=False):
        for (fill, basis, data), group in by_model.groupby(["fill", "basis", "data"], sort=False):
            means = {"stage": f"predicted, {label}", **group[_ERROR_COLUMNS].mean(), "data": data}
            quantiles = group["total_rms_m"].quantile([0.5, 0.05, 0.95])
            spread = dict(zip(_SPREAD_COLUMNS, quantiles, strict=True))
            yield means | spread | {"fill": fill, "basis": basis}
    fit = {key: ours.value for key, ours in our_numbers.fit(fit_checks).items()}
    for values, data in ((paper, "paper"), (fit, "simulated")):
        if values:
            totals = {"total_rms_m": values["fit_rms_m"], "total_std_m": values["fit_std_m"]}
            yield {"stage": "fitted", **totals, "data": data}


def requirement_table(predictions: pd.DataFrame, curves: Curves, paper: Paper) -> Iterator[Row]:
    """Table 6."""
    ours = our_numbers.prediction(predictions, "halo_like", curves.caveat)
    ours |= scaled_requirement(ours, paper)
    for stage, quantity, unit, key in (
        ("required", "position", "m", "required.llo.position"),
        ("predicted", "position", "m", "predicted.total_rms_m"),
        ("required", "velocity", "mm/s", "required.llo.velocity"),
        ("predicted", "velocity", "mm/s", "predicted.velocity_rms_mm_s"),
    ):
        if key in ours:
            quoted = paper.get(f"{stage}.elfo.{quantity}")
            row = {"quantity": f"{stage} {quantity} error", "unit": unit, "quoted_elfo": quoted}
            yield row | ours[key].beside(paper.get(key)) | ours[key].bracket


def performance_table(passes: Numbers, mask_deg: float, paper: Paper) -> Iterator[Row]:
    """Table 8, from `our_numbers.passes`."""
    ours = passes | {"mask": Estimate.exact(mask_deg)}
    for key, name, unit in (
        ("period", "orbital period", "h"),
        ("pass_length", "mean length of a pass", "min"),
        ("coverage", "latitude to which every orbit gives a pass", "deg"),
        ("mask", "mask angle, as configured", "deg"),
        ("off_boresight", "largest off-boresight angle", "deg"),
    ):
        yield {"quantity": name, "unit": unit} | ours[key].beside(paper.get(key))


def step_table(trials: pd.DataFrame, paper: Paper) -> Iterator[Row]:
    """Table 9."""
    ours = our_numbers.steps(trials)
    for method in trials["ephemeris"].unique():
        for step in (1, 2, 3):
            key = f"{method}.step{step}"
            yield {"ephemeris": method, "step": step, "unit": "km"} | ours[key].beside(
                paper.get(key)
            )


def accuracy_table(trials: pd.DataFrame, paper: Paper) -> Iterator[Row]:
    """Table 10."""
    failed = summarise(trials, ["ephemeris", "passes"]).set_index(["ephemeris", "passes"])["failed"]
    for key, ours in our_numbers.accuracy(trials).items():
        method, statistic, passes = key.split(".")
        row = {"ephemeris": method, "statistic": statistic, "passes": passes, "unit": "m"}
        yield row | ours.beside(paper.get(key)) | {"failed": failed[method, int(passes)]}


def time_table(ours: Numbers, paper: Paper) -> Iterator[Row]:
    """Table 11, from the times to 10 m of the configured orbit and of the ELFO."""
    for statistic in our_numbers.STATISTICS:
        elfo, key = f"hours.elfo.{statistic}", f"hours.{statistic}"
        row = {"statistic": statistic, "unit": "h", "quoted_elfo": paper.get(elfo)}
        yield row | ours[key].beside(paper.get(key)) | {"simulated_elfo": ours[elfo].value}


def budget_table(ablation: pd.DataFrame, paper: Paper) -> Iterator[Row]:
    """Table 12."""
    ours, passes = our_numbers.budget(ablation), ablation["passes"].max()
    failed = summarise(select(ablation, passes=passes), ["source"]).set_index("source")["failed"]
    for source, count in [*failed.items(), ("total", failed.sum())]:
        error, share, variance = (f"{k}.{source}.{passes}" for k in ("budget", "share", "variance"))
        row = {"source": source, "passes": passes, "unit": "m"} | ours[error].beside(
            paper.get(error)
        )
        if share in ours:
            row["share_percent"], row["published_percent"] = ours[share].value, paper.get(share)
            row["variance_percent"] = ours[variance].value
        yield row | {"failed": count}


def tracking_time_table(rows: pd.DataFrame) -> Iterator[Row]:
    """Hours of tracking to 10 m, for each orbit and transmit power."""
    for (orbit, eirp_dbw), group in rows.groupby(["orbit", "eirp_dbw"], sort=False):
        for key, ours in our_numbers.tracking_time_to_goal(group, orbit, eirp_dbw).items():
            row = {"orbit": orbit, "eirp_dbw": eirp_dbw, "statistic": key.rpartition(".")[-1]}
            counts = {"trials": group["trial"].nunique(), "tracked_h": group["hours"].max()}
            yield row | {"hours": ours.value, "low": ours.low, "high": ours.high} | counts
