"""Propagate the orbit for years, to see whether it lasts (Section 2).

Reads the kernels and the gravity field.
Writes the altitude over time, and a summary.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.moon.gravity import GravityField
from moonfix.moon.time import parse_time
from moonfix.orbit.settings import Elements, Forces
from moonfix.pipeline import artifacts
from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.sheets import write_csv
from moonfix.study.replication.stability import altitude_history, stability_row
from moonfix.study.settings import Stability

params = snakemake.params
plan, field = Stability(**params.stability), load_record(snakemake.input.gravity, GravityField)
orbit = Elements(**params.orbit)
orbit = orbit.but(mean_anomaly_deg=orbit.mean_anomaly_deg + 180 * params.half_turns)
history, impact_days = altitude_history(
    orbit, Forces(**params.forces), field, plan, parse_time(params.start_utc)
)
artifacts.save(snakemake.output.history, history=history, impact_days=impact_days)
summary = stability_row(history, impact_days, plan.gravity_degree)
write_csv(snakemake.output.summary, [summary], data="simulated")
