import json
from pathlib import Path

from moonfix.formats.ephemeris import read_ephemeris
from moonfix.formats.spk import write_spk
from moonfix.orbit.ephemeris import combine
from moonfix.pipeline.artifacts import save
from moonfix.pipeline.job import running

with running() as job:
    # In order of name, so that where files overlap the last one wins, as in SPICE.
    paths = [Path(job["lro.folder"], name) for name in job["files"]] or [job.input("stand_in")]
    read = [read_ephemeris(path) for path in paths]
    simulated = any(ephemeris.simulated for ephemeris in read)
    label = "simulated orbit file" if simulated else "ingested orbit"
    label = label if job["files"] else "simulated stand-in"
    write_spk(job.output("orbit"), combine(arc for one in read for arc in one.arcs), label)
    save(job.output("lro_origin"), label=label, simulated=simulated, files=json.dumps(job["files"]))
