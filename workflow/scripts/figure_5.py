"""Figure 5: the geometry of one pass.

Reads the example pass.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.plots.example import draw_pass
from moonfix.plots.style import save
from moonfix.study.records import ExamplePass

params = snakemake.params
example = load_record(snakemake.input.example, ExamplePass)
save(draw_pass(example, params.latitude_deg, params.mask_deg), snakemake.output)
