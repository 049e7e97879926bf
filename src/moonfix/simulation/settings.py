"""Config sections that say what is simulated."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from moonfix.errors import InputError
from moonfix.moon.bodies import require_coverage
from moonfix.moon.time import parse_time
from moonfix.schema import NonNegative, Number, Positive, Section


def _within_kernels(text: str) -> str:
    try:
        require_coverage(parse_time(text), parse_time(text))
    except InputError as error:
        raise ValueError(str(error)) from error
    return text


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("the lower limit must come first")
    return pair


Time = Annotated[str, AfterValidator(_within_kernels)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Height = Annotated[Number, Field(ge=-20, le=20)]
Ascending = AfterValidator(_ascending)


class Dates(Section):
    start_utc: Time
    stop_utc: Time

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if parse_time(self.stop_utc) < parse_time(self.start_utc):
            raise ValueError("stop_utc is before start_utc")
        return self

    @property
    def span_et_s(self) -> tuple[float, float]:
        return parse_time(self.start_utc), parse_time(self.stop_utc)


class Epochs(Dates):
    """Trials start at random times between the dates."""

    duration_h: Annotated[Number, Field(ge=0.5, le=2000)]


class Region(Section):
    """Where receivers are placed."""

    latitude_deg: Annotated[tuple[Latitude, Latitude], Ascending]
    longitude_deg: Annotated[tuple[Number, Number], Ascending]
    height_km: Annotated[tuple[Height, Height], Ascending]
    uniform_in: Literal["latitude", "area"]

    @property
    def pole(self) -> float:
        """1 if the nearer pole is the north one, else −1."""
        return math.copysign(1.0, sum(self.latitude_deg))


class Ground(Section):
    """With `terrain`, each trial's site stands on the `map`, which is the packaged one if empty."""

    terrain: bool
    map: str
    map_unit: str | Positive
    antenna_height_m: Annotated[Number, Field(ge=0, le=1000)]


class ModelErrors(Section):
    """How the predictor's forces differ from the true ones."""

    solid_tides: bool
    sunlight_pressure_sigma: NonNegative
    gravity_sigmas: tuple[NonNegative, ...]  # of each coefficient, from degree 2 up


class FrequencyErrors(Section):
    """Fractional frequency errors: what is simulated, and what the estimator is told."""

    max_offset: Annotated[Number, Field(ge=0, le=1e-5)]
    max_drift_per_day: NonNegative
    prior_drift_per_day: Positive


class Faults(Section):
    outlier_share: Annotated[Number, Field(ge=0, lt=0.5)]
    outlier_range_m_s: Annotated[tuple[Positive, Positive], Ascending]
    dropout_s: NonNegative
