"""Compare each number of the paper with ours.

Reads the paper's values, and the rows of every study that bears on one.
Writes a row for each published number, and their tally.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.elements import period_s
from moonfix.pipeline import artifacts
from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.signal.settings import Clocks
from moonfix.study.records import Curves
from moonfix.study.replication import our_numbers
from moonfix.study.replication.published import read_published
from moonfix.study.replication.verdicts import tally_rows, verdict_rows

params = snakemake.params
inputs = snakemake.input
trials, convergence = load_frame(inputs.trials), load_frame(inputs.convergence)
period_h = period_s(params.semi_major_axis_km) / 3600
edge_deg = artifacts.load(inputs.coverage)["latitude_deg"]
elfo = our_numbers.tracking_time_to_goal(load_frame(inputs.elfo), "elfo", params.eirp_dbw)
simulated = (
    our_numbers.accuracy(trials)
    | our_numbers.time_to_goal(trials, period_h)
    | our_numbers.steps(trials)
    | our_numbers.budget(load_frame(inputs.ablation))
    | our_numbers.iterations(convergence)
    | our_numbers.reach(convergence)
    | our_numbers.passes(load_frame(inputs.geometry), period_h, edge_deg)
    | our_numbers.fit(load_frame(inputs.checks))
    | our_numbers.clocks(Clocks(**params.clocks), params.interval_s)
    | our_numbers.stability(**artifacts.load(inputs.stability))
    | {key: one.doubted(f"ours assumes {params.eirp_dbw:g} dBW") for key, one in elfo.items()}
)
curves = load_record(inputs.curves, Curves)
caveat = curves.caveat or "the config asks for other dates than the paper's" * params.other_dates
on_lro = our_numbers.prediction(load_frame(inputs.predictions), "halo_like", caveat)

published = read_published(inputs.published)
rows = list(verdict_rows(published, simulated, on_lro, curves.origin, params.changed_setup))
write_csv(snakemake.output.table, rows, digits=4)
write_csv(snakemake.output.tally, tally_rows(rows))
