from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import summarise

with running() as job:
    trials = frame(job, "monte_carlo")
    summary = summarise(trials, ["ephemeris", "passes"])
    write_frame(job.output("accuracy"), summary, data="simulated")
    write_frame(job.output("trials"), trials, data="simulated")
