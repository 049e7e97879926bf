"""Summarise each kind of receiver.

Reads the study's rows.
Writes statistics for each case, and the rows as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import summarise_receivers

trials = load_frame(snakemake.input.trials)
write_frame(snakemake.output.summary, summarise_receivers(trials), changed=snakemake.params.changed)
listed = trials.sort_values(["order", "trial"]).drop(columns="order")
write_frame(snakemake.output.trials, listed, changed=snakemake.params.changed)
