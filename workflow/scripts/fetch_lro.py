from pathlib import Path

from moonfix.formats.archive import fetch_kernels
from moonfix.moon.time import parse_time
from moonfix.pipeline.job import running

with running() as job:
    span_et_s = parse_time(job["lro.start_utc"]), parse_time(job["lro.stop_utc"])
    names = fetch_kernels(job["lro.archive_url"], Path(job["lro.folder"]), *span_et_s)
    print(f"In {job['lro.folder']}, verified: {', '.join(names)}")
