"""Summarise the paper's estimator at its best, on the logs of the study of receivers.

Reads that study's rows for it.
Writes statistics for each case, and for each way to use the log.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import summarise

trials = load_frame(snakemake.input.trials)
summary = summarise(trials, ["case", "use"]).join(trials.groupby("case")["data"].first(), on="case")
write_frame(snakemake.output.summary, summary)
