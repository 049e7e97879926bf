"""Receivers on the ground under a mission: the inputs of one call of `locate`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from moonfix.constants import DAY_S, MOON_RADIUS_KM, POSITION
from moonfix.errors import InputError
from moonfix.moon.sites import point_at_km, site_coordinates
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.horizon import Horizon
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import OdometryErrors
from moonfix.signal.oscillators import Oscillator
from moonfix.signal.streams import stream
from moonfix.simulation.noise import Radio
from moonfix.simulation.receiver import Receiver
from moonfix.simulation.rover import Traverse
from moonfix.simulation.settings import FrequencyErrors
from moonfix.simulation.simulation import Simulation
from moonfix.simulation.systematic import with_frequency_error
from moonfix.simulation.truth import Truth

# A reference takes its samples at other instants than the receiver.
_REFERENCE_LEAD_S = 0.37

# A further satellite: its true, Moon-fixed orbit, and the uploads that the receiver gets.
Satellite = tuple[Trajectory, list[Ephemeris]]


@dataclass(frozen=True, eq=False)
class Scene:
    """A site under a true, Moon-fixed `orbit`. It listens for `passes`, or to the orbit's end."""

    orbit: Trajectory
    horizon: Horizon
    passes: int
    radio: Radio
    errors: FrequencyErrors
    trial: int

    @cached_property
    def truth(self) -> Truth:
        """For a receiver that stands still."""
        return Truth.observe(self.orbit, self.horizon, self.radio.tracking, self.passes)

    def _stream(self, source: str) -> np.random.Generator:
        return stream(self.radio.seed, self.trial, source)

    def _further_truths(self, further: Sequence[Satellite]) -> list[Truth]:
        truths = [
            Truth.observe(orbit, self.horizon, self.radio.tracking, self.passes)
            for orbit, _ in further
        ]
        for number, truth in enumerate(truths, 2):
            if not truth.passes:
                raise InputError(f"the site never hears satellite {number}")
        return truths

    def _with_own_carrier(self, log: Observations, number: int) -> Observations:
        """A further satellite has an offset and a drift of its own."""
        offset, drift = self._stream(f"satellite {number}'s carrier").uniform(-1, 1, 2)
        days = (log.et_s - self.orbit.epoch_et_s) / DAY_S
        error = offset * self.errors.max_offset + drift * self.errors.max_drift_per_day * days
        return with_frequency_error(log, error)

    def simulate(
        self,
        uploads: list[Ephemeris],
        oscillator: Oscillator,
        time_offset_s: float = 0.0,
        rover_speed_m_s: float = 0.0,
        reference_km: float | None = None,
        further: Sequence[Satellite] = (),
    ) -> Simulation:
        """`reference_km` is the distance to a reference receiver, if there is to be one."""
        orbits = [self.orbit, *(orbit for orbit, _ in further)]
        truths, odometry, path_km = [self.truth, *self._further_truths(further)], None, None
        last = int(np.argmax([truth.t_s[-1] for truth in truths]))
        if rover_speed_m_s:
            span_s, rng = (self.orbit.t_s[0], truths[last].t_s[-1]), self._stream("drive")
            drive = Traverse.steady(self.truth.site_km, span_s, rover_speed_m_s, rng)
            truths = [drive.observe(*pair) for pair in zip(orbits, truths, strict=True)]
            clock_et_s = self.orbit.epoch_et_s + time_offset_s
            odometry = drive.odometry(clock_et_s, OdometryErrors(), self._stream("odometry"))
            path_km = drive.at(odometry.et_s - clock_et_s)[POSITION].T

        receiver = Receiver(self.radio, oscillator, self.errors, self.trial)
        heard = list(zip(orbits, truths, strict=True))
        (log, *other_logs), offset_hz = receiver.logs(heard, time_offset_s)
        made = Simulation(
            log,
            uploads[0],
            truths[last].site_km,
            offset_hz,
            later_uploads=tuple(uploads[1:]),
            time_offset_s=time_offset_s,
            odometry=odometry,
            path_km=path_km,
            satellites=tuple(
                (self._with_own_carrier(one, number), tuple(further[number - 2][1]))
                for number, one in enumerate(other_logs, 2)
            ),
        )
        if reference_km is None:
            return made
        return self._with_reference(made, replace(receiver, name="reference"), reference_km)

    def _with_reference(self, made: Simulation, receiver: Receiver, away_km: float) -> Simulation:
        """At the site's height, on a random bearing, under the flat mask."""
        start_km, tracking = self.horizon.site_km, self.radio.tracking
        site_km = point_at_km(start_km, away_km, self._stream("bearing").uniform(0, 2 * math.pi))
        site_km *= np.linalg.norm(start_km) / MOON_RADIUS_KM
        orbit = self.orbit.counted_from(self.orbit.epoch_et_s - _REFERENCE_LEAD_S)
        truth = Truth.observe(
            orbit, Horizon.flat(site_km, tracking.mask_deg), tracking, self.passes
        )
        if not truth.passes:
            raise InputError(f"a reference {away_km:g} km away never sees the satellite")
        latitude_deg, longitude_deg, height_km = map(float, site_coordinates(site_km))
        site = latitude_deg, longitude_deg, 1e3 * height_km
        (log,), _ = receiver.logs([(orbit, truth)])
        return replace(made, reference=log, reference_site=site)
