"""Figure 4: that error's spectrum, beside the filter of Equation 13.

Reads the predictions' errors over time.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.plots.prediction import draw_spectrum
from moonfix.plots.style import save
from moonfix.signal.settings import Method1
from moonfix.study.records import Curves
from moonfix.study.spectrum import error_spectrum, filter_gain

params = snakemake.params
curves, method = load_record(snakemake.input.curves, Curves), Method1(**params.method1)
resonator, printed = (
    filter_gain(method.but(filter=form), params.semi_major_axis_km, params.interval_s)
    for form in ("resonator", "printed")
)
save(draw_spectrum(curves, error_spectrum(curves), resonator, printed), snakemake.output)
