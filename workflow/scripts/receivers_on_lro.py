"""Call `locate` under the ingested orbit, without a reference receiver and with one.

Reads the filled-in days and their predictions.
Writes a row for each site and case, and the same for the paper's estimator at its best.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.estimate.three_step.settings import Solver
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_record, load_records, save_rows
from moonfix.simulation.sites import Sites
from moonfix.study.extensions.campaign import Setup
from moonfix.study.extensions.real_orbit import best_served_sites
from moonfix.study.extensions.receivers import real_orbit_rows
from moonfix.study.extensions.rival import Rival
from moonfix.study.records import Origin
from moonfix.study.settings import Receivers

params = snakemake.params
days = list(load_records(snakemake.input.days, Trajectory))
predictions = list(load_records(snakemake.input.predictions, Trajectory))
origin = load_record(snakemake.input.origin, Origin)
plan, setup = Receivers(**params.receivers), Setup.picked_from(params)
rival = Rival(params.velocity_sigma_mm_s, Solver(**params.solver))
radio = setup.radio(plan.interval_s)
sites = Sites.picked_from(params).but(tracking=radio.tracking)
served = best_served_sites(days, predictions, origin.fills, sites, params.site_count, params.passes)
rows = real_orbit_rows(served, radio, setup.realistic.oscillator, plan, rival)
rows = [x | {"data": f"simulated Doppler on the {origin.under(x['fill'])}"} for x in rows]
save_rows(snakemake.output.rows, (row for row in rows if "use" not in row))
save_rows(snakemake.output.rival, (row for row in rows if "use" in row))
