from moonfix.moon.gravity import GravityField
from moonfix.moon.time import parse_time
from moonfix.orbit.fill import fill_in
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import save_records
from moonfix.pipeline.job import running
from moonfix.study.prediction import choose_windows, force_models, predict
from moonfix.study.real_orbit import MOST_DAYS, PREDICTORS
from moonfix.study.settings import Prediction

with running() as job:
    plan, forces = Prediction(**job["lro.prediction"]), Forces(**job["forces"])
    dates_et_s = parse_time(job["lro.start_utc"]), parse_time(job["lro.stop_utc"])
    windows = choose_windows(
        list(job.records("lro_clean", Trajectory)), plan, dates_et_s, job["seed"]
    )
    environment, field = windows.environment(), job.record("gravity", GravityField)
    models, days = force_models(forces, plan.low_degree), windows.arcs[:MOST_DAYS]
    full, *_ = predictors = [Propagator.build(models[m][1], environment, field) for m in PREDICTORS]
    save_records(
        job.output("lro_days"), (fill_in(full, day)[0].moon_fixed(environment) for day in days)
    )
    predicted = (predict(propagate, day) for propagate in predictors for day in days)
    save_records(
        job.output("lro_predicted_days"), (one.moon_fixed(environment) for one in predicted)
    )
