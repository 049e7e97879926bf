"""List every trial of the error budget.

Reads the ablation's rows.
Writes those of the last pass as CSV, with those of the published run's last.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.defaults import default
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_frame

trials = load_frame(snakemake.input.trials).set_index("trial").reset_index()
listed = trials[trials["passes"].isin([trials["passes"].max(), default("monte_carlo.passes")])]
write_frame(snakemake.output.trials, listed, data="simulated", changed=snakemake.params.changed)
