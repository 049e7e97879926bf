from moonfix.orbit.elements import period_s
from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.estimates import Estimate
from moonfix.study.published import values_by_key

LINES = {
    "period": ("orbital period", "h"),
    "pass_length": ("mean length of a pass", "min"),
    "coverage": ("latitude to which every orbit gives a pass", "deg"),
    "mask": ("mask angle, as configured", "deg"),
    "off_boresight": ("largest off-boresight angle", "deg"),
}

with running() as job:
    period_h = period_s(job["orbit.semi_major_axis_km"]) / 3600
    edge_deg = job.load("coverage_edge")["latitude_deg"]
    ours = claims.passes(frame(job, "geometry"), period_h, edge_deg)
    ours["mask"] = Estimate.exact(job["tracking.mask_deg"])
    paper = values_by_key(job.all_inputs("published"))
    rows = [
        {"quantity": name, "unit": unit} | ours[key].beside(paper.get(key))
        for key, (name, unit) in LINES.items()
    ]
    write_csv(job.outputs[0], rows, digits=4, data="simulated")
