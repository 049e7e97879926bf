"""Starting Snakemake on the packaged workflow, in any folder."""

import hashlib
import io
import json
import os
import re
import tempfile
from argparse import Namespace
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import yaml
from snakemake import cli as snakemake

from moonfix.atomic import write_text
from moonfix.bundle import ROOT
from moonfix.defaults import split_key
from moonfix.errors import InputError
from moonfix.formats.settings_file import read_settings, read_value
from moonfix.pipeline.artifacts import discard_outdated
from moonfix.pipeline.config import origin_note

_FLAG_OF = {"--configfiles": "--configfile", "-C": "--config", "-d": "--directory"}
# Snakemake keeps only the last of each of the first two, and would take a target for their value.
_GATHERED = ("--configfile", "--config", "--directory")
_PROFILES = ("--profile", "--workflow-profile")
_ASKS_FOR_THE_LOG = re.compile(
    r"--(full-log|logger.*|dry-?run|verbose|printshellcmds|debug.*|lint|quiet|report.*)"
    r"|--(list.*|unlock|cleanup.*|delete.*|touch|archive.*)"
    r"|-[a-zA-Z]*[lnpqt][a-zA-Z]*"
)


def _is_a_further_value(flag: str, word: str) -> bool:
    """Two flags take several values, and a target may follow them."""
    if word.startswith("-"):
        return False
    if flag == "--configfile":
        return word.lower().endswith((".yaml", ".yml", ".json"))
    return flag == "--config" and "=" in word


def _split(arguments: list[str], folder: Path) -> tuple[dict[str, list[str]], list[str]]:
    """The values of `_GATHERED`, and all other arguments in their order."""
    values: dict[str, list[str]] = {flag: [] for flag in _GATHERED}
    others, words, flag = list[str](), iter(arguments), ""
    for word in words:
        name, _, value = word.partition("=")
        if word == "--":
            others += [word, *words]
        elif (name := _FLAG_OF.get(name, name)) in _GATHERED + _PROFILES:
            if not (value := value or next(words, "")):
                raise InputError(f"{name} needs a value")
            flag = name
            if name in _PROFILES:
                others.append(f"{name}={_profile(value, folder)}")
            else:
                values[name].append(value)
        elif _is_a_further_value(flag, word):
            values[flag].append(word)
        elif word != "--full-log":
            flag = ""
            others.append(word)
    return values, others


def _find(name: str, folder: Path) -> Path:
    """Look where the user stands, then in the run's folder, then among the packaged files."""
    places = (Path(name), folder / name, ROOT / name)
    return next((path.absolute() for path in places if path.exists()), Path(name).absolute())


def _profile(name: str, folder: Path) -> str:
    """A path must survive the change of folder. A name is left for Snakemake to look up."""
    path = _find(name, folder)
    return str(path) if path.is_file() or any(path.glob("*.yaml")) else name


def _nested(setting: str) -> str:
    """Snakemake takes no dots in a key, so `link.eirp_dbw=-10` becomes `link={eirp_dbw: -10}`."""
    key, equals, text = setting.partition("=")
    section, *names = split_key(key)
    if not (equals and re.fullmatch(r"[a-zA-Z_]\w+", section)):
        raise InputError(f"--config {setting}: write it as KEY=VALUE, such as link.eirp_dbw=-10")
    value = read_value(key, text)
    for name in reversed(names):
        value = {name: value}
    return f"{section}={json.dumps(value, default=str)}" if names else setting


def _in_plain_utf8(overlay: Path, folder: Path) -> Path:
    """Snakemake reads each overlay too, but in no other encoding. If it cannot, it gets a copy."""
    settings = read_settings(overlay)
    try:
        if isinstance(yaml.safe_load(overlay.read_text(encoding="utf-8")), dict):
            return overlay
    except (yaml.YAMLError, ValueError, LookupError, AttributeError):  # as from `!!bool x`
        pass
    text = json.dumps(settings, default=str)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    write_text(copy := folder / ".snakemake" / "overlays" / digest / overlay.name, text)
    origin_note(copy).write_bytes(bytes(overlay))
    return copy


def _require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from error


def _prepare(workdir: Path) -> None:
    for folder in (workdir, *(workdir / name for name in (".snakemake", "results", "figures"))):
        if folder == workdir or folder.exists():
            _require_writable(folder)
    # Snakemake and Matplotlib keep caches in the home folder, and Snakemake fails without one.
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    try:
        _require_writable(Path(home_cache, "snakemake"))
    except InputError:
        os.environ["XDG_CACHE_HOME"] = str(workdir / ".snakemake" / "cache")


def _copy_configs(folder: Path) -> None:
    """Their text alone, since the packaged files may be read-only."""
    for path in sorted((ROOT / "config").glob("*.*")):
        write_text(folder / "config" / path.name, path.read_text(encoding="utf-8"))


def _as_snakemake_reads(command: list[str]) -> Namespace | None:
    """The options with those of any profile. None if Snakemake will refuse them itself."""
    try:
        with redirect_stderr(io.StringIO()), redirect_stdout(io.StringIO()):
            return snakemake.parse_args(command)[1]
    except (SystemExit, Exception):
        return None


def _defaults(options: Namespace, arguments: list[str]) -> list[str]:
    """For what neither the user nor a profile has chosen."""
    defaults = [] if options.cores or options.jobs else ["--cores", "all"]
    if not (options.logger or any(map(_ASKS_FOR_THE_LOG.fullmatch, arguments))):
        defaults += ["--logger", "moonfix"]
    return [*defaults, "--rerun-incomplete"]


def reproduce(folder: Path, arguments: list[str]) -> None:
    """Run the workflow in `folder`, which gets a copy of the configs to edit, and exit.

    With `--directory`, the outputs go there, and the folder's own config still holds.
    """
    folder = folder.absolute()
    values, others = _split(arguments, folder)
    workdir = folder.joinpath(*values["--directory"][-1:])
    overlays = [_find(name, folder) for name in values["--configfile"]]
    settings = [_nested(setting) for setting in values["--config"]]
    if profile := os.environ.get("SNAKEMAKE_PROFILE"):
        os.environ["SNAKEMAKE_PROFILE"] = _profile(profile, folder)

    _prepare(workdir)
    if not (folder / "config").exists():
        _copy_configs(folder)
    if workdir != folder:
        overlays = [*folder.glob("config/config.yaml"), *overlays]
    readable = [str(_in_plain_utf8(path, workdir)) for path in overlays]

    command = ["--configfile", *readable] if readable else []
    command += ["--config", *settings] if settings else []
    command += ["--snakefile", str(ROOT / "workflow" / "Snakefile"), "--scheduler=greedy", *others]
    os.chdir(workdir)
    if options := _as_snakemake_reads(command):
        command = [*_defaults(options, arguments), *command]
        for cache in (
            () if options.dryrun else (Path("results/cache"), *Path().glob("results/*/cache"))
        ):
            discard_outdated(cache)
    snakemake.main(command)
