"""Config sections that describe an orbit and the forces on it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from moonfix.constants import MOON_RADIUS_KM
from moonfix.schema import NonNegative, Number, Positive, Section, Whole

# Beyond this the Earth, not the Moon, governs the motion.
MAX_DISTANCE_KM = 40000.0
# Halo orbits and flybys reach further, but not this far.
REACH_KM = 150000.0

Degree = Annotated[Whole, Field(ge=0, le=1200)]
Step = Annotated[Number, Field(ge=0.5, le=120)]


class Elements(Section):
    """Osculating elements (Table 1), in axes that are frozen at the epoch.

    In `earth_orbit`, z is normal to the Earth's apparent orbit, and x is the lunar pole × z.
    """

    semi_major_axis_km: Positive
    eccentricity: Annotated[Number, Field(ge=0, lt=1)]
    inclination_deg: Annotated[Number, Field(ge=0, le=180)]
    argument_of_perilune_deg: Number
    ascending_node_deg: Number
    mean_anomaly_deg: Number
    frame: Literal["mean_earth", "earth_orbit", "principal_axes"]

    @model_validator(mode="after")
    def _is_a_lunar_orbit(self) -> Self:
        low, high = (self.semi_major_axis_km * (1 + k * self.eccentricity) for k in (-1, 1))
        cause = "semi_major_axis_km and eccentricity put"
        if low <= MOON_RADIUS_KM:
            raise ValueError(f"{cause} perilune {MOON_RADIUS_KM - low:.1f} km below the surface")
        if high > MAX_DISTANCE_KM:
            raise ValueError(f"{cause} apolune beyond {MAX_DISTANCE_KM:.0f} km")
        return self


class Forces(Section):
    """The force model, and the integrator's step."""

    gravity_degree: Degree
    earth: bool
    sun: bool
    solid_tides: bool
    love_number_k2: NonNegative
    sunlight_pressure: bool
    solar_irradiance_w_m2: NonNegative
    area_to_mass_m2_kg: NonNegative
    reflectivity: NonNegative
    step_s: Step


class BreakLimits(Section):
    """How far an ephemeris may stray from the force model between nodes five minutes apart."""

    position_m: Positive
    velocity_mm_s: Positive
    guard_s: NonNegative
