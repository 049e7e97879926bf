# The checked config, the folders, and the helpers that the rules share.
import hashlib
import json
import os
import re
import sys
from functools import cache, reduce
from operator import getitem
from pathlib import Path
from types import SimpleNamespace

from snakemake.io import get_flag_value
from snakemake.logging import logger

from moonfix.bundle import ROOT
from moonfix.errors import MoonfixError
from moonfix.fingerprint import fingerprint
from moonfix.formats.settings_file import as_typed
from moonfix.moon import files
from moonfix.moon.gravity import MAX_DEGREE
from moonfix.pipeline import interpreter
from moonfix.pipeline.changes import changed_values, in_words, is_within, without
from moonfix.pipeline.closing import closing_lines, sweep_lines
from moonfix.pipeline.config import load_config
from moonfix.pipeline.idle_keys import (
    warnings_about,
    warnings_about_the_clock,
    warnings_for_targets,
)
from moonfix.pipeline.job import as_message
from moonfix.pipeline.lro_folder import list_files
from moonfix.pipeline.provenance import departures_from_the_paper, installed
from moonfix.study.extensions.designs import Design, job_names, variants
from moonfix.study.replication.specifications import Specification


def or_exit(function, *arguments):
    """A mistake of the user's is shown as a message, with no traceback."""
    try:
        return function(*arguments)
    except MoonfixError as error:
        sys.exit(as_message(str(error)))


# There is no `configfile:`. It would let a repeated key pass, and not name the file at fault.
if workflow.modifier.is_main_snakefile():
    layers = [*Path("config").glob("config.yaml"), *workflow.config_settings.configfiles]
    typed = as_typed(workflow.config_settings.config, workflow.config_settings.config_args)
    settings = or_exit(load_config, layers, typed)
    config.update(settings.model_dump(mode="json"))
else:
    settings = or_exit(load_config, [], config, "the module's config")
VALUES = settings.model_dump(mode="json")
CHANGES = changed_values(VALUES)
HOST_RULES = set(workflow.rules)

RESULTS = Path("results", settings.run_name).as_posix()
FIGURES = Path("figures", settings.run_name).as_posix()
CACHE, LOGS, BENCHMARKS = f"{RESULTS}/cache", f"{RESULTS}/logs", f"{RESULTS}/logs/benchmarks"
CONDA = str(ROOT / "envs" / "environment.yaml")
# A cluster's jobs may reach these through a link, and would take another path for another input.
KERNELS = [str(path.resolve()) for path in files.KERNELS]
if newer_leap_seconds := os.environ.get(files.LEAP_SECONDS_VARIABLE):
    KERNELS.append(newer_leap_seconds)
GRAVITY, PACKAGED_TERRAIN = str(files.GRAVITY.resolve()), str(files.TERRAIN.resolve())
LRO_DAILY_STATES = str(ROOT / "data" / "lro_daily_states.csv")
PUBLISHED = [str(ROOT / "data" / "published.csv")] if settings.compare_with_paper else []

# The categories of Snakemake's report. The replication rests on the first four alone.
PAPER_FIGURES, PAPER_TABLES, VERDICTS = "The paper's figures", "The paper's tables", "Verdicts"
CHECKS = "Further results of the replication"
REPLICATION = PAPER_FIGURES, PAPER_TABLES, VERDICTS, CHECKS
OUR_FIGURES, SUMMARIES = "Our figures", "Summaries"

# Sections of the config that go together.
ERROR_MODEL = ("seed", "tracking", "link", "clocks", "method1", "method2")
SITES = ("seed", "region", "ground", "tracking")
CAMPAIGN = (
    "seed",
    "orbit",
    "epochs",
    "forces",
    "tracking",
    "link",
    "clocks",
    "method1",
    "realistic",
)
# Keys of those sections that some studies do not use. In our own, a clock always wanders.
CLOCK_NOISE = ("clocks.noise",)
NOT_IN_A_CAMPAIGN = (*CLOCK_NOISE, *without(["method1"], ["method1.observed.rms_m"]))
NOT_IN_GDOP = (*CLOCK_NOISE, "method1", "method2.position_sigma_m", "method2.sigma_is")

if workflow.deployment_settings.deployment_method:
    # Snakemake drops PYTHONPATH in a conda environment, which has the pins but not moonfix.
    shell.prefix(f"set -euo pipefail; export PYTHONPATH={interpreter.FOLDER_WITH_MOONFIX}; ")


wildcard_constraints:
    first=r"\d{6}",
    last=r"\d{6}",
    degree=r"\d+",
    digests=r"[0-9a-f-]+",


class Exhibit:
    """A figure or table: its file's name, the config keys that it depends on, and its inputs."""

    def __init__(self, stem, *config_keys, category=None, **inputs):
        self.stem, self.config_keys, self.inputs = stem, config_keys, inputs
        self.category = category or (OUR_FIGURES if stem.startswith("extra") else PAPER_FIGURES)


def script_params(script, *keys, also=(), unused=()):
    """The values of these dotted config keys, each under its last name, and the script's version.

    A rule reruns only if one of them changes. The version follows all that the script imports.
    Snakemake compares params without their names, so a digest tells if two have swapped values.
    `also` names keys that reach the rule in another way, as the number of trials does.
    `unused` names keys that come with their sections, but move none of the rule's results.
    """
    values = {key.split(".")[-1]: reduce(getitem, key.split("."), VALUES) for key in keys}
    return values | {
        "config_keys": [*without(keys, unused), *also],
        "config_digest": hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16],
        "code": lambda _: fingerprint(ROOT / "workflow" / "scripts" / script),
    }


def makers_of(inputs):
    """The rules so far that make these files, patterns or functions of the wildcards."""
    any_wildcards = SimpleNamespace(first="000000", last="000000")
    for one in inputs:
        one = one(any_wildcards) if callable(one) else one
        if isinstance(one, str):
            name = re.sub(r"{.*?}", "000000", one)
            rules = (x for x in workflow.rules if x not in HOST_RULES)
            yield from (x for x in rules if any(output.match(name) for output in x.output))
        else:
            yield from makers_of(one)


@cache
def keys_behind(one):
    """The config keys on which a rule depends, through its inputs too."""
    return set(one.params.get("config_keys", ())).union(*map(keys_behind, makers_of(one.input)))


def changes_behind(*inputs, keys=()):
    """In words, the changed keys among these and among those on which the inputs depend."""
    keys = set(keys).union(*map(keys_behind, makers_of(inputs) if CHANGES else ()))
    return in_words({key: value for key, value in CHANGES.items() if is_within(key, keys)})


def reported_outputs(*categories):
    """All outputs of the rules so far that mark one with `report`, in these categories or in any."""
    found = []
    for one in workflow.rules:
        marks = [get_flag_value(output, "report") for output in one.output]
        if one not in HOST_RULES and any(
            mark and (not categories or mark.category in categories) for mark in marks
        ):
            found += one.output
    return found


def table_names(outputs):
    """Those that are tables of results, by their paths within the folder of results."""
    names = (output.partition(f"{RESULTS}/")[2] for output in outputs if output.endswith(".csv"))
    return sorted(name for name in names if name != "lro/files.csv")


def at_most_all_trials(trials):
    return min(trials, settings.monte_carlo.trials)


def chunks(trials, size=settings.monte_carlo.chunk_trials):
    """The first and last trial of each, so that more trials leave finished chunks as they are."""
    trials = at_most_all_trials(trials)
    return [(first, min(first + size, trials) - 1) for first in range(0, trials, size)]


CHUNKS = chunks(settings.monte_carlo.trials)


def chunk_files(pattern, wanted):
    firsts, lasts = ([f"{trial:06d}" for trial in ends] for ends in zip(*wanted))
    return expand(pattern, zip, first=firsts, last=lasts)


def study_files(pattern, study):
    """For a study with its own `trials` and `chunk_trials`."""
    return chunk_files(pattern, chunks(study.trials, study.chunk_trials))


def tracking_files(pattern, orbits, powers_dbw):
    """The chunks of the comparison of orbits, for each of these orbits at each of these powers."""
    cases = expand(pattern, orbit=orbits, eirp_dbw=[*dict.fromkeys(powers_dbw)], allow_missing=True)
    return [file for case in cases for file in study_files(case, settings.orbit_comparison)]


def trials_of_chunk(wildcards):
    """As the arguments of `range`."""
    return int(wildcards.first), int(wildcards.last) + 1


def enclosing(patterns):
    """Input functions for the Monte Carlo's chunk that begins where a shorter one does."""

    def whole_chunk(pattern):
        size = settings.monte_carlo.chunk_trials
        return lambda wildcards: chunk_files(pattern, [CHUNKS[int(wildcards.first) // size]])[0]

    return {name: whole_chunk(pattern) for name, pattern in patterns.items()}


def bulky(path):
    """An output that `monte_carlo.keep_chunks: false` deletes once it has been used."""
    return path if settings.monte_carlo.keep_chunks else temp(path)


def gravity_file(degree):
    return f"{CACHE}/gravity/{degree}.npz"


def terrain_file(wildcards):
    return settings.ground.map or PACKAGED_TERRAIN


TERRAIN_UNDER_TRIALS = terrain_file if settings.ground.terrain else []


SWEEP = variants(Design.picked_from(settings), settings.sweep)


def sweep_files(wildcards):
    cached = (path.stem for path in Path(CACHE, "sweep").glob("*.npz"))
    return expand(rules.sweep_designs.output.rows, digests=job_names(SWEEP, cached))


def designs_of_job(wildcards):
    return [SWEEP[digest].design.model_dump_json() for digest in wildcards.digests.split("-")]


@cache
def lro_files():
    return or_exit(list_files, Path(settings.lro.folder))


def lro_orbit_files():
    return [row for row in lro_files() if row["used"] == "yes"]


def warn(warnings):
    for warning in warnings:
        logger.warning(as_message(f"warning: {warning}"))


def warn_of_unused_changes():
    used = {job.rule for job in workflow.dag.jobs}
    keys = {key for one in used for key in one.params.get("config_keys", ())}
    warn(warnings_for_targets(settings, CHANGES, keys, {one.name for one in used}))


def prepare_jobs():
    interpreter.prepare_jobs(with_conda=bool(workflow.deployment_settings.deployment_method))


def print_closing_lines():
    targets = {job.rule.name for job in workflow.dag.targetjobs}
    if "sweep" in targets:
        print(*sweep_lines(settings.run_name, [*settings.sweep]), sep="\n")
    whole = bool(targets & {"all", "default"})
    if whole or "replication" in targets:
        print(*closing_lines(settings.run_name, settings.compare_with_paper, whole), sep="\n")
