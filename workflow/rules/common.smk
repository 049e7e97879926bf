import json
import os
import sys
from collections import Counter
from csv import DictReader
from functools import reduce
from pathlib import Path

import moonfix
from moonfix.bundle import ROOT
from moonfix.errors import MoonfixError
from moonfix.fingerprint import fingerprint
from moonfix.pipeline.config import load_config
from moonfix.pipeline.provenance import installed, lro_file_hashes

# Snakemake's own reader would let a repeated key pass, and cannot name the file at fault.
try:
    own_config = [path for path in [Path("config/config.yaml")] if path.exists()]
    overlays = list(workflow.config_settings.configfiles)
    settings = load_config(own_config + overlays, workflow.config_settings.config)
except MoonfixError as error:
    sys.exit(f"moonfix: {error}")
config.update(settings.model_dump(mode="json"))

RESULTS = Path("results", settings.run_name).as_posix()
FIGURES = Path("figures", settings.run_name).as_posix()
CACHE, LOGS = f"{RESULTS}/cache", f"{RESULTS}/logs"
SCRIPTS = ROOT / "workflow" / "scripts"
CONDA = str(ROOT / "envs" / "environment.yaml")
PUBLISHED = [str(ROOT / "data" / "published.csv")] if settings.compare_with_paper else []
ERROR_MODEL = ("seed", "tracking", "link", "clocks", "method1", "method2")

# Snakemake's `script:` breaks when the path to Python holds a space, so each rule runs its script
# through the shell. The paths go by the environment, which keeps them out of the shell text.
RUN = (
    '"$MOONFIX_PYTHON" -P "$MOONFIX_SCRIPTS"/{params.script} --settings {params.settings:q}'
    " --log {log:q} --input {input:q} --output {output:q}"
)
os.environ.update(MOONFIX_PYTHON=sys.executable, MOONFIX_SCRIPTS=str(SCRIPTS))
os.environ.update(NUMBA_NUM_THREADS="1", RAYON_NUM_THREADS="1")
if workflow.deployment_settings.deployment_method:
    os.environ.update(MOONFIX_PYTHON="python", PYTHONPATH=str(Path(moonfix.__file__).parents[1]))


wildcard_constraints:
    chunk=r"\d{6}-\d{6}",
    degree=r"\d+",


def given(script, *keys, **computed):
    """A rule's script, the config values that it names, and the state of its code.

    Snakemake reruns a job when this text changes, and the script can read nothing else.
    """

    def text(wildcards):
        values = {key: reduce(dict.__getitem__, key.split("."), config) for key in keys}
        values |= {name: compute() for name, compute in computed.items()}
        return json.dumps(values | {"code": fingerprint(SCRIPTS / f"{script}.py")})

    return {"script": f"{script}.py", "settings": text}


def chunks(trials):
    """Named by first and last trial, so that more trials leave the finished chunks as they are."""
    size = settings.monte_carlo.chunk_trials
    return [f"{k:06d}-{min(k + size, trials) - 1:06d}" for k in range(0, trials, size)]


CHUNKS = chunks(settings.monte_carlo.trials)
FEW_CHUNKS = chunks(min(settings.diagnostics.trials, settings.monte_carlo.trials))


def every(artifact, names=CHUNKS):
    return [f"{CACHE}/{artifact}/{chunk}.npz" for chunk in names]


def enclosing(*artifacts):
    """The chunks that begin where a shorter one does."""

    def paths(wildcards):
        chunk = CHUNKS[int(wildcards.chunk[:6]) // settings.monte_carlo.chunk_trials]
        return [f"{CACHE}/{artifact}/{chunk}.npz" for artifact in artifacts]

    return paths


def gravity(degree):
    return f"{CACHE}/gravity/{degree}.npz"


def lro_files():
    try:
        return lro_file_hashes(Path(settings.lro.folder))
    except MoonfixError as error:
        sys.exit(f"moonfix: {error}")


def stand_in_if_needed(wildcards):
    return [] if lro_files() else rules.lro_stand_in.output


def announce(dag):
    if not any(job.rule.name == "all" for job in dag.targetjobs):
        return
    lines = [""]
    for path in VERDICTS:
        with open(path, encoding="utf-8") as file:
            tally = Counter(row["verdict"] for row in DictReader(file))
        counts = (f"{tally[name]} {name}" for name in ("reproduced", "differs", "not tested"))
        lines.append(f"Verdicts: {', '.join(counts)}. See {path}")
    lines.append(f"Report: {RESULTS}/report.pdf   Tables: {RESULTS}/tables   Figures: {FIGURES}")
    print(*lines, "", sep="\n")
