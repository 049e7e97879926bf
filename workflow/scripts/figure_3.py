"""Figure 3: how the error of a prediction grows.

Reads the predictions' errors over time, and the paper's values.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.plots.prediction import draw_prediction_error
from moonfix.plots.style import save
from moonfix.study.published import values_by_key
from moonfix.study.records import Curves

curves = load_record(snakemake.input.curves, Curves)
save(draw_prediction_error(curves, values_by_key(snakemake.input.published)), snakemake.output)
