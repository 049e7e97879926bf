"""Summarise both estimators under realistic errors.

Reads the study's rows, and the errors of its predictions.
Writes statistics, the rows as CSV, and the rms error of the predictions.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv, write_frame
from moonfix.study.summary import summarise

trials = load_frame(snakemake.input.trials)
summary = summarise(trials, ["ephemeris", "correlation_s", "estimator", "passes"])
write_frame(snakemake.output.summary, summary, data="simulated", changed=snakemake.params.changed)
write_frame(snakemake.output.trials, trials, data="simulated", changed=snakemake.params.changed)

rms_m = load_frame(snakemake.input.errors).mean() ** 0.5
rows = [{"axis": axis, "rms_m": value} for axis, value in rms_m.items()]
write_csv(snakemake.output.errors, rows, data="simulated")
