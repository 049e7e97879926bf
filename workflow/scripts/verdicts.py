from moonfix.orbit.elements import period_s
from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.signal.settings import Clocks
from moonfix.study import claims
from moonfix.study.published import read_published, values_by_key
from moonfix.study.records import Curves
from moonfix.study.verdicts import judge, scaled_requirement

with running() as job:
    trials, curves = frame(job, "monte_carlo"), job.record("lro_curves", Curves)
    period_h = period_s(job["orbit.semi_major_axis_km"]) / 3600
    on_lro = claims.prediction(frame(job, "lro_predictions"), "halo_like", curves.caveat)
    on_lro |= scaled_requirement(on_lro, values_by_key(job.all_inputs("published")))
    ours = (
        on_lro
        | claims.accuracy(trials)
        | claims.time_to_goal(trials, period_h)
        | claims.steps(trials)
        | claims.budget(frame(job, "ablation"))
        | claims.convergence(frame(job, "convergence"))
        | claims.passes(frame(job, "geometry"), period_h, job.load("coverage_edge")["latitude_deg"])
        | claims.fit(frame(job, "fit_checks"))
        | claims.clocks(Clocks(**job["clocks"]), job["tracking.interval_s"])
        | claims.stability(**job.load("stability"))
    )
    rows = []
    for published in read_published(job.input("published")):
        data = curves.origin if published.key in on_lro else "simulated" * (published.key in ours)
        rows.append(judge(published, ours.get(published.key)) | {"data": data})
    write_csv(job.outputs[0], rows, digits=4)
