from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key
from moonfix.study.summary import summarise

with running() as job:
    ablation, paper = frame(job, "ablation"), values_by_key(job.all_inputs("published"))
    ours, passes = claims.budget(ablation), ablation["passes"].max()
    failed = summarise(ablation[ablation["passes"] == passes], ["source"]).set_index("source")[
        "failed"
    ]
    rows = []
    for source, count in [*failed.items(), ("total", failed.sum())]:
        error, share, variance = (
            f"{kind}.{source}.{passes}" for kind in ("budget", "share", "variance")
        )
        row = {"source": source, "passes": passes, "unit": "m"} | ours[error].beside(
            paper.get(error)
        )
        if share in ours:
            row["share_percent"], row["published_percent"] = ours[share].value, paper.get(share)
            row["variance_percent"] = ours[variance].value
        rows.append(row | {"failed": count})
    write_csv(job.outputs[0], rows, digits=4, data="simulated")
