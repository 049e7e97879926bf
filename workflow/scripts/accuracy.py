"""Summarise the Monte Carlo.

Reads its rows.
Writes statistics for each method and number of passes, and the rows as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import summarise

trials = load_frame(snakemake.input.trials)
write_frame(
    snakemake.output.summary,
    summarise(trials, ["ephemeris", "passes"]),
    data="simulated",
    changed=snakemake.params.changed,
)
write_frame(snakemake.output.trials, trials, data="simulated", changed=snakemake.params.changed)
