"""Download LRO's kernels for the configured dates, and verify each.

Reads NAIF's archive.
Writes the kernels and their hashes, into `lro.folder`.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from pathlib import Path

from moonfix.formats.archive import fetch_kernels
from moonfix.moon.time import parse_time

params = snakemake.params
span_et_s = parse_time(params.start_utc), parse_time(params.stop_utc)
names = fetch_kernels(params.archive_url, Path(params.folder), *span_et_s)
print(f"In {params.folder}, verified: {', '.join(names)}")
