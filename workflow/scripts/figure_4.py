from moonfix.orbit.elements import mean_motion_rad_s
from moonfix.pipeline.job import running
from moonfix.plots.prediction import draw_spectrum
from moonfix.plots.style import save
from moonfix.signal.broadcast import filter_denominator
from moonfix.signal.settings import Method1
from moonfix.study.records import Curves

with running() as job:
    method, interval_s = Method1(**job["method1"]), job["tracking.interval_s"]
    radians = mean_motion_rad_s(job["orbit.semi_major_axis_km"]) * interval_s
    filters = {
        form: filter_denominator(method.but(filter=form), radians)
        for form in ("resonator", "printed")
    }
    save(draw_spectrum(job.record("lro_curves", Curves), filters, interval_s), job.outputs)
