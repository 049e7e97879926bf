from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv, write_frame
from moonfix.study.summary import summarise

with running() as job:
    trials = frame(job, "realistic")
    summary = summarise(trials, ["ephemeris", "correlation_s", "estimator", "passes"])
    write_frame(job.output("realistic"), summary, data="simulated")
    write_frame(job.output("realistic_trials"), trials, data="simulated")
    mean_square_m2 = frame(job, "predicted_errors").mean()
    rows = [{"axis": axis, "rms_m": value**0.5} for axis, value in mean_square_m2.items()]
    write_csv(job.output("prediction_errors"), rows, data="simulated")
