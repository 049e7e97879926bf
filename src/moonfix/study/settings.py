"""Config sections that describe the studies."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from moonfix.constants import MOON_RADIUS_KM
from moonfix.errors import InputError
from moonfix.orbit.quality import as_quality
from moonfix.orbit.settings import BreakLimits, Degree, Elements, Step
from moonfix.schema import Count, Number, Positive, Section
from moonfix.signal.settings import Method2
from moonfix.simulation.settings import (
    Ascending,
    Dates,
    Faults,
    FrequencyErrors,
    Latitude,
    ModelErrors,
    Time,
)

Starts = Annotated[Count, Field(le=112)]


class MonteCarlo(Section):
    trials: Annotated[Count, Field(le=1_000_000)]
    chunk_trials: Count
    keep_chunks: bool
    passes: Annotated[Count, Field(le=100)]


class Grid(Section):
    latitude_step_deg: Annotated[Number, Field(ge=0.05)]
    longitude_step_deg: Annotated[Number, Field(ge=0.05)]


class Diagnostics(Section):
    trials: Count
    reading_trials: Count
    start_distances_km: Annotated[tuple[Positive, ...], Field(min_length=1)]


class Stability(Section):
    years: Annotated[Number, Field(ge=0.003)]
    gravity_degree: Degree
    step_s: Step


class StandIn(Section):
    """The simulated orbit that the target `lro_stand_in` writes."""

    epoch: Time
    position_km: tuple[Number, Number, Number]
    velocity_km_s: tuple[Number, Number, Number]
    duration_days: Annotated[Number, Field(ge=0.1, le=366)]
    gravity_degree: Degree
    step_s: Step


class Prediction(Section):
    count: Count
    duration_h: Annotated[Number, Field(ge=0.5, le=240)]
    low_degree: Degree
    max_altitude_km: Positive


class Lro(Dates):
    folder: str
    archive_url: str
    breaks: BreakLimits
    stand_in: StandIn
    prediction: Prediction
    sites: Count


class Realistic(Section):
    trials: Count
    correlation_times_s: Annotated[tuple[Positive, ...], Field(min_length=1)]
    determination_arc_days: Positive
    model_errors: ModelErrors
    oscillator: FrequencyErrors
    faults: Faults


class Receivers(Section):
    trials: Count
    chunk_trials: Count
    refusal_trials: Count
    interval_s: Annotated[Number, Field(ge=0.1, le=60)]
    reference_within_km: Annotated[Number, Field(gt=0, le=300)]
    time_offset_s: Annotated[tuple[Positive, Annotated[Number, Field(le=60)]], Ascending]
    height_error_m: Annotated[Number, Field(gt=0, le=1000)]
    rover_speed_m_s: Annotated[Number, Field(gt=0, le=5)]


class Systematic(Section):
    trials: Count
    chunk_trials: Count


class NamedSite(Section):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    latitude_deg: Latitude
    longitude_deg: Annotated[Number, Field(ge=-360, le=360)]


class TerrainStudy(Section):
    trials: Count
    mirror_trials: Count
    reach_deg: Annotated[Number, Field(gt=0, le=45)]
    step_km: Positive
    sites: Annotated[tuple[NamedSite, ...], Field(max_length=200)]

    @model_validator(mode="after")
    def _is_of_a_workable_size(self) -> Self:
        cells = 2 * math.radians(self.reach_deg) * MOON_RADIUS_KM / self.step_km
        if not 2 <= cells <= 500:
            raise ValueError(f"step_km gives a map {cells:.0f} cells wide; 2 to 500 are allowed")
        if len({site.name for site in self.sites}) < len(self.sites):
            raise ValueError("two sites have the same name")
        return self


class Specifications(Section):
    """`readings` holds the values to try for each dotted key of the config."""

    trials: Count
    chunk_trials: Count
    readings: dict[str, tuple[bool | int | float | str, ...]]


class Service(Section):
    """An orbit, the error of its ephemeris, and its transmitter."""

    orbit: Elements
    method2: Method2
    eirp_dbw: Number


class OrbitComparison(Section):
    trials: Count
    chunk_trials: Count
    hours: Annotated[Number, Field(ge=1, le=500)]
    step_h: Annotated[Number, Field(ge=0.1)]
    reach_deg: Annotated[Number, Field(gt=0, le=90)]
    low: Service
    elfo: Service

    @model_validator(mode="after")
    def _has_a_step(self) -> Self:
        if self.step_h > self.hours:
            raise ValueError("step_h cannot exceed hours")
        return self


def _is_a_quality(text: str) -> str:
    try:
        as_quality(text)
    except InputError as error:
        raise ValueError(str(error).removeprefix("ephemeris_error ")) from error
    return text


class DesignBasis(Section):
    """What a design assumes beyond its orbit, its link and its clock."""

    satellites: Annotated[Count, Field(le=8)]
    sites: Annotated[Count, Field(le=1000)]
    hours: Annotated[Number, Field(ge=0.1, le=1000)]
    starts: Starts
    ephemeris_error: Annotated[str, AfterValidator(_is_a_quality)]
    ephemeris_age_h: Annotated[Number, Field(ge=0, le=720)]
    named_orbit: Literal["paper", "lro", "pathfinder", "lcrns"] | None
    measure: Literal["doppler", "range", "doppler,range"]
    two_way: bool
    range_noise_m: Annotated[Number, Field(ge=0.01, le=100)] | None
    range_bias_m: Annotated[Number, Field(ge=0, le=1e4)] | None
    clock_sync_m: Annotated[Number, Field(ge=0, le=1e4)] | None

    @field_validator("named_orbit", "range_noise_m", "range_bias_m", "clock_sync_m", mode="before")
    @classmethod
    def _may_be_null(cls, value: Any) -> Any:
        """From the command line, YAML's spellings of nothing arrive as text."""
        return None if value in ("null", "Null", "NULL", "~", "") else value


class SignalChoice(Section):
    """`qualities` holds each named orbit's error, as `--ephemeris-error` takes it."""

    trials: Count
    checked_h: Annotated[Number, Field(ge=0.1, le=1000)]
    hours: Annotated[Number, Field(ge=0.1, le=1000)]
    goal_m: Positive
    clock_sync_m: Annotated[Number, Field(ge=0, le=1e4)]
    qualities: dict[
        Literal["paper", "pathfinder", "lcrns"], Annotated[str, AfterValidator(_is_a_quality)]
    ]


class OrbitChoice(Section):
    """`sites` counts those on each meridian. `constellation` has no use, but old configs set it."""

    sites: Annotated[Count, Field(le=1000)]
    meridians: Annotated[Count, Field(le=360)]
    starts: Starts
    interval_s: Annotated[Number, Field(ge=0.1, le=60)]
    inclinations_deg: tuple[Annotated[Number, Field(ge=0, le=180)], ...]
    constellation: Annotated[dict[str, Any], Field(exclude=True, default_factory=dict)]
