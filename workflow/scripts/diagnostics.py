"""Summarise the solver's variants and the other readings.

Reads the rows of both studies.
Writes a table for each.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import summarise_convergence, summarise_readings

convergence = summarise_convergence(load_frame(snakemake.input.convergence))
write_frame(snakemake.output.convergence, convergence, data="simulated")
readings = summarise_readings(load_frame(snakemake.input.readings))
write_frame(snakemake.output.readings, readings, data="simulated")
