"""Summarise the solver's variants and the other readings.

Reads the rows of both studies.
Writes a table for each, and the error budget under each reading.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv, write_frame
from moonfix.study.replication.result_tables import budget_table
from moonfix.study.summary import select, summarise_convergence, summarise_readings

convergence = summarise_convergence(load_frame(snakemake.input.convergence))
write_frame(snakemake.output.convergence, convergence, data="simulated")
readings = load_frame(snakemake.input.readings)
write_frame(snakemake.output.readings, summarise_readings(readings), data="simulated")
ablations = (
    select(readings, study="ablation").astype({"passes": int}).groupby("reading", sort=False)
)
budgets = ({"reading": name} | row for name, rows in ablations for row in budget_table(rows, {}))
write_csv(snakemake.output.budgets, budgets, digits=4, data="simulated")
