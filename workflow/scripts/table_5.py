from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key
from moonfix.study.records import Curves

COLUMNS = [
    f"{axis}_{kind}_m" for axis in ("along", "cross", "radial", "total") for kind in ("rms", "std")
]

with running() as job:
    predictions, curves = frame(job, "lro_predictions"), job.record("lro_curves", Curves)
    paper = values_by_key(job.all_inputs("published"))
    fit = {key: ours.value for key, ours in claims.fit(frame(job, "fit_checks")).items()}
    rows = [
        {"stage": stage} | {name: paper[f"{stage}.{name}"] for name in COLUMNS} | {"data": "paper"}
        for stage in ("observed", "predicted")
        if paper
    ]
    for label, group in predictions.groupby("label", sort=False):
        rows.append(
            {"stage": f"predicted, {label}", **group[COLUMNS].mean(), "data": curves.origin}
        )
    for values, data in ((paper, "paper"), (fit, "simulated")):
        if values:
            totals = {"total_rms_m": values["fit_rms_m"], "total_std_m": values["fit_std_m"]}
            rows.append({"stage": "fitted", **totals, "data": data})
    write_csv(job.outputs[0], rows, digits=4)
