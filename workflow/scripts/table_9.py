from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key

with running() as job:
    trials, paper = frame(job, "monte_carlo"), values_by_key(job.all_inputs("published"))
    ours, rows = claims.steps(trials), []
    for method in trials["ephemeris"].unique():
        for step in (1, 2, 3):
            key = f"{method}.step{step}"
            rows.append(
                {"ephemeris": method, "step": step, "unit": "km"} | ours[key].beside(paper.get(key))
            )
    write_csv(job.outputs[0], rows, digits=4, data="simulated")
