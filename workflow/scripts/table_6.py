from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key
from moonfix.study.records import Curves
from moonfix.study.verdicts import scaled_requirement

LINES = [
    ("required position error", "m", "required.elfo.position", "required.llo.position"),
    ("predicted position error", "m", "predicted.elfo.position", "predicted.total_rms_m"),
    ("required velocity error", "mm/s", "required.elfo.velocity", "required.llo.velocity"),
    ("predicted velocity error", "mm/s", "predicted.elfo.velocity", "predicted.velocity_rms_mm_s"),
]

with running() as job:
    curves, paper = job.record("lro_curves", Curves), values_by_key(job.all_inputs("published"))
    ours = claims.prediction(frame(job, "lro_predictions"), "halo_like", curves.caveat)
    ours |= scaled_requirement(ours, paper)
    rows = [
        {"quantity": name, "unit": unit, "quoted_elfo": paper.get(elfo)}
        | ours[key].beside(paper.get(key))
        for name, unit, elfo, key in LINES
        if key in ours
    ]
    write_csv(job.outputs[0], rows, digits=4, data=curves.origin)
