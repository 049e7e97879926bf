from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_frame
from moonfix.study.summary import summarise, summarise_convergence

with running() as job:
    convergence = summarise_convergence(frame(job, "convergence"))
    write_frame(job.output("convergence"), convergence, data="simulated")
    readings = summarise(frame(job, "readings"), ["reading", "ephemeris", "passes"])
    write_frame(job.output("readings"), readings, data="simulated")
