"""The whole config: one typed schema, checked before any job starts."""

import difflib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from moonfix.bundle import DEFAULTS_FILE
from moonfix.constants import DAY_S, YEAR_S
from moonfix.errors import InputError
from moonfix.estimate.three_step.settings import Solver
from moonfix.formats.settings_file import read_settings
from moonfix.moon.bodies import require_coverage
from moonfix.moon.time import parse_time
from moonfix.orbit.settings import Elements, Forces
from moonfix.schema import Section, Whole
from moonfix.signal.settings import Clocks, Link, Method1, Method2, Sources, Tracking
from moonfix.simulation.settings import Epochs, Ground, Region
from moonfix.study import settings as study
from moonfix.study.extensions.designs import Design, variants
from moonfix.study.replication.specifications import Specification

_MAX_CHUNKS = 2000
_FOLDERS = ("cache", "logs", "lro", "reference", "tables")


def _as_name(value: Any) -> Any:
    return "" if value is None else value


def _as_lists(sweep: Any) -> Any:
    """Its keys may be dotted or nested, and a lone value needs no brackets."""
    if not isinstance(sweep, Mapping):
        return sweep
    return {key: x if isinstance(x, list | tuple) else [x] for key, x in flatten(sweep)}


class Config(Section):
    """config/README.md explains each section."""

    format_version: Annotated[Whole, Field(ge=1, le=1)]
    run_name: Annotated[str, BeforeValidator(_as_name)]
    compare_with_paper: bool
    seed: Annotated[Whole, Field(ge=0)]
    monte_carlo: study.MonteCarlo
    epochs: Epochs
    orbit: Elements
    forces: Forces
    region: Region
    ground: Ground
    tracking: Tracking
    link: Link
    clocks: Clocks
    method1: Method1
    method2: Method2
    sources: Sources
    solver: Solver
    gdop: study.Grid
    diagnostics: study.Diagnostics
    specifications: study.Specifications
    orbit_comparison: study.OrbitComparison
    stability: study.Stability
    lro: study.Lro
    realistic: study.Realistic
    receivers: study.Receivers
    systematic: study.Systematic
    terrain: study.TerrainStudy
    design: study.DesignBasis
    sweep: Annotated[dict[str, tuple[Any, ...]], BeforeValidator(_as_lists)]
    orbit_choice: study.OrbitChoice
    signal_choice: study.SignalChoice

    def _check_readings(self) -> None:
        try:
            Specification.picked_from(self).choices(self.specifications.readings)
        except ValidationError as invalid:
            first = invalid.errors()[0]
            cause = f"{first['input']!r:.60} is not allowed: {first['msg']}"
            raise ValueError(f"specifications.readings: {cause}") from invalid
        except ValueError as error:
            raise ValueError(f"specifications.readings: {error}") from error

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        stand_in, runs = self.lro.stand_in, self.monte_carlo
        (start, stop), stand_in_start = self.epochs.span_et_s, parse_time(stand_in.epoch)
        for key, end in (
            ("epochs.duration_h", stop + 3600 * self.epochs.duration_h),
            ("stability.years", start + YEAR_S * max(self.stability.years, 1)),
            ("lro.stand_in.duration_days", stand_in_start + DAY_S * stand_in.duration_days),
        ):
            try:
                require_coverage(end, end)
            except InputError as error:
                raise ValueError(f"{key}: {error}") from error
        if self.ground.map and not Path(self.ground.map).is_file():
            raise ValueError(f"ground.map: there is no file {self.ground.map}")
        self._check_readings()
        try:
            variants(Design.picked_from(self), self.sweep)
        except ValueError as error:
            raise ValueError(f"sweep: {error}") from error
        if not re.fullmatch(r"(\w[\w.-]{0,60})?", self.run_name):
            raise ValueError("run_name: may hold only letters, digits, dots, - and _")
        if self.run_name.lower() in _FOLDERS:
            raise ValueError(f"run_name: must not be one of {', '.join(_FOLDERS)}")
        if runs.trials > _MAX_CHUNKS * runs.chunk_trials:
            raise ValueError(f"monte_carlo.chunk_trials: gives more than {_MAX_CHUNKS} chunks")
        if (
            self.tracking.shortest_pass_s
            < (self.method1.chebyshev_order + 1) * self.tracking.interval_s
        ):
            raise ValueError(
                "tracking.shortest_pass_s: must span more samples than method1.chebyshev_order"
            )
        return self


def flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value with its dotted key."""
    for key, value in settings.items():
        if isinstance(value, Mapping) and prefix.count(".") < 5:
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _merge(base: dict[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in overlay.items():
        section = isinstance(base.get(key), dict)
        if section and isinstance(value, Mapping):
            merged[key] = _merge(base[key], Clocks.completed(value) if key == "clocks" else value)
        elif not (section and value is None):  # a heading whose lines are commented out
            merged[key] = value
    return merged


def _explain(error: Mapping[str, Any], layers: list[tuple[str, Mapping[str, Any]]]) -> str:
    key = ".".join(str(part) for part in error["loc"] if not isinstance(part, int))
    cause = error["msg"].removeprefix("Value error, ")
    if error["type"] == "extra_forbidden":
        known = {k.rsplit(".", n)[0] for k, _ in flatten(layers[0][1]) for n in range(3)}
        guess = difflib.get_close_matches(key.lower(), known, 1)
        cause = "unknown key" + "".join(f"; did you mean {name}?" for name in guess)
    elif isinstance(error["input"], str | int | float | None) and error["type"] != "value_error":
        cause += f", not {error['input']!r:.60}"
    if not key:
        key, cause = cause.split(": ", 1) if ": " in cause else ("", cause)
    setters = [
        name
        for name, layer in layers
        if any(f"{k}.".startswith(f"{key}.") for k, _ in flatten(layer))
    ]
    return f"{(setters or [layers[-1][0]])[-1]}: {key}: {cause}"


def origin_note(copy: Path) -> Path:
    """Beside a copy of an overlay, this file holds the path of the user's own."""
    return copy.with_name(f"{copy.name}.origin")


def _name_of(path: Path) -> str:
    note = origin_note(path)
    return os.fsdecode(note.read_bytes()) if note.is_file() else str(path)


def load_config(
    paths: list[Path] | None = None,
    overrides: Mapping[str, Any] | None = None,
    overrides_from: str = "--config",
) -> Config:
    """The defaults, then each file, then the values of the command line or of a host workflow."""
    layers: list[tuple[str, Mapping[str, Any]]]
    layers = [(_name_of(path), read_settings(path)) for path in [DEFAULTS_FILE, *(paths or [])]]
    layers += [(overrides_from, overrides)] if overrides else []
    merged: dict[str, Any] = {}
    for _, layer in layers:
        merged = _merge(merged, layer)
    try:
        return Config.model_validate(merged)
    except ValidationError as invalid:
        problems = dict.fromkeys(_explain(error, layers) for error in invalid.errors()[:20])
        raise InputError("\n".join(problems)) from invalid
