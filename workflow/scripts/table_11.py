from moonfix.orbit.elements import period_s
from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key

with running() as job:
    period_h = period_s(job["orbit.semi_major_axis_km"]) / 3600
    ours = claims.time_to_goal(frame(job, "monte_carlo"), period_h)
    paper, rows = values_by_key(job.all_inputs("published")), []
    for statistic in claims.STATISTICS:
        row = {
            "statistic": statistic,
            "unit": "h",
            "quoted_elfo": paper.get(f"hours.elfo.{statistic}"),
        }
        rows.append(row | ours[f"hours.{statistic}"].beside(paper.get(f"hours.{statistic}")))
    write_csv(job.outputs[0], rows, digits=3, data="simulated")
