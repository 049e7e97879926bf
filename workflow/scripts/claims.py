"""Test each claim of the paper on all our trials.

Reads the paper's values, and the rows of every study that bears on a claim.
Writes each claim's verdict and its evidence, under the config's readings and under each other one.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import first_record, load, load_record, load_records
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study.records import Origin
from moonfix.study.replication import claims
from moonfix.study.replication.claims_by_reading import disagreement, reading_rows
from moonfix.study.replication.overlap import typical_day
from moonfix.study.replication.published import read_published
from moonfix.study.replication.readings import ANOMALY, one_at_a_time
from moonfix.study.replication.specifications import Specification
from moonfix.study.summary import select

inputs, params = snakemake.input, snakemake.params
paper, trials = read_published(inputs.published), load_frame(inputs.trials)
edge_deg = load(inputs.coverage)["latitude_deg"]
lro = typical_day(load_records(inputs.clean, Trajectory), params.max_altitude_km)
proposed, origin = first_record(inputs.orbit, Trajectory), load_record(inputs.origin, Origin)
tested = [
    *claims.about_accuracy(paper, trials),
    *claims.about_the_mirror(trials),
    *claims.about_the_solver(paper, load_frame(inputs.convergence)),
    *claims.about_the_budget(load_frame(inputs.ablation)),
    *claims.about_gdop(trials, load_frame(inputs.geometry)),
    *claims.about_the_elfo(load_frame(inputs.low), load_frame(inputs.elfo), params.other_orbits),
    *claims.about_the_orbit(paper, **load(inputs.stability), edge_deg=edge_deg),
    *claims.about_lro(paper, proposed, lro, origin),
]

by_key = {
    key: [
        *claims.about_the_elfo(select(x, orbit="low"), select(x, orbit="elfo"), params.other_orbits)
    ]
    for key, x in load_frame(inputs.reread).groupby("reread")
}
edge_deg = load(inputs.half_turn_coverage)["latitude_deg"]
by_key[ANOMALY] = [
    *claims.about_the_orbit(paper, **load(inputs.half_turn_stability), edge_deg=edge_deg)
]
readings = one_at_a_time(Specification.picked_from(params))
by_reading = [
    *reading_rows(paper, readings, load_frame(inputs.readings), by_key, params.changed_setup)
]

rows = [claim.row(params.changed_setup) for claim in tested]
rows = [row | {"other_readings": disagreement(row, by_reading)} for row in rows]
write_csv(snakemake.output.table, rows, digits=4)
write_csv(snakemake.output.by_reading, by_reading, digits=4, data="simulated")
