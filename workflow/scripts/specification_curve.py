"""Count how many of the paper's numbers each combination of readings meets.

Reads the combinations' rows, and the paper's values.
Writes a row for each combination, one for each group of them, and one for each number.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

import pandas as pd

from moonfix.pipeline.artifacts import save_rows
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study.replication.published import read_published
from moonfix.study.replication.specification_curve import (
    curve_rows,
    group_rows,
    number_rows,
    outcomes,
)
from moonfix.study.replication.specifications import Specification

params = snakemake.params
configured, rows = Specification.picked_from(params), load_frame(snakemake.input.rows)
tried = outcomes(rows, configured, configured.choices(params.readings))
published = [row for path in snakemake.input.published for row in read_published(path)]
curve = [
    row | {"trials": rows["trial"].nunique()} for row in curve_rows(tried, published, params.passes)
]
save_rows(snakemake.output.rows, curve)
write_csv(snakemake.output.table, curve, data="simulated")
write_csv(snakemake.output.groups, group_rows(pd.DataFrame(curve)), data="simulated")
write_csv(snakemake.output.numbers, number_rows(tried, published), data="simulated")
