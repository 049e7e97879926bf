"""Simulate an orbit from a real state of LRO.

Reads the kernels and the gravity field.
Writes an SPK that says that it is simulated.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from pathlib import Path

from moonfix.formats.spk import write_spk
from moonfix.moon.gravity import GravityField
from moonfix.orbit.settings import Forces
from moonfix.pipeline.artifacts import load_record
from moonfix.study.replication.stand_in import stand_in
from moonfix.study.settings import StandIn

params = snakemake.params
field = load_record(snakemake.input.gravity, GravityField)
orbit = stand_in(StandIn(**params.stand_in), Forces(**params.forces), field)
write_spk(Path(snakemake.output.spk), (orbit,), "Simulated stand-in for LRO")
