"""Call `locate` as a user would, on each of a table of cases.

Each trial flies its own orbit, and one site under it serves every case.

Reads the kernels and the gravity field.
Writes a row for each trial and case, and the same for the paper's estimator at its best.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.estimate.three_step.settings import Solver
from moonfix.moon.gravity import GravityField
from moonfix.pipeline.artifacts import load_record, save_rows
from moonfix.simulation.sites import Sites
from moonfix.study.extensions.campaign import Campaign, Setup
from moonfix.study.extensions.cases import TABLES
from moonfix.study.extensions.receivers import trial_rows
from moonfix.study.extensions.rival import Rival
from moonfix.study.settings import Receivers

params = snakemake.params
plan = Receivers(**params.receivers)
field = load_record(snakemake.input.gravity, GravityField)
campaign = Campaign(Setup.picked_from(params), field, plan.interval_s, params.passes)
rival = Rival(params.velocity_sigma_mm_s, Solver(**params.solver))
sites, rows = Sites.picked_from(params), []
for trial in range(*params.trials):
    rows += trial_rows(TABLES[params.table], campaign, sites.draw(trial), trial, plan, rival)
rows = [row | {"data": "simulated"} for row in rows]
save_rows(snakemake.output.rows, (row for row in rows if "use" not in row))
save_rows(snakemake.output.rival, (row for row in rows if "use" in row))
