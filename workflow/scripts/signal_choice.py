"""Plan each kind of signal under each named orbit, and check the plans with a few trials.

Reads the kernels.
Writes a row for each orbit, signal and clock, and each plan's error over time.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import save_rows
from moonfix.pipeline.sheets import write_csv
from moonfix.study.extensions.signal_choice import signal_rows
from moonfix.study.settings import SignalChoice

params = snakemake.params
summaries, curves = zip(
    *signal_rows(SignalChoice(**params.signal_choice), params.seed), strict=True
)
write_csv(snakemake.output.table, summaries, data="simulated")
save_rows(snakemake.output.rows, (row for curve in curves for row in curve))
