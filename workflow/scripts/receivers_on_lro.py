"""Call `locate` under the ingested orbit, without a reference receiver and with one.

Reads the filled-in days and their predictions.
Writes a row for each site and case.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_record, load_records, save_rows
from moonfix.simulation.sites import Sites
from moonfix.study.extensions.campaign import Setup
from moonfix.study.extensions.real_orbit import best_served_sites
from moonfix.study.extensions.receivers import real_orbit_rows
from moonfix.study.records import Origin
from moonfix.study.settings import Receivers

params = snakemake.params
days = list(load_records(snakemake.input.days, Trajectory))
predictions = list(load_records(snakemake.input.predictions, Trajectory))
origin = load_record(snakemake.input.origin, Origin)
plan, setup = Receivers(**params.receivers), Setup.picked_from(params)
radio = setup.radio(plan.interval_s)
sites = Sites.picked_from(params).but(tracking=radio.tracking)
served = best_served_sites(days, predictions, origin.fills, sites, params.site_count, params.passes)
rows = real_orbit_rows(served, radio, setup.realistic.oscillator, plan)
save_rows(
    snakemake.output.rows,
    (row | {"data": f"simulated Doppler on the {origin.under(row['fill'])}"} for row in rows),
)
