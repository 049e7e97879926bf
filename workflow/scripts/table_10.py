from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key
from moonfix.study.summary import summarise

with running() as job:
    trials, paper = frame(job, "monte_carlo"), values_by_key(job.all_inputs("published"))
    failed = summarise(trials, ["ephemeris", "passes"]).set_index(["ephemeris", "passes"])["failed"]
    rows = []
    for key, ours in claims.accuracy(trials).items():
        method, statistic, passes = key.split(".")
        row = {"ephemeris": method, "statistic": statistic, "passes": passes, "unit": "m"}
        rows.append(row | ours.beside(paper.get(key)) | {"failed": failed[method, int(passes)]})
    write_csv(job.outputs[0], rows, digits=4, data="simulated")
