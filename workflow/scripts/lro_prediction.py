import numpy as np

from moonfix.moon.gravity import GravityField
from moonfix.moon.time import format_tdb, parse_time
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import save_records, save_rows
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study.prediction import (
    choose_windows,
    error_statistics,
    force_models,
    prediction_error,
)
from moonfix.study.records import Curves
from moonfix.study.settings import Prediction

with running() as job:
    plan, origin = Prediction(**job["lro.prediction"]), job.load("lro_origin")
    dates_et_s = parse_time(job["lro.start_utc"]), parse_time(job["lro.stop_utc"])
    windows = choose_windows(
        list(job.records("lro_clean", Trajectory)), plan, dates_et_s, job["seed"]
    )
    environment, field = windows.environment(), job.record("gravity", GravityField)
    models = force_models(Forces(**job["forces"]), plan.low_degree)

    t_s = np.linspace(0, max(arc.t_s[-1] for arc in windows.arcs), 289)
    rows, sizes, along_m = [], [], []
    for model, (label, forces) in models.items():
        propagate = Propagator.build(forces, environment, field)
        for trial, truth in enumerate(windows.arcs):
            error, by_axis_m = prediction_error(propagate, truth)
            row = {
                "model": model,
                "label": label,
                "trial": trial,
                "start_tdb": format_tdb(truth.start_et_s),
            }
            rows.append(row | {"hours": truth.t_s[-1] / 3600} | error_statistics(error, by_axis_m))
            lengths = np.linalg.norm(error.reshape(-1, 2, 3), axis=2).T
            sizes.append([np.interp(t_s, truth.t_s, length, right=np.nan) for length in lengths])
            along_m.append(np.interp(t_s, truth.t_s, by_axis_m[:, 0], right=np.nan))

    shape = len(models), len(windows.arcs)
    curves = Curves(
        t_s,
        np.array([label for label, _ in models.values()]),
        np.reshape(sizes, (*shape, 2, -1)),
        np.reshape(along_m, (*shape, -1))[0],
        origin["label"],
        windows.summary,
        origin["label"] if origin["simulated"] else windows.shortfall,
        windows.shortfall,
    )
    save_rows(job.output("lro_predictions"), rows)
    save_records(job.output("lro_curves"), [curves])
    write_csv(job.output("predictions"), rows, note=windows.shortfall, data=origin["label"])
