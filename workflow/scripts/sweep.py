"""Compare a sweep's designs.

Reads the rows of each group of designs.
Writes them as one table with the best marked, and draws it.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

import pandas as pd

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.plots.style import save
from moonfix.plots.sweep import draw_sweep
from moonfix.study.extensions.sweep import with_the_best_marked

designs = dict(snakemake.params.designs)
results = load_frame(list(snakemake.input.rows)).set_index("digest").to_dict("index")
rows = with_the_best_marked(
    {"design": number, **values, **results[digest]}
    for number, (digest, values) in enumerate(designs.items(), 1)
)
write_csv(snakemake.output.table, rows, data="simulated", changed=snakemake.params.changed)
varied = [*next(iter(designs.values()))]
save(draw_sweep(pd.DataFrame(rows), varied), snakemake.output.figures, snakemake.params.changed)
