"""Config sections that describe the signal and its errors."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from moonfix.schema import Fraction, NonNegative, Number, Positive, Section, Whole
from moonfix.signal.oscillators import OSCILLATORS, Oscillator

METHODS = ("method1", "method2")  # of ephemeris error


class Tracking(Section):
    """When the receiver takes samples."""

    mask_deg: Annotated[Number, Field(ge=0, lt=90)]
    interval_s: Annotated[Number, Field(ge=0.1, le=60)]
    shortest_pass_s: Positive


class Link(Section):
    """Table 7."""

    carrier_hz: Positive
    eirp_dbw: Number
    receiver_gain_db: Number
    system_temperature_k: Positive
    noise_figure_db: NonNegative
    loop_bandwidth_hz: Positive
    integration_s: Positive
    boltzmann_dbw_k_hz: Number


class Clocks(Section):
    """Sections 5.2 and 5.3. `receiver` is the name of the three coefficients, if they have one."""

    satellite_stability: NonNegative
    receiver: Literal["", "rubidium", "csac", "ocxo", "tcxo"]
    receiver_h0_s: NonNegative
    receiver_h_minus1: NonNegative
    receiver_h_minus2_hz: NonNegative
    noise: Literal["white", "spectrum"]

    @property
    def oscillator(self) -> Oscillator:
        return Oscillator(self.receiver_h0_s, self.receiver_h_minus1, self.receiver_h_minus2_hz)

    @model_validator(mode="after")
    def _is_what_it_is_called(self) -> Self:
        if self.receiver and self.oscillator != OSCILLATORS[self.receiver]:
            raise ValueError("give either receiver or its coefficients, and not both")
        return self

    @staticmethod
    def completed(changes: Mapping[str, Any]) -> dict[str, Any]:
        """A name brings its coefficients, and a coefficient takes away any earlier name."""
        keys, name = [f"receiver_{h}" for h in Oscillator._fields], str(changes.get("receiver"))
        if name in OSCILLATORS:
            return dict(zip(keys, OSCILLATORS[name], strict=True)) | dict(changes)
        return ({"receiver": ""} if changes.keys() & keys else {}) | dict(changes)

    def but(self, **changes: Any) -> Self:
        return super().but(**self.completed(changes))


class AxisErrors(Section):
    """A row of Table 5: along-track, cross-track and radial, and the totals that it prints."""

    rms_m: tuple[NonNegative, NonNegative, NonNegative]
    std_m: tuple[NonNegative, NonNegative, NonNegative]
    total_rms_m: NonNegative
    total_std_m: NonNegative

    @model_validator(mode="after")
    def _leaves_room_for_a_mean(self) -> Self:
        if any(std > rms for rms, std in zip(self.rms_m, self.std_m, strict=True)):
            raise ValueError("std_m cannot exceed rms_m")
        if self.total_std_m > self.total_rms_m:
            raise ValueError("total_std_m cannot exceed total_rms_m")
        return self


class Method1(Section):
    """Section 5.1.1."""

    observed: AxisErrors
    predicted: AxisErrors
    axes: Literal["orbit", "j2000", "moon_x", "moon_y", "moon_z"]
    sizes: Literal["stated", "over_root_3", "third_of_total"]
    filter: Literal["resonator", "printed"]
    filter_a2: Fraction
    chebyshev_order: Annotated[Whole, Field(ge=2, le=30)]
    velocity_sigma_mm_s: NonNegative


class Method2(Section):
    """Section 5.1.2."""

    position_sigma_m: NonNegative
    velocity_sigma_mm_s: NonNegative
    sigma_is: Literal["total", "per_axis"]


class Sources(Section):
    """The four errors of Section 5, each on or off."""

    ephemeris: bool
    receiver_clock: bool
    carrier_tracking: bool
    satellite_clock: bool
