"""List every trial of the error budget.

Reads the ablation's rows.
Writes those of the last pass as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import select

trials = load_frame(snakemake.input.trials).set_index("trial").reset_index()
write_frame(
    snakemake.output.trials,
    select(trials, passes=trials["passes"].max()),
    data="simulated",
    changed=snakemake.params.changed,
)
