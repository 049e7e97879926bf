from moonfix.pipeline.job import running
from moonfix.plots.prediction import draw_prediction_error
from moonfix.plots.style import save
from moonfix.study.published import values_by_key
from moonfix.study.records import Curves

with running() as job:
    paper = values_by_key(job.all_inputs("published"))
    save(draw_prediction_error(job.record("lro_curves", Curves), paper), job.outputs)
